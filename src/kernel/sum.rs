//! A real value that is not added up until it is needed, so that its products can be fused.

use std::ops;

use super::{Builder, Real};

#[derive(Clone, Copy)]
struct Signed<'a> {
    negative: bool,
    size: Real<'a>,
}

/// At most one addend, and any number of products that are fused onto it in order. With neither it is 0,
/// and costs nothing: that is how real operands and multiplying by `i` come free.
#[derive(Clone)]
pub struct Sum<'a> {
    builder: &'a Builder,
    addend: Option<Signed<'a>>,
    products: Vec<(Signed<'a>, Real<'a>)>,
}

impl<'a> Sum<'a> {
    pub fn zero(builder: &'a Builder) -> Self {
        Self { builder, addend: None, products: Vec::new() }
    }

    pub fn is_zero(&self) -> bool {
        self.addend.is_none() && self.products.is_empty()
    }

    fn total(&self) -> Option<Signed<'a>> {
        self.products.iter().fold(self.addend, |sum, &(Signed { negative, size }, by)| {
            Some(match sum {
                None => Signed { negative, size: size * by },
                Some(sum) => {
                    Signed { negative: false, size: size.fused(by, sum.size, negative, sum.negative) }
                }
            })
        })
    }

    /// Added up now, for a value with several uses.
    pub fn settled(&self) -> Self {
        Self { addend: self.total(), ..Self::zero(self.builder) }
    }

    pub fn real(&self) -> Real<'a> {
        match self.total() {
            None => self.builder.constant(0.0),
            Some(Signed { negative: true, size }) => -size,
            Some(Signed { size, .. }) => size,
        }
    }

    /// Twice this, by an addition, which leaves the multipliers free.
    pub fn doubled(&self) -> Self {
        let addend = self.total().map(|total| Signed { size: total.size + total.size, ..total });
        Self { addend, ..Self::zero(self.builder) }
    }
}

impl<'a> From<Real<'a>> for Sum<'a> {
    fn from(size: Real<'a>) -> Self {
        let addend = (size.known() != Some(0.0)).then_some(Signed { negative: false, size });
        Self { addend, ..Self::zero(size.builder) }
    }
}

impl ops::Neg for Sum<'_> {
    type Output = Self;
    fn neg(mut self) -> Self {
        let terms = self.addend.iter_mut().chain(self.products.iter_mut().map(|product| &mut product.0));
        terms.for_each(|term| term.negative = !term.negative);
        self
    }
}

impl ops::Add for Sum<'_> {
    type Output = Self;
    fn add(mut self, other: Self) -> Self {
        // Two addends are never taken out of their brackets, which could lose a cancellation.
        if self.addend.is_some()
            && other.addend.is_some()
            && let (Some(a), Some(b)) = (self.total(), other.total())
        {
            let addend = match (a.negative, b.negative) {
                (false, true) => Signed { negative: false, size: a.size - b.size },
                (true, false) => Signed { negative: false, size: b.size - a.size },
                (negative, _) => Signed { negative, size: a.size + b.size },
            };
            return Self { addend: Some(addend), ..Self::zero(self.builder) };
        }
        self.addend = self.addend.or(other.addend);
        for (term, by) in other.products {
            let factors = |a: Real, b: Real| (a.value.min(b.value), a.value.max(b.value));
            let cancels = |(known, with): &(Signed, Real)| {
                known.negative != term.negative && factors(known.size, *with) == factors(term.size, by)
            };
            match self.products.iter().position(cancels) {
                Some(opposite) => _ = self.products.remove(opposite),
                None => self.products.push((term, by)),
            }
        }
        // A subtracted product goes first, where an addend can take its sign.
        if let [first, second] = &mut self.products[..]
            && second.0.negative
            && !first.0.negative
        {
            std::mem::swap(first, second);
        }
        self
    }
}

impl ops::Sub for Sum<'_> {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        ops::Add::add(self, -other)
    }
}

impl<'a> ops::Mul for &Sum<'a> {
    type Output = Sum<'a>;
    fn mul(self, other: Self) -> Sum<'a> {
        let zero = Sum::zero(self.builder);
        if self.is_zero() || other.is_zero() {
            return zero;
        }
        for (unit, rest) in [(self, other), (other, self)] {
            if let (Some(Signed { negative, size }), []) = (unit.addend, &unit.products[..])
                && let Some(value) = size.known().filter(|value| value.abs() == 1.0)
            {
                return if negative == (value < 0.0) { rest.clone() } else { -rest.clone() };
            }
        }
        let (Some(a), Some(b)) = (self.total(), other.total()) else { return zero };
        Sum { products: vec![(Signed { negative: a.negative != b.negative, size: a.size }, b.size)], ..zero }
    }
}
