//! Orbits in long arithmetic, and what pixels need to know of each of their steps.

use rustc_hash::FxHashMap;

use super::scaled::Scaled;
use crate::ir::long::{self, Arithmetic, Long};
use crate::ir::{Branch, Exact, Expr, Graph, Node, Values, Var};
use crate::render::Control;

/// What all the orbits of a layer share.
pub(super) struct Setting<'a> {
    pub graph: &'a Graph,
    pub arithmetic: Arithmetic,
    /// The value of `pixel`: the view's centre.
    pub center: &'a Long,
    pub map: Expr,
    pub iterations: u64,
    /// An orbit is followed until it is larger than 2 to this power.
    pub largest: isize,
    /// Or until it stands still.
    pub may_converge: bool,
}

/// Formulas made ready to be worked out at step after step.
struct Tape {
    /// Those that change, each after its operands.
    moving: Vec<Expr>,
    values: Values,
}

/// For each formula asked for, its value at each step.
pub(super) type Record = Vec<Vec<Scaled>>;

impl Setting<'_> {
    fn tape(&self, roots: &[Expr]) -> Tape {
        let (graph, mut tape) = (self.graph, Tape { moving: Vec::new(), values: Values::default() });
        for expr in graph.varying(roots) {
            let node = graph.node(expr);
            if let Some(Branch::From(start)) = node.branch() {
                graph.evaluate(start, self.arithmetic, &mut tape.values);
            }
            let moves = !graph.is_constant(expr)
                && node.operands().any(|operand| tape.moving.binary_search(&operand).is_ok());
            match node {
                Node::Var(Var::Pixel) => _ = tape.values.insert(expr, Some(self.center.clone())),
                Node::Var(_) => tape.moving.push(expr),
                _ if moves => tape.moving.push(expr),
                _ => _ = graph.evaluate(expr, self.arithmetic, &mut tape.values),
            }
        }
        tape
    }

    /// A formula of the pixel alone, at the centre.
    pub fn fixed(&self, expr: Expr) -> Option<Long> {
        self.tape(&[expr]).values.remove(&expr).flatten()
    }

    fn work_out(&self, tape: &mut Tape, z: &Long, previous: &Long, step: u64) {
        for &expr in &tape.moving {
            let value = match self.graph.node(expr) {
                Node::Var(Var::Z) => Some(z.clone()),
                Node::Var(Var::Previous) => Some(previous.clone()),
                Node::Var(_) => Some(self.arithmetic.real(step.into())),
                _ => self.graph.apply(expr, self.arithmetic, |operand| tape.values.get(&operand)?.as_ref()),
            };
            tape.values.insert(expr, value);
        }
    }

    /// At least one step is recorded. The last may have led to no number.
    pub fn follow(&self, start: Long, wanted: &[Expr], control: &Control) -> Record {
        let mut tape = self.tape(&[wanted, &[self.map]].concat());
        let mut record = vec![Vec::new(); wanted.len()];
        let (mut z, mut previous) = (start, self.arithmetic.truth(false));
        for step in 1..=self.iterations + 1 {
            self.work_out(&mut tape, &z, &previous, step);
            record
                .iter_mut()
                .zip(wanted)
                .for_each(|(series, expr)| series.push(Scaled::of(tape.values[expr].as_ref())));
            let Some(next) = tape.values[&self.map].clone().filter(|_| !control.is_cancelled()) else {
                break;
            };
            let stands_still = self.may_converge
                && self.arithmetic.subtract(&z, &previous).magnitude() < z.magnitude().max(0) - 80;
            if z.magnitude() > self.largest || stands_still && step > 1 {
                break;
            }
            previous = std::mem::replace(&mut z, next);
        }
        record
    }

    /// Zeros of the map's derivative that the orbit of `start` comes near, for a map whose critical points
    /// the compiler cannot solve for. `slopes` are that derivative and the next two.
    pub fn critical_points_near(
        &self,
        start: Long,
        slopes: [Expr; 3],
        most: usize,
        control: &Control,
    ) -> Vec<Long> {
        let z = self
            .graph
            .varying(&[self.map])
            .into_iter()
            .find(|&expr| self.graph.node(expr) == &Node::Var(Var::Z));
        let Some(record) = z.map(|z| self.follow(start, &[z, slopes[0]], control)) else { return Vec::new() };
        // One guess from each small cell of the plane, the flattest first.
        let mut flattest = FxHashMap::default();
        for (point, slope) in record[0]
            .iter()
            .zip(&record[1])
            .map(|(point, slope)| (point.double(), slope.log2()))
            .filter(|pair| pair.1 < -3.0)
        {
            let best = flattest
                .entry([point.re, point.im].map(|part| (part * 8.0).round() as i64))
                .or_insert((slope, point));
            *best = if slope < best.0 { (slope, point) } else { *best };
        }
        let mut guesses: Vec<_> = flattest.into_iter().collect();
        guesses.sort_by(|a, b| a.1.0.total_cmp(&b.1.0).then(a.0.cmp(&b.0)));
        let (mut tape, mut found) = (self.tape(&slopes), Vec::<Long>::new());
        for (_, (_, guess)) in guesses.into_iter().take(3 * most) {
            let point =
                self.refine(&mut tape, slopes, self.arithmetic.exact(&Exact::float(guess.re, guess.im)));
            let is_new = |point: &Long| {
                found.iter().all(|known| self.arithmetic.subtract(known, point).magnitude() > -40)
            };
            found.extend(point.filter(is_new));
        }
        found.truncate(most);
        found
    }

    /// Schröder's method, which is as fast on a multiple zero as on a simple one.
    fn refine(&self, tape: &mut Tape, slopes: [Expr; 3], mut point: Long) -> Option<Long> {
        let long = self.arithmetic;
        for _ in 0..40 {
            self.work_out(tape, &point, &point, 1);
            let [value, slope, bend] = slopes.map(|expr| tape.values[&expr].clone());
            let (value, slope, bend) = (value?, slope?, bend?);
            if value.is_zero() {
                return Some(point);
            }
            let divisor = long.subtract(&long.multiply(&slope, &slope), &long.multiply(&value, &bend));
            let change = long.divide(&long.multiply(&value, &slope), &divisor)?;
            point = long.subtract(&point, &change);
            if change.magnitude() < -(long.bits as isize) / 2 {
                return Some(point);
            }
        }
        None
    }
}

/// A long number as a formula.
pub(super) fn as_formula(graph: &mut Graph, value: &Long) -> Expr {
    graph.number(Exact { re: long::fraction(&value.re), im: long::fraction(&value.im) })
}
