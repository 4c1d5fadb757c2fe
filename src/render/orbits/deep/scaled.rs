//! One complex number with an exponent of its own, as the tables of a deep zoom hold them.

use std::ops;

use super::skips::BLOCK;
use crate::ir::Complex;
use crate::ir::long::{self, Long};
use crate::kernel::{Builder, NO_EXPONENT, Real, Table, Wide};

/// `mantissa * 2^exponent`, with the mantissa's larger part from 1 to 2.
#[derive(Clone, Copy, Debug)]
pub(super) struct Scaled {
    mantissa: Complex,
    exponent: f64,
}

fn shifted(number: Complex, power: f64) -> Complex {
    let power = power.clamp(-4000.0, 4000.0) as i32;
    Complex::new(libm::ldexp(number.re, power), libm::ldexp(number.im, power))
}

impl Scaled {
    pub const ZERO: Self = Self { mantissa: Complex::new(0.0, 0.0), exponent: NO_EXPONENT };

    pub fn new(mantissa: Complex, exponent: f64) -> Self {
        match mantissa.re.abs().max(mantissa.im.abs()) {
            0.0 => Self::ZERO,
            size if !size.is_finite() => Self { mantissa, exponent: 0.0 },
            size => {
                let power = f64::from(libm::ilogb(size));
                Self { mantissa: shifted(mantissa, -power), exponent: exponent + power }
            }
        }
    }

    /// What has no value is not a number.
    pub fn of(value: Option<&Long>) -> Self {
        let Some(value) = value else { return Self::new(Complex::new(f64::NAN, f64::NAN), 0.0) };
        let power = value.magnitude();
        Self::new(
            Complex::new(long::scaled_double(&value.re, -power), long::scaled_double(&value.im, -power)),
            power as f64,
        )
    }

    pub fn re(self) -> Self {
        Self::new(self.mantissa.re.into(), self.exponent)
    }

    pub fn im(self) -> Self {
        Self::new(self.mantissa.im.into(), self.exponent)
    }

    pub fn conj(self) -> Self {
        Self { mantissa: self.mantissa.conj(), ..self }
    }

    pub fn double(self) -> Complex {
        shifted(self.mantissa, self.exponent)
    }

    /// Of its size.
    pub fn log2(self) -> f64 {
        libm::log2(self.mantissa.norm_sqr()) / 2.0 + self.exponent
    }

    /// Its parts in the form of a [`Wide`].
    fn parts(self, is_wide: bool) -> [f64; 3] {
        let number = if is_wide { self.mantissa } else { self.double() };
        [number.re, number.im, self.exponent]
    }

    pub fn constant(self, builder: &Builder, is_wide: bool) -> Wide<'_> {
        Wide::from_parts(&self.parts(is_wide).map(|part| builder.constant(part))[..2 + usize::from(is_wide)])
    }
}

impl ops::Add for Scaled {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        let top = self.exponent.max(other.exponent);
        Self::new(
            shifted(self.mantissa, self.exponent - top) + shifted(other.mantissa, other.exponent - top),
            top,
        )
    }
}

impl ops::Mul for Scaled {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        Self::new(self.mantissa * other.mantissa, ops::Add::add(self.exponent, other.exponent))
    }
}

/// An entry of a [`Series`].
#[derive(Clone, Copy)]
pub(super) struct Place<'a> {
    pub index: Real<'a>,
    /// How far on from `index`, in a block that begins there.
    pub ahead: Option<usize>,
}

impl<'a> From<Real<'a>> for Place<'a> {
    fn from(index: Real<'a>) -> Self {
        Self { index, ahead: None }
    }
}

/// Numbers that lanes look up. A part that is the same in all of them needs no table.
pub(super) struct Series(Vec<Result<Table, f64>>);

impl Series {
    pub fn new(values: impl Iterator<Item = Scaled> + Clone, is_wide: bool) -> Self {
        let part = |part: usize| {
            let mut all = values.clone().map(|value| value.parts(is_wide)[part]);
            let first = all.clone().next().unwrap_or(0.0);
            if all.clone().all(|other| other == first) { Err(first) } else { Ok(Table::of(&mut all)) }
        };
        Self((0..2 + usize::from(is_wide)).map(part).collect())
    }

    pub fn at<'a>(&self, Place { index, ahead }: Place<'a>) -> Wide<'a> {
        let part = |part: &Result<Table, f64>| match (part, ahead) {
            (&Err(same), _) => index.builder().constant(same),
            (Ok(table), None) => index.look_up(table),
            (Ok(table), Some(ahead)) => index.look_up(&table.shifted(ahead, BLOCK - 1)),
        };
        Wide::from_parts(&self.0.iter().map(part).collect::<Vec<_>>())
    }
}
