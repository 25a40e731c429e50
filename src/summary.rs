//! What can be said of a family without solving it: sizes, degrees and warnings.

use serde::Serialize;

use crate::codegen::Program;
use crate::error::{Error, Result};
use crate::family::polynomial::ExpansionError;
use crate::family::sparse::total_degree;
use crate::family::{Expr, Family};
use crate::words::first_few;

/// A check must be quick, and the degrees as written serve where this is not enough.
const EXPANSION_BUDGET: u64 = 300_000;

#[derive(Serialize)]
pub(crate) struct Summary<'a> {
    pub variables: &'a [String],
    pub parameters: &'a [String],
    /// The variables of the polynomial system.
    pub unknowns: usize,
    pub equations: usize,
    pub degrees: Vec<u64>,
    /// If not, they are the degrees as written, which cancellation may lower.
    pub degrees_are_exact: bool,
    pub linear_in_parameters: bool,
    pub rational: bool,
    pub overdetermined: bool,
    pub operations: usize,
    pub nonzero: usize,
    pub symmetries: usize,
    pub count: Option<usize>,
    pub has_seed: bool,
    pub has_target: bool,
    pub requirements: usize,
    pub outputs: &'a [String],
    /// What was done to the model, in sentences.
    pub rewritten_by: &'a [String],
    pub warnings: Vec<String>,
}

impl<'a> Summary<'a> {
    /// Sizes and degrees are those of the polynomial system.
    pub fn of(model: &'a Family) -> Result<Self> {
        let family = model.polynomial();
        let Family { graph, variables, equations, .. } = family;
        let supports = match family.supports(EXPANSION_BUDGET) {
            Err(ExpansionError::DivisionByZero) => return Err(Error::division_by_zero()),
            supports => supports.ok(),
        };
        let degrees: Vec<u64> = match &supports {
            Some(supports) => supports.iter().map(total_degree).collect(),
            None => graph.degrees_in_variables(equations).iter().map(|degree| degree.numerator).collect(),
        };
        let is_zero =
            |row: usize| supports.as_ref().map_or(equations[row] == Expr::ZERO, |all| all[row].is_empty());
        let zero: Vec<bool> = (0..equations.len()).map(is_zero).collect();
        let denominators = graph.degrees_in_variables(&graph.denominators(equations));
        Ok(Self {
            variables: &model.variables,
            parameters: &model.parameters,
            unknowns: variables.len(),
            rewritten_by: &family.rewritten_by,
            outputs: model.outputs(),
            requirements: model.query.requirements.len(),
            equations: equations.len(),
            degrees_are_exact: supports.is_some(),
            linear_in_parameters: family.is_linear_in_parameters(),
            rational: denominators.iter().any(|degree| !degree.is_constant()),
            overdetermined: equations.len() > variables.len(),
            operations: Program::new(graph, variables.len(), equations).operation_count(),
            nonzero: family.nonzero.len(),
            symmetries: model.symmetries.len(),
            count: model.count,
            has_seed: family.seed.is_some(),
            has_target: matches!(model.target_values(), Ok(Some(_))),
            warnings: warnings(model, &degrees, &zero),
            degrees,
        })
    }
}

/// `zero` says which equations hold identically.
fn warnings(family: &Family, degrees: &[u64], zero: &[bool]) -> Vec<String> {
    let Family { variables, equations, .. } = family.polynomial();
    let used = family.parameters_in(&[&family.equations[..], &family.query.roots()].concat());
    let unused = family.parameters.iter().zip(used).filter(|(_, is_used)| !is_used);
    let rows = |holds: &dyn Fn(usize) -> bool| -> Vec<String> {
        (0..equations.len()).filter(|&row| holds(row)).map(|row| (row + 1).to_string()).collect()
    };
    let lists = [
        ("parameters in no equation", unused.map(|(name, _)| name.clone()).collect()),
        ("equations that always hold", rows(&|row| zero[row])),
        ("equations that no value of the variables satisfies", rows(&|row| degrees[row] == 0 && !zero[row])),
    ];
    let mut warnings = family.warnings.clone();
    for (subject, items) in lists.into_iter().filter(|(_, items)| !items.is_empty()) {
        warnings.push(format!("{subject}: {}", first_few(items.into_iter())));
    }
    if zero.iter().filter(|&&is_zero| !is_zero).count() < variables.len() {
        warnings.push("there are fewer equations than variables, so no solution is isolated".into());
    }
    warnings.extend(family.target_values().err().map(|error| error.to_string()));
    warnings
}
