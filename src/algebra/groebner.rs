//! The number of roots of a small system, with multiplicity, from a Gröbner basis modulo a prime.
//!
//! It is the number over the rationals unless the prime happens to divide a leading coefficient on the way.
//! The method is Buchberger's, with the product and chain criteria, in the graded reverse lexicographic order.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use dashu_int::IBig;
use dashu_ratio::RBig;
use rustc_hash::FxHashSet;

use crate::family::polynomial::{Monomial, Polynomial};

/// It is 5 modulo 8, so 2 is no square, and gives a square root of -1.
const PRIME: u64 = 1_779_033_701;

/// Exponents in fields of equal width, the first variable's lowest, and the degree above them all.
type Packed = u128;
/// From the least monomial to the leading one.
type Terms = Vec<(Packed, u64)>;

fn power(base: u64, exponent: u64) -> u64 {
    (0..32)
        .rev()
        .fold(1, |power, bit| power * power % PRIME * if exponent >> bit & 1 == 1 { base } else { 1 } % PRIME)
}

fn inverse(value: u64) -> u64 {
    power(value, PRIME - 2)
}

fn residue(value: &RBig) -> Option<u64> {
    let reduce = |integer: &IBig| (integer % PRIME as i64).rem_euclid(PRIME as i64) as u64;
    let denominator = reduce(value.denominator().as_ibig());
    (denominator != 0).then(|| reduce(value.numerator()) * inverse(denominator) % PRIME)
}

#[derive(Clone, Copy)]
struct Packing {
    variables: usize,
    width: usize,
    /// The top bit of each field, which no exponent uses.
    guards: Packed,
}

impl Packing {
    fn new(variables: usize) -> Option<Self> {
        let width = (128 / (variables + 1)).min(16);
        let guards = || (1..=variables + 1).map(|field| (1 as Packed) << (field * width - 1)).sum();
        (width >= 4).then(|| Self { variables, width, guards: guards() })
    }

    /// `None` if the degree does not fit its field.
    fn pack(self, exponents: impl Iterator<Item = (usize, Packed)>) -> Option<Packed> {
        let (mut packed, mut degree) = (0, 0);
        for (variable, exponent) in exponents {
            (packed, degree) = (packed | exponent << (variable * self.width), degree + exponent);
        }
        (degree < 1 << (self.width - 1)).then(|| packed | degree << (self.variables * self.width))
    }

    fn exponent(self, monomial: Packed, variable: usize) -> Packed {
        monomial >> (variable * self.width) & ((1 << self.width) - 1)
    }

    fn degree(self, monomial: Packed) -> Packed {
        self.exponent(monomial, self.variables)
    }

    fn rank(self, monomial: Packed) -> Packed {
        monomial ^ ((1 << (self.variables * self.width)) - 1)
    }

    fn divides(self, divisor: Packed, monomial: Packed) -> bool {
        ((monomial | self.guards) - divisor) & self.guards == self.guards
    }

    fn least_common_multiple(self, a: Packed, b: Packed) -> Option<Packed> {
        self.pack((0..self.variables).map(|j| (j, self.exponent(a, j).max(self.exponent(b, j)))))
    }

    fn are_coprime(self, a: Packed, b: Packed) -> bool {
        (0..self.variables).all(|j| self.exponent(a, j) == 0 || self.exponent(b, j) == 0)
    }

    /// `None` if a coefficient vanishes or has a pole at this prime.
    fn terms(self, polynomial: &Polynomial) -> Option<Terms> {
        let imaginary_unit = power(2, (PRIME - 1) / 4);
        let pack =
            |monomial: &Monomial| self.pack(monomial.iter().map(|&(j, power)| (j as usize, power.into())));
        let mut terms = Terms::new();
        for (monomial, value) in &polynomial.terms {
            let value = (residue(&value.re)? + imaginary_unit * residue(&value.im)?) % PRIME;
            terms.push((pack(monomial).filter(|_| value != 0)?, value));
        }
        terms.sort_unstable_by_key(|&(monomial, _)| self.rank(monomial));
        Some(terms)
    }
}

struct Basis {
    packing: Packing,
    /// Each is monic.
    polynomials: Vec<Terms>,
    leads: Vec<Packed>,
    /// The pairs still to be reduced, by the rank of their least common multiple, and as a set.
    queue: BinaryHeap<Reverse<(Packed, usize, usize)>>,
    waiting: FxHashSet<(usize, usize)>,
    budget: u64,
}

impl Basis {
    fn spend(&mut self, work: usize) -> Option<()> {
        self.budget.checked_sub(work as u64).map(|left| self.budget = left)
    }

