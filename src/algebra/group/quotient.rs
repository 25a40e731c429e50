//! What is left of the action within the blocks of a layer once its normal subgroup is divided out.
//!
//! An element acts within the m blocks of a component by permutations h_1, ..., h_m, all in one coset of L.
//! All of them generate a group M. What is left is that coset, and the product of the h_i modulo L'.

use dashu_int::UBig;
use rustc_hash::{FxHashMap, FxHashSet};

use super::permutation::{Permutation, conjugate, identity, inverse, is_identity, orbits, product};
use super::structure::Structure;
use crate::cancel::Budget;
use crate::random::Random;

/// The largest order of M / L' whose multiplication table is made.
const LARGEST_TABLE: usize = 2048;

pub(super) enum Quotient {
    /// L is trivial, so the h_i are equal, and their action on one block is all that is left.
    Diagonal,
    Table(Box<Table>),
}

/// The group M / L', with its elements numbered from 0, the identity.
pub(super) struct Table {
    holonomy_order: UBig,
    derived: Structure,
    /// The least point of each point's orbit under L'.
    orbit_of: Vec<u32>,
    /// The elements by what they do to those orbits: each one's number and the inverse of a representative.
    by_action: FxHashMap<Vec<u32>, Vec<(u32, Permutation)>>,
    /// `times[b][a]` is the product `a b`.
    times: Vec<Permutation>,
    inverses: Vec<u32>,
    /// The first element of each one's coset of L / L'.
    leaders: Vec<u32>,
}

impl Quotient {
    /// `motions` has the h_i, one after another, of each generator on each component.
    pub fn new(size: usize, motions: &[Vec<u32>], random: &mut Random, budget: &mut Budget) -> Option<Self> {
        let mut seen = FxHashSet::default();
        let mut ratios = Vec::new();
        for motion in motions {
            let first = inverse(&motion[..size]);
            let own = motion.chunks_exact(size).map(|other| product(other, &first));
            ratios.extend(own.filter(|ratio| !is_identity(ratio) && seen.insert(ratio.clone())));
        }
        if ratios.is_empty() {
            return Some(Self::Diagonal);
        }
        let firsts = motions.iter().map(|motion| motion[..size].to_vec());
        let whole = Subgroup::closure(size, firsts.chain(ratios.iter().cloned()), &[], random, budget)?;
        let holonomy = Subgroup::closure(size, ratios, &whole.generators, random, budget)?;
        let commutators = holonomy.generators.iter().enumerate().flat_map(|(place, a)| {
            holonomy.generators[..place].iter().map(move |b| product(&inverse(a), &conjugate(a, b)))
        });
        let derived = Subgroup::closure(size, commutators, &whole.generators, random, budget)?;
        let order = usize::try_from(whole.structure.order() / derived.structure.order()).ok()?;
        (order <= LARGEST_TABLE).then_some(())?;
        budget.charge(order * (2 * order + 10 * size * whole.generators.len()));
        Some(Self::Table(Box::new(Table::new(size, &whole.generators, &holonomy, derived)?)))
    }

    /// The order of the part of one component's normal subgroup that fixes all its blocks.
    pub fn kernel_order(&self, blocks: usize) -> UBig {
        match self {
            Self::Diagonal => UBig::ONE,
            Self::Table(table) => table.holonomy_order.pow(blocks - 1) * table.derived.order(),
        }
    }

    /// The action of the element with these h_i, or `None` if they are not in one coset of L in M.
    pub fn action(&self, size: usize, motion: &[u32]) -> Option<Permutation> {
        let mut within = motion.chunks_exact(size);
        match self {
            Self::Diagonal => within.all(|other| other == &motion[..size]).then(|| motion[..size].to_vec()),
            Self::Table(table) => table.action(&within.map(|h| table.number(h)).collect::<Option<Vec<_>>>()?),
        }
    }
}

