//! The way that looks into singular points with more digits. Each may be a multiple root, a cluster, or a point of a curve.

use rayon::prelude::*;

use super::Planner;
use crate::certify::Root;
use crate::number::{Lack, SHORTEST, digits_of};
use crate::solver::evidence::findings::Findings;
use crate::solver::judge::{Examiner, Found};
use crate::solver::run::context::WORK_PER_NANOSECOND;
use crate::solver::run::doubt::DoubtKind;
use crate::solver::run::evidence::Concern;
use crate::solver::run::fate::Verdict;
use crate::solver::target::classify::{Candidate, LONG_CONSTANT};

/// The points that are taken up at once.
const BATCH: usize = 4;
/// Where the list is still known to be wrong, a second look takes this many times the digits of the first.
const STRETCH: usize = 4;

impl Planner<'_> {
    /// Whether a doubt is likely enough to be about the singular points to be worth long numbers.
    pub(super) fn calls_for_digits(&self, doubt: &Concern, findings: &Findings) -> bool {
        let (options, is_alone) = (self.context.options, self.context.known.is_none());
        // The dual space has only some of the digits of double-doubles to tell a root from a curve beside it.
        let may_hide = || {
            findings.may_have_curves()
                && (findings.has_suspect_limits()
                    || self.member.length() * findings.largest_meeting() > LONG_CONSTANT)
        };
        match doubt.kind {
            DoubtKind::Short | DoubtKind::Cluster | DoubtKind::LostPaths | DoubtKind::Unverified => true,
            _ if doubt.is_inherited => false,
            // Beside known components, membership is the cheaper test of isolation.
            DoubtKind::Isolation if is_alone => true,
            DoubtKind::MultipleRoots | DoubtKind::Isolation => {
                options.digits.is_some()
                    || options.thorough
                    || self.member.may_blur_roots(findings)
                    || is_alone && may_hide()
            }
            _ => false,
        }
    }

    /// The bits that some point is due for. With too few, a root of high multiplicity may be only the middle of a cluster.
    pub(super) fn next_multiple_root(&self, findings: &Findings) -> Option<usize> {
        // The roots of a cluster may lie on other components.
        let least = findings
            .singular
            .iter()
            .map(|root| root.examined_bits)
            .min()
            .filter(|_| !findings.evidence.is_for_a_part())?;
        let first = findings.largest_meeting().max(2) * self.member.length() + SHORTEST;
        let stretches = if findings.is_whole() { &[1][..] } else { &[1, STRETCH] };
        stretches
            .iter()
            .map(|stretch| (first * stretch).min(self.context.options.most_bits() / 2).max(1))
            .find(|&bits| bits > least)
    }

    pub(super) fn examine_multiple_roots(&mut self, findings: &mut Findings, share: u64) -> u64 {
        let (member, mut left) = (self.member, share / WORK_PER_NANOSECOND);
        let (locator, sizes) = (member.locator(), member.sizes(findings));
        while let Some(bits) = self.next_multiple_root(findings).filter(|_| left > 0) {
            if self.context.options.most_bits() < SHORTEST || bits < member.length() {
                self.note(Lack::Digits);
                findings.singular.iter_mut().for_each(|root| root.examined_bits = usize::MAX);
                return 0;
            }
            let examiner = member.examiner(&locator, &sizes, findings, 0).wanting(bits);
            let batch = Vec::from_iter(
                findings.singular.extract_if(.., |root| root.examined_bits < bits).take(BATCH),
            );
            let examine =
                |root: &Candidate| self.examine(&examiner, root, findings, share / WORK_PER_NANOSECOND);
            let outcomes: Vec<_> = batch.par_iter().with_max_len(1).map(examine).collect();
            for (mut root, (outcome, spent, had_enough)) in batch.into_iter().zip(outcomes) {
                left = left.saturating_sub(spent);
                match outcome {
                    Ok(found) => self.replace(root, found, &examiner, findings),
                    Err(lack) => {
                        self.note(lack);
                        root.examined_bits = if had_enough { bits } else { root.examined_bits };
                        findings.singular.push(root);
                    }
                }
            }
            if findings
                .singular
                .iter()
                .all(|root| root.examined_bits >= bits && root.solution.center.is_some())
            {
                findings.evidence.checked_digits = Some(digits_of(bits));
                findings.evidence.settle(DoubtKind::Isolation, usize::MAX);
                let undecided = findings.singular.iter().filter(|root| !root.is_isolated).count();
                findings.evidence.doubt(DoubtKind::Isolation, undecided);
            }
        }
        if left == 0 { 2 * share } else { 0 }
    }

    /// Also gives the work that it took, and whether that was enough.
    fn examine(
        &self,
        examiner: &Examiner<'_>,
        root: &Candidate,
        findings: &Findings,
        work: u64,
    ) -> (Result<Vec<Found>, Lack>, u64, bool) {
        let (count, budget) = (root.solution.multiplicity, &mut self.context.deadline.budget(work));
        let random = &mut self
            .context
            .random("examining", root.solution.x[0].re.to_bits() as usize ^ examiner.reach.wanted);
        let is_known = |root: &Root| findings.regular.iter().any(|known| !known.root.differs_from(root));
        // Paths from near it could all lead to a curve and pass the root by.
        let outcome = match root.trails.len() >= count && (findings.may_have_curves() || !root.is_isolated) {
            true => examiner.follow_all((&root.trails, count), budget),
            false => root
                .center()
                .ok_or(Lack::Work)
                .and_then(|point| examiner.resolve((&point, count), is_known, random, budget)),
        };
        (outcome, work - budget.left(), budget.is_left())
    }

    /// Puts what a point has turned out to be in its place. Paths that this leaves over end where the last one did.
    fn replace(
        &self,
        root: Candidate,
        mut found: Vec<Found>,
        examiner: &Examiner<'_>,
        findings: &mut Findings,
    ) {
        let (Candidate { solution, trails, .. }, bits) = (root, examiner.reach.wanted);
        if let [Found::Multiple { multiplicity, is_isolated: false, .. }] = &mut found[..] {
            *multiplicity = solution.multiplicity.max(*multiplicity);
        }
        let (mut rest, known, before) = (Verdict::Lost, findings.singular.len(), findings.size().total);
        for found in found {
            let verdict = self.member.enter(findings, examiner.locator, found, (usize::MAX, bits));
            rest = if matches!(verdict, Verdict::Witnessed { .. } | Verdict::Stray) { verdict } else { rest };
        }
        findings.singular[known..].iter_mut().for_each(|new| new.solution.component = solution.component);
        match &mut findings.singular[known..] {
            [same] if same.solution.multiplicity == solution.multiplicity => {
                (same.solution.label, same.trails) = (solution.label, trails)
            }
            _ => {
                let added =
                    if rest == Verdict::Lost { 0 } else { findings.size().total.saturating_sub(before) };
                let rows = findings
                    .fates
                    .verdicts
                    .iter_mut()
                    .filter(|it| solution.label.map(Verdict::Root) == Some(**it));
                rows.take(added).for_each(|verdict| *verdict = Verdict::Replaced);
                findings.fates.overrule(solution.label, rest);
                findings.trails.extend(trails.into_iter().filter(|_| rest == Verdict::Lost));
            }
        }
    }
}
