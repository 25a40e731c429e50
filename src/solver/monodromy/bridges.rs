//! The links on which the connection of a graph's points hangs. A jump to another component is one of them.

use super::graph::{Arrow, HomotopyGraph};
use crate::algebra::union_find::UnionFind;
use crate::random::Random;

/// A correspondence, by its edge and the point at the arrow's source.
pub(super) type Link = (Arrow, usize);

/// Random contractions of a large graph. Each finds a cut of two links about one time in four, and one of four
/// links about one time in twenty.
const CONTRACTIONS: usize = 32;

/// Each link, with its ends among the points of all vertices.
fn links(graph: &HomotopyGraph, offsets: &[usize]) -> Vec<(Link, [usize; 2])> {
    let of_edge = |arrow: Arrow| {
        let [from, to] = graph.edges()[arrow.edge].ends.map(|vertex| offsets[vertex]);
        let link = move |source| Some(((arrow, source), [from + source, to + graph.partner(arrow, source)?]));
        (0..graph.source(arrow).orbit_count()).filter_map(link)
    };
    graph.arrows().filter(|arrow| arrow.side == 0).flat_map(of_edge).collect()
}

/// Links that join all that is joined: the confirmed ones first, and then those of the oldest plain edges.
pub(super) fn spanning_forest(graph: &HomotopyGraph) -> Vec<Link> {
    let offsets = graph.offsets();
    let (mut links, mut classes) = (links(graph, &offsets), UnionFind::new(offsets[graph.vertices.len()]));
    links.sort_by_cached_key(|&((arrow, source), _)| {
        (!graph.is_confirmed(arrow, source), graph.edges()[arrow.edge].is_far)
    });
    let joins = |&(_, [a, b]): &(Link, [usize; 2])| {
        let is_new = classes.find(a) != classes.find(b);
        classes.join(a, b);
        is_new
    };
    links.into_iter().filter(joins).map(|(link, _)| link).collect()
}

/// Links that probably lie in small cuts: the last to join two classes when links are taken in a random order
/// (Karger). Paths from both ends of an edge may jump into one other component, so it need not hang on a bridge.
pub(super) fn thin_cuts(graph: &HomotopyGraph, random: &mut Random) -> Vec<Link> {
    let (offsets, vertices) = (graph.offsets(), graph.vertices.len());
    let (mut links, points) = (links(graph, &offsets), offsets[vertices]);
    let contract = |_| {
        let (mut classes, mut sizes, mut last) = (UnionFind::new(points), vec![1; points], None);
        for taken in 0..links.len() {
            let chosen = taken + random.below(links.len() - taken);
            links.swap(taken, chosen);
            let (link, ends) = links[taken];
            let [a, b] = ends.map(|end| classes.find(end));
            if a != b {
                // A component has a point at every vertex.
                last = (sizes[a].min(sizes[b]) >= vertices).then_some(link).or(last);
                sizes[a.min(b)] = sizes[a] + sizes[b];
                classes.join(a, b);
                if sizes[a.min(b)] + vertices > points {
                    break;
                }
            }
        }
        last
    };
    (0..CONTRACTIONS).filter_map(contract).collect()
}

/// The links on no cycle, by Tarjan's search from the seed, which is the first point of the first vertex.
pub(super) fn bridges(graph: &HomotopyGraph) -> Vec<Link> {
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
