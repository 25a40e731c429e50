//! Systems whose form gives a list with few paths or none: those with permuted blocks, and those with one unknown.

use super::Plain;
use crate::error::{Error, ErrorKind, Result};
use crate::solver::evidence::approach::Relation;
use crate::solver::evidence::findings::{Findings, describe};
use crate::solver::judge::Listing;
use crate::solver::model::subject::Subject;
use crate::solver::run::context::WORK_PER_NANOSECOND;
use crate::solver::run::doubt::DoubtKind;
use crate::solver::run::evidence::{Basis, Bound, Evidence, Source};
use crate::solver::start::blend::Form;
use crate::solver::start::choice::{STEPS_FOR_A_ROOT, step_cost};
use crate::solver::start::expansion::{Expanded, Expansion};
use crate::solver::start::one_unknown::OneUnknown;
use crate::solver::start::orbits::Orbits;
use crate::words::counted;

/// The sweeps that one unknown usually takes.
const USUAL_SWEEPS: u64 = 20;

impl Plain<'_> {
    /// The list of a plain system, if it has a form that spares most paths and that fits the share.
    pub fn by_form(&self, system: &Subject, share: u64) -> Option<Result<Findings>> {
        let (context, torus) = (self.member.context, self.member.torus);
        if system.family.has_large_group() {
            let expanded = Expansion::of(system, torus, self.expansion_budget(), self.starts, context);
            let expansion =
                if let Ok(Expanded::Ready(expansion)) = &expanded { Some(expansion) } else { None };
            let in_units = |units| {
                Some((Orbits::of(Form::written(&system.squared, units), &system.family.permutations)?, units))
            };
            let Some((orbits, expansion)) = in_units(expansion).or_else(|| in_units(None)) else {
                let message = "at these values, the blocks of `symmetry permute` do not each have equations of their own";
                return Some(Err(Error::new(ErrorKind::Symmetry, message)));
            };
            let cost = orbits.paths as f64 * STEPS_FOR_A_ROOT * step_cost(system.family.variables.len(), 0);
            let paths = orbits.paths as usize;
            let outcome = |_: &_| counted(paths, "orbit");
            let solve = || {
                context.stage(
                    "a start system with the same permutations",
                    "one path stands for each orbit",
                    || orbits.solve(context),
                    outcome,
                )
            };
            return (cost <= share as f64).then(|| {
                let mut findings =
                    self.carry(&solve()?, system, Relation::Blend { expansion, volume: None }, u64::MAX);
                findings.lose_singular_ends();
                Ok(findings)
            });
        }
        self.is_free().then_some(())?;
        let line = OneUnknown::of(Form::written(&system.squared, None))?;
        (USUAL_SWEEPS * line.sweep_cost() * WORK_PER_NANOSECOND <= share).then_some(())?;
        let list = || {
            let bound = Some(Bound { count: line.degree, source: Source::Bezout });
            let mut findings =
                Findings::none(Evidence { bound, ..Evidence::new(self.scope(), Basis::Counted) });
            findings.evidence.doubt(DoubtKind::NearSolutions, usize::from(system.squared.is_overdetermined));
            findings.admit(
                self.alone(system).proved(&line.guesses(&context.deadline)).into_iter().flatten().collect(),
            );
            findings
        };
        Some(Ok(context.stage("Aberth's method", "linear equations leave one unknown", list, describe)))
    }

    pub(super) fn alone<'s>(&'s self, system: &'s Subject) -> Listing<'s> {
        Listing { subject: system, values: &[], ..self.member }
    }
}
