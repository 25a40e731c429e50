//! Newton's method in long numbers. What it finds are guesses for the tests to judge.

use num_complex::Complex64;

use super::Failure;
use super::enclosure::reach;
use super::system::Member;
use crate::number::newton::{self, Update};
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

/// Takes up to `most` steps, and says whether one was short enough to be the last. `steer` sees each point with its
/// step, and may change the step or end the iteration.
pub(super) fn iterate(
    member: Member<'_>,
    center: &mut [Gaussian],
    most: usize,
    mut steer: impl FnMut(&[Gaussian], &mut [Ball]) -> Result<(), Failure>,
) -> Result<bool, Failure> {
    let mut point = points(center, member.bits);
    let outcome = newton::iterate(&mut point, most, |point| {
        let center = Vec::from_iter(point.iter().map(|ball| ball.center.clone()));
        let mut steps = step(member, &center)?;
        steer(&center, &mut steps)?;
        let tolerances = tolerances(member.bits, &center, true);
        let is_last = steps.iter().zip(tolerances).all(|(step, most)| step.center.modulus_above() <= most);
        Ok(Update::new(steps, is_last))
    });
    center.iter_mut().zip(point).for_each(|(z, ball)| *z = ball.center);
    outcome
}

/// Moves `center` to a solution within reach of `point`.
pub(super) fn refine(
    member: Member<'_>,
    point: &[Complex64],
    center: &mut [Gaussian],
) -> Result<(), Failure> {
    let stay_near = |center: &[Gaussian], steps: &mut [Ball]| {
        let strays = |(((z, step), &given), reach): (((&Gaussian, &Ball), &Complex64), f64)| {
            let next = Ball::point(z, member.bits).minus(step).center;
            next.offset(&Gaussian::from_doubles(given)).modulus_below()
                > Dyadic::from_double(reach).size_above()
        };
        let has_strayed = center.iter().zip(&*steps).zip(point).zip(reach(point)).any(strays);
        if has_strayed { Err(Failure::NoSolutionNearby) } else { Ok(()) }
    };
    iterate(member, center, STEPS, stay_near)?.then_some(()).ok_or(Failure::NotRegular)
}
