//! Buchberger's algorithm, with the product and chain criteria.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashSet;

use super::monomial::{Packed, Packing};
use crate::cancel::Budget;
use crate::family::polynomial::Polynomial;
use crate::number::Coefficient;
use crate::number::Constant;

/// From the least monomial to the leading one.
pub(super) type Terms<C> = Vec<(Packed, C)>;
pub(super) type Pairs = FxHashSet<(usize, usize)>;

pub(super) struct Basis<'a, C> {
    pub packing: Packing,
    pub one: C,
    /// Each is monic.
    polynomials: Vec<Terms<C>>,
    leads: Vec<Packed>,
    /// The pairs still to be reduced, by the rank of their least common multiple, and as a set.
    queue: BinaryHeap<Reverse<(Packed, usize, usize)>>,
    waiting: Pairs,
    /// The pairs that gave a new polynomial. Most give none, and a second run can pass over those.
    pub fruitful: Pairs,
    budget: &'a mut Budget,
    /// What one operation on terms is charged.
    price: u64,
}

impl<'a, C: Coefficient> Basis<'a, C> {
    /// `None` if the budget runs out, or a coefficient vanishes or has a pole at the prime. `only` is what an
    /// earlier run found `fruitful`.
    pub fn new(
        polynomials: &[Polynomial],
        convert: &dyn Fn(&Constant) -> Option<C>,
        packing: Packing,
        only: Option<&Pairs>,
        budget: &'a mut Budget,
        price: u64,
    ) -> Option<Self> {
        let (polynomials_so_far, leads, queue, waiting, fruitful) = Default::default();
        let mut basis = Self {
            packing,
            one: convert(&Constant::ONE)?,
            polynomials: polynomials_so_far,
            leads,
            queue,
            waiting,
            fruitful,
            budget,
            price,
        };
        let mut given: Vec<Terms<C>> =
            polynomials.iter().map(|polynomial| basis.terms(polynomial, convert)).collect::<Option<_>>()?;
        given.sort_by_key(|terms| terms.last().map(|(lead, _)| packing.rank(*lead)));
        given.into_iter().try_for_each(|terms| basis.insert(terms).map(drop))?;
        basis.complete(only)?;
        Some(basis)
    }

    fn terms(&self, polynomial: &Polynomial, convert: &dyn Fn(&Constant) -> Option<C>) -> Option<Terms<C>> {
        let mut terms = Terms::new();
        for (monomial, value) in &polynomial.terms {
            let monomial =
                self.packing.pack(monomial.iter().map(|&(j, power)| (j as usize, power.into())))?;
            terms.push((monomial, convert(value).filter(|value| !value.is_zero())?));
        }
        terms.sort_unstable_by_key(|(monomial, _)| self.packing.rank(*monomial));
        Some(terms)
    }

    /// For operations on monomials alone.
    fn spend(&mut self, work: usize) -> Option<()> {
        self.budget.spend(work as u64)
    }

    /// For operations on coefficients.
    pub fn pay(&mut self, work: usize) -> Option<()> {
        self.budget.spend(work as u64 * self.price)
    }

    /// `sum` plus the multiple of a polynomial of the basis that has the leading term `factor * lead`.
    fn add_multiple(&mut self, sum: Terms<C>, index: usize, lead: Packed, factor: &C) -> Option<Terms<C>> {
        self.spend(sum.len())?;
        self.pay(self.polynomials[index].len())?;
        let (packing, shift, added) = (self.packing, lead - self.leads[index], &self.polynomials[index]);
        // `Peekable` would move each term twice, and this loop is most of an exact count.
        let (mut merged, mut rest) = (Terms::with_capacity(sum.len() + added.len()), sum.into_iter());
        for (monomial, value) in added {
            let monomial = monomial + shift;
            while rest.as_slice().first().is_some_and(|term| packing.rank(term.0) < packing.rank(monomial)) {
                merged.push(rest.next()?);
            }
            let value = match rest.as_slice().first() {
                Some(term) if term.0 == monomial => rest.next()?.1.plus_product(value, factor),
                _ => value.times(factor),
            };
            if !value.is_zero() {
                merged.push((monomial, value));
            }
        }
        merged.extend(rest);
        Some(merged)
    }

