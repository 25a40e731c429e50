//! What an expression unrolls to, a scalar or an array, and the operators on arrays.

use std::rc::Rc;

use crate::draft::arithmetic::Arithmetic;
use crate::draft::limits::DIMENSIONS;
use crate::draft::problem::{Outcome, Problem, Span};
use crate::family::Expr;
use crate::number::Constant;
use crate::parser::tree::Operator;

#[derive(Clone)]
pub(super) enum Value {
    /// Kept out of the graph, since most are only indices.
    Integer(i64),
    Scalar(Expr),
    Array(Rc<Array>),
    /// From an empty sum. It fits any shape, and else is these zeros.
    Zero(Rc<Array>),
}

/// Entries row by row. With an empty shape it is a scalar, which no [`Value::Array`] holds.
pub(super) struct Array {
    pub shape: Vec<usize>,
    /// The first index of each dimension.
    pub starts: Vec<i64>,
    pub entries: Vec<Expr>,
    /// For a ragged array, which is a flat list to all but indexing: the indices of each entry, in order.
    pub keys: Vec<Vec<i64>>,
}

impl Array {
    pub fn new(shape: Vec<usize>, entries: Vec<Expr>) -> Self {
        Self { starts: vec![1; shape.len()], shape, entries, keys: Vec::new() }
    }

    /// With these indices, which are in order. It is ragged unless they fill a box.
    pub fn with_keys(keys: Vec<Vec<i64>>, entries: Vec<Expr>) -> Self {
        let Some(first) = keys.first() else { return Self::new(vec![0], entries) };
        let extent = |axis: usize| {
            keys.iter()
                .fold((i64::MAX, i64::MIN), |(low, high), key| (low.min(key[axis]), high.max(key[axis])))
        };
        let lengths = (0..first.len())
            .map(extent)
            .map(|(low, high)| (low, (high.abs_diff(low) as usize).saturating_add(1)));
        let (starts, shape): (Vec<i64>, Vec<usize>) = lengths.unzip();
        if shape.iter().copied().fold(1, usize::saturating_mul) == keys.len() {
            return Self { starts, ..Self::new(shape, entries) };
        }
        Self { keys, ..Self::new(vec![entries.len()], entries) }
    }

    pub fn zeros(shape: Vec<usize>) -> Self {
        Self::new(shape.clone(), vec![Expr::ZERO; shape.iter().product()])
    }

    pub fn describe(&self) -> String {
        describe_shape(&self.shape)
    }

    /// The indices of the entry at `position`.
    pub fn key(&self, mut position: usize) -> Vec<i64> {
        if let Some(key) = self.keys.get(position) {
            return key.clone();
        }
        let mut key = self.starts.clone();
        for (index, length) in key.iter_mut().zip(&self.shape).rev() {
            *index += (position % length) as i64;
            position /= length;
        }
        key
    }

    pub fn entry_name(&self, name: &str, position: usize) -> String {
        entry_name(name, &self.key(position))
    }

    pub fn check_same_shape(&self, other: &Self) -> Outcome<()> {
        if self.shape == other.shape {
            return Ok(());
        }
        Err(Problem::new(format!("the shapes differ: {} and {}", self.describe(), other.describe())))
    }
}

/// Such as `X[1,2]`.
pub(super) fn entry_name(name: &str, key: &[i64]) -> String {
    let indices = Vec::from_iter(key.iter().map(i64::to_string));
    if key.is_empty() { name.to_owned() } else { format!("{name}[{}]", indices.join(",")) }
}

impl Value {
    /// With the shape that an empty sum has where nothing else gives it one.
    pub fn shaped(self) -> Self {
        match self {
            Self::Zero(zeros) if zeros.shape.is_empty() => Self::Integer(0),
            Self::Zero(zeros) => Self::Array(zeros),
            value => value,
        }
    }
}

impl From<Array> for Value {
    fn from(array: Array) -> Self {
        if array.shape.is_empty() { Self::Scalar(array.entries[0]) } else { Self::Array(Rc::new(array)) }
    }
}

