//! Lists of solutions: our JSON, PHCpack's and Bertini's, told apart by content.

mod bertini;
mod phcpack;

use std::borrow::Cow;
use std::ops::Range;

use num_complex::Complex64;
use rustc_hash::FxHashMap;
use serde::Deserialize;

use super::syntax::{colour_codes, is_blank};
use super::write::Names;
use super::{Format, parse_constant};
use crate::draft::problem::{Outcome, Problem, Span, abridged};
use crate::error::Result;
use crate::family::Family;
use crate::number::Constant;
use crate::parser::source::Source;
use crate::words::counted;
pub(crate) use bertini::{read_final_parameters, write as write_bertini_list};
pub(crate) use phcpack::write as write_phcpack_list;

type Points = Vec<Vec<Coordinate>>;

/// Doubles read back from this many significant digits, so a number with more is meant to be more exact.
const DIGITS_OF_A_DOUBLE: usize = 17;

#[derive(Clone)]
struct Coordinate {
    nearest: Complex64,
    /// As it is written, if that is with more digits than doubles have.
    long: Option<Box<Constant>>,
}

pub(crate) struct ListedPoints {
    pub points: Vec<Vec<Complex64>>,
    /// For each point that has long coordinates, all of them as they are written.
    pub written: Vec<Option<Vec<Constant>>>,
}

/// What the other tools' lists say about one solution.
pub(crate) struct ListedSolution<'a> {
    pub x: &'a [Complex64],
    /// The same in decimal, where more digits are known.
    pub digits: Option<&'a [[String; 2]]>,
    pub multiplicity: usize,
    pub residual: f64,
    pub condition: f64,
}

impl Coordinate {
    fn exact(&self) -> Option<Constant> {
        self.long.as_deref().cloned().or_else(|| Constant::from_complex(self.nearest))
    }
}

/// The variables of each group that Bertini gives a homogenising coordinate.
fn affine_groups(Family { variables, variable_groups, charts, .. }: &Family) -> Vec<Range<usize>> {
    let groups = variable_groups.chunk_by(|a, b| a == b).map(|group| group[0]..group[0] + group.len());
    let groups = groups.chain(variable_groups.is_empty().then_some(0..variables.len()));
    groups.filter(|group| charts.iter().all(|chart| chart[0].0 != group.start)).collect()
}

/// The points of a list, with their coordinates in the order of the family's variables.
pub(crate) fn read_solutions(name: &str, text: &str, family: &Family) -> Result<ListedPoints> {
    let variables = &family.variables[..];
    let is_foreign_blank = |character: char| !character.is_ascii() && is_blank(character);
    let text = &if text.is_ascii() { Cow::from(text) } else { text.replace(is_foreign_blank, " ").into() };
    let source = Source { name, text };
    let points = if text.trim().is_empty() {
        Err(Problem::new("the file is empty, and holds no list of solutions"))
    } else if let Some(offset) = text.find('\u{1B}') {
        Err(colour_codes(offset))
    } else if text.trim_start().starts_with('{') {
        json(text, variables)
    } else if text.contains("the solution for t") || text.contains("THE SOLUTIONS") || text.contains("=====")
    {
        phcpack::read(text, variables)
    } else {
        bertini::read(text, variables.len(), &affine_groups(family))
    };
    let mut points = points.map_err(|problem| source.error(problem))?;
    for point in &mut points {
        for chart in &family.charts {
            let form: Complex64 =
                chart.iter().map(|&(variable, weight)| weight * point[variable].nearest).sum();
            for &(variable, _) in chart.iter().filter(|_| form.norm().is_normal()) {
                point[variable] = Coordinate { nearest: point[variable].nearest / form, long: None };
            }
        }
    }
    let written = |point: &Vec<Coordinate>| {
        point
            .iter()
            .any(|coordinate| coordinate.long.is_some())
            .then(|| point.iter().map(Coordinate::exact).collect())?
    };
    let nearest = |point: &Vec<Coordinate>| point.iter().map(|coordinate| coordinate.nearest).collect();
    Ok(ListedPoints {
        points: points.iter().map(nearest).collect(),
        written: points.iter().map(written).collect(),
    })
}

fn json(text: &str, variables: &[String]) -> Outcome<Points> {
    #[derive(Deserialize)]
    struct List {
        format: Option<f64>,
        variables: Option<Vec<String>>,
        solutions: Vec<Solution>,
    }
    #[derive(Deserialize)]
    struct Solution {
        x: Vec<Complex64>,
        #[serde(default)]
        x_digits: Vec<[String; 2]>,
    }
    let list: List = serde_json::from_str(text).map_err(|error| {
        Problem::new(format!("this JSON is no list of solutions: {}", abridged_error(&error)))
    })?;
    if let Some(format) = list.format.filter(|&format| format != 1.0) {
        return Err(Problem::new(format!("this list has format {format}, and only format 1 is known")));
    }
    let names = list.variables.as_deref().unwrap_or(variables);
    let order = order(&names.iter().map(String::as_str).collect::<Vec<_>>(), variables)?;
    let point = |(number, solution): (usize, &Solution)| {
        if solution.x.len() != order.len() {
            let (found, wanted) = (counted(solution.x.len(), "coordinate"), counted(order.len(), "variable"));
            return Err(Problem::new(format!("solution {} has {found}, for {wanted}", number + 1)));
        }
        let coordinate = |&position: &usize| {
            let nearest = solution.x[position];
            let written = solution.x_digits.get(position).and_then(|parts| complex(&parts.join(" ")).ok());
            // The doubles are what is proved, so digits that disagree with them are of no use.
            let agrees = |written: &Coordinate| {
                (written.nearest - nearest).norm() <= 4.0 * f64::EPSILON * nearest.norm()
            };
            Coordinate { nearest, long: written.filter(agrees).and_then(|written| written.long) }
        };
        Ok(order.iter().map(coordinate).collect())
    };
    list.solutions.iter().enumerate().map(point).collect()
}

