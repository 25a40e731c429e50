//! A system whose first equations hold only as many unknowns. They are solved first, and only their solutions start paths.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::Plain;
use super::recast::{Solve, outcome};
use crate::algebra::mixed_volume::blocks_from_the_last;
use crate::error::Result;
use crate::family::{Expr, Family, Graph, Node, Support};
use crate::number::Constant;
use crate::solver::evidence::approach::Relation;
use crate::solver::evidence::findings::Findings;
use crate::solver::model::limits::check_room;
use crate::solver::model::subject::Subject;
use crate::solver::start::blend::{Form, Regenerated};
use crate::solver::start::expansion::{Expanded, Expansion};

/// The last blocks have at least so many paths for each solution of the first. Those then cost little, if they spare nothing.
const LEAST_PATHS: u64 = 16;

/// An equation of the last blocks, its unknown, and its degree in all their unknowns.
struct Later {
    row: usize,
    variable: usize,
    degree: u64,
}

fn unknowns(graph: &Graph, root: Expr) -> impl Iterator<Item = u32> {
    let variable = |expr| if let Node::Variable(index) = graph.node(expr) { Some(index) } else { None };
    graph.cone(&[root]).into_iter().filter_map(variable)
}

fn paths(later: &[Later]) -> u64 {
    later.iter().map(|it| it.degree).fold(1, u64::saturating_mul)
}

fn last_blocks(Form { graph, equations }: &Form) -> Option<Vec<Later>> {
    let held = |&equation: &Expr| -> Support {
        unknowns(graph, equation).map(|unknown| vec![(unknown, 1)]).collect()
    };
    let (blocks, mut later) =
        (blocks_from_the_last(&Vec::from_iter(equations.iter().map(held)))?, Vec::new());
    let mut is_later = vec![false; equations.len()];
    for block in &blocks[..blocks.len().checked_sub(1)?] {
        for (&row, variable) in block.equations.iter().zip(block.unknowns.iter().map(|&it| it as usize)) {
            is_later[variable] = true;
            later.push(Later { row, variable, degree: 0 });
        }
        let degrees =
            graph.degrees(equations, |leaf| matches!(leaf, Node::Variable(it) if is_later[it as usize]));
        later.iter_mut().for_each(|it| it.degree = degrees[it.row].numerator);
        if paths(&later) >= LEAST_PATHS {
            return Some(later);
        }
    }
    None
}

/// The other equations as a system of their own, and the place of each of its variables.
fn first_blocks(system: &Family, form: &Form, later: &[Later]) -> (Family, Vec<usize>) {
    let n = system.variables.len();
    let places = Vec::from_iter((0..n).filter(|&j| later.iter().all(|it| it.variable != j)));
    let (mut graph, mut images) = (Graph::default(), vec![Expr::ZERO; n]);
    places.iter().enumerate().for_each(|(index, &place)| images[place] = graph.variable(index));
    let rows = (0..n).filter(|&row| later.iter().all(|it| it.row != row)).map(|row| form.equations[row]);
    let mut guards = system.guards();
    guards
        .retain(|&guard| unknowns(&system.graph, guard).all(|unknown| places.contains(&(unknown as usize))));
    let equations = graph.import(&form.graph, &Vec::from_iter(rows), &images, &[]);
    let nonzero = graph.import(&system.graph, &guards, &images, &[]);
    let variables = places.iter().map(|&place| system.variables[place].clone()).collect();
    (Family { graph, variables, equations, nonzero, ..Family::empty() }, places)
}

impl Plain<'_> {
    /// Whether there is memory for the later blocks, if each of these paths gives a root. What would be refused for its
    /// size is not kept waiting for a piece that is nearly as large.
    pub fn check_later_room(&self, system: &Subject, paths: u128) -> Result<()> {
        match self.fan_out {
            1 => Ok(()),
            fan_out => check_room(paths.saturating_mul(fan_out), system.family.variables.len()),
        }
    }

    /// If that leaves at most this many paths.
    pub(super) fn by_blocks(&self, system: &Subject, most: usize, solve: Solve<'_>) -> Option<Findings> {
        let (context, form) = (self.member.context, Form::written(&system.squared, None));
        let later = last_blocks(&form).filter(|later| paths(later) <= most as u64)?;
        let list = || {
            let (first, places) = first_blocks(&system.family, &form, &later);
            let first = solve(&self.subject_like(system, first)?, paths(&later))?;
            (first.doubts().is_empty() && first.singular.is_empty() && !first.may_have_curves())
                .then_some(())?;
            let (n, count) = (form.equations.len(), first.regular.len() as u128 * u128::from(paths(&later)));
            (count > 0 && count <= most as u128 && check_room(count, n).is_ok()).then_some(())?;
            self.check_later_room(system, count).ok()?;
            let expanded =
                Expansion::of(system, self.member.torus, self.expansion_budget(), self.starts, context);
            let expansion =
                if let Ok(Expanded::Ready(expansion)) = &expanded { Some(expansion) } else { None };
            let placed = |root: &[Complex64]| {
                let mut point = vec![Complex64::ZERO; n];
                places.iter().zip(root).for_each(|(&place, &value)| point[place] = value);
                point
            };
            let (Form { mut graph, equations: target }, mut random) =
                (form, context.random("start system", 0));
            let (mut start, mut points) =
                (target.clone(), Vec::from_iter(first.regular_points().map(placed)));
            for &Later { row, variable, degree } in &later {
                let unit = random.phase() * 2f64.powi(expansion.map_or(0, |it| it.exponents[variable]));
                let (inverse, unknown) =
                    (graph.constant(Constant::from_complex(unit.inv())?), graph.variable(variable));
                let scaled = graph.mul(inverse, unknown);
                let power = graph.pow(scaled, degree.try_into().ok()?);
                start[row] = graph.sub(power, Expr::ONE);
                let turned = |turn: u64| {
                    points.iter().cloned().map(move |mut point: Vec<Complex64>| {
                        point[variable] = unit * Complex64::cis(TAU * turn as f64 / degree as f64);
                        point
                    })
                };
                points = (0..degree).flat_map(turned).collect();
            }
            let start = Regenerated { graph, target, start, points }.blend(expansion, context).ok()?;
            Some(self.carry(&start, system, Relation::Blend { expansion, volume: None }, u64::MAX))
        };
        context.stage("the blocks in turn", "some equations hold only as many unknowns", list, outcome)
    }
}
