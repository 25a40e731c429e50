//! Permutations as lists of images, random elements of a group, and partitions of its points.
//! Products read from left to right: `a b` is `a`, then `b`.

use dashu_int::UBig;

use crate::random::Random;

/// The image of each point.
pub(crate) type Permutation = Vec<u32>;

pub(super) const NONE: u32 = u32::MAX;

pub(super) fn identity(degree: usize) -> Permutation {
    (0..degree as u32).collect()
}

pub(super) fn is_identity(a: &[u32]) -> bool {
    (0..).zip(a).all(|(point, &image)| point == image)
}

pub(super) fn is_permutation(a: &[u32], degree: usize) -> bool {
    let mut is_free = vec![true; degree];
    a.len() == degree && a.iter().all(|&image| is_free.get_mut(image as usize).is_some_and(std::mem::take))
}

/// Replaces each of `points` by its image under `b`, which for a permutation is multiplying by `b`.
pub(super) fn apply(points: &mut [u32], b: &[u32]) {
    points.iter_mut().for_each(|point| *point = b[*point as usize]);
}

pub(super) fn product(points: &[u32], b: &[u32]) -> Vec<u32> {
    points.iter().map(|&point| b[point as usize]).collect()
}

pub(super) fn inverse(a: &[u32]) -> Permutation {
    let mut inverse = vec![0; a.len()];
    (0..).zip(a).for_each(|(point, &image)| inverse[image as usize] = point);
    inverse
}

/// `b⁻¹ a b`.
pub(super) fn conjugate(a: &[u32], b: &[u32]) -> Permutation {
    product(&product(&inverse(b), a), b)
}

/// The cycles of two or more points.
pub(super) fn cycles(a: &[u32]) -> Vec<Vec<u32>> {
    let mut is_free: Vec<bool> = (0..).zip(a).map(|(point, &image)| point != image).collect();
    let cycle_from = |start: u32| {
        let walk = std::iter::successors(Some(start), |&point| Some(a[point as usize]));
        let cycle: Vec<u32> =
            walk.take_while(|&point| std::mem::take(&mut is_free[point as usize])).collect();
        (!cycle.is_empty()).then_some(cycle)
    };
    (0..a.len() as u32).filter_map(cycle_from).collect()
}

pub(super) fn power(a: &[u32], exponent: usize) -> Permutation {
    let mut power = identity(a.len());
    for cycle in cycles(a) {
        for (place, &point) in cycle.iter().enumerate() {
            power[point as usize] = cycle[(place + exponent) % cycle.len()];
        }
    }
    power
}

pub(super) fn is_odd(a: &[u32]) -> bool {
    cycles(a).iter().filter(|cycle| cycle.len() % 2 == 0).count() % 2 == 1
}

pub(super) fn factorial(n: usize) -> UBig {
    // Halving keeps the operands of like size, where fast multiplication pays.
    fn range_product(low: usize, high: usize) -> UBig {
        let middle = low.midpoint(high);
        if high - low < 16 {
            (low..high).map(UBig::from).product()
        } else {
            range_product(low, middle) * range_product(middle, high)
        }
    }
    range_product(1, n + 1)
}

/// Random elements of a group, by product replacement.
pub(super) struct Sampler<'a> {
    generators: &'a [Permutation],
    pub pool: Vec<Permutation>,
}

impl<'a> Sampler<'a> {
    const POOL: usize = 10;

    pub fn new(degree: usize, generators: &'a [Permutation], random: &mut Random) -> Self {
        let mut sampler = Self { generators, pool: vec![identity(degree); Self::POOL] };
        for element in &mut sampler.pool {
            generators
                .iter()
                .filter(|_| random.below(2) == 0)
                .for_each(|generator| apply(element, generator));
        }
        // Words double in length every seven steps, and a transposition needs long ones to reach all points.
        for _ in 0..20 + 14 * (degree + 1).ilog2() {
            sampler.sample(random);
        }
        sampler
    }

    pub fn sample(&mut self, random: &mut Random) -> &Permutation {
        let slot = random.below(Self::POOL);
        let mut element = std::mem::take(&mut self.pool[slot]);
        apply(&mut element, &self.pool[(slot + 1 + random.below(Self::POOL - 1)) % Self::POOL]);
        // The pool alone may generate only a subgroup.
        if let Some(generator) = self.generators.get(random.below(self.generators.len() + 1)) {
            apply(&mut element, generator);
        }
        self.pool[slot] = element;
        &self.pool[slot]
    }
}

/// A partition of points, by union and find. The least point of each class stands for it.
pub(super) struct Partition(Vec<u32>);

impl Partition {
    pub fn new(degree: usize) -> Self {
        Self(identity(degree))
    }

    pub fn find(&mut self, mut point: u32) -> u32 {
        while self.0[point as usize] != point {
            self.0[point as usize] = self.0[self.0[point as usize] as usize];
            point = self.0[point as usize];
        }
        point
    }

    /// Says whether the points were apart.
    pub fn join(&mut self, a: u32, b: u32) -> bool {
        let (a, b) = (self.find(a), self.find(b));
        self.0[a.max(b) as usize] = a.min(b);
        a != b
    }

    /// Says whether any classes were joined.
    pub fn join_along(&mut self, permutation: &[u32]) -> bool {
        (0..).zip(permutation).fold(false, |joined, (point, &image)| joined | self.join(point, image))
    }

    /// Each class sorted, in order of their least points.
    pub fn classes(&mut self) -> Vec<Vec<u32>> {
        let mut classes = vec![Vec::new(); self.0.len()];
        for point in 0..self.0.len() as u32 {
            classes[self.find(point) as usize].push(point);
        }
        classes.retain(|class| !class.is_empty());
        classes
    }
}

pub(super) fn orbits(degree: usize, generators: &[Permutation]) -> Partition {
    let mut partition = Partition::new(degree);
    for generator in generators {
        partition.join_along(generator);
    }
    partition
}
