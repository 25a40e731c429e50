//! Tracks one round of paths and records what they show, in the order in which they were chosen.
//!
//! A path that fails, and both of two paths that meet, are tracked again with more care. What still
//! fails costs one correspondence, and other edges fill in.

use super::graph::{Arrow, HomotopyGraph};
use crate::runtime::{Care, Ending, Outcome, round, widen};
use crate::solver::model::Model;
use crate::solver::run::context::Context;

type Path = (Arrow, usize);

/// Double-double is slow, and no slower with its lanes full, so hard paths wait until there are this many.
const HARD_BATCH: usize = 16;

/// With no `paths`, only the hard ones that are waiting are tracked.
pub(crate) fn track_round(model: &Model, context: &Context<'_>, graph: &mut HomotopyGraph, paths: Vec<Path>) {
    let attempt = |graph: &mut HomotopyGraph, paths: Vec<Path>, care: Care, mut again: Vec<Path>| {
        for (&path, outcome) in paths.iter().zip(follow(model, context, graph, &paths, care)) {
            record(model, context, graph, path, &outcome, care, &mut again);
        }
        again.sort_unstable();
        again.dedup();
        again
    };
    let is_last_work = paths.is_empty();
    let (far, near) = paths.into_iter().partition(|(arrow, _)| graph.edges()[arrow.edge].is_far);
    let doubtful = attempt(graph, near, Care::Bold, far);
    for (arrow, source) in attempt(graph, doubtful, Care::Careful, Vec::new()) {
        graph.abandon(arrow, source);
        graph.hard_paths.push((arrow, source));
    }
    if is_last_work || graph.hard_paths.len() >= HARD_BATCH {
        let mut hard = std::mem::take(&mut graph.hard_paths);
        hard.sort_unstable();
        hard.dedup();
        let failed = attempt(graph, hard, Care::Extended, Vec::new());
        context.count(|paths| paths.failed += failed.len() as u64);
        failed.into_iter().for_each(|(arrow, source)| graph.abandon(arrow, source));
    }
}

pub(crate) fn follow(
    model: &Model,
    context: &Context<'_>,
    graph: &HomotopyGraph,
    paths: &[Path],
    care: Care,
) -> Vec<Outcome> {
    let (mut itineraries, mut starts, mut last) = (Vec::new(), Vec::new(), None);
    for &(arrow, point) in paths {
        if last.replace(arrow) != Some(arrow) {
            itineraries.push(graph.legs(arrow));
        }
        starts.push((itineraries.len() - 1, widen(graph.source(arrow).representative(point))));
    }
    model.follow(context, &itineraries, starts, care)
}

/// Puts in `again` what is to be tracked with more care.
fn record(
    model: &Model,
    context: &Context<'_>,
    graph: &mut HomotopyGraph,
    (arrow, source): Path,
    outcome: &Outcome,
    care: Care,
    again: &mut Vec<Path>,
) {
    if outcome.ending == Ending::Cancelled {
        return;
    }
    // Far out, other components come close, and one jump to them would bring in all their solutions.
    let may_discover = !graph.edges()[arrow.edge].is_far || care == Care::Extended;
    let (fibre, end) = (graph.target_mut(arrow), round(&outcome.point));
    let target = outcome.arrived().then(|| {
        fibre
            .find(&end)
            .or_else(|| (may_discover && fibre.admits(model, outcome)).then(|| fibre.insert(model, &end)))
    });
    let Some(target) = target.flatten() else {
        context.count(|paths| paths.retried += u64::from(care != Care::Extended));
        return again.push((arrow, source));
    };
    match (graph.partner(arrow, source), graph.partner(arrow.reversed(), target)) {
        (None, None) => graph.link(arrow, source, target),
        (Some(known), _) if known == target => {}
        (_, rival) => {
            context.count(|paths| paths.collisions += 1);
            for point in [source].into_iter().chain(rival) {
                graph.unlink(arrow, point);
                again.push((arrow, point));
            }
        }
    }
}
