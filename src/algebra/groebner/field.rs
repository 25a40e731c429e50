//! Coefficients: residues modulo a prime, alone or each beside the number that it stands for.

use dashu_int::IBig;
use dashu_ratio::RBig;

use crate::number::{Constant, Float, Number};

/// It is 5 modulo 8, so 2 is no square, and gives a square root of -1.
pub(crate) const PRIME: u64 = 1_779_033_701;

pub(crate) trait Coefficient: Clone {
    fn zero() -> Self;
    fn is_zero(&self) -> bool;
    /// `self + a * b`
    fn plus_product(&self, a: &Self, b: &Self) -> Self;
    fn negated(&self) -> Self;
    fn inverse(&self) -> Self;

    fn times(&self, other: &Self) -> Self {
        Self::zero().plus_product(self, other)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Residue(u64);

impl Residue {
    pub const ONE: Self = Self(1);

    /// `None` if the prime divides a denominator.
    pub fn of(value: &Constant) -> Option<Self> {
        let real = Self::of_rational(&value.re)?;
        if value.is_real() {
            return Some(real);
        }
        Some(real.plus_product(&Self(2).power((PRIME - 1) / 4), &Self::of_rational(&value.im)?))
    }

    fn power(self, exponent: u64) -> Self {
        let step = |power: u64, bit: u32| {
            power * power % PRIME * if exponent >> bit & 1 == 1 { self.0 } else { 1 } % PRIME
        };
        Self((0..32).rev().fold(1, step))
    }

    fn of_rational(value: &RBig) -> Option<Self> {
        let reduce = |integer: &IBig| Self((integer % PRIME as i64).rem_euclid(PRIME as i64) as u64);
        let denominator = reduce(value.denominator().as_ibig());
        (!denominator.is_zero()).then(|| reduce(value.numerator()).times(&denominator.inverse()))
    }
}

impl Coefficient for Residue {
    fn zero() -> Self {
        Self(0)
    }
    fn is_zero(&self) -> bool {
        self.0 == 0
    }
    #[inline]
    fn plus_product(&self, a: &Self, b: &Self) -> Self {
        Self((self.0 + a.0 * b.0) % PRIME)
    }
    fn negated(&self) -> Self {
        Self((PRIME - self.0) % PRIME)
    }
    fn inverse(&self) -> Self {
        self.power(PRIME - 2)
    }
}

/// A number in floating point, whose residue says whether it is truly zero. Floating point alone cannot, and a
/// Gröbner basis turns on that at every step (Traverso and Zanoni's hybrid coefficients).
#[derive(Clone)]
pub(crate) struct Shadowed {
    residue: Residue,
    pub value: Float,
}

impl Shadowed {
    pub fn of(value: &Constant, bits: usize) -> Option<Self> {
        Some(Self { residue: Residue::of(value)?, value: Float::nearest(value, bits) })
    }
}

impl Coefficient for Shadowed {
    fn zero() -> Self {
        Self { residue: Residue(0), value: Float::default() }
    }

    fn is_zero(&self) -> bool {
        self.residue.is_zero()
    }
    fn plus_product(&self, a: &Self, b: &Self) -> Self {
        match self.residue.plus_product(&a.residue, &b.residue) {
            Residue(0) => Self::zero(),
            residue => Self { residue, value: self.value.plus(&a.value.times(&b.value)) },
        }
    }
    fn times(&self, other: &Self) -> Self {
        Self { residue: self.residue.times(&other.residue), value: self.value.times(&other.value) }
    }
    fn negated(&self) -> Self {
        Self { residue: self.residue.negated(), value: self.value.negated() }
    }
    fn inverse(&self) -> Self {
        Self { residue: self.residue.inverse(), value: self.value.reciprocal() }
    }
}
