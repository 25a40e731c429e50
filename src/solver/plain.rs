//! Every isolated solution of one system, through the sparse family around it.
//!
//! A constant term is added to each support, so that all solutions of the generic system lie in the torus
//! and their paths reach the solutions with zero coordinates too (Li and Wang).

use dashu_int::UBig;
use dashu_ratio::RBig;

use super::evidence::classify::Judge;
use super::evidence::findings::Findings;
use super::model::residual::Checks;
use super::model::scaling::{exponents, log2_size, spread, term_shifts};
use super::model::shorten::shortened;
use super::model::squaring::Squared;
use super::run::context::Context;
use super::run::result::{Completeness, Status};
use super::start::sparse::{FIRST_VOLUME_BUDGET, SparseFamily, WORK_PER_VOLUME_UNIT, volume};
use super::target::multiplicity::LocalAlgebra;
use super::target::paths::Lander;
use crate::algebra::exact_count::{FOR_ONE_SYSTEM, count_solutions};
use crate::codegen::Number;
use crate::error::{Error, ErrorKind, Result};
use crate::family::polynomial::{ExpansionError, Monomial, Parameters, Polynomial};
use crate::family::{Exact, Family, Support};
use crate::runtime::Precise;

pub(super) const EXPANSION_BUDGET: u64 = 5_000_000;
/// Steps in doubles that a path costs through monodromy, and through the whole endgame.
const STEPS_TO_FIND: u64 = 150;
const STEPS_TO_DIVERGE: u64 = 2000;

/// What a solve may cost when it serves a family that has solutions of its own.
#[derive(Clone, Copy)]
pub(super) struct Allowance {
    pub work: u64,
    /// The solutions that the system is known to have.
    pub known: usize,
}

pub(super) enum Attempt {
    Solved(Findings),
    /// The mixed volume equals the number of solutions known, so there are no others.
    BoundMet,
    TooCostly,
}

/// The system's equations expanded and scaled, so that solutions and terms are near 1 where they can be.
struct Scaled {
    square: Vec<Polynomial>,
    exponents: Vec<i32>,
    /// The most powers of two between the coefficients of one equation.
    spread: f64,
}

fn power_of_two(exponent: f64) -> Exact {
    let power = RBig::from(UBig::ONE << exponent.abs() as usize);
    Exact::real(if exponent < 0.0 { RBig::ONE / power } else { power })
}

/// The polynomial in the variables divided by `2^exponents`, with its largest coefficient near 1, and its spread.
fn rescale(polynomial: &Polynomial, exponents: &[i32]) -> (Polynomial, f64) {
    let shifts = term_shifts(polynomial, exponents);
    let sizes: Vec<f64> =
        polynomial.terms.iter().zip(&shifts).map(|((_, value), shift)| log2_size(value) + shift).collect();
    let largest = sizes.iter().copied().fold(f64::NEG_INFINITY, f64::max).round();
    let terms = (polynomial.terms.iter().zip(shifts))
        .map(|((monomial, value), shift)| (monomial.clone(), value * &power_of_two(shift - largest)));
    (Polynomial { terms: terms.collect() }, spread(&sizes))
}

impl Scaled {
    fn new(polynomials: &[Polynomial]) -> Result<Self> {
        let exponents = exponents(polynomials, polynomials.len());
        let beyond_doubles = || {
            Error::new(
                ErrorKind::Limit,
                "the coefficients differ so much that the solutions lie beyond the range of doubles",
            )
        };
        exponents.iter().all(|exponent| exponent.abs() < 900).then_some(()).ok_or_else(beyond_doubles)?;
        let (square, spreads): (_, Vec<f64>) =
            polynomials.iter().map(|polynomial| rescale(polynomial, &exponents)).unzip();
        let spread = spreads.into_iter().fold(0.0, f64::max);
        (spread < 900.0).then_some(Self { square, exponents, spread }).ok_or_else(beyond_doubles)
    }

    /// The supports, and the coefficients in the order of the sparse family's parameters.
    fn sparse_member(&self, torus: bool) -> (Vec<Support>, Vec<Precise>) {
        let (mut supports, mut coefficients) = (Vec::new(), Vec::new());
        for Polynomial { terms } in &self.square {
            let lacks_constant = !torus && terms.iter().all(|(monomial, _)| !monomial.is_empty());
            let constant = lacks_constant.then_some((Monomial::new(), Exact::ZERO));
            supports.push(constant.iter().chain(terms).map(|(monomial, _)| monomial.clone()).collect());
            coefficients.extend(constant.iter().chain(terms).map(|(_, value)| Precise::from_exact(value)));
        }
        (supports, coefficients)
    }
}

