//! A Mandelbrot or Julia layer.

use super::{Color, Complex, Expr, Shape};
use crate::source::Span;

#[derive(Clone, Debug)]
pub struct Orbits {
    pub kind: SetKind,
    /// The next `z`, from `z`, `c`, `pixel`, `step` and `previous`.
    pub map: Expr,
    /// The `F` of a map that is wholly Newton's or Halley's method.
    pub solves: Option<Expr>,
    /// What `c` stands for: `pixel` in a Mandelbrot layer, a constant in a Julia layer.
    pub c: Expr,
    /// At least one, from `c` and `pixel`. Just `pixel` in a Julia layer.
    pub starts: Vec<Expr>,
    /// The critical points, if the compiler can find them.
    pub critical: Vec<Expr>,
    pub iterations: u64,
    pub escape: Escape,
    pub convergence: Convergence,
    /// In the order written.
    pub traps: Vec<Trap>,
    pub escaped: Color,
    pub converged: Color,
    pub bounded: Color,
    pub statistics: Vec<Statistic>,
    /// What `root` numbers, in order. Empty unless a colour uses it.
    pub roots: Vec<Complex>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SetKind {
    Mandelbrot,
    Julia,
}

/// Besides these, a `z` that is not finite has always escaped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Escape {
    Never,
    /// `abs(z)` is above this real formula.
    Radius(Expr),
    /// A truth, from the map's variables.
    Condition(Expr),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Convergence {
    Never,
    /// `abs(F(z))`, for the `F` in [`Orbits::solves`], is at most this.
    Residual(Expr),
    /// `abs(z - previous)` is at most this.
    Step(Expr),
    /// `abs(z - previous)` is at most `1e-9 max(1, abs(z))`.
    RelativeStep,
}

#[derive(Clone, Debug)]
pub struct Trap {
    pub shape: Shape,
    pub color: Color,
    /// The `in …` key.
    pub span: Span,
}

/// A value gathered over steps 1 to `n`. `orbit_mean` is a sum divided by `n`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Statistic {
    pub fold: Fold,
    /// A real formula of the map's variables, as they are after each step. `n` is the same as `step`.
    pub of: Expr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fold {
    Min,
    Max,
    Sum,
}
