//! How many digits a member's constants call for, and what is said when there are too few.

use std::sync::atomic::Ordering;

use super::Planner;
use crate::number::{Constant, Lack};
use crate::solver::evidence::findings::Findings;
use crate::solver::judge::Unknown;
use crate::solver::run::doubt::DoubtKind;

/// Constants longer than this, 21 digits, can hide a root from double-doubles. Data in doubles stays below it.
const LONG_CONSTANT: usize = 70;

impl Planner<'_> {
    pub(super) fn most_bits(&self) -> usize {
        self.context.options.most_bits()
    }

    /// The constants of the equations, and the values unless they are random.
    pub(super) fn constants(&self) -> impl Iterator<Item = &Constant> {
        self.subject.family.constants().chain(if self.is_for_a_start { &[] } else { self.values })
    }

    /// In bits. Two roots, or a root and infinity, can be as near as a change in the last of these brings them.
    pub(super) fn constant_length(&self) -> usize {
        *self.constant_length.get_or_init(|| self.constants().map(Constant::length).max().unwrap_or(0))
    }

    /// Whether a mild doubt is likely enough to be worth long numbers.
    pub(super) fn calls_for_digits(&self, kind: DoubtKind, findings: &Findings) -> bool {
        let options = self.context.options;
        let is_singular = matches!(kind, DoubtKind::MultipleRoots | DoubtKind::Isolation);
        let is_about_a_listed_point = is_singular || kind == DoubtKind::NearSolutions;
        let is_about_a_path = matches!(kind, DoubtKind::Diverged | DoubtKind::Excluded | DoubtKind::Curves);
        // Beside known components, membership is the cheaper test of isolation.
        kind == DoubtKind::Isolation && self.context.known.is_none()
            || is_about_a_listed_point && options.digits.is_some()
            || (is_about_a_listed_point || is_about_a_path)
                && (options.thorough || self.has_long_constants(findings))
            || (is_singular || kind == DoubtKind::Curves) && self.may_hide_roots_by_curves(findings)
    }

    /// The dual space has only some of the digits of double-doubles to tell a root from a curve beside it.
    fn may_hide_roots_by_curves(&self, findings: &Findings) -> bool {
        findings.has_met_curves
            && self.context.known.is_none()
            && (findings.trails.iter().any(|(_, trail)| trail.path.is_suspect)
                || self.constant_length() * findings.largest_meeting() > LONG_CONSTANT)
    }

    /// Near a root of high multiplicity, small differences are multiplied together.
    pub(super) fn has_long_constants(&self, findings: &Findings) -> bool {
        self.constant_length() * findings.highest_multiplicity().max(2) > 2 * LONG_CONSTANT
    }

    pub(super) fn note(&self, lack: Lack) {
        self.lacks_digits.fetch_or(lack == Lack::Digits, Ordering::Relaxed);
    }

    pub(super) fn doubt_precision(&self, findings: &mut Findings) {
        Unknown::NeedsDigits.doubt(&mut findings.evidence, self.context.options);
    }

    /// Says so if a remedy ran out of digits, and what it was for is still in doubt.
    pub(super) fn blame_precision(&self, findings: &mut Findings) {
        findings.evidence.settle(DoubtKind::Precision, usize::MAX);
        let is_open =
            |kind: DoubtKind| kind.is_grave() && !kind.is_interruption() || self.is_unchecked(kind, findings);
        if self.lacks_digits.load(Ordering::Relaxed)
            && findings.doubts().iter().any(|doubt| is_open(doubt.kind))
        {
            self.doubt_precision(findings);
        }
    }

    fn is_unchecked(&self, kind: DoubtKind, findings: &Findings) -> bool {
        findings.evidence.checked_digits.is_none()
            && self.has_long_constants(findings)
            && self.calls_for_digits(kind, findings)
    }
}
