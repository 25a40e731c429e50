//! A list of isolated solutions, and what is known of those that it may lack.

use crate::algebra::point_set::PointSet;
use crate::solver::run::context::Context;
use crate::solver::run::result::{Completeness, Solution, Status};
use crate::words::counted;

pub(crate) const CUT_SHORT: &str = "the run ended before the list was checked";

/// The isolated solutions of one system, in no order.
pub(crate) struct Findings {
    pub solutions: Vec<Solution>,
    pub completeness: Completeness,
    pub notices: Vec<String>,
    pub positive_dimensional: bool,
    pub remainder: Remainder,
    /// Whether some path or point was left undecided, which another scaling might mend.
    pub is_unsettled: bool,
}

/// The solutions' points, in their order.
pub(crate) fn points_of(solutions: &[Solution], floors: &[f64]) -> PointSet {
    let mut points = PointSet::new(floors);
    solutions.iter().for_each(|solution| _ = points.push(&solution.x));
    points
}

/// The paths of a landing that gave no solution.
#[derive(Clone, Copy)]
pub(crate) struct OpenPaths {
    pub diverged: usize,
    /// Those of `diverged` that may end at very large roots.
    pub remote: usize,
    pub lost: usize,
    /// Ends that seem to break a condition or a surplus equation.
    pub excluded: usize,
}

/// What is known of solutions that no path reached.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Remainder {
    Unsuspected,
    /// An exact count shows that there are none.
    RuledOut,
    /// Some paths look divergent, as does one to a root that is far enough out.
    Possible,
    /// An exact count shows that there are this many.
    Missing(usize),
}

impl Remainder {
    /// When an exact count exceeds a list's by `missing`.
    pub fn of(missing: usize) -> Self {
        if missing == 0 { Self::RuledOut } else { Self::Missing(missing) }
    }

    /// `completeness`, less what this leaves in doubt.
    pub fn qualify(self, completeness: Completeness) -> Completeness {
        match self {
            _ if completeness.status == Status::Incomplete => completeness,
            Self::Unsuspected | Self::RuledOut => completeness,
            Self::Possible => completeness.and("very large solutions may be missing"),
            Self::Missing(roots) => Completeness::new(
                Status::Incomplete,
                format!(
                    "an exact count gives {}, with multiplicity, which may be too large or too ill-conditioned to reach",
                    counted(roots, "more solution")
                ),
            ),
        }
    }
}

impl Findings {
    pub fn none(completeness: Completeness) -> Self {
        let (solutions, notices) = Default::default();
        Self {
            solutions,
            completeness,
            notices,
            positive_dimensional: false,
            remainder: Remainder::Unsuspected,
            is_unsettled: false,
        }
    }

    /// Says what the open paths mean for the list. If those leave it in doubt, or it `is_suspect` anyway,
    /// `count_exactly` is asked for the number of solutions, and told how many paths ended at no point.
    pub fn account_for(
        &mut self,
        open: OpenPaths,
        is_suspect: bool,
        context: &Context<'_>,
        count_exactly: impl FnOnce(usize) -> Option<usize>,
    ) {
        let (total, unended) = (self.total(), open.diverged + open.lost);
        let is_in_doubt = is_suspect || unended + open.excluded > 0 || self.singular().next().is_some();
        if is_in_doubt && context.is_cancelled() {
            return self.mark_incomplete(CUT_SHORT);
        }
        let count = is_in_doubt.then(|| count_exactly(unended)).flatten();
        self.remainder = match count {
            Some(count) if count >= total => Remainder::of(count - total),
            _ if open.diverged > 0 => Remainder::Possible,
            _ => Remainder::Unsuspected,
        };
        self.completeness = self.remainder.qualify(self.completeness.clone());
        if let Some(count) = count.filter(|&count| count < total) {
            self.notices.push(format!(
                "an exact count gives only {}, with multiplicity, so some points listed may repeat, or only nearly solve the equations",
                counted(count, "solution")
            ));
        }
        if self.remainder == Remainder::Possible {
            self.is_unsettled |= open.remote > 0;
            self.notices.push(format!(
                "{} seemed to diverge, as would a path to a solution too large to follow",
                counted(open.diverged, "path")
            ));
        }
        if open.lost > 0 && !self.is_confirmed() {
            self.mark_incomplete(&format!(
                "{} of the paths to this system were lost on every route",
                open.lost
            ));
        }
    }

