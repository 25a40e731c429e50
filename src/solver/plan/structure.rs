//! The ways that rest on a system's form: one unknown, permuted blocks, sums of squares, and constants that can be set free.

use super::exact_algebra::WORK_PER_TERM;
use super::rounds::{DONE, WORK_PER_NANOSECOND};
use super::{Planner, describe};
use crate::algebra::groebner::RootCount;
use crate::error::{Error, ErrorKind, Result};
use crate::family::polynomial::Parameters;
use crate::solver::evidence::approach::{Approach, Relation};
use crate::solver::evidence::findings::{Checked, Findings};
use crate::solver::judge::Listing;
use crate::solver::model::subject::{Subject, member};
use crate::solver::run::doubt::DoubtKind;
use crate::solver::run::evidence::{Basis, Bound, Evidence, Source};
use crate::solver::run::fate::Verdict;
use crate::solver::run::options::StartSystem;
use crate::solver::run::result::Solution;
use crate::solver::start::blend::Form;
use crate::solver::start::choice::step_cost;
use crate::solver::start::expansion::{Expanded, Expansion};
use crate::solver::start::freed_constants::Freed;
use crate::solver::start::isotropic::Isotropic;
use crate::solver::start::one_unknown::OneUnknown;
use crate::solver::start::orbits::Orbits;
use crate::words::counted;

/// The sweeps that one unknown usually takes, and the steps of all the paths that loops take for each root.
const USUAL_SWEEPS: u64 = 20;
const STEPS_FOR_A_ROOT: f64 = 400.0;
/// Constants are freed where this many paths are in doubt for each root that is missing, and the second number at least.
const SPARE_PATHS: (usize, usize) = (3, 40);

