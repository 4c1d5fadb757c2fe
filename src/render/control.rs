//! Following and stopping a render from another thread.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

/// Its clones control the same render.
#[derive(Clone, Debug, Default)]
pub struct Control(Arc<Shared>);

#[derive(Debug, Default)]
struct Shared {
    cancelled: AtomicBool,
    done: AtomicU64,
    total: AtomicU64,
}

impl Control {
    pub fn cancel(&self) {
        self.0.cancelled.store(true, Relaxed);
    }

    pub fn is_cancelled(&self) -> bool {
        self.0.cancelled.load(Relaxed)
    }

    /// How much of the current picture is done, from 0 to 1.
    pub fn progress(&self) -> f64 {
        (self.0.done.load(Relaxed) as f64 / self.0.total.load(Relaxed).max(1) as f64).min(1.0)
    }

    pub(super) fn begin(&self, pixels: u64) {
        self.0.done.store(0, Relaxed);
        self.0.total.store(pixels, Relaxed);
    }

    pub(super) fn advance(&self, pixels: u64) {
        self.0.done.fetch_add(pixels, Relaxed);
    }
}
