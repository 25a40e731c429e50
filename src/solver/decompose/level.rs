//! The components of one dimension. Their witness points are the isolated solutions of the system and a slice, which
//! the usual solver finds and tells from the points of higher components.

use std::sync::atomic::{AtomicUsize, Ordering};

use num_complex::Complex64;

use super::cascade::{Cascade, Strays};
use super::grouping;
use super::higher::Higher;
use super::queries::{count_outsiders, members};
use super::result::{Component, Search};
use super::variety::{Slice, Variety};
use super::witness::Witness;
use crate::algebra::point_set::PointSet;
use crate::cancel::Interruption;
use crate::error::Result;
use crate::number::Constant;
use crate::runtime::NEAR_KNOWN;
use crate::solver::evidence::filter;
use crate::solver::evidence::findings::Findings;
use crate::solver::model::subject::Subject;
use crate::solver::plan::{Aim, Planner};
use crate::solver::run::context::Context;
use crate::solver::run::doubt::{Doubt, DoubtKind};
use crate::solver::run::evidence::{Basis, Evidence};
use crate::solver::run::result::{Scope, Solution, Solutions, Status};
use crate::solver::start::sparse::SparseStarts;
use crate::words::counted;

/// A singular witness point that is within this share of a known one is that one.
const KNOWN_POINT: f64 = 1e-7;

pub(super) struct Level {
    pub search: Search,
    slice: Slice,
    points: Vec<Solution>,
    pub strays: Option<Strays>,
    /// Where paths seemed to end on curves, other than those that were seen to come near a higher component.
    on_curves: Points,
}

/// What the higher dimensions have left for the next.
pub(super) struct Guide<'a> {
    pub variety: &'a Variety,
    pub higher: &'a Higher<'a>,
    pub cascade: Option<&'a Cascade<'a>>,
    /// Those of the dimension above.
    pub strays: Option<&'a Strays>,
}

type Points = Vec<Vec<Complex64>>;

/// The ends of paths that are no isolated solutions.
struct Ends {
    strays: Option<Points>,
    on_curves: Points,
}

impl Guide<'_> {
    /// The isolated solutions of the sliced system.
    fn solve(&self, slice: &Slice, context: &Context<'_>) -> Result<(Solutions, Ends)> {
        let system = self.variety.system.sliced(slice);

        let offer = self.cascade.zip(self.strays).and_then(|(cascade, strays)| {
            Some((cascade.paths(strays)?, || cascade.regenerate(strays, slice, context)))
        });
        let alone = || Subject::new(system.clone(), context.random("squaring", 0));
        let (subject, starts) =
            (self.cascade.map_or_else(alone, |cascade| cascade.subject(slice)), SparseStarts::default());
        // The slice is random, so its long constants hide nothing.
        let length = self.variety.system.constants().map(Constant::length).max().unwrap_or(0);
        let subject = subject.map(|subject| Subject { length, ..subject });
        let mut findings = match &subject {
            Some(subject) if offer.as_ref().is_none_or(|(paths, _)| *paths > 0) => {
                let mut planner = Planner::new(subject, &[], Aim::Single, &starts, context);
                planner.keeps_strays = self.cascade.is_some() && slice.len() > self.variety.lowest;
                let mut findings = planner.solve_plain_or(
                    false,
                    None,
                    offer.as_ref().map(|(paths, regenerate)| (*paths, regenerate as _)),
                )?;
                planner.finish(&mut findings);
                findings
            }
            _ => Findings {
                strays: subject.as_ref().map(|_| Vec::new()),
                ..Findings::none(Evidence::new(Scope::System, Basis::Counted))
            },
        };
        let mut seen = PointSet::new(&self.variety.scales);
        let mut on_curves = std::mem::take(&mut findings.on_curves);
        on_curves.retain(|point| seen.find(point).is_none().then(|| seen.push(point)).is_some());
        let ends = Ends { strays: findings.strays.take(), on_curves };
        Ok((filter::list(findings, &system, Vec::new(), context.options, None), ends))
    }
}

