use super::status::completeness;
use crate::algebra::groebner::RootCount;
use crate::solver::run::doubt::DoubtKind::{self, *};
use crate::solver::run::evidence::{Basis, Bound, Evidence, Size, Source};
use crate::solver::run::result::{Scope, Status};

fn evidence(
    bound: Option<usize>,
    unended: usize,
    exact: Option<RootCount>,
    doubts: &[DoubtKind],
) -> Evidence {
    let stable = Basis::Stable { cycles: 9, fruitless_paths: 99, could_grow: true };
    let basis = if bound.is_some() { Basis::Counted } else { stable };
    let bound = bound.map(|count| Bound { count, source: Source::GenericCount });
    let mut evidence = Evidence { bound, unended, exact, ..Evidence::new(Scope::System, basis) };
    doubts.iter().for_each(|&kind| evidence.doubt(kind, 1));
    evidence
}

fn finite(total: usize, distinct: Option<usize>) -> Option<RootCount> {
    Some(RootCount::Finite { total, distinct })
}

#[test]
fn the_status_follows_from_the_list_and_its_evidence() {
    use Status::*;
    let (simple, double) = (Size::simple(15), Size { distinct: 14, total: 15 });
    for (size, evidence, status, expected, doubts) in [
        (simple, evidence(Some(15), 0, None, &[]), Count, Some(15), &[][..]),
        (simple, evidence(Some(17), 0, None, &[]), Incomplete, Some(17), &[Short]),
        (simple, evidence(Some(17), 2, None, &[Diverged]), Count, None, &[Diverged]),
        (simple, evidence(Some(17), 1, None, &[Diverged]), Incomplete, None, &[Short, Diverged]),
        (simple, evidence(Some(17), 2, finite(17, None), &[Diverged]), Incomplete, Some(17), &[Short]),
        (simple, evidence(Some(17), 0, finite(15, None), &[LostPaths, Curves]), Count, Some(15), &[]),
        (simple, evidence(Some(15), 0, finite(14, None), &[]), Incomplete, Some(14), &[Surplus]),
        (simple, evidence(Some(17), 2, Some(RootCount::Infinite), &[Curves]), Count, None, &[Curves]),
        (
            simple,
            evidence(Some(16), 1, finite(15, None), &[Diverged, Undecided]),
            Count,
            Some(15),
            &[Undecided],
        ),
        (double, evidence(Some(15), 0, None, &[]), Count, Some(15), &[MultipleRoots]),
        (double, evidence(Some(15), 0, finite(15, Some(14)), &[]), Count, Some(15), &[]),
        (double, evidence(Some(15), 0, finite(15, Some(15)), &[]), Incomplete, Some(15), &[Cluster]),
        (simple, evidence(None, 0, None, &[OtherComponents]), Heuristic, None, &[OtherComponents]),
        (simple, evidence(None, 0, None, &[NewComponents]), Incomplete, None, &[NewComponents]),
        (simple, evidence(None, 0, None, &[LostPaths, TimedOut]), Incomplete, None, &[TimedOut, LostPaths]),
        (
            simple,
            Evidence { given: Some(16), ..evidence(Some(15), 0, None, &[]) },
            Incomplete,
            Some(16),
            &[Short],
        ),
    ] {
        let claim = completeness(size, evidence.clone());
        let kinds: Vec<DoubtKind> = claim.doubts.iter().map(|doubt| doubt.kind).collect();
        assert_eq!((claim.status, claim.expected, &kinds[..]), (status, expected, doubts), "{evidence:?}");
    }
}

#[test]
fn no_list_is_called_whole_that_differs_from_the_number_it_was_held_against() {
    let counts = || [None, Some(0), Some(2), Some(3), Some(4)];
    for (bound, exact) in counts().into_iter().flat_map(|bound| counts().map(|exact| (bound, exact))) {
        for (total, unended, (kind, _)) in (0..5).flat_map(|total| {
            (0..3).flat_map(move |unended| DoubtKind::ALL.map(|kind| (total, unended, kind)))
        }) {
            // These two are derived, and never noted.
            let doubts = if matches!(kind, Surplus | Short) { &[][..] } else { &[kind] };
            let evidence = evidence(bound, unended, exact.and_then(|total| finite(total, None)), doubts);
            let claim = completeness(Size::simple(total), evidence);
            assert!(
                claim.status == Status::Incomplete || claim.expected.is_none_or(|count| count == total),
                "{claim:?}"
            );
            assert_eq!(
                claim.status == Status::Incomplete,
                claim.doubts.iter().any(|doubt| doubt.kind.is_grave()),
                "{claim:?}"
            );
        }
    }
}

#[test]
fn kinds_of_doubt_stand_at_their_own_positions() {
    assert!(DoubtKind::ALL.iter().enumerate().all(|(position, (kind, _))| *kind as usize == position));
}
