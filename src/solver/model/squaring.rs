//! Makes a square system whose solutions include every isolated solution of the family's equations.
//!
//! Equations that are linear combinations of others go, independent linear equations stay as they are,
//! and the rest are combined at random. Answers are later checked against all of the originals.

use std::cmp::Reverse;

use num_complex::Complex64;

use crate::family::{Expr, Family, Graph, Node};
use crate::number::Constant;
use crate::random::Random;

pub(crate) struct Squared {
    /// The family's graph, with more nodes.
    pub graph: Graph,
    /// The family's equations, less the redundant ones.
    pub independent: Vec<Expr>,
    pub equations: Vec<Expr>,
    /// Whether `equations` may have solutions that the family has not.
    pub is_overdetermined: bool,
}

impl Squared {
    /// `None` if there are fewer independent equations than variables, so that no solution is isolated.
    pub fn new(family: &Family, mut random: Random) -> Option<Self> {
        let (mut graph, n) = (family.graph.clone(), family.variables.len());
        let mut independent = family.equations.clone();
        independent.retain(|&equation| equation != Expr::ZERO);
        if independent.len() > n {
            independent.sort_by_cached_key(|&equation| graph.cone(&[equation]).len());
            independent =
                graph.independent_functions(&independent).into_iter().map(|row| independent[row]).collect();
        }
        let is_overdetermined = independent.len() > n;
        let equations = if is_overdetermined {
            combine(&mut graph, &independent, family, &mut random)
        } else {
            independent.clone()
        };
        (equations.len() == n).then_some(Self { graph, independent, equations, is_overdetermined })
    }

    /// Whether parameters occur only in equations that stay as they are. These then cut one variety for all members.
    pub fn has_fixed_surplus(&self) -> bool {
        let mixed =
            Vec::from_iter(self.independent.iter().copied().filter(|it| !self.equations.contains(it)));
        !self.graph.cone(&mixed).into_iter().any(|expr| matches!(self.graph.node(expr), Node::Parameter(_)))
    }

    /// `original` with the square equations.
    pub fn family(&self, original: &Family) -> Family {
        Family { graph: self.graph.clone(), equations: self.equations.clone(), ..original.clone() }
    }
}

fn combine(graph: &mut Graph, equations: &[Expr], family: &Family, random: &mut Random) -> Vec<Expr> {
    /// The random factors' denominator. Short fractions keep exact expansion quick, but shorter ones are more
    /// often special by chance.
    const DENOMINATOR: f64 = 65536.0;
    let mut rest: Vec<_> = equations.iter().copied().zip(graph.degrees_in_variables(equations)).collect();
    let linear: Vec<Expr> =
        rest.iter().filter(|(_, degree)| degree.is_affine()).map(|&(equation, _)| equation).collect();
    let n = family.variables.len();
    let variables = graph.variables(n);
    let coefficients = graph.jacobian(&linear, &variables);
    let mut square =
        Vec::from_iter(graph.independent_rows(&coefficients, n).into_iter().map(|row| linear[row]));
    rest.retain(|(equation, _)| !square.contains(equation));
    // Adding lower degrees to higher ones raises no degree.
    rest.sort_by_key(|(_, degree)| Reverse(degree.numerator));
    let (leading, surplus) = rest.split_at(n - square.len());
    for &(equation, _) in leading {
        let mut sum = equation;
        for &(other, _) in surplus {
            let factor = random.generic() * DENOMINATOR;
            let factor =
                Constant::from_complex(Complex64::new(factor.re.round(), factor.im.round()) / DENOMINATOR);
            let factor = graph.constant(factor.unwrap_or(Constant::ONE));
            let term = graph.mul(factor, other);
            sum = graph.add(sum, term);
        }
        square.push(sum);
    }
    square
}
