//! A system whose start is dear, and which a short count does not reach. Its form may leave it far fewer roots
//! than paths, and loops on its constants then find them as they would for a family.

use super::Plain;
use super::recast::outcome;
use crate::solver::evidence::findings::Findings;
use crate::solver::model::limits::check_room;
use crate::solver::start::choice::Choice;
use crate::solver::start::freed_constants::Freed;

/// The loops are given up at one root for so many paths of the start.
const PATHS_PER_ROOT: usize = 64;

impl Plain<'_> {
    /// The list is only heuristic, so none is made for a block of a system.
    pub fn by_loops(&self, start: &Choice) -> Option<Findings> {
        let (system, context, paths) = (self.member.subject, self.member.context, start.paths()?);
        let is_allowed = self.is_free() && self.generic.is_some() && !self.is_nested && self.may_free(system);
        (is_allowed && self.count.with(self.member, 0).is_none()).then_some(())?;
        // The start's room also bounds the work of loops that lead nowhere.
        check_room(paths as u128, system.family.variables.len()).ok()?;
        let freed = Freed::of(&system.family, true, context)?;
        let list = || {
            let before = context.work();
            let start = freed.solve_below(paths / PATHS_PER_ROOT, context)?;
            let mut list = self.carry_back(&start, &freed, self.scope());
            self.count.with(self.member, context.work() - before);
            self.count.hold(&mut list);
            let notice = format!("loops stood in for the {paths} paths that a thorough search follows");
            list.notices.extend((!context.is_cancelled()).then_some(notice));
            Some(list)
        };
        let name = "loops on the system with its constants set free";
        context.stage(name, "a start system is dear", list, outcome)
    }
}
