//! Runs the orbits of a tile to their ends.

use std::sync::OnceLock;

use super::formulas::Formulas;
use super::lanes::{Pace, Workspace};
use super::programs::{Programs, merge};
use super::{ALIVE, BOUNDED, CONVERGED, ESCAPED, N, OUTCOME, STATE};
use crate::diagnostic::Diagnostic;
use crate::ir::{Complex, Expr, Graph, Layer, Orbits, Scene, Var};
use crate::kernel::{Backend, Columns, Kernel, Plan};
use crate::render::stage::Setting;
use crate::render::tile::{OFFSET, Tile};
use crate::render::traps::Traps;
use crate::render::view::Viewport;
use crate::render::{Control, Frame, Orbit, Outcome, Stats};

pub fn check(_: &Scene, _: &Viewport, _: &Layer, _: &Orbits) -> Result<(), Diagnostic> {
    Ok(())
}

pub struct Engine {
    pub(super) programs: Programs,
    pub(super) backend: Backend,
    setups: Vec<Kernel>,
    tested: Kernel,
    /// Tested steps before the first packing.
    opening: u64,
    finds_cycles: bool,
    /// Steps in a block, and the truth that allows blocks, if steps can go untested.
    blocks: Option<(u32, Expr)>,
    /// What takes the orbits that outlive the opening, made when there is one.
    later: [OnceLock<Kernel>; 2],
    merge: Option<Kernel>,
}

impl Engine {
    pub fn new(setting: Setting, layer: &Layer, orbits: &Orbits) -> Result<Self, Diagnostic> {
        let mut graph = setting.scene.graph.clone();
        let traps = Traps::new(&mut graph, &orbits.traps, layer.seed, setting.cache, setting.control)?;
        Ok(Self::plain(
            graph,
            orbits,
            traps,
            setting.viewport.frame(),
            setting.options.backend,
            setting.options.exhaustive,
        ))
    }

    /// In double precision.
    pub fn plain(
        mut graph: Graph,
        orbits: &Orbits,
        traps: Traps,
        frame: Frame,
        backend: Backend,
        exhaustive: bool,
    ) -> Self {
        let formulas = Formulas::new(&mut graph, orbits);
        let is_fixed = |var: &Var| matches!(var, Var::C | Var::Pixel | Var::N | Var::Smooth | Var::Equalized);
        let needs_whole_orbit = !graph.variables(&orbits.bounded.0).iter().all(is_fixed);
        let finds_cycles =
            !exhaustive && !needs_whole_orbit && !graph.variables(&formulas.deciding()).contains(&Var::Step);
        let only_escapes = traps.tests.is_empty() && formulas.converged.is_none();
        let is_final = only_escapes.then(|| formulas.escape_is_final(&mut graph)).flatten();
        let plan =
            Plan::new(&graph, &[formulas.roots(), traps.tests.clone(), Vec::from_iter(is_final)].concat());
        let programs = Programs { formulas, traps, plan, frame };
        let tested = programs.tested(false);
        // Lengths with many divisors, since a cycle is found when its period divides a number of blocks.
        let length =
            [(24, 32), (12, 64), (6, 100)].into_iter().find(|&(_, largest)| tested.loop_size() <= largest);
        let starts = programs.formulas.starts.len();
        Self {
            setups: (0..starts).map(|start| Kernel::new(programs.setup(start, 1), backend)).collect(),
            opening: (600 / tested.loop_size().max(1) as u64).clamp(8, 24),
            tested: Kernel::new(tested, backend),
            finds_cycles,
            blocks: length.map(|length| length.0).zip(is_final),
            later: Default::default(),
            merge: (starts > 1).then(|| Kernel::new(merge(programs.formulas.end() - N), backend)),
            programs,
            backend,
        }
    }

    pub fn columns(&self) -> usize {
        let end = self.programs.formulas.end();
        if self.merge.is_some() { 2 * end - N } else { end }
    }

