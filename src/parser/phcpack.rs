//! PHCpack input: a count, that many polynomials, then any text. Unknowns are in order of first appearance.

use rustc_hash::FxHashSet;

use super::foreign::{Masked, Reading, adapt};
use super::syntax::{self, Rule, parts, span_of};
use super::tree::{self, Action, Declaration, Form, Name, Statement, next};
use crate::draft::problem::{Outcome, Problem, Span};
use crate::words::counted;

/// The offset just past each `;`.
fn polynomial_ends(text: &str) -> impl Iterator<Item = usize> {
    let mut in_comment = false;
    text.bytes().enumerate().filter_map(move |(offset, byte)| {
        in_comment = byte == b'#' || in_comment && !matches!(byte, b'\n' | b'\r');
        (byte == b';' && !in_comment).then_some(offset + 1)
    })
}

/// The numbers of polynomials and of unknowns.
fn counts(text: &str) -> Outcome<(usize, Option<usize>, Span)> {
    let header = next(&mut syntax::parse_prefix(Rule::phcpack_header, text).map_err(|problem| {
        problem.help("PHCpack input starts with the number of polynomials, on a line of its own")
    })?);
    let span = span_of(&header);
    let mut sizes = parts(header).map(|size| size.as_str().parse().unwrap_or(usize::MAX));
    match sizes.next() {
        Some(count) if count > 0 => Ok((count, sizes.next(), span)),
        _ => Err(Problem::new("PHCpack input needs at least one polynomial").at(span)),
    }
}

pub(super) fn masked(text: &str) -> Outcome<Masked<'_>> {
    Ok(Masked::new(text, text.into(), counts(text)?.2.end, b"{.'"))
}

pub(super) fn read<'a>(masked: &'a Masked<'a>) -> Outcome<Reading<'a>> {
    let text = &masked.code;
    let (count, declared_unknowns, header) = counts(text)?;
    let (system, rest) = text.split_at(polynomial_ends(text).nth(count - 1).unwrap_or(text.len()));
    let (mut unknowns, mut seen, mut statements) = (Vec::new(), FxHashSet::default(), Vec::new());
    let polynomials = syntax::parse(Rule::phcpack_file, system).map_err(|problem| {
        let found = polynomial_ends(system).count();
        let mend =
            format!("the first line promises {}, but the file has {found} `;`", counted(count, "polynomial"));
        if found < count { problem.help(mend) } else { problem }
    })?;
    for polynomial in polynomials.filter(|pair| pair.as_rule() == Rule::expression) {
        let mut polynomial = tree::term(polynomial)?;
        adapt(&mut polynomial, masked, &mut |term| {
            match &term.form {
                Form::Name("i" | "I") => term.form = Form::Numeral("1i"),
                Form::Name(text) if seen.insert(*text) => {
                    unknowns.push(Declaration::scalar(Name { text, span: term.span }));
                }
                Form::Call(name, _) => {
                    return Err(Problem::new(format!(
                        "PHCpack input has no functions, such as `{}`",
                        name.text
                    ))
                    .help(format!("write `{}*(...)` for a product", name.text)));
                }
                _ => {}
            }
            Ok(())
        })?;
        statements.push(Statement { span: polynomial.span, action: Action::Equation(polynomial, None) });
    }
    let mismatch = |promised: usize, noun: &str, found: usize| {
        let message =
            format!("the first line promises {}, but the file has {found}", counted(promised, noun));
        Problem::new(message).at(header)
    };
    if statements.len() < count {
        return Err(mismatch(count, "polynomial", statements.len()));
    }
    if let Some(declared) = declared_unknowns.filter(|&declared| declared != unknowns.len()) {
        let names: Vec<&str> = unknowns.iter().take(30).map(|unknown| unknown.name.text).collect();
        let mend = format!("the unknowns are {}; `i` and `I` are the imaginary unit", names.join(", "));
        return Err(mismatch(declared, "unknown", unknowns.len()).help(mend));
    }
    statements.insert(0, Statement { action: Action::Variables(unknowns), span: header });
    let following = polynomial_ends(rest).next().map(|end| &rest[..end - 1]);
    let warning = following.filter(|text| syntax::parse(Rule::lone_expression, text).is_ok()).map(|_| {
        format!(
            "the first line promises {}, so the one that follows is ignored",
            counted(count, "polynomial")
        )
    });
    Ok((statements, warning.into_iter().collect()))
}
