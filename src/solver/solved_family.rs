//! A family that is solved once, and then used at any number of parameter values.

use num_complex::Complex64;
use rayon::prelude::*;

use super::context::{Context, Memory, Silent};
use super::findings::{Findings, Judge, Remainder};
use super::generic::{GenericSolver, allowance, member, wants_all_components};
use super::landing::Lander;
use super::listing::{self, check_limits};
use super::model::Model;
use super::multiplicity::LocalAlgebra;
use super::options::SolveOptions;
use super::plain::{self, Attempt, EXPANSION_BUDGET};
use super::result::{GenericFibre, PathCounts, Solution, Solutions, Status};
use super::scaling::Scales;
use super::seed::not_finite;
use super::sparse::SparseFamily;
use super::squaring::Squared;
use super::with_threads;
use crate::codegen::Number;
use crate::error::{Error, ErrorKind, Result};
use crate::family::polynomial::Parameters;
use crate::family::{Exact, Family};
use crate::runtime::{Precise, widen};

/// The spread of a target's terms is not known without expanding, so the endgame allows for a wide one.
const SPREAD: f64 = 60.0;

/// A compiled family with the solutions of a generic member. From those, the solutions of any other
/// member cost one path each. It may be shared by any number of threads.
///
/// ```
/// use monodromy::{Complex64, Family, SolveOptions, SolvedFamily};
///
/// let family = Family::parse("variables x  parameters a  equation x^3 = a")?;
/// let solved = SolvedFamily::new(&family, &SolveOptions::default())?;
/// let at_eight = solved.solve_at(&[Complex64::new(8.0, 0.0)])?;
/// assert_eq!((solved.degree(), at_eight.solutions.len()), (3, 3));
/// # Ok::<(), monodromy::Error>(())
/// ```
pub struct SolvedFamily {
    pub(crate) family: Family,
    pub(super) fibre: GenericFibre,
    pub(super) model: Model,
    pub(super) options: SolveOptions,
    /// With `generic`: the family as it was written, and the name and completeness that the fibre is saved with.
    pub(super) sparse_origin: Option<(Family, String, super::result::Completeness)>,
    is_overdetermined: bool,
}

impl SolvedFamily {
    /// Compiles `family` and solves a generic member by monodromy. Its `target` plays no part.
    ///
    /// A plain system gives [`ErrorKind::Options`], unless [`SolveOptions::generic`] is set.
    pub fn new(family: &Family, options: &SolveOptions) -> Result<Self> {
        with_threads(options, || Self::in_context(family, &Context::new(options, &Silent, Memory::new())))?
    }

    /// The family that was solved. With [`SolveOptions::generic`] it is the sparse family, which has a
    /// parameter for each monomial.
    pub fn family(&self) -> &Family {
        &self.family
    }

    /// The number of regular solutions that were found for a generic member.
    pub fn degree(&self) -> usize {
        self.fibre.points.len()
    }

    /// The solutions at these values, one for each parameter of [`SolvedFamily::family`].
    ///
    /// The filters and the timeout that the family was solved with apply to each call. The work is done in
    /// the caller's thread pool.
    pub fn solve_at(&self, parameters: &[Complex64]) -> Result<Solutions> {
        let values = self.family.exact_values(parameters)?;
        let context = Context::new(&self.options, &Silent, Memory::new());
        let solutions =
            self.solve_members(&context, &[values], false).pop().expect("one result for each member")?;
        Ok(Solutions { paths: context.paths(), ..solutions })
    }

    pub(crate) fn in_context(family: &Family, context: &Context<'_>) -> Result<Self> {
        Self::with_options(family, context, context.options.clone())
    }

    /// `options` override the context's filters.
    pub(super) fn with_options(
        family: &Family,
        context: &Context<'_>,
        options: SolveOptions,
    ) -> Result<Self> {
        check_limits(family)?;
        let too_few = || not_finite("it has fewer independent equations than variables");
        if options.generic {
            let supports = family.supports_for("--generic")?;
            if supports.len() != family.variables.len() {
                let cause = "with random coefficients, more equations than variables have no common solution";
                return Err(if supports.len() < family.variables.len() {
                    too_few()
                } else {
                    not_finite(cause)
                });
            }
            let sparse = SparseFamily::new(&family.variables, supports, context)?;
            let mut fibre = sparse.solve(context)?;
            let sparse_origin = Some((family.clone(), sparse.stage_name(), fibre.completeness.clone()));
            if fibre.completeness.status != Status::Incomplete {
                fibre.completeness = fibre.completeness.and("this covers the whole torus");
            }
            return Ok(Self {
                sparse_origin,
                family: sparse.family,
                model: sparse.model,
                fibre,
                options,
                is_overdetermined: false,
            });
        }
        if family.parameters.is_empty() {
            return Err(Error::new(
                ErrorKind::Options,
                "this is one system and not a family: it has no parameters",
            ));
        }
        let squared = Squared::new(family, context.random("squaring", 0)).ok_or_else(too_few)?;
        let model = Model::new(family, &squared, Scales::of(family, &squared), context)?;
        let fibre = GenericSolver { family, squared: &squared, model: &model, context }.solve()?;
        Ok(Self {
            family: family.clone(),
            sparse_origin: None,
            model,
            fibre,
            options,
            is_overdetermined: squared.is_overdetermined,
        })
    }

