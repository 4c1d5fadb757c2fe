//! The lane programs that start orbits and carry them on, in double precision.
//!
//! The columns always hold an orbit after step `n`. Every program lowers the step with one [`Plan`], so
//! they all round alike, and it does not matter which of them takes a step.

use super::formulas::{Formulas, PIXEL_SIZE};
use super::{ALIVE, BOUNDED, CONVERGED, ESCAPED, N, OUTCOME, OVERSHOT, PIXEL, STATE, TRAPPED};
use crate::ir::{Complex, Expr, Graph, Orbits, Var};
use crate::kernel::{
    Backend, Builder, Columns, Kernel, LANES, Loop, Lowering, Mask, Number, Plan, Program, Real,
};
use crate::render::Frame;
use crate::render::tile::OFFSET;
use crate::render::traps::Traps;

pub(super) struct Programs {
    pub formulas: Formulas,
    pub traps: Traps,
    pub plan: Plan,
    pub frame: Frame,
    /// The truth that an escape cannot be undone, where escape is the only test.
    pub is_final: Option<Expr>,
}

/// What the tests say of an orbit.
pub(super) struct Verdict<'a> {
    pub alive: Mask<'a>,
    pub outcome: Real<'a>,
}

/// `state` has a value for each column from `STATE` on.
pub(super) fn bind_state<'a>(lowering: &mut Lowering<'a>, formulas: &Formulas, state: &[Real<'a>]) {
    for carried in &formulas.states {
        match state[carried.column - STATE..carried.columns().end - STATE] {
            [re, im] => lowering.bind(carried.var, Number::new(re, im)),
            ref real => lowering.bind(carried.var, real[0]),
        };
    }
}

pub(super) fn inputs(builder: &Builder, columns: std::ops::Range<usize>) -> Vec<Real<'_>> {
    columns.map(|column| builder.input(column)).collect()
}

pub(super) fn pixel(builder: &Builder) -> Number<'_> {
    Number::new(builder.input(PIXEL), builder.input(PIXEL + 1))
}

/// A sample's offset from the centre of a frame.
pub(super) fn offset<'a>(builder: &'a Builder, frame: &Frame) -> Number<'a> {
    let along = |step, column| Number::constant(builder, step).scaled(builder.input(column));
    &along(frame.across, OFFSET) + &along(frame.down, OFFSET + 1)
}

/// The tests in the order that the language gives them. `holds` decides a formula's truth.
pub(super) fn judge<'a>(
    formulas: &Formulas,
    traps: &Traps,
    z: &Number<'a>,
    n: Real<'a>,
    mut holds: impl FnMut(Expr) -> Mask<'a>,
) -> Verdict<'a> {
    let stays = formulas.within.map_or_else(|| z.is_finite(), &mut holds);
    let escaped = formulas.condition.map_or(!stays, |condition| !stays | holds(condition));
    let mut endings = vec![(!n.less(formulas.iterations as f64), BOUNDED)];
    endings.extend(formulas.converged.map(|converged| (holds(converged), CONVERGED)));
    endings.push((escaped, ESCAPED));
    // What is not finite has escaped, also from a trap with no edge.
    endings.extend(
        (0..)
            .zip(&traps.tests)
            .map(|(number, &test)| (holds(test) & z.is_finite(), TRAPPED + f64::from(number))),
    );
    let first = Verdict { alive: n.builder().truth(true), outcome: n.builder().constant(ALIVE) };
    endings.into_iter().fold(first, |verdict, (ends, code)| Verdict {
        alive: verdict.alive & !ends,
        outcome: ends.select(code, verdict.outcome),
    })
}

