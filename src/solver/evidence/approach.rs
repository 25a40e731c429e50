//! The one way from a start to a list: follow the paths, classify their ends, and prove the regular ones.

use std::borrow::Cow;
use std::cell::LazyCell;
use std::sync::Arc;
use std::time::Duration;

use num_complex::Complex64;
use rayon::prelude::*;

use super::findings::{Checked, Findings};
use crate::algebra::exact_count::Question;
use crate::algebra::groebner::RootCount;
use crate::cancel::Deadline;
use crate::certify::{Failure, Tester};
use crate::family::polynomial::Parameters;
use crate::number::{Constant, FromConstant};
use crate::runtime::{Known, Precise, round, widen};
use crate::solver::model::Model;
use crate::solver::model::shorten::shortened;
use crate::solver::model::subject::Subject;
use crate::solver::run::context::Context;
use crate::solver::run::doubt::DoubtKind;
use crate::solver::run::evidence::{Bound, Concern, Evidence, Source};
use crate::solver::run::fate::{Fates, UNCHECKED_BITS, Verdict, Witness, bits_for_hardness};
use crate::solver::run::result::Scope;
use crate::solver::run::stage::{GenericFibre, Stage, UNKNOWN_COMPONENT};
use crate::solver::start::blend;
use crate::solver::start::expansion::{EXPANSION_BUDGET, Expansion, rescale};
use crate::solver::target::classify::{Candidate, Classified, Classifier, Lead};
use crate::solver::target::landing::{Endpoint, Landing};
use crate::solver::target::multiplicity::LocalAlgebra;
use crate::solver::target::paths::{Lander, Standing, UNKNOWN_SPREAD};
use crate::solver::target::trail::{OpenPath, Passage, Trail};
use crate::solver::target::turned_paths::TurnedPaths;

/// After an interruption, how long what was found may be carried to its target, and by when it must be checked.
/// With the output they must fit in a second.
const GRACE_FOR_PATHS: Duration = Duration::from_millis(300);
const GRACE_FOR_JUDGING: Duration = Duration::from_millis(450);
pub(crate) const GRACE_FOR_PROOFS: Duration = Duration::from_millis(600);
/// For the exact count that bounds a multiplicity on one component: a few milliseconds.
const COUNT_BUDGET: u64 = 2_000_000;
/// The name of the paths from a start system in saved files.
const TO_THE_SYSTEM: &str = "paths to the system";

/// What the start's family is to the subject.
#[derive(Clone, Copy)]
pub(crate) enum Relation<'a> {
    /// The subject itself.
    Same,
    /// The sparse family around it.
    Sparse(&'a Expansion),
    /// The subject blended with a start system, in the units of its expansion. It has at most `volume` solutions.
    Blend { expansion: Option<&'a Expansion>, volume: Option<usize> },
    /// The subject with free constant terms.
    FreeConstants,
}

impl<'a> Relation<'a> {
    pub fn expansion(self) -> Option<&'a Expansion> {
        match self {
            Self::Sparse(expansion) => Some(expansion),
            Self::Blend { expansion, .. } => expansion,
            Self::Same | Self::FreeConstants => None,
        }
    }

    fn is_start_system(self) -> bool {
        matches!(self, Self::Sparse(_) | Self::Blend { .. })
    }
}

/// Gives the exact count this much more work, and its result once it has one.
pub(crate) type Counter<'a> = &'a (dyn Fn(u64) -> Option<RootCount> + Sync);

/// What a list can be held against while its paths are under way.
#[derive(Clone, Copy)]
pub(crate) struct Counts<'a> {
    pub exact: Counter<'a>,
    /// The most solutions that there can be.
    pub bound: &'a (dyn Fn() -> Option<usize> + Sync),
}

impl<'a> Counts<'a> {
    pub fn exact(exact: Counter<'a>) -> Self {
        Self { exact, bound: &|| None }
    }
}

