//! The graph of homotopies: known points at each vertex, and correspondences along each edge.

use std::fmt::Write;

use num_complex::Complex64;
use rustc_hash::FxHashSet;

use super::fibre::Fibre;
use crate::algebra::union_find::UnionFind;
use crate::runtime::{Route, widen};
use crate::solver::model::Model;
use crate::solver::run::stage::{ABANDONED, Edge, GenericFibre, History, Region, Snapshot, UNTRACKED};

/// An edge, to be tracked from its end `side`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Arrow {
    pub edge: usize,
    pub side: usize,
}

impl Arrow {
    pub fn reversed(self) -> Self {
        Self { side: 1 - self.side, ..self }
    }
}

/// Kept beside each end of an edge so that no round scans its partners.
#[derive(Clone, Copy, Default)]
struct Ledger {
    /// No earlier point is untracked.
    cursor: usize,
    matched: usize,
    abandoned: usize,
    /// Correspondences undone from this end.
    unlinked: usize,
}

#[derive(Default)]
pub(crate) struct HomotopyGraph {
    pub vertices: Vec<Fibre>,
    pub history: History,
    pub region: Option<Region>,
    /// Paths that doubles could not settle. They count as abandoned until their turn in double-double.
    pub hard_paths: Vec<(Arrow, usize)>,
    edges: Vec<Edge>,
    ledgers: Vec<[Ledger; 2]>,
    /// The edge and the two points of each link that held when it was tracked again.
    confirmed: FxHashSet<(usize, [usize; 2])>,
}

impl HomotopyGraph {
    pub fn new(first: Fibre, region: Option<Region>) -> Self {
        Self { vertices: vec![first], region, ..Self::default() }
    }

    /// One vertex with the solutions of `fibre`.
    pub fn of(model: &Model, fibre: &GenericFibre) -> Self {
        let mut first = Fibre::new(model, fibre.parameters.clone());
        fibre.points.iter().for_each(|point| _ = first.add(model, point));
        Self::new(first, fibre.region.clone())
    }

    pub fn snapshot(&self) -> Snapshot {
        let vertices =
            self.vertices.iter().map(|fibre| (fibre.parameters.clone(), fibre.representatives())).collect();
        Snapshot { vertices, edges: self.edges.clone(), history: self.history, region: self.region.clone() }
    }

    /// `None` if the snapshot does not fit the model or itself.
    pub fn restore(model: &Model, snapshot: Snapshot) -> Option<Self> {
        model.space.holds(snapshot.region.as_ref()).then_some(())?;
        let mut graph = Self { history: snapshot.history, region: snapshot.region, ..Self::default() };
        for (parameters, points) in snapshot.vertices {
            let fits = parameters.len() == model.space.scales.len()
                && points.iter().all(|x| x.len() == model.floors.len());
            let mut fibre = fits.then(|| Fibre::new(model, parameters))?;
            for point in &points {
                fibre.insert(model, point);
            }
            graph.vertices.push(fibre);
        }
        for mut edge in snapshot.edges {
            let sizes = [
                graph.vertices.get(edge.ends[0])?.orbit_count(),
                graph.vertices.get(edge.ends[1])?.orbit_count(),
            ];
            (edge.waypoints.len() >= 2
                && edge.waypoints.iter().all(|point| point.len() == model.space.dimension))
            .then_some(())?;
            let [partners, reverse] = std::mem::take(&mut edge.partners);
            let arrow = graph.add_edge(edge);
            for (source, &target) in partners.iter().enumerate().filter(|(_, target)| **target < ABANDONED) {
                let target = target as usize;
                (source < sizes[0] && target < sizes[1] && graph.partner(arrow.reversed(), target).is_none())
                    .then_some(())?;
                graph.link(arrow, source, target);
            }
            // No file holds these, so after a checkpoint they get another chance.
            for (arrow, partners) in [(arrow, partners), (arrow.reversed(), reverse)] {
                let abandoned = partners.iter().enumerate().filter(|(_, partner)| **partner == ABANDONED);
                abandoned.for_each(|(source, _)| graph.abandon(arrow, source));
            }
        }
        (!graph.vertices.is_empty()).then_some(graph)
    }

    pub fn edges(&self) -> &[Edge] {
        &self.edges
    }

