//! The ways to answer a doubt take turns, in rounds whose share of work doubles. A run then costs a small multiple of its
//! best way, however wrong an estimate is.

use super::{Aim, Planner};
use crate::solver::evidence::count::{Count, WORK_PER_TERM};
use crate::solver::evidence::findings::{Findings, describe};
use crate::solver::run::doubt::DoubtKind;
use crate::solver::run::evidence::Concern;
use crate::solver::run::fate::UNCHECKED_BITS;
use crate::solver::run::result::Scope;
use crate::solver::target::paths::FIRST_COUNT;

/// The largest shares where nothing is known to be wrong, which is a few seconds, and where something is.
pub(crate) const USUAL_WORK: u64 = 20_000_000_000;
pub(super) const DEAR_WORK: u64 = 4 * USUAL_WORK;
/// A start system that is the last hope may take some minutes.
const DEAREST_START: u64 = 30 * USUAL_WORK;
/// Where nothing even hints at a missing root, a share is about a second if that would do for all the paths in doubt, each
/// of which takes at least the second number.
const MILD_WORK: (u64, u64) = (3_000_000_000, 3_000_000);
/// What a way needs once it has no more to give.
pub(super) const DONE: u64 = u64::MAX;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Way {
    MixedVolume,
    Count,
    Surplus,
    Conjugates,
    Leads,
    Structure,
    Generic,
    Elimination,
    FreedConstants,
    OtherStart,
    LoosePaths,
    MultipleRoots,
}

/// In the order of a round.
pub(super) const WAYS: [(Way, &str); 12] = [
    (Way::MixedVolume, "the mixed volume"),
    (Way::Count, "an exact count"),
    (Way::Surplus, "the surplus equations in long numbers"),
    (Way::Conjugates, "the conjugates of the roots"),
    (Way::Leads, "Newton's method in long numbers, where no root was proved"),
    (Way::Structure, "the form of the system"),
    (Way::Generic, "paths from the system with random constants"),
    (Way::Elimination, "elimination in long numbers"),
    (Way::FreedConstants, "loops on the system with its constants set free"),
    (Way::OtherStart, "the system solved on its own"),
    (Way::LoosePaths, "paths in long numbers"),
    (Way::MultipleRoots, "the multiple roots in long numbers"),
];

