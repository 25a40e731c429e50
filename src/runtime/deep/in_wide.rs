//! A follower whose arithmetic is done in wide numbers, one path at a time.

use num_complex::Complex64;

use super::follower::{Follower, Gait, Order, Reading, twist};
use crate::cancel::Budget;
use crate::codegen::Interpreter;
use crate::number::{Factors, FromConstant, Gaussian, Lack, MatrixEntry, Number, Wide, in_order};
use crate::runtime::complex::{lengthen, shorten};
use crate::runtime::descent::{Course, Descent, Foothold, LOWEST, Remains, rung_below};
use crate::runtime::job::{Care, Job, Outcome};
use crate::runtime::long::LongRoute;
use crate::runtime::newton::PRECISE_FLOOR;

/// The precisions that there are, in bits.
pub(crate) const WIDTHS: [usize; 4] = [Wide::<3>::BITS, Wide::<5>::BITS, Wide::<8>::BITS, Wide::<14>::BITS];

pub(crate) enum WideEnd {
    /// Newton's method converges to it as to a regular root.
    Root(Vec<Gaussian>),
    Loose(Box<Remains>),
}

/// How one path is to be followed.
#[derive(Clone, Copy)]
pub(crate) struct WidePath<'a> {
    pub route: &'a LongRoute<'a>,
    pub start: &'a Foothold,
    pub scales: &'a [f64],
    /// The least precision.
    pub bits: usize,
    pub is_wary: bool,
}

/// A number with its derivative by `ln t`.
#[derive(Clone)]
struct Moving<T>(T, T);

impl<T: MatrixEntry> Number for Moving<T> {
    fn plus(&self, other: &Self) -> Self {
        Self(self.0.plus(&other.0), if other.1.is_zero() { self.1.clone() } else { self.1.plus(&other.1) })
    }

    fn minus(&self, other: &Self) -> Self {
        Self(self.0.minus(&other.0), if other.1.is_zero() { self.1.clone() } else { self.1.minus(&other.1) })
    }

    fn times(&self, other: &Self) -> Self {
        let rate = match (self.1.is_zero(), other.1.is_zero()) {
            (true, true) => T::default(),
            (true, false) => self.0.times(&other.1),
            (false, true) => self.1.times(&other.0),
            (false, false) => self.0.times(&other.1).plus(&self.1.times(&other.0)),
        };
        Self(self.0.times(&other.0), rate)
    }

    fn negated(&self) -> Self {
        Self(self.0.negated(), self.1.negated())
    }

    fn reciprocal(&self) -> Self {
        let inverse = self.0.reciprocal();
        Self(inverse.clone(), self.1.times(&inverse).times(&inverse).negated())
    }
}

struct Arithmetic<'a, const N: usize> {
    path: WidePath<'a>,
    values: Interpreter<'a, Moving<Wide<N>>>,
    jacobian: Interpreter<'a, Wide<N>>,
    /// The origin and the slope of each parameter, with the hidden ones last.
    segments: Vec<[Wide<N>; 2]>,
    accepted: Vec<Wide<N>>,
    /// The last three points with their rates, the latest first. Doubles would not keep a prediction in a narrow valley.
    history: Vec<Vec<Moving<Wide<N>>>>,
    /// Of the point on trial, negated.
    rates: Vec<Wide<N>>,
}

impl WidePath<'_> {
    /// As far as the precision goes. The budget is in nanoseconds.
    pub fn follow(self, budget: &mut Budget) -> Result<WideEnd, Lack> {
        match WIDTHS.iter().position(|&bits| bits >= self.bits).ok_or(Lack::Digits)? {
            0 => Arithmetic::<3>::new(self)?.descend(budget),
            1 => Arithmetic::<5>::new(self)?.descend(budget),
            2 => Arithmetic::<8>::new(self)?.descend(budget),
            _ => Arithmetic::<14>::new(self)?.descend(budget),
        }
    }
}

