//! A points file: whatever stands above its header is passed over, and every row below is a point.

use std::collections::VecDeque;
use std::io::Read;

use anyhow::{Context, Result, anyhow, bail, ensure};
use rayon::prelude::*;

use super::Names;
use super::cell::{Convention, Mark};
use super::header::{Header, SEPARATORS};
use super::lines::{Line, Lines, MOST_LINE_BYTES, cells};
use crate::Family;
use crate::number::Constant;
use crate::words::{counted, first_few};

/// The header is looked for in this many lines, and the decimal mark in as many rows.
const LINES_SEARCHED: usize = 200;
/// A quoted cell of more lines than this is taken for a lost quote.
const MOST_LINES_IN_CELL: usize = 100;
const MOST_SHOWN: usize = 60;

pub(in crate::cli) struct Table {
    name: String,
    lines: Lines,
    /// Lines that were read ahead.
    ahead: VecDeque<Line>,
    header: Header,
    convention: Convention,
}

/// The fence round pasted text counts as one. A spreadsheet's `#N/A` and `####` do not.
fn is_comment(line: &str) -> bool {
    let rest = line.trim_start().strip_prefix('#');
    line.starts_with("```")
        || rest.is_some_and(|rest| !rest.starts_with(|c: char| c == '#' || c.is_ascii_uppercase()))
}

fn is_blank(line: &str) -> bool {
    line.chars().all(|c| c.is_whitespace() || SEPARATORS.contains(&c))
        || line.contains("\"\"") && is_blank(&line.replace("\"\"", ""))
}

fn shown(text: &str) -> String {
    let start: String = text.chars().take(MOST_SHOWN).map(|c| if c.is_control() { ' ' } else { c }).collect();
    format!("`{start}{}`", if text.chars().nth(MOST_SHOWN).is_some() { "..." } else { "" })
}

impl Table {
    pub fn open(
        bytes: Box<dyn Read + Send>,
        name: String,
        family: &Family,
        stated: Option<Mark>,
    ) -> Result<Self> {
        let mut lines = Lines::new(bytes).with_context(|| format!("cannot read {name}"))?;
        let mut ahead = VecDeque::new();
        let header =
            find_header(&mut lines, &mut ahead, family).with_context(|| format!("cannot read {name}"))?;
        let convention =
            Convention { stated, has_semicolons: header.separator == ';', ..Convention::default() };
        let mut table = Self { name, lines, ahead, header, convention };
        let first: Vec<Line> = std::iter::from_fn(|| table.next_row().transpose())
            .take(LINES_SEARCHED)
            .collect::<Result<_>>()?;
        ensure!(!first.is_empty(), "{} has a header and no points", table.name);
        for cells in first.iter().filter_map(|row| cells(&row.text, table.header.separator)) {
            let read = table.header.columns.iter().filter_map(|&(column, _)| cells.get(column));
            read.for_each(|cell| table.convention.learn(cell));
        }
        first.into_iter().rev().for_each(|row| table.ahead.push_front(row));
        Ok(table)
    }

    pub fn parameters(&self) -> Vec<usize> {
        self.header.columns.iter().map(|&(_, parameter)| parameter).collect()
    }

    pub fn warnings(&self) -> &[String] {
        &self.header.warnings
    }

    /// The values in each of the next `count` rows.
    pub fn rows(&mut self, count: usize) -> Vec<Result<Vec<Constant>>> {
        let mut rows = Vec::new();
        while rows.len() < count && rows.last().is_none_or(Result::is_ok) {
            let Some(row) = self.next_row().transpose() else { break };
            rows.push(row);
        }
        let (name, header, convention) = (&self.name, &self.header, self.convention);
        let read = |row: Line| {
            values(&row.text, header, convention).with_context(|| format!("{name}, line {}", row.number))
        };
        rows.into_par_iter().map(|row| read(row?)).collect()
    }

    fn next_line(&mut self) -> Result<Option<Line>> {
        let line = self.ahead.pop_front().map_or_else(|| self.lines.next(), |line| Ok(Some(line)));
        line.with_context(|| format!("cannot read {}", self.name))
    }

