//! An L-system as coloured strokes and fills in the picture's coordinates, for pixels and for SVG alike.

use super::ink::{self, Rgba};
use crate::diagnostic::Diagnostic;
use crate::geometry::lsystem::{Canvas, Detail, Part, Path, Segment};
use crate::geometry::{Bounds, length};
use crate::ir::ifs::Affine;
use crate::ir::lsystem::{Action, Curve};
use crate::ir::{Color, Complex, Expr, Layer, Scene, Var};
use crate::kernel::{Backend, Function, Scratch};
use crate::render::{Control, Frame};

/// The widest that a line of varying width gets, in pixels.
const WIDEST: f64 = 2048.0;
/// A part of the curve that stays within this many pixels of its start may be drawn as one stroke.
const SPECK: f64 = 0.125;
/// Where the style changes along a segment, it is drawn in pieces of at most this many pixels.
const PIECE: f64 = 4.0;
const BATCH: usize = 256;
const INPUTS: [Var; 4] = [Var::Z, Var::T, Var::Depth, Var::Index];

/// A line with round ends.
#[derive(Clone, Copy, Debug)]
pub struct Stroke {
    pub from: Complex,
    pub to: Complex,
    pub width: f64,
    pub color: Rgba,
}

pub trait Surface {
    /// Whether anything in this area would show.
    fn shows(&self, area: Bounds) -> bool;
    fn stroke(&mut self, stroke: &Stroke);
    /// By the non-zero rule.
    fn fill(&mut self, corners: &[Complex], color: Rgba);
}

pub struct Plot {
    path: Path,
    to_picture: Affine,
    picture: Bounds,
    stroke: Paint,
    fill: Paint,
    width: Width,
    /// How far from its segment a stroke may show, in pixels.
    reach: f64,
    /// Which of [`INPUTS`] the strokes depend on.
    used: Vec<Var>,
    /// 0 unless `t` is used.
    segments: f64,
    /// The one colour of everything, if there is just one.
    pub tint: Option<Rgba>,
}

enum Paint {
    Plain(Rgba),
    /// With this colour for ink.
    Vga(Rgba),
    Formula(Box<Function>),
}

enum Width {
    Fixed(f64),
    Formula(Box<Function>),
}

impl Plot {
    pub fn new(
        scene: &Scene,
        layer: &Layer,
        curve: &Curve,
        frame: &Frame,
        backend: Backend,
        control: &Control,
    ) -> Result<Plot, Diagnostic> {
        let (graph, system, path) = (&scene.graph, &curve.system, super::path(scene, layer, curve)?);
        let sets_index =
            |action| matches!(action, Action::SetIndex(_) | Action::RaiseIndex(_) | Action::LowerIndex(_));
        let is_paletted = system.paletted && system.symbols.iter().any(|symbol| sets_index(symbol.action));
        let paint = |color: Option<Color>| match color.map(|color| (color, ink::constant(graph, color))) {
            None if is_paletted => Paint::Vga(ink::plain(&scene.image)),
            None => Paint::Plain(ink::plain(&scene.image)),
            Some((_, Some(constant))) => Paint::Plain(constant),
            Some((color, None)) => Paint::Formula(Box::new(Function::new(graph, &INPUTS, &color.0, backend))),
        };
        let (stroke, fill) = (paint(curve.stroke), paint(curve.fill.or(curve.stroke)));
        let width = match curve.width {
            Some(width) if !graph.is_constant(width) => {
                Width::Formula(Box::new(Function::new(graph, &INPUTS, &[width], backend)))
            }
            width => Width::Fixed(width.map_or(1.0, |width| graph.value(width).re)),
        };
        let formulas: Vec<Expr> = curve.stroke.iter().flat_map(|color| color.0).chain(curve.width).collect();
        let used = graph.variables(&formulas);
        let uses_t = used.contains(&Var::T)
            || curve.fill.is_some_and(|fill| graph.variables(&fill.0).contains(&Var::T));
        let tint = match (&stroke, &fill) {
            (Paint::Plain(stroke), _) if !system.has_action(Action::OpenPolygon) => Some(*stroke),
            (Paint::Plain(stroke), Paint::Plain(fill)) if stroke == fill && fill[3] == 1.0 => Some(*stroke),
            _ => None,
        };
        let mut plot = Plot {
            segments: if uses_t { path.word.size().segments.max(1.0) } else { 0.0 },
            to_picture: super::to_picture(frame),
            picture: Bounds::sized(frame.width.into(), frame.height.into()),
            reach: WIDEST / 2.0,
            path,
            stroke,
            fill,
            width,
            used,
            tint,
        };
        plot.reach = 1.0
            + match plot.width {
                Width::Fixed(width) if !system.has_action(Action::Width) => width / 2.0,
                _ => plot.widest(control) / 2.0,
            };
        Ok(plot)
    }

