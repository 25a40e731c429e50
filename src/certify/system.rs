//! One member of a family as a square system with exact constants, and the conditions beside it.

use std::collections::BTreeMap;

use super::root::Conditions;
use crate::cancel::{Budget, Deadline};
use crate::codegen::{Interpreter, Program};
use crate::family::polynomial::{Monomial, Parameters, Polynomial};
use crate::family::{Expr, Family, Graph};
use crate::number::{Ball, Constant, Rational};
use crate::random::Random;

/// In products of two terms.
const EXPANSION_BUDGET: u64 = 2_000_000;
const ELIMINATION_BUDGET: u64 = 2_000_000;

/// A square system, ready to evaluate.
pub(super) struct Equations {
    pub size: usize,
    pub values: Program,
    /// The values, and then the Jacobian row by row.
    pub linearization: Program,
}

impl Equations {
    pub fn new(graph: &mut Graph, equations: &[Expr]) -> Self {
        let size = equations.len();
        let variables = graph.variables(size);
        let jacobian = graph.jacobian(equations, &variables);
        Self {
            size,
            values: Program::new(graph, size, equations),
            linearization: Program::new(graph, size, &[equations, &jacobian].concat()),
        }
    }
}

/// Equations at exact values of their parameters, if they have any, for work that must end by a deadline.
#[derive(Clone, Copy)]
pub(super) struct Member<'a> {
    pub equations: &'a Equations,
    pub parameters: &'a [Constant],
    pub deadline: &'a Deadline,
    /// The working precision.
    pub bits: usize,
}

impl Member<'_> {
    pub fn with_bits(self, bits: usize) -> Self {
        Self { bits, ..self }
    }

    pub fn evaluate(self, program: &Program, point: &[Ball]) -> Vec<Ball> {
        let convert = |value: &Constant| value.ball(self.bits);
        let parameters: Vec<Ball> = self.parameters.iter().map(convert).collect();
        Interpreter::with_constants(program, convert).evaluate(point, &parameters)
    }
}

/// How the square system comes from the family's equations.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Shape {
    Square,
    /// The equations left out are constant linear combinations of those kept.
    Redundant {
        left_out: usize,
    },
    /// Each row weights all the equations. The square system may have more solutions than the family.
    Combined {
        weights: Vec<Vec<i32>>,
    },
    /// There are too few independent equations for any solution to be isolated.
    Underdetermined,
}

pub(super) struct System {
    pub shape: Shape,
    pub equations: Equations,
    /// The numerators of the square system, unless they are too large.
    pub polynomials: Option<Vec<Polynomial>>,
    /// Bounds on their degrees.
    pub degrees: Vec<u64>,
    pub conditions: Conditions,
    pub guard_polynomials: Vec<Polynomial>,
    /// Whether the conjugate of a solution of the square system is one too.
    pub is_self_conjugate: bool,
    pub deadline: Deadline,
}

/// Where the weights come from, if the equations have to be combined.
pub(super) enum Weights {
    Seed(u64),
    /// Used whether needed or not. One row for each variable, one column for each equation.
    Given(Vec<Vec<i32>>),
}

impl System {
    pub fn new(family: &Family, parameters: &[Constant], weights: Weights, deadline: &Deadline) -> Self {
        let size = family.variables.len();
        let mut graph = Graph::default();
        let variables = graph.variables(size);
        let values: Vec<Expr> = parameters.iter().map(|value| graph.constant(value.clone())).collect();
        let all = graph.import(&family.graph, &family.equations, &variables, &values);
        // Taken from the family, since a denominator can drop out at these values and still must not vanish.
        let guards = graph.import(&family.graph, &family.guards(), &variables, &values);

        let (shape, square) = square_up(&mut graph, &all, size, weights, deadline);
        let unproved = if matches!(shape, Shape::Combined { .. }) { &all[..] } else { &[] };
        let polynomials = expand(&graph, &square, deadline.budget(EXPANSION_BUDGET));
        let degrees = match &polynomials {
            Some(polynomials) => polynomials.iter().map(degree).collect(),
            None => graph.degrees_in_variables(&square).iter().map(|degree| degree.numerator).collect(),
        };
        let has_real_constants = graph.constants_in(&square).all(Constant::is_real);
        Self {
            is_self_conjugate: has_real_constants
                || polynomials.as_ref().is_some_and(|all| all.iter().all(is_multiple_of_real)),
            conditions: Conditions {
                guards: Program::new(&graph, size, &guards),
                surplus: Program::new(&graph, size, unproved),
            },
            guard_polynomials: expand(&graph, &guards, deadline.budget(EXPANSION_BUDGET / 16))
                .unwrap_or_default(),
            equations: Equations::new(&mut graph, &square),
            shape,
            polynomials,
            degrees,
            deadline: deadline.clone(),
        }
    }

