//! The regenerative cascade (Hauenstein, Sommese and Wampler). In each dimension the equations are combined into just
//! enough. The roots of that square system which are no solutions, its strays, lead to all the roots of the next. Where
//! higher components take up most of the Bézout number, they are far fewer than the paths of any start system.

use std::cmp::Reverse;

use num_complex::Complex64;

use super::variety::{Slice, Variety, short_generic};
use crate::algebra::point_set::PointSet;
use crate::family::{Expr, Family, Graph};
use crate::number::Constant;
use crate::random::Random;
use crate::runtime::{Outcome, Route, round, widen};
use crate::solver::model::Model;
use crate::solver::model::residual::Checks;
use crate::solver::model::scaling::Scales;
use crate::solver::model::squaring::Squared;
use crate::solver::model::subject::Subject;
use crate::solver::run::context::Context;
use crate::solver::start::blend::Regenerated;

/// The times that a factor is drawn, until no path to it is lost.
const DRAWS: usize = 5;

pub(super) struct Cascade<'a> {
    variety: &'a Variety,
    /// The variety's system, with the combinations in its graph.
    system: Family,
    /// Independent linear equations, which are in every square system.
    linear: Vec<Expr>,
    /// For each number, that many combinations of the other equations. Each set spans the one before it.
    combinations: Vec<Vec<Expr>>,
    independent: Vec<Expr>,
}

/// The strays of one dimension, with their slice.
pub(super) struct Strays {
    pub slice: Slice,
    pub points: Vec<Vec<Complex64>>,
}

/// Adds a random multiple of each of `surplus` to each of `rows`.
fn mixed(graph: &mut Graph, rows: &[Expr], surplus: &[Expr], random: &mut Random) -> Vec<Expr> {
    let mut add = |sum: Expr, &other: &Expr| {
        let factor = graph.constant(Constant::from_complex(short_generic(random)).unwrap_or(Constant::ONE));
        let term = graph.mul(factor, other);
        graph.add(sum, term)
    };
    rows.iter().map(|&row| surplus.iter().fold(row, &mut add)).collect()
}

impl<'a> Cascade<'a> {
    /// `None` for rational equations, whose combinations have higher degrees.
    pub fn new(variety: &'a Variety, mut random: Random) -> Option<Self> {
        let (mut system, n) = (variety.system.clone(), variety.scales.len());
        system.denominators().is_empty().then_some(())?;
        let generic = Vec::from_iter(variety.scales.iter().map(|scale| scale * random.generic()));
        let sizes = Checks::new(&system).checker().term_sizes(&generic, &[]);
        let Family { graph, equations, .. } = &mut system;
        let degrees = graph.degrees_in_variables(equations);
        let mut rows = graph.independent_functions(equations);
        let independent = rows.iter().map(|&row| equations[row]).collect();
        let affine =
            Vec::from_iter(rows.iter().filter(|&&row| degrees[row].is_affine()).map(|&row| equations[row]));
        let variables = graph.variables(n);
        let slopes = graph.jacobian(&affine, &variables);
        let linear = Vec::from_iter(graph.independent_rows(&slopes, n).into_iter().map(|row| affine[row]));
        rows.retain(|&row| !linear.contains(&equations[row]));
        // Adding lower degrees to higher ones raises no degree.
        rows.sort_by_key(|&row| Reverse(degrees[row].numerator));
        let balanced = |&row: &usize| {
            let weight = graph.constant(Constant::power_of_two(
                -sizes[row].clamp(f64::MIN_POSITIVE, f64::MAX).log2().round(),
            ));
            graph.mul(weight, equations[row])
        };
        let mut combinations = vec![Vec::from_iter(rows.iter().map(balanced))];
        for count in (0..rows.len().min(n - linear.len() + 1)).rev() {
            let (leading, surplus) = combinations[0].split_at(count);
            combinations.insert(0, mixed(graph, leading, surplus, &mut random));
        }
        Some(Self { variety, system, linear, combinations, independent })
    }

    fn rows(&self, dimension: usize) -> Option<&[Expr]> {
        let count = self.variety.scales.len().checked_sub(self.linear.len() + dimension)?;
        self.combinations.get(count).filter(|rows| rows.len() == count).map(Vec::as_slice)
    }

