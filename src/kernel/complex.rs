//! Complex arithmetic on lanes.

use std::ops;

use super::lane::EXPONENT;
use super::sum::Sum;
use super::{Builder, Mask, Real};
use crate::ir::Complex;

/// A complex number in every lane.
#[derive(Clone)]
pub struct Number<'a> {
    pub(super) re: Sum<'a>,
    pub(super) im: Sum<'a>,
}

impl<'a> From<Real<'a>> for Number<'a> {
    fn from(re: Real<'a>) -> Self {
        Self { re: re.into(), im: Sum::zero(re.builder) }
    }
}

impl<'a> Number<'a> {
    pub fn new(re: Real<'a>, im: Real<'a>) -> Self {
        Self { re: re.into(), im: im.into() }
    }

    pub fn constant(builder: &'a Builder, value: Complex) -> Self {
        Self::new(builder.constant(value.re), builder.constant(value.im))
    }

    pub fn re(&self) -> Real<'a> {
        self.re.real()
    }

    pub fn im(&self) -> Real<'a> {
        self.im.real()
    }

    pub fn parts(&self) -> [Real<'a>; 2] {
        // After a square, this order lets every fused operation overwrite an operand, so that none is copied.
        let im = self.im();
        [self.re(), im]
    }

    pub fn is_real(&self) -> bool {
        self.im.is_zero()
    }

    pub fn settled(&self) -> Self {
        Self { re: self.re.settled(), im: self.im.settled() }
    }

    pub fn conj(&self) -> Self {
        Self { re: self.re.clone(), im: -self.im.clone() }
    }

    pub(super) fn times_i(&self) -> Self {
        Self { re: -self.im.clone(), im: self.re.clone() }
    }

    pub fn scaled(&self, factor: Real<'a>) -> Self {
        self * &factor.into()
    }

    pub fn select(mask: Mask<'a>, then: &Self, otherwise: &Self) -> Self {
        Self::new(mask.select(then.re(), otherwise.re()), mask.select(then.im(), otherwise.im()))
    }

    pub fn norm(&self) -> Real<'a> {
        (&self.re * &self.re + &self.im * &self.im).real()
    }

    pub fn is_finite(&self) -> Mask<'a> {
        // Only a finite number times 0 is 0.
        (self.re() * 0.0).equal(self.im() * 0.0)
    }

    pub fn square(&self) -> Self {
        Self { re: &self.re * &self.re - &self.im * &self.im, im: &self.re.doubled() * &self.im }
    }

    /// Powers of one number share their work, since each is made from the same smaller ones.
    pub fn power(&self, exponent: i32) -> Self {
        let size = exponent.unsigned_abs();
        let one = Self::from(self.re().builder.constant(1.0));
        let power = (0..size.max(1).ilog2()).rev().fold(self.clone(), |result, bit| {
            if size >> bit & 1 == 1 { &result.square() * self } else { result.square() }
        });
        match exponent {
            0 => one,
            1.. => power,
            _ => &one / &power,
        }
    }

    /// A power of 2 near its size, and that power's reciprocal. Squares of the scaled parts are in range.
    pub fn unit(&self) -> (Real<'a>, Real<'a>) {
        let unit = self
            .re()
            .and(EXPONENT)
            .max(self.im().and(EXPONENT))
            .clamp(f64::MIN_POSITIVE, 1.0 / f64::MIN_POSITIVE);
        (unit, unit.builder.bits(2 * 1f64.to_bits()).subtract_bits(unit))
    }

    pub fn abs(&self) -> Real<'a> {
        if self.is_real() {
            return self.re().abs();
        }
        let (unit, shrink) = self.unit();
        self.scaled(shrink).norm().sqrt() * unit
    }
}

impl<'a> ops::Add for &Number<'a> {
    type Output = Number<'a>;
    fn add(self, other: Self) -> Number<'a> {
        Number { re: self.re.clone() + other.re.clone(), im: self.im.clone() + other.im.clone() }
    }
}

impl<'a> ops::Sub for &Number<'a> {
    type Output = Number<'a>;
    fn sub(self, other: Self) -> Number<'a> {
        Number { re: self.re.clone() - other.re.clone(), im: self.im.clone() - other.im.clone() }
    }
}

impl<'a> ops::Neg for &Number<'a> {
    type Output = Number<'a>;
    fn neg(self) -> Number<'a> {
        Number { re: -self.re.clone(), im: -self.im.clone() }
    }
}

impl<'a> ops::Mul for &Number<'a> {
    type Output = Number<'a>;
    fn mul(self, other: Self) -> Number<'a> {
        Number {
            re: &self.re * &other.re - &self.im * &other.im,
            im: &self.re * &other.im + &self.im * &other.re,
        }
    }
}

impl<'a> ops::Div for &Number<'a> {
    type Output = Number<'a>;
    /// One real division. A real divisor divides each part, so that `n / 5` is whole where it should be.
    fn div(self, other: Self) -> Number<'a> {
        if other.is_real() {
            let by = other.re();
            let part = |part: &Sum<'a>| match by.known() {
                _ if part.is_zero() => part.clone(),
                Some(known) if known.is_normal() && known.to_bits() << 12 == 0 => part * &(1.0 / by).into(),
                _ => (part.real() / by).into(),
            };
            return Number { re: part(&self.re), im: part(&self.im) };
        }
        let shrink = other.unit().1;
        let scaled = other.scaled(shrink).settled();
        (self * &scaled.conj()).scaled(shrink / scaled.norm())
    }
}
