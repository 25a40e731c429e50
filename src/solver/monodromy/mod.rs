//! The paper's method: seeds, the graph of homotopies, and its stopping rules.

pub(crate) mod branch_point;
pub(crate) mod bridges;
pub(crate) mod fibre;
pub(crate) mod graph;
pub(crate) mod growth;
pub(crate) mod projection;
pub(crate) mod round;
pub(crate) mod search;
pub(crate) mod seed;
pub(crate) mod selection;
pub(crate) mod trace;
