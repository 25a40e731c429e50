//! Smale's alpha test in the maximum norm, for polynomials at a Gaussian dyadic point. It computes with
//! integers only, and with discs round irrational coefficients. `docs/reference/certification.md` derives the bounds.

use std::collections::BTreeMap;

use dashu_base::Gcd;
use dashu_int::UBig;
use dashu_ratio::RBig;

use super::enclosure::{Disc, ROOM, SLACK};
use super::system::{Equations, total_degree};
use crate::cancel::Deadline;
use crate::codegen::Interpreter;
use crate::family::polynomial::Polynomial;
use crate::family::{Expr, Graph};
use crate::number::{Constant, Gaussian, Magnitude, defect, dot, inverse, points};

/// Values are exact up to this length, and enclosed beyond it, so that a high degree stays cheap.
const EXACT_BITS: usize = 16384;

/// For each degree, at least the sum of the moduli of a polynomial's coefficients of that degree.
type Norms = BTreeMap<u64, Magnitude>;

pub(super) struct Alpha {
    pub equations: Equations,
    norms: Vec<Norms>,
    deadline: Deadline,
}

impl Alpha {
    pub fn new(polynomials: &[Polynomial], deadline: &Deadline) -> Self {
        let mut graph = Graph::default();
        let (equations, norms): (Vec<Expr>, _) =
            polynomials.iter().map(|polynomial| with_integer_coefficients(&mut graph, polynomial)).unzip();
        Self { equations: Equations::new(&mut graph, &equations), norms, deadline: deadline.clone() }
    }

    /// At least `2 beta` and at most `1 / (32 gamma)`. If the first is no more than the second, then
    /// `alpha <= 1/64`: a regular zero lies within the first of `center`, and no other within the second.
    fn radii(&self, center: &[Gaussian], bits: usize) -> Option<(Magnitude, Magnitude)> {
        let size = self.equations.size;
        let is_rational = !self.equations.linearization.constants.iter().any(Constant::is_irrational);
        let length = if is_rational { EXACT_BITS.max(bits) } else { 2 * bits };
        let mut interpreter =
            Interpreter::with_constants(&self.equations.linearization, |value| value.ball(length));
        let outputs = interpreter.evaluate(&points(center, length), &[]);
        let (values, jacobian) = outputs.split_at(size);
        let scale = center.iter().map(Gaussian::modulus_above).fold(Magnitude::ONE, Magnitude::max);
        let slope = |(&degree, &norm): (&u64, &Magnitude)| {
            norm * Magnitude::above(degree, 0) * scale.pow(degree.saturating_sub(1))
        };
        let weights: Vec<Magnitude> = self.norms.iter().map(|norms| norms.iter().map(slope).sum()).collect();

        let (mut beta, mut mu, mut theta) = (Magnitude::ZERO, Magnitude::ZERO, Magnitude::ZERO);
        for (index, row) in inverse(jacobian, bits, &self.deadline)?.iter().enumerate() {
            (!self.deadline.has_passed()).then_some(())?;
            beta = beta.max(dot(row, values).modulus_above());
            mu =
                mu.max(row.iter().zip(&weights).map(|(entry, &weight)| entry.modulus_above() * weight).sum());
            theta = theta.max(defect(index, row, jacobian).sum());
        }
        // The true inverse is `(Y J)^-1 Y`, and the first factor has norm at most `1 / (1 - theta)`.
        let gap = Magnitude::ONE.minus_below(theta);
        let (beta, mu) = (beta.over_above(gap), mu.over_above(gap).max(Magnitude::ONE));
        let degree = Magnitude::above(self.norms.iter().flat_map(Norms::keys).copied().fold(1, u64::max), 0);
        beta.is_finite().then(|| (beta + beta, scale.over_below(mu * degree * Magnitude::power_of_two(4))))
    }

    pub fn enclose(&self, center: &[Gaussian], bits: usize) -> Option<Box<[Disc]>> {
        let (inner, outer) = self.radii(center, bits)?;
        let (inner, outer) = (inner * SLACK, outer.over_below(SLACK));
        let disc = |center: &Gaussian| Disc { center: center.clone(), inner, outer };
        (inner * ROOM < outer).then(|| center.iter().map(disc).collect())
    }

    pub fn confirm(&self, discs: &[Disc], bits: usize) -> bool {
        let center: Vec<Gaussian> = discs.iter().map(|disc| disc.center.clone()).collect();
        self.radii(&center, bits).is_some_and(|(inner, outer)| {
            discs.iter().all(|disc| inner <= disc.inner && disc.inner < disc.outer && disc.outer <= outer)
        })
    }
}

/// A multiple of the polynomial, and its norms.
fn with_integer_coefficients(graph: &mut Graph, polynomial: &Polynomial) -> (Expr, Norms) {
    let denominators = polynomial
        .terms
        .iter()
        .map(|(_, value)| value.rational_factor())
        .flat_map(|factor| [&factor.re, &factor.im])
        .map(RBig::denominator);
    let multiple = denominators.fold(UBig::ONE, |multiple, next| next / (&multiple).gcd(next) * multiple);
    let multiple = Constant::real(multiple.into());
    let (mut sum, mut norms) = (Expr::ZERO, Norms::new());
    for (monomial, value) in &polynomial.terms {
        let product = monomial.iter().fold(Expr::ONE, |product, &(index, exponent)| {
            let variable = graph.variable(index as usize);
            let power = graph.pow(variable, exponent);
            graph.mul(product, power)
        });
        let coefficient = value * &multiple;
        let norm = norms.entry(total_degree(monomial)).or_insert(Magnitude::ZERO);
        *norm = *norm + coefficient.ball(64).modulus_above();
        let coefficient = graph.constant(coefficient);
        let term = graph.mul(coefficient, product);
        sum = graph.add(sum, term);
    }
    (sum, norms)
}
