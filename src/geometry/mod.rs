//! L-systems, attractors, trap masks and dimension.

mod bounds;

pub use bounds::Bounds;
