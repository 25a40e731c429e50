//! `fam sweep`.

mod journal;
mod row;

use std::collections::BTreeSet;
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use anyhow::Result;
use rayon::prelude::*;

use super::args::{FilterArgs, SearchArgs};
use super::checkpoint::{SaveArgs, Saver};
use super::exit::{Exit, tell, usage};
use super::input::{InputArgs, MemberArgs, is_stdin};
use super::output::{Destination, Writer, check_ending, ending};
use super::plot::{PlotArgs, SweepPlot};
use super::points::{Points, PointsArgs};
use super::report::csv;
use super::signals;
use super::terminal::Terminal;
use crate::number::Constant;
use crate::solver::run::context::Context;
use crate::solver::saved::Origin;
use crate::solver::sweep::{Chunk, Sweeper};
use crate::words::counted;
use crate::{Components, Family, Solutions, SolveOptions, Status, solver};
use journal::{Journal, path_beside};
use row::Row;

/// These are read before the family is solved, so that most mistakes in a file are reported at once.
const POINTS_READ_AHEAD: usize = 256;
const MOST_NOTICES: usize = 8;

const EXAMPLES: &str = "\
Examples:
  fam sweep duffing.fam --grid w=0.5:2.5:400 --real --plot response.svg
  fam sweep family.fam --grid a=0:1:100 --grid b=-1:1:50 --at c=2 -o map.csv
  fam sweep family.fam --start family.saved --points instances.csv";

/// Solve a family at many parameter values
///
/// The family is solved once, and each point then costs one path for each solution. Results come in the
/// order of the points, as one JSON object on each line or as CSV. A point that cannot be solved in full is
/// flagged, and the rest go on.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, mut_arg("generic", |arg| arg.hide(true)))]
pub(super) struct Args {
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    member: MemberArgs,
    #[command(flatten)]
    points: PointsArgs,
    /// Write to this file. The ending .csv picks CSV
    #[arg(short, long, value_name = "FILE", help_heading = "Output")]
    output: Option<PathBuf>,
    /// One JSON object on a line for each point, as by default
    #[arg(long, help_heading = "Output")]
    json: bool,
    /// One row of CSV for each solution
    #[arg(long, conflicts_with = "json", help_heading = "Output")]
    csv: bool,
    #[command(flatten)]
    plot: PlotArgs,
    #[command(flatten)]
    filters: FilterArgs,
    #[command(flatten)]
    search: SearchArgs,
    #[command(flatten)]
    saving: SaveArgs,
}

