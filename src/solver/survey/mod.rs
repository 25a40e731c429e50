//! The start for a user's family: loops from a seed, and then a look at what they did not reach.

mod grouping;
mod relocate;
mod target_first;

use num_complex::Complex64;

use super::plan::{Aim, Planner, USUAL_WORK};
use crate::error::Result;
use crate::number::Constant;
use crate::solver::evidence::approach::Approach;
use crate::solver::evidence::findings::Findings;
use crate::solver::model::Model;
use crate::solver::model::scaling::Scales;
use crate::solver::model::subject::Subject;
use crate::solver::monodromy::dependence::well_squared;
use crate::solver::monodromy::growth::SMALL_FIBRE;
use crate::solver::monodromy::search::{Goal, Halt, PATIENCE_WHEN_LARGE};
use crate::solver::run::context::Context;
use crate::solver::run::doubt::DoubtKind;
use crate::solver::run::evidence::{Basis, Bound, Concern, Evidence, Source};
use crate::solver::run::result::Scope;
use crate::solver::run::stage::GenericFibre;
use crate::solver::start::family::{FamilySearch, wants_all_components};
use crate::solver::start::sparse::SparseStarts;
use crate::solver::start::{Start, describe};
use crate::words::counted;

/// A round of seeds takes this share of the work so far, and at least this much: about a tenth of a second.
const SEEDING_SHARE: u64 = 20;
const LEAST_SEEDING: u64 = 900_000_000;
/// Fewer seeds in a round would not try each way of drawing one; more meet nothing that these do not.
const SEEDS_IN_A_ROUND: (u64, u64) = (3, 600);
/// If the second round of seeds meets new components with one seed in this many, or every round up to this one meets
/// some, there are many, and the direct solve is the better way to them.
const SEEDS_PER_FIND: usize = 10;
const ROUNDS_BEFORE_DIRECT: usize = 4;
/// Where seeds have met one new component there are likely others, which they meet more seldom.
const MORE_SEEDS_AFTER_A_FIND: usize = 2;
const MOST_ROUNDS: usize = 8;
/// What a look beyond the one component that is wanted may cost: some tenths of a second.
const ALLOWANCE_FOR_ONE_COMPONENT: u64 = USUAL_WORK / 10;

/// A look for other components may cost this much, about a second, or this many times the work so far.
const LOOK: (u64, u64) = (3_000_000_000, 3);
/// Where there are none, it can only put a count in place of the loops' word, which is worth a tenth of that.
const ALLOWANCE_FOR_A_COUNT: u64 = LOOK.0 / 10;
/// Where there are sure to be some. The estimate takes every path but the known ones to diverge, and is then far too high.
const ALLOWANCE_FOR_FACTORS: u64 = 10 * USUAL_WORK;

pub(super) struct Survey<'a> {
    pub subject: &'a Subject,
    pub model: &'a Model,
    pub starts: &'a SparseStarts,
    pub context: &'a Context<'a>,
    /// Parameter values near which solutions are wanted.
    pub hint: Option<Vec<Complex64>>,
    pub search: FamilySearch<'a>,
    /// The one member that is wanted, if nothing else is, and the place for its list if that comes first.
    pub target: Option<(&'a [Constant], &'a mut Option<Findings>)>,
}

/// With a place for an `answer`, the `hint` is the only member that is wanted. If its list is put there, the start is unfinished.
pub(crate) fn start(
    subject: &Subject,
    (hint, answer): (Option<&[Constant]>, Option<&mut Option<Findings>>),
    starts: &SparseStarts,
    context: &Context<'_>,
) -> Result<Start> {
    let Subject { family, squared, .. } = subject;
    let scales = Scales::of(family, squared);
    let tracked = well_squared(family, squared, &scales, context);
    let model = Model {
        lift: subject.lift.clone(),
        ..Model::new(family, tracked.as_ref().unwrap_or(squared), scales, context)?
    };
    let fibre = match FamilySearch::finished(&model, context)? {
        Some(fibre) => fibre,
        None => {
            let loops = || -> Result<FamilySearch<'_>> {
                let mut search = FamilySearch::new(family, squared, &model, context)?;
                if wants_all_components(family, context.options) || model.space.is_narrow() {
                    search.run_briefly()
                } else {
                    search.run()
                }
                Ok(search)
            };
            let outcome = |search: &Result<FamilySearch<'_>>| {
                describe(&search.as_ref().map(|search| search.fibre(Scope::Component)).map_err(Clone::clone))
            };
            let search =
                context.stage("monodromy on the family", "it solves a generic member", loops, outcome)?;
            let target = hint.zip(answer);
            let hint = hint.map(|values| values.iter().map(Constant::to_complex).collect());
            Survey { subject, model: &model, starts, context, hint, search, target }.finish()?
        }
    };
    Ok(Start { model, fibre })
}

