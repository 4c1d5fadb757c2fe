//! Other programs' files, and the scenes that pictures carry.

pub mod bundle;
pub mod chunks;
pub mod fractint;
pub mod palette;
pub mod picture;
