//! The whole job: from a family and its target, if it has one, to a list of solutions.

use super::answer::Answerer;
use super::evidence::count::{DEAR_COUNT, USUAL_COUNT};
use super::evidence::filter;
use super::evidence::findings::Findings;
use super::evidence::status::completeness;
use super::model::limits::{check_defined, check_limits};
use super::model::range::is_in_range;
use super::model::subject::Subject;
use super::monodromy::search::count_exceeded;
use super::plain::none_isolated;
use super::plan::{Aim, Planner};
use super::run::context::Context;
use super::run::evidence::{Basis, Evidence};
use super::run::options::{SolveOptions, StartSystem, Stop};
use super::run::result::{Completeness, Scope, Solutions, Status};
use super::solved_system::SolvedSystem;
use super::start::family::wants_all_components;
use super::start::sparse::SparseStarts;
use super::with_threads;
use crate::algebra::exact_count::Question;
use crate::algebra::groebner::RootCount;
use crate::error::{Error, ErrorKind, Result};
use crate::family::Family;
use crate::number::Constant;

impl Family {
    /// The isolated solutions of a plain system, of a family at its `target`, or else of a random member.
    ///
    /// ```
    /// use monodromy::{Family, SolveOptions, Status};
    ///
    /// let system = Family::parse("variables x, y  equation x^2 + y^2 = 5  equation x * y = 2")?;
    /// let result = system.solve(&SolveOptions::default())?;
    /// assert_eq!(result.solutions.len(), 4);
    /// assert_eq!(result.completeness.status, Status::Count);
    /// # Ok::<(), monodromy::Error>(())
    /// ```
    pub fn solve(&self, options: &SolveOptions) -> Result<Solutions> {
        with_threads(options, || solve(self, &Context::alone(options)))?.map(|(solutions, _)| solutions)
    }
}

/// Also gives the family that was solved in place of `family`, which with `generic` is its sparse family.
pub(crate) fn solve(family: &Family, context: &Context<'_>) -> Result<(Solutions, Option<Family>)> {
    let Some(answerer) = Answerer::new(family, context.options)? else {
        return solve_system(family, context);
    };
    let (system, inner) = (answerer.system()?, &context.with_options(&answerer.system_options));
    let by_orbits = answerer.by_orbits(&system, context.keeps_stages());
    let (result, system) = match by_orbits
        .map(|orbits| solve_member(&orbits, inner).map(|result| (result, orbits)))
        .transpose()?
    {
        None => (solve_system(&system, inner)?.0, system),
        // A multiple root needs all its paths.
        Some((mut result, orbits))
            if result.completeness.status == Status::Incomplete
                && !system.has_large_group()
                && !context.is_cancelled() =>
        {
            match solve_system(&system, inner) {
                Err(error) if error.kind() == ErrorKind::Limit => (result, orbits),
                Ok((whole, _)) if whole.completeness.status != Status::Incomplete => (whole, system),
                _ if context.is_cancelled() => {
                    let Completeness { size, mut evidence, .. } = result.completeness;
                    evidence.interrupt(context.interruption());
                    result.completeness = completeness(size, evidence);
                    (result, orbits)
                }
                whole => (whole?.0, system),
            }
        }
        Some(answer) => answer,
    };
    Ok((answerer.answer(&system, result, false, &context.deadline)?.result, None))
}

/// The same for a family that is polynomial.
pub(super) fn solve_system(family: &Family, context: &Context<'_>) -> Result<(Solutions, Option<Family>)> {
    family.defect.clone().map_or_else(|| solve_sound(family, context), Err).or_else(|error| {
        let values = family.completed(&family.target).ok().filter(|_| !context.options.generic);
        let answer = values.and_then(|values| without_solutions(family, values, &error, context));
        answer.map(|solutions| (solutions, None)).ok_or(error)
    })
}

