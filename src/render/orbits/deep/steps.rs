//! A step of a deep zoom, and the lane program that takes the first.

use super::atlas::Atlas;
use super::lane::Lane;
use super::nature::Nature;
use super::scaled::Place;
use super::skips::Skips;
use super::slopes::{Linear, apply, slope};
use crate::ir::{Expr, Graph, Var};
use crate::kernel::{Builder, Differences, Jet, Mask, Number, Program, Wide};
use crate::render::Frame;
use crate::render::orbits::formulas::{PREVIOUS_TANGENTS, TANGENTS};
use crate::render::orbits::programs::{Programs, offset};
use crate::render::orbits::{ALIVE, OUTCOME, PIXEL, STATE};
use crate::render::view::Viewport;

/// Rounding is taken to be below the differences divided by this.
const MENDED_RECIPROCAL: f64 = (1u64 << 40) as f64;

/// Gives a formula's reference value at a place in the orbits.
pub(super) type Source<'s> = &'s dyn for<'a> Fn(&Graph, Expr, Place<'a>) -> Wide<'a>;

/// Fixes a closure's signature as that of a [`Source`].
pub(super) fn source<F: for<'a> Fn(&Graph, Expr, Place<'a>) -> Wide<'a>>(closure: F) -> F {
    closure
}

/// An orbit that a pixel may move over to, when it is nearer to that orbit's start than to its own reference.
#[derive(Clone, Copy)]
pub(super) struct Anchor {
    /// A constant.
    pub start: Expr,
    pub first: usize,
}

pub(super) struct Steps<'s> {
    pub programs: &'s Programs,
    pub nature: &'s Nature,
    pub source: Source<'s>,
    /// The frame's steps are to be multiplied by 2 to the `exponent`.
    pub frame: Frame,
    pub exponent: f64,
    /// Of the arithmetic. The columns may be wide where this is not.
    pub is_wide: bool,
    anchors: Vec<Anchor>,
    /// The places after each orbit's last.
    pub ends: Vec<usize>,
}

impl<'s> Steps<'s> {
    pub fn new(
        programs: &'s Programs,
        nature: &'s Nature,
        viewport: &Viewport,
        atlas: &Atlas,
        source: Source<'s>,
        is_wide: bool,
    ) -> Self {
        let (frame, exponent) = (viewport.scaled, viewport.exponent as f64);
        Self {
            programs,
            nature,
            source,
            frame,
            exponent,
            is_wide,
            anchors: atlas.anchors(),
            ends: atlas.ends(),
        }
    }

