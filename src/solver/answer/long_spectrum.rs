//! Eigenvalues in long numbers, for the signs that doubles leave open.

use num_complex::Complex64;

use crate::number::{Ball, Factors, Gaussian, Magnitude, Number, dot};
use crate::random::Random;

/// The work grows with the fourth power of the number of rows.
pub(super) const MOST_ROWS: usize = 24;
/// Enough for the slow approach to a multiple eigenvalue.
const ITERATIONS: usize = 200;

/// Row by row.
pub(super) type LongMatrix = Vec<Vec<Ball>>;

/// `left` times the transpose of `right`.
pub(super) fn dots(left: &[Vec<Ball>], right: &[Vec<Ball>]) -> LongMatrix {
    left.iter().map(|row| right.iter().map(|other| dot(row, other)).collect()).collect()
}

/// A basis of the kernel, as rows, with the pivots that were chosen in doubles.
pub(super) fn kernel(matrix: &[Vec<Ball>], doubles: &Factors<f64>) -> LongMatrix {
    let order = (doubles.rows[..doubles.rank].to_vec(), doubles.columns.clone());
    let lu = Factors::new(order, |i, j| matrix[i][j].clone(), |lu| Some((lu.rank, lu.rank)));
    lu.kernel(lu.columns.len(), &Ball::integer(1)).into_iter().map(|(_, vector)| vector).collect()
}

/// The coefficients after the leading 1, by the recurrence of Faddeev and LeVerrier.
fn characteristic_polynomial(matrix: &[Vec<Ball>], bits: usize) -> Vec<Ball> {
    // It is kept transposed, which leaves its trace the same.
    let column = |j: usize| Vec::from_iter(matrix.iter().map(|row| row[j].clone()));
    let mut power = Vec::from_iter((0..matrix.len()).map(column));
    let next = |k: usize| {
        let trace = (0..matrix.len()).fold(Ball::integer(0), |sum, i| sum.plus(&power[i][i]));
        let coefficient = trace.times(&Ball::point(&Ball::integer(-(k as i64)).center, bits).reciprocal());
        power.iter_mut().enumerate().for_each(|(i, row)| row[i] = row[i].plus(&coefficient));
        power = dots(&power, matrix);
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
