//! The number in a cell, as people and spreadsheets write it. A form with two readings is refused.

use std::borrow::Cow;

use super::first_line;
use crate::number::Constant;
use crate::parser::parse_constant;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::cli) enum Mark {
    Point,
    Comma,
}

/// What is known of a file's decimal mark.
#[derive(Clone, Copy, Default)]
pub(super) struct Convention {
    /// By `--decimal`.
    pub stated: Option<Mark>,
    /// Whether some number can be read only with this mark.
    pub has_point: bool,
    pub has_comma: bool,
    /// Whether the cells are parted by semicolons, as they are where a point groups thousands.
    pub has_semicolons: bool,
}

const GROUPERS: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// `text` in the language's own form, if it is a lone number with this decimal mark.
fn reading(text: &str, mark: Mark) -> Option<String> {
    let (decimal, other) = if mark == Mark::Point { ('.', ',') } else { (',', '.') };
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let (mantissa, exponent) = unsigned.split_once(['e', 'E', 'd', 'D']).unwrap_or((unsigned, "0"));
    let (whole, fraction) = mantissa.split_once(decimal).unwrap_or((mantissa, ""));
    let groups: Vec<&str> = whole.split(|c| c == other || GROUPERS.contains(&c)).collect();
    let is_grouped = (1..=3).contains(&groups[0].len())
        && !groups[0].starts_with('0')
        && groups[1..].iter().all(|group| group.len() == 3);
    let whole = groups.concat();
    let is_number = (groups.len() == 1 || is_grouped)
        && is_digits(&format!("{whole}{fraction}"))
        && is_digits(exponent.strip_prefix(['+', '-']).unwrap_or(exponent));
    is_number.then(|| format!("{}0{whole}.{fraction}0e{exponent}", &text[..text.len() - unsigned.len()]))
}

/// Without the marks that keep a spreadsheet from changing a cell, and with a plain minus.
fn bare(cell: &str) -> Cow<'_, str> {
    let cell = cell.strip_prefix(['=', '\'']).map_or(cell, |rest| rest.trim_matches('"'));
    if cell.is_ascii() { cell.into() } else { cell.replace(['−', '–'], "-").into() }
}

impl Convention {
    pub fn learn(&mut self, cell: &str) {
        let cell = bare(cell);
        match (reading(&cell, Mark::Point), reading(&cell, Mark::Comma)) {
            (Some(_), None) => self.has_point = true,
            (None, Some(_)) => self.has_comma = true,
            _ => {}
        }
    }

    /// The mark by which to read a number such as `1.234` or `1,234`.
    fn mark_for(self, text: &str) -> Option<Mark> {
        self.stated.or(if text.contains(',') {
            (self.has_comma && !self.has_point).then_some(Mark::Comma)
        } else {
            (!self.has_comma && (self.has_point || !self.has_semicolons)).then_some(Mark::Point)
        })
    }

    /// The error is a clause about the cell.
    pub fn value(self, cell: &str) -> Result<Constant, String> {
        let text = bare(cell);
        let parse = |text: &str| {
            parse_constant(text).map_err(|error| format!("is not a number: {}", first_line(&error)))
        };
        // The usual cell is a plain decimal in a file with nothing foreign about it.
        let unsigned = text.strip_prefix('-').unwrap_or(&text);
        if self.mark_for("") == Some(Mark::Point)
            && unsigned.split_once('.').is_some_and(|(a, b)| is_digits(a) && is_digits(b))
        {
            return parse(&text);
        }
        match (reading(&text, Mark::Point), reading(&text, Mark::Comma), self.stated) {
            (Some(point), Some(comma), _) if point != comma => match self.mark_for(&text) {
                Some(mark) => parse(if mark == Mark::Point { &point } else { &comma }),
                None => Err("may have a decimal mark or a thousands separator: give --decimal point or --decimal comma".into()),
            },
            (Some(_), None, Some(Mark::Comma)) | (None, Some(_), Some(Mark::Point)) => {
                Err("does not have the decimal mark that --decimal names".into())
            }
            (Some(number), ..) | (_, Some(number), _) => parse(&number),
            _ => parse(&expression(&text)?),
        }
    }
}

/// Refuses what the language would read, but perhaps not as it was meant.
fn expression(text: &str) -> Result<String, String> {
    let is_date = |mark: char| {
        let parts: Vec<&str> = text.split(mark).collect();
        parts.len() == 3 && parts.iter().all(|part| is_digits(part))
    };
    let inner = text.strip_prefix('(').and_then(|text| text.strip_suffix(')'));
    if is_date('/') || is_date('-') {
        return Err(
            "looks like a date, which a spreadsheet may have made of a fraction: write it as a decimal"
                .into(),
        );
    }
    if inner.is_some_and(|inner| !inner.starts_with('-') && reading(inner, Mark::Point).is_some()) {
        return Err(
            "may be an accountant's negative number: write it with a minus, or without brackets".into()
        );
    }
    // Python and MATLAB may write the imaginary unit as j.
    let text = inner.filter(|inner| inner.ends_with('j')).unwrap_or(text);
    Ok(match text.strip_suffix('j').filter(|rest| rest.ends_with(|c: char| c.is_ascii_digit() || c == '.')) {
        Some(rest) => format!("{rest}i"),
        None => text.to_owned(),
    })
}
