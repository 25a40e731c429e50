//! What witness points are good for: more points of a component, and whether a given point is one.

use num_complex::Complex64;

use super::result::{Component, Membership};
use super::variety::Variety;
use super::witness::Witness;
use crate::runtime::{Approximation, Care, Precise, Route, round, widen};
use crate::solver::model::residual::Checks;
use crate::solver::run::context::Context;
use crate::solver::run::evidence::{Basis, Evidence};
use crate::solver::run::fate::UNCHECKED_BITS;
use crate::solver::run::result::Scope;
use crate::solver::run::stage::GenericFibre;
use crate::solver::target::landing::Landing;
use crate::solver::target::paths::{Lander, UNKNOWN_SPREAD};

/// A point this near to a component lies on it, as a share of each coordinate's size.
const ON_A_COMPONENT: f64 = 1e-9;
/// The error that its coordinates are given when the equations are tested. That test has a margin of its own.
const GIVEN_ERROR: f64 = 1e-10;
/// The times that a sample is drawn again after its path has failed.
const SAMPLING_ROUNDS: usize = 8;

/// The slice is moved through each point, which lies on a component just if a witness point arrives at it.
pub(super) fn members(
    variety: &Variety,
    components: &[Component],
    points: &[Vec<Complex64>],
    context: &Context<'_>,
) -> Vec<Membership> {
    let checks = Checks::new(&variety.system);
    let mut checker = checks.checker();
    let solves = |&index: &usize| {
        checker.accepts(&Approximation::rough(&widen(&points[index]), GIVEN_ERROR, &variety.scales), &[])
    };
    test(variety, components, (points, (0..points.len()).filter(solves).collect()), None, context)
}

/// How many of these ends of paths are sure to lie on no component. They are known to about six digits.
pub(super) fn count_outsiders(
    variety: &Variety,
    components: &[Component],
    points: Vec<Vec<Complex64>>,
    context: &Context<'_>,
) -> usize {
    let answers = test(variety, components, (&points, (0..points.len()).collect()), Some(1e-6), context);
    answers.iter().filter(|answer| **answer == Membership::default()).count()
}

/// Tests the points at the places `solutions`. With a `leeway`, one component is enough for each.
fn test(
    variety: &Variety,
    components: &[Component],
    (points, mut solutions): (&[Vec<Complex64>], Vec<usize>),
    leeway: Option<f64>,
    context: &Context<'_>,
) -> Vec<Membership> {
    let mut answers = vec![Membership::default(); points.len()];
    let witnesses =
        if solutions.is_empty() { Vec::new() } else { Witness::of_each(variety, components, context) };
    for (position, (component, witness)) in components.iter().zip(witnesses).enumerate() {
        solutions.retain(|&index| leeway.is_none() || answers[index].components.is_empty());
        let landings = witness.map(|witness| {
            let targets = Vec::from_iter(solutions.iter().map(|&index| witness.through(&points[index])));
            land(&witness, component, &targets, context)
        });
        for (turn, &index) in solutions.iter().enumerate() {
            let is_there =
                |end: &[Complex64]| variety.are_close(end, &points[index], leeway.unwrap_or(ON_A_COMPONENT));
            let (holds, is_sure) = match landings.as_ref().map(|landings| &landings[turn]) {
                Some(landing @ Landing { regular, singular, loose, .. }) => {
                    let roots = regular.iter().chain(singular).map(|end| &end.root);
                    let mut ends = roots.chain(loose.iter().map(|path| &path.remains.last));
                    (
                        ends.any(|end| is_there(&round(&end.point))),
                        landing.lost() == 0 && component.trace_test,
                    )
                }
                None => (component.points.iter().any(|point| is_there(point)), component.dimension == 0),
            };
            if holds {
                answers[index].components.push(position);
            } else if !is_sure {
                answers[index].undecided.push(position);
            }
        }
    }
    answers
}

fn land(
    witness: &Witness<'_>,
    component: &Component,
    targets: &[Vec<Precise>],
    context: &Context<'_>,
) -> Vec<Landing> {
    let evidence = Evidence::new(Scope::Component, Basis::Trace);
    let fibre = &GenericFibre::new(witness.parameters.clone(), component.points.clone(), evidence);
    let lander = Lander {
        model: &witness.model,
        context,
        fibre,
        spread: UNKNOWN_SPREAD,
        deadline: context.deadline.clone(),
        is_closed: false,
        patience: u64::MAX,
        known: None,
        referee: None,
        turned: None,
        is_nested: false,
        stage: Some("paths to a point"),
    };
    lander.land(targets, &vec![UNCHECKED_BITS; targets.len()])
}

/// Up to `count` random points of each component, and none of one that is a point.
pub(super) fn samples(
    variety: &Variety,
    components: &[Component],
    count: usize,
    context: &Context<'_>,
) -> Vec<Vec<Vec<Complex64>>> {
    let sample =
        |(position, (component, witness)): (usize, (&Component, Option<std::sync::Arc<Witness<'_>>>))| {
            let mut found = Vec::new();
            for round in (0..SAMPLING_ROUNDS).take_while(|_| !context.is_cancelled()) {
                let Some(witness) = witness.as_ref().filter(|_| found.len() < count) else { break };
                found.extend(moved(
                    witness,
                    &component.points,
                    count - found.len(),
                    position * SAMPLING_ROUNDS + round,
                    context,
                ));
            }
            found
        };
    components.iter().zip(Witness::of_each(variety, components, context)).enumerate().map(sample).collect()
}

/// Takes witness points to random slices. One is kept if the way back leads to its start, so that it has not jumped to
/// another component.
fn moved(
    witness: &Witness<'_>,
    points: &[Vec<Complex64>],
    count: usize,
    stream: usize,
    context: &Context<'_>,
) -> Vec<Vec<Complex64>> {
    let (model, mut random) = (&witness.model, context.random("samples", stream));
    let (home, source) = (widen(&model.space.lift(&witness.parameters)), |index: usize| {
        &points[(stream + index) % points.len()]
    });
    let slices =
        Vec::from_iter((0..count).map(|_| widen(&model.space.lift(&model.space.generic_point(&mut random)))));
    let there = Vec::from_iter(slices.iter().map(|slice| vec![Route::between(&home, slice)]));
    let ends = model.follow(
        context,
        &there,
        (0..count).map(|index| (index, widen(source(index)))).collect(),
        Care::Careful,
    );
    let back = Vec::from_iter(slices.iter().map(|slice| vec![Route::between(slice, &home)]));
    let returns = model.follow(
        context,
        &back,
        ends.iter().map(|end| end.point.clone()).enumerate().collect(),
        Care::Careful,
    );
    let mut newton = model.system.newton();
    let kept = |index: usize| {
        let is_back = returns[index].arrived()
            && witness.variety.are_close(&round(&returns[index].point), source(index), 1e-6);
        let root = (ends[index].arrived() && is_back)
            .then(|| newton.precise_root(&ends[index].point, &slices[index]))??;
        Some(root.rounded())
    };
    (0..count).filter_map(kept).collect()
}
