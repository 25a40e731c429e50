//! The end of a path in long numbers. As in doubles, it descends a ladder of ever smaller `t`.

use std::f64::consts::LN_2;

use super::cauchy::{self, CORNERS};
use super::path::{LongPath, distances};
use super::route::{Evaluation, LongRoute};
use super::{centers, moduli, relative};
use crate::cancel::Budget;
use crate::number::newton::{Update, iterate};
use crate::number::{Ball, Dyadic, Gaussian, Lack, Magnitude};

/// The bits by which `t` falls from one rung to the next.
const RUNG: f64 = 7.0;
/// The share by which the power of `t` that a path moves like may change between rungs, and still be steady.
const DRIFT: f64 = 0.05;
/// The rungs over which it must be steady before anything is concluded from it.
const STEADY_RUNGS: usize = 3;
/// A path to a regular root moves like `t` at least.
const REGULAR_POWER: f64 = 0.9;
/// The binary logarithm of the ratio of Newton's updates below which they converge as at a regular root.
const QUADRATIC: f64 = -5.0;
/// A limit is this many bits wider than its estimated error.
const MARGIN: i64 = 8;

/// How far a path is followed. All but the last are in bits.
#[derive(Clone, Copy)]
pub(crate) struct Reach {
    /// The accuracy of a limit. Roots that so small a change of the terms could join count as one.
    pub wanted: usize,
    /// A path that still grows when `t` has fallen this far diverges.
    pub depth: usize,
    /// The highest precision.
    pub most: usize,
    /// The most turns of Cauchy's loop.
    pub turns: usize,
}

pub(crate) enum LongEnd {
    Regular(Vec<Gaussian>),
    /// The equations may vanish in these discs, where at least `winding` paths end.
    Limit {
        point: Vec<Ball>,
        winding: usize,
    },
    Diverged,
}

pub(crate) struct LongDescent<'a> {
    path: LongPath<'a>,
    reach: Reach,
    /// The logarithm of the first `t`.
    top: f64,
    /// Of each coordinate, from the rung before to the last.
    moves: Vec<Magnitude>,
    /// The power of `t` that they fall like, and for how many rungs they have done so.
    power: f64,
    steady: usize,
    /// After how many steady rungs Cauchy's loop is next tried.
    due: usize,
    /// Whether the path was given a regular end, and is to be followed past that to a limit.
    has_ended: bool,
}

/// The rungs that gain this many bits in the mean over every second corner.
fn rungs_for(bits: f64) -> usize {
    (bits / RUNG / (CORNERS / 2) as f64).ceil() as usize
}

impl<'a> LongDescent<'a> {
    /// `start` is a point near the path, and its `t`. `units` are the usual sizes of the variables.
    pub fn new(route: &'a LongRoute<'a>, start: (Vec<Gaussian>, f64), units: &[f64], reach: Reach) -> Self {
        let units = units.iter().map(|&unit| Dyadic::from_double(unit).size_above()).collect();
        let path = LongPath::new(route, start, units, reach.most);
        Self {
            top: path.time().re,
            path,
            reach,
            moves: Vec::new(),
            power: f64::NAN,
            steady: 0,
            due: usize::MAX,
            has_ended: false,
        }
    }

    /// A limit may be the mean of a cluster, and one of its roots by chance. Another call then goes on past it.
    pub fn next_end(&mut self, budget: &mut Budget) -> Result<LongEnd, Lack> {
        loop {
            match self.descend(budget) {
                Err(Lack::Digits) if self.grows() && self.depth() > self.reach.depth / 2 => {
                    return Ok(LongEnd::Diverged);
                }
                outcome => outcome?,
            }
            if self.grows() && self.depth() >= self.reach.depth {
                return Ok(LongEnd::Diverged);
            }
            if self.power > REGULAR_POWER
                && !self.has_ended
                && let Some(root) = self.regular_root(budget)?
            {
                self.has_ended = true;
                return Ok(LongEnd::Regular(root));
            }
            if self.power > 0.0
                && self.steady >= self.due
                && let Some(limit) = self.limit(budget)?
            {
                return Ok(limit);
            }
            if self.depth() > self.reach.depth + 2 * self.reach.wanted {
                return Err(Lack::Work);
            }
        }
    }

