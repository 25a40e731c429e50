//! What to track: seeds, the graph of homotopies, strategies, stopping rules, root counts and targets.

mod admission;
mod audit;
mod branch_point;
mod cancellation;
mod checks;
pub(crate) mod context;
mod coverage;
mod exact_count;
mod fibre;
mod findings;
pub(crate) mod galois;
mod generic;
pub(crate) mod graph;
mod groebner;
pub(crate) mod group;
mod growth;
mod judge;
mod landing;
mod least_squares;
mod listing;
mod members;
pub(crate) mod mixed_volume;
mod model;
mod monodromy;
mod multiplicity;
pub(crate) mod odds;
pub(crate) mod options;
mod partition;
mod plain;
mod point_set;
pub(crate) mod result;
pub(crate) mod root_count;
mod round;
pub(crate) mod saved;
mod scaling;
mod seed;
mod selection;
mod slices;
mod solve;
mod solved_family;
mod space;
mod sparse;
mod squaring;
mod symmetry;
#[cfg(test)]
mod tests;
mod trace;
mod unexpanded;

pub(crate) use listing::order as solution_order;
pub(crate) use members::Purpose;
pub(crate) use model::homotopy;
pub(crate) use solve::solve;
pub use solved_family::SolvedFamily;

use crate::error::{Error, ErrorKind, Result};

/// Runs `work` on as many threads as the options ask for.
pub(crate) fn with_threads<T: Send>(
    options: &options::SolveOptions,
    work: impl FnOnce() -> T + Send,
) -> Result<T> {
    let Some(threads) = options.threads else { return Ok(work()) };
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.get()).build();
    Ok(pool
        .map_err(|error| Error::new(ErrorKind::System, format!("cannot start {threads} threads: {error}")))?
        .install(work))
}