impl<'a, const N: usize> Arithmetic<'a, N> {
    /// The nanoseconds of a product and a sum.
    const PRICE: usize = 25 + 3 * N * N;

    fn new(path: WidePath<'a>) -> Result<Self, Lack> {
        let route = path.route;
        let segment = |(index, slope): (usize, &Gaussian)| {
            let origin =
                route.origin.get(index).map_or(Wide::from_doubles(Complex64::ONE), Wide::from_constant);
            [origin, Wide::from_gaussian(slope)]
        };
        Ok(Self {
            path,
            values: Interpreter::with_constants(route.values, |value| {
                Moving(Wide::from_constant(value), Wide::default())
            }),
            jacobian: Interpreter::new(route.jacobian),
            history: Vec::new(),
            rates: Vec::new(),
            segments: route.slope.iter().enumerate().map(segment).collect(),
            accepted: lengthen(&path.start.point)
                .ok_or(Lack::Work)?
                .iter()
                .map(Wide::from_gaussian)
                .collect(),
        })
    }

    fn descend(mut self, budget: &mut Budget) -> Result<WideEnd, Lack> {
        let WidePath { start, scales, is_wary, .. } = self.path;
        let mut descent = Descent::new(0, start.point.clone(), Care::Extended);
        descent.rungs[0].time = start.time;
        loop {
            let last = descent.last();
            let gait = last.gait.clone().or_else(|| Some(Box::new(Gait::in_a_valley(is_wary))));
            let job = Job {
                from: last.time,
                to: rung_below(last.time),
                may_finish: true,
                gait,
                ..Job::whole(0, Vec::new())
            };
            let outcome = self.track(&job, budget)?;
            if outcome.time == 0.0 {
                return Ok(WideEnd::Root(self.accepted.iter().map(|value| value.to_gaussian()).collect()));
            }
            // A path that has kept its digits is followed until `t` is as small as they are.
            let is_deep = outcome.time <= LOWEST || outcome.time.log2() < -2.0 * Wide::<N>::BITS as f64;
            let is_last =
                !descent.take_rung(outcome) || is_deep && descent.trend(scales).course != Course::Unclear;
            if is_last || descent.last().time <= LOWEST {
                return Ok(WideEnd::Loose(Box::new(descent.remains(scales, Wide::<N>::BITS))));
            }
        }
    }

    fn track(&mut self, job: &Job, budget: &mut Budget) -> Result<Outcome, Lack> {
        let sizes = self.path.scales.iter().map(|&scale| (PRECISE_FLOOR * scale, scale)).collect();
        let mut follower =
            Follower::new(job, [job.from.ln(), job.to.ln()], sizes, (-(Wide::<N>::BITS as f64)).exp2());
        let (mut order, mut point, mut parameters) = (Order::Try, Vec::new(), Vec::new());
        while order != Order::Stop {
            if order == Order::Try {
                (point, parameters) = (self.proposal(&follower), self.parameters(&follower));
            }
            let readings = self.correct(&mut point, &parameters, &follower, budget)?;
            let (is_stepping, is_swaying) = (follower.is_stepping(), follower.is_swaying());
            let is_accepted;
            (order, is_accepted) = follower.judge(&readings);
            if is_accepted {
                self.accepted.clone_from(&point);
            }
            if is_accepted && !is_swaying {
                self.history.truncate(if is_stepping { 2 } else { 0 });
                let moving = |(&value, rate): (&Wide<N>, &Wide<N>)| Moving(value, rate.negated());
                self.history.insert(0, point.iter().zip(&self.rates).map(moving).collect());
            }
        }
        let point = shorten(&Vec::from_iter(self.accepted.iter().map(|value| value.to_gaussian())));
        Ok(Outcome { point, ..follower.into_outcome(job) })
    }

