//! The critical points of an objective, by Lagrange's multipliers.
//!
//! At a singular point of the set, the multipliers do not exist or are not unique, so no isolated solution lies there.

use dashu_ratio::RBig;

use super::Rewritten;
use crate::algebra::exact_count::Question;
use crate::algebra::groebner::RootCount;
use crate::draft::problem::Outcome;
use crate::family::{Expr, Family, Linearization, Query, Unknown};
use crate::number::Constant;
use crate::random::Random;
use crate::words::counted;

/// For each exact count that tells the dimension of the set: some hundredths of a second.
const COUNT_BUDGET: u64 = 10_000_000;
/// A larger set is taken to have the dimension that its number of equations suggests.
const MOST_VARIABLES_COUNTED: usize = 60;
/// Random factors lie between 1 and 2, with this denominator. No seed changes them, so they must not be special by chance.
const DENOMINATOR: usize = 1 << 30;

impl Rewritten {
    pub(super) fn critical_points(mut self) -> Outcome<Self> {
        let Some(objective) = self.query.objective else { return Ok(self) };
        let span = self.draft.spans.objective;
        self.add_gradient_of_lagrangian(objective.value).map_err(|problem| problem.at(span))?;
        let multipliers =
            self.result.unknowns.iter().filter(|&&unknown| unknown == Unknown::Multiplier).count();
        self.say(match multipliers {
            0 => "the gradient of the objective is set to zero".into(),
            count => format!(
                "the gradient of the objective is a combination of those of the equations, with {}",
                counted(count, "new multiplier")
            ),
        });
        Ok(self)
    }

    fn add_gradient_of_lagrangian(&mut self, objective: Expr) -> Outcome<()> {
        let (constraints, span) = (self.constraints()?, self.draft.spans.objective);
        let (n, jacobian) = (self.draft.family.variables.len(), self.jacobian(&constraints)?);
        let mut gradient = self.jacobian(&[objective])?;
        let variables = self.draft.math.graph.variables(n);
        for (row, slopes) in jacobian.chunks(n.max(1)).enumerate() {
            let multiplier = self.add_unknown(format!("multiplier{}", row + 1), Unknown::Multiplier, span)?;
            for (entry, &slope) in gradient.iter_mut().zip(slopes) {
                *entry = self.draft.math.dot([(*entry, Expr::ONE), (multiplier, slope)])?;
            }
        }
        let mut matrix = Vec::new();
        for equation in gradient {
            matrix.extend(self.draft.math.gradient(equation, &variables)?);
            self.draft.add_equation(equation, span)?;
        }
        self.result.curvature = Some(Linearization { matrix, constraints: jacobian });
        Ok(())
    }

    /// As many equations as the set has dimensions too few. With more, the multipliers would nowhere be unique.
    fn constraints(&mut self) -> Outcome<Vec<Expr>> {
        let (Family { equations, variables, .. }, math) = (&self.draft.family, &mut self.draft.math);
        math.spend(math.graph.cone(equations).len().saturating_mul(equations.len().min(256)))?;
        let (n, independent) = (
            variables.len(),
            Vec::from_iter(math.graph.independent_functions(equations).into_iter().map(|row| equations[row])),
        );
        // Functions of one another, such as the sine and the cosine of one angle, have dependent gradients.
        let jacobian = self.jacobian(&independent)?;
        let (count, mut random) = (independent.len(), Random::new(0, "constraints"));
        let rank = if let Some(rank) = self.draft.math.known_rank {
            rank
        } else if (2..=MOST_VARIABLES_COUNTED).contains(&count) {
            self.draft.math.graph.independent_rows(&jacobian, n.max(1)).len()
        } else {
            count.min(n)
        };
        self.result.rank = Some(rank);
        let by_counting = if rank > 1 {
            self.polynomial_set(&independent).and_then(|mut set| set.dimension(n - rank, &mut random))
        } else {
            None
        };
        let dimension = by_counting.unwrap_or(n - rank).min(n);
        if dimension > n - rank {
            let notice = format!(
                "the equations depend on one another, so only those parts of their set were searched that have its highest dimension, {dimension}"
            );
            self.result.notices.push(notice);
        } else if count == rank {
            return Ok(independent);
        }
        (dimension..n).map(|_| self.combination(&independent, &mut random)).collect()
    }

    fn combination(&mut self, terms: &[Expr], random: &mut Random) -> Outcome<Expr> {
        let math = &mut self.draft.math;
        let factors = terms
            .iter()
            .map(|_| {
                math.constant(Constant::real(
                    RBig::from(DENOMINATOR + random.below(DENOMINATOR)) / RBig::from(DENOMINATOR),
                ))
            })
            .collect::<Outcome<Vec<_>>>()?;
        math.dot(factors.into_iter().zip(terms.iter().copied()))
    }

    /// These equations alone, made polynomial. Their set keeps its dimension.
    fn polynomial_set(&self, equations: &[Expr]) -> Option<Self> {
        (self.draft.family.variables.len() <= MOST_VARIABLES_COUNTED).then_some(())?;
        let mut set = Self::new(self.draft.clone(), Query::default());
        set.draft.family.equations = equations.to_vec();
        set.draft.spans.equations.truncate(equations.len());
        set.polynomial().ok()
    }

    /// The fewest random hyperplanes, from `least` up, that leave finitely many points of a generic member.
    fn dimension(&mut self, least: usize, random: &mut Random) -> Option<usize> {
        let n = self.draft.family.variables.len();
        let terms = [self.draft.math.graph.variables(n), vec![Expr::ONE]].concat();
        let hyperplanes =
            (0..n).map(|_| self.combination(&terms, random).ok()).collect::<Option<Vec<_>>>()?;
        let Family { variables, parameters, nonzero, equations, .. } = &self.draft.family;
        let values =
            Vec::from_iter(parameters.iter().map(|_| Constant::integer((random.bits() >> 40) as i64 + 1)));
        let mut sliced = Family {
            graph: self.draft.math.graph.clone(),
            variables: variables.clone(),
            nonzero: nonzero.clone(),
            ..Family::empty()
        };
        for dimension in least..n {
            sliced.equations = [equations, &hyperplanes[..dimension]].concat();
            match (Question { family: &sliced, values: &values, torus: false, seed: 0 }).count(
                0,
                COUNT_BUDGET,
                &Default::default(),
            ) {
                Some(RootCount::Infinite) => {}
                count => return count.map(|_| dimension),
            }
        }
        None
    }
}
