//! An exact count of one member's solutions, which goes on whenever it is given more work.

use std::sync::Mutex;

use super::findings::Findings;
use crate::algebra::exact_count::MOST_FOR_EXPANDING;
use crate::algebra::groebner::{Ideal, Progress, RootCount};
use crate::solver::judge::Listing;
use crate::solver::run::context::lock;
use crate::solver::run::result::Scope;

/// The tracker's work that takes as long as one operation on terms modulo the prime.
pub(crate) const WORK_PER_TERM: u64 = 10;
/// Budgets for a count outside the planner's rounds, in those operations: some hundredths of a second, and some seconds.
pub(crate) const USUAL_COUNT: u64 = 10_000_000;
pub(crate) const DEAR_COUNT: u64 = 2_000_000_000;
/// Distinct roots are counted in any system with this few, where it costs nothing, and else only if the list has
/// a singular one.
const DISTINCT_UP_TO: usize = 64;

#[derive(Default)]
pub(crate) struct Count(Mutex<State>);

#[derive(Default)]
struct State {
    ideal: Option<Ideal>,
    progress: Progress,
    result: Option<RootCount>,
}

fn lacks_distinct(count: Option<RootCount>, findings: &Findings) -> bool {
    matches!(count, Some(RootCount::Finite { distinct: None, .. })) && !findings.singular.is_empty()
}

impl Count {
    /// Gives it this much more work, unless it has its result.
    pub fn with(&self, member: Listing<'_>, work: u64) -> Option<RootCount> {
        let known = lock(&self.0).result;
        known.or_else(|| {
            (!member.subject.family.has_large_group()).then(|| self.go_on(member, work, DISTINCT_UP_TO))?
        })
    }

    /// If so, it alone judges a list, and weaker checks can only bring roots.
    pub fn is_finite(&self) -> bool {
        matches!(lock(&self.0).result, Some(RootCount::Finite { .. }))
    }

    fn go_on(&self, member: Listing<'_>, work: u64, distinct_up_to: usize) -> Option<RootCount> {
        let (State { ideal, progress, result }, deadline) = (&mut *lock(&self.0), &member.context.deadline);
        let budget = work / WORK_PER_TERM;
        *ideal = ideal.take().or_else(|| member.question().ideal(budget, deadline));
        *result = ideal.as_ref()?.count(distinct_up_to, progress, &mut deadline.budget(budget)).or(*result);
        *result
    }

    pub fn could_add_to(member: Listing<'_>, findings: &Findings) -> bool {
        Ideal::fits(member.subject.family.variables.len())
            && (findings.evidence.exact.is_none() || lacks_distinct(findings.evidence.exact, findings))
    }

    /// Says whether there is no more to count.
    pub fn add_to(&self, member: Listing<'_>, findings: &mut Findings, work: u64) -> bool {
        let known = lock(&self.0).result.filter(|&count| !lacks_distinct(Some(count), findings));
        let distinct_up_to = if findings.singular.is_empty() { DISTINCT_UP_TO } else { usize::MAX };
        let Some(count) = known.or_else(|| self.go_on(member, work, distinct_up_to)) else {
            return work / WORK_PER_TERM >= MOST_FOR_EXPANDING && lock(&self.0).ideal.is_none();
        };
        self.hold(findings);
        findings.evidence.exact.is_none() || !matches!(count, RootCount::Finite { distinct: None, .. })
    }

    /// Holds a list against its result, if it has one.
    pub fn hold(&self, findings: &mut Findings) {
        let (Some(count), total) = (lock(&self.0).result, findings.size().total) else { return };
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

    pub fn with_ideal<T>(&self, work: impl FnOnce(&Ideal) -> T) -> Option<T> {
        lock(&self.0).ideal.as_ref().map(work)
    }
}
