//! The roots of a small system from a Gröbner basis: their number, and one polynomial that has them all.
//!
//! The work is done modulo a prime of 50 bits that is drawn from the seed. Its results are the true ones unless the
//! prime happens to divide a leading coefficient on the way.

mod basis;
mod echelon;
mod matrix;
mod monomial;
mod pairs;
mod univariate;

use std::any::Any;

use crate::cancel::Budget;
use crate::family::polynomial::Polynomial;
use crate::number::{Coefficient, Computation, Constant, Field, Residue, Shadowed, compute_exactly};
use crate::random::Random;
use basis::{Basis, Fruitful, Reducing, Work};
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
    pub seed: u64,
}

/// What a run modulo the prime leaves for runs in long numbers.
pub(crate) struct Rehearsal {
    field: Field,
    fruitful: Fruitful,
    /// The number of roots, with multiplicity.
    pub total: usize,
}

/// A run modulo the prime, which finds the eliminant too if there are at most `distinct_up_to` roots.
struct Run<'a> {
    ideal: &'a Ideal,
    distinct_up_to: usize,
    reducing: Reducing<'a>,
    progress: &'a mut Progress,
    budget: &'a mut Budget,
}

/// How far a count has come, so that another budget can take it further.
#[derive(Default)]
pub(crate) struct Progress(Option<Basis<Residue>>);

/// What it finds of finitely many roots.
struct Roots {
    total: usize,
    fruitful: Fruitful,
    eliminant: Option<Vec<Residue>>,
}

impl Computation for Run<'_> {
    type Result = Option<Roots>;

    fn run<C: Coefficient>(
        &mut self,
        convert: &dyn Fn(&Constant) -> Option<C>,
        price: u64,
    ) -> Option<Self::Result> {
        let Ideal { polynomials, unknowns, variables, .. } = self.ideal;
        // Numbers that shadow residues change their precision from run to run, and so begin anew.
        let (mut anew, work) = (None, &mut Work { budget: self.budget, price });
        let kept = (&mut self.progress.0 as &mut dyn Any).downcast_mut().unwrap_or(&mut anew);
        if kept.is_none() {
            *kept = Basis::new(polynomials, convert, Packing::new(*unknowns)?);
        }
        let basis: &mut Basis<C> = kept.as_mut()?;
        basis.complete(self.reducing, work)?;
        if !basis.is_finite() {
            return Some(None);
        }
        let standard = basis.standard_monomials(work.budget)?;
        let form = Ideal::form(std::iter::repeat_n(1.0, *variables), convert)
            .filter(|_| standard.len() <= self.distinct_up_to);
        let eliminant = form
            .and_then(|form| univariate::represent(basis, &standard, &form, work))
            .map(|representation| representation.eliminant.iter().map(C::residue).collect());
        Some(Some(Roots { total: standard.len(), fruitful: basis.fruitful.clone(), eliminant }))
    }
}

impl Ideal {
    /// Whether monomials in this many unknowns can be held at all.
    pub fn fits(unknowns: usize) -> bool {
        Packing::new(unknowns).is_some()
    }

    /// A run that rests on an identity of the constants which cannot be shown gives nothing.
    fn run(
        &self,
        distinct_up_to: usize,
        reducing: Reducing<'_>,
        progress: &mut Progress,
        budget: &mut Budget,
    ) -> Option<(Option<Roots>, Field)> {
        let constants =
            self.polynomials.iter().flat_map(|polynomial| &polynomial.terms).map(|(_, value)| value);
        let computed = compute_exactly(
            constants,
            self.seed,
            Run { ideal: self, distinct_up_to, reducing, progress, budget },
        )?;
        computed.is_sure.then_some((computed.result, computed.field))
    }

    /// A linear form that all but surely tells the roots apart, for variables of these sizes.
    fn form<C>(sizes: impl Iterator<Item = f64>, convert: impl Fn(&Constant) -> Option<C>) -> Option<Vec<C>> {
        let mut random = Random::new(0, "separating form");
        sizes
            .map(|size| convert(&Constant::from_complex((random.uniform(0.5, 1.5) / size).into())?))
            .collect()
    }

    /// The distinct roots are counted too if there are at most `distinct_up_to` in all.
    pub fn count(
        &self,
        distinct_up_to: usize,
        progress: &mut Progress,
        budget: &mut Budget,
    ) -> Option<RootCount> {
        Some(self.run(distinct_up_to, Reducing::Together, progress, budget)?.0.map_or(
            RootCount::Infinite,
            |Roots { total, eliminant, .. }| RootCount::Finite {
                total,
                distinct: eliminant.map(|eliminant| eliminant.len() - 1),
            },
        ))
    }

    /// A polynomial modulo the prime with one root for each of the system's, if those are finitely many.
    pub fn eliminant(&self, budget: &mut Budget) -> Option<Vec<Residue>> {
        self.run(usize::MAX, Reducing::Together, &mut Progress::default(), budget)?.0?.eliminant
    }

    /// `None` also if the roots are not finitely many.
    pub fn rehearse(&self, budget: &mut Budget) -> Option<Rehearsal> {
        let (roots, field) = self.run(0, Reducing::Each, &mut Progress::default(), budget)?;
        roots.map(|Roots { total, fruitful, .. }| Rehearsal { field, fruitful, total })
    }

    /// The roots' representation in numbers of this many `bits`, of which an operation is charged `price`.
    pub fn represent(
        &self,
        rehearsal: &Rehearsal,
        sizes: &[f64],
        budget: &mut Budget,
        (bits, price): (usize, u64),
    ) -> Option<Representation<Shadowed>> {
        let convert = |value: &Constant| Shadowed::of(value, &rehearsal.field, bits);
        let mut basis = Basis::new(&self.polynomials, &convert, Packing::new(self.unknowns)?)?;
        let work = &mut Work { budget, price };
        basis.complete(Reducing::Only(&rehearsal.fruitful), work)?;
        let (standard, form) =
            (basis.standard_monomials(work.budget)?, Self::form(sizes.iter().copied(), convert)?);
        univariate::represent(&basis, &standard, &form, work)
    }
}
