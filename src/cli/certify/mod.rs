//! `fam certify`: proves the solutions of a solve or the points of a file, or checks a certificate.

mod given;

use std::path::{Path, PathBuf};

use anyhow::Result;

use super::args::{FilterArgs, SearchArgs};
use super::checkpoint::SaveArgs;
use super::exit::{Exit, usage};
use super::input::{InputArgs, MemberArgs, is_stdin, sparse_family};
use super::report::proof::Proof;
use super::report::{Report, ReportArgs};
use super::solve::Solved;
use super::terminal::Terminal;
use super::values::choice;
use crate::certify::certify_exact;
use crate::solver::run::stage::Memory;
use crate::solver::with_threads;
use crate::{
    Certificate, CertifyOptions, Completeness, Failure, Family, Method, Solution, SolveOptions, Status,
    Verdict,
};

const EXAMPLES: &str = "\
Examples:
  fam certify system.fam --real
  fam certify family.fam --at a=1/3 --method alpha --certificate proof.json
  fam certify family.fam --at a=1/3 --check proof.json
  fam certify system.fam --solutions solutions.json";

const SEARCH_OPTIONS: [&str; 12] = [
    "backend",
    "components",
    "stop",
    "graph",
    "is_static",
    "augment",
    "select",
    "batch",
    "timeout",
    "orbits",
    "save",
    "start",
];

/// Solve and prove the solutions, or prove the points in a file
///
/// Each point is proved to belong to one regular solution, and that solution to be real or not. The list
/// is proved whole if it meets the Bézout number or a mixed volume. Filters apply after the proof.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    member: MemberArgs,
    /// The test for each point
    #[arg(long, default_value = "krawczyk")]
    #[arg(value_parser = choice(&[("krawczyk", Method::Krawczyk), ("alpha", Method::Alpha)]))]
    method: Method,
    /// Do not solve: prove the points in this list, from `fam solve --json`, PHCpack or Bertini
    #[arg(long, value_name = "FILE", conflicts_with_all = SEARCH_OPTIONS)]
    solutions: Option<PathBuf>,
    /// Write the certificate to this file
    #[arg(long, value_name = "FILE")]
    certificate: Option<PathBuf>,
    /// Do not solve: prove again everything in this certificate
    #[arg(long, value_name = "FILE", conflicts_with_all = SEARCH_OPTIONS)]
    #[arg(conflicts_with_all = ["solutions", "method"])]
    check: Option<PathBuf>,
    #[command(flatten)]
    filters: FilterArgs,
    #[command(flatten)]
    search: SearchArgs,
    #[command(flatten)]
    report: ReportArgs,
    #[command(flatten)]
    saving: SaveArgs,
}

/// `solved` has one solution for each verdict of `certificate`, in the same order.
struct Certified {
    solved: Solved,
    certificate: Certificate,
}

pub(super) fn run(args: &Args) -> Result<Exit> {
    let list = args.solutions.as_deref().or(args.check.as_deref());
    if is_stdin(&args.input.file) && list.is_some_and(is_stdin) {
        return Err(usage("only one file can be read from standard input"));
    }
    let mut files: Vec<&Path> =
        [args.input.file.as_path()].into_iter().chain(list).chain(args.saving.files()).collect();
    let destination = args.report.destination(&files)?;
    files.extend(args.report.output.as_deref());
    let certificate_file = destination.beside(args.certificate.as_deref(), &files)?;

    let family = args.member.aimed(args.input.read()?)?;
    args.search.warn_of_idle_options(&family, &args.input);
    args.filters.warn_of_idle_options(&family, &args.input);
    let mut options =
        SolveOptions { generic: args.member.generic, ..args.filters.added_to(args.search.options()) };
    let (saver, memory) = args.saving.open(&family, &mut options, &args.search, &[&args.input.file])?;
    let terminal = Terminal::new(args.input.quiet).with_saver(&saver);
    let Certified { mut solved, certificate } = certify(args, family, &options, &terminal, memory)?;
    drop(terminal);

    let points = list_proved(&mut solved, &certificate, &options, list.is_some());
    let proof = Proof { certificate: &certificate, points: &points, is_given: list.is_some() };
    // The list comes first: it is still worth having if the disk has no room for the certificate.
    args.report.write(
        Report { proof: Some(proof), ..solved.report(options.seed) },
        &destination,
        &args.input,
    )?;
    if let Some(file) = certificate_file {
        file.write_text(&(certificate.to_json() + "\n"))?;
    }
    saver.finish()?;
    let is_proved = certificate.failed() == 0 && certificate.covers_all_equations();
    Ok(Exit::after(if is_proved { solved.result.completeness.status } else { Status::Incomplete }))
}

