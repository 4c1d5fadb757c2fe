//! The checked scene as plain data: nothing left to look up, no I/O.

mod constant;
mod derive;
mod display;
mod exact;
mod fingerprint;
mod graph;
pub mod ifs;
pub mod long;
pub mod lsystem;
mod node;
mod orbits;
mod scene;
mod simplify;
mod trap;

pub use constant::Values;
pub use derive::NotHolomorphic;
pub use exact::Exact;
pub use graph::Graph;
pub use node::{Binary, Branch, Expr, Node, Ramp, RampId, Unary, Var};
pub use orbits::{Convergence, Escape, Fold, Orbits, SetKind, Statistic, Trap};
pub use scene::{Animation, Blend, Color, Content, Depth, Grid, Image, Layer, Scene, View, Window};
pub use trap::{Part, Placement, Shape, Texture};

pub type Complex = num_complex::Complex<f64>;

/// The absolute value, also where its square would overflow or vanish.
pub fn modulus(value: Complex) -> f64 {
    libm::hypot(value.re, value.im)
}
