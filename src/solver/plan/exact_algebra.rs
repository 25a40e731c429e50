//! The ways that work on the equations and follow no path: the exact count, elimination, and the surplus equations.

use rayon::prelude::*;

use super::Planner;
use super::rounds::DONE;
use crate::algebra::exact_count::MOST_FOR_EXPANDING;
use crate::algebra::groebner::{Ideal, Progress, RootCount};
use crate::certify::{Eliminated, Failure};
use crate::number::{Constant, Lack, SHORTEST, digits_of};
use crate::solver::evidence::findings::{Checked, Findings};
use crate::solver::run::context::lock;
use crate::solver::run::fate::Verdict;
use crate::solver::run::result::Scope;

/// The tracker's work that takes as long as one operation on terms modulo the prime.
pub(super) const WORK_PER_TERM: u64 = 10;
/// Budgets for a count outside the rounds, in those operations: some hundredths of a second, and some seconds.
pub(crate) const USUAL_COUNT: u64 = 10_000_000;
pub(crate) const DEAR_COUNT: u64 = 2_000_000_000;
/// Distinct roots are counted in any system with this few, where it costs nothing, and else only if the list has
/// a singular one.
const DISTINCT_UP_TO: usize = 64;
/// Elimination takes at least this much work, times the square of the number of roots.
const ELIMINATION_PER_SQUARE: u64 = 80_000;
/// Surplus equations are tested with at least these bits, if that takes no more than so many operations.
const SHARPENING: (usize, u64) = (1024, 3_000_000);

/// An exact count that is under way.
#[derive(Default)]
pub(super) struct Counting {
    ideal: Option<Ideal>,
    progress: Progress,
    result: Option<RootCount>,
}

