//! An L-system in pixels.
//!
//! Each worker reads the word for itself and paints only its own strips, so nothing is kept or handed over.

use rayon::prelude::*;

use super::ink::{self, Rgba};
use super::raster::{self, Pixel};
use super::{Plot, Stroke, Surface};
use crate::geometry::Bounds;
use crate::ir::Complex;
use crate::render::{Control, Drawing, Region, STRIP_ROWS, Sheet};

/// The most workers that each read all of a word.
const READERS: usize = 8;

pub struct Lines(pub Plot);

impl Lines {
    /// The pixels of each strip, or none if nothing touches it.
    fn pixels<P: Pixel>(&self, strips: &[Region], control: &Control) -> Vec<Vec<P>> {
        let paint = |mine: Vec<Region>| {
            let mut board = Board::new(mine);
            self.0.draw(&mut board, control);
            board.pixels
        };
        let threads = rayon::current_num_threads();
        if self.0.can_skip() {
            let run = strips.len().div_ceil(8 * threads).max(1);
            return strips.par_chunks(run).flat_map_iter(|run| paint(run.to_vec())).collect();
        }
        let workers = threads.min(READERS).min(strips.len());
        let dealt = |worker| paint(strips[worker..].iter().step_by(workers).copied().collect());
        let mut hands: Vec<_> = (0..workers).into_par_iter().map(dealt).collect();
        (0..strips.len()).map(|strip| std::mem::take(&mut hands[strip % workers][strip / workers])).collect()
    }
}

impl Drawing for Lines {
    fn paint(&self, strips: &[Region], control: &Control) -> Vec<Sheet> {
        fn sheets<P>(strips: Vec<Vec<P>>, sheet: impl Fn(Vec<P>) -> Sheet) -> Vec<Sheet> {
            strips
                .into_iter()
                .map(|pixels| if pixels.is_empty() { Sheet::Empty } else { sheet(pixels) })
                .collect()
        }
        match self.0.tint {
            Some(color) => sheets(self.pixels(strips, control), |coverage| Sheet::Tinted { color, coverage }),
            None => sheets(self.pixels(strips, control), Sheet::Colored),
        }
    }

    fn bytes_per_pixel(&self) -> usize {
        if self.0.tint.is_some() { 1 } else { 8 }
    }
}

/// One worker's strips.
struct Board<P> {
    strips: Vec<Region>,
    pixels: Vec<Vec<P>>,
    area: Bounds,
    /// For each strip of the whole picture down to the last of these, how many of these lie above it.
    above: Vec<usize>,
}

impl<P: Pixel> Board<P> {
    fn new(strips: Vec<Region>) -> Self {
        let (first, last) = (strips[0], strips[strips.len() - 1]);
        let (xmax, ymax) = ((first.x + first.width).into(), (last.y + last.height).into());
        let above = |number| strips.partition_point(|strip| strip.y / STRIP_ROWS < number);
        Self {
            pixels: vec![Vec::new(); strips.len()],
            area: Bounds { xmin: first.x.into(), ymin: first.y.into(), xmax, ymax },
            above: (0..last.y / STRIP_ROWS + 2).map(above).collect(),
            strips,
        }
    }

    /// The strips that hold rows from `top` to `bottom`.
    #[inline]
    fn between(&self, top: f64, bottom: f64) -> std::ops::Range<usize> {
        let above = |number: u32| self.above[(number as usize).min(self.above.len() - 1)];
        above(top as u32 / STRIP_ROWS)..above(bottom as u32 / STRIP_ROWS + 1)
    }

    #[inline]
    fn strip(&mut self, number: usize) -> (Region, &mut [P]) {
        let (strip, pixels) = (self.strips[number], &mut self.pixels[number]);
        if pixels.is_empty() {
            *pixels = vec![P::default(); strip.area()];
        }
        (strip, pixels)
    }
}

impl<P: Pixel> Surface for Board<P> {
    #[inline]
    fn shows(&self, area: Bounds) -> bool {
        area.meets(self.area) && !self.between(area.ymin, area.ymax).is_empty()
    }

    #[inline]
    fn stroke(&mut self, stroke: &Stroke) {
        let area = Bounds::around([stroke.from, stroke.to]).grown(stroke.width / 2.0 + 0.5);
        let color = ink::packed(stroke.color);
        for number in self.between(area.ymin, area.ymax) {
            let (strip, pixels) = self.strip(number);
            raster::capsule(stroke, area, strip, |place, level| pixels[place].stroke(level, color));
        }
    }

    fn fill(&mut self, corners: &[Complex], color: Rgba) {
        let (area, color) = (Bounds::around(corners.iter().copied()), ink::packed(color));
        for number in self.between(area.ymin, area.ymax) {
            let (strip, pixels) = self.strip(number);
            raster::polygon(corners, strip, |place, level| pixels[place].fill(level, color));
        }
    }
}
