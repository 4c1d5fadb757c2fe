//! Bilinear approximation: runs of steps over which a small enough difference just goes linearly.
//!
//! A run of `length` blocks starts at a multiple of `length`. It is entry `2 * start + length - 1`.

use super::loops::PLAIN_ABOVE;
use super::scaled::{Scaled, Series};
use super::slopes::{Linear, slope, slopes};
use crate::ir::{Expr, Fold, Graph, Var};
use crate::kernel::{Table, Wide};

/// Steps in the shortest run. Blocks start one step after a multiple of this, since an orbit's first step
/// is usually from a critical point, where nothing is linear.
pub(super) const BLOCK: usize = 16;
/// The terms that a step leaves out are below 2 to this power of those that it keeps.
const TOLERANCE: f64 = -48.0;
/// Where the second derivative vanishes, the third takes over at about this size.
const WIDEST: f64 = TOLERANCE / 2.0;

/// The formulas that say how far a step is linear.
pub(super) struct Linearity {
    pub by_z: Linear<Expr>,
    pub by_pixel: Linear<Expr>,
    /// Second derivatives: by `z` twice, by both, and by the pixel twice.
    bends: [Vec<Expr>; 3],
    /// What must not change sign, with its slopes by `z` and by the pixel.
    edges: Vec<(Expr, [Vec<Expr>; 2])>,
}

impl Linearity {
    pub fn new(graph: &mut Graph, map: Expr, edges: &[Expr], is_conformal: bool) -> Self {
        let [by_z, by_pixel] = [Var::Z, Var::Pixel].map(|var| slope(graph, map, var, is_conformal));
        let bends = [(&by_z, Var::Z), (&by_z, Var::Pixel), (&by_pixel, Var::Pixel)]
            .map(|(of, var)| slopes(graph, of, var, is_conformal));
        let edges = edges
            .iter()
            .map(|&edge| (edge, [Var::Z, Var::Pixel].map(|var| slope(graph, edge, var, false))))
            .collect();
        Self { by_z, by_pixel, bends, edges }
    }

    pub fn formulas(&self) -> Vec<Expr> {
        let edges = self.edges.iter().flat_map(|(edge, slopes)| slopes.concat().into_iter().chain([*edge]));
        [self.by_z.clone(), self.by_pixel.clone(), self.bends.concat()]
            .concat()
            .into_iter()
            .chain(edges)
            .collect()
    }

    /// One step, where `value` gives the formulas, for pixels within 2 to the power `spread` of the centre.
    pub fn step(&self, value: impl Fn(Expr) -> Scaled, spread: f64) -> Run {
        let all = |formulas: &[Expr]| formulas.iter().map(|&expr| value(expr)).collect::<Vec<_>>();
        let (by_z, by_pixel, bend) =
            (all(&self.by_z), all(&self.by_pixel), |which: usize| largest(&all(&self.bends[which])));
        let weakest = match by_z[..] {
            [across, up] => (across.conj() * up).im().log2() - largest(&by_z),
            _ => largest(&by_z),
        };
        let mut radius = (TOLERANCE + weakest - bend(0)).min(WIDEST);
        // These comparisons also fail on what is not a number.
        let mut holds =
            weakest.is_finite() && bend(0) < f64::INFINITY && bend(1) + spread <= TOLERANCE + weakest;
        holds &= bend(2) + spread <= TOLERANCE + largest(&by_pixel).max(weakest);
        for (edge, [by_z, by_pixel]) in &self.edges {
            let room = value(*edge).log2() - 2.0;
            holds &= room > largest(&all(by_pixel)) + spread;
            radius = radius.min(room - largest(&all(by_z)));
        }
        Run { by_z, by_pixel, radius: if holds { radius } else { f64::NEG_INFINITY }, gathered: Vec::new() }
    }
}

/// A bound on how much a linear map stretches, as a power of 2. Not a number if any entry is not.
fn largest(linear: &[Scaled]) -> f64 {
    let most = linear
        .iter()
        .map(|entry| entry.log2())
        .fold(f64::NEG_INFINITY, |a, b| if a > b || a.is_nan() { a } else { b });
    most + if linear.len() > 1 { 0.5 } else { 0.0 }
}

fn apply(linear: &[Scaled], to: Scaled) -> Scaled {
    match *linear {
        [] => Scaled::ZERO,
        [factor] => factor * to,
        [across, up, ..] => across * to.re() + up * to.im(),
    }
}

#[derive(Clone)]
pub(super) struct Run {
    by_z: Linear<Scaled>,
    by_pixel: Linear<Scaled>,
    /// It holds for differences below 2 to this power.
    pub radius: f64,
    /// Each orbit statistic over its steps.
    pub gathered: Vec<f64>,
}

impl Run {
    fn then(&self, next: &Run, folds: &[Fold], spread: f64) -> Run {
        // What the pixel's own offset has added by then leaves less room.
        let room = next.radius + libm::log2(1.0 - libm::exp2(largest(&self.by_pixel) + spread - next.radius))
            - largest(&self.by_z);
        let gather = |((fold, &a), &b): ((&Fold, &f64), &f64)| match fold {
            Fold::Min => a.min(b),
            Fold::Max => a.max(b),
            Fold::Sum => a + b,
        };
        Run {
            by_z: self.by_z.iter().map(|&image| apply(&next.by_z, image)).collect(),
            by_pixel: self
                .by_pixel
                .iter()
                .zip(&next.by_pixel)
                .map(|(&image, &added)| apply(&next.by_z, image) + added)
                .collect(),
            radius: if room.is_nan() { f64::NEG_INFINITY } else { self.radius.min(room) },
            gathered: folds.iter().zip(&self.gathered).zip(&next.gathered).map(gather).collect(),
        }
    }
}

