//! What a run of monodromy knows, as plain data that can be saved.

use std::collections::BTreeMap;

use num_complex::Complex64;

use super::result::Completeness;

/// What is known of one run of monodromy.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Stage {
    Running(Snapshot),
    Finished(GenericFibre),
}

/// The stages of a solve by name: all that a later solve needs to go on from here.
pub(crate) type Memory = BTreeMap<String, Stage>;

/// The solutions of a generic member of a family, from which those of any other are reached.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct GenericFibre {
    pub parameters: Vec<Complex64>,
    pub points: Vec<Vec<Complex64>>,
    /// The component of each point, from 1.
    pub components: Vec<usize>,
    pub completeness: Completeness,
    pub notices: Vec<String>,
    /// Whether the generic member also has curves or surfaces of solutions.
    pub positive_dimensional: bool,
    /// Whether it has isolated solutions that are not in `points`: singular ones, which cannot be tracked,
    /// or ones too close to others for loops to tell apart.
    pub has_untracked: bool,
}

impl GenericFibre {
    pub(crate) fn empty(parameters: Vec<Complex64>, completeness: Completeness) -> Self {
        let (points, components, notices) = Default::default();
        Self {
            parameters,
            points,
            components,
            completeness,
            notices,
            positive_dimensional: false,
            has_untracked: false,
        }
    }
}

/// A graph as plain data, for checkpoints.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Snapshot {
    /// Each vertex's parameters, and one point of each known orbit.
    pub vertices: Vec<(Vec<Complex64>, Vec<Vec<Complex64>>)>,
    pub edges: Vec<Edge>,
    pub history: History,
}

/// How the search has gone so far.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct History {
    pub rounds: usize,
    /// Additions to the graph, or forgotten petals: in all, and since the last new solution.
    pub additions: usize,
    pub fruitless_additions: usize,
    pub fruitless_paths: u64,
}

/// In a list of partners: not tracked yet, and given up.
pub(crate) const UNTRACKED: u32 = u32::MAX;
pub(crate) const ABANDONED: u32 = u32::MAX - 1;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Edge {
    pub ends: [usize; 2],
    /// The corners of its path from the first end to the second, hidden parameters included.
    pub waypoints: Vec<Vec<Complex64>>,
    /// Whether it goes far out or near a branch point, where solutions crowd and paths need more care.
    pub is_far: bool,
    /// For each end, the partner at the other of each of its points. A short list ends in `UNTRACKED`s.
    pub partners: [Vec<u32>; 2],
}
