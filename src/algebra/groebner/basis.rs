//! A Gröbner basis by Faugère's F4, which reduces all the pairs of the lowest degree in one matrix.

use std::any::Any;

use super::echelon;
use super::matrix::Matrix;
use super::monomial::{Packed, Packing};
use super::pairs::{Pair, Pairs};
use crate::cancel::Budget;
use crate::family::polynomial::Polynomial;
use crate::number::{Coefficient, Constant, Residue};

/// From the leading term down.
pub(super) struct Terms<C> {
    pub monomials: Vec<Packed>,
    pub values: Vec<C>,
}

/// For each step, the rows that gave a new polynomial. Most give none, and a second run can pass over those.
pub(super) type Fruitful = Vec<Vec<usize>>;

/// How the rows of each step are reduced.
#[derive(Clone, Copy)]
pub(super) enum Reducing<'a> {
    /// As fast as can be. Nothing is learnt of which were fruitful.
    Together,
    Each,
    Only(&'a Fruitful),
}

/// A budget, and what one operation on coefficients is charged.
pub(super) struct Work<'a> {
    pub budget: &'a mut Budget,
    pub price: u64,
}

impl Work<'_> {
    pub fn pay(&mut self, operations: usize) -> Option<()> {
        self.budget.spend(operations as u64 * self.price)
    }
}

pub(super) struct Basis<C> {
    pub packing: Packing,
    pub one: C,
    /// Each is monic.
    pub polynomials: Vec<Terms<C>>,
    pub pairs: Pairs,
    /// Those of the ideal that have not had their turn, with the lowest last.
    given: Vec<Terms<C>>,
    pub fruitful: Fruitful,
    is_too_high: bool,
}

impl<C: Coefficient> Basis<C> {
    /// `None` if a coefficient vanishes or has a pole at the prime.
    pub fn new(
        polynomials: &[Polynomial],
        convert: &dyn Fn(&Constant) -> Option<C>,
        packing: Packing,
    ) -> Option<Self> {
        let mut given = Vec::new();
        for polynomial in polynomials.iter().filter(|polynomial| !polynomial.terms.is_empty()) {
            let mut terms = Vec::new();
            for (monomial, value) in &polynomial.terms {
                let monomial = packing.pack(monomial.iter().map(|&(j, power)| (j as usize, power.into())))?;
                terms.push((monomial, convert(value).filter(|value| !value.is_zero())?));
            }
            terms.sort_unstable_by_key(|(monomial, _)| !packing.rank(*monomial));
            let (monomials, values) = terms.into_iter().unzip();
            given.push(Terms { monomials, values });
        }
        given.sort_by_key(|terms| !packing.rank(terms.monomials[0]));
        let (polynomials, pairs, fruitful, is_too_high) = Default::default();
        Some(Self {
            packing,
            one: convert(&Constant::ONE)?,
            polynomials,
            pairs,
            given,
            fruitful,
            is_too_high,
        })
    }

    /// `None` if the budget runs out. Another call then goes on from the last whole step.
    pub fn complete(&mut self, reducing: Reducing<'_>, work: &mut Work<'_>) -> Option<()> {
        let packing = self.packing;
        while !self.is_too_high {
            let leads = self.given.iter().map(|terms| terms.monomials[0]);
            let multiples = self.pairs.waiting.iter().map(|pair| pair.multiple);
            let lowest = leads.chain(multiples).map(|monomial| packing.degree(monomial)).min();
            let Some(degree) = lowest.filter(|_| self.pairs.leads.last() != Some(&0)) else {
                return Some(());
            };
            let is_due = |monomial: Packed| packing.degree(monomial) == degree;
            let later = self.given.partition_point(|terms| !is_due(terms.monomials[0]));
            let (pairs, waiting): (Vec<_>, _) =
                self.pairs.waiting.iter().partition(|pair| is_due(pair.multiple));
            let (fruitful, mut polynomials) = self.reduce(&pairs, later, reducing, work)?;
            polynomials.sort_unstable_by_key(|terms| !packing.rank(terms.monomials[0]));
            self.pairs.waiting = waiting;
            self.given.truncate(later);
            self.fruitful.push(fruitful);
            for terms in polynomials {
                match self.pairs.add(terms.monomials[0], packing) {
                    Some(spent) => work.budget.charge(spent),
                    None => self.is_too_high = true,
                }
                self.polynomials.push(terms);
            }
        }
        None
    }

