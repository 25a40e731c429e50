//! Declares variables, parameters and symbols: scalars, and full, ragged and symmetric arrays.

use rustc_hash::FxHashMap;

use super::Unroller;
use super::scope::Meaning;
use super::value::{Array, Value};
use crate::draft::limits::{DIMENSIONS, PARAMETERS, VARIABLES};
use crate::draft::problem::{Outcome, Problem};
use crate::family::{Expr, Function};
use crate::parser::tree::{Declaration, Loops, Name};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Variable,
    Parameter,
    Symbol,
}

impl<'a> Unroller<'a> {
    pub(super) fn unknowns(&mut self, declaration: &'a Declaration<'a>, role: Role) -> Outcome<()> {
        let Declaration { name, dimensions, is_symmetric } = declaration;
        let mut array = self.frame(dimensions, role).map_err(|problem| problem.at(name.span))?;
        let is_cube = array.shape.len() > 1
            && array.shape.iter().zip(&array.starts).all(|side| side == (&array.shape[0], &array.starts[0]));
        if *is_symmetric && !is_cube {
            return Err(Problem::new("a symmetric array has two or more equal ranges")
                .at(name.span)
                .help("write `symmetric S[1..n, 1..n]`"));
        }
        let mut by_sorted_key = FxHashMap::default();
        for position in 0..array.shape.iter().product() {
            let mut key = if *is_symmetric { array.key(position) } else { Vec::new() };
            key.sort_unstable();
            let entry = match by_sorted_key.get(&key) {
                Some(&mirrored) => mirrored,
                None => self.leaf(*name, array.entry_name(name.text, position), role)?,
            };
            by_sorted_key.extend(is_symmetric.then_some((key, entry)));
            array.entries.push(entry);
        }
        self.family
            .symmetric_arrays
            .extend((*is_symmetric && role == Role::Parameter).then(|| name.text.to_owned()));
        self.declare(*name, Meaning::Value(array.into()))
    }

    fn leaf(&mut self, declared: Name<'a>, name: String, role: Role) -> Outcome<Expr> {
        let family = &mut self.family;
        match role {
            Role::Variable => {
                family.variables.push(name);
                self.spans.variables.push(declared.span);
                Ok(self.math.graph.variable(family.variables.len() - 1))
            }
            Role::Parameter => {
                family.parameters.push(name);
                Ok(self.math.graph.parameter(family.parameters.len() - 1))
            }
            Role::Symbol => {
                self.symbol_count += 1;
                self.math.call(Function::Symbol(self.symbol_count), Expr::ZERO, Some(declared.span))
            }
        }
    }

    /// The array with no entries yet.
    fn frame(&mut self, dimensions: &'a Loops<'a>, role: Role) -> Outcome<Array> {
        let count = dimensions.bindings.len();
        DIMENSIONS.check(count)?;
        let (known, limit) = match role {
            Role::Variable => (self.family.variables.len(), VARIABLES),
            Role::Parameter => (self.family.parameters.len(), PARAMETERS),
            Role::Symbol => (self.symbol_count as usize, VARIABLES),
        };
        if dimensions.condition.is_none() && dimensions.bindings.iter().all(|(name, _)| name.text.is_empty())
        {
            let (starts, shape): (Vec<_>, Vec<_>) =
                dimensions.bindings.iter().map(|(_, range)| self.range(range)).collect::<Outcome<_>>()?;
            // The other ranges of an empty array are bounded too, so that no product of lengths overflows.
            let bound = shape.iter().fold(1usize, |size, &length| size.saturating_mul(length.max(1)));
            limit.check(bound.saturating_add(known))?;
            return Ok(Array { starts, ..Array::new(shape, Vec::new()) });
        }
        let mut keys = Vec::new();
        self.repeat(dimensions, 0, &mut |this| {
            let bound = &this.scope.entries[this.scope.entries.len() - count..];
            let index = |meaning: &Meaning<'_>| {
                if let Meaning::Value(Value::Integer(index)) = *meaning { Some(index) } else { None }
            };
            keys.push(bound.iter().filter_map(|entry| index(&entry.meaning)).collect());
            limit.check(keys.len() + known)
        })?;
        let entries = vec![Expr::ZERO; keys.len()];
        Ok(Array { entries: Vec::new(), ..Array::with_keys(keys, entries) })
    }
}