fn abridged_error(error: &serde_json::Error) -> String {
    let message = error.to_string();
    if message.len() < 200 { message } else { format!("{} at line {}", abridged(&message), error.line()) }
}

/// The position in `listed` of each variable, under its own name or the one that a writer gave it.
fn order(listed: &[&str], variables: &[String]) -> Outcome<Vec<usize>> {
    if listed.len() != variables.len() {
        let (found, wanted) = (counted(listed.len(), "coordinate"), counted(variables.len(), "variable"));
        return Err(Problem::new(format!(
            "the list has {found} for each solution, but the family has {wanted}"
        )));
    }
    let positions: FxHashMap<&str, usize> = listed.iter().copied().zip(0..).collect();
    let find = |names: &[String]| names.iter().map(|name| positions.get(name.as_str()).copied()).collect();
    let renamed = |format| find(&Names::new(format).fresh_list(variables));
    let order: Option<Vec<usize>> = find(variables);
    order
        .or_else(|| [Format::Phcpack, Format::Bertini, Format::Fam].into_iter().find_map(renamed))
        .ok_or_else(|| {
            let missing = variables.iter().find(|name| !positions.contains_key(name.as_str()));
            Problem::new(format!(
                "the list has no coordinate for the variable `{}`",
                missing.map_or("", String::as_str)
            ))
            .help(format!("it has {}", abridged(&listed.join(", "))))
        })
}

/// The lines that are not blank, trimmed, each with its place.
fn lines(text: &str) -> impl Iterator<Item = (&str, Span)> {
    let mut offset = 0;
    text.split_inclusive(['\n', '\r']).filter_map(move |whole| {
        offset += whole.len();
        let rest = whole.trim_start();
        let line = rest.trim_end();
        (!line.is_empty()).then(|| (line, Span::new(offset - rest.len(), line.len())))
    })
}

/// Reads a real and an imaginary part, each a decimal or a fraction.
fn complex(text: &str) -> Outcome<Coordinate> {
    let decimal = |word: &str| word.parse().or_else(|_| word.replace(['−', '–'], "-").parse::<f64>()).ok();
    let real = |word: &str| match word.split_once('/') {
        Some((top, bottom)) => Some(decimal(top)? / decimal(bottom)?),
        None => decimal(word),
    };
    let mut parts = text.split_whitespace().map(real);
    match (parts.next(), parts.next(), parts.next()) {
        (Some(Some(re)), Some(Some(im)), None) if re.is_finite() && im.is_finite() => {
            Ok(Coordinate { nearest: Complex64::new(re, im), long: long_complex(text).map(Box::new) })
        }
        _ => Err(Problem::new("expected two finite numbers: a real and an imaginary part")),
    }
}

fn long_complex(text: &str) -> Option<Constant> {
    let digits = |word: &str| {
        word.split(['e', 'E']).next().unwrap_or_default().bytes().filter(u8::is_ascii_digit).count()
    };
    text.split_whitespace().any(|word| digits(word) > DIGITS_OF_A_DOUBLE).then_some(())?;
    let mut parts = text.split_whitespace().map(|word| parse_constant(word).ok());
    Some(&parts.next()?? + &(&parts.next()?? * &Constant::I))
}

impl ListedSolution<'_> {
    fn coordinate_texts(&self) -> Vec<String> {
        match self.digits {
            Some(digits) => digits.iter().map(|[re, im]| format!(" {re} {im}").to_uppercase()).collect(),
            None => self.x.iter().copied().map(complex_text).collect(),
        }
    }
}

/// Like C's `%.*E`, with a blank in place of a plus sign.
fn exponential(value: f64, decimals: usize) -> String {
    let text = format!("{:.decimals$E}", value.abs().min(f64::MAX));
    let (digits, exponent) = text.split_once('E').expect("a finite number has an exponent");
    let exponent: i32 = exponent.parse().expect("an exponent is an integer");
    format!("{}{digits}E{exponent:+03}", if value < 0.0 { '-' } else { ' ' })
}

/// With digits enough to read back the same doubles.
fn complex_text(value: Complex64) -> String {
    format!("{}  {}", exponential(value.re, 16), exponential(value.im, 16))
}