    /// The sliced system. `None` if the linear equations leave no room for such a dimension.
    pub fn subject(&self, slice: &Slice) -> Option<Subject> {
        let (family, rows) = (self.system.sliced(slice), self.rows(slice.len())?);
        let hyperplanes = &family.equations[self.system.equations.len()..];
        let squared = Squared {
            graph: family.graph.clone(),
            independent: [&self.independent, hyperplanes].concat(),
            equations: [rows, &self.linear, hyperplanes].concat(),
            is_overdetermined: self.linear.len() + rows.len() < self.independent.len(),
        };
        Some(Subject::of(family, squared))
    }

    /// The degree of the equation that a dimension has more than the one above.
    fn new_degree(&self, dimension: usize) -> Option<usize> {
        let last = *self.rows(dimension)?.last()?;
        usize::try_from(self.system.graph.degrees_in_variables(&[last])[0].numerator).ok()
    }

    /// The paths from these strays to the dimension below theirs.
    pub fn paths(&self, strays: &Strays) -> Option<usize> {
        self.new_degree(strays.slice.len() - 1)?.checked_mul(strays.points.len())
    }

    /// The new equation starts as a product of linear ones, and the strays are carried to each.
    pub fn regenerate(&self, strays: &Strays, slice: &Slice, context: &Context<'_>) -> Option<Regenerated> {
        let (n, dimension, mut random) =
            (self.variety.scales.len(), slice.len(), context.random("factors", slice.len()));
        let kept = [self.rows(dimension + 1)?, &self.linear].concat();
        let (model, mut factors, mut points) = (self.sliding(&kept, context)?, Vec::new(), Vec::new());
        let mut draw = |_| {
            let factor = self.variety.slice(1, &mut random).concat();
            let [from, to] = [strays.slice.concat(), [slice.concat(), factor.clone()].concat()]
                .map(|end| widen(&model.space.lift(&end)));
            let mut seen = PointSet::new(&model.floors);
            let distinct = |end: Outcome| {
                let point =
                    Some(round(&end.point)).filter(|point| end.arrived() && seen.find(point).is_none())?;
                seen.push(&point);
                Some(point)
            };
            let ends = model.carry(context, vec![Route::between(&from, &to)], &strays.points);
            Some((factor, ends.into_iter().map(distinct).collect::<Option<Vec<_>>>()?))
        };
        for _ in 0..self.new_degree(dimension)? {
            let (factor, ends) = (0..DRAWS).find_map(&mut draw)?;
            factors.push(factor);
            points.extend(ends);
        }
        let Family { mut graph, equations, .. } = self.system.sliced(&[&slice[..], &factors].concat());
        let (hyperplanes, factors) = equations[self.system.equations.len()..].split_at(dimension);
        let product = factors.iter().fold(Expr::ONE, |product, &factor| graph.mul(product, factor));
        let [target, start] =
            [*self.rows(dimension)?.last()?, product].map(|row| [&kept[..], &[row], hyperplanes].concat());
        (start.len() == n).then_some(Regenerated { graph, target, start, points })
    }

    /// These equations, and as many linear ones as they need, whose coefficients are the parameters.
    fn sliding(&self, kept: &[Expr], context: &Context<'_>) -> Option<Model> {
        let (scales, mut graph) = (&self.variety.scales, self.system.graph.clone());
        let (n, mut equations) = (scales.len(), kept.to_vec());
        let symbols = graph.parameters((n - kept.len()) * (n + 1));
        equations.extend(symbols.chunks(n + 1).map(|row| graph.affine_form(&row[..n], row[n])));
        let sizes =
            Vec::from_iter(scales.iter().map(|scale| 1.0 / scale).chain([1.0])).repeat(n - kept.len());
        let squared = Squared { graph, independent: equations.clone(), equations, is_overdetermined: false };
        let names = |count| vec![String::new(); count];
        let family = squared.family(&Family {
            variables: names(n),
            parameters: names(sizes.len()),
            ..Family::empty()
        });
        Model::new(&family, &squared, Scales { variables: scales.clone(), parameters: sizes }, context).ok()
    }
}
