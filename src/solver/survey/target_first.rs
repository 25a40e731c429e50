//! A target before its family. With few parameters, a generic member may be far harder than the one that is asked for.

use super::Survey;
use super::relocate::is_good;
use crate::error::Result;
use crate::solver::evidence::approach::Approach;
use crate::solver::evidence::findings::Findings;
use crate::solver::evidence::findings::describe;
use crate::solver::model::range::is_in_range;
use crate::solver::plan::{Aim, Planner, USUAL_WORK};
use crate::solver::run::doubt::DoubtKind;
use crate::solver::run::evidence::{Basis, Evidence};
use crate::solver::run::options::StartSystem;
use crate::solver::run::result::Scope;
use crate::solver::run::stage::GenericFibre;

/// What a generic member gets before the target has its turn: some hundredths of a second.
const QUICK_WORK: u64 = 200_000_000;

impl Survey<'_> {
    fn is_for_a_target(&self) -> bool {
        let is_usual =
            self.context.options.chosen_start() == StartSystem::Auto && self.subject.lift.is_none();
        is_usual
            && self.model.space.is_narrow()
            && self.target.as_ref().is_some_and(|(values, _)| values.iter().all(is_in_range))
    }

    /// The whole list of the base, if it comes at once and loops can follow it.
    pub(super) fn quick_look(&self) -> Result<Option<Findings>> {
        let look = self
            .is_for_a_target()
            .then(|| self.examine(&self.base(), Aim::Survey { work: QUICK_WORK }, None));
        Ok(look.transpose()?.filter(|findings| {
            findings.evidence.scope == Scope::System && is_good(findings, &self.model.floors)
        }))
    }

    /// Carries what the loops have found to the target, and looks for the rest there. Says whether that was enough.
    pub(super) fn answer_target(&mut self) -> bool {
        let Some(values) = self.target.as_ref().filter(|_| self.is_for_a_target()).map(|target| target.0)
        else {
            return false;
        };
        let Self { subject, model, starts, context, .. } = *self;
        let mut planner =
            Planner::new(subject, values, Aim::Survey { work: 2 * USUAL_WORK }, starts, context);
        let mut evidence = Evidence::new(Scope::ComponentsReached, Basis::Nothing);
        evidence.doubt(DoubtKind::OtherComponents, 1);
        let fibre = GenericFibre { evidence, ..self.search.fibre(Scope::Component) };
        let paths = || {
            Approach::within(model, &fibre, subject, context)
                .carry_to(values, &|work| planner.count_with(work))
        };
        let mut findings =
            context.stage("paths to the target", "it comes before other components", paths, describe);
        planner.settle(&mut findings);
        let is_whole =
            findings.evidence.scope == Scope::System && findings.is_whole() && findings.size().total > 0;
        if let Some((_, answer)) = self.target.as_mut().filter(|_| is_whole || context.is_cancelled()) {
            planner.aim = Aim::Single;
            planner.settle(&mut findings);
            planner.finish(&mut findings);
            **answer = Some(findings);
        }
        self.target.as_ref().is_some_and(|(_, answer)| answer.is_some())
    }
}
