//! Dense linear algebra in any number type. All of it rests on one Gaussian elimination, [`Factors`].

use std::ops::Range;

use super::{Ball, Constant, Float, Gaussian, Magnitude, Number};
use crate::cancel::Deadline;

/// A number in a matrix. The default is zero.
pub(crate) trait MatrixEntry: Number + Default {
    fn is_zero(&self) -> bool;

    /// The inner step of elimination.
    fn subtract_product(&mut self, factor: &Self, other: &Self) {
        if !other.is_zero() {
            *self = self.minus(&factor.times(other));
        }
    }
}

impl MatrixEntry for Ball {
    fn is_zero(&self) -> bool {
        self.modulus_above() == Magnitude::ZERO
    }
}

pub(crate) fn points(centers: &[Gaussian], bits: usize) -> Vec<Ball> {
    centers.iter().map(|center| Ball::point(center, bits)).collect()
}

pub(crate) fn dot<'a, T: MatrixEntry + 'a>(left: &[T], right: impl IntoIterator<Item = &'a T>) -> T {
    left.iter().zip(right).fold(T::default(), |sum, (a, b)| sum.plus(&a.times(b)))
}

/// A square matrix, given row by row, times a vector.
pub(crate) fn apply<T: MatrixEntry>(matrix: &[T], vector: &[T]) -> Vec<T> {
    matrix.chunks_exact(vector.len()).map(|row| dot(row, vector)).collect()
}

/// Bounds on the moduli in row `index` of `I - Y J`, from that row of `Y`.
pub(crate) fn defect(index: usize, row: &[Ball], jacobian: &[Ball]) -> impl Iterator<Item = Magnitude> {
    (0..row.len()).map(move |column| {
        let entry = dot(row, jacobian[column..].iter().step_by(row.len()));
        entry.minus(&Ball::integer((column == index).into())).modulus_above()
    })
}

/// The rows of a matrix of points near the inverse of the square one that `entries` gives row by row.
pub(crate) fn inverse(entries: &[Ball], bits: usize, deadline: &Deadline) -> Option<Vec<Vec<Ball>>> {
    let floats = Vec::from_iter(entries.iter().map(|entry| Float::new(entry.center.clone(), bits)));
    let one = Float::nearest(&Constant::ONE, bits);
    let inverse = Factors::of_square(&floats, deadline)?.inverse(&one, || deadline.has_passed())?;
    let row = |row: &[Float]| row.iter().map(|entry| Ball::point(&entry.value, bits)).collect();
    Some(inverse.chunks(entries.len().isqrt().max(1)).map(row).collect())
}

/// The LU factors of a matrix of any shape and rank. What doubles use is inlined, so that it is compiled with the
/// caller's vector instructions.
pub(crate) struct Factors<T> {
    /// Row by row: the lower factor with the reciprocals of its diagonal, and the upper one without its unit diagonal.
    entries: Vec<T>,
    /// The row and the column of the matrix that each one here stands for. Those of the pivots come first.
    pub rows: Vec<usize>,
    pub columns: Vec<usize>,
    /// The number of pivots.
    pub rank: usize,
}

impl<T: MatrixEntry> Factors<T> {
    /// Eliminates in these rows and columns of a matrix, for as long as `pivot` picks an entry in those that are open.
    #[inline(always)]
    pub fn new(
        (rows, columns): (Vec<usize>, Vec<usize>),
        entry: impl Fn(usize, usize) -> T,
        pivot: impl Fn(&Self) -> Option<(usize, usize)>,
    ) -> Self {
        let (height, width) = (rows.len(), columns.len());
        let mut entries = Vec::with_capacity(height * width);
        rows.iter().for_each(|&row| entries.extend(columns.iter().map(|&column| entry(row, column))));
        let mut lu = Self { entries, rows, columns, rank: 0 };
        for k in 0..height.min(width) {
            let Some((i, j)) = pivot(&lu) else { break };
            if i != k {
                lu.rows.swap(k, i);
                (0..width).for_each(|column| lu.entries.swap(k * width + column, i * width + column));
            }
            if j != k {
                lu.columns.swap(k, j);
                lu.entries.chunks_exact_mut(width).for_each(|row| row.swap(k, j));
            }
            let (pivot_row, below) = lu.entries[k * width..].split_at_mut(width);
            let reciprocal = pivot_row[k].reciprocal();
            for entry in &mut pivot_row[k + 1..] {
                *entry = entry.times(&reciprocal);
            }
            pivot_row[k] = reciprocal;
            for row in below.chunks_exact_mut(width) {
                let (lower, rest) = row.split_at_mut(k + 1);
                subtract_multiple(rest, &lower[k], &pivot_row[k + 1..]);
            }
            lu.rank += 1;
        }
        lu
    }

    #[inline(always)]
    pub fn row(&self, i: usize) -> &[T] {
        &self.entries[i * self.columns.len()..][..self.columns.len()]
    }

    /// The places of the rows and of the columns that have no pivot.
    pub fn open(&self) -> (Range<usize>, Range<usize>) {
        (self.rank..self.rows.len(), self.rank..self.columns.len())
    }

