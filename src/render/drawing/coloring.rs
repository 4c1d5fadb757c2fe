//! The colours of an attractor's pixels.

use super::ink::{self, Rgba};
use crate::ir::ifs::Attractor;
use crate::ir::{Scene, Var};
use crate::kernel::{Backend, Function};
use crate::render::{Frame, Region, Sheet};

pub struct Coloring {
    source: Source,
    frame: Frame,
    pub uses_row: bool,
    pub uses_density: bool,
}

enum Source {
    Plain(Rgba),
    Table(Vec<Rgba>),
    Formula(Box<Function>),
}

impl Coloring {
    pub fn new(scene: &Scene, layer: &Attractor, frame: &Frame, backend: Backend) -> Self {
        let graph = &scene.graph;
        let source = match (layer.color, &layer.ifs.colors) {
            (Some(color), _) => match ink::constant(graph, color) {
                Some(color) => Source::Plain(color),
                None => Source::Formula(Box::new(Function::new(
                    graph,
                    &[Var::Z, Var::Row, Var::Density],
                    &color.0,
                    backend,
                ))),
            },
            (None, Some(colors)) => Source::Table(colors.iter().copied().map(ink::clamped).collect()),
            (None, None) => Source::Plain(ink::plain(&scene.image)),
        };
        let used = layer.color.map_or(Vec::new(), |color| graph.variables(&color.0));
        let uses_row = used.contains(&Var::Row) || matches!(source, Source::Table(_));
        Self { source, frame: *frame, uses_row, uses_density: used.contains(&Var::Density) }
    }

    pub fn is_plain(&self) -> bool {
        matches!(self.source, Source::Plain(_))
    }

    /// `facts` gives the row, from 0, and the density of a covered pixel, by its place in the region.
    pub fn sheet(&self, region: Region, coverage: Vec<u8>, facts: impl Fn(usize) -> (usize, f64)) -> Sheet {
        if coverage.chunks(256).all(|run| run.iter().fold(0, |any, level| any | level) == 0) {
            return Sheet::Empty;
        }
        let mut pixels = vec![[0; 4]; if self.is_plain() { 0 } else { coverage.len() }];
        let mut paint = |place: usize, [red, green, blue, alpha]: Rgba| {
            pixels[place] = ink::packed([red, green, blue, alpha * f64::from(coverage[place]) / 255.0]);
        };
        let mut covered = (0..coverage.len()).filter(|&place| coverage[place] > 0);
        match &self.source {
            Source::Plain(color) => return Sheet::Tinted { color: *color, coverage },
            Source::Table(colors) => covered.for_each(|place| paint(place, colors[facts(place).0])),
            Source::Formula(function) => {
                const LANES: usize = 512;
                let (mut scratch, width) = (function.scratch(), region.width as usize);
                let (mut inputs, mut outputs) = ([[0.0; LANES]; 4], [[0.0; LANES]; 4]);
                loop {
                    let places: Vec<_> = covered.by_ref().take(LANES).collect();
                    if places.is_empty() {
                        break;
                    }
                    for (lane, &place) in places.iter().enumerate() {
                        let (u, v) = (region.x as usize + place % width, region.y as usize + place / width);
                        let (z, (row, density)) =
                            (self.frame.to_plane(u as f64 + 0.5, v as f64 + 0.5), facts(place));
                        for (column, value) in inputs.iter_mut().zip([z.re, z.im, (row + 1) as f64, density])
                        {
                            column[lane] = value;
                        }
                    }
                    let columns = inputs.each_ref().map(|column| &column[..places.len()]);
                    function.call(
                        &mut scratch,
                        &columns,
                        &mut outputs.each_mut().map(|column| &mut column[..places.len()]),
                    );
                    for (lane, &place) in places.iter().enumerate() {
                        paint(place, ink::clamped(outputs.each_ref().map(|column| column[lane])));
                    }
                }
            }
        }
        Sheet::Colored(pixels)
    }
}

/// Turns the amount in a pixel into `density`.
#[derive(Clone, Copy, Debug)]
pub struct DensityScale {
    unit: f64,
    top: f64,
}

impl DensityScale {
    /// From a sample of pixels. The scale is logarithmic from about `unit` up, or else from the faint end
    /// of the sample. The densest thousandth, which may be denser without limit, is all 1.
    pub fn of(mut amounts: Vec<f64>, unit: Option<f64>) -> Self {
        amounts.retain(|&amount| amount > 0.0);
        amounts.sort_unstable_by(f64::total_cmp);
        let at = |thousandths: usize| amounts.get(amounts.len() * thousandths / 1000).copied().unwrap_or(1.0);
        let unit = unit.unwrap_or_else(|| at(20).min(at(999) / 16.0));
        Self { unit, top: libm::log1p(at(999) / unit) }
    }

    pub fn density(self, amount: f64) -> f64 {
        (libm::log1p(amount / self.unit) / self.top).min(1.0)
    }
}
