//! Chooses the paths of the next round. The choice depends on the graph alone, never on the threads.

use super::graph::{Arrow, HomotopyGraph};
use crate::random::Random;
use crate::solver::run::options::{Selection, Strategy};

/// The least room for paths in a round, which fills the lanes of a few threads. More overshoots a small
/// count.
const SMALLEST_ROUND: usize = 32;
/// The most room in a round, which is short enough to checkpoint after. With less, threads wait for one
/// another more often.
const LARGEST_ROUND: usize = 4096;

/// Each path as its arrow and its starting point; none if the graph is saturated.
/// `goal` is the number of orbits in a fibre, if it is known.
pub(crate) fn next_round(
    graph: &mut HomotopyGraph,
    strategy: Strategy,
    goal: Option<usize>,
    mut random: Random,
) -> Vec<(Arrow, usize)> {
    let batch_size = strategy.batch_size.map(usize::from);
    let Some(selection) = strategy.selection else { return oldest_edges_first(graph, batch_size, goal) };
    let potential = |arrow: Arrow| {
        let (here, there) =
            (graph.source(arrow).orbit_count() as f64, graph.source(arrow.reversed()).orbit_count() as f64);
        let degree = goal.map_or(f64::MAX, |goal| goal as f64);
        match selection {
            Selection::Random => 0.0,
            Selection::LowerBound => (here - there).max(0.0),
            Selection::Expected => {
                (degree - there).max(0.0) / (degree - graph.matched(arrow) as f64).max(1.0)
            }
        }
    };
    let mut open: Vec<Arrow> = graph.arrows().filter(|&arrow| graph.untracked_count(arrow) > 0).collect();
    let best = open.iter().map(|&arrow| potential(arrow)).fold(0.0, f64::max);
    open.retain(|&arrow| potential(arrow) == best);
    if open.is_empty() {
        return Vec::new();
    }
    let arrow = open[random.below(open.len())];
    graph.untracked(arrow, batch_size.unwrap_or(usize::MAX)).into_iter().map(|point| (arrow, point)).collect()
}

/// Two edges alone reach nearly every solution, at one new point for each path. The later edges only
/// start new chains of discoveries and fetch the last few, so they get what room is left in a round.
fn oldest_edges_first(
    graph: &mut HomotopyGraph,
    batch_size: Option<usize>,
    goal: Option<usize>,
) -> Vec<(Arrow, usize)> {
    /// With a goal, a round has one path for this many known orbits. Longer rounds track more paths past the
    /// goal, and shorter ones leave lanes idle.
    const KNOWN_PER_PATH: usize = 16;
    /// An edge is tracked from both ends only if it has this many unknown links for each path from the first.
    /// With fewer, more paths are tracked twice; with more, rounds fill up from later edges.
    const UNKNOWN_PER_PATH: usize = 5;
    let known = graph.vertices[graph.fullest()].orbit_count();
    // Without a goal every edge is tracked to its end anyway.
    let size = batch_size.unwrap_or(
        if goal.is_some() { known / KNOWN_PER_PATH } else { known }.clamp(SMALLEST_ROUND, LARGEST_ROUND),
    );
    let mut round = Vec::new();
    for edge in 0..graph.edges().len() {
        let mut first = Arrow { edge, side: 0 };
        if graph.untracked_count(first.reversed()) > graph.untracked_count(first) {
            first = first.reversed();
        }
        let points = graph.untracked(first, size - round.len());
        // Paths from both ends at once may be one path twice, unless most of the edge is still unknown.
        let is_crowded =
            UNKNOWN_PER_PATH * points.len() > goal.unwrap_or(known).saturating_sub(graph.matched(first));
        round.extend(points.into_iter().map(|point| (first, point)));
        if !is_crowded {
            let points = graph.untracked(first.reversed(), size - round.len());
            round.extend(points.into_iter().map(|point| (first.reversed(), point)));
        }
    }
    round
}
