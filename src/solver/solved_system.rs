//! A polynomial family that is solved once, and then used at any number of parameter values.

use std::sync::OnceLock;

use dashu_base::BitTest;
use dashu_ratio::RBig;
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::evidence::approach::{Approach, Counts};
use super::evidence::count::USUAL_COUNT;
use super::evidence::filter;
use super::evidence::findings::Findings;
use super::evidence::findings::describe;
use super::model::limits::{check_defined, check_limits};
use super::model::range::is_in_range;
use super::model::subject::{Subject, not_finite};
use super::plan::{Aim, Planner};
use super::run::context::Context;
use super::run::options::{SolveOptions, StartSystem};
use super::run::result::Solutions;
use super::solve::solve_alone;
use super::start::Start;
use super::start::family::{STAGE, wants_all_components};
use super::start::sparse::{SparseFamily, SparseStarts, Way, stage_name, volume};
use super::survey;
use crate::algebra::exact_count::Question;
use crate::error::{Error, ErrorKind, Result};
use crate::family::Family;
use crate::number::Constant;

/// An exact count that fits this budget, a few tenths of a millisecond, is made at every point of a sweep of an
/// overdetermined family. With more, such sweeps would be several times slower.
const COUNT_AT_EVERY_POINT: u64 = 100_000;

/// Whether these are real fractions of about ten significant digits or more, which all differ.
fn seem_measured(values: &[Constant]) -> bool {
    const LEAST_BITS: usize = 32;
    let is_long = |value: &RBig| value.numerator().bit_len().min(value.denominator().bit_len()) >= LEAST_BITS;
    let mut seen = FxHashSet::default();
    values.iter().all(|value| value.as_real_rational().is_some_and(is_long) && seen.insert(value))
}

/// A compiled polynomial family with the solutions of a generic member.
pub(crate) struct SolvedSystem {
    pub(super) subject: Subject,
    /// Or why a generic member gives none. Then each member is solved on its own, and no user holds the value.
    pub(super) start: Result<Start>,
    pub(super) options: SolveOptions,
    /// The name of the start in saved files, and the family as it was written if the subject's is another.
    pub(super) stage: (String, Option<Family>),
    starts: SparseStarts,
    /// Whether any points of a sweep get an exact count, and whether those that seem measured do too.
    counts_points: OnceLock<[bool; 2]>,
}

impl SolvedSystem {
    /// With `generic` it is the sparse family.
    pub fn family(&self) -> &Family {
        self.stage.1.as_ref().filter(|_| !self.options.generic).unwrap_or(&self.subject.family)
    }

    pub fn degree(&self) -> usize {
        self.start.as_ref().map_or(0, |start| start.fibre.points.len())
    }

    pub(crate) fn in_context(family: &Family, context: &Context<'_>) -> Result<Self> {
        let solved = Self::for_targets(family, family.target_values().ok().flatten().as_deref(), context)?;
        solved.start.as_ref().map_err(Clone::clone)?;
        Ok(solved)
    }

    /// A special member may have isolated solutions though a generic one has none, so that is no error here.
    /// `hint` is a member like those that will be asked for.
    pub(crate) fn for_targets(
        family: &Family,
        hint: Option<&[Constant]>,
        context: &Context<'_>,
    ) -> Result<Self> {
        Self::surveyed(family, hint, None, context)
    }

    /// For one member alone, which is solved on its own if that is quicker than to learn all about a generic one.
    pub(super) fn with_target(
        family: &Family,
        values: &[Constant],
        context: &Context<'_>,
    ) -> Result<(Self, Solutions)> {
        let mut answer = None;
        let solved = Self::surveyed(
            family,
            Some(values),
            Some(&mut answer).filter(|_| !context.keeps_stages()),
            context,
        )?;
        let solutions = match answer {
            Some(findings) => solved.list(findings, values.to_vec())?,
            None => solved.solve_member(context, values, Aim::Single)?,
        };
        Ok((solved, solutions))
    }

