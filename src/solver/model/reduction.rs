//! Eliminates, exactly, the unknowns that linear equations with constant coefficients define.
//!
//! Only an unknown that has a constant coefficient wherever it occurs is taken, so no degree rises and no solution is
//! gained or lost for any parameter values.

use std::collections::{BTreeMap, BTreeSet};

use num_complex::Complex64;

use crate::codegen::{Interpreter, Program, pattern_of};
use crate::family::{Expr, Family, Graph};
use crate::number::Constant;
use crate::random::Random;

/// It is done if it removes this many unknowns and a third of all. Fewer save less than a second family costs.
const LEAST_REMOVED: usize = 8;
/// An equation with longer coefficients than this, in bits, defines nothing: exact work would slow down with them.
const LONGEST_COEFFICIENT: usize = 2048;
/// The products of coefficients that it may take, for each that the equations have. Past that, fill outweighs the gain.
const WORK_PER_COEFFICIENT: usize = 200;

/// An eliminated unknown may be this many powers of ten from those that are kept.
const WIDEST_DECADES: f64 = 60.0;

/// From the unknowns that are kept to all of them.
pub(crate) struct Lift {
    /// Gives every unknown of the whole family, from those kept and the parameters.
    pub program: Program,
    kept: Vec<usize>,
}

impl Lift {
    /// For unknowns that are all kept, each divided by two to its unit. Only a plain system's units may differ from 0.
    pub fn of_units(units: &[i32]) -> Self {
        let mut graph = Graph::default();
        let unknown = |(j, &unit): (usize, &i32)| {
            let (factor, variable) = (graph.constant(Constant::power_of_two(unit.into())), graph.variable(j));
            graph.mul(factor, variable)
        };
        let unknowns = Vec::from_iter(units.iter().enumerate().map(unknown));
        Self { program: Program::new(&graph, units.len(), &unknowns), kept: (0..units.len()).collect() }
    }

    pub fn complete(&self, points: &mut [Vec<Complex64>], parameters: &[Complex64]) {
        let mut interpreter = Interpreter::new(&self.program);
        points.iter_mut().for_each(|point| *point = interpreter.evaluate(point, parameters));
    }

    /// Definitions multiply up along a chain, and an unknown that left the range of doubles would be lost unseen.
    fn stays_in_range(&self, parameters: usize) -> bool {
        let mut random = Random::new(0, "lift");
        let [point, parameters] = [self.kept.len(), parameters].map(|count| random.generic_vector(count));
        let values = Interpreter::new(&self.program).evaluate(&point, &parameters);
        values.iter().all(|value| *value == Complex64::ZERO || value.norm().log10().abs() < WIDEST_DECADES)
    }

    /// Points of another length are left for the caller to refuse.
    pub fn project(&self, points: &mut [Vec<Complex64>]) {
        for point in points.iter_mut().filter(|point| point.len() == self.program.outputs.len()) {
            *point = self.kept.iter().map(|&j| point[j]).collect();
        }
    }
}

/// An equation as constant multiples of unknowns, and the rest. A linear one has all its unknowns in `terms`.
#[derive(Default)]
struct Row {
    terms: BTreeMap<usize, Constant>,
    rest: Option<Expr>,
    is_linear: bool,
}

impl Row {
    fn to_expr(&self, graph: &mut Graph, unknowns: &[Expr]) -> Expr {
        self.terms.iter().fold(self.rest.unwrap_or(Expr::ZERO), |sum, (&j, value)| {
            let value = graph.constant(value.clone());
            let term = graph.mul(value, unknowns[j]);
            graph.add(sum, term)
        })
    }
}

/// The equations as rows in `graph`, and for each unknown whether it may be eliminated.
fn rows(family: &Family, graph: &mut Graph) -> (Vec<Row>, Vec<bool>) {
    let (n, equations) = (family.variables.len(), &family.equations);
    let (unknowns, parameters) = (graph.variables(n), graph.parameters(family.parameters.len()));
    let mut is_free = vec![true; n];
    pattern_of(graph, &family.guards()).into_iter().flatten().for_each(|j| is_free[j] = false);
    let mut rows = Vec::new();
    for (&equation, pattern) in equations.iter().zip(pattern_of(graph, equations)) {
        let slopes = graph.gradient(equation, &Vec::from_iter(pattern.iter().map(|&j| unknowns[j])));
        let mut row = Row { is_linear: true, ..Row::default() };
        for (j, slope) in pattern.into_iter().zip(slopes) {
            match graph.as_constant(slope) {
                Some(value) => row.terms.extend((!value.is_zero()).then(|| (j, value.clone()))),
                None => (is_free[j], row.is_linear) = (false, false),
            }
        }
        rows.push(row);
    }
    let unless_free = Vec::from_iter((0..n).map(|j| if is_free[j] { Expr::ZERO } else { unknowns[j] }));
    let [constant, nonlinear] = [vec![Expr::ZERO; n], unless_free]
        .map(|values| graph.import(&family.graph, equations, &values, &parameters));
    for (index, row) in rows.iter_mut().enumerate() {
        row.rest = Some(if row.is_linear { constant[index] } else { nonlinear[index] });
        row.terms.retain(|&j, _| row.is_linear || is_free[j]);
    }
    (rows, is_free)
}