impl Planner<'_> {
    /// The list of a plain system, if it has a form that spares most paths and that fits the share.
    pub(super) fn by_structure(&self, system: &Subject, share: u64) -> Option<Result<Findings>> {
        let (context, torus) = (self.context, self.member.torus);
        if system.family.has_large_group() {
            let expanded = Expansion::of(system, torus, self.expansion_budget(), self.starts, context);
            let expansion =
                if let Ok(Expanded::Ready(expansion)) = &expanded { Some(expansion) } else { None };
            let in_units = |units| {
                Some((Orbits::of(Form::written(&system.squared, units), &system.family.permutations)?, units))
            };
            let Some((orbits, expansion)) = in_units(expansion).or_else(|| in_units(None)) else {
                let message = "at these values, the blocks of `symmetry permute` do not each have equations of their own";
                return Some(Err(Error::new(ErrorKind::Symmetry, message)));
            };
            let cost = orbits.paths as f64 * STEPS_FOR_A_ROOT * step_cost(system.family.variables.len(), 0);
            let paths = orbits.paths as usize;
            let outcome = |_: &_| counted(paths, "orbit");
            let solve = || {
                context.stage(
                    "a start system with the same permutations",
                    "one path stands for each orbit",
                    || orbits.solve(context),
                    outcome,
                )
            };
            return (cost <= share as f64).then(|| {
                Ok(self.carry(&solve()?, system, Relation::Blend { expansion, volume: None }, DONE))
            });
        }
        (context.options.chosen_start() == StartSystem::Auto && !self.keeps_strays).then_some(())?;
        let line = OneUnknown::of(Form::written(&system.squared, None))?;
        (USUAL_SWEEPS * line.sweep_cost() * WORK_PER_NANOSECOND <= share).then_some(())?;
        let list = || {
            let bound = Some(Bound { count: line.degree, source: Source::Bezout });
            let mut findings =
                Findings::none(Evidence { bound, ..Evidence::new(self.scope(), Basis::Counted) });
            findings.evidence.doubt(DoubtKind::NearSolutions, usize::from(system.squared.is_overdetermined));
            findings.admit(
                self.alone(system).proved(&line.guesses(&context.deadline)).into_iter().flatten().collect(),
            );
            findings
        };
        Some(Ok(context.stage("Aberth's method", "linear equations leave one unknown", list, describe)))
    }

    fn alone<'s>(&'s self, system: &'s Subject) -> Listing<'s> {
        Listing { subject: system, values: &[], ..self.member }
    }

    /// The list of a plain system, if isotropic coordinates leave at most this many paths, and those fit the share.
    pub(super) fn in_isotropic_coordinates(
        &self,
        system: &Subject,
        most: Option<usize>,
        share: u64,
    ) -> Option<Findings> {
        let (context, squared) = (self.context, &system.squared);
        let is_free = context.options.chosen_start() == StartSystem::Auto && context.known.is_none();
        (is_free
            && !self.keeps_strays
            && !self.member.torus
            && !self.state.is_changed
            && !squared.is_overdetermined
            && !system.family.has_large_group())
        .then_some(())?;
        let budget = self.expansion_budget();
        let change = Isotropic::of(
            &squared
                .graph
                .expand(&squared.equations, Parameters::Values(&[]), context.deadline.budget(budget))
                .ok()?,
        )?;
        let changed = Subject {
            length: system.length,
            ..Subject::new(change.system(&system.family), context.random("squaring", 0))?
        };
        let Ok(Expanded::Ready(expansion)) = Expansion::of(&changed, false, budget, self.starts, context)
        else {
            return None;
        };
        let mut planner = Planner::new(&changed, &[], self.aim, self.starts, context);
        (planner.state.is_changed, planner.member.is_generic) = (true, self.member.is_generic);
        let (choice, cost) = planner.chooser().choose(&changed, Some(&expansion), None, share)?;
        (cost <= share as f64 && choice.paths()? <= most.unwrap_or(usize::MAX)).then_some(())?;
        let list = || {
            let mut other = planner.solve_plain(false, None).ok()?;
            let (roots, singular) = (std::mem::take(&mut other.regular), std::mem::take(&mut other.singular));
            let guesses = Vec::from_iter(roots.iter().map(|root| change.back(root.root.center())));
            let mut findings = Findings {
                inherits_curves: other.inherits_curves,
                fates: other.fates,
                ..Findings::none(other.evidence)
            };
            let mut proved = Vec::new();
            for (old, new) in roots.into_iter().zip(self.alone(system).proved(&guesses)) {
                match new {
                    Some(new) => proved.push(Checked {
                        solution: Solution { label: old.solution.label, ..new.solution },
                        ..new
                    }),
                    None => findings.fates.overrule(old.solution.label, Verdict::Unproved),
                }
            }
            findings
                .admit(proved)
                .into_iter()
                .for_each(|repeat| findings.fates.overrule(repeat, Verdict::Lost));
            singular.iter().for_each(|root| findings.fates.overrule(root.solution.label, Verdict::Lost));
            Some(findings)
        };
        context.stage("isotropic coordinates", "sums of two squares become single terms", list, |list| {
            list.as_ref().map_or("none".into(), describe)
        })
    }

    /// Lists with one solution for each orbit cannot be merged, so the longer is kept.
    pub(super) fn use_structure(&mut self, findings: &mut Findings, share: u64) -> u64 {
        let system = member(&self.member.subject.family, self.member.values)
            .and_then(|member| Subject::new(member, self.context.random("squaring", 0)));
        let Some(system) = system.map(|system| Subject { length: self.member.length(), ..system }) else {
            return DONE;
        };
        let list = (!self.state.has_used_form).then(|| self.by_structure(&system, share)?.ok()).flatten();
        match list.or_else(|| self.in_isotropic_coordinates(&system, None, share)) {
            Some(other) if !system.family.has_large_group() => findings.merge(other),
            Some(other) if other.size().total >= findings.size().total => *findings = other,
            _ => {}
        }
        DONE
    }

    fn spare_paths(&self, findings: &Findings) -> usize {
        if findings.fates.verdicts.is_empty() { self.state.waiting_paths } else { findings.trails.len() }
    }

    pub(super) fn has_many_spare_paths(&self, findings: &Findings) -> bool {
        let missing =
            findings.evidence.exact_total().map_or(0, |total| total.saturating_sub(findings.size().total));
        missing > 0
            && !self.member.is_generic
            && self.spare_paths(findings) >= (SPARE_PATHS.0 * missing).max(SPARE_PATHS.1)
    }

    pub(super) fn free_constants(&mut self, findings: &mut Findings, share: u64) -> u64 {
        let (context, family) = (self.context, &self.member.subject.family);
        let cost = |roots: usize| {
            (roots as f64
                * STEPS_FOR_A_ROOT
                * step_cost(family.variables.len(), family.graph.cone(&family.equations).len()))
                as u64
        };
        let least = cost(findings.evidence.exact_total().unwrap_or_default());
        if share < least {
            return least;
        }
        let Some(freed) = member(family, self.member.values).and_then(|system| Freed::of(&system, context))
        else {
            return DONE;
        };
        let count = match freed.count(share / WORK_PER_TERM, context) {
            // With far more roots than the system has, it would leave as many paths in doubt.
            Some(RootCount::Finite { total, .. })
                if total <= findings.size().total + self.spare_paths(findings) / 2 =>
            {
                total
            }
            Some(_) => return DONE,
            None => return 2 * share,
        };
        if share < cost(count) {
            return cost(count);
        }
        if let Some(start) = freed.solve(count, context) {
            let approach = Approach::within(&start.model, &start.fibre, &freed.subject, context);
            let mut other = Approach { torus: self.member.torus, ..approach }
                .carry_to(&freed.values, &|work| self.count_with(work));
            other.solutions_mut().for_each(|solution| solution.component = None);
            other.evidence.scope = findings.evidence.scope;
            findings.merge(other);
        }
        DONE
    }
}
