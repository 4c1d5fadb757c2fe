//! A word as lines and polygons.

use super::compass::Compass;
use super::effect::Effects;
use super::turtle::{Pen, Turtle};
use super::word::{Reader, Word};
use crate::geometry::random::Key;
use crate::ir::Complex;
use crate::ir::lsystem::{Action, SymbolId};

pub struct Path {
    pub word: Word,
    jitter: f64,
    effects: Effects,
}

#[derive(Clone, Copy, Debug)]
pub struct Segment {
    pub from: Complex,
    pub to: Complex,
    pub pen: Pen,
    /// Open brackets.
    pub depth: u32,
    /// How many segments come before it.
    pub number: u64,
}

/// How to draw a part of the word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Detail {
    Skip,
    /// As one segment, from the first point that it draws to the last.
    Chord,
    Full,
}

/// A part of the word that is about to be drawn.
#[derive(Clone, Copy, Debug)]
pub struct Part {
    /// It lies in this disk.
    pub center: Complex,
    pub radius: f64,
    pub restyles: bool,
    pub branches: bool,
}

pub trait Canvas {
    /// Whatever the answer, the rest of the word is drawn in just the same place.
    fn detail(&mut self, _part: Part) -> Detail {
        Detail::Full
    }

    fn line(&mut self, segment: &Segment);

    /// `style` has the pen at the polygon's end. Lines drawn inside its braces come after it.
    fn polygon(&mut self, _corners: &[Complex], _style: &Segment) {}

    fn has_stopped(&self) -> bool {
        false
    }
}

impl Path {
    pub fn new(word: Word, jitter: f64) -> Self {
        let effects = match jitter == 0.0 && word.stored.is_none() {
            true => Effects::new(&word.system, &word.rules, word.generations),
            false => Effects::none(),
        };
        Self { word, jitter, effects }
    }

    /// Whether every part can be passed over without being read.
    pub fn can_skip(&self) -> bool {
        let Word { rules, generations, .. } = &self.word;
        let is_known = |&symbol: &SymbolId| {
            rules.by_symbol[symbol].is_empty() || self.effects.get(symbol, *generations).is_some()
        };
        *generations > 0 && rules.axiom.iter().all(is_known)
    }

    pub fn draw(&self, canvas: &mut impl Canvas) {
        let system = &self.word.system;
        self.word.read(&mut Walker {
            path: self,
            canvas,
            actions: system.symbols.iter().map(|symbol| symbol.action).collect(),
            compass: Compass::new(system.heading, system.angle),
            turtle: Turtle::new(Pen { width: 1.0, index: if system.paletted { 15.0 } else { 0.0 } }),
            saved: Vec::new(),
            entered: Vec::new(),
            polygons: Vec::new(),
            outlines: Vec::new(),
            segments: 0,
            steps: 0,
            jitter_key: self.word.key.at(u64::MAX),
        });
    }
}

struct Walker<'a, C> {
    path: &'a Path,
    canvas: &'a mut C,
    actions: Vec<Action>,
    compass: Compass,
    turtle: Turtle,
    saved: Vec<Turtle>,
    /// The turtle at the start of each part with a known effect that is being read.
    entered: Vec<Turtle>,
    polygons: Vec<Polygon>,
    /// Lines that wait for the open polygons, which must not paint over them.
    outlines: Vec<Segment>,
    segments: u64,
    steps: u64,
    jitter_key: Key,
}

struct Polygon {
    corners: Vec<Complex>,
    /// Until a `.` marks a corner, every place that the turtle steps to is one.
    is_marked: bool,
}

