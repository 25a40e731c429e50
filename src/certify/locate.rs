//! Finds regular roots near points where tracking gave out, by Newton's method in long numbers, and proves them.
//!
//! Denominators are cleared, so a root beside a pole is like any other. Known roots repel the iteration: the
//! equations are divided by a linear form that vanishes at each, which in one variable is Maehly's method.

use num_complex::Complex64;
use rayon::prelude::*;

use super::elimination::{Guess, all_roots};
use super::list_check::ListCheck;
use super::newton::step;
use super::root::{Root, Tests};
use super::system::Member;
use super::{Failure, newton};
use crate::algebra::exact_count::Question;
use crate::algebra::groebner::Ideal;
use crate::cancel::{Budget, Deadline};
use crate::family::{Expr, Graph};
use crate::number::{Ball, Constant, Gaussian, Lack, Magnitude, Number, SHORTEST, dot, ladder, points};
use crate::random::Random;
use crate::runtime::{LongRoute, Precise, lengthen};

/// The precisions of a search. One that needs more is better led by a path.
const SHORT: usize = 256;
const LONG: usize = 1024;
/// Far from a cluster each step gains about a bit. Fewer steps do not reach roots 1e-50 apart.
const MOST_STEPS: usize = 200;

/// A root that elimination gave.
pub(crate) enum Eliminated {
    Simple(Result<Root, Failure>),
    Multiple { point: Vec<Ball>, multiplicity: usize },
}

impl Eliminated {
    pub fn into_multiple(self) -> Option<Vec<Ball>> {
        if let Self::Multiple { point, .. } = self { Some(point) } else { None }
    }
}

pub(crate) struct Locator<'a> {
    check: ListCheck,
    values: Vec<Constant>,
    pub most_bits: usize,
    torus: bool,
    pub deadline: &'a Deadline,
    weights: Vec<Gaussian>,
    /// The linear form's value at each root that is known, or is known not to be wanted.
    avoided: Vec<Gaussian>,
}

impl<'a> Locator<'a> {
    /// `graph` and `square` are as for [`ListCheck::new`]. `sizes` are those usual for the variables.
    pub fn new(
        Question { family, values, torus, .. }: Question<'_>,
        most_bits: usize,
        (graph, square): (&Graph, &[Expr]),
        sizes: &[f64],
        deadline: &'a Deadline,
    ) -> Self {
        let (mut graph, mut random) = (graph.clone(), Random::new(0, "deflation"));
        let numerators = graph.numerators(square);
        Self {
            check: ListCheck::new(family, &mut graph, &numerators),
            values: values.to_vec(),
            most_bits: most_bits.max(SHORTEST),
            torus,
            deadline,
            weights: sizes.iter().map(|size| Gaussian::from_doubles(random.generic() / size)).collect(),
            avoided: Vec::new(),
        }
    }