    fn proposal(&self, follower: &Follower) -> Vec<Wide<N>> {
        let (weights, real) = (follower.linear_weights(), |value: f64| Wide::from_doubles(value.into()));
        let proposed = |(j, accepted): (usize, &Wide<N>)| match (weights, follower.proposal(j)) {
            (Some((count, weights)), _) => {
                self.history.iter().zip(0..count).fold(*accepted, |sum, (point, k)| {
                    let Moving(value, rate) = &point[j];
                    // The path goes down in `ln t`.
                    sum.plus(&value.minus(accepted).times(&real(weights.values[k])))
                        .minus(&rate.times(&real(weights.slopes[k])))
                })
            }
            (None, (change, true)) => accepted.plus(&Wide::from_doubles(change)),
            (None, (value, false)) => Wide::from_doubles(value),
        };
        self.accepted.iter().enumerate().map(proposed).collect()
    }

    fn parameters(&self, follower: &Follower) -> Vec<Moving<Wide<N>>> {
        let ((time, is_landing), divisors) = (follower.time(), self.path.route.divisors);
        let time = time.exp();
        let moving = |(index, [origin, slope]): (usize, &[Wide<N>; 2])| {
            let shift = slope.times(&Wide::from_doubles(time));
            let rate =
                if follower.is_swaying() { shift.times(&Wide::from_doubles(twist(index))) } else { shift };
            Moving(if is_landing { *origin } else { origin.plus(&shift) }, rate)
        };
        let mut parameters = Vec::from_iter(self.segments.iter().enumerate().map(moving));
        let inverses = Vec::from_iter(parameters[divisors.len()..].iter().map(Moving::reciprocal));
        for (value, divisor) in parameters.iter_mut().zip(divisors) {
            divisor.inspect(|divisor| *value = value.times(&inverses[divisor - divisors.len()]));
        }
        parameters
    }

    /// One step of Newton's method. Where the Jacobian is singular, the readings are not numbers.
    fn correct(
        &mut self,
        point: &mut [Wide<N>],
        parameters: &[Moving<Wide<N>>],
        follower: &Follower,
        budget: &mut Budget,
    ) -> Result<Vec<Reading>, Lack> {
        let (n, route) = (point.len(), self.path.route);
        let resting = Vec::from_iter(point.iter().map(|&value| Moving(value, Wide::default())));
        let (values, rates): (Vec<_>, Vec<_>) =
            self.values.evaluate(&resting, parameters).into_iter().map(|it| (it.0, it.1)).unzip();
        let entries = self.jacobian.evaluate(point, &Vec::from_iter(parameters.iter().map(|it| it.0)));
        let weight = |j: usize| follower.weight(j, point[j].to_doubles()).log2().clamp(-1e4, 1e4) as i64;
        let weights = Vec::from_iter((0..n).map(weight));
        let largest = |lu: &Factors<Wide<N>>| {
            let (k, row) = (lu.rank, lu.row(lu.rank));
            let j = (k..n).rev().max_by_key(|&j| row[j].log2_size() + weights[lu.columns[j]])?;
            (!row[j].is_zero()).then_some((k, j))
        };
        let lu = Factors::new(in_order(n, n), |i, j| entries[i * n + j], largest);
        let operations =
            route.jacobian.ops.len() + 2 * route.values.ops.len() + lu.work() + 2 * n * n + 12 * n;
        budget.spend((operations * Self::PRICE) as u64).ok_or(Lack::Work)?;
        if lu.rank < n {
            return Ok(vec![Reading { update: f64::NAN.into(), ..Reading::default() }; n]);
        }
        self.rates = lu.solve(&rates);
        let steps = lu.solve(&values).into_iter().zip(self.rates.iter().copied());
        let read = |((value, accepted), (update, rate)): ((&mut Wide<N>, &Wide<N>), (Wide<N>, Wide<N>))| {
            *value = value.minus(&update);
            let [value, offset, update, rate] =
                [*value, value.minus(accepted), update, rate].map(Wide::to_doubles);
            Reading { value, offset, update, rate: -rate }
        };
        Ok(point.iter_mut().zip(&self.accepted).zip(steps).map(read).collect())
    }
}
