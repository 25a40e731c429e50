//! Complex floating point of any precision. It makes guesses, and proves nothing.

use super::{Ball, Dyadic, Gaussian};
use crate::codegen::Number;
use crate::family::Exact;

#[derive(Clone, Debug, Default)]
pub(crate) struct Float<const BITS: usize>(pub Gaussian);

impl<const BITS: usize> Float<BITS> {
    fn sum(a: &Dyadic, b: &Dyadic) -> Dyadic {
        a.plus(b, BITS).0
    }

    /// About the binary logarithm of its modulus, unless it is zero.
    pub fn size(&self) -> Option<i64> {
        [&self.0.re, &self.0.im].into_iter().filter(|part| !part.is_zero()).map(Dyadic::top).max()
    }

    /// Far below any other, if it is zero.
    pub fn log2_modulus(&self) -> f64 {
        let Some(size) = self.size() else { return f64::from(i32::MIN) };
        let unit = Self(Gaussian { re: Dyadic::new(1.into(), -size), im: Dyadic::default() });
        size as f64 + self.times(&unit).0.to_doubles().norm().log2()
    }

    pub fn with_bits<const OTHER: usize>(&self) -> Float<OTHER> {
        Float(self.0.clone()).plus(&Float::default())
    }
}

impl<const BITS: usize> Number for Float<BITS> {
    fn from_exact(value: &Exact) -> Self {
        if value.is_zero() { Self::default() } else { Self(Ball::<BITS>::from_exact(value).center) }
    }

    fn plus(&self, other: &Self) -> Self {
        Self(Gaussian { re: Self::sum(&self.0.re, &other.0.re), im: Self::sum(&self.0.im, &other.0.im) })
    }

    fn minus(&self, other: &Self) -> Self {
        self.plus(&other.negated())
    }

    fn times(&self, other: &Self) -> Self {
        let (a, b) = (&self.0, &other.0);
        let re = Self::sum(&a.re.times(&b.re), &a.im.times(&b.im).negated());
        Self(Gaussian { re, im: Self::sum(&a.re.times(&b.im), &a.im.times(&b.re)) })
    }

    fn negated(&self) -> Self {
        Self(Gaussian { re: self.0.re.negated(), im: self.0.im.negated() })
    }

    /// That of zero is taken to be zero.
    fn reciprocal(&self) -> Self {
        let Gaussian { re, im } = &self.0;
        let norm = Self::sum(&re.times(re), &im.times(im));
        if norm.is_zero() {
            return Self::default();
        }
        Self(Gaussian { re: re.over(&norm, BITS).0, im: im.negated().over(&norm, BITS).0 })
    }
}
