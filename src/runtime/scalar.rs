//! Single complex numbers in either precision, balls around them, and a small dense inverse.
//! The balls estimate rounding for the solver's decisions; they prove nothing.

use num_complex::Complex64;

use super::complex::Precise;
use super::lanes::natively;
use crate::number::{Constant, Factors, FromConstant, MatrixEntry, Number};

pub(crate) trait Scalar: FromConstant + Copy + Default + From<Complex64> {
    /// The relative error of one operation.
    const EPSILON: f64;
    fn nearest(self) -> Complex64;

    #[inline(always)]
    fn modulus(self) -> f64 {
        let square = self.nearest().norm_sqr();
        // The plain root is several times faster than `norm`, which is needed only out of range.
        if square.is_normal() || self.nearest() == Complex64::ZERO {
            square.sqrt()
        } else {
            self.nearest().norm()
        }
    }
}

impl Scalar for Complex64 {
    const EPSILON: f64 = f64::EPSILON;
    fn nearest(self) -> Complex64 {
        self
    }
}

impl Scalar for Precise {
    const EPSILON: f64 = 2.0 * f64::EPSILON * f64::EPSILON;
    fn nearest(self) -> Complex64 {
        self.rounded()
    }
}

impl<T: Scalar> MatrixEntry for T {
    #[inline(always)]
    fn is_zero(&self) -> bool {
        self.nearest() == Complex64::ZERO
    }

    #[inline(always)]
    fn subtract_product(&mut self, factor: &T, other: &T) {
        // In doubles, a test for zero would cost more than the product.
        if T::EPSILON == f64::EPSILON || !other.is_zero() {
            *self = self.minus(&factor.times(other));
        }
    }
}

/// A value with a bound on what uncertain inputs and rounding can have done to it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ball<T> {
    pub centre: T,
    pub radius: f64,
    modulus: f64,
    term_size: f64,
}

impl<T: Scalar> Ball<T> {
    /// `centre`, known to within `radius` and its own rounding.
    #[inline(always)]
    pub fn new(centre: T, radius: f64) -> Self {
        Self::rounded(centre, centre.modulus(), radius)
    }

    #[inline(always)]
    fn rounded(centre: T, modulus: f64, radius: f64) -> Self {
        Self { centre, modulus, term_size: modulus, radius: radius + 0.5 * T::EPSILON * modulus }
    }

    pub fn around(values: &[T]) -> Vec<Self> {
        values.iter().map(|&value| Self::new(value, 0.0)).collect()
    }

    pub fn modulus(&self) -> f64 {
        self.modulus
    }

    /// What the value would be if no terms cancelled.
    pub fn term_size(&self) -> f64 {
        self.term_size
    }

    #[inline(always)]
    fn sum(&self, other: &Self, centre: T) -> Self {
        Self { term_size: self.term_size + other.term_size, ..Self::new(centre, self.radius + other.radius) }
    }

    /// Whether zero is outside the ball when that is widened `margin` times.
    pub fn excludes_zero(&self, margin: f64) -> bool {
        self.modulus > margin * self.radius
    }
}

impl<T: Scalar> FromConstant for Ball<T> {
    fn from_constant(value: &Constant) -> Self {
        let centre = T::from_constant(value);
        let has_underflowed = centre.modulus() < f64::MIN_POSITIVE && !value.is_zero();
        Self::new(centre, if has_underflowed { f64::MIN_POSITIVE } else { 0.0 })
    }
}

impl<T: Scalar> Number for Ball<T> {
    #[inline(always)]
    fn plus(&self, other: &Self) -> Self {
        self.sum(other, self.centre.plus(&other.centre))
    }
    #[inline(always)]
    fn minus(&self, other: &Self) -> Self {
        self.sum(other, self.centre.minus(&other.centre))
    }
    #[inline(always)]
    fn times(&self, other: &Self) -> Self {
        let mut radius = self.modulus * other.radius + self.radius * (other.modulus + other.radius);
        // A product that underflows must not pass for an exact zero.
        if self.modulus * other.modulus < f64::MIN_POSITIVE
            && (self.modulus + self.radius).min(other.modulus + other.radius) > 0.0
        {
            radius += f64::MIN_POSITIVE;
        }
        let product = Self::rounded(self.centre.times(&other.centre), self.modulus * other.modulus, radius);
        Self { term_size: self.term_size * other.term_size, ..product }
    }
    fn negated(&self) -> Self {
        Self { centre: self.centre.negated(), ..*self }
    }
    fn reciprocal(&self) -> Self {
        let radius = self.radius / self.modulus / (self.modulus - self.radius).max(0.0);
        Self::rounded(self.centre.reciprocal(), 1.0 / self.modulus, radius)
    }
}

/// The inverse of a matrix, given row by row, unless it is singular. Pivots are sought along rows, with each column
/// weighted by the size of its unknown. In a large matrix the diagonal of `order` is kept unless it is much smaller.
pub(crate) fn invert<T: Scalar>(
    matrix: &[T],
    order: (Vec<usize>, Vec<usize>),
    weight: impl Fn(usize) -> f64,
) -> Option<Vec<T>> {
    /// From this size on, the share of the best pivot that the diagonal must have. Less loses digits, and more fills in zeros.
    const LARGE: (usize, f64) = (16, 0.03);
    let n = order.0.len();
    let share = if n < LARGE.0 { 1.0 } else { LARGE.1 };
    let pivot = |lu: &Factors<T>| {
        let (k, row) = (lu.rank, lu.row(lu.rank));
        let size = |j: usize| row[j].nearest().l1_norm() * weight(lu.columns[j]);
        let best = (k..n).fold(k, |best, j| if size(j) > size(best) { j } else { best });
        Some((k, if size(k) < share * size(best) { best } else { k }))
    };
    natively(
        #[inline(always)]
        || {
            let lu = Factors::new(order, |i, j| matrix[i * n + j], pivot);
            (0..n).all(|k| lu.row(k)[k].nearest().is_finite()).then_some(())?;
            lu.inverse(&Complex64::ONE.into(), || false)
        },
    )
}
