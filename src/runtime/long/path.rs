//! Prediction and correction in long numbers. Time is `ln t`, in which the end of a path is as smooth as its
//! middle, and in which a circle round `t = 0` is a straight line.
//!
//! Errors are measured against the length of the step, not against the point, so that paths can be told apart
//! however close together they run. The precision rises whenever rounding comes near that length.

use std::f64::consts::LN_2;

use num_complex::Complex64;

use super::route::{Evaluation, LongRoute};
use super::{centers, moduli, relative};
use crate::cancel::Budget;
use crate::number::newton::{Update, iterate, subtract};
use crate::number::{Float, Gaussian, Lack, Magnitude, Number, SHORTEST};

/// The points that a prediction interpolates. More allow longer steps, and magnify the points' errors.
const ORDER: usize = 8;
/// The first step has no points to go by. A shorter one takes more steps to grow.
const FIRST_STEP: f64 = 0.02;
/// A path that needs a shorter step would take too many.
const SHORTEST_STEP: f64 = 1e-7;
/// Faster growth extrapolates far beyond the points.
const MAX_GROWTH: f64 = 1.5;
/// The steps for one call, past which a path is crawling.
const MOST_STEPS: usize = 2000;
const MOST_CORRECTIONS: usize = 8;

// These are binary logarithms, of sizes relative to the step's length.
/// The first and second updates that steps aim for, and how far they may pass them. Larger ones let a path jump.
const FIRST_UPDATE: f64 = -6.5;
const SECOND_UPDATE: f64 = -12.0;
const SLACK: f64 = 3.0;
/// The largest ratio of the second update to the first.
const CONTRACTION: f64 = -3.0;
/// Where updates shrink by less than this, the Jacobian is worked out again.
const STALE: f64 = -4.0;
/// After an update this small, what is left is too small to spoil later predictions.
const SETTLED: f64 = -24.0;
/// More noise than this asks for more digits.
const NOISE: f64 = -44.0;
/// A coordinate that hardly moves is held to this share of the largest move, since the others' errors reach it.
const LEAST_SHARE: f64 = -20.0;

#[derive(Clone)]
pub(super) struct LongPath<'a> {
    pub evaluation: Evaluation<'a>,
    most_bits: usize,
    /// The usual size of each variable.
    units: Vec<Magnitude>,
    /// The last few times and points, the latest last.
    history: Vec<(Complex64, Vec<Gaussian>)>,
    /// Whether its one point is the start, which is only near the path.
    is_rough: bool,
    step: f64,
}

enum Correction {
    /// With the binary logarithm of how far its updates passed their aims.
    Accepted(Vec<Gaussian>, f64),
    Rejected,
    Noisy,
}

/// `t` at a time, to the accuracy of doubles but with no limit on its range.
pub(super) fn exponential(time: Complex64) -> Gaussian {
    let exponent = (time.re / LN_2).round();
    Gaussian::from_doubles((time - exponent * LN_2).exp()).shifted(exponent as i64)
}

pub(super) fn distances<'a>(a: &'a [Gaussian], b: &'a [Gaussian]) -> impl Iterator<Item = Magnitude> + 'a {
    a.iter().zip(b).map(|(a, b)| a.offset(b).modulus_above())
}

impl<'a> LongPath<'a> {
    /// `point` is near the path at `t`.
    pub fn new(
        route: &'a LongRoute<'a>,
        (point, t): (Vec<Gaussian>, f64),
        units: Vec<Magnitude>,
        most_bits: usize,
    ) -> Self {
        let evaluation = Evaluation::new(route, (2 * SHORTEST).min(most_bits));
        Self {
            evaluation,
            most_bits,
            units,
            history: vec![(t.ln().into(), point)],
            is_rough: true,
            step: FIRST_STEP,
        }
    }

    pub fn time(&self) -> Complex64 {
        self.history[self.history.len() - 1].0
    }

    pub fn point(&self) -> &[Gaussian] {
        &self.history[self.history.len() - 1].1
    }

    /// What each coordinate of a point is measured against.
    pub fn weights(&self, point: &[Gaussian]) -> Vec<Magnitude> {
        point.iter().zip(&self.units).map(|(z, &unit)| z.modulus_above() + unit).collect()
    }