impl Survey<'_> {
    fn finish(mut self) -> Result<GenericFibre> {
        let search = &self.search;
        let has_met_volume =
            search.halt == Halt::Reached && matches!(search.loops.goal, Some(Goal::MixedVolume(_)));
        let is_static = self.context.options.has_static_graph() && search.seed_error.is_none();
        let may_have_more = !is_static && (search.halt == Halt::Exhausted || has_met_volume);
        let is_small = self.model.space.is_narrow() && search.base().orbit_count() <= SMALL_FIBRE;
        let lacks_seed = search.seed_error.is_some();
        let mut whole = None;
        if self.wants_all() && may_have_more {
            let quick = self.quick_look()?;
            if quick.is_none() && self.answer_target() {
                return Ok(self.search.fibre(Scope::Component));
            }
            whole = self.find_other_components(quick)?;
        } else if lacks_seed || may_have_more && is_small && !has_met_volume && !search.is_left_to_trace() {
            self.complete_component()?;
        }
        let was_brief = lacks_seed || may_have_more && self.model.space.is_narrow();
        if whole.is_none() && was_brief && !self.search.is_irreducible {
            self.finish_loops();
        }
        if self.context.is_cancelled() && may_have_more {
            self.search.halt = Halt::Cancelled;
        }
        self.search.test_trace()?;
        let fibre = match whole {
            Some(findings) => self.generic_fibre(&findings),
            None if self.wants_all() && may_have_more => self.search.fibre(Scope::System),
            None => self.search.fibre(Scope::Component),
        };
        Ok(self.search.loops.conclude(fibre))
    }

    /// The list of the member at the base, as far as `aim` lets the planner take it.
    pub(super) fn examine(
        &self,
        fibre: &GenericFibre,
        aim: Aim,
        known: Option<Findings>,
    ) -> Result<Findings> {
        let (values, Self { subject, model, context, .. }) =
            (self.subject.family.exact_values(&fibre.parameters)?, self);
        let mut findings = known.unwrap_or_else(|| {
            let mut evidence = Evidence::new(Scope::ComponentsReached, Basis::Nothing);
            evidence.doubt(DoubtKind::OtherComponents, 1);
            let fibre =
                &GenericFibre { evidence, notices: Vec::new(), positive_dimensional: false, ..fibre.clone() };
            Approach { is_for_a_start: true, ..Approach::within(model, fibre, subject, context) }
                .stay(&values)
        });
        let mut planner = Planner::new(subject, &values, aim, self.starts, context).for_a_start();
        planner.settle(&mut findings);
        planner.refusal.map_or(Ok(findings), Err)
    }

    pub(super) fn wants_all(&self) -> bool {
        wants_all_components(&self.subject.family, self.context.options)
    }

    fn base(&self) -> GenericFibre {
        self.search.fibre(Scope::ComponentsReached)
    }

    /// All that can be found of a generic member, at a base where loops can follow it.
    fn whole_fibre(&mut self, work: u64) -> Result<Findings> {
        let mut findings = self.examine(&self.base(), Aim::Survey { work }, None)?;
        // Loops that found everything can follow it.
        let is_followed =
            !self.model.space.is_narrow() && findings.size().total == self.search.base().solution_count();
        if findings.evidence.scope == Scope::System && !(is_followed && findings.is_whole()) {
            findings = self.relocate(findings, work)?;
        }
        Ok(findings)
    }

    /// The search that was kept short goes on to its end.
    fn finish_loops(&mut self) {
        let search = &mut self.search;
        let loops = || {
            search.run();
            search.base().solution_count()
        };
        self.context
            .stage("more loops", "no count says when to stop", loops, |&count| counted(count, "solution"));
    }

    /// `None` if there are none, and nothing is known but what the loops say.
    fn find_other_components(&mut self, quick: Option<Findings>) -> Result<Option<Findings>> {
        let family = &self.subject.family;
        let is_irreducible = self.search.base().solution_count() > 0 && family.is_irreducible_by_form();
        let work = match () {
            _ if self.context.options.thorough => u64::MAX,
            _ if family.has_equation_in_factors() => ALLOWANCE_FOR_FACTORS,
            // With few parameters, loops are too unsure for their list to go unchecked.
            _ if self.model.space.is_narrow() => USUAL_WORK.max(LOOK.1 * self.context.work()),
            _ if is_irreducible => ALLOWANCE_FOR_A_COUNT,
            _ => LOOK.0.max(LOOK.1 * self.context.work()),
        };
        let (mut findings, known) =
            (quick.map_or_else(|| self.whole_fibre(work), Ok)?, self.search.base().solution_count());
        if findings.evidence.scope == Scope::ComponentsReached {
            self.finish_loops();
            if self.search.base().solution_count() > known {
                findings = self.whole_fibre(work)?;
            }
        }
        if !findings.is_whole() && findings.evidence.scope == Scope::System {
            findings = self.examine(&self.base(), Aim::Single, Some(findings))?;
        }
        if findings.evidence.scope == Scope::ComponentsReached && is_irreducible {
            self.search.is_irreducible = true;
            return Ok(None);
        } else if findings.evidence.scope == Scope::ComponentsReached {
            findings = self.sow_more()?;
        } else {
            self.join(&findings)?;
        }
        let may_have_solutions = findings.evidence.exact_total().unwrap_or(findings.size().total) > 0
            || self.context.is_cancelled();
        match self.search.seed_error.take() {
            Some(error) if self.search.base().solution_count() == 0 && !may_have_solutions => Err(error),
            _ => Ok(Some(findings)),
        }
    }

    /// Rounds of seeds, until one meets no new component or the whole system has been solved.
    fn sow_more(&mut self) -> Result<Findings> {
        let work = (self.context.work() / SEEDING_SHARE).max(LEAST_SEEDING);
        let (mut tried, mut has_tried_all) = (0, false);
        let mut seeds =
            (work / self.search.seeder.variety.cost()).clamp(SEEDS_IN_A_ROUND.0, SEEDS_IN_A_ROUND.1) as usize;
        let mut evidence = Evidence::new(Scope::ComponentsReached, Basis::Nothing);
        for round in 1..=MOST_ROUNDS {
            let (context, reason) =
                (self.context, "the whole system is too large to solve at the usual cost");
            let sow = || self.sow_round(tried..tried + seeds);
            let outcome = |new: &Result<usize>| counted(*new.as_ref().unwrap_or(&0), "new component");
            let new = context.stage("more seeds", reason, sow, outcome)?;
            tried += seeds;
            seeds *= if round == 1 { MORE_SEEDS_AFTER_A_FIND } else { 1 };
            evidence.concerns = vec![Concern::new(DoubtKind::OtherComponents, tried)];
            evidence.doubt(DoubtKind::NewComponents, new);
            if new == 0 || context.is_cancelled() {
                break;
            }
            let is_crowded = round == ROUNDS_BEFORE_DIRECT || round > 1 && new * SEEDS_PER_FIND >= seeds;
            if is_crowded && !std::mem::replace(&mut has_tried_all, true) {
                let mut known = self.examine(&self.base(), Aim::Survey { work: 0 }, None)?;
                known.evidence.doubt(DoubtKind::NewComponents, new);
                let findings = self.examine(&self.base(), Aim::Single, Some(known))?;
                if findings.evidence.scope == Scope::System {
                    return self.join(&findings).map(|()| findings);
                }
            }
        }
        if self.search.loops.graph.class_count() > 1 {
            self.search.loops.note_discovery();
            // The patience that the first component needed says nothing of those that seeds brought.
            let is_large = self.search.loops.mixes_well();
            self.search.loops.patience =
                self.search.loops.patience.or(is_large.then_some(PATIENCE_WHEN_LARGE));
            self.search.run_on(|loops| loops.run());
        }
        Ok(Findings::none(evidence))
    }

    /// How many components the seeds with these numbers add.
    fn sow_round(&mut self, attempts: std::ops::Range<usize>) -> Result<usize> {
        let (search, context) = (&mut self.search, self.context);
        let (seeder, parameters) = (&search.seeder, search.base().parameters.clone());
        let seed = |attempt| seeder.carry(&seeder.another(attempt, &parameters)?, &parameters);
        let points: Vec<_> = attempts.take_while(|_| !context.is_cancelled()).filter_map(seed).collect();
        let known = search.loops.graph.class_count();
        if search.plant(points.iter().map(Vec::as_slice))? > 0 {
            search.run_on(|loops| loops.saturate().unwrap_or(Halt::Exhausted));
        }
        Ok(search.loops.graph.class_count().saturating_sub(known))
    }

    /// With few parameters, loops from the seed alone often miss solutions. Those are far easier to join to the
    /// seed once they are known, so the whole fibre is found, and what no loop joins is left out again.
    fn complete_component(&mut self) -> Result<()> {
        // A checkpoint must not hold other components.
        let name = self.search.loops.name.take();
        self.search.loops.keeps_to_component = false;
        let findings = self.whole_fibre(ALLOWANCE_FOR_ONE_COMPONENT.max(self.context.work()))?;
        if let Some(error) = self.search.seed_error.take() {
            let (variety, parameters) = (&self.search.seeder.variety, &self.search.base().parameters);
            let dominant = findings
                .regular_points()
                .max_by_key(|point| variety.ranks(&[point, &parameters[..]].concat()).1);
            match dominant {
                Some(point) => _ = self.search.plant([point])?,
                None if self.context.is_cancelled() => {}
                None => return Err(error),
            }
        }
        if findings.regular.len() <= SMALL_FIBRE {
            self.join(&findings)?;
        }
        let loops = &mut self.search.loops;
        (loops.name, loops.keeps_to_component) = (name, !self.search.is_irreducible);
        if self.search.is_irreducible {
            return Ok(());
        }
        loops.keep_seed_component();
        if let others @ 1.. = findings.regular.len().saturating_sub(loops.graph.solution_count()) {
            let others = counted(others, "more solution");
            loops.notices.push(format!("a generic member has {others} that no loop joined to these; the family seems to have other components"));
        }
        Ok(())
    }

    /// The base, with what `findings` there say of every member.
    fn generic_fibre(&self, findings: &Findings) -> GenericFibre {
        let (known, mut fibre) = (&findings.tallied(), self.search.fibre(findings.evidence.scope));
        let evidence = &mut fibre.evidence;
        let is_derived = |kind| {
            matches!(
                kind,
                DoubtKind::Short
                    | DoubtKind::Cluster
                    | DoubtKind::MultipleRoots
                    | DoubtKind::NearSolutions
                    | DoubtKind::Curves
            )
        };
        let open = findings.doubts().into_iter().filter(|doubt| {
            !is_derived(doubt.kind) && !doubt.kind.is_interruption() && doubt.kind != DoubtKind::Surplus
        });
        evidence.concerns.extend(open.map(|doubt| Concern { is_inherited: true, ..doubt }));
        if known.scope == Scope::System {
            let exact = known.exact_total();
            let paths = known
                .bound
                .filter(|bound| known.unended == 0 && exact.is_none_or(|count| count == bound.count));
            let found = findings
                .size()
                .total
                .max(known.bound.map_or(0, |bound| bound.count.saturating_sub(known.unended)));
            let counted = exact.map_or(Bound { count: found, source: Source::GenericPaths }, |count| Bound {
                count,
                source: Source::GenericCount,
            });
            evidence.bound = Some(paths.unwrap_or(counted));
            // Loops that find what the sparse family missed show that it is not to be believed.
            let surplus = fibre.points.len().saturating_sub(paths.unwrap_or(counted).count);
            evidence.concerns.extend((surplus > 0).then_some(Concern {
                kind: DoubtKind::Disagreement,
                count: surplus,
                is_inherited: true,
            }));
        }
        fibre.notices.extend(findings.notices.iter().filter(|_| !findings.is_confirmed()).cloned());
        fibre.positive_dimensional = findings.is_positive_dimensional();
        fibre
    }
}