pub(super) fn run(args: &Args) -> Result<Exit> {
    if args.member.generic {
        return Err(usage("a sweep is over the family's own parameters, so it takes no --generic"));
    }
    let inputs: Vec<&Path> =
        [&args.input.file].into_iter().chain(&args.points.points).map(PathBuf::as_path).collect();
    if inputs.iter().filter(|path| is_stdin(path)).count() > 1 {
        return Err(usage("the family and the points cannot both come from standard input"));
    }
    if !args.json && !args.csv {
        check_ending(args.output.as_deref(), &["json", "jsonl", "csv"])?;
    }
    let places = [&args.saving.start, &args.saving.save].map(|saved| saved.as_deref().map(path_beside));
    let mut files: Vec<&Path> = inputs.iter().copied().chain(args.saving.files()).collect();
    files.extend(places.iter().flatten().map(PathBuf::as_path));
    let destination = Destination::new(args.output.as_deref(), &files)?;
    files.extend(args.output.as_deref());

    let family = args.member.aimed(args.input.read_to_solve()?)?;
    let mut points = args.points.open(&family, &args.input)?;
    args.search.warn_of_idle_options(&family, &args.input);
    args.filters.warn_of_idle_options(&family, &args.input);
    for (index, _) in
        args.member.assignments(&family)?.values.into_iter().filter(|(index, _)| points.swept.contains(index))
    {
        args.input
            .warn(&format!("`{}` is swept, so its value in --at is not used", family.parameters[index]));
    }
    let plot =
        args.plot.open(&family, &files)?.map(|plot| plot.for_sweep(&family, &points.swept)).transpose()?;
    let mut pending = Vec::new();
    points.read_into(&mut pending, POINTS_READ_AHEAD)?;
    let mut options = args.filters.added_to(args.search.options());
    let (saver, memory) = args.saving.open(&family, &mut options, &args.search, &inputs)?;

    let terminal = Terminal::new(args.input.quiet).with_saver(&saver).with_plan(args.search.explain);
    terminal.attend(&mut options);
    let is_csv = args.csv || !args.json && ending(args.output.as_deref()).as_deref() == Some("csv");
    let csv_parameters = is_csv.then(|| BTreeSet::from_iter(points.swept.iter().copied()));
    let output = Output { family: &family, plot, csv_parameters, tally: Tally::default() };
    let journal = Journal::open(places[0].as_deref(), places[1].as_deref(), &output.setting(&options))?;
    let mut sweep = Sweep { points, pending, output, journal, saver: &saver };
    let work = || -> Result<()> {
        let context = Context::new(&options, &terminal, memory);
        let solved = Sweeper::new(&family, sweep.pending.first().map(Vec::as_slice), &context)?;
        // A progress line would be torn by results on the same screen.
        terminal.take_over(!(destination.is_stdout() && io::stdout().is_terminal()));
        destination.write(|out| sweep.run(&solved, &context, &terminal, out))
    };
    signals::deferred(|| solver::with_threads(&options, work))??;
    drop(terminal);

    let Sweep { output: Output { plot, tally, .. }, mut journal, .. } = sweep;
    if tally.interruption.is_none() && tally.input_error.is_none() {
        journal.remove()
    } else {
        journal.write_to_disk()
    }
    plot.map(SweepPlot::write).transpose()?;
    let status = tally.report(&args.input, !destination.is_stdout())?;
    saver.finish()?;
    Ok(Exit::after(status))
}

#[derive(Default)]
struct Tally {
    points: u64,
    solutions: u64,
    flagged: u64,
    /// The first flagged point, and why.
    first_flagged: Option<(u64, String)>,
    /// A few notices that CSV has no room for, each with the first point that had it.
    notices: Vec<(String, u64)>,
    interruption: Option<&'static str>,
    input_error: Option<anyhow::Error>,
}

impl Tally {
    fn report(self, input: &InputArgs, is_screen_free: bool) -> Result<Status> {
        let points = counted(self.points, "point");
        if let Some((first, detail)) = &self.first_flagged {
            input.warn(&format!(
                "incomplete at {} of {points}, first at point {first}: {detail}",
                self.flagged
            ));
        }
        self.notices
            .iter()
            .for_each(|(notice, first)| input.warn(&format!("first at point {first}: {notice}")));
        if let Some(error) = self.input_error {
            return Err(error.context(format!("the sweep stopped after {points}")));
        }
        if let Some(cause) = self.interruption {
            input.warn(&format!("the sweep stopped after {points}: {cause}"));
        } else if is_screen_free && !input.quiet && io::stderr().is_terminal() {
            tell(format_args!("{} at {points}", counted(self.solutions, "solution")));
        }
        Ok(if self.flagged > 0 || self.interruption.is_some() {
            Status::Incomplete
        } else {
            Status::Heuristic
        })
    }
}

struct Sweep<'a> {
    points: Points,
    /// Points that are read and not yet solved.
    pending: Vec<Vec<Constant>>,
    output: Output<'a>,
    journal: Journal,
    saver: &'a Saver,
}

struct Output<'a> {
    family: &'a Family,
    plot: Option<SweepPlot>,
    /// For CSV, the parameters that get columns.
    csv_parameters: Option<BTreeSet<usize>>,
    tally: Tally,
}

