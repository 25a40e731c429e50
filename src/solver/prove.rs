//! A list of solutions with its proof. Only here does a list become `proved`.

use rayon::prelude::*;

use super::evidence::filter::order;
use super::run::context::Context;
use super::run::options::SolveOptions;
use super::run::result::{Completeness, PathCounts, Solution, Solutions, Status};
use crate::certify::{Certificate, CertifyOptions, Failure, Method, Verdict, certify_exact};
use crate::codegen::{Interpreter, Program};
use crate::error::Result;
use crate::family::Family;
use crate::runtime::{Ball, SquareSystem, widen};

pub(crate) struct ProvedList {
    pub result: Solutions,
    pub certificate: Certificate,
    /// For each listed solution, the index of its verdict.
    pub points: Vec<usize>,
}

impl SolveOptions {
    /// For a solve that is to be proved: filters apply after the proof.
    pub(crate) fn unfiltered(&self) -> Self {
        Self { real: false, positive: false, one_per_orbit: false, ..self.clone() }
    }

    pub(crate) fn proving(&self, method: Method) -> CertifyOptions {
        CertifyOptions { method, seed: self.seed, torus: self.torus || self.generic }
    }
}

impl ProvedList {
    /// Proves the result of an unfiltered solve of `family`, and then filters it as `options` say.
    pub fn of_solve(
        family: &Family,
        mut result: Solutions,
        method: Method,
        options: &SolveOptions,
        context: &Context<'_>,
    ) -> Result<Self> {
        context.report(&format!("proving {} solutions", result.solutions.len()), 0, None);
        let points: Vec<_> = result.solutions.iter().map(|solution| solution.x.clone()).collect();
        let certificate = certify_exact(family, &result.exact_parameters, &points, &options.proving(method))?;
        let points = list_proved(family, &mut result, &certificate, options, false);
        Ok(Self { result, certificate, points })
    }

    /// For points that came from a file.
    pub fn of_certificate(
        family: &Family,
        certificate: Certificate,
        notices: Vec<String>,
        options: &SolveOptions,
    ) -> Self {
        let mut result = described(family, &certificate, notices);
        let points = list_proved(family, &mut result, &certificate, options, true);
        Self { result, certificate, points }
    }

    /// Whether every point is proved to solve every equation.
    pub fn is_sound(&self) -> bool {
        self.certificate.failed() == 0 && self.certificate.covers_all_equations()
    }
}

/// Brings the result into line with the proof, and filters it. Gives the verdict's index for each solution left.
fn list_proved(
    family: &Family,
    result: &mut Solutions,
    certificate: &Certificate,
    options: &SolveOptions,
    is_given: bool,
) -> Vec<usize> {
    let verdicts = certificate.verdicts();
    let mut doubt = (certificate.duplicates() > 0)
        .then_some("some of the solutions found are not proved to differ, so others may be missing");
    for (solution, _) in
        result.solutions.iter_mut().zip(verdicts).filter(|(_, verdict)| verdict.is_certified())
    {
        if solution.multiplicity > 1 {
            doubt = Some("what seemed a multiple root is proved simple, so others may lie very close to it");
        }
        (solution.singular, solution.multiplicity) = (false, 1);
    }
    if certificate.is_complete() && (options.torus || options.generic || !certificate.is_torus_only()) {
        result.completeness = Completeness::new(Status::Proved, certificate.completeness());
    } else if let Some(detail) = doubt.filter(|_| result.completeness.status != Status::Incomplete) {
        result.completeness = Completeness::new(Status::Incomplete, detail);
    }
    // The solver vouches for a point that cannot be proved, such as a multiple root. Nobody does for a file's.
    let is_solution = |verdict: &Verdict| match verdict.failure() {
        _ if is_given => verdict.is_counted(),
        Some(Failure::OtherEquation) => family.has_rounded_constants,
        _ => verdict.duplicate_of().is_none(),
    };
    let mut listed: Vec<(usize, Solution)> =
        std::mem::take(&mut result.solutions).into_iter().enumerate().collect();
    listed.retain(|&(point, _)| is_solution(&verdicts[point]));
    let (found, mut orbits) = (listed.len(), rustc_hash::FxHashSet::default());
    listed.retain_mut(|(point, solution)| {
        let verdict = &verdicts[*point];
        solution.real = verdict.is_real().unwrap_or(solution.real);
        if solution.real {
            solution.x.iter_mut().for_each(|value| value.im = 0.0);
        }
        let looks_positive = || solution.real && solution.x.iter().all(|value| value.re > 0.0);
        // A coordinate that is exactly zero leaves both its sign and the torus undecided.
        let is_in_torus = verdict.is_in_torus().unwrap_or(!is_given);
        (!options.torus || is_in_torus)
            && (!options.real || solution.real)
            && (!options.positive || verdict.is_positive().unwrap_or_else(|| is_in_torus && looks_positive()))
            && (!options.one_per_orbit || solution.orbit.is_none_or(|orbit| orbits.insert(orbit)))
    });
    if is_given {
        listed.sort_by(|(_, a), (_, b)| order(a, b));
    }
    result.unlisted += found - listed.len();
    let points;
    (points, result.solutions) = listed.into_iter().unzip();
    points
}

/// With a solution for each point, as a solve would describe it. No search stands behind the list,
/// so it counts as incomplete unless the proof says otherwise.
fn described(family: &Family, certificate: &Certificate, notices: Vec<String>) -> Solutions {
    let (n, parameter_values) = (family.variables.len(), certificate.parameter_values());
    let program = Program::new(&family.graph, n, &family.equations);
    let square = (family.equations.len() == n)
        .then(|| SquareSystem::new(&mut family.graph.clone(), &family.equations, vec![1.0; n]));
    let (balls, precise) = (Ball::around(&parameter_values), widen(&parameter_values));
    let buffers = || (Interpreter::new(&program), square.as_ref().map(SquareSystem::newton));
    let solutions = (certificate.coordinates().par_chunks(n).zip(certificate.verdicts()).with_min_len(32))
        .map_init(buffers, |(interpreter, newton), (x, verdict)| {
            let values = interpreter.evaluate(&Ball::around(x), &balls);
            let residuals = values.iter().map(|value| value.modulus() / value.term_size().max(1.0));
            let newton = newton.as_mut().filter(|_| verdict.is_counted());
            let root = newton.and_then(|newton| newton.regular_root(&widen(x), &precise));
            Solution {
                x: x.to_vec(),
                residual: residuals.fold(0.0, f64::max),
                // What the proof leaves undecided is real to its full precision.
                real: verdict.is_real() != Some(false),
                singular: false,
                multiplicity: 1,
                condition: root.map_or(f64::NAN, |root| root.condition.max(1.0)),
                component: None,
                orbit: None,
            }
        })
        .collect();
    let detail = format!(
        "The points come from a file, and no search was made for more. {}",
        certificate.completeness()
    );
    Solutions {
        parameter_values,
        solutions,
        completeness: Completeness::new(Status::Incomplete, detail),
        positive_dimensional: false,
        notices,
        paths: PathCounts::default(),
        exact_parameters: certificate.exact_parameters().to_vec(),
        unlisted: 0,
    }
}
