use super::*;
use crate::random::Random;

/// Each support's exponent vectors.
type Exponents = Vec<Vec<Vec<u32>>>;

fn supports(exponents: &Exponents) -> Vec<Support> {
    let monomial = |point: &Vec<u32>| (0..).zip(point.iter().copied()).filter(|pair| pair.1 > 0).collect();
    exponents.iter().map(|support| support.iter().map(monomial).collect()).collect()
}

#[track_caller]
fn check(exponents: &Exponents, expected: u128) {
    assert_eq!(mixed_volume(&supports(exponents), u64::MAX, &|| false), Some(expected), "{exponents:?}");
}

fn product(n: usize, factors: impl IntoIterator<Item = usize>) -> Vec<u32> {
    let mut exponents = vec![0; n];
    factors.into_iter().for_each(|unknown| exponents[unknown % n] += 1);
    exponents
}

fn cyclic(n: usize) -> Exponents {
    let sums = (1..n).map(|degree| (0..n).map(|first| product(n, first..first + degree)).collect());
    sums.chain([vec![vec![0; n], vec![1; n]]]).collect()
}

fn katsura(n: usize) -> Exponents {
    let quadric = |m: usize| {
        let pairs = (0..n).flat_map(|l| [[l, l.abs_diff(m)], [l, l + m]]).filter(|pair| pair[1] < n);
        pairs.map(|pair| product(n, pair)).chain([product(n, [m])]).collect()
    };
    (0..n - 1).map(quadric).chain([(0..n).map(|l| product(n, [l])).chain([vec![0; n]]).collect()]).collect()
}

fn noon(n: usize) -> Exponents {
    let term = |i, j| if i == j { product(n, [i]) } else { product(n, [i, j, j]) };
    (0..n).map(|i| (0..n).map(|j| term(i, j)).chain([vec![0; n]]).collect()).collect()
}

fn random_exponents(random: &mut Random, n: usize, most_points: usize, bound: usize) -> Exponents {
    let mut support = || {
        let count = 2 + random.below(most_points - 1);
        (0..count).map(|_| (0..n).map(|_| random.below(bound) as u32).collect()).collect()
    };
    (0..n).map(|_| support()).collect()
}

#[test]
fn known_counts() {
    for (n, count) in [(5, 70), (6, 156), (7, 924), (8, 2560)] {
        check(&cyclic(n), count);
    }
    for (n, count) in (5..).zip([12, 30, 54, 126, 240, 504]) {
        check(&katsura(n), count);
    }
    check(&noon(4), 73);
    check(&noon(10), 59029);
}

/// Each line has what `gfan _mixedvolume` gave for supports from `scripts/check_mixed_volumes.py`.
#[test]
fn agrees_with_gfan() {
    for line in include_str!("gfan_volumes.jsonl").lines() {
        let (expected, exponents): (u128, Exponents) = serde_json::from_str(line).unwrap();
        check(&exponents, expected);
    }
}

#[test]
fn degenerate_supports() {
    let segment = vec![vec![0, 0], vec![1, 1], vec![3, 3]];
    check(&vec![], 1);
    check(&vec![vec![vec![2], vec![7], vec![3]]], 5);
    check(&vec![segment.clone(), vec![]], 0);
    check(&vec![segment.clone(), vec![vec![1, 2]]], 0);
    check(&vec![segment.clone(), vec![vec![1, 2]; 2]], 0);
    check(&vec![segment.clone(), segment.clone()], 0);
    check(&vec![vec![vec![0, 4], vec![1, 4]]; 2], 0);
    check(&vec![segment.clone(), vec![vec![1, 0], vec![0, 1]]], 6);
    assert_eq!(mixed_volume(&supports(&vec![segment]), u64::MAX, &|| false), None);
}

/// Twice the area of the convex hull, by the shoelace formula on its lower and upper chains.
fn double_area(mut points: Vec<[i128; 2]>) -> i128 {
    let cross = |a: [i128; 2], b: [i128; 2]| a[0] * b[1] - a[1] * b[0];
    let chain_area = |points: &[[i128; 2]]| {
        let mut chain: Vec<[i128; 2]> = Vec::new();
        for &c in points {
            while matches!(chain[..], [.., a, b] if cross(a, b) + cross(b, c) + cross(c, a) <= 0) {
                chain.pop();
            }
            chain.push(c);
        }
        chain.windows(2).map(|edge| cross(edge[0], edge[1])).sum::<i128>()
    };
    points.sort_unstable();
    let lower = chain_area(&points);
    points.reverse();
    lower + chain_area(&points)
}

