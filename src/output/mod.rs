//! Pictures and movies out.

mod format;
pub mod svg;

pub use format::Format;
