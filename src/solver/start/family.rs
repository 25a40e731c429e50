//! Monodromy on a user's family, from a seed or from what a file holds.

use num_complex::Complex64;
use rustc_hash::FxHashMap;

use super::sparse::volume;
use crate::algebra::bounds::with_origins;
use crate::error::{Error, Result};
use crate::family::Family;
use crate::runtime::widen;
use crate::solver::model::Model;
use crate::solver::model::squaring::Squared;
use crate::solver::model::subject::not_finite;
use crate::solver::monodromy::fibre::Fibre;
use crate::solver::monodromy::graph::HomotopyGraph;
use crate::solver::monodromy::growth::SMALL_FIBRE;
use crate::solver::monodromy::projection::Variety;
use crate::solver::monodromy::search::{Goal, Halt, Monodromy, count_exceeded, restore};
use crate::solver::monodromy::seed::Seeder;
use crate::solver::monodromy::trace;
use crate::solver::run::context::Context;
use crate::solver::run::doubt::DoubtKind;
use crate::solver::run::evidence::{Basis, Evidence};
use crate::solver::run::options::{Components, SolveOptions, Stop};
use crate::solver::run::result::Scope;
use crate::solver::run::stage::{GenericFibre, Stage, UNKNOWN_COMPONENT};

/// Its name in saved files.
pub(crate) const STAGE: &str = "family";
/// Relative to its floor, the least size of a coordinate that is not zero. Endpoints are no more accurate.
const LEAST_NONZERO: f64 = 1e-6;

/// Fruitless additions that end a short search. The next would be the first aimed ones, which cost far more.
const BRIEF_PATIENCE: usize = 3;
/// A first graph that took more work than this, some milliseconds, is held against the bounds before it grows.
const CHEAP_SEARCH: u64 = 10_000_000;

pub(crate) fn wants_all_components(family: &Family, options: &SolveOptions) -> bool {
    options.components == Components::All
        && (family.seed.is_none() || options.thorough)
        && !family.is_irreducible
        && !options.generic
}

pub(crate) struct FamilySearch<'a> {
    family: &'a Family,
    squared: &'a Squared,
    stop: Option<Stop>,
    pub seeder: Seeder<'a>,
    pub loops: Monodromy<'a>,
    pub halt: Halt,
    /// Why there is no seed, where solving a member on its own may yet give one.
    pub seed_error: Option<Error>,
    /// Whether all solutions are known to lie on one component, whatever the loops have joined.
    pub is_irreducible: bool,
    /// Whether the sets that no loop has joined are taken for components.
    pub is_grouped: bool,
    /// A finished search of format 1, for as long as no loops are added to it.
    saved: Option<GenericFibre>,
}

impl<'a> FamilySearch<'a> {
    /// What a file holds, if it needs no more work.
    pub fn finished(model: &Model, context: &Context<'_>) -> Result<Option<GenericFibre>> {
        let is_enough = |fibre: &GenericFibre| {
            !context.options.thorough
                || fibre.evidence.scope == Scope::System
                    && fibre.evidence.bound.is_some()
                    && !fibre.evidence.has(DoubtKind::Diverged)
        };
        match context.recall(STAGE) {
            Some(Stage::Finished(fibre)) if fibre.is_final() && is_enough(&fibre) => {
                model.fitted(fibre).map(Some)
            }
            _ => Ok(None),
        }
    }

