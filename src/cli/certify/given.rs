//! Points that come from a file and not from a solve: a list of solutions, or a certificate.

use std::path::Path;

use anyhow::{Context as _, Result, bail, ensure};
use num_complex::Complex64;
use serde::Deserialize;

use crate::certify::{Points, center_of, certify_exact, check_exact};
use crate::cli::input::{MOST_LIST_BYTES, name, read_text};
use crate::number::Constant;
use crate::parser::{ListedPoints, read_solutions};
use crate::solver::prove::ProvedList;
use crate::solver::run::context::Context;
use crate::{Family, Method};

pub(super) fn prove(
    family: &mut Family,
    path: &Path,
    method: Method,
    context: &Context<'_>,
) -> Result<ProvedList> {
    let (text, cannot_use) = (read_text(path, MOST_LIST_BYTES)?, || format!("cannot use {}", name(path)));
    let ListedPoints { points, written } = read_solutions(&name(path), &text, family)?;
    let notices = take_parameters(family, &text).with_context(cannot_use)?;
    let values = match family.target_values()? {
        Some(values) => values,
        None if family.parameters.is_empty() => Vec::new(),
        None => bail!("{} has no parameter values: give them by `target` or --at", name(path)),
    };
    let centers = Vec::from_iter(written.iter().map(|point| Some(center_of(point.as_ref()?.iter()))));
    let certificate = certify_exact(
        family,
        &values,
        Points { points: &points, centers: &centers },
        &context.options.proving(method),
        &context.deadline,
    )?;
    Ok(ProvedList::of_certificate(family, certificate, notices, context)?)
}

pub(super) fn check(family: &Family, path: &Path, context: &Context<'_>) -> Result<ProvedList> {
    let text = read_text(path, MOST_LIST_BYTES)?;
    let certificate = check_exact(family, &text, &family.target, &context.deadline)
        .with_context(|| format!("cannot use {}", name(path)))?;
    Ok(ProvedList::of_certificate(family, certificate, Vec::new(), context)?)
}

/// Fills the gaps in the target from the `parameter_values` of our own JSON, and says so.
fn take_parameters(family: &mut Family, text: &str) -> Result<Vec<String>> {
    #[derive(Deserialize)]
    struct List {
        parameters: Option<Vec<String>>,
        /// A part that is too large for a double is null.
        parameter_values: Option<Vec<[Option<f64>; 2]>>,
    }
    if !text.trim_start().starts_with('{') {
        return Ok(Vec::new());
    }
    let list: List = serde_json::from_str(text)?;
    let Some(values) = list.parameter_values.filter(|values| !values.is_empty()) else {
        return Ok(Vec::new());
    };
    let part = |part: Option<f64>| part.unwrap_or(f64::INFINITY);
    let values = Vec::from_iter(values.into_iter().map(|[re, im]| Complex64::new(part(re), part(im))));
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
        *given = given.take().or_else(|| Constant::from_complex(value));
    }
    Ok(notices)
}
