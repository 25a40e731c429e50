//! `fam convert`.

use std::path::PathBuf;

use anyhow::Result;

use super::exit::Exit;
use super::input::{InputArgs, MemberArgs};
use super::output::{Destination, check_ending, ending};
use super::values::choice;
use crate::SolveOptions;
use crate::number::Constant;
use crate::parser::{Format, write_family};
use crate::random::Random;

const EXAMPLES: &str = "\
Examples:
  fam convert input.phc -o system.fam
  fam convert family.fam --at a=1,b=2 --to bertini
  fam convert cyclic.fam --generic";

/// Convert between .fam, PHCpack and Bertini input
///
/// With --generic this writes the sparse family. PHCpack input has no parameters, so there it writes a
/// random member.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    member: MemberArgs,
    /// The format to write [default: fam]
    #[arg(long, value_name = "FORMAT", value_parser = choice(&[
        ("fam", Format::Fam), ("phcpack", Format::Phcpack), ("bertini", Format::Bertini),
    ]))]
    to: Option<Format>,
    /// Write to this file. The endings .fam, .phc and .bertini pick the format
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The seed for the coefficients of a random member
    #[arg(long, value_name = "N", default_value_t = SolveOptions::default().seed, requires = "generic")]
    seed: u64,
}

pub(super) fn run(args: &Args) -> Result<Exit> {
    if args.to.is_none() {
        check_ending(args.output.as_deref(), &["fam", "phc", "phcpack", "bertini"])?;
    }
    let destination = Destination::new(args.output.as_deref(), &[&args.input.file])?;
    let format = args.to.unwrap_or_else(|| match ending(args.output.as_deref()).as_deref() {
        Some("phc" | "phcpack") => Format::Phcpack,
        Some("bertini") => Format::Bertini,
        _ => Format::Fam,
    });
    let mut family = args.member.aimed(args.input.read()?)?;
    if args.member.generic {
        family = family.sparse("--generic")?;
        if format == Format::Phcpack {
            let values = Random::new(args.seed, "coefficients").generic_vector(family.parameters.len());
            family.target = values.into_iter().map(Constant::from_complex).collect();
        }
    }
    destination.write_text(&write_family(&family, format)?)?;
    Ok(Exit::Done)
}
