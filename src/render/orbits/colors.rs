//! From finished orbits to their colours.

use rayon::prelude::*;

use super::programs::{bind_state, inputs, pixel};
use super::{BOUNDED, CONVERGED, ESCAPED, Engine, N, OUTCOME, STATE, TRAPPED, Workspace, values};
use crate::ir::{Color, Expr, Orbits, Ramp, Unary, Var};
use crate::kernel::{Builder, Kernel, Lowering, Plan, Program};
use crate::render::composite::Paint;
use crate::render::tile::{CANVAS, OFFSET};
use crate::render::{Control, Stats};

/// `equalized` is measured on this many points along each side of the view, whatever the picture's size.
const SURVEY_SIDE: usize = 192;
const SURVEY_ROWS_AT_ONCE: usize = 16;
/// The most stops in the ramp from `smooth` to its rank.
const RANKS: usize = 255;

pub struct Colors {
    plan: Plan,
    /// Each outcome's code and colour. The first is the colour of whatever is not listed.
    outcomes: Vec<(f64, Color)>,
}

fn at_end<'a>(builder: &'a Builder, plan: &'a Plan, engine: &Engine) -> Lowering<'a> {
    let (mut lowering, formulas) = (Lowering::new(builder, plan), &engine.programs.formulas);
    lowering
        .bind(Var::Pixel, pixel(builder))
        .bind(Var::N, builder.input(N))
        .bind(Var::Step, builder.input(N));
    bind_state(&mut lowering, formulas, &inputs(builder, STATE..formulas.end()));
    lowering
}

impl Colors {
    pub fn new(engine: &Engine, orbits: &Orbits, control: &Control) -> Self {
        let (formulas, traps) = (&engine.programs.formulas, &engine.programs.traps);
        let mut graph = engine.programs.plan.graph().clone();
        let mut outcomes = vec![(BOUNDED, orbits.bounded), (ESCAPED, orbits.escaped)];
        outcomes.extend(formulas.converged.map(|_| (CONVERGED, orbits.converged)));
        outcomes
            .extend((0..).zip(&orbits.traps).map(|(number, trap)| (TRAPPED + f64::from(number), trap.color)));
        for (code, color) in &mut outcomes {
            let used = graph.variables(&color.0);
            let mut meanings = vec![(Var::C, orbits.c)];
            if used.contains(&Var::Smooth) || used.contains(&Var::Equalized) {
                let smooth = match *code {
                    ESCAPED => formulas.smooth_escape(&mut graph),
                    CONVERGED => formulas.smooth_convergence(&mut graph),
                    _ => graph.var(Var::N),
                };
                meanings.push((Var::Smooth, smooth));
                if used.contains(&Var::Equalized) {
                    let ramp = graph.add_ramp(ranks(survey(
                        engine,
                        &Plan::new(&graph, &[smooth]),
                        smooth,
                        *code,
                        control,
                    )));
                    meanings.push((Var::Equalized, graph.unary(Unary::Ramp(ramp), smooth)));
                }
            }
            if used.contains(&Var::Distance) || used.contains(&Var::Normal) {
                meanings.extend(
                    [Var::Distance, Var::Normal].into_iter().zip(formulas.distance_and_normal(&mut graph)),
                );
            }
            meanings.push((Var::Root, values::root(&mut graph, &orbits.roots)));
            if *code >= TRAPPED && used.contains(&Var::Reach) {
                meanings.push((Var::Reach, graph.float(traps.reach((*code - TRAPPED) as usize))));
            }
            color.0 = color.0.map(|channel| graph.substitute(channel, &meanings));
        }
        let mut roots: Vec<_> = outcomes.iter().flat_map(|outcome| outcome.1.0).collect();
        roots.extend(traps.texture_formulas());
        Self { plan: Plan::new(&graph, &roots), outcomes }
    }

    pub fn paint<'a>(&'a self, builder: &'a Builder, engine: &'a Engine) -> Paint<'a> {
        let colors = self.outcomes.iter().map(|&(code, color)| {
            let mut lowering = at_end(builder, &self.plan, engine);
            if code >= TRAPPED {
                engine.programs.traps.bind_texture((code - TRAPPED) as usize, &mut lowering, builder);
            }
            (
                builder.input(OUTCOME).equal(code),
                Paint::new(color.0.map(|channel| lowering.real(channel))).clamped().channels(),
            )
        });
        let chosen = colors.reduce(|(_, others), (is, color)| {
            (is, std::array::from_fn(|channel| is.select(color[channel], others[channel])))
        });
        Paint::new(chosen.expect("there is always a bounded colour").1)
    }
}

/// The values of `smooth` for one outcome, on a grid over the whole view.
fn survey(engine: &Engine, plan: &Plan, smooth: Expr, code: f64, control: &Control) -> Vec<f64> {
    let (builder, frame) = (Builder::default(), &engine.programs.frame);
    let measure = Kernel::new(
        Program::straight(&builder, &[(CANVAS, at_end(&builder, plan, engine).real(smooth))]),
        engine.backend,
    );
    let place =
        |index: usize, pixels: u32| ((index as f64 + 0.5) / SURVEY_SIDE as f64 - 0.5) * f64::from(pixels);
    let lanes = SURVEY_SIDE * SURVEY_ROWS_AT_ONCE;
    let batch = |workspace: &mut Workspace, batch: usize| {
        for lane in 0..lanes {
            workspace.home[OFFSET][lane] = place(lane / SURVEY_ROWS_AT_ONCE, frame.width);
            workspace.home[OFFSET + 1][lane] =
                place(batch * SURVEY_ROWS_AT_ONCE + lane % SURVEY_ROWS_AT_ONCE, frame.height);
        }
        engine.run(workspace, lanes, &mut Stats::default(), control);
        measure.run(&mut workspace.home, lanes, 0);
        let found = workspace.home[OUTCOME][..lanes].iter().zip(&workspace.home[CANVAS]);
        found
            .filter(|(outcome, value)| **outcome == code && value.is_finite())
            .map(|pair| *pair.1)
            .collect::<Vec<_>>()
    };
    let batches = (0..SURVEY_SIDE / SURVEY_ROWS_AT_ONCE).into_par_iter();
    batches.map_init(|| Workspace::new(engine.columns()), batch).flatten_iter().collect()
}

/// Equal values share the middle of their ranks.
fn ranks(mut values: Vec<f64>) -> Ramp {
    values.sort_by(f64::total_cmp);
    let Some(last) = values.len().checked_sub(1).filter(|&last| last > 0) else {
        return Ramp { stops: vec![(0.0, 0.5)] };
    };
    let stop = |step: usize| {
        let value = values[step * last / (RANKS - 1)];
        let (below, up_to) =
            (values.partition_point(|&other| other < value), values.partition_point(|&other| other <= value));
        (value, (below + up_to - 1) as f64 / (2 * last) as f64)
    };
    let mut stops: Vec<_> = (0..RANKS).map(stop).collect();
    stops.dedup();
    Ramp { stops }
}
