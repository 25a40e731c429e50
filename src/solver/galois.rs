//! The monodromy group: the permutations of a generic fibre that the cycles of a graph of homotopies give.
//!
//! One path jump would give a wrong group, so an edge counts only if tracking it backwards, with more
//! care, undoes what tracking it forwards did.

use std::borrow::Cow;

use super::answer::Answerer;
use super::evidence::status::completeness;
use super::group::{LoopCounts, MonodromyGroup};
use super::model::Model;
use super::monodromy::fibre::Fibre;
use super::monodromy::graph::{Arrow, HomotopyGraph};
use super::monodromy::round::{follow, track_round};
use super::monodromy::search::Monodromy;
use super::run::context::Context;
use super::run::doubt::DoubtKind;
use super::run::evidence::{Basis, Size, Source};
use super::run::options::Components;
use super::run::result::Scope;
use super::run::stage::History;
use super::saved::Origin;
use super::solved_system::SolvedSystem;
use super::start::Start;
use crate::algebra::group::{GroupKind, Permutation, PermutationGroup};
use crate::error::{Advice, Error, ErrorKind, Result};
use crate::family::{Derived, Family, Node};
use crate::runtime::{Care, round, widen};
use crate::words::counted;

/// Additions are numbered from here, so that they draw other random numbers than the solve's own.
const FIRST_ADDITION: usize = 1 << 30;
/// How often the loops may bring new solutions, each time starting the group afresh.
const MOST_RESTARTS: usize = 8;
/// A group that is too large for its order to be proved cannot be seen to stop growing.
const MOST_UNPROVED_GENERATORS: usize = 8;

/// The search ends after loops that add nothing and take about this many paths, within these limits on their
/// number. With fewer than 24, the far loops do not take every size in turn.
const FRUITLESS_PATHS: usize = 20_000;
const PATIENCE: (usize, usize) = (24, 72);
/// It takes this many times as many while solutions that should be joined are not.
const PATIENCE_WHEN_APART: usize = 3;

/// A saved file with every component holds the dominant one too.
pub(crate) fn components_to_solve(wanted: Components, saved: Option<&Origin>) -> Components {
    if saved.is_some_and(|origin| origin.components == Components::All) { Components::All } else { wanted }
}

/// The group on the `wanted` components. The context's own choice of components must include them.
pub(crate) fn monodromy_group(
    family: &Family,
    context: &Context<'_>,
    wanted: Components,
) -> Result<MonodromyGroup> {
    let Some(answerer) = Answerer::new(family, context.options)? else {
        return group_of_system(family, context, wanted);
    };
    let angles = angle_parameters(family)?;
    let system = family.system().map_or_else(|_| family.open_system(), Cow::into_owned);
    let mut found = group_of_system(&system, &context.with_options(&answerer.system_options), wanted)?;
    found.points.iter_mut().for_each(|point| *point = answerer.point(point));
    let halves = found.parameter_values.split_off(family.parameters.len());
    for (angle, half) in angles.into_iter().zip(halves.chunks(2)) {
        found.parameter_values[angle] = 2.0 * (half[1] / half[0]).atan();
    }
    found.parameters.truncate(family.parameters.len());
    let mut add = |applies: bool, notice: &str| found.notices.extend(applies.then(|| notice.to_owned()));
    add(!family.query.requirements.is_empty(), "loops permute complex solutions, so `require` plays no part");
    add(
        system.has_large_group(),
        "the group acts on the orbits of `symmetry permute`, each given by one solution",
    );
    Ok(found)
}

/// The parameters that are angles, in the order of their halves. It fails for a model that loops do not suit.
fn angle_parameters(model: &Family) -> Result<Vec<usize>> {
    let refuse = |what: &str| {
        Error::new(
            ErrorKind::Options,
            format!(
                "there is no monodromy group for a model with {what}; convert it to Bertini input to get that of its polynomial system"
            ),
        )
    };
    let Some(rewriting) = &model.rewriting else { return Ok(Vec::new()) };
    if !rewriting.mismatches.is_empty() {
        return Err(refuse(
            "`sqrt`, roots or `conj` of its variables, since loops lead to solutions that are not true ones",
        ));
    }
    let angle = |derived: &Derived| match derived {
        Derived::Angle(angle)
            if let Node::Parameter(index) = model.graph.node(*angle)
                && (index as usize) < model.parameters.len() =>
        {
            Ok(index as usize)
        }
        _ => Err(refuse(
            "parameters that are worked out from its own, as for `sqrt`, `exp` or `symmetry permute`",
        )),
    };
    rewriting.derived.iter().map(angle).collect()
}

