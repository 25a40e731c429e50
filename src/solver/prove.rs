//! A list of solutions with its proof. Only here does a list become `proved`.

use rayon::prelude::*;

use super::answer::{Answer, Answerer};
use super::evidence::approach::GRACE_FOR_PROOFS;
use super::evidence::filter::order;
use super::evidence::status::completeness;
use super::run::context::Context;
use super::run::doubt::DoubtKind;
use super::run::evidence::{Basis, Evidence, Size};
use super::run::options::SolveOptions;
use super::run::result::{PathCounts, Scope, Solution, Solutions};
use super::solve::solve_system;
use super::target::paths::POINTS_FOR_A_THREAD;
use super::with_threads;
use crate::certify::{Certificate, CertifyOptions, Failure, Method, Points, Verdict, certify_exact};
use crate::codegen::{Interpreter, Program};
use crate::error::Result;
use crate::family::Family;
use crate::runtime::{Ball, SquareSystem, widen};
use crate::words::counted;

/// The solutions of one system, with their proof.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ProvedList {
    /// Its status is [`Status::Proved`](crate::Status::Proved) if the list is proved whole.
    pub result: Solutions,
    /// It has a verdict for every solution, also for those that filters leave out.
    pub certificate: Certificate,
    /// For each listed solution, the index of its verdict.
    pub points: Vec<usize>,
    /// If there are requirements, whether they are proved for each listed solution.
    pub requirements: Option<Vec<bool>>,
    /// What is proved of a model beyond its system, in sentences.
    pub statements: Vec<String>,
}

impl Family {
    /// As [`Family::solve`], and then proves what it can. Filters apply after the proof.
    ///
    /// ```
    /// use monodromy::{Family, Method, SolveOptions, Status};
    ///
    /// let proved = Family::parse("variables x  equation x^3 = 2")?.solve_and_certify(Method::Krawczyk, &SolveOptions::default())?;
    /// assert_eq!((proved.result.completeness.status, proved.certificate.real()), (Status::Proved, 1));
    /// # Ok::<(), monodromy::Error>(())
    /// ```
    pub fn solve_and_certify(&self, method: Method, options: &SolveOptions) -> Result<ProvedList> {
        let unfiltered = options.unfiltered();
        Ok(with_threads(options, || {
            ProvedList::of_search(self, method, options, &Context::alone(&unfiltered))
        })??
        .0)
    }
}

impl SolveOptions {
    /// For a solve that is to be proved: filters apply after the proof.
    pub(crate) fn unfiltered(&self) -> Self {
        Self { real: false, positive: false, one_per_orbit: false, ..self.clone() }
    }

    pub(crate) fn proving(&self, method: Method) -> CertifyOptions {
        CertifyOptions {
            method,
            seed: self.seed,
            torus: self.torus || self.generic,
            max_digits: Some(self.most_digits()),
            ..CertifyOptions::default()
        }
    }
}

impl ProvedList {
    /// Solves with the context's options, which have no filters, proves, and then filters as `options` say. Also
    /// gives the sparse family, if that was solved.
    pub(crate) fn of_search(
        family: &Family,
        method: Method,
        options: &SolveOptions,
        context: &Context<'_>,
    ) -> Result<(Self, Option<Family>)> {
        let Some(answerer) = Answerer::new(family, options)? else {
            let (result, sparse) = solve_system(family, context)?;
            return Ok((
                Self::of_solve(sparse.as_ref().unwrap_or(family), result, method, options, context)?,
                sparse,
            ));
        };
        let (system, context) = (answerer.system()?, &context.with_options(&answerer.system_options));
        let proved =
            Self::of_solve(&system, solve_system(&system, context)?.0, method, context.options, context)?;
        Ok((proved.answered(&answerer, &system, context)?, None))
    }

    fn new(result: Solutions, certificate: Certificate, points: Vec<usize>) -> Self {
        Self { result, certificate, points, requirements: None, statements: Vec::new() }
    }