    fn surveyed(
        family: &Family,
        hint: Option<&[Constant]>,
        answer: Option<&mut Option<Findings>>,
        context: &Context<'_>,
    ) -> Result<Self> {
        check_limits(family)?;
        let (options, starts) = (context.options.clone(), SparseStarts::default());
        let subject_of = |family: Family| {
            Subject::prepared(family, !options.generic, context.random("squaring", 0))
                .ok_or_else(|| not_finite(TOO_FEW_EQUATIONS))
        };
        let (subject, start, stage) = if options.generic {
            let (sparse, name) = sparse_family(family, context)?;
            (
                subject_of(sparse.family.clone())?,
                Ok(generic_start(sparse, &starts, context)?),
                (name, Some(family.clone())),
            )
        } else if family.parameters.is_empty() {
            return Err(Error::new(
                ErrorKind::Options,
                "this is one system and not a family: it has no parameters",
            ));
        } else {
            let subject = subject_of(family.clone())?;
            let start = match survey::start(&subject, (hint, answer), &starts, context) {
                Err(error)
                    if error.kind() != ErrorKind::NotFinite || !wants_all_components(family, &options) =>
                {
                    return Err(error);
                }
                start => start,
            };
            let written = subject.lift.is_some().then(|| family.clone());
            (subject, start, (STAGE.to_owned(), written))
        };
        Ok(Self { subject, start, options, stage, starts, counts_points: OnceLock::new() })
    }

    fn approach<'a>(&'a self, Start { model, fibre }: &'a Start, context: &'a Context<'a>) -> Approach<'a> {
        Approach::within(model, fibre, &self.subject, context)
    }

    pub(super) fn sweep_aim(&self, values: &[Constant]) -> Aim {
        let budget = if self.options.thorough { USUAL_COUNT } else { COUNT_AT_EVERY_POINT };
        let fits = |share: u64| {
            let Ok(start) = &self.start else { return false };
            let values = self.family().exact_values(&start.fibre.parameters).unwrap_or_default();
            let question = Question {
                family: &self.subject.family,
                values: &values,
                torus: false,
                seed: self.options.seed,
            };
            self.subject.squared.is_overdetermined && question.count(0, share, &Default::default()).is_some()
        };
        let [at_some, at_all] = *self.counts_points.get_or_init(|| {
            // Other points may take more than the generic member.
            let at_some = fits(budget / 2);
            // Measured data may be made to satisfy surplus equations, but hardly to meet a small part of a fixed variety.
            let is_unlikely = self.subject.squared.has_fixed_surplus() && !self.options.thorough;
            [at_some, at_some && (!is_unlikely || fits(budget / 4))]
        });
        let is_wanted = at_all || at_some && !seem_measured(values);
        Aim::Sweep { count: if is_wanted { budget } else { 0 } }
    }

    /// The solutions of the start's own member.
    pub(super) fn generic_solutions(&self, context: &Context<'_>) -> Result<Solutions> {
        let start = self.start.as_ref().map_err(Clone::clone)?;
        let values = self.family().exact_values(&start.fibre.parameters)?;
        let check = || self.approach(start, context).stay(&values);
        let mut findings = context.stage("Krawczyk's test", "every list is checked", check, describe);
        let mut planner = Planner::new(&self.subject, &values, Aim::Single, &self.starts, context);
        // The sparse family is solved to see what loops find in it.
        if !self.options.generic {
            planner.settle(&mut findings);
        }
        planner.finish(&mut findings);
        self.list(findings, values)
    }

    pub(super) fn solve_member(
        &self,
        context: &Context<'_>,
        values: &[Constant],
        aim: Aim,
    ) -> Result<Solutions> {
        self.solve_members(context, &[values], &|_| aim).pop().expect("one result for each member")
    }

