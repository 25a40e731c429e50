//! Complex floating point of any precision. It makes guesses, and proves nothing.

use super::Constant;
use super::Number;
use super::{Dyadic, Gaussian, MatrixEntry};

/// The default is a zero that takes the precision of what it is combined with.
#[derive(Clone, Debug, Default)]
pub(crate) struct Float {
    pub value: Gaussian,
    bits: usize,
}

impl Float {
    pub fn new(value: Gaussian, bits: usize) -> Self {
        Self { value, bits }
    }

    pub fn nearest(value: &Constant, bits: usize) -> Self {
        Self::new(value.ball(bits).center, bits)
    }

    /// About the binary logarithm of its modulus, unless it is zero.
    pub fn size(&self) -> Option<i64> {
        [&self.value.re, &self.value.im].into_iter().filter(|part| !part.is_zero()).map(Dyadic::top).max()
    }

    /// Far below any other, if it is zero.
    pub fn log2_modulus(&self) -> f64 {
        self.value.modulus_above().log2().max(i32::MIN.into())
    }

    pub fn with_bits(self, bits: usize) -> Self {
        Self { bits, ..self }.plus(&Self::default())
    }
}

impl MatrixEntry for Float {
    fn is_zero(&self) -> bool {
        self.value.re.is_zero() && self.value.im.is_zero()
    }
}

impl Number for Float {
    fn plus(&self, other: &Self) -> Self {
        let (a, b, bits) = (&self.value, &other.value, self.bits.max(other.bits));
        Self::new(
            Gaussian {
                re: a.re.clone().rough_sum(b.re.clone(), false, bits),
                im: a.im.clone().rough_sum(b.im.clone(), false, bits),
            },
            bits,
        )
    }

    fn minus(&self, other: &Self) -> Self {
        let (a, b, bits) = (&self.value, &other.value, self.bits.max(other.bits));
        Self::new(
            Gaussian {
                re: a.re.clone().rough_sum(b.re.clone(), true, bits),
                im: a.im.clone().rough_sum(b.im.clone(), true, bits),
            },
            bits,
        )
    }

    fn times(&self, other: &Self) -> Self {
        let (a, b, bits) = (&self.value, &other.value, self.bits.max(other.bits));
        let re = a.re.times(&b.re).rough_sum(a.im.times(&b.im), true, bits);
        Self::new(Gaussian { re, im: a.re.times(&b.im).rough_sum(a.im.times(&b.re), false, bits) }, bits)
    }

    fn negated(&self) -> Self {
        Self::new(Gaussian { re: self.value.re.negated(), im: self.value.im.negated() }, self.bits)
    }

    /// That of zero is taken to be zero.
    fn reciprocal(&self) -> Self {
        let (Gaussian { re, im }, bits) = (&self.value, self.bits);
        let norm = re.times(re).plus(&im.times(im), bits).0;
        if norm.is_zero() {
            return Self::default();
        }
        Self::new(Gaussian { re: re.over(&norm, bits).0, im: im.negated().over(&norm, bits).0 }, bits)
    }
}
