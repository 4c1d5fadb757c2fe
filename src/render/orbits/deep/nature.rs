//! What kind of map a deep zoom has, which decides the arithmetic and the shortcuts.

use super::depth;
use crate::ir::{Binary, Expr, Graph, Node, Orbits, Unary, Var};
use crate::kernel::without_difference_form;
use crate::render::orbits::formulas::Formulas;
use crate::render::view::Viewport;

pub(super) struct Nature {
    /// Differences are stored with exponents of their own.
    pub is_wide: bool,
    /// A program with plain arithmetic takes those steps of wide lanes that it can.
    pub shares_steps: bool,
    pub is_conformal: bool,
    /// The map uses neither `previous` nor `step`.
    pub is_autonomous: bool,
    pub has_previous: bool,
    pub has_poles: bool,
    /// Terms of the map may cancel at a critical point, so its linear part is taken from long arithmetic.
    pub is_refined: bool,
    /// Newton's method comes back from beyond the largest double.
    pub never_overflows: bool,
    pub can_skip: bool,
    /// The comparisons in tests that are made on differences.
    pub comparisons: Vec<Expr>,
}

impl Nature {
    /// With these `tests` made on differences.
    pub fn new(
        graph: &mut Graph,
        viewport: &Viewport,
        orbits: &Orbits,
        formulas: &Formulas,
        tests: &[Expr],
    ) -> Self {
        let map = formulas.map();
        let (variables, has_poles) = (graph.variables(&[map]), !is_polynomial(graph, map));
        let is_conformal = graph.is_holomorphic(map, &[Var::Z, Var::Previous, Var::Pixel]);
        let is_autonomous = !variables.contains(&Var::Previous) && !variables.contains(&Var::Step);
        let joins_two_terms = |expr| match *graph.node(expr) {
            Node::Binary(_, a, b) => graph.uses(a, Var::Z) && graph.uses(b, Var::Z),
            _ => false,
        };
        // Near a critical point a difference is squared, and only an added pixel keeps it from vanishing.
        let plain_above = if has_poles || !variables.contains(&Var::Pixel) { -200.0 } else { -900.0 };
        let is_wide = depth::pixel_power(viewport) < plain_above;
        let compares = |&expr: &Expr| {
            matches!(graph.node(expr), Node::Binary(Binary::Less | Binary::LessOrEqual, ..))
                && !graph.is_constant(expr)
                && without_difference_form(graph, expr).is_none()
        };
        let comparisons: Vec<_> = graph.varying(tests).into_iter().filter(compares).collect();
        let has_previous = graph.variables(&[&comparisons[..], &[map]].concat()).contains(&Var::Previous);
        let counts_steps = orbits
            .statistics
            .iter()
            .any(|statistic| graph.uses(statistic.of, Var::Step) || graph.uses(statistic.of, Var::N));
        Self {
            is_wide,
            shares_steps: is_wide && is_autonomous && !has_poles && comparisons.is_empty(),
            is_conformal,
            is_autonomous,
            has_previous,
            has_poles,
            is_refined: is_conformal
                && is_autonomous
                && graph.varying(&[map]).into_iter().any(joins_two_terms),
            never_overflows: orbits.solves.is_some(),
            can_skip: !has_previous
                && !counts_steps
                && !graph.variables(&formulas.deciding()).contains(&Var::Step),
            comparisons,
        }
    }

    /// Whether the arithmetic is wide, for each program that takes steps. The cheapest is first.
    pub fn arithmetics(&self) -> Vec<bool> {
        if self.shares_steps { vec![false, true] } else { vec![self.is_wide] }
    }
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
