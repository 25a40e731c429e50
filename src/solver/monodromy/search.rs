//! The paper's static and dynamic strategies (Duff, Hill, Jensen, Lee, Leykin and Sommars, "Solving
//! polynomial systems via homotopy continuation and monodromy", Algorithms 3.1 and 3.4) as one loop.

use num_complex::Complex64;

use super::graph::HomotopyGraph;
use super::growth::{Growth, waypoints};
use super::round::track_round;
use super::selection::next_round;
use crate::error::{Error, ErrorKind, Result};
use crate::runtime::{Route, round, widen};
use crate::solver::model::Model;
use crate::solver::run::context::Context;
use crate::solver::run::options::{Selection, Shape, Stop, Strategy};
use crate::solver::run::result::{Completeness, Evidence, Status};
use crate::solver::run::stage::{GenericFibre, Snapshot, Stage};

/// Loops that are tracked after a user's count is met, to see whether there are more solutions.
const PROBES: usize = 24;

/// A number of solutions to stop at.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Goal {
    /// The user's word.
    Given(usize),
    /// The mixed volume.
    MixedVolume(usize),
}

impl Goal {
    pub fn count(self) -> usize {
        let (Self::Given(count) | Self::MixedVolume(count)) = self;
        count
    }
}

/// Why the loop ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Halt {
    Reached,
    /// The caller's test passed.
    Passed,
    /// The search ended with the caller's test still failing.
    Refuted,
    /// The graph may not grow, or growing it brought nothing.
    Exhausted,
    Cancelled,
}

pub(crate) struct Monodromy<'a> {
    pub model: &'a Model,
    pub context: &'a Context<'a>,
    pub graph: HomotopyGraph,
    pub strategy: Strategy,
    pub goal: Option<Goal>,
    /// The fruitless additions to stop after, where the user has said; fruitless rounds if the graph is static.
    pub patience: Option<usize>,
    /// Its name in saved files, if it is saved.
    pub name: Option<String>,
    pub notices: Vec<String>,
}

impl<'a> Monodromy<'a> {
    /// With the default strategy and no goal.
    pub fn plain(model: &'a Model, context: &'a Context<'a>, graph: HomotopyGraph) -> Self {
        Self {
            model,
            context,
            graph,
            strategy: Strategy::default(),
            goal: None,
            patience: None,
            name: None,
            notices: Vec::new(),
        }
    }

    /// With the user's strategy.
    pub fn new(
        model: &'a Model,
        context: &'a Context<'a>,
        graph: HomotopyGraph,
        name: &str,
        goal: Option<Goal>,
    ) -> Result<Self> {
        let (mut strategy, stop) = (context.options.strategy, context.options.stop);
        strategy.is_static |= stop == Some(Stop::Saturation);
        if strategy.selection == Some(Selection::Expected) && goal.is_none() {
            let message = "--select expected needs the number of solutions: give --stop count:N, --stop bkk or a `count` statement";
            return Err(Error::new(ErrorKind::Options, message));
        }
        let patience = if let Some(Stop::Stable(patience)) = stop { patience } else { None };
        Ok(Self {
            strategy,
            goal,
            patience,
            name: Some(name.to_owned()),
            ..Self::plain(model, context, graph)
        })
    }

    /// Lays out the first graph, unless there is one.
    pub fn begin(&mut self) {
        if self.graph.edges().is_empty() {
            let strategy = self.strategy;
            self.growth("layout").lay_out(strategy.shape, !strategy.is_static);
        }
    }

    pub fn run(&mut self) -> Halt {
        self.run_until(None)
    }

    /// `test` is asked whenever the graph is saturated.
    pub fn run_until(&mut self, mut test: Option<&mut dyn FnMut(&HomotopyGraph) -> bool>) -> Halt {
        let is_naive = self.strategy.shape == Some(Shape::Naive);
        self.begin();
        let halt = loop {
            if let Some(halt) = self.saturate() {
                break halt;
            }
            if test.as_mut().is_some_and(|test| test(&self.graph)) {
                break Halt::Passed;
            }
            let is_sure_of_more = test.is_some() || self.goal.is_some();
            let patience =
                self.patience.unwrap_or_else(|| self.usual_patience() * if is_sure_of_more { 3 } else { 1 });
            if self.strategy.is_static && !is_naive || self.graph.history.fruitless_additions >= patience {
                break if test.is_some() { Halt::Refuted } else { Halt::Exhausted };
            }
            if is_naive {
                self.count_addition();
                self.watch(|search| _ = search.petal(usize::MAX));
            } else {
                self.augment();
            }
        };
        if self.context.host.draws() && self.name.is_some() {
            self.context.host.draw(self.graph.dot());
        }
        halt
    }

