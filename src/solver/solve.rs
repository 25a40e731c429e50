//! The whole job: from a family and its target, if it has one, to a list of solutions.

use super::coverage::{allowance, member};
use super::evidence::filter;
use super::evidence::findings::Findings;
use super::members::Purpose;
use super::model::limits::{check_defined, check_limits, check_range};
use super::model::residual::Checks;
use super::model::symmetry::Action;
use super::monodromy::search::count_exceeded;
use super::plain::{self, Attempt};
use super::run::context::{Context, Silent};
use super::run::options::{Components, SolveOptions, Stop};
use super::run::result::{Completeness, Solutions, Status};
use super::run::stage::Memory;
use super::solved_family::SolvedFamily;
use super::{unexpanded, with_threads};
use crate::error::{ErrorKind, Result};
use crate::family::{Exact, Family};
use crate::runtime::widen;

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
        with_threads(options, || solve(self, &Context::new(options, &Silent, Memory::new())))?
            .map(|(solutions, _)| solutions)
    }
}

/// Also gives the family that was solved in place of `family`, which with `generic` is its sparse family.
pub(crate) fn solve(family: &Family, context: &Context<'_>) -> Result<(Solutions, Option<Family>)> {
    let options = context.options;
    let (solutions, solved_instead) = if options.generic {
        let solved = SolvedFamily::in_context(family, context)?;
        (solved.generic_solutions(context)?, Some(solved.family))
    } else if family.graph.degrees_in_parameters(&family.equations).iter().all(|degree| degree.is_constant())
    {
        (solve_plain(family, context)?, None)
    } else {
        (solve_family(family, context)?, None)
    };
    let mut solutions = Solutions { paths: context.paths(), ..solutions };
    if let (Status::Incomplete, Some(cause)) = (solutions.completeness.status, context.interruption()) {
        solutions.completeness.detail = cause.to_owned();
    }
    Ok((solutions, solved_instead))
}

fn solve_family(family: &Family, context: &Context<'_>) -> Result<Solutions> {
    let Some(values) = family.target_values()? else {
        return SolvedFamily::in_context(family, context)?.generic_solutions(context);
    };
    check_defined(family, &values)?;
    check_range(family, &values)?;
    match SolvedFamily::in_context(family, context) {
        Ok(solved) => {
            context.allow_grace();
            solved.solve_member(context, values, Purpose::Alone)
        }
        // A special member may have isolated solutions though a generic one has none.
        Err(error)
            if error.kind() == ErrorKind::NotFinite && context.options.components == Components::All =>
        {
            let system = member(family, &values).ok_or_else(|| error.clone())?;
            match plain::solve(&system, context, context.options.torus, allowance(context, 0))? {
                Attempt::Solved(mut findings)
                    if !findings.solutions.is_empty() || findings.is_confirmed() =>
                {
                    findings.notices.push("a generic member of this family has no finite set of solutions, so the target was solved on its own".into());
                    list(family, findings, values, context)
                }
                _ => Err(error),
            }
        }
        Err(error) => Err(error),
    }
}

fn solve_plain(family: &Family, context: &Context<'_>) -> Result<Solutions> {
    check_limits(family)?;
    let arbitrary = || {
        let values = context.random("base", 0).generic_vector(family.parameters.len());
        family.exact_values(&values)
    };
    let values = family.target_values()?.map_or_else(arbitrary, Ok)?;
    let system = family.at(&values);
    let mut findings = match plain::solve(&system, context, context.options.torus, None)? {
        Attempt::Solved(findings) => findings,
        Attempt::BoundMet | Attempt::TooCostly => unexpanded::solve(&system, context)?,
    };
    let found = findings.total();
    let given = match context.options.stop {
        Some(Stop::Count(count)) => Some(count),
        _ => family.count.filter(|_| !context.options.torus),
    };
    match given {
        Some(count)
            if findings.solutions.len() > count && !findings.notices.contains(&count_exceeded(count)) =>
        {
            findings.notices.push(count_exceeded(count));
        }
        Some(count) if found < count => {
            findings.completeness = Completeness::new(
                Status::Incomplete,
                format!("found {found}, short of the given count, {count}"),
            );
        }
        _ => {}
    }
    list(family, findings, values, context)
}

/// For findings that came without a model of `family`, whose symmetries are therefore still unchecked.
fn list(family: &Family, findings: Findings, values: Vec<Exact>, context: &Context<'_>) -> Result<Solutions> {
    let size = |j: usize| findings.solutions.iter().map(|solution| solution.x[j].norm()).fold(0.0, f64::max);
    let action =
        Action::new(family, (0..family.variables.len()).map(|j| 1e-6 * size(j).clamp(1e-30, 1.0)).collect());
    if let Some(action) = &action {
        let (checks, parameters) =
            (Checks::new(family), values.iter().map(Exact::to_complex).collect::<Vec<_>>());
        findings
            .solutions
            .iter()
            .take(100)
            .try_for_each(|solution| action.verify(&widen(&solution.x), &widen(&parameters), &checks))?;
    }
    Ok(filter::list(findings, values, context.options, action.as_ref(), context.paths()))
}
