//! Determinants in polynomial time, with no division by anything that could vanish, and what is made of them.

use std::collections::BTreeMap;

use crate::draft::arithmetic::Arithmetic;
use crate::draft::problem::{Outcome, Problem};
use crate::family::Expr;

/// Every choice of `size` of `count` things, in lexicographic order.
fn choices(count: usize, size: usize) -> impl Iterator<Item = Vec<usize>> {
    std::iter::successors(Some(Vec::from_iter(0..size)), move |choice| {
        let at = (0..size).rfind(|&at| choice[at] + size - at < count)?;
        Some(choice[..at].iter().copied().chain(choice[at] + 1..).take(size).collect())
    })
}

impl Arithmetic {
    /// `entries` holds `size` rows.
    pub fn determinant(&mut self, entries: &[Expr], size: usize) -> Outcome<Expr> {
        if entries.iter().all(|&entry| self.graph.as_constant(entry).is_some()) {
            return self.by_elimination(entries.to_vec(), size);
        }
        match self.by_minors(entries, size)? {
            Some(determinant) => Ok(determinant),
            None => self.by_matrix_products(entries, size),
        }
    }

    /// Those of this `size`, by their rows and then by their columns.
    pub fn minors(
        &mut self,
        entries: &[Expr],
        [rows, columns]: [usize; 2],
        size: usize,
    ) -> Outcome<Vec<Expr>> {
        let mut minors = Vec::new();
        for rows in choices(rows, size) {
            for chosen in choices(columns, size) {
                self.spend(8 + size * size)?;
                let block = Vec::from_iter(
                    rows.iter()
                        .flat_map(|row| chosen.iter().map(move |column| entries[row * columns + column])),
                );
                minors.push(self.determinant(&block, size)?);
            }
        }
        Ok(minors)
    }

    pub fn adjugate(&mut self, entries: &[Expr], size: usize) -> Outcome<Vec<Expr>> {
        let minors = self.minors(entries, [size, size], size.saturating_sub(1))?;
        // The last choice of rows is the one that leaves out the first.
        let cofactor = |at: usize| {
            let (row, column) = (at / size, at % size);
            let minor = minors[(size - 1 - column) * size + size - 1 - row];
            if (row + column).is_multiple_of(2) { Ok(minor) } else { self.neg(minor) }
        };
        (0..size * size).map(cofactor).collect()
    }

    /// The determinant becomes a denominator.
    pub fn inverse(&mut self, entries: &[Expr], size: usize) -> Outcome<Vec<Expr>> {
        let determinant = self.determinant(entries, size)?;
        if determinant == Expr::ZERO {
            return Err(Problem::new("this matrix is singular, and has no inverse"));
        } else if entries.iter().all(|&entry| self.graph.as_constant(entry).is_some()) {
            return self.inverse_by_elimination(entries, size);
        }
        self.adjugate(entries, size)?.into_iter().map(|entry| self.div(entry, determinant)).collect()
    }

    fn inverse_by_elimination(&mut self, entries: &[Expr], size: usize) -> Outcome<Vec<Expr>> {
        let unit =
            |row: usize| (0..size).map(move |column| if column == row { Expr::ONE } else { Expr::ZERO });
        let mut rows = Vec::from_iter(
            (0..size)
                .map(|row| Vec::from_iter(entries[row * size..][..size].iter().copied().chain(unit(row)))),
        );
        for step in 0..size {
            let pivot = (step..size).find(|&row| rows[row][step] != Expr::ZERO).unwrap_or(step);
            rows.swap(step, pivot);
            let scaled = rows[step]
                .iter()
                .map(|&entry| self.div(entry, rows[step][step]))
                .collect::<Outcome<Vec<_>>>()?;
            for row in rows.iter_mut().filter(|row| row[step] != Expr::ZERO) {
                let factor = row[step];
                for (entry, &above) in row.iter_mut().zip(&scaled) {
                    let product = self.mul(factor, above)?;
                    *entry = self.sub(*entry, product)?;
                }
            }
            rows[step] = scaled;
        }
        Ok(rows.iter().flat_map(|row| &row[size..]).copied().collect())
    }

    fn by_elimination(&mut self, mut entries: Vec<Expr>, size: usize) -> Outcome<Expr> {
        let mut determinant = Expr::ONE;
        for step in 0..size {
            let Some(pivot_row) = (step..size).find(|row| entries[row * size + step] != Expr::ZERO) else {
                return Ok(Expr::ZERO);
            };
            if pivot_row != step {
                (step..size).for_each(|column| entries.swap(step * size + column, pivot_row * size + column));
                determinant = self.neg(determinant)?;
            }
            determinant = self.mul(determinant, entries[step * size + step])?;
            let inverse = self.recip(entries[step * size + step])?;
            for row in step + 1..size {
                let factor = self.mul(entries[row * size + step], inverse)?;
                for column in (step + 1..size).take_while(|_| factor != Expr::ZERO) {
                    let product = self.mul(factor, entries[step * size + column])?;
                    entries[row * size + column] = self.sub(entries[row * size + column], product)?;
                }
            }
        }
        Ok(determinant)
    }

    /// Laplace expansion with each minor made once. No terms cancel in it, so it is the more accurate
    /// and shows the true degree. `None` if the matrix is too large and dense for it.
    fn by_minors(&mut self, entries: &[Expr], size: usize) -> Outcome<Option<Expr>> {
        const MOST_MINORS: usize = 1000;
        if size > u128::BITS as usize {
            return Ok(None);
        }
        let mut minors = BTreeMap::from([(0u128, Expr::ONE)]);
        for row in entries.chunks(size) {
            self.spend(minors.len() * size)?;
            let mut larger = BTreeMap::new();
            for (&columns, &minor) in &minors {
                for (column, &entry) in row.iter().enumerate() {
                    if entry != Expr::ZERO && columns >> column & 1 == 0 {
                        let term = self.mul(minor, entry)?;
                        let sum = larger.entry(columns | 1 << column).or_insert(Expr::ZERO);
                        let is_even = (columns >> column).count_ones().is_multiple_of(2);
                        *sum = if is_even { self.add(*sum, term)? } else { self.sub(*sum, term)? };
                    }
                }
            }
            if larger.len() > MOST_MINORS {
                return Ok(None);
            }
            minors = larger;
        }
        Ok(Some(minors.into_values().next().unwrap_or(Expr::ZERO)))
    }

    /// Bird's division-free algorithm: `size - 1` products of a triangular matrix with the given one.
    fn by_matrix_products(&mut self, entries: &[Expr], size: usize) -> Outcome<Expr> {
        let mut current = entries.to_vec();
        for _ in 1..size {
            let mut product = vec![Expr::ZERO; entries.len()];
            let mut diagonal = Expr::ZERO;
            for row in (0..size).rev() {
                let left = |k: usize| if k == row { diagonal } else { current[row * size + k] };
                for column in row..size {
                    product[row * size + column] =
                        self.dot((row..size).map(|k| (left(k), entries[k * size + column])))?;
                }
                diagonal = self.sub(diagonal, current[row * size + row])?;
            }
            current = product;
        }
        if size.is_multiple_of(2) { self.neg(current[0]) } else { Ok(current[0]) }
    }
}
