//! The list that comes out of a solve: filtered, sorted and with its orbits numbered.

use std::cmp::Ordering;

use num_complex::Complex64;
use rayon::prelude::*;

use super::findings::Findings;
use super::status::completeness;
use crate::algebra::point_set::PointSet;
use crate::error::Result;
use crate::family::Family;
use crate::number::Constant;
use crate::runtime::widen;
use crate::solver::model::residual::Checks;
use crate::solver::model::symmetry::Action;
use crate::solver::run::doubt::{Doubt, DoubtKind};
use crate::solver::run::evidence::Size;
use crate::solver::run::options::SolveOptions;
use crate::solver::run::result::{PathCounts, Solution, Solutions};
use crate::words::counted;

/// A root of the square equations is a near-solution if it misses the others by less than this share, or than the
/// second where there is no true solution. Other roots come as near as that by chance.
const NEAR: f64 = 1e-6;
const NEAR_IF_ALONE: f64 = 3e-2;

/// By real and then imaginary parts. Parts that agree to ten digits count as equal until all are
/// compared, so that rounding does not decide the order of a conjugate pair.
pub(crate) fn order(a: &Solution, b: &Solution) -> Ordering {
    /// The low bits that are rounded away, which leaves ten digits. With fewer, noise decides the order; with
    /// more, parts that visibly differ are listed out of order.
    const DROPPED_BITS: u32 = 19;
    let compare = |key: fn(f64) -> f64| {
        let parts = a.x.iter().zip(&b.x).flat_map(|(a, b)| [(a.re, b.re), (a.im, b.im)]);
        parts.map(|(a, b)| key(a).total_cmp(&key(b))).find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
    };
    compare(|part| {
        f64::from_bits(((part + 0.0).to_bits() + (1 << (DROPPED_BITS - 1))) >> DROPPED_BITS << DROPPED_BITS)
    })
    .then_with(|| compare(|part| part))
    .then_with(|| {
        let offsets =
            a.center.iter().flatten().zip(b.center.iter().flatten()).map(|(a, b)| a.offset(b).center);
        let first = offsets.flat_map(|offset| [offset.re, offset.im]).find(|part| !part.is_zero());
        first.map_or(
            Ordering::Equal,
            |part| if part.is_positive() { Ordering::Greater } else { Ordering::Less },
        )
    })
}

/// The canonical point of each solution.
pub(crate) fn canonical_points(solutions: &[Solution], action: &Action) -> PointSet {
    let mut points = PointSet::new(&action.floors);
    solutions.iter().for_each(|solution| _ = points.push(&action.canonical(&solution.x)));
    points
}

pub(crate) fn number_orbits(solutions: &mut [Solution], action: &Action, parameters: &[Complex64]) {
    let index = canonical_points(solutions, action);
    let mut count = 0;
    for first in 0..solutions.len() {
        if solutions[first].orbit.is_none() {
            count += 1;
            let orbit = action.orbit(&solutions[first].x, parameters).unwrap_or_default();
            // Many solutions share a sorted point.
            let members = |image: &Vec<Complex64>| match action.sorting {
                Some(_) => Vec::from_iter(index.matches(image)),
                None => Vec::from_iter(index.nearest(image)),
            };
            for member in orbit.iter().flat_map(members).chain([first]) {
                solutions[member].orbit.get_or_insert(count);
            }
        }
    }
}

/// `family` is the one that `findings` are about, at these `values`.
pub(crate) fn list(
    findings: Findings,
    family: &Family,
    values: Vec<Constant>,
    options: &SolveOptions,
    action: Option<&Action>,
) -> Solutions {
    let (positive_dimensional, rounded) =
        (findings.is_positive_dimensional(), family.is_irrational_at(&values));
    let (mut evidence, fates) =
        (findings.tallied(), findings.fates.beside(findings.size().total).into_owned());
    let Findings { regular, singular, mut notices, mut misses, is_lifted, .. } = findings;
    let mut solutions = Vec::from_iter(regular.into_iter().map(|root| root.into_solution(is_lifted)));
    solutions.extend(singular.into_iter().map(|root| root.solution));
    let beyond_doubles =
        solutions.extract_if(.., |solution| !solution.x.iter().all(|z| z.is_finite())).count();
    evidence.doubt(DoubtKind::Unverified, beyond_doubles);
    let size = Size::of(&solutions);
    let completeness = completeness(size, evidence);
    let parameter_values: Vec<Complex64> = values.iter().map(Constant::to_complex).collect();
    solutions.retain(|solution| options.lists(solution));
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
    if positive_dimensional {
        notices.insert(
            0,
            "there are also curves or surfaces of solutions, whose points are not listed".to_owned(),
        );
    }
    misses.retain(|&miss| miss < if size.total == 0 { NEAR_IF_ALONE } else { NEAR });
    let near_residual = misses.iter().copied().reduce(f64::min);
    notices.extend(near_residual.map(|miss| {
        let points = counted(misses.len(), "near-solution");
        format!("the list leaves out {points}; the nearest misses the equations by {miss:.1e} of the size of their terms")
    }));
    // The status and its sentence show only the gravest doubt, and the scope.
    let is_unshown = |doubt: &&Doubt| !doubt.kind.is_grave() && doubt.kind != DoubtKind::OtherComponents;
    notices.extend(completeness.doubts.iter().filter(is_unshown).map(|doubt| doubt.detail.clone()));
    let unlisted = size.distinct - solutions.len();
    Solutions {
        parameter_values,
        solutions,
        completeness,
        positive_dimensional,
        notices,
        rounded,
        paths: PathCounts::default(),
        exact_parameters: values,
        unlisted,
        near_residual,
        fates,
    }
}

/// For findings that came without a model of `family`, whose symmetries are therefore still unchecked.
pub(crate) fn list_without_model(
    findings: Findings,
    family: &Family,
    values: Vec<Constant>,
    options: &SolveOptions,
) -> Result<Solutions> {
    /// The solutions on which the symmetries are checked: enough to meet every component of most systems.
    /// Each check walks a whole orbit.
    const CHECKED: usize = 100;
    let action = Action::new(family, findings.floors(family.variables.len()));
    if let Some(action) = &action {
        let (checks, parameters) =
            (Checks::new(family), widen(&Vec::from_iter(values.iter().map(Constant::to_complex))));
        findings
            .solutions()
            .take(CHECKED)
            .try_for_each(|solution| action.verify(&widen(&solution.x), &parameters, &checks))?;
    }
    Ok(list(findings, family, values, options, action.as_ref()))
}