pub(in crate::parser) fn describe_shape(shape: &[usize]) -> String {
    let lengths = shape.iter().map(usize::to_string).collect::<Vec<_>>().join(" by ");
    match shape.len() {
        0 => "a scalar".to_owned(),
        1 => format!("a vector of length {lengths}"),
        2 => format!("a {lengths} matrix"),
        _ => format!("a {lengths} array"),
    }
}

impl Arithmetic {
    pub(super) fn scalar(&mut self, value: &Value) -> Outcome<Expr> {
        match value {
            Value::Integer(integer) => self.constant(Constant::integer(*integer)),
            Value::Scalar(expr) => Ok(*expr),
            Value::Zero(_) => Ok(Expr::ZERO),
            Value::Array(array) => {
                Err(Problem::new(format!("expected a scalar, found {}", array.describe())))
            }
        }
    }

    /// Pays for one pass over the entries.
    pub(super) fn array(&mut self, value: &Value) -> Outcome<Rc<Array>> {
        let array = match value {
            Value::Array(array) | Value::Zero(array) => Rc::clone(array),
            scalar => Rc::new(Array::new(Vec::new(), vec![self.scalar(scalar)?])),
        };
        self.spend(2 + array.entries.len())?;
        Ok(array)
    }

    pub(super) fn map(
        &mut self,
        value: &Value,
        operation: impl Fn(&mut Self, Expr) -> Outcome<Expr>,
    ) -> Outcome<Value> {
        if !matches!(value.clone().shaped(), Value::Array(_)) {
            let scalar = self.scalar(value)?;
            return operation(self, scalar).map(Value::Scalar);
        }
        let array = self.array(value)?;
        let entries = array.entries.iter().map(|&entry| operation(self, entry)).collect::<Outcome<_>>()?;
        Ok(Array::new(array.shape.clone(), entries).into())
    }

    /// The array with these rows. Empty sums take the shape of the others.
    pub(super) fn rows(&mut self, rows: &[(Value, Span)]) -> Outcome<Value> {
        let mut array = Array::new(vec![0], Vec::new());
        let shaped = rows.iter().find(|(row, _)| !matches!(row, Value::Zero(_)));
        for (position, (row, span)) in rows.iter().enumerate() {
            let row = match (row, shaped) {
                (Value::Zero(_), Some((other, _))) if position == 0 => {
                    &Array::zeros(self.array(other)?.shape.clone()).into()
                }
                _ => row,
            };
            self.push_row(&mut array, row).map_err(|problem| problem.at(*span))?;
        }
        Ok(array.into())
    }

    /// Adds `row` to an array that is being written out.
    fn push_row(&mut self, rows: &mut Array, row: &Value) -> Outcome<()> {
        let row = match row {
            Value::Zero(_) if rows.shape[0] > 0 => Rc::new(Array::zeros(rows.shape[1..].to_vec())),
            row => self.array(row)?,
        };
        self.spend(row.entries.len() / 4)?;
        if rows.shape[0] == 0 {
            DIMENSIONS.check(row.shape.len() + 1)?;
            *rows = Array::new([&[0], &row.shape[..]].concat(), Vec::new());
        } else if rows.shape[1..] != row.shape {
            let (first, this) = (describe_shape(&rows.shape[1..]), row.describe());
            return Err(Problem::new(format!(
                "the shapes differ: the first entry is {first}, and this is {this}"
            )));
        }
        rows.shape[0] += 1;
        rows.entries.extend(&row.entries);
        Ok(())
    }