    fn member(&self, bits: usize) -> Member<'_> {
        Member { equations: &self.check.equations, parameters: &self.values, deadline: self.deadline, bits }
    }

    fn tests(&self, bits: usize) -> Tests<'_> {
        Tests { member: self.member(bits), conditions: &self.check.conditions, alpha: None }
    }

    fn form(&self, point: &[Gaussian], bits: usize) -> Ball {
        dot(&points(&self.weights, bits), &points(point, bits))
    }

    pub fn avoid(&mut self, root: &Root) {
        self.avoided.push(self.form(&root.center(), LONG).center);
    }

    /// The operations on long numbers in one step.
    fn step_cost(&self) -> u64 {
        let n = self.weights.len();
        (self.check.equations.linearization.ops.len() + n * n * (n + 1) + 4 * self.avoided.len()) as u64
    }

    /// The root that Newton's method leads to, which is avoided from then on. It gives up soon on a start
    /// that is meant to be near one.
    pub fn locate(&mut self, start: &[Precise], is_near: bool, budget: &mut Budget) -> Result<Root, Failure> {
        const STEPS_WHEN_NEAR: usize = 12;
        let steps = if is_near { STEPS_WHEN_NEAR } else { MOST_STEPS };
        let mut center = lengthen(start).ok_or(Failure::NotFinite)?;
        let mut outcome = Err(Failure::NoSolutionNearby);
        for bits in ladder(SHORT, 4, LONG.min(self.most_bits)) {
            if outcome.is_err() && self.search(&mut center, steps, bits, budget)? {
                let point = Vec::from_iter(center.iter().map(Gaussian::to_doubles));
                point.iter().all(|z| z.is_finite()).then_some(()).ok_or(Failure::NotFinite)?;
                outcome = self
                    .tests(bits)
                    .prove(&center)
                    .map(|enclosure| self.check.enclosed(enclosure, &point, &self.values));
            }
        }
        if !matches!(outcome, Err(Failure::NoSolutionNearby)) {
            self.avoided.push(self.form(&center, LONG).center);
        }
        outcome
    }

    /// Every root of the member, whose `ideal` this is, with the multiple ones to about the `wanted` bits. `budget` is
    /// in operations on terms modulo a prime.
    pub fn eliminate(
        &self,
        ideal: &Ideal,
        sizes: &[f64],
        wanted: usize,
        budget: &mut Budget,
    ) -> Result<Vec<Eliminated>, Lack> {
        let prove = |Guess { point, multiplicity }| {
            let cleaned = Vec::from_iter(point.iter().cloned().map(Ball::without_noise));
            if multiplicity > 1 {
                return Eliminated::Multiple { point: cleaned, multiplicity };
            }
            let polish = |point: Vec<Ball>| {
                self.polish_from(&Vec::from_iter(point.into_iter().map(|ball| ball.center)), SHORT)
            };
            // What looks like noise may be all that parts it from its conjugate.
            Eliminated::Simple(polish(cleaned).or_else(|_| polish(point)))
        };
        Ok(all_roots(ideal, sizes, (wanted, self.most_bits), budget)?.into_par_iter().map(prove).collect())
    }

    /// The root that a good guess belongs to, proved with at least the guess's digits and `least` bits.
    pub fn polish(&self, guess: &[Gaussian], least: usize) -> Result<Root, Failure> {
        self.polish_from(guess, guess.iter().map(Gaussian::length).fold(least, usize::max))
    }

    fn polish_from(&self, guess: &[Gaussian], first: usize) -> Result<Root, Failure> {
        let point = Vec::from_iter(guess.iter().map(Gaussian::to_doubles));
        let enclosure = self.tests(first).refine((&point, guess), self.most_bits, |_| true)?;
        Ok(self.check.enclosed(enclosure, &point, &self.values))
    }

    /// A known root, proved again with this many bits. Each of Newton's steps has only the digits that it can gain.
    pub fn sharpen(&self, root: &Root, bits: usize) -> Result<Root, Failure> {
        let mut center = root.center();
        let first = 2 * center.iter().map(Gaussian::length).fold(SHORTEST, usize::max);
        for bits in ladder(first, 2, bits).filter(|&earlier| earlier < bits) {
            newton::iterate(self.member(bits), &mut center, 1, |_, _| Ok(()))?;
        }
        self.polish(&center, bits)
    }

    /// About the operations on long numbers that [`Self::sharpen`] takes.
    pub fn sharpening_cost(&self) -> u64 {
        8 * self.step_cost()
    }

    /// The relative change of a coordinate for a relative change of the terms, from how rounding spreads.
    pub fn condition(&self, root: &Root) -> f64 {
        let center = root.center();
        // Fewer bits than the centre has, so that every operation rounds.
        let bits = center.iter().map(|z| z.length() / 2).fold(SHORTEST, usize::max);
        let Ok(steps) = step(self.member(bits), &center) else { return f64::NAN };
        let nonzero = root.point().into_iter().zip(steps).filter(|(value, _)| *value != Complex64::ZERO);
        let unit = Magnitude::power_of_two(bits as i64);
        nonzero.map(|(value, step)| (step.radius * unit).to_double_above() / value.norm()).fold(1.0, f64::max)
    }

    /// The size of each equation at the root of the square ones near `guess`.
    pub fn misses(&self, guess: &[Gaussian], bits: usize) -> Vec<f64> {
        let (member, mut center) = (self.member(bits.min(self.most_bits)), guess.to_vec());
        _ = newton::refine(member, &Vec::from_iter(guess.iter().map(Gaussian::to_doubles)), &mut center);
        let values = member.evaluate(&self.check.conditions.surplus, &points(&center, member.bits));
        values.iter().map(|value| value.modulus_below().to_double_above()).collect()
    }

    /// Whether a singular root of the square equations, which lies in these discs, is one of the member.
    pub fn check_limit(&self, point: &[Ball], bits: usize) -> Result<(), Failure> {
        (!self.torus || point.iter().all(Ball::excludes_zero)).then_some(()).ok_or(Failure::Excluded)?;
        self.check.conditions.check(self.member(bits), point)
    }

    /// What Newton's method subtracts from a point.
    pub fn newton_step(&self, point: &[Gaussian], bits: usize) -> Option<Vec<Ball>> {
        step(self.member(bits), point).ok()
    }

    /// Newton's homotopy, `F(x) = t F(start)`.
    pub fn route_from(&self, start: &[Gaussian]) -> LongRoute<'_> {
        let (equations, bits) = (&self.check.equations, self.most_bits);
        let values = self.member(bits).evaluate(&equations.values, &points(start, bits));
        LongRoute {
            values: &equations.values,
            jacobian: &equations.linearization,
            origin: &self.values,
            slope: Vec::new(),
            divisors: &[],
            shift: values.into_iter().map(|value| value.center).collect(),
            deadline: self.deadline,
        }
    }

    /// Newton's method, repelled by the known roots. False if a step is lost in rounding, so that more digits are needed.
    fn search(
        &self,
        center: &mut [Gaussian],
        steps: usize,
        bits: usize,
        budget: &mut Budget,
    ) -> Result<bool, Failure> {
        let (mut was_noisy, mut needs_digits) = (false, false);
        let repel = |center: &[Gaussian], steps: &mut [Ball]| {
            budget.spend(self.step_cost() * bits.div_ceil(SHORT) as u64).ok_or(Failure::Interrupted)?;
            needs_digits = std::mem::replace(&mut was_noisy, !steps.iter().any(Ball::excludes_zero));
            let here = self.form(center, bits);
            let pull = (self.avoided.iter())
                .map(|root| here.minus(&Ball::point(root, bits)).midpoint().reciprocal())
                .fold(Ball::integer(0), |sum, term| sum.plus(&term));
            let stretch = Ball::integer(1).minus(&dot(&points(&self.weights, bits), &*steps).times(&pull));
            let stretch = stretch.midpoint().reciprocal();
            steps.iter_mut().for_each(|step| *step = step.times(&stretch));
            let is_finite = stretch.radius.is_finite()
                && pull.radius.is_finite()
                && center.iter().all(|z| z.to_doubles().is_finite());
            (is_finite && !needs_digits).then_some(()).ok_or(Failure::NoSolutionNearby)
        };
        match newton::iterate(self.member(bits), center, steps, repel) {
            Ok(true) => Ok(true),
            _ if needs_digits => Ok(false),
            outcome => Err(outcome.err().unwrap_or(Failure::NoSolutionNearby)),
        }
    }
}
