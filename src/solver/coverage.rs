//! Looks beyond the solutions that loops reached, and says what a generic fibre is known to cover.

use num_complex::Complex64;

use super::evidence::findings::{Findings, Remainder, points_of};
use super::generic::GenericSolver;
use super::monodromy::fibre::Fibre;
use super::monodromy::search::{Goal, Halt, Monodromy, count_exceeded};
use super::monodromy::seed::Seeder;
use super::plain::{self, Allowance, Attempt};
use super::run::context::Context;
use super::run::result::{Completeness, Status};
use super::run::stage::GenericFibre;
use crate::algebra::point_set::PointSet;
use crate::error::{ErrorKind, Result};
use crate::family::{Exact, Family};
use crate::words::counted;

/// The sparse family is always worth this much work, a few seconds' worth.
pub(super) const LEAST_ALLOWANCE: u64 = 20_000_000_000;
/// The search for more seeds takes this share of the work so far, and at least this much.
const SEEDING_SHARE: u64 = 20;
const LEAST_SEEDING: u64 = 300_000_000;

pub(super) fn allowance(context: &Context<'_>, known: usize) -> Option<Allowance> {
    Some(Allowance { work: LEAST_ALLOWANCE.max(2 * context.work()), known })
}

/// The family at these values, unless exact powers of them would be huge.
pub(super) fn member(family: &Family, values: &[Exact]) -> Option<Family> {
    let degrees = family.graph.degrees_in_parameters(&[&family.equations[..], &family.nonzero].concat());
    degrees.iter().all(|degree| degree.allows_exact_values()).then(|| family.at(values))
}

/// What the search for other components showed.
pub(super) enum Coverage {
    /// None was made.
    Seeded,
    /// The sparse family was too large, and this many more seeds were tried.
    Sampled(usize),
    BoundMet,
    /// The generic member was solved on its own.
    Whole(Findings),
}

