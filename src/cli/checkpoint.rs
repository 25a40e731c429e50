//! `--save` and `--start`: the solver's state in a file that is whole at every moment.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};

use super::args::SearchArgs;
use super::exit::{tell, usage};
use super::output::Destination;
use super::values;
use crate::solver::run::stage::Memory;
use crate::solver::saved::{self, Origin};
use crate::{Family, SolveOptions};

#[derive(clap::Args)]
#[command(next_help_heading = "Saved files")]
pub(super) struct SaveArgs {
    /// Write the solved family to this file, and checkpoints of it during the run
    #[arg(long, value_name = "FILE")]
    pub save: Option<PathBuf>,
    /// Begin from a file that --save wrote, with its seed unless --seed is given
    #[arg(long, value_name = "FILE")]
    pub start: Option<PathBuf>,
    /// The time between checkpoints
    #[arg(long, value_name = "SECONDS", default_value = "60", requires = "save")]
    #[arg(value_parser = values::seconds, allow_negative_numbers = true)]
    checkpoint_interval: Duration,
}

/// The file that `--start` names, read but not yet compared with the family.
pub(super) struct Start {
    pub origin: Origin,
    memory: Memory,
}

impl SaveArgs {
    /// The files that no other output may overwrite.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.save.iter().chain(&self.start).map(PathBuf::as_path)
    }

    fn unusable(&self) -> String {
        format!("cannot start from {}", self.start.as_deref().unwrap_or(Path::new("")).display())
    }

    pub fn read(&self) -> Result<Option<Start>> {
        let read = |path: &PathBuf| -> Result<Start> {
            let (mut file, mut bytes) = (File::open(path)?, Vec::new());
            // Some other file may be huge, or endless.
            (&mut file).take(saved::MAGIC.len() as u64).read_to_end(&mut bytes)?;
            if bytes == saved::MAGIC {
                file.read_to_end(&mut bytes)?;
            }
            let (origin, memory) = saved::decode(&bytes)?;
            Ok(Start { origin, memory })
        };
        self.start.as_ref().map(read).transpose().with_context(|| self.unusable())
    }

    /// Gives the saver and what the solve begins from, and puts the saved seed into `options`.
    /// `inputs` are the files that the run reads.
    pub fn open(
        &self,
        family: &Family,
        options: &mut SolveOptions,
        search: &SearchArgs,
        inputs: &[&Path],
    ) -> Result<(Saver, Memory)> {
        self.open_with(self.read()?, family, options, search, inputs)
    }

    pub fn open_with(
        &self,
        start: Option<Start>,
        family: &Family,
        options: &mut SolveOptions,
        search: &SearchArgs,
        inputs: &[&Path],
    ) -> Result<(Saver, Memory)> {
        let mut memory = Memory::default();
        if let Some(Start { origin, memory: saved }) = start {
            memory = origin.admit(saved, &Origin::of(family, options)).with_context(|| self.unusable())?;
            options.seed = search.seed.unwrap_or(origin.seed);
        }
        let Some(destination) = Destination::optional(self.save.as_deref(), inputs)? else {
            return Ok((Saver::default(), memory));
        };
        if !destination.is_replaced() {
            return Err(usage("--save needs an ordinary file, in a folder that may be written"));
        }
        let state = State { since: Instant::now(), is_written: false, failure: None };
        let (origin, interval) = (Origin::of(family, options), self.checkpoint_interval);
        let saver =
            Saver(Some(Arc::new(SavedFile { destination, origin, interval, state: Mutex::new(state) })));
        // The solver saves only when a stage runs, and perhaps none will.
        if !memory.is_empty() {
            saver.save(&memory);
        }
        Ok((saver, memory))
    }
}

/// Writes the file of `--save`, if there is one.
#[derive(Clone, Default)]
pub(super) struct Saver(Option<Arc<SavedFile>>);

struct SavedFile {
    destination: Destination,
    origin: Origin,
    interval: Duration,
    state: Mutex<State>,
}

struct State {
    /// The end of the last attempt, so that a slow disk still leaves time for work.
    since: Instant,
    is_written: bool,
    /// Why the last attempt failed.
    failure: Option<anyhow::Error>,
}

impl SavedFile {
    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Saver {
    pub fn is_active(&self) -> bool {
        self.0.is_some()
    }

    pub fn is_due(&self) -> bool {
        self.0.as_ref().is_some_and(|file| file.state().since.elapsed() >= file.interval)
    }

    /// Whether a checkpoint is due, for a caller that then writes one of its own.
    pub fn take_turn(&self) -> bool {
        self.0.as_ref().filter(|_| self.is_due()).map(|file| file.state().since = Instant::now()).is_some()
    }

    /// A failure leaves the earlier file as it was, and the run goes on.
    pub fn save(&self, memory: &Memory) {
        let Some(file) = &self.0 else { return };
        let failure = file.destination.write_durably(&saved::encode(&file.origin, memory)).err();
        let mut state = file.state();
        if let (Some(error), None) = (&failure, &state.failure) {
            tell(format_args!("warning: {error:#}; the run goes on, and any earlier file is kept"));
        }
        *state = State { since: Instant::now(), is_written: true, failure };
    }

    /// For the end of a run, after its results are written. It fails if the file is not up to date.
    pub fn finish(&self) -> Result<()> {
        let Some(file) = &self.0 else { return Ok(()) };
        if !file.state().is_written {
            self.save(&Memory::new());
        }
        file.state().failure.take().map_or(Ok(()), |error| Err(error.context("the run was not saved")))
    }
}