impl Table {
    fn new(size: usize, generators: &[Permutation], holonomy: &Subgroup, derived: Subgroup) -> Option<Self> {
        let mut partition = orbits(size, &derived.generators);
        let mut table = Self {
            holonomy_order: holonomy.structure.order(),
            derived: derived.structure,
            orbit_of: (0..size as u32).map(|point| partition.find(point)).collect(),
            by_action: FxHashMap::default(),
            times: Vec::new(),
            inverses: Vec::new(),
            leaders: Vec::new(),
        };
        table.by_action.insert(table.orbit_of.clone(), vec![(0, identity(size))]);
        let mut elements = vec![identity(size)];
        // Each element but the first is an earlier one times a generator.
        let mut origins = Vec::new();
        let mut times_generator = vec![Permutation::new(); generators.len()];
        let mut done = 0;
        while done < elements.len() {
            for (index, generator) in generators.iter().enumerate() {
                let next = product(&elements[done], generator);
                times_generator[index].push(table.number(&next).unwrap_or_else(|| {
                    let number = elements.len() as u32;
                    let action = product(&next, &table.orbit_of);
                    table.by_action.entry(action).or_default().push((number, inverse(&next)));
                    elements.push(next);
                    origins.push((done, index));
                    number
                }));
            }
            done += 1;
        }
        table.times.push(identity(elements.len()));
        for (earlier, generator) in origins {
            table.times.push(product(&table.times[earlier], &times_generator[generator]));
        }
        table.inverses = table.times.iter().map(|times| inverse(times)[0]).collect();
        let times_holonomy = |g: &Permutation| Some(table.times[table.number(g)? as usize].clone());
        let times_holonomy: Vec<_> = holonomy.generators.iter().map(times_holonomy).collect::<Option<_>>()?;
        let mut cosets = orbits(elements.len(), &times_holonomy);
        table.leaders = (0..elements.len() as u32).map(|element| cosets.find(element)).collect();
        Some(table)
    }

    fn number(&self, element: &[u32]) -> Option<u32> {
        let alike = self.by_action.get(&product(element, &self.orbit_of))?;
        alike.iter().find(|(_, inverse)| self.derived.contains(&product(element, inverse))).map(|pair| pair.0)
    }

    /// The h_i act by right multiplication on lists (a_1 r, ..., a_m r), where r leads its coset and the a_i
    /// are in L / L'. The point a_1 ... a_m r stands for all lists with that product.
    fn action(&self, factors: &[u32]) -> Option<Permutation> {
        let times = |a: u32, b: u32| self.times[b as usize][a as usize];
        let (leader, inverse) = (|a: u32| self.leaders[a as usize], |a: u32| self.inverses[a as usize]);
        factors.iter().all(|&factor| leader(factor) == leader(factors[0])).then_some(())?;
        let mut action = Permutation::with_capacity(self.leaders.len());
        for (point, &old) in (0..).zip(&self.leaders) {
            action.push(if point == old {
                let new = leader(times(old, factors[0]));
                factors.iter().fold(new, |rest, &factor| times(times(times(old, factor), inverse(new)), rest))
            } else {
                times(times(point, inverse(old)), action[old as usize])
            });
        }
        Some(action)
    }
}

struct Subgroup {
    generators: Vec<Permutation>,
    structure: Structure,
}

impl Subgroup {
    /// The least group that holds `elements` and that `conjugators` normalise, with few generators.
    fn closure(
        degree: usize,
        elements: impl IntoIterator<Item = Permutation>,
        conjugators: &[Permutation],
        random: &mut Random,
        budget: &mut Budget,
    ) -> Option<Self> {
        let mut group =
            Self { generators: Vec::new(), structure: Structure::exact(degree, &[], random, budget)? };
        let mut elements = elements.into_iter();
        let mut conjugates = Vec::new();
        while let Some(element) = elements.next().or_else(|| conjugates.pop()) {
            budget.charge(50 * degree);
            if !group.structure.contains(&element) {
                conjugates.extend(conjugators.iter().map(|conjugator| conjugate(&element, conjugator)));
                group.generators.push(element);
                group.structure = Structure::exact(degree, &group.generators, random, budget)?;
            }
        }
        Some(group)
    }
}
