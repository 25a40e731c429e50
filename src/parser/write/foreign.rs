//! A family as PHCpack or Bertini input, with notes on what those formats cannot carry.

use std::cmp::Reverse;

use super::expression::Printer;
use super::names::Names;
use super::numbers::{Numbers, is_negative};
use super::{Format, Text, push_sign, rounding_note};
use crate::error::{Advice, Error, ErrorKind, Result};

use crate::family::polynomial::{ExpansionError, Monomial, Parameters, Polynomial};
use crate::family::{Expr, Family};
use crate::number::{Constant, ROUNDED_DIGITS};
use crate::words::counted;

/// In products of two terms.
const EXPANSION_BUDGET: u64 = 10_000_000;

/// Terms in descending order of degree.
fn expand(family: &Family, parameters: Parameters<'_>) -> Result<Vec<Polynomial>> {
    let expanded = family.graph.expand(&family.equations, parameters, EXPANSION_BUDGET);
    let mut polynomials = expanded.map_err(|error| match error {
        ExpansionError::TooLarge => Error::new(
            ErrorKind::Limit,
            format!(
                "the equations are too large to expand: the limit is {EXPANSION_BUDGET} products of terms"
            ),
        ),
        ExpansionError::DivisionByZero => Error::new(ErrorKind::Input, "an equation divides by zero"),
    })?;
    let order = |monomial: &Monomial| {
        let degree: u64 = monomial.iter().map(|&(_, exponent)| u64::from(exponent)).sum();
        (
            Reverse(degree),
            monomial.iter().map(|&(unknown, exponent)| (unknown, Reverse(exponent))).collect::<Vec<_>>(),
        )
    };
    polynomials.iter_mut().for_each(|polynomial| polynomial.terms.sort_by_cached_key(|term| order(&term.0)));
    Ok(polynomials)
}

fn polynomial_text(polynomial: &Polynomial, names: &[String], numbers: Numbers) -> String {
    let mut text = String::new();
    for (monomial, coefficient) in &polynomial.terms {
        let is_first = text.is_empty();
        push_sign(&mut text, is_negative(coefficient), is_first);
        let coefficient =
            Some(numbers.unsigned(coefficient)).filter(|size| size != "1" || monomial.is_empty());
        let powers = monomial.iter().map(|&(unknown, exponent)| match (&names[unknown as usize], exponent) {
            (name, 1) => name.clone(),
            (name, _) => format!("{name}^{exponent}"),
        });
        text.push_str(&coefficient.into_iter().chain(powers).collect::<Vec<_>>().join("*"));
    }
    if text.is_empty() { "0".to_owned() } else { text }
}

fn divides_by_variables(family: &Family) -> bool {
    let denominators = family.graph.denominators(&family.equations);
    !family.graph.degrees_in_variables(&denominators).iter().all(|degree| degree.is_constant())
}

/// `written` holds the names used for the variables, and then for the parameters if they appear.
fn notes(family: &Family, written: &[String], equations: usize, numbers: Numbers) -> Vec<String> {
    let mut notes: Vec<String> = rounding_note(family, numbers).into_iter().collect();
    if !family.rewritten_by.is_empty() {
        let steps = family.rewritten_by.join("; ").replace(|letter: char| !letter.is_ascii(), "?");
        notes.push(format!(
            "This is the polynomial system of a model, for which {steps}. No solution is dropped here."
        ));
    }
    if divides_by_variables(family) {
        notes.push(
            "Denominators are cleared. Points at which one vanishes do not solve the original.".to_owned(),
        );
    }
    if !family.nonzero.is_empty() {
        notes.push("The nonzero conditions are left out, so there may be more solutions.".to_owned());
    }
    if family.seed.is_some() {
        notes.push("The seed is left out, so every component is solved, not only the seed's.".to_owned());
    }
    if !family.symmetries.is_empty() {
        notes.push("The symmetries are left out.".to_owned());
    }
    notes.extend(family.count.map(|count| format!("The generic number of solutions is {count}.")));
    if equations > family.variables.len() {
        notes.push("There are more equations than unknowns.".to_owned());
    }
    let renamed =
        family.variables.iter().chain(&family.parameters).zip(written).filter(|(old, new)| old != new);
    let renamed: Vec<String> = renamed.map(|(old, new)| format!("{old} is {new}")).collect();
    if !renamed.is_empty() {
        // The other tools may not read more than ASCII, even in a comment.
        notes.push(format!("Names: {}.", renamed.join(", ").replace(|letter: char| !letter.is_ascii(), "?")));
    }
    notes
}

fn target_values(family: &Family) -> Result<Vec<Constant>> {
    let value = |(position, name): (usize, &String)| {
        family.target.get(position).cloned().flatten().ok_or_else(|| {
            let message = format!("PHCpack input has no parameters, so `{name}` needs a value");
            Error::new(ErrorKind::Input, message).advising(Advice::GiveValues)
        })
    };
    family.parameters.iter().enumerate().map(value).collect()
}

