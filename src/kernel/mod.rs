//! Formulas as lane code, and the back ends that run it with the same bits.

mod backend;
mod builder;
mod columns;
mod complex;
#[cfg(test)]
mod conformance;
mod difference;
pub mod elementary;
mod function;
mod lane;
mod lower;
#[cfg(target_arch = "x86_64")]
mod native;
mod op;
mod portable;
mod program;
mod ramp;
mod scalar;
mod sum;
mod transcendental;
mod wide;

pub use backend::{Backend, Kernel};
pub use builder::{Builder, Table};
pub use columns::{Columns, LANES};
pub use complex::Number;
pub use difference::{Differences, Jet, without_difference_form};
pub use function::{Function, Scratch};
pub use lane::{Mask, Real};
pub use lower::{Lowering, Plan};
pub use program::{Loop, Program};
pub use wide::{NO_EXPONENT, Wide};
