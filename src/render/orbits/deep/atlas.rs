//! The reference orbits of a layer, laid end to end. The view alone chooses them, so crops and shards agree.

use std::sync::Arc;

use indexmap::IndexSet;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::reference::{self, Record, as_formula};
use super::scaled::{Scaled, Series};
use super::skips::{BLOCK, Linearity, Skips, Terms};
use super::steps::Anchor;
use super::{depth, moves};
use crate::ir::long::{Arithmetic, Long};
use crate::ir::{Complex, Exact, Expr, Graph, Orbits, SetKind, Var};
use crate::kernel::{Backend, Function};
use crate::render::orbits::formulas::Formulas;
use crate::render::orbits::programs::Programs;
use crate::render::stage::Setting;

/// The most critical points that a pixel is compared with at each step.
const ANCHORS: usize = 8;

/// An edge further than this from a reference is either outside the view or resolved by doubles.
const GRAZING: f64 = 1e-12;

pub(super) struct Atlas {
    arithmetic: Arithmetic,
    center: Long,
    map: Expr,
    iterations: u64,
    largest: isize,
    may_converge: bool,
    /// Each orbit's start, as a formula of the pixel.
    starts: IndexSet<Expr>,
    /// The orbit of each of the layer's own starts.
    own: Vec<usize>,
    /// The orbits that a pixel may move over to.
    anchors: Vec<usize>,
    /// Formulas that change along an orbit, as each record lists them.
    recorded: IndexSet<Expr>,
    fixed: FxHashMap<Expr, Scaled>,
    records: Vec<Arc<Record>>,
}

impl Atlas {
    pub fn new(
        graph: &mut Graph,
        setting: Setting,
        orbits: &Orbits,
        formulas: &Formulas,
        may_search: bool,
    ) -> Self {
        // In a Julia set no pixel is added at each step, so a squared difference must still show in `z`.
        let digits =
            -depth::pixel_power(&setting.viewport) * if orbits.kind == SetKind::Julia { 2.0 } else { 1.0 };
        // The frames of a zoom share a few precisions, and with them their orbits.
        let needed = digits.max(0.0) as usize + 128;
        let arithmetic =
            Arithmetic { bits: needed.next_multiple_of((needed.next_power_of_two() / 8).max(128)) };
        let rounded = setting.viewport.scaled.center;
        let center = setting.viewport.center.and_then(|center| graph.long(center, arithmetic.bits));
        let center = arithmetic
            .narrowed(&center.unwrap_or_else(|| arithmetic.exact(&Exact::float(rounded.re, rounded.im))));
        let mut atlas = Self {
            arithmetic,
            center,
            map: formulas.map(),
            iterations: formulas.iterations,
            largest: 1 << 19,
            may_converge: formulas.converged.is_some(),
            starts: IndexSet::new(),
            own: Vec::new(),
            anchors: Vec::new(),
            recorded: IndexSet::new(),
            fixed: FxHashMap::default(),
            records: Vec::new(),
        };
        if let Some(radius) = formulas.radius.filter(|&radius| !moves(graph, radius)) {
            atlas.largest =
                atlas.setting(graph).fixed(radius).map_or(0, |radius| radius.magnitude()).max(0) + 4;
        }
        atlas.own = formulas.starts.iter().map(|start| atlas.starts.insert_full(start[0]).0).collect();
        let mut critical: Vec<_> =
            orbits.critical.iter().map(|&point| graph.substitute(point, &[(Var::C, orbits.c)])).collect();
        if may_search && critical.is_empty() {
            critical = atlas.search(graph, setting);
        }
        atlas.choose_anchors(graph, critical, orbits.kind);
        atlas
    }

    fn setting<'a>(&'a self, graph: &'a Graph) -> reference::Setting<'a> {
        let &Self { arithmetic, ref center, map, iterations, largest, may_converge, .. } = self;
        reference::Setting { graph, arithmetic, center, map, iterations, largest, may_converge }
    }

    /// All that decides the orbit from `start`, and the values of `formulas` on it.
    fn key(&self, graph: &Graph, start: Expr, formulas: impl IntoIterator<Item = Expr>) -> Vec<u64> {
        let mut graph = graph.clone();
        let all: Vec<_> =
            [as_formula(&mut graph, &self.center), self.map, start].into_iter().chain(formulas).collect();
        let numbers =
            [self.arithmetic.bits as u64, self.iterations, self.largest as u64, self.may_converge.into()];
        graph.fingerprint(&all).into_iter().chain(numbers).collect()
    }

