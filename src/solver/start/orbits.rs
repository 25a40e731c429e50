//! A total-degree start system that `symmetry permute` leaves as it is. So do the paths from it, and one path from each
//! orbit of its solutions therefore reaches every orbit of the system's, however small.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::Start;
use super::blend::Form;
use crate::error::Result;
use crate::family::{Expr, Permutations, orbit_count};
use crate::solver::model::limits::check_room;
use crate::solver::run::context::Context;
use crate::solver::run::evidence::{Basis, Bound, Evidence, Source};
use crate::solver::run::result::Scope;

pub(crate) struct Orbits<'a> {
    /// With each equation in the place of the variable that it moves with.
    form: Form,
    permutations: &'a Permutations,
    /// For each variable, the first that can take its place.
    leaders: Vec<usize>,
    degrees: Vec<u64>,
    pub paths: u128,
}

impl<'a> Orbits<'a> {
    /// `None` if the equations do not move with the variables.
    pub fn of(mut form: Form, permutations: &'a Permutations) -> Option<Self> {
        let rows = form.graph.own_equations(&form.equations, 0, permutations)?;
        form.equations = rows.into_iter().map(|row| form.equations[row]).collect();
        let mut leaders = Vec::from_iter(0..form.equations.len());
        for blocks in permutations {
            blocks
                .iter()
                .flat_map(|block| block.iter().zip(&blocks[0]))
                .for_each(|(&j, &first)| leaders[j] = first);
        }
        let degrees = form.graph.degrees_in_variables(&form.equations);
        let degrees = Vec::from_iter(leaders.iter().map(|&leader| degrees[leader].numerator));
        Some(Self { paths: orbit_count(permutations, degrees.clone()), form, permutations, leaders, degrees })
    }

    pub fn solve(mut self, context: &Context<'_>) -> Result<Start> {
        let (n, graph) = (self.degrees.len(), &mut self.form.graph);
        check_room(self.paths, n)?;
        let variables = graph.variables(n);
        let equation = |(variable, &degree): (Expr, &u64)| {
            let power = graph.pow(variable, degree as u32);
            graph.sub(power, Expr::ONE)
        };
        let start = Vec::from_iter(variables.into_iter().zip(&self.degrees).map(equation));
        let (points, bound) =
            (self.points(), Some(Bound { count: self.paths as usize, source: Source::Bezout }));
        let evidence = Evidence { bound, ..Evidence::new(Scope::System, Basis::Counted) };
        self.form.blend_alike(&start, (points, evidence), (&self.leaders, self.permutations), context)
    }

    /// The roots of unity at which the states of the blocks do not fall from one block to the next.
    fn points(&self) -> Vec<Vec<Complex64>> {
        let is_moved = |j: &usize| self.permutations.iter().flatten().flatten().any(|other| other == j);
        let alone = Vec::from_iter((0..self.degrees.len()).filter(|j| !is_moved(j)).map(|j| vec![vec![j]]));
        let mut points = vec![vec![Complex64::ONE; self.degrees.len()]];
        for blocks in self.permutations.iter().chain(&alone) {
            let count: u64 = blocks[0].iter().map(|&j| self.degrees[j]).product();
            let next = |states: &Vec<u64>| {
                let place = states.iter().rposition(|state| state + 1 < count)?;
                Some([&states[..place], &vec![states[place] + 1; states.len() - place]].concat())
            };
            let with_states = |(mut point, states): (Vec<Complex64>, Vec<u64>)| {
                for (block, mut state) in blocks.iter().zip(states) {
                    for &j in block {
                        point[j] =
                            Complex64::cis(TAU * (state % self.degrees[j]) as f64 / self.degrees[j] as f64);
                        state /= self.degrees[j];
                    }
                }
                point
            };
            let all = || std::iter::successors((count > 0).then(|| vec![0; blocks.len()]), next);
            points = points
                .into_iter()
                .flat_map(|point| std::iter::repeat(point).zip(all()))
                .map(with_states)
                .collect();
        }
        points
    }
}