    fn growth(&mut self, purpose: &str) -> Growth<'_> {
        let random = self.context.random(purpose, self.graph.history.additions);
        Growth { model: self.model, context: self.context, graph: &mut self.graph, random }
    }

    pub fn augment(&mut self) {
        let strategy = self.strategy;
        self.growth("growth").augment(strategy);
        self.count_addition();
    }

    fn count_addition(&mut self) {
        self.graph.history.additions += 1;
        self.graph.history.fruitless_additions += 1;
    }

    /// Small fibres get many cycles, which cost little. A search that needed many additions to get this
    /// far mixes badly, and gets as many again.
    fn usual_patience(&self) -> usize {
        let history = self.graph.history;
        let orbits = self.graph.vertices[self.graph.fullest()].orbit_count();
        (2000 / orbits.max(1)).clamp(4, 24).max(history.additions - history.fruitless_additions + 2)
    }

    /// Tracks until no path is left, which gives `None`, or until there is a reason to stop.
    pub fn saturate(&mut self) -> Option<Halt> {
        let mut fruitless_rounds = 0;
        loop {
            self.context.report("monodromy", self.graph.solution_count(), self.goal.map(Goal::count));
            if self.context.is_cancelled() {
                return Some(Halt::Cancelled);
            }
            if self.has_reached_goal() {
                return Some(Halt::Reached);
            }
            if self.strategy.is_static && self.patience.is_some_and(|patience| fruitless_rounds >= patience) {
                return Some(Halt::Exhausted);
            }
            if self.context.host.wants_checkpoint() {
                self.checkpoint();
            }
            let fibre = &self.graph.vertices[self.graph.fullest()];
            let orbit_goal = self
                .goal
                .map(|goal| goal.count().saturating_mul(fibre.orbit_count()) / fibre.solution_count().max(1));
            let random = self.context.random("selection", self.graph.history.rounds);
            let paths = next_round(&mut self.graph, self.strategy, orbit_goal, random);
            if paths.is_empty() && self.graph.hard_paths.is_empty() {
                return None;
            }
            self.graph.history.rounds += 1;
            let known =
                |graph: &HomotopyGraph| graph.vertices.iter().map(|fibre| fibre.orbit_count()).sum::<usize>();
            let before = known(&self.graph);
            self.watch(|search| track_round(search.model, search.context, &mut search.graph, paths));
            fruitless_rounds = if known(&self.graph) > before { 0 } else { fruitless_rounds + 1 };
        }
    }

    /// Does some tracking, and notes in the history whether it brought a new solution.
    fn watch(&mut self, work: impl FnOnce(&mut Self)) {
        let (solutions, paths) = (self.graph.solution_count(), self.context.paths().tracked);
        work(self);
        self.graph.history.fruitless_paths += self.context.paths().tracked - paths;
        if self.graph.solution_count() > solutions {
            self.note_discovery();
        }
    }

    pub fn note_discovery(&mut self) {
        (self.graph.history.fruitless_paths, self.graph.history.fruitless_additions) = (0, 0);
    }

    /// A user's count may be wrong. If it is passed, it is dropped with a notice and the search goes on.
    fn has_reached_goal(&mut self) -> bool {
        let Some(goal) = self.goal.filter(|goal| self.graph.solution_count() >= goal.count()) else {
            return false;
        };
        let Goal::Given(count) = goal else { return true };
        let mut probes = if self.strategy.is_static { 0 } else { PROBES };
        while probes > 0 && self.graph.solution_count() == count {
            probes = probes.saturating_sub(self.petal(probes).max(PROBES / 8));
        }
        if self.graph.solution_count() > count {
            self.notices.push(count_exceeded(count));
            self.goal = None;
        }
        self.goal.is_some()
    }

    /// Takes the last `limit` points of the fullest vertex round a new loop that is not kept, and says how many went.
    fn petal(&mut self, limit: usize) -> usize {
        self.graph.history.rounds += 1;
        let (model, mut random) = (self.model, self.context.random("petal", self.graph.history.rounds));
        let vertex = self.graph.fullest();
        let fibre = &mut self.graph.vertices[vertex];
        let tip = model.space.generic_point(&mut random);
        let detour = (!model.space.has_gamma_trick()).then(|| model.space.generic_point(&mut random));
        let outward = waypoints(model, [&fibre.parameters, &tip], None, &[], &mut random);
        let homeward = waypoints(model, [&tip, &fibre.parameters], detour, &[], &mut random);
        let legs = outward
            .windows(2)
            .chain(homeward.windows(2))
            .map(|pair| Route::between(&widen(&pair[0]), &widen(&pair[1])));
        let starts: Vec<Vec<Complex64>> = (0..fibre.orbit_count())
            .rev()
            .take(limit)
            .map(|orbit| fibre.representative(orbit).to_vec())
            .collect();
        for end in model.carry(self.context, legs.collect(), &starts) {
            let point = round(&end.point);
            if !end.arrived() {
                self.context.count(|paths| paths.failed += u64::from(!self.context.is_cancelled()));
            } else if fibre.find(&point).is_none() && fibre.admits(model, &end) {
                fibre.insert(model, &point);
            }
        }
        starts.len()
    }

    fn checkpoint(&self) {
        if let Some(name) = &self.name {
            self.context.remember(name, || Stage::Running(self.graph.snapshot()));
        }
    }

    /// What the loop's own ending says about the solutions that it could reach.
    pub fn completeness(&self, halt: Halt) -> Completeness {
        let found = self.graph.solution_count();
        let goal = self.goal.map(|goal| match goal {
            Goal::Given(count) => format!("the given count, {count}"),
            Goal::MixedVolume(count) => format!("the mixed volume, {count}"),
        });
        let trust = if matches!(self.goal, Some(Goal::Given(_))) { ", which is taken on trust" } else { "" };
        let is_short = self.goal.is_some_and(|goal| found < goal.count());
        match (halt, goal) {
            (Halt::Cancelled, _) => {
                Completeness::new(Status::Incomplete, self.context.interruption().unwrap_or_default())
            }
            (_, Some(goal)) if is_short => {
                Completeness::new(Status::Incomplete, format!("found {found}, short of {goal}"))
            }
            (Halt::Refuted, _) => {
                Completeness::new(Status::Incomplete, "the trace test failed, and more loops did not mend it")
            }
            (Halt::Passed, _) => Completeness::new(Status::Trace, "the trace test passed"),
            (_, Some(goal)) if self.goal.map(Goal::count) == Some(found) => {
                Completeness::new(Status::Count, format!("reached {goal}{trust}"))
            }
            _ => {
                let history = self.graph.history;
                let cycles =
                    if self.graph.edges().is_empty() { history.additions } else { self.graph.cycles() };
                let detail = format!(
                    "no new solution in the last {} paths, on a graph with {cycles} cycles, which is evidence and no proof",
                    history.fruitless_paths
                );
                let evidence = Some(Evidence { cycles, fruitless_paths: history.fruitless_paths });
                let completeness = Completeness { evidence, ..Completeness::new(Status::Heuristic, detail) };
                if self.strategy.is_static && !self.graph.edges().is_empty() {
                    return completeness
                        .and("the graph could not grow, and such a graph often misses solutions");
                }
                completeness
            }
        }
    }

    /// Every point of the fullest vertex, all on component 1.
    pub fn fibre(&self, completeness: Completeness) -> GenericFibre {
        let fibre = &self.graph.vertices[self.graph.fullest()];
        GenericFibre {
            parameters: fibre.parameters.clone(),
            points: fibre.solutions().map(|(_, point)| point.to_vec()).collect(),
            components: vec![1; fibre.solution_count()],
            completeness,
            notices: self.notices.clone(),
            positive_dimensional: false,
            has_untracked: false,
        }
    }

    /// Saves the result, or the graph if there is more to find.
    pub fn conclude(self, fibre: GenericFibre) -> GenericFibre {
        match &self.name {
            Some(name) if fibre.completeness.status != Status::Incomplete => {
                self.context.remember(name, || Stage::Finished(fibre.clone()))
            }
            _ => self.checkpoint(),
        }
        fibre
    }
}

/// The graph of a saved stage.
pub(crate) fn restore(model: &Model, snapshot: Snapshot) -> Result<HomotopyGraph> {
    HomotopyGraph::restore(model, snapshot)
        .ok_or_else(|| Error::new(ErrorKind::SavedFile, "the saved graph does not fit this family"))
}

pub(crate) fn count_exceeded(count: usize) -> String {
    format!("there are more solutions than the given count, {count}, so the search went on without it")
}
