//! Carries orbits on in double precision, with the shortcuts that change no pixel.

use std::cell::Cell;
use std::sync::OnceLock;

use super::lanes::{Pace, Workspace};
use super::packed::Packed;
use super::programs::Programs;
use crate::ir::Expr;
use crate::kernel::{Backend, Kernel};
use crate::render::Control;

/// The runs of blocks that all look for cycles.
const EAGER_RUNS: u32 = 12;

pub(super) struct Shallow {
    pub setups: Vec<Kernel>,
    pub tested: Kernel,
    backend: Backend,
    /// Tested steps before the first packing.
    opening: u64,
    finds_cycles: bool,
    /// Steps in a block, and the truth that allows blocks, if steps can go untested.
    blocks: Option<(u32, Expr)>,
    /// What takes the orbits that outlive the opening, made when there is one.
    block_kernels: [OnceLock<Kernel>; 2],
    cycling: OnceLock<Kernel>,
}

impl Shallow {
    pub fn new(programs: &Programs, backend: Backend, finds_cycles: bool) -> Self {
        let tested = programs.tested(false);
        // Lengths with many divisors, since a cycle is found when its period divides a number of blocks.
        let length =
            [(24, 32), (12, 64), (6, 100)].into_iter().find(|&(_, largest)| tested.loop_size() <= largest);
        Self {
            setups: (0..programs.formulas.starts.len())
                .map(|start| Kernel::new(programs.setup(start, 1), backend))
                .collect(),
            opening: (600 / tested.loop_size().max(1) as u64).clamp(8, 24),
            tested: Kernel::new(tested, backend),
            backend,
            finds_cycles,
            blocks: length.map(|length| length.0).zip(programs.is_final),
            block_kernels: Default::default(),
            cycling: OnceLock::new(),
        }
    }

    pub fn follow(&self, programs: &Programs, workspace: &mut Workspace, lanes: usize, control: &Control) {
        let end = [programs.formulas.end(); 2];
        self.tested.run(
            &mut workspace.home,
            lanes,
            workspace.expected.map_or(self.opening, |steps| self.opening.max(steps + steps / 4)),
        );
        let mut unfinished = workspace.find_unfinished(lanes);
        if let (Some((length, is_final)), Some(within), 1..) =
            (self.blocks, programs.formulas.within, unfinished)
        {
            let runs = Cell::new(0u32);
            let advance = |packed: &mut Packed, rounds| {
                // Looking for cycles slows a small map, so orbits that have long shown none are seldom asked.
                let looks = self.finds_cycles
                    && (runs.replace(runs.get() + 1) < EAGER_RUNS || runs.get().is_multiple_of(4));
                let make = || Kernel::new(programs.blocks(length, is_final, within, looks), self.backend);
                packed.run(self.block_kernels[usize::from(looks)].get_or_init(make), rounds - 1);
            };
            workspace.finish(advance, end, Pace { fewest: 2, most: 64 }, control);
            // Where most lanes have a block to take again, packing them would cost more than it saves.
            if workspace.find_unfinished(lanes) > lanes / 2 {
                self.tested.run(&mut workspace.home, lanes, length.into());
            }
            unfinished = workspace.find_unfinished(lanes);
        }
        if unfinished > 0 {
            let cycling = || self.cycling.get_or_init(|| Kernel::new(programs.tested(true), self.backend));
            let kernel = if self.finds_cycles { cycling() } else { &self.tested };
            let pace = Pace { fewest: self.opening.next_multiple_of(12), most: 1536 };
            workspace.finish(|packed, rounds| packed.run(kernel, rounds), end, pace, control);
        }
        workspace.expected = workspace.short_orbits(lanes);
    }
}
