//! The points of a sweep: a grid, or the rows of a file. Either is made a chunk at a time.

mod cell;
mod grid;
mod header;
mod lines;
pub(super) mod table;
#[cfg(test)]
mod tests;

use std::fs::File;
use std::io::Read;
use std::path::PathBuf;

use anyhow::{Context, Result};
use rustc_hash::FxHashMap;

use super::input::{InputArgs, is_stdin, name};
use super::values::choice;
use crate::Family;
use crate::number::Constant;
pub(super) use cell::Mark;
use grid::{Axis, Grid};
use table::Table;

#[derive(clap::Args)]
#[command(next_help_heading = "Points", group = clap::ArgGroup::new("source").required(true))]
pub(super) struct PointsArgs {
    /// A CSV file with a header of parameter names and a row for each point, or - for standard input
    #[arg(long, value_name = "FILE", group = "source")]
    pub points: Option<PathBuf>,
    /// That many evenly spaced values, both ends included. With several, the last varies fastest
    #[arg(long, value_name = "NAME=FROM:TO:COUNT", group = "source", value_parser = Axis::parse)]
    grid: Vec<Axis>,
    /// The file's decimal mark, for numbers such as 1,234 that could be read in two ways
    #[arg(long, value_name = "MARK", conflicts_with = "grid")]
    #[arg(value_parser = choice(&[("point", Mark::Point), ("comma", Mark::Comma)]))]
    decimal: Option<Mark>,
}

enum Source {
    Grid(Grid),
    Table(Table),
}

pub(super) struct Points {
    /// The parameters that the points give values to.
    pub swept: Vec<usize>,
    /// A value for every parameter, of which the swept ones are replaced.
    fixed: Vec<Constant>,
    source: Source,
}

impl PointsArgs {
    pub fn open(&self, family: &Family, input: &InputArgs) -> Result<Points> {
        family.check_sweepable()?;
        let (swept, source) = match &self.points {
            Some(path) => {
                let bytes: Box<dyn Read + Send> = if is_stdin(path) {
                    Box::new(std::io::stdin())
                } else {
                    Box::new(File::open(path).with_context(|| format!("cannot read {}", name(path)))?)
                };
                let table = Table::open(bytes, name(path), family, self.decimal)?;
                table.warnings().iter().for_each(|warning| input.warn(&format!("{}: {warning}", name(path))));
                (table.parameters(), Source::Table(table))
            }
            None => {
                let grid = Grid::new(&self.grid, family)?;
                (grid.parameters.clone(), Source::Grid(grid))
            }
        };
        Ok(Points { fixed: family.fixed_values(&swept)?, swept, source })
    }
}

impl Points {
    pub fn total(&self) -> Option<u64> {
        match &self.source {
            Source::Grid(grid) => Some(grid.total),
            Source::Table(_) => None,
        }
    }

    /// Adds the next `count` points, or as many as there are before the end or an error.
    pub fn read_into(&mut self, points: &mut Vec<Vec<Constant>>, count: usize) -> Result<()> {
        let rows = match &mut self.source {
            Source::Grid(grid) => grid.rows(count).map(Ok).collect(),
            Source::Table(table) => table.rows(count),
        };
        for row in rows {
            let mut point = self.fixed.clone();
            self.swept.iter().zip(row?).for_each(|(&parameter, value)| point[parameter] = value);
            points.push(point);
        }
        Ok(())
    }
}

/// Finds parameters by their names, however their indices are spaced.
struct Names<'a>(FxHashMap<&'a str, usize>);

impl<'a> Names<'a> {
    fn of(family: &'a Family) -> Self {
        Self(family.parameters.iter().map(String::as_str).zip(0..).collect())
    }

    fn find(&self, name: &str) -> Option<usize> {
        let name = name.trim();
        let (array, indices) = name.split_at(name.find('[').unwrap_or(name.len()));
        let indices = indices.replace(char::is_whitespace, "").replace("][", ",");
        self.0.get(format!("{}{indices}", array.trim_end()).as_str()).copied()
    }
}

/// The cause that a parser's error gives, without its picture of the text.
fn first_line(error: &crate::Error) -> String {
    error.to_string().lines().next().unwrap_or_default().trim_start_matches("error: ").to_owned()
}
