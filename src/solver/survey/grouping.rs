//! Which solutions of a generic member lie on one component. A loop that joins two shows that they do. That none joins two
//! sets counts only if the search was not cut short, and the factors of the eliminant allow components of those sizes.

use num_complex::Complex64;
use rustc_hash::FxHashSet;

use super::Survey;
use crate::algebra::irreducibility::{Degrees, possible_degrees};
use crate::error::Result;
use crate::solver::evidence::count::USUAL_COUNT;
use crate::solver::evidence::findings::Findings;
use crate::solver::monodromy::graph::HomotopyGraph;
use crate::solver::monodromy::growth::SMALL_FIBRE;
use crate::solver::run::options::Shape;
use crate::solver::run::result::Scope;
use crate::words::counted;

/// Grouping may take as much work as was done before it, or else some hundredths of a second where only a target is
/// wanted, and about a second where the family is.
const WORK: (u64, u64) = (20_000_000, 2_000_000_000);

impl Survey<'_> {
    /// Plants what the loops had not found, and lets more loops tell which solutions belong together.
    pub(super) fn join(&mut self, findings: &Findings) -> Result<()> {
        // The many edges of a small fibre's graph would be slow to fill with a large one.
        if self.search.base().orbit_count() <= SMALL_FIBRE && findings.regular.len() > SMALL_FIBRE {
            self.search.move_to(HomotopyGraph::of(self.model, &self.base()));
        }
        let planted = self.search.plant(findings.regular_points())?;
        let loops = &self.search.loops;
        let is_grouped = loops.graph.edges().is_empty() && loops.graph.region.is_none() && planted == 0;
        if !is_grouped && loops.strategy.shape != Some(Shape::Naive) {
            let (search, hint, family) = (&mut self.search, self.hint.as_deref(), &self.subject.family);
            let least_work = if self.target.is_some() { WORK.0 } else { WORK.1 };
            let degree = findings.regular.len();
            let may_test = findings.is_whole()
                && findings.evidence.scope == Scope::System
                && findings.singular.is_empty()
                && !family.has_large_group()
                && degree <= SMALL_FIBRE;
            // A coordinate that is zero at a generic member is zero on that whole component.
            let zeros =
                |point: &[Complex64]| Vec::from_iter(point.iter().map(|&value| value == Complex64::ZERO));
            let patterns: FxHashSet<Vec<bool>> = findings.regular_points().map(zeros).collect();
            let loops = || {
                if patterns.len() > 1
                    && patterns.len() == search.base().solution_count()
                    && search.loops.model.action.is_none()
                {
                    search.loops.begin();
                    return patterns.len();
                }
                search.run_on(|loops| loops.fill());
                let sizes = (may_test && search.loops.graph.class_count() > 1)
                    .then(|| possible_degrees(family, degree, USUAL_COUNT, &search.loops.context.deadline))
                    .flatten();
                search.is_irreducible |= sizes.as_ref().is_some_and(Degrees::is_irreducible);
                if search.is_irreducible {
                    return 1;
                }
                let mut is_finished = false;
                search.run_on(|loops| {
                    let halt;
                    (halt, is_finished) = loops.group(hint, patterns.len(), least_work);
                    halt
                });
                let count = search.loops.graph.class_count();
                search.is_irreducible = count == 1
                    && findings.is_whole()
                    && findings.evidence.scope == Scope::System
                    && findings.size().total == search.base().solution_count();
                let is_refuted = sizes
                    .is_some_and(|sizes| !search.class_sizes().into_iter().all(|size| sizes.allows(size)));
                search.is_grouped = is_finished && !is_refuted;
                count
            };
            let reason = "they tell which solutions lie on one component";
            self.context.stage("more loops", reason, loops, |&count| {
                format!("{} that they join", counted(count, "set"))
            });
        }
        Ok(())
    }
}
