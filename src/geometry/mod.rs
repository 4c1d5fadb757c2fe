//! L-systems, attractors, trap masks and dimension.

pub mod angle;
mod bounds;
pub mod dimension;
mod grid;
pub mod ifs;
pub mod lsystem;
pub mod mask;
mod random;

pub use bounds::{Bounds, cross, dot, length};
pub use grid::Grid;
