//! The ways that take up, with more digits, the paths that came to no solution.

use rayon::prelude::*;

use super::Planner;
use crate::certify::Root;
use crate::number::{Ball, Gaussian, Lack, SHORTEST};
use crate::runtime::{WIDTHS, lengthen};
use crate::solver::evidence::findings::Findings;
use crate::solver::evidence::status::has_a_root_for_each_path;
use crate::solver::judge::Found;
use crate::solver::run::context::WORK_PER_NANOSECOND;
use crate::solver::run::doubt::DoubtKind;
use crate::solver::run::fate::Verdict;
use crate::solver::target::trail::Trail;

/// The paths that are taken up at once.
const BATCH: usize = 4;

impl Planner<'_> {
    /// What the table of fates says of a path, if that is worth more digits.
    fn doubt_of(&self, verdict: Verdict, findings: &Findings) -> Option<DoubtKind> {
        // Beside known components, membership is the cheaper test.
        findings
            .fates
            .doubt(verdict)
            .filter(|&kind| kind != DoubtKind::Curves || self.context.known.is_none())
    }

    /// A count that shows curves does not show that each of these paths ends on one, so the list's doubts do not tell.
    pub(super) fn loose_doubt(&self, findings: &Findings) -> Option<DoubtKind> {
        let is_met = findings.is_confirmed() || has_a_root_for_each_path(findings.size(), &findings.evidence);
        (!is_met && findings.has_loose_ends()).then_some(())?;
        findings
            .fates
            .beside(findings.size().total)
            .verdicts
            .iter()
            .find_map(|&verdict| self.doubt_of(verdict, findings))
    }

    /// See [`Findings::lose_singular_ends`].
    fn is_by_orbits(&self) -> bool {
        self.member.subject.family.has_large_group() && self.member.values.is_empty()
    }

    /// The least precision that some paths are due for, and their places among the trails. Where a count says that roots
    /// are missing, no witness is believed.
    pub(super) fn next_loose_paths(&self, findings: &Findings) -> Option<(usize, Vec<usize>)> {
        let is_short = findings.evidence.exact_total().is_some_and(|total| total > findings.size().total);
        let has_lost = findings.has_lost_paths();
        (is_short || self.loose_doubt(findings).is_some()).then_some(())?;
        let most = self.context.options.most_bits();
        let most = if self.is_by_orbits() { *WIDTHS[..2].iter().rfind(|&&it| it <= most)? } else { most };
        let due = |(place, trail): (usize, &Trail)| {
            let verdict = findings.fates.verdicts[trail.path.number];
            let least = match verdict {
                Verdict::Root(_) | Verdict::Replaced | Verdict::Stray => return None,
                // A root that was found another way may be another path's, so it excuses none that is untried.
                Verdict::Lost if has_lost || trail.tried_bits == 0 => 0,
                _ if is_short => 0,
                Verdict::Lost => return None,
                _ => self.doubt_of(verdict, findings).map(|_| findings.fates.needed_bits().min(most))?,
            };
            let mut ladder = WIDTHS.into_iter().filter(|&bits| bits < most).chain([most]);
            Some((ladder.find(|&bits| bits >= least && bits > trail.tried_bits)?, place))
        };
        let due = Vec::from_iter(findings.trails.iter().enumerate().filter_map(due));
        let bits = due.iter().min()?.0;
        Some((bits, due.into_iter().filter(|path| path.0 == bits).map(|path| path.1).collect()))
    }

    pub(super) fn follow_loose_paths(&mut self, findings: &mut Findings, share: u64) -> u64 {
        let (member, deadline, mut left) = (self.member, &self.context.deadline, share / WORK_PER_NANOSECOND);
        let (locator, sizes, mut followed) = (member.locator(), member.sizes(findings), 0);
        let (is_by_orbits, listed) = (self.is_by_orbits(), findings.regular.len());
        while let Some((bits, mut places)) = self.next_loose_paths(findings) {
            let mut random = self.context.random("trails", bits);
            (1..places.len()).for_each(|index| places.swap(index, random.below(index + 1)));
            places.sort_by_key(|&place| {
                findings.fates.verdicts[findings.trails[place].path.number] != Verdict::Lost
            });
            let examiner = member.examiner(&locator, &sizes, findings, bits);
            for batch in places.chunks(BATCH) {
                let follow = |&place: &usize| {
                    let (trail, budget) =
                        (&findings.trails[place], &mut deadline.budget(share / WORK_PER_NANOSECOND));
                    let (verdict, before) = (findings.fates.verdicts[trail.path.number], budget.left());
                    // Its limit is dear, and is not needed where more bits will show a regular root.
                    let may_be_multiple = !is_by_orbits
                        && (bits > WIDTHS[1] || !findings.singular.is_empty() || verdict.is_at_a_limit());
                    let found = examiner.follow_on(trail, (bits, verdict), may_be_multiple, budget);
                    // A limit that more digits leave undecided is no better known than before.
                    let is_undecided = matches!(found, Ok(Found::Multiple { is_isolated: false, .. }));
                    let found = if is_undecided && verdict.is_on_a_curve() { Err(Lack::Work) } else { found };
                    (found, before - budget.left(), budget.is_left())
                };
                let outcomes: Vec<_> = batch.par_iter().with_max_len(1).map(follow).collect();
                self.context.count(|paths| paths.retried += batch.len() as u64);
                for (&place, (found, spent, had_enough)) in batch.iter().zip(outcomes) {
                    (left, followed) = (left.saturating_sub(spent), followed + 1);
                    self.state.path_work = (share - left * WORK_PER_NANOSECOND) / followed;
                    let trail = &mut findings.trails[place];
                    trail.tried_bits = if had_enough || found.is_ok() { bits } else { trail.tried_bits };
                    let number = trail.path.number;
                    match found {
                        Ok(found) => {
                            let root = if let Found::Regular(root) = &found { Some(root) } else { None };
                            let known = root.and_then(|root| findings.take_over(root, place));
                            self.state.has_hidden_roots |= root.is_some() && known.is_none();
                            findings.fates.verdicts[number] = known
                                .unwrap_or_else(|| member.enter(findings, &locator, found, (number, bits)));
                        }
                        Err(lack) => self.note(lack),
                    }
                }
                self.state.lacks_digits |= bits == locator.most_bits && findings.fates.needed_bits() > bits;
                let is_unpaired = findings.regular.len() > listed && self.lacks_conjugates(findings);
                if left == 0 || findings.is_confirmed() || is_unpaired {
                    return if left == 0 { 2 * share } else { 0 };
                }
            }
        }
        0
    }

    /// The list of a real system is closed under conjugation.
    pub(super) fn lacks_conjugates(&self, findings: &Findings) -> bool {
        findings.paired != findings.regular.len()
            && (findings.has_loose_ends() || !findings.is_whole())
            && self.member.subject.list_check.is_real_at(self.member.values)
    }

    pub(super) fn add_conjugates(&self, findings: &mut Findings) -> u64 {
        let unpaired = findings.unpaired();
        if !unpaired.is_empty() {
            let locator = self.member.locator();
            let conjugate = |root: &Root| {
                let center =
                    root.balls(root.center().iter().map(Gaussian::length).fold(SHORTEST, usize::max));
                let root = locator
                    .polish(&Vec::from_iter(center.iter().map(|ball| Ball::conj(ball).center)), SHORTEST);
                root.ok().map(|root| self.member.checked(&locator, root))
            };
            let roots = unpaired.into_par_iter().filter_map(conjugate).collect();
            // A root that no lost path stands for shows that a witness was wrong.
            let had_lost = findings.has_lost_paths();
            findings.fates.is_checked &= findings.add_found(roots) == 0 || had_lost;
        }
        findings.paired = findings.regular.len();
        0
    }

    pub(super) fn polish_leads(&mut self, findings: &mut Findings) -> u64 {
        let (member, leads) = (self.member, std::mem::take(&mut findings.leads));
        let locator = member.locator();
        let polish = |point: &[_]| Found::of_proof(locator.polish(&lengthen(point)?, 2 * SHORTEST));
        let outcomes: Vec<_> = leads.par_iter().map(|lead| polish(&lead.point)).collect();
        for (number, found) in
            leads.into_iter().zip(outcomes).filter_map(|(lead, found)| Some((lead.number, found?)))
        {
            if number.is_some() || !findings.evidence.is_for_a_part() {
                let verdict = member.enter(
                    findings,
                    &locator,
                    found,
                    (number.unwrap_or(usize::MAX), locator.most_bits),
                );
                number.into_iter().for_each(|number| findings.fates.verdicts[number] = verdict);
            }
        }
        0
    }
}
