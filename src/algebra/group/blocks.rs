//! Block systems and the centraliser of a transitive group. Random elements of the stabiliser of point 0
//! rule out most candidates, and the generators decide on the rest.

use super::permutation::{NONE, Partition, Permutation, Sampler};
use super::tree::{Label, Tree};
use crate::random::Random;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct BlockSystems {
    /// Smallest blocks first. Each system lists its sorted blocks in order of their least points.
    pub systems: Vec<Vec<Vec<u32>>>,
    /// False if the limit left some out.
    pub is_complete: bool,
}

/// For a monodromy group, the deck transformations.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Centraliser {
    pub order: usize,
    pub generators: Vec<Permutation>,
}

/// The orbits of a subgroup of the stabiliser of point 0, which are nearly always the stabiliser's own.
pub(super) struct Suborbits<'a> {
    generators: &'a [Permutation],
    tree: Tree,
    /// That of 0 first, and the others in random order.
    orbits: Vec<Vec<u32>>,
    orbit_of: Vec<usize>,
}

impl<'a> Suborbits<'a> {
    pub fn new(degree: usize, generators: &'a [Permutation], random: &mut Random) -> Self {
        /// How many elements in a row must leave the orbits as they are.
        const RUN: usize = 32;
        let mut sampler = Sampler::new(degree, generators, random);
        let mut tree = Tree::new(degree, 0);
        tree.extend(sampler.pool.iter().chain(generators).cloned().map(Label::new));
        let mut partition = Partition::new(degree);
        let mut run = 0;
        while run < RUN {
            let mut element = sampler.sample(random).clone();
            let image = element[0];
            tree.divide(&mut element, image);
            run = if partition.join_along(&element) { 0 } else { run + 1 };
        }
        let mut orbits = partition.classes();
        for place in 2..orbits.len() {
            orbits.swap(place, 1 + random.below(place));
        }
        let mut orbit_of = vec![0; degree];
        for (number, orbit) in orbits.iter().enumerate() {
            orbit.iter().for_each(|&point| orbit_of[point as usize] = number);
        }
        Self { generators, tree, orbits, orbit_of }
    }

    pub fn minimal_block_systems(&self, limit: usize) -> BlockSystems {
        let degree = self.orbit_of.len();
        let mut visitor = vec![0; self.orbits.len()];
        let mut candidates: Vec<_> =
            (1..self.orbits.len()).filter_map(|number| self.candidate(number, &mut visitor)).collect();
        candidates.sort_by_key(|candidate| candidate.0);
        let mut systems: Vec<Vec<Vec<u32>>> = Vec::new();
        for (_, point) in candidates {
            if systems.len() > limit {
                break;
            }
            let system = self.finest_system_joining(point);
            let holds = |outer: &[u32], inner: &[u32]| inner.iter().all(|x| outer.binary_search(x).is_ok());
            if system[0].len() < degree && !systems.iter().any(|other| holds(&system[0], &other[0])) {
                systems.retain(|other| !holds(&other[0], &system[0]));
                systems.push(system);
            }
        }
        systems.sort_by(|a, b| (a[0].len(), &a[0]).cmp(&(b[0].len(), &b[0])));
        let is_complete = systems.len() <= limit;
        systems.truncate(limit);
        BlockSystems { systems, is_complete }
    }

    /// A lower bound on the size of the least block that holds 0 and an orbit, with a point of that orbit.
    /// `None` if the block meets an earlier orbit: if it is minimal, it is found from that one.
    fn candidate(&self, number: usize, visitor: &mut [usize]) -> Option<(usize, u32)> {
        let start = self.orbits[number][0];
        let (mut pending, mut size) = (vec![0, number], 0);
        visitor[number] = number;
        while let Some(orbit) = pending.pop() {
            size += self.orbits[orbit].len();
            for &point in &self.orbits[orbit] {
                // An element that takes `start` to 0 maps the block to itself.
                let mut image = [point];
                self.tree.divide(&mut image, start);
                let reached = self.orbit_of[image[0] as usize];
                if (1..number).contains(&reached) {
                    return None;
                }
                if reached > 0 && std::mem::replace(&mut visitor[reached], number) != number {
                    pending.push(reached);
                }
            }
        }
        Some((size, start))
    }

    /// Atkinson's algorithm for the finest block system in which 0 and `point` share a block.
    fn finest_system_joining(&self, point: u32) -> Vec<Vec<u32>> {
        let mut partition = Partition::new(self.orbit_of.len());
        partition.join(0, point);
        let mut pending = vec![(0, point)];
        while let Some((a, b)) = pending.pop() {
            let images = self.generators.iter().map(|g| (g[a as usize], g[b as usize]));
            pending.extend(images.filter(|&(a, b)| partition.join(a, b)));
        }
        partition.classes()
    }

    /// The centraliser has one element for each point that the stabiliser of 0 fixes.
    pub fn centraliser(&self) -> Centraliser {
        let degree = self.orbit_of.len();
        let mut generators = Vec::new();
        let mut reached = Partition::new(degree);
        for point in (1..degree as u32).filter(|&point| self.orbits[self.orbit_of[point as usize]].len() == 1)
        {
            if reached.find(point) != 0
                && let Some(deck) = deck_transformation(degree, self.generators, point)
            {
                reached.join_along(&deck);
                generators.push(deck);
            }
        }
        Centraliser { order: reached.classes()[0].len(), generators }
    }
}

/// The permutation that takes 0 to `image` and commutes with a transitive group, if there is one.
pub(super) fn deck_transformation(
    degree: usize,
    generators: &[Permutation],
    image: u32,
) -> Option<Permutation> {
    let mut deck = vec![NONE; degree];
    deck[0] = image;
    let mut pending = vec![0];
    while let Some(point) = pending.pop() {
        for generator in generators {
            let (next, expected) = (generator[point] as usize, generator[deck[point] as usize]);
            match std::mem::replace(&mut deck[next], expected) {
                NONE => pending.push(next),
                known if known != expected => return None,
                _ => {}
            }
        }
    }
    Some(deck)
}
