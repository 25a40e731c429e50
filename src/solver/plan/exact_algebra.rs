//! The ways that work on the equations and follow no path: elimination, and the surplus equations.

use rayon::prelude::*;

use super::Planner;
use super::rounds::DONE;
use crate::algebra::groebner::RootCount;
use crate::certify::{Eliminated, Failure};
use crate::number::{Constant, Lack, SHORTEST, digits_of};
use crate::solver::evidence::count::WORK_PER_TERM;
use crate::solver::evidence::findings::{Checked, Findings};
use crate::solver::run::fate::Verdict;

/// Elimination takes at least this much work, times the square of the number of roots.
const ELIMINATION_PER_SQUARE: u64 = 80_000;
/// Surplus equations are tested with at least these bits, if that takes no more than so many operations.
const SHARPENING: (usize, u64) = (1024, 3_000_000);

impl Planner<'_> {
    /// Where the roots could be counted, the same algebra in long numbers gives them, with their multiplicities.
    pub(super) fn eliminate(&mut self, findings: &mut Findings, work: u64) -> u64 {
        let total = findings.evidence.exact_total().unwrap_or_default();
        let least = (total as u64).saturating_pow(2).saturating_mul(ELIMINATION_PER_SQUARE).min(DONE - 1);
        if work < least {
            return least;
        }
        let (member, budget) = (self.member, &mut self.context.deadline.budget(work / WORK_PER_TERM));
        let (locator, sizes) = (&member.locator(), member.sizes(findings));
        let eliminated = self.count.with_ideal(|ideal| locator.eliminate(ideal, &sizes, 0, budget));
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
    pub(super) fn drop_near_solutions(&mut self, findings: &mut Findings) {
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
    }
}
