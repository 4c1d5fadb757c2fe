//! Views too narrow for doubles: each pixel follows its difference from an orbit in long arithmetic.

mod atlas;
mod depth;
mod lane;
mod reference;
mod scaled;
mod skipping;
mod skips;
mod slopes;
mod steps;

use std::cell::RefCell;

use atlas::Atlas;
pub(in crate::render) use depth::is_needed;
use indexmap::IndexSet;
use scaled::Scaled;
use skips::Linearity;
use steps::{Source, Steps};

use super::programs::Programs;
use crate::ir::{Binary, Expr, Graph, Node, Orbits, Unary, Var};
use crate::kernel::{Kernel, Real, Wide, without_difference_form};
use crate::render::stage::Setting;

/// Placeholders for reference values are inputs from this column on.
const PLACEHOLDERS: usize = 1 << 16;

pub(super) struct Deep {
    pub setups: Vec<Kernel>,
    /// To be run one after the other. The last gives the outcome.
    pub tested: Vec<Kernel>,
    pub skipping: Option<Kernel>,
    /// The column after its last.
    pub end: usize,
}

/// Whether a formula changes along an orbit.
fn moves(graph: &Graph, expr: Expr) -> bool {
    graph.variables(&[expr]).iter().any(|&var| var != Var::Pixel)
}

/// Whether every value in a formula stays within a power of its variables.
fn is_polynomial(graph: &Graph, formula: Expr) -> bool {
    graph.varying(&[formula]).into_iter().all(|expr| match *graph.node(expr) {
        _ if graph.is_constant(expr) => true,
        Node::Unary(op, _) => matches!(
            op,
            Unary::Negate
                | Unary::Re
                | Unary::Im
                | Unary::Conj
                | Unary::Abs
                | Unary::Norm
                | Unary::Power(0..)
        ),
        Node::Binary(Binary::Divide, _, by) => graph.is_constant(by),
        Node::Binary(op, ..) => !matches!(op, Binary::Power(_)),
        _ => true,
    })
}

/// Fixes a closure's signature as that of a [`Source`].
fn source<F: for<'a> Fn(&Graph, Expr, Real<'a>) -> Wide<'a>>(closure: F) -> F {
    closure
}

impl Deep {
    pub fn new(setting: Setting, orbits: &Orbits, programs: &Programs) -> Self {
        // Doubles are enough for the tests of escape and convergence, unless the view lies on the edge of one.
        let (usual, is_on_edge) = Self::deciding(setting, orbits, programs, &programs.traps.tests);
        let all = [&programs.traps.tests[..], &programs.formulas.deciding()[1..]].concat();
        if is_on_edge { Self::deciding(setting, orbits, programs, &all).0 } else { usual }
    }

