//! A scene to rows of pixels.

mod cache;
mod composite;
mod control;
pub mod drawing;
mod flat;
mod frame;
mod job;
mod orbits;
mod renderer;
mod sheet;
mod stage;
mod tile;
mod trace;
mod traps;
mod view;

pub use cache::Cache;
pub use control::Control;
pub use frame::{Frame, Region, STRIP_ROWS};
pub use job::{Error, Layout, Options, Picture, Shard, Stats, Strip};
pub use renderer::{Renderer, check};
pub use sheet::{Drawing, Sheet};
pub use trace::{Orbit, Outcome, julia_at, trace};
pub use view::fitted_bounds;

pub use crate::kernel::Backend;
