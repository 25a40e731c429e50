//! Entries, rows and slices of arrays.

use super::Unroller;
use super::value::{Array, Value, entry_name};
use crate::draft::problem::{Outcome, Problem};
use crate::parser::tree::{Form, Term};

/// The indices that are picked in one dimension.
#[derive(Clone, Copy)]
struct Pick {
    first: i64,
    /// `None` for one index, whose dimension goes.
    length: Option<usize>,
}

impl Pick {
    fn holds(self, index: i64) -> bool {
        index >= self.first && index.abs_diff(self.first) < self.length.unwrap_or(1) as u64
    }
}

impl<'a> Unroller<'a> {
    fn pick(&mut self, term: &'a Term<'a>) -> Outcome<Pick> {
        match &term.form {
            Form::Slice(range) => {
                self.range(range).map(|(first, length)| Pick { first, length: Some(length) })
            }
            _ => Ok(Pick { first: self.integer(term, "an index")?, length: None }),
        }
    }

    pub(super) fn entry(&mut self, base: &'a Term<'a>, indices: &'a [Term<'a>]) -> Outcome<Value> {
        let name = || if let Form::Name(name) = base.form { format!("`{name}`") } else { "this".to_owned() };
        let array = match self.evaluate(base)? {
            Value::Zero(zeros) if zeros.shape.is_empty() => return Ok(Value::Zero(zeros)),
            Value::Array(array) | Value::Zero(array) => array,
            _ => {
                return Err(Problem::new(format!("{} is a scalar, and takes no index", name())).at(base.span));
            }
        };
        if let Some(key) = array.keys.first() {
            if indices.len() > key.len() {
                return Err(Problem::new(format!("too many indices: {} has {}", name(), key.len())));
            }
            let picks = indices.iter().map(|term| self.pick(term)).collect::<Outcome<Vec<_>>>()?;
            let key = Vec::from_iter(picks.iter().map(|pick| pick.first));
            return self
                .ragged_part(&array, &picks)?
                .ok_or_else(|| Problem::new(format!("{} has no entry {}", name(), entry_name("", &key))));
        }
        if indices.len() > array.shape.len() {
            return Err(Problem::new(format!("too many indices: {} is {}", name(), array.describe())));
        }
        // The first of the rows that are picked, and each slice's length and its step among the rows.
        let (mut position, mut slices) = (0, Vec::<(usize, usize)>::new());
        for ((term, &start), &length) in indices.iter().zip(&array.starts).zip(&array.shape) {
            let (pick, last) = (self.pick(term)?, i128::from(start) + length as i128 - 1);
            let ends =
                [0, pick.length.unwrap_or(1) as i128 - 1].map(|offset| i128::from(pick.first) + offset);
            let is_empty = pick.length == Some(0);
            if let Some(index) =
                ends.into_iter().find(|&index| !is_empty && (index < start.into() || index > last))
            {
                let message =
                    format!("index {index} is out of range: {} has the range {start}..{last}", name());
                return Err(Problem::new(message).at(term.span));
            }
            position = position * length + if is_empty { 0 } else { pick.first.abs_diff(start) as usize };
            slices.iter_mut().for_each(|(_, step)| *step *= length);
            slices.extend(pick.length.map(|length| (length, 1)));
        }
        let (shape, starts) = (&array.shape[indices.len()..], &array.starts[indices.len()..]);
        if shape.is_empty() && slices.is_empty() {
            return Ok(Value::Scalar(array.entries[position]));
        }
        let (size, mut rows) = (shape.iter().product::<usize>(), vec![position]);
        for &(length, step) in &slices {
            self.math.spend(rows.len() * length)?;
            rows = rows.iter().flat_map(|row| (0..length).map(move |offset| row + offset * step)).collect();
        }
        self.math.spend(4 + rows.len() * size / 4)?;
        let entries = rows.iter().flat_map(|row| &array.entries[row * size..][..size]).copied().collect();
        let part = Array::new(
            slices.iter().map(|&(length, _)| length).chain(shape.iter().copied()).collect(),
            entries,
        );
        Ok(Array { starts: [&vec![1; slices.len()], starts].concat(), ..part }.into())
    }

    /// A slice is a flat list of the entries that it meets. `None` if single indices meet none.
    fn ragged_part(&mut self, array: &Array, picks: &[Pick]) -> Outcome<Option<Value>> {
        let prefix =
            Vec::from_iter(picks.iter().take_while(|pick| pick.length.is_none()).map(|pick| pick.first));
        let first = array.keys.partition_point(|key| key[..prefix.len()] < prefix[..]);
        let end = array.keys.partition_point(|key| key[..prefix.len()] <= prefix[..]);
        self.math.spend(4 + 4 * (end - first))?;
        let chosen = (first..end)
            .filter(|&at| picks.iter().zip(&array.keys[at]).all(|(pick, &index)| pick.holds(index)));
        let (keys, entries): (Vec<_>, Vec<_>) =
            chosen.map(|at| (array.keys[at][picks.len()..].to_vec(), array.entries[at])).unzip();
        if prefix.len() < picks.len() {
            return Ok(Some(Array::new(vec![entries.len()], entries).into()));
        }
        Ok((!keys.is_empty()).then(|| Array::with_keys(keys, entries).into()))
    }

    /// Vectors and scalars end to end, or arrays and single rows of theirs one under another.
    pub(super) fn join(&mut self, parts: &'a [Term<'a>]) -> Outcome<Value> {
        let arrays = parts.iter().map(|part| self.array(part)).collect::<Outcome<Vec<_>>>()?;
        let widest =
            arrays.iter().filter(|array| !array.entries.is_empty()).max_by_key(|array| array.shape.len());
        let row = widest.and_then(|array| array.shape.get(1..)).unwrap_or_default();
        let (mut length, mut entries) = (0, Vec::new());
        for (array, part) in arrays.iter().zip(parts).filter(|(array, _)| !array.entries.is_empty()) {
            length += match array.shape.split_first() {
                _ if array.shape == row => 1,
                Some((length, rest)) if rest == row => *length,
                _ => {
                    let other = widest.map(|widest| widest.describe()).unwrap_or_default();
                    return Err(
                        Problem::new(format!("cannot join {} to {other}", array.describe())).at(part.span)
                    );
                }
            };
            entries.extend(&array.entries);
        }
        Ok(Array::new([&[length], row].concat(), entries).into())
    }
}
