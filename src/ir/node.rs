//! The operations that every formula is made of.

use std::sync::Arc;

use super::Exact;

/// A formula in a [`Graph`](super::Graph). Equal formulas have equal handles, and a formula's parts have
/// smaller handles than itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Expr(pub(super) u32);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    Number(Arc<Exact>),
    Pi,
    Truth(bool),
    Var(Var),
    Unary(Unary, Expr),
    Binary(Binary, Expr, Expr),
    If(Expr, Expr, Expr),
}

/// A value that differs from pixel to pixel, or is known only when drawing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Var {
    Z,
    C,
    Pixel,
    Previous,
    Step,
    N,
    Smooth,
    Equalized,
    Distance,
    Normal,
    Root,
    Reach,
    /// An entry of [`Orbits::statistics`](super::Orbits::statistics).
    Statistic(u16),
    /// A channel of a picture trap, on the scale of a [`Color`](super::Color).
    Texture(u8),
    T,
    Depth,
    Index,
    Row,
    Density,
    /// A real parameter of an L-system's rule.
    Parameter(u16),
    /// A complex value that a later stage adds for its own use.
    Complex(u32),
    /// A real value that a later stage adds for its own use.
    Real(u32),
}

impl Var {
    pub fn is_complex(self) -> bool {
        matches!(self, Var::Z | Var::C | Var::Pixel | Var::Previous | Var::Normal | Var::Complex(_))
    }
}

/// The range that an angle is taken from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Branch {
    /// `(-π, π]`.
    #[default]
    Usual,
    /// `[a, a + 2π)` for this real constant `a`.
    From(Expr),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Unary {
    Negate,
    Re,
    Im,
    Conj,
    Abs,
    Norm,
    Arg(Branch),
    Sqrt(Branch),
    Log(Branch),
    Exp,
    Sin,
    Cos,
    Tan,
    Sinh,
    Cosh,
    Tanh,
    Asin,
    Acos,
    Atan,
    /// A whole power, multiplied out.
    Power(i32),
    /// Of the real part.
    Floor,
    /// Of the real part.
    Ramp(RampId),
    Not,
}

/// Those that need an order take the real parts of their operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    /// [`Graph::binary`](super::Graph::binary) turns a whole exponent into [`Unary::Power`].
    Power(Branch),
    /// The first if it is less, else the second.
    Min,
    /// The first if it is greater, else the second.
    Max,
    Less,
    LessOrEqual,
    Equal,
    And,
    Or,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct RampId(pub(super) u32);

/// One channel of a palette: straight lines between stops, level before the first and after the last.
///
/// Where a position repeats the value jumps, and the later stop holds there. What is not a number
/// gives the first stop.
#[derive(Clone, Debug, PartialEq)]
pub struct Ramp {
    /// `(position, value)`, finite, at least one, in order of position.
    pub stops: Vec<(f64, f64)>,
}

impl Ramp {
    pub fn at(&self, position: f64) -> f64 {
        let passed = self.stops.partition_point(|stop| stop.0 <= position);
        match (passed.checked_sub(1).map(|index| self.stops[index]), self.stops.get(passed)) {
            (Some(low), Some(high)) => low.1 + (high.1 - low.1) * ((position - low.0) / (high.0 - low.0)),
            (Some(only), None) | (None, Some(&only)) => only.1,
            (None, None) => 0.0,
        }
    }
}

impl Node {
    /// The operands, without the constant of a [`Branch`].
    pub fn operands(&self) -> impl Iterator<Item = Expr> + use<> {
        let operands = match *self {
            Node::Number(_) | Node::Pi | Node::Truth(_) | Node::Var(_) => [None; 3],
            Node::Unary(_, a) => [Some(a), None, None],
            Node::Binary(_, a, b) => [Some(a), Some(b), None],
            Node::If(condition, a, b) => [Some(condition), Some(a), Some(b)],
        };
        operands.into_iter().flatten()
    }

    pub fn branch(&self) -> Option<Branch> {
        match *self {
            Node::Unary(Unary::Arg(branch) | Unary::Sqrt(branch) | Unary::Log(branch), _)
            | Node::Binary(Binary::Power(branch), ..) => Some(branch),
            _ => None,
        }
    }
}