    pub fn add_edge(&mut self, edge: Edge) -> Arrow {
        self.edges.push(edge);
        self.ledgers.push(Default::default());
        Arrow { edge: self.edges.len() - 1, side: 0 }
    }

    /// An edge that first takes a loop from `vertex`, given by all its corners, and then goes to another vertex.
    pub fn add_lasso(&mut self, model: &Model, vertex: usize, corners: Vec<Vec<Complex64>>) {
        let other = usize::from(vertex == 0);
        let corners = corners.iter().chain([&self.vertices[other].parameters]);
        let waypoints = corners.map(|corner| model.space.lift(corner)).collect();
        self.add_edge(Edge { ends: [vertex, other], waypoints, is_far: true, partners: Default::default() });
    }

    pub fn arrows(&self) -> impl Iterator<Item = Arrow> + use<> {
        (0..self.edges.len()).flat_map(|edge| [0, 1].map(|side| Arrow { edge, side }))
    }

    pub fn source(&self, arrow: Arrow) -> &Fibre {
        &self.vertices[self.edges[arrow.edge].ends[arrow.side]]
    }

    pub fn target_mut(&mut self, arrow: Arrow) -> &mut Fibre {
        &mut self.vertices[self.edges[arrow.edge].ends[1 - arrow.side]]
    }

    pub fn legs(&self, arrow: Arrow) -> Vec<Route> {
        let mut corners: Vec<_> = self.edges[arrow.edge].waypoints.iter().map(|point| widen(point)).collect();
        if arrow.side == 1 {
            corners.reverse();
        }
        corners.windows(2).map(|pair| Route::between(&pair[0], &pair[1])).collect()
    }

    /// The first of the vertices with the most solutions.
    pub fn fullest(&self) -> usize {
        let sizes = || self.vertices.iter().map(Fibre::solution_count);
        let most = sizes().max();
        sizes().position(|size| Some(size) == most).unwrap_or(0)
    }

    pub fn solution_count(&self) -> usize {
        self.vertices[self.fullest()].solution_count()
    }

    /// The first Betti number.
    pub fn cycles(&self) -> usize {
        self.edges.len() + 1 - self.vertices.len()
    }

    pub fn matched(&self, arrow: Arrow) -> usize {
        self.ledgers[arrow.edge][arrow.side].matched
    }

    pub fn untracked_count(&self, arrow: Arrow) -> usize {
        let ledger = self.ledgers[arrow.edge][arrow.side];
        self.source(arrow).orbit_count() - ledger.matched - ledger.abandoned
    }

    /// The first `limit` points that are still to be tracked along `arrow`.
    pub fn untracked(&mut self, arrow: Arrow, limit: usize) -> Vec<usize> {
        let size = self.source(arrow).orbit_count();
        let (partners, ledger) =
            (&self.edges[arrow.edge].partners[arrow.side], &mut self.ledgers[arrow.edge][arrow.side]);
        let is_untracked = |&point: &usize| partners.get(point).is_none_or(|&partner| partner == UNTRACKED);
        ledger.cursor = (ledger.cursor..size).find(is_untracked).unwrap_or(size);
        (ledger.cursor..size).filter(is_untracked).take(limit).collect()
    }

    pub fn partner(&self, arrow: Arrow, point: usize) -> Option<usize> {
        let partner = *self.edges[arrow.edge].partners[arrow.side].get(point)?;
        (partner < ABANDONED).then_some(partner as usize)
    }

    fn set(&mut self, arrow: Arrow, point: usize, partner: u32) {
        let (partners, ledger) =
            (&mut self.edges[arrow.edge].partners[arrow.side], &mut self.ledgers[arrow.edge][arrow.side]);
        partners.resize(partners.len().max(point + 1), UNTRACKED);
        let old = std::mem::replace(&mut partners[point], partner);
        ledger.matched = ledger.matched + usize::from(partner < ABANDONED) - usize::from(old < ABANDONED);
        ledger.abandoned =
            ledger.abandoned + usize::from(partner == ABANDONED) - usize::from(old == ABANDONED);
        if partner == UNTRACKED {
            ledger.cursor = ledger.cursor.min(point);
        }
    }

    /// Neither point may have another partner on this edge.
    pub fn link(&mut self, arrow: Arrow, source: usize, target: usize) {
        self.set(arrow, source, target as u32);
        self.set(arrow.reversed(), target, source as u32);
    }

