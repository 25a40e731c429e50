//! How sure a list is, and what to do about it, in words for someone who knows only their own equations.

use crate::solver::run::evidence::{Basis, Source};
use crate::{Completeness, DoubtKind, Scope, Status};

pub(super) fn headed(status: Status, text: &str) -> String {
    match status {
        Status::Proved | Status::Count | Status::Trace => format!("Complete ({}): {text}", status.as_str()),
        Status::Heuristic => format!("Probably complete (heuristic): {text}"),
        Status::Incomplete => format!("INCOMPLETE: {text}"),
    }
}

/// What a mild doubt means for the list. `None` where the verdict says it.
pub(super) fn caveat(kind: DoubtKind) -> Option<&'static str> {
    Some(match kind {
        DoubtKind::Diverged => "a very large solution could have been missed; --thorough looks further",
        DoubtKind::Excluded => {
            "a solution at which a denominator or a `nonzero` expression is almost zero could have been missed; --thorough looks closer"
        }
        DoubtKind::Curves => {
            "a solution that is very sensitive could have been taken for a point of a curve; --thorough looks closer"
        }
        DoubtKind::Isolation => {
            "some singular solutions may lie on curves, and their multiplicities are not sure"
        }
        DoubtKind::MultipleRoots => {
            "a multiple solution may be several that are very close; --thorough looks closer"
        }
        DoubtKind::NearSolutions => {
            "the surplus equations were checked numerically, so a point that misses them by very little could be listed"
        }
        DoubtKind::SpecialParameters => {
            "there are more equations than variables, and solutions that exist only at special values were not looked for"
        }
        DoubtKind::Undecided => {
            "a solution seems to lie exactly on the edge of a requirement or a filter, or to be real, and was taken to; --max-digits looks closer"
        }
        _ => return None,
    })
}

pub(super) fn remedy(kind: DoubtKind) -> Option<&'static str> {
    Some(match kind {
        DoubtKind::Interrupted | DoubtKind::TimedOut => {
            "Give it more time. With --save, a later run can go on from where this one stops."
        }
        DoubtKind::Precision => "Raise --max-digits.",
        DoubtKind::Unrefined => "Give it more time, or ask for fewer digits.",
        DoubtKind::Untracked | DoubtKind::NoSearch => return None,
        _ => "Try --thorough or another --seed, and units in which the solutions are near 1.",
    })
}

fn claim(Completeness { status, scope, evidence, doubts, .. }: &Completeness) -> String {
    let which = match scope {
        Scope::System => "isolated solution",
        Scope::Torus => "isolated solution without a zero coordinate",
        Scope::Component => "solution on this one branch of the family",
        Scope::ComponentsReached => "solution on the branches of the family that were found",
    };
    let is_on_trust =
        evidence.exact_total().is_none() && evidence.bound.is_some_and(|bound| bound.source == Source::Given);
    match status {
        _ if evidence.basis == Basis::NoneIsolated => {
            "there are too few independent equations for any solution to be isolated".into()
        }
        Status::Heuristic => {
            format!("a long search found no further {which}, but nothing shows that there is none")
        }
        _ if is_on_trust => format!("no {which} is missing, if the given count is right"),
        _ if doubts.iter().any(|doubt| caveat(doubt.kind).is_some()) => {
            format!("no {which} is missing, as far as could be checked")
        }
        _ => format!("no {which} is missing"),
    }
}

/// The verdict, each caveat, and the next step if there is one. `further` says how the search could be widened.
pub(in crate::cli) fn lines(completeness: &Completeness, further: &str) -> Vec<String> {
    let Completeness { status, scope, doubts, detail, evidence, .. } = completeness;
    if *status == Status::Incomplete {
        let lacks_digits = doubts.iter().find(|doubt| doubt.kind == DoubtKind::Precision);
        let step = match lacks_digits.or(doubts.first()).map(|doubt| doubt.kind) {
            Some(DoubtKind::Short) if evidence.given > Some(completeness.size.total) => {
                Some("Check the given count. If it is right, try another --seed.")
            }
            kind => kind.and_then(remedy),
        };
        return [headed(*status, &format!("{}.", detail.trim_end_matches('.')))]
            .into_iter()
            .chain(step.map(str::to_owned))
            .collect();
    }
    let mut lines = vec![headed(*status, &format!("{}.", claim(completeness)))];
    lines
        .extend(doubts.iter().filter_map(|doubt| caveat(doubt.kind)).map(|caveat| format!("Note: {caveat}")));
    lines.dedup();
    if *scope == Scope::ComponentsReached || *scope == Scope::Component && !evidence.is_only_component {
        lines.push(format!("Other branches may have more. {further}").trim_end().into());
    } else if *status == Status::Heuristic && !further.is_empty() {
        lines.push(further.into());
    }
    lines
}
