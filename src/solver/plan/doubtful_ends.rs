//! Points and paths that are in doubt are taken up again in long numbers.

use rayon::prelude::*;

use super::Planner;
use super::missing_roots::is_near;
use crate::certify::Root;
use crate::number::{Ball, Lack, SHORTEST, digits_of, price};
use crate::runtime::Ending;
use crate::solver::evidence::findings::Findings;
use crate::solver::judge::{Examiner, FOR_GRAVE_DOUBTS, FOR_MILD_DOUBTS, Found, Reason};
use crate::solver::run::doubt::DoubtKind;
use crate::solver::target::classify::Candidate;
use crate::solver::target::trail::Trail;

/// The allowance, in nanoseconds on one core, once more digits have brought a new solution.
const ONCE_FRUITFUL: u64 = 1_200_000_000_000;
/// The cases that are taken up at once. Each may take half of what is left of the allowance.
const BATCH: usize = 4;
/// The same once that is large.
const LARGE_BATCH: usize = 256;
/// A multiple root that only double-doubles have located is this near to its true place.
const ROUGH: f64 = 1e-6;

/// One thing to be looked into.
enum Case {
    Singular(Box<Candidate>),
    Path(DoubtKind, Trail),
}

impl Case {
    fn count(&self) -> usize {
        match self {
            Self::Singular(root) => root.solution.multiplicity,
            Self::Path(..) => 1,
        }
    }
}