fn appear_in_order(polynomials: &[Polynomial], count: usize) -> bool {
    let mut unknowns = polynomials.iter().flat_map(|polynomial| &polynomial.terms).flat_map(|term| &term.0);
    let seen = unknowns.try_fold(0, |seen, &(unknown, _)| (unknown <= seen).then(|| seen.max(unknown + 1)));
    seen == Some(count as u32)
}

pub(super) fn phcpack(family: &Family) -> Result<String> {
    let numbers = Numbers { imaginary_unit: "i", has_short_integers: true, has_functions: false };
    let names = Names::new(Format::Phcpack).fresh_list(&family.variables);
    let mut polynomials = expand(family, Parameters::Values(&target_values(family)?))?;
    // PHCpack stops at a zero polynomial.
    polynomials.retain(|polynomial| !polynomial.terms.is_empty());
    if polynomials.is_empty() {
        return Err(Error::new(
            ErrorKind::NotFinite,
            "every equation is zero, which PHCpack input cannot say",
        ));
    }
    let (count, unknowns) = (polynomials.len(), names.len());
    let mut notes = notes(family, &names, count, numbers);
    if !family.parameters.is_empty() {
        notes.push("The parameters are replaced by their values.".to_owned());
    }
    if count < family.equations.len() {
        notes.push(format!(
            "Left out for being zero: {}.",
            counted(family.equations.len() - count, "equation")
        ));
    }
    if !polynomials.iter().flat_map(|polynomial| &polynomial.terms).all(|term| numbers.is_exact(&term.1)) {
        notes.push(format!("Some coefficients are rounded to {ROUNDED_DIGITS} digits."));
    }
    let mut lines: Vec<String> =
        polynomials.iter().map(|polynomial| polynomial_text(polynomial, &names, numbers)).collect();
    if !appear_in_order(&polynomials, unknowns) {
        let zeros: Vec<String> = names.iter().map(|name| format!("0*{name}")).collect();
        let rest =
            lines[0].strip_prefix('-').map_or_else(|| format!("+ {}", lines[0]), |rest| format!("- {rest}"));
        lines[0] = format!("{} {rest}", zeros.join(" + "));
        notes.push("The zero terms fix the order of the unknowns.".to_owned());
    }
    let mut text = Text::default();
    text.line(&if count == unknowns { count.to_string() } else { format!("{count} {unknowns}") });
    lines.iter().for_each(|line| text.line(&format!(" {line};")));
    if !notes.is_empty() {
        text.paragraph();
        text.line("NOTES :");
        text.comments("  ", &notes);
    }
    Ok(text.finish())
}

pub(super) fn bertini(family: &Family) -> Result<String> {
    let numbers = Numbers { imaginary_unit: "I", has_short_integers: false, has_functions: false };
    let mut names = Names::new(Format::Bertini);
    let variables = names.fresh_list(&family.variables);
    let parameters = names.fresh_list(&family.parameters);
    let unknowns = [&variables[..], &parameters].concat();
    let functions: Vec<String> =
        (1..=family.equations.len()).map(|number| names.fresh(&format!("f{number}"))).collect();
    // Bertini's own homotopies need polynomials.
    let is_expanded = divides_by_variables(family);
    let roots: &[Expr] = if is_expanded { &[] } else { &family.equations };
    let printer = Printer::new(family, roots, [&variables, &parameters], &mut names, numbers);
    let mut equations: Vec<String> = roots.iter().map(|&root| printer.text(root)).collect();
    if is_expanded {
        let polynomials = expand(family, Parameters::Unknowns { first: variables.len() })?;
        equations
            .extend(polynomials.iter().map(|polynomial| polynomial_text(polynomial, &unknowns, numbers)));
    }
    let (mut free, mut constants, mut values) = (Vec::new(), Vec::new(), Vec::new());
    for (position, name) in parameters.iter().enumerate() {
        match family.target.get(position).and_then(Option::as_ref) {
            Some(value) => {
                constants.push(name.clone());
                values.push(format!("{name} = {};", numbers.signed(value)));
            }
            None => free.push(name.clone()),
        }
    }
    let mut notes = notes(family, &unknowns, equations.len(), numbers);
    if !constants.is_empty() {
        notes.push("The parameters that have values are constants.".to_owned());
    }
    let mut text = Text::default();
    text.comments("% ", &notes);
    text.line("CONFIG");
    text.line(if free.is_empty() { "TrackType: 0;" } else { "ParameterHomotopy: 1;" });
    text.line("END;");
    text.paragraph();
    text.line("INPUT");
    for (keyword, list) in [
        ("variable_group", &variables),
        ("parameter", &free),
        ("constant", &constants),
        ("function", &functions),
    ] {
        text.list(keyword, list, ";");
    }
    text.paragraph();
    values.iter().for_each(|value| text.line(value));
    printer.definitions().for_each(|(name, value)| text.line(&format!("{name} = {value};")));
    functions.iter().zip(&equations).for_each(|(name, value)| text.line(&format!("{name} = {value};")));
    text.line("END;");
    Ok(text.finish())
}