    pub fn new(
        family: &'a Family,
        squared: &'a Squared,
        model: &'a Model,

        context: &'a Context<'a>,
    ) -> Result<Self> {
        let seeder =
            Seeder::new(model, context, Variety::new(squared, &model.system.scales, &model.space.scales));
        let wants_all = wants_all_components(family, context.options);
        let (graph, saved) = match context.recall(STAGE) {
            Some(Stage::Running(snapshot)) => (Some(restore(model, snapshot)?), None),
            Some(Stage::Finished(fibre)) => {
                let fibre = model.fitted(fibre)?;
                // Loops that kept to one component are run again where that is cheap, since they may have left it.
                let is_kept =
                    fibre.evidence.basis != Basis::Nothing && (wants_all || fibre.points.len() > SMALL_FIBRE);
                (Some(HomotopyGraph::of(model, &fibre)), is_kept.then_some(fibre))
            }
            _ => (None, None),
        };
        let stop = context.options.stop;
        let mut search = Self {
            family,
            squared,
            stop,
            seeder,
            loops: Monodromy::plain(model, context, graph.unwrap_or_default()),
            halt: Halt::Exhausted,
            seed_error: None,
            is_irreducible: family.is_irreducible,
            is_grouped: true,
            saved,
        };
        // A run that ended before it had a seed has saved an empty graph.
        if search.loops.graph.vertices.iter().all(|fibre| fibre.solution_count() == 0) {
            search.sow()?;
        }
        if let Some(error) = search.seed_error.take_if(|_| family.seed.is_some() || family.is_irreducible) {
            return Err(error);
        }
        let goal = search.goal()?;
        search.loops = Monodromy::new(model, context, search.loops.graph, STAGE, goal)?;
        search.loops.keeps_to_component = !wants_all && !family.is_irreducible;
        Ok(search)
    }

    /// Makes a vertex with one solution, or with none and the reason.
    fn sow(&mut self) -> Result<()> {
        let (model, context, seeder) = (self.loops.model, self.loops.context, &self.seeder);
        let pair = seeder.first(self.family.seed.as_ref()).and_then(|seed| {
            // Loops near one member see few branch points, and only a look at the whole fibre makes up for that.
            seeder.generic_pair(&seed, model.space.is_narrow() && !self.family.is_irreducible).ok_or_else(
                || not_finite("the solution that was found cannot be followed to other parameters"),
            )
        });
        self.saved = None;
        match pair {
            Ok((fibre, region, point)) => {
                self.loops.graph = HomotopyGraph::new(fibre, region);
                self.plant([&point[..]])?;
            }
            Err(error) => {
                let parameters = model.space.generic_point(&mut context.random("base", 0));
                self.loops.graph = HomotopyGraph::new(Fibre::new(model, parameters), None);
                self.seed_error = Some(error).filter(|_| !context.is_cancelled());
            }
        }
        Ok(())
    }

    fn goal(&self) -> Result<Option<Goal>> {
        let (model, context) = (self.loops.model, self.loops.context);
        Ok(match self.stop {
            // The family around an unexpanded system may have more solutions than that system.
            Some(Stop::Count(count)) if !self.family.is_irreducible => Some(Goal::Given(count)),
            Some(Stop::Bkk) => {
                let square = self.squared.family(self.family);
                let supports = match square.supports_for("stopping at the mixed volume", &context.deadline) {
                    Err(_) if context.is_cancelled() => return Ok(None),
                    supports => supports?,
                };
                let is_in_torus = |(_, point): (usize, &[Complex64])| {
                    point.iter().zip(&model.floors).all(|(value, floor)| value.norm() > LEAST_NONZERO * floor)
                };
                // The plain mixed volume does not bound solutions with a zero coordinate.
                let is_toric = self.base().solution_count() > 0 && self.base().solutions().all(is_in_torus);
                let supports = if is_toric { supports } else { with_origins(&supports) };
                volume(&supports, u64::MAX, context)?.map(Goal::MixedVolume)
            }
            Some(_) => None,
            None => self.family.count.filter(|_| !context.options.thorough).map(Goal::Given),
        })
    }

    /// The vertex with the most solutions.
    pub fn base(&self) -> &Fibre {
        &self.loops.graph.vertices[self.loops.graph.fullest()]
    }

    /// Whether the trace test alone is to say when the loops stop.
    pub fn is_left_to_trace(&self) -> bool {
        self.stop == Some(Stop::Trace) && !wants_all_components(self.family, self.loops.context.options)
    }

