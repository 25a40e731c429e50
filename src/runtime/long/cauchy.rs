//! Cauchy's endgame in long numbers. The loop is followed with few digits, and its corners are then refined.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::path::{LongPath, distances, exponential};
use super::route::Evaluation;
use super::{centers, moduli, relative};
use crate::cancel::Budget;
use crate::number::newton::{Update, iterate, subtract};
use crate::number::{Ball, Constant, Function, Gaussian, Lack, Magnitude, Number, SHORTEST, ladder};

/// The corners of one turn, a power of two. A side is then about one step.
pub(super) const CORNERS: usize = 32;
/// The binary logarithm of the gap, relative to its reach, within which a loop is closed.
const GAP: f64 = -20.0;
/// Newton's steps on a corner at the full precision. A few are usual.
const MOST_STEPS: usize = 24;

/// The path's point at each corner until it closes, if it does so within `most_turns`.
pub(super) fn corners(
    mut path: LongPath<'_>,
    most_turns: usize,
    budget: &mut Budget,
) -> Result<Option<Vec<Vec<Gaussian>>>, Lack> {
    let (time, start, weights) = (path.time(), path.point().to_vec(), path.weights(path.point()));
    let (mut corners, mut reach) = (Vec::new(), f64::MIN);
    for corner in 1..=CORNERS * most_turns {
        path.advance(time + Complex64::I * TAU * corner as f64 / CORNERS as f64, budget)?;
        corners.push(path.point().to_vec());
        let gap = relative(distances(path.point(), &start), &weights);
        reach = reach.max(gap);
        if corner.is_multiple_of(CORNERS) && gap <= reach + GAP {
            return Ok(Some(corners));
        }
    }
    Ok(None)
}

/// The mean of the `corners` of a loop from the path's point, each refined to `wanted` bits. The radii estimate its
/// error, by the mean over every second corner.
pub(super) fn mean(
    path: &LongPath<'_>,
    corners: Vec<Vec<Gaussian>>,
    (wanted, most): (usize, usize),
    budget: &mut Budget,
) -> Result<Vec<Ball>, Lack> {
    // The path's own bits show how many its conditioning takes.
    let stage =
        |accuracy: usize| Evaluation::new(path.evaluation.route, (accuracy + path.evaluation.bits).min(most));
    let (mut stages, weights) =
        (Vec::from_iter(ladder(SHORTEST, 2, wanted).map(stage)), path.weights(path.point()));
    let (last, earlier) = stages.split_last_mut().expect("a ladder has a rung");
    let (turn, mut time) = (root_of_unity(last.bits), Ball::point(&exponential(path.time()), last.bits));
    let (count, mut sums) = (corners.len(), vec![[Ball::integer(0), Ball::integer(0)]; weights.len()]);
    for (corner, mut point) in corners.into_iter().enumerate() {
        time = time.times(&turn).midpoint();
        for stage in earlier.iter_mut() {
            let mut floats = stage.floats(&point);
            let at = stage.linearize(&floats, &time.center, budget)?.ok_or(Lack::Work)?;
            let update = stage.update(&floats, &at, budget)?;
            subtract(&mut floats, &update);
            point = centers(floats);
        }
        let mut point = last.floats(&point);
        let at = last.linearize(&point, &time.center, budget)?.ok_or(Lack::Work)?;
        let update_at = |point: &[_]| {
            let update = last.update(point, &at, budget)?;
            let is_last = relative(moduli(&update), &weights) <= -(wanted as f64);
            Ok(Update::new(update, is_last))
        };
        if !iterate(&mut point, MOST_STEPS, update_at)? {
            return Err(if last.bits == most { Lack::Digits } else { Lack::Work });
        }
        for (sums, value) in sums.iter_mut().zip(&point) {
            sums[corner % 2] = sums[corner % 2].plus(&Ball::point(&value.value, last.bits));
        }
    }
    let share = Constant::integer(count as i64).ball(last.bits).reciprocal();
    let mean = |([even, odd], &weight): (&[Ball; 2], &Magnitude)| {
        let noise = weight * Magnitude::power_of_two(-(wanted as i64));
        even.plus(odd).times(&share).widened(even.minus(odd).times(&share).modulus_above() + noise)
    };
    Ok(sums.iter().zip(&weights).map(mean).collect())
}

/// From one corner to the next.
fn root_of_unity(bits: usize) -> Ball {
    let angle = &Constant::fraction(2, CORNERS as u64) * &Constant::I;
    (&angle * &Constant::pi()).ball(bits).call(Function::Exp).midpoint()
}
