//! A first draft of the programs, with placeholders for reference values, which shows what they need.

use std::cell::RefCell;

use indexmap::IndexSet;

use super::atlas::Atlas;
use super::nature::Nature;
use super::steps::{Steps, source};
use crate::ir::{Expr, Graph};
use crate::kernel::Wide;
use crate::render::orbits::programs::Programs;
use crate::render::view::Viewport;

/// Placeholders are inputs from this column on.
const PLACEHOLDERS: usize = 1 << 16;

pub(super) struct Draft {
    /// The formulas whose reference values the programs use.
    pub looked_up: Vec<Expr>,
    /// The formulas whose signs the steps and the traps go by.
    pub edges: Vec<Expr>,
    /// Operations in a tested step, in the cheapest arithmetic.
    pub step_size: usize,
}

impl Draft {
    pub fn new(
        graph: &mut Graph,
        programs: &Programs,
        nature: &Nature,
        viewport: &Viewport,
        atlas: &Atlas,
    ) -> Self {
        let asked = &RefCell::new(IndexSet::new());
        let (mut drafts, mut edges) = (Vec::new(), Vec::new());
        for is_wide in nature.arithmetics() {
            let placeholders = source(|_, expr, place| {
                let first = PLACEHOLDERS + 3 * asked.borrow_mut().insert_full(expr).0;
                let parts = [0, 1, 2].map(|part| place.index.builder().input(first + part));
                Wide::from_parts(&parts[..2 + usize::from(is_wide)])
            });
            let steps = Steps::new(programs, nature, viewport, atlas, &placeholders, is_wide);
            drafts.push(steps.tested(graph, None, false));
            if is_wide == nature.is_wide {
                drafts.extend(
                    (0..programs.formulas.starts.len()).map(|start| steps.setup(graph, start, 0, None)),
                );
                edges = steps.edges(graph);
            }
        }
        let columns =
            drafts.iter().flat_map(|program| program.inputs()).filter(|&column| column >= PLACEHOLDERS);
        let looked_up: IndexSet<_> =
            columns.map(|column| asked.borrow()[(column - PLACEHOLDERS) / 3]).collect();
        Self { looked_up: looked_up.into_iter().collect(), edges, step_size: drafts[0].loop_size() }
    }
}