    /// From the samples' offsets to the orbits that they show.
    pub fn run(&self, workspace: &mut Workspace, lanes: usize, stats: &mut Stats, control: &Control) {
        let end = self.programs.formulas.end();
        for (start, setup) in self.setups.iter().enumerate() {
            setup.run(&mut workspace.home, lanes, 0);
            self.follow(workspace, lanes, control);
            stats.steps += total(&workspace.home[N][..lanes]);
            match &self.merge {
                Some(merge) if start > 0 => merge.run(&mut workspace.home, lanes, 0),
                Some(_) => (N..end).for_each(|column| workspace.home.copy(column, column + end - N, lanes)),
                None => {}
            }
        }
        let count = |code: f64| {
            workspace.home[OUTCOME][..lanes].iter().filter(|&&outcome| outcome == code).count() as u64
        };
        let [converged, bounded, escaped] = [CONVERGED, BOUNDED, ESCAPED].map(count);
        let trapped = lanes as u64 - converged - bounded - escaped;
        stats.add(&Stats { samples: lanes as u64, converged, bounded, escaped, trapped, ..Stats::default() });
    }

    fn follow(&self, workspace: &mut Workspace, lanes: usize, control: &Control) {
        let (programs, end) = (&self.programs, self.programs.formulas.end());
        self.tested.run(&mut workspace.home, lanes, self.opening);
        let mut unfinished = workspace.find_unfinished(lanes);
        if let (Some((length, is_final)), Some(within), 1..) =
            (self.blocks, programs.formulas.within, unfinished)
        {
            let blocks = self.later[0].get_or_init(|| {
                Kernel::new(programs.blocks(length, is_final, within, self.finds_cycles), self.backend)
            });
            workspace.finish(blocks, end, Pace { fewest: 1, most: 64 }, control);
            // Where most lanes have a block to take again, packing them would cost more than it saves.
            if workspace.find_unfinished(lanes) > lanes / 2 {
                self.tested.run(&mut workspace.home, lanes, length.into());
            }
            unfinished = workspace.find_unfinished(lanes);
        }
        if unfinished > 0 {
            let cycling = || self.later[1].get_or_init(|| Kernel::new(programs.tested(true), self.backend));
            let kernel = if self.finds_cycles { cycling() } else { &self.tested };
            workspace.finish(
                kernel,
                end,
                Pace { fewest: self.opening.next_multiple_of(12), most: 1536 },
                control,
            );
        }
    }

    /// Runs a tile of `frame` and says, lane by lane, which orbits are bounded.
    pub fn bounded(&self, tile: &Tile, workspace: &mut Workspace, control: &Control) -> Vec<bool> {
        tile.place_samples(&self.programs.frame, &mut workspace.home);
        self.run(workspace, tile.lanes(), &mut Stats::default(), control);
        workspace.home[OUTCOME][..tile.lanes()].iter().map(|&outcome| outcome != ESCAPED).collect()
    }

    /// The orbit of the frame's centre, unless it has more than `most` steps.
    pub fn trace(&self, start: usize, most: u64) -> Option<Orbit> {
        let mut columns = Columns::new(self.columns());
        let z = |columns: &Columns| Complex::new(columns[STATE][0], columns[STATE + 1][0]);
        (columns[OFFSET][0], columns[OFFSET + 1][0]) = (0.0, 0.0);
        Kernel::new(self.programs.setup(start, 0), Backend::Scalar).run(&mut columns, 1, 0);
        let (first, mut points) = (z(&columns), Vec::new());
        self.setups[start].run(&mut columns, 1, 0);
        self.tested.run(&mut columns, 1, 0);
        points.push(z(&columns));
        while columns[OUTCOME][0] == ALIVE {
            self.tested.run(&mut columns, 1, 1);
            points.push(z(&columns));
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
fn total(counts: &[f64]) -> u64 {
    let (vectors, rest) = counts.as_chunks::<8>();
    let sums =
        vectors.iter().fold([0.0; 8], |sums, vector| std::array::from_fn(|lane| sums[lane] + vector[lane]));
    sums.iter().chain(rest).sum::<f64>() as u64
}
