//! A homotopy in long numbers, and Newton's step on it.

use num_complex::Complex64;

use crate::cancel::{Budget, Deadline};
use crate::codegen::{Interpreter, Program};
use crate::number::newton::subtract;
use crate::number::{Ball, Constant, Factors, Float, Gaussian, Lack, Magnitude, Number, price};

/// The last bits of a point, which its own rounding may have spoilt.
const ROUNDED_BITS: i64 = 4;
/// An error of zero stands as two to the minus this.
const FAINTEST: f64 = 1e9;

/// The equations `F(x, p(t)) = t * shift`, with `p(t) = origin + t * slope`.
pub(crate) struct LongRoute<'a> {
    pub values: &'a Program,
    /// Its last outputs are the Jacobian, row by row.
    pub jacobian: &'a Program,
    pub origin: &'a [Constant],
    /// Empty if the parameters rest. Entries beyond the origin's are for hidden parameters, which end at 1.
    pub slope: Vec<Gaussian>,
    /// Empty, or for each parameter the hidden one that divides it.
    pub divisors: &'a [Option<usize>],
    /// Empty if it is zero.
    pub shift: Vec<Gaussian>,
    pub deadline: &'a Deadline,
}

/// A route at one precision.
#[derive(Clone)]
pub(super) struct Evaluation<'a> {
    pub route: &'a LongRoute<'a>,
    pub bits: usize,
    values: Interpreter<'a, Float>,
    /// The same with the rounding errors.
    bounded_values: Interpreter<'a, Ball>,
    jacobian: Interpreter<'a, Float>,
    origin: Vec<Float>,
}

/// The equations at one time, with their Jacobian at one point.
pub(super) struct Linearization {
    parameters: Vec<Float>,
    shift: Vec<Float>,
    factors: Factors<Float>,
}

impl<'a> Evaluation<'a> {
    pub fn new(route: &'a LongRoute<'a>, bits: usize) -> Self {
        let nearest = |value: &Constant| Float::nearest(value, bits);
        Self {
            route,
            bits,
            values: Interpreter::with_constants(route.values, nearest),
            bounded_values: Interpreter::with_constants(route.values, |value| value.ball(bits)),
            jacobian: Interpreter::with_constants(route.jacobian, nearest),
            origin: route.origin.iter().map(nearest).collect(),
        }
    }

    pub fn floats(&self, point: &[Gaussian]) -> Vec<Float> {
        point.iter().map(|z| Float::new(z.clone(), self.bits)).collect()
    }

    /// Discs that allow for the rounding of these numbers.
    fn balls(&self, values: &[Float]) -> Vec<Ball> {
        values.iter().map(|z| Ball::new(z.value.clone(), self.rounding(&z.value), self.bits)).collect()
    }

    fn rounding(&self, value: &Gaussian) -> Magnitude {
        value.modulus_above() * Magnitude::power_of_two(ROUNDED_BITS - self.bits as i64)
    }

    fn spend(&self, operations: usize, budget: &mut Budget) -> Result<(), Lack> {
        budget.spend(operations as u64 * price(self.bits)).ok_or(Lack::Work)
    }

    /// Whether the equations may vanish in these discs at `t = 0`.
    pub fn may_vanish(&mut self, point: &[Ball]) -> bool {
        let parameters = self.balls(&self.origin);
        !self.bounded_values.evaluate(point, &parameters).iter().any(Ball::excludes_zero)
    }

    /// `None` if the Jacobian is singular.
    pub fn linearize(
        &mut self,
        point: &[Float],
        time: &Gaussian,
        budget: &mut Budget,
    ) -> Result<Option<Linearization>, Lack> {
        let (route, time, mut parameters) =
            (self.route, Float::new(time.clone(), self.bits), self.origin.clone());
        let scaled = |factors: &[Gaussian]| {
            Vec::from_iter(self.floats(factors).iter().map(|factor| time.times(factor)))
        };
        parameters.resize(parameters.len().max(route.slope.len()), Float::nearest(&Constant::ONE, self.bits));
        parameters
            .iter_mut()
            .zip(scaled(&route.slope))
            .for_each(|(value, change)| *value = value.plus(&change));
        let inverses = Vec::from_iter(parameters[self.origin.len()..].iter().map(Float::reciprocal));
        for (value, divisor) in parameters.iter_mut().zip(route.divisors) {
            divisor.inspect(|divisor| *value = value.times(&inverses[divisor - self.origin.len()]));
        }
        let shift = scaled(&route.shift);
        let outputs = self.jacobian.evaluate(point, &parameters);
        let factors = Factors::of_square(&outputs[outputs.len() - point.len().pow(2)..], route.deadline);
        self.spend(route.jacobian.ops.len() + factors.as_ref().map_or(0, Factors::work), budget)?;
        Ok(factors.map(|factors| Linearization { parameters, shift, factors }))
    }

    /// What Newton's method subtracts from a point, by a Jacobian that is at hand.
    pub fn update(
        &mut self,
        point: &[Float],
        at: &Linearization,
        budget: &mut Budget,
    ) -> Result<Vec<Float>, Lack> {
        self.spend(self.route.values.ops.len() + point.len().pow(2), budget)?;
        let mut values = self.values.evaluate(point, &at.parameters);
        subtract(&mut values, &at.shift);
        Ok(at.factors.solve(&values))
    }

    /// About how far rounding can move each coordinate of such a step.
    pub fn noise(
        &mut self,
        point: &[Float],
        at: &Linearization,
        budget: &mut Budget,
    ) -> Result<Vec<Magnitude>, Lack> {
        self.spend(2 * self.route.values.ops.len() + point.len().pow(2), budget)?;
        let (balls, parameters) = (self.balls(point), self.balls(&at.parameters));
        let values = self.bounded_values.evaluate(&balls, &parameters);
        if values.iter().any(|value| !value.radius.is_finite()) {
            return Ok(vec![Magnitude::INFINITE; point.len()]);
        }
        // Errors in directions that have nothing to do with one another do not cancel.
        let error = |(row, value): (usize, &Ball)| {
            let direction = Gaussian::from_doubles(Complex64::cis((row * row) as f64));
            Float::new(direction.shifted(value.radius.log2().max(-FAINTEST) as i64), self.bits)
        };
        let errors = at.factors.solve(&Vec::from_iter(values.iter().enumerate().map(error)));
        Ok(errors
            .iter()
            .zip(point)
            .map(|(error, z)| error.value.modulus_above() + self.rounding(&z.value))
            .collect())
    }
}
