use std::collections::BTreeSet;

use super::chain::Chain;
use super::permutation::{conjugate, identity, inverse, is_odd, product};
use super::*;
use crate::cancel::Budget;

fn shuffled(degree: usize, random: &mut Random) -> Permutation {
    let mut permutation = identity(degree);
    (1..degree).for_each(|place| permutation.swap(place, random.below(place + 1)));
    permutation
}

fn rotation(degree: usize, shift: usize) -> Permutation {
    (0..degree).map(|point| ((point + shift) % degree) as u32).collect()
}

/// Permutes blocks by `top`, and the points within each by what `within` gives for it.
fn wreath(top: &[u32], mut within: impl FnMut(usize) -> Permutation) -> Permutation {
    let block = |(block, &target): (usize, &u32)| {
        let within = within(block);
        let first = target * within.len() as u32;
        within.into_iter().map(move |point| first + point)
    };
    top.iter().enumerate().flat_map(block).collect()
}

fn beside(a: &[u32], b: &[u32]) -> Permutation {
    a.iter().copied().chain(b.iter().map(|point| point + a.len() as u32)).collect()
}

fn symmetric(degree: usize) -> Vec<Permutation> {
    vec![rotation(degree, 1), beside(&[1, 0], &identity(degree - 2))]
}

fn wreath_product(inner: &[Permutation], outer: &[Permutation]) -> Vec<Permutation> {
    let (size, blocks) = (inner[0].len(), identity(outer[0].len()));
    let in_first =
        |g: &Permutation| wreath(&blocks, |block| if block == 0 { g.clone() } else { identity(size) });
    inner.iter().map(in_first).chain(outer.iter().map(|g| wreath(g, |_| identity(size)))).collect()
}

/// Generators of a group made of wreath, direct and diagonal products, often with tied signs.
fn random_generators(degree: usize, count: usize, random: &mut Random) -> Vec<Permutation> {
    let divisors: Vec<usize> = (2..degree).filter(|size| degree.is_multiple_of(*size)).collect();
    let choice = random.below(10);
    if choice < 6 && !divisors.is_empty() {
        let size = divisors[random.below(divisors.len())];
        let blocks = degree / size;
        let (tops, twists) =
            (random_generators(blocks, count, random), random_generators(size, count, random));
        let pool = match choice {
            0 => vec![identity(size)],
            1 | 2 => (0..size).map(|shift| rotation(size, shift * choice)).collect(),
            _ => random_generators(size, 3, random),
        };
        let is_twisted = random.below(2) == 0;
        let generator = |(top, twist): (&Permutation, &Permutation)| {
            wreath(top, |_| {
                let within = &pool[random.below(pool.len())];
                if is_twisted { product(within, twist) } else { within.clone() }
            })
        };
        return tops.iter().zip(&twists).map(generator).collect();
    }
    if choice == 6 && degree > 1 {
        let cut = 1 + random.below(degree - 1);
        let (left, right) =
            (random_generators(cut, count, random), random_generators(degree - cut, count, random));
        return left.iter().zip(&right).map(|(a, b)| beside(a, b)).collect();
    }
    let mut generator =
        |_| if choice == 7 { rotation(degree, random.below(degree)) } else { shuffled(degree, random) };
    (0..count).map(&mut generator).collect()
}

fn relabelled(generators: &[Permutation], random: &mut Random) -> Vec<Permutation> {
    let labels = shuffled(generators[0].len(), random);
    generators.iter().map(|generator| conjugate(generator, &labels)).collect()
}

fn all_elements(generators: &[Permutation]) -> BTreeSet<Permutation> {
    let mut pending = vec![identity(generators[0].len())];
    let mut elements = BTreeSet::from_iter(pending.clone());
    while let Some(element) = pending.pop() {
        pending.extend(
            generators.iter().map(|g| product(&element, g)).filter(|next| elements.insert(next.clone())),
        );
    }
    elements
}

