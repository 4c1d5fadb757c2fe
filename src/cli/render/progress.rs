//! The progress bar of a long render.

use std::io::{self, IsTerminal};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use crate::locking::lock;
use crate::render::Control;

/// A render that ends sooner shows no bar.
const PATIENCE: Duration = Duration::from_millis(500);
const TICK: Duration = Duration::from_millis(100);
const STEPS: u64 = 10_000;

#[derive(Clone, Default)]
struct Place {
    frames: usize,
    frames_done: usize,
    /// That of the frame being rendered.
    control: Control,
}

pub struct Progress {
    place: Arc<Mutex<Place>>,
    /// The thread that draws, and the line whose closing stops it.
    painter: Mutex<Option<(JoinHandle<()>, mpsc::Sender<()>)>>,
}

impl Progress {
    pub fn new(quiet: bool) -> Self {
        let place = Arc::new(Mutex::new(Place::default()));
        let painter = (!quiet && io::stderr().is_terminal()).then(|| {
            let ((stop, stopped), place) = (mpsc::channel(), place.clone());
            thread::Builder::new().spawn(move || paint(&place, &stopped)).ok().map(|thread| (thread, stop))
        });
        Self { place, painter: Mutex::new(painter.flatten()) }
    }

    pub fn expect(&self, frames: usize) {
        lock(&self.place).frames = frames;
    }

    /// Stops this frame and all later ones.
    pub fn cancel(&self) {
        lock(&self.place).control.cancel();
    }

    /// The control for the current frame.
    pub fn control(&self) -> Control {
        lock(&self.place).control.clone()
    }

    pub fn next_frame(&self) {
        let mut place = lock(&self.place);
        place.frames_done += 1;
        if !place.control.is_cancelled() {
            place.control = Control::default();
        }
    }

    /// Takes the bar off the terminal for good.
    pub fn clear(&self) {
        if let Some((thread, stop)) = lock(&self.painter).take() {
            drop(stop);
            _ = thread.join();
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.clear();
    }
}

fn paint(place: &Mutex<Place>, stopped: &mpsc::Receiver<()>) {
    let started = Instant::now();
    let goes_on = |wait| stopped.recv_timeout(wait) == Err(RecvTimeoutError::Timeout);
    if !goes_on(PATIENCE) {
        return;
    }
    let style = ProgressStyle::with_template("{prefix}{bar:32.cyan/blue} {percent:>3}% {wide_msg}");
    let bar = ProgressBar::new(STEPS).with_style(style.expect("the template is valid").progress_chars("━╸─"));
    while goes_on(TICK) {
        let Place { frames, frames_done: frame, control } = lock(place).clone();
        let done = (frame as f64 + control.progress()) / frames.max(1) as f64;
        if frames > 1 {
            bar.set_prefix(format!("frame {}/{frames} ", (frame + 1).min(frames)));
        }
        if done > 0.0 {
            bar.set_message(time_left(started.elapsed().as_secs_f64() * (1.0 - done) / done));
        }
        bar.set_position((done * STEPS as f64) as u64);
    }
    bar.finish_and_clear();
}

fn time_left(seconds: f64) -> String {
    match seconds.ceil() as u64 {
        seconds @ ..60 => format!("{seconds} s left"),
        seconds @ ..3600 => format!("{} min {} s left", seconds / 60, seconds % 60),
        seconds => format!("{} h {} min left", seconds / 3600, seconds / 60 % 60),
    }
}
