//! Values given outside a file: one constant, or a list such as `a=1,k[2]=3/4,u=[1,2]`.

use rustc_hash::{FxHashMap, FxHashSet};

use super::tree::{Form, Term};
use super::unroll::{self, Constants, describe_shape};
use super::{fam, number};
use crate::draft::limits::with_deep_stack;
use crate::draft::problem::{Outcome, Problem};
use crate::error::Result;
use crate::family::Family;
use crate::number::{Constant, Evaluation};
use crate::parser::source::Source;

/// Reads one constant expression, for a point of a sweep.
pub(crate) fn parse_constant(text: &str) -> Result<Constant> {
    let trimmed = text.trim();
    let unsigned = trimmed.strip_prefix(['+', '-']).unwrap_or(trimmed);
    let value = if number::is_plain_decimal(unsigned) {
        number::numeral(unsigned).map(|value| if trimmed.starts_with('-') { -&value } else { value })
    } else {
        with_deep_stack(|| {
            let term = fam::lone_expression(text)?;
            match unroll::constant(&term, Evaluation::Exact)? {
                Constants { shape, mut entries, .. } if shape.is_empty() => Ok(entries.remove(0)),
                _ => Err(Problem::new("expected one number, found an array").at(term.span)),
            }
        })
    };
    value.map_err(|problem| Source { name: "<value>", text }.error(problem))
}

#[derive(Debug, Default)]
pub(crate) struct Assignments {
    /// Each parameter's index, with its value.
    pub values: Vec<(usize, Constant)>,
    /// Whether an irrational number was written in one of them.
    pub has_irrationals: bool,
}

/// Reads values for parameters of `family`. Errors call the text by `name`.
pub(crate) fn parse_assignments(family: &Family, name: &str, text: &str) -> Result<Assignments> {
    with_deep_stack(|| assignments(family, text)).map_err(|problem| Source { name, text }.error(problem))
}

impl Family {
    /// With these assignments in its target. Errors call them by `name`.
    pub(crate) fn aimed(mut self, name: &str, assignments: &str) -> Result<Self> {
        let Assignments { values, has_irrationals } = parse_assignments(&self, name, assignments)?;
        self.is_written_with_irrationals |= has_irrationals;
        for (index, value) in values {
            self.target[index] = Some(value);
        }
        Ok(self)
    }
}

/// The array's name and the indices in a name such as `X[1,2]`.
pub(super) fn split_name(name: &str) -> (&str, Vec<i64>) {
    let split = || {
        let (array, indices) = name.strip_suffix(']')?.split_once('[')?;
        Some((array, indices.split(',').map(|index| index.trim().parse().ok()).collect::<Option<_>>()?))
    };
    split().unwrap_or((name, Vec::new()))
}

/// Each parameter's position and indices, under the name of its array.
type Arrays<'a> = FxHashMap<&'a str, Vec<(usize, Vec<i64>)>>;

fn assignments(family: &Family, text: &str) -> Outcome<Assignments> {
    let mut arrays = Arrays::default();
    for (position, name) in family.parameters.iter().enumerate() {
        let (array, indices) = split_name(name);
        arrays.entry(array).or_default().push((position, indices));
    }
    for name in &family.symmetric_arrays {
        if let Some(entries) = arrays.get_mut(name.as_str()).filter(|entries| entries[0].1.len() == 2) {
            let mirrored = entries
                .iter()
                .filter(|(_, key)| key[0] != key[1])
                .map(|(position, key)| (*position, vec![key[1], key[0]]));
            entries.extend(Vec::from_iter(mirrored));
            entries.sort_by(|a, b| a.1.cmp(&b.1));
        }
    }
    let (mut read, mut given) = (Assignments::default(), FxHashSet::default());
    for [left, right] in fam::lone_assignments(text)? {
        let (positions, shape) = select(family, &arrays, &left).map_err(|problem| problem.at(left.span))?;
        let value = unroll::constant(&right, Evaluation::Exact)?;
        if !value.shape.is_empty() && value.shape != shape {
            let (wanted, found) = (describe_shape(&shape), describe_shape(&value.shape));
            return Err(Problem::new(format!("the shapes differ: {wanted} and {found}")).at(right.span));
        }
        let mut mirrored = FxHashSet::default();
        for (position, entry) in
            positions.into_iter().zip(value.entries.iter().cycle()).filter(|&pair| mirrored.insert(pair))
        {
            if !given.insert(position) {
                let name = &family.parameters[position];
                return Err(Problem::new(format!("`{name}` is given twice")).at(left.span));
            }
            read.values.push((position, entry.clone()));
        }
        read.has_irrationals |= value.has_irrationals;
    }
    Ok(read)
}

fn place<'a>(term: &'a Term<'a>) -> Outcome<(&'a str, Vec<i64>)> {
    match &term.form {
        Form::Name(name) => Ok((name, Vec::new())),
        Form::Index(array, more) => {
            let (name, mut indices) = place(array)?;
            for index in more {
                indices.push(unroll::index(index)?);
            }
            Ok((name, indices))
        }
        _ => Err(Problem::new("expected the name of a parameter")),
    }
}

/// The parameters that `left` names, and their shape.
fn select(family: &Family, arrays: &Arrays<'_>, left: &Term<'_>) -> Outcome<(Vec<usize>, Vec<usize>)> {
    let (name, prefix) = place(left)?;
    let Some(entries) = arrays.get(name) else {
        if family.variables.iter().any(|variable| split_name(variable).0 == name) {
            return Err(Problem::new(format!("`{name}` is a variable, not a parameter")));
        }
        let problem = Problem::new(format!("there is no parameter `{name}`"));
        let known = family.parameters.iter().map(|parameter| split_name(parameter).0);
        return Err(if arrays.is_empty() {
            problem.help("the file has no parameters")
        } else {
            problem.suggest(name, known)
        });
    };
    let chosen: Vec<_> = entries.iter().filter(|(_, indices)| indices.starts_with(&prefix)).collect();
    let (Some((_, first)), Some((_, last))) = (chosen.first(), chosen.last()) else {
        let [first, last] = [0, entries.len() - 1].map(|entry| &family.parameters[entries[entry].0]);
        return Err(Problem::new(if first == name {
            format!("`{name}` is not an array")
        } else {
            format!("the index is out of range: `{name}` runs from `{first}` to `{last}`")
        }));
    };
    let lengths =
        first.iter().zip(last).skip(prefix.len()).map(|(low, high)| high.abs_diff(*low) as usize + 1);
    let mut shape: Vec<usize> = lengths.collect();
    if shape.iter().product::<usize>() != chosen.len() {
        shape = vec![chosen.len()];
    }
    Ok((chosen.iter().map(|(position, _)| *position).collect(), shape))
}
