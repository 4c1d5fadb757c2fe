//! The values that colours may use, as formulas of an orbit's last state.

use super::formulas::{EARLIER_ERROR, ERROR, Formulas, TANGENTS};
use crate::ir::{Binary, Branch, Complex, Exact, Expr, Graph, Node, Unary, Var};

/// The square of a measure of convergence below which it is mostly rounding error.
const NOISE: f64 = 1e-28;

/// Of a real value, which is first brought within the range of the positive doubles.
fn log(graph: &mut Graph, x: Expr) -> Expr {
    let x = bounded(graph, Binary::Max, x, f64::MIN_POSITIVE);
    let x = bounded(graph, Binary::Min, x, f64::MAX);
    graph.unary(Unary::Log(Branch::Usual), x)
}

fn log_size(graph: &mut Graph, z: Expr) -> Expr {
    let log = graph.unary(Unary::Log(Branch::Usual), z);
    graph.unary(Unary::Re, log)
}

fn bounded(graph: &mut Graph, op: Binary, x: Expr, bound: f64) -> Expr {
    let bound = graph.float(bound);
    graph.binary(op, x, bound)
}

/// `n - 1` plus the share of the last step at which the test would have begun to hold.
fn within_last_step(graph: &mut Graph, share: Expr) -> Expr {
    let share = bounded(graph, Binary::Min, share, 1.0);
    let (share, n) = (bounded(graph, Binary::Max, share, 0.0), graph.var(Var::N));
    let earlier = graph.offset(n, -1.0);
    graph.add(earlier, share)
}

/// Where `edge` lies between two logarithms, on the scale where raising to a power is an even step.
fn between_logarithms(graph: &mut Graph, before: Expr, edge: Expr, after: Expr) -> Expr {
    // A small or negative logarithm is lifted, so that it has a logarithm itself.
    let floor = bounded(graph, Binary::Max, before, 0.05);
    let lift = graph.subtract(floor, before);
    let [part, whole] = [edge, after].map(|level| {
        let lifted = graph.add(level, lift);
        let ratio = graph.divide(lifted, floor);
        log(graph, ratio)
    });
    let share = graph.divide(part, whole);
    within_last_step(graph, share)
}

impl Formulas {
    /// From `n - 1` to `n`.
    pub fn smooth_escape(&self, graph: &mut Graph) -> Expr {
        let [z, previous, n] = [Var::Z, Var::Previous, Var::N].map(|var| graph.var(var));
        let Some(radius) = self.radius else { return self.smooth_condition(graph, previous).unwrap_or(n) };
        let edge = log(graph, radius);
        let Some((degree, lead)) = self.degree(graph) else {
            let (before, after) = (log_size(graph, previous), log_size(graph, z));
            let before = bounded(graph, Binary::Max, before, -700.0);
            return between_logarithms(graph, before, edge, after);
        };
        let (norm, shift) = (graph.unary(Unary::Norm, z), libm::log(lead) / (degree - 1.0));
        let (after, edge) = (log(graph, norm), graph.value(edge).re + shift);
        let ratio = graph.scale(0.5 / edge, after);
        let ratio = graph.offset(ratio, shift / edge);
        let overshoot = log(graph, ratio);
        let overshoot = graph.scale(1.0 / libm::log(degree), overshoot);
        graph.subtract(n, overshoot)
    }

    /// A comparison is interpolated by how far it is from holding.
    fn smooth_condition(&self, graph: &mut Graph, previous: Expr) -> Option<Expr> {
        let Node::Binary(Binary::Less | Binary::LessOrEqual, low, high) = *graph.node(self.condition?) else {
            return None;
        };
        let after = graph.subtract(high, low);
        let after = graph.unary(Unary::Re, after);
        let before =
            (!graph.uses(after, Var::Previous)).then(|| graph.substitute(after, &[(Var::Z, previous)]))?;
        let whole = graph.subtract(before, after);
        let share = graph.divide(before, whole);
        Some(within_last_step(graph, share))
    }

    /// From `n - 1` to `n`.
    pub fn smooth_convergence(&self, graph: &mut Graph) -> Expr {
        let Some((_, bound)) = self.error else { return graph.var(Var::N) };
        let error = graph.var(ERROR);
        let (earlier, clean) = (graph.var(EARLIER_ERROR), bounded(graph, Binary::Max, error, NOISE));
        let [before, edge, after] = [earlier, bound, clean].map(|square| {
            let log = log(graph, square);
            graph.scale(-0.5, log)
        });
        // A step that is lost in rounding is taken to have doubled the digits, as Newton's method does.
        let (lost, doubled) = (bounded(graph, Binary::Less, error, NOISE), graph.scale(2.0, before));
        let guessed = graph.binary(Binary::Max, doubled, after);
        let after = graph.choose(lost, guessed, after);
        between_logarithms(graph, before, edge, after)
    }

    /// `distance` and `normal`, from the slope of `log(abs(z))` across the picture.
    pub fn distance_and_normal(&self, graph: &mut Graph) -> [Expr; 2] {
        let (z, i) = (graph.var(Var::Z), graph.i());
        let [along_x, along_y] = TANGENTS.map(|tangent| {
            let tangent = graph.var(tangent);
            graph.divide(tangent, z)
        });
        let slope = if self.has(TANGENTS[1]) {
            let [x, y] = [along_x, along_y].map(|rate| graph.unary(Unary::Re, rate));
            let y = graph.multiply(i, y);
            graph.add(x, y)
        } else {
            graph.unary(Unary::Conj, along_x)
        };
        let (height, steepness) = (log_size(graph, z), graph.unary(Unary::Abs, slope));
        let distance = graph.divide(height, steepness);
        [bounded(graph, Binary::Max, distance, 0.0), graph.divide(slope, steepness)]
    }
}

/// The number of the root nearest to `z`.
pub(super) fn root(graph: &mut Graph, roots: &[Complex]) -> Expr {
    let (z, mut nearest, mut least) = (graph.var(Var::Z), graph.integer(0), graph.float(f64::MAX));
    for (number, root) in (0..).zip(roots) {
        let (number, root) = (graph.integer(number), graph.number(Exact::float(root.re, root.im)));
        let offset = graph.subtract(z, root);
        let gap = graph.unary(Unary::Norm, offset);
        let nearer = graph.binary(Binary::Less, gap, least);
        (nearest, least) = (graph.choose(nearer, number, nearest), graph.binary(Binary::Min, gap, least));
    }
    nearest
}
