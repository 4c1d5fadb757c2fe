//! Rewriting with contexts, which follow the branches of a plant rather than the order of its word.

use super::rules::{Production, Rules};
use crate::geometry::random::Key;
use crate::ir::lsystem::{Action, LSystem, SymbolId};
use crate::limits::STORED_SYMBOLS;

/// A word in memory.
pub struct Stored {
    symbols: Vec<u32>,
    /// Where each module's arguments start, and where the last one's end.
    starts: Vec<u32>,
    arguments: Vec<f64>,
}

impl Stored {
    /// `None` if it takes more than [`STORED_SYMBOLS`].
    pub fn grow(system: &LSystem, rules: &Rules, generations: u32, key: Key) -> Option<Stored> {
        let empty = || Stored { symbols: Vec::new(), starts: vec![0], arguments: Vec::new() };
        let mut word = Stored { arguments: rules.axiom_arguments.clone(), ..empty() };
        word.extend(system, &rules.axiom);
        let (mut workspace, mut made) = (rules.workspace(), 0);
        for generation in 0..generations {
            let (neighbors, mut next) = (Neighbors::of(system, &word), empty());
            for position in 0..word.len() {
                let (symbol, key) = (word.symbol(position), key.at(generation.into()).at(position as u64));
                let gather =
                    |rule: &_, _: &_, parameters: &mut _| neighbors.gather(rule, position, parameters);
                match rules.apply(symbol, key, &mut workspace, &mut next.arguments, gather) {
                    Some(rule) => next.extend(system, &rule.successor),
                    None => {
                        next.arguments.extend_from_slice(word.arguments(position));
                        next.extend(system, &[symbol]);
                    }
                }
                if made + next.len().max(next.arguments.len() / 4) > STORED_SYMBOLS as usize {
                    return None;
                }
            }
            made += next.len();
            word = next;
        }
        Some(word)
    }

    pub fn len(&self) -> usize {
        self.symbols.len()
    }

    pub fn symbol(&self, position: usize) -> SymbolId {
        self.symbols[position] as usize
    }

    pub fn arguments(&self, position: usize) -> &[f64] {
        &self.arguments[self.starts[position] as usize..self.starts[position + 1] as usize]
    }

    /// Adds modules whose arguments have been added already.
    fn extend(&mut self, system: &LSystem, symbols: &[SymbolId]) {
        for &symbol in symbols {
            self.starts.push(self.starts[self.len()] + system.symbols[symbol].parameters as u32);
            self.symbols.push(symbol as u32);
        }
    }
}

const NONE: u32 = u32::MAX;

/// Links that make each step of a match take constant time. All pass over ignored symbols.
struct Neighbors<'a> {
    system: &'a LSystem,
    word: &'a Stored,
    /// The module before each one, on the way to the root.
    before: Vec<u32>,
    /// The first module from each position on, past side branches; or the `]` that ends its own branch.
    onward: Vec<u32>,
    /// The `]` that ends the branch of each position.
    end: Vec<u32>,
}

impl<'a> Neighbors<'a> {
    fn of(system: &'a LSystem, word: &'a Stored) -> Self {
        let symbol = |position| &system.symbols[word.symbol(position)];
        let (mut before, mut last, mut forks) = (Vec::with_capacity(word.len()), NONE, Vec::new());
        for position in 0..word.len() {
            before.push(last);
            match symbol(position).action {
                Action::Save => forks.push(last),
                Action::Restore => last = forks.pop().unwrap_or(NONE),
                _ if symbol(position).ignored => {}
                _ => last = position as u32,
            }
        }
        let (mut onward, mut end) = (vec![NONE; word.len() + 1], vec![NONE; word.len() + 1]);
        for position in (0..word.len()).rev() {
            let past_branch = (end[position + 1] as usize).saturating_add(1).min(word.len());
            (onward[position], end[position]) = match symbol(position).action {
                Action::Save => (onward[past_branch], end[past_branch]),
                Action::Restore => (position as u32, position as u32),
                _ if symbol(position).ignored => (onward[position + 1], end[position + 1]),
                _ => (position as u32, end[position + 1]),
            };
        }
        Self { system, word, before, onward, end }
    }

    /// Whether the rule's contexts fit at a position. If so, `parameters` has their values and the module's own.
    fn gather(&self, rule: &Production, position: usize, parameters: &mut Vec<f64>) -> bool {
        let word = self.word;
        let mut at = position;
        for &wanted in rule.left.iter().rev() {
            at = self.before[at] as usize;
            if at >= word.len() || word.symbol(at) != wanted {
                return false;
            }
            parameters.extend(word.arguments(at).iter().rev());
        }
        parameters.reverse();
        parameters.extend_from_slice(word.arguments(position));
        let mut next = position + 1;
        for &wanted in &rule.right {
            let found = match self.system.symbols[wanted].action {
                Action::Save => (next..word.len()).find(|&at| !self.system.symbols[word.symbol(at)].ignored),
                Action::Restore => Some(self.end[next] as usize),
                _ => Some(self.onward[next] as usize),
            };
            let Some(at) = found.filter(|&at| at < word.len() && word.symbol(at) == wanted) else {
                return false;
            };
            parameters.extend_from_slice(word.arguments(at));
            next = at + 1;
        }
        true
    }
}
