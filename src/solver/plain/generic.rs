//! The system with random constants of size 1, which has at least as many isolated solutions.
//!
//! Constants of unlike sizes can put a root so far out that its path looks divergent for as long as the digits last, on any
//! route. With constants of one size it is nearly always an ordinary root, so that system's list checks the paths that came to no root.

use num_complex::Complex64;

use super::Plain;
use super::recast::outcome;
use crate::number::Constant;
use crate::solver::evidence::approach::Approach;
use crate::solver::evidence::count::Count;
use crate::solver::evidence::findings::Findings;
use crate::solver::judge::Listing;
use crate::solver::model::subject::Subject;
use crate::solver::run::doubt::DoubtKind;
use crate::solver::run::evidence::{Basis, Bound, Evidence, Size, Source};
use crate::solver::run::fate::{Verdict, Witness};
use crate::solver::run::result::Scope;
use crate::solver::run::stage::GenericFibre;
use crate::solver::start::Start;
use crate::solver::start::choice::Chooser;
use crate::solver::start::expansion::{Expanded, Expansion};
use crate::solver::start::freed_constants::Freed;

/// It may cost this many times the work so far, or else the second number.
const ALLOWANCE: (u64, u64) = (4, 300_000_000);
/// It waits for a share of one part in this many of the work so far, and at most the second number.
const WAIT: (u64, u64) = (4, 15_000_000_000);
/// Whole numbers of up to so many bits seldom hide a root, and often hold a system's form. They are freed only in a run
/// that has taken less than this work.
const SMALL: (usize, u64) = (2, 500_000_000);
/// So few paths take little time in long numbers, and so many take seconds.
const FEW: usize = 4;
const MANY: usize = 32;
/// More would take too long.
const MOST_LEFT_OVER: usize = 200;

pub(crate) struct Generic {
    pub freed: Freed,
    /// Each path that is in doubt adds to the total.
    pub size: Size,
    /// If so, the system's own paths must go on to tell whether it has some too.
    pub has_curves: bool,
    parameters: Vec<Complex64>,
    points: Vec<Vec<Complex64>>,
}

impl Generic {
    /// How many of its solutions the list lacks, if they are few enough for long numbers and may well be the system's.
    pub fn left_over(&self, findings: &Findings, member: Listing<'_>) -> Option<usize> {
        let (exact, found, loose) =
            (findings.evidence.exact_total(), findings.size().total, findings.trails.len());
        // With an exact count, its points need not be all that it has.
        let total =
            if exact.is_some() || self.can_lead_to(findings) { self.points.len() } else { self.size.total };
        let (left_over, spare) = (total.checked_sub(found)?, total.checked_sub(exact.unwrap_or(found))?);
        // Where many are spare, the freed constants have held the system's form. Long ones seldom do.
        let is_likely = spare <= (loose / 4).max(FEW) || exact.is_none() && member.length() > SMALL.0;
        (is_likely && (1..=MOST_LEFT_OVER).contains(&left_over)).then_some(left_over)
    }

    /// Whether it has only regular solutions, and no doubts. Only then can its paths stand in for the system's own.
    pub fn is_whole(&self) -> bool {
        self.points.len() == self.size.total
    }

    /// Whether its paths are worth following. Those of one with doubts are, if the list has more than long numbers can follow.
    pub fn can_lead_to(&self, findings: &Findings) -> bool {
        self.is_whole()
            || self.points.len() == self.size.distinct
                && self.is_ahead_of(findings)
                && findings.trails.len() > MANY
    }

    pub fn is_ahead_of(&self, findings: &Findings) -> bool {
        self.points.len() > findings.size().total
    }

    /// From here, one path leads to each solution of the system, unless it has doubts of its own.
    pub fn start(&self, member: Listing<'_>) -> Option<Start> {
        let bound = Some(Bound { count: self.points.len(), source: Source::GenericPaths });
        let evidence = Evidence { bound, ..Evidence::new(Scope::System, Basis::Counted) };
        let fibre = GenericFibre::new(self.parameters.clone(), self.points.clone(), evidence);
        Some(Start { model: self.freed.model(member.context)?, fibre })
    }

    /// A list with as many solutions lacks none.
    pub fn check(&self, findings: &mut Findings) {
        if findings.size() == self.size && findings.evidence.exact_total().is_none() {
            findings.close();
        }
    }
}

