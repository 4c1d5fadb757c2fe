//! Other programs' files.

pub mod fractint;
pub mod palette;
