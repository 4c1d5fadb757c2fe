//! What a lane of a deep zoom holds, and its columns.
//!
//! Beside the usual columns, it has its place `k` in the reference orbits, which lie end to end, and its
//! differences from the values there.

use super::steps::Steps;
use crate::ir::{Graph, Var};
use crate::kernel::{Builder, Mask, Number, Real, Wide};
use crate::render::orbits::formulas::{PREVIOUS_TANGENTS, TANGENTS};
use crate::render::orbits::programs::inputs;
use crate::render::orbits::{N, STATE};

#[derive(Clone)]
pub(super) struct Lane<'a> {
    pub n: Real<'a>,
    pub k: Real<'a>,
    /// In a block, the steps taken since `k`.
    pub ahead: Option<usize>,
    /// The usual state, in doubles.
    pub usual: Vec<Real<'a>>,
    /// The differences of `z` and, if it is needed, `previous`; then the tangents.
    pub wide: Vec<Wide<'a>>,
    pub reference: Wide<'a>,
}

impl<'a> Lane<'a> {
    /// In the order of the columns. The reference is last, and has no column.
    pub(super) fn values(&self) -> Vec<Real<'a>> {
        let wide = self.wide.iter().chain([&self.reference]).flat_map(Wide::parts);
        [self.n].into_iter().chain(self.usual.iter().copied()).chain([self.k]).chain(wide).collect()
    }
}

impl Steps<'_> {
    pub(super) fn parts(&self) -> usize {
        2 + usize::from(self.is_wide)
    }

    /// The variable of each of a lane's wide values.
    pub(super) fn wide_variables(&self) -> Vec<Var> {
        let formulas = &self.programs.formulas;
        let tangents = TANGENTS.into_iter().chain(PREVIOUS_TANGENTS).filter(|&var| formulas.has(var));
        [Var::Z]
            .into_iter()
            .chain(self.nature.has_previous.then_some(Var::Previous))
            .chain(tangents)
            .collect()
    }

    /// The column of `k`.
    pub(super) fn place_column(&self) -> usize {
        self.programs.formulas.end()
    }

    /// The columns of the pixel's offset from the centre, which come last.
    pub(super) fn offset_column(&self) -> usize {
        self.place_column() + 1 + self.wide_variables().len() * (2 + usize::from(self.nature.is_wide))
    }

    pub fn end(&self) -> usize {
        self.offset_column() + 2
    }

    pub(super) fn widened<'a>(&self, scaled: Number<'a>) -> Wide<'a> {
        let builder = scaled.re().builder();
        match self.is_wide {
            true => Wide { mantissa: scaled, exponent: Some(builder.constant(self.exponent)) }.normalized(),
            false => Wide::new(scaled.scaled(builder.constant(libm::exp2(self.exponent))).settled(), false),
        }
    }

    pub(super) fn stored_offset<'a>(&self, builder: &'a Builder) -> Wide<'a> {
        self.widened(Number::new(
            builder.input(self.offset_column()),
            builder.input(self.offset_column() + 1),
        ))
    }

    /// How the pixel changes along a tangent's axis.
    pub(super) fn rate<'a>(&self, builder: &'a Builder, axis: usize) -> Wide<'a> {
        let mut parts = [0.0; 2];
        parts[axis] = self.frame.pixel_size();
        self.widened(Number::new(builder.constant(parts[0]), builder.constant(parts[1])))
    }

    pub(super) fn lane<'a>(&self, values: &[Real<'a>]) -> Lane<'a> {
        let (usual, rest) = values[1..].split_at(self.programs.formulas.end() - STATE);
        let mut wide: Vec<_> = rest[1..].chunks(self.parts()).map(Wide::from_parts).collect();
        let reference = wide.remove(wide.len() - 1);
        Lane { n: values[0], k: rest[0], ahead: None, usual: usual.to_vec(), wide, reference }
    }

    pub(super) fn loaded<'a>(&self, graph: &mut Graph, builder: &'a Builder) -> Lane<'a> {
        let (z, k) = (graph.var(Var::Z), self.place_column());
        let stored = inputs(builder, k + 1..self.offset_column());
        let wide = stored.chunks(2 + usize::from(self.nature.is_wide)).map(Wide::from_parts);
        let wide =
            wide.map(|value| if self.is_wide { value } else { Wide::new(value.number(), false) }).collect();
        let reference = (self.source)(graph, z, builder.input(k).into());
        Lane {
            n: builder.input(N),
            k: builder.input(k),
            ahead: None,
            usual: inputs(builder, STATE..k),
            wide,
            reference,
        }
    }

    pub(super) fn stores<'a>(&self, lane: &Lane<'a>) -> Vec<(usize, Real<'a>)> {
        let mut lane = lane.clone();
        for (var, value) in
            self.wide_variables().into_iter().zip(&lane.wide).filter(|pair| TANGENTS.contains(&pair.0))
        {
            let state = self.programs.formulas.states.iter().filter(|state| state.var == var);
            state.for_each(|state| {
                lane.usual[state.column - STATE..][..2].copy_from_slice(&value.number().parts())
            });
        }
        if self.is_wide == self.nature.is_wide {
            return [N].into_iter().chain(STATE..self.offset_column()).zip(lane.values()).collect();
        }
        // A lane that this program did not move may hold what a plain double cannot.
        let (builder, wide) =
            (lane.n.builder(), lane.wide.iter().map(|value| Wide::new(value.number(), true)).collect());
        let moved = builder.input(N).less(lane.n);
        let stores = [N].into_iter().chain(STATE..self.offset_column()).zip(Lane { wide, ..lane }.values());
        stores.map(|(column, value)| (column, moved.select(value, builder.input(column)))).collect()
    }

    pub(super) fn carried<'a>(&self, loaded: &Lane<'a>) -> Lane<'a> {
        self.lane(&loaded.values().iter().map(|value| value.builder().carried()).collect::<Vec<_>>())
    }

    pub(super) fn repeat<'a>([now, first, next]: [&Lane<'a>; 3], moves: Mask<'a>) -> Vec<[Real<'a>; 3]> {
        let values = now.values().into_iter().zip(first.values()).zip(next.values());
        values.map(|((now, first), next)| [now, first, moves.select(next, now)]).collect()
    }
}