    /// Calls `work` with the formulas' differences at a lane's place.
    pub(super) fn near<'a, T>(
        &self,
        graph: &mut Graph,
        lane: &Lane<'a>,
        offset: &Wide<'a>,
        work: impl FnOnce(&mut Differences<'_, 'a>) -> T,
    ) -> T {
        let [previous, step, pixel] = [Var::Previous, Var::Step, Var::Pixel].map(|var| graph.var(var));
        let mut references =
            |graph: &Graph, expr| (self.source)(graph, expr, Place { index: lane.k, ahead: lane.ahead });
        let mut differences = Differences::new(graph, &mut references, self.nature.has_poles);
        let [previous, step, pixel] = [previous, step, pixel].map(|expr| differences.reference(expr));
        differences.bind(Var::Z, Jet::variable(lane.reference.clone(), lane.wide[0].clone()));
        differences.bind(Var::Pixel, Jet::variable(pixel, offset.clone()));
        differences.bind(Var::Step, Jet::variable(step.clone(), &step.like((lane.n + 1.0).into()) - &step));
        if self.nature.has_previous {
            differences.bind(Var::Previous, Jet::variable(previous, lane.wide[1].clone()));
        }
        work(&mut differences)
    }

    fn double<'a>(&self, value: &Wide<'a>) -> Number<'a> {
        let exponent =
            value.exponent.map(|power| if self.nature.never_overflows { power.min(500.0) } else { power });
        Wide { exponent, ..value.clone() }.number()
    }

    /// The lane after a step, and whether that takes it to another orbit. In a block it stays on its own, and is
    /// then of no use.
    pub(super) fn step<'a>(
        &self,
        graph: &mut Graph,
        lane: &Lane<'a>,
        pixel: &Number<'a>,
        offset: &Wide<'a>,
    ) -> (Lane<'a>, Mask<'a>)
    where
        Self: 'a,
    {
        let (builder, formulas, variables) =
            (lane.n.builder(), &self.programs.formulas, self.wide_variables());
        let (map, z) = (formulas.map(), graph.var(Var::Z));
        let slopes: [Linear<Expr>; 3] =
            [Var::Z, Var::Previous, Var::Pixel].map(|var| slope(graph, map, var, self.nature.is_conformal));
        let gaps: Vec<_> = self.anchors.iter().map(|anchor| graph.subtract(map, anchor.start)).collect();
        let uses_step = graph.uses(map, Var::Step);
        self.near(graph, lane, offset, |near| {
            let (before, mut after) = (near.jet(z).value, near.jet(map));
            if self.nature.is_refined {
                let [by_z, _, by_pixel] = slopes
                    .each_ref()
                    .map(|slope| slope.iter().map(|&expr| near.reference(expr)).collect::<Vec<_>>());
                let refined = &(&apply(&by_z, &lane.wide[0]) + &apply(&by_pixel, offset)) + &after.rest;
                // It may mend no more than the plain form's rounding, since far from the reference it cancels itself.
                let scale = lane.wide[0].size().max(offset.size());
                let mended = (&refined - &after.delta).times(&builder.constant(MENDED_RECIPROCAL).into());
                let is_small = mended.size().less_or_equal(scale) & after.rest.size().less_or_equal(scale);
                after.delta = Wide::select(is_small, &refined, &after.delta);
            }
            after.reference = near.reference(map);
            let mut next =
                Lane { n: lane.n + 1.0, k: lane.k + 1.0, reference: after.reference.clone(), ..lane.clone() };
            next.wide[0] = after.delta.normalized();

            let has_previous = self.nature.has_previous;
            let distance = |z: &Wide<'a>, previous: &Wide<'a>| {
                if has_previous { z.size().max(previous.size()) } else { z.size() }
            };
            let mut nearest = distance(&after.delta, &lane.wide[0]);
            let (is_free, mut strays) = (builder.truth(lane.ahead.is_none()), builder.truth(false));
            let is_lost = self.ends.iter().fold(
                builder.truth(self.nature.has_poles) & !after.delta.mantissa.is_finite(),
                |lost, &end| lost | (is_free & next.k.equal(end as f64)),
            );
            nearest = is_lost.select(f64::INFINITY, nearest);
            if has_previous {
                next.wide[1] = lane.wide[0].clone();
            }
            for (number, (anchor, &gap)) in self.anchors.iter().zip(&gaps).enumerate() {
                let start = near.reference(anchor.start);
                let gap = Jet::variable(near.reference(gap), after.delta.clone());
                let gap = near
                    .unless_cancelled(gap, &[&after.value, &start], &after.value - &start)
                    .value
                    .normalized();
                // Another orbit has another `step`, which is no small difference.
                let may_move =
                    if uses_step { !after.delta.is_below(-20.0) | is_lost } else { builder.truth(true) };
                let moves = (distance(&gap, &before).less(nearest) & may_move)
                    | (builder.truth(number == 0) & is_lost);
                strays = strays | moves;
                let moves = moves & is_free;
                nearest = moves.select(distance(&gap, &before), nearest);
                next.k = moves.select(anchor.first as f64, next.k);
                (next.wide[0], next.reference) =
                    (Wide::select(moves, &gap, &next.wide[0]), Wide::select(moves, &start, &next.reference));
                if has_previous {
                    next.wide[1] = Wide::select(moves, &before.normalized(), &next.wide[1]);
                }
            }

            let place = |var| variables.iter().position(|&known| known == var);
            for (axis, tangent) in
                TANGENTS.into_iter().enumerate().filter_map(|(axis, var)| Some((axis, place(var)?)))
            {
                let [by_z, by_previous, by_pixel] = slopes
                    .each_ref()
                    .map(|slope| slope.iter().map(|&expr| near.jet(expr).value).collect::<Vec<_>>());
                let mut rate =
                    &apply(&by_z, &lane.wide[tangent]) + &apply(&by_pixel, &self.rate(builder, axis));
                if let Some(earlier) = place(PREVIOUS_TANGENTS[axis]) {
                    (rate, next.wide[earlier]) =
                        (&rate + &apply(&by_previous, &lane.wide[earlier]), lane.wide[tangent].clone());
                }
                next.wide[tangent] = rate.normalized();
            }

            // A skip leaves the column of `z` behind.
            let mut usual = lane.usual.clone();
            usual[..2].copy_from_slice(&self.double(&before).parts());
            let mut lowering = self.programs.at(builder, pixel, &usual, next.n);
            lowering.assume(map, self.double(&after.value));
            for state in formulas.states.iter().filter(|state| !matches!(state.var, Var::Complex(_))) {
                let parts = lowering.number(state.next).parts();
                state.columns().zip(parts).for_each(|(column, part)| next.usual[column - STATE] = part);
            }
            (next, strays)
        })
    }

    /// Starts on the orbit that begins at `first`, and takes step 1 and the opening run.
    pub fn setup(&self, graph: &mut Graph, start: usize, first: usize, skips: Option<&Skips>) -> Program {
        let (builder, formulas) = (Builder::default(), &self.programs.formulas);
        let scaled = offset(&builder, &self.frame).settled();
        let (offset, zero) = (self.widened(scaled.clone()), builder.constant(0.0));
        let pixel = (&Number::constant(&builder, self.frame.center) + &offset.number()).settled();
        let (origin, wide) = (formulas.starts[start][0], vec![offset.zero(); self.wide_variables().len()]);
        let usual = self.programs.first_state(&builder, &pixel, start);
        let mut lane = Lane {
            n: zero,
            k: builder.constant(first as f64),
            ahead: None,
            usual,
            wide,
            reference: offset.zero(),
        };
        let by_pixel = slope(graph, origin, Var::Pixel, false);
        let (begun, by_pixel) = self.near(graph, &lane, &offset, |near| {
            (near.jet(origin), by_pixel.iter().map(|&expr| near.jet(expr).value).collect::<Vec<_>>())
        });
        let z = graph.var(Var::Z);
        (lane.wide[0], lane.reference) = (begun.delta.normalized(), (self.source)(graph, z, lane.k.into()));
        for (place, var) in self.wide_variables().into_iter().enumerate() {
            if let Some(axis) = TANGENTS.iter().position(|&tangent| tangent == var) {
                lane.wide[place] = apply(&by_pixel, &self.rate(&builder, axis)).normalized();
            }
        }
        lane = self.step(graph, &lane, &pixel, &offset).0;
        if let Some((skips, (entry, steps))) = skips.map(|skips| (skips, skips.openings[start])) {
            let (skipped, fits) = self.skip(
                skips,
                &lane,
                &offset,
                builder.constant(entry as f64),
                builder.constant(steps as f64),
            );
            let chosen = Self::repeat([&lane, &lane, &skipped], fits & lane.k.equal(first as f64 + 1.0));
            lane = self.lane(&chosen.into_iter().map(|[_, _, value]| value).collect::<Vec<_>>());
        }
        let mut stores = self.stores(&lane);
        stores.extend([(OUTCOME, builder.constant(ALIVE)), (PIXEL, pixel.re()), (PIXEL + 1, pixel.im())]);
        stores.extend((self.offset_column()..).zip(scaled.parts()));
        Program::straight(&builder, &stores)
    }
}
