//! The matrix of one step of F4: multiples of polynomials, with a column for each monomial.

use rustc_hash::FxHashMap;

use super::basis::{Basis, Terms};
use super::monomial::Packed;
use super::pairs::Pair;
use crate::cancel::Budget;
use crate::number::Coefficient;

/// The entries that a matrix may have, which take a gigabyte.
const MOST_ENTRIES: usize = 1 << 28;
/// The work of placing one entry, and of setting up one column.
const ENTRY_COST: usize = 3;
const COLUMN_COST: usize = 40;

/// From the leading entry on.
pub(super) struct Row<'a, C> {
    pub columns: Vec<u32>,
    pub values: &'a [C],
}

pub(super) struct Matrix<'a, C> {
    /// From the greatest down.
    pub monomials: Vec<Packed>,
    /// For each column, a row that begins there with a one, if the basis has such.
    pub reducers: Vec<Option<Row<'a, C>>>,
    /// The rows that are to be reduced.
    pub rows: Vec<Row<'a, C>>,
}

/// Numbers monomials as they are met.
#[derive(Default)]
struct Columns {
    numbers: FxHashMap<Packed, u32>,
    monomials: Vec<Packed>,
    entries: usize,
}

impl Columns {
    fn row<'a, C>(&mut self, terms: &'a Terms<C>, lead: Packed, budget: &mut Budget) -> Option<Row<'a, C>> {
        self.entries += terms.values.len();
        (self.entries <= MOST_ENTRIES).then(|| budget.spend((ENTRY_COST * terms.values.len()) as u64))??;
        let shift = lead - terms.monomials[0];
        let number = |&monomial: &Packed| {
            *self.numbers.entry(monomial + shift).or_insert_with(|| {
                self.monomials.push(monomial + shift);
                self.monomials.len() as u32 - 1
            })
        };
        Some(Row { columns: terms.monomials.iter().map(number).collect(), values: &terms.values })
    }
}

impl<'a, C: Coefficient> Matrix<'a, C> {
    /// For these pairs of the basis, and these polynomials that are not yet in it.
    pub fn new(
        basis: &'a Basis<C>,
        pairs: &[Pair],
        given: &'a [Terms<C>],
        budget: &mut Budget,
    ) -> Option<Self> {
        let (packing, mut columns, mut rows, mut reducers) =
            (basis.packing, Columns::default(), Vec::new(), Vec::new());
        let mut halves =
            Vec::from_iter(pairs.iter().flat_map(|pair| pair.members.map(|index| (pair.multiple, index))));
        halves.sort_unstable();
        halves.dedup();
        let mut firsts = FxHashMap::default();
        for alike in halves.chunk_by(|a, b| a.0 == b.0) {
            firsts.insert(alike[0].0, alike[0].1);
            for &(multiple, index) in &alike[1..] {
                rows.push(columns.row(&basis.polynomials[index], multiple, budget)?);
            }
        }
        for terms in given {
            rows.push(columns.row(terms, terms.monomials[0], budget)?);
        }
        while let Some(&monomial) = columns.monomials.get(reducers.len()) {
            budget.spend((COLUMN_COST + basis.pairs.minimal.len() / 4) as u64)?;
            let divisor = firsts.get(&monomial).copied().or_else(|| basis.pairs.divisor(monomial, packing));
            reducers.push(match divisor {
                Some(index) => Some(columns.row(&basis.polynomials[index], monomial, budget)?),
                None => None,
            });
        }

        let mut order = Vec::from_iter(0..reducers.len());
        order.sort_unstable_by_key(|&number| !packing.rank(columns.monomials[number]));
        let mut places = vec![0; order.len()];
        (0..).zip(&order).for_each(|(place, &number)| places[number] = place);
        for row in rows.iter_mut().chain(reducers.iter_mut().flatten()) {
            row.columns.iter_mut().for_each(|column| *column = places[*column as usize]);
        }
        Some(Self {
            monomials: order.iter().map(|&number| columns.monomials[number]).collect(),
            reducers: order.iter().map(|&number| reducers[number].take()).collect(),
            rows,
        })
    }

    pub fn terms(&self, Reduced { columns, values }: Reduced<C>) -> Terms<C> {
        Terms {
            monomials: columns.into_iter().map(|column| self.monomials[column as usize]).collect(),
            values,
        }
    }

    /// Reduces the rows one by one, or `only` some of them. Gives what is left of each that does not vanish, with a
    /// one in front, and its place among the rows.
    pub fn reduce_each(
        &self,
        only: Option<&[usize]>,
        pay: &mut dyn FnMut(usize) -> Option<()>,
    ) -> Option<Vec<(usize, Reduced<C>)>> {
        let (mut found, mut owners) = (Vec::<(usize, Reduced<C>)>::new(), vec![None; self.monomials.len()]);
        let mut dense = vec![C::default(); self.monomials.len()];
        for (place, row) in
            self.rows.iter().enumerate().filter(|row| only.is_none_or(|only| only.contains(&row.0)))
        {
            row.columns.iter().zip(row.values).for_each(|(&j, value)| dense[j as usize] = value.clone());
            let mut rest = Reduced { columns: Vec::new(), values: Vec::new() };
            for column in row.columns[0] as usize..dense.len() {
                if dense[column].is_zero() {
                    continue;
                }
                let value = std::mem::take(&mut dense[column]);
                let own =
                    owners[column].map(|owner: usize| (&found[owner].1.columns, &found[owner].1.values[..]));
                let reducer = self.reducers[column].as_ref().map(|row| (&row.columns, row.values)).or(own);
                let Some((columns, values)) = reducer else {
                    rest.columns.push(column as u32);
                    rest.values.push(value);
                    continue;
                };
                pay(values.len())?;
                let factor = value.negated();
                for (&j, value) in columns.iter().zip(values).skip(1) {
                    dense[j as usize] = dense[j as usize].plus_product(value, &factor);
                }
            }
            if let Some(scale) = rest.values.first().map(C::reciprocal) {
                pay(rest.values.len())?;
                rest.values.iter_mut().for_each(|value| *value = value.times(&scale));
                owners[rest.columns[0] as usize] = Some(found.len());
                found.push((place, rest));
            }
        }
        Some(found)
    }
}

/// A row that has its own values.
pub(super) struct Reduced<C> {
    pub columns: Vec<u32>,
    pub values: Vec<C>,
}
