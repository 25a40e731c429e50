//! The polyhedral homotopy (Huber and Sturmfels): the terms outside a mixed cell fade in, and carry the roots of
//! its binomial system to those of a generic sparse system.

use std::f64::consts::TAU;

use num_complex::Complex64;
use rayon::prelude::*;

use crate::algebra::binomial::residue_box;
use crate::algebra::lattice::scalings;
use crate::algebra::mixed_volume::{MixedCell, Subdivision, subdivision};
use crate::algebra::point_set::PointSet;
use crate::family::Support;
use crate::number::{apply, in_order};
use crate::random::Random;
use crate::runtime::{Batch, Care, Job, Route, invert, round, widen};
use crate::solver::model::Model;
use crate::solver::monodromy::fibre::Fibre;
use crate::solver::monodromy::graph::HomotopyGraph;
use crate::solver::run::context::Context;
use crate::solver::run::stage::Stage;

/// Paths start where the slowest term has faded to `exp` of minus this. With less, Newton's method may not reach
/// the path from the binomial system's root; more costs steps in which nothing moves.
const FADED: f64 = 9.0;
/// A term that fades slower than this share of the fastest ties with the cell's edge.
const SLOWEST: f64 = 1e-12;
/// The paths between two chances to save.
const CHUNK: u64 = 4096;

/// The paths from one cell.
struct Bundle {
    route: Route,
    from: f64,
    starts: Vec<Vec<Complex64>>,
}

struct Polyhedral<'a> {
    model: &'a Model,
    supports: &'a [Support],
    subdivision: Subdivision,
    /// All of modulus one, so the roots of the binomial systems are too.
    coefficients: Vec<Complex64>,
    /// Each leads from a path to another of its cell, so only one of each such set is followed.
    scalings: Vec<Vec<Complex64>>,
    context: &'a Context<'a>,
}

/// A vertex with the solutions that the paths reached, which is saved as `name` on the way. `begun` is such a
/// checkpoint. `None` if the cells cost more than `budget`.
pub(super) fn solve(
    (model, supports): (&Model, &[Support]),
    (name, begun): (&str, Option<&HomotopyGraph>),
    budget: u64,
    context: &Context<'_>,
) -> Option<HomotopyGraph> {
    context.report("mixed cells", 0, None);
    // Not by the run's seed: a checkpoint counts these cells under any other.
    let subdivision = subdivision(supports, Random::new(0, "lift"), budget, &|| context.is_cancelled())?;
    let mut random = context.random("coefficients", 0);
    let mut graph =
        begun.and_then(|graph| HomotopyGraph::restore(model, graph.snapshot())).unwrap_or_else(|| {
            HomotopyGraph::new(
                Fibre::new(model, supports.iter().flatten().map(|_| random.phase()).collect()),
                None,
            )
        });
    let coefficients = graph.vertices[0].parameters.clone();
    let scalings = if context.options.uses_scalings { scalings(supports) } else { Vec::new() };
    let homotopy = Polyhedral { model, supports, subdivision, coefficients, scalings, context };
    let cells = &homotopy.subdivision.cells;
    let volume = cells.iter().map(|cell| cell.volume as usize).sum();
    // The cell that each point came from, where this run knows it, and the cells with a path in doubt.
    let (mut sources, mut suspects) = (vec![None; graph.solution_count()], Vec::new());
    while graph.history.rounds < cells.len() && !context.is_cancelled() {
        let first = graph.history.rounds;
        let paths_before =
            cells[first..].iter().scan(0, |paths, cell| Some(std::mem::replace(paths, *paths + cell.volume)));
        let size = paths_before.take_while(|&paths| paths < CHUNK).count();
        for (cell, end) in homotopy.follow(&Vec::from_iter(first..first + size), Care::Bold) {
            let fibre = &mut graph.vertices[0];
            match end.map(|point| (fibre.find(&point), point)) {
                Some((None, point)) => {
                    fibre.insert(model, &point);
                    sources.push(Some(cell));
                }
                Some((Some(known), _)) => suspects.extend([cell].into_iter().chain(sources[known])),
                None => suspects.push(cell),
            }
        }
        graph.history.rounds += if context.is_cancelled() { 0 } else { size };
        context.report("polyhedral", graph.solution_count(), Some(volume));
        if context.host.wants_checkpoint() {
            context.remember(name, || Stage::Running(graph.snapshot()));
        }
    }
    suspects.sort_unstable();
    suspects.dedup();
    for point in homotopy.follow(&suspects, Care::Careful).into_iter().filter_map(|(_, end)| end) {
        graph.vertices[0].add(model, &point);
    }
    Some(graph)
}