fn group_of_system(family: &Family, context: &Context<'_>, wanted: Components) -> Result<MonodromyGroup> {
    let is_plain =
        family.graph.degrees_in_parameters(&family.equations).iter().all(|degree| degree.is_constant());
    if is_plain && !context.options.generic {
        let message = "one system has no monodromy group: its equations need parameters, or every coefficient must be made one";
        return Err(Error::new(ErrorKind::Input, message).advising(Advice::Generic(true)));
    }
    let solved = SolvedSystem::in_context(family, context)?;
    let (family, start) = (solved.family().clone(), solved.start);
    let Start { mut model, fibre } = start?;
    // The group moves solutions, not their orbits.
    let has_symmetries = model.action.take().is_some();
    model.scalings.clear();
    let is_one_component = wanted == Components::Dominant || family.seed.is_some() || context.options.generic;
    let (mut evidence, mut notices) = (fibre.evidence, fibre.notices);
    let mut base = Fibre::new(&model, fibre.parameters);
    for (point, &component) in fibre.points.iter().zip(&fibre.components) {
        if component == 1 || !is_one_component {
            base.insert(&model, point);
        }
    }
    let known = base.solution_count();
    if known == 0 && !context.is_cancelled() {
        let message = "a generic member has no regular solution, so there is nothing for loops to permute";
        return Err(Error::new(ErrorKind::NotFinite, message));
    }
    let mut search = Search::new(&model, context, HomotopyGraph::new(base, fibre.region), FIRST_ADDITION);
    let expects_transitive = is_one_component && !has_symmetries;
    let mut halt = search.run(expects_transitive);
    for _ in 0..MOST_RESTARTS {
        if halt == Halt::NewSolutions {
            search = search.restarted();
            halt = search.run(expects_transitive);
        }
    }
    let Search { monodromy: Monodromy { graph, .. }, mut group, degree, loops, .. } = search;
    let mut kept: Vec<u32> = (0..degree as u32).collect();
    if is_one_component && halt == Halt::Settled && !group.is_transitive() {
        if evidence.is_only_component && !has_symmetries {
            match only_transitive_group_above(&group, context.options.seed) {
                Some(whole) => {
                    group = whole;
                    notices.push("the loops permute most of the solutions in every way, and all lie on one component; so the group is the symmetric one, though no loop gave its last generators".into());
                }
                None => halt = Halt::Unsettled,
            }
        } else if has_symmetries {
            kept = group.orbits().swap_remove(0);
            group = restricted(&group, &kept, context.options.seed);
        } else if let Some(orbit) =
            group.orbits().into_iter().filter(|orbit| orbit.len() >= known).min_by_key(Vec::len)
        {
            // The other points came by a jump, since no checked loop leads to them.
            kept = orbit;
            group = restricted(&group, &kept, context.options.seed);
        } else {
            notices.push("the checked loops do not join all the solutions: either the group is too small, or the solutions lie on several components".into());
        }
    }
    if kept.len() > known {
        notices.push(format!(
            "the loops for the group brought {} that the solve had missed",
            counted(kept.len() - known, "solution")
        ));
    }
    let is_part = is_one_component
        && evidence.bound.map_or(fibre.points.len(), |bound| bound.count) > kept.len()
        && evidence.scope != Scope::Component
        && !context.options.generic;
    if is_part || evidence.bound.is_some_and(|bound| bound.count < kept.len()) {
        // The count is not that of these solutions, so only the group's own loops speak for them.
        evidence.basis = Basis::Stable {
            cycles: loops.checked,
            fruitless_paths: (loops.fruitless * degree) as u64,
            could_grow: true,
        };
        (evidence.bound, evidence.given) = (None, None);
    }
    if is_part {
        evidence.scope = Scope::Component;
        evidence.concerns.retain(|concern| !concern.is_inherited);
    }
    let counted_by_others = evidence
        .bound
        .filter(|bound| !matches!(bound.source, Source::Given) && evidence.scope == Scope::System);
    evidence.doubt(
        DoubtKind::Untracked,
        counted_by_others.map_or(0, |bound| bound.count.saturating_sub(kept.len())),
    );
    let completeness = completeness(Size::simple(kept.len()), evidence);
    let (base, mut newton) = (&graph.vertices[0], model.system.newton());
    let parameters = widen(&base.parameters);
    let polished = |&index: &u32| {
        let point = base.representative(index as usize);
        (!context.is_cancelled())
            .then(|| newton.regular_root(&widen(point), &parameters))
            .flatten()
            .map_or_else(|| point.to_vec(), |root| round(&root.point))
    };
    let mut points: Vec<_> = kept.iter().map(polished).collect();
    model.lift.iter().for_each(|lift| lift.complete(&mut points, &base.parameters));
    Ok(MonodromyGroup {
        group,
        rounded: family.is_written_with_irrationals,
        parameters: family.parameters,
        parameter_values: base.parameters.clone(),
        points,
        completeness,
        loops,
        is_settled: halt == Halt::Settled,
        paths: context.paths(),
        notices,
    })
}

