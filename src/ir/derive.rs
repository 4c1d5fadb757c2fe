//! Derivatives, by the chain rule from the variables outwards.

use rustc_hash::FxHashMap;

use super::{Binary, Branch, Expr, Graph, Node, Unary, Var};

/// The operation that has no complex derivative.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct NotHolomorphic(pub Expr);

impl Graph {
    /// The complex derivative. A choice between formulas is taken piece by piece.
    pub fn derivative(&mut self, expr: Expr, var: Var) -> Result<Expr, NotHolomorphic> {
        let one = self.integer(1);
        match self.differentiate(expr, &[(var, one)]) {
            (derivative, None) => Ok(derivative),
            (_, Some(fault)) => Err(fault),
        }
    }

    /// How fast a formula changes when its variables change at the rates given. Any formula has one.
    pub fn tangent(&mut self, expr: Expr, rates: &[(Var, Expr)]) -> Expr {
        self.differentiate(expr, rates).0
    }

    /// Whether the tangent is complex-linear in the rates of these variables.
    pub fn is_holomorphic(&mut self, expr: Expr, variables: &[Var]) -> bool {
        variables.iter().all(|&var| self.derivative(expr, var).is_ok())
    }

    fn differentiate(&mut self, root: Expr, rates: &[(Var, Expr)]) -> (Expr, Option<NotHolomorphic>) {
        let zero = self.integer(0);
        let mut found: FxHashMap<Expr, (Expr, Option<NotHolomorphic>)> = FxHashMap::default();
        for expr in self.varying(&[root]) {
            let node = self.node(expr).clone();
            let of = |operand: Expr| found.get(&operand).copied().unwrap_or((zero, None));
            let still = node.operands().all(|operand| of(operand).0 == zero);
            let inner_fault = node.operands().find_map(|operand| of(operand).1);
            let (rate, holomorphic) = match node {
                Node::Var(var) => (rates.iter().find(|pair| pair.0 == var).map_or(zero, |pair| pair.1), true),
                _ if self.is_truth(expr) => continue,
                _ if still => (zero, true),
                Node::Unary(op, a) => self.unary_rate(op, expr, a, of(a).0),
                Node::Binary(op, a, b) => self.binary_rate(op, expr, [a, b], [of(a).0, of(b).0]),
                Node::If(condition, a, b) => (self.choose(condition, of(a).0, of(b).0), true),
                Node::Number(_) | Node::Pi | Node::Truth(_) => (zero, true),
            };
            found.insert(expr, (rate, inner_fault.or((!holomorphic).then_some(NotHolomorphic(expr)))));
        }
        found.get(&root).copied().unwrap_or((zero, None))
    }

    fn unary_rate(&mut self, op: Unary, result: Expr, a: Expr, rate: Expr) -> (Expr, bool) {
        let (zero, one) = (self.integer(0), self.integer(1));
        let factor = match op {
            Unary::Negate => return (self.unary(op, rate), true),
            Unary::Re | Unary::Im | Unary::Conj => return (self.unary(op, rate), false),
            Unary::Floor | Unary::Ramp(_) | Unary::Not => return (zero, false),
            Unary::Abs if self.is_real(a) => {
                let (negative, opposite) =
                    (self.binary(Binary::Less, a, zero), self.unary(Unary::Negate, rate));
                return (self.choose(negative, opposite, rate), false);
            }
            Unary::Abs | Unary::Norm => {
                let conjugate = self.unary(Unary::Conj, a);
                let product = self.multiply(conjugate, rate);
                let along = self.unary(Unary::Re, product);
                return (
                    if op == Unary::Norm { self.scale(2.0, along) } else { self.divide(along, result) },
                    false,
                );
            }
            Unary::Arg(_) => {
                let relative = self.divide(rate, a);
                return (self.unary(Unary::Im, relative), false);
            }
            Unary::Log(_) => return (self.divide(rate, a), true),
            Unary::Sqrt(_) => {
                let twice = self.scale(2.0, result);
                return (self.divide(rate, twice), true);
            }
            Unary::Asin | Unary::Acos | Unary::Atan => {
                let square = self.unary(Unary::Power(2), a);
                let divisor = if op == Unary::Atan {
                    self.add(one, square)
                } else {
                    let rest = self.subtract(one, square);
                    self.unary(Unary::Sqrt(Branch::Usual), rest)
                };
                let rate = if op == Unary::Acos { self.unary(Unary::Negate, rate) } else { rate };
                return (self.divide(rate, divisor), true);
            }
            Unary::Exp => result,
            Unary::Sin => self.unary(Unary::Cos, a),
            Unary::Cos => {
                let sine = self.unary(Unary::Sin, a);
                self.unary(Unary::Negate, sine)
            }
            Unary::Sinh => self.unary(Unary::Cosh, a),
            Unary::Cosh => self.unary(Unary::Sinh, a),
            Unary::Tan | Unary::Tanh => {
                let square = self.unary(Unary::Power(2), result);
                self.binary(if op == Unary::Tan { Binary::Add } else { Binary::Subtract }, one, square)
            }
            Unary::Power(exponent) => {
                let lower = self.unary(Unary::Power(exponent.saturating_sub(1)), a);
                self.scale(exponent.into(), lower)
            }
        };
        (self.multiply(factor, rate), true)
    }

    fn binary_rate(
        &mut self,
        op: Binary,
        result: Expr,
        [a, b]: [Expr; 2],
        [da, db]: [Expr; 2],
    ) -> (Expr, bool) {
        let (zero, one) = (self.integer(0), self.integer(1));
        let rate = match op {
            Binary::Add | Binary::Subtract => self.binary(op, da, db),
            Binary::Multiply => {
                let (first, second) = (self.multiply(da, b), self.multiply(a, db));
                self.add(first, second)
            }
            Binary::Divide if db == zero => self.divide(da, b),
            Binary::Divide => {
                let (first, second) = (self.multiply(da, b), self.multiply(a, db));
                let (top, bottom) = (self.subtract(first, second), self.unary(Unary::Power(2), b));
                self.divide(top, bottom)
            }
            Binary::Power(branch) => {
                let less = self.subtract(b, one);
                let lower = self.binary(op, a, less);
                let slope = self.multiply(b, lower);
                let log = self.unary(Unary::Log(branch), a);
                let growth = self.multiply(result, log);
                let (first, second) = (self.multiply(slope, da), self.multiply(growth, db));
                self.add(first, second)
            }
            Binary::Min | Binary::Max => {
                let (low, high) = if op == Binary::Min { (a, b) } else { (b, a) };
                let first = self.binary(Binary::Less, low, high);
                let chosen = self.choose(first, da, db);
                return (self.unary(Unary::Re, chosen), false);
            }
            Binary::Less | Binary::LessOrEqual | Binary::Equal | Binary::And | Binary::Or => zero,
        };
        (rate, true)
    }
}
