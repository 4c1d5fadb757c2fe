//! Arithmetic, comparisons and logic.

use std::rc::Rc;

use super::compiler::{Checked, Compiler, all};
use super::context::Context;
use super::value::{Number, Spanned, Unit, Value};
use crate::diagnostic::{Code, Diagnostic, grouped};
use crate::ir::{Binary, Expr, Unary};
use crate::limits;
use crate::syntax::tree::{Formula, Operator};

impl Compiler<'_> {
    pub(super) fn chain(
        &mut self,
        first: &Formula,
        rest: &[(Operator, Formula)],
        context: Context,
    ) -> Checked<Value> {
        let formulas = || [first].into_iter().chain(rest.iter().map(|(_, formula)| formula));
        let operands = all(formulas().map(|formula| self.evaluate(formula, context)));
        let divisions = formulas().zip(rest).filter(|(_, (operator, _))| *operator == Operator::Divide);
        let clear = all(divisions.map(|(left, (_, right))| self.check_division(left, right, context)));
        let (operands, _) = (operands?, clear?);
        let operators = rest.iter().map(|(operator, _)| *operator);
        if operators.clone().all(is_comparison) {
            // `0 < x < 1` holds where each of its comparisons does.
            let truths = all(operators
                .zip(operands.windows(2))
                .map(|(operator, pair)| self.compare(operator, &pair[0], &pair[1])))?;
            let always = self.graph.truth(true);
            return Ok(Value::Truth(
                truths.into_iter().reduce(|a, b| self.graph.binary(Binary::And, a, b)).unwrap_or(always),
            ));
        }
        let mut left = operands[0].clone();
        for (operator, right) in operators.zip(&operands[1..]) {
            left = self.operate(operator, &left, right)?.at(left.span.to(right.span));
        }
        Ok(left.value)
    }

    fn compare(&mut self, operator: Operator, left: &Spanned, right: &Spanned) -> Checked<Expr> {
        let ordered = !matches!(operator, Operator::Equal | Operator::NotEqual);
        let [a, b] =
            [left, right].map(|side| if ordered { self.as_real(side) } else { self.as_number(side) });
        let (a, b) = (a?.expr, b?.expr);
        Ok(match operator {
            Operator::Less => self.graph.binary(Binary::Less, a, b),
            Operator::LessOrEqual => self.graph.binary(Binary::LessOrEqual, a, b),
            Operator::Greater => self.graph.binary(Binary::Less, b, a),
            Operator::GreaterOrEqual => self.graph.binary(Binary::LessOrEqual, b, a),
            Operator::Equal => self.graph.binary(Binary::Equal, a, b),
            _ => {
                let equal = self.graph.binary(Binary::Equal, a, b);
                self.graph.unary(Unary::Not, equal)
            }
        })
    }

    pub(super) fn operate(&mut self, operator: Operator, left: &Spanned, right: &Spanned) -> Checked<Value> {
        if matches!(operator, Operator::And | Operator::Or) {
            let (a, b) = (self.as_truth(left), self.as_truth(right));
            let operation = if operator == Operator::And { Binary::And } else { Binary::Or };
            return Ok(Value::Truth(self.graph.binary(operation, a?, b?)));
        }
        if operator != Operator::Range && (left.value.is_shape() || right.value.is_shape()) {
            return self.move_shape(operator, left, right);
        }
        let (a, b) = (self.as_number(left)?, self.as_number(right)?);
        let (operation, unit) = match operator {
            Operator::Range => return Ok(Value::Range(Rc::new([left.clone(), right.clone()]))),
            Operator::Add => (Binary::Add, a.unit.plus(b.unit)),
            Operator::Subtract => (Binary::Subtract, a.unit.plus(b.unit)),
            Operator::Divide => (Binary::Divide, a.unit.over(b.unit)),
            _ => (Binary::Multiply, a.unit.times(b.unit)),
        };
        let expr = self.graph.binary(operation, a.expr, b.expr);
        self.count_constant(expr, right.span)?;
        Ok(Number::new(expr, a.complex || b.complex).with(unit).into())
    }

    pub(super) fn negate(&mut self, inner: &Spanned) -> Checked<Value> {
        if inner.value.is_shape() {
            let minus_one = Value::from(Number::real(self.graph.integer(-1))).at(inner.span);
            return self.move_shape(Operator::Multiply, &minus_one, inner);
        }
        let number = self.as_number(inner)?;
        Ok(Number::new(self.graph.unary(Unary::Negate, number.expr), number.complex).with(number.unit).into())
    }

    pub(super) fn power(&mut self, base: &Spanned, exponent: &Spanned, context: Context) -> Checked<Value> {
        let (a, b) = (self.as_number(base), self.as_number(exponent));
        let (a, b) = (a?, b?);
        let expr = if a.expr == self.e() {
            self.refuse_degrees(exponent)?;
            self.graph.unary(Unary::Exp, b.expr)
        } else {
            if !self.graph.is_constant(a.expr) && self.graph.is_constant(b.expr) {
                let (value, limit) = (self.graph.value(b.expr), limits::WHOLE_EXPONENT);
                if value.im == 0.0 && value.re.abs() > limit.into() && value.re == value.re.floor() {
                    let message = format!("this exponent is past the limit of {}", grouped(limit as u64));
                    return self.fail(Diagnostic::error(Code::Limit, exponent.span, message));
                }
            }
            self.graph.binary(Binary::Power(context.branch), a.expr, b.expr)
        };
        self.count_constant(expr, exponent.span)?;
        Ok(Number::new(expr, a.complex || b.complex).into())
    }

    pub(super) fn mark_degrees(&mut self, angle: &Spanned) -> Checked<Value> {
        Ok(self.as_number(angle)?.with(Unit::DEGREES).into())
    }
}

fn is_comparison(operator: Operator) -> bool {
    use Operator::*;
    matches!(operator, Less | LessOrEqual | Greater | GreaterOrEqual | Equal | NotEqual)
}
