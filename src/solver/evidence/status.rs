//! The one place where a status is made: from the final list and its evidence, and nothing else.

use super::sentences;
use crate::algebra::groebner::RootCount;
use crate::solver::run::doubt::{Doubt, DoubtKind};
use crate::solver::run::evidence::{Basis, Bound, Concern, Evidence, Size, Source};
use crate::solver::run::result::{Completeness, Scope, Status};

/// Whether the list meets the exact count of its own system.
pub(crate) fn is_confirmed(size: Size, evidence: &Evidence) -> bool {
    matches!(evidence.exact, Some(RootCount::Finite { total, distinct })
        if total == size.total && distinct.is_none_or(|distinct| distinct == size.distinct))
}

/// Whether a start system has no more paths than there are solutions, so that none can have ended elsewhere.
pub(crate) fn has_a_root_for_each_path(size: Size, evidence: &Evidence) -> bool {
    evidence.bound.is_some_and(|bound| {
        matches!(bound.source, Source::MixedVolume | Source::Bezout) && size == Size::simple(bound.count)
    })
}

/// The doubts that the counts raise, and those that they do not lay to rest. Grave ones come first.
pub(crate) fn open_doubts(size: Size, evidence: &Evidence) -> Vec<Concern> {
    use DoubtKind::*;
    let of_digits =
        evidence.concerns.iter().filter(|concern| concern.kind.is_about_digits() && !concern.is_inherited);
    let only = |keeps: &dyn Fn(DoubtKind) -> bool| -> Vec<Concern> {
        evidence
            .concerns
            .iter()
            .copied()
            .filter(|concern| {
                keeps(concern.kind) && (concern.is_inherited || !concern.kind.is_about_digits())
            })
            .collect()
    };
    let short_of = |count: usize| (count > size.total).then(|| Concern::new(Short, count - size.total));
    let multiple_roots =
        (size.total > size.distinct).then(|| Concern::new(MultipleRoots, size.total - size.distinct));
    let mut open = match evidence.exact {
        _ if matches!(evidence.basis, Basis::Proof { .. }) => return of_digits.copied().collect(),
        // These two are not about this list: a group lacks solutions, or a generic member fell short of a given count.
        Some(RootCount::Finite { distinct, .. }) if is_confirmed(size, evidence) => {
            let mut open = only(&|kind| matches!(kind, Untracked | Short));
            open.extend(multiple_roots.filter(|_| distinct.is_none()));
            open
        }
        Some(RootCount::Finite { total, .. }) => {
            let mismatch = match total.cmp(&size.total) {
                std::cmp::Ordering::Greater => Concern::new(Short, total - size.total),
                std::cmp::Ordering::Less => Concern::new(Surplus, size.total - total),
                std::cmp::Ordering::Equal => Concern::new(Cluster, 1),
            };
            [only(&DoubtKind::is_interruption), vec![mismatch]].concat()
        }
        Some(RootCount::Infinite) | None => {
            let mut open = only(&|_| true);
            // That there are curves answers the generic member's doubt, but not whether a path ends on one.
            open.retain(|concern| {
                concern.kind != Curves || !concern.is_inherited || evidence.exact.is_none()
            });
            let is_about_an_end = |concern: &Concern| {
                matches!(concern.kind, Diverged | Excluded | Curves | Disagreement) && !concern.is_inherited
            };
            open.retain(|concern| !(is_about_an_end(concern) && has_a_root_for_each_path(size, evidence)));
            open.extend(
                evidence.bound.and_then(|bound| short_of(bound.count.saturating_sub(evidence.unended))),
            );
            open.extend(multiple_roots);
            let is_upper = |bound: &Bound| matches!(bound.source, Source::MixedVolume | Source::Bezout);
            let is_whole_system =
                matches!(evidence.scope, Scope::System | Scope::Torus) && !evidence.has(SpecialParameters);
            let passed =
                evidence.bound.filter(|bound| is_whole_system && is_upper(bound) && bound.count < size.total);
            open.extend(passed.map(|bound| Concern::new(Surplus, size.total - bound.count)));
            open
        }
    };
    if !open.iter().any(|concern| concern.kind == Short) {
        open.extend(evidence.given.and_then(short_of));
    }
    open.extend(of_digits);
    open.sort_by_key(|concern| (!concern.kind.is_interruption(), !concern.kind.is_grave()));
    open
}

/// The number that the list is held against.
fn expected(size: Size, evidence: &Evidence) -> Option<usize> {
    if let Basis::Proof { count, .. } = evidence.basis {
        return Some(count);
    }
    let given = evidence.given.filter(|&given| given >= size.total);
    let exact = evidence.exact_total();
    let bound = evidence
        .bound
        .map(|bound| bound.count)
        .filter(|&count| evidence.unended == 0 && evidence.exact_total().is_none() && count >= size.total);
    given.filter(|&given| given > size.total).max(exact).or(bound).or(given)
}

pub(crate) fn completeness(size: Size, evidence: Evidence) -> Completeness {
    let (open, expected) = (open_doubts(size, &evidence), expected(size, &evidence));
    let status = match &evidence.basis {
        _ if open.iter().any(|concern| concern.kind.is_grave()) => Status::Incomplete,
        Basis::Proof { .. } => Status::Proved,
        Basis::Trace => Status::Trace,
        _ if is_confirmed(size, &evidence) || evidence.bound.is_some() => Status::Count,
        Basis::Counted | Basis::NoneIsolated => Status::Count,
        Basis::Stable { .. } => Status::Heuristic,
        Basis::Nothing | Basis::Refused(_) => Status::Incomplete,
    };
    let facts = sentences::Facts { size, evidence: &evidence, expected };
    let doubts: Vec<Doubt> =
        open.iter().map(|&concern| Doubt { kind: concern.kind, detail: facts.doubt(concern) }).collect();
    let detail = facts.status(status, &doubts);
    Completeness { status, detail, scope: evidence.scope, expected, doubts, size, evidence }
}