impl Planner<'_> {
    /// Gives the count this much more work, unless it has its result.
    pub fn count_with(&self, work: u64) -> Option<RootCount> {
        let known = lock(&self.state.counting).result;
        known.or_else(|| {
            (!self.member.subject.family.has_large_group()).then(|| self.count_on(work, DISTINCT_UP_TO))?
        })
    }

    fn count_on(&self, work: u64, distinct_up_to: usize) -> Option<RootCount> {
        let (Counting { ideal, progress, result }, deadline) =
            (&mut *lock(&self.state.counting), &self.context.deadline);
        let budget = work / WORK_PER_TERM;
        *ideal = ideal.take().or_else(|| self.member.question().ideal(budget, deadline));
        *result = ideal.as_ref()?.count(distinct_up_to, progress, &mut deadline.budget(budget)).or(*result);
        *result
    }

    pub(super) fn is_worth_counting(&self, findings: &Findings) -> bool {
        let lacks_distinct =
            matches!(findings.evidence.exact, Some(RootCount::Finite { distinct: None, .. }));
        Ideal::fits(self.member.subject.family.variables.len())
            && (findings.evidence.exact.is_none() || lacks_distinct && !findings.singular.is_empty())
    }

    /// Says whether there is no more to count.
    pub(super) fn count(&self, findings: &mut Findings, work: u64) -> bool {
        let is_enough = |count: &RootCount| {
            findings.singular.is_empty() || !matches!(count, RootCount::Finite { distinct: None, .. })
        };
        let known = lock(&self.state.counting).result.filter(is_enough);
        let distinct_up_to = if findings.singular.is_empty() { DISTINCT_UP_TO } else { usize::MAX };
        let Some(count) = known.or_else(|| self.count_on(work, distinct_up_to)) else {
            return work / WORK_PER_TERM >= MOST_FOR_EXPANDING && lock(&self.state.counting).ideal.is_none();
        };
        self.hold_against_count(findings);
        findings.evidence.exact.is_none() || !matches!(count, RootCount::Finite { distinct: None, .. })
    }

    pub fn hold_against_count(&self, findings: &mut Findings) {
        let (Some(count), total) = (lock(&self.state.counting).result, findings.size().total) else { return };
        match (count, &mut findings.evidence) {
            // The rest may lie on other components.
            (RootCount::Finite { total: all, .. }, evidence) if evidence.is_for_a_part() && all > total => {
                return;
            }
            (RootCount::Finite { .. }, evidence) if evidence.scope == Scope::ComponentsReached => {
                evidence.scope = Scope::System
            }
            _ => {}
        }
        findings.hold_against(count);
    }

    /// Where the roots could be counted, the same algebra in long numbers gives them, with their multiplicities.
    pub(super) fn eliminate(&mut self, findings: &mut Findings, work: u64) -> u64 {
        let total = findings.evidence.exact_total().unwrap_or_default();
        let least = (total as u64).saturating_pow(2).saturating_mul(ELIMINATION_PER_SQUARE).min(DONE - 1);
        if work < least {
            return least;
        }
        let (member, budget) = (self.member, &mut self.context.deadline.budget(work / WORK_PER_TERM));
        let (locator, sizes) = (&member.locator(), member.sizes(findings));
        let eliminated = lock(&self.state.counting)
            .ideal
            .as_ref()
            .map(|ideal| locator.eliminate(ideal, &sizes, 0, budget));
        let roots = match eliminated.unwrap_or(Err(Lack::Work)) {
            Ok(roots) => roots,
            Err(lack) => {
                self.note(lack);
                return if lack == Lack::Digits { DONE } else { 2 * work };
            }
        };
        findings.evidence.exact = Some(RootCount::Finite { total, distinct: Some(roots.len()) });
        let (mut regular, mut singular) = (Vec::new(), Vec::new());
        for root in roots {
            match root {
                Eliminated::Simple(Ok(root)) => regular.push(member.checked(locator, root)),
                Eliminated::Simple(Err(failure)) => self.state.lacks_digits |= failure != Failure::NotFinite,
                Eliminated::Multiple { point, multiplicity } => {
                    singular.push(member.multiple(&point, multiplicity))
                }
            }
        }
        for old in std::mem::replace(&mut findings.singular, singular) {
            findings.fates.overrule(old.solution.label, Verdict::Lost);
        }
        findings.admit(regular);
        DONE
    }

    /// Proves the roots again with more digits, and takes off the list those that then fail a surplus equation.
    pub(super) fn drop_near_solutions(&mut self, findings: &mut Findings) -> bool {
        let (member, most) = (self.member, self.context.options.most_bits());
        let (locator, bits) = (member.locator(), SHARPENING.0.max(2 * member.length() + SHORTEST).min(most));
        if findings.regular.len() as u64 * locator.sharpening_cost() <= SHARPENING.1
            || self.context.options.thorough
        {
            let outcomes: Vec<_> =
                findings.regular.par_iter().map(|root| locator.sharpen(&root.root, bits)).collect();
            let (mut checker, values) = (
                member.subject.checks.checker(),
                Vec::from_iter(member.values.iter().map(Constant::to_complex)),
            );
            for (root, outcome) in std::mem::take(&mut findings.regular).into_iter().zip(outcomes) {
                match outcome {
                    Ok(sharp) if root.solution.center.is_some() => {
                        findings.regular.push(Checked::new(root.solution, sharp))
                    }
                    Err(Failure::OtherEquation) => {
                        let misses = locator.misses(&root.root.center(), bits).into_iter();
                        let shares = misses
                            .zip(checker.term_sizes(&root.solution.x, &values))
                            .map(|(miss, size)| miss / size);
                        findings.misses.extend(shares.reduce(f64::max));
                        findings.fates.overrule(root.solution.label, Verdict::Stray);
                    }
                    _ => findings.regular.push(root),
                }
            }
            findings.evidence.checked_digits =
                (member.length() < most / 2 && findings.singular.is_empty()).then(|| digits_of(bits / 2));
        }
        if findings.evidence.exact_total() == Some(findings.regular.len()) {
            findings
                .singular
                .drain(..)
                .for_each(|root| findings.fates.overrule(root.solution.label, Verdict::Stray));
        }
        self.state.lacks_digits |= member.length() >= most / 2;
        true
    }
}
