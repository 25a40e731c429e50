//! The list that comes out of a solve: filtered, sorted and with its orbits numbered.

use std::cmp::Ordering;

use num_complex::Complex64;
use rayon::prelude::*;

use super::findings::{Findings, points_of};
use crate::family::Exact;
use crate::solver::model::symmetry::Action;
use crate::solver::run::options::SolveOptions;
use crate::solver::run::result::{PathCounts, Solution, Solutions};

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
    let index = points_of(solutions, &action.floors);
    let mut count = 0;
    for first in 0..solutions.len() {
        if solutions[first].orbit.is_none() {
            count += 1;
            let orbit = action.orbit(&solutions[first].x, parameters).unwrap_or_default();
            for member in orbit.iter().filter_map(|image| index.nearest(image)).chain([first]) {
                solutions[member].orbit.get_or_insert(count);
            }
        }
    }
}

pub(crate) fn list(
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
