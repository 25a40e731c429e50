//! What is known of a list of solutions.

pub(crate) mod classify;
pub(crate) mod filter;
pub(crate) mod findings;
