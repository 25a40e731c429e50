//! What to track: seeds, the graph of homotopies, strategies, stopping rules, root counts and targets.

mod answer;
pub(crate) mod count;
mod decompose;
mod evidence;
pub(crate) mod galois;
mod group;
mod judge;
mod model;
mod monodromy;
mod plain;
mod plan;
mod programs;
pub(crate) mod prove;
pub(crate) mod run;
pub(crate) mod saved;
mod solve;
mod solved_family;
mod solved_system;
mod start;
mod survey;
pub(crate) mod sweep;
mod target;
#[cfg(test)]
mod tests;

pub use decompose::{Component, Decomposition, Membership};
pub use group::MonodromyGroup;
pub(crate) use programs::tracked;
pub(crate) use solve::solve;
pub use solved_family::SolvedFamily;

use crate::error::{Error, ErrorKind, Result};

/// Runs `work` on as many threads as the options ask for.
pub(crate) fn with_threads<T: Send>(
    options: &run::options::SolveOptions,
    work: impl FnOnce() -> T + Send,
) -> Result<T> {
    let Some(threads) = options.threads else { return Ok(work()) };
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.get()).build();
    Ok(pool
        .map_err(|error| Error::new(ErrorKind::System, format!("cannot start {threads} threads: {error}")))?
        .install(work))
}