/// What the runs are made for.
#[derive(Clone, Copy)]
pub(super) struct Terms {
    /// Every pixel is within 2 to this power of the centre.
    pub spread: f64,
    pub is_wide: bool,
    /// A run of fewer blocks is only worth it in place of wide steps.
    pub shortest: usize,
}

pub(super) struct Skips {
    pub by_z: Linear<Series>,
    pub by_pixel: Linear<Series>,
    /// On the scale of [`Wide::size`].
    pub radii: Table,
    /// For each block, the size below which a lane begins to skip there: on the plain scale, and on the wide one.
    pub gates: [Table; 2],
    /// No run holds for a difference above 2 to this power.
    pub widest: f64,
    pub gathered: Vec<(Fold, Table)>,
    /// The entries before those of the openings. The last of them never holds.
    pub regular: usize,
    /// Blocks in the longest run.
    pub longest: usize,
    /// For each start, the entry and the steps of one long run that suits the whole view.
    pub openings: Vec<(usize, usize)>,
}

impl Skips {
    /// `step` gives each of `steps` steps, in all orbits laid end to end. The layer's own orbits
    /// begin at `firsts`.
    pub fn new(
        steps: usize,
        step: impl Fn(usize) -> Run + Sync,
        firsts: &[usize],
        folds: &[Fold],
        Terms { spread, is_wide, shortest }: Terms,
    ) -> Option<Self> {
        use rayon::prelude::*;
        let block = |first: usize| {
            (first + 1..first + BLOCK).fold(step(first), |run, index| run.then(&step(index), folds, spread))
        };
        let blocks: Vec<_> = (0..steps.saturating_sub(1) / BLOCK)
            .into_par_iter()
            .map(|index| block(1 + index * BLOCK))
            .collect();
        let never = Run { radius: f64::NEG_INFINITY, ..blocks.first()?.clone() };
        let (mut runs, longest) = (vec![never; 2 * blocks.len() + 1], 1 << blocks.len().ilog2());
        blocks.into_iter().enumerate().for_each(|(index, block)| runs[2 * index] = block);
        for half in (0..usize::ilog2(longest)).map(|level| 1usize << level) {
            for index in (2 * half - 1..runs.len().saturating_sub(2 * half)).step_by(4 * half) {
                runs[index] = runs[index - half].then(&runs[index + half], folds, spread);
            }
        }
        let regular = runs.len();
        let mut opening = |&first: &usize| {
            let (mut whole, mut block, mut length) = (None::<Run>, first / BLOCK, longest);
            while length > 0 {
                let run = runs[..regular].get(2 * block + length - 1).filter(|_| block % length == 0);
                let joined = run.map(|run| {
                    whole.as_ref().map_or_else(|| run.clone(), |whole| whole.then(run, folds, spread))
                });
                match joined.filter(|joined| joined.radius > spread + 3.0) {
                    Some(joined) => (whole, block, length) = (Some(joined), block + length, longest),
                    None => length /= 2,
                }
            }
            runs.push(whole.unwrap_or_else(|| runs[regular - 1].clone()));
            (runs.len() - 1, block * BLOCK - first)
        };
        let openings = firsts.iter().map(&mut opening).collect();
        // `size` measures the larger part, and plain doubles must hold the coefficients.
        let radius = |run: &Run| {
            let fits = is_wide || largest(&run.by_z).max(largest(&run.by_pixel)) < 1000.0;
            if fits { run.radius - 0.6 } else { f64::NEG_INFINITY }
        };
        // At whole powers the two scales agree.
        let gate = |block: usize| {
            let long =
                runs[..regular].get(2 * block + shortest - 1).filter(|_| block.is_multiple_of(shortest));
            radius(&runs[2 * block]).min(long.map_or(f64::NEG_INFINITY, radius).max(PLAIN_ABOVE)).floor()
        };
        let gates =
            |is_wide| Table::of((0..=regular / 2).map(|block| Wide::size_of_power(gate(block), is_wide)));
        let series = |of: fn(&Run) -> &Linear<Scaled>| {
            (0..of(&runs[0]).len())
                .map(|image| Series::new(runs.iter().map(|run| of(run)[image]), is_wide))
                .collect()
        };
        Some(Self {
            by_z: series(|run| &run.by_z),
            by_pixel: series(|run| &run.by_pixel),
            radii: Table::of(runs.iter().map(|run| Wide::size_of_power(radius(run), is_wide))),
            gates: [false, true].map(gates),
            widest: runs.iter().map(|run| run.radius).fold(f64::NEG_INFINITY, f64::max).ceil(),
            gathered: (0..folds.len())
                .map(|number| (folds[number], Table::of(runs.iter().map(|run| run.gathered[number]))))
                .collect(),
            regular,
            longest,
            openings,
        })
    }
}
