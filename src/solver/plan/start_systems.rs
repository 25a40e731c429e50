//! A member solved as a plain system, from a start system.

use super::Planner;
use super::rounds::{DEAR_WORK, DONE, USUAL_WORK, Way};
use crate::algebra::groebner::RootCount;
use crate::error::{ErrorKind, Result};
use crate::solver::evidence::approach::Relation;
use crate::solver::evidence::findings::Findings;
use crate::solver::model::subject::Subject;
use crate::solver::plain::none_isolated;
use crate::solver::run::evidence::{Basis, Bound, Evidence, Source};
use crate::solver::run::options::StartSystem;
use crate::solver::run::result::Scope;
use crate::solver::start::blend::{Form, Regenerated};
use crate::solver::start::choice::{Choice, Chooser};
use crate::solver::start::circle::circles;
use crate::solver::start::expansion::{EXPANSION_BUDGET, Expanded, Expansion};
use crate::solver::start::sparse::{self, WORK_PER_VOLUME_UNIT};

/// The tracker's work that a product of two exact terms is charged. It keeps an expansion that leads nowhere
/// to a small share of the allowance.
const WORK_PER_TERM: u64 = 40_000;

/// An expansion gets at least this allowance, since every other look at the whole system needs it.
const LEAST_FOR_EXPANDING: u64 = 3_000_000_000;

/// What the first start's paths may take in double-double, once a count says that the list is short: some tenths of a second.
const PATIENCE: u64 = 1_000_000_000;

/// A start system that costs more than the first, some hundredths of a second, waits for a count that gets one part in
/// the second of that. It then waits for other ways too, if it has so many paths for each root.
const COUNT_FIRST: (f64, f64) = (1e8, 30.0);
const PATHS_PER_ROOT: usize = 8;
/// Where it costs more than this, an easier system is looked for.
const WORTH_A_CHANGE: f64 = 3e7;

/// The number of paths of a start, and the work that makes it.
pub(crate) type Offer<'a> = (usize, &'a dyn Fn() -> Option<Regenerated>);

pub(super) struct Alone {
    /// `None` if it has fewer independent equations than variables, or exact powers of its values would be huge.
    system: Option<Subject>,
    expanded: Expanded,
    /// What the expansion was allowed.
    budget: u64,
}

