//! What PHCpack and Bertini input have in common: how it is recognised, and its plainer expressions.

use super::Format;
use super::fam::KEYWORDS;
use super::syntax::{is_blank, is_word_part};
use super::tree::{Form, Name, Operator, Statement, Term};
use crate::draft::problem::{Outcome, Problem};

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
        // The later keywords may be names in Bertini input.
        _ if KEYWORDS.iter().take_while(|&&keyword| keyword != "symbol").any(|&keyword| keyword == word) => {
            Format::Fam
        }
        _ if text.contains("variable_group") || text.contains("pathvariable") => Format::Bertini,
        // A slip such as `variable x` in a .fam file is better reported as that.
        _ if super::bertini::DECLARATIONS.contains(&word) && !text.contains("equation") => Format::Bertini,
        _ => Format::Fam,
    }
}

/// Text that the grammar can read, in which everything has the place that it has in the original.
pub(super) struct Masked<'a> {
    pub code: String,
    original: &'a str,
}

impl<'a> Masked<'a> {
    /// From `start` on, indices and any of `marks` are part of the name that they follow, and a line break inside a
    /// number moves behind it.
    pub fn new(original: &'a str, mut code: Vec<u8>, start: usize, marks: &[u8]) -> Self {
        let is_letter = |byte: &u8| byte.is_ascii_alphabetic() || *byte == b'_' || !byte.is_ascii();
        let mut at = start;
        while let Some(byte) = code.get(at) {
            at = match byte {
                b'#' => at + code[at..].iter().take_while(|byte| !b"\r\n".contains(byte)).count(),
                b'0'..=b'9' | b'.' => unwrap_number(&mut code, at),
                _ if original
                    .get(at..)
                    .is_some_and(|rest| is_letter(byte) && rest.starts_with(is_word_part)) =>
                {
                    mask_name(original, &mut code, at, marks)
                }
                _ => at + 1,
            };
        }
        Self { code: String::from_utf8(code).expect("only ASCII was moved or replaced"), original }
    }

    /// A name that was read from the code, as it was written.
    pub fn written(&self, name: &str) -> &'a str {
        let start = name.as_ptr().addr() - self.code.as_ptr().addr();
        &self.original[start..start + name.len()]
    }

    pub fn name(&self, name: Name<'_>) -> Name<'a> {
        Name { text: self.written(name.text), span: name.span }
    }
}

/// Gives where the name ends.
fn mask_name(original: &str, code: &mut [u8], mut at: usize, marks: &[u8]) -> usize {
    loop {
        at += original[at..].find(|character| !is_word_part(character)).unwrap_or(original.len() - at);
        at = at.min(code.len());
        let inner = code.iter().skip(at + 1).take_while(|byte| b"0123456789,-".contains(byte)).count();
        let length = match code.get(at) {
            Some(b'[') if inner > 0 && code.get(at + 1 + inner) == Some(&b']') => inner + 2,
            Some(b'{') if marks.contains(&b'{') && code.get(at + 1 + inner) == Some(&b'}') => inner + 2,
            Some(mark) if *mark != b'{' && marks.contains(mark) => 1,
            _ => return at,
        };
        code[at..at + length].fill(b'_');
        at += length;
    }
}

/// Gives where the number ends.
fn unwrap_number(code: &mut [u8], start: usize) -> usize {
    let (mut number, mut breaks) = (Vec::new(), Vec::new());
    loop {
        let rest = &code[start + number.len() + breaks.len()..];
        let gap = rest.iter().take_while(|byte| b"\r\n".contains(byte)).count();
        let is_after_exponent = number.last().is_some_and(|last| b"eE".contains(last));
        let is_exponent =
            |tail: &[u8]| tail.iter().find(|byte| !b"+-\r\n".contains(byte)).is_some_and(u8::is_ascii_digit);
        match &rest[gap..] {
            [b'0'..=b'9' | b'.', ..] => {}
            [b'e' | b'E', tail @ ..] if is_exponent(&tail[..tail.len().min(6)]) => {}
            [b'+' | b'-', ..] if is_after_exponent => {}
            _ => break,
        }
        breaks.extend(&rest[..gap]);
        number.push(rest[gap]);
    }
    number.append(&mut breaks);
    code[start..start + number.len()].copy_from_slice(&number);
    start + number.len()
}

/// Refuses what only `.fam` has, gives names their own spelling, and lets `visit` see or change each term, in the
/// order of the text.
pub(super) fn adapt<'a>(
    term: &mut Term<'a>,
    text: &Masked<'a>,
    visit: &mut impl FnMut(&mut Term<'a>) -> Outcome<()>,
) -> Outcome<()> {
    let span = term.span;
    let refuse = |what: &str| Err(Problem::new(format!("{what} can be used only in a .fam file")).at(span));
    match &mut term.form {
        Form::Index(array, _) if !matches!(array.form, Form::Name(_)) => {
            return Err(Problem::new("only a name can have an index").at(span));
        }
        Form::Name(name) => *name = text.written(name),
        Form::Call(name, _) => **name = text.name(**name),
        _ => {}
    }
    visit(term).map_err(|problem| problem.at(span))?;
    match &mut term.form {
        Form::Integer(_) | Form::Numeral(_) | Form::Name(_) => Ok(()),
        Form::Index(..) | Form::Slice(_) => refuse("an index that is not a plain number"),
        Form::Choice(_) => refuse("a condition"),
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