impl<C: Canvas> Walker<'_, C> {
    #[inline]
    fn segment(&self, from: Complex, to: Complex) -> Segment {
        Segment { from, to, pen: self.turtle.pen, depth: self.saved.len() as u32, number: self.segments }
    }

    #[inline(always)]
    fn step(&mut self, action: Action, mut amount: Option<f64>) {
        if self.path.jitter != 0.0 {
            let chance = 2.0 * self.jitter_key.at(self.steps).fraction() - 1.0;
            amount = Some(amount.unwrap_or(1.0) * (1.0 + self.path.jitter * chance));
            self.steps += 1;
        }
        let from = self.turtle.at.point();
        self.turtle.act(action, amount, &mut self.compass);
        let segment = self.segment(from, self.turtle.at.point());
        let draws = matches!(action, Action::Draw | Action::FreeDraw);
        self.segments += u64::from(draws);
        match self.polygons.last_mut() {
            Some(polygon) => {
                polygon.corners.extend((!polygon.is_marked).then_some(segment.to));
                self.outlines.extend(draws.then_some(segment));
            }
            None if draws => self.canvas.line(&segment),
            None => {}
        }
    }

    fn shape_polygon(&mut self, action: Action) {
        let here = self.turtle.at.point();
        match (action, self.polygons.last_mut()) {
            (Action::OpenPolygon, _) => self.polygons.push(Polygon { corners: vec![here], is_marked: false }),
            (Action::Vertex, Some(polygon)) if polygon.is_marked => polygon.corners.push(here),
            (Action::Vertex, Some(polygon)) => *polygon = Polygon { corners: vec![here], is_marked: true },
            (Action::ClosePolygon, Some(polygon)) => {
                let corners = std::mem::take(&mut polygon.corners);
                self.polygons.pop();
                if corners.len() > 2 {
                    self.canvas.polygon(&corners, &self.segment(here, here));
                }
                if self.polygons.is_empty() {
                    self.outlines.drain(..).for_each(|segment| self.canvas.line(&segment));
                }
            }
            _ => {}
        }
    }
}

impl<C: Canvas> Reader for Walker<'_, C> {
    #[inline(always)]
    fn module(&mut self, symbol: SymbolId, arguments: &[f64]) {
        let (action, amount) = (self.actions[symbol], arguments.first().copied());
        match action {
            Action::Nothing => {}
            Action::Draw | Action::Move | Action::FreeDraw | Action::FreeMove => self.step(action, amount),
            Action::Save => self.saved.push(self.turtle),
            Action::Restore => self.turtle = self.saved.pop().unwrap_or(self.turtle),
            Action::OpenPolygon | Action::Vertex | Action::ClosePolygon => self.shape_polygon(action),
            _ => self.turtle.act(action, amount, &mut self.compass),
        }
    }

    #[inline]
    fn enter(&mut self, symbol: SymbolId, generations: u32) -> bool {
        let Some(effect) = self.path.effects.get(symbol, generations) else { return true };
        let detail = match effect {
            _ if !self.polygons.is_empty() => Detail::Full,
            _ if effect.segments == 0.0 => Detail::Skip,
            _ => self.canvas.detail(Part {
                center: self.turtle.at.point(),
                radius: effect.radius * self.turtle.step.abs(),
                restyles: effect.restyles,
                branches: effect.branches,
            }),
        };
        if detail == Detail::Full {
            self.entered.push(self.turtle);
            return true;
        }
        if detail == Detail::Chord {
            let [from, to] =
                [effect.first, effect.last].map(|end| self.turtle.reached(end, &mut self.compass).point());
            self.canvas.line(&self.segment(from, to));
        }
        self.turtle.follow(&effect.end, &mut self.compass);
        self.segments += effect.segments as u64;
        false
    }

    /// A part that was read ends by the same arithmetic as one that was skipped, to the last bit.
    #[inline]
    fn leave(&mut self, symbol: SymbolId, generations: u32) {
        if let Some(effect) = self.path.effects.get(symbol, generations) {
            self.turtle = self.entered.pop().unwrap_or(self.turtle);
            self.turtle.follow(&effect.end, &mut self.compass);
        }
    }

    #[inline]
    fn has_stopped(&self) -> bool {
        self.canvas.has_stopped()
    }
}
