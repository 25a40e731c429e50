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
    /// The paths that are named for one witness, and the witnesses that are shown for one fate.
    const SHOWN: (usize, usize) = (8, 4);
    let mut fates = BTreeMap::<_, BTreeMap<_, Vec<usize>>>::new();
    for (number, end) in (1..).zip(ends) {
        let witnesses = fates.entry((end.fate as usize, end.fate.as_str())).or_default();
        witnesses.entry(&end.witness).or_default().push(number);
    }
    let counts =
        fates.iter().map(|((_, fate), paths)| format!("{} {fate}", paths.values().flatten().count()));
    if !fates.is_empty() {
        tell(format_args!("fates: {}", Vec::from_iter(counts).join(", ")));
    }
    for ((_, fate), witnesses) in fates.into_iter().filter(|((_, fate), _)| *fate != Fate::Solution.as_str())
    {
        let mut witnesses = Vec::from_iter(witnesses);
        witnesses.sort_by_key(|(_, paths)| std::cmp::Reverse(paths.len()));
        let others: usize = witnesses.iter().skip(SHOWN.1).map(|(_, paths)| paths.len()).sum();
        for (witness, paths) in witnesses.into_iter().take(SHOWN.1) {
            let named = Vec::from_iter(paths.iter().take(SHOWN.0).map(usize::to_string)).join(", ");
            let more = if paths.len() > SHOWN.0 {
                format!(" and {} more", paths.len() - SHOWN.0)
            } else {
                String::new()
            };
            let noun = if paths.len() > 1 { "paths" } else { "path" };
            tell(format_args!("fate `{fate}` of {noun} {named}{more}: {witness}"));
        }
        if others > 0 {
            tell(format_args!("fate `{fate}` of {}, with other witnesses", counted(others, "more path")));
        }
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
