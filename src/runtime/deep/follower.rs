//! The decisions about one path in logarithms: where it is predicted, when Newton's method has settled, and how long
//! the next step is.
//!
//! Newton's method is run to the end at each step, with a new Jacobian each time. Where that is nearly singular the
//! updates shrink long before the path is reached, so a point counts only once its tangent has settled too.

use num_complex::Complex64;
use serde::{Deserialize, Serialize};

use super::hermite::{Weights, weights};
use crate::runtime::job::{Ending, Job, Outcome};

/// The error of a prediction that steps aim for, as a share of the move, and how many times that is accepted.
const AIM: f64 = 0.015;
const SLACK: f64 = 5.0;
/// A path that has met another aims this many times lower.
const WARINESS: f64 = 30.0;
/// A coordinate that hardly moves is held to this share of the largest move.
const LEAST_SHARE: f64 = 3e-3;
/// Newton's method has settled when its update, and the change of the tangent, are these shares of the speed.
const SETTLED: (f64, f64) = (1e-3, 2e-2);
/// That update must also be this share of the one before, or this small. Rounding keeps it from shrinking if after so
/// many it is still more than the last share of the one before: between two close paths, it halves.
const CONTRACTION: f64 = 0.03;
const SHARP: f64 = 1e-13;
const STALLED: (u32, f64) = (3, 0.6);
/// The share of a move by which it may differ from what the tangents at its ends give. More lets a tangent pass that
/// rounding has spoilt.
const TRAPEZOID: f64 = 0.3;
/// In `ln t`. The first step has only a tangent to go by.
const FIRST_STEP: f64 = 0.04;
/// The second is for a valley.
const SHORTEST_STEP: (f64, f64) = (1e-9, 1e-12);
const MOST_GROWTH: f64 = 1.6;
/// Where a logarithm changes by more, it is far better predicted than its coordinate.
const LONGEST_LINEAR: f64 = 0.7;
/// A path is out of digits after so many rejections in a row. A first step may be far too long, and gets twice as
/// many. So does a path beyond doubles, for which to give up is dearer.
const MOST_REJECTIONS: u32 = 4;
/// A path that gives out at a point with so small an error is in a narrow valley, and begins again there with sharper
/// tangents. It may do so again after this many steps.
const VALLEY: (f64, u32) = (1e-18, 12);
/// There, Newton's method goes on to this share of all the digits.
const VALLEY_DIGITS: f64 = 0.6;
/// A tangent that still turns by this share is out of digits, and would make the steps ever shorter.
const NOISY_TANGENT: f64 = 1e-4;
/// A point that is refined by this share has left its path.
const ASTRAY: f64 = 0.1;
/// A step to `t = 0` is tried below this speed, if the path slows down like `t` to within the second share. After a
/// failure the speed must fall by the third factor.
const LANDING: (f64, f64, f64) = (0.05, 0.1, 100.0);

/// What one step of Newton's method gave for a coordinate.
#[derive(Clone, Copy, Default)]
pub(super) struct Reading {
    /// After the update.
    pub value: Complex64,
    /// That less the last accepted value, taken before rounding.
    pub offset: Complex64,
    pub update: Complex64,
    /// The derivative by `ln t`.
    pub rate: Complex64,
}

/// What the arithmetic is to do next.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Order {
    /// Another step of Newton's method.
    Correct,
    /// Begin at the [`Follower::proposal`].
    Try,
    Stop,
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
struct Coordinate {
    value: Complex64,
    rate: Complex64,
    /// Of the two points before: the logarithm less that of `value`, and its derivative by `ln t`.
    logarithms: [Complex64; 2],
    slopes: [Complex64; 2],
    /// The same of the coordinate itself.
    offsets: [Complex64; 2],
    rates: [Complex64; 2],
    /// At how many of these three points in a row it stood clear of its own noise.
    sound_points: usize,
}

/// What a path keeps from one job to the next, so that it need not begin again with short steps.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Gait {
    /// The arguments of `t` at the two ends of the job.
    pub angles: [f64; 2],
    pub is_wary: bool,
    /// Whether Newton's method begins from a prediction of the coordinates, and not of their logarithms. That one keeps
    /// to a valley in which a linear form nearly vanishes.
    is_linear: bool,
    /// The steps since it last began again in a valley.
    steps_in_valley: Option<u32>,
    /// Empty until the start has been corrected.
    coordinates: Vec<Coordinate>,
    /// The lengths of the last two steps, and of the next.
    lengths: [f64; 2],
    step: f64,
}