    fn search(&self, graph: &mut Graph, setting: Setting) -> Vec<Expr> {
        let (one, mut last) = (graph.integer(1), self.map);
        let slopes = [(); 3].map(|()| {
            last = graph.tangent(last, &[(Var::Z, one)]);
            last
        });
        let found: Arc<Vec<Long>> =
            setting.cache.get(self.key(graph, self.starts[0], []), setting.control, || {
                let long = self.setting(graph);
                long.fixed(self.starts[0]).map_or_else(Vec::new, |start| {
                    long.critical_points_near(start, slopes, ANCHORS, setting.control)
                })
            });
        found.iter().map(|point| as_formula(graph, point)).collect()
    }

    /// The critical points, or failing them any point that is no pole: a pixel must have somewhere to go
    /// when its reference ends.
    fn choose_anchors(&mut self, graph: &mut Graph, critical: Vec<Expr>, kind: SetKind) {
        let (zero, one, anywhere) =
            (graph.integer(0), graph.integer(1), graph.number(Exact::float(0.372, 0.619)));
        let own = self.starts.iter().copied().filter(|_| kind == SetKind::Mandelbrot).collect();
        let mut usable = |points: Vec<Expr>| {
            let first_step = |&point: &Expr| {
                let step =
                    graph.substitute(self.map, &[(Var::Z, point), (Var::Previous, zero), (Var::Step, one)]);
                self.setting(graph).fixed(step).is_some()
            };
            Some(points.into_iter().filter(first_step).take(ANCHORS).collect::<IndexSet<_>>())
                .filter(|points| !points.is_empty())
        };
        let points = [critical, own, vec![zero]]
            .into_iter()
            .find_map(&mut usable)
            .unwrap_or_else(|| [anywhere].into());
        self.anchors = points.into_iter().map(|point| self.starts.insert_full(point).0).collect();
    }

    /// Follows every orbit, and records the formulas that are `wanted`.
    pub fn survey(&mut self, graph: &Graph, wanted: IndexSet<Expr>, setting: Setting) {
        let (recorded, fixed): (Vec<_>, Vec<_>) =
            wanted.into_iter().partition(|&expr| moves(graph, expr) || expr == self.map);
        self.fixed = fixed.into_iter().map(|expr| (expr, self.fixed(graph, expr))).collect();
        let follow = |&start: &Expr| {
            setting.cache.get(self.key(graph, start, recorded.iter().copied()), setting.control, || {
                let long = self.setting(graph);
                let lost = || vec![vec![Scaled::of(None)]; recorded.len()];
                long.fixed(start).map_or_else(lost, |start| long.follow(start, &recorded, setting.control))
            })
        };
        self.records = Vec::from_iter(self.starts.iter().copied()).par_iter().map(follow).collect();
        self.recorded = recorded.into_iter().collect();
    }

    /// A formula of the pixel alone, at the centre.
    pub fn fixed(&self, graph: &Graph, expr: Expr) -> Scaled {
        self.fixed.get(&expr).copied().unwrap_or_else(|| Scaled::of(self.setting(graph).fixed(expr).as_ref()))
    }

    /// Orbits begin at multiples of a block, with at least one place between two of them.
    fn first(&self, orbit: usize) -> usize {
        self.records.iter().take(orbit).map(|record| (record[0].len() + 1).next_multiple_of(BLOCK)).sum()
    }

    pub fn first_of(&self, start: usize) -> usize {
        self.first(self.own[start])
    }

    pub fn ends(&self) -> Vec<usize> {
        (0..self.starts.len())
            .map(|orbit| self.first(orbit) + self.records.get(orbit).map_or(0, |record| record[0].len()))
            .collect()
    }

    pub fn anchors(&self) -> Vec<Anchor> {
        self.anchors
            .iter()
            .map(|&orbit| Anchor { start: self.starts[orbit], first: self.first(orbit) })
            .collect()
    }

    /// A recorded formula at every place. The gaps repeat an orbit's last value.
    fn values(&self, expr: Expr) -> impl Iterator<Item = Scaled> + Clone {
        let series = self.recorded.get_index_of(&expr).unwrap_or_default();
        self.records.iter().flat_map(move |record| {
            let values = &record[series];
            (0..(values.len() + 1).next_multiple_of(BLOCK)).map(|step| values[step.min(values.len() - 1)])
        })
    }