    /// The list of a system, as that of its model.
    fn answered(self, answerer: &Answerer, system: &Family, context: &Context<'_>) -> Result<Self> {
        let (model, verdicts) = (&answerer.model, self.certificate.verdicts());
        let deadline = context.deadline.with_grace(GRACE_FOR_PROOFS);
        let Answer { result, sources, undecided_unlisted } =
            answerer.answer(system, self.result, true, &deadline)?;
        let points = Vec::from_iter(sources.iter().map(|&(source, _)| self.points[source]));
        let is_proved = |(&(_, is_proved), &point): (&(usize, bool), &usize)| {
            is_proved && verdicts[point].is_real().is_some()
        };
        let requirements = (!model.query.requirements.is_empty())
            .then(|| Vec::from_iter(sources.iter().zip(&points).map(is_proved)));
        let mut statements = Vec::from_iter(requirements.iter().map(|proved| {
            let count = proved.iter().filter(|&&is_proved| is_proved).count();
            format!("The requirements are proved for {}, and are undecided for {} listed and {undecided_unlisted} unlisted.", counted(count, "solution"), proved.len() - count)
        }));
        let mut add =
            |applies: bool, statement: &str| statements.extend(applies.then(|| statement.to_owned()));
        add(
            model.rewriting.as_ref().is_some_and(|rewriting| !rewriting.mismatches.is_empty()),
            "Which of its solutions are true ones of the model was decided numerically.",
        );
        add(!model.query.rates.is_empty(), "Stability is not proved.");
        add(model.query.objective.is_some(), "The kinds of the critical points are not proved.");
        Ok(Self { result, certificate: self.certificate, points, requirements, statements })
    }

    fn of_solve(
        family: &Family,
        mut result: Solutions,
        method: Method,
        options: &SolveOptions,
        context: &Context<'_>,
    ) -> Result<Self> {
        context.report(&format!("proving {} solutions", result.solutions.len()), 0, None);
        let points: Vec<_> = result.solutions.iter().map(|solution| solution.x.clone()).collect();
        let deadline = context.deadline.with_grace(GRACE_FOR_PROOFS);
        let centers: Vec<_> = result.solutions.iter().map(|solution| solution.center.clone()).collect();
        let given = Points { points: &points, centers: &centers };
        let certificate =
            certify_exact(family, &result.exact_parameters, given, &options.proving(method), &deadline)?;
        let points = list_proved(&mut result, &certificate, options, false);
        Ok(Self::new(result, certificate, points))
    }

    /// For points that came from a file.
    pub(crate) fn of_certificate(
        family: &Family,
        certificate: Certificate,
        notices: Vec<String>,
        context: &Context<'_>,
    ) -> Result<Self> {
        if let Some(answerer) = Answerer::new(family, context.options)? {
            let (system, _) = family.system_at(&certificate.exact_parameters()[..family.parameters.len()])?;
            let context = &context.with_options(&answerer.system_options);
            return Self::of_certificate(&system, certificate, notices, context)?
                .answered(&answerer, &system, context);
        }
        let mut result = described(family, &certificate, notices, context);
        let points = list_proved(&mut result, &certificate, context.options, true);
        Ok(Self::new(result, certificate, points))
    }

    /// Whether every point is proved to solve every equation.
    pub fn is_sound(&self) -> bool {
        self.certificate.failed() == 0
            && !self.certificate.is_cut_short
            && self.certificate.covers_all_equations()
    }
}

