//! A compiled homotopy, and the one scheduler that spreads a batch of paths over threads and lanes.
//! A path's outcome depends on its job alone, so the schedule never shows in the result.

use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use super::deep;
use super::double_double::DoubleDouble;
use super::evaluator::Evaluator;
use super::job::{Batch, Care, Outcome};
use super::lanes::{Kernel, LANES, Lanes, apart, dispatch};
use super::tracker::{Assignment, track};
use crate::cancel::{Cancel, Deadline};
use crate::codegen::{Homotopy, Instructions, MAX_FRAMES, NativeCode, Target};
use crate::error::Result;

/// How straight-line programs are run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Backend {
    /// As native code, compiled by Cranelift.
    #[default]
    Jit,
    /// By an interpreter that works on several paths at once.
    Interpreter,
}

pub(crate) struct Engine {
    pub homotopy: Homotopy,
    /// The code for `newton` and for `correction`.
    pub native: Option<[NativeCode; 2]>,
    /// A name for it, under which other machines keep their copies.
    #[cfg(feature = "mpi")]
    pub name: std::sync::OnceLock<usize>,
}

impl Engine {
    /// If the deadline passes, what is left of the run is interpreted.
    pub fn new(homotopy: Homotopy, backend: Backend, deadline: &Deadline) -> Result<Self> {
        let compile = || -> Result<_> {
            let target = Target::new(Instructions::Native)?;
            let code = |tape| NativeCode::before(&target, tape, deadline);
            Ok([code(&homotopy.newton)?, code(&homotopy.correction)?])
        };
        let native = match (backend == Backend::Jit).then(compile) {
            Some(Err(_)) if deadline.has_passed() => None,
            native => native.transpose()?,
        };
        Ok(Self {
            homotopy,
            native,
            #[cfg(feature = "mpi")]
            name: Default::default(),
        })
    }

    /// The outcome of each job, in order. Jobs that had not ended when `cancel` held are `Cancelled`.
    pub fn track(&self, batch: &Batch, cancel: Cancel<'_>) -> Vec<Outcome> {
        let job_count = batch.jobs.len();
        let taken = AtomicUsize::new(0);
        let next_job =
            || Some(taken.fetch_add(1, Ordering::Relaxed)).filter(|&job| job < job_count && !cancel());
        let workers = rayon::current_num_threads().min(job_count.div_ceil(LANES));
        let evaluator =
            |tape, index: usize| Evaluator { tape, native: self.native.as_ref().map(|code| &code[index]) };
        let assignment = Assignment {
            homotopy: &self.homotopy,
            newton: evaluator(&self.homotopy.newton, 0),
            correction: evaluator(&self.homotopy.correction, 1),
            batch,
            frame_count: frame_count(&self.homotopy, batch.care)
                .min(job_count.div_ceil(LANES * workers.max(1))),
            next_job: &next_job,
            cancel,
        };
        let work = |_| match batch.care {
            Care::Extended => dispatch(InDoubleDoubles(assignment)),
            Care::Bold | Care::Careful => dispatch(InDoubles(assignment)),
        };
        let shares: Vec<_> = (0..workers).into_par_iter().with_max_len(1).map(work).collect();
        let mut outcomes = vec![Outcome::default(); job_count];
        for (index, outcome) in shares.into_iter().flatten() {
            outcomes[index] = outcome;
        }
        outcomes
    }
}

/// More frames share the decoding of the code, until together they overflow the cache.
pub(super) fn frame_count(homotopy: &Homotopy, care: Care) -> usize {
    /// The slots of all frames together: 256 KiB, at four complex doubles each.
    const CACHED_SLOTS: usize = 4096;
    if care == Care::Extended { 1 } else { (CACHED_SLOTS / homotopy.slot_count()).clamp(1, MAX_FRAMES) }
}

struct InDoubles<'a>(Assignment<'a>);
struct InDoubleDoubles<'a>(Assignment<'a>);

impl Kernel for InDoubles<'_> {
    type Output = Vec<(usize, Outcome)>;
    #[inline(always)]
    fn run<L: Lanes>(self) -> Self::Output {
        if self.0.batch.scales.is_empty() { track::<L>(self.0) } else { apart!(L, deep::track::<L>(self.0)) }
    }
}

impl Kernel for InDoubleDoubles<'_> {
    type Output = Vec<(usize, Outcome)>;
    #[inline(always)]
    fn run<L: Lanes>(self) -> Self::Output {
        match self.0.batch.scales.is_empty() {
            true => track::<DoubleDouble<L>>(self.0),
            false => apart!(L, deep::track::<DoubleDouble<L>>(self.0)),
        }
    }
}
