//! Mandelbrot and Julia layers.

mod colors;
mod deep;
mod engine;
mod formulas;
mod growth;
mod lanes;
mod packed;
mod programs;
mod shallow;
mod values;

pub(super) use colors::Colors;
pub(super) use deep::is_needed as is_deep;
pub(super) use engine::Engine;
pub(super) use lanes::Workspace;

use super::tile::OWN;

// A layer's columns. An orbit's are those from `N` on.
const PIXEL: usize = OWN;
const N: usize = OWN + 2;
const OUTCOME: usize = OWN + 3;
/// The values that go from step to step, `z` first.
const STATE: usize = OWN + 4;

// What the `OUTCOME` column holds. Of a pixel's several orbits, the highest is shown.
/// Blocks of steps could have gone on, so none should be taken singly.
const PAUSED: f64 = -2.0;
/// A block of untested steps went too far, so they must be taken again one by one.
const OVERSHOT: f64 = -1.0;
const ALIVE: f64 = 0.0;
const CONVERGED: f64 = 1.0;
const BOUNDED: f64 = 2.0;
const ESCAPED: f64 = 3.0;
/// Plus the trap's number.
const TRAPPED: f64 = 4.0;
