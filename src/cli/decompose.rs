//! `fam decompose`.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use anyhow::{Context as _, Result};

use super::args::ResourceArgs;
use super::exit::{Exit, usage};
use super::input::{InputArgs, MOST_LIST_BYTES, is_stdin, name, read_text};
use super::output::{Destination, check_ending, ending};
use super::report::components::Report;
use super::report::summary;
use super::terminal::Terminal;
use super::{signals, values};
use crate::parser::read_solutions;
use crate::solver::run::context::Context;
use crate::{Decomposition, SolveOptions, Status, solver};

const EXAMPLES: &str = "\
Examples:
  fam decompose system.fam
  fam decompose linkage.fam --at l=2 --dimension 1 --sample 100 -o curve.json
  fam decompose system.fam --start saved.json --member points.json";

/// Find the curves, surfaces and points that make up the solution set
///
/// These are its irreducible components, each with its dimension and degree. There may be any number of equations.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    #[command(flatten)]
    input: InputArgs,
    /// Parameter values, such as a=1,k[2]=3/4. They override the file's `target`
    #[arg(long, value_name = "VALUES")]
    at: Vec<String>,
    /// Find only the components of this dimension
    #[arg(long, value_name = "K")]
    dimension: Option<usize>,
    /// Give this many more points on each component
    #[arg(long, value_name = "N", value_parser = values::positive, allow_negative_numbers = true)]
    sample: Option<NonZeroUsize>,
    /// Say which components hold each point of this list: our JSON, PHCpack's or Bertini's
    #[arg(long, value_name = "FILE")]
    member: Option<PathBuf>,
    /// Write the decomposition to this file
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,
    /// Begin from a file that --save wrote, with its seed
    #[arg(long, value_name = "FILE", conflicts_with = "seed")]
    start: Option<PathBuf>,
    /// Follow every path as far as the digits go, whatever that costs
    #[arg(long)]
    thorough: bool,
    /// The most digits to work with [default: 640]
    #[arg(long, value_name = "N", value_parser = values::max_digits, allow_negative_numbers = true)]
    max_digits: Option<usize>,
    /// The random seed. One seed gives one result, whatever the number of threads
    #[arg(long, value_name = "N", default_value = "1")]
    seed: u64,
    /// Print the plan to standard error: each stage, why it was taken, and its paths and time
    #[arg(long)]
    explain: bool,
    #[command(flatten)]
    resources: ResourceArgs,
    /// Write to this file. The ending .json picks that format
    #[arg(short, long, value_name = "FILE", help_heading = "Output")]
    output: Option<PathBuf>,
    /// Print JSON, which has the witness points and slices too
    #[arg(long, help_heading = "Output")]
    json: bool,
    /// Do not cut a long list of points
    #[arg(long, help_heading = "Output")]
    all: bool,
}

pub(super) fn run(args: &Args) -> Result<Exit> {
    let mut files = Vec::from_iter([&args.input.file].into_iter().chain(&args.member).map(PathBuf::as_path));
    if files.iter().copied().chain(args.start.as_deref()).filter(|file| is_stdin(file)).count() > 1 {
        return Err(usage("only one file can come from standard input"));
    }
    if !args.json {
        check_ending(args.output.as_deref(), &["txt", "json"])?;
    }
    let all_files =
        Vec::from_iter(files.iter().copied().chain(args.start.as_deref()).chain(args.save.as_deref()));
    let destination = Destination::new(args.output.as_deref(), &all_files)?;
    files.extend(args.output.as_deref());
    let saved = destination.beside(args.save.as_deref(), &files)?;
    let family = args.input.read_to_solve()?;
    let family = if args.at.is_empty() { family } else { family.aimed("--at", &args.at.join(","))? };

    let &Args { seed, thorough, max_digits, .. } = args;
    let mut options = SolveOptions { seed, thorough, max_digits, ..args.resources.options() };
    let terminal = Terminal::new(args.input.quiet).with_plan(args.explain);
    terminal.attend(&mut options);
    let begun = match &args.start {
        Some(path) => Decomposition::from_json(&family, &read_text(path, MOST_LIST_BYTES)?, &options)
            .with_context(|| format!("cannot start from {}", name(path)))?,
        None => Decomposition::unsearched(&family, &options)?,
    };
    options.seed = begun.options.seed;
    let read = |path: &PathBuf| {
        Ok::<_, anyhow::Error>(
            read_solutions(&name(path), &read_text(path, MOST_LIST_BYTES)?, begun.written())?.points,
        )
    };
    let points = args.member.as_ref().map(read).transpose()?;
    let work = || -> Result<_> {
        let context = Context::new(&options, &terminal, Default::default());
        let found = begun.completed(args.dimension.unwrap_or(0), &context)?;
        saved.map(|saved| saved.write_durably(found.to_json().as_bytes())).transpose()?;
        let mut found = args.dimension.into_iter().fold(found, Decomposition::only);
        let samples = args.sample.map(|count| found.samples_in(count.get(), &context)).transpose()?;
        let members = points.map(|points| found.members_in(&points, &context)).transpose()?;
        found.paths = context.paths();
        Ok((found, samples, members))
    };
    let (found, samples, members) = signals::deferred(|| solver::with_threads(&options, work))??;
    drop(terminal);

    let samples = samples.as_deref().zip(args.sample.map(NonZeroUsize::get));
    let report =
        Report { family: &family, found: &found, only: args.dimension, samples, members: members.as_deref() };
    let is_json = args.json || ending(args.output.as_deref()).as_deref() == Some("json");
    destination.write(|out| {
        if is_json {
            report.write_json(out)
        } else {
            report.write_text(out, args.all || !destination.is_stdout())
        }
    })?;
    if args.explain {
        summary::explain(&report.detail(), &found.doubts, found.paths);
    }
    Ok(Exit::after(if report.shortfalls().is_empty() { found.status } else { Status::Incomplete }))
}
