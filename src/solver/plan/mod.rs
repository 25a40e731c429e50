//! The planner: it reads the doubts about a list, and answers each with the cheapest remedy that is left.

mod asked_digits;
mod choice;
mod direct;
mod doubtful_ends;
mod missing_roots;
mod precision;
mod relocate;
mod remedy;
pub(crate) mod survey;

use std::sync::atomic::AtomicBool;
use std::sync::{Mutex, OnceLock};

use num_complex::Complex64;
use rayon::prelude::*;

use super::evidence::findings::{Checked, Findings};
use super::judge::{Asked, DEAR_ELIMINATION, Judge, Unknown};
use super::model::subject::Subject;
use super::run::context::{Context, lock};
use super::run::result::Scope;
use super::start::sparse::SparseStarts;
use super::target::classify::Candidate;
use crate::algebra::exact_count::Question;
use crate::algebra::groebner::RootCount;
use crate::error::Error;
use crate::number::Constant;
use crate::words::counted;
use direct::Alone;
pub(crate) use direct::none_isolated;
use remedy::Remedy;

/// The work that a remedy may take where nothing is known to be wrong: a few seconds.
pub(crate) const USUAL_ALLOWANCE: u64 = 20_000_000_000;
/// Where the list would else be incomplete: a few minutes.
const DEAR_ALLOWANCE: u64 = 30 * USUAL_ALLOWANCE;

/// Budgets for the exact count, in its operations. The first is some hundredths of a second, and is spent in
/// vain on every large system with a path in doubt. The last is some seconds.
pub(crate) const USUAL_COUNT: u64 = 10_000_000;
const LARGEST_USUAL_COUNT: u64 = 200_000_000;
pub(crate) const DEAR_COUNT: u64 = 2_000_000_000;
/// A small part of what the endgame spends on a path that it cannot end.
const COUNT_FOR_EACH_OPEN_PATH: u64 = 100_000;

const LEAST_COUNT_PER_PAIR: u64 = 10;
/// A count that may spare open paths gets one operation for this much of their work, which is a third of their time.
const WORK_PER_COUNT_UNIT: u64 = 30;

/// Distinct roots are counted in any system with this few, where it costs nothing, and else only if the list has
/// a singular one.
const DISTINCT_UP_TO: usize = 64;
/// A budget for elimination, in the same operations: about what a direct solve of a small system takes.
const USUAL_ELIMINATION: u64 = 60_000_000;

/// A second try in long numbers takes this many times the digits of the first.
const STRETCH_OF_LONGER_PATHS: usize = 4;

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
    subject: &'a Subject,
    values: &'a [Constant],
    /// Whether solutions with a zero coordinate are not wanted.
    torus: bool,
    pub aim: Aim,
    /// Whether the member is a generic one, whose list goes into a start.
    pub is_for_a_start: bool,
    /// Whether the roots of the square system that are no solutions are wanted too.
    pub keeps_strays: bool,
    starts: &'a SparseStarts,
    context: &'a Context<'a>,
    tried: Vec<Remedy>,
    /// The member as a plain system, once it was asked for.
    alone: Option<Alone>,
    /// The exact count with the number of distinct roots up to which it tells them, or the budget that it did not fit.
    counted: Mutex<std::result::Result<(RootCount, usize), u64>>,
    /// Whether a product start system has had its turn.
    avoids_products: bool,
    constant_length: OnceLock<usize>,
    /// Whether a remedy would have gone on with more digits.
    lacks_digits: AtomicBool,
    /// A saved stage that a remedy met does not fit the family.
    pub refusal: Option<Error>,
}

impl<'a> Planner<'a> {
    pub fn new(
        subject: &'a Subject,
        values: &'a [Constant],
        aim: Aim,
        starts: &'a SparseStarts,
        context: &'a Context<'a>,
    ) -> Self {
        Self {
            subject,
            values,
            torus: false,
            aim,
            starts,
            context,
            tried: Vec::new(),
            alone: None,
            counted: Mutex::new(Err(0)),
            avoids_products: false,
            constant_length: OnceLock::new(),
            lacks_digits: AtomicBool::new(false),
            is_for_a_start: false,
            keeps_strays: false,
            refusal: None,
        }
    }

