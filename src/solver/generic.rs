//! Solves a generic member of a user's family: monodromy from a seed, and then a search for the
//! components that no loop from that seed can reach.

use num_complex::Complex64;

use super::audit::remove_strangers;
use super::context::{Context, Stage};
use super::fibre::Fibre;
use super::findings::{Findings, Remainder};
use super::graph::HomotopyGraph;
use super::least_squares::Variety;
use super::model::Model;
use super::monodromy::{Goal, Halt, Monodromy, count_exceeded, restore};
use super::options::{Components, SolveOptions, Stop};
use super::plain::{self, Allowance, Attempt};
use super::point_set::PointSet;
use super::result::{Completeness, GenericFibre, Status};
use super::root_count::with_origins;
use super::seed::{Seeder, not_finite};
use super::sparse::volume;
use super::squaring::Squared;
use super::trace;
use crate::error::{Error, ErrorKind, Result};
use crate::family::{Exact, Family};
use crate::runtime::widen;
use crate::words::counted;

pub(super) const STAGE: &str = "family";
/// A static graph could find and lose the same point for ever.
const AUDITS: usize = 4;
/// The sparse family is always worth this much work, a few seconds' worth.
pub(super) const LEAST_ALLOWANCE: u64 = 20_000_000_000;
/// The search for more seeds takes this share of the work so far, and at least this much.
const SEEDING_SHARE: u64 = 20;
const LEAST_SEEDING: u64 = 300_000_000;

pub(super) fn allowance(context: &Context<'_>, known: usize) -> Option<Allowance> {
    Some(Allowance { work: LEAST_ALLOWANCE.max(2 * context.work()), known })
}

pub(super) fn wants_all_components(family: &Family, options: &SolveOptions) -> bool {
    options.components == Components::All
        && family.seed.is_none()
        && !family.is_irreducible
        && !options.generic
}

/// The family at these values, unless exact powers of them would be huge.
pub(super) fn member(family: &Family, values: &[Exact]) -> Option<Family> {
    let degrees = family.graph.degrees_in_parameters(&[&family.equations[..], &family.nonzero].concat());
    degrees.iter().all(|degree| degree.allows_exact_values()).then(|| family.at(values))
}

/// What the search for other components showed.
enum Coverage {
    /// None was made.
    Seeded,
    /// The sparse family was too large, and this many more seeds were tried.
    Sampled(usize),
    BoundMet,
    /// The generic member was solved on its own.
    Whole(Findings),
}

pub(super) struct GenericSolver<'a> {
    pub family: &'a Family,
    pub squared: &'a Squared,
    pub model: &'a Model,
    pub context: &'a Context<'a>,
}

impl<'a> GenericSolver<'a> {
    pub fn solve(&self) -> Result<GenericFibre> {
        if let Some(Stage::Finished(fibre)) = self.context.recall(STAGE) {
            return fibre.fitted_to(self.model);
        }
        let (mut search, coverage, halt) = self.search()?;
        let may_go_on = halt != Halt::Cancelled && search.graph.solution_count() > 0;
        let halt = if self.context.options.stop == Some(Stop::Trace) && may_go_on {
            trace::run(&mut search, self.family)?
        } else {
            halt
        };
        let fibre = self.describe(&search, halt, coverage);
        Ok(search.conclude(fibre))
    }

    fn goal(&self, graph: &HomotopyGraph) -> Result<Option<Goal>> {
        Ok(match self.context.options.stop {
            // The family around an unexpanded system may have more solutions than that system.
            Some(Stop::Count(count)) if !self.family.is_irreducible => Some(Goal::Given(count)),
            Some(Stop::Bkk) => {
                let supports = self.squared.family(self.family).supports_for("--stop bkk")?;
                let is_in_torus = |(_, point): (usize, &[Complex64])| {
                    point.iter().zip(&self.model.floors).all(|(value, floor)| value.norm() > 1e-6 * floor)
                };
                // The plain mixed volume does not bound solutions with a zero coordinate.
                let fibre = &graph.vertices[graph.fullest()];
                let is_toric = fibre.solution_count() > 0 && fibre.solutions().all(is_in_torus);
                let supports = if is_toric { supports } else { with_origins(&supports) };
                volume(&supports, u64::MAX, self.context)?.map(Goal::MixedVolume)
            }
            Some(_) => None,
            None => self.family.count.map(Goal::Given),
        })
    }

