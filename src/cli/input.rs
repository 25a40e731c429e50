//! Reading files and standard input, and the options that say which family and which member is meant.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::exit::tell;
use super::values;
use crate::parser::{Assignments, MOST_FILE_BYTES, decode, parse_assignments, read_final_parameters};
use crate::{Family, ParseOptions};

/// The size of the largest list of points that is read.
pub(super) const MOST_LIST_BYTES: usize = 1 << 30;

/// The family's file.
#[derive(clap::Args)]
pub(super) struct InputArgs {
    /// A .fam, PHCpack or Bertini file, or - for standard input
    pub file: PathBuf,
    /// Override a `const` of the file
    #[arg(short = 'D', long = "define", value_name = "NAME=VALUE", value_parser = values::define)]
    defines: Vec<(String, String)>,
    /// Print no progress and no warnings
    #[arg(short, long)]
    pub quiet: bool,
}

impl InputArgs {
    /// Reads the family, and leaves its warnings and its defect to the caller.
    pub fn parse(&self) -> Result<Family> {
        let options = ParseOptions {
            file_name: Some(name(&self.file)),
            defines: self.defines.clone(),
            ..ParseOptions::default()
        };
        let mut family = Family::read(&read_text(&self.file, MOST_FILE_BYTES)?, &options)?;
        if family.wants_final_parameters {
            self.read_final_parameters(&mut family)?;
        }
        Ok(family)
    }

    /// From the file beside the input, as Bertini does.
    fn read_final_parameters(&self, family: &mut Family) -> Result<()> {
        let path = self.file.with_file_name("final_parameters");
        if path.is_file() {
            let values = read_final_parameters(
                &name(&path),
                &read_text(&path, MOST_FILE_BYTES)?,
                family.parameters.len(),
            )?;
            family.target = values.into_iter().map(Some).collect();
        } else {
            family.warnings.push(format!("there is no file {}; give its values as the target", name(&path)));
        }
        Ok(())
    }

    /// Reads the family, and prints its warnings.
    pub fn read(&self) -> Result<Family> {
        Ok(self.read_to_solve()?.without_defect()?)
    }

    /// The same, with any defect left to the solver, which answers a system that has no solution at all.
    pub fn read_to_solve(&self) -> Result<Family> {
        let family = self.parse()?;
        family.warnings.iter().for_each(|warning| self.warn(warning));
        Ok(family)
    }

    pub fn warn(&self, warning: &str) {
        if !self.quiet {
            tell(format_args!("warning: {warning}"));
        }
    }
}

/// Which member of the family is meant.
#[derive(clap::Args)]
pub(super) struct MemberArgs {
    /// Parameter values, such as a=1,k[2]=3/4. They override the file's `target`
    #[arg(long, value_name = "VALUES", conflicts_with = "generic")]
    at: Vec<String>,
    /// Keep each equation's monomials, with generic coefficients and no zero coordinate
    #[arg(long)]
    pub generic: bool,
}

impl MemberArgs {
    /// What `--at` gives.
    pub fn assignments(&self, family: &Family) -> Result<Assignments> {
        Ok(if self.at.is_empty() {
            Assignments::default()
        } else {
            parse_assignments(family, "--at", &self.at.join(","))?
        })
    }

    /// The family with the values of `--at` in its target.
    pub fn aimed(&self, family: Family) -> Result<Family> {
        Ok(if self.at.is_empty() { family } else { family.aimed("--at", &self.at.join(","))? })
    }
}

pub(super) fn is_stdin(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// What messages call an input.
pub(super) fn name(path: &Path) -> String {
    if is_stdin(path) { "<stdin>".into() } else { path.display().to_string() }
}

/// The text of a file, or of standard input for `-`. The limit also ends the reading of an endless stream.
pub(super) fn read_text(path: &Path, most_bytes: usize) -> Result<String> {
    let read = || -> Result<String> {
        let source: Box<dyn Read> =
            if is_stdin(path) { Box::new(std::io::stdin()) } else { Box::new(File::open(path)?) };
        let mut bytes = Vec::new();
        source.take(most_bytes as u64 + 1).read_to_end(&mut bytes)?;
        ensure!(bytes.len() <= most_bytes, "the file is too large: the limit is {most_bytes} bytes");
        Ok(decode(&bytes)?)
    };
    read().with_context(|| format!("cannot read {}", name(path)))
}