impl Planner<'_> {
    /// With `stretch` times the digits that the constants call for.
    pub(super) fn follow_doubtful_ends(&self, findings: &mut Findings, stretch: usize) {
        let (length, most) = (self.constant_length(), self.most_bits());
        let assumed = findings.largest_meeting().max(2);
        let wanted = ((assumed * length + SHORTEST) * stretch).min(most / 2);
        if most < SHORTEST || wanted < length {
            return self.note(Lack::Digits);
        }
        let (locator, sizes, member) =
            (self.locator(findings), self.sizes(findings), (&self.subject.squared, self.values));
        let mut examiner = Examiner::new(&locator, member, &sizes, wanted, findings.largest_meeting());
        examiner.has_curves = findings.is_positive_dimensional();
        let mut allowance = match () {
            _ if self.context.options.thorough => u64::MAX,
            _ if findings.is_whole() => FOR_MILD_DOUBTS,
            _ => FOR_GRAVE_DOUBTS,
        };
        let mut is_checked = self.check_again(&examiner, findings, allowance);
        let (known, mut taken, mut is_fruitful) = (findings.regular.len(), 0, false);
        let mut cases = self.cases(findings);
        let mut is_isolation_decided = findings.singular.is_empty();
        while !cases.is_empty() && allowance > 0 && !self.context.is_cancelled() {
            let batch =
                cases.split_off(cases.len().saturating_sub(if is_fruitful { LARGE_BATCH } else { BATCH }));
            let share = (allowance / 2).min(if is_fruitful { FOR_GRAVE_DOUBTS } else { u64::MAX });
            let examine =
                |(index, case): (usize, &Case)| self.examine(&examiner, case, findings, taken + index, share);
            let outcomes: Vec<_> = batch.par_iter().with_max_len(1).enumerate().map(examine).collect();
            taken += batch.len();
            for (case, (outcome, spent)) in batch.into_iter().zip(outcomes) {
                allowance = allowance.saturating_sub(spent);
                match outcome {
                    Ok(found) => {
                        is_isolation_decided &= !found
                            .iter()
                            .any(|found| matches!(found, Found::Multiple { is_isolated: false, .. }));
                        self.enter(&examiner, case, found, findings)
                    }
                    Err(lack) => {
                        self.note(lack);
                        is_checked &= matches!(case, Case::Path(..));
                        self.give_up(case, is_fruitful, findings);
                    }
                }
            }
            if findings.regular.len() > known && !std::mem::replace(&mut is_fruitful, true) {
                allowance = allowance.max(ONCE_FRUITFUL);
            }
            if findings.is_confirmed() {
                cases.retain(|case| matches!(case, Case::Singular(_)));
            }
        }
        is_checked &= cases.iter().all(|case| matches!(case, Case::Path(..)));
        cases.into_iter().for_each(|case| self.give_up(case, is_fruitful, findings));
        if is_checked && is_isolation_decided {
            findings.evidence.settle(DoubtKind::Isolation, usize::MAX);
        }
        findings.evidence.checked_digits = is_checked.then(|| digits_of(examiner.reach.wanted));
        // With these digits, a root of a higher multiplicity may be only the middle of a cluster.
        if findings.highest_multiplicity() > assumed
            && !findings.is_confirmed()
            && !self.context.is_cancelled()
        {
            self.follow_doubtful_ends(findings, stretch);
        }
    }

    /// Taken out of the list, with the most telling last.
    fn cases(&self, findings: &mut Findings) -> Vec<Case> {
        let (mut trails, mut random) =
            (std::mem::take(&mut findings.trails), self.context.random("trails", 0));
        trails.retain(|_| !findings.is_confirmed());
        // The first few are then a fair sample.
        (1..trails.len()).for_each(|index| trails.swap(index, random.below(index + 1)));
        trails.sort_by_key(|(kind, trail)| {
            let path = &trail.path;
            (path.is_suspect, *kind != DoubtKind::Diverged, path.foothold.ending == Ending::OutOfDigits)
        });
        let mut cases: Vec<Case> = trails.into_iter().map(|(kind, trail)| Case::Path(kind, trail)).collect();
        // The roots of a cluster may lie on other components.
        if !findings.evidence.is_for_a_part() {
            cases.extend(findings.singular.drain(..).map(|root| Case::Singular(root.into())));
        }
        cases.sort_by_key(|case| matches!(case, Case::Path(DoubtKind::LostPaths, _)));
        cases
    }

    /// Holds the regular roots to the examiner's digits where that matters, and says whether all were.
    fn check_again(&self, examiner: &Examiner<'_>, findings: &mut Findings, allowance: u64) -> bool {
        let has_surplus = findings.evidence.has(DoubtKind::NearSolutions) && !findings.is_confirmed();
        let cost =
            findings.regular.len() as u64 * examiner.locator.sharpening_cost() * price(examiner.reach.wanted);
        let checks_all = has_surplus && cost <= allowance;
        if checks_all {
            self.sharpen_roots(examiner.locator, findings, examiner.reach.wanted);
        }
        checks_all || !has_surplus
    }

    /// Also gives the work that it took.
    fn examine(
        &self,
        examiner: &Examiner<'_>,
        case: &Case,
        findings: &Findings,
        number: usize,
        allowance: u64,
    ) -> (Result<Vec<Found>, Lack>, u64) {
        let (mut random, mut budget) =
            (self.context.random("examining", number), self.context.deadline.budget(allowance));
        let is_known = |root: &Root| findings.regular.iter().any(|known| !known.root.differs_from(root));
        let outcome = match case {
            // Paths from near it could all lead to a curve and pass the root by.
            Case::Singular(root) if root.trails.len() >= case.count() => {
                examiner.follow_all((&root.trails, case.count()), &mut budget)
            }
            Case::Singular(root) => root.center().ok_or(Lack::Work).and_then(|point| {
                examiner.resolve((&point, case.count()), is_known, &mut random, &mut budget)
            }),
            Case::Path(kind, trail) => {
                self.context.count(|paths| paths.retried += 1);
                match examiner.follow(trail, &mut budget) {
                    // A test that was cut short does not overturn one that found a curve.
                    Ok(Found::Multiple { is_isolated: false, .. }) if *kind == DoubtKind::Curves => {
                        Err(Lack::Work)
                    }
                    outcome => outcome.map(|found| vec![found]),
                }
            }
        };
        (outcome, allowance - budget.left())
    }

    /// Puts a case back as it was.
    fn leave(&self, case: Case, findings: &mut Findings) {
        match case {
            Case::Singular(root) => findings.singular.push(*root),
            Case::Path(kind, trail) => findings.trails.push((kind, trail)),
        }
    }

    /// Where others of its kind were not what they seemed, a case that is left is a grave doubt.
    fn give_up(&self, case: Case, is_fruitful: bool, findings: &mut Findings) {
        let kind = if matches!(case, Case::Singular(_)) { DoubtKind::Cluster } else { DoubtKind::LostPaths };
        let is_counted = matches!(case, Case::Path(DoubtKind::LostPaths, _));
        findings.evidence.doubt(kind, usize::from(is_fruitful && !is_counted));
        self.leave(case, findings);
    }

    fn enter(&self, examiner: &Examiner<'_>, case: Case, found: Vec<Found>, findings: &mut Findings) {
        let (count, before) = (case.count(), findings.size().total);
        let reached: usize = found.iter().map(Found::multiplicity).sum();
        let reason = found
            .iter()
            .find_map(|found| if let Found::Nothing(reason) = found { Some(*reason) } else { None });
        let component = if let Case::Singular(root) = &case { root.solution.component } else { None };
        let is_limit = matches!(found[..], [Found::Multiple { .. }]);
        for found in found {
            match found {
                Found::Regular(root) => _ = findings.admit(vec![self.checked(examiner.locator, root)]),
                Found::Multiple { point, multiplicity, is_isolated } => {
                    let multiplicity = if is_isolated { multiplicity } else { multiplicity.max(count) };
                    self.enter_multiple(&point, (multiplicity, component), findings);
                    findings.evidence.doubt(
                        DoubtKind::Isolation,
                        usize::from(!is_isolated && matches!(case, Case::Path(..))),
                    );
                }
                Found::Nothing(reason) => findings.has_met_curves |= reason == Reason::OnCurve,
            }
        }
        let gained = findings.size().total - before;
        let evidence = &mut findings.evidence;
        match case {
            Case::Singular(_) if reason.is_some() => evidence.unended += count.saturating_sub(reached),
            Case::Singular(_) => {
                evidence.doubt(DoubtKind::Cluster, usize::from(reached < count && !is_limit))
            }
            // It may have led to a root that another route had found, and then it was not counted as lost.
            Case::Path(DoubtKind::LostPaths, _) => {
                evidence
                    .settle(DoubtKind::LostPaths, usize::from(gained > 0 || is_limit || reason.is_some()));
                evidence.unended += usize::from(reason.is_some());
                evidence.doubt(DoubtKind::Diverged, usize::from(reason == Some(Reason::Diverged)));
            }
            Case::Path(kind, _) => {
                let has_ended = usize::from(gained > 0 || is_limit);
                evidence.settle(kind, has_ended);
                evidence.unended = evidence.unended.saturating_sub(has_ended);
                if kind == DoubtKind::Curves && has_ended > 0 {
                    findings.has_met_curves = evidence.has(DoubtKind::Curves);
                }
            }
        }
    }

    fn enter_multiple(
        &self,
        point: &[Ball],
        (multiplicity, component): (usize, Option<usize>),
        findings: &mut Findings,
    ) {
        let (mut new, sizes) = (self.multiple(point, multiplicity), self.sizes(findings));
        new.solution.component = component;
        let is_same = |old: &Candidate| match &old.solution.center {
            Some(center) => center
                .iter()
                .zip(point)
                .all(|(z, ball)| z.offset(&ball.center).modulus_below() <= ball.radius + ball.radius),
            None => is_near(&old.point, &new.point, &sizes, ROUGH),
        };
        if !findings.singular.iter().any(is_same) {
            findings.singular.push(new);
        }
    }
}
