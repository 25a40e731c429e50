//! Newton's method and linear algebra in dyadic numbers. What it finds are guesses for the tests to judge.

use num_complex::Complex64;

use super::Failure;
use super::enclosure::reach;
use super::number::{Ball, Dyadic, Gaussian, Magnitude};
use super::system::Member;
use crate::cancel::Deadline;
use crate::codegen::Number;

/// Enough to come in on one of two close roots, where each step gains only a bit.
const STEPS: usize = 24;

pub(super) fn points<const BITS: usize>(centers: &[Gaussian]) -> Vec<Ball<BITS>> {
    centers.iter().map(Ball::point).collect()
}

pub(super) fn dot<'a, const BITS: usize>(
    left: &[Ball<BITS>],
    right: impl IntoIterator<Item = &'a Ball<BITS>>,
) -> Ball<BITS> {
    left.iter().zip(right).fold(Ball::integer(0), |sum, (a, b)| sum.plus(&a.times(b)))
}

/// Bounds on the moduli in row `index` of `I - Y J`, from that row of `Y`.
pub(super) fn defect<const BITS: usize>(
    index: usize,
    row: &[Ball<BITS>],
    jacobian: &[Ball<BITS>],
) -> impl Iterator<Item = Magnitude> {
    (0..row.len()).map(move |column| {
        let entry = dot(row, jacobian[column..].iter().step_by(row.len()));
        entry.minus(&Ball::integer((column == index).into())).modulus_above()
    })
}

/// The rows of a matrix near the inverse of the square one that `entries` gives row by row.
pub(super) fn inverse<'a, const BITS: usize>(
    size: usize,
    entries: impl IntoIterator<Item = &'a Gaussian>,
    deadline: &Deadline,
) -> Option<Vec<Vec<Gaussian>>> {
    let mut entries = entries.into_iter().map(Ball::<BITS>::point);
    let mut rows: Vec<Vec<_>> = (0..size).map(|_| entries.by_ref().take(size).collect()).collect();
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
        let scale = Ball::point(&scale.center);
        for entry in &mut pivot_row {
            *entry = Ball { radius: Magnitude::ZERO, ..entry.times(&scale) };
        }
        for row in rows.iter_mut().filter(|row| !row.is_empty() && row[k].excludes_zero()) {
            let factor = std::mem::replace(&mut row[k], Ball::integer(0)).negated();
            for (entry, pivot_entry) in row.iter_mut().zip(&pivot_row) {
                *entry = Ball { radius: Magnitude::ZERO, ..entry.plus(&factor.times(pivot_entry)) };
            }
        }
        rows[k] = pivot_row;
    }
    for (k, &pivot) in pivots.iter().enumerate().rev() {
        rows.iter_mut().for_each(|row| row.swap(k, pivot));
    }
    Some(rows.into_iter().map(|row| row.into_iter().map(|entry| entry.center).collect()).collect())
}

/// Half the bits of each coordinate, and far less than any double. With `shared`, a coordinate near
/// zero takes a part of the largest one's size, as its rounding errors do.
pub(super) fn tolerances(bits: usize, center: &[Gaussian], shared: bool) -> Vec<Magnitude> {
    let power = |eighths: i64| Magnitude::power_of_two(-(bits as i64) * eighths / 8);
    let largest = center.iter().map(Gaussian::modulus_above).max().filter(|_| shared);
    let floor = largest.unwrap_or(Magnitude::ZERO) * power(5) + power(32);
    center.iter().map(|z| z.modulus_above() * power(4) + floor).collect()
}

/// What Newton's method subtracts from `center`.
pub(super) fn step<const BITS: usize>(
    member: Member<'_>,
    center: &[Gaussian],
) -> Result<Vec<Ball<BITS>>, Failure> {
    let outputs = member.evaluate::<BITS>(&member.equations.linearization, &points(center));
    if outputs.iter().any(|output| !output.radius.is_finite()) {
        return Err(Failure::Excluded);
    }
    let (values, jacobian) = outputs.split_at(center.len());
    let inverse = inverse::<BITS>(center.len(), jacobian.iter().map(|entry| &entry.center), member.deadline);
    Ok(inverse.ok_or(Failure::NotRegular)?.iter().map(|row| dot(&points(row), values)).collect())
}

/// Takes a step, and says whether it was short enough to be the last.
pub(super) fn take<const BITS: usize>(steps: &[Ball<BITS>], center: &mut [Gaussian]) -> bool {
    center.iter_mut().zip(steps).for_each(|(z, step)| *z = Ball::point(z).minus(step).center);
    steps.iter().zip(tolerances(BITS, center, true)).all(|(step, most)| step.center.modulus_above() <= most)
}

/// Moves `center` to a solution within reach of `point`. If it strays, it is put back on `point`.
pub(super) fn refine<const BITS: usize>(
    member: Member<'_>,
    point: &[Complex64],
    center: &mut Vec<Gaussian>,
) -> Result<(), Failure> {
    let given: Vec<Gaussian> = point.iter().copied().map(Gaussian::from_doubles).collect();
    for _ in 0..STEPS {
        let is_last = take(&step::<BITS>(member, center)?, center);
        let strays = |((z, given), reach): ((&Gaussian, &Gaussian), f64)| {
            z.offset(given).modulus_below() > Dyadic::from_double(reach).size_above()
        };
        if center.iter().zip(&given).zip(reach(point)).any(strays) {
            *center = given;
            return Err(Failure::NoSolutionNearby);
        }
        if is_last {
            return Ok(());
        }
    }
    Err(Failure::NotRegular)
}
