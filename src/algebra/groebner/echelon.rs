//! The rows of a matrix of residues, reduced many at a time in the lanes.
//!
//! Most rows reduce to zero. So random combinations of them all are reduced instead, until one vanishes. That leaves out
//! a row with odds of one in the prime.

use super::matrix::{Matrix, Reduced};
use crate::cancel::Budget;
use crate::number::{MatrixEntry, Number, Residue};
use crate::random::Random;
use crate::runtime::lanes::{Kernel, LANES, Lanes, dispatch};

/// The vectors that share one pass over the reducers. More hide its latency better, and are more often half empty.
const VECTORS: usize = 2;
const WIDTH: usize = VECTORS * LANES;
/// The work of one entry of a reducer on all of them.
const ENTRY_COST: usize = 2;

/// What is new in the rows, in reduced echelon form.
pub(super) fn reduce(
    matrix: &Matrix<'_, Residue>,
    prime: u64,
    budget: &mut Budget,
) -> Option<Vec<Reduced<Residue>>> {
    dispatch(Reduction { matrix, prime, budget })
}

struct Reduction<'a> {
    matrix: &'a Matrix<'a, Residue>,
    prime: u64,
    budget: &'a mut Budget,
}

/// Dense rows side by side. Each residue is a whole double, of either sign and less than the prime.
struct Block<L> {
    entries: Vec<[L; VECTORS]>,
    prime: L,
    inverse: L,
}

impl<L: Lanes> Block<L> {
    /// `sum + a * b`, exactly, since the rounding error of each product is kept.
    #[inline(always)]
    fn plus_product(&self, sum: L, a: L, b: L) -> L {
        /// Adding and subtracting this rounds to a whole number.
        const SHIFTER: f64 = (3u64 << 51) as f64;
        let rough = sum.add_product(a, b);
        let quotient = L::splat(SHIFTER).add_product(rough, self.inverse) - L::splat(SHIFTER);
        sum + (L::product_error(a, b, rough) - L::product_error(quotient, self.prime, rough))
    }

    #[inline(always)]
    fn add(&mut self, factors: [L; VECTORS], columns: &[u32], values: &[Residue]) {
        for (&column, value) in columns.iter().zip(values) {
            let (value, mut sums) = (L::splat(value.value() as i64 as f64), self.entries[column as usize]);
            for (sum, factor) in sums.iter_mut().zip(factors) {
                *sum = self.plus_product(*sum, factor, value);
            }
            self.entries[column as usize] = sums;
        }
    }

    #[inline(always)]
    fn is_empty(&self, column: usize) -> bool {
        self.entries[column].iter().all(|entry| entry.is_zero())
    }

    /// Clears a column by a row that begins there with a one.
    #[inline(always)]
    fn clear(&mut self, columns: &[u32], values: &[Residue]) {
        let mut factors = std::mem::replace(&mut self.entries[columns[0] as usize], [L::splat(0.0); VECTORS]);
        for factor in &mut factors {
            *factor = -*factor;
        }
        self.add(factors, &columns[1..], &values[1..]);
    }

    #[inline(always)]
    fn residue(&self, column: usize, lane: usize) -> Residue {
        Residue::of_small(
            self.entries[column][lane / LANES].as_array()[lane % LANES] as i64,
            self.prime.as_array()[0] as u64,
        )
    }

    /// Appends the entries of one lane in these columns, each times `scale`.
    #[inline(always)]
    fn read(&self, lane: usize, columns: &[u32], scale: Residue, row: &mut Reduced<Residue>) {
        for &column in columns {
            let value = self.residue(column as usize, lane);
            if !value.is_zero() {
                row.columns.push(column);
                row.values.push(value.times(&scale));
            }
        }
    }
}

impl Kernel for Reduction<'_> {
    type Output = Option<Vec<Reduced<Residue>>>;

    #[inline(always)]
    fn run<L: Lanes>(self) -> Self::Output {
        let Self { matrix, prime, budget } = self;
        let (size, empty) = (matrix.monomials.len(), [L::splat(0.0); VECTORS]);
        let mut block = Block {
            entries: vec![empty; size],
            prime: L::splat(prime as f64),
            inverse: L::splat(1.0 / prime as f64),
        };
        let free = Vec::from_iter((0..size as u32).filter(|&j| matrix.reducers[j as usize].is_none()));
        let (mut found, mut random) = (Vec::<Reduced<Residue>>::new(), Random::new(prime, "rows"));
        let mut pay = |entries: usize| budget.spend((ENTRY_COST * entries) as u64);
        let mut is_spanned = false;
        while !is_spanned && found.len() < matrix.rows.len() {
            for row in &matrix.rows {
                pay(row.values.len())?;
                let mut factors = empty;
                for factor in factors.iter_mut().flat_map(L::as_array_mut) {
                    *factor = random.below(prime as usize / 2) as f64;
                }
                block.add(factors, &row.columns, row.values);
            }
            for (column, reducer) in matrix.reducers.iter().enumerate() {
                if let Some(row) = reducer.as_ref().filter(|_| !block.is_empty(column)) {
                    pay(row.values.len())?;
                    block.clear(&row.columns, row.values);
                }
            }
            // Each of these is zero where an earlier one begins.
            for row in &found {
                pay(row.values.len())?;
                block.clear(&row.columns, &row.values);
            }
            for lane in 0..WIDTH {
                pay(3 * free.len())?;
                let Some(first) = free.iter().position(|&j| !block.residue(j as usize, lane).is_zero())
                else {
                    is_spanned = true;
                    break;
                };
                let mut row = Reduced { columns: Vec::new(), values: Vec::new() };
                block.read(
                    lane,
                    &free[first..],
                    block.residue(free[first] as usize, lane).reciprocal(),
                    &mut row,
                );
                block.clear(&row.columns, &row.values);
                found.push(row);
            }
        }

        // From the last back, each is reduced by those that begin after it, which keeps later matrices short.
        found.sort_unstable_by_key(|row| row.columns[0]);
        for first in (0..found.len()).step_by(WIDTH).rev() {
            let last = found.len().min(first + WIDTH);
            for &column in &free {
                block.entries[column as usize] = empty;
            }
            for (lane, row) in found[first..last].iter().enumerate() {
                for (&column, value) in row.columns.iter().zip(&row.values).skip(1) {
                    block.entries[column as usize][lane / LANES].as_array_mut()[lane % LANES] =
                        value.value() as f64;
                }
            }
            for row in &found[first + 1..] {
                pay(row.values.len())?;
                block.clear(&row.columns, &row.values);
            }
            for (lane, row) in found[first..last].iter_mut().enumerate() {
                pay(2 * free.len())?;
                row.columns.truncate(1);
                row.values.truncate(1);
                block.read(lane, &free, row.values[0], row);
            }
        }
        Some(found)
    }
}