/// The empty list, if `refusal` says that the family has no isolated solutions and this member has none at all.
pub(super) fn without_solutions(
    family: &Family,
    values: Vec<Constant>,
    refusal: &Error,
    context: &Context<'_>,
) -> Option<Solutions> {
    (family.defect.is_some() || refusal.kind() == ErrorKind::NotFinite).then_some(())?;
    let all_values = family.system_values(&values).ok()?;
    let question = Question {
        family: family.polynomial(),
        values: &all_values,
        torus: false,
        seed: context.options.seed,
    };
    let count = question.count(1, DEAR_COUNT, &context.deadline);
    let exact = Some(count.filter(|count| matches!(count, RootCount::Finite { total: 0, .. }))?);
    let findings = Findings::none(Evidence { exact, ..Evidence::new(Scope::System, Basis::Counted) });
    Some(filter::list(findings, family, values, context.options, None))
}

fn solve_sound(family: &Family, context: &Context<'_>) -> Result<(Solutions, Option<Family>)> {
    let is_plain =
        family.graph.degrees_in_parameters(&family.equations).iter().all(|degree| degree.is_constant());
    let names_a_system = !matches!(context.options.start_system, StartSystem::Auto | StartSystem::Monodromy);
    // Only the member can be scaled to the size of its own solutions.
    let needs_scaling = !family.is_in_range() || !family.target.iter().flatten().all(is_in_range);
    let is_started_alone = (names_a_system || needs_scaling)
        && !family.has_no_target()
        && wants_all_components(family, context.options);
    let (solutions, solved_instead) = if context.options.generic {
        let solved = SolvedSystem::in_context(family, context)?;
        (solved.generic_solutions(context)?, Some(solved.subject.family))
    } else if is_plain || is_started_alone {
        (solve_member(family, context)?, None)
    } else {
        (solve_family(family, context)?, None)
    };
    Ok((Solutions { paths: context.paths(), ..solutions }, solved_instead))
}

fn solve_family(family: &Family, context: &Context<'_>) -> Result<Solutions> {
    let Some(values) = family.target_values()? else {
        return SolvedSystem::in_context(family, context)?.generic_solutions(context);
    };
    check_defined(family, &values)?;
    let (solved, solutions) = SolvedSystem::with_target(family, &values, context)?;
    let has_answer = solutions.solutions.len() + solutions.unlisted > 0
        || solutions.positive_dimensional
        || solutions.completeness.expected.is_some();
    match solved.start {
        Err(error) if !has_answer && !context.is_cancelled() => Err(error),
        _ => Ok(solutions),
    }
}

/// A plain system, or a family's target without its generic member.
fn solve_member(family: &Family, context: &Context<'_>) -> Result<Solutions> {
    check_limits(family)?;
    let arbitrary = || {
        let values = context.random("base", 0).generic_vector(family.parameters.len());
        family.exact_values(&values)
    };
    let values = family.target_values()?.map_or_else(arbitrary, Ok)?;
    if !values.is_empty() {
        check_defined(family, &values)?;
    }
    solve_alone(family, values, context).map(|solutions| Solutions { paths: context.paths(), ..solutions })
}

/// One member, as a plain system.
pub(super) fn solve_alone(
    family: &Family,
    values: Vec<Constant>,
    context: &Context<'_>,
) -> Result<Solutions> {
    let options = context.options;
    let given = match options.stop {
        Some(Stop::Count(count)) => Some(count),
        _ => family.count.filter(|_| !options.torus),
    };
    let member = family.at(&values);
    // In the torus, an unknown that was eliminated would still have to be kept from zero.
    let mut findings = match Subject::prepared(member.clone(), !options.torus, context.random("squaring", 0))
    {
        Some(system) => {
            let starts = SparseStarts::default();
            let mut planner = Planner::new(&system, &[], Aim::Single, &starts, context);
            let mut findings = planner.solve_plain(options.torus, given)?;
            planner.finish(&mut findings);
            findings
        }
        None => none_isolated(if options.torus { Scope::Torus } else { Scope::System }, given),
    };
    // An empty list reads as no solution, and no path need have met the curves that there are.
    if findings.size().total == 0 && findings.evidence.exact.is_none() {
        let count = Question { family: &member, values: &[], torus: options.torus, seed: options.seed }
            .count(0, USUAL_COUNT, &context.deadline);
        findings.evidence.exact = count.filter(|&count| count == RootCount::Infinite);
    }
    let exceeded = given.filter(|&count| findings.size().distinct > count).map(count_exceeded);
    if let Some(notice) = exceeded.filter(|notice| !findings.notices.contains(notice)) {
        findings.notices.push(notice);
    }
    filter::list_without_model(findings, family, values, options)
}