impl Gait {
    pub fn new(is_wary: bool) -> Self {
        Self { is_wary, ..Self::default() }
    }

    pub(super) fn in_a_valley(self) -> Self {
        Self { steps_in_valley: Some(VALLEY.1 + 1), ..self }
    }
}

#[derive(Clone, Copy, Default)]
struct Trial {
    /// The change of the logarithm that was predicted.
    predicted: Complex64,
    /// The change of the value that this gives, or on a long step the value itself.
    proposed: Complex64,
    /// The change that a prediction of the value gives.
    linear: Complex64,
    /// The derivative of the logarithm at the last point.
    slope: Complex64,
    /// One over the predicted value.
    inverse: Complex64,
    /// From the last step of Newton's method, with the update relative to the value.
    rate: Complex64,
    update: f64,
    is_sound: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    Starting,
    Stepping,
    /// At `t = 0`.
    Landing,
    /// At the last point, which is refined while its sway is measured.
    Polishing(Ending),
}

pub(super) struct Follower {
    gait: Gait,
    trials: Vec<Trial>,
    /// For each coordinate, the size below which its errors count as absolute, and its usual size.
    sizes: Vec<(f64, f64)>,
    /// The relative error of the arithmetic, with a margin.
    noise: f64,
    phase: Phase,
    /// `ln t` at the end of the job, the way there, how much is left of it, and how much the step on trial takes.
    end: Complex64,
    direction: Complex64,
    left: f64,
    length: f64,
    /// The speed below which a step to `t = 0` is next tried.
    landing_speed: f64,
    /// The last step of Newton's method, relative to the point.
    update: f64,
    corrections: u32,
    /// Each halving of the digits that rounding leaves takes a few more.
    usual_corrections: u32,
    rejections: u32,
    most_passes: u32,
    outcome: Outcome,
}

fn size(value: Complex64) -> f64 {
    value.l1_norm()
}

/// It overflows only if the result does.
fn inverse(value: Complex64) -> Complex64 {
    let scale = 1.0 / size(value);
    let unit = value * scale;
    unit.conj() * (scale / unit.norm_sqr())
}

/// `exp(z) - 1` and `ln(1 + z)`, to all their digits also near zero.
fn exp_m1(z: Complex64) -> Complex64 {
    if size(z) > 0.01 {
        z.exp() - 1.0
    } else {
        z * (1.0 + z * (0.5 + z * (1.0 / 6.0 + z * (1.0 / 24.0 + z / 120.0))))
    }
}

fn ln_1p(z: Complex64) -> Complex64 {
    if size(z) > 0.01 {
        // The library's takes the modulus with a care for overflow, which is slow and seldom needed.
        let (sum, square) = (z + 1.0, (z + 1.0).norm_sqr());
        if square.is_normal() { Complex64::new(0.5 * square.ln(), sum.arg()) } else { sum.ln() }
    } else {
        z * (1.0 - z * (0.5 - z * (1.0 / 3.0 - z * (0.25 - z * 0.2))))
    }
}

impl Follower {
    /// `ends` are the logarithms of the modulus of `t`. `sizes` are each coordinate's floor and usual size.
    pub fn new(job: &Job, ends: [f64; 2], sizes: Vec<(f64, f64)>, epsilon: f64) -> Self {
        let gait = job.gait.as_deref().cloned().unwrap_or_default();
        let [start, end] = [0, 1].map(|side| Complex64::new(ends[side], gait.angles[side]));
        let left = (end - start).norm();
        let mut follower = Self {
            trials: vec![Trial::default(); sizes.len()],
            noise: 64.0 * epsilon,
            phase: Phase::Starting,
            direction: if left > 0.0 { (end - start) / left } else { Complex64::ZERO },
            length: 0.0,
            landing_speed: if job.may_finish { LANDING.0 } else { 0.0 },
            update: 0.0,
            corrections: 0,
            usual_corrections: (-(64.0 * epsilon).log2()).log2() as u32 * 3 - 9,
            rejections: 0,
            most_passes: job.max_steps,
            outcome: Outcome { time: job.from, ending: Ending::OutOfDigits, ..Outcome::default() },
            gait,
            sizes,
            end,
            left,
        };
        if !follower.gait.coordinates.is_empty() {
            follower.plan();
        }
        follower
    }

