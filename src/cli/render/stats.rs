//! What is said when a render is done.

use std::path::Path;
use std::time::Duration;

use crate::cli::film::Film;
use crate::diagnostic::{counted, grouped};
use crate::kernel::Backend;
use crate::render::{Shard, Stats};

/// Over all frames.
#[derive(Default)]
pub struct Totals {
    frames: usize,
    shard: Option<Shard>,
    pub stats: Stats,
}

impl Totals {
    pub fn of(shard: Option<Shard>) -> Self {
        Self { shard, ..Self::default() }
    }

    pub fn add(&mut self, frame: Stats) {
        let stats = &mut self.stats;
        stats.add(&frame);
        // A movie may well begin or end on a flat frame, so a warning must hold for every frame.
        if self.frames == 0 {
            stats.warnings = frame.warnings;
        } else {
            stats.warnings.retain(|kept| frame.warnings.iter().any(|warning| warning.code == kept.code));
        }
        self.frames += 1;
    }

    pub fn summary(&self, path: &Path, film: &Film, time: Duration) -> String {
        let layout = film.still_layout(&film.first.scene);
        let frames =
            film.animation.map(|_| format!(", {}", counted(self.frames, "frame"))).unwrap_or_default();
        let share = self
            .shard
            .map(|shard| format!("shard {}/{} of ", shard.index + 1, shard.count))
            .unwrap_or_default();
        format!(
            "wrote {} ({share}{}x{}{frames}) in {:.2} s",
            path.display(),
            layout.width,
            layout.height,
            time.as_secs_f64()
        )
    }

    pub fn details(&self, backend: Backend, time: Duration) -> String {
        let (stats, seconds) = (&self.stats, time.as_secs_f64());
        let mut lines = vec![
            ("time", format!("{seconds:.3} s")),
            ("backend", backend.name().to_owned()),
            ("threads", rayon::current_num_threads().to_string()),
        ];
        if stats.samples > 0 {
            let rate = stats.steps as f64 / seconds / 1e9;
            lines.push(("samples", grouped(stats.samples)));
            lines.push(("steps", format!("{} ({rate:.2} billion a second)", grouped(stats.steps))));
        }
        let outcomes = [
            ("escaped", stats.escaped),
            ("converged", stats.converged),
            ("bounded", stats.bounded),
            ("trapped", stats.trapped),
        ];
        let all: u64 = outcomes.iter().map(|outcome| outcome.1).sum();
        for (name, count) in outcomes.into_iter().filter(|outcome| outcome.1 > 0) {
            lines.push((name, format!("{} ({:.1}%)", grouped(count), 100.0 * count as f64 / all as f64)));
        }
        lines.iter().map(|(name, value)| format!("{name:>10}  {value}")).collect::<Vec<_>>().join("\n")
    }
}