fn certify(
    args: &Args,
    family: Family,
    options: &SolveOptions,
    terminal: &Terminal,
    memory: Memory,
) -> Result<Certified> {
    let torus = options.torus || options.generic;
    let proving = CertifyOptions { method: args.method, seed: options.seed, torus };
    if let Some(path) = args.solutions.as_deref().or(args.check.as_deref()) {
        let family = if options.generic { sparse_family(&family)? } else { family };
        terminal.show(|| "proving".into());
        return with_threads(options, || match args.check {
            Some(_) => given::check(family, path),
            None => given::prove(family, path, &proving),
        })?;
    }
    let unfiltered = SolveOptions { real: false, positive: false, one_per_orbit: false, ..options.clone() };
    let solved = Solved::new(family, &unfiltered, terminal, memory)?;
    terminal.show(|| format!("proving {} solutions", solved.result.solutions.len()));
    let points: Vec<_> = solved.result.solutions.iter().map(|solution| solution.x.clone()).collect();
    let prove = || certify_exact(&solved.family, &solved.result.exact_parameters, &points, &proving);
    Ok(Certified { certificate: with_threads(options, prove)??, solved })
}

/// Brings the result into line with the proof, and filters it. Gives the verdict's index for each solution left.
fn list_proved(
    solved: &mut Solved,
    certificate: &Certificate,
    options: &SolveOptions,
    is_given: bool,
) -> Vec<usize> {
    let (result, verdicts) = (&mut solved.result, certificate.verdicts());
    let mut doubt = (certificate.duplicates() > 0)
        .then_some("some of the solutions found are not proved to differ, so others may be missing");
    for (solution, _) in
        result.solutions.iter_mut().zip(verdicts).filter(|(_, verdict)| verdict.is_certified())
    {
        if solution.multiplicity > 1 {
            doubt = Some("what seemed a multiple root is proved simple, so others may lie very close to it");
        }
        (solution.singular, solution.multiplicity) = (false, 1);
    }
    if certificate.is_complete() && (options.torus || options.generic || !certificate.is_torus_only()) {
        result.completeness = Completeness::new(Status::Proved, certificate.completeness());
    } else if let Some(detail) = doubt.filter(|_| result.completeness.status != Status::Incomplete) {
        result.completeness = Completeness::new(Status::Incomplete, detail);
    }
    // The solver vouches for a point that cannot be proved, such as a multiple root. Nobody does for a file's.
    let is_solution = |verdict: &Verdict| match verdict.failure() {
        _ if is_given => verdict.is_counted(),
        Some(Failure::OtherEquation) => solved.family.has_rounded_constants,
        _ => verdict.duplicate_of().is_none(),
    };
    let mut listed: Vec<(usize, Solution)> =
        std::mem::take(&mut result.solutions).into_iter().enumerate().collect();
    listed.retain(|&(point, _)| is_solution(&verdicts[point]));
    let (found, mut orbits) = (listed.len(), rustc_hash::FxHashSet::default());
    listed.retain_mut(|(point, solution)| {
        let verdict = &verdicts[*point];
        solution.real = verdict.is_real().unwrap_or(solution.real);
        if solution.real {
            solution.x.iter_mut().for_each(|value| value.im = 0.0);
        }
        let looks_positive = || solution.real && solution.x.iter().all(|value| value.re > 0.0);
        // A coordinate that is exactly zero leaves both its sign and the torus undecided.
        let is_in_torus = verdict.is_in_torus().unwrap_or(!is_given);
        (!options.torus || is_in_torus)
            && (!options.real || solution.real)
            && (!options.positive || verdict.is_positive().unwrap_or_else(|| is_in_torus && looks_positive()))
            && (!options.one_per_orbit || solution.orbit.is_none_or(|orbit| orbits.insert(orbit)))
    });
    if is_given {
        listed.sort_by(|(_, a), (_, b)| crate::solver::solution_order(a, b));
    }
    result.unlisted += found - listed.len();
    let points;
    (points, result.solutions) = listed.into_iter().unzip();
    points
}