    /// `ln t` of the point on trial, and whether the parameters are those of `t = 0` all the same.
    pub fn time(&self) -> (Complex64, bool) {
        (self.end - self.direction * (self.left - self.length), self.phase == Phase::Landing)
    }

    /// Whether the parameters are to move another way than the route's, which gives the sway.
    pub fn is_swaying(&self) -> bool {
        matches!(self.phase, Phase::Polishing(_))
    }

    /// A coordinate of the point to try, and whether the last accepted one is to be added to it.
    pub fn proposal(&self, j: usize) -> (Complex64, bool) {
        if self.is_linear() { (self.trials[j].linear, true) } else { self.prediction(j) }
    }

    pub fn is_linear(&self) -> bool {
        self.gait.is_linear && self.phase == Phase::Stepping
    }

    /// Its points then have most of the digits that there are.
    pub fn is_in_a_valley(&self) -> bool {
        self.gait.steps_in_valley.is_some()
    }

    fn prediction(&self, j: usize) -> (Complex64, bool) {
        let Trial { predicted, proposed, .. } = self.trials[j];
        match self.phase {
            Phase::Starting | Phase::Polishing(_) => (Complex64::ZERO, true),
            Phase::Landing => (-self.gait.coordinates[j].rate, true),
            Phase::Stepping => (proposed, size(predicted) < 1.0),
        }
    }

    /// What a coordinate's column weighs in the choice of pivots, if it has about this value.
    pub fn weight(&self, j: usize, value: Complex64) -> f64 {
        match self.gait.coordinates.get(j) {
            Some(known) if known.sound_points > 0 && self.phase == Phase::Landing => size(known.value),
            Some(known) if known.sound_points > 0 => size(value),
            None if size(value) > 0.0 => size(value),
            _ => size(value) + self.sizes[j].0,
        }
    }

    /// The length of the step on trial, unless the point is only a better value of the last.
    pub fn step(&self) -> Option<f64> {
        (self.phase == Phase::Stepping).then_some(self.length)
    }

    /// Says too whether the point on trial is accepted.
    pub fn judge(&mut self, readings: &[Reading]) -> (Order, bool) {
        self.outcome.steps += 1;
        self.corrections += 1;
        let is_finite =
            readings.iter().all(|it| (size(it.value) + size(it.update) + size(it.rate)).is_finite());
        match self.phase {
            Phase::Polishing(ending) => self.polish(readings, is_finite, ending),
            Phase::Landing => self.land(readings, is_finite),
            Phase::Starting | Phase::Stepping => self.correct(readings, is_finite),
        }
    }

    /// The largest of these, each as a share of its coordinate's value or usual size.
    fn share(&self, part: impl Fn(usize) -> (Complex64, Complex64)) -> f64 {
        let share = |(j, (_, usual)): (usize, &(f64, f64))| size(part(j).0) / (size(part(j).1) + usual);
        // This passes over a NaN as `f64::max` does, in one instruction.
        self.sizes.iter().enumerate().map(share).fold(0.0, |most, next| if next > most { next } else { most })
    }

    fn is_crawling(&self) -> bool {
        self.gait.step < if self.is_in_a_valley() { SHORTEST_STEP.1 } else { SHORTEST_STEP.0 }
    }

    fn most_corrections(&self) -> u32 {
        let usual = self.usual_corrections;
        if self.gait.is_wary && self.phase == Phase::Stepping { usual * 2 / 3 } else { usual }
    }

