//! What PHCpack and Bertini input have in common: how it is recognised, and its plainer expressions.

use super::Format;
use super::fam::KEYWORDS;
use super::limits::NAME_BYTES;
use super::problem::{Outcome, Problem};
use super::syntax::{is_blank, is_word_part};
use super::tree::{Form, Operator, Statement, Term};

/// A file's statements, and what its reader has to say about them.
pub(super) type Reading<'a> = (Vec<Statement<'a>>, Vec<String>);

/// Tells the formats apart by their first word.
pub(crate) fn format_of(text: &str) -> Format {
    let mut lines = text.split(['\n', '\r']).map(|line| line.trim_start_matches(is_blank));
    let line = lines.find(|line| !line.is_empty() && !line.starts_with(['#', '%'])).unwrap_or_default();
    let word = line.split(|character| !is_word_part(character)).next().unwrap_or_default();
    let is_count = !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_digit());
    match word {
        _ if is_count => Format::Phcpack,
        "CONFIG" | "INPUT" => Format::Bertini,
        _ if KEYWORDS.contains(&word) => Format::Fam,
        _ if text.contains("variable_group") || text.contains("pathvariable") => Format::Bertini,
        // A slip such as `variable x` in a .fam file is better reported as that.
        _ if super::bertini::DECLARATIONS.contains(&word) && !text.contains("equation") => Format::Bertini,
        _ => Format::Fam,
    }
}

/// Refuses what only `.fam` has, takes `x[1]` for a plain name, and lets `visit` see or change each term,
/// in the order of the text.
pub(super) fn adapt<'a>(
    term: &mut Term<'a>,
    text: &'a str,
    visit: &mut impl FnMut(&mut Term<'a>) -> Outcome<()>,
) -> Outcome<()> {
    let span = term.span;
    let refuse = |what: &str| Err(Problem::new(format!("{what} can be used only in a .fam file")).at(span));
    if let Form::Index(array, indices) = &term.form {
        if !matches!(array.form, Form::Name(_)) {
            return Err(Problem::new("only a name can have an index").at(span));
        }
        let end = indices.last().map_or(span.end, |last| last.span.end + 1);
        let name = text.get(array.span.start..end).unwrap_or_default();
        let is_literal =
            |indices: &str| indices.bytes().all(|byte| matches!(byte, b'0'..=b'9' | b',' | b'-'));
        let split = name.strip_suffix(']').and_then(|name| name.split_once('['));
        if !split.is_some_and(|(stem, indices)| stem.chars().all(is_word_part) && is_literal(indices)) {
            return refuse("an index that is not a plain number");
        }
        NAME_BYTES.check(name.len()).map_err(|problem| problem.at(span))?;
        term.form = Form::Name(name);
    }
    visit(term).map_err(|problem| problem.at(span))?;
    match &mut term.form {
        Form::Integer(_) | Form::Numeral(_) | Form::Name(_) | Form::Index(..) => Ok(()),
        Form::Negative(operand) => adapt(operand, text, visit),
        Form::Power(parts) => parts.iter_mut().try_for_each(|part| adapt(part, text, visit)),
        Form::Call(_, arguments) => arguments.iter_mut().try_for_each(|part| adapt(part, text, visit)),
        Form::Chain(first, rest) => {
            adapt(first, text, visit)?;
            rest.iter_mut().try_for_each(|(operator, operand)| match operator {
                Operator::Modulo => refuse("`%`"),
                Operator::Or | Operator::And | Operator::Compare(_) => refuse("a condition"),
                _ => adapt(operand, text, visit),
            })
        }
        Form::Reduction(_) => refuse("a range"),
        Form::Array(_) | Form::Comprehension(_) => refuse("an array"),
    }
}
