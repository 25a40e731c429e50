//! Where the roots of a high power of a sum lie. A start system of that degree must lie there too: from anywhere
//! else it is so much larger than the equations that doubles have no `t` small enough.

use num_complex::Complex64;

use super::blend::Form;
use crate::codegen::{Interpreter, Program};
use crate::family::{Expr, Node};

/// Lower powers differ too little from place to place to matter.
const HIGH_POWER: u32 = 10;

#[derive(Clone, Copy)]
pub(crate) struct Circle {
    pub centre: Complex64,
    pub radius: f64,
}

impl Circle {
    pub const UNIT: Self = Self { centre: Complex64::ZERO, radius: 1.0 };
}

/// For each variable `x` with a high power of `a x + b`, where the highest balances the rest of its equation.
pub(crate) fn circles(Form { graph, equations }: &Form) -> Vec<Option<Circle>> {
    let n = equations.len();
    let mut highest: Vec<Option<(u32, Expr, Expr)>> = vec![None; n];
    for &equation in equations {
        for expr in graph.cone(&[equation]) {
            let Node::Pow(base, power @ HIGH_POWER..) = graph.node(expr) else { continue };
            let variable =
                |expr| if let Node::Variable(index) = graph.node(expr) { Some(index as usize) } else { None };
            if let [only] = Vec::from_iter(graph.cone(&[base]).into_iter().filter_map(variable))[..]
                && graph.degrees_in_variables(&[base])[0].is_affine()
            {
                highest[only] = highest[only].max(Some((power, base, equation)));
            }
        }
    }
    let circle = |(variable, highest): (usize, Option<(u32, Expr, Expr)>)| {
        let (power, base, equation) = highest?;
        let program = Program::new(graph, n, &[base, equation]);
        let at = |value: Complex64| {
            let mut point = vec![Complex64::ONE; n];
            point[variable] = value;
            Interpreter::new(&program).evaluate(&point, &[])
        };
        let offset = at(Complex64::ZERO)[0];
        let slope = at(Complex64::ONE)[0] - offset;
        let centre =
            Some(-offset / slope).filter(|centre| centre.is_finite() && *centre != Complex64::ZERO)?;
        let rest = at(centre)[1];
        let balance = rest.norm() / (at(centre + Complex64::cis(1.0) / slope)[1] - rest).norm();
        let radius = if balance.is_normal() { balance.powf(1.0 / f64::from(power)) } else { 1.0 };
        Some(Circle { centre, radius: radius / slope.norm() })
    };
    highest.into_iter().enumerate().map(circle).collect()
}
