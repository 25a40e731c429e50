//! A member solved as a plain system: from the sparse family around it, or as it is written.

use super::remedy::Remedy;
use super::{Planner, USUAL_ALLOWANCE, describe};
use crate::error::{ErrorKind, Result};
use crate::solver::evidence::approach::{Approach, Relation};
use crate::solver::evidence::findings::Findings;
use crate::solver::model::subject::{Subject, member};
use crate::solver::run::doubt::DoubtKind;
use crate::solver::run::evidence::{Basis, Bound, Evidence, Source};
use crate::solver::run::result::Scope;
use crate::solver::start::expansion::{EXPANSION_BUDGET, Expanded, Expansion};
use crate::solver::start::sparse::WORK_PER_VOLUME_UNIT;
use crate::solver::start::{Start, unexpanded};

/// The mixed volume may take this share of a direct solve's allowance.
const VOLUME_SHARE: u64 = 10;
/// The tracker's work that a product of two exact terms is charged. It keeps an expansion that leads nowhere
/// to a small share of the allowance.
const WORK_PER_TERM: u64 = 40_000;

pub(super) struct Alone {
    /// `None` if it has fewer independent equations than variables.
    system: Option<Subject>,
    expanded: Expanded,
    /// What the expansion was allowed.
    budget: u64,
    is_solved: bool,
}

pub(crate) fn none_isolated(scope: Scope) -> Findings {
    let notices = vec!["any solutions of this system form curves or surfaces".into()];
    Findings { notices, ..Findings::none(Evidence::new(scope, Basis::NoneIsolated)) }
}

impl Planner<'_> {
    /// Every isolated solution of a subject with no parameters, by the user's strategy and stopping rule.
    pub fn solve_plain(&mut self, torus: bool, given: Option<usize>) -> Result<Findings> {
        let (system, context) = (self.subject, self.context);
        self.torus = torus;
        self.tried.extend([Remedy::Direct, Remedy::DearDirect]);
        let mut findings = match Expansion::of(system, torus, EXPANSION_BUDGET, self.starts, context)? {
            Expanded::NoneIsolated => none_isolated(self.scope()),
            Expanded::Ready(expansion) => {
                let start = self.starts.get(&system.family.variables, &expansion.supports, None, context)?;
                self.first_paths(&start, Relation::Sparse(&expansion))
            }
            Expanded::TooLarge => {
                self.tried.push(Remedy::DearCount);
                let start =
                    if context.is_cancelled() { None } else { unexpanded::solve(&system.family, context)? };
                let mut findings = start.map_or_else(
                    || self.unsearched(),
                    |start| self.first_paths(&start, Relation::FreeConstants),
                );
                findings.notices.extend((!context.is_cancelled()).then(|| {
                    "expanding the equations would cost more than it saves, so the search ran without the mixed volume".into()
                }));
                findings
            }
        };
        findings.evidence.given = given;
        self.settle(&mut findings);
        Ok(findings)
    }

    fn scope(&self) -> Scope {
        if self.torus { Scope::Torus } else { Scope::System }
    }

    /// The list before any search.
    pub fn unsearched(&self) -> Findings {
        let mut evidence = Evidence::new(self.scope(), Basis::Nothing);
        evidence.doubt(DoubtKind::NoSearch, 1);
        evidence.interrupt(self.context.interruption());
        Findings::none(evidence)
    }

    fn first_paths(&self, start: &Start, relation: Relation<'_>) -> Findings {
        let paths = || self.carry(start, self.subject, relation);
        self.context.stage("paths to the system", "one leads to each isolated solution", paths, describe)
    }

    fn carry(&self, Start { model, fibre }: &Start, subject: &Subject, relation: Relation<'_>) -> Findings {
        Approach { model, fibre, subject, relation, torus: self.torus, context: self.context }.carry_to(&[])
    }

    pub(super) fn was_solved_directly(&self) -> bool {
        matches!(self.alone, Some(Some(Alone { is_solved: true, .. })))
    }

    /// Makes the member a plain system and expands it, unless that was done or tried with as much.
    fn prepare(&mut self, allowance: u64) {
        let budget = (allowance.max(USUAL_ALLOWANCE) / WORK_PER_TERM).min(EXPANSION_BUDGET);
        let is_open = |alone: &Alone| matches!(alone.expanded, Expanded::TooLarge) && alone.budget < budget;
        if self.alone.as_ref().is_some_and(|alone| !alone.as_ref().is_some_and(is_open)) {
            return;
        }
        let prepare = || {
            let system =
                Subject::new(member(&self.subject.family, self.values)?, self.context.random("squaring", 0));
            let expanded = match &system {
                Some(system) => Expansion::of(system, self.torus, budget, self.starts, self.context)
                    .unwrap_or(Expanded::TooLarge),
                None => Expanded::NoneIsolated,
            };
            Some(Alone { system, expanded, budget, is_solved: false })
        };
        self.alone = Some(prepare());
    }

    fn volume(&self, expansion: &Expansion, allowance: u64) -> Option<usize> {
        self.starts.volume(&expansion.supports, allowance / WORK_PER_VOLUME_UNIT / VOLUME_SHARE, self.context)
    }

    /// If as many solutions are known as the mixed volume allows, there are no others.
    pub(super) fn meet_mixed_volume(&mut self, findings: &mut Findings, allowance: u64) {
        self.prepare(allowance);
        let Some(Some(Alone { expanded: Expanded::Ready(expansion), .. })) = &self.alone else { return };
        if let Some(count) =
            self.volume(expansion, allowance).filter(|&count| count == findings.regular.len() && count > 0)
        {
            let bound = Some(Bound { count, source: Source::MixedVolume });
            findings.evidence = Evidence {
                bound,
                given: findings.evidence.given,
                ..Evidence::new(Scope::System, Basis::Counted)
            };
        }
    }

    pub(super) fn solve_directly(&mut self, findings: &mut Findings, allowance: u64) {
        self.prepare(allowance);
        let direct = match &self.alone {
            Some(Some(Alone { expanded: Expanded::NoneIsolated, .. })) => none_isolated(self.scope()),
            Some(Some(Alone { system: Some(system), expanded: Expanded::Ready(expansion), .. })) => {
                let finite = findings.evidence.exact_total().unwrap_or(findings.regular.len());
                let volume = self
                    .volume(expansion, allowance)
                    .filter(|&paths| expansion.cost(paths, finite) <= allowance);
                let start = volume.map(|_| {
                    self.starts.get(&system.family.variables, &expansion.supports, volume, self.context)
                });
                match start {
                    Some(Ok(start)) => self.carry(&start, system, Relation::Sparse(expansion)),
                    Some(Err(error)) if error.kind() == ErrorKind::SavedFile => {
                        return self.refusal = Some(error);
                    }
                    _ => return,
                }
            }
            _ => return,
        };
        self.alone.iter_mut().flatten().for_each(|alone| alone.is_solved = true);
        findings.merge(direct);
    }
}
