//! The ways to a first list of a plain system. The planner says which of them is taken, and what is done about its doubts.

mod blocks;
mod generic;
mod loops;
mod recast;
mod special_forms;

use std::sync::OnceLock;

use super::evidence::approach::{Approach, Counts, Relation};
use super::evidence::count::Count;
use super::evidence::findings::{Findings, describe};
use super::judge::Listing;
use super::model::squaring::Squared;
use super::model::subject::Subject;
use super::run::doubt::DoubtKind;
use super::run::evidence::{Basis, Evidence};
use super::run::options::StartSystem;
use super::run::result::Scope;
use super::start::choice::Choice;
use super::start::expansion::{EXPANSION_BUDGET, Expansion};
use super::start::sparse::SparseStarts;
use super::start::{Start, product, unexpanded};
use crate::algebra::groebner::RootCount;
use crate::error::Result;
use crate::words::counted;
pub(crate) use generic::Generic;

/// Its methods take the `member` as a plain system.
#[derive(Clone, Copy)]
pub(crate) struct Plain<'a> {
    pub member: Listing<'a>,
    pub starts: &'a SparseStarts,
    /// Whether the roots of the square system that are no solutions are wanted too.
    pub keeps_strays: bool,
    pub count: &'a Count,
    /// The place for the system with random constants, if that may serve as a check.
    pub generic: Option<&'a OnceLock<Option<Generic>>>,
    /// Whether the list is itself such a check, and needs none.
    pub is_a_check: bool,
    /// Whether the member only stands in for the user's system.
    pub is_nested: bool,
    /// How many paths each root will start in the later blocks of a larger system, or 1.
    pub fan_out: u128,
}

pub(crate) fn none_isolated(scope: Scope, given: Option<usize>) -> Findings {
    let notices = vec!["any solutions of this system form curves or surfaces".into()];
    Findings { notices, ..Findings::none(Evidence { given, ..Evidence::new(scope, Basis::NoneIsolated) }) }
}

impl Plain<'_> {
    /// Whether the user and the caller leave the way open.
    pub fn is_free(&self) -> bool {
        self.member.context.options.chosen_start() == StartSystem::Auto && !self.keeps_strays
    }

    /// Expanding need not cost more than the total-degree start system, which can do without.
    pub fn expansion_budget(&self) -> u64 {
        /// In products of two terms. With less, small systems would go without scaling.
        const LEAST: u128 = 300_000;
        if matches!(
            self.member.context.options.chosen_start(),
            StartSystem::Monodromy | StartSystem::Polyhedral
        ) {
            return EXPANSION_BUDGET;
        }
        let Squared { graph, equations, .. } = &self.member.subject.squared;
        let degrees =
            graph.degrees_in_variables(equations).into_iter().map(|degree| u128::from(degree.numerator));
        let work = degrees.fold(graph.cone(equations).len() as u128, u128::saturating_mul);
        work.saturating_add(LEAST).min(EXPANSION_BUDGET.into()) as u64
    }

    pub fn scope(&self) -> Scope {
        if self.member.torus { Scope::Torus } else { Scope::System }
    }

    /// The list before any search.
    pub fn unsearched(&self) -> Findings {
        let mut evidence = Evidence::new(self.scope(), Basis::Nothing);
        evidence.doubt(DoubtKind::NoSearch, 1);
        evidence.interrupt(self.member.context.interruption());
        Findings::none(evidence)
    }

    pub fn solve_unexpanded(&self) -> Result<Findings> {
        let (system, context) = (self.member.subject, self.member.context);
        let start = if context.is_cancelled() { None } else { unexpanded::solve(&system.family, context)? };
        let mut findings = start.map_or_else(
            || self.unsearched(),
            |start| self.carry(&start, system, Relation::FreeConstants, u64::MAX),
        );
        findings.notices.extend((!context.is_cancelled()).then(|| {
            "expanding the equations would cost more than it saves, so the search ran without the mixed volume".into()
        }));
        Ok(findings)
    }

    pub fn solve_by(
        &self,
        choice: Choice,
        system: &Subject,
        expansion: Option<&Expansion>,
        patience: u64,
    ) -> Result<Findings> {
        let context = self.member.context;
        match (choice, expansion) {
            (Choice::Product { form, partition, volume }, _) => {
                let name = match partition.groups.len() {
                    1 => "the total-degree start system".to_owned(),
                    groups => format!("the multihomogeneous start system, in {groups} groups"),
                };
                let outcome = |_: &_| counted(partition.paths as usize, "solution");
                let start = context.stage(
                    &name,
                    "it needs no paths of its own",
                    || product::solve(form, &partition, context),
                    outcome,
                )?;
                Ok(self.carry(&start, system, Relation::Blend { expansion, volume }, patience))
            }
            (Choice::Sparse { volume, way, written }, Some(sparse)) => {
                let start =
                    self.starts.get(&system.family.variables, &sparse.supports, (volume, way), context)?;
                let Some(form) = written else {
                    return Ok(self.carry(&start, system, Relation::Sparse(sparse), patience));
                };
                let start = form.blend_with_sparse(sparse, &start.fibre, context)?;
                Ok(self.carry(&start, system, Relation::Blend { expansion, volume: None }, patience))
            }
            (Choice::Sparse { .. }, None) => Ok(self.unsearched()),
        }
    }

    pub fn carry(
        &self,
        Start { model, fibre }: &Start,
        subject: &Subject,
        relation: Relation<'_>,
        patience: u64,
    ) -> Findings {
        let (Listing { torus, is_generic: is_for_a_start, context, .. }, keeps_strays) =
            (self.member, self.keeps_strays);
        let approach = Approach {
            model,
            fibre,
            subject,
            relation,
            torus,
            is_for_a_start,
            keeps_strays,
            is_nested: self.is_nested,
            patience,
            context,
        };
        let paths = || {
            let count = |work| self.count.with(self.member, work);
            let bound = || match self.generic?.get().is_none().then(|| count(self.before_generic(subject))) {
                Some(Some(RootCount::Finite { total, .. })) => Some(total),
                _ => self.generic(subject).filter(|it| !it.has_curves).map(|it| it.size.total),
            };
            let counts = Counts { exact: &count, bound: &bound };
            let mut findings = approach.carry(&[&[]], (!self.is_a_check).then_some(counts)).remove(0);
            self.count.hold(&mut findings);
            self.generic.and_then(OnceLock::get).into_iter().flatten().for_each(|it| it.check(&mut findings));
            findings
        };
        context.stage("paths to the system", "one leads to each isolated solution", paths, describe)
    }
}
