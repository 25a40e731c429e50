//! The built-in constants and functions.

use std::rc::Rc;

use super::Unroller;
use super::expression::check_arity;
use super::value::{Array, Value};
use crate::draft::limits::DIMENSIONS;
use crate::draft::problem::{Outcome, Problem, Span};
use crate::family::{Expr, Function, Node};
use crate::number::Constant;
use crate::parser::tree::{Name, Term};

pub(super) const FUNCTIONS: [&str; 37] = [
    "sqrt",
    "exp",
    "log",
    "log10",
    "sin",
    "cos",
    "tan",
    "asin",
    "acos",
    "atan",
    "atan2",
    "sinh",
    "cosh",
    "tanh",
    "conj",
    "re",
    "im",
    "arg",
    "abs",
    "min",
    "max",
    "sum",
    "prod",
    "factorial",
    "binomial",
    "dot",
    "cross",
    "det",
    "trace",
    "transpose",
    "identity",
    "inverse",
    "adjugate",
    "minors",
    "join",
    "diff",
    "coefficients",
];

impl<'a> Unroller<'a> {
    pub(super) fn builtin_constant(&mut self, name: &str) -> Outcome<Option<Value>> {
        Ok(Some(Value::Scalar(match name {
            "I" => self.math.constant(Constant::I)?,
            "pi" | "π" => self.math.pi()?,
            _ => return Ok(None),
        })))
    }