    /// What is left of `terms` on division by the basis, from the leading monomial to the least.
    pub fn remainder(&mut self, mut terms: Terms<C>) -> Option<Terms<C>> {
        let (packing, mut remainder) = (self.packing, Terms::new());
        while let Some((lead, value)) = terms.last() {
            self.spend(self.leads.len() / 2)?;
            match self.leads.iter().position(|&divisor| packing.divides(divisor, *lead)) {
                Some(index) => {
                    let (lead, factor) = (*lead, value.negated());
                    terms = self.add_multiple(terms, index, lead, &factor)?;
                }
                None => remainder.extend(terms.pop()),
            }
        }
        Some(remainder)
    }

    /// Adds the remainder of `terms` unless that is zero, and says whether it did.
    fn insert(&mut self, terms: Terms<C>) -> Option<bool> {
        let (packing, remainder) = (self.packing, self.remainder(terms)?);
        let Some((lead, value)) = remainder.first() else { return Some(false) };
        let (scale, new) = (value.reciprocal(), self.leads.len());
        self.spend(4 * new * packing.variables)?;
        for (old, &other) in
            self.leads.iter().enumerate().filter(|(_, other)| !packing.are_coprime(**other, *lead))
        {
            self.queue.push(Reverse((packing.rank(packing.least_common_multiple(other, *lead)?), old, new)));
            self.waiting.insert((old, new));
        }
        self.polynomials
            .push(remainder.iter().rev().map(|(monomial, value)| (*monomial, value.times(&scale))).collect());
        self.leads.push(*lead);
        Some(true)
    }

    fn complete(&mut self, only: Option<&Pairs>) -> Option<()> {
        while let Some(Reverse((rank, first, second))) = self.queue.pop() {
            self.spend(self.leads.len())?;
            let multiple = self.packing.rank(rank);
            let is_done = |a: usize, b: usize| a != b && !self.waiting.contains(&(a.min(b), a.max(b)));
            let is_chained = |third: usize| {
                self.packing.divides(self.leads[third], multiple)
                    && is_done(first, third)
                    && is_done(second, third)
            };
            let is_needed = only.map_or_else(
                || !(0..self.leads.len()).any(is_chained),
                |only| only.contains(&(first, second)),
            );
            self.waiting.remove(&(first, second));
            if is_needed {
                let terms = self.add_multiple(Terms::new(), first, multiple, &self.one.clone())?;
                let difference = self.add_multiple(terms, second, multiple, &self.one.negated())?;
                if self.insert(difference)? {
                    self.fruitful.insert((first, second));
                }
            }
        }
        Some(())
    }

    pub fn is_finite(&self) -> bool {
        let is_bounded =
            |j| self.leads.iter().any(|&lead| self.packing.exponent(lead, j) == self.packing.degree(lead));
        (0..self.packing.variables).all(is_bounded)
    }

    /// The monomials that no leading one divides: one for each root, with multiplicity. Each but the first,
    /// which is 1, comes with an earlier one and the variable that leads from there.
    pub fn standard_monomials(&mut self) -> Option<Vec<(Packed, (usize, usize))>> {
        let (packing, mut standard, mut pending) = (self.packing, Vec::new(), vec![(0, (0, 0))]);
        while let Some((monomial, (parent, last))) = pending.pop() {
            self.spend(4 + self.leads.len())?;
            if !self.leads.iter().any(|&lead| packing.divides(lead, monomial)) {
                for variable in last..packing.variables {
                    pending.push((packing.times_variable(monomial, variable)?, (standard.len(), variable)));
                }
                standard.push((monomial, (parent, last)));
            }
        }
        Some(standard)
    }
}