pub(crate) struct Approach<'a> {
    /// The two parts of the start.
    pub model: &'a Model,
    pub fibre: &'a GenericFibre,
    pub subject: &'a Subject,
    pub relation: Relation<'a>,
    /// Whether solutions with a zero coordinate are not wanted.
    pub torus: bool,
    /// Whether the list is only a step towards a start, and of no use once the run is interrupted.
    pub is_for_a_start: bool,
    /// Whether the roots of the square system that are no solutions are wanted too, so that no path may be dropped.
    pub keeps_strays: bool,
    /// As in [`Lander`].
    pub is_nested: bool,
    pub patience: u64,
    pub context: &'a Context<'a>,
}

impl<'s> Approach<'s> {
    /// For the members of the start's own family.
    pub fn within(
        model: &'s Model,
        fibre: &'s GenericFibre,
        subject: &'s Subject,
        context: &'s Context<'s>,
    ) -> Self {
        Self {
            model,
            fibre,
            subject,
            relation: Relation::Same,
            torus: false,
            is_for_a_start: false,
            keeps_strays: false,
            is_nested: false,
            patience: u64::MAX,
            context,
        }
    }

    fn deadline(&self, grace: Duration) -> Deadline {
        self.context.deadline.with_grace(if self.is_for_a_start { Duration::ZERO } else { grace })
    }

