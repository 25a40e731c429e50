//! The one way from a start to a list: follow the paths, classify their ends, and prove the regular ones.

use std::borrow::Cow;
use std::cell::LazyCell;
use std::sync::{Arc, Mutex};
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
use crate::solver::run::context::{Context, lock};
use crate::solver::run::doubt::DoubtKind;
use crate::solver::run::evidence::{Bound, Concern, Evidence, Source};
use crate::solver::run::result::Scope;
use crate::solver::run::stage::GenericFibre;
use crate::solver::start::blend;
use crate::solver::start::expansion::{EXPANSION_BUDGET, Expansion, rescale};
use crate::solver::target::classify::{Candidate, Classified, Classifier, Lead};
use crate::solver::target::multiplicity::LocalAlgebra;
use crate::solver::target::paths::{Haste, Lander, Landing, UNKNOWN_SPREAD};
use crate::solver::target::trail::{OpenPath, Passage, Trail};

/// After an interruption, how long what was found may be carried to its target, and by when it must be checked.
/// With the output they must fit in a second.
const GRACE_FOR_PATHS: Duration = Duration::from_millis(300);
const GRACE_FOR_JUDGING: Duration = Duration::from_millis(450);
pub(crate) const GRACE_FOR_PROOFS: Duration = Duration::from_millis(600);
/// For the exact count that bounds a multiplicity on one component: a few milliseconds.
const COUNT_BUDGET: u64 = 2_000_000;

/// Open paths are not worth an exact count if they take less work than this, some milliseconds, or than this many
/// steps for each root, which is what judging the roots twice would cost.
const LEAST_WORK_TO_COUNT: u64 = 10_000_000;
const STEPS_TO_JUDGE: u64 = 100;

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

