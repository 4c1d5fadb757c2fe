//! Formulas as a graph in which equal parts are shared.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::constant::Known;
use super::{Binary, Exact, Expr, Node, Ramp, RampId, Unary, Var};

/// Building a formula simplifies it, and works out what is a plain fraction. Nothing here recurses, so a
/// formula may be of any depth.
#[derive(Clone, Debug, Default)]
pub struct Graph {
    nodes: Vec<(Node, Facts)>,
    handles: FxHashMap<Node, Expr>,
    ramps: Vec<Arc<Ramp>>,
    pub(super) known: Known,
    pub(super) folding_work: u64,
}

#[derive(Clone, Copy, Debug)]
struct Facts {
    constant: bool,
    real: bool,
    never_negative: bool,
    truth: bool,
}

impl Graph {
    /// How many different operations it holds.
    pub fn size(&self) -> usize {
        self.nodes.len()
    }

    pub fn node(&self, expr: Expr) -> &Node {
        &self.nodes[expr.0 as usize].0
    }

    fn facts(&self, expr: Expr) -> Facts {
        self.nodes[expr.0 as usize].1
    }

    pub fn is_constant(&self, expr: Expr) -> bool {
        self.facts(expr).constant
    }

    /// Its imaginary part is sure to be 0.
    pub fn is_real(&self, expr: Expr) -> bool {
        self.facts(expr).real
    }

    /// It is real, and sure not to be below 0.
    pub fn is_never_negative(&self, expr: Expr) -> bool {
        self.facts(expr).never_negative
    }

    pub fn is_truth(&self, expr: Expr) -> bool {
        self.facts(expr).truth
    }

    /// Its value, if it is a plain fraction.
    pub fn exact(&self, expr: Expr) -> Option<&Exact> {
        match self.node(expr) {
            Node::Number(number) => Some(number),
            _ => None,
        }
    }

    pub fn number(&mut self, number: Exact) -> Expr {
        self.intern(Node::Number(Arc::new(number)))
    }

    pub fn integer(&mut self, whole: i64) -> Expr {
        self.number(Exact::integer(whole))
    }

    /// Exactly this double. What is not finite becomes 0.
    pub fn float(&mut self, value: f64) -> Expr {
        self.number(Exact::float(value, 0.0))
    }

    pub fn i(&mut self) -> Expr {
        self.number(Exact::float(0.0, 1.0))
    }

    pub fn pi(&mut self) -> Expr {
        self.intern(Node::Pi)
    }

    pub fn truth(&mut self, holds: bool) -> Expr {
        self.intern(Node::Truth(holds))
    }

    pub fn var(&mut self, var: Var) -> Expr {
        self.intern(Node::Var(var))
    }

    pub fn add_ramp(&mut self, ramp: Ramp) -> RampId {
        self.ramps.push(Arc::new(ramp));
        RampId(self.ramps.len() as u32 - 1)
    }

    pub fn ramp(&self, id: RampId) -> &Ramp {
        &self.ramps[id.0 as usize]
    }

    pub fn add(&mut self, a: Expr, b: Expr) -> Expr {
        self.binary(Binary::Add, a, b)
    }

    pub fn subtract(&mut self, a: Expr, b: Expr) -> Expr {
        self.binary(Binary::Subtract, a, b)
    }

    pub fn multiply(&mut self, a: Expr, b: Expr) -> Expr {
        self.binary(Binary::Multiply, a, b)
    }

    pub fn divide(&mut self, a: Expr, b: Expr) -> Expr {
        self.binary(Binary::Divide, a, b)
    }

    /// `factor * a`.
    pub fn scale(&mut self, factor: f64, a: Expr) -> Expr {
        let factor = self.float(factor);
        self.multiply(factor, a)
    }

    /// `a + amount`.
    pub fn offset(&mut self, a: Expr, amount: f64) -> Expr {
        let amount = self.float(amount);
        self.add(a, amount)
    }

    /// The formulas that `roots` are made of, each after its operands.
    pub fn reachable(&self, roots: &[Expr]) -> Vec<Expr> {
        self.reachable_through(roots, |_| true)
    }

    /// Like [`Graph::reachable`], but looks inside only the formulas that are `open`.
    pub fn reachable_through(&self, roots: &[Expr], open: impl Fn(Expr) -> bool) -> Vec<Expr> {
        let mut seen = FxHashSet::default();
        let mut waiting = roots.to_vec();
        while let Some(expr) = waiting.pop() {
            if seen.insert(expr) && open(expr) {
                waiting.extend(self.node(expr).operands());
            }
        }
        let mut order: Vec<_> = seen.into_iter().collect();
        order.sort_unstable();
        order
    }