    /// One of `+ - * /`.
    pub(super) fn apply(&mut self, operator: Operator, left: &Value, right: &Value) -> Outcome<Value> {
        if matches!(left, Value::Zero(_)) || matches!(right, Value::Zero(_)) {
            return self.apply_to_zero(operator, left, right);
        }
        if let (&Value::Integer(a), &Value::Integer(b)) = (left, right) {
            let result = match operator {
                Operator::Add => a.checked_add(b),
                Operator::Subtract => a.checked_sub(b),
                Operator::Multiply => a.checked_mul(b),
                _ => a.checked_div(b).filter(|quotient| quotient * b == a),
            };
            if let Some(result) = result {
                return Ok(Value::Integer(result));
            }
        }
        match (operator, left, right) {
            (Operator::Add, ..) => self.entrywise(left, right, Self::add),
            (Operator::Subtract, ..) => self.entrywise(left, right, Self::sub),
            (Operator::Multiply, Value::Array(a), Value::Array(b)) => self.matrix_product(a, b),
            (Operator::Multiply, array @ Value::Array(_), factor) | (Operator::Multiply, factor, array) => {
                let factor = self.scalar(factor)?;
                self.map(array, |this, entry| this.mul(factor, entry))
            }
            (_, _, Value::Array(array)) => {
                Err(Problem::new(format!("cannot divide by {}", array.describe())))
            }
            _ => {
                let divisor = self.scalar(right)?;
                let factor = self.recip(divisor)?;
                self.map(left, |this, entry| this.mul(entry, factor))
            }
        }
    }

    fn apply_to_zero(&mut self, operator: Operator, left: &Value, right: &Value) -> Outcome<Value> {
        let is_sum = matches!(operator, Operator::Add | Operator::Subtract);
        let mut fitted = |value: &Value, other: &Value| match value {
            Value::Zero(zeros) if is_sum => {
                let other = self.array(other)?;
                Ok(Array::zeros(
                    if other.shape.is_empty() && matches!((left, right), (Value::Zero(_), Value::Zero(_))) {
                        &zeros.shape
                    } else {
                        &other.shape
                    }
                    .clone(),
                )
                .into())
            }
            _ => Ok(value.clone().shaped()),
        };
        let (a, b) = (fitted(left, right)?, fitted(right, left)?);
        let result = self.apply(operator, &a, &b)?;
        let stays_zero = !is_sum || matches!((left, right), (Value::Zero(_), Value::Zero(_)));
        Ok(if stays_zero { Value::Zero(self.array(&result)?) } else { result })
    }

    fn entrywise(
        &mut self,
        left: &Value,
        right: &Value,
        operation: fn(&mut Self, Expr, Expr) -> Outcome<Expr>,
    ) -> Outcome<Value> {
        if !matches!(left, Value::Array(_)) && !matches!(right, Value::Array(_)) {
            let (a, b) = (self.scalar(left)?, self.scalar(right)?);
            return operation(self, a, b).map(Value::Scalar);
        }
        let (left, right) = (self.array(left)?, self.array(right)?);
        left.check_same_shape(&right)?;
        let entries = left.entries.iter().zip(&right.entries).map(|(&a, &b)| operation(self, a, b));
        Ok(Array::new(left.shape.clone(), entries.collect::<Outcome<_>>()?).into())
    }

    fn matrix_product(&mut self, left: &Array, right: &Array) -> Outcome<Value> {
        let (rows, inner, columns, shape) = match (&left.shape[..], &right.shape[..]) {
            (&[rows, inner], &[other, columns]) if inner == other => {
                (rows, inner, columns, vec![rows, columns])
            }
            (&[rows, inner], &[other]) if inner == other => (rows, inner, 1, vec![rows]),
            (&[inner], &[other, columns]) if inner == other => (1, inner, columns, vec![columns]),
            shapes => {
                let (left, right) = (left.describe(), right.describe());
                let problem = Problem::new(format!("the shapes do not fit a product: {left} times {right}"));
                let are_vectors = matches!(shapes, ([_], [_]));
                return Err(if are_vectors {
                    problem.help("write `dot(u, v)` for two vectors")
                } else {
                    problem
                });
            }
        };
        self.spend(rows.saturating_mul(columns))?;
        let entries = (0..rows * columns).map(|position| {
            let (row, column) = (position / columns, position % columns);
            self.dot((0..inner).map(|k| (left.entries[row * inner + k], right.entries[k * columns + column])))
        });
        Ok(Array::new(shape, entries.collect::<Outcome<_>>()?).into())
    }
}
