//! Guards against a path that has jumped to another component, which would bring in all its solutions.
//!
//! A solution that does not move attracts such jumps, and they repeat when a path is tracked again. They do not
//! when it is tracked backwards.

use super::bridges::{Link, bridges, spanning_forest, thin_cuts};
use super::graph::HomotopyGraph;
use super::growth::SMALL_FIBRE;
use super::round::follow;
use super::search::Monodromy;
use crate::runtime::{Care, Outcome, round};
use crate::solver::run::stage::{ABANDONED, Snapshot};

impl Monodromy<'_> {
    /// Tracks both ways the links that hold the graph together, and severs those that are wrong. In a large
    /// graph only the likeliest are tried, unless one of those is wrong.
    pub fn audit(&mut self) {
        let mut is_thorough = self.graph.vertices[self.graph.fullest()].orbit_count() <= SMALL_FIBRE;
        while !self.context.is_cancelled() {
            let mut links = if is_thorough { spanning_forest(&self.graph) } else { bridges(&self.graph) };
            // A graph that stops at a goal is too sparse for its cuts to mean anything.
            if !is_thorough && self.goal.is_none() {
                links.extend(thin_cuts(
                    &self.graph,
                    &mut self.context.random("cuts", self.graph.history.rounds),
                ));
            }
            links.retain(|&(arrow, source)| !self.graph.is_confirmed(arrow, source));
            links.sort_unstable();
            links.dedup();
            let suspects = self.refuted(&links, Care::Careful);
            let wrong = self.refuted(&suspects, Care::Extended);
            wrong.iter().for_each(|&(arrow, source)| self.graph.sever(arrow, source));
            links.into_iter().for_each(|(arrow, source)| self.graph.confirm(arrow, source));
            if wrong.is_empty() {
                return;
            }
            is_thorough = true;
        }
    }

    /// The links of which one direction leads elsewhere. In doubles, also those of which one fails.
    fn refuted(&self, links: &[Link], care: Care) -> Vec<Link> {
        let graph = &self.graph;
        let reverse = |&(arrow, source): &Link| Some((arrow.reversed(), graph.partner(arrow, source)?));
        let paths: Vec<Link> = links.iter().copied().chain(links.iter().filter_map(reverse)).collect();
        let is_wrong = |(&(arrow, source), end): (&Link, Outcome)| match end.arrived() {
            true => graph.source(arrow.reversed()).find(&round(&end.point)) != graph.partner(arrow, source),
            false => care != Care::Extended,
        };
        let verdicts: Vec<bool> =
            paths.iter().zip(follow(self.model, self.context, graph, &paths, care)).map(is_wrong).collect();
        let (forth, back) = verdicts.split_at(links.len());
        (0..links.len()).filter(|&index| forth[index] || back[index]).map(|index| links[index]).collect()
    }

    /// Removes every point that no link joins to the seed, and says whether there was one.
    pub fn keep_seed_component(&mut self) -> bool {
        let classes = self.graph.all_classes();
        let is_kept: Vec<Vec<bool>> =
            classes.iter().map(|classes| classes.iter().map(|&class| class == 0).collect()).collect();
        let has_strangers = is_kept.iter().flatten().any(|&is_kept| !is_kept);
        let rest = has_strangers
            .then(|| HomotopyGraph::restore(self.model, restricted(self.graph.snapshot(), &is_kept)));
        rest.flatten().map(|rest| self.graph = rest).is_some()
    }
}

/// The points to keep are joined to no others.
fn restricted(mut snapshot: Snapshot, is_kept: &[Vec<bool>]) -> Snapshot {
    fn retain<T>(items: &mut Vec<T>, is_kept: &[bool]) {
        let mut is_kept = is_kept.iter();
        items.retain(|_| is_kept.next() == Some(&true));
    }
    let new_numbers = |is_kept: &Vec<bool>| -> Vec<u32> {
        is_kept
            .iter()
            .scan(0, |count, &is_kept| Some(std::mem::replace(count, *count + u32::from(is_kept))))
            .collect()
    };
    let numbers: Vec<Vec<u32>> = is_kept.iter().map(new_numbers).collect();
    snapshot.vertices.iter_mut().zip(is_kept).for_each(|((_, points), is_kept)| retain(points, is_kept));
    for edge in &mut snapshot.edges {
        for side in 0..2 {
            retain(&mut edge.partners[side], &is_kept[edge.ends[side]]);
            for partner in edge.partners[side].iter_mut().filter(|partner| **partner < ABANDONED) {
                *partner = numbers[edge.ends[1 - side]][*partner as usize];
            }
        }
    }
    snapshot
}