    fn correct(&mut self, readings: &[Reading], is_finite: bool) -> (Order, bool) {
        let is_stepping = self.phase == Phase::Stepping;
        let update = self.share(|j| (readings[j].update, readings[j].value));
        // The next steps are predicted from this tangent, which is only as good as the point that it was taken at.
        let before = std::mem::replace(&mut self.update, update);
        let has_stalled = self.corrections > STALLED.0 && update > STALLED.1 * before;
        let is_sharp = match self.gait.steps_in_valley {
            Some(_) => update <= self.noise.powf(VALLEY_DIGITS) || has_stalled,
            None => update <= (CONTRACTION * before).max(SHARP) || has_stalled,
        };
        let speed = self.share(|j| (readings[j].rate, readings[j].value));
        let turn = || self.share(|j| (readings[j].rate - self.trials[j].rate, readings[j].value));
        let is_noisy = self.is_in_a_valley() && turn() > NOISY_TANGENT * speed;
        let is_settled =
            is_finite && self.is_settled(readings, speed.min(1.0)) && self.corrections > 1 && is_sharp;
        let excess = if is_stepping && is_finite { self.excess(readings, is_settled) } else { 0.0 };
        // On the way, Newton's method may stray further than where it ends.
        let is_near = excess <= 4.0 * SLACK
            || self.gait.steps_in_valley.is_some() && self.corrections == 1 && update < 0.1;
        let may_go_on = is_finite && is_near && self.corrections < self.most_corrections();
        if is_settled && excess <= SLACK {
            let power_drift = self.accept(readings, excess);
            let is_at_rest = self.gait.coordinates.iter().zip(&self.sizes).all(|(known, (floor, _))| {
                size(known.rate)
                    <= self.noise * (size(known.value) + if known.sound_points > 0 { 0.0 } else { *floor })
            });
            if speed < self.landing_speed && (power_drift <= LANDING.1 * speed || is_at_rest) {
                (self.landing_speed, self.phase, self.corrections) = (speed / LANDING.2, Phase::Landing, 0);
            } else if is_at_rest && self.direction.re != 0.0 || is_noisy && self.left > 0.0 {
                self.finish(Ending::OutOfDigits);
            } else if self.is_crawling() && self.left > 0.0 {
                self.rejections += 1;
                self.finish(Ending::OutOfDigits);
            } else {
                self.plan();
            }
            (Order::Try, true)
        } else if !is_settled && may_go_on {
            (Order::Correct, false)
        } else if is_stepping {
            let is_first = self.gait.lengths[0] == 0.0;
            self.rejections += 1;
            self.gait.is_linear ^= !is_settled;
            self.gait.step = self.length * if is_first || self.rejections > 1 { 0.25 } else { 0.5 };
            match self.rejections
                >= MOST_REJECTIONS << (u32::from(is_first) + u32::from(self.noise < f64::EPSILON))
                || self.is_crawling()
            {
                true => self.finish(Ending::OutOfDigits),
                false => self.plan(),
            }
            (Order::Try, false)
        } else {
            (Order::Stop, false)
        }
    }

    /// A coordinate far below its floor need not settle, once its updates have stopped shrinking: it is noise.
    fn is_settled(&mut self, readings: &[Reading], speed: f64) -> bool {
        let mut is_settled = true;
        for ((trial, it), (floor, _)) in self.trials.iter_mut().zip(readings).zip(&self.sizes) {
            let (value, update, turn) = (size(it.value), size(it.update), size(it.rate - trial.rate));
            let is_within = |weight: f64| {
                let pace = size(it.rate).min(weight) + speed * weight;
                update <= SETTLED.0 * pace + self.noise * weight
                    && turn <= SETTLED.1 * (pace + size(it.rate)) + self.noise * weight
            };
            let has_stalled = update >= 0.5 * trial.update * value || value == 0.0;
            trial.is_sound = value > 0.0 && is_within(value);
            is_settled &= trial.is_sound || has_stalled && is_within(value + floor);
            (trial.rate, trial.update) = (it.rate, update / value);
        }
        is_settled
    }

    /// The change of a sound coordinate's logarithm over the step.
    fn logarithm(&self, j: usize, it: &Reading) -> Complex64 {
        let (Trial { predicted, inverse, .. }, (change, adds)) = (self.trials[j], self.prediction(j));
        predicted + ln_1p((if adds { it.offset } else { it.value } - change) * inverse)
    }

    /// How many times its aim the prediction was off.
    fn excess(&self, readings: &[Reading], is_settled: bool) -> f64 {
        let (known, step) = (&self.gait.coordinates, self.direction * self.length);
        let largest = self.share(|j| (known[j].rate * step, known[j].value)).min(1.0);
        let aim = if self.gait.is_wary { AIM / WARINESS } else { AIM };
        let excess = |(j, (known, it)): (usize, (&Coordinate, &Reading))| {
            let has_noise = known.sound_points == 0 || is_settled && !self.trials[j].is_sound;
            let (predicted, floor) = (self.trials[j].predicted, self.sizes[j].0);
            if has_noise || !is_settled && size(it.value) < floor {
                let (change, adds) = self.prediction(j);
                let miss = size(if adds { it.offset } else { it.value } - change);
                let weight = size(known.value).max(size(it.value)) + floor;
                return miss / (aim * (size(known.rate * step) + largest * weight) + self.noise * weight);
            }
            let (moved, slope) = (self.logarithm(j, it), self.trials[j].slope);
            let scale = size(predicted).max(size(slope * step)).min(1.0) + LEAST_SHARE * largest;
            let miss = size(moved - predicted) / (aim * scale + 16.0 * self.noise);
            if !is_settled {
                return miss;
            }
            let mean = 0.5 * (slope + it.rate * inverse(it.value)) * step;
            let bend = size(moved - mean) / (TRAPEZOID * (size(moved) + largest) + 16.0 * self.noise);
            miss.max(bend * bend * SLACK)
        };
        known
            .iter()
            .zip(readings)
            .enumerate()
            .map(excess)
            .fold(0.0, |most, next| if next < most { most } else { next.min(f64::MAX) })
    }