    pub(super) fn builtin(
        &mut self,
        name: Name<'a>,
        arguments: &'a [Term<'a>],
        span: Span,
    ) -> Outcome<Value> {
        match name.text {
            "sum" | "prod" => {
                return Err(Problem::new(format!("`{}` needs a range", name.text))
                    .help(format!("write `{}(i in 1..n, x[i])`", name.text)));
            }
            "min" | "max" | "join" if !arguments.is_empty() => {}
            "min" | "max" | "join" | "dot" | "cross" | "diff" | "atan2" | "binomial" | "minors"
            | "coefficients" => check_arity(name, 2, arguments)?,
            other if FUNCTIONS.contains(&other) => check_arity(name, 1, arguments)?,
            "ln" => {
                return Err(Problem::new("unknown function `ln`")
                    .at(name.span)
                    .help("the natural logarithm is `log`"));
            }
            other => return Err(self.unknown(other, "function", &FUNCTIONS).at(name.span)),
        }
        let first = &arguments[0];
        match name.text {
            "min" | "max" => self.extreme(arguments, name.text == "max", span),
            "identity" => self.identity(first),
            "dot" => {
                let [left, right] = self.pair(first, &arguments[1])?;
                left.check_same_shape(&right)?;
                self.math
                    .dot(left.entries.iter().copied().zip(right.entries.iter().copied()))
                    .map(Value::Scalar)
            }
            "cross" => self.cross(first, &arguments[1]),
            "det" | "trace" | "transpose" | "inverse" | "adjugate" => self.of_matrix(name.text, first),
            "minors" => self.minors(first, &arguments[1]),
            "join" => self.join(arguments),
            "diff" => self.derivative(first, &arguments[1]),
            "coefficients" => self.coefficients(first, &arguments[1]),
            "factorial" => self.factorial(first).map(Value::Scalar),
            "binomial" => {
                let (above, below) =
                    (self.scalar(first)?, self.integer(&arguments[1], "the second argument of `binomial`")?);
                self.binomial(above, below).map(Value::Scalar)
            }
            "atan2" => {
                let (y, x) = (self.scalar(first)?, self.scalar(&arguments[1])?);
                self.math.atan2(y, x, span).map(Value::Scalar)
            }
            function => {
                let value = self.evaluate(first)?;
                self.math.map(&value, |math, entry| math.elementary(function, entry, span))
            }
        }
    }

    pub(super) fn array(&mut self, term: &'a Term<'a>) -> Outcome<Rc<Array>> {
        let value = self.evaluate(term)?;
        self.math.array(&value)
    }

    fn identity(&mut self, size: &'a Term<'a>) -> Outcome<Value> {
        let Ok(size) = usize::try_from(self.integer(size, "the size of `identity`")?) else {
            return Err(Problem::new("the size of `identity` cannot be negative").at(size.span));
        };
        self.math.spend(size.saturating_mul(size))?;
        let entry = |position: usize| if position.is_multiple_of(size + 1) { Expr::ONE } else { Expr::ZERO };
        Ok(Array::new(vec![size, size], (0..size * size).map(entry).collect()).into())
    }

    fn cross(&mut self, left: &'a Term<'a>, right: &'a Term<'a>) -> Outcome<Value> {
        let [u, v] = self.pair(left, right)?;
        if u.shape != [3] || v.shape != [3] {
            let (u, v) = (u.describe(), v.describe());
            return Err(Problem::new(format!("`cross` takes two vectors of length 3, not {u} and {v}")));
        }
        let entries = [(1, 2), (2, 0), (0, 1)].into_iter().map(|(i, j)| {
            let (plus, minus) =
                (self.math.mul(u.entries[i], v.entries[j])?, self.math.mul(u.entries[j], v.entries[i])?);
            self.math.sub(plus, minus)
        });
        Ok(Array::new(vec![3], entries.collect::<Outcome<_>>()?).into())
    }

    fn of_matrix(&mut self, function: &str, argument: &'a Term<'a>) -> Outcome<Value> {
        let matrix = self.array(argument)?;
        let entries = &matrix.entries;
        match (function, &matrix.shape[..]) {
            ("transpose", &[rows, columns]) => {
                let transposed = (0..entries.len()).map(|at| entries[at % rows * columns + at / rows]);
                Ok(Array::new(vec![columns, rows], transposed.collect()).into())
            }
            ("det", &[rows, columns]) if rows == columns => {
                self.math.determinant(entries, rows).map(Value::Scalar)
            }
            ("inverse" | "adjugate", &[rows, columns]) if rows == columns => {
                let entries = if function == "inverse" {
                    self.math.inverse(entries, rows)
                } else {
                    self.math.adjugate(entries, rows)
                };
                Ok(Array::new(vec![rows, rows], entries?).into())
            }
            ("trace", &[rows, columns]) if rows == columns => self
                .math
                .dot(entries.iter().step_by(rows + 1).map(|&entry| (entry, Expr::ONE)))
                .map(Value::Scalar),
            ("transpose", _) => Err(Problem::new(format!(
                "`transpose` takes a matrix, not {}",
                matrix.describe()
            ))
            .at(argument.span)
            .help("a vector multiplies a matrix from either side, and `dot(u, v)` multiplies two vectors")),
            _ => Err(Problem::new(format!("`{function}` takes a square matrix, not {}", matrix.describe()))
                .at(argument.span)),
        }
    }

    fn derivative(&mut self, of: &'a Term<'a>, by: &'a Term<'a>) -> Outcome<Value> {
        let (roots, leaves) = (self.array(of)?, self.array(by)?);
        let is_leaf = |&leaf: &Expr| {
            matches!(
                self.math.graph.node(leaf),
                Node::Variable(_) | Node::Parameter(_) | Node::Call(Function::Symbol(_), _)
            )
        };
        if !leaves.entries.iter().all(is_leaf) {
            return Err(Problem::new(
                "`diff` differentiates only by variables and parameters, and by symbols",
            )
            .at(by.span));
        }
        DIMENSIONS.check(roots.shape.len() + leaves.shape.len())?;
        let mut entries = Vec::new();
        for &root in &roots.entries {
            entries.extend(self.math.gradient(root, &leaves.entries)?);
        }
        Ok(Array::new([&roots.shape[..], &leaves.shape[..]].concat(), entries).into())
    }

    /// Any number may stand above.
    fn binomial(&mut self, above: Expr, below: i64) -> Outcome<Expr> {
        let whole =
            self.math.graph.as_constant(above).and_then(Constant::as_integer).filter(|&whole| whole >= 0);
        let below = whole.map_or(below, |whole| below.min(whole.saturating_sub(below)));
        (0..below).try_fold(if below < 0 { Expr::ZERO } else { Expr::ONE }, |product, k| {
            let (offset, divisor) = (self.math.integer(k)?, self.math.integer(k + 1)?);
            let factor = self.math.sub(above, offset)?;
            let product = self.math.mul(product, factor)?;
            self.math.div(product, divisor)
        })
    }

    fn factorial(&mut self, argument: &'a Term<'a>) -> Outcome<Expr> {
        let last = self.integer(argument, "the argument of `factorial`")?;
        if last < 0 {
            return Err(Problem::new("the argument of `factorial` cannot be negative").at(argument.span));
        }
        (1..=last).try_fold(Expr::ONE, |product, k| {
            let factor = self.math.integer(k)?;
            self.math.mul(product, factor)
        })
    }

    fn minors(&mut self, matrix: &'a Term<'a>, size: &'a Term<'a>) -> Outcome<Value> {
        let (array, order) = (self.array(matrix)?, self.integer(size, "the size of a minor")?);
        let [rows, columns] = array.shape[..] else {
            return Err(
                Problem::new(format!("`minors` takes a matrix, not {}", array.describe())).at(matrix.span)
            );
        };
        let Some(order) = usize::try_from(order).ok().filter(|order| (1..=rows.min(columns)).contains(order))
        else {
            return Err(
                Problem::new(format!("{} has no minors of size {order}", array.describe())).at(size.span)
            );
        };
        let minors = self.math.minors(&array.entries, [rows, columns], order)?;
        Ok(Array::new(vec![minors.len()], minors).into())
    }

    fn extreme(&mut self, arguments: &'a [Term<'a>], is_largest: bool, span: Span) -> Outcome<Value> {
        let values = arguments.iter().map(|term| self.evaluate(term)).collect::<Outcome<Vec<_>>>()?;
        let integers: Option<Vec<i64>> =
            values.iter().map(|value| if let Value::Integer(k) = value { Some(*k) } else { None }).collect();
        if let Some(best) =
            integers.into_iter().flatten().reduce(if is_largest { i64::max } else { i64::min })
        {
            return Ok(Value::Integer(best));
        }
        let mut best = None;
        for value in &values {
            for &entry in &self.math.array(value)?.entries {
                best =
                    Some(best.map_or(Ok(entry), |best| self.math.extreme([best, entry], is_largest, span))?);
            }
        }
        best.map(Value::Scalar).ok_or_else(|| Problem::new("there is nothing to choose from"))
    }

    fn scalar(&mut self, term: &'a Term<'a>) -> Outcome<Expr> {
        let value = self.evaluate(term)?;
        self.math.scalar(&value).map_err(|problem| problem.at(term.span))
    }

    /// Two arrays, of which an empty sum takes the other's shape.
    fn pair(&mut self, left: &'a Term<'a>, right: &'a Term<'a>) -> Outcome<[Rc<Array>; 2]> {
        let values = [self.evaluate(left)?, self.evaluate(right)?];
        let [a, b] = [self.math.array(&values[0])?, self.math.array(&values[1])?];
        Ok(match values {
            [Value::Zero(_), _] => [Array::zeros(b.shape.clone()).into(), b],
            [_, Value::Zero(_)] => [Rc::clone(&a), Array::zeros(a.shape.clone()).into()],
            _ => [a, b],
        })
    }
}
