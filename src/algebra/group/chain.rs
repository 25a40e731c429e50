//! A stabiliser chain by the Schreier-Sims algorithm. It is proved whole by sifting every Schreier
//! generator; if that takes too much work, random elements still raise its lower bound on the order.

use std::sync::Arc;

use dashu_int::UBig;

use super::blocks::deck_transformation;
use super::permutation::{Permutation, Sampler, apply, is_identity, power};
use super::tree::{Label, Tree};
use crate::cancel::Budget;
use crate::random::Random;

/// The most points that the stored permutations may hold. The proof may use half.
const MEMORY: usize = 1 << 26;

struct Level {
    tree: Tree,
    /// Each with the number of orbit points whose Schreier generator has been sifted.
    generators: Vec<(Arc<Label>, usize)>,
}

pub(super) struct Chain {
    degree: usize,
    levels: Vec<Level>,
    stored: usize,
    pub is_exact: bool,
}

impl Chain {
    pub fn new(degree: usize, generators: &[Permutation], budget: &mut Budget) -> Self {
        let mut chain = Self { degree, levels: Vec::new(), stored: 0, is_exact: false };
        for generator in generators {
            if let Some((residue, last)) = chain.sift(generator.clone(), 0, budget) {
                chain.insert(residue, 0, last, budget);
            }
        }
        chain.is_exact = chain.is_regular() || chain.prove(budget).is_some();
        chain
    }

    /// A transitive group has trivial stabilisers if its centraliser is transitive, which is quick to see.
    fn is_regular(&self) -> bool {
        let [Level { tree, generators }] = &self.levels[..] else { return false };
        let generators: Vec<_> = generators.iter().map(|pair| pair.0.forward.clone()).collect();
        tree.orbit.len() == self.degree
            && generators.iter().all(|g| deck_transformation(self.degree, &generators, g[0]).is_some())
    }

    pub fn order(&self) -> UBig {
        self.levels.iter().map(|level| UBig::from(level.tree.orbit.len())).product()
    }

    pub fn contains(&self, element: Permutation) -> bool {
        self.sift(element, 0, &mut Budget::from(u64::MAX)).is_none()
    }

    /// What is left of `element` and the level that it cannot pass, unless it sifts to the identity.
    fn sift(
        &self,
        mut element: Permutation,
        first: usize,
        budget: &mut Budget,
    ) -> Option<(Permutation, usize)> {
        for (index, Level { tree, .. }) in self.levels.iter().enumerate().skip(first) {
            let image = element[tree.root() as usize];
            if !tree.reaches(image) {
                return Some((element, index));
            }
            budget.charge(2 + tree.divide(&mut element, image) * (self.degree + 10));
        }
        (!is_identity(&element)).then_some((element, self.levels.len()))
    }

    /// Makes `element` a generator of the levels from `first` to `last`.
    fn insert(&mut self, element: Permutation, first: usize, last: usize, budget: &mut Budget) {
        if last == self.levels.len() {
            let moved =
                (0..).zip(&element).find(|&(point, &image)| point != image).expect("not the identity");
            self.levels.push(Level { tree: Tree::new(self.degree, moved.0), generators: Vec::new() });
            self.stored += 2 * self.degree;
        }
        let label = Label::new(element);
        self.stored += 2 * self.degree;
        for Level { tree, generators } in &mut self.levels[first..=last] {
            let shortcuts = tree.extend([Arc::clone(&label)]);
            generators.push((Arc::clone(&label), 0));
            self.stored += 6 + 2 * self.degree * shortcuts;
            budget.charge(
                20 + tree.orbit.len() * (2 + shortcuts * tree.labels.len()) + 10 * shortcuts * self.degree,
            );
        }
    }

    /// Works up from the deepest level, so that each Schreier generator is sifted through a whole chain.
    fn prove(&mut self, budget: &mut Budget) -> Option<()> {
        let mut unproved = self.levels.len();
        while unproved > 0 {
            let Level { tree, generators } = &mut self.levels[unproved - 1];
            budget.charge(generators.len());
            let is_cyclic = generators.len() == 1;
            let Some((generator, sifted)) = generators.iter_mut().find(|pair| pair.1 < tree.orbit.len())
            else {
                unproved -= 1;
                continue;
            };
            let element = if is_cyclic {
                // Every Schreier generator of a cyclic group is a power of this one.
                *sifted = tree.orbit.len();
                budget.charge(20 * self.degree);
                power(&generator.forward, tree.orbit.len())
            } else {
                let point = tree.orbit[*sifted];
                *sifted += 1;
                let image = generator.forward[point as usize];
                if tree.word(image).next().is_some_and(|label| Arc::ptr_eq(label, generator)) {
                    continue;
                }
                let mut element = tree.transversal(point);
                apply(&mut element, &generator.forward);
                budget.charge((3 + tree.word(point).count()) * (self.degree + 20));
                element
            };
            if let Some((residue, last)) = self.sift(element, unproved - 1, budget) {
                self.insert(residue, unproved, last, budget);
                unproved = last + 1;
            }
            (budget.is_left() && self.stored < MEMORY / 2).then_some(())?;
        }
        Some(())
    }

    /// Sifts random elements until a long run of them brings nothing new.
    pub fn improve(&mut self, generators: &[Permutation], random: &mut Random, budget: &mut Budget) {
        const RUN: usize = 40;
        let mut sampler = Sampler::new(self.degree, generators, random);
        let mut run = 0;
        while run < RUN && budget.is_left() && self.stored < MEMORY {
            run += 1;
            if let Some((residue, last)) = self.sift(sampler.sample(random).clone(), 0, budget) {
                self.insert(residue, 0, last, budget);
                run = 0;
            }
        }
    }
}
