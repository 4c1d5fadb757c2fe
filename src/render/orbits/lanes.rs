//! Keeps the lanes full: orbits that live on are packed together, and go home when they end.

use super::packed::Packed;
use super::{ALIVE, N, OUTCOME, PIXEL};
use crate::kernel::{Columns, LANES};
use crate::render::Control;

/// Orbits of fewer steps than this are best finished where they are.
const SHORT: f64 = 128.0;

/// One worker's memory.
pub struct Workspace {
    /// A tile's samples, each in its own lane.
    pub home: Columns,
    packed: Packed,
    /// Active lanes that have ended.
    ended: Vec<u16>,
    /// Pairs of lanes, from and to.
    moves: Vec<[u16; 2]>,
    /// What [`Workspace::short_orbits`] said of the last tile. It changes how long the next takes, and nothing else.
    pub(super) expected: Option<u64>,
}

/// How many rounds a program runs between two packings.
#[derive(Clone, Copy)]
pub(super) struct Pace {
    pub fewest: u64,
    pub most: u64,
}

impl Workspace {
    pub fn new(columns: usize) -> Self {
        Self {
            home: Columns::new(columns),
            packed: Packed::new(columns),
            ended: Vec::new(),
            moves: Vec::new(),
            expected: None,
        }
    }

    /// Finds the home lanes whose outcome is at most [`ALIVE`], and says how many they are.
    pub(super) fn find_unfinished(&mut self, lanes: usize) -> usize {
        select(&self.home[OUTCOME][..lanes], |outcome| outcome <= ALIVE, &mut self.packed.origins);
        self.packed.origins.len()
    }

    /// Runs the lanes that [`Workspace::find_unfinished`] found until none is alive. They use columns up to `end`,
    /// and bring home those up to `results`.
    /// `advance` is given the packed lanes and the rounds.
    pub(super) fn finish(
        &mut self,
        advance: impl Fn(&mut Packed, u64),
        [results, end]: [usize; 2],
        pace: Pace,
        control: &Control,
    ) {
        for column in PIXEL..end {
            let (home, active) = (&self.home[column][..LANES], &mut self.packed.columns[column]);
            active
                .iter_mut()
                .zip(&self.packed.origins)
                .for_each(|(cell, &origin)| *cell = home[usize::from(origin) % LANES]);
        }
        let (mut rounds, mut elapsed) = (pace.fewest, 0);
        while !self.packed.origins.is_empty() && !control.is_cancelled() {
            let before = self.packed.origins.len();
            advance(&mut self.packed, rounds);
            self.send_home(results, end);
            elapsed += rounds;
            // An ended lane idles to the end of its run, and a cycle is found only in a run that begins on it.
            // But a run that is too short finds no long cycle.
            rounds = match self.ended.len() * 100 / before {
                ..8 => (rounds * 2).min(elapsed / 2).clamp(pace.fewest, pace.most),
                8..25 => rounds,
                _ => (rounds / 2).max(pace.fewest),
            };
        }
    }

    fn send_home(&mut self, results: usize, end: usize) {
        let (before, outcomes) = (self.packed.origins.len(), &self.packed.columns[OUTCOME]);
        select(&outcomes[..before], |outcome| outcome != ALIVE, &mut self.ended);
        let after = before - self.ended.len();
        self.moves.clear();
        self.moves.extend(self.ended.iter().map(|&lane| [lane, self.packed.origins[usize::from(lane)]]));
        let homeward = self.moves.len();
        let stragglers = (after as u16..before as u16).filter(|&lane| outcomes[usize::from(lane)] == ALIVE);
        self.moves.extend(stragglers.zip(&self.ended).map(|(lane, &gap)| [lane, gap]));
        let (homeward, into_gaps) = self.moves.split_at(homeward);
        for column in N..results {
            let (home, active) = (&mut self.home[column][..LANES], &self.packed.columns[column][..LANES]);
            homeward
                .iter()
                .for_each(|&[from, to]| home[usize::from(to) % LANES] = active[usize::from(from) % LANES]);
        }
        for column in PIXEL..end {
            let active = &mut self.packed.columns[column][..LANES];
            into_gaps
                .iter()
                .for_each(|&[from, to]| active[usize::from(to) % LANES] = active[usize::from(from) % LANES]);
        }
        into_gaps.iter().for_each(|&[from, to]| {
            self.packed.origins[usize::from(to)] = self.packed.origins[usize::from(from)]
        });
        self.packed.origins.truncate(after);
    }

    /// Steps within which most of the last tile's orbits ended, if they were short.
    pub(super) fn short_orbits(&self, lanes: usize) -> Option<u64> {
        let mut steps: [f64; 16] = std::array::from_fn(|sample| self.home[N][(2 * sample + 1) * lanes / 32]);
        steps.sort_by(f64::total_cmp);
        steps[9..].iter().rfind(|&&steps| steps < SHORT).map(|&steps| steps as u64)
    }
}

/// Lists the lanes whose outcome is `wanted`.
#[inline(always)]
fn select(outcomes: &[f64], wanted: impl Fn(f64) -> bool, lanes: &mut Vec<u16>) {
    lanes.clear();
    let (vectors, rest) = outcomes.as_chunks::<8>();
    for (first, vector) in (0..).step_by(8).zip(vectors) {
        let mut bits = vector
            .iter()
            .enumerate()
            .fold(0u8, |bits, (lane, &outcome)| bits | u8::from(wanted(outcome)) << lane);
        if bits == u8::MAX {
            lanes.extend(first..first + 8);
            continue;
        }
        while bits != 0 {
            lanes.push(first + bits.trailing_zeros() as u16);
            bits &= bits - 1;
        }
    }
    lanes.extend((8 * vectors.len() as u16..).zip(rest).filter(|pair| wanted(*pair.1)).map(|pair| pair.0));
}
