//! Finds regular roots near points where tracking gave out, by Newton's method in long numbers, and proves them.
//!
//! Denominators are cleared, so a root beside a pole is like any other. Known roots repel the iteration: the
//! equations are divided by a linear form that vanishes at each, which in one variable is Maehly's method.

use num_complex::Complex64;
use rayon::prelude::*;

use super::elimination::{Guess, all_roots};
use super::enclosure::{Disc, Enclosure};
use super::list_check::{Enclosed, ListCheck, exactly};
use super::newton::{dot, points, step, take};
use super::number::{Ball, Gaussian, Magnitude};
use super::system::Member;
use super::{Failure, krawczyk, newton};
use crate::algebra::exact_count::Question;
use crate::algebra::groebner::Ideal;
use crate::cancel::{Budget, Deadline};
use crate::codegen::Number;
use crate::family::{Exact, Expr, Graph};
use crate::random::Random;
use crate::runtime::Precise;

const SHORT: usize = 256;
const LONG: usize = 1024;
const LONGEST: usize = 4096;
/// Far from a cluster each step gains about a bit. Fewer steps do not reach roots 1e-50 apart.
const MOST_STEPS: usize = 200;
/// Rounded constants have 40 digits, so balls of this many bits hold their true values.
const ROUNDED: usize = 128;
/// A root that rounding could move by this share of its size may exist only because of the rounding.
const MOST_SWAY: Magnitude = Magnitude::power_of_two(-10);

/// A root that elimination gave.
pub(crate) enum Eliminated {
    /// With rounded constants, it fails as [`Failure::OtherEquation`] if the true system need not have it.
    Simple(Result<Enclosed, Failure>),
    Multiple {
        point: Vec<Complex64>,
        multiplicity: usize,
    },
}

pub(crate) struct Locator<'a> {
    check: ListCheck,
    values: Vec<Exact>,
    is_rounded: bool,
    torus: bool,
    deadline: &'a Deadline,
    weights: Vec<Gaussian>,
    /// The linear form's value at each root that is known, or is known not to be wanted.
    avoided: Vec<Gaussian>,
}

impl<'a> Locator<'a> {
    /// `graph` and `square` are as for [`ListCheck::new`]. `sizes` are those usual for the variables.
    pub fn new(
        Question { family, values, torus }: Question<'_>,
        is_rounded: bool,
        (graph, square): (&Graph, &[Expr]),
        sizes: &[f64],
        deadline: &'a Deadline,
    ) -> Self {
        let (mut graph, mut random) = (graph.clone(), Random::new(0, "deflation"));
        let numerators = graph.numerators(square);
        Self {
            check: ListCheck::new(family, &mut graph, &numerators),
            values: values.to_vec(),
            is_rounded,
            torus,
            deadline,
            weights: sizes.iter().map(|size| Gaussian::from_doubles(random.generic() / size)).collect(),
            avoided: Vec::new(),
        }
    }

