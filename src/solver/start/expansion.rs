//! One system as a member of the sparse family around it.
//!
//! A constant term is added to each support, so that all solutions of the generic system lie in the torus
//! and their paths reach the solutions with zero coordinates too (Li and Wang).

use std::sync::OnceLock;

use super::sparse::{FIRST_VOLUME_BUDGET, SparseStarts, stage_name};
use crate::algebra::multihomogeneous::Partition;
use crate::error::{Error, ErrorKind, Result};
use crate::family::polynomial::{ExpansionError, Monomial, Parameters, Polynomial};
use crate::family::{Node, Support};
use crate::number::Constant;
use crate::solver::model::scaling::{exponents, spread, term_shifts};
use crate::solver::model::shorten::shortened;
use crate::solver::model::subject::Subject;
use crate::solver::run::context::Context;

/// In products of two terms: a few seconds. Past it, monodromy on the equations as written is quicker.
pub(crate) const EXPANSION_BUDGET: u64 = 5_000_000;
/// Powers of two that a scale or a spread may take. Doubles end at 1023, and paths need room beyond the ends.
const WIDEST_RANGE: i32 = 900;

pub(crate) struct Expansion {
    pub supports: Vec<Support>,
    /// In the units.
    pub polynomials: Vec<Polynomial>,
    /// In the order of the sparse family's parameters.
    pub coefficients: Vec<Constant>,
    /// The binary logarithm of each variable's unit.
    pub exponents: Vec<i32>,
    /// The most powers of two between the coefficients of one equation.
    pub spread: f64,
    /// Whether the polynomials are shorter combinations of the equations.
    pub is_shortened: bool,
    /// The best groups of variables for a product start, once they were searched for.
    pub partition: OnceLock<Partition>,
}

pub(crate) enum Expanded {
    Ready(Expansion),
    /// An equation follows from the others.
    NoneIsolated,
    TooLarge,
}

/// The polynomial in the variables divided by `2^exponents`, with its largest coefficient near 1, and its spread.
pub(crate) fn rescale(polynomial: &Polynomial, exponents: &[i32]) -> (Polynomial, f64) {
    let shifts = term_shifts(polynomial, exponents);
    let decided = polynomial.terms.iter().zip(&shifts).filter(|((_, value), _)| !value.is_undecided());
    let sizes = Vec::from_iter(decided.map(|((_, value), shift)| value.log2_size() + shift));
    let largest = sizes.iter().copied().reduce(f64::max).unwrap_or(0.0).round();
    let terms = (polynomial.terms.iter().zip(shifts)).map(|((monomial, value), shift)| {
        (monomial.clone(), value * &Constant::power_of_two(shift - largest))
    });
    (Polynomial { terms: terms.collect() }, spread(&sizes))
}

/// Whether each variable divides all the terms of some equation but its constant one.
fn has_no_zero(polynomials: &[Polynomial]) -> bool {
    let is_nonzero = |variable: u32, Polynomial { terms }: &Polynomial| match &terms[..] {
        [(first, value), rest @ ..] if first.is_empty() && !value.is_undecided() => {
            rest.iter().all(|(monomial, _)| monomial.iter().any(|factor| factor.0 == variable))
        }
        _ => false,
    };
    (0..polynomials.len() as u32)
        .all(|variable| polynomials.iter().any(|polynomial| is_nonzero(variable, polynomial)))
}