/// A transitive group that holds every permutation of more than half its points has no blocks, and has a transposition.
/// By Jordan's theorem it is symmetric.
fn only_transitive_group_above(group: &PermutationGroup, seed: u64) -> Option<PermutationGroup> {
    let (mut orbits, mut generators) = (group.orbits(), group.generators().to_vec());
    orbits.sort_by_key(Vec::len);
    let (largest, degree) = (orbits.pop()?, orbits.iter().map(Vec::len).sum::<usize>());
    let is_rest_fixed = degree == orbits.len() && degree < largest.len();
    (is_rest_fixed && restricted(group, &largest, seed).kind() == GroupKind::Symmetric).then_some(())?;
    let degree = degree + largest.len();
    for orbit in orbits {
        generators.push((0..degree as u32).collect());
        generators.last_mut()?.swap(largest[0] as usize, orbit[0] as usize);
    }
    Some(PermutationGroup::new(degree, generators, seed))
}

/// The action on one orbit, which is sorted.
fn restricted(group: &PermutationGroup, orbit: &[u32], seed: u64) -> PermutationGroup {
    let position = |point: u32| orbit.partition_point(|&other| other < point) as u32;
    let restrict =
        |generator: &Permutation| orbit.iter().map(|&point| position(generator[point as usize])).collect();
    PermutationGroup::new(orbit.len(), group.generators().iter().map(restrict).collect(), seed)
}

fn inverse(permutation: &[u32]) -> Permutation {
    let mut inverse = vec![0; permutation.len()];
    (0..).zip(permutation).for_each(|(point, &image)| inverse[image as usize] = point);
    inverse
}

/// `first`, and then `second`.
fn compose(first: &[u32], second: &[u32]) -> Permutation {
    first.iter().map(|&point| second[point as usize]).collect()
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Halt {
    Settled,
    NewSolutions,
    /// The run was interrupted, too many edges were dropped, or the group is too large to follow.
    Unsettled,
}

struct Search<'a> {
    monodromy: Monodromy<'a>,
    degree: usize,
    /// For each vertex that a tree of checked edges reaches, where that takes the points of vertex 0.
    transports: Vec<Option<Permutation>>,
    group: PermutationGroup,
    loops: LoopCounts,
}

impl<'a> Search<'a> {
    fn new(model: &'a Model, context: &'a Context<'a>, mut graph: HomotopyGraph, additions: usize) -> Self {
        let degree = graph.solution_count();
        graph.history = History { additions, ..History::default() };
        Self {
            monodromy: Monodromy::plain(model, context, graph),
            degree,
            transports: vec![Some((0..degree as u32).collect())],
            group: PermutationGroup::new(degree, Vec::new(), context.options.seed),
            loops: LoopCounts::default(),
        }
    }

    fn restarted(mut self) -> Self {
        self.monodromy.saturate();
        let Monodromy { model, context, mut graph, .. } = self.monodromy;
        let base = graph.vertices.swap_remove(graph.fullest());
        Self::new(model, context, HomotopyGraph::new(base, graph.region), graph.history.additions + 1)
    }

    fn run(&mut self, expects_transitive: bool) -> Halt {
        let context = self.monodromy.context;
        let usual_patience = (FRUITLESS_PATHS / self.degree.max(1)).clamp(PATIENCE.0, PATIENCE.1);
        self.monodromy.begin();
        let (mut edge, mut patience) = (0, usual_patience);
        let mut has_grown = true;
        loop {
            if context.is_cancelled() {
                return Halt::Unsettled;
            }
            if std::mem::take(&mut has_grown) {
                if self.group.kind() == GroupKind::Symmetric {
                    return Halt::Settled;
                }
                patience = usual_patience
                    * if expects_transitive && !self.group.is_transitive() { PATIENCE_WHEN_APART } else { 1 };
            }
            if self.loops.fruitless >= patience {
                return Halt::Settled;
            }
            let is_too_large =
                !self.group.is_order_exact() && self.group.generators().len() >= MOST_UNPROVED_GENERATORS;
            if is_too_large || self.loops.dropped > usual_patience + 2 * self.loops.checked {
                return Halt::Unsettled;
            }
            context.report(
                &format!("group: {} of {patience} loops add nothing", self.loops.fruitless),
                0,
                None,
            );
            if edge == self.monodromy.graph.edges().len() {
                self.monodromy.augment();
            }
            let (arrow, graph) = (Arrow { edge, side: 0 }, &mut self.monodromy.graph);
            let paths = graph.untracked(arrow, usize::MAX).into_iter().map(|point| (arrow, point)).collect();
            // The second round takes the hard paths that the first leaves waiting.
            [paths, Vec::new()]
                .into_iter()
                .for_each(|paths| track_round(self.monodromy.model, context, graph, paths));
            if graph.solution_count() > self.degree {
                return Halt::NewSolutions;
            }
            match self.enter(arrow) {
                Some(is_new) => has_grown = is_new,
                None => self.loops.dropped += usize::from(!context.is_cancelled()),
            }
            edge += 1;
        }
    }

