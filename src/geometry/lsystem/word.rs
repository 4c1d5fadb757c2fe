//! The word of one generation, read from left to right without being kept.

use std::fmt::Write;
use std::sync::Arc;

use super::context::Stored;
use super::rules::{Rules, Workspace};
use super::size::{self, Size};
use crate::geometry::random::Key;
use crate::ir::Graph;
use crate::ir::lsystem::{LSystem, SymbolId};
use crate::limits::{STORED_SYMBOLS, STREAMED_SYMBOLS};

pub struct Word {
    pub(super) system: Arc<LSystem>,
    pub(super) rules: Rules,
    pub(super) generations: u32,
    pub(super) key: Key,
    /// A rule with a context needs its neighbours, so such a word is made whole.
    pub(super) stored: Option<Stored>,
    /// Known without reading the word, unless chance or conditions decide it.
    size: Option<Size>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum TooLong {
    /// It would have this many symbols; on average, if the rules have weights.
    Symbols(f64),
    /// It would take this many rewritings.
    Rewritings(f64),
    /// Rules with contexts or conditions went past [`STORED_SYMBOLS`].
    Stored,
}

pub(super) trait Reader {
    fn module(&mut self, symbol: SymbolId, arguments: &[f64]);

    /// Whether to read what a symbol becomes in `generations`. If so, `leave` follows that.
    fn enter(&mut self, _symbol: SymbolId, _generations: u32) -> bool {
        true
    }

    fn leave(&mut self, _symbol: SymbolId, _generations: u32) {}

    fn has_stopped(&self) -> bool {
        false
    }
}

impl Word {
    pub fn new(graph: &Graph, system: &Arc<LSystem>, generations: u32, seed: u64) -> Result<Word, TooLong> {
        let (rules, key) = (Rules::new(graph, system), Key::new(seed));
        let mut word = Word { system: system.clone(), rules, generations, key, stored: None, size: None };
        if system.has_contexts() {
            word.stored = Some(Stored::grow(system, &word.rules, generations, key).ok_or(TooLong::Stored)?);
            return Ok(word);
        }
        let forecast = size::forecast(system, generations);
        let most = STREAMED_SYMBOLS as f64;
        let is_within = forecast.size.symbols <= most && forecast.rewritings <= 2.0 * most;
        if system.rules.iter().any(|rule| rule.condition.is_some()) {
            // The forecast is only an upper bound, and conditions often end the growth early.
            if !is_within {
                word.size = Some(word.count(STORED_SYMBOLS).ok_or(TooLong::Stored)?);
            }
        } else if forecast.size.symbols > most {
            return Err(TooLong::Symbols(forecast.size.symbols));
        } else if !is_within {
            return Err(TooLong::Rewritings(forecast.rewritings));
        } else if system.rules.iter().all(|rule| rule.weight.is_none()) {
            word.size = Some(forecast.size);
        }
        Ok(word)
    }

    pub fn size(&self) -> Size {
        self.size.or_else(|| self.count(u64::MAX)).unwrap_or_default()
    }

    /// Its size, or `None` if finding it takes more than `allowed` symbols and rewritings.
    pub fn count(&self, allowed: u64) -> Option<Size> {
        struct Counter<'a>(&'a LSystem, Size, u64);
        impl Reader for Counter<'_> {
            fn module(&mut self, symbol: SymbolId, _: &[f64]) {
                self.1 = self.1.plus(Size::of(&self.0.symbols[symbol]), 1.0);
                self.2 = self.2.saturating_sub(1);
            }
            fn enter(&mut self, _: SymbolId, _: u32) -> bool {
                self.2 = self.2.saturating_sub(1);
                true
            }
            fn has_stopped(&self) -> bool {
                self.2 == 0
            }
        }
        if let Some(size) = self.size {
            return (size.symbols <= allowed as f64).then_some(size);
        }
        let mut counter = Counter(&self.system, Size::default(), allowed);
        self.read(&mut counter);
        (!counter.has_stopped()).then_some(counter.1)
    }

    /// As it would be written in a scene.
    pub fn text(&self) -> String {
        struct Printer<'a>(&'a LSystem, String);
        impl Reader for Printer<'_> {
            fn module(&mut self, symbol: SymbolId, arguments: &[f64]) {
                self.1 += &self.0.symbols[symbol].name;
                for (position, argument) in arguments.iter().enumerate() {
                    let _ = write!(self.1, "{}{}", if position == 0 { '(' } else { ',' }, argument + 0.0);
                }
                self.1.extend(arguments.first().map(|_| ')'));
            }
        }
        let mut printer = Printer(&self.system, String::new());
        self.read(&mut printer);
        printer.1
    }

    pub(super) fn read(&self, reader: &mut impl Reader) {
        let (rules, workspace) = (&self.rules, self.rules.workspace());
        if let Some(stored) = &self.stored {
            for position in 0..stored.len() {
                reader.module(stored.symbol(position), stored.arguments(position));
            }
            return;
        }
        let mut expansion =
            Expansion { word: self, reader, workspace, arguments: rules.axiom_arguments.clone() };
        expansion.read(&rules.axiom, 0, self.generations, self.key);
    }
}

struct Expansion<'a, R> {
    word: &'a Word,
    reader: &'a mut R,
    workspace: Workspace,
    /// Those of the successors that are being read, one after another.
    arguments: Vec<f64>,
}

impl<R: Reader> Expansion<'_, R> {
    /// Reads what `symbols` become. Their arguments begin at `next`.
    fn read(&mut self, symbols: &[SymbolId], mut next: usize, generations: u32, key: Key) {
        let Word { system, rules, .. } = self.word;
        for (position, &symbol) in symbols.iter().enumerate() {
            let own = next..next + system.symbols[symbol].parameters;
            next = own.end;
            if generations == 0 || rules.by_symbol[symbol].is_empty() {
                self.reader.module(symbol, &self.arguments[own]);
                continue;
            }
            if self.reader.has_stopped() {
                return;
            }
            if !self.reader.enter(symbol, generations) {
                continue;
            }
            // The key is the module's place in the tree, so a later generation extends an earlier one.
            let (key, top) = (key.at(position as u64), self.arguments.len());
            let gather = |_: &_, arguments: &[f64], parameters: &mut Vec<f64>| {
                parameters.extend_from_slice(&arguments[own.clone()]);
                true
            };
            match rules.apply(symbol, key, &mut self.workspace, &mut self.arguments, gather) {
                Some(rule) => self.read(&rule.successor, top, generations - 1, key),
                // A condition that fails now fails in every later generation.
                None => self.reader.module(symbol, &self.arguments[own]),
            }
            self.arguments.truncate(top);
            self.reader.leave(symbol, generations);
        }
    }
}