    fn search(&self) -> Result<(Monodromy<'a>, Coverage, Halt)> {
        let (model, context, options) = (self.model, self.context, self.context.options);
        let seeder = Seeder::new(model, context, Variety::new(self.squared, model));
        let wants_all = wants_all_components(self.family, options);
        let saved = match context.recall(STAGE) {
            Some(Stage::Running(snapshot)) => Some(restore(model, snapshot)?),
            _ => None,
        };
        // A run that ended before it had a seed has saved an empty graph.
        let (graph, seed_error) = match saved.filter(|graph| graph.solution_count() > 0) {
            Some(graph) => (graph, None),
            None => self.first_vertex(&seeder)?,
        };
        if let (false, Some(error)) = (wants_all, &seed_error) {
            return Err(error.clone());
        }
        let goal = self.goal(&graph)?;
        let mut search = Monodromy::new(model, context, graph, STAGE, goal)?;
        let is_left_to_trace = options.stop == Some(Stop::Trace) && !wants_all;
        let mut halt = if is_left_to_trace { Halt::Exhausted } else { search.run() };
        for _ in 0..AUDITS {
            if wants_all || halt == Halt::Cancelled || !remove_strangers(model, context, &mut search.graph) {
                break;
            }
            (search.goal, search.notices) = (self.goal(&search.graph)?, Vec::new());
            search.note_discovery();
            halt = search.run();
        }
        let has_met_volume = halt == Halt::Reached && matches!(search.goal, Some(Goal::MixedVolume(_)));
        let may_have_more = halt == Halt::Exhausted || has_met_volume;
        let is_stable = halt == Halt::Exhausted && !is_left_to_trace && !search.strategy.is_static;
        if !wants_all && is_stable && model.space.is_narrow() {
            search.notices.extend(self.left_out(&search.graph.vertices[search.graph.fullest()]));
        }
        // A static graph is asked for to see what that graph finds.
        if !wants_all || !may_have_more || search.strategy.is_static && seed_error.is_none() {
            return Ok((search, Coverage::Seeded, halt));
        }
        let vertex = search.graph.fullest();
        let (coverage, points) = self.other_components(&search.graph.vertices[vertex], &seeder)?;
        let fibre = &mut search.graph.vertices[vertex];
        let known = fibre.solution_count();
        for point in points {
            if fibre.find(&point).is_none() {
                self.plant(fibre, &point)?;
            }
        }
        // The plain solve may have been cut short and then begun a time of grace, which hides that.
        let is_cut_short = context.interruption().is_some();
        let has_more = matches!(&coverage, Coverage::Whole(findings) if findings.exact_count().unwrap_or(findings.total()) > 0);
        if let (Some(error), 0, false) = (seed_error, fibre.solution_count(), has_more || is_cut_short) {
            return Err(error);
        }
        if fibre.solution_count() > known {
            // More loops fill the new components, and tell which points belong together.
            let goal = search.goal.take();
            search.note_discovery();
            halt = search.run();
            search.goal = if goal.is_some() && !has_met_volume { self.goal(&search.graph)? } else { None };
        }
        Ok((search, coverage, if is_cut_short { Halt::Cancelled } else { halt }))
    }

    /// A vertex with one solution, or with none and the reason.
    fn first_vertex(&self, seeder: &Seeder<'_>) -> Result<(HomotopyGraph, Option<Error>)> {
        let pair = seeder.first(self.family.seed.as_ref()).and_then(|seed| {
            seeder.generic_pair(&seed).ok_or_else(|| {
                not_finite("the solution that was found cannot be followed to other parameters")
            })
        });
        let parameters = match &pair {
            Ok((parameters, _)) => parameters.clone(),
            Err(_) => self.model.space.generic_point(&mut self.context.random("base", 0)),
        };
        let mut fibre = Fibre::new(self.model, parameters);
        if let Ok((_, point)) = &pair {
            self.plant(&mut fibre, point)?;
        }
        Ok((HomotopyGraph::new(fibre), pair.err().filter(|_| !self.context.is_cancelled())))
    }

    /// Adds a point that may be the first of its component, on which the symmetries are still unchecked.
    fn plant(&self, fibre: &mut Fibre, point: &[Complex64]) -> Result<()> {
        if let Some(action) = &self.model.action {
            action.verify(&widen(point), &widen(&fibre.parameters), &self.model.checks)?;
        }
        fibre.insert(self.model, point);
        Ok(())
    }

    /// The member at the fibre's parameters, as a plain system.
    fn solve_alone(&self, fibre: &Fibre, allowance: Option<Allowance>) -> Option<Result<Attempt>> {
        let values: Vec<Exact> =
            fibre.parameters.iter().map(|&value| Exact::from_complex(value).unwrap_or_default()).collect();
        member(self.family, &values).map(|system| plain::solve(&system, self.context, false, allowance))
    }

    /// A notice of the solutions that one component is taken to lack, if they are quick to find.
    fn left_out(&self, fibre: &Fibre) -> Option<String> {
        let (work, known) = (LEAST_SEEDING.max(self.context.work()), fibre.solution_count());
        let Attempt::Solved(findings) = self.solve_alone(fibre, Some(Allowance { work, known }))?.ok()?
        else {
            return None;
        };
        let others = findings.regular().filter(|solution| fibre.find(&solution.x).is_none()).count();
        (others > 0).then(|| {
            format!(
                "a generic member has {} that no loop reached; these may lie on other components, or have been missed",
                counted(others, "more solution")
            )
        })
    }

