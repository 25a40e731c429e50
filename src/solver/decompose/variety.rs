//! The plain system whose solutions are decomposed, and its slices.

use num_complex::Complex64;

use super::units::Units;
use crate::algebra::exact_count::Question;
use crate::algebra::groebner::RootCount;
use crate::cancel::Deadline;
use crate::error::{Error, ErrorKind, Result};
use crate::family::Family;
use crate::number::Constant;
use crate::random::Random;
use crate::solver::answer::Answerer;
use crate::solver::evidence::count::USUAL_COUNT;
use crate::solver::model::limits::{check_defined, check_limits};
use crate::solver::model::scaling::{Scales, exponents_of_a_set};
use crate::solver::run::options::SolveOptions;

/// Linear equations, each with its constant term last.
pub(super) type Slice = Vec<Vec<Complex64>>;

#[derive(Clone, Debug)]
pub(super) struct Variety {
    /// The plain system, and the same in the units of the search.
    pub written: Family,
    pub system: Family,
    pub units: Units,
    /// The usual size of each variable.
    pub scales: Vec<f64>,
    /// No component has a lower dimension, by Krull's theorem.
    pub lowest: usize,
    /// The values of the model's parameters.
    pub values: Vec<Complex64>,
    pub notices: Vec<String>,
}

/// Short fractions keep exact counts quick. Shorter ones are more often special by chance.
pub(super) fn short_generic(random: &mut Random) -> Complex64 {
    const DENOMINATOR: f64 = 16384.0;
    let value = random.generic() * DENOMINATOR;
    Complex64::new(value.re.round(), value.im.round()) / DENOMINATOR
}

impl Variety {
    /// At the target, or else at a random member.
    pub fn new(model: &Family, options: &SolveOptions) -> Result<Self> {
        if model.rewriting.as_ref().is_some_and(|rewriting| !rewriting.mismatches.is_empty()) {
            let message = "a model with roots or conjugates of its variables cannot be decomposed: only a part of a component may solve it";
            return Err(Error::new(ErrorKind::Options, message));
        }
        let family =
            Answerer::new(model, options)?.map_or_else(|| Ok(model.clone()), |answerer| answerer.system())?;
        check_limits(&family)?;
        let mut random = Random::new(options.seed, "base");
        let at_random = || {
            family.exact_values(&Vec::from_iter(family.parameters.iter().map(|_| short_generic(&mut random))))
        };
        let values = family.target_values()?.map_or_else(at_random, Ok)?;
        check_defined(&family, &values)?;
        let (written, n) = (family.at(&values), family.variables.len());
        let (units, system) = Units::of(&written);
        let independent = system.graph.independent_functions(&system.equations).len();
        let mut notices = Vec::new();
        if !family.rewritten_by.is_empty() {
            notices.push(format!(
                "these are the components of the rewritten system: {}",
                family.rewritten_by.join("; ")
            ));
        }
        notices.extend(
            (!model.query.requirements.is_empty())
                .then(|| "`require` plays no part in a decomposition".into()),
        );
        Ok(Self {
            scales: Scales::by(exponents_of_a_set, (&system.graph, &system.equations), n, 0).variables,
            lowest: n.saturating_sub(independent),
            values: values[..model.parameters.len()].iter().map(Constant::to_complex).collect(),
            written,
            system,
            units,
            notices,
        })
    }

    /// No component has a higher dimension, as quick exact counts show. `None` if there is no component at all.
    pub fn highest(&self, seed: u64, deadline: &Deadline) -> Option<usize> {
        let mut highest = self.lowest.max(self.scales.len() - 1);
        let count = |dimension: usize| {
            let family =
                &self.system.sliced(&self.slice(dimension, &mut Random::numbered(0, "dimension", dimension)));
            Question { family, values: &[], torus: false, seed }.count(0, USUAL_COUNT, deadline)
        };
        if let Some(RootCount::Finite { total, .. }) = count(self.lowest) {
            return (total > 0).then_some(self.lowest);
        }
        while highest > self.lowest && matches!(count(highest), Some(RootCount::Finite { total: 0, .. })) {
            highest -= 1;
        }
        Some(highest)
    }

    /// Each equation after the first is solved for a variable that no other has, which keeps the Jacobian sparse.
    /// Almost every linear space has such equations, so those alone cut each component in an irreducible curve.
    pub fn slice(&self, dimension: usize, random: &mut Random) -> Slice {
        let mut entry = |row: usize, column: usize| {
            let value = if column + 1 < dimension {
                Complex64::from(f64::from(row == column + 1))
            } else {
                short_generic(random)
            };
            value / self.scales.get(column).unwrap_or(&1.0)
        };
        (0..dimension).map(|row| (0..=self.scales.len()).map(|column| entry(row, column)).collect()).collect()
    }

    /// The Bézout number of the square system for a dimension.
    pub fn paths_by_degrees(&self, dimension: usize) -> u64 {
        let mut degrees = Vec::from_iter(
            self.system
                .graph
                .degrees_in_variables(&self.system.equations)
                .iter()
                .map(|degree| degree.numerator),
        );
        degrees.sort_unstable();
        degrees.into_iter().rev().take(self.scales.len() - dimension).fold(1, u64::saturating_mul)
    }

    /// Whether two points agree to this share of the size of each coordinate, or of its usual size.
    pub fn are_close(&self, a: &[Complex64], b: &[Complex64], share: f64) -> bool {
        a.iter().zip(b).zip(&self.scales).all(|((a, b), scale)| (a - b).norm() <= share * (b.norm() + scale))
    }
}
