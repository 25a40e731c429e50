//! Isotropic coordinates. With `u = z + w` and `v = i (w - z)`, a sum of squares `u^2 + v^2` is the one term `4 z w`.
//!
//! Oscillators, power flows and planar linkages then have far fewer paths, and their large solutions, at which the two
//! squares nearly cancel, are well conditioned.

use num_complex::Complex64;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::family::polynomial::{Monomial, Polynomial};
use crate::family::{Family, Graph};
use crate::number::{Ball, Constant, Number};

/// Larger expansions and higher powers are not looked into.
const MOST_TERMS: usize = 20_000;
const HIGHEST_POWER: u32 = 12;
/// The bits in which `z` and `w` are added, which may be very unlike in size.
const BITS: usize = 512;

type Terms = FxHashMap<Monomial, Complex64>;

/// The pairs of variables that change.
pub(crate) struct Isotropic(pub Vec<[u32; 2]>);

fn power_of(monomial: &Monomial, variable: u32) -> u32 {
    monomial.iter().find(|factor| factor.0 == variable).map_or(0, |factor| factor.1)
}

fn with_powers(monomial: &Monomial, pair: [u32; 2], powers: [u32; 2]) -> Monomial {
    let others = monomial.iter().copied().filter(|factor| !pair.contains(&factor.0));
    let mut monomial =
        Vec::from_iter(others.chain(pair.into_iter().zip(powers)).filter(|factor| factor.1 > 0));
    monomial.sort_unstable();
    monomial
}

/// In doubles, which is enough to see what cancels.
fn changed(terms: &Terms, pair: [u32; 2]) -> Terms {
    let mut sums = FxHashMap::<Monomial, (Complex64, f64)>::default();
    for (monomial, &value) in terms {
        let ([of_u, of_v], mut parts) = (pair.map(|variable| power_of(monomial, variable)), vec![value]);
        for factor in 0..of_u + of_v {
            let [z, w] = if factor < of_u { [Complex64::ONE; 2] } else { [-Complex64::I, Complex64::I] };
            let part = |k: usize| parts.get(k).copied().unwrap_or_default();
            parts = (0..=parts.len()).map(|k| z * part(k) + w * part(k.wrapping_sub(1))).collect();
        }
        for (of_w, part) in (0..).zip(parts) {
            let sum = sums.entry(with_powers(monomial, pair, [of_u + of_v - of_w, of_w])).or_default();
            *sum = (sum.0 + part, sum.1 + part.norm());
        }
    }
    sums.into_iter()
        .filter(|(_, (sum, size))| sum.norm() > 1e-12 * size)
        .map(|(monomial, (sum, _))| (monomial, sum))
        .collect()
}

fn nonlinear_monomials(system: &[Terms]) -> usize {
    let is_nonlinear = |monomial: &&Monomial| monomial.iter().map(|factor| factor.1).sum::<u32>() > 1;
    FxHashSet::from_iter(system.iter().flat_map(Terms::keys).filter(is_nonlinear)).len()
}

impl Isotropic {
    /// The pairs whose squares have equal coefficients somewhere, and whose change leaves fewer monomials.
    pub fn of(polynomials: &[Polynomial]) -> Option<Self> {
        let all = || polynomials.iter().flat_map(|polynomial| &polynomial.terms);
        let is_low = all().flat_map(|term| &term.0).all(|factor| factor.1 <= HIGHEST_POWER);
        (is_low && all().count() <= MOST_TERMS).then_some(())?;
        let mut candidates = Vec::new();
        for Polynomial { terms } in polynomials {
            let mut squares = FxHashMap::<(Monomial, &Constant), Vec<u32>>::default();
            for (monomial, value) in terms {
                for &(v, power) in monomial.iter().filter(|factor| factor.1 > 1) {
                    let alike =
                        squares.entry((with_powers(monomial, [v; 2], [power - 2, 0]), value)).or_default();
                    candidates.extend(alike.last().map(|&u| [u.min(v), u.max(v)]));
                    alike.push(v);
                }
            }
        }
        candidates.sort_unstable();
        candidates.dedup();
        let rounded = |it: &Polynomial| {
            it.terms.iter().map(|(monomial, value)| (monomial.clone(), value.to_complex())).collect()
        };
        let (mut system, mut pairs) =
            (Vec::<Terms>::from_iter(polynomials.iter().map(rounded)), Vec::<[u32; 2]>::new());
        for pair in candidates.into_iter().take(2 * polynomials.len()) {
            if pairs.iter().flatten().all(|taken| !pair.contains(taken)) {
                let other = Vec::from_iter(system.iter().map(|terms| changed(terms, pair)));
                if nonlinear_monomials(&other) < nonlinear_monomials(&system) {
                    system = other;
                    pairs.push(pair);
                }
            }
        }
        (!pairs.is_empty()).then_some(Self(pairs))
    }

    /// A plain system in these coordinates.
    pub fn system(&self, system: &Family) -> Family {
        let mut graph = Graph::default();
        let (mut images, unit) = (graph.variables(system.variables.len()), graph.constant(Constant::I));
        for [u, v] in self.0.iter().map(|pair| pair.map(|variable| variable as usize)) {
            let (sum, difference) = (graph.add(images[u], images[v]), graph.sub(images[v], images[u]));
            (images[u], images[v]) = (sum, graph.mul(unit, difference));
        }
        let [equations, nonzero] = [&system.equations, &system.guards()]
            .map(|roots| graph.import(&system.graph, roots, &images, &[]));
        Family { graph, variables: system.variables.clone(), equations, nonzero, ..Family::empty() }
    }

    /// A point in the system's own coordinates.
    pub fn back(&self, mut point: Vec<Ball>) -> Vec<Ball> {
        for [u, v] in self.0.iter().map(|pair| pair.map(|variable| variable as usize)) {
            let [z, w] = [u, v].map(|j| point[j].clone().rounded_to(BITS.max(2 * point[j].center.length())));
            (point[u], point[v]) = (z.plus(&w), w.minus(&z).times(&Constant::I.ball(BITS)));
        }
        point
    }
}
