//! A list of solutions in each output format, and the options that choose among them.

pub(super) mod components;
pub(super) mod csv;
pub(super) mod json;
pub(super) mod plain;
pub(super) mod proof;
pub(super) mod summary;
pub(super) mod table;
pub(super) mod verdict;

use std::io::{IsTerminal, Write};
use std::path::{Path, PathBuf};

use anyhow::Result;

use super::exit::tell;
use super::input::InputArgs;
use super::output::{Destination, check_ending, ending};
use crate::parser::{ListedSolution, write_bertini_list, write_phcpack_list};
use crate::{Family, Solution, Solutions, Status};
use proof::Proof;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    Text,
    Json,
    Csv,
    Phcpack,
    Bertini,
}

/// Where a list of solutions goes, and in which format.
#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub(super) struct ReportArgs {
    /// Write to this file. The endings .json, .csv, .phc and .bertini pick the format
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// The format of the list [default: text]
    #[arg(long, group = "form")]
    format: Option<Format>,
    /// Short for --format json
    #[arg(long, group = "form")]
    json: bool,
    /// Short for --format csv
    #[arg(long, group = "form")]
    csv: bool,
    /// Do not cut a long or wide table
    #[arg(long)]
    all: bool,
}

/// What a command has to say about one system.
#[derive(Clone, Copy)]
pub(super) struct Report<'a> {
    /// With `--generic`, the sparse family.
    pub family: &'a Family,
    pub result: &'a Solutions,
    pub seed: u64,
    /// Whether the parameter values were drawn at random.
    pub is_random_member: bool,
    pub proof: Option<Proof<'a>>,
    /// Whether the reasons for its status are wanted.
    pub explains: bool,
    /// How the search could be widened.
    pub further: &'a str,
}

fn listed<'a>(report: Report<'a>) -> Vec<ListedSolution<'a>> {
    let listed = |&Solution { ref x, ref x_digits, multiplicity, residual, condition, .. }: &'a Solution| {
        let condition = if condition.is_nan() { f64::INFINITY } else { condition };
        ListedSolution { x, digits: x_digits.as_deref(), multiplicity, residual, condition }
    };
    report.result.solutions.iter().map(listed).collect()
}

impl ReportArgs {
    pub fn destination(&self, others: &[&Path]) -> Result<Destination> {
        if self.format.is_none() && !self.json && !self.csv {
            check_ending(self.output.as_deref(), &["txt", "json", "csv", "phc", "phcpack", "bertini"])?;
        }
        Destination::new(self.output.as_deref(), others)
    }

    fn format(&self) -> Format {
        let by_flag = self.json.then_some(Format::Json).or(self.csv.then_some(Format::Csv));
        self.format.or(by_flag).unwrap_or_else(|| match ending(self.output.as_deref()).as_deref() {
            Some("json") => Format::Json,
            Some("csv") => Format::Csv,
            Some("phc" | "phcpack") => Format::Phcpack,
            Some("bertini") => Format::Bertini,
            _ => Format::Text,
        })
    }

    pub fn write(&self, report: Report<'_>, destination: &Destination, input: &InputArgs) -> Result<()> {
        let format = self.format();
        destination.write(|out| match format {
            Format::Text => {
                let is_whole = self.all || !destination.is_stdout();
                writeln!(out, "{}", summary::heading(report))?;
                table::write(out, report, is_whole)?;
                write!(out, "{}", summary::footing(report))
            }
            Format::Json => json::write(out, &json::Document::new(report)),
            Format::Csv => csv::write(out, report),
            Format::Phcpack => {
                out.write_all(write_phcpack_list(&report.family.variables, &listed(report)).as_bytes())
            }
            Format::Bertini => out.write_all(write_bertini_list(&listed(report)).as_bytes()),
        })?;
        if report.explains {
            summary::explain(
                &report.result.completeness.detail,
                &report.result.completeness.doubts,
                report.result.paths,
            );
            summary::explain_fates(&report.result.path_ends());
        }
        if !destination.is_stdout() && !input.quiet && std::io::stderr().is_terminal() {
            tell(format!("{}\n{}", summary::heading(report), summary::footing(report)).trim_end());
        } else if !matches!(format, Format::Text | Format::Json) {
            // A bare list has no room to say what it lacks.
            let Solutions { completeness, notices, .. } = report.result;
            notices.iter().for_each(|notice| input.warn(notice));
            if report.result.positive_dimensional {
                input.warn(super::exit::DECOMPOSE_HINT);
            }
            if let Some(proof) = report.proof.filter(|_| !input.quiet) {
                tell(proof.lines().join("\n"));
            }
            if completeness.status == Status::Incomplete {
                input.warn(&format!("the list is incomplete: {}", summary::detail(completeness)));
            } else if completeness.status == Status::Heuristic {
                input.warn(&format!("the list is not known to be complete: {}", completeness.detail));
            }
        }
        Ok(())
    }
}
