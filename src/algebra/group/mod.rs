//! Permutation groups given by generators: order, membership, blocks and centraliser. Random choices
//! decide only how long an answer takes, or whether an order is proved, and never make one wrong.

mod blocks;
mod chain;
mod layer;
mod permutation;
mod quotient;
mod structure;
#[cfg(test)]
mod tests;
mod tree;
mod witness;

use dashu_int::UBig;

use crate::cancel::Deadline;
use crate::random::Random;
use blocks::Suborbits;
pub(crate) use blocks::{BlockSystems, Centraliser};
pub(crate) use permutation::Permutation;
use permutation::{cycles, factorial, is_permutation};
use structure::Structure;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum GroupKind {
    Symmetric,
    Alternating,
    Other,
}

/// A group of permutations of the points 0 to `degree - 1`.
pub(crate) struct PermutationGroup {
    degree: usize,
    generators: Vec<Permutation>,
    seed: u64,
    structure: Structure,
}

impl PermutationGroup {
    /// Each generator must be a permutation of `degree` points.
    pub fn new(degree: usize, generators: Vec<Permutation>, seed: u64) -> Self {
        Self::before(degree, generators, seed, &Deadline::default())
    }

    /// If the deadline passes, the order is only a lower bound.
    pub fn before(degree: usize, generators: Vec<Permutation>, seed: u64, deadline: &Deadline) -> Self {
        assert!(generators.iter().all(|generator| is_permutation(generator, degree)), "not a permutation");
        let structure =
            Structure::analyse(degree, &generators, &mut Random::new(seed, "group order"), deadline);
        Self { degree, generators, seed, structure }
    }

    pub fn generators(&self) -> &[Permutation] {
        &self.generators
    }

    /// The order if [`Self::is_order_exact`], and otherwise a lower bound.
    pub fn order(&self) -> UBig {
        self.structure.order()
    }

    /// Whether the order was proved within the work allowed. If not, `contains` may miss members, and a
    /// `kind` of `Other` is not proved.
    pub fn is_order_exact(&self) -> bool {
        self.structure.is_exact()
    }

    pub fn kind(&self) -> GroupKind {
        let (order, all) = (self.order(), factorial(self.degree));
        if order == all {
            GroupKind::Symmetric
        } else if order * 2_u8 == all && self.generators.iter().all(|g| !permutation::is_odd(g)) {
            GroupKind::Alternating
        } else {
            GroupKind::Other
        }
    }

    pub fn contains(&self, permutation: &[u32]) -> bool {
        is_permutation(permutation, self.degree) && self.structure.contains(permutation)
    }

    /// Each orbit sorted, in order of their least points.
    pub fn orbits(&self) -> Vec<Vec<u32>> {
        permutation::orbits(self.degree, &self.generators).classes()
    }

    pub fn is_transitive(&self) -> bool {
        self.orbits().len() == 1
    }

    pub fn is_primitive(&self) -> bool {
        self.minimal_block_systems(1).is_some_and(|found| found.systems.is_empty())
    }

    /// Up to `limit` of the systems whose blocks hold no smaller block but single points, leaving out the
    /// two trivial ones. `None` if the group is not transitive.
    pub fn minimal_block_systems(&self, limit: usize) -> Option<BlockSystems> {
        Some(self.suborbits()?.minimal_block_systems(limit))
    }

    /// The permutations that commute with the whole group. `None` if it is not transitive.
    pub fn centraliser(&self) -> Option<Centraliser> {
        Some(self.suborbits()?.centraliser())
    }

    fn suborbits(&self) -> Option<Suborbits<'_>> {
        let mut random = Random::new(self.seed, "group suborbits");
        self.is_transitive().then(|| Suborbits::new(self.degree, &self.generators, &mut random))
    }

    /// The group as GAP reads it, with points numbered from 1.
    pub fn gap_text(&self) -> String {
        let generators: Vec<String> = self.generators.iter().map(|g| cycle_notation(g)).collect();
        format!("Group([{}])", if generators.is_empty() { "()".into() } else { generators.join(", ") })
    }
}

/// Such as `(1,2,3)(4,5)`, with points numbered from 1. The identity is `()`.
pub(crate) fn cycle_notation(permutation: &[u32]) -> String {
    let text = |cycle: &Vec<u32>| Vec::from_iter(cycle.iter().map(|point| (point + 1).to_string())).join(",");
    format!("({})", Vec::from_iter(cycles(permutation).iter().map(text)).join(")("))
}
