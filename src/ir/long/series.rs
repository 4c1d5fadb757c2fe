//! The complex exponential and logarithm, which the other functions are made from.
//!
//! `dashu`'s real ones round correctly, at a cost that a reference orbit cannot pay at every step.

use std::cell::RefCell;
use std::f64::consts::LN_2;

use super::{Arithmetic, Long, Real, is_negative, magnitude, scaled_double};

thread_local! {
    static PI: RefCell<Real> = RefCell::new(Real::pi(256));
    /// A map's fractional powers and their derivatives all ask for the logarithm of one number.
    static LAST_LOG: RefCell<Option<(usize, Long, Long)>> = const { RefCell::new(None) };
}

impl Arithmetic {
    pub fn pi(self) -> Real {
        // Always from the same number of bits for one precision, so that it never depends on what came before.
        let bits = (self.bits + 64).next_power_of_two();
        PI.with_borrow_mut(|pi| {
            if pi.precision() != bits {
                *pi = Real::pi(bits);
            }
            self.rounded(pi.clone())
        })
    }

    /// `exp(a) - 1` for an `a` below 1 in size: a series for a small part of it, doubled back.
    fn exp_less_one(self, a: &Long) -> Long {
        let halvings = (a.magnitude() + self.bits.isqrt() as isize).max(0);
        let part = Long { re: a.re.clone() >> halvings, im: a.im.clone() >> halvings };
        let (mut sum, mut term) = (part.clone(), part.clone());
        for count in 2.. {
            let product = self.multiply(&term, &part);
            term = Long { re: product.re / self.whole(count), im: product.im / self.whole(count) };
            sum = self.add(&sum, &term);
            if term.is_zero() || term.magnitude() < part.magnitude() - self.bits as isize {
                break;
            }
        }
        let two = self.real(2.into());
        (0..halvings).fold(sum, |less_one, _| self.multiply(&less_one, &self.add(&less_one, &two)))
    }

    /// Works with enough more bits that the result has all of its own.
    pub(super) fn plain_exp(self, a: &Long) -> Long {
        let squarings = (a.magnitude() + 1).max(0);
        let wider = Arithmetic { bits: self.bits + 48 + squarings as usize };
        let part = wider.narrowed(&Long { re: a.re.clone() >> squarings, im: a.im.clone() >> squarings });
        let root = wider.add(&wider.exp_less_one(&part), &wider.truth(true));
        self.narrowed(&(0..squarings).fold(root, |root, _| wider.square(&root)))
    }

    pub(super) fn plain_sinh_cosh(self, x: &Real) -> (Real, Real) {
        let grown = self.plain_exp(&self.real(x.clone())).re;
        let shrunk = self.whole(1) / &grown;
        let rise = if magnitude(x) < 0 {
            self.exp_less_one(&self.real(x.clone())).re
        } else {
            &grown - self.whole(1)
        };
        ((&rise + &rise * &shrunk) >> 1, (grown + shrunk) >> 1)
    }

    /// With its angle from -π to π, for an `a` that is not 0.
    pub(super) fn plain_log(self, a: &Long) -> Long {
        LAST_LOG.with_borrow_mut(|last| {
            last.take_if(|(bits, of, _)| *bits != self.bits || of != a);
            last.get_or_insert_with(|| (self.bits, a.clone(), self.solved_log(a))).2.clone()
        })
    }

    /// Halley's method trebles a double's digits each time.
    fn solved_log(self, a: &Long) -> Long {
        let (size, wider) = (a.magnitude(), Arithmetic { bits: self.bits + 48 });
        let [x, y] = [&a.re, &a.im].map(|part| scaled_double(part, -size));
        let angle = libm::atan2(y.abs(), x) * if is_negative(&a.im) { -1.0 } else { 1.0 };
        let mut log = Long {
            re: wider.double(libm::log(libm::hypot(x, y)) + size as f64 * LN_2),
            im: wider.double(angle),
        };
        let (a, mut digits) = (wider.narrowed(a), 24);
        while digits < wider.bits {
            digits *= 3;
            let rough = Arithmetic { bits: digits.min(wider.bits) + 48 };
            let guess = rough.plain_exp(&log);
            let Some(half) = wider.divide(&wider.subtract(&a, &guess), &wider.add(&a, &guess)) else { break };
            log = wider.add(&log, &wider.add(&half, &half));
        }
        self.narrowed(&log)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn they_agree_with_dashu() {
        for bits in [160, 1500] {
            let long = Arithmetic { bits };
            let agree = |ours: &Real, theirs: Real| {
                assert!(long.difference(ours, &theirs) == long.whole(0), "{ours} is not {theirs}")
            };
            for (re, im) in [(0.3, -2.5), (-700.0, 1e9), (1e-40, 1e-70), (-1.5, -1e-300), (5.0, 0.0)] {
                let a = Long { re: long.double(re), im: long.double(im) };
                let (exp, log, (sinh, cosh)) =
                    (long.plain_exp(&a), long.plain_log(&a), long.plain_sinh_cosh(&a.re));
                agree(&exp.re, a.re.exp() * a.im.cos());
                agree(&exp.im, a.re.exp() * a.im.sin());
                agree(&log.re, long.norm(&a).ln() >> 1);
                agree(&log.im, a.im.atan2(&a.re));
                agree(&sinh, a.re.sinh_cosh().0);
                agree(&cosh, a.re.sinh_cosh().1);
            }
        }
    }
}
