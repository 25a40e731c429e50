//! All that a sweep's outputs take from one point.

use std::collections::BTreeSet;
use std::io::{self, Write};

use num_complex::Complex64;
use serde::{Deserialize, Serialize};

use crate::cli::plot::{Sketch, SweepPlot};
use crate::cli::report::{csv, json, summary::detail};
use crate::number::Constant;
use crate::{Family, Solutions, Status};

#[derive(Serialize, Deserialize)]
pub(super) struct Row {
    /// The line of JSON, or the rows of CSV.
    pub text: String,
    pub solutions: u64,
    /// Why the list is incomplete, if it is.
    pub flag: Option<String>,
    /// Those that CSV has no room for.
    pub notices: Vec<String>,
    pub sketch: Option<Sketch>,
}

impl Row {
    /// `swept` holds the parameters that get columns, for CSV.
    pub fn new(
        point: u64,
        result: &Solutions,
        family: &Family,
        swept: Option<&BTreeSet<usize>>,
        plot: Option<&SweepPlot>,
    ) -> io::Result<Self> {
        let (mut text, completeness) = (Vec::new(), &result.completeness);
        match swept {
            Some(swept) => write_rows(&mut text, point, result, swept, family)?,
            None => write_line(&mut text, point, result, family)?,
        }
        Ok(Self {
            text: String::from_utf8(text).map_err(io::Error::other)?,
            solutions: result.solutions.len() as u64,
            flag: (completeness.status == Status::Incomplete).then(|| detail(completeness)),
            notices: swept.map_or_else(Vec::new, |_| result.notices.clone()),
            sketch: plot.map(|plot| plot.sketch(result)),
        })
    }
}

#[derive(Serialize)]
struct Line<'a> {
    format: u32,
    point: u64,
    parameter_values: &'a [Complex64],
    solutions: json::SolutionsView<'a>,
    unlisted: usize,
    rounded: bool,
    positive_dimensional: bool,
    completeness: json::CompletenessView<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    near_residual: Option<f64>,
    notices: &'a [String],
}

fn write_line(out: &mut Vec<u8>, point: u64, result: &Solutions, family: &Family) -> io::Result<()> {
    let line = Line {
        format: json::FORMAT,
        point,
        parameter_values: &result.parameter_values,
        solutions: json::SolutionsView::new(family, &result.solutions),
        unlisted: result.unlisted,
        rounded: result.rounded,
        positive_dimensional: result.positive_dimensional,
        completeness: json::CompletenessView::new(&result.completeness),
        near_residual: result.near_residual,
        notices: &result.notices,
    };
    serde_json::to_writer(&mut *out, &line)?;
    out.write_all(b"\n")
}

/// A point with no solution still has a row, which shows its status.
fn write_rows(
    out: &mut Vec<u8>,
    point: u64,
    result: &Solutions,
    swept: &BTreeSet<usize>,
    family: &Family,
) -> io::Result<()> {
    let mut prefix = format!("{point},").into_bytes();
    for &j in swept {
        match result.exact_parameters.get(j).and_then(Constant::beyond_doubles) {
            Some([re, im]) => prefix.extend(format!("{re},{im},").bytes()),
            None => csv::write_complex(&mut prefix, &result.parameter_values[j..=j])?,
        }
    }
    prefix.extend(result.completeness.status.as_str().bytes());
    if result.solutions.is_empty() {
        out.extend(&prefix);
        out.extend(csv::solution_columns(family).map(|_| b',').chain([b'\n']));
    }
    for solution in &result.solutions {
        out.extend(prefix.iter().chain(b","));
        csv::write_solution(out, solution, family)?;
        out.push(b'\n');
    }
    Ok(())
}
