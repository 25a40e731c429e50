//! Newton's method on one point at fixed parameters: it polishes an endpoint, bounds the error of each
//! coordinate, and decides whether the point is a regular root.

use num_complex::Complex64;

use super::complex::{Precise, round, widen};
use super::lanes::natively;
use super::scalar::{Ball, Scalar, invert};
use crate::codegen::{Interpreter, Program, pattern_of, pivot_order};
use crate::family::{Expr, Graph};
use crate::number::apply;
use crate::number::newton::{Update, iterate, subtract};
use crate::random::Random;

/// Past this condition number, a root is worked on in double-double. A higher one leaves roots with fewer
/// digits and brings their noise near `PUSH`; a lower one costs time.
const WELL_CONDITIONED: f64 = 1e5;
/// How far, relatively, a root in doubles is pushed to see that it attracts. Much less is lost in the noise,
/// and from much more one step does not bring a regular root back.
const PUSH: f64 = 1e-7;
/// A coordinate this far below its variable's scale may be zero, which doubles cannot tell. A higher one
/// sends more roots to double-double.
const POSSIBLY_ZERO: f64 = 1e-7;
/// Relative to a variable's scale, the size below which double-double errors count as absolute. With a lower
/// one, noise in a zero looks like a large error; with a higher one, tiny roots are confused.
pub(crate) const PRECISE_FLOOR: f64 = 1e-12;
/// Below this, the noise and the update of a coordinate that tends to zero underflow before it does.
const UNDERFLOW: f64 = 1e-290;
/// A coordinate, an imaginary part or an update within this many times its error counts as zero. Less takes
/// noise for a value, and more takes small values for noise.
pub(crate) const NOISE_MARGIN: f64 = 4.0;
/// Two estimates agree within this many times the sum of their errors. Less lists one root twice, and more
/// merges close roots.
const AGREEMENT: f64 = 10.0;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Approximation {
    pub point: Vec<Precise>,
    /// An estimate from above of each coordinate's absolute error.
    pub errors: Vec<f64>,
    /// The relative change of a coordinate for a relative change of the terms; infinite if singular.
    pub condition: f64,
}

impl Approximation {
    /// A point known to a relative `error`, or to that share of its floor where it is smaller.
    pub fn rough(point: &[Precise], error: f64, floors: &[f64]) -> Self {
        let errors =
            point.iter().zip(floors).map(|(value, floor)| error * (value.modulus() + floor)).collect();
        Self { point: point.to_vec(), errors, condition: 1.0 }
    }

    pub fn is_zero(&self, coordinate: usize) -> bool {
        self.point[coordinate].modulus() <= NOISE_MARGIN * self.errors[coordinate]
    }

    /// In doubles, with zero for each coordinate that may be zero.
    pub fn rounded(&self) -> Vec<Complex64> {
        (0..self.point.len())
            .map(|j| if self.is_zero(j) { Complex64::ZERO } else { self.point[j].rounded() })
            .collect()
    }

    /// The same, and without the real or imaginary parts that are only noise.
    pub fn cleaned(&self) -> Vec<Complex64> {
        let is_real = self.is_real();
        let coordinate = |(value, &error): (Complex64, &f64)| match value {
            _ if is_real || value.im.abs() <= error.min(f64::EPSILON * value.re.abs()) => value.re.into(),
            _ if value.re.abs() <= error.min(f64::EPSILON * value.im.abs()) => Complex64::new(0.0, value.im),
            _ => value,
        };
        self.rounded().into_iter().zip(&self.errors).map(coordinate).collect()
    }

    pub fn is_real(&self) -> bool {
        self.point
            .iter()
            .zip(&self.errors)
            .all(|(value, error)| value.rounded().im.abs() <= NOISE_MARGIN * error)
    }

    pub fn coincides_with(&self, other: &Self) -> bool {
        /// A further relative distance at which singular roots coincide. The errors of Cauchy's integral are
        /// estimates, and no two multiple roots this close can be told apart.
        const SINGULAR_SLACK: f64 = 1e-15;
        let slack =
            if self.condition.is_infinite() && other.condition.is_infinite() { SINGULAR_SLACK } else { 0.0 };
        (0..self.point.len()).all(|j| {
            let tolerance = AGREEMENT * (self.errors[j] + other.errors[j]) + slack * self.point[j].modulus();
            (self.point[j] - other.point[j]).modulus() <= tolerance
        })
    }