impl Expansion {
    /// `system` has no parameters. With `torus`, solutions with a zero coordinate are not wanted.
    pub fn of(
        system: &Subject,
        torus: bool,
        budget: u64,
        starts: &SparseStarts,
        context: &Context<'_>,
    ) -> Result<Expanded> {
        let (squared, budget) = (&system.squared, context.deadline.budget(budget));
        let polynomials = match squared.graph.expand(&squared.equations, Parameters::Values(&[]), budget) {
            Ok(polynomials) => polynomials,
            Err(ExpansionError::TooLarge) => return Ok(Expanded::TooLarge),
            Err(ExpansionError::DivisionByZero) => {
                return Err(Error::new(ErrorKind::Input, "a denominator of this system is identically zero"));
            }
        };
        let shorter = shortened(&polynomials, &context.deadline);
        if shorter.as_ref().unwrap_or(&polynomials).iter().any(|polynomial| polynomial.terms.is_empty()) {
            return Ok(Expanded::NoneIsolated);
        }
        let is_variable = |guard: &_| matches!(system.family.graph.node(*guard), Node::Variable(_));
        let torus =
            torus || system.family.guards().into_iter().filter(is_variable).count() == polynomials.len();
        let volume = |supports: &[Support]| starts.volume(supports, FIRST_VOLUME_BUDGET, context);
        // Without constant terms the supports keep their symmetry, but a saved start may have been made with them.
        let is_saved = || {
            Self::scaled(&polynomials, false, &volume)
                .is_ok_and(|with| context.recall(&stage_name(&with.supports)).is_some())
        };
        let torus = torus || has_no_zero(&polynomials) && !(context.keeps_stages() && is_saved());
        let whole = Self::scaled(&polynomials, torus, &volume)?;
        let Some(shorter) = shorter else { return Ok(Expanded::Ready(whole)) };
        // Fewer terms nearly always mean fewer paths, but they need not.
        let shorter = Self { is_shortened: true, ..Self::scaled(&shorter, torus, &volume)? };
        let paths = |of: &Self| volume(&of.supports).unwrap_or(usize::MAX);
        Ok(Expanded::Ready(if paths(&shorter) <= paths(&whole).saturating_mul(2) { shorter } else { whole }))
    }

    /// Scaled so that solutions and terms are near 1 where they can be.
    fn scaled(
        polynomials: &[Polynomial],
        torus: bool,
        volume: &dyn Fn(&[Support]) -> Option<usize>,
    ) -> Result<Self> {
        let exponents = exponents(polynomials, polynomials.len());
        let beyond_doubles = || {
            Error::new(
                ErrorKind::Limit,
                "the coefficients differ so much that the solutions lie beyond the range of doubles",
            )
        };
        exponents
            .iter()
            .all(|exponent| exponent.abs() < WIDEST_RANGE)
            .then_some(())
            .ok_or_else(beyond_doubles)?;
        let mut expansion = Self {
            supports: Vec::new(),
            polynomials: Vec::new(),
            coefficients: Vec::new(),
            exponents,
            spread: 0.0,
            is_shortened: false,
            partition: OnceLock::new(),
        };
        for polynomial in polynomials {
            let (Polynomial { terms }, spread) = rescale(polynomial, &expansion.exponents);
            let lacks_constant = !torus && terms.iter().all(|(monomial, _)| !monomial.is_empty());
            let constant = lacks_constant.then_some((Monomial::new(), Constant::ZERO));
            expansion
                .supports
                .push(constant.iter().chain(&terms).map(|(monomial, _)| monomial.clone()).collect());
            expansion.coefficients.extend(constant.iter().chain(&terms).map(|(_, value)| value.clone()));
            expansion.spread = expansion.spread.max(spread);
            expansion.polynomials.push(Polynomial { terms });
        }
        // Terms that are too small for doubles do no harm if no solution needs them.
        let volume_above = |least: f64| {
            let support = |polynomial: &Polynomial| {
                polynomial
                    .terms
                    .iter()
                    .filter(|term| term.1.log2_size() > least)
                    .map(|term| term.0.clone())
                    .collect()
            };
            volume(&Vec::from_iter(expansion.polynomials.iter().map(support)))
        };
        let fits = expansion.spread < f64::from(WIDEST_RANGE)
            || volume_above(f64::MIN).is_some_and(|all| volume_above(-f64::from(WIDEST_RANGE)) == Some(all));
        fits.then_some(expansion).ok_or_else(beyond_doubles)
    }
}