    /// Gives how far the speed is from having fallen like `t`.
    fn accept(&mut self, readings: &[Reading], excess: f64) -> f64 {
        let mut drift = f64::INFINITY;
        if self.phase == Phase::Starting {
            self.gait.coordinates = vec![Coordinate::default(); readings.len()];
            (self.gait.lengths, self.gait.step) = ([0.0; 2], FIRST_STEP);
        } else {
            let (known, fall) = (&self.gait.coordinates, (-self.length).exp());
            drift = self.share(|j| (readings[j].rate - known[j].rate * fall, readings[j].value))
                / self.length.min(1.0);
            let is_laboured = 3 * self.corrections > 2 * self.most_corrections();
            let most = if self.rejections > 0 || is_laboured { 1.0 } else { MOST_GROWTH };
            let growth = (1.0 / excess.sqrt().sqrt()).min(most);
            // A step that was cut to fit the end says nothing against a longer one.
            let least = if growth >= 1.0 && self.length == self.left { self.gait.step } else { 0.0 };
            (self.gait.lengths, self.gait.step) =
                ([self.length, self.gait.lengths[0]], least.max(self.length * growth));
        }
        for (j, it) in readings.iter().enumerate() {
            let (before, is_sound) = (self.gait.coordinates[j], self.trials[j].is_sound);
            let mut known = Coordinate { value: it.value, rate: it.rate, ..Coordinate::default() };
            known.sound_points = if is_sound { (before.sound_points + 1).min(3) } else { 0 };
            (known.offsets, known.rates) =
                ([-it.offset, before.offsets[0] - it.offset], [before.rate, before.rates[0]]);
            if known.sound_points > 1 {
                let moved = self.logarithm(j, it);
                known.logarithms = [-moved, before.logarithms[0] - moved];
                known.slopes = [self.trials[j].slope, before.slopes[0]];
            }
            self.gait.coordinates[j] = known;
        }
        self.gait.steps_in_valley.iter_mut().for_each(|steps| *steps += 1);
        (self.left, self.length, self.rejections) = (self.left - self.length, 0.0, 0);
        drift
    }

    fn plan(&mut self) {
        if self.left == 0.0 {
            return self.finish(Ending::Arrived);
        } else if self.outcome.steps >= self.most_passes {
            return self.finish(Ending::OutOfSteps);
        }
        // Even steps, where a long one would leave a sliver.
        self.length = self.left / (self.left / self.gait.step - 0.1).ceil().max(1.0);
        (self.phase, self.corrections) = (Phase::Stepping, 0);
        let nodes = [0.0, -self.gait.lengths[0], -self.gait.lengths[0] - self.gait.lengths[1]];
        let mut by_count = [None; 4];
        for (known, trial) in self.gait.coordinates.iter().zip(&mut self.trials) {
            let count = known.sound_points;
            let weights = by_count[count].get_or_insert_with(|| weights(&nodes[..count], self.length));
            let slope = if count > 0 { known.rate * inverse(known.value) } else { Complex64::ZERO };
            let slopes = slope * weights.slopes[0]
                + known.slopes[0] * weights.slopes[1]
                + known.slopes[1] * weights.slopes[2];
            let values = known.logarithms[0] * weights.values[1] + known.logarithms[1] * weights.values[2];
            let predicted = values + slopes * self.direction;
            let is_short = size(predicted) < 1.0;
            let proposed = known.value * if is_short { exp_m1(predicted) } else { predicted.exp() };
            let inverse = inverse(if is_short { known.value + proposed } else { proposed });
            *trial = Trial { predicted, proposed, slope, inverse, update: f64::INFINITY, ..Trial::default() };
            self.gait.is_linear &= size(predicted) < LONGEST_LINEAR;
        }
        if !self.gait.is_linear {
            return;
        }
        let count = 1 + self.gait.lengths.iter().filter(|&&length| length > 0.0).count();
        let Weights { values, slopes } = weights(&nodes[..count], self.length);
        for (Coordinate { rate, offsets, rates, .. }, trial) in
            self.gait.coordinates.iter().zip(&mut self.trials)
        {
            let turned = rate * slopes[0] + rates[0] * slopes[1] + rates[1] * slopes[2];
            trial.linear = offsets[0] * values[1] + offsets[1] * values[2] + turned * self.direction;
        }
    }

