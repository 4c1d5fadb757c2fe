//! The lane programs that take the steps which cannot be skipped: one by one, or a block at a time.

use super::lane::Lane;
use super::skipping::starts_block;
use super::skips::{BLOCK, Skips};
use super::steps::Steps;
use crate::ir::{Expr, Graph};
use crate::kernel::{Builder, Loop, Lowering, Mask, Number, Program, Real, Wide};
use crate::render::orbits::programs::{Programs, Verdict, judge, note_error, pixel};
use crate::render::orbits::{ALIVE, OUTCOME, PAUSED};

/// A difference above 2 to this power needs no exponent of its own, even once it is squared.
pub(super) const PLAIN_ABOVE: f64 = -400.0;
/// With a difference above 2 to this power, a lane seldom gets through a block on one orbit.
const CALM_BELOW: f64 = -8.0;

impl<'s> Steps<'s> {
    /// What the tests say of a lane at step `n`, and the formulas as they saw them.
    fn verdict<'a>(
        &self,
        graph: &mut Graph,
        lane: &Lane<'a>,
        offset: &Wide<'a>,
        n: Real<'a>,
    ) -> (Verdict<'a>, Lowering<'a>)
    where
        's: 'a,
    {
        let (builder, Programs { formulas, traps, .. }) = (n.builder(), self.programs);
        let z = Number::new(lane.usual[0], lane.usual[1]);
        let mut lowering = self.programs.at(builder, &pixel(builder), &lane.usual, lane.n);
        self.near(graph, lane, offset, |near| {
            self.nature
                .comparisons
                .iter()
                .for_each(|&comparison| lowering.define(comparison, near.truth(comparison)));
        });
        traps.look_up(&mut lowering, &z);
        (judge(formulas, traps, &z, n, |test| lowering.truth(test)), lowering)
    }

    /// The formulas whose signs the steps and the traps go by.
    pub fn edges(&self, graph: &mut Graph) -> Vec<Expr> {
        let builder = Builder::default();
        let lane = self.loaded(graph, &builder);
        self.near(graph, &lane, &self.stored_offset(&builder), |near| {
            self.nature.comparisons.iter().for_each(|&comparison| _ = near.truth(comparison));
            near.jet(self.programs.formulas.map());
            near.edges.clone()
        })
    }

    /// Whether a lane's steps are left to the program with the other kind of arithmetic.
    fn is_others<'a>(&self, lane: &Lane<'a>) -> Mask<'a> {
        let is_tiny = lane.wide[0].is_below(PLAIN_ABOVE);
        lane.n.builder().truth(self.nature.shares_steps) & if self.is_wide { !is_tiny } else { is_tiny }
    }

    /// Each round tests and takes a step. A lane waits at the start of a block that another program might take.
    pub fn tested(&self, graph: &mut Graph, skips: Option<&Skips>, has_blocks: bool) -> Program {
        let builder = Builder::default();
        let loaded = self.loaded(graph, &builder);
        let (lane, offset) = (self.carried(&loaded), self.stored_offset(&builder));
        let (Verdict { alive, outcome }, mut lowering) = self.verdict(graph, &lane, &offset, lane.n);
        let is_held = (builder.truth(has_blocks) & builder.input(OUTCOME).equal(PAUSED))
            | self.may_skip(skips, &loaded);
        let widest = if has_blocks { Some(CALM_BELOW) } else { skips.map(|skips| skips.widest) };
        // A lane that has not moved has already been offered to the other programs.
        let waits = widest.map_or(builder.truth(false), |widest| {
            starts_block(lane.k) & lane.wide[0].is_below(widest) & is_held.select(-1.0, loaded.n).less(lane.n)
        });
        let alive = alive & !waits & !self.is_others(&lane);
        let mut stores = [self.stores(&lane), vec![(OUTCOME, outcome)]].concat();
        note_error(&self.programs.formulas, &mut lowering, &mut stores);
        let next = self.step(graph, &lane, &pixel(&builder), &offset).0;
        let carried = Self::repeat([&lane, &loaded, &next], alive);
        Program::new(&builder, Some(Loop { carried, alive }), &stores)
    }

    /// Each round takes a block of steps, to the very bits that [`Steps::tested`] would give.
    ///
    /// A lane stays before a block in which it would end or change orbits, and before one that it may skip.
    pub fn blocks(&self, graph: &mut Graph, skips: Option<&Skips>) -> Program {
        let (builder, formulas) = (Builder::default(), &self.programs.formulas);
        let (loaded, pixel, offset) =
            (self.loaded(graph, &builder), pixel(&builder), self.stored_offset(&builder));
        // This goes on in lanes that have stopped, so that those which began together still read the same entries.
        let (lane, k) = (self.carried(&loaded), builder.carried());
        let (later, last) = (lane.n + BLOCK as f64, k + BLOCK as f64);
        let mut reached = Lane { k, ..lane.clone() };
        let alive = lane.k.equal(k)
            & starts_block(loaded.k)
            & lane.wide[0].is_below(CALM_BELOW)
            & !self.may_skip(skips, &reached);

        let mut fits = alive & later.less(formulas.iterations as f64);
        for &end in &self.ends {
            fits = fits & (last.less(end as f64) | k.greater(end as f64));
        }
        let escape =
            self.programs.is_final.zip(formulas.within).filter(|_| self.nature.comparisons.is_empty());
        for ahead in 0..BLOCK {
            reached = Lane { k, ahead: Some(ahead), ..reached };
            if escape.is_none() {
                fits = fits & self.verdict(graph, &reached, &offset, builder.constant(0.0)).0.alive;
            }
            let (next, strays) = self.step(graph, &reached, &pixel, &offset);
            fits = fits & !strays & !self.is_others(&reached);
            reached = self.lane(&next.values().into_iter().map(Real::opaque).collect::<Vec<_>>());
        }
        if let Some((is_final, within)) = escape {
            let mut lowering = self.programs.at(&builder, &pixel, &reached.usual, later);
            fits = fits & lowering.truth(is_final) & lowering.truth(within);
        }

        let mut carried = Self::repeat([&lane, &loaded, &Lane { n: later, k: last, ..reached }], fits);
        carried.push([k, loaded.k, last]);
        let stores = [self.stores(&lane), vec![(OUTCOME, alive.select(PAUSED, ALIVE))]].concat();
        Program::new(&builder, Some(Loop { carried, alive }), &stores)
    }
}
