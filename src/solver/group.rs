//! A monodromy group, as its users see it.

use num_complex::Complex64;

use super::galois::monodromy_group;
use super::run::context::Context;
use super::run::options::SolveOptions;
use super::run::result::{Completeness, PathCounts};
use super::with_threads;
use crate::algebra::group::{GroupKind, PermutationGroup};
use crate::error::Result;
use crate::family::Family;

/// The permutations that loops in the parameters give to the solutions of a generic member. It is a numerical result,
/// and more loops could enlarge it. Solutions are numbered from 0.
///
/// ```
/// let family = monodromy::Family::parse("variables x  parameters a, b  equation x^4 + a * x^2 + b")?;
/// let group = family.monodromy_group(&Default::default())?;
/// assert_eq!((group.points.len(), &*group.order(), group.is_primitive()), (4, "8", false));
/// # Ok::<(), monodromy::Error>(())
/// ```
#[non_exhaustive]
pub struct MonodromyGroup {
    pub(crate) group: PermutationGroup,
    /// The names of the parameters.
    pub parameters: Vec<String>,
    /// Their values where the loops start.
    pub parameter_values: Vec<Complex64>,
    /// The solutions there, in the order in which the group numbers them.
    pub points: Vec<Vec<Complex64>>,
    /// How sure it is that these are all the solutions.
    pub completeness: Completeness,
    pub(crate) loops: LoopCounts,
    /// False if the search ended before the group was seen to stop growing.
    pub is_settled: bool,
    /// The work done.
    pub paths: PathCounts,
    /// What else a user should know.
    pub notices: Vec<String>,
    /// Whether the family has an irrational constant.
    pub rounded: bool,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct LoopCounts {
    pub checked: usize,
    /// Those of them that came after the group last grew.
    pub fruitless: usize,
    /// Edges that could not be completed and checked.
    pub dropped: usize,
}

impl Family {
    /// The group on the components that [`SolveOptions::components`] picks.
    pub fn monodromy_group(&self, options: &SolveOptions) -> Result<MonodromyGroup> {
        self.check_defect()?;
        with_threads(options, || monodromy_group(self, &Context::alone(options), options.components))?
    }
}

impl MonodromyGroup {
    /// In decimal, since it may have any length.
    pub fn order(&self) -> String {
        self.group.order().to_string()
    }

    /// If not, [`MonodromyGroup::order`] is a lower bound on the order of the group of the generators.
    pub fn is_order_exact(&self) -> bool {
        self.group.is_order_exact()
    }

    /// `symmetric`, `alternating` or `other`.
    pub fn kind(&self) -> &'static str {
        match self.group.kind() {
            GroupKind::Symmetric => "symmetric",
            GroupKind::Alternating => "alternating",
            GroupKind::Other => "other",
        }
    }

    /// Each gives the image of each solution.
    pub fn generators(&self) -> &[Vec<u32>] {
        self.group.generators()
    }

    /// The sets of solutions that loops join.
    pub fn orbits(&self) -> Vec<Vec<u32>> {
        self.group.orbits()
    }

    /// Whether it is transitive, and has no blocks.
    pub fn is_primitive(&self) -> bool {
        self.group.is_primitive()
    }

    /// Up to `limit` of its minimal block systems. A group that is not transitive has none.
    pub fn block_systems(&self, limit: usize) -> Vec<Vec<Vec<u32>>> {
        self.group.minimal_block_systems(limit).map(|blocks| blocks.systems).unwrap_or_default()
    }

    /// The order and the generators of the permutations that commute with it, if it is transitive.
    pub fn deck_transformations(&self) -> Option<(usize, Vec<Vec<u32>>)> {
        self.group.centraliser().map(|deck| (deck.order, deck.generators))
    }

    /// The group as GAP reads it.
    pub fn to_gap(&self) -> String {
        self.group.gap_text()
    }
}

impl std::fmt::Debug for MonodromyGroup {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("MonodromyGroup").field("degree", &self.points.len()).finish_non_exhaustive()
    }
}
