//! Bounds on sizes: 32 bits times a power of two, or infinity. Sums and products round up, and
//! whatever rounds down says so in its name.

use std::iter::Sum;
use std::ops::{Add, Mul};

use super::{Dyadic, EXPONENT_LIMIT, by_squaring};

/// The mantissa of a finite positive value has exactly 32 bits, so the derived order is the true one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Magnitude {
    exponent: i64,
    mantissa: u64,
}

impl Magnitude {
    pub const ZERO: Self = Self { exponent: -4 * EXPONENT_LIMIT, mantissa: 0 };
    pub const ONE: Self = Self::power_of_two(0);
    pub const INFINITE: Self = Self { exponent: 4 * EXPONENT_LIMIT, mantissa: 1 << 31 };

    pub const fn power_of_two(exponent: i64) -> Self {
        Self::above(1, exponent)
    }

    /// At least `mantissa * 2^exponent`.
    pub const fn above(mantissa: u64, exponent: i64) -> Self {
        if mantissa == 0 {
            return Self::ZERO;
        }
        let zeros = mantissa.leading_zeros();
        let rounded = (mantissa << zeros).div_ceil(1 << 32);
        let carry = rounded >> 32;
        let exponent = exponent + 32 - zeros as i64 + carry as i64;
        if exponent > EXPONENT_LIMIT {
            return Self::INFINITE;
        }
        let exponent = if exponent < -EXPONENT_LIMIT { -EXPONENT_LIMIT } else { exponent };
        Self { exponent, mantissa: rounded >> carry }
    }

    /// At most `mantissa * 2^exponent`.
    pub fn below(mantissa: u64, exponent: i64) -> Self {
        let zeros = mantissa.leading_zeros();
        let exponent = exponent + 32 - i64::from(zeros);
        if mantissa == 0 || exponent < -EXPONENT_LIMIT {
            return Self::ZERO;
        }
        Self { exponent: exponent.min(EXPONENT_LIMIT), mantissa: mantissa << zeros >> 32 }
    }

    /// Very low for zero, and very high for infinity.
    pub fn log2(self) -> f64 {
        self.exponent as f64 + (self.mantissa.max(1) as f64).log2()
    }

    pub fn is_finite(self) -> bool {
        self != Self::INFINITE
    }

    /// At most `self - other`, or zero.
    pub fn minus_below(self, other: Self) -> Self {
        if self <= other {
            return Self::ZERO;
        }
        Self::below((self.mantissa << 30) - other.in_units_above(self.exponent - 30), self.exponent - 30)
    }

    /// The value in units of `2^unit`, rounded up. The unit is at least `2^-30` of its own.
    fn in_units_above(self, unit: i64) -> u64 {
        (self.mantissa << 30).div_ceil(1 << (unit + 30 - self.exponent).min(63))
    }

    pub fn over_above(self, divisor: Self) -> Self {
        if divisor == Self::ZERO || !self.is_finite() {
            return Self::INFINITE;
        }
        Self::above((self.mantissa << 32).div_ceil(divisor.mantissa), self.exponent - 32 - divisor.exponent)
    }

    /// The divisor must not be zero.
    pub fn over_below(self, divisor: Self) -> Self {
        if !divisor.is_finite() {
            return Self::ZERO;
        }
        Self::below((self.mantissa << 32) / divisor.mantissa, self.exponent - 32 - divisor.exponent)
    }

    /// At least the root of the sum of the squares.
    pub fn hypot_above(self, other: Self) -> Self {
        let (large, small) = (self.max(other), self.min(other));
        if small == Self::ZERO || !large.is_finite() {
            return large;
        }
        let unit = large.exponent + 1;
        let square = large.in_units_above(unit).pow(2) + small.in_units_above(unit).pow(2);
        Self::above(square.isqrt() + 1, unit)
    }

    pub fn pow(self, exponent: u64) -> Self {
        by_squaring(&self, exponent, |&a, &b| a * b).unwrap_or(Self::ONE)
    }

    /// The very value, which must be finite.
    pub fn to_dyadic(self) -> Dyadic {
        Dyadic::new(self.mantissa.into(), self.exponent)
    }

    /// Exact among the normal doubles, and too large outside them.
    pub fn to_double_above(self) -> f64 {
        match self.exponent + 31 {
            _ if self == Self::ZERO => 0.0,
            ..-1022 => f64::MIN_POSITIVE,
            1024.. => f64::INFINITY,
            exponent => f64::from_bits(((exponent + 1023) as u64) << 52 | (self.mantissa - (1 << 31)) << 21),
        }
    }
}

impl Add for Magnitude {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        let (large, small) = (self.max(other), self.min(other));
        let unit = large.exponent - 30;
        Self::above((large.mantissa << 30) + small.in_units_above(unit), unit)
    }
}

/// Infinity stands for an unknown bound, so not even zero cancels it.
impl Mul for Magnitude {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        if !self.is_finite() || !other.is_finite() {
            return Self::INFINITE;
        }
        Self::above(self.mantissa * other.mantissa, self.exponent + other.exponent)
    }
}

impl Sum for Magnitude {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::ZERO, Add::add)
    }
}
