//! Views too narrow for doubles: each pixel follows its difference from an orbit in long arithmetic.

mod atlas;
mod depth;
mod draft;
mod lane;
mod loops;
mod nature;
mod reference;
mod scaled;
mod skipping;
mod skips;
mod slopes;
mod steps;

use atlas::Atlas;
pub(in crate::render) use depth::is_needed;
use draft::Draft;
use nature::Nature;
use scaled::Scaled;
use skips::{BLOCK, Linearity, Terms};
use steps::{Steps, source};

use super::lanes::{Pace, Workspace};
use super::packed::{GROUPS, Packed};
use super::programs::Programs;
use crate::ir::{Expr, Graph, Orbits, Var};
use crate::kernel::Kernel;
use crate::render::Control;
use crate::render::stage::Setting;

/// A step of more operations than this gains too little from being in a block to pay for so much code.
const LARGEST_IN_BLOCKS: usize = 200;
/// Where there are blocks, a run of fewer than this many is quicker to take than to skip.
const SHORTEST_SKIP: usize = 4;
/// The blocks that a lane may take between two packings.
const BLOCKS_A_RUN: u64 = 12;

pub(super) struct Deep {
    pub setups: Vec<Kernel>,
    /// To be run one after the other. The last gives the outcome.
    pub tested: Vec<Kernel>,
    blocks: Option<Kernel>,
    skipping: Option<Kernel>,
    /// The column of a lane's place in the reference orbits.
    place: usize,
    /// The column after its last.
    pub end: usize,
}

/// A layer's reference orbits, with all that its programs need to know of them.
struct Survey {
    graph: Graph,
    nature: Nature,
    atlas: Atlas,
    draft: Draft,
    linearity: Option<Linearity>,
}

/// Whether a formula changes along an orbit.
fn moves(graph: &Graph, expr: Expr) -> bool {
    graph.variables(&[expr]).iter().any(|&var| var != Var::Pixel)
}

impl Survey {
    /// With these `tests` made on differences.
    fn new(setting: Setting, orbits: &Orbits, programs: &Programs, tests: &[Expr]) -> Self {
        let (mut graph, formulas) = (programs.plan.graph().clone(), &programs.formulas);
        let nature = Nature::new(&mut graph, &setting.viewport, orbits, formulas, tests);
        let mut atlas =
            Atlas::new(&mut graph, setting, orbits, formulas, nature.is_conformal && nature.is_autonomous);
        let draft = Draft::new(&mut graph, programs, &nature, &setting.viewport, &atlas);
        let linearity = (nature.can_skip && !setting.options.exhaustive)
            .then(|| Linearity::new(&mut graph, formulas.map(), &draft.edges, nature.is_conformal));
        let for_skips = linearity.iter().flat_map(Linearity::formulas);
        let wanted =
            draft.looked_up.iter().copied().chain(for_skips).chain([graph.var(Var::Z), formulas.map()]);
        atlas.survey(&graph, wanted.collect(), setting);
        Self { graph, nature, atlas, draft, linearity }
    }
}

impl Deep {
    pub fn new(setting: Setting, orbits: &Orbits, programs: &Programs) -> Self {
        // Doubles are enough for the tests of escape and convergence, unless the view lies on the edge of one.
        let mut survey = Survey::new(setting, orbits, programs, &programs.traps.tests);
        if survey.atlas.grazes_an_ending(&mut survey.graph, programs) {
            let all = [&programs.traps.tests[..], &programs.formulas.deciding()[1..]].concat();
            survey = Survey::new(setting, orbits, programs, &all);
        }
        let Survey { mut graph, nature, atlas, draft, linearity } = survey;
        let has_blocks = draft.step_size <= LARGEST_IN_BLOCKS;
        let skips = linearity.and_then(|linearity| {
            let terms = Terms {
                spread: depth::spread(&setting.viewport),
                is_wide: nature.is_wide,
                shortest: if has_blocks { SHORTEST_SKIP } else { 1 },
            };
            atlas.skips(&mut graph, &linearity, programs, orbits, terms)
        });

        let tables = |is_wide| {
            let (atlas, series) = (&atlas, atlas.series(&draft.looked_up, is_wide));
            let tables = source(move |graph, expr, place| match series.get(&expr) {
                Some(series) => series.at(place),
                None if moves(graph, expr) => Scaled::ZERO.constant(place.index.builder(), is_wide),
                None => atlas.fixed(graph, expr).constant(place.index.builder(), is_wide),
            });
            (is_wide, tables)
        };
        let sources: Vec<_> = nature.arithmetics().into_iter().map(tables).collect();
        let all: Vec<_> = sources
            .iter()
            .map(|(is_wide, source)| {
                Steps::new(programs, &nature, &setting.viewport, &atlas, source, *is_wide)
            })
            .collect();
        let (cheapest, widest, skips) = (&all[0], &all[all.len() - 1], skips.as_ref());
        let kernel = |program| Kernel::new(program, setting.options.backend);
        Self {
            setups: (0..programs.formulas.starts.len())
                .map(|start| kernel(widest.setup(&mut graph, start, atlas.first_of(start), skips)))
                .collect(),
            tested: (0..all.len())
                .map(|kind| kernel(all[kind].tested(&mut graph, skips, has_blocks && kind == 0)))
                .collect(),
            blocks: has_blocks.then(|| kernel(cheapest.blocks(&mut graph, skips))),
            skipping: skips.map(|skips| kernel(widest.skipping(&mut graph, skips))),
            place: widest.place_column(),
            end: widest.end(),
        }
    }

    pub fn follow(&self, workspace: &mut Workspace, lanes: usize, control: &Control) {
        let advance = |packed: &mut Packed, rounds| {
            self.skipping.iter().for_each(|skipping| packed.run(skipping, u64::MAX));
            packed.group_by(self.place, self.end, group);
            self.blocks.iter().for_each(|blocks| packed.run(blocks, BLOCKS_A_RUN));
            self.tested.iter().for_each(|tested| packed.run(tested, rounds));
        };
        // A lane that waits for another program is idle until the run ends.
        let pace = Pace {
            fewest: 16,
            most: if self.skipping.is_some() || self.blocks.is_some() { 32 } else { 256 },
        };
        workspace.find_unfinished(lanes);
        workspace.finish(advance, [self.place, self.end], pace, control);
    }
}

/// Lanes at one place share their look-ups. Those at the start of a block are kept apart from the others.
fn group(place: f64) -> usize {
    let (place, half) = (place as u32 as usize, GROUPS / 2);
    if place % BLOCK == 1 { place / BLOCK % half } else { half + place % half }
}