    fn depth(&self) -> usize {
        ((self.top - self.path.time().re) / LN_2) as usize
    }

    fn grows(&self) -> bool {
        self.power < 0.0 && self.steady >= STEADY_RUNGS
    }

    fn descend(&mut self, budget: &mut Budget) -> Result<(), Lack> {
        let before = self.path.point().to_vec();
        self.path.advance(self.path.time() - RUNG * LN_2, budget)?;
        let (moves, weights) =
            (Vec::from_iter(distances(self.path.point(), &before)), self.path.weights(&before));
        let earlier = std::mem::replace(&mut self.moves, moves);
        if earlier.is_empty() {
            return Ok(());
        }
        let power = (relative(earlier, &weights) - relative(self.moves.iter().copied(), &weights)) / RUNG;
        if (power - self.power).abs() <= DRIFT * power.abs() {
            self.steady += 1;
        } else {
            (self.steady, self.due) = (0, rungs_for(self.reach.wanted as f64).max(STEADY_RUNGS));
        }
        self.power = power;
        Ok(())
    }

    /// The root at `t = 0` that Newton's method leads to, if it is near and every step converges fast.
    fn regular_root(&mut self, budget: &mut Budget) -> Result<Option<Vec<Gaussian>>, Lack> {
        let weights = self.path.weights(self.path.point());
        let mut allowed = relative(self.moves.iter().copied(), &weights);
        // The path's own bits show the first step or two, and a multiple root may take more to give itself away.
        let mut evaluation = self.at_bits(2 * self.path.evaluation.bits);
        let mut point = evaluation.floats(self.path.point());
        let update_at = |point: &[_]| {
            let Some(at) = evaluation.linearize(point, &Gaussian::default(), budget)? else {
                return Ok(Update::Hopeless);
            };
            let update = evaluation.update(point, &at, budget)?;
            let size = relative(moduli(&update), &weights);
            let noise =
                relative(evaluation.noise(point, &at, budget)?, &weights).max(-(evaluation.bits as f64));
            let is_fast = size < std::mem::replace(&mut allowed, size + QUADRATIC);
            Ok(if is_fast { Update::new(update, size <= noise) } else { Update::Hopeless })
        };
        Ok(iterate(&mut point, usize::MAX, update_at)?.then(|| centers(point)))
    }

    fn at_bits(&self, bits: usize) -> Evaluation<'a> {
        Evaluation::new(self.path.evaluation.route, bits.min(self.reach.most))
    }

    fn limit(&mut self, budget: &mut Budget) -> Result<Option<LongEnd>, Lack> {
        let Reach { wanted, most, turns, .. } = self.reach;
        // Unless the mean is only too rough, nothing will change until the path does.
        self.due = usize::MAX;
        let Some(corners) = cauchy::corners(self.path.clone(), turns, budget)? else { return Ok(None) };
        let winding = corners.len() / CORNERS;
        let mut point = cauchy::mean(&self.path, corners, (wanted, most), budget)?;
        let error = relative(point.iter().map(|ball| ball.radius), &self.path.weights(self.path.point()));
        for ball in &mut point {
            ball.radius = ball.radius * Magnitude::power_of_two(MARGIN);
            *ball = ball.clone().without_noise();
        }
        if !self.at_bits(wanted + self.path.evaluation.bits).may_vanish(&point) {
            return Ok(None);
        }
        let shortfall = error + wanted as f64 - MARGIN as f64;
        if shortfall > 0.0 {
            self.due = self.steady + rungs_for(shortfall) + 1;
            return Ok(None);
        }
        Ok(Some(LongEnd::Limit { point, winding }))
    }
}
