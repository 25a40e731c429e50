//! Many machines, through MPI. Rank 0 runs the program, and the others only track shares of its batches.
//! A path's outcome depends on its job alone, so the result is that of one process.

mod coordinator;
mod link;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex};

use mpi::Threading;
use mpi::traits::Communicator;

use super::exit::{Exit, tell};
use crate::cancel::Cancel;
use crate::runtime::{Backend, Batch, Engine, Outcome};
use coordinator::Coordinator;
use link::{Reply, Request};

/// How many engines a rank keeps.
const SLOTS: usize = 8;
/// What launchers set. Without one of these the program is alone, and MPI is not started.
const LAUNCHER_VARIABLES: [&str; 4] = ["PMI_RANK", "PMI_ID", "PMIX_RANK", "OMPI_COMM_WORLD_RANK"];

static COORDINATOR: Mutex<Option<Coordinator>> = Mutex::new(None);

/// Runs `program` on rank 0, and serves it on the others until it ends.
pub(super) fn run(program: impl FnOnce() -> Exit) -> Exit {
    let is_launched = LAUNCHER_VARIABLES.iter().any(|name| std::env::var_os(name).is_some());
    let started = is_launched.then(|| mpi::initialize_with_threading(Threading::Serialized)).flatten();
    let Some((universe, threading)) = started else { return program() };
    let world = universe.world();
    if threading < Threading::Serialized {
        tell("error: this MPI library may not be called from threads (MPI_THREAD_SERIALIZED)");
        return Exit::BadInput;
    }
    let work = || {
        if world.rank() > 0 {
            return serve();
        }
        let coordinator = || COORDINATOR.lock().expect("a panic ends every rank");
        *coordinator() = Some(Coordinator::new(world.size()));
        let exit = program();
        coordinator().take().into_iter().for_each(Coordinator::dismiss);
        exit
    };
    // The others would wait for ever for a rank that has panicked.
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| world.abort(101))
}

pub(super) fn track(engine: &Engine, batch: &Batch, cancel: Cancel<'_>) -> Vec<Outcome> {
    // One batch at a time has the ranks. Another that comes meanwhile stays here.
    match COORDINATOR.try_lock().as_deref_mut() {
        Ok(Some(coordinator)) => coordinator.track(engine, batch, cancel),
        _ => engine.track(batch, cancel),
    }
}

fn serve() -> Exit {
    // A launcher signals every rank. Rank 0 answers, and needs the others to finish their shares.
    for signal in super::signals::heeded() {
        _ = signal_hook::flag::register(signal, Arc::new(AtomicBool::new(false)));
    }
    let mut engines: [Option<Result<Engine, String>>; SLOTS] = Default::default();
    let mut pool = None;
    while let Request::Track { slot, engine, threads, batch } = link::unpack(&link::receive().1) {
        if let Some((homotopy, is_native)) = engine.map(|engine| *engine) {
            let backend = if is_native { Backend::Jit } else { Backend::Interpreter };
            engines[slot] =
                Some(Engine::new(homotopy, backend, &Default::default()).map_err(|error| error.to_string()));
        }
        let pool = pool.get_or_insert_with(|| rayon::ThreadPoolBuilder::new().num_threads(threads).build());
        let reply: Reply = match (engines[slot].as_ref().expect("the engine comes first"), pool) {
            (Ok(engine), Ok(pool)) => Ok(pool.install(|| engine.track(&batch, &|| false))),
            (Err(error), _) => Err(error.clone()),
            (_, Err(error)) => Err(error.to_string()),
        };
        link::send(&[(0, link::pack(&reply))]);
    }
    Exit::Done
}