    fn next_row(&mut self) -> Result<Option<Line>> {
        let separator = self.header.separator;
        while let Some(mut row) = self.next_line()? {
            if is_blank(&row.text) || is_comment(&row.text) {
                continue;
            }
            for _ in 0..MOST_LINES_IN_CELL {
                if !row.text.contains('"')
                    || cells(&row.text, separator).is_some()
                    || row.text.len() > MOST_LINE_BYTES
                {
                    break;
                }
                row.text += &self.next_line()?.map(|line| format!("\n{}", line.text)).unwrap_or_default();
            }
            // Joined files repeat their header.
            let title = &self.header.titles[self.header.columns[0].0];
            if !row.text.contains(title)
                || cells(&row.text, separator).is_none_or(|cells| cells != self.header.titles)
            {
                return Ok(Some(row));
            }
        }
        Ok(None)
    }
}

/// A title may mention parameters too, so the header is the line that names the most before the numbers
/// begin. The lines that were read after it are left in `ahead`.
fn find_header(lines: &mut Lines, ahead: &mut VecDeque<Line>, family: &Family) -> Result<Header> {
    let (names, mut separators) = (Names::of(family), SEPARATORS.to_vec());
    let (mut best, mut first_text) = (None::<(u64, Header)>, None);
    for _ in 0..LINES_SEARCHED {
        let Some(line) = lines.next()? else { break };
        let stated = line
            .text
            .trim_matches([' ', '"'])
            .to_lowercase()
            .strip_prefix("sep=")
            .and_then(|rest| rest.chars().next());
        if let (Some(separator), None) = (stated, &best) {
            separators = vec![separator];
            continue;
        }
        let most = best.as_ref().map_or(0, |(_, header)| header.columns.len());
        let header = Header::read(&line.text, &separators, family, &names);
        // A comment is a header only until a better one turns up.
        if let Some(header) =
            header.filter(|header| header.columns.len() >= most + usize::from(is_comment(&line.text)))
        {
            best = Some((line.number, header));
            ahead.clear();
            continue;
        }
        let is_row = best.as_ref().is_some_and(|(_, header)| {
            let cells = cells(&line.text, header.separator).unwrap_or_default();
            cells.get(header.columns[0].0).is_some_and(|cell| Convention::default().value(cell).is_ok())
        });
        first_text = first_text.or_else(|| (!is_blank(&line.text)).then(|| (line.number, shown(&line.text))));
        ahead.extend(best.is_some().then_some(line));
        if is_row {
            break;
        }
    }
    match (best, first_text) {
        (Some((number, mut header)), _) => {
            header.check(family, &names).map(|()| header).with_context(|| format!("line {number}"))
        }
        (None, None) => bail!("it is empty"),
        (None, Some((number, text))) => bail!(
            "it has no header: line {number} is {text}, and should name parameters, which are {}",
            first_few(family.parameters.iter().cloned())
        ),
    }
}

fn values(row: &str, header: &Header, convention: Convention) -> Result<Vec<Constant>> {
    let cells =
        cells(row, header.separator).ok_or_else(|| anyhow!("a quote is not closed in {}", shown(row)))?;
    let width = header.titles.len();
    if cells.iter().skip(width).any(|cell| !cell.is_empty()) {
        let hint = if header.separator == ',' { "; a number with a comma in it needs quotes" } else { "" };
        bail!(
            "{} has {} cells, and the header has {}{hint}",
            shown(row),
            cells.len(),
            counted(width, "name")
        );
    }
    let is_total = |cell: &&str| {
        ["total", "totals", "grand total", "sum"]
            .iter()
            .any(|word| cell.trim_end_matches(':').eq_ignore_ascii_case(word))
    };
    ensure!(
        !cells.iter().any(is_total),
        "{} looks like a row of totals: remove it, or give it another label",
        shown(row)
    );
    let value = |&(column, _): &(usize, usize)| {
        let title = &header.titles[column];
        let cell = cells.get(column).filter(|cell| !cell.is_empty());
        let cell = cell.ok_or_else(|| {
            anyhow!("{} has no value for `{title}`: give one, or remove the row", shown(row))
        })?;
        convention.value(cell).map_err(|clause| anyhow!("the value of `{title}`, {}, {clause}", shown(cell)))
    };
    header.columns.iter().map(value).collect()
}
