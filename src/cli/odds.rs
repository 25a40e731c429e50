//! `fam odds`.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;

use anyhow::Result;
use serde::Serialize;

use super::exit::Exit;
use super::report::json;
use super::report::plain::PlainArgs;
use super::values;
use crate::algebra::odds::{expected_loops, transitive_probability};
use crate::words::counted;

const EXAMPLES: &str = "\
Examples:
  fam odds 10
  fam odds 924 --loops 1,2,5 --json";

const CAVEAT: &str = "\
This models each loop as a uniformly random permutation. Real loops need not behave so,
and these odds are no guarantee that a solve is complete.";

/// Give the chance that a few random loops reach all of D solutions
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// The number of solutions
    #[arg(value_name = "D", value_parser = values::positive, allow_negative_numbers = true)]
    degree: NonZeroUsize,
    /// The numbers of loops
    #[arg(long, value_name = "J,...", value_delimiter = ',', default_value = "2,3,4")]
    loops: Vec<u32>,
    #[command(flatten)]
    report: PlainArgs,
}

#[derive(Serialize)]
struct Odds {
    format: u32,
    degree: usize,
    model: &'static str,
    transitive: BTreeMap<u32, f64>,
    expected_loops: f64,
}

pub(super) fn run(args: &Args) -> Result<Exit> {
    let degree = args.degree.get();
    let odds = Odds {
        format: json::FORMAT,
        degree,
        model: "uniformly random permutations; no guarantee for real loops",
        transitive: args.loops.iter().map(|&loops| (loops, transitive_probability(degree, loops))).collect(),
        expected_loops: expected_loops(degree),
    };
    args.report.write(&args.report.destination(&[])?, &odds, || {
        let mut text = format!("loops  chance of reaching all of {}\n", counted(degree, "solution"));
        odds.transitive.iter().for_each(|(loops, chance)| text += &format!("{loops:5}  {chance:.8}\n"));
        text + &format!("\nExpected number of loops: {:.8}\n\n{CAVEAT}\n", odds.expected_loops)
    })?;
    Ok(Exit::Done)
}
