//! Pictures and movies out.

mod destination;
mod format;
pub mod svg;

pub use destination::{Destination, abandon};
pub use format::Format;
