//! The coefficients of an expression in some symbols.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::Unroller;
use super::value::{Array, Value};
use crate::draft::arithmetic::Arithmetic;
use crate::draft::limits::{DIMENSIONS, EXPONENT};
use crate::draft::problem::{Outcome, Problem};
use crate::family::{Expr, Function, Node};
use crate::parser::tree::Term;

/// The coefficient for each list of exponents.
type Series = BTreeMap<Vec<usize>, Expr>;

impl Arithmetic {
    fn add_term(&mut self, series: &mut Series, exponents: Vec<usize>, term: Expr) -> Outcome<()> {
        self.spend(8 + exponents.len())?;
        exponents.iter().try_for_each(|&exponent| EXPONENT.check(exponent))?;
        let sum = series.entry(exponents).or_insert(Expr::ZERO);
        *sum = self.add(*sum, term)?;
        Ok(())
    }

    fn add_series(&mut self, mut sum: Series, other: &Series, is_negated: bool) -> Outcome<Series> {
        for (exponents, &term) in other {
            let term = if is_negated { self.neg(term)? } else { term };
            self.add_term(&mut sum, exponents.clone(), term)?;
        }
        Ok(sum)
    }

    fn multiply_series(&mut self, a: &Series, b: &Series) -> Outcome<Series> {
        let mut product = Series::new();
        for ((left, &a), (right, &b)) in a.iter().flat_map(|a| b.iter().map(move |b| (a, b))) {
            let term = self.mul(a, b)?;
            self.add_term(&mut product, left.iter().zip(right).map(|(a, b)| a + b).collect(), term)?;
        }
        Ok(product)
    }

    fn series(&mut self, roots: &[Expr], symbols: &[Expr]) -> Outcome<Vec<Series>> {
        self.spend(symbols.len().saturating_mul(symbols.len()))?;
        let unit = |at: usize| {
            Series::from([((0..symbols.len()).map(|k| usize::from(k == at)).collect(), Expr::ONE)])
        };
        let mut known: FxHashMap<Expr, Series> =
            symbols.iter().enumerate().map(|(at, &symbol)| (symbol, unit(at))).collect();
        let of = |known: &FxHashMap<Expr, Series>, expr: Expr| {
            known.get(&expr).cloned().unwrap_or_else(|| Series::from([(vec![0; symbols.len()], expr)]))
        };
        for expr in self.graph.cone(roots) {
            let node = self.graph.node(expr);
            let terms: usize =
                node.operands().filter_map(|operand| known.get(&operand)).map(Series::len).sum();
            self.spend(2 + terms * (4 + symbols.len()))?;
            let series = match node {
                _ if terms == 0 => continue,
                Node::Add(a, b) | Node::Sub(a, b) => {
                    self.add_series(of(&known, a), &of(&known, b), matches!(node, Node::Sub(..)))?
                }
                Node::Neg(a) => self.add_series(Series::new(), &known[&a], true)?,
                Node::Mul(a, b) => self.multiply_series(&of(&known, a), &of(&known, b))?,
                Node::Pow(a, exponent) => (1..exponent)
                    .try_fold(of(&known, a), |power, _| self.multiply_series(&power, &known[&a]))?,
                _ => {
                    return Err(Problem::new(
                        "this is no polynomial in the symbol, which stands in a denominator or a function",
                    ));
                }
            };
            known.insert(expr, series);
        }
        let nonzero = |&root: &Expr| {
            let mut series = of(&known, root);
            self.spend(series.len() * (4 + symbols.len()))?;
            series.retain(|_, term| *term != Expr::ZERO);
            Ok(series)
        };
        roots.iter().map(nonzero).collect()
    }
}

impl<'a> Unroller<'a> {
    /// For one symbol, those of every power from 0 up. For several, those of the monomials that occur, in order.
    pub(super) fn coefficients(&mut self, of: &'a Term<'a>, by: &'a Term<'a>) -> Outcome<Value> {
        let (roots, symbols) = (self.array(of)?, self.array(by)?);
        if !symbols
            .entries
            .iter()
            .all(|&entry| matches!(self.math.graph.node(entry), Node::Call(Function::Symbol(_), _)))
        {
            return Err(Problem::new("coefficients are taken in a symbol")
                .at(by.span)
                .help("declare one by `symbol t`"));
        }
        DIMENSIONS.check(roots.shape.len() + 1)?;
        let all =
            self.math.series(&roots.entries, &symbols.entries).map_err(|problem| problem.at(of.span))?;
        let mut monomials: BTreeSet<Vec<usize>> = all.iter().flat_map(Series::keys).cloned().collect();
        if symbols.entries.len() == 1 {
            let degree = monomials.last().map_or(0, |exponents| exponents[0]);
            monomials.extend((0..=degree).map(|exponent| vec![exponent]));
        }
        self.math.spend((4 * all.len() + 8).saturating_mul(monomials.len()))?;
        let entries = all.iter().flat_map(|series| {
            monomials.iter().map(|monomial| series.get(monomial).copied().unwrap_or(Expr::ZERO))
        });
        Ok(Array::new([&roots.shape[..], &[monomials.len()]].concat(), entries.collect()).into())
    }
}
