//! Exact mathematics that tracks nothing. The solver and the proofs both rest on it.

pub(crate) mod aberth;
pub(crate) mod binomial;
pub(crate) mod bounds;
pub(crate) mod exact_count;
pub(crate) mod groebner;
pub(crate) mod group;
pub(crate) mod irreducibility;
pub(crate) mod lattice;
pub(crate) mod mixed_volume;
pub(crate) mod multihomogeneous;
pub(crate) mod odds;
pub(crate) mod point_set;
pub(crate) mod union_find;
