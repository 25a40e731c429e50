//! Residues modulo a prime of 50 bits.

use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

use super::{MatrixEntry, Number, by_squaring};

/// What exact algebra computes with. It is zero just if its residue is.
pub(crate) trait Coefficient: MatrixEntry + 'static {
    fn residue(&self) -> Residue;

    /// `self + a * b`
    #[inline]
    fn plus_product(&self, a: &Self, b: &Self) -> Self {
        self.plus(&a.times(b))
    }
}

/// With `None` for whatever depends on a division by zero.
impl<C: Coefficient> Number for Option<C> {
    fn plus(&self, other: &Self) -> Self {
        Some(self.as_ref()?.plus(other.as_ref()?))
    }
    fn minus(&self, other: &Self) -> Self {
        self.plus(&other.negated())
    }
    fn times(&self, other: &Self) -> Self {
        Some(self.as_ref()?.times(other.as_ref()?))
    }
    fn negated(&self) -> Self {
        self.as_ref().map(C::negated)
    }
    fn reciprocal(&self) -> Self {
        self.as_ref().filter(|value| !value.is_zero()).map(C::reciprocal)
    }
}

/// Primes lie between this and its double. The quotient of a product by such a prime is right to a unit in doubles.
pub(super) const LEAST_PRIME: u64 = 1 << 49;

/// Zero may have 0 for its prime, and then takes that of what it is combined with.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Residue {
    value: i64,
    prime: i64,
}

impl PartialEq for Residue {
    fn eq(&self, other: &Self) -> bool {
        self.value == other.value
    }
}

impl Residue {
    pub fn new(value: u64, prime: u64) -> Self {
        Self { value: (value % prime) as i64, prime: prime as i64 }
    }

    /// Of a value that is less than the prime, of either sign.
    #[inline]
    pub fn of_small(value: i64, prime: u64) -> Self {
        Self { value: value + (prime as i64 & value >> 63), prime: prime as i64 }
    }

    pub fn value(self) -> u64 {
        self.value as u64
    }

    pub fn prime(self) -> u64 {
        self.prime as u64
    }

    pub(super) fn of_natural(value: &UBig, prime: u64) -> Self {
        Self::new(value % prime, prime)
    }

    /// `None` if the prime divides the denominator.
    pub(super) fn of_rational(value: &RBig, prime: u64) -> Option<Self> {
        let numerator = Self::new(modulo(value.numerator(), prime), prime);
        if value.is_int() {
            return Some(numerator);
        }
        Some(numerator).times(&Some(Self::of_natural(value.denominator(), prime)).reciprocal())
    }

    pub(super) fn power(self, exponent: u64) -> Self {
        by_squaring(&self, exponent, Self::times).unwrap_or(Self { value: 1, ..self })
    }
}

pub(super) fn modulo(value: &IBig, modulus: u64) -> u64 {
    (value % modulus as i64).rem_euclid(modulus as i64) as u64
}

/// By Euclid's algorithm. The two have no common factor.
pub(super) fn inverse_modulo(value: u64, modulus: u64) -> u64 {
    let (mut rests, mut factors) = ([modulus as i64, value as i64], [0, 1]);
    while rests[1] != 0 {
        let quotient = rests[0] / rests[1];
        [rests, factors] = [rests, factors].map(|[a, b]| [b, a - quotient * b]);
    }
    factors[0].rem_euclid(modulus as i64) as u64
}

impl Coefficient for Residue {
    #[inline]
    fn residue(&self) -> Self {
        *self
    }
}

impl MatrixEntry for Residue {
    #[inline]
    fn is_zero(&self) -> bool {
        self.value == 0
    }
}

impl Number for Residue {
    #[inline]
    fn plus(&self, other: &Self) -> Self {
        let prime = self.prime | other.prime;
        let excess = self.value + other.value - prime;
        Self { value: excess + (prime & excess >> 63), prime }
    }

    fn minus(&self, other: &Self) -> Self {
        self.plus(&other.negated())
    }

    #[inline]
    fn times(&self, other: &Self) -> Self {
        /// Adding this rounds to an integer, which then stands in the low bits.
        const SHIFTER: f64 = (1u64 << 52) as f64;
        // A loop with one `other` divides only once. The nearest quotient leaves less than the prime, of either sign.
        let (prime, share) = (other.prime, other.value as f64 / other.prime as f64);
        let quotient = (self.value as f64 * share + SHIFTER).to_bits().wrapping_sub(SHIFTER.to_bits()) as i64;
        let rest = self.value.wrapping_mul(other.value).wrapping_sub(quotient.wrapping_mul(prime));
        Self { value: rest + (prime & rest >> 63), prime }
    }

    fn negated(&self) -> Self {
        Self { value: if self.value == 0 { 0 } else { self.prime - self.value }, ..*self }
    }

    fn reciprocal(&self) -> Self {
        Self { value: inverse_modulo(self.value(), self.prime()) as i64, ..*self }
    }
}
