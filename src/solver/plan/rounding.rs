//! Tells a root that the list lacks from one that only rounding brought in.
//!
//! With `sqrt(2)` rounded, the line `x = sqrt(2) y + 1` meets the hyperbola `x^2 - 2 y^2 = 1` a second time, at
//! about 1e40. Round far worse, and such a root comes within reach, where it is as ill-conditioned as the
//! disturbance is small. A root that is far out for another reason stays there.

use dashu_base::BitTest;
use dashu_ratio::RBig;

use super::{Aim, Planner, USUAL_ALLOWANCE};
use crate::algebra::groebner::RootCount;
use crate::certify::Enclosed;
use crate::family::{Family, POINT_DIGITS};
use crate::number::{Constant, SHORTEST, bits_of};
use crate::runtime::shorten;
use crate::solver::evidence::findings::{Checked, Findings};
use crate::solver::model::subject::{Subject, member};
use crate::solver::run::doubt::DoubtKind;
use crate::solver::target::classify::Lead;

/// The relative change of each rounded constant. With less, the roots that it brings in are still out of reach.
const DISTURBANCE: f64 = 1e-7;
/// A root that the disturbance brought in has a condition number of about its reciprocal, or of a root of that.
const ILL_CONDITIONED: f64 = 1e4;
/// A root that more digits move by less than this share was right as it stood.
const UNMOVED: f64 = 1e-9;
/// A rounded constant has 40 digits, or 133 bits, of which a few may cancel.
const LEAST_ROUNDED_BITS: usize = 100;

fn looks_rounded(value: &Constant) -> bool {
    let is_long =
        |part: &&RBig| part.numerator().bit_len().min(part.denominator().bit_len()) >= LEAST_ROUNDED_BITS;
    [&value.re, &value.im].iter().any(is_long)
}

/// The points of a sweep do not say whether they were rounded, so their digits must.
pub(crate) fn is_rounded_value(value: &Constant) -> bool {
    let is_long = |part: &RBig| {
        part.numerator().bit_len().min(part.denominator().bit_len()) >= bits_of(POINT_DIGITS) * 3 / 4
    };
    is_long(&value.re) || is_long(&value.im)
}

impl Planner<'_> {
    pub(super) fn is_rounded(&self) -> bool {
        self.subject.family.has_rounded_constants || self.has_rounded_point()
    }

    pub(super) fn has_rounded_point(&self) -> bool {
        matches!(self.aim, Aim::Sweep { .. }) && self.values.iter().any(is_rounded_value)
    }

    /// What the exact count of a rounded system says of the true one. Rounding parts multiple roots, and leaves
    /// surplus equations without the solutions that they had in common, so the count may be too small.
    pub(super) fn despite_rounding(&self, count: RootCount, findings: &mut Findings) -> Option<RootCount> {
        let RootCount::Finite { total, distinct } = count else { return Some(count) };
        if !self.is_rounded() {
            return Some(count);
        }
        let is_overdetermined = self.subject.squared.is_overdetermined;
        if is_overdetermined && total < findings.size().total {
            self.drop_near_solutions(findings);
        }
        let size = findings.size();
        let is_searched = findings.doubts().iter().all(|doubt| doubt.kind == DoubtKind::NearSolutions);
        if total < size.total || is_overdetermined && total == size.total && !is_searched {
            // The surplus equations have now been checked to all the digits that the constants have.
            findings.evidence.settle(DoubtKind::NearSolutions, usize::from(total < size.total));
            findings.evidence.settle(DoubtKind::Rounding, usize::MAX);
            findings.evidence.doubt(DoubtKind::Rounding, size.total - total);
            return None;
        }
        let agrees = |&distinct: &usize| distinct == size.distinct && total == size.total;
        Some(RootCount::Finite { total, distinct: distinct.filter(agrees) })
    }

    /// Takes off the list the roots that may be those of the rounded system alone. Only one that took long numbers to
    /// prove can be, unless a constant has lost its digits.
    pub(super) fn doubt_unsteady_roots(&self, findings: &mut Findings) {
        let has_cancelled = self.subject.family.has_cancelled_constants;
        if !self.is_rounded()
            || !findings.regular.iter().any(|root| has_cancelled || root.solution.center.is_some())
        {
            return;
        }
        let (locator, bits) = (self.locator(findings), 2 * (self.constant_length() + SHORTEST));
        let examiner = has_cancelled.then(|| self.examiner(findings, bits, 1)).flatten();
        let is_unsteady = |Checked { solution, root }: &mut Checked| {
            let stays = |sharp: Enclosed| {
                sharp.point().iter().zip(&solution.x).all(|(a, b)| (a - b).norm() <= UNMOVED * b.norm())
            };
            solution.center.as_ref().is_some_and(|center| !locator.is_steady(center))
                || examiner
                    .as_ref()
                    .is_some_and(|examiner| !examiner.locator.sharpen(root, bits).is_ok_and(stays))
        };
        for root in findings.regular.extract_if(.., is_unsteady) {
            findings.leads.push(Lead { point: shorten(&root.root.center()), kind: DoubtKind::Rounding });
            findings.evidence.doubt(DoubtKind::Rounding, 1);
            findings.evidence.unended += 1;
        }
    }

    pub(super) fn blame_rounding(&self, findings: &mut Findings) {
        let Some(system) = self.disturbed_member() else { return };
        let mut planner =
            Planner::new(&system, &[], Aim::Survey { work: USUAL_ALLOWANCE }, self.starts, self.context);
        planner.torus = self.torus;
        let mut disturbed = planner.unsearched();
        planner.settle(&mut disturbed);
        let total = findings.evidence.exact_total().unwrap_or_default();
        let missing = total.saturating_sub(findings.size().total);
        let sensitive = |list: &Findings| {
            list.solutions()
                .filter(|root| root.condition > ILL_CONDITIONED)
                .map(|root| root.multiplicity)
                .sum::<usize>()
        };
        let is_explained = disturbed.is_confirmed()
            && disturbed.size().total >= total
            && sensitive(&disturbed) >= sensitive(findings) + missing;
        if is_explained && findings.evidence.unended >= missing {
            findings.evidence.doubt(DoubtKind::Rounding, missing);
        }
    }

    fn disturbed_member(&self) -> Option<Subject> {
        let (system, mut random) =
            (member(&self.subject.family, self.values)?, self.context.random("rounding", 0));
        let disturb = |value: &Constant| {
            let factor =
                Constant::from_complex(1.0 + DISTURBANCE * random.generic()).filter(|_| looks_rounded(value));
            factor.map_or_else(|| value.clone(), |factor| value * &factor)
        };
        let family = Family { has_rounded_constants: false, ..system.with_constants(disturb) };
        Subject::new(family, self.context.random("squaring", 0))
    }
}