impl Sweep<'_> {
    fn run(
        &mut self,
        solved: &Sweeper<'_>,
        context: &Context<'_>,
        terminal: &Terminal,
        out: &mut Writer<'_>,
    ) -> io::Result<()> {
        let family = self.output.family;
        if let Some(swept) = &self.output.csv_parameters {
            let swept: Vec<String> = swept.iter().map(|&j| family.parameters[j].clone()).collect();
            let columns =
                ["point".into()].into_iter().chain(csv::complex_columns(&swept)).chain(["status".into()]);
            csv::write_header(out, columns.chain(csv::solution_columns(family)))?;
        }
        let (points, pending, mut input_error) = (&mut self.points, &mut self.pending, None);
        let total = points.total().map(|total| format!(" of {total}")).unwrap_or_default();
        let mut next_points = |count: usize| -> Vec<Vec<Constant>> {
            if input_error.is_none() {
                let missing = count.saturating_sub(pending.len());
                input_error = points.read_into(pending, missing).err();
            }
            pending.drain(..count.min(pending.len())).collect()
        };
        let (output, journal, mut first_new) = (&mut self.output, &mut self.journal, None);
        while first_new.is_none()
            && let Some(values) = next_points(1).pop()
        {
            match journal.recall(&values) {
                Some(row) => output.write(&[row], out)?,
                None => first_new = Some(values),
            }
        }
        let next_points = |count: usize| {
            let first = Vec::from_iter(first_new.take());
            [&first[..], &next_points(count - first.len())].concat()
        };
        let outcome = solved.chunks(context, next_points).try_for_each(|Chunk { results, interruption }| {
            output.tally.interruption = interruption;
            let rows = output.rows(&results)?;
            results.iter().zip(&rows).for_each(|(result, row)| journal.add(&result.exact_parameters, row));
            if self.saver.take_turn() {
                journal.write_to_disk();
            }
            output.write(&rows, out)?;
            let Tally { points, flagged, .. } = output.tally;
            terminal.show(|| format!("sweep: {points}{total} points, {flagged} flagged"));
            Ok(())
        });
        output.tally.input_error = input_error;
        outcome
    }
}

impl Output<'_> {
    /// All that a row depends on, other than its point.
    fn setting(&self, options: &SolveOptions) -> String {
        let Origin { seed, components, .. } = Origin::of(self.family, options);
        let switches = [
            options.torus,
            options.real,
            options.positive,
            options.one_per_orbit,
            options.thorough,
            components == Components::All,
        ];
        let plot = self.plot.as_ref().map(SweepPlot::subject);
        let digits = (options.digits, options.max_digits);
        let digits = if digits == (None, None) { String::new() } else { format!(" {digits:?}") };
        // The rows of earlier releases are about the rounded constants, and are solved anew.
        let exact = self
            .family
            .rounded_form
            .as_ref()
            .map(|_| format!(" exact {}", self.family.digest_of_irrationals()))
            .unwrap_or_default();
        format!(
            "{} {seed} {switches:?} {:?} {plot:?}{digits}{exact}",
            self.family.fingerprint(),
            self.csv_parameters
        )
    }

    fn rows(&self, results: &[Solutions]) -> io::Result<Vec<Row>> {
        let Self { family, plot, csv_parameters, .. } = self;
        let (first, plot) = (self.tally.points + 1, plot.as_ref());
        let row =
            |(index, result)| Row::new(first + index as u64, result, family, csv_parameters.as_ref(), plot);
        results.par_iter().enumerate().map(row).collect()
    }

    fn write(&mut self, rows: &[Row], out: &mut Writer<'_>) -> io::Result<()> {
        for row in rows {
            let tally = &mut self.tally;
            tally.points += 1;
            tally.solutions += row.solutions;
            if let Some(flag) = &row.flag {
                tally.flagged += 1;
                tally.first_flagged.get_or_insert_with(|| (tally.points, flag.clone()));
            }
            for notice in &row.notices {
                if tally.notices.len() < MOST_NOTICES
                    && tally.notices.iter().all(|(other, _)| other != notice)
                {
                    tally.notices.push((notice.clone(), tally.points));
                }
            }
            if let Some((plot, sketch)) = self.plot.as_mut().zip(row.sketch.as_ref()) {
                plot.add(sketch, row.flag.is_none());
            }
        }
        match rows.iter().try_for_each(|row| out.write_all(row.text.as_bytes())).and_then(|()| out.flush()) {
            // The reader wants no more, but the plot does.
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe && self.plot.is_some() => Ok(()),
            outcome => outcome,
        }
    }
}