    /// Keeps the better of two estimates of one root. Where they disagree, neither is as good as it claims.
    pub fn merge(&mut self, mut other: Self) {
        if other.errors.iter().sum::<f64>() < self.errors.iter().sum() {
            std::mem::swap(self, &mut other);
        }
        for (j, error) in self.errors.iter_mut().enumerate() {
            let gap = (self.point[j] - other.point[j]).modulus();
            if gap > AGREEMENT * (*error + other.errors[j]) {
                *error = gap;
            }
        }
    }
}

/// A square system and its Jacobian.
pub(crate) struct SquareSystem {
    pub values: Program,
    pub jacobian: Program,
    /// The usual size of each variable.
    pub scales: Vec<f64>,
    /// The equations and the variables, in an order of elimination that keeps the zeros of the Jacobian.
    order: (Vec<usize>, Vec<usize>),
    /// A generic direction.
    pushes: Vec<Complex64>,
}

impl SquareSystem {
    pub fn new(graph: &mut Graph, equations: &[Expr], scales: Vec<f64>) -> Self {
        let variables = graph.variables(equations.len());
        let jacobian = graph.jacobian(equations, &variables);
        let pushes = Random::new(0, "push").generic_vector(variables.len());
        let order = pivot_order(pattern_of(graph, equations));
        let program = |outputs| Program::new(graph, variables.len(), outputs);
        Self { values: program(equations), jacobian: program(&jacobian), scales, order, pushes }
    }

    pub fn floors(&self, fraction: f64) -> Vec<f64> {
        self.scales.iter().map(|scale| scale * fraction).collect()
    }

    pub fn newton(&self) -> Newton<'_> {
        Newton { double: Stepper::new(self), values: Interpreter::new(&self.values), precise: None }
    }
}

/// One thread's buffers.
pub(crate) struct Newton<'a> {
    double: Stepper<'a, Complex64>,
    values: Interpreter<'a, Complex64>,
    precise: Option<Stepper<'a, Precise>>,
}

struct Stepper<'a, T> {
    system: &'a SquareSystem,
    values: Interpreter<'a, Ball<T>>,
    jacobian: Interpreter<'a, T>,
}

struct NewtonStep<T> {
    update: Vec<T>,
    /// What rounding alone can put into each coordinate of the update.
    noise: Vec<f64>,
    weights: Vec<f64>,
    inverse: Vec<T>,
}

impl<T: Scalar> NewtonStep<T> {
    /// A size that is not a number counts as infinite.
    fn relative(&self, sizes: impl Iterator<Item = f64>) -> f64 {
        sizes.zip(&self.weights).map(|(size, weight)| (size / weight).min(f64::INFINITY)).fold(0.0, f64::max)
    }

    fn size(&self) -> f64 {
        self.relative(self.update.iter().map(|update| update.modulus()))
    }

    fn noise(&self) -> f64 {
        self.relative(self.noise.iter().copied())
    }
}

impl<'a, T: Scalar> Stepper<'a, T> {
    fn new(system: &'a SquareSystem) -> Self {
        Self {
            system,
            values: Interpreter::new(&system.values),
            jacobian: Interpreter::new(&system.jacobian),
        }
    }

    fn step(&mut self, point: &[T], parameters: &[T]) -> Option<NewtonStep<T>> {
        let weights: Vec<f64> = point
            .iter()
            .zip(&self.system.scales)
            .map(|(value, scale)| value.modulus() + PRECISE_FLOOR * scale)
            .collect();
        let (values, jacobian) = natively(
            #[inline(always)]
            || {
                (
                    self.values.evaluate(&Ball::around(point), &Ball::around(parameters)),
                    self.jacobian.evaluate(point, parameters),
                )
            },
        );
        let inverse = invert(&jacobian, self.system.order.clone(), |column| weights[column])?;
        let update = apply(&inverse, &values.iter().map(|ball| ball.centre).collect::<Vec<_>>());
        let spread =
            |row: &[T]| row.iter().zip(&values).map(|(entry, ball)| entry.modulus() * ball.radius).sum();
        let noise: Vec<f64> = inverse.chunks_exact(point.len()).map(spread).collect();
        let is_finite =
            noise.iter().zip(&update).all(|(noise, update)| (noise + update.modulus()).is_finite());
        is_finite.then_some(NewtonStep { update, noise, weights, inverse })
    }
}