    /// The solutions of the generic member itself.
    pub(crate) fn generic_solutions(&self, context: &Context<'_>) -> Result<Solutions> {
        let (fibre, parameters) = (&self.fibre, widen(&self.fibre.parameters));
        let judge = Judge::of(&self.model, &parameters);
        let solutions: Vec<Solution> = (fibre.points.par_iter().zip(&fibre.components).with_min_len(32))
            .map_init(
                || (self.model.system.newton(), self.model.checks.checker()),
                |(newton, checker), (point, &component)| {
                    let solution = judge
                        .solution(newton.regular_root(&widen(point), &parameters)?, newton, checker)
                        .ok()?;
                    Some(Solution { component: Some(component), ..solution })
                },
            )
            .flatten_iter()
            .collect();
        let mut findings = Findings { solutions, ..Findings::none(fibre.completeness.clone()) };
        listing::require(&mut findings, fibre.points.len(), "that the loops found");
        let values = self.family.exact_values(&fibre.parameters)?;
        findings.positive_dimensional = fibre.positive_dimensional;
        self.finish(context, findings, values, false)
    }

    /// The solutions of each member, with the lanes and threads filled across them all. A member's result does
    /// not depend on the others, and its `paths` are left at zero. `is_thorough` also solves a member on its
    /// own if it is at all special or the family overdetermined, which costs a whole solve.
    pub(crate) fn solve_members(
        &self,
        context: &Context<'_>,
        members: &[Vec<Exact>],
        is_thorough: bool,
    ) -> Vec<Result<Solutions>> {
        let targets: Vec<Vec<Precise>> =
            members.par_iter().map(|values| values.iter().map(Precise::from_exact).collect()).collect();
        let landings =
            Lander { model: &self.model, context, fibre: &self.fibre, spread: SPREAD }.land(&targets);
        let findings: Vec<Findings> = (landings.into_par_iter().zip(members).zip(&targets))
            .map(|((landing, values), target)| {
                let algebra = || {
                    let polynomials = self.family.graph.expand(
                        &self.family.equations,
                        Parameters::Values(values),
                        EXPANSION_BUDGET,
                    );
                    Some(LocalAlgebra::new(&polynomials.ok()?, &self.model.system.scales, context))
                };
                landing.tally(context);
                let component = |source: usize| Some(self.fibre.components[source]);
                Judge::of(&self.model, target).findings(
                    landing,
                    self.fibre.completeness.clone(),
                    algebra,
                    false,
                    component,
                )
            })
            .collect();
        findings
            .into_iter()
            .zip(members)
            .map(|(findings, values)| self.finish(context, findings, values.clone(), is_thorough))
            .collect()
    }

    /// Solves the member on its own where paths from the generic fibre cannot find everything.
    fn finish(
        &self,
        context: &Context<'_>,
        mut findings: Findings,
        values: Vec<Exact>,
        is_thorough: bool,
    ) -> Result<Solutions> {
        listing::check_values(&self.family, &values)?;
        let is_target = || !values.iter().map(Exact::to_complex).eq(self.fibre.parameters.iter().copied());
        let has_lost = findings.completeness.status == Status::Incomplete
            && self.fibre.completeness.status != Status::Incomplete;
        let covers_all = wants_all_components(&self.family, &self.options);
        // On its own a member is scaled for its own coefficients, which settles what the endgame leaves in doubt.
        let is_special =
            findings.solutions.iter().filter(|solution| !solution.singular).count() < self.fibre.points.len();
        let is_doubtful =
            has_lost || is_special && (findings.positive_dimensional || !findings.notices.is_empty());
        let may_have_more = is_special || self.is_overdetermined || self.fibre.positive_dimensional;
        if self.fibre.positive_dimensional && !findings.positive_dimensional {
            findings.notices.push(
                "a generic member also has curves or surfaces of solutions, so this one may too".into(),
            );
        }
        let is_wanted = is_doubtful || is_thorough && may_have_more || self.fibre.has_singular;
        if covers_all {
            let system =
                (is_wanted && !context.is_cancelled()).then(|| member(&self.family, &values)).flatten();
            match system.map(|system| plain::solve(&system, context, false, allowance(context, 0))) {
                Some(Ok(Attempt::Solved(direct))) if direct.completeness.status != Status::Incomplete => {
                    findings = listing::with_labels(direct, findings, &self.model.floors);
                }
                Some(Ok(Attempt::Solved(direct))) if direct.missing_from(findings.total()) > 0 => {
                    let missing = Remainder::Missing(direct.missing_from(findings.total()));
                    findings.completeness = missing.qualify(findings.completeness);
                }
                _ if self.fibre.has_singular => {
                    listing::require(&mut findings, usize::MAX, "that are singular throughout the family")
                }
                _ if self.is_overdetermined
                    && is_target()
                    && findings.completeness.status != Status::Incomplete =>
                {
                    let caveat = "solutions that exist only at special parameter values were not looked for";
                    findings.completeness = findings.completeness.and(caveat);
                }
                _ => {}
            }
        }
        findings.notices.extend(self.fibre.notices.iter().cloned());
        Ok(listing::list(findings, values, &self.options, self.model.action.as_ref(), PathCounts::default()))
    }
}

impl std::fmt::Debug for SolvedFamily {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("SolvedFamily").field("degree", &self.degree()).finish_non_exhaustive()
    }
}
