//! The multiplicity of a singular solution, and whether it is isolated, from its local dual space.
//!
//! The space grows order by order (Mourrain's integration method). At an isolated solution it stops at
//! the multiplicity, which is at most the number of paths that end there; on a curve it never stops
//! (the local dimension test of Bates, Hauenstein, Peterson and Sommese).

use num_complex::Complex64;

use crate::codegen::Number;
use crate::family::polynomial::{Monomial, Polynomial};
use crate::runtime::{Precise, Root, Scalar};
use crate::solver::run::context::Context;

/// Operations in double-double that one point may take. Fewer leave high multiplicities undecided, and more
/// spend longer on each point of a curve.
const BUDGET: usize = 400_000_000;

/// Entries below the point's relative error to this power count as zero. A higher power takes the error,
/// which each order magnifies, for an entry and stops the space short; a lower one drops true entries and
/// lets it grow too far.
const USUAL_EXPONENT: f64 = 0.6;
/// The power for a second try where the space stopped short of the paths' number.
const LOOSE_EXPONENT: f64 = 0.45;
/// The power for a second try where it outgrew that number. Little more than noise then counts as zero.
const STRICT_EXPONENT: f64 = 0.85;
/// The least relative error assumed, since the elimination rounds even at an exact point.
const LEAST_ERROR: f64 = 1e-28;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Locus {
    Isolated {
        multiplicity: usize,
    },
    /// The dual space grew past the bound.
    OnCurve,
    Undecided,
}

pub(crate) struct LocalAlgebra<'a> {
    context: &'a Context<'a>,
    polynomials: Vec<Vec<(Monomial, Precise)>>,
    scales: Vec<f64>,
    /// The number of solutions with multiplicity, if it is known to be finite.
    pub count: Option<usize>,
}

/// A functional of positive order, by what it does to multiples of the local coordinates `y`: on
/// `y[k] * f` it is the sum over `j` of entry `j * n + k` times the `j`-th functional on `f`.
type Functional = Vec<Precise>;

impl<'a> LocalAlgebra<'a> {
    pub fn new(polynomials: &[Polynomial], scales: &[f64], context: &'a Context<'a>) -> Self {
        let terms = |polynomial: &Polynomial| {
            polynomial
                .terms
                .iter()
                .map(|(monomial, value)| (monomial.clone(), Precise::from_exact(value)))
                .collect()
        };
        Self {
            context,
            polynomials: polynomials.iter().map(terms).collect(),
            scales: scales.to_vec(),
            count: None,
        }
    }

    /// `paths` end at the root, and `bound` is the largest multiplicity that an isolated solution there could have.
    pub fn locus(&self, root: &Root, paths: usize, bound: usize) -> Locus {
        let bound = self.count.unwrap_or(bound);
        let usual = self.grow(root, bound, USUAL_EXPONENT);
        // The point may be less accurate than it claims, and then the space stops short of the paths' number.
        let by_paths = Locus::Isolated { multiplicity: paths };
        if matches!(usual, Locus::Isolated { multiplicity } if multiplicity < paths)
            && self.grow(root, bound, LOOSE_EXPONENT) == by_paths
        {
            return by_paths;
        }
        if matches!(usual, Locus::Isolated { multiplicity } if multiplicity <= paths)
            || usual == Locus::Undecided
        {
            return usual;
        }
        // To drop a point, it must look like one of a curve even when little more than noise counts as zero.
        match self.grow(root, bound, STRICT_EXPONENT) {
            Locus::OnCurve if usual == Locus::OnCurve && self.count.is_some() => Locus::Undecided,
            strict if strict == usual || strict == by_paths => strict,
            _ if usual == Locus::OnCurve => Locus::Undecided,
            _ => usual,
        }
    }

    /// Entries below the point's relative error to the power `exponent` count as zero.
    fn grow(&self, root: &Root, bound: usize, exponent: f64) -> Locus {
        let n = root.point.len();
        let units: Vec<f64> =
            (0..n).map(|j| if root.is_zero(j) { self.scales[j] } else { root.point[j].modulus() }).collect();
        let point: Vec<Precise> =
            (0..n).map(|j| if root.is_zero(j) { Precise::default() } else { root.point[j] }).collect();
        let error =
            root.errors.iter().zip(&units).map(|(error, unit)| error / unit).fold(LEAST_ERROR, f64::max);
        // Between the error, which each order magnifies, and the sizes of entries that are truly nonzero.
        let tolerance = error.powf(exponent);
        // The first functional is evaluation at the point.
        let (mut basis, mut settled, mut work) = (vec![Functional::new()], Vec::new(), 0);
        loop {
            let mut rows = commutators(&basis, n);
            rows.extend(self.polynomials.iter().map(|terms| vanishing(terms, &point, &units, &basis)));
            let width = n * basis.len();
            work += rows.len() * width * width / 3;
            if work > BUDGET || self.context.is_cancelled() {
                return Locus::Undecided;
            }
            // Known functionals solve these equations too; zeros in their own columns leave only new ones.
            let columns = (0..width).filter(|column| !settled.contains(column)).collect();
            let fresh = null_space(rows, columns, width, tolerance);
            if fresh.is_empty() {
                return Locus::Isolated { multiplicity: basis.len() };
            }
            for (column, functional) in fresh {
                settled.push(column);
                basis.push(functional);
            }
            if basis.len() > bound {
                return Locus::OnCurve;
            }
        }
    }
}