impl<'a> Newton<'a> {
    /// The regular root that `point` approximates, if there is one. Double-double is used only if needed.
    pub fn regular_root(&mut self, point: &[Precise], parameters: &[Precise]) -> Option<Approximation> {
        self.root_in_doubles(round(point), &round(parameters))
            .or_else(|| self.precise_root(point, parameters))
    }

    fn root_in_doubles(
        &mut self,
        mut point: Vec<Complex64>,
        parameters: &[Complex64],
    ) -> Option<Approximation> {
        /// The largest update after which one step is enough. What it leaves, about the condition number
        /// times the square of the update, is then noise.
        const LARGEST_UPDATE: f64 = 1e-9;
        /// The share of the push that may be left after one step. More lets a multiple root pass, and less
        /// sends regular ones to double-double.
        const LARGEST_MISS: f64 = 0.1;
        // Such a coordinate is tried at zero. Where the equations' form makes it zero, it has no noise there.
        let mut reaches: Vec<f64> = point.iter().map(|value| PUSH * value.modulus()).collect();
        for ((value, reach), scale) in point.iter_mut().zip(&mut reaches).zip(&self.double.system.scales) {
            if value.modulus() <= POSSIBLY_ZERO * scale {
                (*reach, *value) = (value.modulus().max(PUSH * PRECISE_FLOOR * scale), Complex64::ZERO);
            }
        }
        let step = self.double.step(&point, parameters)?;
        let (size, condition) = (step.size(), step.noise() / f64::EPSILON);
        (condition < WELL_CONDITIONED && size < LARGEST_UPDATE).then_some(())?;
        let is_exact = |j: usize| {
            point[j] != Complex64::ZERO || step.update[j] == Complex64::ZERO && step.noise[j] < UNDERFLOW
        };
        (0..point.len()).all(is_exact).then_some(())?;
        subtract(&mut point, &step.update);
        // A multiple root of a factored equation has no noise to show for it. A push shows it. A zero is pushed as far
        // as it was moved, which shows any other root that the point may have stood for.
        let pushes = self.double.system.pushes.iter().zip(&reaches);
        let pushed: Vec<Complex64> =
            point.iter().zip(pushes).map(|(value, (push, reach))| value + push * reach).collect();
        let values = self.values.evaluate(&pushed, parameters);
        let returns = |(j, update): (usize, Complex64)| {
            (pushed[j] - update - point[j]).modulus() < LARGEST_MISS * reaches[j]
        };
        apply(&step.inverse, &values).into_iter().enumerate().all(returns).then_some(())?;
        Some(Approximation { point: widen(&point), errors: step.noise, condition })
    }

    /// The point after one step in doubles.
    pub fn after_step(&mut self, point: &[Complex64], parameters: &[Complex64]) -> Option<Vec<Complex64>> {
        let (update, mut point) = (self.double.step(point, parameters)?.update, point.to_vec());
        subtract(&mut point, &update);
        Some(point)
    }