/// Holds a list against an exact count that is worth this much of the tracker's work, and says if it meets
/// it. `None` if there is no such count.
pub(crate) type Counter<'a> = &'a (dyn Fn(&mut Findings, u64) -> Option<bool> + Sync);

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
    pub haste: Haste,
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
            haste: Haste::Never,
            context,
        }
    }

    fn deadline(&self, grace: Duration) -> Deadline {
        self.context.deadline.with_grace(if self.is_for_a_start { Duration::ZERO } else { grace })
    }

    fn lander<'a>(&'a self, suffices: &'a (dyn Fn(&Landing, u64) -> Option<bool> + Sync)) -> Lander<'a> {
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
            haste: self.haste,
            known: None,
            suffices,
            stage: if matches!(self.relation, Relation::Same) {
                "paths to the target"
            } else {
                "paths to the system"
            },
        }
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
    fn volume_met(&self, landing: &Landing) -> Option<Bound> {
        let Relation::Blend { volume, .. } = self.relation else { return None };
        let count = volume.filter(|&volume| volume == landing.regular.len() && !self.torus)?;
        Some(Bound { count, source: Source::MixedVolume })
    }

    /// The list of each member of the subject. One does not depend on the others. A `counter` may end the paths to a
    /// single one early.
    pub fn carry(&self, members: &[&[Constant]], counter: Option<Counter<'_>>) -> Vec<Findings> {
        let destination =
            |values: &&[Constant]| self.destination(values).iter().map(Precise::from_constant).collect();
        let destinations: Vec<Vec<Precise>> = members.par_iter().map(destination).collect();
        let deadline = self.deadline(GRACE_FOR_PROOFS);
        let tester = self.subject.list_check.tester(self.context.options.most_bits(), &deadline);
        let confirmed = Mutex::new(None);
        let suffices = |landing: &Landing, open_work: u64| {
            let is_counted = |counter: Counter<'_>| {
                let mut findings =
                    self.findings(landing.clone(), members[0], &destinations[0], &tester, self.inherited());
                let is_met = counter(&mut findings, open_work);
                *lock(&confirmed) = (is_met == Some(true)).then_some(findings);
                is_met
            };
            let is_dear = open_work
                > LEAST_WORK_TO_COUNT.max(
                    landing.regular.len() as u64 * STEPS_TO_JUDGE * self.model.engine.homotopy.step_cost(),
                );
            self.volume_met(landing)
                .map(|_| true)
                .or_else(|| counter.filter(|_| is_dear && !self.keeps_strays).and_then(is_counted))
        };
        let known =
            self.context.known.map(|known| move |points, distance| known(self.as_written(points), distance));
        let landings =
            Lander { known: known.as_ref().map(|known| known as Known<'_>), ..self.lander(&suffices) }
                .land(&destinations);
        if let Some(findings) = lock(&confirmed).take() {
            return vec![findings];
        }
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
        self.carry(&[values], Some(counter)).pop().expect("one list for each member")
    }

    /// The list of the start's own member, whose parameters are `values`.
    pub fn stay(&self, values: &[Constant]) -> Findings {
        let (fibre, deadline) = (self.fibre, self.deadline(GRACE_FOR_PROOFS));
        let (landing, tester) = (
            self.lander(&|_, _| None).stay(),
            self.subject.list_check.tester(self.context.options.most_bits(), &deadline),
        );
        let mut findings =
            self.findings(landing, values, &widen(&fibre.parameters), &tester, fibre.evidence.clone());
        findings.has_met_curves = fibre.positive_dimensional;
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
        if let bound @ Some(_) = self.volume_met(&landing) {
            (evidence.bound, landing) = (bound, Landing { regular: landing.regular, ..Landing::default() });
        }
        let hurried = landing.hurried;
        let Classified { regular, singular, leads, open, misses, strays, lost, unended, undecided, crowd } =
            self.classify(landing, values, destination);
        let passage = LazyCell::new(|| self.passage(values));
        let trail = |path| Trail { path, passage: Arc::clone(&passage) };
        let with_trails = |(candidate, paths): (Candidate, Vec<OpenPath>)| Candidate {
            trails: paths.into_iter().filter(|_| crowd + undecided > 0).map(trail).collect(),
            ..candidate
        };
        let mut findings = Findings {
            singular: singular.into_iter().map(with_trails).collect(),
            leads,
            misses,
            crowd,
            trails: open.into_iter().map(|(kind, path)| (kind, trail(path))).collect(),
            notices: self.fibre.notices.clone(),
            ..Findings::none(evidence)
        };
        findings.evidence.unended = unended;
        findings.notices.extend((hurried > 0).then(|| {
            format!("to save time, the search beyond a size of 1e10 was cut short, and {hurried} paths were stopped early; a thorough search goes on")
        }));

        let points: Vec<&[Precise]> = regular.iter().map(|candidate| &candidate.point[..]).collect();
        let rounded = if values.is_empty() { Vec::new() } else { round(destination) };
        let (roots, mut checked) = (tester.enclose(&points, values, &rounded), Vec::new());
        for (candidate, root) in regular.into_iter().zip(roots) {
            match root {
                Ok(root) => checked.push(Checked::new(candidate.solution, root)),
                Err(failure) => {
                    let kind = if failure == Failure::Excluded {
                        DoubtKind::Excluded
                    } else {
                        DoubtKind::Unverified
                    };
                    findings.evidence.unended += usize::from(kind == DoubtKind::Excluded);
                    findings.leads.push(Lead { point: candidate.point, kind });
                }
            }
        }
        let offered = checked.len();
        findings.admit(checked);

        let Findings { evidence, leads, regular, has_met_curves, strays: kept, .. } = &mut findings;
        for lead in leads.iter().filter(|lead| lead.kind != DoubtKind::LostPaths) {
            evidence.doubt(lead.kind, 1);
            *has_met_curves |= lead.kind == DoubtKind::Curves;
        }
        evidence.doubt(DoubtKind::LostPaths, lost + offered - regular.len());
        evidence.doubt(DoubtKind::Isolation, undecided);
        let is_sound =
            lost + undecided == 0 && offered == regular.len() && !evidence.has(DoubtKind::Unverified);
        *kept = strays.into_iter().collect::<Option<_>>().filter(|_| self.keeps_strays && is_sound);
        if lost > 0 || !leads.is_empty() || undecided > 0 {
            evidence.interrupt(self.context.interruption());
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

    fn classify(&self, landing: Landing, values: &[Constant], destination: &[Precise]) -> Classified {
        let (model, fibre, squared) = (self.model, self.fibre, &self.subject.squared);
        let is_same = matches!(self.relation, Relation::Same);
        let units: Option<Vec<f64>> = self
            .relation
            .expansion()
            .map(|expansion| expansion.exponents.iter().map(|&exponent| 2f64.powi(exponent)).collect());
        let classifier = Classifier {
            system: &model.system,
            system_parameters: destination,
            checks: &self.subject.checks,
            parameters: if is_same { destination } else { &[] },
            units: units.as_deref(),
            torus: self.torus,
            expects_strays: !is_same && squared.is_overdetermined,
            is_combination: squared.is_overdetermined,
            deadline: &self.deadline(GRACE_FOR_JUDGING),
        };
        let has_all_paths = self.relation.is_start_system()
            && fibre.evidence.bound.is_none_or(|bound| bound.count == fibre.points.len())
            && fibre.is_final();
        classifier.classify(
            landing,
            || self.algebra(values),
            has_all_paths,
            |source| is_same.then(|| fibre.components[source]),
        )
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
