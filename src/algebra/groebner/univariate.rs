//! The roots of a system as those of one polynomial (Rouillier's rational univariate representation).
//!
//! The trace of multiplication by `v` in the quotient ring is the sum of `v` over the roots, with multiplicity.
//! For a linear form `l` that tells the roots apart, the traces of its powers therefore obey a recurrence whose
//! polynomial has one simple root for each, and the traces of `x l^k` give the coordinate `x` there.

use rustc_hash::FxHashMap;

use super::basis::{Basis, Work};
use super::monomial::Packed;
use crate::number::Coefficient;

/// Polynomials run from their constant terms up.
pub(crate) struct Representation<C> {
    /// Monic, with a simple root for each distinct root of the system.
    pub eliminant: Vec<C>,
    /// Over the eliminant's derivative, it gives a root's multiplicity.
    pub weight: Vec<C>,
    /// Over `weight`, each gives a coordinate.
    pub coordinates: Vec<Vec<C>>,
}

/// For each standard monomial, its product with one polynomial, in terms of the standard monomials.
type Multiplication<C> = Vec<Vec<(usize, C)>>;

fn dot<C: Coefficient>(row: &[(usize, C)], functional: &[C]) -> C {
    let terms = row.iter().filter(|(at, _)| !functional[*at].is_zero());
    terms.fold(C::default(), |sum, (at, value)| sum.plus_product(value, &functional[*at]))
}

/// `form` has a coefficient for each variable whose coordinate is wanted.
pub(super) fn represent<C: Coefficient>(
    basis: &Basis<C>,
    standard: &[(Packed, (usize, usize))],
    form: &[C],
    work: &mut Work<'_>,
) -> Option<Representation<C>> {
    let (packing, one, size) = (basis.packing, basis.one.clone(), standard.len());
    let positions: FxHashMap<Packed, usize> =
        standard.iter().map(|(monomial, _)| *monomial).zip(0..).collect();
    let mut by_variable: Vec<Multiplication<C>> = vec![Vec::new(); packing.variables];
    for (variable, rows) in by_variable.iter_mut().enumerate() {
        for (monomial, _) in standard {
            let product = basis.remainder(packing.times_variable(*monomial, variable)?, work)?;
            rows.push(product.into_iter().map(|(monomial, value)| (positions[&monomial], value)).collect());
        }
    }
    let mut add_product = |sum: &mut [C], factor: &C, variable: usize, functional: &[C]| {
        work.pay(by_variable[variable].iter().map(|row| 1 + row.len()).sum())?;
        sum.iter_mut()
            .zip(&by_variable[variable])
            .for_each(|(sum, row)| *sum = sum.plus_product(factor, &dot(row, functional)));
        Some(())
    };

    // The trace is the sum over the monomials `m` of the coefficient of `m` in `m v`, by Horner's rule on their tree.
    let (mut partial, mut functional) = (FxHashMap::<usize, Vec<C>>::default(), Vec::new());
    for (index, &(_, (parent, variable))) in standard.iter().enumerate().rev() {
        functional = partial.remove(&index).unwrap_or_else(|| vec![C::default(); size]);
        functional[index] = functional[index].plus_product(&one, &one);
        if index > 0 {
            add_product(
                partial.entry(parent).or_insert_with(|| vec![C::default(); size]),
                &one,
                variable,
                &functional,
            )?;
        }
    }

    let (mut traces, mut coordinate_traces) = (Vec::new(), vec![Vec::new(); form.len()]);
    for _ in 0..2 * size {
        traces.push(functional[0].clone());
        let mut next = vec![C::default(); size];
        for (variable, (factor, traces)) in form.iter().zip(&mut coordinate_traces).enumerate() {
            traces.push(dot(&by_variable[variable][0], &functional));
            add_product(&mut next, factor, variable, &functional)?;
        }
        functional = next;
    }
    work.pay((4 + form.len()) * size * size / 2)?;
    let eliminant = recurrence(&traces, &one);
    let numerator = |traces: &Vec<C>| {
        let coefficient = |power: usize| {
            eliminant[power + 1..].iter().zip(traces).fold(C::default(), |sum, (a, b)| sum.plus_product(a, b))
        };
        (0..eliminant.len() - 1).map(coefficient).collect()
    };
    Some(Representation {
        weight: numerator(&traces),
        coordinates: coordinate_traces.iter().map(numerator).collect(),
        eliminant,
    })
}

/// The monic polynomial of the shortest recurrence (Berlekamp and Massey).
fn recurrence<C: Coefficient>(sequence: &[C], one: &C) -> Vec<C> {
    let (mut current, mut earlier, mut length) = (vec![one.clone()], vec![one.clone()], 0);
    let (mut shift, mut earlier_miss) = (1, one.clone());
    for position in 0..sequence.len() {
        let terms = current.iter().zip(sequence[..=position].iter().rev());
        let miss = terms.fold(C::default(), |sum, (a, b)| sum.plus_product(a, b));
        if !miss.is_zero() {
            let (before, factor) = (current.clone(), miss.times(&earlier_miss.reciprocal()).negated());
            current.resize(current.len().max(earlier.len() + shift), C::default());
            current[shift..]
                .iter_mut()
                .zip(&earlier)
                .for_each(|(value, other)| *value = value.plus_product(&factor, other));
            if 2 * length <= position {
                (earlier, earlier_miss, length, shift) = (before, miss, position + 1 - length, 0);
            }
        }
        shift += 1;
    }
    current.resize(length + 1, C::default());
    current.reverse();
    current
}
