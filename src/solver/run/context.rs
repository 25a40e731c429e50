//! What every stage of one solve shares: the options, the count of work, and the host that runs it.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::options::SolveOptions;
use super::progress::Progress;
use super::result::PathCounts;
use super::stage::{Memory, Stage};
use crate::cancel::{Cancel, Deadline, Interruption};
use crate::random::Random;
use crate::runtime::{Batch, Care, Engine, Known, Outcome};

/// How many operations in doubles one in double-double is worth. It only weighs budgets.
const EXTENDED_COST: u64 = 12;

/// One stage of the plan, once it is done.
pub(crate) struct Step<'a> {
    pub name: &'a str,
    pub reason: &'a str,
    pub outcome: String,
    pub paths: u64,
    pub time: Duration,
}

/// The program around the solver. The library's host does nothing but track on this machine.
pub(crate) trait Host: Sync {
    /// Whether `save` is to be called when a stage ends or is cut short.
    fn saves(&self) -> bool {
        false
    }

    /// Whether `save` is to be called now. Asked between rounds.
    fn wants_checkpoint(&self) -> bool {
        false
    }

    fn save(&self, _: &Memory) {}

    /// Whether `draw` is to be called with the graph, in DOT, when a run of monodromy ends.
    fn draws(&self) -> bool {
        false
    }

    fn draw(&self, _dot: String) {}

    /// Whether `explain` is to be called after each stage of the plan.
    fn explains(&self) -> bool {
        false
    }

    fn explain(&self, _: &Step<'_>) {}

    fn track(&self, engine: &Engine, batch: &Batch, cancel: Cancel<'_>) -> Vec<Outcome> {
        engine.track(batch, cancel)
    }
}

pub(crate) struct Silent;

impl Host for Silent {}

#[derive(Default)]
struct Tally {
    paths: PathCounts,
    /// Complex operations: the measure for budgets, which seconds would make unrepeatable.
    work: u64,
}

pub(crate) struct Context<'a> {
    pub options: &'a SolveOptions,
    pub host: &'a dyn Host,
    pub deadline: Deadline,
    /// The curves and surfaces of the plain system that is being solved, as far as they are known.
    pub known: Option<Known<'a>>,
    tally: Arc<Mutex<Tally>>,
    memory: Arc<Mutex<Memory>>,
}

/// Of the tracker's unit, in which all work is measured.
pub(crate) const WORK_PER_NANOSECOND: u64 = 3;

pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<'a> Context<'a> {
    /// `memory` is what an earlier solve of the same family saved, or empty.
    pub fn new(options: &'a SolveOptions, host: &'a dyn Host, memory: Memory) -> Self {
        let (deadline, tally) = (Deadline::new(&options.cancel, options.timeout), Arc::default());
        Self { options, host, deadline, known: None, tally, memory: Arc::new(Mutex::new(memory)) }
    }

    /// The same run, with other options.
    pub fn with_options(&self, options: &'a SolveOptions) -> Self {
        Self {
            options,
            host: self.host,
            known: self.known,
            deadline: self.deadline.clone(),
            tally: Arc::clone(&self.tally),
            memory: Arc::clone(&self.memory),
        }
    }

    /// The same run, for a system of which so much is known.
    pub fn knowing(&self, known: Option<Known<'a>>) -> Self {
        Self { known, ..self.with_options(self.options) }
    }

    /// For a run on this machine that begins from nothing and saves nothing.
    pub fn alone(options: &'a SolveOptions) -> Self {
        Self::new(options, &Silent, Memory::new())
    }

    pub fn random(&self, purpose: &str, index: usize) -> Random {
        Random::numbered(self.options.seed, purpose, index)
    }

    /// Why the run must end now, if it must.
    pub fn interruption(&self) -> Option<Interruption> {
        self.deadline.interruption()
    }

    pub fn is_cancelled(&self) -> bool {
        self.deadline.has_passed()
    }

    /// Does one stage of the plan, and tells the host why it was taken and what it cost.
    pub fn stage<T>(
        &self,
        name: &str,
        reason: &str,
        work: impl FnOnce() -> T,
        outcome: impl FnOnce(&T) -> String,
    ) -> T {
        if !self.host.explains() {
            return work();
        }
        let (started, paths) = (Instant::now(), self.paths().tracked);
        let result = work();
        let (paths, time) = (self.paths().tracked - paths, started.elapsed());
        self.host.explain(&Step { name, reason, outcome: outcome(&result), paths, time });
        result
    }

    /// Counts steps and work. The caller counts paths, since one path may take many batches.
    pub fn track(&self, engine: &Engine, batch: &Batch, deadline: &Deadline) -> Vec<Outcome> {
        let outcomes = self.host.track(engine, batch, &|| deadline.has_passed());
        let steps: u64 = outcomes.iter().map(|outcome| u64::from(outcome.steps)).sum();
        let mut tally = lock(&self.tally);
        tally.paths.steps += steps;
        tally.work += steps
            * engine.homotopy.step_cost()
            * if batch.care == Care::Extended { EXTENDED_COST } else { 1 };
        outcomes
    }

    pub fn count(&self, update: impl FnOnce(&mut PathCounts)) {
        update(&mut lock(&self.tally).paths);
    }

    pub fn paths(&self) -> PathCounts {
        lock(&self.tally).paths
    }

    pub fn work(&self) -> u64 {
        lock(&self.tally).work
    }

    pub fn report(&self, stage: &str, found: usize, goal: Option<usize>) {
        if let Some(observer) = &self.options.observer {
            observer.tell(&Progress { stage, found, goal, paths: self.paths().tracked });
        }
    }

    /// Whether the run saves its stages, or has gone on from saved ones.
    pub fn keeps_stages(&self) -> bool {
        self.host.saves() || !lock(&self.memory).is_empty()
    }

    pub fn recall(&self, name: &str) -> Option<Stage> {
        lock(&self.memory).get(name).cloned()
    }

    pub fn remember(&self, name: &str, stage: impl FnOnce() -> Stage) {
        if self.host.saves() {
            let mut memory = lock(&self.memory);
            memory.insert(name.to_owned(), stage());
            self.host.save(&memory);
        }
    }
}
