//! The memory that programs work on: one column for each value, one row for each lane.

use std::ops::{Index, IndexMut};

/// The most lanes that a program is run on at once.
pub const LANES: usize = 4096;
/// Back ends round the number of lanes up to a multiple of their width, which is at most this.
pub(super) const WIDEST: usize = 64;
/// From one column to the next. The odd cache line keeps columns out of one another's cache sets.
pub(super) const STRIDE: usize = LANES + WIDEST + 8;

#[derive(Debug, Default)]
pub struct Columns {
    cells: Aligned,
    /// The back ends' own room.
    pub(super) scratch: Aligned,
}

impl Columns {
    pub fn new(count: usize) -> Self {
        let mut columns = Self::default();
        columns.cells.reserve(count * STRIDE);
        columns
    }

    pub fn count(&self) -> usize {
        self.cells.all().len() / STRIDE
    }

    pub fn copy(&mut self, from: usize, to: usize, lanes: usize) {
        self.cells.all_mut().copy_within(from * STRIDE..from * STRIDE + lanes, to * STRIDE);
    }

    pub(super) fn split(&mut self) -> (&mut [f64], &mut Aligned) {
        (self.cells.all_mut(), &mut self.scratch)
    }

    /// Repeats the last lane up to `padded`, so that the spare lanes finish when it does.
    pub(super) fn pad(&mut self, columns: usize, lanes: usize, padded: usize) {
        for column in self.cells.all_mut().chunks_exact_mut(STRIDE).take(columns) {
            let last = column[lanes - 1];
            column[lanes..padded].fill(last);
        }
    }
}

impl Index<usize> for Columns {
    type Output = [f64];

    fn index(&self, column: usize) -> &[f64] {
        &self.cells.all()[column * STRIDE..][..LANES]
    }
}

impl IndexMut<usize> for Columns {
    fn index_mut(&mut self, column: usize) -> &mut [f64] {
        &mut self.cells.all_mut()[column * STRIDE..][..LANES]
    }
}

/// Doubles that start on a cache line.
#[derive(Debug, Default)]
pub(super) struct Aligned {
    store: Vec<f64>,
    start: usize,
}

impl Aligned {
    /// Makes room for at least `length`, without keeping what it held.
    pub fn reserve(&mut self, length: usize) -> &mut [f64] {
        if self.all().len() < length {
            self.store = vec![0.0; length + 7];
            self.start = self.store.as_ptr().addr().wrapping_neg() % 64 / 8;
        }
        self.all_mut()
    }

    pub fn all(&self) -> &[f64] {
        &self.store[self.start..]
    }

    fn all_mut(&mut self) -> &mut [f64] {
        &mut self.store[self.start..]
    }
}
