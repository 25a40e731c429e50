//! A family as `.fam` text, with all that it holds. Loops are unrolled; arrays stay arrays.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::expression::Printer;
use super::names::Names;
use super::numbers::Numbers;
use super::{Format, Text};
use crate::family::{Expr, Family, Node};
use crate::number::Constant;
use crate::parser::assignments::split_name;

/// One declared name: a scalar if it has no ranges.
struct Declared {
    name: String,
    /// The first and last index of each dimension.
    ranges: Vec<(i64, i64)>,
    /// For a ragged array, which has one range for all its entries: what stands between its brackets.
    ragged: Option<String>,
    /// Positions in the list of variables or of parameters.
    entries: Range<usize>,
}

/// The ranges of the array whose entries, row by row, are exactly `names`.
fn ranges_of(names: &[String]) -> Option<Vec<(i64, i64)>> {
    let (mut expected, last) = (split_name(names.first()?).1, split_name(names.last()?).1);
    let ranges: Vec<(i64, i64)> = expected.iter().copied().zip(last.iter().copied()).collect();
    if ranges.is_empty() || expected.len() != last.len() || ranges.iter().any(|(first, last)| first > last) {
        return None;
    }
    for name in names {
        if split_name(name).1 != expected {
            return None;
        }
        for (index, &(first, last)) in expected.iter_mut().zip(&ranges).rev() {
            *index = if *index == last { first } else { *index + 1 };
            if *index != first {
                break;
            }
        }
    }
    Some(ranges)
}

/// The ranges and the condition that give exactly these entries, if their indices are in order.
fn ragged_ranges(names: &[String]) -> Option<String> {
    let keys = Vec::from_iter(names.iter().map(|name| split_name(name).1));
    let last = keys[0].len().checked_sub(1)?;
    keys.windows(2).all(|pair| pair[0].len() == pair[1].len() && pair[0] < pair[1]).then_some(())?;
    let range = |axis: usize| {
        let indices = || keys.iter().map(move |key| key[axis]);
        Some(format!("i{axis} in {}..{}", indices().min()?, indices().max()?))
    };
    let row = |run: &[Vec<i64>]| {
        let fixed: String = (0..last).map(|axis| format!("i{axis} == {} and ", run[0][axis])).collect();
        format!("{fixed}i{last} >= {} and i{last} <= {}", run[0][last], run[run.len() - 1][last])
    };
    let rows = keys.chunk_by(|a, b| a[..last] == b[..last] && a[last] + 1 == b[last]).map(row);
    Some(format!(
        "{} where {}",
        (0..=last).map(range).collect::<Option<Vec<_>>>()?.join(", "),
        Vec::from_iter(rows).join(" or ")
    ))
}

/// Groups `all` into arrays where it can, and gives the text of each entry.
fn declare(all: &[String], names: &mut Names) -> (Vec<Declared>, Vec<String>) {
    let (mut declared, mut start, mut sizes) = (Vec::new(), 0, FxHashMap::<&str, usize>::default());
    all.iter().for_each(|name| *sizes.entry(split_name(name).0).or_default() += 1);
    let is_whole = |run: &[String]| sizes[split_name(&run[0]).0] == run.len();
    for run in all.chunk_by(|a, b| split_name(a).0 == split_name(b).0) {
        let ragged =
            || Some((vec![(1, run.len() as i64)], Some(ragged_ranges(run).filter(|_| is_whole(run))?)));
        match ranges_of(run).map(|ranges| (ranges, None)).or_else(ragged) {
            Some((ranges, ragged)) => {
                let name = split_name(&run[0]).0.to_owned();
                declared.push(Declared { name, ranges, ragged, entries: start..start + run.len() });
            }
            None => declared.extend((start..start + run.len()).map(|position| Declared {
                name: all[position].clone(),
                ranges: Vec::new(),
                ragged: None,
                entries: position..position + 1,
            })),
        }
        start += run.len();
    }
    let legal = names.fresh_list(&declared.iter().map(|item| item.name.as_str()).collect::<Vec<_>>());
    let mut entries = Vec::new();
    for (item, name) in declared.iter_mut().zip(legal) {
        let indices = |entry: &String| {
            if item.ranges.is_empty() { String::new() } else { entry[item.name.len()..].to_owned() }
        };
        entries.extend(all[item.entries.clone()].iter().map(|entry| format!("{name}{}", indices(entry))));
        item.name = name;
    }
    (declared, entries)
}

fn declarations(list: &[Declared]) -> Vec<String> {
    let text = |item: &Declared| {
        let ranges: Vec<String> =
            item.ranges.iter().map(|(first, last)| format!("{first}..{last}")).collect();
        if ranges.is_empty() {
            item.name.clone()
        } else {
            format!("{}[{}]", item.name, item.ragged.clone().unwrap_or_else(|| ranges.join(", ")))
        }
    };
    list.iter().map(text).collect()
}

/// `name = value` for each value that is given; one for a whole array if all of its are.
fn assignments(
    list: &[Declared],
    entries: &[String],
    values: &[Option<Constant>],
    numbers: Numbers,
) -> Vec<String> {
    let mut assignments = Vec::new();
    for item in list {
        let text = |position: usize| Some(numbers.signed(values.get(position)?.as_ref()?));
        match item.entries.clone().map(text).collect::<Option<Vec<String>>>() {
            Some(mut rows) => {
                for (first, last) in item.ranges.iter().rev() {
                    let length = last.abs_diff(*first) as usize + 1;
                    rows = rows.chunks(length).map(|row| format!("[{}]", row.join(", "))).collect();
                }
                assignments.push(format!("{} = {}", item.name, rows.concat()));
            }
            None => assignments.extend(
                item.entries.clone().filter_map(|at| Some(format!("{} = {}", entries[at], text(at)?))),
            ),
        }
    }
    assignments
}

