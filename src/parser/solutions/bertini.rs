//! Bertini's lists: the number of points, then a line for each coordinate, in the order of the variables.

use std::ops::Range;

use super::{Coordinate, ListedSolution, Points, complex, lines};
use crate::draft::problem::{Outcome, Problem, Span};
use crate::error::Result;
use crate::number::Constant;
use crate::parser::parse_constant;
use crate::parser::source::Source;
use crate::words::counted;

/// A list may have one more coordinate before each of the `affine_groups`, by which that group is divided.
pub(super) fn read(text: &str, dimension: usize, affine_groups: &[Range<usize>]) -> Outcome<Points> {
    let homogenized =
        || read_plain(text, dimension + affine_groups.len()).ok().filter(|_| !affine_groups.is_empty());
    read_plain(text, dimension).or_else(|problem| {
        Ok(homogenized()
            .ok_or(problem)?
            .into_iter()
            .filter_map(|point| divided(point, affine_groups))
            .collect())
    })
}

/// `None` for a point at infinity.
fn divided(mut point: Vec<Coordinate>, affine_groups: &[Range<usize>]) -> Option<Vec<Coordinate>> {
    for group in affine_groups {
        let factor = point.remove(group.start).exact()?.recip()?;
        for coordinate in &mut point[group.clone()] {
            let nearest =
                Some((&coordinate.exact()? * &factor).to_complex()).filter(|value| value.is_finite())?;
            *coordinate = Coordinate { nearest, long: None };
        }
    }
    Some(point)
}

/// The lines without their comments and semicolons.
fn entries(text: &str) -> impl Iterator<Item = (&str, Span)> {
    let lines = lines(text).map(|(line, span)| {
        (line.split('%').next().unwrap_or_default().trim_end().trim_end_matches(';'), span)
    });
    lines.filter(|(line, _)| !line.is_empty())
}

/// The file `final_parameters`: the number of parameters, and then the real and imaginary part of each. They are read exactly.
pub(crate) fn read_final_parameters(name: &str, text: &str, count: usize) -> Result<Vec<Constant>> {
    let mut lines = entries(text);
    let (first, header) = lines.next().unwrap_or_default();
    let value =
        |(line, span): (&str, Span)| match Vec::from_iter(line.split_whitespace().map(parse_constant))[..] {
            [Ok(ref re), Ok(ref im)] => Ok(re + &(im * &Constant::I)),
            _ => Err(Problem::new("expected two numbers: a real and an imaginary part").at(span)),
        };
    let values = lines.map(value).collect::<Outcome<Vec<_>>>().and_then(|values| {
        let message = format!(
            "expected the number {count}, and then a line for each of the family's {}",
            counted(count, "parameter")
        );
        if first.trim().parse() == Ok(count) && values.len() == count {
            Ok(values)
        } else {
            Err(Problem::new(message).at(header))
        }
    });
    values.map_err(|problem| Source { name, text }.error(problem))
}

fn read_plain(text: &str, dimension: usize) -> Outcome<Points> {
    let mut lines = entries(text);
    let (first, header) = lines.next().unwrap_or_default();
    let count: usize = first.trim_end().parse().map_err(|_| {
        Problem::new("this is no list of solutions")
            .at(header)
            .help("expected the JSON of a solve, or a list of PHCpack's or Bertini's")
    })?;
    let mut coordinates = Vec::new();
    for (line, span) in lines {
        // In raw_solutions, the number of its path comes before each point.
        let is_path_number = line.parse::<i64>().is_ok() && coordinates.len().is_multiple_of(dimension);
        if !is_path_number {
            coordinates.push(complex(line).map_err(|problem| problem.at(span))?);
        }
    }
    if count.checked_mul(dimension) != Some(coordinates.len()) {
        let (promised, each) = (counted(count, "solution"), counted(dimension, "variable"));
        let found = counted(coordinates.len(), "coordinate");
        return Err(
            Problem::new(format!("the list promises {promised} in {each}, but has {found}")).at(header)
        );
    }
    Ok(coordinates.chunks(dimension.max(1)).map(<[_]>::to_vec).collect())
}

pub(crate) fn write(solutions: &[ListedSolution<'_>]) -> String {
    let mut text = format!("{}\n", solutions.len());
    for solution in solutions {
        text.push('\n');
        for coordinate in solution.coordinate_texts() {
            text.extend([coordinate.to_lowercase().trim_start(), "\n"]);
        }
    }
    text
}
