//! L-systems: rules to a word, and a word to lines.

mod compass;
mod context;
mod effect;
mod rules;
pub mod size;
mod survey;
mod turtle;
mod walk;
mod word;

pub use turtle::Pen;
pub use walk::{Canvas, Detail, Part, Path, Segment};
pub use word::{TooLong, Word};
