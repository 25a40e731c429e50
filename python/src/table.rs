//! Lists of solutions, packed into a few buffers for NumPy. One table holds all the points of a sweep.

use std::collections::HashMap;

use monodromy::{Completeness, Complex64, CriticalKind, Doubt, Solution, Solutions, Stability};
use pyo3::prelude::*;

/// All that is said of one list but its solutions. Most points of a sweep share theirs.
#[derive(Clone, PartialEq, Eq, Hash, IntoPyObject)]
struct Summary {
    completeness: Evidence,
    notices: Vec<String>,
    rounded: bool,
    positive_dimensional: bool,
    unlisted: usize,
}

#[derive(Clone, PartialEq, Eq, Hash, IntoPyObject)]
pub struct Evidence {
    status: &'static str,
    detail: String,
    scope: &'static str,
    expected: Option<usize>,
    doubts: Vec<(&'static str, String)>,
}

/// What only some solutions have.
#[derive(IntoPyObject)]
struct Extra {
    digits: Option<Vec<[String; 2]>>,
    stability: Option<&'static str>,
    eigenvalues: Vec<Complex64>,
    value: Option<Complex64>,
    kind: Option<&'static str>,
}

/// Buffers of bytes hold doubles, in this machine's order.
#[derive(Default, IntoPyObject)]
pub struct Table {
    x: Vec<u8>,
    outputs: Vec<u8>,
    /// For each solution: residual, condition, real, singular, multiplicity, component and orbit.
    facts: Vec<u8>,
    extras: HashMap<usize, Extra>,
    parameter_values: Vec<u8>,
    /// For each list: where its solutions end, its summary's place, its near residual and its paths.
    lists: Vec<(usize, usize, Option<f64>, u64)>,
    summaries: Vec<Summary>,
    /// For a single list, each path's fate, solution and witness. The last is a place in `witnesses`.
    path_ends: Vec<(&'static str, Option<usize>, usize)>,
    witnesses: Vec<String>,
}

#[derive(Default)]
pub struct Packer {
    pub table: Table,
    places: HashMap<Summary, usize>,
}

pub fn doubts(doubts: &[Doubt]) -> Vec<(&'static str, String)> {
    doubts.iter().map(|doubt| (doubt.kind.as_str(), doubt.detail.clone())).collect()
}

impl Evidence {
    pub fn of(Completeness { status, detail, scope, expected, doubts: open, .. }: &Completeness) -> Self {
        Self {
            status: status.as_str(),
            detail: detail.clone(),
            scope: scope.as_str(),
            expected: *expected,
            doubts: doubts(open),
        }
    }
}

fn pack(buffer: &mut Vec<u8>, values: &[Complex64]) {
    buffer.extend(values.iter().flat_map(|value| [value.re, value.im]).flat_map(f64::to_ne_bytes));
}

impl Packer {
    pub fn count(&self) -> usize {
        self.table.lists.len()
    }

    pub fn add(&mut self, result: Solutions) {
        let Solutions {
            parameter_values,
            solutions,
            completeness,
            rounded,
            positive_dimensional,
            near_residual,
            notices,
            paths,
            unlisted,
            ..
        } = result;
        let (table, summary) = (
            &mut self.table,
            Summary {
                completeness: Evidence::of(&completeness),
                notices,
                rounded,
                positive_dimensional,
                unlisted,
            },
        );
        let place = *self.places.entry(summary).or_insert_with_key(|summary| {
            table.summaries.push(summary.clone());
            table.summaries.len() - 1
        });
        let first = table.lists.last().map_or(0, |list| list.0);
        table.lists.push((first + solutions.len(), place, near_residual, paths.tracked));
        pack(&mut table.parameter_values, &parameter_values);
        solutions.into_iter().zip(first..).for_each(|(solution, row)| table.add(solution, row));
    }
}

impl Table {
    pub fn of(result: Solutions) -> Self {
        let (mut packer, mut places) = (Packer::default(), HashMap::new());
        let Self { path_ends, witnesses, .. } = &mut packer.table;
        for end in result.path_ends() {
            let place = *places.entry(end.witness).or_insert_with_key(|witness| {
                witnesses.push(witness.clone());
                witnesses.len() - 1
            });
            path_ends.push((end.fate.as_str(), end.solution, place));
        }
        packer.add(result);
        packer.table
    }

    fn add(&mut self, solution: Solution, row: usize) {
        pack(&mut self.x, &solution.x);
        pack(&mut self.outputs, &solution.outputs);
        let Solution { residual, condition, real, singular, multiplicity, component, orbit, .. } = solution;
        let counts = [real.into(), singular.into(), multiplicity, component.unwrap_or(0), orbit.unwrap_or(0)];
        self.facts.extend(
            [residual, condition]
                .into_iter()
                .chain(counts.map(|count| count as f64))
                .flat_map(f64::to_ne_bytes),
        );
        let Solution { x_digits: digits, stability, eigenvalues, value, kind, .. } = solution;
        if digits.is_some() || stability.is_some() || value.is_some() {
            let (stability, kind) = (stability.map(Stability::as_str), kind.map(CriticalKind::as_str));
            self.extras.insert(row, Extra { digits, stability, eigenvalues, value, kind });
        }
    }
}
