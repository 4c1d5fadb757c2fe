//! All that an orbit computes at each step, as formulas: the map, and what the colours need beside it.

use super::STATE;
use crate::ir::{Binary, Color, Convergence, Escape, Expr, Fold, Graph, Node, Orbits, Unary, Var};

/// The square of the measure of convergence, as the last test found it and as the one before did.
pub(super) const ERROR: Var = Var::Real(2);
pub(super) const EARLIER_ERROR: Var = Var::Real(0);
/// The side of a pixel.
pub(super) const PIXEL_SIZE: Var = Var::Real(1);
/// How `z` changes from one pixel to the next: along x, and along y if that does not follow.
pub(super) const TANGENTS: [Var; 2] = [Var::Complex(0), Var::Complex(1)];
pub(super) const PREVIOUS_TANGENTS: [Var; 2] = [Var::Complex(2), Var::Complex(3)];

/// A value that goes from step to step.
#[derive(Clone, Copy, Debug)]
pub(super) struct State {
    pub var: Var,
    pub column: usize,
    /// From the values before the step, and its number in `step`.
    pub next: Expr,
}

impl State {
    pub fn columns(&self) -> std::ops::Range<usize> {
        self.column..self.column + 1 + usize::from(self.var.is_complex())
    }
}

/// `pixel` stands for `c` throughout, or a constant does.
#[derive(Clone, Debug)]
pub(super) struct Formulas {
    pub states: Vec<State>,
    /// For each start, each state's value before the first step.
    pub starts: Vec<Vec<Expr>>,
    pub iterations: u64,
    /// The escape radius, also of a condition that only spells one out.
    pub radius: Option<Expr>,
    /// A truth. If it holds, `z` is finite and has not escaped.
    pub within: Option<Expr>,
    /// A truth that ends the orbit as escaped.
    pub condition: Option<Expr>,
    /// The square of the measure of convergence, and of its tolerance.
    pub error: Option<(Expr, Expr)>,
    /// A truth.
    pub converged: Option<Expr>,
}

fn uses(graph: &Graph, colors: &[Color], wanted: &[Var]) -> bool {
    graph
        .variables(&colors.iter().flat_map(|color| color.0).collect::<Vec<_>>())
        .iter()
        .any(|var| wanted.contains(var))
}

impl Formulas {
    pub fn new(graph: &mut Graph, orbits: &Orbits) -> Self {
        let z = graph.var(Var::Z);
        let placed = |graph: &mut Graph, expr| graph.substitute(expr, &[(Var::C, orbits.c)]);
        let (map, zero) = (placed(graph, orbits.map), graph.integer(0));
        let starts = orbits.starts.iter().map(|&start| vec![placed(graph, start)]).collect();
        let states = vec![State { var: Var::Z, column: STATE, next: map }];
        let iterations = orbits.iterations;
        let mut formulas = Self {
            states,
            starts,
            iterations,
            radius: None,
            within: None,
            condition: None,
            error: None,
            converged: None,
        };
        formulas.set_escape(graph, orbits);
        formulas.set_convergence(graph, orbits);

        let colors: Vec<_> = [orbits.escaped, orbits.converged, orbits.bounded]
            .into_iter()
            .chain(orbits.traps.iter().map(|trap| trap.color))
            .collect();
        let smoothly = [Var::Smooth, Var::Equalized];
        let interpolates = uses(graph, &[orbits.escaped], &smoothly) && formulas.degree(graph).is_none();
        if graph.variables(&formulas.deciding()).contains(&Var::Previous)
            || interpolates
            || uses(graph, &colors, &[Var::Previous])
        {
            formulas.carry(Var::Previous, z, |_| zero);
        }
        if let Some((error, _)) = formulas.error.filter(|_| uses(graph, &[orbits.converged], &smoothly)) {
            formulas.carry(EARLIER_ERROR, error, |_| zero);
            formulas.carry(ERROR, zero, |_| zero);
        }
        if uses(graph, &colors, &[Var::Distance, Var::Normal]) {
            formulas.carry_tangents(graph, map);
        }
        let step = graph.var(Var::Step);
        for (number, statistic) in (0..).zip(&orbits.statistics) {
            let (var, of) = (Var::Statistic(number), placed(graph, statistic.of));
            let (so_far, new) =
                (graph.var(var), graph.substitute(of, &[(Var::Z, map), (Var::Previous, z), (Var::N, step)]));
            let new = graph.unary(Unary::Re, new);
            let (op, first) = match statistic.fold {
                Fold::Min => (Binary::Min, graph.float(f64::MAX)),
                Fold::Max => (Binary::Max, graph.float(f64::MIN)),
                Fold::Sum => (Binary::Add, zero),
            };
            formulas.carry(var, graph.binary(op, new, so_far), |_| first);
        }
        formulas
    }

    fn carry(&mut self, var: Var, next: Expr, mut first: impl FnMut(Expr) -> Expr) {
        self.states.push(State { var, column: self.end(), next });
        self.starts.iter_mut().for_each(|start| start.push(first(start[0])));
    }