    /// The fruitful rows and the new polynomials that come of these pairs, and of the given ones from `later` on.
    fn reduce(
        &self,
        pairs: &[Pair],
        later: usize,
        reducing: Reducing<'_>,
        work: &mut Work<'_>,
    ) -> Option<(Vec<usize>, Vec<Terms<C>>)> {
        let only = match (reducing, (self as &dyn Any).downcast_ref::<Basis<Residue>>()) {
            (Reducing::Together, Some(basis)) => {
                let matrix = Matrix::new(basis, pairs, &basis.given[later..], work.budget)?;
                let rows = echelon::reduce(&matrix, basis.one.prime(), work.budget)?;
                let polynomials: Box<dyn Any> =
                    Box::new(Vec::from_iter(rows.into_iter().map(|row| matrix.terms(row))));
                return Some((Vec::new(), *polynomials.downcast().ok()?));
            }
            (Reducing::Only(fruitful), _) => Some(&fruitful.get(self.fruitful.len())?[..]),
            _ => None,
        };
        let matrix = Matrix::new(self, pairs, &self.given[later..], work.budget)?;
        work.budget
            .spend((only.map_or(matrix.rows.len(), <[_]>::len) * matrix.monomials.len() / 4) as u64)?;
        let rows = matrix.reduce_each(only, &mut |operations| work.pay(operations))?;
        Some(rows.into_iter().map(|(place, row)| (place, matrix.terms(row))).unzip())
    }

    /// What is left of a monomial on division by the basis, from the leading term down.
    pub fn remainder(&self, monomial: Packed, work: &mut Work<'_>) -> Option<Vec<(Packed, C)>> {
        let (packing, mut terms, mut remainder) =
            (self.packing, vec![(monomial, self.one.clone())], Vec::new());
        while let Some((lead, value)) = terms.pop() {
            work.budget.spend(self.pairs.minimal.len() as u64 / 2)?;
            let Some(index) = self.pairs.divisor(lead, packing) else {
                remainder.push((lead, value));
                continue;
            };
            let Terms { monomials, values } = &self.polynomials[index];
            work.budget.spend(terms.len() as u64)?;
            work.pay(values.len())?;
            let (shift, factor) = (lead - monomials[0], value.negated());
            // `Peekable` would move each term twice.
            let (mut merged, mut rest) = (Vec::with_capacity(terms.len() + values.len()), terms.into_iter());
            for (monomial, value) in monomials.iter().zip(values).skip(1).rev() {
                let monomial = monomial + shift;
                while rest
                    .as_slice()
                    .first()
                    .is_some_and(|term| packing.rank(term.0) < packing.rank(monomial))
                {
                    merged.push(rest.next()?);
                }
                let value = match rest.as_slice().first() {
                    Some(term) if term.0 == monomial => rest.next()?.1.plus_product(value, &factor),
                    _ => value.times(&factor),
                };
                merged.extend((!value.is_zero()).then_some((monomial, value)));
            }
            merged.extend(rest);
            terms = merged;
        }
        Some(remainder)
    }

    pub fn is_finite(&self) -> bool {
        let is_bounded = |j| {
            self.pairs.leads.iter().any(|&lead| self.packing.exponent(lead, j) == self.packing.degree(lead))
        };
        (0..self.packing.variables).all(is_bounded)
    }

    /// The monomials that no leading one divides: one for each root, with multiplicity. Each but the first,
    /// which is 1, comes with an earlier one and the variable that leads from there.
    pub fn standard_monomials(&self, budget: &mut Budget) -> Option<Vec<(Packed, (usize, usize))>> {
        /// They are so cheap that a usual budget would fill gigabytes with them.
        const MOST: usize = 1 << 22;
        let (packing, mut standard, mut pending) = (self.packing, Vec::new(), vec![(0, (0, 0))]);
        while let Some((monomial, (parent, last))) = pending.pop() {
            budget.spend(8 + self.pairs.minimal.len() as u64 / 4)?;
            if self.pairs.divisor(monomial, packing).is_none() {
                for variable in last..packing.variables {
                    pending.push((packing.times_variable(monomial, variable)?, (standard.len(), variable)));
                }
                (standard.len() < MOST).then(|| standard.push((monomial, (parent, last))))?;
            }
        }
        Some(standard)
    }
}
