//! The table of solutions, for people: few digits, and cut to fit a screen.

use std::io::{self, Write};

use num_complex::Complex64;
use rustc_hash::FxHashSet;

use super::Report;
use crate::words::counted;
use crate::{Family, Solution};

const MOST_ROWS: usize = 20;
const WIDTH_WITHOUT_TERMINAL: usize = 120;
const GAP: usize = 2;
const FEWEST_DIGITS: usize = 6;

fn real_text(value: f64, digits: usize) -> String {
    let scientific = format!("{:.*e}", digits - 1, value + 0.0);
    let Some((mantissa, exponent)) = scientific.split_once('e') else { return scientific };
    let trimmed = |text: &str| {
        if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.') } else { text }.to_owned()
    };
    match exponent.parse::<isize>() {
        Ok(exponent) if (-4..digits as isize).contains(&exponent) => {
            trimmed(&format!("{:.*}", (digits as isize - 1 - exponent) as usize, value + 0.0))
        }
        _ => format!("{}e{exponent}", trimmed(mantissa)),
    }
}

/// Each part has this many significant digits, so a small imaginary part is not lost.
pub(in crate::cli) fn complex_text(Complex64 { re, im }: Complex64, digits: usize) -> String {
    joined(&real_text(re, digits), &real_text(im, digits))
}

pub(super) fn joined(re: &str, im: &str) -> String {
    match (re, im.strip_prefix('-')) {
        _ if im == "0" => re.to_owned(),
        ("0", _) => format!("{im}i"),
        (_, Some(size)) => format!("{re} - {size}i"),
        (_, None) => format!("{re} + {im}i"),
    }
}

/// The coordinates of each solution, with digits enough to tell them apart.
fn coordinates(solutions: &[&Solution]) -> Vec<Vec<String>> {
    let with_digits = |digits| -> Vec<Vec<String>> {
        let row = |solution: &&Solution| match &solution.x_digits {
            Some(digits) => digits.iter().map(|[re, im]| joined(re, im)).collect(),
            None => solution.x.iter().map(|&x| complex_text(x, digits)).collect(),
        };
        solutions.iter().map(row).collect()
    };
    let are_distinct = |rows: &Vec<Vec<String>>| rows.iter().collect::<FxHashSet<_>>().len() == rows.len();
    [FEWEST_DIGITS, 10, 16].into_iter().map(with_digits).find(are_distinct).unwrap_or_else(|| with_digits(17))
}

/// The variables, the outputs and the objective's value.
pub(in crate::cli) fn column_names(family: &Family) -> Vec<String> {
    family
        .variables
        .iter()
        .chain(family.outputs())
        .cloned()
        .chain(family.query.objective.map(|_| "value".into()))
        .collect()
}

fn remarks(report: Report<'_>, position: usize, has_components: bool) -> String {
    let solution = &report.result.solutions[position];
    let remarks = [
        solution.real.then(|| "real".to_owned()),
        solution.singular.then(|| format!("multiplicity {}", solution.multiplicity)),
        solution.stability.map(|stability| stability.as_str().to_owned()),
        solution.kind.map(|kind| kind.as_str().to_owned()),
        solution.component.filter(|_| has_components).map(|component| format!("component {component}")),
        solution.orbit.map(|orbit| format!("orbit {orbit}")),
        report.proof.and_then(|proof| proof.remark(position)).map(String::from),
    ];
    remarks.into_iter().flatten().collect::<Vec<_>>().join(", ")
}

/// The positions of the solutions to show. Singular and real ones are the last to be cut.
fn chosen(solutions: &[Solution], is_whole: bool) -> Vec<usize> {
    let mut positions: Vec<usize> = (0..solutions.len()).collect();
    if !is_whole && positions.len() > MOST_ROWS + MOST_ROWS / 2 {
        positions.sort_by_key(|&position| (!solutions[position].singular, !solutions[position].real));
        positions.truncate(MOST_ROWS);
        positions.sort_unstable();
    }
    positions
}

pub(super) fn write(out: &mut impl Write, report: Report<'_>, is_whole: bool) -> io::Result<()> {
    let (variables, solutions) = (&column_names(report.family), &report.result.solutions);
    if solutions.is_empty() {
        return Ok(());
    }
    let positions = chosen(solutions, is_whole);
    let shown: Vec<&Solution> = positions.iter().map(|&position| &solutions[position]).collect();
    let has_components = solutions.iter().any(|solution| solution.component > Some(1));
    let notes: Vec<String> = positions.iter().map(|&at| remarks(report, at, has_components)).collect();
    let mut rows = coordinates(&shown);
    for (row, solution) in rows.iter_mut().zip(&shown) {
        let text = |&value: &Complex64| {
            if value.is_finite() { complex_text(value, FEWEST_DIGITS) } else { "undefined".into() }
        };
        row.extend(solution.outputs.iter().chain(&solution.value).map(text));
    }
    // A proof speaks of points by their numbers before filtering.
    let number =
        |position: usize| (report.proof.map_or(position, |proof| proof.points[position]) + 1).to_string();
    let number_width = positions.iter().map(|&position| number(position).len()).max().unwrap_or(1);
    let width = |(column, name): (usize, &String)| {
        rows.iter().map(|row| row[column].len()).fold(name.chars().count(), usize::max)
    };
    let mut widths: Vec<usize> = variables.iter().enumerate().map(width).collect();
    if !is_whole && shown.iter().all(|solution| solution.x_digits.is_none()) {
        let screen = terminal_size::terminal_size_of(io::stdout());
        let screen = screen.map_or(WIDTH_WITHOUT_TERMINAL, |(width, _)| width.0.into());
        let mut used = number_width + GAP + notes.iter().map(String::len).max().unwrap_or(0);
        let fitting = widths.iter().take_while(|&width| {
            used += GAP + width;
            used <= screen
        });
        widths.truncate(fitting.count().max(1));
    }
    let mut write_row = |number: &str, cells: &[String], note: &str| {
        write!(out, "{number:>number_width$}")?;
        cells.iter().zip(&widths).try_for_each(|(cell, width)| write!(out, "{:GAP$}{cell:>width$}", ""))?;
        if note.is_empty() { writeln!(out) } else { writeln!(out, "{:GAP$}{note}", "") }
    };
    write_row("#", variables, "")?;
    for ((position, row), note) in positions.iter().zip(&rows).zip(&notes) {
        write_row(&number(*position), row, note)?;
    }
    let hidden =
        [(solutions.len() - rows.len(), "more solution"), (variables.len() - widths.len(), "more variable")];
    let hidden: Vec<String> = hidden
        .into_iter()
        .filter(|&(count, _)| count > 0)
        .map(|(count, noun)| counted(count, noun))
        .collect();
    if !hidden.is_empty() {
        writeln!(out, "... {}: see --all, --json or --csv", hidden.join(" and "))?;
    }
    writeln!(out)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_keep_their_significant_digits() {
        let cases = [
            (-0.0, 0.0, "0"),
            (100.0, 0.0, "100"),
            (999_999.7, 0.0, "1e6"),
            (0.999_999_97, -1e-10, "1 - 1e-10i"),
            (0.0, -0.000_123_456_78, "-0.000123457i"),
            (-1.5e300, 2.0, "-1.5e300 + 2i"),
        ];
        for (re, im, text) in cases {
            assert_eq!(complex_text(Complex64::new(re, im), 6), text);
        }
    }
}