    /// Whether drawing a small part of the picture takes little time.
    pub fn can_skip(&self) -> bool {
        self.path.can_skip()
    }

    pub fn draw(&self, surface: &mut impl Surface, control: &Control) {
        let functions = [self.stroke.function(), self.fill.function(), self.width.function()];
        let mut plotter = Plotter {
            plot: self,
            surface,
            control,
            scale: self.to_picture.stretch(),
            is_gradual: self.used.contains(&Var::Z) || self.used.contains(&Var::T),
            scratches: functions.map(|function| function.map(Function::scratch)),
            waiting: Vec::new(),
            inputs: Default::default(),
        };
        self.path.draw(&mut plotter);
        plotter.flush();
    }

    fn widest(&self, control: &Control) -> f64 {
        struct Widest(f64, Bounds);
        impl Surface for Widest {
            fn shows(&self, area: Bounds) -> bool {
                area.meets(self.1)
            }
            fn stroke(&mut self, stroke: &Stroke) {
                self.0 = self.0.max(stroke.width);
            }
            fn fill(&mut self, _: &[Complex], _: Rgba) {}
        }
        let mut widest = Widest(0.0, self.picture);
        self.draw(&mut widest, control);
        widest.0
    }
}

impl Paint {
    fn function(&self) -> Option<&Function> {
        if let Paint::Formula(function) = self { Some(function) } else { None }
    }

    /// A formula's colour is put in later.
    #[inline]
    fn simple(&self, index: f64) -> Rgba {
        match *self {
            Paint::Plain(color) => color,
            Paint::Vga(plain) => ink::vga(index as u8, plain),
            Paint::Formula(_) => [0.0; 4],
        }
    }
}

impl Width {
    fn function(&self) -> Option<&Function> {
        if let Width::Formula(function) = self { Some(function) } else { None }
    }
}

struct Plotter<'a, S> {
    plot: &'a Plot,
    surface: &'a mut S,
    control: &'a Control,
    /// Pixels in a step, at most.
    scale: f64,
    is_gradual: bool,
    /// For the stroke, the fill and the width.
    scratches: [Option<Scratch>; 3],
    /// Strokes whose formulas are yet to be worked out, and the columns of their inputs.
    waiting: Vec<Stroke>,
    inputs: [Vec<f64>; 5],
}

