//! Gaussian rationals.

use std::f64::consts::LOG2_10;
use std::fmt;
use std::ops::{Add, Mul, Neg, Sub};

use dashu_base::{BitTest, EstimatedLog2, UnsignedAbs};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;
use num_complex::Complex64;

use super::by_squaring;

/// A complex number with rational parts.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Rational {
    pub re: RBig,
    pub im: RBig,
}

impl Rational {
    pub const ZERO: Self = Self { re: RBig::ZERO, im: RBig::ZERO };
    pub const ONE: Self = Self { re: RBig::ONE, im: RBig::ZERO };

    pub const I: Self = Self { re: RBig::ZERO, im: RBig::ONE };

    pub fn real(re: RBig) -> Self {
        Self { re, im: RBig::ZERO }
    }

    /// The very number that the doubles hold, or `None` if one is not finite.
    pub fn from_complex(value: Complex64) -> Option<Self> {
        Some(Self { re: RBig::try_from(value.re).ok()?, im: RBig::try_from(value.im).ok()? })
    }

    /// The nearest doubles; infinite past their range.
    pub fn to_complex(&self) -> Complex64 {
        Complex64::new(nearest_double(&self.re), nearest_double(&self.im))
    }

    pub fn is_zero(&self) -> bool {
        self.re.is_zero() && self.im.is_zero()
    }

    pub fn is_real(&self) -> bool {
        self.im.is_zero()
    }

    /// About the binary logarithm of its modulus.
    pub fn log2_size(&self) -> f64 {
        let parts = [&self.re, &self.im].into_iter().filter(|part| !part.is_zero());
        parts.map(|part| f64::from(part.log2_est())).fold(f64::NEG_INFINITY, f64::max)
    }

    /// The bits that a part has, or that it lies from 1.
    pub fn length(&self) -> usize {
        let length = |part: &RBig| {
            let (above, below) = (part.numerator().bit_len(), part.denominator().bit_len());
            above.min(below).max(above.abs_diff(below))
        };
        length(&self.re).max(length(&self.im))
    }

    pub fn conj(&self) -> Self {
        Self { re: self.re.clone(), im: -&self.im }
    }

    pub fn norm_sqr(&self) -> RBig {
        &self.re * &self.re + &self.im * &self.im
    }

    /// The reciprocal, or `None` for zero.
    pub fn recip(&self) -> Option<Self> {
        if self.is_zero() {
            return None;
        }
        if self.is_real() {
            return Some(Self::real(RBig::ONE / &self.re));
        }
        let norm = self.norm_sqr();
        Some(Self { re: &self.re / &norm, im: -(&self.im / &norm) })
    }

    /// The caller bounds the size of the result.
    pub fn pow(&self, exponent: u32) -> Self {
        by_squaring(self, exponent.into(), |a, b| a * b).unwrap_or(Self::ONE)
    }

    /// The real root of a number that is not negative, if that is rational.
    pub fn root(&self, order: u32) -> Option<Self> {
        (self.is_real() && self.re >= RBig::ZERO).then_some(())?;
        let [above, below] = [&self.re.numerator().unsigned_abs(), self.re.denominator()]
            .map(|part| Some(part.nth_root(order as usize)).filter(|root| root.pow(order as usize) == *part));
        Some(Self::real(RBig::from_parts(above?.into(), below?)))
    }
}

impl Add for &Rational {
    type Output = Rational;
    fn add(self, other: Self) -> Rational {
        Rational { re: &self.re + &other.re, im: &self.im + &other.im }
    }
}

impl Sub for &Rational {
    type Output = Rational;
    fn sub(self, other: Self) -> Rational {
        Rational { re: &self.re - &other.re, im: &self.im - &other.im }
    }
}

impl Mul for &Rational {
    type Output = Rational;
    fn mul(self, other: Self) -> Rational {
        if self.is_real() && other.is_real() {
            return Rational::real(&self.re * &other.re);
        }
        Rational {
            re: &self.re * &other.re - &self.im * &other.im,
            im: &self.re * &other.im + &self.im * &other.re,
        }
    }
}

