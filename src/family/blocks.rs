//! Which equations move with which variables under `symmetry permute`.

use super::{Expr, Graph};

/// For each `permute` statement, the variables of each block.
pub(crate) type Permutations = Vec<Vec<Vec<usize>>>;

impl Graph {
    /// An equation for each variable, such that the permutations move both alike. There are such if each block has
    /// as many equations of its own as variables, and no variable is moved by two statements.
    pub fn own_equations(
        &self,
        equations: &[Expr],
        parameters: usize,
        permutations: &Permutations,
    ) -> Option<Vec<usize>> {
        let (n, mut graph) = (equations.len(), self.clone());
        let (mut own, mut is_taken, parameters) =
            (vec![None; n], vec![false; n], graph.parameters(parameters));
        for blocks in permutations {
            // What becomes of each equation when the first so many blocks move on by one.
            let [swap, cycle] = [2, blocks.len()].map(|moved| {
                let mut images = graph.variables(n);
                for (block, next) in blocks[..moved].iter().zip(blocks[..moved].iter().cycle().skip(1)) {
                    block.iter().zip(next).for_each(|(&from, &to)| images[from] = graph.variable(to));
                }
                let images = graph.import(self, equations, &images, &parameters);
                let classes = graph.classes(&[equations, &images].concat()).split_off(n);
                classes.iter().all(|&class| class < n).then_some(classes)
            });
            let (swap, cycle, mut kinds) = (swap?, cycle?, 0..blocks[0].len());
            let mut is_moved = vec![false; n];
            for first in (0..n).filter(|&row| swap[row] != row && swap[row] == cycle[row]) {
                if is_moved[first] {
                    continue;
                }
                let (kind, mut row) = (kinds.next()?, first);
                for (place, block) in blocks.iter().enumerate() {
                    let is_new = own[block[kind]].replace(row).is_none()
                        && !std::mem::replace(&mut is_taken[row], true);
                    (is_new && (place < 2 || swap[row] == row)).then_some(())?;
                    (is_moved[row], row) = (true, cycle[row]);
                }
                (row == first).then_some(())?;
            }
            let is_rest_fixed = (0..n).all(|row| is_moved[row] || [swap[row], cycle[row]] == [row; 2]);
            (kinds.is_empty() && is_rest_fixed).then_some(())?;
        }
        let mut fixed = (0..n).filter(|&row| !is_taken[row]);
        own.into_iter().map(|row| row.or_else(|| fixed.next())).collect()
    }
}

/// The number of orbits of the points at which each variable has one of so many values. It saturates.
pub(crate) fn orbit_count(permutations: &Permutations, mut values: Vec<u64>) -> u128 {
    let mut count = 1u128;
    for blocks in permutations {
        let states = blocks[0].iter().fold(1, |states: u128, &j| states.saturating_mul(values[j].into()));
        let multisets = (0..blocks.len() as u128)
            .try_fold(1, |ways: u128, k| Some(ways.checked_mul(states.checked_add(k)?)? / (k + 1)));
        count = count.saturating_mul(multisets.unwrap_or(u128::MAX));
        blocks.iter().flatten().for_each(|&j| values[j] = 1);
    }
    values.into_iter().fold(count, |count, values| count.saturating_mul(values.into()))
}