/// The operand of each `nonzero`, with one name for a whole vector of variables.
fn nonzero(family: &Family, variables: &[Declared], printer: &Printer<'_>) -> Vec<String> {
    let by_start: FxHashMap<usize, &Declared> =
        variables.iter().map(|item| (item.entries.start, item)).collect();
    let variable = |expr: &Expr| {
        if let Node::Variable(index) = family.graph.node(*expr) { Some(index as usize) } else { None }
    };
    let (mut rest, mut operands) = (&family.nonzero[..], Vec::new());
    while let Some(first) = rest.first() {
        let is_whole = |item: &&&Declared| {
            rest.iter().take(item.entries.len()).map(variable).eq(item.entries.clone().map(Some))
        };
        let whole = variable(first).and_then(|index| by_start.get(&index)).filter(is_whole);
        operands.push(whole.map_or_else(|| printer.text(*first), |item| item.name.clone()));
        rest = &rest[whole.map_or(1, |item| item.entries.len())..];
    }
    operands
}

pub(super) fn write(family: &Family) -> String {
    let text = statements(family);
    if family.denominators().is_empty() {
        return text;
    }
    let guards = family.guards();
    // Sums and products are written without their grouping, so terms may cancel and take a denominator along.
    let has_lost_guard = Family::parse(&text).is_ok_and(|again| again.guards().len() < guards.len());
    if has_lost_guard { statements(&Family { nonzero: guards, ..family.clone() }) } else { text }
}

fn statements(family: &Family) -> String {
    let (mut names, query) = (Names::new(Format::Fam), &family.query);
    let mut roots = [&family.equations[..], &family.nonzero, &query.roots()].concat();
    family.graph.calls(&roots).into_iter().for_each(|(_, function, _)| _ = names.reserve(function.name()));
    for value in super::constants_of(family).filter(|value| value.is_irrational()) {
        let text =
            Numbers { imaginary_unit: "1i", has_short_integers: false, has_functions: true }.unsigned(value);
        let words = text.split(|letter: char| !letter.is_ascii_alphabetic());
        words.filter(|word| word.len() > 1).for_each(|word| _ = names.reserve(word));
    }
    let (variables, variable_names) = declare(&family.variables, &mut names);
    let (parameters, parameter_names) = declare(&family.parameters, &mut names);
    let numbers = Numbers {
        imaginary_unit: if names.reserve("I") { "I" } else { "1i" },
        has_short_integers: false,
        has_functions: true,
    };
    query.output_names.iter().for_each(|name| _ = names.reserve(split_name(name).0));
    roots.extend(family.symmetries.iter().flat_map(|symmetry| &symmetry.images));
    let printer = Printer::new(family, &roots, [&variable_names, &parameter_names], &mut names, numbers);

    let mut text = Text::default();
    text.comments("# ", super::rounding_note(family, numbers).as_slice());
    text.list("variables", &declarations(&variables), "");
    text.list("parameters", &declarations(&parameters), "");
    text.paragraph();
    printer.definitions().for_each(|(name, value)| text.line(&format!("let {name} = {value}")));
    text.paragraph();
    for &(variable, rate) in &query.rates {
        text.line(&format!("rate {} = {}", variable_names[variable], printer.text(rate)));
    }
    query.objective.iter().for_each(|objective| {
        text.line(&format!("{} {}", objective.keyword(), printer.text(objective.value)))
    });
    family
        .equations
        .iter()
        .for_each(|&equation| text.line(&format!("equation {} = 0", printer.text(equation))));
    text.paragraph();
    nonzero(family, &variables, &printer).iter().for_each(|operand| text.line(&format!("nonzero {operand}")));
    for requirement in &query.requirements {
        text.line(&format!("require {} {} 0", printer.text(requirement.value), requirement.comparison()));
    }
    for (name, &value) in query.output_names.iter().zip(&query.outputs) {
        text.line(&format!("output {name} = {}", printer.text(value)));
    }
    if let Some(seed) = &family.seed {
        let mut values = assignments(&variables, &variable_names, &seed.variables, numbers);
        values.extend(assignments(&parameters, &parameter_names, &seed.parameters, numbers));
        text.list("seed", &values, "");
    }
    text.list("target", &assignments(&parameters, &parameter_names, &family.target, numbers), "");
    text.list("count", &family.count.map(|count| count.to_string()).into_iter().collect::<Vec<_>>(), "");
    for blocks in &family.permutations {
        let row = |block: &Vec<usize>| {
            format!("[{}]", Vec::from_iter(block.iter().map(|&j| variable_names[j].as_str())).join(", "))
        };
        text.line(&format!("symmetry permute([{}])", Vec::from_iter(blocks.iter().map(row)).join(", ")));
    }
    for symmetry in family.symmetries.iter().filter(|symmetry| !symmetry.is_implied) {
        let all =
            variable_names.iter().zip(&symmetry.images).map(|(name, &image)| (name, printer.text(image)));
        let (moved, fixed): (Vec<_>, Vec<_>) = all.partition(|(name, image)| *name != image);
        let shown = if moved.is_empty() { &fixed[..1] } else { &moved[..] };
        text.list(
            "symmetry",
            &shown.iter().map(|(name, image)| format!("{name} -> {image}")).collect::<Vec<_>>(),
            "",
        );
    }
    text.finish()
}
