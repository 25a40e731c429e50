//! Dyadic rationals: an integer times a power of two. Whatever rounds one returns a bound on the error.

use std::fmt;

use dashu_base::{BitTest, DivRem, Sign};
use dashu_int::{IBig, Word};
use dashu_ratio::RBig;

use super::{EXPONENT_LIMIT, Magnitude};

/// Two are equal if they are stored alike.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Dyadic {
    mantissa: IBig,
    exponent: i64,
}

impl Dyadic {
    pub fn new(mantissa: IBig, exponent: i64) -> Self {
        Self { exponent: if mantissa.is_zero() { 0 } else { exponent }, mantissa }
    }

    /// The very number that a finite double holds.
    pub fn from_double(value: f64) -> Self {
        debug_assert!(value.is_finite());
        let (field, fraction) =
            ((value.to_bits() >> 52 & 0x7ff) as i64, value.to_bits() as i64 & ((1 << 52) - 1));
        let size = if field == 0 { fraction } else { fraction | 1 << 52 };
        Self::new(IBig::from(if value < 0.0 { -size } else { size }), field.max(1) - 1075)
    }

    pub fn from_rational(value: &RBig, bits: usize) -> (Self, Magnitude) {
        Self::new(value.numerator().clone(), 0).over(&Self::new(value.denominator().clone().into(), 0), bits)
    }

    /// Reads what `Display` writes.
    pub fn parse(text: &str) -> Option<Self> {
        let (mantissa, exponent) = text.split_once("*2^")?;
        let exponent = exponent.parse().ok().filter(|e| (-EXPONENT_LIMIT..=EXPONENT_LIMIT).contains(e))?;
        Some(Self::new(mantissa.parse().ok()?, exponent))
    }

    pub fn is_zero(&self) -> bool {
        self.mantissa.is_zero()
    }

    pub fn is_positive(&self) -> bool {
        !self.is_zero() && self.mantissa.sign() == Sign::Positive
    }

    /// An exponent whose power of two is at least the size of the number, and within a factor of 2 of it.
    pub fn top(&self) -> i64 {
        if self.is_zero() { -4 * EXPONENT_LIMIT } else { self.exponent + self.mantissa.bit_len() as i64 }
    }

    pub fn negated(&self) -> Self {
        Self { mantissa: -&self.mantissa, exponent: self.exponent }
    }

    /// Exact.
    pub fn times(&self, other: &Self) -> Self {
        Self::new(&self.mantissa * &other.mantissa, self.exponent + other.exponent)
    }

    /// The quotient to about `bits` bits, and its error. The divisor must not be zero.
    pub fn over(&self, divisor: &Self, bits: usize) -> (Self, Magnitude) {
        let shift = (bits + divisor.mantissa.bit_len()).saturating_sub(self.mantissa.bit_len());
        let (quotient, remainder) = (&self.mantissa << shift).div_rem(&divisor.mantissa);
        let exponent = self.exponent - divisor.exponent - shift as i64;
        let error = if remainder.is_zero() { Magnitude::ZERO } else { Magnitude::power_of_two(exponent) };
        let zeros = quotient.trailing_zeros().unwrap_or(0);
        (Self::new(quotient >> zeros, exponent + zeros as i64), error)
    }

    /// The sum, kept to `bits` bits of the larger term, and its error.
    pub fn plus(&self, other: &Self, bits: usize) -> (Self, Magnitude) {
        let unit = self.unit_of_sum(other, bits);
        let inexact = u64::from(!self.is_multiple_of(unit)) + u64::from(!other.is_multiple_of(unit));
        (Self::new(self.in_units(unit) + other.in_units(unit), unit), Magnitude::above(inexact, unit))
    }

    /// The same sum, or the difference, in the terms' own memory and with no bound on its error.
    pub fn rough_sum(self, other: Self, subtracts: bool, bits: usize) -> Self {
        let unit = self.unit_of_sum(&other, bits);
        let [a, b] = [self, other].map(|term| match term.exponent - unit {
            _ if term.top() <= unit => IBig::ZERO,
            0 => term.mantissa,
            shift @ 1.. => term.mantissa << shift as usize,
            shift => term.mantissa >> -shift as usize,
        });
        Self::new(if subtracts { a - b } else { a + b }, unit)
    }

    fn unit_of_sum(&self, other: &Self, bits: usize) -> i64 {
        let lowest = match (self.is_zero(), other.is_zero()) {
            (true, _) => other.exponent,
            (_, true) => self.exponent,
            _ => self.exponent.min(other.exponent),
        };
        lowest.max(self.top().max(other.top()) - bits as i64)
    }

    fn is_multiple_of(&self, unit: i64) -> bool {
        self.exponent >= unit
            || self.mantissa.trailing_zeros().is_none_or(|zeros| self.exponent + zeros as i64 >= unit)
    }

    /// The floor of the number in units of `2^unit`. The caller bounds its size.
    pub fn in_units(&self, unit: i64) -> IBig {
        match self.exponent - unit {
            _ if self.is_zero() => IBig::ZERO,
            shift @ 0.. => &self.mantissa << shift as usize,
            shift => &self.mantissa >> (-shift).min(self.mantissa.bit_len() as i64 + 1) as usize,
        }
    }

    /// The leading bits of the absolute value, their exponent, and whether more bits may follow.
    fn leading(&self) -> (u64, i64, bool) {
        if let Ok(small) = i64::try_from(&self.mantissa) {
            return (small.unsigned_abs(), self.exponent, false);
        }
        let (words, width) = (self.mantissa.as_sign_words().1, Word::BITS as usize);
        // Enough of the highest words to hold 63 bits, however few the very highest has.
        let first = words.len().saturating_sub(128 / width);
        let high = words[first..].iter().rev().fold(0, |high, &word| high << width | u128::from(word));
        let spare = (128 - high.leading_zeros() - 63) as usize;
        let shift = first * width + spare;
        let is_cut = self.mantissa.trailing_zeros().is_some_and(|zeros| zeros < shift);
        ((high >> spare) as u64, self.exponent + shift as i64, is_cut)
    }

    pub fn size_above(&self) -> Magnitude {
        let (bits, exponent, is_cut) = self.leading();
        Magnitude::above(bits + u64::from(is_cut), exponent)
    }

    pub fn size_below(&self) -> Magnitude {
        let (bits, exponent, _) = self.leading();
        Magnitude::below(bits, exponent)
    }

    /// A double close by. No proof may rest on how close.
    pub fn to_double(&self) -> f64 {
        let (bits, exponent, _) = self.leading();
        let exponent = exponent.clamp(-2000, 2000) as i32;
        let size = bits as f64 * 2f64.powi(exponent / 2) * 2f64.powi(exponent - exponent / 2);
        if self.mantissa.sign() == Sign::Negative { -size } else { size }
    }

    /// The double that holds this very number, if there is one.
    pub fn as_double(&self) -> Option<f64> {
        let double = Some(self.to_double()).filter(|double| double.is_finite())?;
        (Self::from_double(double).reduced() == self.reduced()).then_some(double)
    }

    /// The bits between its first and its last.
    pub fn length(&self) -> usize {
        self.mantissa.bit_len()
    }

    pub(super) fn reduced(&self) -> (IBig, i64) {
        let zeros = self.mantissa.trailing_zeros().unwrap_or(0);
        (&self.mantissa >> zeros, self.exponent + zeros as i64)
    }
}

impl fmt::Display for Dyadic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (mantissa, exponent) = self.reduced();
        write!(f, "{mantissa}*2^{exponent}")
    }
}
