//! Order and membership. Large alternating layers are split off one by one, since a stabiliser chain for
//! them would be too long, and a chain takes the small group that is left.

use dashu_int::UBig;

use super::chain::Chain;
use super::layer::Layer;
use super::permutation::{Permutation, is_identity};
use crate::cancel::{Budget, Deadline};
use crate::random::Random;

/// Budgets, in images of one point, of which a core finds about two billion a second.
const FOR_LAYERS: u64 = 3_000_000_000;
const FOR_PROOF: u64 = 4_000_000_000;
const FOR_LOWER_BOUND: u64 = 2_000_000_000;

pub(super) struct Structure {
    /// Each maps the group onto the one that the next describes.
    layers: Vec<Layer>,
    chain: Chain,
}

impl Structure {
    /// The exact structure if the budgets allow, and otherwise as much of the group as they do.
    pub fn analyse(
        degree: usize,
        generators: &[Permutation],
        random: &mut Random,
        deadline: &Deadline,
    ) -> Self {
        let (layers, degree, generators) = peel(degree, generators, random, &mut deadline.budget(FOR_LAYERS));
        let mut chain = Chain::new(degree, &generators, &mut deadline.budget(FOR_PROOF));
        if !chain.is_exact {
            chain.improve(&generators, random, &mut deadline.budget(FOR_LOWER_BOUND));
        }
        Self { layers, chain }
    }

    pub fn exact(
        degree: usize,
        generators: &[Permutation],
        random: &mut Random,
        budget: &mut Budget,
    ) -> Option<Self> {
        let (layers, degree, generators) = peel(degree, generators, random, budget);
        let chain = Chain::new(degree, &generators, budget);
        (chain.is_exact && budget.is_left()).then_some(Self { layers, chain })
    }

    pub fn is_exact(&self) -> bool {
        self.chain.is_exact
    }

    pub fn order(&self) -> UBig {
        self.layers.iter().map(Layer::kernel_order).product::<UBig>() * self.chain.order()
    }

    pub fn contains(&self, element: &[u32]) -> bool {
        let image = self.layers.iter().try_fold(element.to_vec(), |element, layer| layer.image(&element));
        image.is_some_and(|image| self.chain.contains(image))
    }
}

/// The layers found, with the degree and the generators of the last quotient.
fn peel(
    mut degree: usize,
    generators: &[Permutation],
    random: &mut Random,
    budget: &mut Budget,
) -> (Vec<Layer>, usize, Vec<Permutation>) {
    let mut generators = generators.to_vec();
    let mut layers = Vec::new();
    loop {
        generators.retain(|generator| !is_identity(generator));
        // A cyclic group has no layer.
        let found =
            if generators.len() > 1 { Layer::find(degree, &generators, random, budget) } else { None };
        let Some((layer, images)) = found else { return (layers, degree, generators) };
        (degree, generators) = (images[0].len(), images);
        layers.push(layer);
    }
}
