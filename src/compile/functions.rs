//! The built-in functions of numbers.

use super::compiler::{Checked, Compiler, all};
use super::context::Context;
use super::value::{Number, Spanned, Unit, Value};
use crate::diagnostic::{Code, Diagnostic};
use crate::ir::{Binary, Expr, Graph, Unary};
use crate::source::Span;

impl Compiler<'_> {
    pub(super) fn complex_function(
        &mut self,
        name: &str,
        argument: &Spanned,
        span: Span,
        context: Context,
    ) -> Checked<Value> {
        if name == "conj" && argument.value.is_shape() {
            return self.mirror_shape(argument);
        }
        let number = self.as_number(argument)?;
        if matches!(name, "sin" | "cos" | "tan" | "exp") {
            self.refuse_degrees(argument)?;
        }
        let operation = match name {
            "re" => Unary::Re,
            "im" => Unary::Im,
            "abs" => Unary::Abs,
            "norm" => Unary::Norm,
            "arg" => Unary::Arg(context.branch),
            "conj" => Unary::Conj,
            "sqrt" => Unary::Sqrt(context.branch),
            "exp" => Unary::Exp,
            "sin" => Unary::Sin,
            "cos" => Unary::Cos,
            "tan" => Unary::Tan,
            "sinh" => Unary::Sinh,
            "cosh" => Unary::Cosh,
            "tanh" => Unary::Tanh,
            "asin" => Unary::Asin,
            "acos" => Unary::Acos,
            "atan" => Unary::Atan,
            _ => Unary::Log(context.branch),
        };
        let expr = self.graph.unary(operation, number.expr);
        self.origins.insert(expr, span);
        Ok(match operation {
            Unary::Arg(_) => Number::real(expr).with(Unit::RADIANS),
            Unary::Re | Unary::Abs => Number::real(expr).with(number.unit),
            Unary::Im | Unary::Norm => Number::real(expr),
            _ => Number::new(expr, number.complex),
        }
        .into())
    }

    pub(super) fn real_function(&mut self, name: &str, arguments: &[Spanned], span: Span) -> Checked<Value> {
        let numbers = all(arguments.iter().map(|argument| self.as_real(argument)))?;
        let (x, rest) = (numbers[0].expr, &numbers[1..]);
        let mut unit = rest.iter().fold(numbers[0].unit, |unit, number| unit.plus(number.unit));
        if name == "deg" && unit.degrees {
            let error = Diagnostic::error(
                Code::Angle,
                span,
                format!("`{}` is in degrees already", self.quote(arguments[0].span)),
            );
            return self.fail(error.help("`deg` turns radians into degrees, and `rad` degrees into radians"));
        }
        let graph = &mut self.graph;
        let expr = match name {
            "floor" => graph.unary(Unary::Floor, x),
            "ceil" => mirrored(graph, x, |graph, x| graph.unary(Unary::Floor, x)),
            "round" => {
                let (up, down) = (round_up(graph, x), mirrored(graph, x, round_up));
                let zero = graph.integer(0);
                let negative = graph.binary(Binary::Less, x, zero);
                graph.choose(negative, down, up)
            }
            "fract" => {
                unit = Unit::NONE;
                let whole = graph.unary(Unary::Floor, x);
                graph.subtract(x, whole)
            }
            "sign" => {
                unit = Unit::NONE;
                let [minus_one, zero, one] = [-1, 0, 1].map(|whole| graph.integer(whole));
                let (below, above) =
                    (graph.binary(Binary::Less, x, zero), graph.binary(Binary::Less, zero, x));
                let otherwise = graph.choose(below, minus_one, zero);
                graph.choose(above, one, otherwise)
            }
            "min" => rest.iter().fold(x, |least, next| graph.binary(Binary::Min, least, next.expr)),
            "max" => rest.iter().fold(x, |most, next| graph.binary(Binary::Max, most, next.expr)),
            "mod" => modulo(graph, x, rest[0].expr),
            "clamp" => clamp(graph, x, rest[0].expr, rest[1].expr),
            "deg" => {
                unit = Unit::DEGREES;
                let (scaled, pi) = (graph.scale(180.0, x), graph.pi());
                graph.divide(scaled, pi)
            }
            _ => {
                unit = Unit::RADIANS;
                radians(graph, x)
            }
        };
        Ok(Number::real(expr).with(unit).into())
    }
}

/// `-function(-x)`.
fn mirrored(graph: &mut Graph, x: Expr, function: fn(&mut Graph, Expr) -> Expr) -> Expr {
    let negated = graph.unary(Unary::Negate, x);
    let result = function(graph, negated);
    graph.unary(Unary::Negate, result)
}

fn round_up(graph: &mut Graph, x: Expr) -> Expr {
    let raised = graph.offset(x, 0.5);
    graph.unary(Unary::Floor, raised)
}

pub(super) fn modulo(graph: &mut Graph, a: Expr, b: Expr) -> Expr {
    let quotient = graph.divide(a, b);
    let whole = graph.unary(Unary::Floor, quotient);
    let multiple = graph.multiply(b, whole);
    graph.subtract(a, multiple)
}

/// What is not a number gives `low`.
pub(super) fn clamp(graph: &mut Graph, x: Expr, low: Expr, high: Expr) -> Expr {
    let raised = graph.binary(Binary::Max, x, low);
    graph.binary(Binary::Min, raised, high)
}

pub(super) fn radians(graph: &mut Graph, degrees: Expr) -> Expr {
    let (pi, half_turn) = (graph.pi(), graph.integer(180));
    let degree = graph.divide(pi, half_turn);
    graph.multiply(degrees, degree)
}