/// The family in fewer unknowns, if that is worth while.
pub(crate) fn reduced(family: &Family) -> Option<(Family, Lift)> {
    let (n, least) = (family.variables.len(), LEAST_REMOVED.max(family.variables.len() / 3));
    // These speak of the unknowns as they are.
    (family.symmetries.is_empty() && family.permutations.is_empty() && family.seed.is_none()).then_some(())?;
    (family.graph.degrees_in_variables(&family.equations).iter().filter(|degree| degree.is_affine()).count()
        >= least)
        .then_some(())?;
    let mut graph = family.graph.clone();
    let (mut rows, is_free) = rows(family, &mut graph);
    let mut users = vec![BTreeSet::new(); n];
    rows.iter()
        .enumerate()
        .for_each(|(index, row)| row.terms.keys().for_each(|&j| _ = users[j].insert(index)));
    let (mut work, mut definitions) =
        (WORK_PER_COEFFICIENT * rows.iter().map(|row| row.terms.len()).sum::<usize>(), Vec::new());
    for index in 0..rows.len() {
        let row = &rows[index];
        let is_usable = row.is_linear
            && definitions.len() + 1 < n
            && row.terms.values().all(|value| value.length() <= LONGEST_COEFFICIENT);
        let pivots = row.terms.iter().filter(|&(&j, _)| is_usable && is_free[j]);
        let Some((&pivot, value)) = pivots.max_by(|a, b| a.1.log2_size().total_cmp(&b.1.log2_size())) else {
            continue;
        };
        let Some(left) = work.checked_sub(row.terms.len() * users[pivot].len()) else { continue };
        let (factor, mut row) = (-&value.recip()?, std::mem::take(&mut rows[index]));
        row.terms.keys().for_each(|&j| _ = users[j].remove(&index));
        row.terms.remove(&pivot);
        let mut definition = Row { rest: Some(Expr::ZERO), ..Row::default() };
        add_multiple(&mut graph, &mut definition, &factor, &row);
        for user in std::mem::take(&mut users[pivot]) {
            if let Some(factor) = rows[user].terms.remove(&pivot) {
                add_multiple(&mut graph, &mut rows[user], &factor, &definition);
                definition.terms.keys().for_each(|&j| _ = users[j].insert(user));
            }
        }
        definitions.push((pivot, definition));
        work = left;
    }
    let (smaller, lift) =
        (definitions.len() >= least).then(|| assemble(family, graph, &rows, &definitions))?;
    lift.stays_in_range(family.parameters.len()).then_some((smaller, lift))
}

fn add_multiple(graph: &mut Graph, row: &mut Row, factor: &Constant, other: &Row) {
    for (&j, value) in &other.terms {
        let sum = &row.terms.remove(&j).unwrap_or_default() + &(factor * value);
        row.terms.extend((!sum.is_zero()).then_some((j, sum)));
    }
    let factor = graph.constant(factor.clone());
    let term = graph.mul(factor, other.rest.unwrap_or(Expr::ZERO));
    row.rest = row.rest.map(|rest| graph.add(rest, term));
}

/// Rows without a rest have become definitions.
fn assemble(family: &Family, mut graph: Graph, rows: &[Row], definitions: &[(usize, Row)]) -> (Family, Lift) {
    let mut unknowns = graph.variables(family.variables.len());
    let equations = Vec::from_iter(
        rows.iter().filter(|row| row.rest.is_some()).map(|row| row.to_expr(&mut graph, &unknowns)),
    );
    let defined: BTreeSet<usize> = definitions.iter().map(|&(j, _)| j).collect();
    for (j, definition) in definitions.iter().rev() {
        unknowns[*j] = definition.to_expr(&mut graph, &unknowns);
    }
    let kept = Vec::from_iter((0..unknowns.len()).filter(|j| !defined.contains(j)));
    let (mut small, mut images) = (Graph::default(), vec![Expr::ZERO; unknowns.len()]);
    kept.iter().enumerate().for_each(|(place, &j)| images[j] = small.variable(place));
    let parameters = small.parameters(family.parameters.len());
    let [equations, nonzero, unknowns] = [equations, family.guards(), unknowns]
        .map(|roots| small.import(&graph, &roots, &images, &parameters));
    let program = Program::new(&small, kept.len(), &unknowns);
    let variables = kept.iter().map(|&j| family.variables[j].clone()).collect();
    let (labels, variable_groups) = Default::default();
    (
        Family { graph: small, variables, equations, nonzero, labels, variable_groups, ..family.clone() },
        Lift { program, kept },
    )
}
