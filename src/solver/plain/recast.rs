//! A system solved through an easier one: without the factors that its equations share, or in isotropic coordinates.

use super::Plain;
use crate::algebra::groebner::RootCount;
use crate::family::polynomial::Parameters;
use crate::family::{Expr, Family};
use crate::number::Ball;
use crate::solver::evidence::findings::{Checked, Findings, describe};
use crate::solver::judge::Listing;
use crate::solver::model::subject::Subject;
use crate::solver::run::fate::Verdict;
use crate::solver::run::result::Solution;
use crate::solver::start::choice::Chooser;
use crate::solver::start::expansion::{Expanded, Expansion};
use crate::solver::start::isotropic::Isotropic;

/// Gives the settled list of another plain system. Each of its roots will start so many paths.
pub(super) type Solve<'a> = &'a dyn Fn(&Subject, u64) -> Option<Findings>;
/// The same, and whether that system is on trial. It may turn out the harder one, so a grave doubt then gets only a second.
type SolveOrTry<'a> = &'a dyn Fn(&Subject, u64, bool) -> Option<Findings>;

/// Paths that cost more than this, a second, are too dear to be tracked for a trial and then again.
const DEAREST_TRIAL: f64 = 3e9;
/// The coefficients of a slice are whole numbers below this. Longer ones would call for more digits.
const SLICE_RANGE: usize = 1 << 10;

impl Plain<'_> {
    /// The list of a plain system that takes so many `paths`, if it has an easier one that fits the share. Where those have
    /// failed, other coordinates are worth as many.
    pub fn recast(
        &self,
        system: &Subject,
        (paths, have_failed): (usize, bool),
        share: u64,
        solve_or_try: SolveOrTry<'_>,
    ) -> Option<Findings> {
        let solve: Solve<'_> = &|easier, fan_out| solve_or_try(easier, fan_out, false);
        let is_square = system.family.equations.len() == system.family.variables.len();
        let is_free =
            self.is_free() && self.member.context.known.is_none() && !system.family.has_large_group();
        (is_free && !system.squared.is_overdetermined).then_some(())?;
        (is_square.then(|| self.without_shared_factors(system, solve)).flatten())
            .or_else(|| self.by_blocks(system, paths / 2, solve))
            .or_else(|| self.in_isotropic_coordinates(system, (paths, have_failed), share, solve_or_try))
    }

    pub(super) fn subject_like(&self, system: &Subject, family: Family) -> Option<Subject> {
        Some(Subject {
            length: system.length,
            ..Subject::new(family, self.member.context.random("squaring", 0))?
        })
    }

    /// Where a factor of two equations vanishes, no solution is isolated. Elsewhere it changes nothing.
    fn without_shared_factors(&self, system: &Subject, solve: Solve<'_>) -> Option<Findings> {
        let (context, shared) = (self.member.context, system.family.shared_factors());
        (!shared.is_empty()).then_some(())?;
        let list = || {
            let mut has_curves = false;
            for &factor in &shared {
                let zeros = solve(&self.subject_like(system, self.sliced_zeros(&system.family, factor))?, 1)?;
                has_curves = zeros.size().total > 0 || zeros.is_positive_dimensional();
                (has_curves || zeros.is_whole()).then_some(())?;
                if has_curves {
                    break;
                }
            }
            let mut findings = solve(&self.subject_like(system, system.family.without_factors(&shared))?, 1)?;
            // Its paths are of no use to the ways that look at this system.
            findings.is_whole().then_some(())?;
            if findings.is_confirmed() {
                findings.close();
            }
            has_curves |= findings.evidence.exact == Some(RootCount::Infinite);
            findings.evidence.exact = has_curves.then_some(RootCount::Infinite);
            (findings.trails, findings.leads) = Default::default();
            findings.singular.iter_mut().for_each(|root| root.trails.clear());
            Some(findings)
        };
        context.stage("the equations without their shared factors", "those give only curves", list, outcome)
    }

    /// The solutions at which the factor vanishes, on a slice that leaves some of them.
    fn sliced_zeros(&self, system: &Family, factor: Expr) -> Family {
        let (mut zeros, mut random) = (system.clone(), self.member.context.random("slice of a factor", 0));
        zeros.equations.retain(|&equation| !system.factors(equation).contains(&factor));
        zeros.equations.push(factor);
        while zeros.equations.len() < system.variables.len() {
            let mut draw = || zeros.graph.integer(1 + random.below(SLICE_RANGE) as i64);
            let (coefficients, constant) = (Vec::from_iter(system.variables.iter().map(|_| draw())), draw());
            zeros.equations.push(zeros.graph.affine_form(&coefficients, constant));
        }
        Family {
            graph: zeros.graph,
            variables: zeros.variables,
            equations: zeros.equations,
            nonzero: system.guards(),
            ..Family::empty()
        }
    }

    fn in_isotropic_coordinates(
        &self,
        system: &Subject,
        (paths, have_failed): (usize, bool),
        share: u64,
        solve: SolveOrTry<'_>,
    ) -> Option<Findings> {
        let (context, squared, budget) = (self.member.context, &system.squared, self.expansion_budget());
        (!self.member.torus).then_some(())?;
        let expanded = squared.graph.expand(
            &squared.equations,
            Parameters::Values(&[]),
            context.deadline.budget(budget),
        );
        let change = Isotropic::of(&expanded.ok()?)?;
        let changed =
            Subject { mixed: change.0.clone(), ..self.subject_like(system, change.system(&system.family))? };
        let Ok(Expanded::Ready(expansion)) = Expansion::of(&changed, false, budget, self.starts, context)
        else {
            return None;
        };
        let chooser = Chooser { starts: self.starts, context, avoids_products: false };
        let (choice, cost) = chooser.choose(&changed, Some(&expansion), None, share)?;
        (cost <= share as f64 && (choice.paths()? <= paths / 2 || have_failed)).then_some(())?;
        let is_on_trial = !have_failed && cost <= DEAREST_TRIAL;
        let list = || {
            let other = solve(&changed, 1, is_on_trial)?;
            let is_failed_trial = is_on_trial && !other.is_whole();
            Some(Findings {
                is_failed_trial,
                ..change_back(other, &change, [&changed, system].map(|it| self.alone(it)))
            })
        };
        context.stage("isotropic coordinates", "sums of two squares become single terms", list, outcome)
    }
}