    /// Regular solutions at the fibre's parameters, by other means than loops.
    fn other_components(
        &self,
        fibre: &Fibre,
        seeder: &Seeder<'_>,
    ) -> Result<(Coverage, Vec<Vec<Complex64>>)> {
        let context = self.context;
        let attempt = self.solve_alone(fibre, allowance(context, fibre.solution_count()));
        let mut points = Vec::new();
        match attempt {
            Some(Ok(Attempt::BoundMet)) => return Ok((Coverage::BoundMet, points)),
            Some(Ok(Attempt::Solved(findings))) => {
                points.extend(findings.regular().map(|solution| solution.x.clone()));
                // The sparse route must have found at least what the loops did, or it is not to be believed.
                let is_believed = findings.is_whole() && self.unlisted(fibre, &findings) == 0;
                if is_believed || matches!(findings.remainder, Remainder::Missing(_)) {
                    return Ok((Coverage::Whole(findings), points));
                }
            }
            Some(Err(error)) if error.kind() == ErrorKind::SavedFile => return Err(error),
            _ => {}
        }
        let tries = ((context.work() / SEEDING_SHARE).max(LEAST_SEEDING) / seeder.variety.cost())
            .clamp(3, 600) as usize;
        for attempt in (0..tries).take_while(|_| !context.is_cancelled()) {
            points.extend(
                seeder
                    .another(attempt, &fibre.parameters)
                    .and_then(|seed| seeder.carry(&seed, &fibre.parameters)),
            );
        }
        Ok((Coverage::Sampled(tries), points))
    }

    /// How many points of the fibre are not among the findings.
    fn unlisted(&self, fibre: &Fibre, findings: &Findings) -> usize {
        let listed = findings.index(&self.model.floors);
        fibre.solutions().filter(|(_, point)| listed.find(point).is_none()).count()
    }

    /// How many of these solutions, with multiplicity, are singular or would pass in a fibre for another.
    fn untracked(&self, findings: &Findings) -> usize {
        let mut apart = PointSet::new(&self.model.floors);
        for solution in findings.regular() {
            apart.find(&solution.x).unwrap_or_else(|| apart.push(&solution.x));
        }
        findings.total() - apart.len()
    }

    fn describe(&self, search: &Monodromy<'_>, halt: Halt, coverage: Coverage) -> GenericFibre {
        let own = search.completeness(halt);
        let whole = |evidence: String| match own.status {
            Status::Trace => own.clone().and(&evidence),
            _ => Completeness::new(Status::Count, evidence),
        };
        let found = search.graph.solution_count();
        let completeness = match &coverage {
            _ if own.status == Status::Incomplete => own.clone(),
            Coverage::Seeded if self.family.is_irreducible => own.clone().and("this covers the whole system"),
            Coverage::Seeded if self.family.seed.is_some() => own.clone().and("this covers the component of the seed only"),
            Coverage::Seeded => own.clone().and("this covers the dominant component only"),
            Coverage::Sampled(tries) => own.clone().and(&format!(
                "this covers the components reached only: the sparse family is out of reach, and {tries} more seeds were tried"
            )),
            Coverage::BoundMet => whole(format!("reached the mixed volume, {found}; this covers the whole system")),
            Coverage::Whole(findings) => match (findings.remainder, findings.exact_count()) {
                (Remainder::Missing(_), Some(count)) => {
                    let fibre = &search.graph.vertices[search.graph.fullest()];
                    Remainder::of(count.saturating_sub(findings.total() + self.unlisted(fibre, findings)))
                        .qualify(whole(format!("reached the exact count, {count}; this covers the whole system")))
                }
                (remainder, _) => remainder.qualify(whole("every path from the sparse family, as many as its mixed volume, is accounted for; this covers the whole system".into())),
            },
        };
        let mut fibre = search.fibre(completeness);
        if let Some(Goal::Given(count)) = search.goal.filter(|goal| found > goal.count()) {
            fibre.notices.push(count_exceeded(count));
        }
        if let Coverage::Whole(findings) = &coverage {
            (fibre.positive_dimensional, fibre.has_untracked) =
                (findings.positive_dimensional, self.untracked(findings) > 0);
            fibre
                .notices
                .extend(findings.notices.iter().map(|notice| format!("for a generic member, {notice}")));
        }
        // Without a search for others, all points came from the one seed, even if a failed path has cut some off.
        if matches!(coverage, Coverage::Whole(_) | Coverage::Sampled(_) | Coverage::BoundMet)
            && !search.graph.edges().is_empty()
        {
            let vertex = search.graph.fullest();
            let classes = search.graph.classes(vertex);
            fibre.components =
                search.graph.vertices[vertex].solutions().map(|(orbit, _)| classes[orbit]).collect();
        }
        fibre
    }
}