impl Polyhedral<'_> {
    fn images(&self, point: &[Complex64]) -> impl Iterator<Item = Vec<Complex64>> {
        self.scalings
            .iter()
            .map(|factors| point.iter().zip(factors).map(|(value, factor)| value * factor).collect())
    }

    /// The cell of each path of these cells, and its end if it has one.
    fn follow(&self, cells: &[usize], care: Care) -> Vec<(usize, Option<Vec<Complex64>>)> {
        let bundles: Vec<_> =
            cells.par_iter().map(|&cell| self.bundle(&self.subdivision.cells[cell])).collect();
        let mut batch = Batch {
            routes: Vec::new(),
            jobs: Vec::new(),
            care,
            floors: self.model.floors.clone(),
            scales: Vec::new(),
        };
        let mut owners = Vec::new();
        for (&cell, bundle) in cells.iter().zip(bundles) {
            let Some(Bundle { route, from, starts }) = bundle else { continue };
            batch.jobs.extend(
                starts.iter().map(|start| Job { from, ..Job::whole(batch.routes.len(), widen(start)) }),
            );
            batch.routes.push(route);
            owners.resize(batch.jobs.len(), cell);
        }
        self.context.count(|paths| {
            *if care == Care::Bold { &mut paths.tracked } else { &mut paths.retried } += owners.len() as u64
        });
        let mut ends = Vec::new();
        for (cell, end) in
            owners.into_iter().zip(self.context.track(&self.model.engine, &batch, &self.context.deadline))
        {
            let point = end.arrived().then(|| round(&end.point));
            ends.extend(point.iter().flat_map(|point| self.images(point)).map(|image| (cell, Some(image))));
            ends.push((cell, point));
        }
        ends
    }

    /// `None` if doubles cannot tell the cell from its neighbours.
    fn bundle(&self, cell: &MixedCell) -> Option<Bundle> {
        let (n, lifts) = (self.supports.len(), &self.subdivision.lifts);
        let (mut matrix, mut rises, mut turns, mut offset) = (vec![0; n * n], Vec::new(), Vec::new(), 0);
        for (row, (support, edge)) in self.supports.iter().zip(&cell.edges).enumerate() {
            let [a, b] = edge.map(|end| end as usize);
            support[a].iter().for_each(|&(j, power)| matrix[row * n + j as usize] += i64::from(power));
            support[b].iter().for_each(|&(j, power)| matrix[row * n + j as usize] -= i64::from(power));
            rises.push(Complex64::from((lifts[row][b] - lifts[row][a]) as f64));
            turns.push(Complex64::from(
                (-self.coefficients[offset + b] / self.coefficients[offset + a]).arg(),
            ));
            offset += support.len();
        }
        let entries = Vec::from_iter(matrix.iter().map(|&entry| Complex64::from(entry as f64)));
        let inverse = invert(&entries, in_order(n, n), |_| 1.0)?;

        let (normal, mut decays, mut slowest) = (apply(&inverse, &rises), Vec::new(), f64::INFINITY);
        for ((support, lifts), edge) in self.supports.iter().zip(lifts).zip(&cell.edges) {
            let height = |term: usize| {
                lifts[term] as f64
                    + support[term]
                        .iter()
                        .map(|&(j, power)| f64::from(power) * normal[j as usize].re)
                        .sum::<f64>()
            };
            let top = height(edge[0] as usize);
            for term in 0..support.len() {
                let is_on_edge = edge.contains(&(term as u32));
                decays.push(if is_on_edge { 0.0 } else { top - height(term) });
                slowest = if is_on_edge { slowest } else { slowest.min(top - height(term)) };
            }
        }
        let fastest = decays.iter().copied().fold(1.0, f64::max);
        (slowest > SLOWEST * fastest).then_some(())?;
        decays.iter_mut().for_each(|decay| *decay /= fastest);

        let sides = residue_box(&matrix, n, cell.volume);
        let start = |mut number: u64| {
            let wound = turns.iter().zip(&sides).map(|(turn, side)| {
                let winding = number % side;
                number /= side;
                turn + TAU * winding as f64
            });
            apply(&inverse, &Vec::from_iter(wound)).iter().map(|angle| Complex64::cis(angle.re)).collect()
        };
        let mut images = PointSet::new(&self.model.floors);
        let leads = |start: &Vec<Complex64>| {
            let is_new = images.find(start).is_none();
            self.images(start).filter(|_| is_new).for_each(|image| _ = images.push(&image));
            is_new
        };
        Some(Bundle {
            route: Route { origin: widen(&self.coefficients), slope: Vec::new(), decays },
            from: (FADED * fastest / slowest).ln_1p().max(1.0),
            starts: (0..cell.volume).map(start).filter(leads).collect(),
        })
    }
}
