//! The chaos game, in rounds that do not depend on each other.

use super::contraction::mean_exponent;
use super::formulas::Formulas;
use crate::geometry::Bounds;
use crate::geometry::random::{Key, Lottery};
use crate::ir::ifs::{Affine, Ifs, Maps, Spatial};
use crate::ir::{Complex, Graph};
use crate::kernel::Backend;

/// Points in a round.
const ROUND: u64 = 1 << 16;

pub struct Game {
    maps: Prepared,
    lottery: Lottery,
    key: Key,
    /// Steps in which a point forgets where it started.
    warm_up: u64,
}

enum Prepared {
    Plane { maps: Vec<Affine>, start: Complex },
    Space { maps: Vec<Spatial>, view: Spatial },
    Formulas(Formulas),
}

impl Game {
    pub fn new(graph: &Graph, ifs: &Ifs, seed: u64, backend: Backend) -> Self {
        let maps = match &ifs.maps {
            Maps::Plane(maps) => {
                // Such a fixed point is on the attractor, so no stray point is ever drawn.
                let contracts = |(map, weight): &(&Affine, &f64)| **weight > 0.0 && map.stretch() < 1.0;
                let start =
                    maps.iter().zip(&ifs.weights).filter(contracts).find_map(|(map, _)| map.fixed_point());
                Prepared::Plane { maps: maps.clone(), start: start.unwrap_or_default() }
            }
            Maps::Space { maps, view } => Prepared::Space { maps: maps.clone(), view: *view },
            Maps::Formulas(maps) => Prepared::Formulas(Formulas::new(graph, maps, backend)),
        };
        let warm_up = mean_exponent(ifs).map_or(0, |exponent| (-30.0 / exponent) as u64).clamp(64, ROUND);
        Self { maps, lottery: Lottery::new(&ifs.weights), key: Key::new(seed), warm_up }
    }

    pub fn rounds(points: u64) -> u64 {
        points.div_ceil(ROUND)
    }

    /// Plays one round of a game of `points` points, giving each point with the row, from 0, that made it.
    #[inline]
    pub fn play(&self, round: u64, points: u64, mut visit: impl FnMut(Complex, usize)) {
        let (count, key) = ((points - round * ROUND).min(ROUND), self.key.at(round));
        let rows =
            (0..self.warm_up + count).map(|step| (step >= self.warm_up, self.lottery.draw(key.at(step))));
        match &self.maps {
            Prepared::Plane { maps, start } => {
                let mut point = *start;
                for (counts, row) in rows {
                    point = maps[row].apply(point);
                    if counts {
                        visit(point, row);
                    }
                }
            }
            Prepared::Space { maps, view } => {
                let mut point = [0.0; 3];
                for (counts, row) in rows {
                    point = maps[row].apply(point);
                    if counts {
                        let [x, y, _] = view.apply(point);
                        visit(Complex::new(x, y), row);
                    }
                }
            }
            Prepared::Formulas(formulas) => drop(formulas.play(&self.lottery, key, count, &mut visit)),
        }
    }

    /// Some rounds' points, without the rare ones far from the rest that maps which stretch throw out.
    pub fn sample(&self) -> Vec<Complex> {
        let mut points = Vec::new();
        for round in 0..2 {
            self.play(round, 2 * ROUND, |point, _| points.extend(point.is_finite().then_some(point)));
        }
        if points.is_empty() {
            return points;
        }
        let bulk = |mut values: Vec<f64>| {
            let (few, last) = (values.len() / 200, values.len() - 1);
            [few, last - few].map(|rank| *values.select_nth_unstable_by(rank, f64::total_cmp).1)
        };
        let [xmin, xmax] = bulk(points.iter().map(|point| point.re).collect());
        let [ymin, ymax] = bulk(points.iter().map(|point| point.im).collect());
        let bulk = Bounds { xmin, ymin, xmax, ymax };
        let near = bulk.grown(0.3 * bulk.longer_side());
        points.retain(|&point| near.holds(point));
        points
    }

    /// For formulas that throw most points away to infinity, the row that does so most often.
    pub fn runaway_row(&self) -> Option<usize> {
        let Prepared::Formulas(formulas) = &self.maps else { return None };
        let (count, mut kept) = (ROUND, 0);
        let lost = formulas.play(&self.lottery, self.key, count, &mut |_, _| kept += 1);
        let worst = (0..lost.len()).max_by_key(|&row| lost[row]);
        worst.filter(|_| kept < count / 2)
    }
}
