//! A syntax tree to a family: loops, arrays and functions are unrolled into the expression graph.

mod builtin;
mod coefficients;
mod declaration;
mod determinant;
mod elementary;
mod expression;
mod index;
mod query;
mod scope;
mod statement;
mod symmetry;
mod value;

use rustc_hash::{FxHashMap, FxHashSet};

use super::arithmetic::Arithmetic;
use super::draft::{Draft, Spans};
use super::problem::{Outcome, Problem, Source, nearest};
use super::rewrite;
use super::tree::{Action, Statement, Term};
use crate::error::{Error, ErrorKind, Result};
use crate::family::{Expr, Family, ROUNDED_DIGITS};
use crate::number::Constant;
use scope::Scope;
pub(super) use value::describe_shape;
use value::{Array, Value};

struct Unroller<'a> {
    source: Source<'a>,
    /// Its graph is in `math` until the end.
    family: Family,
    math: Arithmetic,
    scope: Scope<'a>,
    /// Where the names of the innermost block begin in `scope`.
    block_start: usize,
    depth: usize,
    defines: FxHashMap<&'a str, Value>,
    numerals: FxHashMap<&'a str, Expr>,
    spans: Spans,
    symbol_count: u32,
    /// The outputs whose values have a rounded constant.
    rounded_outputs: FxHashSet<&'a str>,
    output_names: FxHashSet<String>,
    /// The variables that have a rate.
    states: FxHashSet<u32>,
}

/// The value of a constant expression: a scalar if `shape` is empty.
pub(super) struct Constants {
    pub shape: Vec<usize>,
    pub entries: Vec<Constant>,
    pub is_rounded: bool,
    pub lost_bits: usize,
}

/// Evaluates an expression that stands outside any file.
pub(super) fn constant<'a>(term: &'a Term<'a>, digits: usize) -> Outcome<Constants> {
    let mut unroller = Unroller::new(Source::default(), digits);
    let array = unroller.array(term)?;
    let entries = unroller.constants(&array, term, "a value")?;
    Ok(Constants {
        shape: array.shape.clone(),
        entries,
        is_rounded: unroller.math.is_rounded,
        lost_bits: unroller.math.losses.most(),
    })
}

pub(super) fn index<'a>(term: &'a Term<'a>) -> Outcome<i64> {
    Unroller::new(Source::default(), ROUNDED_DIGITS).integer(term, "an index")
}

/// Irrational constants are rounded to `digits`.
pub(super) fn family<'a>(
    source: Source<'a>,
    statements: &'a [Statement<'a>],
    defines: &'a [(String, String)],
    digits: usize,
) -> Result<Family> {
    let mut unroller = Unroller::new(source, digits);
    for (name, text) in defines {
        check_is_const(name, statements)?;
        let source = Source { name: &format!("-D {name}"), text };
        unroller.define(name, text).map_err(|problem| source.error(problem))?;
    }
    unroller.block(statements).and_then(|()| unroller.finish()).map_err(|problem| source.error(problem))
}

fn check_is_const(name: &str, statements: &[Statement<'_>]) -> Result<()> {
    let known: Vec<&str> = statements
        .iter()
        .filter_map(
            |statement| if let Action::Const(name, _) = statement.action { Some(name.text) } else { None },
        )
        .collect();
    if known.contains(&name) {
        return Ok(());
    }
    let mend = match nearest(name, known.iter().copied()) {
        Some(nearest) => format!("did you mean `{nearest}`?"),
        None if known.is_empty() => "it has none".to_owned(),
        None => format!("it has `{}`", known[..known.len().min(10)].join("`, `")),
    };
    Err(Error::new(ErrorKind::Input, format!("-D {name}: the file has no `const {name}`; {mend}")))
}

impl<'a> Unroller<'a> {
    fn new(source: Source<'a>, rounded_digits: usize) -> Self {
        Self {
            source,
            family: Family { rounded_digits, ..Family::empty() },
            math: Arithmetic::new(rounded_digits),
            scope: Scope::default(),
            block_start: 0,
            depth: 0,
            defines: FxHashMap::default(),
            numerals: FxHashMap::default(),
            spans: Spans::default(),
            symbol_count: 0,
            rounded_outputs: FxHashSet::default(),
            output_names: FxHashSet::default(),
            states: FxHashSet::default(),
        }
    }

    fn define(&mut self, name: &'a str, text: &str) -> Outcome<()> {
        let Constants { shape, entries, is_rounded, lost_bits } =
            constant(&super::fam::lone_expression(text)?, self.family.rounded_digits)?;
        let constant = |value: &Constant| {
            let constant = self.math.constant(value.clone())?;
            if is_rounded {
                self.math.losses.record(constant, value, lost_bits as f64);
            }
            Ok(constant)
        };
        let entries = entries.iter().map(constant).collect::<Outcome<_>>()?;
        self.math.is_rounded |= is_rounded;
        self.defines.insert(name, Array::new(shape, entries).into());
        Ok(())
    }

    fn finish(self) -> Outcome<Family> {
        let Self { source, family, math, spans, .. } = self;
        let mut draft = Draft { source, family, math, spans };
        draft.fill_lists()?;
        rewrite::finished(draft)
    }

    fn note_defect(&mut self, problem: Problem) {
        self.family.defect.get_or_insert_with(|| self.source.error(problem));
    }
}