/// Brings the result into line with the proof, and filters it. Gives the verdict's index for each solution left.
fn list_proved(
    result: &mut Solutions,
    certificate: &Certificate,
    options: &SolveOptions,
    is_given: bool,
) -> Vec<usize> {
    let verdicts = certificate.verdicts();
    let (mut evidence, before) = (result.completeness.evidence.clone(), Size::of(&result.solutions));
    let unlisted = Size {
        distinct: result.unlisted,
        total: result.completeness.size.total.saturating_sub(before.total),
    };
    if !is_given {
        evidence.doubt(DoubtKind::Unverified, certificate.duplicates());
    }
    for (solution, _) in
        result.solutions.iter_mut().zip(verdicts).filter(|(_, verdict)| verdict.is_certified())
    {
        // What seemed a multiple root is proved simple, so others may lie very close to it.
        evidence.doubt(DoubtKind::Cluster, solution.multiplicity - 1);
        (solution.singular, solution.multiplicity) = (false, 1);
    }
    let is_torus_wanted = options.torus || options.generic;
    if let Some(count) = certificate.bound().filter(|_| is_torus_wanted || !certificate.is_torus_only()) {
        let scope = if certificate.is_torus_only() || options.generic { Scope::Torus } else { Scope::System };
        evidence.concerns.retain(|concern| concern.kind.is_about_digits());
        let proof = Basis::Proof { sentence: certificate.completeness(), count };
        evidence = Evidence { concerns: evidence.concerns, ..Evidence::new(scope, proof) };
    }
    // The solver vouches for a point that cannot be proved, such as a multiple root. Nobody does for a file's.
    let is_solution = |verdict: &Verdict| match verdict.failure() {
        _ if is_given => verdict.is_counted(),
        Some(Failure::OtherEquation) => false,
        _ => verdict.duplicate_of().is_none(),
    };
    let mut listed: Vec<(usize, Solution)> =
        std::mem::take(&mut result.solutions).into_iter().enumerate().collect();
    listed.retain(|&(point, _)| is_solution(&verdicts[point]));
    let mut size = Size::of(listed.iter().map(|(_, solution)| solution));
    // These were left out by the solve, for a zero coordinate.
    (size.distinct, size.total) = (size.distinct + unlisted.distinct, size.total + unlisted.total);
    result.completeness = completeness(size, evidence);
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
fn described(
    family: &Family,
    certificate: &Certificate,
    notices: Vec<String>,
    context: &Context<'_>,
) -> Solutions {
    let (n, parameter_values) = (family.variables.len(), certificate.parameter_values());
    let program = Program::new(&family.graph, n, &family.equations);
    let square = (family.equations.len() == n)
        .then(|| SquareSystem::new(&mut family.graph.clone(), &family.equations, vec![1.0; n]));
    let (balls, precise) = (Ball::around(&parameter_values), widen(&parameter_values));
    let buffers = || (Interpreter::new(&program), square.as_ref().map(SquareSystem::newton));
    let solutions = (certificate
        .coordinates()
        .par_chunks(n)
        .zip(certificate.verdicts())
        .with_min_len(POINTS_FOR_A_THREAD))
    .map_init(buffers, |(interpreter, newton), (x, verdict)| {
        let values = interpreter.evaluate(&Ball::around(x), &balls);
        let residuals = values.iter().map(|value| value.modulus() / value.term_size().max(1.0));
        let newton = newton.as_mut().filter(|_| verdict.is_counted() && !context.is_cancelled());
        let root = newton.and_then(|newton| newton.regular_root(&widen(x), &precise));
        // What the proof leaves undecided is real to its full precision.
        let is_real = verdict.is_real() != Some(false);
        Solution::regular(
            x.to_vec(),
            residuals.fold(0.0, f64::max),
            is_real,
            root.map_or(f64::NAN, |root| root.condition),
        )
    })
    .collect();
    let reason = format!(
        "The points come from a file, and no search was made for more. {}",
        certificate.completeness()
    );
    let scope = if context.options.torus || context.options.generic { Scope::Torus } else { Scope::System };
    let (mut evidence, rounded) = (Evidence::new(scope, Basis::Refused(reason)), certificate.is_rounded());
    evidence.doubt(DoubtKind::NoSearch, 1);
    evidence.interrupt(context.interruption().filter(|_| certificate.is_cut_short));
    Solutions {
        parameter_values,
        solutions,
        completeness: completeness(Size::simple(0), evidence),
        rounded,
        positive_dimensional: false,
        notices,
        paths: PathCounts::default(),
        exact_parameters: certificate.exact_parameters().to_vec(),
        unlisted: 0,
        near_residual: None,
        fates: Default::default(),
    }
}
