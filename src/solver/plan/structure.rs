//! The ways that rest on a system's form, and on constants that can be set free.

use super::Planner;
use super::rounds::{DONE, USUAL_WORK, Way};
use crate::algebra::groebner::RootCount;
use crate::solver::evidence::count::WORK_PER_TERM;
use crate::solver::evidence::findings::Findings;
use crate::solver::model::subject::{Subject, member};
use crate::solver::start::freed_constants::Freed;

/// Constants are freed where this many paths are in doubt for each root that is missing, and the second number at least.
const SPARE_PATHS: (usize, usize) = (3, 40);
/// An easier system may have an easier one in turn, up to this many.
const MOST_RECASTS: usize = 8;

impl Planner<'_> {
    /// The list of the member as a plain system with so many paths, if an easier system gives it.
    pub(super) fn recast(&self, system: &Subject, paths: (usize, bool), share: u64) -> Option<Findings> {
        let solve = |easier: &Subject, fan_out: u64, is_on_trial: bool| {
            let mut planner = Planner::new(easier, &[], self.aim, self.starts, self.context);
            planner.member.is_generic = self.member.is_generic;
            planner.state.recasts = self.state.recasts + 1;
            planner.state.is_on_trial = self.state.is_on_trial || is_on_trial;
            planner.state.fan_out = self.plain().fan_out.saturating_mul(fan_out.into());
            planner.solve_plain(self.member.torus, None).ok()
        };
        (self.state.recasts < MOST_RECASTS).then(|| self.plain().recast(system, paths, share, &solve))?
    }

    /// Lists with one solution for each orbit cannot be merged, so the longer is kept.
    pub(super) fn use_structure(&mut self, findings: &mut Findings, share: u64) {
        let Some(system) = self.member.as_plain().flatten() else { return };
        let list = (!self.state.has_used_form).then(|| self.plain().by_form(&system, share)?.ok()).flatten();
        let paths = findings.fates.verdicts.len().max(self.state.waiting_paths);
        match list.or_else(|| self.recast(&system, (paths, true), share)) {
            Some(other) if !system.family.has_large_group() => findings.merge(other),
            Some(other) if other.size().total >= findings.size().total => *findings = other,
            _ => {}
        }
    }

    fn spare_paths(&self, findings: &Findings) -> usize {
        if findings.fates.verdicts.is_empty() { self.state.waiting_paths } else { findings.trails.len() }
    }

    /// Whether the system may have more solutions with random constants.
    pub(super) fn is_behind(&self, findings: &Findings) -> bool {
        self.generic.get().into_iter().flatten().any(|it| it.size.total > findings.size().total)
    }

    /// Whether it has, and long numbers have shown that double-doubles miss roots here. No weak witness is then believed.
    pub(super) fn is_likely_short(&self, findings: &Findings) -> bool {
        self.state.has_hidden_roots
            && self.generic.get().into_iter().flatten().any(|it| it.is_ahead_of(findings))
    }

    /// Only as many of its paths are left over as the system lacks solutions, so each can have many digits.
    pub(super) fn start_from_generic(&mut self, findings: &mut Findings) {
        let system = self.member.as_plain().flatten();
        let Some(generic) = system.and_then(|system| self.plain().generic(&system)) else { return };
        generic.check(findings);
        let Some(left_over) = generic.left_over(findings, self.member) else { return };
        let is_shorter = generic.can_lead_to(findings) && 2 * left_over <= findings.trails.len();
        let is_counted = findings.evidence.exact_total().is_some();
        findings.fates.is_checked &= is_counted || is_shorter && generic.is_whole();
        let Some(start) = (is_shorter || is_counted).then(|| generic.start(self.member)).flatten() else {
            return;
        };
        let mut other = self.plain().carry_back(&start, &generic.freed, findings.evidence.scope);
        if is_counted || generic.is_whole() {
            self.state.needs[Way::FreedConstants as usize] = DONE;
            return findings.merge(other);
        }
        // It may lack the very roots that the list does, so the list keeps its own paths.
        while self.follow_loose_paths(&mut other, USUAL_WORK) == 0 && self.lacks_conjugates(&other) {
            self.add_conjugates(&mut other);
        }
        findings.add_roots_of(other);
    }

    pub(super) fn has_many_spare_paths(&self, findings: &Findings) -> bool {
        let missing = findings.evidence.exact_total().unwrap_or(0).saturating_sub(findings.size().total);
        missing > 0
            && !self.member.is_generic
            && self.spare_paths(findings) >= (SPARE_PATHS.0 * missing).max(SPARE_PATHS.1)
    }

    pub(super) fn free_constants(&mut self, findings: &mut Findings, share: u64) -> u64 {
        let (context, family) = (self.context, &self.member.subject.family);
        let cost = |roots: usize| (roots as f64 * Freed::work_for_a_root(family)) as u64;
        let least = cost(findings.evidence.exact_total().unwrap_or_default());
        if share < least {
            return least;
        }
        let Some(freed) =
            member(family, self.member.values).and_then(|system| Freed::of(&system, true, context))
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
        // Loops that cannot meet their count go on for far longer than the estimate.
        let Some(start) = freed.solve(count, 4 * share, context) else { return 2 * share };
        findings.merge(self.plain().carry_back(&start, &freed, findings.evidence.scope));
        DONE
    }
}