#[test]
fn agrees_with_areas_in_the_plane() {
    for trial in 0..600 {
        let bound = [2, 4, 9, 60, 20_000, 1 << 29, 1 << 32][trial % 7];
        let exponents = random_exponents(&mut Random::numbered(1, "plane", trial), 2, 14, bound);
        let [p, q] =
            [0, 1].map(|i| Vec::from_iter(exponents[i].iter().map(|e| [e[0], e[1]].map(i128::from))));
        let sum = p.iter().flat_map(|a| q.iter().map(|b| [a[0] + b[0], a[1] + b[1]])).collect();
        check(&exponents, (double_area(sum) - double_area(p) - double_area(q)) as u128 / 2);
    }
}

/// The mixed volume of sums of segments is the sum of |det| over the choices of one segment from each.
#[test]
fn agrees_with_determinants_on_zonotopes() {
    fn determinant(rows: &[&Vec<u32>], columns: &[usize]) -> i128 {
        let Some((row, rest)) = rows.split_first() else { return 1 };
        (0..columns.len()).rev().fold(0, |tail, place| {
            let others = [&columns[..place], &columns[place + 1..]].concat();
            i128::from(row[columns[place]]) * determinant(rest, &others) - tail
        })
    }
    for trial in 0..120 {
        let (n, bound) = (3 + trial % 2, [2, 3, 12, 500, 1 << 26][trial % 5]);
        let segments = random_exponents(&mut Random::numbered(1, "zonotopes", trial), n, 3, bound);
        let mut choices = vec![vec![]];
        for own in &segments {
            choices = choices.iter().flat_map(|c| own.iter().map(move |s| [&c[..], &[s]].concat())).collect();
        }
        let columns = Vec::from_iter(0..n);
        let zonotope = |own: &Vec<Vec<u32>>| {
            let sum = |set: usize, i: usize| (0..own.len()).map(|s| own[s][i] * (set >> s & 1) as u32).sum();
            (0..1 << own.len()).map(|set| (0..n).map(|i| sum(set, i)).collect()).collect()
        };
        let expected = choices.iter().map(|rows| determinant(rows, &columns).unsigned_abs()).sum();
        check(&segments.iter().map(zonotope).collect(), expected);
    }
}

#[test]
fn scaling_multiplies_the_volume_until_it_overflows() {
    let scaled = |scale: u32| {
        let mut exponents = cyclic(6);
        exponents.iter_mut().flatten().flatten().for_each(|exponent| *exponent *= scale);
        exponents
    };
    for scale in [3, 21, 1000, 1 << 20] {
        check(&scaled(scale), 156 * u128::from(scale).pow(6));
    }
    assert_eq!(mixed_volume(&supports(&scaled(u32::MAX)), u64::MAX, &|| false), None);
}

#[test]
fn neither_threads_nor_their_order_change_what_a_budget_buys() {
    let supports = supports(&cyclic(8));
    let with_threads = |threads: usize, budget: u64| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| mixed_volume(&supports, budget, &|| false))
    };
    let (mut short, mut enough) = (0, 1 << 26);
    while short + 1 < enough {
        let middle = u64::midpoint(short, enough);
        *(if with_threads(1, middle).is_some() { &mut enough } else { &mut short }) = middle;
    }
    for threads in [1, 2, 5] {
        assert_eq!([short, enough].map(|budget| with_threads(threads, budget)), [None, Some(2560)]);
    }
}

#[test]
fn a_search_ends_at_its_ceiling() {
    let up_to = |n, most| mixed_volume_up_to(&supports(&cyclic(n)), most, u64::MAX, &|| false);
    assert_eq!([up_to(8, 2560), up_to(8, 100)], [Some(2560), None]);
}

#[test]
fn a_hopeless_search_can_be_stopped() {
    let supports = supports(&cyclic(24));
    assert_eq!(mixed_volume(&supports, 3_000_000, &|| false), None);
    let polls = AtomicU64::new(0);
    let cancel = || polls.fetch_add(1, Ordering::Relaxed) > 700;
    assert_eq!(mixed_volume(&supports, u64::MAX, &cancel), None);
}