    /// `sum` plus the multiple of a polynomial of the basis that has the leading term `factor * lead`.
    fn add_multiple(&mut self, sum: &Terms, index: usize, lead: Packed, factor: u64) -> Option<Terms> {
        self.spend(sum.len() + self.polynomials[index].len())?;
        let (packing, shift, added) = (self.packing, lead - self.leads[index], &self.polynomials[index]);
        let (mut merged, mut rest) =
            (Terms::with_capacity(sum.len() + added.len()), sum.iter().copied().peekable());
        for &(monomial, value) in added {
            let monomial = monomial + shift;
            while let Some(lesser) = rest.next_if(|term| packing.rank(term.0) < packing.rank(monomial)) {
                merged.push(lesser);
            }
            let value =
                (value * factor + rest.next_if(|term| term.0 == monomial).map_or(0, |term| term.1)) % PRIME;
            if value != 0 {
                merged.push((monomial, value));
            }
        }
        merged.extend(rest);
        Some(merged)
    }

    /// Adds the remainder of `terms`, unless that is zero.
    fn insert(&mut self, mut terms: Terms) -> Option<()> {
        let (packing, mut remainder) = (self.packing, Terms::new());
        while let Some(&(lead, value)) = terms.last() {
            self.spend(self.leads.len() / 2)?;
            match self.leads.iter().position(|&divisor| packing.divides(divisor, lead)) {
                Some(index) => terms = self.add_multiple(&terms, index, lead, PRIME - value)?,
                None => remainder.extend(terms.pop()),
            }
        }
        let Some(&(lead, value)) = remainder.first() else { return Some(()) };
        let (scale, new) = (inverse(value), self.leads.len());
        self.spend(4 * new * packing.variables)?;
        for (old, &other) in
            self.leads.iter().enumerate().filter(|(_, other)| !packing.are_coprime(**other, lead))
        {
            self.queue.push(Reverse((packing.rank(packing.least_common_multiple(other, lead)?), old, new)));
            self.waiting.insert((old, new));
        }
        self.polynomials.push(
            remainder.iter().rev().map(|&(monomial, value)| (monomial, value * scale % PRIME)).collect(),
        );
        self.leads.push(lead);
        Some(())
    }

    fn complete(&mut self) -> Option<()> {
        while let Some(Reverse((rank, first, second))) = self.queue.pop() {
            self.spend(self.leads.len())?;
            let multiple = self.packing.rank(rank);
            let is_done = |a: usize, b: usize| a != b && !self.waiting.contains(&(a.min(b), a.max(b)));
            let is_chained = (0..self.leads.len()).any(|third| {
                self.packing.divides(self.leads[third], multiple)
                    && is_done(first, third)
                    && is_done(second, third)
            });
            self.waiting.remove(&(first, second));
            if !is_chained {
                let terms = self.add_multiple(&Terms::new(), first, multiple, 1)?;
                let difference = self.add_multiple(&terms, second, multiple, PRIME - 1)?;
                self.insert(difference)?;
            }
        }
        Some(())
    }

    /// The number of monomials that no leading one divides, if it is finite.
    fn dimension(&mut self) -> Option<usize> {
        let is_bounded =
            |j| self.leads.iter().any(|&lead| self.packing.exponent(lead, j) == self.packing.degree(lead));
        (0..self.packing.variables).all(is_bounded).then_some(())?;
        let (packing, mut count, mut pending) = (self.packing, 0, vec![(0, 0)]);
        while let Some((monomial, first)) = pending.pop() {
            self.spend(4 + self.leads.len())?;
            if !self.leads.iter().any(|&lead| packing.divides(lead, monomial)) {
                count += 1;
                for variable in first..packing.variables {
                    let next = monomial + packing.pack([(variable, 1)].into_iter())?;
                    pending.push((next, (next & packing.guards == 0).then_some(variable)?));
                }
            }
        }
        Some(count)
    }
}

/// `None` if there are infinitely many roots, or if the count takes more than `budget`
/// operations on terms, each of a few nanoseconds.
pub(crate) fn count_roots(polynomials: &[Polynomial], variables: usize, budget: u64) -> Option<usize> {
    let packing = Packing::new(variables)?;
    let (queue, waiting) = Default::default();
    let mut basis = Basis { packing, polynomials: Vec::new(), leads: Vec::new(), queue, waiting, budget };
    let mut given: Vec<Terms> =
        polynomials.iter().map(|polynomial| packing.terms(polynomial)).collect::<Option<_>>()?;
    given.sort_by_key(|terms| terms.last().map(|&(lead, _)| packing.rank(lead)));
    given.into_iter().try_for_each(|terms| basis.insert(terms))?;
    basis.complete()?;
    basis.dimension()
}