    /// An earlier cause is kept.
    pub fn mark_incomplete(&mut self, cause: &str) {
        if self.is_whole() {
            self.completeness = Completeness::new(Status::Incomplete, cause);
        }
    }

    pub fn is_whole(&self) -> bool {
        self.completeness.status != Status::Incomplete
    }

    /// Whether the list meets an exact count.
    pub fn is_confirmed(&self) -> bool {
        self.remainder == Remainder::RuledOut
    }

    /// The number of solutions, with multiplicity.
    pub fn total(&self) -> usize {
        self.solutions.iter().map(|solution| solution.multiplicity).sum()
    }

    pub fn singular(&self) -> impl Iterator<Item = &Solution> {
        self.solutions.iter().filter(|solution| solution.singular)
    }

    pub fn regular(&self) -> impl Iterator<Item = &Solution> {
        self.solutions.iter().filter(|solution| !solution.singular)
    }

    /// With multiplicity, if it is known and the list is no longer.
    pub fn exact_count(&self) -> Option<usize> {
        match self.remainder {
            Remainder::RuledOut => Some(self.total()),
            Remainder::Missing(missing) => Some(self.total() + missing),
            Remainder::Unsuspected | Remainder::Possible => None,
        }
    }

    /// The better of this list and another of the same system, which wins a tie if it is whole. It gets this
    /// one's components, and the solutions that only the worse list has.
    pub fn reconciled(self, mut other: Self, floors: &[f64]) -> Self {
        let index = points_of(&self.solutions, floors);
        for solution in &mut other.solutions {
            solution.component = index.find(&solution.x).and_then(|known| self.solutions[known].component);
        }
        let count = other.exact_count().or(self.exact_count());
        let merit = |list: &Self| (count == Some(list.total()), list.regular().count());
        let wins_tie = other.is_whole() || other.total() > self.total();
        let is_other_better = (merit(&other), wins_tie) > (merit(&self), false);
        let (mut better, mut worse) = if is_other_better { (other, self) } else { (self, other) };
        if count != Some(better.total()) {
            let (index, known) = (points_of(&better.solutions, floors), better.solutions.len());
            // A singular point that only this list has may lie on a curve.
            worse
                .solutions
                .retain(|root| !(root.singular && is_other_better) && index.find(&root.x).is_none());
            better.solutions.append(&mut worse.solutions);
            if better.solutions.len() > known {
                let cause = "two ways of solving this system each missed a solution that the other found";
                better.completeness = Completeness::new(Status::Incomplete, cause);
            }
        }
        if let Some(missing) = count.and_then(|count| count.checked_sub(better.total())) {
            better.remainder = Remainder::of(missing);
            better.completeness = better.remainder.qualify(better.completeness);
        }
        better
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Regular solutions at these points, and an exact count if there is one.
    fn list(status: Status, points: &[f64], count: Option<usize>) -> Findings {
        let solution = |&x: &f64| Solution {
            x: vec![x.into()],
            residual: 0.0,
            real: true,
            singular: false,
            multiplicity: 1,
            condition: 1.0,
            component: None,
            orbit: None,
        };
        Findings {
            solutions: points.iter().map(solution).collect(),
            remainder: count.map_or(Remainder::Unsuspected, |count| Remainder::of(count - points.len())),
            ..Findings::none(Completeness::new(status, ""))
        }
    }

    #[test]
    fn two_lists_of_one_system_lose_no_solution_and_no_doubt() {
        use Status::{Count, Incomplete};
        for (first, second, expected) in [
            ((Count, &[1.0][..], None), (Incomplete, &[1.0, 2.0][..], None), (Incomplete, 2)),
            ((Count, &[1.0], None), (Count, &[1.0, 2.0], None), (Count, 2)),
            ((Count, &[1.0, 2.0], None), (Incomplete, &[1.0], None), (Count, 2)),
            ((Count, &[1.0, 3.0], None), (Count, &[1.0, 2.0], None), (Incomplete, 3)),
            ((Count, &[1.0, 2.0], None), (Incomplete, &[1.0], Some(3)), (Incomplete, 2)),
            ((Count, &[1.0, 2.0], None), (Count, &[1.0], Some(1)), (Count, 1)),
        ] {
            for (a, b) in [(first, second), (second, first)] {
                let both = list(a.0, a.1, a.2).reconciled(list(b.0, b.1, b.2), &[1e-3]);
                assert_eq!((both.completeness.status, both.total()), expected, "{a:?}, {b:?}");
            }
        }
    }
}
