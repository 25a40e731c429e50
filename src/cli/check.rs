//! `fam check`.

use anyhow::{Result, bail};
use serde::Serialize;

use super::exit::Exit;
use super::input::{InputArgs, MemberArgs, sparse_family};
use super::report::json;
use super::report::plain::PlainArgs;
use crate::Family;
use crate::codegen::Program;
use crate::family::Expr;
use crate::family::polynomial::ExpansionError;
use crate::family::sparse::total_degree;
use crate::words::{counted, first_few};

/// A check must be quick, and the degrees as written serve where this is not enough.
const EXPANSION_BUDGET: u64 = 300_000;

const EXAMPLES: &str = "\
Examples:
  fam check family.fam
  fam check cyclic.fam -D n=9 --json";

/// Read a file without solving it: sizes, degrees and warnings
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    member: MemberArgs,
    #[command(flatten)]
    report: PlainArgs,
}

#[derive(Serialize)]
struct Facts<'a> {
    format: u32,
    variables: &'a [String],
    parameters: &'a [String],
    equations: usize,
    degrees: Vec<u64>,
    /// If not, they are the degrees as written, which cancellation may lower.
    degrees_are_exact: bool,
    linear_in_parameters: bool,
    rational: bool,
    overdetermined: bool,
    operations: usize,
    nonzero: usize,
    symmetries: usize,
    count: Option<usize>,
    has_seed: bool,
    has_target: bool,
    warnings: Vec<String>,
}

pub(super) fn run(args: &Args) -> Result<Exit> {
    let destination = args.report.destination(&[&args.input.file])?;
    let mut family = args.member.aimed(args.input.parse()?)?;
    if args.member.generic {
        family = Family { warnings: family.warnings.clone(), ..sparse_family(&family)? };
    }
    let facts = Facts::of(&family)?;
    args.report.write(&destination, &facts, || facts.text(args.input.quiet))?;
    Ok(Exit::Done)
}

impl<'a> Facts<'a> {
    fn of(family: &'a Family) -> Result<Self> {
        let Family { graph, variables, parameters, equations, .. } = family;
        let supports = match family.supports(EXPANSION_BUDGET) {
            Err(ExpansionError::DivisionByZero) => bail!("an equation divides by zero"),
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
            format: json::FORMAT,
            variables,
            parameters,
            equations: equations.len(),
            degrees_are_exact: supports.is_some(),
            linear_in_parameters: family.is_linear_in_parameters(),
            rational: denominators.iter().any(|degree| !degree.is_constant()),
            overdetermined: equations.len() > variables.len(),
            operations: Program::new(graph, variables.len(), equations).operation_count(),
            nonzero: family.nonzero.len(),
            symmetries: family.symmetries.len(),
            count: family.count,
            has_seed: family.seed.is_some(),
            has_target: matches!(family.target_values(), Ok(Some(_))),
            warnings: warnings(family, &degrees, &zero),
            degrees,
        })
    }

    fn text(&self, is_quiet: bool) -> String {
        let names = |names: &[String]| match names.len() {
            0 => "none".to_owned(),
            count => format!("{count}: {}", first_few(names.iter().cloned())),
        };
        let yes = |holds: bool| if holds { "yes" } else { "no" }.to_owned();
        let shape = match self.equations.cmp(&self.variables.len()) {
            std::cmp::Ordering::Less => "underdetermined",
            std::cmp::Ordering::Equal => "square",
            std::cmp::Ordering::Greater => "overdetermined",
        };
        let runs: Vec<String> =
            (self.degrees.chunk_by(|a, b| a == b))
                .map(|run| {
                    if run.len() > 1 {
                        format!("{} ({} times)", run[0], run.len())
                    } else {
                        run[0].to_string()
                    }
                })
                .collect();
        let statements = [
            self.has_seed.then(|| "a seed".to_owned()),
            self.has_target.then(|| "a target".to_owned()),
            self.count.map(|count| format!("count {count}")),
            (self.nonzero > 0).then(|| counted(self.nonzero, "nonzero condition")),
            (self.symmetries > 0).then(|| counted(self.symmetries, "symmetry generator")),
        ];
        let statements: Vec<String> = statements.into_iter().flatten().collect();
        let bound = if self.degrees_are_exact { "" } else { "at most " };
        let rows = [
            ("Variables", Some(names(self.variables))),
            ("Parameters", Some(names(self.parameters))),
            ("Equations", Some(format!("{}, {shape}", self.equations))),
            ("Degrees", Some(format!("{bound}{}", first_few(runs.into_iter())))),
            (
                "Linear in the parameters",
                (!self.parameters.is_empty()).then(|| yes(self.linear_in_parameters)),
            ),
            ("Divides by variables", Some(yes(self.rational))),
            ("Complex operations", Some(self.operations.to_string())),
            ("Also given", (!statements.is_empty()).then(|| statements.join(", "))),
        ];
        let rows = rows.into_iter().filter_map(|(name, value)| Some(format!("{name:24}  {}\n", value?)));
        let warnings = self.warnings.iter().filter(|_| !is_quiet);
        rows.chain(warnings.map(|warning| format!("warning: {warning}\n"))).collect()
    }
}

/// `zero` says which equations hold identically.
fn warnings(family: &Family, degrees: &[u64], zero: &[bool]) -> Vec<String> {
    let Family { variables, parameters, equations, .. } = family;
    let unused = parameters.iter().zip(family.parameters_in(equations)).filter(|(_, is_used)| !is_used);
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
    if family.has_rounded_constants {
        warnings.push(
            "values of pi, sqrt, exp, sin or cos are rounded, and proofs are about the rounded ones".into(),
        );
    }
    warnings.extend(family.target_values().err().map(|error| error.to_string()));
    warnings
}
