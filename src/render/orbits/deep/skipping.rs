//! The lane program that skips runs of steps.

use super::lane::Lane;
use super::scaled::Scaled;
use super::skips::{BLOCK, Skips};
use super::slopes::apply;
use super::steps::Steps;
use crate::ir::{Fold, Graph, Var};
use crate::kernel::{Builder, Loop, Mask, Program, Real, Wide};
use crate::render::orbits::STATE;
use crate::render::orbits::formulas::TANGENTS;

/// The blocks in the first run that a lane tries.
const FIRST_TRY: f64 = 4.0;
/// How many times as long a run it tries after one that held.
const GROWTH: f64 = 8.0;

impl Steps<'_> {
    /// Whether a skip to step `n` leaves the last steps to be taken.
    fn has_room<'a>(&self, n: Real<'a>) -> Mask<'a> {
        n.less(self.programs.formulas.iterations as f64 - 2.0)
    }

    /// Whether a lane is where it begins to skip. No other program may move it on from there.
    pub(super) fn may_skip<'a>(&self, skips: Option<&Skips>, lane: &Lane<'a>) -> Mask<'a> {
        let Some(skips) = skips else { return lane.n.builder().truth(false) };
        let gate = block_number(lane.k).look_up(&skips.gates[usize::from(self.is_wide)]);
        starts_block(lane.k) & lane.wide[0].size().less(gate) & self.has_room(lane.n + BLOCK as f64)
    }

    /// A lane after the run of `steps` steps in this entry, and whether the run holds for it.
    pub(super) fn skip<'a>(
        &self,
        skips: &Skips,
        lane: &Lane<'a>,
        offset: &Wide<'a>,
        entry: Real<'a>,
        steps: Real<'a>,
    ) -> (Lane<'a>, Mask<'a>) {
        let formulas = &self.programs.formulas;
        let fits = lane.wide[0].size().less(entry.look_up(&skips.radii)) & self.has_room(lane.n + steps);
        let [by_z, by_pixel] = [&skips.by_z, &skips.by_pixel]
            .map(|linear| linear.iter().map(|series| series.at(entry.into())).collect::<Vec<_>>());
        let mut next = Lane { n: lane.n + steps, k: lane.k + steps, ..lane.clone() };
        for (place, var) in self.wide_variables().into_iter().enumerate() {
            let added = TANGENTS
                .iter()
                .position(|&tangent| tangent == var)
                .map_or(offset.clone(), |axis| self.rate(entry.builder(), axis));
            next.wide[place] = (&apply(&by_z, &lane.wide[place]) + &apply(&by_pixel, &added)).normalized();
        }
        for state in &formulas.states {
            let Var::Statistic(number) = state.var else { continue };
            let ((fold, table), column) = (&skips.gathered[usize::from(number)], state.column - STATE);
            next.usual[column] = match fold {
                Fold::Min => entry.look_up(table).min(lane.usual[column]),
                Fold::Max => entry.look_up(table).max(lane.usual[column]),
                Fold::Sum => entry.look_up(table) + lane.usual[column],
            };
        }
        (next, fits)
    }

    /// Each round skips a run of blocks and tries a longer one next, or else tries one half as long.
    pub fn skipping(&self, graph: &mut Graph, skips: &Skips) -> Program {
        let builder = Builder::default();
        let loaded =
            Lane { reference: Scaled::ZERO.constant(&builder, self.is_wide), ..self.loaded(graph, &builder) };
        let (lane, length, offset) = (self.carried(&loaded), builder.carried(), self.stored_offset(&builder));
        let alive = length.greater(0.5);
        let entry = block_number(lane.k).mul_add(2.0, length - 1.0).min(skips.regular as f64 - 1.0);
        let (next, fits) = self.skip(skips, &lane, &offset, alive.select(entry, 0.0), length * BLOCK as f64);
        let first = self
            .may_skip(Some(skips), &loaded)
            .select(longest_run(loaded.k, skips.longest).min(FIRST_TRY), 0.0);
        let mut carried = Self::repeat([&lane, &loaded, &next], alive & fits);
        let longer = longest_run(next.k, skips.longest).min(length * GROWTH);
        carried.push([length, first, (alive & fits).select(longer, length * 0.5)]);
        Program::new(&builder, Some(Loop { carried, alive }), &self.stores(&lane))
    }
}

fn block_number(k: Real) -> Real {
    k.mul_add(1.0 / BLOCK as f64, -1.0 / BLOCK as f64)
}

/// The blocks in the longest run that starts at `k`: the lowest set bit of the block's number.
fn longest_run(k: Real, longest: usize) -> Real {
    let block = block_number(k).whole_bits().or(k.builder().bits(longest as u64));
    block.and_with(k.builder().bits(0).subtract_bits(block)).bits_as_whole()
}

pub(super) fn starts_block(k: Real) -> Mask {
    block_number(k).floor().equal(block_number(k))
}
