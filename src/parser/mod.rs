//! Text to a family. Each format is read into one syntax tree, which is unrolled into the expression graph.

mod assignments;
mod bertini;
mod decode;
mod fam;
mod foreign;
mod number;
mod phcpack;
mod solutions;
mod source;
mod syntax;
mod tree;
mod unroll;
mod value;
mod write;

#[cfg(test)]
mod tests;

pub(crate) use assignments::{Assignments, parse_assignments, parse_constant};
pub(crate) use decode::decode;
#[cfg(any(fuzzing, test))]
pub(crate) use foreign::format_of;
pub(crate) use solutions::{
    ListedPoints, ListedSolution, read_final_parameters, read_solutions, write_bertini_list,
    write_phcpack_list,
};
pub use value::Value;
pub(crate) use write::write_family;

use crate::draft::arithmetic::Arithmetic;
use crate::draft::limits;
use crate::draft::problem::Problem;
use crate::error::Advice;
use crate::family::RoundedForm;
use crate::number::Evaluation;
use crate::{Error, Family};
use source::Source;

/// The formats of a family.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    Fam,
    Phcpack,
    Bertini,
}

/// The size of the largest family that can be read, in bytes of UTF-8.
pub(crate) const MOST_FILE_BYTES: usize = limits::FILE_BYTES.most;

/// How [`Family::parse_with`] reads a text.
///
/// ```
/// use monodromy::{Family, ParseOptions};
///
/// let mut options = ParseOptions::default();
/// options.defines.push(("n".into(), "5".into()));
/// let family = Family::parse_with("const n = 2  variables x[1..n]  equation x = 1", &options)?;
/// assert_eq!(family.variables().len(), 5);
/// # Ok::<(), monodromy::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ParseOptions {
    /// What error messages call the text.
    pub file_name: Option<String>,
    /// Names of `const` statements, each with a constant expression that replaces its value.
    pub defines: Vec<(String, String)>,
    /// Read a system that can have no isolated solution, as for [`Family::decompose`]. It is then solving that fails.
    pub allow_underdetermined: bool,
}

impl Family {
    /// Reads a family from `.fam`, PHCpack or Bertini input, told apart by content.
    ///
    /// ```
    /// let family = monodromy::Family::parse("variables x[1..2] parameters a equation x = [a, a^2]")?;
    /// assert_eq!(family.variables(), ["x[1]", "x[2]"]);
    /// # Ok::<(), monodromy::Error>(())
    /// ```
    pub fn parse(text: &str) -> Result<Self, Error> {
        Self::parse_with(text, &ParseOptions::default())
    }

    /// Like [`Family::parse`], with a file name for messages and new values for `const` statements.
    pub fn parse_with(text: &str, options: &ParseOptions) -> Result<Self, Error> {
        let family = Self::read(text, options)?;
        if options.allow_underdetermined { Ok(family) } else { family.without_defect() }
    }

    /// Like [`Family::parse_with`] for the bytes of a file, which may be in UTF-8, UTF-16 or Latin-1.
    pub fn parse_bytes(bytes: &[u8], options: &ParseOptions) -> Result<Self, Error> {
        Self::parse_with(&decode(bytes)?, options)
    }

    pub(crate) fn check_defect(&self) -> Result<(), Error> {
        self.defect.clone().map_or(Ok(()), Err)
    }

    pub(crate) fn without_defect(self) -> Result<Self, Error> {
        self.check_defect().map(|()| self)
    }

    /// The family may have a defect.
    pub(crate) fn read(text: &str, options: &ParseOptions) -> Result<Self, Error> {
        let (mut family, has_irrationals) = Self::read_with(text, options, Evaluation::Exact, None)?;
        // The seed of an angle gives that of its cosine and its sine.
        if has_irrationals || family.seed.is_some() && family.rewriting.is_some() {
            let (text, options) = (text.to_owned(), options.clone());
            // Rounding could raise it.
            let rank = family.rewriting.as_ref().and_then(|rewriting| rewriting.rank);
            let read = move || Some(Self::read_with(&text, &options, Evaluation::AsSaved, rank).ok()?.0);
            family.rounded_form = Some(RoundedForm::new(Box::new(read)).into());
        }
        Ok(family)
    }

    /// Also says whether any statement has an irrational constant.
    fn read_with(
        text: &str,
        options: &ParseOptions,
        evaluation: Evaluation,
        known_rank: Option<usize>,
    ) -> Result<(Self, bool), Error> {
        let source = Source { name: options.file_name.as_deref().unwrap_or("<input>"), text };
        let located = |problem| source.error(problem);
        limits::FILE_BYTES.check(text.len()).map_err(located)?;
        limits::with_deep_stack(|| {
            let masked;
            let mut extras = bertini::Extras::default();
            let reading = match foreign::format_of(text) {
                Format::Fam => fam::read(text).map(|statements| (statements, Vec::new())),
                Format::Phcpack => {
                    masked = phcpack::masked(text).map_err(located)?;
                    phcpack::read(&masked)
                }
                Format::Bertini => {
                    masked = bertini::masked(text);
                    bertini::read(&masked).map(|(reading, found)| {
                        extras = found;
                        reading
                    })
                }
            };
            let (statements, warnings) = reading.map_err(located)?;
            let (mut family, has_irrationals) = unroll::family(
                source,
                &statements,
                &options.defines,
                Arithmetic::new(evaluation, known_rank),
            )?;
            family.warnings.extend(warnings);
            let bertini::Extras { groups, charts, wants_final_parameters, wants_components } = extras;
            if let Some(span) = wants_components {
                let problem =
                    Problem::new("`TrackType: 1` asks for the components of every dimension").at(span);
                family.defect = Some(
                    located(problem.help("isolated solutions are `TrackType: 0`"))
                        .advising(Advice::Decompose),
                );
            }
            let family = Self { variable_groups: groups, charts, wants_final_parameters, ..family };
            bertini::check_homogeneous(&family).map_err(located)?;
            Ok((family, has_irrationals))
        })
    }
}