    /// Complete pivoting, which shows the rank: the place of the largest open entry, if it is above `least`.
    pub fn largest<S: PartialOrd>(&self, size: impl Fn(&T) -> S, least: S) -> Option<(usize, usize)> {
        let places = self.open().0.flat_map(|i| self.open().1.map(move |j| (i, j)));
        let sizes = places.map(|(i, j)| (size(&self.row(i)[j]), Some((i, j))));
        sizes.fold((least, None), |best, next| if next.0 > best.0 { next } else { best }).1
    }

    /// One row of solving with the lower factor. `sides` has `width` columns, and zeros above its diagonal.
    #[inline(always)]
    fn forward(&self, i: usize, sides: &mut [T], width: usize) {
        let (above, row) = sides[..(i + 1) * width].split_at_mut(i * width);
        for (k, (other, factor)) in above.chunks_exact(width).zip(self.row(i)).enumerate() {
            subtract_multiple(row, factor, &other[..width.min(k + 1)]);
        }
        for entry in &mut row[..width.min(i + 1)] {
            *entry = entry.times(&self.row(i)[i]);
        }
    }

    /// One row of solving with the upper factor.
    #[inline(always)]
    fn backward(&self, i: usize, sides: &mut [T], width: usize) {
        let (row, below) = sides[i * width..].split_at_mut(width);
        for (other, factor) in below.chunks_exact(width).zip(&self.row(i)[i + 1..]) {
            subtract_multiple(row, factor, other);
        }
    }

    /// Solves with the upper factor, for a vector of this length that is zero outside the pivots' columns.
    fn back_substituted(&self, mut side: Vec<T>, length: usize) -> Vec<T> {
        (0..self.rank).rev().for_each(|i| self.backward(i, &mut side, 1));
        let mut vector = vec![T::default(); length];
        self.columns.iter().zip(side).for_each(|(&column, value)| vector[column] = value);
        vector
    }

    /// The products that the elimination took. Zeros cost none.
    pub fn work(&self) -> usize {
        let below = |k: usize| (k + 1..self.rank).filter(|&i| !self.row(i)[k].is_zero()).count();
        (0..self.rank).map(|k| below(k) * self.row(k)[k + 1..].iter().filter(|z| !z.is_zero()).count()).sum()
    }

    /// The matrix must be square and regular.
    pub fn solve(&self, right: &[T]) -> Vec<T> {
        let mut side = Vec::from_iter(self.rows.iter().map(|&row| right[row].clone()));
        (0..self.rank).for_each(|i| self.forward(i, &mut side, 1));
        self.back_substituted(side, right.len())
    }

    /// Row by row, unless it is stopped. The matrix must be square and regular.
    #[inline(always)]
    pub fn inverse(mut self, one: &T, is_stopped: impl Fn() -> bool) -> Option<Vec<T>> {
        let (n, mut sides) = (self.rank, vec![T::default(); self.entries.len()]);
        for i in 0..n {
            (!is_stopped()).then_some(())?;
            sides[i * n + i] = one.clone();
            self.forward(i, &mut sides, n);
        }
        for i in (0..n).rev() {
            (!is_stopped()).then_some(())?;
            self.backward(i, &mut sides, n);
        }
        let mut sides = sides.into_iter();
        for column in &self.columns {
            self.rows.iter().zip(&mut sides).for_each(|(row, entry)| self.entries[column * n + row] = entry);
        }
        Some(self.entries)
    }

    /// A basis of the kernel: each column without a pivot, in rising order, with a vector that alone is `one` there.
    pub fn kernel(&self, length: usize, one: &T) -> Vec<(usize, Vec<T>)> {
        let vector = |j: usize| {
            let side = (0..self.rank).map(|i| self.row(i)[j].negated()).collect();
            let mut vector = self.back_substituted(side, length);
            vector[self.columns[j]] = one.clone();
            (self.columns[j], vector)
        };
        let mut basis = Vec::from_iter(self.open().1.map(vector));
        basis.sort_by_key(|&(column, _)| column);
        basis
    }
}

impl Factors<Float> {
    /// With the largest pivot in each column. `entries` are row by row. `None` if the matrix is singular.
    pub fn of_square(entries: &[Float], deadline: &Deadline) -> Option<Self> {
        let n = entries.len().isqrt();
        let largest = |lu: &Self| {
            let i = lu.open().0.max_by_key(|&i| lu.row(i)[lu.rank].value.modulus_below())?;
            (!lu.row(i)[lu.rank].is_zero() && !deadline.has_passed()).then_some((i, lu.rank))
        };
        Some(Self::new(in_order(n, n), |i, j| entries[i * n + j].clone(), largest)).filter(|lu| lu.rank == n)
    }
}

/// All the rows and columns of a matrix, as they come.
pub(crate) fn in_order(height: usize, width: usize) -> (Vec<usize>, Vec<usize>) {
    ((0..height).collect(), (0..width).collect())
}

#[inline(always)]
fn subtract_multiple<T: MatrixEntry>(row: &mut [T], factor: &T, other: &[T]) {
    if !factor.is_zero() {
        for (entry, other) in row.iter_mut().zip(other) {
            entry.subtract_product(factor, other);
        }
    }
}
