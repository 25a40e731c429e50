//! Dense linear algebra in long numbers.

use super::Number;
use super::{Ball, Float, Gaussian, Magnitude};
use crate::cancel::Deadline;

pub(crate) fn points(centers: &[Gaussian], bits: usize) -> Vec<Ball> {
    centers.iter().map(|center| Ball::point(center, bits)).collect()
}

pub(crate) fn dot<'a>(left: &[Ball], right: impl IntoIterator<Item = &'a Ball>) -> Ball {
    left.iter().zip(right).fold(Ball::integer(0), |sum, (a, b)| sum.plus(&a.times(b)))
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
    let size = entries.len().isqrt();
    let row = |row: &[Ball]| Vec::from_iter(row.iter().map(|entry| Ball::point(&entry.center, bits)));
    let mut rows: Vec<Vec<Ball>> = entries.chunks(size.max(1)).map(row).collect();
    let mut pivots = Vec::with_capacity(size);
    for k in 0..size {
        let pivot = (k..size)
            .max_by_key(|&i| rows[i][k].center.modulus_below())
            .filter(|_| !deadline.has_passed())?;
        pivots.push(pivot);
        rows.swap(k, pivot);
        let mut pivot_row = std::mem::take(&mut rows[k]);
        let scale = std::mem::replace(&mut pivot_row[k], Ball::integer(1)).reciprocal();
        if !scale.radius.is_finite() {
            return None;
        }
        let scale = scale.midpoint();
        for entry in &mut pivot_row {
            *entry = entry.times(&scale).midpoint();
        }
        for row in rows.iter_mut().filter(|row| !row.is_empty() && row[k].excludes_zero()) {
            let factor = std::mem::replace(&mut row[k], Ball::integer(0)).negated();
            for (entry, pivot_entry) in
                row.iter_mut().zip(&pivot_row).filter(|(_, entry)| entry.excludes_zero())
            {
                *entry = entry.plus(&factor.times(pivot_entry)).midpoint();
            }
        }
        rows[k] = pivot_row;
    }
    for (k, &pivot) in pivots.iter().enumerate().rev() {
        rows.iter_mut().for_each(|row| row.swap(k, pivot));
    }
    Some(rows)
}

/// The LU factors of a matrix, for guesses. They cost a third of an inverse, and zeros cost nothing.
pub(crate) struct Factors {
    /// The lower factor with the reciprocals of its diagonal, and the upper one without its unit diagonal.
    rows: Vec<Vec<Float>>,
    /// The row of the matrix that each stands for.
    order: Vec<usize>,
    /// The products that it took.
    pub work: usize,
}

impl Factors {
    /// `entries` are row by row. `None` if the matrix is singular.
    pub fn new(entries: &[Float], deadline: &Deadline) -> Option<Self> {
        let size = entries.len().isqrt();
        let (mut rows, mut order, mut work) =
            (Vec::from_iter(entries.chunks(size).map(<[_]>::to_vec)), Vec::from_iter(0..size), 0);
        for k in 0..size {
            let pivot = (k..size).max_by_key(|&i| rows[i][k].size()).filter(|_| !deadline.has_passed())?;
            rows.swap(k, pivot);
            order.swap(k, pivot);
            let (pivot_row, below) = rows[k..].split_first_mut()?;
            pivot_row[k] = pivot_row[k].size().map(|_| pivot_row[k].reciprocal())?;
            let filled: Vec<usize> = (k + 1..size).filter(|&j| !pivot_row[j].is_zero()).collect();
            filled.iter().for_each(|&j| pivot_row[j] = pivot_row[j].times(&pivot_row[k]));
            for row in below.iter_mut().filter(|row| !row[k].is_zero()) {
                filled.iter().for_each(|&j| row[j] = row[j].minus(&row[k].times(&pivot_row[j])));
                work += filled.len();
            }
        }
        Some(Self { rows, order, work })
    }

    pub fn solve(&self, right: &[Float]) -> Vec<Float> {
        let less = |start: &Float, row: &[Float], known: &[Float]| {
            let terms = row.iter().zip(known).filter(|(entry, _)| !entry.is_zero());
            terms.fold(start.clone(), |rest, (entry, value)| rest.minus(&entry.times(value)))
        };
        let mut solution = Vec::new();
        for (k, (row, &source)) in self.rows.iter().zip(&self.order).enumerate() {
            solution.push(less(&right[source], row, &solution).times(&row[k]));
        }
        for (k, row) in self.rows.iter().enumerate().rev() {
            solution[k] = less(&solution[k], &row[k + 1..], &solution[k + 1..]);
        }
        solution
    }
}
