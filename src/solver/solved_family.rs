//! A family as it was written, solved once for use at any number of parameter values.

use num_complex::Complex64;
use rayon::prelude::*;

use super::answer::Answerer;
use super::run::context::Context;
use super::run::options::SolveOptions;
use super::run::result::Solutions;
use super::solved_system::SolvedSystem;
use super::with_threads;
use crate::error::Result;
use crate::family::Family;
use crate::number::Constant;
use crate::parser::Value;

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
    pub(super) system: SolvedSystem,
    /// If the family was rewritten.
    answerer: Option<Answerer>,
}

impl SolvedFamily {
    /// Compiles `family` and solves a generic member by monodromy. Its `target` only helps to choose
    /// that member, if one of the usual size is ill-conditioned.
    ///
    /// A plain system gives [`ErrorKind::Options`](crate::ErrorKind::Options), unless [`SolveOptions::generic`] is set.
    pub fn new(family: &Family, options: &SolveOptions) -> Result<Self> {
        with_threads(options, || Self::in_context(family, &Context::alone(options)))?
    }

    /// The family that was solved. With [`SolveOptions::generic`] it is the sparse family, which has a
    /// parameter for each monomial.
    pub fn family(&self) -> &Family {
        self.answerer.as_ref().map_or_else(|| self.system.family(), |answerer| &answerer.model)
    }

    /// The number of regular solutions that were found for a generic member. For a family with roots or conjugates
    /// of its variables they are those of the polynomial system that it is rewritten to.
    pub fn degree(&self) -> usize {
        self.system.degree()
    }

    /// The solutions at these values, one for each parameter of [`SolvedFamily::family`].
    ///
    /// The filters, the timeout and the cancel token that the family was solved with apply to each call. The work is done in
    /// the caller's thread pool.
    pub fn solve_at(&self, parameters: &[Complex64]) -> Result<Solutions> {
        self.solve_member(&self.family().exact_values(parameters)?, &self.system.options)
    }

    /// The same at exact values. Of `run`, only the threads, the timeout and the cancel token count.
    pub fn solve_with(&self, values: &[Value], run: &SolveOptions) -> Result<Solutions> {
        self.family().check_value_count(values.len())?;
        with_threads(run, || {
            self.solve_member(&Vec::from_iter(values.iter().map(|value| value.0.clone())), run)
        })?
    }

    fn solve_member(&self, values: &[Constant], run: &SolveOptions) -> Result<Solutions> {
        let context = Context::alone(run);
        let solutions = self.solve_members(&context, &[values]).pop().expect("one result for each member")?;
        Ok(Solutions { paths: context.paths(), ..solutions })
    }

    pub(crate) fn in_context(family: &Family, context: &Context<'_>) -> Result<Self> {
        family.check_defect()?;
        let solved = Self::for_targets(family, family.target_values().ok().flatten().as_deref(), context)?;
        solved.system.start.as_ref().map_err(Clone::clone)?;
        Ok(solved)
    }

    /// As [`SolvedSystem::for_targets`].
    pub(super) fn for_targets(
        family: &Family,
        hint: Option<&[Constant]>,
        context: &Context<'_>,
    ) -> Result<Self> {
        let Some(answerer) = Answerer::new(family, context.options)? else {
            return Ok(Self { system: SolvedSystem::for_targets(family, hint, context)?, answerer: None });
        };
        let hint = hint.and_then(|values| family.system_values(values).ok());
        let system = SolvedSystem::for_targets(
            &family.open_system(),
            hint.as_deref(),
            &context.with_options(&answerer.system_options),
        )?;
        Ok(Self { system, answerer: Some(answerer) })
    }

    /// As [`SolvedSystem::solve_members`], for the points of a sweep.
    pub(super) fn solve_members(
        &self,
        context: &Context<'_>,
        members: &[&[Constant]],
    ) -> Vec<Result<Solutions>> {
        let (system, context) = (&self.system, &context.with_options(&self.system.options));
        let Some(answerer) = &self.answerer else {
            return system.solve_members(context, members, &|values| system.sweep_aim(values));
        };
        let derived: Vec<_> = members.par_iter().map(|values| answerer.model.system_values(values)).collect();
        let defined = Vec::from_iter(derived.iter().flatten().map(Vec::as_slice));
        let mut results =
            system.solve_members(context, &defined, &|values| system.sweep_aim(values)).into_iter();
        let result_of = |derived: &Result<Vec<Constant>>| {
            derived.as_ref().map_err(Clone::clone)?;
            results.next().expect("one result for each member")
        };
        let answer = |result: Result<Solutions>| {
            Ok(answerer.answer(system.family(), result?, false, &context.deadline)?.result)
        };
        Vec::from_iter(derived.iter().map(result_of)).into_par_iter().map(answer).collect()
    }
}

impl std::fmt::Debug for SolvedFamily {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("SolvedFamily").field("degree", &self.degree()).finish_non_exhaustive()
    }
}