    /// With these `tests` made on differences. Also says whether a reference all but meets the edge of a test.
    fn deciding(setting: Setting, orbits: &Orbits, programs: &Programs, tests: &[Expr]) -> (Self, bool) {
        let (formulas, viewport, backend) = (&programs.formulas, setting.viewport, setting.options.backend);
        let (mut graph, map) = (programs.plan.graph().clone(), formulas.map());
        let (variables, has_poles) = (graph.variables(&[map]), !is_polynomial(&graph, map));
        let is_conformal = graph.is_holomorphic(map, &[Var::Z, Var::Previous, Var::Pixel]);
        let is_autonomous = !variables.contains(&Var::Previous) && !variables.contains(&Var::Step);
        let joins_two_terms = |expr| matches!(*graph.node(expr), Node::Binary(_, a, b) if graph.uses(a, Var::Z) && graph.uses(b, Var::Z));
        let is_refined =
            is_conformal && is_autonomous && graph.varying(&[map]).into_iter().any(joins_two_terms);
        // Near a critical point a difference is squared, and only an added pixel keeps it from vanishing.
        let is_wide = depth::pixel_power(&viewport)
            < if has_poles || !variables.contains(&Var::Pixel) { -200.0 } else { -900.0 };
        let compares = |&expr: &Expr| {
            matches!(graph.node(expr), Node::Binary(Binary::Less | Binary::LessOrEqual, ..))
                && !graph.is_constant(expr)
        };
        let mut comparisons: Vec<_> = graph.varying(tests).into_iter().filter(compares).collect();
        comparisons.retain(|&comparison| without_difference_form(&graph, comparison).is_none());
        let has_previous = graph.variables(&[&comparisons[..], &[map]].concat()).contains(&Var::Previous);
        let mut atlas = Atlas::new(&mut graph, setting, orbits, formulas, is_conformal && is_autonomous);

        // A first draft with placeholders shows which reference values the programs need.
        let asked = RefCell::new(IndexSet::new());
        let placeholders = source(|_, expr, k| {
            let first = PLACEHOLDERS + 3 * asked.borrow_mut().insert_full(expr).0;
            Wide::from_parts(
                &[0, 1, 2].map(|part| k.builder().input(first + part))[..2 + usize::from(is_wide)],
            )
        });
        let (frame, exponent, never_overflows) =
            (viewport.scaled, viewport.exponent as f64, orbits.solves.is_some());
        let (anchors, ends, source): (_, _, Source) = (atlas.anchors(), atlas.ends(), &placeholders);
        let (stores_wide, shares_steps) =
            (is_wide, is_wide && is_autonomous && !has_poles && comparisons.is_empty());
        let draft = Steps {
            programs,
            source,
            frame,
            exponent,
            is_wide,
            stores_wide,
            shares_steps,
            is_conformal,
            has_previous,
            has_poles,
            is_refined,
            never_overflows,
            anchors,
            ends,
            comparisons,
        };
        let (tested, edges) = draft.tested(&mut graph, None);
        let drafts =
            (0..formulas.starts.len()).map(|start| draft.setup(&mut graph, start, 0, None)).chain([tested]);
        let columns: Vec<_> =
            drafts.flat_map(|program| program.inputs()).filter(|&column| column >= PLACEHOLDERS).collect();
        let mut wanted: IndexSet<_> =
            columns.into_iter().map(|column| asked.borrow()[(column - PLACEHOLDERS) / 3]).collect();
        let looked_up = Vec::from_iter(wanted.iter().copied());

        let counts_steps = orbits
            .statistics
            .iter()
            .any(|statistic| graph.uses(statistic.of, Var::Step) || graph.uses(statistic.of, Var::N));
        let can_skip = is_autonomous
            && !has_previous
            && !counts_steps
            && !graph.variables(&formulas.deciding()).contains(&Var::Step);
        let linearity = (can_skip && !setting.options.exhaustive)
            .then(|| Linearity::new(&mut graph, map, &edges, is_conformal));
        wanted.extend(linearity.iter().flat_map(Linearity::formulas).chain([graph.var(Var::Z), map]));
        atlas.survey(&graph, wanted, setting);
        let skips = linearity.and_then(|linearity| {
            atlas.skips(&mut graph, &linearity, programs, orbits, depth::spread(&viewport), is_wide)
        });

        let tables = |is_wide| {
            let (atlas, series) = (&atlas, atlas.series(&looked_up, is_wide));
            self::source(move |graph, expr, k| match series.get(&expr) {
                Some(series) => series.at(k),
                None if moves(graph, expr) => Scaled::ZERO.constant(k.builder(), is_wide),
                None => atlas.fixed(graph, expr).constant(k.builder(), is_wide),
            })
        };
        let (own, plain) = (tables(is_wide), shares_steps.then(|| tables(false)));
        let steps = Steps { source: &own, anchors: atlas.anchors(), ends: atlas.ends(), ..draft };
        let plain = plain.as_ref().map(|source| Steps { source, is_wide: false, ..steps.clone() });
        let setup = |start| {
            Kernel::new(steps.setup(&mut graph, start, atlas.first_of(start), skips.as_ref()), backend)
        };
        let deep = Self {
            setups: (0..formulas.starts.len()).map(setup).collect(),
            tested: [&steps]
                .into_iter()
                .chain(&plain)
                .map(|steps| Kernel::new(steps.tested(&mut graph, skips.as_ref()).0, backend))
                .collect(),
            skipping: skips.map(|skips| Kernel::new(steps.skipping(&mut graph, &skips), backend)),
            end: steps.end(),
        };
        (deep, atlas.grazes_an_ending(&mut graph, programs))
    }
}
