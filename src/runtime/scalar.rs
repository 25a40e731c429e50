//! Single complex numbers in either precision, balls around them, and a small dense inverse.
//! The balls estimate rounding for the solver's decisions; they prove nothing.

use num_complex::Complex64;

use super::complex::Precise;
use super::lanes::natively;
use crate::number::{Constant, FromConstant, Number};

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
        Self::new(T::from_constant(value), 0.0)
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
        let radius = self.modulus * other.radius + self.radius * (other.modulus + other.radius);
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

/// Inverts a matrix, given row by row, in place; false if it is singular. Pivots are sought along rows, with each
/// column weighted by the size of its unknown. In a large matrix the diagonal is kept unless it is much smaller, and zeros
/// cost nothing, so a sparse one should come in a good order.
pub(crate) fn invert<T: Scalar>(matrix: &mut [T], weights: &[f64]) -> bool {
    natively(
        #[inline(always)]
        || invert_inline(matrix, weights),
    )
}

#[inline(always)]
fn invert_inline<T: Scalar>(matrix: &mut [T], weights: &[f64]) -> bool {
    /// From this size on, the share of the best pivot that the diagonal must have. Less loses digits, and more fills in zeros.
    const LARGE: (usize, f64) = (16, 0.03);
    let (n, mut factors, mut weights) = (weights.len(), matrix.to_vec(), weights.to_vec());
    let (mut swaps, share) = (Vec::with_capacity(n), if n < LARGE.0 { 1.0 } else { LARGE.1 });
    for k in 0..n {
        let size = |column: usize| factors[k * n + column].nearest().l1_norm() * weights[column];
        let best = (k..n).fold(k, |best, column| if size(column) > size(best) { column } else { best });
        if size(k) < share * size(best) {
            factors.chunks_exact_mut(n).for_each(|row| row.swap(k, best));
            weights.swap(k, best);
            swaps.push((k, best));
        }
        let (pivot_row, below) = factors[k * n..].split_at_mut(n);
        let inverse = pivot_row[k].reciprocal();
        if !inverse.nearest().is_finite() {
            return false;
        }
        pivot_row[k] = inverse;
        for entry in &mut pivot_row[k + 1..] {
            *entry = entry.times(&inverse);
        }
        for row in below.chunks_exact_mut(n) {
            let factor = row[k];
            subtract_multiple(&mut row[k + 1..], factor, &pivot_row[k + 1..]);
        }
    }
    matrix.fill(T::default());
    for (i, factors) in factors.chunks_exact(n).enumerate() {
        let (above, row) = matrix[..(i + 1) * n].split_at_mut(i * n);
        row[i] = Complex64::ONE.into();
        for (k, other) in above.chunks_exact(n).enumerate() {
            subtract_multiple(row, factors[k], &other[..=k]);
        }
        for entry in &mut row[..=i] {
            *entry = entry.times(&factors[i]);
        }
    }
    for (i, factors) in factors.chunks_exact(n).enumerate().rev() {
        let (row, below) = matrix[i * n..].split_at_mut(n);
        for (other, &factor) in below.chunks_exact(n).zip(&factors[i + 1..]) {
            subtract_multiple(row, factor, other);
        }
    }
    for (k, other) in swaps.into_iter().rev() {
        (0..n).for_each(|column| matrix.swap(k * n + column, other * n + column));
    }
    true
}

#[inline(always)]
fn subtract_multiple<T: Scalar>(row: &mut [T], factor: T, other: &[T]) {
    if factor.nearest() != Complex64::ZERO {
        for (entry, other) in row.iter_mut().zip(other) {
            *entry = entry.minus(&factor.times(other));
        }
    }
}

/// A square matrix, given row by row, times a vector.
pub(crate) fn apply<T: Scalar>(matrix: &[T], vector: &[T]) -> Vec<T> {
    let dot = |row: &[T]| row.iter().zip(vector).fold(T::default(), |sum, (a, b)| sum.plus(&a.times(b)));
    matrix.chunks_exact(vector.len()).map(dot).collect()
}