#[test]
fn small_groups_agree_with_brute_force() {
    for trial in 0..400 {
        let random = &mut Random::numbered(1, "small groups", trial);
        let degree = [1, 2, 3, 4, 4, 5, 6, 6, 6, 7, 8, 8][trial % 12];
        let generators = relabelled(&random_generators(degree, 1 + random.below(3), random), random);
        let group = PermutationGroup::new(degree, generators.clone(), trial as u64);
        let elements = all_elements(&generators);
        assert!(group.is_order_exact());
        assert_eq!(group.order(), UBig::from(elements.len()), "{}", group.gap_text());
        for other in (0..20).map(|_| shuffled(degree, random)).chain(elements.last().cloned()) {
            assert_eq!(group.contains(&other), elements.contains(&other));
        }
        let orbit = BTreeSet::from_iter(elements.iter().map(|element| element[0]));
        assert_eq!(group.orbits()[0], Vec::from_iter(orbit));
        if !group.is_transitive() {
            assert!(!group.is_primitive() && group.centraliser().is_none());
            continue;
        }

        let image = |set: u32, g: &Permutation| (0..degree).map(|x| (set >> x & 1) << g[x]).sum::<u32>();
        let is_block = |&set: &u32| elements.iter().all(|g| [0, set].contains(&(image(set, g) & set)));
        let blocks: Vec<u32> = (3..(1 << degree) - 1).step_by(2).filter(is_block).collect();
        let minimal =
            blocks.iter().filter(|&&set| !blocks.iter().any(|&other| other != set && other & set == other));
        let expected: BTreeSet<BTreeSet<u32>> =
            minimal.map(|&set| elements.iter().map(|g| image(set, g)).collect()).collect();
        let found = group.minimal_block_systems(usize::MAX).unwrap().systems;
        let sets = |system: &Vec<Vec<u32>>| system.iter().map(|b| b.iter().map(|x| 1 << x).sum()).collect();
        assert_eq!((found.len(), found.iter().map(sets).collect()), (expected.len(), expected));
        assert_eq!(group.is_primitive(), blocks.is_empty());

        let is_fixed = |&point: &usize| elements.iter().all(|g| g[0] != 0 || g[point] as usize == point);
        let Centraliser { order, generators: mut decks } = group.centraliser().unwrap();
        assert!(decks.iter().all(|deck| generators.iter().all(|g| conjugate(deck, g) == *deck)));
        decks.push(identity(degree));
        assert_eq!([order, all_elements(&decks).len()], [(0..degree).filter(is_fixed).count(); 2]);
    }
}

#[test]
fn layers_agree_with_plain_stabiliser_chains() {
    for trial in 0..300 {
        let random = &mut Random::numbered(1, "layers", trial);
        let degree = [10, 12, 15, 18, 20, 24, 28, 30, 36, 40][trial % 10];
        let mut generators = relabelled(&random_generators(degree, 3 + random.below(2), random), random);
        let outsider = generators.pop().unwrap();
        let chain = Chain::new(degree, &generators, &mut Budget::from(u64::MAX));
        let group = PermutationGroup::new(degree, generators.clone(), trial as u64);
        assert!(group.is_order_exact());
        assert_eq!(group.order(), chain.order(), "{}", group.gap_text());
        let commutator = product(&inverse(&outsider), &conjugate(&outsider, &generators[0]));
        for other in [product(&outsider, &outsider), commutator, outsider, shuffled(degree, random)] {
            assert_eq!(group.contains(&other), chain.contains(other), "trial {trial}");
        }
    }
}

#[track_caller]
fn check(generators: &[Permutation], order: UBig, kind: GroupKind, block_sizes: &[usize], decks: usize) {
    let generators = relabelled(generators, &mut Random::new(1, "labels"));
    let group = PermutationGroup::new(generators[0].len(), generators.clone(), 1);
    assert!(group.is_order_exact() && group.order() == order);
    assert_eq!(group.kind(), kind);
    assert!(group.contains(&product(&generators[0], &generators[generators.len() - 1])));
    let systems = group.minimal_block_systems(9).unwrap().systems;
    assert_eq!(Vec::from_iter(systems.iter().map(|system| system[0].len())), block_sizes);
    assert_eq!(group.centraliser().unwrap().order, decks);
}