    /// Adds an edge to the tree, or its cycle to the group, and says whether the group grew. `None` drops it.
    fn enter(&mut self, arrow: Arrow) -> Option<bool> {
        let graph = &self.monodromy.graph;
        let ([from, to], is_far) = (graph.edges()[arrow.edge].ends, graph.edges()[arrow.edge].is_far);
        self.transports.resize(graph.vertices.len(), None);
        let checked = self.checked(arrow, Care::Careful)?;
        // Far out, paths crowd together, and what a loop there adds is believed only in double-double.
        let confirm =
            || (!is_far || self.checked(arrow, Care::Extended).as_ref() == Some(&checked)).then_some(());
        let (vertex, transport) = match (&self.transports[from], &self.transports[to]) {
            (None, None) => return None,
            (Some(outward), None) => confirm().map(|()| (to, compose(outward, &checked)))?,
            (None, Some(outward)) => confirm().map(|()| (from, compose(outward, &inverse(&checked))))?,
            (Some(outward), Some(back)) => {
                let cycle = compose(&compose(outward, &checked), &inverse(back));
                let is_new = !self.group.contains(&cycle);
                if is_new {
                    confirm()?;
                    let generators = [self.group.generators(), &[cycle]].concat();
                    let context = self.monodromy.context;
                    self.group = PermutationGroup::before(
                        self.degree,
                        generators,
                        context.options.seed,
                        &context.deadline,
                    );
                    self.monodromy.note_discovery();
                }
                self.loops.checked += 1;
                self.loops.fruitless = if is_new { 0 } else { self.loops.fruitless + 1 };
                return Some(is_new);
            }
        };
        self.transports[vertex] = Some(transport);
        Some(false)
    }

    /// The edge's bijection, if both directions agree on it. One pair may be left over, which the others force.
    fn checked(&self, arrow: Arrow, care: Care) -> Option<Permutation> {
        let graph = &self.monodromy.graph;
        // A vertex may lack the last point, which is then the one that is left over.
        let counts = [arrow, arrow.reversed()].map(|end| graph.source(end).solution_count());
        counts.iter().all(|&count| count + 1 >= self.degree).then_some(())?;
        let all: Vec<usize> = (0..self.degree).collect();
        let partner = |&point: &usize| (point < counts[0]).then(|| graph.partner(arrow, point))?;
        let mut forward: Vec<Option<usize>> = all.iter().map(partner).collect();
        let mut backward = vec![None; self.degree];
        self.track(arrow.reversed(), &all, care, &mut backward);
        let disputed = |there: &[Option<usize>], back: &[Option<usize>]| -> Vec<usize> {
            (0..self.degree).filter(|&point| there[point].and_then(|end| back[end]) != Some(point)).collect()
        };
        let (sources, targets) = (disputed(&forward, &backward), disputed(&backward, &forward));
        self.track(arrow, &sources, Care::Extended, &mut forward);
        if care != Care::Extended {
            self.track(arrow.reversed(), &targets, Care::Extended, &mut backward);
        }
        match (&disputed(&forward, &backward)[..], &disputed(&backward, &forward)[..]) {
            ([], []) => {}
            (&[source], &[target]) if self.degree > 2 => forward[source] = Some(target),
            _ => return None,
        }
        forward.into_iter().map(|target| Some(target? as u32)).collect()
    }

    /// Writes into `ends` where each of `points` arrives, if it is at a known solution.
    fn track(&self, arrow: Arrow, points: &[usize], care: Care, ends: &mut [Option<usize>]) {
        let Monodromy { model, context, graph, .. } = &self.monodromy;
        let known = points.iter().filter(|&&point| point < graph.source(arrow).solution_count());
        let paths: Vec<_> = known.map(|&point| (arrow, point)).collect();
        for (&(_, point), outcome) in paths.iter().zip(follow(model, context, graph, &paths, care)) {
            let target = graph.source(arrow.reversed());
            ends[point] = outcome.arrived().then(|| target.find(&round(&outcome.point))).flatten();
        }
    }
}