impl Planner<'_> {
    pub(super) fn take_rounds(&mut self, findings: &mut Findings, may_track: bool) {
        let (context, mut stretch) = (self.context, 1);
        self.state.share = self.state.share.max(FIRST_COUNT.1 / 2);
        loop {
            let (known, mut next) = (findings.regular.len(), DONE);
            for (way, name) in WAYS {
                let Some((kind, limit)) = self.claim(way, findings) else { continue };
                if context.is_cancelled() {
                    return findings.evidence.interrupt(context.interruption());
                } else if !may_track
                    && matches!(way, Way::Structure | Way::Generic | Way::OtherStart | Way::FreedConstants)
                {
                    return;
                }
                // The mixed volume cannot go on from where it stopped, so it has one turn.
                let share = if way == Way::MixedVolume {
                    limit
                } else {
                    self.state.share.min(limit.saturating_mul(stretch))
                };
                if self.state.needs[way as usize] <= share {
                    let (planner, list) = (&mut *self, &mut *findings);
                    let turn = move || {
                        let list = list;
                        planner.state.needs[way as usize] = planner.take_turn(way, list, share);
                        planner.generic.get().into_iter().flatten().for_each(|generic| generic.check(list));
                        &*list
                    };
                    let reason = format!("for the doubt `{}`", kind.as_str());
                    context.stage(name, &reason, turn, |list| describe(list));
                }
            }
            // A way that was cut short has not had its turn.
            if context.is_cancelled() && !findings.doubts().is_empty() {
                return findings.evidence.interrupt(context.interruption());
            }
            // Rounds go on for as long as they bring roots.
            stretch <<= u32::from(findings.regular.len() > known && self.state.share >= DEAR_WORK / 2);
            for (way, _) in WAYS {
                let needs = self.state.needs[way as usize];
                if self.claim(way, findings).is_some_and(|(_, limit)| needs <= limit.saturating_mul(stretch))
                {
                    next = next.min(needs);
                }
            }
            if next == DONE {
                return;
            }
            self.state.share = self.state.share.max(next);
        }
    }

    /// Gives the share that the way needs for another turn. One that has more to do, and does not know how much, asks for
    /// twice this one.
    fn take_turn(&mut self, way: Way, findings: &mut Findings, share: u64) -> u64 {
        let (asked, plain) = (self.state.needs[way as usize], self.plain());
        match way {
            Way::MixedVolume => return self.meet_mixed_volume(findings, share),
            Way::Count if !self.count.add_to(self.member, findings, share) => return 2 * share,
            Way::Count => {}
            Way::Surplus => self.drop_near_solutions(findings),
            Way::Elimination => return self.eliminate(findings, share),
            Way::Structure => self.use_structure(findings, USUAL_WORK),
            Way::Generic if let Some(work) = plain.generic_wait(findings, share, asked) => return work,
            Way::Generic => self.start_from_generic(findings),
            Way::OtherStart => return self.solve_directly(findings, share),
            Way::FreedConstants => return self.free_constants(findings, share),
            // These find what is left to do in the list, and may be wanted again when that changes.
            Way::Conjugates => return self.add_conjugates(findings),
            Way::Leads => return self.polish_leads(findings),
            Way::LoosePaths => return self.follow_loose_paths(findings, share),
            Way::MultipleRoots => return self.examine_multiple_roots(findings, share),
        }
        DONE
    }

    /// A doubt that the way could answer, and the largest share that it is worth.
    fn claim(&self, way: Way, findings: &Findings) -> Option<(DoubtKind, u64)> {
        let (mut doubts, evidence, options) = (findings.doubts(), &findings.evidence, self.context.options);
        if self.state.needs[way as usize] == DONE || evidence.is_interrupted() {
            return None;
        }
        doubts.retain(|doubt| self.is_open_to_ways(doubt));
        // A count is a check on ends that leave no doubt, too.
        let is_unchecked = way == Way::Count && findings.has_loose_ends() && !findings.fates.is_checked;
        let loose = self.loose_doubt(findings).or(is_unchecked.then_some(DoubtKind::Diverged));
        let own = doubts.iter().find(|doubt| !self.is_shared(doubt)).map(|doubt| doubt.kind);
        let is_grave = own.is_some_and(DoubtKind::is_grave);
        // A list with one solution for each orbit cannot be compared with those of other ways.
        let is_comparable = !findings.is_confirmed() && !self.member.subject.family.has_large_group();
        // Roots that come by other ways than the start's own paths may lie on any component.
        let may_add = is_comparable && !evidence.is_for_a_part() && !options.has_static_graph();
        let of_paths = doubts.iter().filter(|doubt| doubt.kind != DoubtKind::MultipleRoots);
        let in_doubt = of_paths.map(|doubt| doubt.count).sum::<usize>().min(findings.trails.len()) as u64;
        let is_within_reach = in_doubt > 0 && in_doubt * self.state.path_work.max(MILD_WORK.1) <= MILD_WORK.0;
        let least = FIRST_COUNT.1.max(self.context.work() / FIRST_COUNT.0);
        let slight = if is_within_reach { MILD_WORK.0 } else { least };
        let is_behind = self.is_behind(findings);
        let had_loose_ends = findings.has_loose_ends() || self.state.needs[Way::Generic as usize] > 0;
        let has_hint = options.thorough || is_behind || findings.fates.wanted_bits >= UNCHECKED_BITS;
        let is_likely =
            || has_hint || findings.has_suspect_limits() || self.member.has_long_constants(findings);
        let mild = || if is_likely() { USUAL_WORK / 4 } else { slight };
        let (kind, limit) = match way {
            Way::MixedVolume if is_comparable => {
                let is_own =
                    |doubt: &&Concern| doubt.kind == DoubtKind::OtherComponents && !doubt.is_inherited;
                (doubts.iter().find(is_own)?.kind, USUAL_WORK / 10)
            }
            Way::Count if is_comparable && Count::could_add_to(self.member, findings) => {
                match (own.or(loose), self.aim) {
                    (Some(kind), _) if is_grave && may_add && kind != DoubtKind::NewComponents => {
                        (kind, DEAR_WORK)
                    }
                    (Some(kind), _) => (kind, mild()),
                    (None, Aim::Sweep { count: count @ 1.. }) => {
                        (doubts.first()?.kind, count * WORK_PER_TERM)
                    }
                    _ => return None,
                }
            }
            Way::Surplus if self.member.subject.squared.is_overdetermined => {
                let is_asked =
                    evidence.has(DoubtKind::NearSolutions) && (options.digits.is_some() || is_likely());
                (own.filter(|&kind| kind == DoubtKind::Surplus || is_asked)?, mild())
            }
            Way::Conjugates if may_add && self.lacks_conjugates(findings) => {
                (own.or(loose).unwrap_or(DoubtKind::Short), slight)
            }
            Way::Leads if !findings.is_confirmed() && !findings.leads.is_empty() => {
                (own.filter(|_| is_grave || is_likely())?, mild())
            }
            Way::Structure
                if !findings.is_confirmed() && !evidence.is_for_a_part() && !options.has_static_graph() =>
            {
                (own.filter(|&kind| is_grave || kind == DoubtKind::OtherComponents)?, USUAL_WORK)
            }
            Way::Generic if may_add && had_loose_ends && self.member.values.is_empty() => {
                (own.filter(|_| is_grave).or(is_behind.then_some(DoubtKind::Diverged))?, USUAL_WORK)
            }
            Way::Elimination if may_add && is_grave && evidence.exact_total().is_some() => (own?, DEAR_WORK),
            Way::OtherStart if may_add && is_grave => {
                (own?, if options.thorough { DONE - 1 } else { DEAREST_START })
            }
            Way::OtherStart if may_add && !self.member.values.is_empty() => {
                let is_wanted = options.thorough && evidence.scope == Scope::ComponentsReached;
                (own?, if is_wanted { DONE - 1 } else { USUAL_WORK })
            }
            Way::FreedConstants if may_add && is_grave && self.has_many_spare_paths(findings) => {
                (own?, DEAR_WORK)
            }
            Way::LoosePaths if self.next_loose_paths(findings).is_some() => match own.filter(|_| is_grave) {
                Some(kind) => (kind, DEAR_WORK),
                None if options.thorough => (loose?, DONE - 1),
                None => (loose?, if self.is_likely_short(findings) { DEAR_WORK } else { mild() }),
            },
            Way::MultipleRoots if self.next_multiple_root(findings).is_some() => {
                let is_wanted =
                    |doubt: &&Concern| self.calls_for_digits(doubt, findings) && !self.is_shared(doubt);
                let limit = if is_grave || options.thorough { DEAR_WORK } else { USUAL_WORK / 2 };
                (doubts.iter().find(is_wanted)?.kind, limit)
            }
            _ => return None,
        };
        match self.aim {
            Aim::Survey { work } if way == Way::OtherStart => Some((kind, work)),
            Aim::Survey { work } if way == Way::MixedVolume => {
                Some((kind, limit.min(least.max(work / 10).max(work.min(MILD_WORK.0 / 2)))))
            }
            Aim::Survey { work } if matches!(way, Way::Count | Way::Elimination) => {
                Some((kind, limit.min(slight.max(work / 10))))
            }
            Aim::Survey { work } => Some((kind, limit.min(work / 4))).filter(|_| work > 0),
            _ if self.state.is_on_trial && is_grave => Some((kind, limit.min(MILD_WORK.0))),
            _ => Some((kind, limit)),
        }
    }

    /// A mild doubt about the generic member has had its rounds there. They may yet work at a target that has
    /// fewer terms, or no curves.
    fn is_open_to_ways(&self, doubt: &Concern) -> bool {
        match doubt.kind {
            kind if kind.is_about_digits() => false,
            DoubtKind::Short if doubt.is_inherited => false,
            kind if kind.is_grave() || !doubt.is_inherited => true,
            DoubtKind::Curves => self.aim == Aim::Single,
            _ => self.aim == Aim::Single && self.member.values.iter().any(|value| value.is_zero()),
        }
    }

    /// Whether every point of a sweep has this doubt.
    fn is_shared(&self, doubt: &Concern) -> bool {
        matches!(self.aim, Aim::Sweep { .. })
            && (doubt.kind == DoubtKind::SpecialParameters || doubt.is_inherited && !doubt.kind.is_grave())
    }
}