impl Planner<'_> {
    /// Every isolated solution of a subject with no parameters, by the user's strategy and stopping rule.
    pub fn solve_plain(&mut self, torus: bool, given: Option<usize>) -> Result<Findings> {
        self.solve_plain_or(torus, given, None)
    }

    /// The same, but from a start that the caller offers if that has the fewest paths.
    pub fn solve_plain_or(
        &mut self,
        torus: bool,
        given: Option<usize>,
        offer: Option<Offer<'_>>,
    ) -> Result<Findings> {
        let (system, context) = (self.member.subject, self.context);
        self.member.torus = torus;
        self.state.has_used_form = true;
        if let Some(mut findings) = self.plain().by_form(system, DONE).transpose()? {
            findings.evidence.given = given;
            self.settle(&mut findings);
            return Ok(findings);
        }
        let expansion =
            match Expansion::of(system, torus, self.plain().expansion_budget(), self.starts, context) {
                Ok(Expanded::NoneIsolated) => return Ok(none_isolated(self.plain().scope(), given)),
                Ok(Expanded::Ready(expansion)) => Some(expansion),
                Ok(Expanded::TooLarge) => None,
                // It is only the binomial coefficients that doubles cannot hold.
                Err(error)
                    if error.kind() == ErrorKind::Limit
                        && circles(&Form::written(&system.squared, None)).iter().any(Option::is_some) =>
                {
                    None
                }
                Err(error) => return Err(error),
            };
        let (choice, cost) = match (context.options.chosen_start(), &expansion) {
            _ if context.is_cancelled() => None,
            // The user's stopping rule says whether the mixed volume is wanted.
            (StartSystem::Monodromy, _) => expansion
                .as_ref()
                .map(|_| (Choice::Sparse { volume: None, way: sparse::Way::Loops, written: None }, 0.0)),
            _ => self.chooser().choose(system, expansion.as_ref(), None, u64::MAX),
        }
        .unzip();
        let offered =
            offer.filter(|(paths, _)| choice.as_ref().is_none_or(|choice| choice.is_dearer_than(*paths)));
        if let Some(regenerated) = offered.and_then(|(_, regenerate)| regenerate()) {
            let start = regenerated.blend(expansion.as_ref(), context)?;
            let relation = Relation::Blend { expansion: expansion.as_ref(), volume: None };
            let mut findings = self.plain().carry(&start, system, relation, DONE);
            self.settle(&mut findings);
            return Ok(findings);
        }
        let is_dear = choice.as_ref().filter(|_| cost > Some(WORTH_A_CHANGE));
        let changed = is_dear
            .and_then(|choice| self.recast(system, (choice.paths().unwrap_or(usize::MAX), false), DONE));
        let mut findings = match choice {
            _ if let Some(findings) = changed => {
                self.state.needs[Way::Structure as usize] =
                    if findings.is_failed_trial { USUAL_WORK } else { DONE };
                findings
            }
            Some(choice) if self.has_spare_paths(&choice, cost.unwrap_or_default()) => {
                self.state.waiting_paths = choice.paths().unwrap_or(usize::MAX);
                let mut findings = Findings::none(Evidence::new(self.plain().scope(), Basis::Counted));
                self.count.hold(&mut findings);
                findings
            }
            Some(ref choice)
                if cost > Some(DEAR_WORK as f64)
                    && let Some(findings) = self.plain().by_loops(choice) =>
            {
                findings
            }
            Some(choice) => {
                let dear_paths = choice.paths().filter(|_| cost > Some(COUNT_FIRST.0));
                self.plain().check_later_room(system, dear_paths.unwrap_or(0) as u128)?;
                self.state.avoids_products = matches!(choice, Choice::Product { .. });
                self.state.needs[Way::OtherStart as usize] =
                    if self.state.avoids_products { 0 } else { DONE };
                self.plain().solve_by(choice, system, expansion.as_ref(), PATIENCE)?
            }
            None => {
                self.state.needs[Way::OtherStart as usize] = DONE;
                self.plain().solve_unexpanded()?
            }
        };
        findings.evidence.given = given;
        if let work @ 1.. = findings.unfinished_work {
            (self.state.needs[Way::OtherStart as usize], self.state.avoids_products) = (work, false);
        }
        self.settle(&mut findings);
        Ok(findings)
    }

    pub(super) fn chooser(&self) -> Chooser<'_> {
        Chooser { starts: self.starts, context: self.context, avoids_products: self.state.avoids_products }
    }

    /// Whether a count, for a small share of what a start system would cost, shows that few of its paths lead to roots.
    fn has_spare_paths(&self, choice: &Choice, cost: f64) -> bool {
        let is_free = self.plain().is_free();
        let work = (cost / COUNT_FIRST.1).min(USUAL_WORK as f64) as u64;
        let count = (is_free && cost > COUNT_FIRST.0).then(|| self.count_with(work)).flatten();
        matches!(count, Some(RootCount::Finite { total, .. }) if choice.paths().is_none_or(|paths| paths / PATHS_PER_ROOT > total))
    }

    /// Makes the member a plain system and expands it, unless that was done or tried with as much.
    fn prepare(&mut self, allowance: u64) {
        let budget = (allowance.max(LEAST_FOR_EXPANDING) / WORK_PER_TERM).min(EXPANSION_BUDGET);
        let is_open = |alone: &Alone| matches!(alone.expanded, Expanded::TooLarge) && alone.budget < budget;
        if self.state.alone.as_ref().is_some_and(|alone| !is_open(alone)) {
            return;
        }
        let system = self.member.as_plain();
        let expanded = match &system {
            Some(Some(system)) => Expansion::of(system, self.member.torus, budget, self.starts, self.context)
                .unwrap_or(Expanded::TooLarge),
            Some(None) => Expanded::NoneIsolated,
            None => Expanded::TooLarge,
        };
        self.state.alone = Some(Alone { system: system.flatten(), expanded, budget });
    }

    /// If as many solutions are known as the mixed volume allows, there are no others.
    pub(super) fn meet_mixed_volume(&mut self, findings: &mut Findings, share: u64) -> u64 {
        self.prepare(share);
        let Some(Alone { expanded: Expanded::Ready(expansion), .. }) = &self.state.alone else { return DONE };
        let (known, budget) = (Some(findings.regular.len()), share / WORK_PER_VOLUME_UNIT);
        let volume = self.chooser().useful_volume(expansion, known, budget, share);
        if let Some(count @ 1..) = volume.filter(|_| volume == known) {
            let (bound, given) =
                (Some(Bound { count, source: Source::MixedVolume }), findings.evidence.given);
            findings.evidence = Evidence { bound, given, ..Evidence::new(Scope::System, Basis::Counted) };
        }
        DONE
    }

    /// Does so if that is thought to fit the share, and else gives the share that it needs.
    pub(super) fn solve_directly(&mut self, findings: &mut Findings, share: u64) -> u64 {
        self.prepare(share);
        let direct = match &self.state.alone {
            Some(Alone { expanded: Expanded::NoneIsolated, .. }) => {
                Ok(none_isolated(self.plain().scope(), None))
            }
            Some(Alone { system: Some(system), expanded, .. }) => {
                let finite = findings.evidence.exact_total().unwrap_or(findings.regular.len());
                let expansion =
                    if let Expanded::Ready(expansion) = expanded { Some(expansion) } else { None };
                match self.chooser().choose(system, expansion, Some(finite), share) {
                    Some((choice, cost)) if cost <= share as f64 || share > DONE / 4 => {
                        self.plain().solve_by(choice, system, expansion, 2 * share.min(DONE / 4))
                    }
                    // With a larger share, a better start system may be found.
                    Some((_, cost)) => return (cost as u64).min(4 * share),
                    None => return share.saturating_mul(4),
                }
            }
            _ => return DONE,
        };
        match direct {
            Ok(direct) => {
                let unfinished = direct.unfinished_work;
                findings.merge(direct);
                if unfinished > 0 { unfinished.max(2 * share) } else { DONE }
            }
            Err(error) => {
                self.refusal = Some(error).filter(|error| error.kind() == ErrorKind::SavedFile);
                DONE
            }
        }
    }
}
