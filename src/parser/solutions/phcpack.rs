//! PHCpack's lists: alone, after a system, or among the others in an output file of `phc`.

use num_complex::Complex64;

use super::{Coordinate, ListedSolution, Points, complex, complex_text, exponential, lines, order};
use crate::draft::problem::{Outcome, Problem, Span};
use crate::parser::Format;
use crate::parser::write::Names;
use crate::words::counted;

type Line<'a> = (&'a str, Span);

#[derive(Default)]
struct List<'a> {
    /// The count in the list's head, and its place.
    promised: Option<(usize, Span)>,
    is_of_start_system: bool,
    is_refined: bool,
    entries: Vec<Entry<'a>>,
}

struct Entry<'a> {
    head: Span,
    coordinates: Vec<Line<'a>>,
    /// The line `== err : ...`, which may end in a verdict.
    summary: Option<&'a str>,
}

/// The first of exactly two counts.
fn head_count(line: &str) -> Option<usize> {
    let mut counts = line.split_whitespace().map(|word| word.parse::<usize>().ok());
    let (count, _dimension) = (counts.next()??, counts.next()??);
    counts.next().is_none().then_some(count)
}

fn lists(text: &str) -> Vec<List<'_>> {
    let mut lists = vec![List::default()];
    let mut earlier: [Line<'_>; 2] = Default::default();
    for (line, span) in lines(text) {
        let [(title, _), (previous, previous_span)] = earlier;
        earlier = [earlier[1], (line, span)];
        if let Some(count) = head_count(previous).filter(|_| line.starts_with("=====")) {
            let is_of_start_system = title.contains("START");
            lists.push(List {
                promised: Some((count, previous_span)),
                is_of_start_system,
                ..List::default()
            });
        }
        let list = lists.last_mut().expect("there is always a list");
        if line.starts_with("the solution for t") {
            list.entries.push(Entry { head: span, coordinates: Vec::new(), summary: None });
        } else if let Some(entry) = list.entries.last_mut().filter(|entry| entry.summary.is_none()) {
            if line.starts_with("==") || line.starts_with("solution ") {
                entry.summary = Some(line);
            } else {
                entry.coordinates.push((line, span));
            }
        } else if line.starts_with("A list of") && line.contains("refined") {
            list.is_refined = true;
        }
    }
    lists
}

pub(super) fn read(text: &str, variables: &[String]) -> Outcome<Points> {
    let mut lists = lists(text);
    lists.retain(|list| !list.is_of_start_system && (list.promised.is_some() || !list.entries.is_empty()));
    // An output file has each list twice, as tracked and as refined. Solutions with zero coordinates
    // have a list of their own.
    if lists.iter().any(|list| list.is_refined) {
        lists.retain(|list| list.is_refined);
    } else {
        lists = vec![lists.pop().ok_or_else(|| Problem::new("the file holds no list of solutions"))?];
    }
    let mut points = Vec::new();
    let mut known: (Vec<&str>, Vec<usize>) = Default::default();
    for list in &lists {
        if let Some((count, span)) = list.promised.filter(|&(count, _)| count > list.entries.len()) {
            let message =
                format!("the list promises {}, but has {}", counted(count, "solution"), list.entries.len());
            return Err(Problem::new(message).at(span));
        }
        for entry in list.entries.iter().filter(|entry| !is_disowned(entry)) {
            let (names, values): (Vec<&str>, Vec<Coordinate>) =
                entry.coordinates.iter().map(coordinate).collect::<Outcome<_>>()?;
            if names != known.0 || names.is_empty() {
                known.1 = order(&names, variables).map_err(|problem| problem.at(entry.head))?;
                known.0 = names;
            }
            points.push(known.1.iter().map(|&position| values[position].clone()).collect());
        }
    }
    Ok(points)
}

/// Whether PHCpack itself says that this end of a path is no solution.
fn is_disowned(entry: &Entry<'_>) -> bool {
    entry.summary.is_some_and(|summary| summary.contains("no solution") || summary.contains("infinity"))
}

fn coordinate<'a>(&(line, span): &Line<'a>) -> Outcome<(&'a str, Coordinate)> {
    let (name, value) =
        line.split_once(':').ok_or_else(|| Problem::new("expected `name : real imaginary`").at(span))?;
    Ok((name.trim_end(), complex(value).map_err(|problem| problem.at(span))?))
}

pub(crate) fn write(variables: &[String], solutions: &[ListedSolution<'_>]) -> String {
    let names = Names::new(Format::Phcpack).fresh_list(variables);
    let mut text = format!("THE SOLUTIONS :\n{} {}\n{}\n", solutions.len(), names.len(), "=".repeat(75));
    for (number, solution) in (1..).zip(solutions) {
        let (end, multiplicity) = (complex_text(Complex64::ONE), solution.multiplicity);
        text.push_str(&format!("solution {number} :\nt : {end}\nm : {multiplicity}\nthe solution for t :\n"));
        for (name, value) in names.iter().zip(solution.coordinate_texts()) {
            text.push_str(&format!(" {name} : {value}\n"));
        }
        // `err` is the size of a last Newton step, of which this is the usual bound.
        let error = solution.residual * solution.condition.min(1.0 / f64::EPSILON);
        let [error, inverse_condition, residual] =
            [error, 1.0 / solution.condition.max(1.0), solution.residual].map(|value| exponential(value, 3));
        text.push_str(&format!("== err : {error} = rco : {inverse_condition} = res : {residual} ==\n"));
    }
    text
}
