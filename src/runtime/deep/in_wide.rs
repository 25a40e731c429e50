//! A follower whose arithmetic is done in wide numbers, one path at a time.

use num_complex::Complex64;

use super::follower::{Follower, Gait, Order, Reading, twist};
use super::hermite::History;
use super::lifted::Lifted;
use crate::cancel::Budget;
use crate::number::{Factors, FromConstant, Gaussian, Lack, MatrixEntry, Number, Wide, in_order};
use crate::runtime::complex::{lengthen, shorten};
use crate::runtime::descent::{Course, Descent, Foothold, LOWEST, Remains, rung_below};
use crate::runtime::job::{Care, Job, Outcome};
use crate::runtime::long::LongRoute;
use crate::runtime::newton::PRECISE_FLOOR;

/// The precisions that there are, in bits.
pub(crate) const WIDTHS: [usize; 4] = [Wide::<3>::BITS, Wide::<5>::BITS, Wide::<8>::BITS, Wide::<14>::BITS];

/// From one rung to the next, where the budget is the real limit. The second is for a `t` below the digits, at which
/// rounding may make the steps ever shorter.
const MOST_PASSES: (u32, u32) = (20_000, 1000);
/// Of Newton's method, which take a root from six digits to all.
const LAST_STEPS: usize = 6;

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

struct Arithmetic<'a, const N: usize> {
    path: WidePath<'a>,
    equations: Lifted<'a, N>,
    /// The origin and the slope of each parameter, with the hidden ones last.
    segments: Vec<[Wide<N>; 2]>,
    accepted: Vec<Wide<N>>,
    history: History<N>,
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
            equations: Lifted::new(route.values, path.scales.len()),
            history: History::default(),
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
        // Where the first width has failed, that may have been for want of sharper points and not of digits.
        let first_gait =
            if Wide::<N>::BITS > WIDTHS[0] { Gait::new(is_wary).in_a_valley() } else { Gait::new(is_wary) };
        loop {
            let last = descent.last();
            let gait = last.gait.clone().or_else(|| Some(Box::new(first_gait.clone())));
            let is_beyond = last.time.log2() < -(Wide::<N>::BITS as f64);
            let job = Job {
                from: last.time,
                to: rung_below(last.time),
                may_finish: true,
                max_steps: if is_beyond { MOST_PASSES.1 } else { MOST_PASSES.0 },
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
            let (time, step, is_swaying) =
                (follower.time().0.exp().re, follower.step(), follower.is_swaying());
            let is_accepted;
            (order, is_accepted) = follower.judge(&readings);
            if is_accepted {
                self.accepted.clone_from(&point);
            }
            if is_accepted && !is_swaying {
                self.equations.accept(step);
            }
            if is_accepted && !is_swaying && follower.is_in_a_valley() {
                let inverse = Wide::from_doubles((-time).into()).reciprocal();
                self.history.push(time, &point, self.rates.iter().map(|rate| rate.times(&inverse)));
            }
        }
        // A proof begins from the root alone, which must then lie in the valley too.
        for _ in 0..if follower.time().1 { LAST_STEPS } else { 0 } {
            self.correct(&mut point, &parameters, &follower, budget)?;
            self.accepted.clone_from(&point);
        }
        let point = shorten(&Vec::from_iter(self.accepted.iter().map(|value| value.to_gaussian())));
        Ok(Outcome { point, ..follower.into_outcome(job) })
    }

    fn proposal(&mut self, follower: &Follower) -> Vec<Wide<N>> {
        let (time, is_landing) = follower.time();
        self.equations.release();
        match follower.step() {
            Some(_) if follower.is_linear() && follower.is_in_a_valley() => {
                return self.history.at(time.exp().re);
            }
            Some(length) => self.equations.predict(length),
            None if is_landing => self.equations.predict_end(),
            None => self.equations.predict(0.0),
        }
        let proposed = |(j, accepted): (usize, &Wide<N>)| match follower.proposal(j) {
            (change, true) => accepted.plus(&Wide::from_doubles(change)),
            (value, false) => Wide::from_doubles(value),
        };
        self.accepted.iter().enumerate().map(proposed).collect()
    }

    /// Each with its derivative by `ln t`.
    fn parameters(&self, follower: &Follower) -> Vec<[Wide<N>; 2]> {
        let ((time, is_landing), divisors) = (follower.time(), self.path.route.divisors);
        let time = time.exp();
        let moving = |(index, [origin, slope]): (usize, &[Wide<N>; 2])| {
            let shift = slope.times(&Wide::from_doubles(time));
            let rate =
                if follower.is_swaying() { shift.times(&Wide::from_doubles(twist(index))) } else { shift };
            [if is_landing { *origin } else { origin.plus(&shift) }, rate]
        };
        let mut parameters = Vec::from_iter(self.segments.iter().enumerate().map(moving));
        let invert = |&[value, rate]: &[Wide<N>; 2]| [value.reciprocal(), rate];
        let inverses = Vec::from_iter(parameters[divisors.len()..].iter().map(invert));
        for ([value, rate], divisor) in parameters.iter_mut().zip(divisors) {
            if let Some([inverse, its_rate]) = divisor.map(|divisor| inverses[divisor - divisors.len()]) {
                *value = value.times(&inverse);
                *rate = rate.minus(&value.times(&its_rate)).times(&inverse);
            }
        }
        parameters
    }

    /// One step of Newton's method. Where the Jacobian is singular, the readings are not numbers.
    fn correct(
        &mut self,
        point: &mut [Wide<N>],
        parameters: &[[Wide<N>; 2]],
        follower: &Follower,
        budget: &mut Budget,
    ) -> Result<Vec<Reading>, Lack> {
        let (n, equations) = (point.len(), &mut self.equations);
        equations.run(point, parameters);
        let weight = |j: usize| follower.weight(j, point[j].to_doubles()).log2().clamp(-1e4, 1e4) as i64;
        let weights = Vec::from_iter((0..n).map(weight));
        let largest = |lu: &Factors<Wide<N>>| {
            let (k, row) = (lu.rank, lu.row(lu.rank));
            let j = (k..n).rev().max_by_key(|&j| row[j].log2_size() + weights[lu.columns[j]])?;
            (!row[j].is_zero()).then_some((k, j))
        };
        let lu = Factors::new(in_order(n, n), |i, j| equations.slopes(i)[j], largest);
        let operations = equations.work + lu.work() + 2 * n * n + 20 * n;
        budget.spend((operations * Self::PRICE) as u64).ok_or(Lack::Work)?;
        if lu.rank < n {
            return Ok(vec![Reading { update: f64::NAN.into(), ..Reading::default() }; n]);
        }
        let updates = lu.solve(&Vec::from_iter((0..n).map(|i| equations.value(i))));
        self.rates = lu.solve(&Vec::from_iter((0..n).map(|i| equations.slopes(i)[n])));
        equations.follow(&updates, &self.rates);
        let steps = updates.into_iter().zip(self.rates.iter().copied());
        let read = |((value, accepted), (update, rate)): ((&mut Wide<N>, &Wide<N>), (Wide<N>, Wide<N>))| {
            *value = value.minus(&update);
            let [value, offset, update, rate] =
                [*value, value.minus(accepted), update, rate].map(Wide::to_doubles);
            Reading { value, offset, update, rate: -rate }
        };
        Ok(point.iter_mut().zip(&self.accepted).zip(steps).map(read).collect())
    }
}
