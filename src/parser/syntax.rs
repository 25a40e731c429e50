//! Runs the pest grammars, behind a scan that bounds their depth and memory, and words their failures.

use pest::Parser;
use pest::error::{ErrorVariant, InputLocation};
use pest::iterators::Pairs;

use super::fam::KEYWORDS;
use crate::draft::limits::{FILE_BYTES, NESTING, TOKENS};
use crate::draft::problem::{Outcome, Problem, Span, abridged, nearest};

#[derive(pest_derive::Parser)]
#[grammar = "../grammar/expression.pest"]
#[grammar = "../grammar/fam.pest"]
#[grammar = "../grammar/phcpack.pest"]
#[grammar = "../grammar/bertini.pest"]
struct Grammar;

pub(super) type Pair<'a> = pest::iterators::Pair<'a, Rule>;

const PUNCTUATION: [(Rule, &str); 11] = [
    (Rule::equals, "`=`"),
    (Rule::arrow, "`->`"),
    (Rule::colon, "`:`"),
    (Rule::dots, "`..`"),
    (Rule::in_word, "`in`"),
    (Rule::comma, "`,`"),
    (Rule::where_word, "`where`"),
    (Rule::open_brace, "`{`"),
    (Rule::close_round, "`)`"),
    (Rule::close_square, "`]`"),
    (Rule::semicolon, "`;`"),
];

pub(super) fn span_of(pair: &Pair<'_>) -> Span {
    let span = pair.as_span();
    Span { start: span.start(), end: span.end() }
}

/// The parts of a rule, without its punctuation.
pub(super) fn parts(pair: Pair<'_>) -> impl Iterator<Item = Pair<'_>> {
    pair.into_inner().filter(|part| PUNCTUATION.iter().all(|(rule, _)| *rule != part.as_rule()))
}

pub(super) fn parse(rule: Rule, text: &str) -> Outcome<Pairs<'_, Rule>> {
    FILE_BYTES.check(text.len())?;
    scan(text)?;
    parse_prefix(rule, text)
}

/// Without the scan, so only for a rule that neither nests nor repeats.
pub(super) fn parse_prefix(rule: Rule, text: &str) -> Outcome<Pairs<'_, Rule>> {
    Grammar::parse(rule, text).map_err(|error| {
        let (InputLocation::Pos(offset) | InputLocation::Span((offset, _))) = error.location;
        match error.variant {
            ErrorVariant::ParsingError { positives, .. } => explain(text, offset, &positives, rule),
            ErrorVariant::CustomError { message } => Problem::limit(message).at(Span::new(offset, 0)),
        }
    })
}

pub(super) fn is_blank(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{200B}' | '\u{2060}' | '\u{FEFF}')
}

pub(super) fn is_word_part(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

pub(super) fn colour_codes(offset: usize) -> Problem {
    Problem::new("the text holds a terminal's colour codes").at(Span::new(offset, 1)).help("remove them")
}

/// Counts tokens and matches brackets.
fn scan(text: &str) -> Outcome<()> {
    let mut open: Vec<(usize, char)> = Vec::new();
    let (mut tokens, mut in_word, mut in_comment) = (0, false, false);
    for (offset, character) in text.char_indices() {
        in_comment = character == '#' || in_comment && !matches!(character, '\n' | '\r');
        let continues_word = std::mem::replace(&mut in_word, is_word_part(character)) && in_word;
        if in_comment || continues_word || is_blank(character) {
            continue;
        }
        let here = Span::new(offset, character.len_utf8());
        if character == '\u{1B}' {
            return Err(colour_codes(offset));
        }
        tokens += 1;
        TOKENS.check(tokens).map_err(|problem| problem.at(here))?;
        if matches!(character, '(' | '[' | '{') {
            open.push((offset, character));
            NESTING.check(open.len()).map_err(|problem| problem.at(here))?;
        } else if matches!(character, ')' | ']' | '}') {
            match (open.pop(), character) {
                (Some((_, '(')), ')') | (Some((_, '[')), ']') | (Some((_, '{')), '}') => {}
                (Some((start, opener)), _) => {
                    let message = format!("this `{opener}` is not closed before the next `{character}`");
                    return Err(Problem::new(message).at(Span::new(start, 1)));
                }
                (None, _) => return Err(Problem::new(format!("this `{character}` closes nothing")).at(here)),
            }
        }
    }
    match open.pop() {
        Some((start, opener)) => {
            Err(Problem::new(format!("this `{opener}` is never closed")).at(Span::new(start, 1)))
        }
        None => Ok(()),
    }
}

/// The word, or else the character, that `text` starts with.
fn first_token(text: &str) -> &str {
    let word = text.find(|character| !is_word_part(character)).unwrap_or(text.len());
    &text[..word.max(text.chars().next().map_or(0, char::len_utf8))]
}

fn last_token(text: &str) -> &str {
    let word = text.trim_end_matches(|character| is_word_part(character) || character == '.').len();
    &text[word.min(text.char_indices().next_back().map_or(0, |(offset, _)| offset))..]
}

/// `text` without the blanks and comments that end it.
fn without_trailing_blanks(mut text: &str) -> &str {
    loop {
        text = text.trim_end_matches(is_blank);
        let line_start = text.rfind(['\n', '\r']).map_or(0, |offset| offset + 1);
        match text[line_start..].find('#') {
            Some(comment) => text = &text[..line_start + comment],
            None => return text,
        }
    }
}

fn expectation(expected: &[Rule]) -> String {
    let any = |rules: &[Rule]| rules.iter().any(|rule| expected.contains(rule));
    let mut wanted = Vec::new();
    if any(&[
        Rule::number,
        Rule::expression,
        Rule::equation,
        Rule::range,
        Rule::assignments,
        Rule::mappings,
        Rule::conditions,
    ]) {
        wanted.push("an expression");
    } else if any(&[
        Rule::name,
        Rule::output,
        Rule::name_list,
        Rule::setting,
        Rule::definition,
        Rule::declaration,
        Rule::binding,
    ]) {
        wanted.push("a name");
    }
    if any(&[Rule::size, Rule::phcpack_counts, Rule::setting_value]) {
        wanted.push("a number");
    }
    if any(&[Rule::end_word]) {
        wanted.push("`END;`");
    }
    if any(&[Rule::times]) {
        wanted.push("an operator");
    }
    wanted.extend(PUNCTUATION.iter().filter(|(rule, _)| expected.contains(rule)).map(|(_, text)| *text));
    if any(&[Rule::equation_word]) {
        wanted.push("a statement");
    }
    match wanted.split_last() {
        None => "something else".to_owned(),
        Some((only, [])) => (*only).to_owned(),
        Some((last, others)) => format!("{} or {last}", others.join(", ")),
    }
}

/// What to do about a character that no grammar has.
fn foreign_character(character: char) -> Option<&'static str> {
    Some(match character {
        '±' | '∓' => "it stands for two signs; write one system for each",
        '—' | '―' | '\u{AD}' => "it may be a minus sign or punctuation; write `-` if it is a minus sign",
        '√' => "write `sqrt(...)`",
        '¼'..='¾' | '⅐'..='⅞' => "next to a number it may be added or multiplied; write it like `1/2`",
        'ⁿ' | 'ⁱ' | '⁽' | '⁻' | '⁺' => {
            "only whole numbers may be superscripts; write the power with `^`"
        }
        '…' | '⋯' => "write the terms out, or use `sum`; a range is `1..n`",
        '\u{FFFD}' => "the file was damaged by a change of encoding; type this character again",
        '\0' => "this is not a text file, or its encoding is mixed",
        _ => return None,
    })
}

