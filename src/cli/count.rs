//! `fam count`.

use std::time::Instant;

use anyhow::{Result, bail, ensure};
use dashu_int::UBig;

use super::args::ResourceArgs;
use super::exit::Exit;
use super::input::{InputArgs, MemberArgs};
use super::report::json;
use super::report::plain::PlainArgs;
use super::terminal::Terminal;
use crate::Family;
use crate::algebra::bounds::{affine_mixed_volume, bezout};
use crate::algebra::mixed_volume::mixed_volume;
use crate::family::polynomial::ExpansionError;
use crate::family::sparse::LARGEST_EXPANSION;
use crate::family::{Expr, Support};
use crate::runtime::Cancel;
use crate::solver::with_threads;
use crate::words::counted;

const EXAMPLES: &str = "\
Examples:
  fam count cyclic.fam -D n=9
  fam count family.fam --at a=0,b=1 --json";

/// Give bounds on the number of solutions: the Bézout number and the mixed volume
///
/// They are for the monomials that are present at the parameter values of `target` or --at, or else for
/// generic values. Denominators are cleared first.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    member: MemberArgs,
    #[command(flatten)]
    resources: ResourceArgs,
    #[command(flatten)]
    report: PlainArgs,
}

struct Counts {
    bezout: UBig,
    mixed_volume: Option<u128>,
    affine_mixed_volume: Option<u128>,
    /// Why a volume is missing.
    notice: Option<&'static str>,
}

pub(super) fn run(args: &Args) -> Result<Exit> {
    let (started, options) = (Instant::now(), args.resources.options());
    let destination = args.report.destination(&[&args.input.file])?;
    let family = args.member.aimed(args.input.read()?)?;
    let values = if args.member.generic { None } else { family.target_values()? };
    let member = values.map(|values| family.at(&values));

    let terminal = Terminal::new(args.input.quiet);
    terminal.show(|| "mixed volume".into());
    let is_late = || options.timeout.is_some_and(|timeout| started.elapsed() >= timeout);
    let counts = with_threads(&options, || Counts::of(member.as_ref().unwrap_or(&family), &is_late))??;
    drop(terminal);

    let subject = match member {
        _ if family.parameters.is_empty() => "",
        Some(_) => "For the monomials present at the given parameter values.\n",
        None => "For the monomials present at generic parameter values.\n",
    };
    destination.write_text(&if args.report.is_json() { counts.json() } else { counts.text() + subject })?;
    Ok(if counts.notice.is_some() { Exit::Incomplete } else { Exit::Done })
}

fn require_square(equations: usize, variables: usize) -> Result<()> {
    ensure!(
        equations == variables,
        "root counts need a square system, and this one has {} in {}",
        counted(equations, "nonzero equation"),
        counted(variables, "variable")
    );
    Ok(())
}

impl Counts {
    fn of(family: &Family, is_late: Cancel<'_>) -> Result<Self> {
        let mut supports: Vec<Support> = match family.supports(LARGEST_EXPANSION) {
            Ok(supports) => supports,
            Err(ExpansionError::TooLarge) => return Self::without_expanding(family),
            Err(ExpansionError::DivisionByZero) => bail!("an equation divides by zero"),
        };
        supports.retain(|support| !support.is_empty());
        require_square(supports.len(), family.variables.len())?;
        let volume = mixed_volume(&supports, u64::MAX, is_late);
        let affine = volume.and_then(|volume| affine_mixed_volume(&supports, volume, u64::MAX, is_late));
        let cause =
            if is_late() { "the time ran out" } else { "the volume needs over 128 bits, or too much memory" };
        let notice = affine.is_none().then_some(cause);
        Ok(Self { bezout: bezout(&supports), mixed_volume: volume, affine_mixed_volume: affine, notice })
    }

    fn without_expanding(family: &Family) -> Result<Self> {
        let equations: Vec<Expr> =
            family.equations.iter().copied().filter(|&expr| expr != Expr::ZERO).collect();
        require_square(equations.len(), family.variables.len())?;
        let degrees = family.graph.degrees_in_variables(&equations);
        ensure!(degrees.iter().all(|degree| degree.numerator < u64::MAX), "a degree is too large to count");
        Ok(Self {
            bezout: degrees.iter().map(|degree| UBig::from(degree.numerator)).product(),
            mixed_volume: None,
            affine_mixed_volume: None,
            notice: Some(
                "the equations are too large to expand, so the Bézout number is of the degrees as written",
            ),
        })
    }

    fn volumes(&self, missing: &str) -> [String; 2] {
        let text =
            |volume: Option<u128>| volume.map_or_else(|| missing.to_owned(), |volume| volume.to_string());
        [self.mixed_volume, self.affine_mixed_volume].map(text)
    }

    /// Written by hand, since serde has no integers of any size.
    fn json(&self) -> String {
        let ([volume, affine], bezout, format) = (self.volumes("null"), &self.bezout, json::FORMAT);
        let notices = serde_json::json!(self.notice.as_slice());
        format!(
            "{{\"format\": {format}, \"bezout\": {bezout}, \"mixed_volume\": {volume}, \
             \"affine_mixed_volume\": {affine}, \"notices\": {notices}}}\n"
        )
    }

    fn text(&self) -> String {
        let ([volume, affine], bezout) = (self.volumes("unknown"), self.bezout.to_string());
        let width = bezout.len().max(affine.len()).min(40);
        let notice = self.notice.map(|notice| format!("Note: {notice}\n")).unwrap_or_default();
        format!(
            "Bézout number        {bezout:>width$}  bounds the isolated solutions\n\
             Affine mixed volume  {affine:>width$}  bounds them too\n\
             Mixed volume         {volume:>width$}  bounds those with no zero coordinate\n{notice}"
        )
    }
}