    /// Both points get another turn, but not for ever: paths to solutions that cannot be told apart would
    /// go on undoing one another.
    pub fn unlink(&mut self, arrow: Arrow, source: usize) {
        /// The links that one end of an edge may undo and track again: this many, and this many more for each
        /// orbit. Fewer abandon links that another try would mend, and more prolong the undoing.
        const LEAST_TURNS: usize = 16;
        const TURNS_PER_ORBIT: usize = 4;
        if let Some(target) = self.partner(arrow, source) {
            let turns = LEAST_TURNS + TURNS_PER_ORBIT * self.source(arrow).orbit_count();
            let unlinked = &mut self.ledgers[arrow.edge][arrow.side].unlinked;
            *unlinked += 1;
            let state = if *unlinked > turns { ABANDONED } else { UNTRACKED };
            self.set(arrow, source, state);
            self.set(arrow.reversed(), target, state);
        }
    }

    /// Undoes a link for good.
    pub fn sever(&mut self, arrow: Arrow, source: usize) {
        if let Some(target) = self.partner(arrow, source) {
            self.set(arrow, source, ABANDONED);
            self.set(arrow.reversed(), target, ABANDONED);
        }
    }

    fn link_name(&self, arrow: Arrow, source: usize) -> Option<(usize, [usize; 2])> {
        let target = self.partner(arrow, source)?;
        Some((arrow.edge, if arrow.side == 0 { [source, target] } else { [target, source] }))
    }

    pub fn confirm(&mut self, arrow: Arrow, source: usize) {
        self.confirmed.extend(self.link_name(arrow, source));
    }

    pub fn is_confirmed(&self, arrow: Arrow, source: usize) -> bool {
        self.link_name(arrow, source).is_some_and(|name| self.confirmed.contains(&name))
    }

    /// Leaves a point without a partner. A path from the other end may still give it one.
    pub fn abandon(&mut self, arrow: Arrow, source: usize) {
        if self.partner(arrow, source).is_none() {
            self.set(arrow, source, ABANDONED);
        }
    }

    /// Where each vertex begins when the orbits of all are numbered together, and their number.
    pub fn offsets(&self) -> Vec<usize> {
        let mut offsets = vec![0];
        self.vertices.iter().for_each(|fibre| offsets.push(offsets[offsets.len() - 1] + fibre.orbit_count()));
        offsets
    }

    /// For each vertex and orbit, its class under the correspondences. That of the seed is 0.
    pub fn all_classes(&self) -> Vec<Vec<usize>> {
        let offsets = self.offsets();
        let mut partition = UnionFind::new(offsets[self.vertices.len()]);
        for Edge { ends, partners, .. } in &self.edges {
            for (source, &target) in partners[0].iter().enumerate().filter(|(_, target)| **target < ABANDONED)
            {
                partition.join(offsets[ends[0]] + source, offsets[ends[1]] + target as usize);
            }
        }
        offsets
            .windows(2)
            .map(|range| (range[0]..range[1]).map(|point| partition.find(point)).collect())
            .collect()
    }

    /// For each orbit at `vertex`, its class, numbered from 1 in order of discovery.
    pub fn classes(&self, vertex: usize) -> Vec<usize> {
        let roots = self.all_classes().swap_remove(vertex);
        let mut distinct = roots.clone();
        distinct.sort_unstable();
        distinct.dedup();
        roots.iter().map(|root| distinct.partition_point(|other| other <= root)).collect()
    }

    /// The classes at the fullest vertex.
    pub fn class_count(&self) -> usize {
        self.classes(self.fullest()).into_iter().max().unwrap_or(0)
    }

    pub fn dot(&self) -> String {
        let mut text = String::from("graph homotopies {\n");
        for (index, fibre) in self.vertices.iter().enumerate() {
            let _ = writeln!(text, "  v{index} [label=\"v{index}\\n{} points\"];", fibre.solution_count());
        }
        for (index, Edge { ends: [a, b], is_far, .. }) in self.edges.iter().enumerate() {
            let (matched, style) =
                (self.matched(Arrow { edge: index, side: 0 }), if *is_far { ", style=dashed" } else { "" });
            let _ = writeln!(text, "  v{a} -- v{b} [label=\"{matched}\"{style}];");
        }
        text + "}\n"
    }
}
