//! GIF, with a palette of its own for each frame.

use std::io::{self, Write};

use color_quant::NeuQuant;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::rows::reduce;
use crate::ir::Animation;
use crate::render::{Layout, Picture};

type Rgba = [u8; 4];

const CLEAR: Rgba = [0; 4];
/// A colour that fills one part in this many of a frame is kept exactly, so that flat areas do not flicker.
const LARGE_AREA: usize = 64;
/// The pixels that the other colours are learnt from.
const TRAINING_PIXELS: usize = 60_000;
const WAITING_BYTES: usize = 64 << 20;

pub(super) struct Writer<W: Write> {
    encoder: gif::Encoder<W>,
    fps: Option<f64>,
    frames_written: u32,
    /// Frames wait here until each thread has one to find a palette for.
    waiting: Vec<Picture>,
}

impl<W: Write> Writer<W> {
    pub fn new(out: W, layout: Layout, animation: Option<Animation>) -> io::Result<Self> {
        let mut encoder =
            gif::Encoder::new(out, layout.width as u16, layout.height as u16, &[]).map_err(plain)?;
        if animation.is_some() {
            encoder.set_repeat(gif::Repeat::Infinite).map_err(plain)?;
        }
        Ok(Self {
            encoder,
            fps: animation.map(|animation| animation.fps),
            frames_written: 0,
            waiting: Vec::new(),
        })
    }

    pub fn add(&mut self, mut picture: Picture) -> io::Result<()> {
        reduce(&mut picture, false);
        let most = rayon::current_num_threads().min(WAITING_BYTES / picture.pixels.len());
        self.waiting.push(picture);
        if self.waiting.len() >= most { self.write_waiting() } else { Ok(()) }
    }

    fn write_waiting(&mut self) -> io::Result<()> {
        let frames: Vec<_> =
            self.waiting.par_drain(..).map(|picture| (picture.layout, quantize(&picture))).collect();
        frames.into_iter().try_for_each(|(layout, (palette, indices))| self.write(layout, &palette, indices))
    }

    fn write(&mut self, layout: Layout, palette: &[Rgba], indices: Vec<u8>) -> io::Result<()> {
        // Delays are whole hundredths, so each makes up for the rounding of those before.
        let start = |frame: u32, fps: f64| (f64::from(frame) * 100.0 / fps).round();
        let delay = |fps| start(self.frames_written + 1, fps) - start(self.frames_written, fps);
        let frame = gif::Frame {
            width: layout.width as u16,
            height: layout.height as u16,
            // Browsers slow a shorter delay down to a tenth of a second.
            delay: self.fps.map_or(0, |fps| delay(fps).max(2.0) as u16),
            dispose: if layout.alpha { gif::DisposalMethod::Background } else { gif::DisposalMethod::Keep },
            transparent: palette.iter().position(|&color| color == CLEAR).map(|index| index as u8),
            palette: Some(palette.iter().flat_map(|&[red, green, blue, _]| [red, green, blue]).collect()),
            buffer: indices.into(),
            ..gif::Frame::default()
        };
        self.frames_written += 1;
        self.encoder.write_frame(&frame).map_err(plain)
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.write_waiting()?;
        self.encoder.into_inner().map(drop).map_err(plain)
    }
}

fn plain(error: gif::EncodingError) -> io::Error {
    match error {
        gif::EncodingError::Io(error) => error,
        other => io::Error::other(other),
    }
}

/// At most 256 colours, and each pixel's index. A picture with no more than that is kept exactly.
fn quantize(picture: &Picture) -> (Vec<Rgba>, Vec<u8>) {
    let size = picture.layout.bytes_per_pixel();
    let color = |pixel: &[u8]| match pixel.get(3) {
        Some(..128) => CLEAR,
        _ => [pixel[0], pixel[1], pixel[2], 255],
    };
    let colors = || picture.pixels.chunks_exact(size).map(color);
    let mut counts = FxHashMap::<Rgba, usize>::default();
    colors().for_each(|color| *counts.entry(color).or_default() += 1);
    let large = (picture.pixels.len() / size).div_ceil(LARGE_AREA);
    let is_kept = |color: Rgba, count: usize| counts.len() <= 256 || count >= large || color == CLEAR;
    let mut palette: Vec<_> =
        counts.iter().filter(|&(&color, &count)| is_kept(color, count)).map(|kept| *kept.0).collect();
    palette.sort_unstable();
    let kept = palette.len();
    let mut indices: FxHashMap<Rgba, u8> = palette.iter().copied().zip(0..=u8::MAX).collect();
    if counts.len() > kept {
        let others = || colors().filter(|color| !indices.contains_key(color));
        let step = others().count().div_ceil(TRAINING_PIXELS) | 1;
        // The network needs many steps to settle, so a small picture is shown to it several times.
        let training: Vec<_> = others().step_by(step).collect();
        let training: Vec<_> = training.iter().copied().cycle().take(TRAINING_PIXELS).flatten().collect();
        let network = NeuQuant::new(1, 256 - kept, &training);
        palette.extend(
            network.color_map_rgb().as_chunks().0.iter().map(|&[red, green, blue]| [red, green, blue, 255]),
        );
        for &color in counts.keys() {
            indices.entry(color).or_insert_with(|| (kept + network.index_of(&color)) as u8);
        }
    }
    (palette, picture.pixels.par_chunks_exact(size).map(|pixel| indices[&color(pixel)]).collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ir::Depth;

    #[test]
    fn flat_areas_stay_exact_and_gradients_stay_close() {
        let layout = Layout { width: 128, height: 128, alpha: true, depth: Depth::Eight };
        let pixel = |index: u32| match ((index % 128) as u8, (index / 128) as u8) {
            (0, 0) => CLEAR,
            (_, 100..) => [254, 255, 253, 255],
            (x, y) => [2 * x, 2 * y, 90, 255],
        };
        let (palette, indices) =
            quantize(&Picture { layout, pixels: (0..128 * 128).flat_map(pixel).collect() });
        let error = |index: u32| {
            let shown = palette[usize::from(indices[index as usize])];
            shown.into_iter().zip(pixel(index)).map(|(a, b)| u32::from(a.abs_diff(b))).max().unwrap()
        };
        assert_eq!((palette.len(), error(0), error(128 * 110)), (256, 0, 0));
        // An even grid of 254 colours over this gradient is off by 4.7 on average.
        assert!((0..128 * 100).map(error).sum::<u32>() < 6 * 128 * 100);
    }
}
