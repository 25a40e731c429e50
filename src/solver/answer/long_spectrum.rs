//! Eigenvalues in long numbers, for the signs that doubles leave open.

use num_complex::Complex64;

use crate::number::{Ball, Gaussian, Magnitude, Number, dot};
use crate::random::Random;

/// The work grows with the fourth power of the number of rows.
pub(super) const MOST_ROWS: usize = 24;
/// Enough for the slow approach to a multiple eigenvalue.
const ITERATIONS: usize = 200;

/// Row by row.
pub(super) type LongMatrix = Vec<Vec<Ball>>;

pub(super) fn product(left: &[Vec<Ball>], right: &[Vec<Ball>]) -> LongMatrix {
    let columns = 0..right.first().map_or(0, Vec::len);
    let row =
        |row: &Vec<Ball>| columns.clone().map(|j| dot(row, right.iter().map(|other| &other[j]))).collect();
    left.iter().map(row).collect()
}

pub(super) fn transpose(matrix: &[Vec<Ball>]) -> LongMatrix {
    let column = |j: usize| matrix.iter().map(|row| row[j].clone()).collect();
    (0..matrix.first().map_or(0, Vec::len)).map(column).collect()
}

/// A basis of the kernel of `rows`, as columns, by elimination with these pivots.
pub(super) fn kernel(mut rows: LongMatrix, pivots: &[(usize, usize)], free: &[usize]) -> LongMatrix {
    for &(row, column) in pivots {
        let scale = rows[row][column].reciprocal();
        let pivot = Vec::from_iter(rows[row].iter().map(|entry| entry.times(&scale)));
        for other in &mut rows {
            let factor = other[column].clone();
            other
                .iter_mut()
                .zip(&pivot)
                .for_each(|(entry, above)| *entry = entry.minus(&factor.times(above)));
        }
        rows[row] = pivot;
    }
    let row = |j: usize| match pivots.iter().find(|&&(_, column)| column == j) {
        Some(&(row, _)) => free.iter().map(|&k| rows[row][k].negated()).collect(),
        None => free.iter().map(|&k| Ball::integer((k == j).into())).collect(),
    };
    (0..pivots.len() + free.len()).map(row).collect()
}

/// The coefficients after the leading 1, by the recurrence of Faddeev and LeVerrier.
fn characteristic_polynomial(matrix: &[Vec<Ball>], bits: usize) -> Vec<Ball> {
    let mut power = matrix.to_vec();
    let next = |k: usize| {
        let trace = (0..matrix.len()).fold(Ball::integer(0), |sum, i| sum.plus(&power[i][i]));
        let coefficient = trace.times(&Ball::point(&Ball::integer(-(k as i64)).center, bits).reciprocal());
        power.iter_mut().enumerate().for_each(|(i, row)| row[i] = row[i].plus(&coefficient));
        power = product(matrix, &power);
        coefficient
    };
    (1..=matrix.len()).map(next).collect()
}

/// Improves eigenvalues and their errors by Weierstrass's iteration, whose corrections bound the errors.
pub(super) fn sharpened(
    matrix: &[Vec<Ball>],
    rough: &[(Complex64, f64)],
    bits: usize,
) -> Vec<(Complex64, f64)> {
    let (coefficients, mut random) = (characteristic_polynomial(matrix, bits), Random::new(0, "eigenvalues"));
    let mut apart = |&(value, error): &(Complex64, f64)| {
        let shift = random.phase() * (error + 1e-13 * value.norm()).max(1e-150);
        Ball::point(&Gaussian::from_doubles(value + shift), bits)
    };
    let (mut roots, mut result) = (Vec::from_iter(rough.iter().map(&mut apart)), rough.to_vec());
    for _ in 0..ITERATIONS {
        let correction = |(i, root): (usize, &Ball)| {
            let value = coefficients.iter().fold(Ball::integer(1), |sum, next| sum.times(root).plus(next));
            let others = roots.iter().enumerate().filter(|&(j, _)| j != i);
            value.times(
                &others.fold(Ball::integer(1), |all, (_, other)| all.times(&root.minus(other))).reciprocal(),
            )
        };
        let corrections = Vec::from_iter(roots.iter().enumerate().map(correction));
        if corrections.iter().any(|correction| !correction.radius.is_finite()) {
            break;
        }
        let count = Magnitude::above(roots.len() as u64, 0);
        for ((entry, root), correction) in result.iter_mut().zip(&mut roots).zip(&corrections) {
            let error = correction.modulus_above() * count;
            *entry =
                (root.clone().widened(error).without_noise().center.to_doubles(), error.to_double_above());
            *root = root.minus(correction).midpoint();
        }
        let is_settled = |(&(value, error), correction): (&(Complex64, f64), &Ball)| {
            error < f64::EPSILON * value.re.abs() || !correction.excludes_zero()
        };
        if result.iter().zip(&corrections).all(is_settled) {
            break;
        }
    }
    result
}