    fn precise(&mut self) -> &mut Stepper<'a, Precise> {
        self.precise.get_or_insert_with(|| Stepper::new(self.double.system))
    }

    pub fn precise_root(&mut self, point: &[Precise], parameters: &[Precise]) -> Option<Approximation> {
        /// A relative update this small is the rounding of double-double, even where the estimate of the
        /// noise is zero.
        const LEAST_NOISE: f64 = 1e-30;
        /// An update over this share of the last shows a singular root, at which each is at least half the
        /// last. A lower one gives up on regular roots that have a close neighbour.
        const SLOW: f64 = 0.4;
        /// That test begins after an update below this. Further out, a regular root is approached slowly too.
        const NEAR: f64 = 1e-3;
        /// It ends at updates below this, which rounding may keep from shrinking.
        const NEAR_NOISE: f64 = 1e-20;
        /// Quadratic convergence takes one digit to 32 in five steps. The rest allow for a slow start.
        const MAX_STEPS: usize = 8;
        let (mut point, mut last) = (point.to_vec(), None::<NewtonStep<Precise>>);
        let update_at = |point: &[Precise]| {
            let step = self.precise().step(point, parameters).ok_or(())?;
            let (size, previous) = (step.size(), last.as_ref().map_or(f64::INFINITY, NewtonStep::size));
            let is_last = size <= NOISE_MARGIN * step.noise() + LEAST_NOISE;
            let is_singular = match is_last {
                true => !self.attracts(point, parameters, &step),
                false => previous < NEAR && size > SLOW * previous && size > NEAR_NOISE,
            };
            let update = last.insert(step).update.clone();
            Ok(if is_singular { Update::Hopeless } else { Update::new(update, is_last) })
        };
        (iterate::<_, ()>(&mut point, MAX_STEPS, update_at) == Ok(true)).then_some(())?;
        Some(self.root(point, &last?))
    }

    /// A small residual does not tell a regular root from a multiple one or from a point on a curve.
    /// This does: pushed well clear of the noise, the point must come straight back.
    fn attracts(&mut self, root: &[Precise], parameters: &[Precise], at_root: &NewtonStep<Precise>) -> bool {
        /// The push, in multiples of the noise. It must exceed `1 / LARGEST_MISS`, or noise alone fails the
        /// test; a far larger one reaches a neighbouring root.
        const PUSH_PER_NOISE: f64 = 1e4;
        /// The least relative push, for a root with no noise to show, such as that of a factored equation.
        const LEAST_PUSH: f64 = 1e-16;
        /// A root that needs this push is too noisy to be called regular. A lower one refuses more
        /// ill-conditioned roots.
        const LARGEST_PUSH: f64 = 1e-4;
        /// The steps in which the point must come back, and the share of the push that may be left. A double
        /// root halves the distance at each step, and must not pass; a regular root with a close neighbour
        /// needs more than one step.
        const RETURN_STEPS: usize = 4;
        const LARGEST_MISS: f64 = 1e-3;
        let push = (PUSH_PER_NOISE * at_root.noise()).max(LEAST_PUSH);
        let pushes = self.double.system.pushes.iter().zip(&at_root.weights);
        let mut point: Vec<Precise> = root
            .iter()
            .zip(pushes)
            .map(|(&value, (direction, weight))| value + (direction * push * weight).into())
            .collect();
        let update_at = |point: &[Precise]| {
            let update = self.precise().step(point, parameters).ok_or(())?.update;
            let misses =
                point.iter().zip(&update).zip(root).map(|((&a, &step), &b)| (a - step - b).modulus());
            let is_back = at_root.relative(misses) <= LARGEST_MISS * push;
            Ok(Update::new(update, is_back))
        };
        push < LARGEST_PUSH && iterate::<_, ()>(&mut point, RETURN_STEPS, update_at) == Ok(true)
    }

    /// `step` led to `point`.
    fn root(&self, point: Vec<Precise>, step: &NewtonStep<Precise>) -> Approximation {
        let errors = step
            .noise
            .iter()
            .zip(&step.update)
            .map(|(noise, update)| noise + update.modulus() + UNDERFLOW)
            .collect();
        let mut root = Approximation { point, errors, condition: 1.0 };
        for (j, scale) in self.double.system.scales.iter().enumerate() {
            let size = if root.is_zero(j) { *scale } else { root.point[j].modulus() };
            root.condition = root.condition.max(step.noise[j] / size / Precise::EPSILON);
        }
        root
    }

    /// The relative change, to first order, of the Jacobian's determinant when the root near `point` follows
    /// the parameters to `shifted`.
    pub fn determinant_growth(
        &mut self,
        point: &[Complex64],
        parameters: &[Complex64],
        shifted: &[Complex64],
    ) -> Option<Complex64> {
        let (n, mut point) = (point.len(), point.to_vec());
        let step = self.double.step(&point, parameters)?;
        subtract(&mut point, &step.update);
        let before = self.double.jacobian.evaluate(&point, parameters);
        let update = apply(&step.inverse, &self.values.evaluate(&point, shifted));
        subtract(&mut point, &update);
        let after = self.double.jacobian.evaluate(&point, shifted);
        Some((0..n * n).map(|at| step.inverse[at % n * n + at / n] * (after[at] - before[at])).sum())
    }

    /// The inverse of the Jacobian, row by row.
    pub fn inverse_jacobian(&mut self, point: &[Precise], parameters: &[Precise]) -> Option<Vec<Precise>> {
        self.precise().step(point, parameters).map(|step| step.inverse)
    }
}
