//! Fractint's `.ifs` and `.l` files.

mod entries;
mod ifs;
mod lsystem;

pub use entries::{Entry, Piece, entries, find};
pub use ifs::ifs;
pub use lsystem::lsystem;