    pub fn advance(&mut self, to: Complex64, budget: &mut Budget) -> Result<(), Lack> {
        for _ in 0..MOST_STEPS {
            let left = to - self.time();
            if left == Complex64::ZERO {
                return Ok(());
            }
            let steps = (left.norm() / self.step).ceil();
            let (time, length) =
                (if steps > 1.0 { self.time() + left / steps } else { to }, left.norm() / steps);
            match self.correct(self.predict(time), &exponential(time), budget)? {
                Correction::Accepted(point, excess) => {
                    self.step = (length * (-excess / ORDER as f64).exp2()).min(self.step * MAX_GROWTH);
                    if self.history.len() == ORDER || self.is_rough {
                        self.history.remove(0);
                    }
                    self.is_rough = false;
                    self.history.push((time, point));
                }
                Correction::Rejected if length < SHORTEST_STEP => break,
                Correction::Rejected => self.step = 0.5 * length,
                Correction::Noisy if self.evaluation.bits >= self.most_bits => return Err(Lack::Digits),
                Correction::Noisy => {
                    let bits = (self.evaluation.bits * 3 / 2).min(self.most_bits);
                    self.evaluation = Evaluation::new(self.evaluation.route, bits);
                }
            }
        }
        Err(Lack::Work)
    }

    /// By Lagrange's polynomial. Its weights are doubles, so they are applied to differences.
    fn predict(&self, time: Complex64) -> Vec<Gaussian> {
        let float = |z: &Gaussian| Float::new(z.clone(), self.evaluation.bits);
        let (last, mut changes) =
            (Vec::from_iter(self.point().iter().map(float)), vec![Float::default(); self.units.len()]);
        for (node, point) in &self.history[..self.history.len() - 1] {
            let others = self.history.iter().filter(|(other, _)| other != node);
            let weight = float(&Gaussian::from_doubles(
                others.map(|(other, _)| (time - other) / (node - other)).product(),
            ));
            for ((change, value), last) in changes.iter_mut().zip(point).zip(&last) {
                *change = change.plus(&weight.times(&float(value).minus(last)));
            }
        }
        last.iter().zip(changes).map(|(last, change)| last.plus(&change).value).collect()
    }

    fn correct(
        &mut self,
        point: Vec<Gaussian>,
        t: &Gaussian,
        budget: &mut Budget,
    ) -> Result<Correction, Lack> {
        let (weights, moves) = (self.weights(self.point()), Vec::from_iter(distances(&point, self.point())));
        let mut point = self.evaluation.floats(&point);
        let Some(mut at) = self.evaluation.linearize(&point, t, budget)? else {
            return Ok(Correction::Noisy);
        };
        let first = self.evaluation.update(&point, &at, budget)?;
        subtract(&mut point, &first);
        let moves: Vec<Magnitude> = moduli(&first).zip(moves).map(|(update, moved)| update + moved).collect();
        let length = relative(moves.iter().copied(), &weights);
        let least = Magnitude::power_of_two((length + LEAST_SHARE) as i64);
        let scales: Vec<Magnitude> =
            moves.iter().zip(&weights).map(|(&moved, &weight)| moved + least * weight).collect();
        if relative(self.evaluation.noise(&point, &at, budget)?, &scales) > NOISE {
            return Ok(Correction::Noisy);
        }
        let (first, mut before, mut is_stale) = (relative(moduli(&first), &weights), None, false);
        let mut excess = if self.history.len() > 2 { first - length - FIRST_UPDATE } else { f64::MIN };
        let update_at = |point: &[Float]| {
            if excess > SLACK {
                return Ok(Update::Hopeless);
            } else if is_stale {
                let Some(fresh) = self.evaluation.linearize(point, t, budget)? else {
                    return Ok(Update::Hopeless);
                };
                at = fresh;
            }
            let update = self.evaluation.update(point, &at, budget)?;
            let size = relative(moduli(&update), &scales);
            if before.is_none() {
                let is_slow = size > NOISE && relative(moduli(&update), &weights) > first + CONTRACTION;
                excess = if is_slow { f64::MAX } else { excess.max(size - SECOND_UPDATE) };
            }
            is_stale = size > before.replace(size).unwrap_or(0.0) + STALE;
            Ok(Update::new(update, size <= SETTLED && excess <= SLACK))
        };
        let is_settled = iterate(&mut point, MOST_CORRECTIONS - 1, update_at)?;
        Ok(if is_settled { Correction::Accepted(centers(point), excess) } else { Correction::Rejected })
    }
}
