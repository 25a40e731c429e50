//! The pairs of polynomials that are still to be reduced, thinned by Gebauer and Möller's criteria.

use super::monomial::{Packed, Packing};

#[derive(Clone, Copy)]
pub(super) struct Pair {
    /// The least common multiple of their leading monomials.
    pub multiple: Packed,
    pub members: [usize; 2],
}

#[derive(Default)]
pub(super) struct Pairs {
    pub waiting: Vec<Pair>,
    /// The leading monomial of each polynomial.
    pub leads: Vec<Packed>,
    /// Those that no later one divides, with their polynomials.
    pub minimal: Vec<(Packed, usize)>,
}

impl Pairs {
    /// Takes in one more polynomial, and gives the work that this took. `None` if a degree is too high to hold.
    pub fn add(&mut self, lead: Packed, packing: Packing) -> Option<usize> {
        let new = self.leads.len();
        let pair = |&(other, old): &(Packed, usize)| Pair {
            multiple: packing.least_common_multiple(other, lead),
            members: [old, new],
        };
        let mut fresh = Vec::from_iter(self.minimal.iter().map(pair));
        let is_coprime = |pair: &Pair| pair.multiple == lead + self.leads[pair.members[0]];
        fresh.sort_by_key(|pair| (pair.multiple, !is_coprime(pair)));
        let mut kept: Vec<Pair> = Vec::new();
        for pair in &fresh {
            if !kept.iter().any(|other| packing.divides_multiple(other.multiple, pair.multiple)) {
                kept.push(*pair);
            }
        }
        let work = fresh.len() * (8 + kept.len() / 4) + self.waiting.len();
        kept.retain(|pair| !is_coprime(pair));
        kept.iter().all(|pair| packing.holds(pair.multiple)).then_some(())?;
        self.waiting.retain(|&Pair { multiple, members }| {
            !packing.divides(lead, multiple)
                || members.iter().any(|&old| packing.least_common_multiple(self.leads[old], lead) == multiple)
        });
        self.waiting.extend(kept);
        self.minimal.retain(|&(other, _)| !packing.divides(lead, other));
        self.minimal.push((lead, new));
        self.leads.push(lead);
        Some(work)
    }

    /// The oldest polynomial whose leading monomial divides this one.
    pub fn divisor(&self, monomial: Packed, packing: Packing) -> Option<usize> {
        self.minimal.iter().find(|&&(lead, _)| packing.divides(lead, monomial)).map(|&(_, index)| index)
    }
}
