//! Brings constants that doubles cannot hold into their range, by exact powers of two.

use super::reduction::Lift;
use super::scaling::{Fit, exponents};
use crate::family::polynomial::Parameters;
use crate::family::{Expr, Family, Graph, NO_CALLS, Node};
use crate::number::Constant;

/// The binary logarithm of 1e300, rounded up. Doubles overflow at 1024, and lose digits below -1022.
const LARGEST_EXPONENT: f64 = 997.0;
/// In products of two terms. A larger system has only its equations scaled.
const EXPANSION_BUDGET: u64 = 1_000_000;
/// A power of two with a larger exponent takes too much memory.
const LARGEST_SHIFT: f64 = 1e6;

pub(crate) fn is_in_range(value: &Constant) -> bool {
    // A sweep asks this of each value, and a length is much cheaper than a logarithm.
    let is_short = value.as_rational().is_some_and(|value| (value.length() as f64) < LARGEST_EXPONENT / 2.0);
    is_short || value.is_undecided() || value.is_zero() || value.log2_size().abs() < LARGEST_EXPONENT
}

impl Family {
    pub(crate) fn is_in_range(&self) -> bool {
        self.graph.constants_in(&[&self.equations[..], &self.nonzero].concat()).all(is_in_range)
    }

    /// In variables of the sizes two to the `units`, with the largest term of each sum near 1. Terms that are too small
    /// beside it are still there for exact work, and are zero in doubles.
    pub(crate) fn in_units(&self, units: &[i32]) -> Self {
        let (guards, mut graph) = (self.guards(), self.graph.clone());
        // Each node is its image times two to a power.
        let mut images = vec![(Expr::ZERO, 0.0); graph.len()];
        for expr in self.graph.cone(&[&self.equations[..], &guards].concat()) {
            let (node, of) = (graph.node(expr), |operand: Expr| images[operand.index()]);
            let power = match node {
                Node::Constant(_) => {
                    graph.as_constant(expr).map_or(0.0, |value| value.log2_size().round().max(-LARGEST_SHIFT))
                }
                Node::Variable(index) => units.get(index as usize).map_or(0.0, |&unit| unit.into()),
                Node::Parameter(_) => 0.0,
                Node::Add(a, b) | Node::Sub(a, b) => f64::max(of(a).1, of(b).1),
                Node::Mul(a, b) => of(a).1 + of(b).1,
                Node::Neg(a) => of(a).1,
                Node::Recip(a) => -of(a).1,
                Node::Pow(a, exponent) => of(a).1 * f64::from(exponent),
                Node::Call(..) => unreachable!("{NO_CALLS}"),
            };
            let shifted = |graph: &mut Graph, (image, own): (Expr, f64)| {
                ((own - power).abs() <= LARGEST_SHIFT).then_some(())?;
                let factor = graph.constant(Constant::power_of_two(own - power));
                Some(graph.mul(factor, image))
            };
            let image = match node {
                Node::Constant(_) => shifted(&mut graph, (expr, 0.0)),
                Node::Variable(_) | Node::Parameter(_) => Some(expr),
                Node::Add(a, b) | Node::Sub(a, b) => {
                    shifted(&mut graph, of(a)).zip(shifted(&mut graph, of(b))).map(|(left, right)| {
                        graph.rebuild(node, |operand| if operand == a { left } else { right })
                    })
                }
                _ => Some(graph.rebuild(node, |operand| of(operand).0)),
            };
            let Some(image) = image else { return self.clone() };
            images[expr.index()] = (image, power);
        }
        let [equations, nonzero] =
            [&self.equations, &guards].map(|roots| roots.iter().map(|root| images[root.index()].0).collect());
        Self { graph, equations, nonzero, labels: Vec::new(), ..self.clone() }
    }
}

/// The binary logarithm of each variable's usual size. It is 0 unless the system is plain and has no symmetries.
pub(crate) fn units_of(family: &Family, fit: Fit) -> Vec<i32> {
    let (n, is_plain) =
        (family.variables.len(), family.parameters.is_empty() && family.symmetries.is_empty());
    let expand = || family.graph.expand(&family.equations, Parameters::Values(&[]), EXPANSION_BUDGET).ok();
    let units = is_plain.then(expand).flatten().map(|polynomials| fit(&polynomials, n));
    let units = units.filter(|units| units.iter().all(|&unit| f64::from(unit.abs()) < LARGEST_EXPONENT));
    units.unwrap_or_else(|| vec![0; n])
}

/// `None` if it is in range as it is.
pub(super) fn scaled(family: &Family) -> Option<(Family, Lift)> {
    let units = (!family.is_in_range()).then(|| units_of(family, exponents))?;
    Some((family.in_units(&units), Lift::of_units(&units)))
}