impl Neg for &Rational {
    type Output = Rational;
    fn neg(self) -> Rational {
        Rational { re: -&self.re, im: -&self.im }
    }
}

/// Valid `.fam` text, unless a user's name hides `I`.
impl fmt::Display for Rational {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_real() {
            write!(f, "{}", self.re)
        } else if self.re.is_zero() {
            write!(f, "{}*I", self.im)
        } else if self.im < RBig::ZERO {
            write!(f, "({} - {}*I)", self.re, -&self.im)
        } else {
            write!(f, "({} + {}*I)", self.re, self.im)
        }
    }
}

/// Measured data has short parts, which one division of machine integers rounds with no allocation.
fn nearest_double(value: &RBig) -> f64 {
    let (Ok(above), Ok(below)) = (i64::try_from(value.numerator()), u64::try_from(value.denominator()))
    else {
        return value.to_f64().value();
    };
    if above == 0 {
        return 0.0;
    }
    let shift = u128::from(above.unsigned_abs()).leading_zeros();
    let (dividend, divisor) = (u128::from(above.unsigned_abs()) << shift, u128::from(below));
    // The quotient has 64 bits or more, so its last one is free to mark a remainder, which breaks a tie.
    let quotient = (dividend / divisor) | u128::from(dividend % divisor != 0);
    (quotient as f64 / (1u128 << shift) as f64).copysign(above as f64)
}

pub(crate) fn power_of_ten(exponent: isize) -> RBig {
    let power = RBig::from(UBig::from(10u8).pow(exponent.unsigned_abs()));
    if exponent < 0 { RBig::ONE / power } else { power }
}

/// `value` as an integer of `digits` digits, or the next power of ten, and the power of ten that scales it.
pub(crate) fn scientific(value: &RBig, digits: usize) -> (IBig, isize) {
    if value.is_zero() {
        return (IBig::ZERO, 0);
    }
    let length = |integer: &UBig| integer.ilog(&UBig::from(10u8)) as isize;
    let top = value.numerator().unsigned_abs();
    let mut leading = length(&top) - length(value.denominator());
    if RBig::from_parts(top.into(), value.denominator().clone()) < power_of_ten(leading) {
        leading -= 1;
    }
    let shift = leading + 1 - digits as isize;
    ((value * power_of_ten(-shift)).round(), shift)
}

/// With this many significant digits.
pub(super) fn rounded(value: &RBig, digits: usize) -> RBig {
    let (digits, shift) = scientific(value, digits);
    RBig::from(digits) * power_of_ten(shift)
}

pub(crate) fn bits_of(digits: usize) -> usize {
    (digits as f64 * LOG2_10).ceil() as usize
}

pub(crate) fn digits_of(bits: usize) -> usize {
    (bits as f64 / LOG2_10) as usize
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;

    /// Against dashu's rounding, for parts of every length, and at and beside ties.
    #[test]
    fn a_fraction_rounds_to_the_nearest_double() {
        let mut random = Random::new(1, "fractions");
        let mut draw = || {
            let bits = (0..70).fold(1u128 << 70, |bits, place| bits | ((random.below(2) as u128) << place));
            bits >> random.below(71)
        };
        let mut fractions = Vec::from_iter((0..20_000).map(|_| (draw(), draw())));
        for below in [1, 2, 3, 511, 1023] {
            let ties = [(1 << 53) + 1, (1 << 53) + 3].map(|tie| tie * below);
            fractions
                .extend(ties.iter().flat_map(|&tie| [tie - 1, tie, tie + 1]).map(|above| (above, below)));
        }
        // Some of these lie so near a tie that only the remainder tells which way they go.
        let largest = u128::from(u64::MAX);
        fractions.extend((1..=4096).map(|less| (1, largest - less)));
        fractions.extend([(0, 1), (1, largest), (1 << 63, 1), (1 << 63, largest)]);
        for (above, below) in fractions {
            let value = RBig::from_parts(above.into(), below.into());
            for value in [-&value, value] {
                assert_eq!(nearest_double(&value).to_bits(), value.to_f64().value().to_bits(), "{value}");
            }
        }
    }
}
