//! Which remedy answers which doubt.

use super::{Aim, Planner};
use crate::algebra::groebner::RootCount;
use crate::solver::evidence::findings::Findings;
use crate::solver::run::doubt::DoubtKind;
use crate::solver::run::evidence::Concern;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Remedy {
    MixedVolume,
    Count,
    Refine,
    Sharpen,
    Direct,
    DearCount,
    Eliminate,
    DearEliminate,
    LongPaths,
    LongerPaths,
    Search,
    DearDirect,
}

use Remedy::*;

const CHEAPEST_FIRST: [Remedy; 12] = [
    MixedVolume,
    Count,
    Sharpen,
    Eliminate,
    Direct,
    Refine,
    DearCount,
    DearEliminate,
    LongPaths,
    Search,
    DearDirect,
    LongerPaths,
];

impl Remedy {
    pub fn name(self) -> &'static str {
        match self {
            MixedVolume => "the mixed volume",
            Count => "an exact count",
            DearCount => "an exact count with a larger budget",
            Refine => "Newton's method in long numbers, where paths gave out",
            Sharpen => "the surplus equations in long numbers",
            Direct => "the system solved on its own",
            DearDirect => "the system solved on its own, with a larger budget",
            Eliminate => "elimination in long numbers",
            DearEliminate => "elimination with a larger budget",
            LongPaths => "paths in long numbers",
            LongerPaths => "paths in long numbers, followed further",
            Search => "Newton's method in long numbers, away from the known roots",
        }
    }

    pub fn tracks(self) -> bool {
        matches!(self, Direct | DearDirect)
    }
}

impl Planner<'_> {
    /// The first remedy that was not tried and answers an open doubt, with that doubt.
    pub(super) fn next_remedy(&self, findings: &Findings) -> Option<(Remedy, DoubtKind)> {
        let mut doubts = findings.doubts();
        if findings.evidence.is_interrupted() {
            return None;
        }
        // A count that shows curves lays that doubt to rest, but does not show that each of these paths ends on one.
        let is_unconfirmed = |concern: &&Concern| {
            concern.kind == DoubtKind::Curves
                && !concern.is_inherited
                && findings.evidence.exact == Some(RootCount::Infinite)
                && self.context.known.is_none()
        };
        let on_curves = findings.evidence.concerns.iter().find(is_unconfirmed);
        if doubts.is_empty() && on_curves.is_none() {
            return None;
        }
        // A list that meets its count can only be wrong in its multiplicities, and one that has one solution for each
        // orbit cannot be compared with those of other remedies.
        let takes_only_digits = findings.is_confirmed() || self.subject.family.has_large_group();
        doubts.retain(|doubt| self.is_open_to_remedy(doubt));
        let mut untried = CHEAPEST_FIRST.into_iter().filter(|remedy| {
            !self.tried.contains(remedy) && (!takes_only_digits || matches!(remedy, LongPaths | LongerPaths))
        });
        untried.find_map(|remedy| {
            let mut doubts = doubts.iter().chain(on_curves.filter(|_| remedy == LongPaths));
            Some((remedy, doubts.find(|doubt| self.answers(remedy, doubt, findings))?.kind))
        })
    }

    /// A mild doubt about the generic member has had its remedies there. They may yet work at a target that has
    /// fewer terms, or no curves.
    fn is_open_to_remedy(&self, doubt: &Concern) -> bool {
        match doubt.kind {
            kind if kind.is_about_digits() => false,
            DoubtKind::Short if doubt.is_inherited => false,
            kind if kind.is_grave() || !doubt.is_inherited => true,
            DoubtKind::Curves => self.aim == Aim::Single,
            _ => self.aim == Aim::Single && self.values.iter().any(|value| value.is_zero()),
        }
    }

    /// Whether every point of a sweep has this doubt.
    pub(super) fn is_shared(&self, doubt: &Concern) -> bool {
        matches!(self.aim, Aim::Sweep { .. })
            && (doubt.kind == DoubtKind::SpecialParameters || doubt.is_inherited && !doubt.kind.is_grave())
    }

    fn answers(&self, remedy: Remedy, doubt: &Concern, findings: &Findings) -> bool {
        let (kind, evidence) = (doubt.kind, &findings.evidence);
        // Roots that come by other ways than the start's own paths may lie on any component.
        let may_add = !evidence.is_for_a_part() && !self.context.options.has_static_graph();
        let is_pressing = kind.is_grave() && may_add && !matches!(self.aim, Aim::Survey { .. });
        let has_cases = !findings.trails.is_empty() || !findings.singular.is_empty();
        let is_numerical = matches!(
            kind,
            DoubtKind::Short | DoubtKind::Cluster | DoubtKind::LostPaths | DoubtKind::Unverified
        );
        let may_take_digits =
            self.aim != Aim::Survey { work: 0 } && !self.is_shared(doubt) && !doubt.is_inherited;
        // For a plain system, another start system costs less than long numbers do.
        let has_another_start = || {
            self.values.is_empty()
                && !self.tried.contains(&DearDirect)
                && self.answers(DearDirect, doubt, findings)
        };
        match remedy {
            LongPaths if has_another_start() => false,
            // Most of its tries would end on the curves.
            Search if findings.is_positive_dimensional() && has_another_start() => false,
            LongPaths | LongerPaths if kind.is_grave() => {
                is_numerical && has_cases && !matches!(self.aim, Aim::Survey { .. })
            }
            LongPaths => {
                may_take_digits
                    && (has_cases || kind == DoubtKind::NearSolutions)
                    && self.calls_for_digits(kind, findings)
            }
            LongerPaths => false,
            MixedVolume => kind == DoubtKind::OtherComponents && !doubt.is_inherited,
            Count if self.is_shared(doubt) => self.aim != Aim::Sweep { count: 0 },
            _ if self.is_shared(doubt) => false,
            Count => evidence.exact.is_none(),
            Sharpen => kind == DoubtKind::Surplus && self.subject.squared.is_overdetermined,
            Direct => may_add,
            Refine => {
                !findings.leads.is_empty()
                    && (kind.is_grave() || matches!(kind, DoubtKind::Excluded | DoubtKind::Curves))
            }
            // With many components there are many solutions, and the direct solve is the cheaper.
            DearCount => is_pressing && kind != DoubtKind::NewComponents && evidence.exact.is_none(),
            Eliminate => may_add && kind.is_grave() && evidence.exact_total().is_some(),
            DearEliminate => is_pressing && evidence.exact_total().is_some(),
            Search => is_pressing && is_numerical,
            DearDirect => is_pressing && !self.was_solved_directly(),
        }
    }
}