fn explain(text: &str, offset: usize, expected: &[Rule], start_rule: Rule) -> Problem {
    let before = without_trailing_blanks(&text[..offset]);
    let (previous, found) = (last_token(before), first_token(&text[offset..]));
    let Some(first) = found.chars().next() else {
        let message = format!("expected {}, but the text ends", expectation(expected));
        return Problem::new(message).at(Span::new(before.len(), 0));
    };
    let here = Span::new(offset, found.len());
    if let Some(mend) = foreign_character(first) {
        let message = format!("cannot read the character {first:?} (U+{:04X})", u32::from(first));
        return Problem::new(message).at(here).help(mend);
    }
    let is_fam = matches!(start_rule, Rule::fam_file | Rule::fam_file_with_choices);
    let previous_start = before.len() - previous.len();
    let ends_line = |text: &str| text.trim_end_matches([' ', '\t']).ends_with(['\n', '\r']);
    let follows_operand = expected.contains(&Rule::times);
    let was_read_as_name =
        follows_operand || expected.contains(&Rule::comma) || expected.contains(&Rule::equals);
    if is_fam && was_read_as_name && KEYWORDS.contains(&previous) && ends_line(&text[..previous_start]) {
        let end = without_trailing_blanks(&text[..previous_start]);
        return Problem::new(format!("this statement is unfinished where the next `{previous}` begins"))
            .at(Span { start: end.len() - last_token(end).len(), end: end.len() });
    }
    let (previous, found) = (abridged(previous), abridged(found));
    let starts_line = before.is_empty() || text[before.len()..offset].contains(['\n', '\r']);
    if expected.contains(&Rule::equation_word) && first.is_alphabetic() && (starts_line || !follows_operand) {
        let problem = Problem::new(format!("`{found}` does not start a statement")).at(here);
        return match nearest(&found, KEYWORDS) {
            Some(keyword) => problem.help(format!("did you mean `{keyword}`?")),
            None if expected.contains(&Rule::comma) && !starts_line => problem.help("put `,` between names"),
            None => problem.help(format!("a statement starts with one of: {}", KEYWORDS.join(", "))),
        };
    }
    let is_keyword = is_fam && KEYWORDS.contains(&found.as_str()) || found == "in";
    if follows_operand && !is_keyword && (is_word_part(first) || first == '(') && !starts_line {
        let is_exponent = previous.starts_with(|c: char| c.is_ascii_digit()) && found.starts_with(['d', 'D']);
        let mend = if is_exponent && found[1..].bytes().all(|byte| byte.is_ascii_digit()) {
            format!("write `{previous}*{found}` for a product, or `E` for a power of ten")
        } else {
            format!("there is no implicit product: write `{previous}*{found}`")
        };
        return Problem::new(format!("an operator is missing before `{found}`")).at(here).help(mend);
    }
    let shown = if first.is_ascii_graphic() || first.is_alphabetic() {
        format!("`{found}`")
    } else {
        format!("the character {first:?} (U+{:04X})", u32::from(first))
    };
    let problem = Problem::new(format!("expected {}, found {shown}", expectation(expected))).at(here);
    let is_digit = |text: &str| text.starts_with(|character: char| character.is_ascii_digit());
    match first {
        ',' if is_digit(&previous) && is_digit(&text[offset + 1..]) => {
            problem.help("a decimal number is written with a point, and without separators")
        }
        '=' if start_rule == Rule::phcpack_file => {
            problem.help("move everything to one side, and leave out `= 0`")
        }
        _ if starts_line && expected.contains(&Rule::semicolon) => {
            problem.help("is a `;` missing on the line before?")
        }
        '=' if expected.contains(&Rule::open_brace) => problem.help("to compare, write `==`"),
        '%' | '/' if is_fam && (starts_line || previous == "/") => problem.help("a comment starts with `#`"),
        _ => problem,
    }
}
