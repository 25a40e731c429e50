//! The values that go into a solve, checked; and the list that comes out, filtered and sorted.

use std::cmp::Ordering;

use num_complex::Complex64;
use rayon::prelude::*;

use super::findings::Findings;
use super::options::SolveOptions;
use super::point_set::PointSet;
use super::result::{Completeness, PathCounts, Solution, Solutions, Status};
use super::scaling::log2_size;
use super::symmetry::Action;
use crate::error::{Error, ErrorKind, Result};
use crate::family::{Exact, Expr, Family, Graph};

fn is_in_range(value: &Exact) -> bool {
    value.is_zero() || log2_size(value).abs() < 997.0
}

fn out_of_range(what: &str) -> Error {
    Error::new(
        ErrorKind::Limit,
        format!("{what} lies outside 1e-300 to 1e300, the range in which paths are tracked"),
    )
}

/// Jacobians are dense, and each row is differentiated on its own.
pub(super) fn check_limits(family: &Family) -> Result<()> {
    let (n, mut operations) = (family.variables.len(), 0);
    let is_too_long = |&equation: &Expr| {
        operations += family.graph.cone(&[equation]).len();
        operations > 5_000_000
    };
    let excess = if n > 1000 {
        Some("1,000 variables")
    } else if n * family.parameters.len() > 10_000_000 {
        Some("10,000,000 for the variables times the parameters")
    } else {
        family
            .equations
            .iter()
            .any(is_too_long)
            .then_some("5,000,000 operations, counted once for each equation that uses them")
    };
    if let Some(limit) = excess {
        return Err(Error::new(
            ErrorKind::Limit,
            format!("the system is too large to solve: the limit is {limit}"),
        ));
    }
    let mut constants =
        family.graph.cone(&family.equations).into_iter().filter_map(|expr| family.graph.as_constant(expr));
    constants.all(is_in_range).then_some(()).ok_or_else(|| out_of_range("a constant in the equations"))
}

/// Whether a denominator folds to zero. One whose exact value would be huge is passed over.
fn is_undefined(Family { graph, equations, variables, .. }: &Family, values: &[Exact]) -> bool {
    let all = graph.denominators(equations);
    if all.is_empty() {
        return false;
    }
    let chosen =
        all.iter().zip(graph.degrees_in_parameters(&all)).filter(|(_, degree)| degree.allows_exact_values());
    let denominators: Vec<Expr> = chosen.map(|(&denominator, _)| denominator).collect();
    let mut folded = Graph::default();
    let variables = folded.variables(variables.len());
    let values: Vec<Expr> = values.iter().map(|value| folded.constant(value.clone())).collect();
    folded.import(graph, &denominators, &variables, &values).contains(&Expr::ZERO)
}

pub(super) fn check_defined(family: &Family, values: &[Exact]) -> Result<()> {
    if is_undefined(family, values) {
        return Err(Error::new(
            ErrorKind::Input,
            "the system is not defined at these values: a denominator is zero",
        ));
    }
    Ok(())
}

pub(super) fn check_range(family: &Family, values: &[Exact]) -> Result<()> {
    let beyond = family.parameters.iter().zip(values).find(|(_, value)| !is_in_range(value));
    beyond.map_or(Ok(()), |(name, _)| Err(out_of_range(&format!("the value of `{name}`"))))
}

/// Marks the findings incomplete if they have fewer than `count` solutions, which `origin` describes.
pub(super) fn require(findings: &mut Findings, count: usize, origin: &str) {
    if findings.solutions.len() < count && findings.completeness.status != Status::Incomplete {
        findings.completeness =
            Completeness::new(Status::Incomplete, format!("some solutions {origin} could not be confirmed"));
    }
}

/// `findings`, with the components of the same points in `labelled`.
pub(super) fn with_labels(mut findings: Findings, labelled: Findings, floors: &[f64]) -> Findings {
    let mut index = PointSet::new(floors);
    labelled.solutions.iter().for_each(|solution| _ = index.push(&solution.x));
    for solution in &mut findings.solutions {
        solution.component = index.find(&solution.x).and_then(|known| labelled.solutions[known].component);
    }
    findings
}

/// By real and then imaginary parts. Parts that agree to ten digits count as equal until all are
/// compared, so that rounding does not decide the order of a conjugate pair.
pub(crate) fn order(a: &Solution, b: &Solution) -> Ordering {
    let compare = |key: fn(f64) -> f64| {
        let parts = a.x.iter().zip(&b.x).flat_map(|(a, b)| [(a.re, b.re), (a.im, b.im)]);
        parts.map(|(a, b)| key(a).total_cmp(&key(b))).find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
    };
    compare(|part| f64::from_bits(((part + 0.0).to_bits() + (1 << 18)) >> 19 << 19))
        .then_with(|| compare(|part| part))
}

fn number_orbits(solutions: &mut [Solution], action: &Action, parameters: &[Complex64]) {
    let mut index = PointSet::new(&action.floors);
    solutions.iter().for_each(|solution| _ = index.push(&solution.x));
    let mut count = 0;
    for first in 0..solutions.len() {
        if solutions[first].orbit.is_none() {
            count += 1;
            let orbit = action.orbit(&solutions[first].x, parameters).unwrap_or_default();
            for member in orbit.iter().filter_map(|image| index.find(image)).chain([first]) {
                solutions[member].orbit.get_or_insert(count);
            }
        }
    }
}

pub(super) fn list(
    findings: Findings,
    values: Vec<Exact>,
    options: &SolveOptions,
    action: Option<&Action>,
    paths: PathCounts,
) -> Solutions {
    let Findings { mut solutions, completeness, mut notices, positive_dimensional, .. } = findings;
    let (found, parameter_values): (_, Vec<Complex64>) =
        (solutions.len(), values.iter().map(Exact::to_complex).collect());
    solutions.retain(|Solution { x, real, .. }| {
        (!options.torus || !x.contains(&Complex64::ZERO))
            && (!options.real || *real)
            && (!options.positive || *real && x.iter().all(|value| value.re > 0.0))
    });
    solutions.par_sort_unstable_by(order);
    if let Some(action) = action {
        number_orbits(&mut solutions, action, &parameter_values);
        let mut last = None;
        solutions.retain(|solution| {
            !options.one_per_orbit
                || solution.orbit > last && {
                    last = solution.orbit;
                    true
                }
        });
    }
    let curves = "there are also curves or surfaces of solutions, whose points are not listed".to_owned();
    if positive_dimensional && !notices.contains(&curves) {
        notices.insert(0, curves);
    }
    let unlisted = found - solutions.len();
    Solutions {
        parameter_values,
        solutions,
        completeness,
        positive_dimensional,
        notices,
        paths,
        exact_parameters: values,
        unlisted,
    }
}
