//! Judges a root of the squared-up or expanded system against the family as it was written.

use num_complex::Complex64;

use crate::codegen::{Interpreter, Program};
use crate::family::Family;
use crate::runtime::lanes::natively;
use crate::runtime::{Approximation, Ball, Precise, round};

/// How many times its estimated error a value may be and still count as zero. With less, a root whose error
/// was underestimated fails its equations; with more, strays pass them and small guards seem to vanish.
const MARGIN: f64 = 100.0;

pub(crate) struct Checks {
    equations: Program,
    guards: Program,
}

/// Why a root is not listed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Refusal {
    /// A denominator, a `nonzero` expression or, in the torus, a coordinate vanishes.
    Condition,
    /// An equation does not hold, by this share of the size of its terms.
    Equation(f64),
}

impl Checks {
    pub fn new(family: &Family) -> Self {
        let program = |outputs| Program::new(&family.graph, family.variables.len(), outputs);
        Self { equations: program(&family.equations), guards: program(&family.guards()) }
    }

    pub fn has_guards(&self) -> bool {
        !self.guards.outputs.is_empty()
    }

    pub fn has_real_constants(&self) -> bool {
        self.equations.constants.iter().all(|constant| constant.is_real())
    }

    pub fn checker(&self) -> Checker<'_> {
        let (equations, guards) = (Interpreter::new(&self.equations), Interpreter::new(&self.guards));
        Checker { checks: self, equations, guards, precise_guards: None }
    }
}

/// One thread's buffers.
pub(crate) struct Checker<'a> {
    checks: &'a Checks,
    equations: Interpreter<'a, Ball<Complex64>>,
    guards: Interpreter<'a, Ball<Complex64>>,
    precise_guards: Option<Interpreter<'a, Ball<Precise>>>,
}

impl Checker<'_> {
    pub fn accepts(&mut self, root: &Approximation, parameters: &[Precise]) -> bool {
        self.residual(root, parameters).is_ok()
    }

    pub fn residual(&mut self, root: &Approximation, parameters: &[Precise]) -> Result<f64, Refusal> {
        let point: Vec<_> =
            root.point.iter().zip(&root.errors).map(|(x, &error)| Ball::new(x.rounded(), error)).collect();
        let rounded = Ball::around(&round(parameters));
        if !self.guards.evaluate(&point, &rounded).iter().all(|guard| guard.excludes_zero(MARGIN)) {
            // What vanishes in doubles may not vanish for a root that is known to more digits.
            let point: Vec<_> =
                root.point.iter().zip(&root.errors).map(|(&x, &error)| Ball::new(x, error)).collect();
            let guards = self.precise_guards.get_or_insert_with(|| Interpreter::new(&self.checks.guards));
            if !guards
                .evaluate(&point, &Ball::around(parameters))
                .iter()
                .all(|guard| guard.excludes_zero(MARGIN))
            {
                return Err(Refusal::Condition);
            }
        }
        let values = natively(
            #[inline(always)]
            || self.equations.evaluate(&point, &rounded),
        );
        if values.iter().any(|value| value.excludes_zero(MARGIN)) {
            let missed = values.iter().filter(|value| value.excludes_zero(MARGIN));
            return Err(Refusal::Equation(
                missed.map(|value| value.modulus() / value.term_size()).fold(0.0, f64::max),
            ));
        }
        Ok(largest_share(&values))
    }

    /// What each equation would be if no terms cancelled.
    pub fn term_sizes(&mut self, point: &[Complex64], parameters: &[Complex64]) -> Vec<f64> {
        self.equations
            .evaluate(&Ball::around(point), &Ball::around(parameters))
            .iter()
            .map(Ball::term_size)
            .collect()
    }

    /// The residual of a point that is known to be a solution.
    pub fn residual_at(&mut self, point: &[Complex64], parameters: &[Complex64]) -> f64 {
        largest_share(&self.equations.evaluate(&Ball::around(point), &Ball::around(parameters)))
    }
}

fn largest_share(values: &[Ball<Complex64>]) -> f64 {
    values.iter().map(|value| value.modulus() / value.term_size().max(1.0)).fold(0.0, f64::max)
}
