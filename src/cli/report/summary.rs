//! The sentences above and below the table of solutions.

use crate::{Fate, PathEnd};
use std::collections::BTreeMap;

use super::Report;
use super::proof::Proof;
use super::table::{complex_text, joined};
use super::verdict;
use crate::cli::exit::{DECOMPOSE_HINT, tell};
use crate::number::Constant;
use crate::solver::run::evidence::Basis;
use crate::words::{counted, first_few};
use crate::{Completeness, Complex64, Doubt, DoubtKind, Family, PathCounts, Solution, Stability, Status};

pub(super) fn heading(Report { family, result, seed, is_random_member, .. }: Report<'_>) -> String {
    let solutions = &result.solutions;
    let count = |holds: fn(&Solution) -> bool| solutions.iter().filter(|solution| holds(solution)).count();
    let mut text = counted(solutions.len(), "solution");
    if !solutions.is_empty() {
        text += &format!(", {} real", count(|solution| solution.real));
    }
    if let singular @ 1.. = count(|solution| solution.singular) {
        let total: usize = solutions.iter().map(|solution| solution.multiplicity).sum();
        text += &format!(", {singular} singular ({total} in all with multiplicity)");
    }
    if !family.query.rates.is_empty() && !solutions.is_empty() {
        text += &format!(", {} stable", count(|solution| solution.stability == Some(Stability::Stable)));
    }
    if let Some(orbits) = solutions.iter().filter_map(|solution| solution.orbit).max() {
        text += &format!(", in {}", counted(orbits, "orbit"));
    }
    if result.unlisted > 0 {
        let cause =
            if family.query.requirements.is_empty() { "the filters" } else { "`require` and the filters" };
        text += &format!("; {} more left out by {cause}", result.unlisted);
    }
    text += "\n";
    text += &member_line(family, &result.parameter_values, is_random_member.then_some(seed));
    let mut sizes = BTreeMap::new();
    solutions
        .iter()
        .filter_map(|solution| solution.component)
        .for_each(|c| *sizes.entry(c).or_insert(0) += 1);
    if sizes.keys().any(|&component| component > 1) {
        let sizes = sizes.iter().map(|(component, size)| format!("{size} on component {component}"));
        text += &format!("{}\n", first_few(sizes));
    }
    text
}

pub(super) fn footing(report: Report<'_>) -> String {
    let result = report.result;
    let mut lines = report.proof.map(Proof::lines).unwrap_or_default();
    let (completeness, mut verdict) = (&result.completeness, Vec::new());
    // The statements of a proof say all that is known, unless a search adds weaker evidence.
    if report.proof.is_none_or(|proof| !proof.is_given && completeness.status != Status::Proved) {
        verdict = verdict::lines(completeness, report.further);
    }
    lines.extend(notes(&result.notices, &completeness.doubts));
    let has_curves = result.positive_dimensional || completeness.evidence.basis == Basis::NoneIsolated;
    lines.extend(has_curves.then(|| format!("Note: {DECOMPOSE_HINT}")));
    [lines, verdict].concat().join("\n") + "\n"
}

/// The library's sentence, with the option that would help.
pub(in crate::cli) fn detail(Completeness { detail, doubts, .. }: &Completeness) -> String {
    match doubts.iter().find(|doubt| doubt.kind == DoubtKind::Precision) {
        Some(doubt) if doubt.detail == *detail => format!("{detail}: raise --max-digits"),
        Some(doubt) => format!("{detail}; {}: raise --max-digits", doubt.detail),
        None => detail.clone(),
    }
}

/// Says which member of a family is meant: the random one of a seed, or that at some values.
pub(super) fn member_line(family: &Family, values: &[Complex64], seed: Option<u64>) -> String {
    let text = |j: usize| match family.target[j].as_ref().and_then(Constant::beyond_doubles) {
        Some([re, im]) => joined(&re, &im),
        None => complex_text(values[j], 16),
    };
    let values = family
        .parameters
        .iter()
        .take(values.len())
        .enumerate()
        .map(|(j, name)| format!("{name} = {}", text(j)));
    match seed {
        Some(seed) => format!("for a random member of the family (seed {seed})\n"),
        None if family.parameters.is_empty() => String::new(),
        None => format!("at {}\n", first_few(values)),
    }
}

/// The notices, less those that repeat a doubt.
pub(in crate::cli) fn notes<'a>(notices: &'a [String], doubts: &'a [Doubt]) -> impl Iterator<Item = String> {
    notices
        .iter()
        .filter(|&notice| doubts.iter().all(|doubt| doubt.detail != *notice))
        .map(|notice| format!("Note: {notice}"))
}

/// The reasons behind a verdict, on standard error.
pub(in crate::cli) fn explain(detail: &str, doubts: &[Doubt], paths: PathCounts) {
    tell(format_args!("status: {detail}"));
    doubts.iter().for_each(|doubt| tell(format_args!("doubt `{}`: {}", doubt.kind.as_str(), doubt.detail)));
    tell(paths_line(paths));
}

/// How many paths had each fate, and the witnesses of those that came to no solution.
pub(in crate::cli) fn explain_fates(ends: &[PathEnd]) {
    /// The paths that are named for one witness.
    const NAMED: usize = 8;
    let (mut counts, mut witnesses) = (BTreeMap::<_, usize>::new(), BTreeMap::<_, Vec<String>>::new());
    for (number, end) in (1..).zip(ends) {
        *counts.entry((end.fate as usize, end.fate.as_str())).or_default() += 1;
        if end.fate != Fate::Solution {
            witnesses
                .entry((end.fate as usize, end.fate.as_str(), &end.witness))
                .or_default()
                .push(format!("{number}"));
        }
    }
    let counts = Vec::from_iter(counts.into_iter().map(|((_, fate), count)| format!("{count} {fate}")));
    if !counts.is_empty() {
        tell(format_args!("fates: {}", counts.join(", ")));
    }
    for ((_, fate, witness), paths) in witnesses {
        let more =
            if paths.len() > NAMED { format!(" and {} more", paths.len() - NAMED) } else { String::new() };
        let (noun, named) =
            (if paths.len() > 1 { "paths" } else { "path" }, paths[..paths.len().min(NAMED)].join(", "));
        tell(format_args!("fate `{fate}` of {noun} {named}{more}: {witness}"));
    }
}

fn paths_line(paths: PathCounts) -> String {
    let mut line = format!("paths: {} tracked", paths.tracked);
    for (count, fate) in [(paths.diverged, "diverged"), (paths.retried, "retried"), (paths.failed, "failed")]
    {
        if count > 0 {
            line += &format!(", {count} {fate}");
        }
    }
    if paths.collisions > 0 {
        line += &format!(", {}", counted(paths.collisions, "collision"));
    }
    line
}