/// The list in the system's own coordinates, in which its regular roots are proved anew.
fn change_back(other: Findings, change: &Isotropic, [changed, system]: [Listing<'_>; 2]) -> Findings {
    let (sharp, is_settled) = (changed.sharp_multiple_roots(&other), other.is_whole());
    let Findings { regular, singular, inherits_curves, fates, evidence, .. } = other;
    let guess = |root: &Checked| {
        let point = root.root.center().iter().map(|center| Ball::point(center, center.length())).collect();
        change.back(point).into_iter().map(|ball| ball.center).collect()
    };
    let guesses = Vec::from_iter(regular.iter().map(guess));
    let (mut findings, mut proved) =
        (Findings { inherits_curves, fates, ..Findings::none(evidence) }, Vec::new());
    for (old, new) in regular.into_iter().zip(system.proved(&guesses)) {
        match new {
            Some(new) => proved
                .push(Checked { solution: Solution { label: old.solution.label, ..new.solution }, ..new }),
            None => findings.fates.overrule(old.solution.label, Verdict::Unproved),
        }
    }
    findings.admit(proved).into_iter().for_each(|repeat| findings.fates.overrule(repeat, Verdict::Lost));
    // A linear change keeps multiplicities.
    for (old, discs) in singular.into_iter().zip(sharp) {
        let Some(discs) = discs else {
            findings.fates.overrule(old.solution.label, Verdict::Lost);
            continue;
        };
        let discs = Vec::from_iter(change.back(discs).into_iter().map(Ball::without_noise));
        let mut new = system.multiple(&discs, old.solution.multiplicity);
        new.solution.center.take_if(|_| old.solution.center.is_none() && !old.is_blurred(&change.0));
        (new.solution.label, new.is_isolated) = (old.solution.label, old.is_isolated);
        // Without its paths, another look could tell no more than the last.
        new.examined_bits = if is_settled { usize::MAX } else { old.examined_bits };
        findings.singular.push(new);
    }
    findings
}

pub(super) fn outcome(list: &Option<Findings>) -> String {
    list.as_ref().map_or("none".into(), describe)
}