    pub fn settle(&mut self, findings: &mut Findings) {
        self.settle_by(findings, |_| true);
        self.blame_precision(findings);
    }

    /// What is left to do for a list that goes to the user.
    pub fn finish(&mut self, findings: &mut Findings) {
        let is_empty = findings.size().total == 0 && findings.is_confirmed();
        if is_empty && self.subject.squared.is_overdetermined && !self.tried.contains(&Remedy::Direct) {
            // Only paths can tell whether there are near-solutions.
            self.solve_directly(findings, USUAL_ALLOWANCE);
            self.drop_near_solutions(findings);
        }
        self.judge(findings);
        self.give_digits(findings);
    }

    /// Decides which roots are real, and tells tiny coordinates from zeros where a filter asks or the constants are long
    /// enough to make such.
    fn judge(&self, findings: &mut Findings) {
        let options = self.context.options;
        let is_filtered = options.torus || options.positive;
        let asks = |Checked { solution, root }: &Checked| Asked {
            zeros: solution.x.contains(&Complex64::ZERO)
                && (is_filtered || self.has_long_constants(findings)),
            reality: root.real.is_none() && !options.is_for_a_model,
        };
        // In a real system, a multiple root that is nearly real would have its conjugate for a neighbour.
        let asks_of_singular = |Candidate { solution, .. }: &Candidate| Asked {
            zeros: solution.x.contains(&Complex64::ZERO) && is_filtered && self.has_long_constants(findings),
            reality: solution.real && !self.subject.list_check.is_real_at(self.values),
        };
        let asked = findings.regular.iter().map(asks).chain(findings.singular.iter().map(asks_of_singular));
        let open = Vec::from_iter(asked.enumerate().filter(|(_, asked)| asked.zeros || asked.reality));
        if open.is_empty() {
            return;
        }
        let list = findings.with_proofs();
        let judge = Judge::new(self.question(), &list, options.most_bits(), &self.context.deadline);
        let verdicts: Vec<_> = open.par_iter().map(|&(index, asked)| judge.settle(index, asked)).collect();
        for ((index, asked), (solution, unknown)) in open.into_iter().zip(verdicts) {
            let unknown = match solution.root.clone() {
                Some(root) => {
                    findings.regular[index] = Checked { solution, root };
                    unknown
                }
                None => {
                    findings.singular[index - findings.regular.len()].solution = solution;
                    // A higher limit on digits would not help one that could not be refined.
                    unknown.map(|_| Unknown::SeemsZero)
                }
            };
            if let Some(unknown) = unknown.filter(|_| is_filtered || asked.reality) {
                unknown.doubt(&mut findings.evidence, options);
            }
        }
    }

    /// Stops at the first remedy that tracks paths. The others share nothing, so many members may take them at once.
    pub fn settle_in_place(&mut self, findings: &mut Findings) {
        self.settle_by(findings, |remedy| !remedy.tracks());
    }

    fn settle_by(&mut self, findings: &mut Findings, is_allowed: impl Fn(Remedy) -> bool) {
        let context = self.context;
        while let Some((remedy, doubt)) = self.next_remedy(findings).filter(|&(remedy, _)| is_allowed(remedy))
        {
            if context.is_cancelled() {
                return findings.evidence.interrupt(context.interruption());
            }
            self.tried.push(remedy);
            let (planner, list) = (&mut *self, &mut *findings);
            let apply = move || {
                let list = list;
                planner.apply(remedy, list);
                &*list
            };
            context.stage(remedy.name(), &format!("for the doubt `{}`", doubt.as_str()), apply, |findings| {
                describe(findings)
            });
            // A remedy that was cut short has not had its turn.
            if !findings.doubts().is_empty() {
                findings.evidence.interrupt(context.interruption());
            }
        }
    }