fn entry(functional: &Functional, index: usize) -> Precise {
    functional.get(index).copied().unwrap_or_default()
}

/// The conditions for a new functional to give one value on `y[k] * y[l] * f`, in either order.
fn commutators(basis: &[Functional], n: usize) -> Vec<Vec<Precise>> {
    let mut rows = Vec::new();
    for (k, l) in (0..n).flat_map(|l| (0..l).map(move |k| (k, l))) {
        for lower in 0..basis.len() {
            let mut row = vec![Precise::default(); n * basis.len()];
            for (j, functional) in basis.iter().enumerate() {
                row[j * n + k] = entry(functional, lower * n + l);
                row[j * n + l] = -entry(functional, lower * n + k);
            }
            if row.iter().any(|value| value.rounded() != Complex64::ZERO) {
                rows.push(row);
            }
        }
    }
    rows
}

/// The condition for a new functional to vanish on a polynomial, scaled by the size of its terms.
fn vanishing(
    terms: &[(Monomial, Precise)],
    point: &[Precise],
    units: &[f64],
    basis: &[Functional],
) -> Vec<Precise> {
    let n = point.len();
    let (mut total, mut size) = (vec![Precise::default(); n * basis.len()], 0.0);
    for (monomial, coefficient) in terms {
        // The known functionals on the product so far, and the new one as a linear form in its entries.
        let (mut known, mut new) =
            (vec![Precise::default(); basis.len()], vec![Precise::default(); total.len()]);
        let mut term_size = coefficient.modulus();
        known[0] = *coefficient;
        for k in monomial.iter().flat_map(|&(k, power)| std::iter::repeat_n(k as usize, power as usize)) {
            let unit = Precise::real(units[k]);
            term_size *= units[k];
            new.iter_mut().for_each(|value| *value = *value * point[k]);
            for i in (0..basis.len()).rev() {
                new[i * n + k] = new[i * n + k].add_product(unit, known[i]);
                let shifted = (0..i).fold(Precise::default(), |sum, j| {
                    sum.add_product(entry(&basis[i], j * n + k), known[j])
                });
                known[i] = (known[i] * point[k]).add_product(unit, shifted);
            }
        }
        total.iter_mut().zip(new).for_each(|(total, value)| *total = *total + value);
        size += term_size;
    }
    total.into_iter().map(|value| value * Precise::real(1.0 / f64::max(size, f64::MIN_POSITIVE))).collect()
}

/// A basis of the vectors, zero outside `columns`, that `rows` send to zero, by elimination with complete
/// pivoting. Each comes with a column in which it alone is nonzero.
fn null_space(
    mut rows: Vec<Vec<Precise>>,
    mut columns: Vec<usize>,
    width: usize,
    tolerance: f64,
) -> Vec<(usize, Functional)> {
    let mut pivots: Vec<(usize, Vec<Precise>)> = Vec::new();
    loop {
        let mut best = (tolerance, None);
        for (i, row) in rows.iter().enumerate() {
            for (position, &column) in columns.iter().enumerate() {
                let size = row[column].rounded().l1_norm();
                if size > best.0 {
                    best = (size, Some((i, position)));
                }
            }
        }
        let Some((i, position)) = best.1 else { break };
        let (mut pivot_row, column) = (rows.swap_remove(i), columns.swap_remove(position));
        let inverse = std::mem::take(&mut pivot_row[column]).recip();
        pivot_row.iter_mut().for_each(|value| *value = *value * inverse);
        let filled: Vec<usize> =
            columns.iter().copied().filter(|&j| pivot_row[j].rounded() != Complex64::ZERO).collect();
        for row in &mut rows {
            let factor = std::mem::take(&mut row[column]);
            if factor.rounded() != Complex64::ZERO {
                filled.iter().for_each(|&j| row[j] = row[j].sub_product(factor, pivot_row[j]));
            }
        }
        pivots.push((column, pivot_row));
    }
    let solve = |free: usize| {
        let mut vector = vec![Precise::default(); width];
        vector[free] = Precise::real(1.0);
        for (column, row) in pivots.iter().rev() {
            vector[*column] =
                row.iter().zip(&vector).fold(Precise::default(), |sum, (&a, &b)| sum.sub_product(a, b));
        }
        let largest = vector.iter().map(|value| value.modulus()).fold(0.0, f64::max);
        (free, vector.into_iter().map(|value| value * Precise::real(1.0 / largest)).collect())
    };
    columns.into_iter().map(solve).collect()
}