    fn lander(&self) -> Lander<'_> {
        let (Self { model, fibre, context, .. }, expansion) = (self, self.relation.expansion());
        let spread = match self.relation {
            Relation::Same | Relation::FreeConstants => UNKNOWN_SPREAD,
            _ => expansion.map_or(f64::MAX, |expansion| expansion.spread),
        };
        Lander {
            model,
            fibre,
            spread,
            context,
            deadline: self.deadline(GRACE_FOR_PATHS),
            is_closed: self.relation.is_start_system() || model.engine.homotopy.is_toric,
            is_nested: self.is_nested,
            patience: self.patience,
            known: None,
            referee: None,
            turned: self.turned_paths(),
            stage: Some(if matches!(self.relation, Relation::Same) {
                "paths to the target"
            } else {
                TO_THE_SYSTEM
            }),
        }
    }

    /// Not where the paths' ends are held against components, or a checkpoint has every path.
    fn turned_paths(&self) -> Option<TurnedPaths> {
        let (Relation::Sparse(expansion), points) = (self.relation, &self.fibre.points) else { return None };
        let is_begun = matches!(self.context.recall(TO_THE_SYSTEM), Some(Stage::Paths { marks, .. }) if marks.len() == points.len());
        (self.context.options.uses_scalings && self.context.known.is_none() && !is_begun)
            .then(|| TurnedPaths::of(&expansion.supports, points, &self.model.floors))?
    }

    /// Points on the paths to a plain system, in the user's variables.
    fn as_written(&self, mut points: Vec<Vec<Complex64>>) -> Vec<Vec<Complex64>> {
        for (point, expansion) in points.iter_mut().zip(self.relation.expansion().into_iter().cycle()) {
            point
                .iter_mut()
                .zip(&expansion.exponents)
                .for_each(|(value, &exponent)| *value *= 2f64.powi(exponent));
        }
        self.subject.lift.iter().for_each(|lift| lift.complete(&mut points, &[]));
        points
    }

    /// The mixed volume, if the regular ends are as many.
    fn volume_met(&self, regular: &[Endpoint]) -> Option<Bound> {
        let Relation::Blend { volume, .. } = self.relation else { return None };
        let count = volume.filter(|&volume| volume == regular.len() && !self.torus)?;
        Some(Bound { count, source: Source::MixedVolume })
    }

    /// The bits of the member's longest constant. Random values are long, but do not cancel.
    fn length(&self, values: &[Constant]) -> usize {
        let written = if self.is_for_a_start { &[] } else { values };
        written.iter().map(Constant::length).fold(self.subject.length, usize::max)
    }

    /// What a witness must have for these constants.
    fn least_bits(&self, values: &[Constant]) -> usize {
        let spread = self.relation.expansion().map_or(0.0, |expansion| expansion.spread);
        // No digits tell whether a term is there whose coefficient seems to be zero.
        if self
            .relation
            .expansion()
            .iter()
            .flat_map(|it| &it.coefficients)
            .chain(values)
            .any(Constant::is_undecided)
        {
            return self.context.options.most_bits() + 1;
        }
        let bits = bits_for_hardness(spread.max(self.length(values) as f64));
        if self.context.options.thorough { bits.max(2 * UNCHECKED_BITS) } else { bits }
    }

    /// The list of each member of the subject. One does not depend on the others. `counts` may end the paths to a
    /// single one early.
    pub fn carry(&self, members: &[&[Constant]], counts: Option<Counts<'_>>) -> Vec<Findings> {
        let destination =
            |values: &&[Constant]| self.destination(values).iter().map(Precise::from_constant).collect();
        let destinations: Vec<Vec<Precise>> = members.par_iter().map(destination).collect();
        let deadline = self.deadline(GRACE_FOR_PROOFS);
        let tester = self.subject.list_check.tester(self.context.options.most_bits(), &deadline);
        let referee = |regular: &[Endpoint], work: u64| {
            if self.volume_met(regular).is_some() {
                return Standing::Met;
            }
            let Some(counts) = counts.filter(|_| !self.keeps_strays) else { return Standing::Unknown };
            let solutions =
                || self.with_classifier(members[0], &destinations[0], |classifier| classifier.count(regular));
            let meets = |total: usize| regular.len() >= total && solutions() == total;
            match (counts.exact)(work) {
                Some(RootCount::Finite { total, .. }) if meets(total) => Standing::Met,
                Some(RootCount::Finite { total, .. }) => Standing::Short(total.saturating_sub(regular.len())),
                _ if (counts.bound)().is_some_and(meets) => Standing::Met,
                _ => Standing::Unknown,
            }
        };
        let known =
            self.context.known.map(|known| move |points, distance| known(self.as_written(points), distance));
        let (known, referee) =
            (known.as_ref().map(|known| known as Known<'_>), counts.map(|_| &referee as _));
        let is_a_check = counts.is_none() && self.relation.is_start_system();
        let least = if is_a_check { UNCHECKED_BITS } else { 0 };
        let least_bits = Vec::from_iter(members.iter().map(|values| self.least_bits(values).max(least)));
        let lander = self.lander();
        // A check must not take the place of the system's own paths in a checkpoint.
        let stage = lander.stage.filter(|_| !is_a_check);
        let landings = Lander { known, referee, stage, ..lander }.land(&destinations, &least_bits);
        if !self.is_for_a_start {
            self.deadline(GRACE_FOR_PATHS).excuse_overrun();
        }
        (landings.into_par_iter().zip(members).zip(&destinations))
            .map(|((landing, values), destination)| {
                self.findings(landing, values, destination, &tester, self.inherited())
            })
            .collect()
    }

    pub fn carry_to(&self, values: &[Constant], counter: Counter<'_>) -> Findings {
        self.carry(&[values], Some(Counts::exact(counter))).pop().expect("one list for each member")
    }

    /// The list of the start's own member, whose parameters are `values`.
    pub fn stay(&self, values: &[Constant]) -> Findings {
        let (fibre, deadline) = (self.fibre, self.deadline(GRACE_FOR_PROOFS));
        let (landing, tester) = (
            self.lander().stay(),
            self.subject.list_check.tester(self.context.options.most_bits(), &deadline),
        );
        let mut findings =
            self.findings(landing, values, &widen(&fibre.parameters), &tester, fibre.evidence.clone());
        findings.inherits_curves = fibre.positive_dimensional;
        findings
    }

    /// What the start's evidence says of another member.
    fn inherited(&self) -> Evidence {
        let (fibre, is_overdetermined) = (self.fibre, self.subject.squared.is_overdetermined);
        let mut evidence = Evidence { given: None, ..fibre.evidence.clone() };
        if matches!(self.relation, Relation::Same) {
            let is_whole_wanted = matches!(evidence.scope, Scope::System | Scope::ComponentsReached);
            evidence.doubt(DoubtKind::SpecialParameters, usize::from(is_whole_wanted && is_overdetermined));
            // At special parameters, an overdetermined family has solutions on components that a generic member lacks.
            evidence.is_only_component &= is_whole_wanted || !is_overdetermined;
            let found = evidence
                .bound
                .filter(|bound| bound.source != Source::Given)
                .map_or(fibre.points.len(), |bound| bound.count);
            let missing = fibre.evidence.given.map_or(0, |given| given.saturating_sub(found));
            let inherited =
                [(DoubtKind::Short, missing), (DoubtKind::Curves, usize::from(fibre.positive_dimensional))];
            let inherited = inherited.into_iter().filter(|&(_, count)| count > 0);
            evidence.concerns.extend(inherited.map(|(kind, count)| Concern {
                kind,
                count,
                is_inherited: true,
            }));
        } else {
            evidence.scope = if self.torus { Scope::Torus } else { Scope::System };
            evidence.doubt(DoubtKind::NearSolutions, usize::from(is_overdetermined));
        }
        evidence
    }

    fn findings(
        &self,
        mut landing: Landing,
        values: &[Constant],
        destination: &[Precise],
        tester: &Tester<'_>,
        mut evidence: Evidence,
    ) -> Findings {
        if let bound @ Some(_) = self.volume_met(&landing.regular) {
            let is_root =
                |verdict: &Verdict| matches!(verdict, Verdict::Root(label) if *label < landing.regular.len());
            let roots = landing.verdicts.iter().filter(|verdict| is_root(verdict)).count();
            let mut others = landing.verdicts.iter_mut().filter(|verdict| !is_root(verdict));
            others
                .by_ref()
                .take(landing.regular.len().saturating_sub(roots))
                .for_each(|verdict| *verdict = Verdict::Replaced);
            others.for_each(|verdict| *verdict = Verdict::Spare);
            (evidence.bound, landing.singular, landing.loose) = (bound, Vec::new(), Vec::new());
        }
        let (is_checked, unfinished_work) = (landing.is_checked, landing.unfinished_work);
        let mut ends = self.classify(landing, values, destination);
        let points: Vec<&[Precise]> = ends.regular.iter().map(|candidate| &candidate.point[..]).collect();
        let rounded = if values.is_empty() { Vec::new() } else { round(destination) };
        let (roots, mut checked) = (tester.enclose(&points, values, &rounded), Vec::new());
        for (Candidate { solution, point, .. }, root) in
            std::mem::take(&mut ends.regular).into_iter().zip(roots)
        {
            let verdict = match root {
                Ok(root) => {
                    checked.push(Checked::new(solution, root));
                    continue;
                }
                Err(Failure::Excluded) => {
                    Verdict::Witnessed { witness: Witness::Guard, bits: UNCHECKED_BITS }
                }
                Err(_) => Verdict::Unproved,
            };
            let number = solution.label.and_then(|label| ends.overrule(label, 0, verdict));
            ends.leads.push(Lead { point, number });
        }
        let Classified {
            verdicts, singular, leads, loose, misses, strays, on_curves, undecided, crowd, ..
        } = ends;
        let passage = LazyCell::new(|| self.passage(values));
        let trail = |path| Trail { path, passage: Arc::clone(&passage), tried_bits: 0 };
        let with_trails = |(candidate, paths): (Candidate, Vec<OpenPath>)| Candidate {
            trails: paths.into_iter().map(trail).collect(),
            ..candidate
        };
        let mut findings = Findings {
            singular: singular.into_iter().map(with_trails).collect(),
            fates: Fates { verdicts, wanted_bits: self.least_bits(values), is_checked },
            trails: loose.into_iter().map(trail).collect(),
            notices: self.fibre.notices.clone(),
            leads,
            misses,
            on_curves,
            crowd,
            unfinished_work,
            ..Findings::none(evidence)
        };
        findings.admit(checked).into_iter().for_each(|repeat| findings.fates.overrule(repeat, Verdict::Lost));
        if self.context.is_cancelled() {
            findings.lose_lone_singular_ends();
        }
        findings.give_trails_to_lost_paths();
        findings.evidence.doubt(DoubtKind::Isolation, undecided);
        let is_sound = undecided == 0 && !findings.has_lost_paths();
        findings.strays = strays.into_iter().collect::<Option<_>>().filter(|_| self.keeps_strays && is_sound);
        if !is_sound || findings.has_loose_ends() {
            findings.evidence.interrupt(self.context.interruption());
        }
        findings
    }

    fn passage(&self, values: &[Constant]) -> Arc<Passage> {
        let exponents =
            self.relation.expansion().map_or_else(Vec::new, |expansion| expansion.exponents.clone());
        let (system, divisors) = (Arc::clone(&self.model.system), self.model.space.divisors());
        Arc::new(Passage { system, target: self.destination(values).into(), divisors, exponents })
    }

    /// The parameters of the start's family at which it is the subject's member with these values.
    fn destination<'a>(&'a self, values: &'a [Constant]) -> Cow<'a, [Constant]> {
        let variables = self.subject.family.variables.len();
        match self.relation {
            Relation::Same => values.into(),
            Relation::Sparse(expansion) => expansion.coefficients[..].into(),
            Relation::Blend { .. } => blend::destination(variables).into(),
            Relation::FreeConstants => vec![Constant::ZERO; variables].into(),
        }
    }

    fn with_classifier<T>(
        &self,
        values: &[Constant],
        destination: &[Precise],
        work: impl FnOnce(&Classifier<'_>) -> T,
    ) -> T {
        let (model, squared) = (self.model, &self.subject.squared);
        let is_same = matches!(self.relation, Relation::Same);
        let units: Option<Vec<f64>> = self
            .relation
            .expansion()
            .map(|expansion| expansion.exponents.iter().map(|&exponent| 2f64.powi(exponent)).collect());
        work(&Classifier {
            system: &model.system,
            system_parameters: destination,
            checks: &self.subject.checks,
            parameters: if is_same { destination } else { &[] },
            units: units.as_deref(),
            torus: self.torus,
            expects_strays: !is_same && squared.is_overdetermined,
            is_combination: squared.is_overdetermined,
            length: self.length(values).max(self.relation.expansion().map_or(0, |it| it.spread as usize)),
            deadline: &self.deadline(GRACE_FOR_JUDGING),
        })
    }

    fn classify(&self, landing: Landing, values: &[Constant], destination: &[Precise]) -> Classified {
        let (fibre, is_same) = (self.fibre, matches!(self.relation, Relation::Same));
        let has_all_paths = self.relation.is_start_system()
            && self.model.sorting.is_none()
            && fibre.evidence.bound.is_none_or(|bound| bound.count == fibre.points.len())
            && fibre.is_final();
        let component =
            |source: usize| is_same.then(|| fibre.components[source]).filter(|&it| it != UNKNOWN_COMPONENT);
        self.with_classifier(values, destination, |classifier| {
            classifier.classify(landing, || self.algebra(values), has_all_paths, component)
        })
    }

    /// The equations in the coordinates of the paths' ends.
    fn algebra(&self, values: &[Constant]) -> Option<LocalAlgebra<'_>> {
        let (Subject { family, squared, .. }, deadline) = (self.subject, &self.context.deadline);
        let budget = deadline.budget(EXPANSION_BUDGET);
        let mut polynomials =
            squared.graph.expand(&squared.independent, Parameters::Values(values), budget).ok()?;
        if let Some(expansion) = self.relation.expansion() {
            let shorter = shortened(&polynomials, deadline).unwrap_or(polynomials);
            polynomials =
                shorter.iter().map(|polynomial| rescale(polynomial, &expansion.exponents).0).collect();
        }
        let mut algebra = LocalAlgebra::new(&polynomials, &self.model.system.scales, self.context);
        // The paths of one component do not bound a multiplicity, to which others add.
        if self.fibre.evidence.scope == Scope::Component
            && let Some(RootCount::Finite { total, .. }) =
                (Question { family, values, torus: false, seed: self.context.options.seed }).count(
                    0,
                    COUNT_BUDGET,
                    deadline,
                )
        {
            algebra.count = Some(total);
        }
        Some(algebra)
    }
}
