//! Traps as tests on lanes. Analytic shapes are formulas; the others are looked up in a grid.

mod escape_set;
mod figures;
mod grid;
mod reach;

use std::sync::Arc;

pub(super) use figures::check;
use grid::{Grid, Lookup};

use super::{Cache, Control};
use crate::diagnostic::Diagnostic;
use crate::ir::{Binary, Expr, Graph, Part, Placement, Shape, Trap, Unary, Var};
use crate::kernel::{Builder, Lowering, Number};

/// The variables that stand for grids are numbered from here.
const FIRST_GRID: u32 = 1_000;

#[derive(Default)]
pub(super) struct Traps {
    /// A truth in `z` for each trap, which [`Traps::look_up`] must come before.
    pub tests: Vec<Expr>,
    lookups: Vec<Lookup>,
    /// Of each trap whose colour asks for it.
    reaches: Vec<f64>,
}

/// A trap's test, and a distance from the origin that no point of it is beyond.
#[derive(Clone, Copy)]
struct Test {
    holds: Expr,
    bound: f64,
    /// The bound is the reach itself.
    is_reached: bool,
}

/// Turns one trap's shape into its test.
struct Reader<'a> {
    graph: &'a mut Graph,
    lookups: &'a mut Vec<Lookup>,
    trap: usize,
    seed: u64,
    default_thickness: f64,
    cache: &'a Cache,
    control: &'a Control,
}

impl Traps {
    pub fn new(
        graph: &mut Graph,
        traps: &[Trap],
        seed: u64,
        cache: &Cache,
        control: &Control,
    ) -> Result<Self, Diagnostic> {
        let mut all = Self::default();
        for (number, trap) in traps.iter().enumerate() {
            let default_thickness = figures::default_thickness(graph, trap, seed, cache, control)?;
            let lookups = &mut all.lookups;
            let test = Reader { graph, lookups, trap: number, seed, default_thickness, cache, control }
                .shape(&trap.shape);
            all.tests.push(test.holds);
            let is_asked = graph.variables(&trap.color.0).contains(&Var::Reach);
            all.reaches.push(if test.is_reached || !is_asked {
                test.bound
            } else {
                reach::search(graph, &all, test)
            });
        }
        Ok(all)
    }

    pub fn reach(&self, trap: usize) -> f64 {
        self.reaches[trap]
    }

    /// Works out the grids' part in the tests, at `z`.
    pub fn look_up<'a>(&self, lowering: &mut Lowering<'a>, z: &Number<'a>) {
        self.lookups.iter().for_each(|lookup| lowering.define(lookup.holds, lookup.holds_at(z)));
    }

    /// The formulas that [`Traps::bind_texture`] lowers.
    pub fn texture_formulas(&self) -> Vec<Expr> {
        self.lookups.iter().map(|lookup| lookup.z).collect()
    }

    /// Gives `texture` the colour of the last of the trap's pictures that holds `z`.
    pub fn bind_texture<'a>(&self, trap: usize, lowering: &mut Lowering<'a>, builder: &'a Builder) {
        let mut texel = builder.bits(0);
        for lookup in self.lookups.iter().filter(|lookup| lookup.trap == trap && lookup.grid.is_picture) {
            let z = lowering.number(lookup.z);
            texel = lookup.holds_at(&z).select(lookup.entry(&z).0, texel);
        }
        for (channel, value) in (0..).zip(grid::channels(texel)) {
            lowering.bind(Var::Texture(channel), value);
        }
    }
}

impl Reader<'_> {
    fn shape(&mut self, shape: &Shape) -> Test {
        let nothing = Test { holds: self.graph.truth(false), bound: 0.0, is_reached: true };
        match shape {
            Shape::Placed(..) | Shape::Union(_) => {
                let (figures, others) = figures::apart(shape);
                let mut tests = self.figures(&figures);
                tests.extend(others.into_iter().map(|shape| match shape {
                    Shape::Placed(part, placement) => self.part(part, placement),
                    other => self.shape(other),
                }));
                tests.into_iter().fold(nothing, |a, b| Test {
                    holds: self.graph.binary(Binary::Or, a.holds, b.holds),
                    bound: a.bound.max(b.bound),
                    is_reached: if a.bound > b.bound { a.is_reached } else { b.is_reached },
                })
            }
            Shape::Intersection(shapes) | Shape::Difference(shapes) => {
                let tests: Vec<_> = shapes.iter().map(|shape| self.shape(shape)).collect();
                let both = |a: Test, b: Test| {
                    let (holds, bound) = match shape {
                        Shape::Difference(_) => (self.graph.unary(Unary::Not, b.holds), a.bound),
                        _ => (b.holds, a.bound.min(b.bound)),
                    };
                    Test { holds: self.graph.binary(Binary::And, a.holds, holds), bound, is_reached: false }
                };
                tests.into_iter().reduce(both).unwrap_or(nothing)
            }
        }
    }

    /// The test of a grid, which lies in the plane as `placement` says.
    fn grid(&mut self, grid: Arc<Grid>, placement: &Placement) -> Expr {
        let holds = self.graph.var(Var::Real(FIRST_GRID + self.lookups.len() as u32));
        self.lookups.push(Lookup::new(self.graph, grid, placement, self.trap, holds));
        holds
    }

    fn part(&mut self, part: &Part, placement: &Placement) -> Test {
        let bound = reach::of_part(self.graph, part, placement, self.cache, self.control);
        let graph = &mut *self.graph;
        // Where `z` was before the part was moved.
        let (z, one) = (graph.var(Var::Z), graph.integer(1));
        let (shifted, shrink) = (graph.subtract(z, placement.shift), graph.divide(one, placement.scale));
        let local = graph.multiply(shrink, shifted);
        let local = if placement.mirrored { graph.unary(Unary::Conj, local) } else { local };
        let between = |graph: &mut Graph, low, value, high| {
            let (above, below) = (
                graph.binary(Binary::LessOrEqual, low, value),
                graph.binary(Binary::LessOrEqual, value, high),
            );
            graph.binary(Binary::And, above, below)
        };
        let holds = match *part {
            Part::Ring { center, inner, outer } => {
                let offset = graph.subtract(local, center);
                let (norm, [low, high]) = (
                    graph.unary(Unary::Norm, offset),
                    [inner, outer].map(|radius| graph.unary(Unary::Power(2), radius)),
                );
                if graph.whole(inner) == Some(0) {
                    graph.binary(Binary::LessOrEqual, norm, high)
                } else {
                    between(graph, low, norm, high)
                }
            }
            Part::Box { corners } => {
                let [across, up] = [Unary::Re, Unary::Im].map(|axis| {
                    let [a, b, value] = [corners[0], corners[1], local].map(|point| graph.unary(axis, point));
                    let (low, high) = (graph.binary(Binary::Min, a, b), graph.binary(Binary::Max, a, b));
                    between(graph, low, value, high)
                });
                graph.binary(Binary::And, across, up)
            }
            Part::Cross { center, half_width } => {
                let offset = graph.subtract(local, center);
                let [upright, level] = [Unary::Re, Unary::Im].map(|axis| {
                    let along = graph.unary(axis, offset);
                    let size = graph.unary(Unary::Abs, along);
                    graph.binary(Binary::LessOrEqual, size, half_width)
                });
                graph.binary(Binary::Or, upright, level)
            }
            Part::Where(condition) => graph.substitute(condition, &[(Var::Z, local)]),
            _ => {
                let grid = Grid::of_part(graph, part, self.cache, self.control);
                self.grid(grid, placement)
            }
        };
        Test { holds, bound, is_reached: true }
    }
}
