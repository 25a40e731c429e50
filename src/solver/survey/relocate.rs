//! Moves the base of a family's search to a member whose solutions can all be told apart and followed.
//!
//! Random parameters of the usual size can be a very bad member. For a lightly damped oscillator most roots are
//! enormous there, and every branch point lies close to resonance. Members near a target, or near a branch
//! point, are tried instead.

use num_complex::Complex64;

use super::Survey;
use crate::algebra::point_set::PointSet;
use crate::error::Result;
use crate::runtime::{Route, round, widen};
use crate::solver::evidence::approach::Approach;
use crate::solver::evidence::findings::{Findings, points_of};
use crate::solver::model::region::NEAR_DISTANCES;
use crate::solver::monodromy::branch_point::Walk;
use crate::solver::monodromy::graph::HomotopyGraph;
use crate::solver::monodromy::growth::SMALL_FIBRE;
use crate::solver::plan::Aim;
use crate::solver::run::doubt::DoubtKind;
use crate::solver::run::evidence::Evidence;
use crate::solver::run::stage::GenericFibre;
use crate::words::counted;

/// Branch points that serve as anchors, and the searches that are made for them.
const BRANCH_POINTS: usize = 2;
const SEARCHES: usize = 12;
/// Up to this condition number, paths are tracked in doubles with room to spare.
const COMFORTABLE: f64 = 1e8;
/// A member with as many solutions must be conditioned better by this factor to be worth the move.
const WORTHWHILE: f64 = 100.0;

#[derive(Clone, Copy)]
struct Quality {
    /// The regular solutions that loops can tell apart.
    apart: usize,
    is_whole: bool,
    worst_condition: f64,
}

impl Quality {
    fn of(findings: &Findings, floors: &[f64]) -> Self {
        let mut apart = PointSet::new(floors);
        findings
            .regular_points()
            .for_each(|point| _ = apart.find(point).unwrap_or_else(|| apart.push(point)));
        let conditions = findings.regular.iter().map(|root| root.solution.condition);
        Self {
            apart: apart.len(),
            is_whole: findings.is_whole() && apart.len() == findings.regular.len(),
            worst_condition: conditions.map(|condition| condition.min(f64::MAX)).fold(1.0, f64::max),
        }
    }

    fn is_good(self) -> bool {
        self.is_whole && self.worst_condition <= COMFORTABLE
    }

    fn beats(self, other: Self) -> bool {
        self.apart > other.apart
            || self.apart == other.apart && self.worst_condition * WORTHWHILE < other.worst_condition
    }
}

/// Whether it is whole, and loops in doubles can follow all of it.
pub(super) fn is_good(findings: &Findings, floors: &[f64]) -> bool {
    Quality::of(findings, floors).is_good()
}

impl Survey<'_> {
    /// Gives the list of the base, which is `findings` unless the base has moved.
    pub(super) fn relocate(&mut self, findings: Findings, work: u64) -> Result<Findings> {
        let quality = Quality::of(&findings, &self.model.floors);
        if quality.is_good() || self.context.is_cancelled() || findings.regular.len() > SMALL_FIBRE {
            return Ok(findings);
        }
        let reason = "some solutions of the first are ill-conditioned, too close together or missing";
        let outcome = |found: &Result<Option<(GenericFibre, Findings)>>| match found {
            Ok(Some((_, findings))) => counted(findings.regular.len(), "regular solution"),
            _ => "none is better".into(),
        };
        let search = || self.better_member(&findings, quality, work);
        let Some((mut fibre, better)) =
            self.context.stage("other generic members", reason, search, outcome)?
        else {
            return Ok(findings);
        };
        // The first point marks the seed's component.
        let seed = self.carry_seed(&fibre.parameters, &better);
        if seed.is_none() && self.search.base().solution_count() > 0 && !self.wants_all() {
            return Ok(findings);
        }
        fibre.points.extend(seed);
        self.search.move_to(HomotopyGraph::of(self.model, &fibre));
        Ok(better)
    }

    fn better_member(
        &self,
        first: &Findings,
        mut quality: Quality,
        work: u64,
    ) -> Result<Option<(GenericFibre, Findings)>> {
        let (space, mut random) = (&self.model.space, self.context.random("relocation", 0));
        let mut searching = self.context.random("anchors", 0);
        let (base, limit) = (self.search.base(), self.context.work().saturating_add(work));
        let branch_points = (0..SEARCHES.min(SEARCHES * base.orbit_count())).filter_map(|search| {
            let (point, line) = (
                base.representative(search % base.orbit_count()),
                (space.generic_point(&mut searching), 0.0),
            );
            Walk::new((self.model, self.context), base, point, line, &mut searching).singularity()
        });
        let mut best: Option<(GenericFibre, Findings)> = None;
        for centre in self.hint.clone().into_iter().chain(branch_points.take(BRANCH_POINTS)) {
            for distance in NEAR_DISTANCES {
                if quality.is_good() || self.context.is_cancelled() || self.context.work() > limit {
                    return Ok(best);
                }
                let region = Some(space.region_around(&centre, distance));
                let parameters = space.point_in(region.as_ref(), &mut random);
                let known = best
                    .as_ref()
                    .map_or((&base.parameters, first), |(fibre, findings)| (&fibre.parameters, findings));
                let fibre = GenericFibre {
                    region,
                    ..GenericFibre::new(parameters, Vec::new(), first.evidence.clone())
                };
                let findings =
                    self.examine(&fibre, Aim::Survey { work }, Some(self.carry(known, &fibre)?))?;
                let other = Quality::of(&findings, &self.model.floors);
                if other.beats(quality) {
                    (best, quality) = (Some((fibre, findings)), other);
                }
            }
        }
        Ok(best)
    }

    /// The solutions that are known of one generic member, carried to another, which has as many.
    fn carry(
        &self,
        (parameters, known): (&Vec<Complex64>, &Findings),
        to: &GenericFibre,
    ) -> Result<Findings> {
        let points = known.regular_points().map(<[_]>::to_vec).collect();
        let evidence = Evidence { concerns: Vec::new(), ..known.evidence.clone() };
        let fibre = &GenericFibre {
            region: to.region.clone(),
            ..GenericFibre::new(parameters.clone(), points, evidence)
        };
        let Self { subject, model, context, .. } = *self;
        let approach = Approach { is_for_a_start: true, ..Approach::within(model, fibre, subject, context) };
        let mut findings = approach.carry_to(&subject.family.exact_values(&to.parameters)?, &|_| None);
        findings.evidence.settle(DoubtKind::SpecialParameters, 1);
        let tallied = known.tallied();
        findings.evidence.unended += tallied.unended;
        findings.evidence.concerns.extend(tallied.concerns.iter().filter(|concern| !concern.kind.is_grave()));
        findings.inherits_curves = known.is_positive_dimensional();
        Ok(findings)
    }

    /// A solution in `findings` that lies on the seed's component.
    fn carry_seed(&self, parameters: &[Complex64], findings: &Findings) -> Option<Vec<Complex64>> {
        let (base, space) = (self.search.base(), &self.model.space);
        let route = Route::between(&widen(&space.lift(&base.parameters)), &widen(&space.lift(parameters)));
        let listed = points_of(findings.regular.iter().map(|root| &root.solution), &self.model.floors);
        let ends = self.model.carry(self.context, vec![route], &base.representatives());
        ends.iter()
            .filter(|end| end.arrived())
            .find_map(|end| Some(listed.get(listed.find(&round(&end.point))?).to_vec()))
    }
}