#[test]
fn giants() {
    check(&symmetric(3000), factorial(3000), GroupKind::Symmetric, &[], 1);
    let alternating = [rotation(2001, 1), beside(&[1, 2, 0], &identity(1998))];
    check(&alternating, factorial(2001) / 2_u8, GroupKind::Alternating, &[], 1);
}

#[test]
fn large_imprimitive_groups() {
    let other = |generators: &[Permutation], order, sizes: &[usize], decks| {
        check(generators, order, GroupKind::Other, sizes, decks);
    };
    let signed = wreath_product(&[rotation(2, 1)], &symmetric(4326));
    other(&signed, UBig::from(2_u8).pow(4326) * factorial(4326), &[2], 2);
    let even =
        [product(&signed[0], &conjugate(&signed[0], &signed[1])), signed[1].clone(), signed[2].clone()];
    assert!(!even.iter().any(|generator| is_odd(generator)));
    other(&even, UBig::from(2_u8).pow(4325) * factorial(4326), &[2], 2);
    other(
        &wreath_product(&[rotation(6, 1)], &symmetric(150)),
        UBig::from(6_u8).pow(150) * factorial(150),
        &[2, 3],
        6,
    );
    for (size, blocks) in [(7, 132), (132, 7), (3, 300), (400, 2), (30, 30)] {
        let order = factorial(size).pow(blocks) * factorial(blocks);
        other(&wreath_product(&symmetric(size), &symmetric(blocks)), order, &[size], 1);
    }
    let tower = wreath_product(&wreath_product(&symmetric(10), &symmetric(10)), &symmetric(10));
    other(&tower, factorial(10).pow(111), &[10], 1);
    let rows = symmetric(50).into_iter().map(|g| wreath(&g, |_| identity(40)));
    let columns = symmetric(40).into_iter().map(|g| wreath(&identity(50), |_| g.clone()));
    other(&Vec::from_iter(rows.chain(columns)), factorial(50) * factorial(40), &[40, 50], 1);
    other(&[rotation(10_000, 1)], UBig::from(10_000_u32), &[2, 5], 10_000);
}

#[test]
fn one_permutation_has_the_order_that_its_cycles_give() {
    let lengths = [30_000, 7 * 2048, 4999, 49, 1];
    let generator = lengths.iter().fold(Vec::new(), |so_far, &length| beside(&so_far, &rotation(length, 1)));
    let group = PermutationGroup::new(generator.len(), vec![generator], 1);
    assert!(group.is_order_exact());
    assert_eq!(group.order(), UBig::from(2048 * 3 * 625 * 49 * 4999_u64));
}

#[test]
fn a_limit_on_block_systems_is_reported() {
    let flips = (0..10).map(|bit| (0..1024).map(|point| point ^ (1 << bit)).collect()).collect();
    let group = PermutationGroup::new(1024, flips, 1);
    for (limit, count, is_complete) in [(5, 5, false), (1023, 1023, true)] {
        let found = group.minimal_block_systems(limit).unwrap();
        assert_eq!((found.systems.len(), found.is_complete), (count, is_complete));
    }
}

#[test]
fn a_short_budget_leaves_a_lower_bound() {
    let generators = symmetric(30);
    let mut chain = Chain::new(30, &generators, &mut Budget::from(1000));
    assert!(!chain.is_exact && chain.order() < factorial(30));
    chain.improve(&generators, &mut Random::new(1, "bound"), &mut Budget::from(u64::MAX));
    assert!(!chain.is_exact && chain.order() == factorial(30));
}

#[test]
fn trivial_groups_and_text() {
    for degree in [0, 1, 4] {
        let group = PermutationGroup::new(degree, Vec::new(), 1);
        assert_eq!((group.order(), group.orbits().len()), (UBig::ONE, degree));
        assert_eq!(group.gap_text(), "Group([()])");
        assert!(group.contains(&identity(degree)) && !group.contains(&[1, 1, 2, 3]));
        assert_eq!(group.is_primitive(), degree == 1);
    }
    let group = PermutationGroup::new(5, vec![vec![1, 2, 0, 4, 3], identity(5)], 1);
    assert_eq!(group.gap_text(), "Group([(1,2,3)(4,5), ()])");
}