    fn member(&self) -> Member<'_> {
        Member { equations: &self.check.equations, parameters: &self.values, deadline: self.deadline }
    }

    fn form<const BITS: usize>(&self, point: &[Gaussian]) -> Ball<BITS> {
        dot(&points(&self.weights), &points(point))
    }

    pub fn avoid(&mut self, root: &Enclosed) {
        let center: Vec<Gaussian> = root.enclosure.discs().map(|disc| disc.center).collect();
        self.avoided.push(self.form::<LONG>(&center).center);
    }

    /// The operations on long numbers in one step.
    fn step_cost(&self) -> u64 {
        let n = self.weights.len();
        (self.check.equations.linearization.ops.len() + n * n * (n + 1) + 4 * self.avoided.len()) as u64
    }

    /// The root that Newton's method leads to, which is avoided from then on. It gives up soon on a start
    /// that is meant to be near one.
    pub fn locate(
        &mut self,
        start: &[Precise],
        is_near: bool,
        budget: &mut Budget,
    ) -> Result<Enclosed, Failure> {
        const STEPS_WHEN_NEAR: usize = 12;
        let steps = if is_near { STEPS_WHEN_NEAR } else { MOST_STEPS };
        let mut center = exactly(start).ok_or(Failure::NotFinite)?;
        let mut outcome = Err(Failure::NoSolutionNearby);
        match self.iterate::<SHORT>(&mut center, steps, budget)? {
            Iteration::Converged => outcome = self.prove::<SHORT>(&center),
            Iteration::Noisy => {}
        }
        if outcome.is_err() && self.iterate::<LONG>(&mut center, steps, budget)? == Iteration::Converged {
            outcome = self.prove::<LONG>(&center);
        }
        if !matches!(outcome, Err(Failure::NoSolutionNearby)) {
            self.avoided.push(self.form::<LONG>(&center).center);
        }
        outcome
    }

    /// Every root of the member, whose `ideal` this is. `budget` is in operations on terms modulo a prime.
    pub fn eliminate(&self, ideal: &Ideal, sizes: &[f64], budget: &mut Budget) -> Option<Vec<Eliminated>> {
        let prove = |Guess { point, multiplicity }| {
            if multiplicity > 1 {
                return Eliminated::Multiple {
                    point: point.iter().map(Gaussian::to_doubles).collect(),
                    multiplicity,
                };
            }
            let mut outcome = Err(Failure::NotRegular);
            for prove in [Self::polish::<SHORT>, Self::polish::<LONG>, Self::polish::<LONGEST>] {
                outcome = outcome.or_else(|failure| {
                    if failure == Failure::OtherEquation { Err(failure) } else { prove(self, &point) }
                });
            }
            Eliminated::Simple(outcome)
        };
        Some(all_roots(ideal, sizes, budget)?.into_par_iter().map(prove).collect())
    }

    fn polish<const BITS: usize>(&self, guess: &[Gaussian]) -> Result<Enclosed, Failure> {
        let (mut center, point) = (guess.to_vec(), Vec::from_iter(guess.iter().map(Gaussian::to_doubles)));
        point.iter().all(|z| z.is_finite()).then_some(()).ok_or(Failure::NotFinite)?;
        newton::refine::<BITS>(self.member(), &point, &mut center)?;
        self.prove::<BITS>(&center)
    }

    /// The relative change of a coordinate for a relative change of the terms, from how rounding spreads.
    pub fn condition(&self, root: &Enclosed) -> f64 {
        let center: Vec<Gaussian> = root.enclosure.discs().map(|disc| disc.center).collect();
        let Ok(steps) = step::<ROUNDED>(self.member(), &center) else { return f64::NAN };
        let nonzero = root.point().into_iter().zip(steps).filter(|(value, _)| *value != Complex64::ZERO);
        nonzero
            .map(|(value, step)| step.radius.to_double_above() / value.norm() * 2f64.powi(ROUNDED as i32))
            .fold(1.0, f64::max)
    }

    /// The root to many more digits, at which it may fail the surplus equations. `None` if the budget is spent.
    pub fn sharpened(&self, root: &Enclosed, budget: &mut Budget) -> Option<Result<Enclosed, Failure>> {
        const STEPS: u64 = 8;
        let center: Vec<Gaussian> = root.enclosure.discs().map(|disc| disc.center).collect();
        budget.spend(STEPS * self.step_cost()).map(|()| self.polish::<LONG>(&center))
    }

    fn iterate<const BITS: usize>(
        &self,
        center: &mut [Gaussian],
        steps: usize,
        budget: &mut Budget,
    ) -> Result<Iteration, Failure> {
        for _ in 0..steps {
            budget.spend(self.step_cost() * (BITS / SHORT) as u64).ok_or(Failure::Interrupted)?;
            let mut steps = step::<BITS>(self.member(), center)?;
            let is_noisy = !steps.iter().any(Ball::excludes_zero);
            let here = self.form::<BITS>(center);
            let pull = (self.avoided.iter())
                .map(|root| Ball::point(&here.minus(&Ball::point(root)).center).reciprocal())
                .fold(Ball::integer(0), |sum, term| sum.plus(&term));
            let stretch = Ball::integer(1).minus(&dot(&points(&self.weights), &steps).times(&pull));
            let stretch = Ball::point(&stretch.center).reciprocal();
            (stretch.radius.is_finite() && pull.radius.is_finite())
                .then_some(())
                .ok_or(Failure::NoSolutionNearby)?;
            steps.iter_mut().for_each(|step| *step = step.times(&stretch));
            if take(&steps, center) {
                return Ok(Iteration::Converged);
            }
            if is_noisy {
                return Ok(Iteration::Noisy);
            }
            if !center.iter().all(|z| z.to_doubles().is_finite()) {
                break;
            }
        }
        Err(Failure::NoSolutionNearby)
    }

    fn prove<const BITS: usize>(&self, center: &[Gaussian]) -> Result<Enclosed, Failure> {
        let member = self.member();
        let point: Vec<Complex64> = center.iter().map(Gaussian::to_doubles).collect();
        point.iter().all(|z| z.is_finite()).then_some(()).ok_or(Failure::NotFinite)?;
        let discs = krawczyk::enclose::<BITS>(member, center).ok_or(Failure::NotRegular)?;
        let inner: Vec<Ball<BITS>> = discs.iter().map(Disc::inner_ball).collect();
        self.check.check_guards(member, &inner)?;
        if self.is_rounded {
            self.check_true_system(center).map_err(|failure| {
                if self.deadline.has_passed() { failure } else { Failure::OtherEquation }
            })?;
        } else {
            self.check.check_surplus(member, &inner)?;
        }
        Ok(self.check.enclosed(Enclosure::Dyadic(discs), &point, &self.values))
    }

    /// Whether the root, its guards and its surplus equations would survive more digits of the constants.
    fn check_true_system(&self, center: &[Gaussian]) -> Result<(), Failure> {
        let (member, steps) = (self.member(), step::<ROUNDED>(self.member(), center)?);
        let largest = center.iter().map(Gaussian::modulus_above).max().unwrap_or(Magnitude::ZERO);
        let sway = |(center, step): (&Gaussian, &Ball<ROUNDED>)| Ball {
            center: center.clone(),
            radius: step.modulus_above(),
        };
        let swayed: Vec<Ball<ROUNDED>> = center.iter().zip(&steps).map(sway).collect();
        swayed.iter().all(|z| z.radius <= largest * MOST_SWAY).then_some(()).ok_or(Failure::NotRegular)?;
        // A point of a curve that rounding has broken up may stay where it is, but is singular in truth.
        krawczyk::is_clearly_regular::<ROUNDED>(member, center).then_some(()).ok_or(Failure::NotRegular)?;
        (!self.torus || swayed.iter().all(Ball::excludes_zero)).then_some(()).ok_or(Failure::Excluded)?;
        self.check.check_guards(member, &swayed)?;
        self.check.check_surplus(member, &swayed)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Iteration {
    Converged,
    /// The step is lost in rounding, so more digits are needed.
    Noisy,
}
