//! From a solved family to the solutions of its members: by paths from the generic fibre, and by solving a
//! member on its own where those cannot find everything.

use rayon::prelude::*;

use super::context::Context;
use super::exact_count::{FOR_ONE_OF_MANY, FOR_ONE_SYSTEM, count_solutions};
use super::findings::{Findings, Judge, Remainder};
use super::generic::{allowance, member, wants_all_components};
use super::landing::Lander;
use super::listing;
use super::multiplicity::LocalAlgebra;
use super::plain::{self, Attempt, EXPANSION_BUDGET};
use super::result::{PathCounts, Solution, Solutions, Status};
use super::solved_family::SolvedFamily;
use crate::codegen::Number;
use crate::error::Result;
use crate::family::Exact;
use crate::family::polynomial::Parameters;
use crate::runtime::{Precise, widen};

/// The spread of a target's terms is not known without expanding, so the endgame allows for a wide one.
const SPREAD: f64 = 60.0;

/// What a member is solved for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// It is the generic member itself.
    Generic,
    /// It is one of many, and is solved on its own only if the endgame leaves it in doubt.
    Sweep,
    /// It is also solved on its own if it is at all special or the family overdetermined.
    Alone,
}

impl SolvedFamily {
    pub(super) fn generic_solutions(&self, context: &Context<'_>) -> Result<Solutions> {
        let (fibre, parameters) = (&self.fibre, widen(&self.fibre.parameters));
        let judge = Judge::of(&self.model, &parameters);
        let solutions: Vec<Solution> = (fibre.points.par_iter().zip(&fibre.components).with_min_len(32))
            .map_init(
                || (self.model.system.newton(), self.model.checks.checker()),
                |(newton, checker), (point, &component)| {
                    let root = newton.regular_root(&widen(point), &parameters)?;
                    Some(Solution {
                        component: Some(component),
                        ..judge.solution(root, newton, checker).ok()?
                    })
                },
            )
            .flatten_iter()
            .collect();
        let mut findings = Findings { solutions, ..Findings::none(fibre.completeness.clone()) };
        listing::require(&mut findings, fibre.points.len(), "that the loops found");
        findings.positive_dimensional = fibre.positive_dimensional;
        self.finish(context, findings, self.family.exact_values(&fibre.parameters)?, Purpose::Generic)
    }

    pub(super) fn solve_member(
        &self,
        context: &Context<'_>,
        values: Vec<Exact>,
        purpose: Purpose,
    ) -> Result<Solutions> {
        self.solve_members(context, &[values], purpose).pop().expect("one result for each member")
    }

    /// The solutions of each member, with the lanes and threads filled across them all. A member's result does
    /// not depend on the others, and its `paths` are left at zero.
    pub(crate) fn solve_members(
        &self,
        context: &Context<'_>,
        members: &[Vec<Exact>],
        purpose: Purpose,
    ) -> Vec<Result<Solutions>> {
        let targets: Vec<Vec<Precise>> =
            members.par_iter().map(|values| values.iter().map(Precise::from_exact).collect()).collect();
        let landings =
            Lander { model: &self.model, context, fibre: &self.fibre, spread: SPREAD }.land(&targets);
        let covers_all = wants_all_components(&self.family, &self.options);
        let findings: Vec<Findings> = (landings.into_par_iter().zip(members).zip(&targets))
            .map(|((landing, values), target)| {
                let algebra = || {
                    let (graph, equations) = (&self.family.graph, &self.family.equations);
                    let polynomials = graph.expand(equations, Parameters::Values(values), EXPANSION_BUDGET);
                    Some(LocalAlgebra::new(&polynomials.ok()?, &self.model.system.scales, context))
                };
                let component = |source: usize| Some(self.fibre.components[source]);
                let completeness = self.fibre.completeness.clone();
                let (mut findings, open) =
                    Judge::of(&self.model, target).findings(landing, completeness, algebra, false, component);
                let budget = if purpose == Purpose::Alone { FOR_ONE_SYSTEM } else { FOR_ONE_OF_MANY };
                let is_in_doubt = open.paths() > 0
                    || findings.singular().next().is_some()
                    || purpose == Purpose::Alone && self.may_hide_solutions();
                let count = (covers_all && is_in_doubt && !context.is_cancelled())
                    .then(|| count_solutions(&self.family, values, false, budget, open.paths()));
                findings.account_for(open, count.flatten());
                findings
            })
            .collect();
        (findings.into_iter().zip(members))
            .map(|(findings, values)| self.finish(context, findings, values.clone(), purpose))
            .collect()
    }

    /// Whether a member may have solutions to which no path from the generic fibre leads.
    fn may_hide_solutions(&self) -> bool {
        self.is_overdetermined || self.fibre.positive_dimensional || self.fibre.has_singular
    }

    fn finish(
        &self,
        context: &Context<'_>,
        mut findings: Findings,
        values: Vec<Exact>,
        purpose: Purpose,
    ) -> Result<Solutions> {
        listing::check_range(&self.family, &values)?;
        if findings.solutions.is_empty() {
            listing::check_defined(&self.family, &values)?;
        }
        if wants_all_components(&self.family, &self.options) {
            findings = self.with_hidden_solutions(context, findings, &values, purpose);
        }
        if self.fibre.positive_dimensional && !findings.positive_dimensional && !findings.is_confirmed() {
            findings.notices.push(
                "a generic member also has curves or surfaces of solutions, so this one may too".into(),
            );
        }
        findings.notices.extend(self.fibre.notices.iter().cloned());
        Ok(listing::list(findings, values, &self.options, self.model.action.as_ref(), PathCounts::default()))
    }

    /// On its own a member is scaled for its own coefficients, which settles what the endgame leaves in doubt.
    fn with_hidden_solutions(
        &self,
        context: &Context<'_>,
        mut findings: Findings,
        values: &[Exact],
        purpose: Purpose,
    ) -> Findings {
        let is_whole = |findings: &Findings| findings.completeness.status != Status::Incomplete;
        let has_lost = !is_whole(&findings) && self.fibre.completeness.status != Status::Incomplete;
        let is_special = findings.solutions.len() - findings.singular().count() < self.degree();
        let is_doubtful = has_lost || is_special && (findings.positive_dimensional || findings.is_unsettled);
        let is_wanted = is_doubtful
            || self.fibre.has_singular
            || purpose == Purpose::Alone && (is_special || self.may_hide_solutions());
        let system = (is_wanted && !context.is_cancelled()).then(|| member(&self.family, values)).flatten();
        match system.map(|system| plain::solve(&system, context, false, allowance(context, 0))) {
            Some(Ok(Attempt::Solved(direct)))
                if is_whole(&direct) || !is_whole(&findings) && direct.total() > findings.total() =>
            {
                return listing::with_labels(direct, findings, &self.model.floors);
            }
            _ if findings.is_confirmed() => {}
            Some(Ok(Attempt::Solved(direct))) if direct.missing_from(findings.total()) > 0 => {
                let missing = Remainder::Missing(direct.missing_from(findings.total()));
                findings.completeness = missing.qualify(findings.completeness);
            }
            _ if self.fibre.has_singular => {
                listing::require(&mut findings, usize::MAX, "that are singular throughout the family");
            }
            _ if self.is_overdetermined && purpose != Purpose::Generic => findings.notices.push(
                "the family is overdetermined, and solutions that exist only at special parameter values were not looked for".into(),
            ),
            _ => {}
        }
        findings
    }
}