    /// The root at `t = 0` is the path's end if it lies where the tangent points, and has that tangent too.
    fn land(&mut self, readings: &[Reading], is_finite: bool) -> (Order, bool) {
        let known = &self.gait.coordinates;
        let speed = self.share(|j| (known[j].rate, known[j].value)) + 1e3 * self.noise;
        let miss = self.share(|j| (readings[j].offset + known[j].rate, known[j].value));
        let turn = self.share(|j| (readings[j].rate - known[j].rate, known[j].value));
        let is_settled = readings.iter().zip(known).zip(&self.sizes).all(|((it, known), (floor, _))| {
            size(it.update)
                <= 1e-6 * speed * (size(it.value) + size(known.value) + floor) + self.noise * size(it.value)
        });
        let is_near =
            is_finite && miss <= TRAPEZOID * speed && (self.corrections < 3 || turn <= TRAPEZOID * speed);
        if is_near && is_settled && turn <= TRAPEZOID * speed {
            (self.outcome.time, self.outcome.ending) = (0.0, Ending::Arrived);
            return (Order::Stop, true);
        } else if is_near && self.corrections < 5 {
            return (Order::Correct, false);
        }
        self.plan();
        (Order::Try, false)
    }

    fn finish(&mut self, ending: Ending) {
        (self.phase, self.corrections, self.length) = (Phase::Polishing(ending), 0, 0.0);
        self.outcome.error = f64::INFINITY;
    }

    fn polish(&mut self, readings: &[Reading], is_finite: bool, ending: Ending) -> (Order, bool) {
        self.outcome.ending = ending;
        if !is_finite {
            return (Order::Stop, false);
        }
        let share = |(it, (floor, _)): (&Reading, &(f64, f64))| size(it.update) / (size(it.value) + floor);
        let error = readings.iter().zip(&self.sizes).map(share).fold(0.0, f64::max);
        let before = std::mem::replace(&mut self.outcome.error, error);
        self.outcome.sway = self.share(|j| (readings[j].rate, readings[j].value));
        if error > self.noise && error < 0.1 * before && self.corrections < self.most_corrections() {
            return (Order::Correct, false);
        } else if error > ASTRAY {
            return (Order::Stop, false);
        }
        self.gait.coordinates.iter_mut().zip(readings).for_each(|(known, it)| known.value = it.value);
        let has_gone_on = self.gait.steps_in_valley.is_none_or(|steps| steps > VALLEY.1);
        if self.rejections > 0
            && ending == Ending::OutOfDigits
            && error < VALLEY.0
            && self.noise < VALLEY.0
            && has_gone_on
        {
            (self.phase, self.corrections, self.gait.steps_in_valley) = (Phase::Starting, 0, Some(0));
            return (Order::Try, true);
        }
        (Order::Stop, true)
    }

    /// Without its point. The velocity is by `t`, along the real axis.
    pub fn into_outcome(self, job: &Job) -> Outcome {
        let mut outcome = self.outcome;
        if outcome.time > 0.0 && !self.gait.coordinates.is_empty() {
            outcome.time =
                if self.left == 0.0 { job.to } else { (self.end - self.direction * self.left).re.exp() };
            outcome.velocity = self.gait.coordinates.iter().map(|known| known.rate / outcome.time).collect();
            outcome.gait = Some(Box::new(self.gait));
        }
        outcome
    }
}

/// What the slope of this parameter is multiplied by while a follower sways. No two are alike.
pub(super) fn twist(parameter: usize) -> Complex64 {
    Complex64::cis(((parameter + 1) as f64).powi(2) * 0.754_877_666_246_692_7)
}
