//! Fractal dimensions: by self-similarity, and by counting boxes.

use std::sync::Arc;

use super::ifs::Exact;
use super::ifs::chaos::Game;
use super::lsystem::{Canvas, Path, Segment, Word, size};
use super::mask::Tracer;
use super::{Bounds, Grid, length};
use crate::ir::ifs::{Affine, Ifs, Maps};
use crate::ir::lsystem::{Action, LSystem};
use crate::ir::{Complex, Graph};
use crate::kernel::Backend;

/// Boxes along the longer side. Sizes that do not divide each other even out a figure's own period.
const BOXES: [usize; 9] = [64, 91, 128, 181, 256, 362, 512, 724, 1024];
/// The most symbols of a later generation that is read to measure its limit.
const SYMBOLS: u64 = 3_000_000;

/// The `D` at which the ratios' `D`th powers add up to 1, if all the maps are similarities that contract.
pub fn similarity_of_attractor(ifs: &Ifs) -> Option<f64> {
    let Maps::Plane(maps) = &ifs.maps else { return None };
    let used = maps.iter().zip(&ifs.weights).filter(|(_, weight)| **weight > 0.0);
    // Tables are often typed to three places.
    let ratio = |(most, least): (f64, f64)| {
        (most - least <= 2e-3 * most && most < 1.0).then_some((most + least) / 2.0)
    };
    let ratios: Vec<f64> = used.map(|(map, _)| ratio(map.stretches())).collect::<Option<_>>()?;
    balance(&ratios, &[1.0])
}

/// From how the number of segments grows against the size, where both settle to a steady factor.
pub fn similarity_of_curve(graph: &Graph, system: &LSystem) -> Option<f64> {
    if system.has_contexts() || system.rules.iter().any(|rule| rule.weight.is_some()) {
        return None;
    }
    // A polygon's outline grows as it would without the fill.
    let mut outline = LSystem::clone(system);
    for symbol in &mut outline.symbols {
        if matches!(symbol.action, Action::OpenPolygon | Action::Vertex | Action::ClosePolygon) {
            symbol.action = Action::Nothing;
        }
    }
    let system = &Arc::new(outline);
    let sets_steps = |action| matches!(action, Action::Draw | Action::FreeDraw);
    let has_unequal_steps = system.symbols.iter().any(|symbol| {
        matches!(symbol.action, Action::Scale(_)) || (sets_steps(symbol.action) && symbol.parameters > 0)
    });
    let (earlier, later) = if has_unequal_steps {
        let [first, second, third] =
            [1, 2, 3].map(|generations| relative_lengths(graph, system, generations));
        (balance(second.as_ref()?, &first?)?, balance(&third?, &second?)?)
    } else {
        // Twelve generations hold a whole number of any short period.
        let growth = Word::new(graph, system, 0, 0).ok()?.growth([48, 60, 72])?;
        let between = |(segments, radius): (f64, f64), (more, larger): (f64, f64)| {
            libm::log(more / segments) / libm::log(larger / radius)
        };
        (between(growth[0], growth[1]), between(growth[1], growth[2]))
    };
    ((earlier - later).abs() < 1e-5).then_some(later)
}

/// The segments' lengths, as shares of the distance from the start to the end of the curve; unless it is
/// closed.
fn relative_lengths(graph: &Graph, system: &Arc<LSystem>, generations: u32) -> Option<Vec<f64>> {
    struct Lengths(Vec<f64>, Complex);
    impl Canvas for Lengths {
        fn line(&mut self, segment: &Segment) {
            self.0.push(length(segment.to - segment.from));
            self.1 = if segment.depth == 0 { segment.to } else { self.1 };
        }
    }
    let word = Word::new(graph, system, generations, 0).ok()?;
    word.count(200_000)?;
    let mut lengths = Lengths(Vec::new(), Complex::default());
    Path::new(word, 0.0).draw(&mut lengths);
    let Lengths(lengths, end) = lengths;
    let whole = if length(end) > 1e-6 * lengths.first()? { length(end) } else { 1.0 };
    Some(lengths.iter().map(|length| length / whole).collect())
}