impl Search {
    fn doubt(&mut self, kind: DoubtKind, detail: &str) {
        self.doubts.push(Doubt { kind, detail: format!("in dimension {}, {detail}", self.dimension) });
    }

    fn fail(&mut self, kind: DoubtKind, detail: &str) {
        self.doubt(kind, detail);
        self.status = Status::Incomplete;
    }
}

impl Level {
    pub fn gather(guide: &Guide<'_>, [dimension, attempt]: [usize; 2], context: &Context<'_>) -> Self {
        let Guide { variety, higher, .. } = guide;
        let slice = variety.slice(dimension, &mut context.random(&format!("slice {attempt}"), dimension));
        let mut search = Search { dimension, status: Status::Trace, doubts: Vec::new() };
        let guesses = AtomicUsize::new(0);
        let known = |points: Vec<Vec<Complex64>>, distance: f64| {
            let answers = higher.are_near(&points, distance, context);
            let count = answers.iter().filter(|&&is_near| is_near && distance == NEAR_KNOWN[2]).count();
            guesses.fetch_add(count, Ordering::Relaxed);
            answers
        };
        let solve = || {
            (!context.is_cancelled())
                .then(|| guide.solve(&slice, &context.knowing((!higher.is_empty()).then_some(&known))))
        };
        let outcome = |result: &Option<Result<(Solutions, _)>>| match result {
            Some(Ok((result, _))) => counted(result.solutions.len(), "point"),
            _ => "no search".to_owned(),
        };
        let result = context.stage(
            &format!("witness points in dimension {dimension}"),
            "a random slice meets each such component in points",
            solve,
            outcome,
        );
        let Some(Ok((mut result, Ends { strays, on_curves }))) = result else {
            let cause = result.and_then(Result::err).map(|error| error.to_string());
            let cause =
                cause.or(context.interruption().map(|cause| cause.as_str().to_owned())).unwrap_or_default();
            let kind = match context.interruption() {
                Some(Interruption::TimedOut) => DoubtKind::TimedOut,
                Some(Interruption::Cancelled) => DoubtKind::Interrupted,
                None => DoubtKind::NoSearch,
            };
            search.fail(kind, &format!("there was no search: {cause}"));
            return Self { search, slice, points: Vec::new(), strays: None, on_curves: Vec::new() };
        };
        // There is no time to test singular points, and most of them lie on higher components.
        result.solutions.retain(|point| !point.singular || !context.is_cancelled());
        let strays = strays.map(|points| Strays { slice: slice.clone(), points });
        if let count @ 1.. = guesses.into_inner() {
            search.doubt(
                DoubtKind::Curves,
                &format!(
                    "{} gave out near a higher component, and were taken to end on it",
                    counted(count, "path")
                ),
            );
        }
        if matches!(result.completeness.status, Status::Heuristic | Status::Incomplete) {
            search.status = result.completeness.status;
        }
        for Doubt { kind, detail } in &result.completeness.doubts {
            let is_idle = *kind == DoubtKind::Curves
                || *kind == DoubtKind::NearSolutions && result.solutions.is_empty();
            if !is_idle {
                search.doubt(*kind, detail);
            }
        }
        Self { search, slice, on_curves, points: result.solutions, strays }
    }

    /// Whether another slice or start system may fare better.
    pub fn is_worth_another_try(search: &Search) -> bool {
        search.status == Status::Incomplete
            && !search.doubts.iter().any(|doubt| doubt.kind == DoubtKind::NoSearch)
    }