    /// Tables of the recorded formulas that lanes look up.
    pub fn series(&self, looked_up: &[Expr], is_wide: bool) -> FxHashMap<Expr, Series> {
        let recorded = looked_up.iter().filter(|expr| self.recorded.contains(*expr));
        recorded.map(|&expr| (expr, Series::new(self.values(expr), is_wide))).collect()
    }

    /// Whether moving some point of an orbit by little more than its rounding changes whether it ends there.
    pub fn grazes_an_ending(&self, graph: &mut Graph, programs: &Programs) -> bool {
        let (before, after) = (self.doubles(graph.var(Var::Z)), self.doubles(self.map));
        let moved = |by: Complex| {
            programs
                .endings(&after.iter().map(|z| z + by * z.l1_norm().max(1.0)).collect::<Vec<_>>(), &before)
        };
        [Complex::new(GRAZING, 0.0), Complex::new(0.0, GRAZING)].into_iter().any(|by| moved(by) != moved(-by))
    }

    fn doubles(&self, expr: Expr) -> Vec<Complex> {
        self.values(expr).map(Scaled::double).collect()
    }

    pub fn skips(
        &self,
        graph: &mut Graph,
        linearity: &Linearity,
        programs: &Programs,
        orbits: &Orbits,
        terms: Terms,
    ) -> Option<Skips> {
        let (before, after) = (self.doubles(graph.var(Var::Z)), self.doubles(self.map));
        let mut ends = programs.endings(&after, &before);
        let firsts: Vec<_> = (0..=self.records.len()).map(|orbit| self.first(orbit)).collect();
        self.ends().into_iter().zip(&firsts[1..]).for_each(|(end, &next)| ends[end - 1..next].fill(true));
        let gathered = statistics(graph, orbits, self.center.to_complex(), &after, &before);
        let step = |place: usize| {
            let orbit = firsts.partition_point(|&first| first <= place) - 1;
            let value = |expr| match self.recorded.get_index_of(&expr) {
                Some(series) => {
                    self.records[orbit][series].get(place - firsts[orbit]).copied().unwrap_or(Scaled::ZERO)
                }
                None => self.fixed[&expr],
            };
            let mut run = linearity.step(value, terms.spread);
            // A pixel must take the steps around an ending itself.
            if ends[place.saturating_sub(1)..ends.len().min(place + 3)].contains(&true) {
                run.radius = f64::NEG_INFINITY;
            }
            run.gathered = gathered.iter().map(|values| values[place]).collect();
            run
        };
        let folds: Vec<_> = orbits.statistics.iter().map(|statistic| statistic.fold).collect();
        Skips::new(
            ends.len(),
            step,
            &self.own.iter().map(|&orbit| firsts[orbit]).collect::<Vec<_>>(),
            &folds,
            terms,
        )
    }
}

/// What each step of the reference adds to each orbit statistic.
fn statistics(
    graph: &mut Graph,
    orbits: &Orbits,
    center: Complex,
    after: &[Complex],
    before: &[Complex],
) -> Vec<Vec<f64>> {
    let center = graph.number(Exact::float(center.re, center.im));
    let formulas: Vec<_> = orbits
        .statistics
        .iter()
        .map(|statistic| {
            let placed = graph.substitute(statistic.of, &[(Var::C, orbits.c)]);
            graph.substitute(placed, &[(Var::Pixel, center)])
        })
        .collect();
    let mut gathered = vec![vec![0.0; after.len()]; formulas.len()];
    if !formulas.is_empty() {
        let function = Function::new(graph, &[Var::Z, Var::Previous], &formulas, Backend::best());
        let parts = |points: &[Complex]| {
            [
                points.iter().map(|point| point.re).collect(),
                points.iter().map(|point| point.im).collect::<Vec<_>>(),
            ]
        };
        let ([x, y], [earlier_x, earlier_y]) = (parts(after), parts(before));
        function.call(
            &mut function.scratch(),
            &[&x, &y, &earlier_x, &earlier_y],
            &mut gathered.iter_mut().map(Vec::as_mut_slice).collect::<Vec<_>>(),
        );
    }
    gathered
}
