//! A family as text, in any format that can be read.

mod expression;
mod fam;
mod foreign;
mod names;
mod numbers;

use std::borrow::Cow;

use super::Format;
use crate::error::Result;
use crate::family::Family;
use crate::number::{Constant, ROUNDED_DIGITS};
pub(super) use names::Names;
use numbers::Numbers;

const LINE_WIDTH: usize = 100;

/// The variables keep their order. PHCpack input needs a value in `target` for every parameter.
pub(crate) fn write_family(family: &Family, format: Format) -> Result<String> {
    match format {
        Format::Fam => Ok(fam::write(family)),
        Format::Phcpack => foreign::phcpack(&*polynomial(family)?),
        Format::Bertini => foreign::bertini(&*polynomial(family)?),
    }
}

/// The other formats take only a model's polynomial system, and say what it is in their notes.
fn polynomial(family: &Family) -> Result<Cow<'_, Family>> {
    let mut system = family.system().or_else(|error| {
        if family.rewriting.as_ref().is_some_and(|rewriting| !rewriting.needs_values()) {
            Ok(Cow::Owned(Family { target: family.target.clone(), ..family.open_system() }))
        } else {
            Err(error)
        }
    })?;
    if !family.query.requirements.is_empty() || !family.query.outputs.is_empty() {
        system.to_mut().rewritten_by.push("the require and output statements are left out".into());
    }
    Ok(system)
}

/// Every constant that the text of a family holds.
fn constants_of(family: &Family) -> impl Iterator<Item = &Constant> {
    let images = family.symmetries.iter().flat_map(|symmetry| symmetry.images.clone()).collect();
    let roots = [family.equations.clone(), family.nonzero.clone(), family.query.roots(), images].concat();
    let seed = family.seed.iter().flat_map(|seed| seed.variables.iter().chain(&seed.parameters));
    family.graph.constants_in(&roots).chain(seed.chain(&family.target).flatten())
}

fn rounding_note(family: &Family, numbers: Numbers) -> Option<String> {
    let is_rounded = constants_of(family).any(|value| value.is_irrational() && !numbers.is_exact(value));
    is_rounded.then(|| {
        format!("Irrational constants that stand here as decimals were rounded to {ROUNDED_DIGITS} digits.")
    })
}

/// Begins a term of a sum.
fn push_sign(text: &mut String, is_negative: bool, is_first: bool) {
    text.push_str(match (is_first, is_negative) {
        (true, true) => "-",
        (true, false) => "",
        (false, true) => " - ",
        (false, false) => " + ",
    });
}

#[derive(Default)]
struct Text(String);

impl Text {
    /// Breaks a long line after a comma, or before the sign of a term.
    fn wrapped(&mut self, line: &str, indent: &str) {
        let bytes = line.as_bytes();
        let is_break =
            |&at: &usize| at > 1 && (bytes[at - 1] == b',' || matches!(bytes.get(at + 1), Some(b'+' | b'-')));
        let breaks = line.match_indices(' ').map(|(at, _)| at).filter(is_break);
        let (mut start, mut width) = (0, 0);
        for end in breaks.chain([line.len()]) {
            if start > 0 && width + end - start > LINE_WIDTH {
                self.0.extend(["\n", indent]);
                (start, width) = (start + 1, indent.len());
            }
            self.0.push_str(&line[start..end]);
            width += end - start;
            start = end;
        }
        self.0.push('\n');
    }

    fn line(&mut self, line: &str) {
        self.wrapped(line, "  ");
    }

    fn comments(&mut self, mark: &str, notes: &[String]) {
        notes.iter().for_each(|note| self.wrapped(&format!("{mark}{note}"), &format!("{mark}  ")));
    }

    /// Nothing, if the list is empty.
    fn list(&mut self, keyword: &str, items: &[String], end: &str) {
        if !items.is_empty() {
            self.line(&format!("{keyword} {}{end}", items.join(", ")));
        }
    }

    fn paragraph(&mut self) {
        if !self.0.ends_with("\n\n") {
            self.0.push('\n');
        }
    }

    fn finish(mut self) -> String {
        self.0.truncate(self.0.trim_end().len() + 1);
        self.0
    }
}
