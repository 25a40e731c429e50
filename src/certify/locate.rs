//! Proves the roots that long numbers lead to, and measures them. Denominators are cleared, so a root beside a pole is
//! like any other.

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
use crate::number::{Ball, Constant, Gaussian, Lack, Magnitude, SHORTEST, ladder, points};
use crate::runtime::LongRoute;

/// The bits with which a root from elimination is first tested.
const SHORT: usize = 256;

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
    variables: usize,
}

impl<'a> Locator<'a> {
    /// `graph` and `square` are as for [`ListCheck::new`].
    pub fn new(
        Question { family, values, torus, .. }: Question<'_>,
        most_bits: usize,
        (graph, square): (&Graph, &[Expr]),
        deadline: &'a Deadline,
    ) -> Self {
        let mut graph = graph.clone();
        let numerators = graph.numerators(square);
        Self {
            check: ListCheck::new(family, &mut graph, &numerators),
            values: values.to_vec(),
            most_bits: most_bits.max(SHORTEST),
            torus,
            deadline,
            variables: square.len(),
        }
    }

    fn member(&self, bits: usize) -> Member<'_> {
        Member { equations: &self.check.equations, parameters: &self.values, deadline: self.deadline, bits }
    }

    fn tests(&self, bits: usize) -> Tests<'_> {
        Tests { member: self.member(bits), conditions: &self.check.conditions, alpha: None }
    }

    /// The operations on long numbers in one step.
    fn step_cost(&self) -> u64 {
        let n = self.variables;
        (self.check.equations.linearization.ops.len() + n * n * (n + 1)) as u64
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
}
