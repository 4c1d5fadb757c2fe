//! Measuring a path without drawing it.

use super::compass::Compass;
use super::effect::Effects;
use super::{Canvas, Detail, Part, Path, Segment, Word};
use crate::geometry::{Bounds, length};
use crate::ir::Complex;
use crate::ir::ifs::Affine;

struct Surveyor<'a> {
    placement: &'a Affine,
    scale: f64,
    bounds: Bounds,
    /// The square of the greatest distance from the origin, if that is wanted.
    reach: Option<f64>,
    /// Parts within this share of the bounds so far are taken as chords.
    coarseness: f64,
}

impl Surveyor<'_> {
    #[inline]
    fn take(&mut self, point: Complex) {
        let point = self.placement.apply(point);
        self.bounds = self.bounds.with(point);
        self.reach = self.reach.map(|reach| reach.max(point.norm_sqr()));
    }
}

impl Canvas for Surveyor<'_> {
    #[inline]
    fn detail(&mut self, part: Part) -> Detail {
        let (center, radius) = (self.placement.apply(part.center), part.radius * self.scale);
        let within_reach = |reach: f64| length(center) + radius <= reach.sqrt();
        if self.bounds.grown(-radius).holds(center) && self.reach.is_none_or(within_reach) {
            Detail::Skip
        } else if radius < self.coarseness * self.bounds.longer_side() {
            Detail::Chord
        } else {
            Detail::Full
        }
    }

    #[inline]
    fn line(&mut self, segment: &Segment) {
        self.take(segment.from);
        self.take(segment.to);
    }

    fn polygon(&mut self, corners: &[Complex], _: &Segment) {
        corners.iter().for_each(|&corner| self.take(corner));
    }
}

impl Path {
    /// Of what is drawn. They are [`Bounds::EMPTY`] if nothing is.
    pub fn bounds(&self) -> Bounds {
        self.survey(&Affine::IDENTITY, None).0
    }

    /// The bounds, and the greatest distance from the origin, after moving.
    pub fn extent(&self, placement: &Affine) -> (Bounds, f64) {
        self.survey(placement, Some(0.0))
    }

    fn survey(&self, placement: &Affine, reach: Option<f64>) -> (Bounds, f64) {
        let scale = placement.stretch();
        let mut surveyor = Surveyor { placement, scale, bounds: Bounds::EMPTY, reach, coarseness: 0.02 };
        // A rough pass finds nearly the whole extent, so that the exact one can skip most of the word.
        if self.can_skip() {
            self.draw(&mut surveyor);
        }
        surveyor.coarseness = 0.0;
        self.draw(&mut surveyor);
        (surveyor.bounds, surveyor.reach.unwrap_or_default().sqrt())
    }
}

impl Word {
    /// The segments and the radius of other generations, each without reading it.
    pub fn growth<const N: usize>(&self, generations: [u32; N]) -> Option<[(f64, f64); N]> {
        let (system, rules) = (&self.system, &self.rules);
        let effects = Effects::new(system, rules, generations.into_iter().max()?);
        let mut compass = Compass::new(0.0, system.angle);
        let mut growth = [(0.0, 0.0); N];
        for (entry, generations) in growth.iter_mut().zip(generations) {
            let axiom = (&rules.axiom[..], &rules.axiom_arguments[..]);
            let effect = effects.of_word(system, rules, axiom, generations, &mut compass)?;
            *entry = (effect.segments, effect.radius);
        }
        Some(growth)
    }
}
