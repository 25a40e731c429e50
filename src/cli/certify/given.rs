//! Points that come from a file and not from a solve: a list of solutions, or a certificate.

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use num_complex::Complex64;
use rayon::prelude::*;
use serde::Deserialize;

use super::Certified;
use crate::certify::{certify_exact, check_exact};
use crate::cli::input::{name, read_text};
use crate::cli::solve::Solved;
use crate::codegen::{Interpreter, Program};
use crate::family::Exact;
use crate::parser::read_solutions;
use crate::runtime::{Ball, SquareSystem, widen};
use crate::{Certificate, CertifyOptions, Completeness, Family, PathCounts, Solution, Solutions, Status};

const MOST_LIST_BYTES: usize = 1 << 30;

pub(super) fn prove(mut family: Family, path: &Path, options: &CertifyOptions) -> Result<Certified> {
    let (text, cannot_use) = (read_text(path, MOST_LIST_BYTES)?, || format!("cannot use {}", name(path)));
    let points = read_solutions(&name(path), &text, &family.variables)?;
    let notices = take_parameters(&mut family, &text).with_context(cannot_use)?;
    let values = match family.target_values()? {
        Some(values) => values,
        None if family.parameters.is_empty() => Vec::new(),
        None => bail!("{} has no parameter values: give them by `target` or --at", name(path)),
    };
    let certificate = certify_exact(&family, &values, &points, options)?;
    Ok(described(family, certificate, notices))
}

pub(super) fn check(family: Family, path: &Path) -> Result<Certified> {
    let text = read_text(path, MOST_LIST_BYTES)?;
    let values = family.target_values();
    let certificate = check_exact(&family, &text, values.as_ref().ok().and_then(Option::as_deref))
        .with_context(|| format!("cannot use {}", name(path)))?;
    // With only some values given, the rest are the certificate's own.
    for ((name, given), used) in
        family.parameters.iter().zip(&family.target).zip(certificate.exact_parameters())
    {
        ensure!(
            given.as_ref().is_none_or(|given| given == used),
            "the certificate is for another value of `{name}`"
        );
    }
    Ok(described(family, certificate, Vec::new()))
}

/// Fills the gaps in the target from the `parameter_values` of our own JSON, and says so.
fn take_parameters(family: &mut Family, text: &str) -> Result<Vec<String>> {
    #[derive(Deserialize)]
    struct List {
        parameters: Option<Vec<String>>,
        parameter_values: Option<Vec<Complex64>>,
    }
    if !text.trim_start().starts_with('{') {
        return Ok(Vec::new());
    }
    let list: List = serde_json::from_str(text)?;
    let Some(values) = list.parameter_values.filter(|values| !values.is_empty()) else {
        return Ok(Vec::new());
    };
    let has_gaps = family.target.iter().any(Option::is_none);
    if values.len() != family.parameters.len()
        || list.parameters.is_some_and(|names| names != family.parameters)
    {
        ensure!(!has_gaps, "its parameters are not those of this family");
        return Ok(vec!["the list is for a family with other parameters; does it need --generic?".into()]);
    }
    let mut notices = Vec::new();
    if family
        .target
        .iter()
        .zip(&values)
        .any(|(given, &value)| given.as_ref().is_some_and(|given| given.to_complex() != value))
    {
        notices.push(
            "the list is for other parameter values than those of `target` or --at, which were used".into(),
        );
    }
    if has_gaps {
        notices
            .push("parameter values were taken from the list, as exactly the doubles that it holds".into());
    }
    for (given, value) in family.target.iter_mut().zip(values) {
        *given = given.take().or_else(|| Exact::from_complex(value));
    }
    Ok(notices)
}

/// With a solution for each point, as a solve would describe it. No search stands behind the list,
/// so it counts as incomplete unless the proof says otherwise.
fn described(mut family: Family, certificate: Certificate, notices: Vec<String>) -> Certified {
    let (n, parameter_values) = (family.variables.len(), certificate.parameter_values());
    let program = Program::new(&family.graph, n, &family.equations);
    let square = (family.equations.len() == n)
        .then(|| SquareSystem::new(&mut family.graph, &family.equations, vec![1.0; n]));
    let (balls, precise) = (Ball::around(&parameter_values), widen(&parameter_values));
    let buffers = || (Interpreter::new(&program), square.as_ref().map(SquareSystem::newton));
    let solutions = (certificate.coordinates().par_chunks(n).zip(certificate.verdicts()).with_min_len(32))
        .map_init(buffers, |(interpreter, newton), (x, verdict)| {
            let values = interpreter.evaluate(&Ball::around(x), &balls);
            let residuals = values.iter().map(|value| value.modulus() / value.term_size().max(1.0));
            let newton = newton.as_mut().filter(|_| verdict.is_counted());
            let root = newton.and_then(|newton| newton.regular_root(&widen(x), &precise));
            Solution {
                x: x.to_vec(),
                residual: residuals.fold(0.0, f64::max),
                // What the proof leaves undecided is real to its full precision.
                real: verdict.is_real() != Some(false),
                singular: false,
                multiplicity: 1,
                condition: root.map_or(f64::NAN, |root| root.condition.max(1.0)),
                component: None,
                orbit: None,
            }
        })
        .collect();
    let detail = format!(
        "The points come from a file, and no search was made for more. {}",
        certificate.completeness()
    );
    let result = Solutions {
        parameter_values,
        solutions,
        completeness: Completeness::new(Status::Incomplete, detail),
        positive_dimensional: false,
        notices,
        paths: PathCounts::default(),
        exact_parameters: certificate.exact_parameters().to_vec(),
        unlisted: 0,
    };
    Certified { solved: Solved { family, result, is_random_member: false }, certificate }
}
