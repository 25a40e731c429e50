//! Newton's method in long numbers. What it finds are guesses for the tests to judge.

use num_complex::Complex64;

use super::Failure;
use super::enclosure::reach;
use super::system::Member;
use crate::number::{Ball, Dyadic, Gaussian, Magnitude, Number, dot, inverse, points};

/// Enough to come in on one of two close roots, where each step gains only a bit.
const STEPS: usize = 24;

/// Half the bits of each coordinate, and far less than any double. With `shared`, a coordinate near
/// zero takes a part of the largest one's size, as its rounding errors do.
pub(super) fn tolerances(bits: usize, center: &[Gaussian], shared: bool) -> Vec<Magnitude> {
    let power = |eighths: i64| Magnitude::power_of_two(-(bits as i64) * eighths / 8);
    let largest = center.iter().map(Gaussian::modulus_above).max().filter(|_| shared);
    let floor = largest.unwrap_or(Magnitude::ZERO) * power(5) + power(32);
    center.iter().map(|z| z.modulus_above() * power(4) + floor).collect()
}

/// What Newton's method subtracts from `center`.
pub(super) fn step(member: Member<'_>, center: &[Gaussian]) -> Result<Vec<Ball>, Failure> {
    let outputs = member.evaluate(&member.equations.linearization, &points(center, member.bits));
    if outputs.iter().any(|output| !output.radius.is_finite()) {
        return Err(Failure::Excluded);
    }
    let (values, jacobian) = outputs.split_at(center.len());
    let inverse = inverse(jacobian, member.bits, member.deadline).ok_or(Failure::NotRegular)?;
    Ok(inverse.iter().map(|row| dot(row, values)).collect())
}

/// Takes a step, and says whether it was short enough to be the last.
pub(super) fn take(steps: &[Ball], center: &mut [Gaussian], bits: usize) -> bool {
    center.iter_mut().zip(steps).for_each(|(z, step)| *z = Ball::point(z, bits).minus(step).center);
    steps.iter().zip(tolerances(bits, center, true)).all(|(step, most)| step.center.modulus_above() <= most)
}

/// Moves `center` to a solution within reach of `point`. If it strays, it is put back on `point`.
pub(super) fn refine(
    member: Member<'_>,
    point: &[Complex64],
    center: &mut Vec<Gaussian>,
) -> Result<(), Failure> {
    let given: Vec<Gaussian> = point.iter().copied().map(Gaussian::from_doubles).collect();
    for _ in 0..STEPS {
        let is_last = take(&step(member, center)?, center, member.bits);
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