    pub fn run(&mut self) {
        if (self.saved.is_none() || self.loops.goal.is_some()) && !self.is_left_to_trace() {
            (self.halt, self.saved) = (self.loops.run(), None);
        }
    }

    /// Adds points at the base, and says how many were new. Each may be the first of its component, on which the
    /// symmetries are still unchecked.
    pub fn plant<'p>(&mut self, points: impl IntoIterator<Item = &'p [Complex64]>) -> Result<usize> {
        let (model, vertex) = (self.loops.model, self.loops.graph.fullest());
        let (fibre, mut planted) = (&mut self.loops.graph.vertices[vertex], 0);
        for point in points {
            if let (Some(action), None) = (&model.action, fibre.find(point)) {
                action.verify(&widen(point), &widen(&fibre.parameters), &model.checks)?;
            }
            planted += usize::from(fibre.add(model, point));
        }
        Ok(planted)
    }

    /// Begins again with another graph.
    pub fn move_to(&mut self, graph: HomotopyGraph) {
        (self.loops.graph, self.saved) = (graph, None);
    }

    /// A short search, for when more will be learnt by other means than loops. The user's rules get a whole one.
    pub fn run_briefly(&mut self) {
        let is_default = self.stop.is_none()
            && self.loops.goal.is_none()
            && self.loops.strategy.shape.is_none()
            && !self.loops.strategy.is_static;
        let patience = self.loops.patience;
        if is_default && !self.loops.model.space.is_narrow() {
            self.loops.patience = Some(0);
            self.run();
        }
        if self.loops.model.space.is_narrow() || !is_default || self.loops.context.work() < CHEAP_SEARCH {
            self.loops.patience = if is_default { Some(BRIEF_PATIENCE) } else { patience };
            self.run();
        }
        self.loops.patience = patience;
    }

    /// More loops of the kind that `run` gives, with the goal set aside: it was not for the points added since.
    pub fn run_on(&mut self, run: impl FnOnce(&mut Monodromy<'a>) -> Halt) {
        let goal = self.loops.goal.take();
        (self.halt, self.saved) = (run(&mut self.loops), None);
        self.loops.goal = goal.filter(|goal| matches!(goal, Goal::Given(_)));
    }

    pub fn test_trace(&mut self) -> Result<()> {
        if self.stop == Some(Stop::Trace) && self.halt != Halt::Cancelled && self.base().solution_count() > 0
        {
            (self.halt, self.saved) = (trace::run(&mut self.loops, self.family)?, None);
        }
        Ok(())
    }

    /// The number of solutions in each set that the loops have joined.
    pub fn class_sizes(&self) -> Vec<usize> {
        let (classes, mut sizes) =
            (self.loops.graph.classes(self.loops.graph.fullest()), FxHashMap::default());
        self.base().solutions().for_each(|(orbit, _)| *sizes.entry(classes[orbit]).or_default() += 1);
        sizes.into_values().collect()
    }

    /// The base, with what the loops alone say of it.
    pub fn fibre(&self, scope: Scope) -> GenericFibre {
        let graph = &self.loops.graph;
        let mut fibre = match &self.saved {
            Some(saved) => GenericFibre {
                evidence: Evidence { scope, ..saved.evidence.clone() },
                is_checked: true,
                ..saved.clone()
            },
            None => self.loops.fibre(self.loops.evidence(self.halt, scope)),
        };
        fibre.evidence.is_only_component = self.is_irreducible;
        if let Some(Goal::Given(count)) = self.loops.goal.filter(|goal| fibre.points.len() > goal.count()) {
            fibre.notices.push(count_exceeded(count));
        }
        // On one component all points came from the one seed, even if a failed path has cut some off.
        if scope != Scope::Component && !self.is_irreducible && !graph.edges().is_empty() {
            let classes = graph.classes(graph.fullest());
            let known = |class: usize| if self.is_grouped || class == 1 { class } else { UNKNOWN_COMPONENT };
            fibre.components = self.base().solutions().map(|(orbit, _)| known(classes[orbit])).collect();
        }
        fibre
    }
}
