//! Total-degree and multihomogeneous start systems. Each equation is a product with one factor `L^d - 1` for each
//! group of variables, where `L` is a linear form in the group and `d` is the equation's degree in it.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::Start;
use super::blend::Form;
use super::circle::{Circle, circles};
use crate::algebra::multihomogeneous::Partition;
use crate::error::Result;
use crate::family::Expr;
use crate::number::{Constant, apply, in_order};
use crate::runtime::invert;
use crate::solver::model::limits::check_room;
use crate::solver::run::context::Context;
use crate::solver::run::evidence::{Basis, Bound, Evidence, Source};
use crate::solver::run::result::Scope;

/// For each group and equation, the coefficients of `L`.
fn linear_forms(partition: &Partition, context: &Context<'_>) -> Vec<Vec<Vec<Complex64>>> {
    let (mut random, n) = (context.random("start system", 0), partition.degrees[0].len());
    let mut form = |size: usize, equation: usize| match partition.groups.len() {
        1 => (0..size)
            .map(|variable| if variable == equation { random.phase() } else { Complex64::ZERO })
            .collect(),
        _ => (0..size).map(|_| random.generic() / (size as f64).sqrt()).collect(),
    };
    partition
        .groups
        .iter()
        .map(|group| (0..n).map(|equation| form(group.len(), equation)).collect())
        .collect()
}

/// `partition` holds the degrees of `form`.
pub(crate) fn solve(mut form: Form, partition: &Partition, context: &Context<'_>) -> Result<Start> {
    let n = form.equations.len();
    check_room(partition.paths, n)?;
    let circles = Vec::from_iter(circles(&form).into_iter().map(|circle| circle.unwrap_or(Circle::UNIT)));
    let (forms, graph, mut start) = (linear_forms(partition, context), &mut form.graph, vec![Expr::ONE; n]);
    for ((group, degrees), forms) in partition.groups.iter().zip(&partition.degrees).zip(&forms) {
        for ((product, &degree), coefficients) in
            start.iter_mut().zip(degrees).zip(forms).filter(|((_, degree), _)| **degree > 0)
        {
            let mut linear = Expr::ZERO;
            for (&variable, &coefficient) in group.iter().zip(coefficients) {
                let Circle { centre, radius } = circles[variable];
                let (centre, coefficient) = (
                    graph.constant(Constant::from_complex(centre).unwrap_or_default()),
                    coefficient / radius,
                );
                let (variable, coefficient) = (
                    graph.variable(variable),
                    graph.constant(Constant::from_complex(coefficient).unwrap_or_default()),
                );
                let offset = graph.sub(variable, centre);
                let term = graph.mul(coefficient, offset);
                linear = graph.add(linear, term);
            }
            let power = graph.pow(linear, degree as u32);
            let factor = graph.sub(power, Expr::ONE);
            *product = graph.mul(*product, factor);
        }
    }
    let assignments = partition.assignments();
    let wanted = assignments.iter().take_while(|_| !context.is_cancelled());
    let points = wanted.flat_map(|assignment| solutions(partition, &forms, &circles, assignment)).collect();
    let bound = Some(Bound { count: partition.paths as usize, source: Source::Bezout });
    let mut evidence = Evidence { bound, ..Evidence::new(Scope::System, Basis::Counted) };
    evidence.interrupt(context.interruption());
    form.blend(&start, points, evidence, context)
}

/// The points at which each equation's factor for its assigned group vanishes.
fn solutions(
    partition: &Partition,
    forms: &[Vec<Vec<Complex64>>],
    circles: &[Circle],
    assignment: &[usize],
) -> Vec<Vec<Complex64>> {
    let mut points = vec![Vec::from_iter(circles.iter().map(|circle| circle.centre))];
    for (index, group) in partition.groups.iter().enumerate() {
        let equations: Vec<usize> =
            (0..assignment.len()).filter(|&equation| assignment[equation] == index).collect();
        let matrix = Vec::from_iter(equations.iter().flat_map(|&equation| forms[index][equation].clone()));
        let Some(inverse) = invert(&matrix, in_order(group.len(), group.len()), |_| 1.0) else {
            return Vec::new();
        };
        let degrees: Vec<u64> =
            equations.iter().map(|&equation| partition.degrees[index][equation]).collect();
        let part = |mut number: u64| {
            let roots_of_unity = degrees.iter().map(|&degree| {
                let turn = (number % degree) as f64 / degree as f64;
                number /= degree;
                Complex64::cis(TAU * turn)
            });
            apply(&inverse, &Vec::from_iter(roots_of_unity))
        };
        let with_part = |part: Vec<Complex64>| {
            points.iter().cloned().map(move |mut point: Vec<Complex64>| {
                group
                    .iter()
                    .zip(&part)
                    .for_each(|(&variable, &value)| point[variable] += value * circles[variable].radius);
                point
            })
        };
        points = (0..degrees.iter().product()).map(part).flat_map(with_part).collect();
    }
    points
}
