//! What either method proves about a point: two polydiscs with one centre. The inner one holds a
//! regular solution, and the outer one holds no other. Everything else follows by exact comparisons.

use num_complex::Complex64;

use crate::number::{Ball, Dyadic, Gaussian, Magnitude};

/// One coordinate of the two polydiscs.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Disc {
    pub center: Gaussian,
    pub inner: Magnitude,
    pub outer: Magnitude,
}

/// The same in finite doubles, which take a third of the memory.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct DoubleDisc {
    pub center: Complex64,
    pub inner: f64,
    pub outer: f64,
}

/// Inner radii are widened by this, so that a later check with other rounding can confirm them.
pub(super) const SLACK: Magnitude = Magnitude::above(5, -2);
/// Outer radii are at least this many inner ones, which leaves room for a conjugate or a duplicate.
pub(super) const ROOM: Magnitude = Magnitude::power_of_two(2);

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Enclosure {
    Doubles(Box<[DoubleDisc]>),
    Dyadic(Box<[Disc]>),
}

/// How two certified points stand to each other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Relation {
    Distinct,
    Same,
    Undecided,
}

/// What an enclosure shows about its solution. `None` is undecided.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Facts {
    pub real: Option<bool>,
    pub positive: Option<bool>,
    pub in_torus: Option<bool>,
    /// A bound on the distance, in every coordinate, from the given point.
    pub distance: f64,
}

fn decided(proved: bool, disproved: bool) -> Option<bool> {
    (proved || disproved).then_some(proved)
}

impl Disc {
    pub fn inner_ball(&self, bits: usize) -> Ball {
        Ball::new(self.center.clone(), self.inner, bits)
    }
}

impl Enclosure {
    pub fn discs(&self) -> impl Iterator<Item = Disc> {
        let (doubles, dyadic): (&[DoubleDisc], &[Disc]) = match self {
            Self::Doubles(discs) => (discs, &[]),
            Self::Dyadic(discs) => (&[], discs),
        };
        let widen = |disc: &DoubleDisc| Disc {
            center: Gaussian::from_doubles(disc.center),
            inner: Dyadic::from_double(disc.inner).size_above(),
            outer: Dyadic::from_double(disc.outer).size_below(),
        };
        doubles.iter().map(widen).chain(dyadic.iter().cloned())
    }

    pub fn center(&self) -> Vec<Gaussian> {
        self.discs().map(|disc| disc.center).collect()
    }

    pub fn relation(&self, other: &Self) -> Relation {
        let (mut lies_in_other, mut holds_other) = (true, true);
        for (a, b) in self.discs().zip(other.discs()) {
            let offset = a.center.offset(&b.center);
            if offset.modulus_below() > a.inner + b.inner {
                return Relation::Distinct;
            }
            lies_in_other &= offset.modulus_above() + a.inner <= b.outer;
            holds_other &= offset.modulus_above() + b.inner <= a.outer;
        }
        if lies_in_other || holds_other { Relation::Same } else { Relation::Undecided }
    }

    /// Whether doubles alone prove them distinct. Rounding keeps order, so it cannot make a gap exceed a sum of radii.
    /// The factor of two lets [`Self::relation`], whose bounds are coarser, agree.
    pub fn is_plainly_apart_from(&self, other: &Self) -> bool {
        let (Self::Doubles(own), Self::Doubles(other)) = (self, other) else { return false };
        own.iter().zip(other).any(|(a, b)| {
            let gap = a.center - b.center;
            gap.re.abs().max(gap.im.abs()) > 2.0 * (a.inner + b.inner)
        })
    }

    /// Whether the inner polydisc is within [`reach`] of `point`, with room for rounding.
    pub fn is_near(&self, point: &[Complex64]) -> bool {
        self.discs().zip(point).zip(reach(point)).all(|((disc, &given), reach)| {
            let offset = disc.center.offset(&Gaussian::from_doubles(given)).modulus_below();
            offset + disc.inner <= Dyadic::from_double(2.0 * reach).size_above()
        })
    }

    /// If the solutions are `self_conjugate` as a set, one whose conjugate is in the outer polydisc is real.
    pub fn facts(&self, point: &[Complex64], self_conjugate: bool) -> Facts {
        let (mut real, mut nonreal) = (true, false);
        let (mut exactly_real, mut positive, mut not_positive) = (true, true, false);
        let (mut nonzero, mut zero) = (true, false);
        let mut distance = Magnitude::ZERO;
        for (index, (disc, &given)) in self.discs().zip(point).enumerate() {
            let Gaussian { re, im } = &disc.center;
            let (width, height) = (re.size_below(), im.size_below());
            real &= im.size_above() + im.size_above() + disc.inner <= disc.outer;
            nonreal |= height > disc.inner;
            exactly_real &= im.is_zero() && disc.inner == Magnitude::ZERO;
            positive &= re.is_positive() && width > disc.inner;
            not_positive |= !re.is_positive() && width >= disc.inner;
            nonzero &= width.max(height) > disc.inner;
            zero |= re.is_zero() && im.is_zero() && disc.inner == Magnitude::ZERO;
            let offset = match self {
                Self::Doubles(discs) if discs[index].center == given => Magnitude::ZERO,
                _ => disc.center.offset(&Gaussian::from_doubles(given)).modulus_above(),
            };
            distance = distance.max(offset + disc.inner);
        }
        let real = real && self_conjugate || exactly_real;
        Facts {
            real: decided(real, nonreal),
            positive: decided(real && positive, nonreal || not_positive),
            in_torus: decided(nonzero, zero),
            distance: distance.to_double_above(),
        }
    }
}

/// How far refinement may move each coordinate of a point before the point counts as no solution.
/// No proof rests on this: it only keeps a stray point from being credited with some distant solution.
pub(super) fn reach(point: &[Complex64]) -> impl Iterator<Item = f64> {
    let size = |z: &Complex64| z.re.abs().max(z.im.abs());
    let largest = point.iter().map(size).fold(0.0, f64::max);
    point.iter().map(move |z| 1e-3 * size(z).max(1.0) + 1e-12 * largest)
}