    /// Like [`Graph::reachable`], with each constant taken whole.
    pub fn varying(&self, roots: &[Expr]) -> Vec<Expr> {
        self.reachable_through(roots, |expr| !self.is_constant(expr))
    }

    pub fn variables(&self, roots: &[Expr]) -> Vec<Var> {
        let variable = |expr| if let Node::Var(var) = self.node(expr) { Some(*var) } else { None };
        self.varying(roots).into_iter().filter_map(variable).collect()
    }

    pub fn uses(&self, expr: Expr, var: Var) -> bool {
        self.variables(&[expr]).contains(&var)
    }

    /// Puts formulas in place of variables, all at once.
    pub fn substitute(&mut self, root: Expr, replacements: &[(Var, Expr)]) -> Expr {
        let mut new = FxHashMap::default();
        for expr in self.varying(&[root]) {
            let result = match self.node(expr).clone() {
                _ if self.is_constant(expr) => expr,
                Node::Var(var) => replacements.iter().find(|pair| pair.0 == var).map_or(expr, |pair| pair.1),
                node => self.rebuild(node, |operand| new[&operand]),
            };
            new.insert(expr, result);
        }
        new[&root]
    }

    /// The same operation on other operands.
    pub fn rebuild(&mut self, node: Node, operand: impl Fn(Expr) -> Expr) -> Expr {
        match node {
            Node::Unary(op, a) => self.unary(op, operand(a)),
            Node::Binary(op, a, b) => self.binary(op, operand(a), operand(b)),
            Node::If(condition, a, b) => self.choose(operand(condition), operand(a), operand(b)),
            leaf => self.intern(leaf),
        }
    }

    /// Just this operation, for a caller that must not be given another.
    pub fn unsimplified(&mut self, node: Node) -> Expr {
        self.intern(node)
    }

    pub(super) fn intern(&mut self, node: Node) -> Expr {
        if let Some(&expr) = self.handles.get(&node) {
            return expr;
        }
        let expr = Expr(self.nodes.len() as u32);
        self.nodes.push((node.clone(), self.deduce(&node)));
        self.handles.insert(node, expr);
        expr
    }

    fn deduce(&self, node: &Node) -> Facts {
        use {Binary as B, Unary as U};
        let constant = !matches!(node, Node::Var(_)) && node.operands().all(|a| self.is_constant(a));
        let all_real = node.operands().all(|a| self.is_real(a));
        let none_negative = node.operands().all(|a| self.is_never_negative(a));
        let usual = node.branch() == Some(super::Branch::Usual);
        let truth = match *node {
            Node::Truth(_) | Node::Unary(U::Not, _) => true,
            Node::Binary(op, ..) => matches!(op, B::Less | B::LessOrEqual | B::Equal | B::And | B::Or),
            Node::If(_, a, _) => self.is_truth(a),
            _ => false,
        };
        let (real, never_negative) = match *node {
            _ if truth => (true, true),
            Node::Number(ref number) => (number.is_real(), number.is_real() && !number.is_negative()),
            Node::Pi | Node::Truth(_) | Node::Unary(U::Abs | U::Norm | U::Not, _) => (true, true),
            Node::Var(var) => {
                let signed = matches!(
                    var,
                    Var::Smooth | Var::Statistic(_) | Var::Index | Var::Parameter(_) | Var::Real(_)
                );
                (!var.is_complex(), !var.is_complex() && !signed)
            }
            Node::Unary(U::Re | U::Im | U::Arg(_), _) => (true, false),
            Node::Unary(U::Floor, _) | Node::Binary(B::Min, ..) => (true, none_negative),
            Node::Unary(U::Ramp(id), _) => (true, self.ramp(id).stops.iter().all(|stop| stop.1 >= 0.0)),
            Node::Unary(U::Sqrt(_), _) => (usual && none_negative, usual && none_negative),
            Node::Unary(U::Log(_), _) => (usual && none_negative, false),
            Node::Unary(U::Asin | U::Acos, _) => (false, false),
            Node::Unary(U::Exp | U::Cosh, _) => (all_real, all_real),
            Node::Unary(U::Power(power), _) => (all_real, none_negative || (all_real && power % 2 == 0)),
            Node::Unary(..) | Node::Binary(B::Subtract, ..) => (all_real, false),
            Node::Binary(B::Power(_), base, _) => {
                let real = usual && all_real && self.is_never_negative(base);
                (real, real)
            }
            Node::Binary(B::Max, a, b) => (true, self.is_never_negative(a) || self.is_never_negative(b)),
            Node::Binary(..) | Node::If(..) => (all_real, none_negative),
        };
        Facts { constant, real, never_negative, truth }
    }
}
