//! The roots of a small system from a Gröbner basis: their number, and one polynomial that has them all.
//!
//! The work is done modulo a prime. Its results are those over the rationals unless the prime happens to divide
//! a leading coefficient on the way.

mod basis;
mod field;
mod monomial;
mod univariate;

use crate::cancel::Budget;
use crate::family::polynomial::Polynomial;
use crate::number::Constant;
use crate::random::Random;
use basis::{Basis, Pairs};
pub(crate) use field::{Coefficient, PRIME, Residue, Shadowed};
use monomial::Packing;
pub(crate) use univariate::Representation;

/// How many roots a system has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum RootCount {
    Finite {
        /// With multiplicity.
        total: usize,
        /// Without, if that was asked for and fits the budget.
        distinct: Option<usize>,
    },
    /// There are curves or surfaces of roots.
    Infinite,
}

/// Polynomials in `unknowns`, of which the first `variables` determine the rest. Budgets are in operations on
/// terms, each of a few nanoseconds, and a method gives `None` when its budget runs out.
pub(crate) struct Ideal {
    pub polynomials: Vec<Polynomial>,
    pub unknowns: usize,
    pub variables: usize,
}

/// What a run modulo the prime leaves for runs in long numbers.
pub(crate) struct Rehearsal {
    fruitful: Pairs,
    /// The number of roots, with multiplicity.
    pub total: usize,
}

impl Ideal {
    /// Whether monomials in this many unknowns can be held at all.
    pub fn fits(unknowns: usize) -> bool {
        Packing::new(unknowns).is_some()
    }

    fn basis<'a>(&self, budget: &'a mut Budget) -> Option<Basis<'a, Residue>> {
        Basis::new(&self.polynomials, &Residue::of, Packing::new(self.unknowns)?, None, budget, 1)
    }

    /// A linear form that all but surely tells the roots apart, for variables of these sizes.
    fn form<C>(sizes: impl Iterator<Item = f64>, convert: impl Fn(&Constant) -> Option<C>) -> Option<Vec<C>> {
        let mut random = Random::new(0, "separating form");
        sizes
            .map(|size| convert(&Constant::from_complex((random.uniform(0.5, 1.5) / size).into())?))
            .collect()
    }

    /// The distinct roots are counted too if there are at most `distinct_up_to` in all.
    pub fn count(&self, distinct_up_to: usize, budget: &mut Budget) -> Option<RootCount> {
        let mut basis = self.basis(budget)?;
        if !basis.is_finite() {
            return Some(RootCount::Infinite);
        }
        let standard = basis.standard_monomials()?;
        let form = Self::form(std::iter::repeat_n(1.0, self.variables), Residue::of)
            .filter(|_| standard.len() <= distinct_up_to);
        let distinct = form
            .and_then(|form| Some(univariate::represent(&mut basis, &standard, &form)?.eliminant.len() - 1));
        Some(RootCount::Finite { total: standard.len(), distinct })
    }

    /// A polynomial modulo the prime with one root for each of the system's, if those are finitely many.
    pub fn eliminant(&self, budget: &mut Budget) -> Option<Vec<Residue>> {
        let mut basis = self.basis(budget).filter(Basis::is_finite)?;
        let (standard, form) =
            (basis.standard_monomials()?, Self::form(std::iter::repeat_n(1.0, self.variables), Residue::of)?);
        Some(univariate::represent(&mut basis, &standard, &form)?.eliminant)
    }

    /// `None` also if the roots are not finitely many.
    pub fn rehearse(&self, budget: &mut Budget) -> Option<Rehearsal> {
        let mut basis = self.basis(budget).filter(Basis::is_finite)?;
        Some(Rehearsal { total: basis.standard_monomials()?.len(), fruitful: basis.fruitful })
    }

    /// The roots' representation in numbers of this many `bits`, of which an operation is charged `price`.
    pub fn represent(
        &self,
        rehearsal: &Rehearsal,
        sizes: &[f64],
        budget: &mut Budget,
        (bits, price): (usize, u64),
    ) -> Option<Representation<Shadowed>> {
        let convert = |value: &Constant| Shadowed::of(value, bits);
        let mut basis = Basis::new(
            &self.polynomials,
            &convert,
            Packing::new(self.unknowns)?,
            Some(&rehearsal.fruitful),
            budget,
            price,
        )?;
        let (standard, form) = (basis.standard_monomials()?, Self::form(sizes.iter().copied(), convert)?);
        univariate::represent(&mut basis, &standard, &form)
    }
}
