//! Runs the orbits of a tile to their ends.

use super::deep::{self, Deep};
use super::lanes::Workspace;
use super::programs::{Programs, merge};
use super::shallow::Shallow;
use super::{ALIVE, BOUNDED, CONVERGED, ESCAPED, N, OUTCOME, STATE};
use crate::diagnostic::Diagnostic;
use crate::ir::{Complex, Graph, Layer, Orbits, Var};
use crate::kernel::{Backend, Columns, Kernel};
use crate::render::stage::Setting;
use crate::render::tile::{OFFSET, Tile};
use crate::render::traps::Traps;
use crate::render::{Control, Frame, Options, Orbit, Outcome, Stats};

pub struct Engine {
    pub(super) programs: Programs,
    pub(super) backend: Backend,
    method: Method,
    /// The column after an orbit's last.
    end: usize,
    merge: Option<Kernel>,
}

enum Method {
    Shallow(Box<Shallow>),
    Deep(Box<Deep>),
}

impl Engine {
    pub fn new(setting: Setting, layer: &Layer, orbits: &Orbits) -> Result<Self, Diagnostic> {
        let is_deep = deep::is_needed(setting.scene, &setting.viewport, layer, orbits)?;
        let mut graph = setting.scene.graph.clone();
        let traps = Traps::new(&mut graph, &orbits.traps, layer.seed, setting.cache, setting.control)?;
        if !is_deep {
            return Ok(Self::plain(graph, orbits, traps, setting.viewport.frame(), setting.options));
        }
        let programs = Programs::new(graph, orbits, traps, setting.viewport.frame());
        let deep = Deep::new(setting, orbits, &programs);
        Ok(Self::with(programs, setting.options.backend, deep.end, Method::Deep(Box::new(deep))))
    }

    /// In double precision.
    pub fn plain(graph: Graph, orbits: &Orbits, traps: Traps, frame: Frame, options: &Options) -> Self {
        let is_fixed = |var: &Var| matches!(var, Var::C | Var::Pixel | Var::N | Var::Smooth | Var::Equalized);
        let needs_whole_orbit = !graph.variables(&orbits.bounded.0).iter().all(is_fixed);
        let programs = Programs::new(graph, orbits, traps, frame);
        let finds_cycles = !options.exhaustive
            && !needs_whole_orbit
            && !programs.plan.graph().variables(&programs.formulas.deciding()).contains(&Var::Step);
        let (end, shallow) =
            (programs.formulas.end(), Shallow::new(&programs, options.backend, finds_cycles));
        Self::with(programs, options.backend, end, Method::Shallow(Box::new(shallow)))
    }

    fn with(programs: Programs, backend: Backend, end: usize, method: Method) -> Self {
        let merge = (programs.formulas.starts.len() > 1).then(|| Kernel::new(merge(end - N), backend));
        Self { programs, backend, method, end, merge }
    }

    pub fn columns(&self) -> usize {
        if self.merge.is_some() { 2 * self.end - N } else { self.end }
    }

    /// A program for each start that takes its first step, and those that test and take the others.
    fn kernels(&self) -> (&[Kernel], &[Kernel]) {
        match &self.method {
            Method::Shallow(shallow) => (&shallow.setups, std::slice::from_ref(&shallow.tested)),
            Method::Deep(deep) => (&deep.setups, &deep.tested),
        }
    }

    /// From the samples' offsets to the orbits that they show.
    pub fn run(&self, workspace: &mut Workspace, lanes: usize, stats: &mut Stats, control: &Control) {
        for (start, setup) in self.kernels().0.iter().enumerate() {
            setup.run(&mut workspace.home, lanes, 0);
            self.follow(workspace, lanes, control);
            stats.steps += total(&workspace.home[N][..lanes], |n| n);
            match &self.merge {
                Some(merge) if start > 0 => merge.run(&mut workspace.home, lanes, 0),
                Some(_) => {
                    (N..self.end).for_each(|column| workspace.home.copy(column, column + self.end - N, lanes))
                }
                None => {}
            }
        }
        let count = |code: f64| {
            total(&workspace.home[OUTCOME][..lanes], |outcome| if outcome == code { 1.0 } else { 0.0 })
        };
        let [converged, bounded, escaped] = [CONVERGED, BOUNDED, ESCAPED].map(count);
        let trapped = lanes as u64 - converged - bounded - escaped;
        stats.add(&Stats { samples: lanes as u64, converged, bounded, escaped, trapped, ..Stats::default() });
    }

    fn follow(&self, workspace: &mut Workspace, lanes: usize, control: &Control) {
        match &self.method {
            Method::Shallow(shallow) => shallow.follow(&self.programs, workspace, lanes, control),
            Method::Deep(deep) => deep.follow(workspace, lanes, control),
        }
    }

    /// Runs a tile of the frame and says, lane by lane, which orbits do not escape.
    pub fn bounded(&self, tile: &Tile, workspace: &mut Workspace, control: &Control) -> Vec<bool> {
        tile.place_samples(&self.programs.frame, &mut workspace.home);
        self.run(workspace, tile.lanes(), &mut Stats::default(), control);
        workspace.home[OUTCOME][..tile.lanes()].iter().map(|&outcome| outcome != ESCAPED).collect()
    }

    /// The orbit of the frame's centre, unless it has more than `most` steps. It must take no shortcut.
    pub fn trace(&self, start: usize, most: u64) -> Option<Orbit> {
        let (mut columns, (setups, tested)) = (Columns::new(self.columns()), self.kernels());
        let z = |columns: &Columns| Complex::new(columns[STATE][0], columns[STATE + 1][0]);
        (columns[OFFSET][0], columns[OFFSET + 1][0]) = (0.0, 0.0);
        Kernel::new(self.programs.setup(start, 0), Backend::Scalar).run(&mut columns, 1, 0);
        let (first, mut points) = (z(&columns), Vec::new());
        setups[start].run(&mut columns, 1, 0);
        tested.iter().for_each(|tested| tested.run(&mut columns, 1, 0));
        points.push(z(&columns));
        while columns[OUTCOME][0] == ALIVE {
            for tested in tested {
                tested.run(&mut columns, 1, 1);
                points.extend((columns[N][0] > points.len() as f64).then(|| z(&columns)));
            }
            (points.len() as u64 <= most).then_some(())?;
        }
        let outcome = match columns[OUTCOME][0] {
            CONVERGED => Outcome::Converged,
            BOUNDED => Outcome::Bounded,
            ESCAPED => Outcome::Escaped,
            _ => Outcome::Trapped,
        };
        Some(Orbit { start: first, n: points.len() as u64, points, outcome })
    }
}

/// The sum of whole numbers, which is exact in any order.
#[inline(always)]
fn total(counts: &[f64], of: impl Fn(f64) -> f64) -> u64 {
    let (vectors, rest) = counts.as_chunks::<8>();
    let sums = vectors
        .iter()
        .fold([0.0; 8], |sums, vector| std::array::from_fn(|lane| sums[lane] + of(vector[lane])));
    sums.into_iter().chain(rest.iter().map(|&count| of(count))).sum::<f64>() as u64
}
