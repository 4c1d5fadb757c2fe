//! A scene to rows of pixels.

mod control;
pub mod drawing;
mod frame;
mod sheet;

pub use control::Control;
pub use frame::{Frame, Region, STRIP_ROWS};
pub use sheet::{Drawing, Sheet};
