//! Keeps the lanes full: orbits that live on are packed together, and go home when they end.

use std::ops::Range;

use super::{ALIVE, N, OUTCOME, PIXEL};
use crate::kernel::{Columns, LANES};
use crate::render::Control;

/// One worker's memory.
pub struct Workspace {
    /// A tile's samples, each in its own lane.
    pub home: Columns,
    active: Columns,
    /// The home lane of each active one.
    origins: Vec<u16>,
    /// Active lanes that have ended.
    ended: Vec<u16>,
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
            active: Columns::new(columns),
            origins: Vec::new(),
            ended: Vec::new(),
        }
    }

    /// Finds the home lanes whose outcome is at most [`ALIVE`], and says how many they are.
    pub(super) fn find_unfinished(&mut self, lanes: usize) -> usize {
        select(&self.home[OUTCOME][..lanes], |outcome| outcome <= ALIVE, &mut self.origins);
        self.origins.len()
    }

    /// Runs the lanes that [`Workspace::find_unfinished`] found until none is alive. They use columns up to `end`.
    /// `advance` is given the packed columns, the number of lanes and the rounds.
    pub(super) fn finish(
        &mut self,
        advance: impl Fn(&mut Columns, usize, u64),
        end: usize,
        pace: Pace,
        control: &Control,
    ) {
        for column in PIXEL..end {
            let (home, active) = (&self.home[column], &mut self.active[column]);
            active
                .iter_mut()
                .zip(&self.origins)
                .for_each(|(cell, &origin)| *cell = home[usize::from(origin) % LANES]);
        }
        let mut rounds = pace.fewest;
        while !self.origins.is_empty() && !control.is_cancelled() {
            let before = self.origins.len();
            advance(&mut self.active, before, rounds);
            self.send_home(N..end);
            // An ended lane idles to the end of its run, and a run that is too short finds no long cycle.
            rounds = match self.ended.len() * 100 / before {
                ..8 => (rounds * 2).min(pace.most),
                8..25 => rounds,
                _ => (rounds / 2).max(pace.fewest),
            };
        }
    }

    fn send_home(&mut self, columns: Range<usize>) {
        select(&self.active[OUTCOME][..self.origins.len()], |outcome| outcome != ALIVE, &mut self.ended);
        // From the back, so that the lane that fills a gap is always alive.
        let gaps = || {
            self.ended.iter().rev().map(|&lane| usize::from(lane) % LANES).zip((0..self.origins.len()).rev())
        };
        for column in PIXEL..columns.end {
            let (home, active) = (&mut self.home[column], &mut self.active[column]);
            if columns.contains(&column) {
                gaps().for_each(|(lane, _)| home[usize::from(self.origins[lane]) % LANES] = active[lane]);
            }
            gaps().for_each(|(lane, last)| active[lane] = active[last % LANES]);
        }
        self.ended.iter().rev().for_each(|&lane| _ = self.origins.swap_remove(lane.into()));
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
