//! The local dual space of a point, in double-doubles or in long numbers.
//!
//! The space grows order by order (Mourrain's integration method). At an isolated solution it stops at
//! the multiplicity, which is at most the number of paths that end there; on a curve it never stops
//! (the local dimension test of Bates, Hauenstein, Peterson and Sommese).

use num_complex::Complex64;

use crate::cancel::Budget;
use crate::family::polynomial::{Monomial, Polynomial};
use crate::number::{Constant, Factors, Float, Gaussian, Magnitude, MatrixEntry, dot};
use crate::runtime::{Precise, Scalar};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Locus {
    Isolated {
        multiplicity: usize,
    },
    /// The dual space grew past the bound.
    OnCurve,
    Undecided,
}

/// A number whose size can be compared and estimated.
pub(crate) trait Measured: MatrixEntry {
    /// What pivots are compared by.
    type Size: Copy + PartialOrd;

    fn real(value: f64) -> Self;
    fn size(&self) -> Self::Size;
    fn rough_modulus(&self) -> f64;
}

impl Measured for Precise {
    type Size = f64;

    fn real(value: f64) -> Self {
        Complex64::from(value).into()
    }

    fn size(&self) -> f64 {
        self.rounded().l1_norm()
    }

    fn rough_modulus(&self) -> f64 {
        self.modulus()
    }
}

impl Measured for Float {
    type Size = Magnitude;

    fn real(value: f64) -> Self {
        Self::new(Gaussian::from_doubles(value.min(f64::MAX).into()), 0)
    }

    fn size(&self) -> Magnitude {
        self.value.modulus_below()
    }

    fn rough_modulus(&self) -> f64 {
        self.value.to_doubles().norm()
    }
}

pub(crate) struct DualSpace<T> {
    polynomials: Vec<Vec<(Monomial, T)>>,
    one: T,
}

impl<T: Measured> DualSpace<T> {
    pub fn new(polynomials: &[Polynomial], convert: impl Fn(&Constant) -> T) -> Self {
        let terms = |polynomial: &Polynomial| {
            polynomial.terms.iter().map(|(monomial, value)| (monomial.clone(), convert(value))).collect()
        };
        Self { polynomials: polynomials.iter().map(terms).collect(), one: convert(&Constant::ONE) }
    }

    /// A coordinate may be tiny because terms cancel. In its own units no equation would seem to depend on it, so it
    /// gets the least in which one does.
    fn visible(&self, units: &[f64]) -> Vec<f64> {
        /// A variable is left alone unless its unit must grow by two to this power.
        const HIDDEN: f64 = 24.0;
        let mut units = units.to_vec();
        loop {
            let mut room = vec![f64::INFINITY; units.len()];
            for terms in &self.polynomials {
                let size = |(monomial, value): &(Monomial, T)| {
                    monomial.iter().fold(value.rough_modulus(), |size, &(k, power)| {
                        size * units[k as usize].powi(power as i32)
                    })
                };
                let total: f64 = terms.iter().map(size).sum();
                for term in terms {
                    let spare = (total / size(term)).log2();
                    term.0.iter().for_each(|&(k, power)| {
                        room[k as usize] = room[k as usize].min(spare / f64::from(power))
                    });
                }
            }
            let is_hidden = |&k: &usize| room[k] > HIDDEN && (units[k] * room[k].exp2()).is_normal();
            let Some(k) = (0..units.len()).find(is_hidden) else { return units };
            units[k] *= room[k].exp2();
        }
    }