impl<S: Surface> Plotter<'_, S> {
    fn inputs(&self, segment: &Segment, along: f64) -> [f64; 5] {
        let z = segment.from + (segment.to - segment.from) * along;
        let t = (segment.number as f64 + along) / self.plot.segments.max(1.0);
        [z.re, z.im, t.min(1.0), segment.depth.into(), segment.pen.index]
    }

    /// Queues a stroke in the style that a segment has at this fraction of its way.
    fn queue(&mut self, stroke: Stroke, segment: &Segment, along: f64) {
        for (value, column) in self.inputs(segment, along).into_iter().zip(&mut self.inputs) {
            column.push(value);
        }
        self.waiting.push(stroke);
        if self.waiting.len() == BATCH {
            self.flush();
        }
    }

    fn flush(&mut self) {
        let count = self.waiting.len();
        if count == 0 {
            return;
        }
        let (inputs, mut outputs) = (self.inputs.each_ref().map(Vec::as_slice), [[0.0; BATCH]; 4]);
        let [stroke_scratch, _, width_scratch] = &mut self.scratches;
        if let (Some(function), Some(scratch)) = (self.plot.stroke.function(), stroke_scratch) {
            function.call(scratch, &inputs, &mut outputs.each_mut().map(|column| &mut column[..count]));
            for (lane, stroke) in self.waiting.iter_mut().enumerate() {
                stroke.color = ink::clamped(outputs.each_ref().map(|column| column[lane]));
            }
        }
        if let (Some(function), Some(scratch)) = (self.plot.width.function(), width_scratch) {
            function.call(scratch, &inputs, &mut [&mut outputs[0][..count]]);
            for (stroke, width) in self.waiting.iter_mut().zip(outputs[0]) {
                stroke.width = (stroke.width * width).clamp(0.0, WIDEST);
            }
        }
        self.waiting
            .drain(..)
            .filter(|stroke| stroke.width > 0.0)
            .for_each(|stroke| self.surface.stroke(&stroke));
        self.inputs.iter_mut().for_each(Vec::clear);
    }

    fn queue_pieces(&mut self, stroke: Stroke, segment: &Segment) {
        let Stroke { from, to, .. } = stroke;
        let pieces = libm::ceil(length(to - from) / PIECE).clamp(1.0, 1e15);
        let Some((enter, leave)) = self.plot.picture.grown(self.plot.reach).clip(from, to) else { return };
        for piece in (enter * pieces) as u64..((leave * pieces) as u64 + 1).min(pieces as u64) {
            let [start, middle, end] = [0.0, 0.5, 1.0].map(|part| (piece as f64 + part) / pieces);
            let (from, to) = (from + (to - from) * start, from + (to - from) * end);
            if self.surface.shows(Bounds::around([from, to]).grown(self.plot.reach)) {
                self.queue(Stroke { from, to, ..stroke }, segment, middle);
            }
        }
    }
}

impl<S: Surface> Canvas for Plotter<'_, S> {
    #[inline]
    fn detail(&mut self, part: Part) -> Detail {
        let (plot, radius) = (self.plot, part.radius * self.scale);
        let center = plot.to_picture.apply(part.center);
        if !self.surface.shows(Bounds::around([center]).grown(radius + plot.reach)) {
            return Detail::Skip;
        }
        let is_uniform = || !(part.restyles || part.branches && plot.used.contains(&Var::Depth));
        if radius < SPECK && is_uniform() { Detail::Chord } else { Detail::Full }
    }

    #[inline]
    fn line(&mut self, segment: &Segment) {
        let plot = self.plot;
        let (from, to) = (plot.to_picture.apply(segment.from), plot.to_picture.apply(segment.to));
        if !(self.surface.shows(Bounds::around([from, to]).grown(plot.reach))
            && (to - from).norm_sqr() < 1e300)
        {
            return;
        }
        let width = match plot.width {
            Width::Fixed(width) => (width * segment.pen.width).clamp(0.0, WIDEST.max(width)),
            Width::Formula(_) => segment.pen.width,
        };
        let stroke = Stroke { from, to, width, color: plot.stroke.simple(segment.pen.index) };
        if self.is_gradual {
            self.queue_pieces(stroke, segment);
        } else if !plot.used.is_empty() {
            self.queue(stroke, segment, 0.5);
        } else if width > 0.0 {
            self.surface.stroke(&stroke);
        }
    }

    fn polygon(&mut self, corners: &[Complex], style: &Segment) {
        let placed: Vec<_> = corners.iter().map(|&corner| self.plot.to_picture.apply(corner)).collect();
        if !self.surface.shows(Bounds::around(placed.iter().copied()))
            || !placed.iter().all(|corner| corner.is_finite())
        {
            return;
        }
        self.flush();
        let center = Bounds::around(corners.iter().copied()).center();
        let inputs = self.inputs(&Segment { from: center, to: center, ..*style }, 0.0);
        let mut color = self.plot.fill.simple(style.pen.index);
        if let (Some(function), Some(scratch)) = (self.plot.fill.function(), &mut self.scratches[1]) {
            function.call_one(scratch, &inputs, &mut color);
        }
        self.surface.fill(&placed, ink::clamped(color));
    }

    #[inline]
    fn has_stopped(&self) -> bool {
        self.control.is_cancelled()
    }
}
