//! Values of expressions at random points of a finite field, which tell, all but surely, whether expressions are equal
//! or linearly dependent.

use std::collections::BTreeMap;
use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Expr, Given, Graph};
use crate::number::{Coefficient, Computation, Computed, Constant, Factors, compute_exactly};
use crate::random::Random;

/// What is asked of a table that has a row for each run of `width` roots, and their values at each point for columns.
#[derive(Clone, Copy)]
enum Question {
    /// The positions of a greedy basis of the rows.
    Basis,
    /// For each row, the position of the first that is equal to it.
    Classes,
}

struct Table<'a> {
    graph: &'a Graph,
    roots: &'a [Expr],
    width: usize,
    points: usize,
    question: Question,
    seed: u64,
}

impl Graph {
    /// The positions of a greedy basis of `functions` over the constants.
    pub fn independent_functions(&self, functions: &[Expr]) -> Vec<usize> {
        // Past this rank the rest are kept unseen, which is safe and keeps the cost linear.
        const MOST_POINTS: usize = 256;
        let mut basis = self.ask(Question::Basis, functions, 1, functions.len().min(MOST_POINTS)).result;
        if let Some(&last) = basis.get(MOST_POINTS - 1) {
            basis.extend(last + 1..functions.len());
        }
        basis
    }

    /// Whether `functions` are shown to span a space of no more than this dimension over the constants.
    pub fn surely_spans_at_most(&self, functions: &[Expr], dimension: usize) -> bool {
        let basis = self.ask(Question::Basis, functions, 1, dimension + 1);
        basis.is_sure && basis.result.len() <= dimension
    }

    /// The positions of a greedy basis of the rows of a matrix, at a generic point.
    pub fn independent_rows(&self, matrix: &[Expr], width: usize) -> Vec<usize> {
        self.ask(Question::Basis, matrix, width, 1).result
    }

    /// For each expression, the position of the first that is equal to it.
    pub fn classes(&self, functions: &[Expr]) -> Vec<usize> {
        self.ask(Question::Classes, functions, 1, 2).result
    }

    pub fn are_equal(&self, a: &[Expr], b: &[Expr]) -> bool {
        let classes = self.classes(&[a, b].concat());
        classes[..a.len()] == classes[a.len()..]
    }

    fn ask(&self, question: Question, roots: &[Expr], width: usize, points: usize) -> Computed<Vec<usize>> {
        // The prime depends on the constants, so that none can be written to be a multiple of it.
        let constants = Vec::from_iter(self.constants_in(roots));
        let seed = FxBuildHasher.hash_one(&constants);
        let table = Table { graph: self, roots, width, points, question, seed };
        compute_exactly(constants, seed, table).expect("a table always has an answer")
    }
}

impl Computation for Table<'_> {
    type Result = Vec<usize>;

    fn run<C: Coefficient>(
        &mut self,
        convert: &dyn Fn(&Constant) -> Option<C>,
        _: u64,
    ) -> Option<Vec<usize>> {
        let (cone, mut random) = (self.graph.cone(self.roots), Random::new(self.seed, "points"));
        let mut any = || convert(&Constant::integer((random.bits() >> 14) as i64));
        let mut constants = FxHashMap::default();
        let mut column = |_| {
            // A function's value counts as one more variable.
            let mut calls = FxHashMap::default();
            self.graph.evaluate(&cone, self.roots, |given: Given<'_, Option<C>>| match given {
                Given::Constant(value) => {
                    constants.entry(std::ptr::from_ref(value)).or_insert_with(|| convert(value)).clone()
                }
                Given::Variable(_) | Given::Parameter(_) => any(),
                Given::Call(function, argument) => calls
                    .entry((function, argument.as_ref()?.residue().value()))
                    .or_insert_with(&mut any)
                    .clone(),
            })
        };
        let columns = Vec::from_iter((0..self.points).map(&mut column));
        let rows = (0..self.roots.len() / self.width).map(|row| {
            columns.iter().flat_map(|column| &column[row * self.width..][..self.width]).cloned().collect()
        });
        Some(match self.question {
            Question::Basis => greedy_basis(rows),
            Question::Classes => {
                let mut firsts = BTreeMap::new();
                let key = |row: Vec<Option<C>>| {
                    Vec::from_iter(row.iter().flatten().map(|value| value.residue().value()))
                };
                rows.enumerate().map(|(at, row)| *firsts.entry(key(row)).or_insert(at)).collect()
            }
        })
    }
}

/// A row with a pole in it counts as independent.
fn greedy_basis<C: Coefficient>(rows: impl Iterator<Item = Vec<Option<C>>>) -> Vec<usize> {
    let rows = Vec::from_iter(rows);
    let (regular, mut basis): (Vec<_>, Vec<_>) =
        (0..rows.len()).partition(|&i| rows[i].iter().all(Option::is_some));
    let first = |lu: &Factors<C>| {
        lu.open().0.find_map(|i| Some((i, lu.open().1.find(|&j| !lu.row(i)[j].is_zero())?)))
    };
    let columns = (0..rows.first().map_or(0, Vec::len)).collect();
    let lu = Factors::new((regular, columns), |i, j| rows[i][j].clone().unwrap_or_default(), first);
    basis.extend(&lu.rows[..lu.rank]);
    basis.sort_unstable();
    basis
}