    fn apply(&mut self, remedy: Remedy, findings: &mut Findings) {
        let is_thorough = self.context.options.thorough;
        let usual = match self.aim {
            Aim::Survey { work } => work,
            _ if is_thorough && findings.evidence.scope == Scope::ComponentsReached => u64::MAX,
            _ => USUAL_ALLOWANCE,
        };
        match remedy {
            Remedy::MixedVolume => self.meet_mixed_volume(findings, usual),
            Remedy::Count => self.count(findings, self.usual_count(findings)),
            Remedy::DearCount => self.count(findings, DEAR_COUNT),
            Remedy::Refine => self.refine_leads(findings),
            Remedy::Sharpen => self.drop_near_solutions(findings),
            Remedy::Direct => self.solve_directly(findings, usual),
            Remedy::DearDirect => {
                self.solve_directly(findings, if is_thorough { u64::MAX } else { DEAR_ALLOWANCE })
            }
            Remedy::Eliminate => self.eliminate(findings, USUAL_ELIMINATION),
            Remedy::DearEliminate => self.eliminate(findings, DEAR_ELIMINATION),
            Remedy::LongPaths => self.follow_doubtful_ends(findings, 1),
            Remedy::LongerPaths => self.follow_doubtful_ends(findings, STRETCH_OF_LONGER_PATHS),
            Remedy::Search => self.search_from_leads(findings),
        }
    }

    fn usual_count(&self, findings: &Findings) -> u64 {
        match self.aim {
            Aim::Sweep { count } if findings.doubts().iter().all(|doubt| self.is_shared(doubt)) => count,
            _ => worthwhile(USUAL_COUNT + COUNT_FOR_EACH_OPEN_PATH * findings.leads.len() as u64, findings),
        }
    }

    fn question(&self) -> Question<'_> {
        Question {
            family: &self.subject.family,
            values: self.values,
            torus: self.torus,
            seed: self.context.options.seed,
        }
    }

    fn has_finite_count(&self) -> bool {
        matches!(*lock(&self.counted), Ok((RootCount::Finite { .. }, _)))
    }

    /// Whether the list meets an exact count, if there is one that costs less than the open paths would.
    pub fn meets_count(&self, findings: &mut Findings, open_work: u64) -> Option<bool> {
        if !self.subject.family.has_large_group() {
            self.count(findings, worthwhile(open_work / WORK_PER_COUNT_UNIT, findings));
        }
        self.has_finite_count().then(|| findings.is_confirmed())
    }

    fn count(&self, findings: &mut Findings, budget: u64) {
        let distinct_up_to = if findings.singular.is_empty() { DISTINCT_UP_TO } else { usize::MAX };
        let known = *lock(&self.counted);
        let count = match known {
            Ok((count, told)) if told >= distinct_up_to => Some(count),
            // A second try starts afresh, so it must go well beyond the first.
            Err(tried) if tried > budget / 2 => None,
            _ => {
                let count = self.question().count(distinct_up_to, budget, &self.context.deadline);
                *lock(&self.counted) = count.map(|count| (count, distinct_up_to)).ok_or(budget);
                count.or(known.ok().map(|(count, _)| count))
            }
        };
        let Some(count) = count else { return };
        let (size, evidence) = (findings.size(), &mut findings.evidence);
        match count {
            // The rest may lie on other components.
            RootCount::Finite { total, .. } if evidence.is_for_a_part() && total > size.total => return,
            RootCount::Finite { .. } if evidence.scope == Scope::ComponentsReached => {
                evidence.scope = Scope::System
            }
            _ => {}
        }
        findings.hold_against(count);
    }
}

/// A budget for a count that nothing makes pressing. All but the simplest take some operations for each pair of
/// solutions, so a budget short of that is cut to the least.
fn worthwhile(budget: u64, findings: &Findings) -> u64 {
    let budget = budget.clamp(USUAL_COUNT, LARGEST_USUAL_COUNT);
    if (findings.regular.len() as u64).pow(2) * LEAST_COUNT_PER_PAIR > budget { USUAL_COUNT } else { budget }
}

/// What a list has come to, for the plan.
pub(crate) fn describe(findings: &Findings) -> String {
    let mut text = counted(findings.size().distinct, "solution");
    text.extend(findings.evidence.exact_total().map(|total| format!(", exact count {total}")));
    let doubts: Vec<&str> = findings.doubts().iter().map(|doubt| doubt.kind.as_str()).collect();
    text + &if doubts.is_empty() { ", no doubt".into() } else { format!(", in doubt: {}", doubts.join(", ")) }
}
