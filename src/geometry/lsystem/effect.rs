//! What all that a symbol grows into does to the turtle, so that it need not be read to be passed over.

use super::compass::Compass;
use super::rules::Rules;
use super::turtle::{Offset, Pen, Turtle};
use crate::geometry::length;
use crate::ir::lsystem::{Action, LSystem, SymbolId};

/// The most effects kept for one system.
const KEPT: usize = 100_000;

/// Of a word read by a new turtle that faces along +x.
#[derive(Clone, Copy, Debug)]
pub struct Effect {
    pub end: Turtle,
    pub segments: f64,
    /// Nothing is drawn further than this from the start.
    pub radius: f64,
    /// Where the first segment starts and the last one ends.
    pub first: Offset,
    pub last: Offset,
    /// It changes the pen on the way.
    pub restyles: bool,
    /// It draws inside brackets.
    pub branches: bool,
}

/// By symbol and number of generations. A symbol has none if chance, parameters or polygons have a part in it.
pub struct Effects {
    /// Each symbol's place in a row of the table.
    columns: Vec<usize>,
    /// A row for each generation, from 1.
    table: Vec<Vec<Option<Effect>>>,
}

impl Effects {
    pub fn none() -> Self {
        Self { columns: Vec::new(), table: Vec::new() }
    }

    pub fn new(system: &LSystem, rules: &Rules, generations: u32) -> Self {
        let fixed: Vec<_> =
            (0..system.symbols.len()).filter_map(|symbol| Some((symbol, rules.fixed(symbol)?))).collect();
        let mut effects = Self { columns: vec![usize::MAX; system.symbols.len()], table: Vec::new() };
        for (column, (symbol, _)) in fixed.iter().enumerate() {
            effects.columns[*symbol] = column;
        }
        let mut compass = Compass::new(0.0, system.angle);
        for below in 0..generations.min((KEPT / fixed.len().max(1)) as u32) {
            let row = fixed
                .iter()
                .map(|(_, word)| effects.of_word(system, rules, *word, below, &mut compass))
                .collect();
            effects.table.push(row);
        }
        effects
    }

    #[inline]
    pub fn get(&self, symbol: SymbolId, generations: u32) -> Option<&Effect> {
        self.table.get(generations as usize - 1)?.get(self.columns[symbol])?.as_ref()
    }

    /// Of what a word, given with its arguments, becomes in `generations`.
    pub fn of_word(
        &self,
        system: &LSystem,
        rules: &Rules,
        (symbols, mut arguments): (&[SymbolId], &[f64]),
        generations: u32,
        compass: &mut Compass,
    ) -> Option<Effect> {
        let mut turtle = Turtle::new(Pen { width: f64::NAN, index: f64::NAN });
        let (first, last) = Default::default();
        let mut effect =
            Effect { end: turtle, segments: 0.0, radius: 0.0, first, last, restyles: false, branches: false };
        let mut saved = Vec::new();
        for &symbol in symbols {
            let own = arguments.split_off(..system.symbols[symbol].parameters)?;
            let (before, action) = (turtle, system.symbols[symbol].action);
            if generations > 0 && !rules.by_symbol[symbol].is_empty() {
                let part = self.get(symbol, generations)?;
                turtle.follow(&part.end, compass);
                effect.restyles |= part.restyles;
                let ends = [part.first, part.last].map(|offset| before.reached(offset, compass));
                let radius = distance(before.at) + before.step.abs() * part.radius;
                effect.add(part.segments, ends, radius, part.branches || !saved.is_empty());
                continue;
            }
            let unknown_index = turtle.pen.index.is_nan();
            turtle.act(action, own.first().copied(), compass);
            match action {
                Action::Draw | Action::FreeDraw => {
                    let radius = distance(before.at).max(distance(turtle.at));
                    effect.add(1.0, [before.at, turtle.at], radius, !saved.is_empty());
                }
                Action::Save => saved.push(turtle),
                Action::Restore => turtle = saved.pop()?,
                Action::OpenPolygon | Action::Vertex | Action::ClosePolygon => return None,
                // These do not do the mirror image of themselves, or depend on the pen that they find.
                Action::Turns(_) if system.has_action(Action::Mirror) => return None,
                Action::RaiseIndex(_) | Action::LowerIndex(_) if unknown_index && saved.is_empty() => {
                    return None;
                }
                Action::Width
                | Action::Index
                | Action::SetIndex(_)
                | Action::RaiseIndex(_)
                | Action::LowerIndex(_) => {
                    effect.restyles = true;
                }
                _ => {}
            }
        }
        (effect.radius + distance(turtle.at)).is_finite().then_some(Effect { end: turtle, ..effect })
    }
}

impl Effect {
    fn add(&mut self, segments: f64, [first, last]: [Offset; 2], radius: f64, branches: bool) {
        if segments > 0.0 {
            if self.segments == 0.0 {
                self.first = first;
            }
            self.segments += segments;
            self.last = last;
            self.radius = self.radius.max(radius);
            self.branches |= branches;
        }
    }
}

/// The furthest that it can lead, however its parts are turned.
fn distance(offset: Offset) -> f64 {
    length(offset.stepped) + length(offset.free)
}