pub(super) fn note_error<'a>(
    formulas: &Formulas,
    lowering: &mut Lowering<'a>,
    stores: &mut [(usize, Real<'a>)],
) {
    if let Some((column, error)) = formulas.noted_error() {
        stores.iter_mut().filter(|store| store.0 == column).for_each(|store| store.1 = lowering.real(error));
    }
}

impl Programs {
    pub fn new(mut graph: Graph, orbits: &Orbits, traps: Traps, frame: Frame) -> Self {
        let formulas = Formulas::new(&mut graph, orbits);
        let only_escapes = traps.tests.is_empty() && formulas.converged.is_none();
        let is_final = only_escapes.then(|| formulas.escape_is_final(&mut graph)).flatten();
        let plan =
            Plan::new(&graph, &[formulas.roots(), traps.tests.clone(), Vec::from_iter(is_final)].concat());
        Self { formulas, traps, plan, frame, is_final }
    }

    pub fn at<'a>(
        &'a self,
        builder: &'a Builder,
        pixel: &Number<'a>,
        state: &[Real<'a>],
        step: Real<'a>,
    ) -> Lowering<'a> {
        let mut lowering = Lowering::new(builder, &self.plan);
        lowering
            .bind(Var::Pixel, pixel.clone())
            .bind(Var::Step, step)
            .bind(PIXEL_SIZE, builder.constant(self.frame.pixel_size()));
        bind_state(&mut lowering, &self.formulas, state);
        lowering
    }

    fn columns_of<'a>(
        &self,
        lowering: &mut Lowering<'a>,
        formulas: impl Iterator<Item = Expr>,
    ) -> Vec<Real<'a>> {
        let parts = |(state, expr): (&super::formulas::State, _)| {
            lowering.number(expr).parts().into_iter().take(state.columns().len())
        };
        self.formulas.states.iter().zip(formulas).flat_map(parts).collect()
    }

    /// The state after step `n + 1`.
    fn step<'a>(&'a self, pixel: &Number<'a>, state: &[Real<'a>], n: Real<'a>) -> Vec<Real<'a>> {
        let mut lowering = self.at(n.builder(), pixel, state, n + 1.0);
        self.columns_of(&mut lowering, self.formulas.states.iter().map(|state| state.next))
    }

    pub fn first_state<'a>(
        &'a self,
        builder: &'a Builder,
        pixel: &Number<'a>,
        start: usize,
    ) -> Vec<Real<'a>> {
        let zeros = vec![builder.constant(0.0); self.formulas.end() - STATE];
        self.columns_of(
            &mut self.at(builder, pixel, &zeros, zeros[0]),
            self.formulas.starts[start].iter().copied(),
        )
    }

    /// Whether each of these steps would end an orbit of the frame's centre, whatever its number.
    pub fn endings(&self, after: &[Complex], before: &[Complex]) -> Vec<bool> {
        let builder = Builder::default();
        let (zero, [z, previous]) = (
            builder.constant(0.0),
            [0, 2].map(|column| Number::new(builder.input(column), builder.input(column + 1))),
        );
        let mut lowering = Lowering::new(&builder, &self.plan);
        lowering
            .bind(Var::Z, z.clone())
            .bind(Var::Previous, previous)
            .bind(Var::Pixel, Number::constant(&builder, self.frame.center));
        self.traps.look_up(&mut lowering, &z);
        let outcome = judge(&self.formulas, &self.traps, &z, zero, |test| lowering.truth(test)).outcome;
        let (kernel, mut columns) =
            (Kernel::new(Program::straight(&builder, &[(0, outcome)]), Backend::best()), Columns::new(4));
        let mut endings = Vec::new();
        for (after, before) in after.chunks(LANES).zip(before.chunks(LANES)) {
            for (lane, (z, previous)) in after.iter().zip(before).enumerate() {
                (0..)
                    .zip([z.re, z.im, previous.re, previous.im])
                    .for_each(|(column, part)| columns[column][lane] = part);
            }
            kernel.run(&mut columns, after.len(), 0);
            endings.extend(columns[0][..after.len()].iter().map(|&outcome| outcome != ALIVE));
        }
        endings
    }

    /// Places the pixels and takes step 1, or none if `steps` is 0.
    pub fn setup(&self, start: usize, steps: u8) -> Program {
        let builder = Builder::default();
        let pixel = (&Number::constant(&builder, self.frame.center)
            + &offset(&builder, &self.frame).settled())
            .settled();
        let first = self.first_state(&builder, &pixel, start);
        let state = if steps == 0 { first } else { self.step(&pixel, &first, builder.constant(0.0)) };
        let mut stores =
            vec![(PIXEL, pixel.re()), (PIXEL + 1, pixel.im()), (N, builder.constant(steps.into()))];
        stores.extend((STATE..).zip(state));
        Program::straight(&builder, &stores)
    }

    /// Whether the orbit is, bit for bit, where it was `earlier`. It will then go round for ever.
    fn has_returned<'a>(&self, state: &[Real<'a>], earlier: &[Real<'a>]) -> Mask<'a> {
        let needs_previous = self.plan.graph().variables(&self.formulas.deciding()).contains(&Var::Previous);
        let deciding = self
            .formulas
            .states
            .iter()
            .filter(|state| state.var == Var::Z || state.var == Var::Previous && needs_previous);
        let same = deciding
            .flat_map(|state| state.columns())
            .map(|column| state[column - STATE].same_bits(earlier[column - STATE]));
        same.fold(state[0].builder().truth(true), |all, same| all & same)
    }

    fn repeat<'a>(
        &self,
        [n, next_n]: [Real<'a>; 2],
        state: &[Real<'a>],
        next: &[Real<'a>],
        alive: Mask<'a>,
    ) -> Loop<'a> {
        let builder = n.builder();
        let carried =
            (STATE..).zip(state).zip(next).map(|((column, &now), &next)| [now, builder.input(column), next]);
        Loop { carried: carried.chain([[n, builder.input(N), next_n]]).collect(), alive }
    }

    /// Each round tests the orbit and, if it lives, takes one step.
    pub fn tested(&self, finds_cycles: bool) -> Program {
        let builder = Builder::default();
        let state: Vec<_> = (STATE..self.formulas.end()).map(|_| builder.carried()).collect();
        let (n, z, pixel) = (builder.carried(), Number::new(state[0], state[1]), pixel(&builder));
        let mut lowering = self.at(&builder, &pixel, &state, n);
        self.traps.look_up(&mut lowering, &z);
        let Verdict { alive, outcome } =
            judge(&self.formulas, &self.traps, &z, n, |test| lowering.truth(test));
        let cycles = builder.truth(finds_cycles)
            & alive
            & self.has_returned(&state, &inputs(&builder, STATE..self.formulas.end()))
            & builder.input(N).less(n);
        let alive = alive & !cycles;
        let next: Vec<_> = self
            .step(&pixel, &state, n)
            .into_iter()
            .zip(&state)
            .map(|(next, &now)| alive.select(next, now))
            .collect();
        let mut stores = vec![
            (N, cycles.select(self.formulas.iterations as f64, n)),
            (OUTCOME, cycles.select(BOUNDED, outcome)),
        ];
        stores.extend((STATE..).zip(state.iter().copied()));
        note_error(&self.formulas, &mut lowering, &mut stores);
        Program::new(
            &builder,
            Some(self.repeat([n, alive.select(n + 1.0, n)], &state, &next, alive)),
            &stores,
        )
    }

    /// Each round takes `length` steps and then tests for escape, which must be the only test.
    ///
    /// An orbit stays before the block that took it outside, as does one whose escape `is_final` does not prove.
    pub fn blocks(&self, length: u32, is_final: Expr, within: Expr, finds_cycles: bool) -> Program {
        let builder = Builder::default();
        let state: Vec<_> = (STATE..self.formulas.end()).map(|_| builder.carried()).collect();
        let (n, pixel) = (builder.carried(), pixel(&builder));
        let reached = (0..length).fold(state.clone(), |state, taken| {
            self.step(&pixel, &state, n + f64::from(taken)).into_iter().map(Real::opaque).collect()
        });
        let later = n + f64::from(length);
        let mut lowering = self.at(&builder, &pixel, &reached, later);
        let last = lowering.truth(is_final).select(self.formulas.iterations as f64, 0.0);
        let fits = lowering.truth(within) & later.less(last);
        let returned = self.has_returned(&reached, &inputs(&builder, STATE..self.formulas.end()));
        let cycles = builder.truth(finds_cycles) & fits & returned;
        let alive = fits & !cycles;
        let next: Vec<_> =
            reached.into_iter().zip(&state).map(|(next, &now)| alive.select(next, now)).collect();
        let next_n = alive.select(later, n);
        let outcome = cycles.select(BOUNDED, fits.select(ALIVE, OVERSHOT));
        let mut stores =
            vec![(N, cycles.select(self.formulas.iterations as f64, next_n)), (OUTCOME, outcome)];
        stores.extend((STATE..).zip(next.iter().copied()));
        Program::new(&builder, Some(self.repeat([n, next_n], &state, &next, alive)), &stores)
    }
}

/// Of the orbit in its own columns and the one `aside` columns further on, which came earlier in the list,
/// leaves the one that the pixel shows in both.
pub(super) fn merge(aside: usize) -> Program {
    let builder = Builder::default();
    let rank = |column| builder.input(column).min(TRAPPED);
    let sooner = rank(OUTCOME).equal(rank(OUTCOME + aside)) & builder.input(N).less(builder.input(N + aside));
    let wins = rank(OUTCOME).greater(rank(OUTCOME + aside)) | sooner;
    let shown = |column| wins.select(builder.input(column), builder.input(column + aside));
    let stores: Vec<_> = (N..N + aside)
        .flat_map(|column| [(column, shown(column)), (column + aside, shown(column))])
        .collect();
    Program::straight(&builder, &stores)
}
