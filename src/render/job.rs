//! What a render is asked for, and what it gives.

use std::io;

use super::Region;
use crate::diagnostic::Diagnostic;
use crate::geometry::Bounds;
use crate::ir::Depth;
use crate::kernel::Backend;

#[derive(Clone, Debug, Default)]
pub struct Options {
    pub backend: Backend,
    /// Takes every step of every orbit.
    pub exhaustive: bool,
    pub crop: Option<Region>,
    pub shard: Option<Shard>,
    /// What a scene with no window is fitted to, in place of its own bounds.
    pub fit: Option<Bounds>,
}

/// One of several shares of a picture.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    /// From 0.
    pub index: u32,
    pub count: u32,
}

impl Shard {
    /// Strips are dealt out to and fro, which evens out a cost that rises down the picture.
    pub fn owns(self, strip: u32) -> bool {
        let (round, place) = (strip / self.count, strip % self.count);
        self.index == if round % 2 == 0 { place } else { self.count - 1 - place }
    }
}

/// RGB or RGBA, row by row, not premultiplied. 16 bits are big-endian.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Layout {
    pub width: u32,
    pub height: u32,
    pub alpha: bool,
    pub depth: Depth,
}

impl Layout {
    pub fn channels(self) -> usize {
        3 + usize::from(self.alpha)
    }

    pub fn bytes_per_pixel(self) -> usize {
        self.channels() * if self.depth == Depth::Sixteen { 2 } else { 1 }
    }
}

#[derive(Clone, Debug)]
pub struct Strip {
    pub region: Region,
    pub pixels: Vec<u8>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Picture {
    pub layout: Layout,
    pub pixels: Vec<u8>,
}

/// Of the Mandelbrot and Julia layers.
#[derive(Clone, Debug, Default)]
pub struct Stats {
    pub samples: u64,
    /// The sum of `n` over all orbits, whether or not a shortcut spared some of the steps.
    pub steps: u64,
    pub escaped: u64,
    pub converged: u64,
    pub bounded: u64,
    pub trapped: u64,
    pub warnings: Vec<Diagnostic>,
}

impl Stats {
    /// Adds the counts, and leaves the warnings as they are.
    pub(crate) fn add(&mut self, other: &Stats) {
        self.samples += other.samples;
        self.steps = self.steps.saturating_add(other.steps);
        self.escaped += other.escaped;
        self.converged += other.converged;
        self.bounded += other.bounded;
        self.trapped += other.trapped;
    }
}

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("the render was cancelled")]
    Cancelled,
    #[error("{}", .0.message)]
    Refused(Diagnostic),
    #[error("{0}")]
    Crop(String),
    #[error(transparent)]
    Io(#[from] io::Error),
}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::Refused(diagnostic)
    }
}
