//! The multihomogeneous Bézout number, and the search for groups of variables that make it small.

use rustc_hash::FxHashMap;

use crate::cancel::Budget;

/// The degree of each equation in a group of variables.
pub(crate) type Degrees<'a> = &'a dyn Fn(&[usize]) -> Vec<u64>;

/// A partition of the variables.
#[derive(Clone, Debug)]
pub(crate) struct Partition {
    pub groups: Vec<Vec<usize>>,
    /// For each group, the degree of each equation in it.
    pub degrees: Vec<Vec<u64>>,
    /// Its Bézout number, which saturates.
    pub paths: u128,
}

impl Partition {
    /// One group: the total degree.
    pub fn whole(n: usize, degrees: Degrees<'_>) -> Self {
        let all: Vec<usize> = (0..n).collect();
        let degrees = degrees(&all);
        let paths = degrees.iter().fold(1u128, |paths, &degree| paths.saturating_mul(degree.into()));
        Self { groups: vec![all], degrees: vec![degrees], paths }
    }

    /// `None` if counting takes more than the budget.
    fn new(
        mut groups: Vec<Vec<usize>>,
        degrees: Degrees<'_>,
        budget: &mut Budget,
        degree_cost: u64,
    ) -> Option<Self> {
        groups.retain(|group| !group.is_empty());
        budget.spend(degree_cost * groups.len() as u64)?;
        let mut partition =
            Self { degrees: groups.iter().map(|group| degrees(group)).collect(), groups, paths: 0 };
        partition.paths = partition.layers(budget)?.last()?.values().copied().fold(0, u128::saturating_add);
        Some(partition)
    }

    /// The same groups for other equations.
    pub fn with_degrees(&self, degrees: Degrees<'_>, mut budget: Budget) -> Option<Self> {
        Self::new(self.groups.clone(), degrees, &mut budget, 0)
    }

    /// What each group's place in a state is worth. A state tells how many equations each group has taken.
    fn radices(&self) -> Option<Vec<u128>> {
        let mut radices = vec![1u128];
        for group in &self.groups {
            radices.push(radices.last()?.checked_mul(group.len() as u128 + 1)?);
        }
        Some(radices)
    }

    /// After each number of equations, the states that can be reached, each with its number of paths.
    fn layers(&self, budget: &mut Budget) -> Option<Vec<FxHashMap<u128, u128>>> {
        let (radices, mut layers) = (self.radices()?, vec![FxHashMap::from_iter([(0, 1)])]);
        for equation in 0..self.degrees[0].len() {
            let mut next = FxHashMap::<u128, u128>::default();
            budget.spend((layers[equation].len() * self.groups.len()) as u64)?;
            for (&state, &paths) in &layers[equation] {
                for (group, members) in self.groups.iter().enumerate() {
                    let (degree, size) = (u128::from(self.degrees[group][equation]), members.len() as u128);
                    if degree > 0 && state / radices[group] % (size + 1) < size {
                        let total = next.entry(state + radices[group]).or_default();
                        *total = total.saturating_add(degree.saturating_mul(paths));
                    }
                }
            }
            layers.push(next);
        }
        Some(layers)
    }

    /// Each way to give every equation to a group in which it has a degree, as many to each as it has variables.
    pub fn assignments(&self) -> Vec<Vec<usize>> {
        let Some((radices, layers)) = self.radices().zip(self.layers(&mut u64::MAX.into())) else {
            return Vec::new();
        };
        let mut tails: Vec<(u128, Vec<usize>)> =
            layers[layers.len() - 1].keys().map(|&full| (full, Vec::new())).collect();
        for equation in (0..layers.len() - 1).rev() {
            let mut longer = Vec::new();
            for (state, tail) in &tails {
                for (group, members) in self.groups.iter().enumerate() {
                    let has_taken = state / radices[group] % (members.len() as u128 + 1) > 0;
                    if has_taken
                        && self.degrees[group][equation] > 0
                        && layers[equation].contains_key(&(state - radices[group]))
                    {
                        longer.push((state - radices[group], [&[group], &tail[..]].concat()));
                    }
                }
            }
            tails = longer;
        }
        tails.into_iter().map(|(_, assignment)| assignment).collect()
    }

    /// The best partition that is found within the budget: the best of `hints` and the total degree, improved by
    /// moving one variable at a time. One call of `degrees` is charged `degree_cost`.
    pub fn search(
        n: usize,
        degrees: Degrees<'_>,
        degree_cost: u64,
        hints: &[Vec<Vec<usize>>],
        mut budget: Budget,
    ) -> Self {
        let mut best = Self::whole(n, degrees);
        let mut offer = |best: &mut Self, groups: Vec<Vec<usize>>| {
            let better =
                Self::new(groups, degrees, &mut budget, degree_cost).filter(|other| other.paths < best.paths);
            better.map(|better| *best = better).is_some()
        };
        hints.iter().for_each(|hint| _ = offer(&mut best, hint.clone()));
        let mut unmoved = 0;
        for variable in (0..n).cycle() {
            let has_moved = (0..=best.groups.len()).any(|home| {
                let mut groups = best.groups.clone();
                groups.push(Vec::new());
                let is_there = groups[home].contains(&variable);
                groups.iter_mut().for_each(|group| group.retain(|&member| member != variable));
                groups[home].push(variable);
                !is_there && offer(&mut best, groups)
            });
            unmoved = if has_moved { 0 } else { unmoved + 1 };
            if unmoved >= n {
                break;
            }
        }
        best
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `A v = lambda v` in three dimensions, with one linear equation on `v`. Variable 3 is `lambda`.
    fn eigenvalue_degrees(group: &[usize]) -> Vec<u64> {
        let [vector, value] = [group.iter().any(|&j| j < 3), group.contains(&3)].map(u64::from);
        vec![vector + value, vector + value, vector + value, vector]
    }

    #[test]
    fn the_search_finds_the_groups_of_an_eigenvalue_problem() {
        assert_eq!(Partition::whole(4, &eigenvalue_degrees).paths, 8);
        let best = Partition::search(4, &eigenvalue_degrees, 1, &[], u64::MAX.into());
        assert_eq!((best.paths, best.assignments().len()), (3, 3));
        assert_eq!(Partition::search(4, &eigenvalue_degrees, 1, &[], 0.into()).paths, 8);
    }
}