impl<'a> Plain<'a> {
    /// It is solved at the first call.
    pub fn generic(&self, system: &Subject) -> Option<&'a Generic> {
        self.generic?.get_or_init(|| self.solve_generic(system)).as_ref()
    }

    /// The list that paths from a start with freed constants give, in this scope.
    pub fn carry_back(&self, start: &Start, freed: &Freed, scope: Scope) -> Findings {
        let approach = Approach::within(&start.model, &start.fibre, &freed.subject, self.member.context);
        let mut list = Approach { torus: self.member.torus, ..approach }
            .carry_to(&freed.values, &|work| self.count.with(self.member, work));
        list.solutions_mut().for_each(|solution| solution.component = None);
        // These are the very paths that another route does not check.
        (list.evidence.scope, list.fates.is_checked) = (scope, false);
        list
    }

    /// The share that it waits for where there is an exact count, since other ways may then be far cheaper than a second
    /// start system. It does not wait while it is cheap, or may soon be ruled out. What it `asked` for before stands, or the
    /// work of the other ways would put its turn off again and again.
    pub fn generic_wait(&self, findings: &Findings, share: u64, asked: u64) -> Option<u64> {
        let needs = if asked > 0 { asked } else { (self.member.context.work() / WAIT.0).min(WAIT.1) };
        let is_dear = self.member.context.work() > SMALL.1 && self.member.subject.length > SMALL.0;
        let may_wait = is_dear && findings.evidence.exact_total().is_some();
        (may_wait && self.generic?.get().is_none() && share < needs).then_some(needs)
    }

    /// The work that an exact count gets first, which is about what the generic system would take.
    pub(super) fn before_generic(&self, system: &Subject) -> u64 {
        if self.may_free(system) && system.length > 1 { ALLOWANCE.0 * self.member.context.work() } else { 0 }
    }

    pub(super) fn may_free(&self, system: &Subject) -> bool {
        let (context, family) = (self.member.context, &system.family);
        let is_alone = !self.keeps_strays && context.known.is_none() && !self.member.is_generic;
        let is_square = !system.squared.is_overdetermined && !family.has_large_group();
        is_alone && is_square && (system.length > SMALL.0 || context.work() < SMALL.1)
    }

    fn solve_generic(&self, system: &Subject) -> Option<Generic> {
        let (context, family) = (self.member.context, &system.family);
        self.may_free(system).then_some(())?;
        let freed =
            Freed::of(family, false, context).filter(|it| !it.values.iter().any(Constant::is_undecided))?;
        let free = &freed.subject.family;
        free.parameters_in(&free.equations).contains(&true).then_some(())?;
        let parameters = freed.generic_values(context);
        let values =
            Vec::from_iter(parameters.iter().map(|&value| Constant::from_complex(value).unwrap_or_default()));
        let subject = Subject {
            length: 0,
            ..Subject::new(freed.subject.family.at(&values), context.random("squaring", 0))?
        };
        let member = Listing { subject: &subject, values: &[], is_generic: true, ..self.member };
        let plain = Plain { member, count: &Count::default(), generic: None, is_a_check: true, ..*self };
        let allowance = (ALLOWANCE.0 * context.work()).max(ALLOWANCE.1);
        let list = || {
            let expanded =
                Expansion::of(&subject, member.torus, plain.expansion_budget(), self.starts, context);
            let expansion =
                if let Ok(Expanded::Ready(expansion)) = &expanded { Some(expansion) } else { None };
            let chooser = Chooser { starts: self.starts, context, avoids_products: false };
            let (choice, cost) = chooser.choose(&subject, expansion, None, u64::MAX)?;
            (cost <= allowance as f64).then(|| plain.solve_by(choice, &subject, expansion, u64::MAX).ok())?
        };
        let mut list =
            context.stage("the system with random constants", "it has no fewer solutions", list, outcome)?;
        (!context.is_cancelled() && !list.evidence.has(DoubtKind::Isolation)).then_some(())?;
        // The system's own list is the other route.
        list.fates.is_checked = true;
        let open: usize =
            list.doubts().iter().filter(|it| it.kind != DoubtKind::MultipleRoots).map(|it| it.count).sum();
        // Sums of units can still make a root so sensitive that its dual space looks like a curve's.
        let is_blurred = |it: &&Verdict| matches!(it, Verdict::Witnessed { witness: Witness::DualSpace, .. });
        let open = open + list.fates.verdicts.iter().filter(is_blurred).count();
        let size = Size { total: list.size().total + open, ..list.size() };
        let points = list.regular_points().map(<[_]>::to_vec).collect();
        Some(Generic { freed, size, has_curves: list.may_have_curves(), parameters, points })
    }
}
