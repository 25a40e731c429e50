//! Solves a generic member of a user's family: monodromy from a seed, and then a search for the
//! components that no loop from that seed can reach.

use num_complex::Complex64;

use super::coverage::Coverage;
use super::model::Model;
use super::model::squaring::Squared;
use super::monodromy::bridges::remove_strangers;
use super::monodromy::fibre::Fibre;
use super::monodromy::graph::HomotopyGraph;
use super::monodromy::projection::Variety;
use super::monodromy::search::{Goal, Halt, Monodromy, restore};
use super::monodromy::seed::{Seeder, not_finite};
use super::monodromy::trace;
use super::run::context::Context;
use super::run::options::{Components, SolveOptions, Stop};
use super::run::stage::{GenericFibre, Stage};
use super::start::sparse::volume;
use crate::algebra::bounds::with_origins;
use crate::error::{Error, Result};
use crate::family::Family;
use crate::runtime::widen;

pub(super) const STAGE: &str = "family";
/// A static graph could find and lose the same point for ever.
const AUDITS: usize = 4;

pub(super) fn wants_all_components(family: &Family, options: &SolveOptions) -> bool {
    options.components == Components::All
        && family.seed.is_none()
        && !family.is_irreducible
        && !options.generic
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
            return self.model.fitted(fibre);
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
}
