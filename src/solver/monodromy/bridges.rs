//! Guards a search of one component against a path that has jumped to another. Everything found from
//! there on hangs on that one correspondence, so it is a bridge: no cycle passes through it. Bridges are
//! few, and each is tracked again with care.

use super::graph::{Arrow, HomotopyGraph};
use super::round::follow;
use crate::runtime::{Care, round};
use crate::solver::model::Model;
use crate::solver::run::context::Context;
use crate::solver::run::stage::{ABANDONED, Snapshot, UNTRACKED};

/// Removes every point that no sound correspondence joins to the seed, and says whether there was one.
pub(crate) fn remove_strangers(model: &Model, context: &Context<'_>, graph: &mut HomotopyGraph) -> bool {
    let mut bridges = bridges(graph);
    bridges.sort_unstable();
    let mut was_wrong = context.paths().collisions > 0;
    for (&(arrow, source), end) in bridges.iter().zip(follow(model, context, graph, &bridges, Care::Careful))
    {
        if end.arrived()
            && graph.source(arrow.reversed()).find(&round(&end.point)) != graph.partner(arrow, source)
        {
            graph.unlink(arrow, source);
            was_wrong = true;
        }
    }
    if !was_wrong || graph.edges().is_empty() {
        return false;
    }
    let classes = graph.all_classes();
    let is_kept: Vec<Vec<bool>> =
        classes.iter().map(|classes| classes.iter().map(|&class| class == 0).collect()).collect();
    if is_kept.iter().flatten().all(|&is_kept| is_kept) {
        return false;
    }
    HomotopyGraph::restore(model, restricted(graph.snapshot(), &is_kept)).map(|rest| *graph = rest).is_some()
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
            for partner in &mut edge.partners[side] {
                *partner = if *partner < ABANDONED {
                    numbers[edge.ends[1 - side]][*partner as usize]
                } else {
                    UNTRACKED
                };
            }
        }
    }
    snapshot
}

/// Tarjan's search from the seed, which is the first point of the first vertex.
fn bridges(graph: &HomotopyGraph) -> Vec<(Arrow, usize)> {
    struct Visit {
        vertex: usize,
        point: usize,
        /// The correspondence that led here.
        entry: Option<(Arrow, usize)>,
        next_arrow: usize,
        /// The earliest visit that can be reached from here without that correspondence.
        lowest: u32,
    }
    let leaving = |vertex| {
        graph.arrows().filter(|arrow| graph.edges()[arrow.edge].ends[arrow.side] == vertex).collect()
    };
    let arrows: Vec<Vec<Arrow>> = (0..graph.vertices.len()).map(leaving).collect();
    let mut order: Vec<Vec<u32>> = graph.vertices.iter().map(|fibre| vec![0; fibre.orbit_count()]).collect();
    let (mut bridges, mut count) = (Vec::new(), 1);
    let Some(seed) = order[0].first_mut() else { return bridges };
    *seed = count;
    let mut stack = vec![Visit { vertex: 0, point: 0, entry: None, next_arrow: 0, lowest: count }];
    while let Some(mut visit) = stack.pop() {
        let Some(&arrow) = arrows[visit.vertex].get(visit.next_arrow) else {
            bridges.extend(visit.entry.filter(|_| visit.lowest == order[visit.vertex][visit.point]));
            stack.last_mut().into_iter().for_each(|parent| parent.lowest = parent.lowest.min(visit.lowest));
            continue;
        };
        visit.next_arrow += 1;
        let (vertex, source) = (graph.edges()[arrow.edge].ends[1 - arrow.side], visit.point);
        match graph
            .partner(arrow, source)
            .filter(|_| visit.entry.is_none_or(|(entry, _)| entry.edge != arrow.edge))
        {
            Some(point) if order[vertex][point] == 0 => {
                count += 1;
                order[vertex][point] = count;
                stack.extend([
                    visit,
                    Visit { vertex, point, entry: Some((arrow, source)), next_arrow: 0, lowest: count },
                ]);
            }
            known => {
                visit.lowest = known.map_or(visit.lowest, |point| visit.lowest.min(order[vertex][point]));
                stack.push(visit);
            }
        }
    }
    bridges
}
