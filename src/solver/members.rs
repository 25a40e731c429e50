//! From a solved family to the solutions of its members: by paths from the generic fibre, and by solving a
//! member on its own where those cannot find everything.

use rayon::prelude::*;

use super::coverage::{LEAST_ALLOWANCE, allowance, member};
use super::evidence::classify::Judge;
use super::evidence::filter;
use super::evidence::findings::{CUT_SHORT, Findings};
use super::generic::wants_all_components;
use super::model::limits::{check_defined, check_range};
use super::plain::{self, Allowance, Attempt, EXPANSION_BUDGET};
use super::run::context::Context;
use super::run::result::{PathCounts, Solution, Solutions, Status};
use super::solved_family::SolvedFamily;
use super::target::multiplicity::LocalAlgebra;
use super::target::paths::{Lander, UNKNOWN_SPREAD};
use crate::algebra::exact_count::{FOR_ONE_OF_MANY, FOR_ONE_SYSTEM, count_solutions};
use crate::codegen::Number;
use crate::error::Result;
use crate::family::Exact;
use crate::family::polynomial::Parameters;
use crate::runtime::{Precise, widen};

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
                        ..judge.solution(&root, newton, checker).ok()?
                    })
                },
            )
            .flatten_iter()
            .collect();
        let mut findings = Findings { solutions, ..Findings::none(fibre.completeness.clone()) };
        if findings.solutions.len() < fibre.points.len() {
            findings.mark_incomplete("some solutions that the loops found could not be confirmed");
        }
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
            Lander { model: &self.model, context, fibre: &self.fibre, spread: UNKNOWN_SPREAD }.land(&targets);
        let covers_all = wants_all_components(&self.family, &self.options);
        let budget = if purpose == Purpose::Alone { FOR_ONE_SYSTEM } else { FOR_ONE_OF_MANY };
        let findings: Vec<Findings> = (landings.into_par_iter().zip(members).zip(&targets))
            .map(|((landing, values), target)| {
                let algebra = || {
                    let (graph, equations) = (&self.family.graph, &self.family.equations);
                    let polynomials = graph.expand(equations, Parameters::Values(values), EXPANSION_BUDGET);
                    let mut algebra =
                        LocalAlgebra::new(&polynomials.ok()?, &self.model.system.scales, context);
                    // The paths of one component do not bound a multiplicity, to which others add.
                    if !covers_all {
                        algebra.count = count_solutions(&self.family, values, false, budget, 0);
                    }
                    Some(algebra)
                };
                let component = |source: usize| Some(self.fibre.components[source]);
                let completeness = self.fibre.completeness.clone();
                let (mut findings, open) =
                    Judge::of(&self.model, target).findings(landing, completeness, algebra, false, component);
                let count = |unended| {
                    covers_all
                        .then(|| count_solutions(&self.family, values, false, budget, unended))
                        .flatten()
                };
                let is_suspect = covers_all && purpose == Purpose::Alone && self.may_hide_solutions();
                findings.account_for(open, is_suspect, context, count);
                findings
            })
            .collect();
        (findings.into_iter().zip(members))
            .map(|(findings, values)| self.finish(context, findings, values.clone(), purpose))
            .collect()
    }

    /// Whether a member may have solutions to which no path from the generic fibre leads.
    fn may_hide_solutions(&self) -> bool {
        self.is_overdetermined || self.fibre.positive_dimensional || self.fibre.has_untracked
    }

    fn finish(
        &self,
        context: &Context<'_>,
        mut findings: Findings,
        values: Vec<Exact>,
        purpose: Purpose,
    ) -> Result<Solutions> {
        check_range(&self.family, &values)?;
        if findings.solutions.is_empty() {
            check_defined(&self.family, &values)?;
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
        Ok(filter::list(findings, values, &self.options, self.model.action.as_ref(), PathCounts::default()))
    }

    /// On its own a member is scaled for its own coefficients, which settles what the endgame leaves in doubt.
    fn with_hidden_solutions(
        &self,
        context: &Context<'_>,
        mut findings: Findings,
        values: &[Exact],
        purpose: Purpose,
    ) -> Findings {
        let has_lost = !findings.is_whole() && self.fibre.completeness.status != Status::Incomplete;
        let is_special = findings.regular().count() < self.degree();
        let is_doubtful = has_lost || is_special && (findings.positive_dimensional || findings.is_unsettled);
        let is_wanted = is_doubtful
            || self.fibre.has_untracked
            || purpose == Purpose::Alone && (is_special || self.may_hide_solutions());
        let direct = is_wanted.then(|| self.solve_alone(context, values, purpose)).flatten();
        let is_searched = direct.as_ref().is_some_and(Findings::is_whole);
        if let Some(direct) = direct {
            findings = findings.reconciled(direct, &self.model.floors);
        }
        if is_searched || findings.exact_count().is_some() {
            return findings;
        }
        if is_wanted && context.interruption().is_some() {
            findings.mark_incomplete(CUT_SHORT);
        } else if self.fibre.has_untracked {
            findings.mark_incomplete(
                "solutions that are singular or very close throughout the family could not be confirmed",
            );
        } else if self.is_overdetermined && purpose != Purpose::Generic {
            findings.notices.push(
                "the family is overdetermined, and solutions that exist only at special parameter values were not looked for".into(),
            );
        }
        findings
    }

    fn solve_alone(&self, context: &Context<'_>, values: &[Exact], purpose: Purpose) -> Option<Findings> {
        let system = member(&self.family, values).filter(|_| !context.is_cancelled())?;
        let allowance = match purpose {
            // The work so far would make a point's result depend on the points before it.
            Purpose::Sweep => Some(Allowance { work: LEAST_ALLOWANCE, known: 0 }),
            Purpose::Generic | Purpose::Alone => allowance(context, 0),
        };
        match plain::solve(&system, context, false, allowance) {
            Ok(Attempt::Solved(findings)) => Some(findings),
            _ => None,
        }
    }
}