    /// `units` are the sizes of the coordinates. Entries below `tolerance` count as zero, and `bound` is the largest
    /// multiplicity that an isolated solution there could have. The budget is in operations.
    pub fn locus(
        &self,
        point: &[T],
        units: &[f64],
        tolerance: T::Size,
        bound: usize,
        mut budget: Budget,
    ) -> Locus {
        // A functional of positive order is held by what it does to multiples of the local coordinates `y`: on
        // `y[k] * f` it is the sum over `j` of entry `j * n + k` times the `j`-th functional on `f`. The first one is
        // evaluation at the point.
        let (n, mut basis, mut settled) = (point.len(), vec![Vec::new()], Vec::new());
        let units = &self.visible(units);
        let powers = self.polynomials.iter().flatten().flat_map(|(monomial, _)| monomial);
        let factors: usize = powers.map(|&(_, power)| power as usize).sum();
        loop {
            let (mut rows, width) = (commutators(&basis, n), n * basis.len());
            let elimination = (rows.len() + self.polynomials.len()) * width * width / 3;
            if budget.spend((elimination + factors * width) as u64).is_none() {
                return Locus::Undecided;
            }
            rows.extend(self.polynomials.iter().map(|terms| vanishing(terms, point, units, &basis)));
            // Known functionals solve these equations too; zeros in their own columns leave only new ones.
            let columns = (0..width).filter(|column| !settled.contains(column)).collect();
            let order = ((0..rows.len()).collect(), columns);
            let lu = Factors::new(order, |i, j| rows[i][j].clone(), |lu| lu.largest(T::size, tolerance));
            let fresh = lu.kernel(width, &self.one);
            if fresh.is_empty() {
                return Locus::Isolated { multiplicity: basis.len() };
            }
            for (column, functional) in fresh {
                settled.push(column);
                let largest = functional.iter().map(T::rough_modulus).fold(0.0, f64::max);
                basis.push(functional.iter().map(|value| value.times(&T::real(1.0 / largest))).collect());
            }
            if basis.len() > bound {
                return Locus::OnCurve;
            }
        }
    }
}

fn entry<T: Measured>(functional: &[T], index: usize) -> T {
    functional.get(index).cloned().unwrap_or_default()
}

/// The conditions for a new functional to give one value on `y[k] * y[l] * f`, in either order.
fn commutators<T: Measured>(basis: &[Vec<T>], n: usize) -> Vec<Vec<T>> {
    let mut rows = Vec::new();
    for (k, l) in (0..n).flat_map(|l| (0..l).map(move |k| (k, l))) {
        for lower in 0..basis.len() {
            let mut row = vec![T::default(); n * basis.len()];
            for (j, functional) in basis.iter().enumerate() {
                row[j * n + k] = entry(functional, lower * n + l);
                row[j * n + l] = entry(functional, lower * n + k).negated();
            }
            if row.iter().any(|value| !value.is_zero()) {
                rows.push(row);
            }
        }
    }
    rows
}

/// The condition for a new functional to vanish on a polynomial, scaled by the size of its terms.
fn vanishing<T: Measured>(terms: &[(Monomial, T)], point: &[T], units: &[f64], basis: &[Vec<T>]) -> Vec<T> {
    let n = point.len();
    let (mut total, mut size) = (vec![T::default(); n * basis.len()], 0.0);
    for (monomial, coefficient) in terms {
        // The known functionals on the product so far, and the new one as a linear form in its entries.
        let (mut known, mut new) = (vec![T::default(); basis.len()], vec![T::default(); total.len()]);
        let mut term_size = coefficient.rough_modulus();
        known[0] = coefficient.clone();
        for k in monomial.iter().flat_map(|&(k, power)| std::iter::repeat_n(k as usize, power as usize)) {
            let unit = T::real(units[k]);
            term_size *= units[k];
            new.iter_mut().for_each(|value| *value = value.times(&point[k]));
            for i in (0..basis.len()).rev() {
                new[i * n + k] = new[i * n + k].plus(&unit.times(&known[i]));
                let shifted = dot(&known[..i], basis[i].iter().skip(k).step_by(n));
                known[i] = known[i].times(&point[k]).plus(&unit.times(&shifted));
            }
        }
        total.iter_mut().zip(new).for_each(|(total, value)| *total = total.plus(&value));
        size += term_size;
    }
    total.into_iter().map(|value| value.times(&T::real(1.0 / f64::max(size, f64::MIN_POSITIVE)))).collect()
}
