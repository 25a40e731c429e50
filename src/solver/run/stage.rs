//! What a run of monodromy knows, as plain data that can be saved.

use std::collections::BTreeMap;

use num_complex::Complex64;

use super::evidence::{Basis, Bound, Evidence, Source};
use super::result::Scope;
use crate::runtime::Mark;

/// What is known of one search for a start, or of the paths from it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Stage {
    Running(Snapshot),
    Finished(GenericFibre),
    /// How far each path to a target has come. `key` is a hash of their starts and their route.
    Paths {
        key: u64,
        marks: Vec<Mark>,
    },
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
    /// What holds for every member that the points are carried to. Its bound may exceed their number: loops
    /// cannot follow singular solutions, or tell close ones apart.
    pub evidence: Evidence,
    pub notices: Vec<String>,
    /// Whether the generic member also has curves or surfaces of solutions.
    pub positive_dimensional: bool,
    pub region: Option<Region>,
    /// False if it comes from an older file, whose claims must be checked again.
    pub is_checked: bool,
}

impl GenericFibre {
    /// With every point on component 1.
    pub(crate) fn new(parameters: Vec<Complex64>, points: Vec<Vec<Complex64>>, evidence: Evidence) -> Self {
        let (components, notices) = (vec![1; points.len()], Vec::new());
        Self {
            parameters,
            points,
            components,
            evidence,
            notices,
            positive_dimensional: false,
            region: None,
            is_checked: true,
        }
    }

    /// Whether it can be used as it is.
    pub(crate) fn is_final(&self) -> bool {
        self.is_checked && !self.evidence.is_interrupted()
    }

    /// Keeps only the points, and how the loops ended.
    pub(crate) fn withdraw_claims(&mut self) {
        let basis = self.evidence.basis.clone();
        let bound =
            (basis == Basis::Counted).then_some(Bound { count: self.points.len(), source: Source::Saved });
        self.evidence = Evidence { bound, ..Evidence::new(Scope::System, basis) };
        (self.notices, self.is_checked) = (Vec::new(), false);
    }
}

/// Where a search draws its members, if those of the usual size are ill-conditioned.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Region {
    pub centre: Vec<Complex64>,
    /// The usual distance of each parameter from the centre.
    pub radii: Vec<f64>,
}

/// A graph as plain data, for checkpoints.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Snapshot {
    /// Each vertex's parameters, and one point of each known orbit.
    pub vertices: Vec<(Vec<Complex64>, Vec<Vec<Complex64>>)>,
    pub edges: Vec<Edge>,
    pub history: History,
    pub region: Option<Region>,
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

/// Among the components of a fibre, for a solution of which none is known.
pub(crate) const UNKNOWN_COMPONENT: usize = 0;
