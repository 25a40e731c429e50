//! The planner. It chooses a start system, and then shares work among the ways that could answer a list's doubts.

mod exact_algebra;
mod loose_paths;
mod multiple_roots;
mod rounds;
mod start_systems;
mod structure;

use std::sync::OnceLock;

use super::evidence::count::Count;
use super::evidence::findings::Findings;
use super::judge::{Listing, Unknown};
use super::model::subject::Subject;
use super::plain::{Generic, Plain};
use super::run::context::Context;
use super::run::doubt::DoubtKind;
use super::start::sparse::SparseStarts;
use crate::algebra::groebner::RootCount;
use crate::error::Error;
use crate::number::{Constant, Lack};
pub(crate) use rounds::USUAL_WORK;
use rounds::{WAYS, Way};
use start_systems::Alone;

/// What a list is wanted for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Aim {
    /// For itself.
    Single,
    /// As one of many, so a doubt that every point has gets an exact count with this budget and nothing more.
    Sweep { count: u64 },
    /// To choose a generic member and learn what loops did not reach, for about this much work.
    Survey { work: u64 },
}

pub(crate) struct Planner<'a> {
    member: Listing<'a>,
    pub aim: Aim,
    /// Whether the roots of the square system that are no solutions are wanted too.
    pub keeps_strays: bool,
    starts: &'a SparseStarts,
    context: &'a Context<'a>,
    pub count: Count,
    generic: OnceLock<Option<Generic>>,
    state: State,
    /// A saved stage that a way met does not fit the family.
    pub refusal: Option<Error>,
}

/// How far the ways have come.
#[derive(Default)]
struct State {
    /// The share of work in the round that is under way, and the least that each way needs for another turn.
    share: u64,
    needs: [u64; WAYS.len()],
    /// The paths of a start system that waits, since a count has shown most of them to be spare.
    waiting_paths: usize,
    /// What one path has taken in long numbers, on average.
    path_work: u64,
    /// The member as a plain system, once it was asked for.
    alone: Option<Alone>,
    /// How many systems lie between the member and the user's, whether it is on trial, and whether its form has had its turn.
    recasts: usize,
    is_on_trial: bool,
    has_used_form: bool,
    /// Whether a product start system has had its turn.
    avoids_products: bool,
    fan_out: u128,
    /// Whether a path has come to a root only in long numbers.
    has_hidden_roots: bool,
    /// Whether a way would have gone on with more digits.
    lacks_digits: bool,
}

impl<'a> Planner<'a> {
    pub fn new(
        subject: &'a Subject,
        values: &'a [Constant],
        aim: Aim,
        starts: &'a SparseStarts,
        context: &'a Context<'a>,
    ) -> Self {
        let member = Listing { subject, values, torus: false, is_generic: false, context };
        let (count, generic, state) = Default::default();
        Self { member, aim, keeps_strays: false, starts, context, count, generic, state, refusal: None }
    }

    /// The same for a generic member, whose list goes into a start.
    pub fn for_a_start(mut self) -> Self {
        self.member.is_generic = true;
        self
    }

    /// Stops at the first way that tracks paths. The others share nothing, so many members may take them at once.
    pub fn settle_in_place(&mut self, findings: &mut Findings) {
        self.take_rounds(findings, false);
    }

    pub fn settle(&mut self, findings: &mut Findings) {
        self.take_rounds(findings, true);
        if self.is_likely_short(findings) && self.loose_doubt(findings).is_some() {
            findings.fates.lose_doubted();
        }
        findings.evidence.settle(DoubtKind::Precision, usize::MAX);
        let is_unchecked =
            findings.evidence.checked_digits.is_none() && self.member.has_long_constants(findings);
        let is_open = |kind: DoubtKind| {
            kind.is_grave() && !kind.is_interruption() || is_unchecked && kind.yields_to_digits()
        };
        if self.state.lacks_digits && findings.doubts().iter().any(|doubt| is_open(doubt.kind)) {
            Unknown::NeedsDigits.doubt(&mut findings.evidence, self.context.options);
        }
    }

    /// What is left to do for a list that goes to the user.
    pub fn finish(&mut self, findings: &mut Findings) {
        let is_empty = findings.size().total == 0 && findings.is_confirmed();
        // Only paths can tell whether there are near-solutions.
        if is_empty
            && self.member.subject.squared.is_overdetermined
            && self.state.needs[Way::OtherStart as usize] < u64::MAX
        {
            self.solve_directly(findings, USUAL_WORK);
            self.drop_near_solutions(findings);
        }
        self.member.decide(findings);
        self.member.give_digits(findings);
    }

    /// Gives the exact count this much more work, unless it has its result.
    pub fn count_with(&self, work: u64) -> Option<RootCount> {
        self.count.with(self.member, work)
    }

    pub fn plain(&self) -> Plain<'_> {
        let Self { member, starts, keeps_strays, count, generic, .. } = self;
        let may_use_generic = !self.context.options.thorough || count.is_finite();
        Plain {
            member: *member,
            starts,
            keeps_strays: *keeps_strays,
            count,
            generic: (self.aim == Aim::Single && may_use_generic).then_some(generic),
            is_a_check: false,
            is_nested: self.state.recasts > 0,
            fan_out: self.state.fan_out.max(1),
        }
    }

    fn note(&mut self, lack: Lack) {
        self.state.lacks_digits |= lack == Lack::Digits;
    }
}
