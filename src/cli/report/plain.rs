//! The output of commands that report a few facts, as text or as one JSON object.

use std::path::{Path, PathBuf};

use anyhow::Result;
use serde::Serialize;

use super::json;
use crate::cli::output::{Destination, check_ending, ending};

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub(in crate::cli) struct PlainArgs {
    /// Write to this file. The ending .json picks JSON
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Write one JSON object
    #[arg(long)]
    json: bool,
}

impl PlainArgs {
    pub fn destination(&self, others: &[&Path]) -> Result<Destination> {
        if !self.json {
            check_ending(self.output.as_deref(), &["txt", "json"])?;
        }
        Destination::new(self.output.as_deref(), others)
    }

    pub fn is_json(&self) -> bool {
        self.json || ending(self.output.as_deref()).as_deref() == Some("json")
    }

    pub fn write(
        &self,
        destination: &Destination,
        facts: &impl Serialize,
        text: impl FnOnce() -> String,
    ) -> Result<()> {
        if self.is_json() {
            destination.write(|out| json::write(out, facts))
        } else {
            destination.write_text(&text())
        }
    }
}