impl GenericSolver<'_> {
    /// The member at the fibre's parameters, as a plain system.
    fn solve_alone(&self, fibre: &Fibre, allowance: Option<Allowance>) -> Option<Result<Attempt>> {
        let values: Vec<Exact> =
            fibre.parameters.iter().map(|&value| Exact::from_complex(value).unwrap_or_default()).collect();
        member(self.family, &values).map(|system| plain::solve(&system, self.context, false, allowance))
    }

    /// A notice of the solutions that one component is taken to lack, if they are quick to find.
    pub(super) fn left_out(&self, fibre: &Fibre) -> Option<String> {
        let (work, known) = (LEAST_SEEDING.max(self.context.work()), fibre.solution_count());
        let Attempt::Solved(findings) = self.solve_alone(fibre, Some(Allowance { work, known }))?.ok()?
        else {
            return None;
        };
        let others = findings.regular().filter(|solution| fibre.find(&solution.x).is_none()).count();
        (others > 0).then(|| {
            format!(
                "a generic member has {} that no loop reached; these may lie on other components, or have been missed",
                counted(others, "more solution")
            )
        })
    }

    /// Regular solutions at the fibre's parameters, by other means than loops.
    pub(super) fn other_components(
        &self,
        fibre: &Fibre,
        seeder: &Seeder<'_>,
    ) -> Result<(Coverage, Vec<Vec<Complex64>>)> {
        let context = self.context;
        let attempt = self.solve_alone(fibre, allowance(context, fibre.solution_count()));
        let mut points = Vec::new();
        match attempt {
            Some(Ok(Attempt::BoundMet)) => return Ok((Coverage::BoundMet, points)),
            Some(Ok(Attempt::Solved(findings))) => {
                points.extend(findings.regular().map(|solution| solution.x.clone()));
                // The sparse route must have found at least what the loops did, or it is not to be believed.
                let is_believed = findings.is_whole() && self.unlisted(fibre, &findings) == 0;
                if is_believed || matches!(findings.remainder, Remainder::Missing(_)) {
                    return Ok((Coverage::Whole(findings), points));
                }
            }
            Some(Err(error)) if error.kind() == ErrorKind::SavedFile => return Err(error),
            _ => {}
        }
        let tries = ((context.work() / SEEDING_SHARE).max(LEAST_SEEDING) / seeder.variety.cost())
            .clamp(3, 600) as usize;
        for attempt in (0..tries).take_while(|_| !context.is_cancelled()) {
            points.extend(
                seeder
                    .another(attempt, &fibre.parameters)
                    .and_then(|seed| seeder.carry(&seed, &fibre.parameters)),
            );
        }
        Ok((Coverage::Sampled(tries), points))
    }

    /// How many points of the fibre are not among the findings.
    fn unlisted(&self, fibre: &Fibre, findings: &Findings) -> usize {
        let listed = points_of(&findings.solutions, &self.model.floors);
        fibre.solutions().filter(|(_, point)| listed.find(point).is_none()).count()
    }

    /// How many of these solutions, with multiplicity, are singular or would pass in a fibre for another.
    fn untracked(&self, findings: &Findings) -> usize {
        let mut apart = PointSet::new(&self.model.floors);
        for solution in findings.regular() {
            apart.find(&solution.x).unwrap_or_else(|| apart.push(&solution.x));
        }
        findings.total() - apart.len()
    }

    pub(super) fn describe(&self, search: &Monodromy<'_>, halt: Halt, coverage: Coverage) -> GenericFibre {
        let own = search.completeness(halt);
        let whole = |evidence: String| match own.status {
            Status::Trace => own.clone().and(&evidence),
            _ => Completeness::new(Status::Count, evidence),
        };
        let found = search.graph.solution_count();
        let completeness = match &coverage {
            _ if own.status == Status::Incomplete => own.clone(),
            Coverage::Seeded if self.family.is_irreducible => own.clone().and("this covers the whole system"),
            Coverage::Seeded if self.family.seed.is_some() => own.clone().and("this covers the component of the seed only"),
            Coverage::Seeded => own.clone().and("this covers the dominant component only"),
            Coverage::Sampled(tries) => own.clone().and(&format!(
                "this covers the components reached only: the sparse family is out of reach, and {tries} more seeds were tried"
            )),
            Coverage::BoundMet => whole(format!("reached the mixed volume, {found}; this covers the whole system")),
            Coverage::Whole(findings) => match (findings.remainder, findings.exact_count()) {
                (Remainder::Missing(_), Some(count)) => {
                    let fibre = &search.graph.vertices[search.graph.fullest()];
                    Remainder::of(count.saturating_sub(findings.total() + self.unlisted(fibre, findings)))
                        .qualify(whole(format!("reached the exact count, {count}; this covers the whole system")))
                }
                (remainder, _) => remainder.qualify(whole("every path from the sparse family, as many as its mixed volume, is accounted for; this covers the whole system".into())),
            },
        };
        let mut fibre = search.fibre(completeness);
        if let Some(Goal::Given(count)) = search.goal.filter(|goal| found > goal.count()) {
            fibre.notices.push(count_exceeded(count));
        }
        if let Coverage::Whole(findings) = &coverage {
            (fibre.positive_dimensional, fibre.has_untracked) =
                (findings.positive_dimensional, self.untracked(findings) > 0);
            fibre
                .notices
                .extend(findings.notices.iter().map(|notice| format!("for a generic member, {notice}")));
        }
        // Without a search for others, all points came from the one seed, even if a failed path has cut some off.
        if matches!(coverage, Coverage::Whole(_) | Coverage::Sampled(_) | Coverage::BoundMet)
            && !search.graph.edges().is_empty()
        {
            let vertex = search.graph.fullest();
            let classes = search.graph.classes(vertex);
            fibre.components =
                search.graph.vertices[vertex].solutions().map(|(orbit, _)| classes[orbit]).collect();
        }
        fibre
    }
}