    fn carry_tangents(&mut self, graph: &mut Graph, map: Expr) {
        let mut all = self.starts.iter().map(|start| start[0]).chain([map]);
        let is_conformal = all.all(|expr| graph.is_holomorphic(expr, &[Var::Z, Var::Previous, Var::Pixel]));
        let (size, i, zero) = (graph.var(PIXEL_SIZE), graph.i(), graph.integer(0));
        for (axis, rate) in
            [size, graph.multiply(i, size)].into_iter().take(if is_conformal { 1 } else { 2 }).enumerate()
        {
            let (tangent, earlier) = (graph.var(TANGENTS[axis]), graph.var(PREVIOUS_TANGENTS[axis]));
            let next = graph.tangent(map, &[(Var::Z, tangent), (Var::Previous, earlier), (Var::Pixel, rate)]);
            self.carry(TANGENTS[axis], next, |start| graph.tangent(start, &[(Var::Pixel, rate)]));
            if graph.uses(map, Var::Previous) {
                self.carry(PREVIOUS_TANGENTS[axis], tangent, |_| zero);
            }
        }
    }

    fn set_escape(&mut self, graph: &mut Graph, orbits: &Orbits) {
        let z = graph.var(Var::Z);
        let (norm, size) = (graph.unary(Unary::Norm, z), graph.unary(Unary::Abs, z));
        let (radius, square) = match orbits.escape {
            Escape::Never => return,
            Escape::Radius(radius) => {
                let radius = graph.substitute(radius, &[(Var::C, orbits.c)]);
                let radius = graph.unary(Unary::Re, radius);
                (radius, graph.unary(Unary::Power(2), radius))
            }
            Escape::Condition(condition) => {
                let condition = graph.substitute(condition, &[(Var::C, orbits.c)]);
                match *graph.node(condition) {
                    Node::Binary(Binary::Less, bound, of)
                        if (of == norm || of == size) && graph.value(bound).re > 0.0 =>
                    {
                        let bound = graph.unary(Unary::Re, bound);
                        if of == norm {
                            (graph.unary(Unary::Sqrt(Default::default()), bound), bound)
                        } else {
                            (bound, graph.unary(Unary::Power(2), bound))
                        }
                    }
                    _ => return self.condition = Some(condition),
                }
            }
        };
        self.radius = Some(radius);
        // The square is cheaper, where it is sure to be a finite number.
        let (of, bound) = if graph.value(radius).re > 1e150 { (size, radius) } else { (norm, square) };
        let largest = graph.float(f64::MAX);
        let bound = graph.binary(Binary::Min, bound, largest);
        self.within = Some(graph.binary(Binary::LessOrEqual, of, bound));
    }

    fn set_convergence(&mut self, graph: &mut Graph, orbits: &Orbits) {
        let [z, previous] = [Var::Z, Var::Previous].map(|var| graph.var(var));
        let step = graph.subtract(z, previous);
        let (measure, bound) = match orbits.convergence {
            Convergence::Never => return,
            Convergence::Residual(tolerance) => {
                (orbits.solves.unwrap_or(step), graph.unary(Unary::Power(2), tolerance))
            }
            Convergence::Step(tolerance) => (step, graph.unary(Unary::Power(2), tolerance)),
            Convergence::RelativeStep => {
                let (norm, one, largest) =
                    (graph.unary(Unary::Norm, z), graph.integer(1), graph.float(f64::MAX));
                let scale = graph.binary(Binary::Max, norm, one);
                let scale = graph.binary(Binary::Min, scale, largest);
                (step, graph.scale(1e-18, scale))
            }
        };
        let [error, bound] = [graph.unary(Unary::Norm, measure), bound]
            .map(|expr| graph.substitute(expr, &[(Var::C, orbits.c)]));
        self.error = Some((error, bound));
        let [size, most] = match orbits.convergence {
            // Such a tolerance has no square.
            Convergence::Residual(tolerance) | Convergence::Step(tolerance)
                if graph.value(tolerance).re < 1e-150 =>
            {
                let size = graph.unary(Unary::Abs, measure);
                [graph.substitute(size, &[(Var::C, orbits.c)]), tolerance]
            }
            _ => [error, bound],
        };
        self.converged = Some(graph.binary(Binary::LessOrEqual, size, most));
    }

    pub fn map(&self) -> Expr {
        self.states[0].next
    }

    /// The formulas that decide how an orbit goes and ends.
    pub fn deciding(&self) -> Vec<Expr> {
        [Some(self.map()), self.within, self.condition, self.converged].into_iter().flatten().collect()
    }

    /// Every formula that the steps lower.
    pub fn roots(&self) -> Vec<Expr> {
        let nexts = self.states.iter().map(|state| state.next);
        self.deciding().into_iter().chain(nexts).chain(self.starts.iter().flatten().copied()).collect()
    }

    /// The column after the last state's.
    pub fn end(&self) -> usize {
        self.states.last().map_or(STATE, |state| state.columns().end)
    }

    /// The column that a test leaves its measure of convergence in, and that measure.
    pub fn noted_error(&self) -> Option<(usize, Expr)> {
        Some((self.states.iter().find(|state| state.var == ERROR)?.column, self.error?.0))
    }

    pub fn has(&self, var: Var) -> bool {
        self.states.iter().any(|state| state.var == var)
    }
}
