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

use super::tree::{Action, Statement, Term};
use crate::draft::arithmetic::Arithmetic;
use crate::draft::problem::{Outcome, Problem, Span, nearest};
use crate::draft::{Draft, Spans};
use crate::error::{Advice, Error, ErrorKind, Result};
use crate::family::{Expr, Family, Function};
use crate::number::{Constant, Evaluation};
use crate::parser::source::Source;
use crate::transform;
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
    /// How many of the irrational constants were made for requirements and outputs.
    irrationals_aside: usize,
    output_names: FxHashSet<String>,
    /// The variables that have a rate.
    states: FxHashSet<u32>,
}

/// The value of a constant expression: a scalar if `shape` is empty.
pub(super) struct Constants {
    pub shape: Vec<usize>,
    pub entries: Vec<Constant>,
    pub has_irrationals: bool,
}

/// Evaluates an expression that stands outside any file.
pub(super) fn constant<'a>(term: &'a Term<'a>, evaluation: Evaluation) -> Outcome<Constants> {
    let mut unroller = Unroller::new(Source::default(), Arithmetic::new(evaluation, None));
    let array = unroller.array(term)?;
    let entries = unroller.constants(&array, term, "a value")?;
    Ok(Constants { shape: array.shape.clone(), entries, has_irrationals: unroller.math.irrationals > 0 })
}

pub(super) fn index<'a>(term: &'a Term<'a>) -> Outcome<i64> {
    Unroller::new(Source::default(), Arithmetic::new(Evaluation::Exact, None)).integer(term, "an index")
}

/// Also says whether any statement has an irrational constant.
pub(super) fn family<'a>(
    source: Source<'a>,
    statements: &'a [Statement<'a>],
    defines: &'a [(String, String)],
    math: Arithmetic,
) -> Result<(Family, bool)> {
    let mut unroller = Unroller::new(source, math);
    for (name, text) in defines {
        check_is_const(name, statements)?;
        let source = Source { name: &format!("-D {name}"), text };
        unroller.define(name, text).map_err(|problem| source.error(problem))?;
    }
    unroller.block(statements).and_then(|()| unroller.finish()).map_err(|problem| source.error(problem))
}

fn refuse_symbols(draft: &Draft, source: Source<'_>) -> Outcome<()> {
    let (graph, roots) = (&draft.math.graph, [draft.roots(), draft.family.query.roots()].concat());
    let Some((symbol, ..)) =
        graph.calls(&roots).into_iter().find(|(_, function, _)| matches!(function, Function::Symbol(_)))
    else {
        return Ok(());
    };
    let (declared, user) =
        (draft.place(symbol), draft.first_user(&graph.dependents(&roots, |expr| expr == symbol)));
    let name = source.slice(declared);
    let problem = Problem::new(format!("the symbol `{name}` has no value, and must not remain"))
        .help(format!("write `coefficients(..., {name})`"));
    Err(if user == Span::default() {
        problem.at(declared)
    } else {
        problem.at(user).also_at(declared, "declared here")
    })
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
    fn new(source: Source<'a>, math: Arithmetic) -> Self {
        Self {
            source,
            family: Family::empty(),
            math,
            scope: Scope::default(),
            block_start: 0,
            depth: 0,
            defines: FxHashMap::default(),
            numerals: FxHashMap::default(),
            spans: Spans::default(),
            symbol_count: 0,
            irrationals_aside: 0,
            output_names: FxHashSet::default(),
            states: FxHashSet::default(),
        }
    }

    fn define(&mut self, name: &'a str, text: &str) -> Outcome<()> {
        let Constants { shape, entries, has_irrationals } =
            constant(&super::fam::lone_expression(text)?, self.math.evaluation)?;
        self.math.irrationals += usize::from(has_irrationals);
        let entries = entries.into_iter().map(|value| self.math.constant(value)).collect::<Outcome<_>>()?;
        self.defines.insert(name, Array::new(shape, entries).into());
        Ok(())
    }

    fn finish(self) -> Outcome<(Family, bool)> {
        let Self { source, mut family, math, spans, irrationals_aside, .. } = self;
        let has_irrationals = math.irrationals > 0;
        family.is_written_with_irrationals = math.irrationals > irrationals_aside;
        let mut draft = Draft { family, math, spans };
        draft.fill_lists()?;
        refuse_symbols(&draft, source)?;
        let (mut family, defect) = transform::with_system(draft)?;
        family.defect = family.defect.or_else(|| Some(source.error(defect?).advising(Advice::Decompose)));
        let has_gained = family.polynomial().constants().any(Constant::is_irrational);
        family.is_written_with_irrationals |= has_gained;
        let has_irrationals = has_irrationals || family.is_written_with_irrationals;
        Ok((family, has_irrationals))
    }

    fn note_defect(&mut self, problem: Problem) {
        self.family.defect.get_or_insert_with(|| self.source.error(problem));
    }
}