/// The power at which the finer lengths add up to as much as the coarser ones.
fn balance(finer: &[f64], coarser: &[f64]) -> Option<f64> {
    let total = |lengths: &[f64], power| lengths.iter().map(|&length| libm::pow(length, power)).sum::<f64>();
    let is_too_low = |power| total(finer, power) > total(coarser, power);
    let (mut low, mut high) = (0.0, 64.0);
    if is_too_low(high) {
        return None;
    }
    for _ in 0..56 {
        let middle = (low + high) / 2.0;
        *(if is_too_low(middle) { &mut low } else { &mut high }) = middle;
    }
    Some(low)
}

pub fn box_of_attractor(graph: &Graph, ifs: &Ifs) -> Option<f64> {
    if let Some(exact) = Exact::of(ifs) {
        return count_boxes(exact.bounds(), &BOXES, |to_boxes, grid| exact.cover(to_boxes, 0.25, grid));
    }
    let (game, mut points, count) = (Game::new(graph, ifs, 0, Backend::best()), Vec::new(), 1 << 20);
    (0..Game::rounds(count)).for_each(|round| game.play(round, count, |point, _| points.push(point)));
    // Smaller boxes than these would count the points and not the attractor.
    count_boxes(Bounds::around(game.sample()), &BOXES[..5], |to_boxes, grid| {
        points.iter().for_each(|&point| _ = grid.mark_point(to_boxes.apply(point)));
    })
}

/// Of the shape that the generations tend to, since any one of them is only a line.
pub fn box_of_curve(graph: &Graph, system: &Arc<LSystem>, generations: u32, seed: u64) -> Option<f64> {
    let has_conditions = system.has_contexts() || system.rules.iter().any(|rule| rule.condition.is_some());
    let generations = if has_conditions { generations } else { size::last_within(system, 40, SYMBOLS) };
    let path = Path::new(Word::new(graph, system, generations, seed).ok()?, 0.0);
    let bounds = path.bounds().finite()?;

    struct Total(f64, f64);
    impl Canvas for Total {
        fn line(&mut self, segment: &Segment) {
            *self = Total(self.0 + length(segment.to - segment.from), self.1 + 1.0);
        }
    }
    let mut total = Total(0.0, 0.0);
    path.draw(&mut total);
    // Boxes smaller than a step would see lines. A word that has stopped growing is made of lines.
    let steps_across = bounds.longer_side() / (total.0 / total.1);
    let boxes = match total.1 > 1000.0 && steps_across < 2048.0 {
        true => BOXES.map(|boxes| ((boxes as f64 * steps_across / 2048.0) as usize).max(1)),
        false => BOXES,
    };
    count_boxes(bounds, &boxes, |to_boxes, grid| path.draw(&mut Tracer::new(grid, *to_boxes, &|| false)))
}

/// The slope of the logarithm of the boxes met against that of the boxes along a side.
fn count_boxes(bounds: Bounds, boxes: &[usize], mark: impl Fn(&Affine, &mut Grid)) -> Option<f64> {
    if bounds.finite()?.longer_side() == 0.0 {
        return Some(0.0);
    }
    let measure = |&across: &usize| {
        // A little smaller than the grid, so that the edges fall inside the outermost boxes.
        let scale = (across as f64 - 0.002) / bounds.longer_side();
        let shift = Complex::new(0.001, 0.001) - Complex::new(bounds.xmin, bounds.ymin) * scale;
        let mut grid = Grid::new(across, across);
        mark(&Affine::scaling(scale, shift), &mut grid);
        Complex::new(libm::log(across as f64), libm::log(grid.count() as f64))
    };
    let points: Vec<_> = boxes.iter().map(measure).collect();
    let mean = points.iter().sum::<Complex>() / points.len() as f64;
    let moments: Complex = points.iter().map(|point| (point - mean) * (point - mean).re).sum();
    Some(moments.im / moments.re).filter(|slope| slope.is_finite())
}