    /// `equations` are these or equivalent ones.
    pub fn member<'a>(&'a self, equations: &'a Equations, bits: usize) -> Member<'a> {
        Member { equations, parameters: &[], deadline: &self.deadline, bits }
    }
}

fn expand(graph: &Graph, roots: &[Expr], budget: Budget) -> Option<Vec<Polynomial>> {
    graph.expand(roots, Parameters::Values(&[]), budget).ok()
}

pub(super) fn total_degree(monomial: &Monomial) -> u64 {
    monomial.iter().map(|&(_, power)| u64::from(power)).sum()
}

fn degree(polynomial: &Polynomial) -> u64 {
    polynomial.terms.iter().map(|(monomial, _)| total_degree(monomial)).max().unwrap_or(0)
}

fn is_multiple_of_real(polynomial: &Polynomial) -> bool {
    let Some((_, first)) = polynomial.terms.first() else { return true };
    polynomial.terms.iter().all(|(_, other)| (&first.conj() * other).is_real())
}

fn square_up(
    graph: &mut Graph,
    all: &[Expr],
    size: usize,
    weights: Weights,
    deadline: &Deadline,
) -> (Shape, Vec<Expr>) {
    let weights = match weights {
        Weights::Given(weights) => weights,
        Weights::Seed(_) if all.len() == size => return (Shape::Square, all.to_vec()),
        Weights::Seed(seed) => {
            let basis = expand(graph, all, deadline.budget(EXPANSION_BUDGET))
                .and_then(|polynomials| basis(&polynomials, deadline.budget(ELIMINATION_BUDGET)));
            let basis = basis.unwrap_or_else(|| (0..all.len()).collect());
            if basis.len() < size {
                return (Shape::Underdetermined, vec![Expr::ZERO; size]);
            }
            if basis.len() == size {
                let kept = basis.iter().map(|&index| all[index]).collect();
                return (Shape::Redundant { left_out: all.len() - size }, kept);
            }
            random_weights(&basis, size, all.len(), seed)
        }
    };
    let mut combine = |row: &Vec<i32>| {
        row.iter().zip(all).fold(Expr::ZERO, |sum, (&weight, &equation)| {
            let weight = graph.integer(weight.into());
            let term = graph.mul(weight, equation);
            graph.add(sum, term)
        })
    };
    let square = weights.iter().map(&mut combine).collect();
    (Shape::Combined { weights }, square)
}

/// Each row takes one equation of the basis and some of each that is over. Integers keep a real system real.
fn random_weights(basis: &[usize], size: usize, columns: usize, seed: u64) -> Vec<Vec<i32>> {
    const SCALE: i32 = 1 << 20;
    let mut random = Random::new(seed, "certify weights");
    let row = |&own: &usize| {
        let mut row = vec![0; columns];
        row[own] = SCALE;
        for &over in &basis[size..] {
            row[over] = random.below(2 * SCALE as usize) as i32 - SCALE;
        }
        row
    };
    basis[..size].iter().map(row).collect()
}

/// The indices of polynomials that span all of them over the constants. Those of low degree and few
/// terms come first, which keeps the bounds on the number of solutions low.
fn basis(polynomials: &[Polynomial], mut budget: Budget) -> Option<Vec<usize>> {
    let mut order: Vec<usize> = (0..polynomials.len()).collect();
    order.sort_by_key(|&index| (degree(&polynomials[index]), polynomials[index].terms.len()));
    // Each is filed under its last monomial, whose coefficient is 1 and is left out.
    let mut reduced: BTreeMap<&Monomial, Vec<(&Monomial, Constant)>> = BTreeMap::new();
    let mut basis = Vec::new();
    for index in order {
        let mut rest: BTreeMap<&Monomial, Constant> =
            polynomials[index].terms.iter().map(|(monomial, value)| (monomial, value.clone())).collect();
        while let Some((last, factor)) = rest.pop_last() {
            if factor.is_zero() {
                continue;
            }
            let inverse = factor.recip()?;
            let Some(row) = reduced.get(last) else {
                rest.retain(|_, value| !value.is_zero());
                reduced.insert(
                    last,
                    rest.iter().map(|(&monomial, value)| (monomial, value * &inverse)).collect(),
                );
                basis.push(index);
                break;
            };
            // Long numbers cost more, and elimination makes them.
            let Rational { re, im } = factor.rational_factor();
            let words = re.denominator().as_words().len()
                + im.denominator().as_words().len()
                + 8 * usize::from(factor.is_irrational());
            budget.spend((row.len() * words * words / 4) as u64)?;
            for (monomial, value) in row {
                let entry = rest.entry(monomial).or_default();
                *entry = &*entry - &(&factor * value);
            }
        }
    }
    basis.sort_unstable();
    Some(basis)
}