    /// `higher` are the components of higher dimension, with whether they are known to be all.
    pub fn sort(
        mut self,
        variety: &Variety,
        higher: (&[Component], bool),
        context: &Context<'_>,
    ) -> (Search, Vec<Component>) {
        self.drop_junk(variety, higher, context);
        let (mut singular, regular): (Vec<_>, Vec<_>) =
            std::mem::take(&mut self.points).into_iter().partition(|point| point.singular);
        let mut components = Vec::new();
        if self.slice.is_empty() {
            components.extend(
                regular
                    .iter()
                    .chain(&singular)
                    .map(|point| self.component(vec![point.x.clone()], point.multiplicity, true)),
            );
            return (self.search, components);
        }
        if !regular.is_empty() {
            let points = Vec::from_iter(regular.into_iter().map(|point| point.x));
            components = self.group(Witness::new(variety, &self.slice, context).ok(), points, 1, context);
        }
        let is_known = |components: &[Component], point: &Solution| {
            components
                .iter()
                .flat_map(|component| &component.points)
                .any(|known| variety.are_close(known, &point.x, KNOWN_POINT))
        };
        while let Some(first) = singular.iter().find(|point| !is_known(&components, point)) {
            let witness = Witness::deflated(variety, &self.slice, (&first.x, first.multiplicity), context);
            let alike = singular
                .iter()
                .filter(|point| point.multiplicity == first.multiplicity && !is_known(&components, point));
            let points = alike
                .filter_map(|point| {
                    witness.as_ref().map_or(Some(point.x.clone()), |witness| witness.refined(&point.x))
                })
                .collect();
            components.extend(self.group(witness, points, first.multiplicity, context));
            let done = first.x.clone();
            singular.retain(|point| point.x != done);
        }
        let failed: usize = components
            .iter()
            .filter(|component| !component.trace_test)
            .map(|component| component.degree)
            .sum();
        if failed > 0 {
            let detail =
                format!("the trace test confirms no component for {}", counted(failed, "witness point"));
            self.search.fail(DoubtKind::TraceFailed, &detail);
        }
        (self.search, components)
    }

    /// A singular solution that seems isolated may yet lie on a higher component.
    fn drop_junk(&mut self, variety: &Variety, higher: (&[Component], bool), context: &Context<'_>) {
        let points =
            Vec::from_iter(self.points.iter().filter(|point| point.singular).map(|point| point.x.clone()));
        let answers = members(variety, higher.0, &points, context);
        let is_decided = higher.1
            && answers.iter().all(|answer| answer.undecided.is_empty() || !answer.components.is_empty());
        let mut answers = answers.into_iter();
        self.points.retain(|point| {
            !point.singular || answers.next().is_some_and(|answer| answer.components.is_empty())
        });
        let search = &mut self.search;
        if is_decided {
            // The multiplicity of such a point is only its number of paths.
            let has_singular = self.points.iter().any(|point| point.singular);
            search.doubts.retain(|doubt| doubt.kind != DoubtKind::Isolation || has_singular);
        } else if search.doubts.iter().any(|doubt| doubt.kind == DoubtKind::Isolation) {
            search.status = Status::Incomplete;
        }
        // An ill-conditioned multiple point can pass for one of a curve.
        let strangers = if higher.1 {
            count_outsiders(variety, higher.0, std::mem::take(&mut self.on_curves), context)
        } else {
            0
        };
        if strangers > 0 {
            search.fail(
                DoubtKind::Curves,
                &format!(
                    "{} seemed to lie on a higher component, but on none that was found",
                    counted(strangers, "point")
                ),
            );
        }
    }

    /// Without a witness the points stay together, unconfirmed.
    fn group(
        &self,
        witness: Option<Witness<'_>>,
        points: Vec<Vec<Complex64>>,
        multiplicity: usize,
        context: &Context<'_>,
    ) -> Vec<Component> {
        let Some(witness) = witness else { return vec![self.component(points, multiplicity, false)] };
        let work = || grouping::components(&witness, &points, context);
        let name = format!("loops and trace tests in dimension {}", self.slice.len());
        let groups = context.stage(&name, "they sort the witness points into components", work, |groups| {
            counted(groups.len(), "group")
        });
        groups.into_iter().map(|(points, passes)| self.component(points, multiplicity, passes)).collect()
    }

    fn component(&self, points: Vec<Vec<Complex64>>, multiplicity: usize, trace_test: bool) -> Component {
        let (dimension, slice) = (self.slice.len(), self.slice.clone());
        Component {
            dimension,
            degree: points.len(),
            reduced: multiplicity == 1,
            multiplicity,
            trace_test,
            points,
            slice,
        }
    }
}