fn no_isolated_solutions() -> Attempt {
    let mut findings = Findings::none(Completeness::new(
        Status::Count,
        "there are fewer independent equations than variables, so no solution is isolated",
    ));
    findings.notices.push("any solutions of this system form curves or surfaces".into());
    Attempt::Solved(findings)
}

/// Solves a family with no parameters: by the user's strategy if there is no `allowance`.
pub(super) fn solve(
    system: &Family,
    context: &Context<'_>,
    torus: bool,
    allowance: Option<Allowance>,
) -> Result<Attempt> {
    let Some(squared) = Squared::new(system, context.random("squaring", 0)) else {
        return Ok(no_isolated_solutions());
    };
    let budget = if allowance.is_some() { EXPANSION_BUDGET / 10 } else { EXPANSION_BUDGET };
    let expand = |equations| squared.graph.expand(equations, Parameters::Values(&[]), budget);
    let polynomials = match expand(&squared.equations) {
        Ok(polynomials) => polynomials,
        Err(ExpansionError::TooLarge) => return Ok(Attempt::TooCostly),
        Err(ExpansionError::DivisionByZero) => {
            return Err(Error::new(ErrorKind::Input, "a denominator of this system is identically zero"));
        }
    };
    let shorter = shortened(&polynomials);
    if shorter.as_ref().unwrap_or(&polynomials).iter().any(|polynomial| polynomial.terms.is_empty()) {
        return Ok(no_isolated_solutions());
    }
    let mut scaled = Scaled::new(&polynomials)?;
    if let Some(shorter) = shorter {
        // Fewer terms nearly always mean fewer paths, but they need not.
        let (shorter, budget) = (Scaled::new(&shorter)?, FIRST_VOLUME_BUDGET);
        let paths = |scaled: &Scaled| {
            volume(&scaled.sparse_member(torus).0, budget, context).ok().flatten().unwrap_or(usize::MAX)
        };
        if paths(&shorter) <= paths(&scaled).saturating_mul(2) {
            scaled = shorter;
        }
    }
    let (supports, coefficients) = scaled.sparse_member(torus);
    let mut known_volume = None;
    if let Some(Allowance { work, known }) = allowance {
        let Ok(Some(volume)) = volume(&supports, work / WORK_PER_VOLUME_UNIT / 10, context) else {
            return Ok(Attempt::TooCostly);
        };
        if volume == known && known > 0 {
            return Ok(Attempt::BoundMet);
        }
        let n = supports.len() as u64;
        let step_cost = n * n * n / 3 + 4 * n * n + 30 * n + 10 * coefficients.len() as u64;
        let steps = volume as u64 * STEPS_TO_FIND + volume.saturating_sub(known) as u64 * STEPS_TO_DIVERGE;
        if steps.saturating_mul(step_cost) > work {
            return Ok(Attempt::TooCostly);
        }
        known_volume = Some(volume);
    }
    let sparse = SparseFamily::new(&system.variables, supports, context)?;
    let fibre = sparse.solve_with(context, known_volume)?;
    context.allow_grace();
    let lander = Lander { model: &sparse.model, context, fibre: &fibre, spread: scaled.spread };
    let landing = lander.land(std::slice::from_ref(&coefficients)).pop().unwrap_or_default();
    let covers = if torus {
        "every isolated solution in the torus"
    } else {
        "every isolated solution of the whole system"
    };
    let completeness = match fibre.completeness.status {
        Status::Incomplete => fibre.completeness.clone(),
        _ => fibre
            .completeness
            .clone()
            .and(&format!("that is for the sparse family around this system, whose paths cover {covers}")),
    };
    let units: Vec<f64> = scaled.exponents.iter().map(|&exponent| 2f64.powi(exponent)).collect();
    let (checks, model) = (Checks::new(system), &sparse.model);
    let judge = Judge {
        checks: &checks,
        parameters: &[],
        units: Some(&units),
        torus,
        expects_strays: squared.is_overdetermined,
        ..Judge::of(model, &coefficients)
    };
    let algebra = || {
        let all = expand(&squared.independent).ok()?;
        let all: Vec<Polynomial> = shortened(&all)
            .unwrap_or(all)
            .iter()
            .map(|polynomial| rescale(polynomial, &scaled.exponents).0)
            .collect();
        Some(LocalAlgebra::new(&all, &model.system.scales, context))
    };
    let (mut findings, open) = judge.findings(
        landing,
        completeness,
        algebra,
        fibre.completeness.status != Status::Incomplete,
        |_| None,
    );
    let count = |unended| count_solutions(system, &[], torus, FOR_ONE_SYSTEM, unended);
    findings.account_for(open, squared.is_overdetermined, context, count);
    findings.notices.extend(fibre.notices);
    Ok(Attempt::Solved(findings))
}
