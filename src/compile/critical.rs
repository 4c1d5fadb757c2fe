//! The critical points of a map, as formulas in `c`.

use super::approximate::approximate;
use super::compiler::{Checked, Compiler, Failed};
use super::powers::{SAME_DEGREE, Term, expand};
use super::value::{Number, Value};
use crate::diagnostic::{Code, Diagnostic};
use crate::ir::{Binary, Branch, Complex, Expr, Graph, Unary, Var, modulus};
use crate::limits;
use crate::source::Span;

/// Why there are none to be had; it follows "the critical points cannot be found:".
pub(super) type Reason = String;

pub(super) fn critical_points(graph: &mut Graph, map: Number) -> Result<Vec<Expr>, Reason> {
    let derivative = |graph: &mut Graph, expr| {
        graph.derivative(expr, Var::Z).map_err(|_| "the map has no complex derivative")
    };
    let (vanishing, name, slope) = match map.method {
        Some(method) if !method.plain_newton => {
            return Err("relaxed Newton and Halley maps are not solved".into());
        }
        Some(method) => {
            let slope = derivative(graph, method.solves)?;
            (derivative(graph, slope)?, "F''", Some(slope))
        }
        None => (derivative(graph, map.expr)?, "the derivative", None),
    };
    let terms =
        expand(graph, vanishing).ok_or(format!("{name} is not a sum of constant real powers of `z`"))?;
    let mut points = match terms[..] {
        [] | [_] => Vec::new(),
        [high, low] => binomial(graph, high, low, map.branch.unwrap_or_default())?,
        [a, b, c]
            if [a.degree - b.degree, b.degree - c.degree]
                .iter()
                .all(|gap| (gap - 1.0).abs() < SAME_DEGREE) =>
        {
            quadratic(graph, [a, b, c].map(|term| term.coefficient))
        }
        _ => {
            return Err(format!(
                "{name} has more than two terms, and is not a power of `z` times a quadratic"
            ));
        }
    };
    if terms.last().is_some_and(|lowest| lowest.degree > SAME_DEGREE) {
        points.push(graph.integer(0));
    }
    if points.is_empty() {
        return Err(format!("{name} has no zero to start from"));
    } else if graph.variables(&points).iter().any(|var| !matches!(var, Var::C | Var::Pixel)) {
        return Err("they change from step to step".into());
    }
    points.retain(|&point| slope.is_none_or(|slope| !vanishes_at(graph, slope, point)));
    match points.len() {
        0 => Err("every zero of F'' is a pole of the Newton map".into()),
        count if count > limits::STARTS => Err(too_many()),
        _ => Ok(points),
    }
}

fn too_many() -> Reason {
    format!("there are more than the limit of {}", limits::STARTS)
}

fn vanishes_at(graph: &Graph, slope: Expr, point: Expr) -> bool {
    let sizes = approximate(graph, point, Complex::ZERO).and_then(|point| {
        let at = |z| approximate(graph, slope, z).map(modulus);
        Some((at(point)?, at(point * 1.001)?))
    });
    sizes.is_some_and(|(there, nearby)| there <= 1e-6 * nearby)
}

/// The zeros of `A z^p + B z^q` other than 0.
fn binomial(graph: &mut Graph, high: Term, low: Term, branch: Branch) -> Result<Vec<Expr>, Reason> {
    let count = (high.degree - low.degree - SAME_DEGREE).ceil();
    if count > limits::STARTS as f64 {
        return Err(too_many());
    }
    let (gap, one) = (graph.subtract(high.exponent, low.exponent), graph.integer(1));
    let negated = graph.unary(Unary::Negate, low.coefficient);
    let (ratio, exponent) = (graph.divide(negated, high.coefficient), graph.divide(one, gap));
    let first = graph.binary(Binary::Power(branch), ratio, exponent);
    let turned = |k: i64| {
        let (quarters, i) = (graph.scale(4.0 * k as f64, exponent), graph.i());
        let turn = match graph.whole(quarters) {
            Some(whole) => graph.unary(Unary::Power((whole % 4) as i32), i),
            None => {
                let (halves, pi) = (graph.scale(0.5, quarters), graph.pi());
                let angle = graph.multiply(halves, pi);
                let imaginary = graph.multiply(i, angle);
                graph.unary(Unary::Exp, imaginary)
            }
        };
        graph.multiply(turn, first)
    };
    Ok((0..count as i64).map(turned).collect())
}

fn quadratic(graph: &mut Graph, [a, b, c]: [Expr; 3]) -> Vec<Expr> {
    let (square, product) = (graph.unary(Unary::Power(2), b), graph.multiply(a, c));
    let scaled = graph.scale(4.0, product);
    let discriminant = graph.subtract(square, scaled);
    let root = graph.unary(Unary::Sqrt(Branch::Usual), discriminant);
    let (negated, below) = (graph.unary(Unary::Negate, b), graph.scale(2.0, a));
    let mut points = [graph.add(negated, root), graph.subtract(negated, root)]
        .map(|above| graph.divide(above, below))
        .to_vec();
    points.dedup();
    points
}

impl Compiler<'_> {
    /// The value of `critical`.
    pub(super) fn critical_list(&mut self, span: Span) -> Checked<Value> {
        match self.layer.critical.clone().ok_or(Failed)? {
            Ok(points) => Ok(Value::List(
                points.into_iter().map(|point| Value::from(Number::new(point, true)).at(span)).collect(),
            )),
            Err(reason) => self.fail(
                no_critical_points(&reason, span)
                    .help("give the start as a formula, such as `start: 0` or `start: c`"),
            ),
        }
    }
}

pub(super) fn no_critical_points(reason: &str, span: Span) -> Diagnostic {
    Diagnostic::error(Code::Critical, span, format!("the critical points cannot be found: {reason}"))
}