    /// The solutions of each member, with the lanes and threads filled across them all. A member's result does
    /// not depend on the others, and its `paths` are left at zero.
    pub(super) fn solve_members<'a>(
        &'a self,
        context: &'a Context<'a>,
        members: &[&'a [Constant]],
        aim: &dyn Fn(&[Constant]) -> Aim,
    ) -> Vec<Result<Solutions>> {
        let planners: Vec<_> = members
            .iter()
            .map(|values| Planner::new(&self.subject, values, aim(values), &self.starts, context))
            .collect();
        let lists = match &self.start {
            Ok(start) => {
                let outcome = |lists: &Vec<Findings>| match &lists[..] {
                    [only] => describe(only),
                    _ => format!(
                        "{} points, {} in doubt",
                        lists.len(),
                        lists.iter().filter(|list| !list.doubts().is_empty()).count()
                    ),
                };
                let is_single = matches!(&planners[..], [only] if only.aim == Aim::Single);
                let counter = |work| planners[0].count_with(work);
                let paths = || {
                    self.approach(start, context).carry(members, is_single.then_some(Counts::exact(&counter)))
                };
                context.stage(
                    "paths from the generic member",
                    "they lead to the solutions of any other",
                    paths,
                    outcome,
                )
            }
            Err(_) => planners.iter().map(|planner| planner.plain().unsearched()).collect(),
        };
        let is_whole_wanted = wants_all_components(self.family(), &self.options) && !self.options.generic;
        let is_scaled = self.subject.lift.is_some() && !self.family().is_in_range();
        let needs_scaling =
            |values: &[Constant]| is_whole_wanted && is_scaled || !values.iter().all(is_in_range);
        let begin = |((mut findings, mut planner), &values): ((Findings, Planner<'a>), _)| {
            planner.count.hold(&mut findings);
            if findings.size().distinct == 0 {
                check_defined(self.family(), values)?;
            }
            if !needs_scaling(values) {
                planner.settle_in_place(&mut findings);
            }
            Ok((planner, findings))
        };
        let begun: Vec<Result<_>> = lists.into_par_iter().zip(planners).zip(members).map(begin).collect();
        let finish = |(begun, values): (Result<(Planner<'_>, Findings)>, &&[Constant])| {
            let (mut planner, mut findings) = begun?;
            if needs_scaling(values) {
                return solve_alone(self.family(), values.to_vec(), context);
            }
            planner.settle(&mut findings);
            planner.finish(&mut findings);
            self.list(findings, values.to_vec())
        };
        begun.into_iter().zip(members).map(finish).collect()
    }

    fn list(&self, mut findings: Findings, values: Vec<Constant>) -> Result<Solutions> {
        let Ok(start) = &self.start else {
            findings.notices.push("a generic member of this family has no finite set of solutions, so the target was solved on its own".into());
            return filter::list_without_model(findings, self.family(), values, &self.options);
        };
        if start.fibre.evidence.is_only_component {
            findings.solutions_mut().for_each(|solution| solution.component = Some(1));
        }
        Ok(filter::list(findings, self.family(), values, &self.options, start.model.action.as_ref()))
    }
}

const TOO_FEW_EQUATIONS: &str = "it has fewer independent equations than variables";

/// A generic member of the sparse family, by the start system that the user chose.
fn generic_start(sparse: SparseFamily, starts: &SparseStarts, context: &Context<'_>) -> Result<Start> {
    let way = match context.options.chosen_start() {
        StartSystem::Polyhedral => Way::Cells(u64::MAX),
        StartSystem::TotalDegree | StartSystem::Multihomogeneous => {
            let parameters = sparse.model.space.generic_point(&mut context.random("base", 0));
            let member = Subject::new(
                sparse.family.at(&sparse.family.exact_values(&parameters)?),
                context.random("squaring", 0),
            );
            let solve = |member: Subject| {
                Planner::new(&member, &[], Aim::Single, starts, context).solve_plain(true, None)
            };
            let found = member.map(solve).transpose()?;
            Way::Known(
                parameters,
                found.iter().flat_map(Findings::regular_points).map(<[_]>::to_vec).collect(),
            )
        }
        _ => return sparse.solve(context, None, Way::Loops),
    };
    let volume = volume(&sparse.supports, u64::MAX, context)?;
    sparse.solve(context, volume, way)
}

/// With the name of its stage.
fn sparse_family(family: &Family, context: &Context<'_>) -> Result<(SparseFamily, String)> {
    let supports = family.supports_for("the sparse family", &context.deadline)?;
    match supports.len().cmp(&family.variables.len()) {
        std::cmp::Ordering::Less => Err(not_finite(TOO_FEW_EQUATIONS)),
        std::cmp::Ordering::Greater => {
            Err(not_finite("with random coefficients, more equations than variables have no common solution"))
        }
        std::cmp::Ordering::Equal => {
            let name = stage_name(&supports);
            Ok((SparseFamily::new(&family.variables, supports, context)?, name))
        }
    }
}
