//! Followers whose arithmetic is done in the lanes, in doubles or in double-doubles.

use num_complex::Complex64;

use super::follower::{Follower, Order, Reading, twist};
use crate::codegen::Homotopy;
use crate::runtime::complex::{Complex, Precise};
use crate::runtime::evaluator::Frame;
use crate::runtime::job::{Batch, Outcome};
use crate::runtime::lanes::{LANES, Lanes, apart};
use crate::runtime::lu::Lu;
use crate::runtime::real::Real;
use crate::runtime::scalar::Scalar;
use crate::runtime::tracker::{Assignment, NEAREST_TO_ZERO, WORK_BETWEEN_LOOKS};

/// The square of the smallest pivot, relative to the best, that is kept. These paths need their digits.
const PIVOT_THRESHOLD: f64 = 0.01;

/// The path in one lane. Its coordinates are in the frame's order.
struct Lane {
    job: usize,
    follower: Follower,
    accepted: Vec<Precise>,
}

struct Group<'a, R: Real> {
    lanes: [Option<Lane>; LANES],
    lu: Lu<'a, R>,
}

/// Tracks jobs until none is left, and returns each outcome with its job's index.
#[inline(always)]
pub(in crate::runtime) fn track<R: Real>(assignment: Assignment<'_>) -> Vec<(usize, Outcome)> {
    let Assignment { homotopy, batch, .. } = assignment;
    let (layout, mut frames, mut groups) = (homotopy.layout, Vec::new(), Vec::new());
    for _ in 0..assignment.frame_count {
        frames.push(Frame::<R>::new(homotopy.slot_count(), &[&homotopy.newton]));
        let lu = Lu::new(layout.variables, &homotopy.entries, homotopy.schedule.as_ref(), PIVOT_THRESHOLD);
        groups.push(Group::<R> { lanes: Default::default(), lu });
    }
    let twists = Vec::from_iter((0..layout.parameters).map(twist));
    let (mut outcomes, mut has_jobs, mut readings) =
        (Vec::new(), true, vec![Reading::default(); layout.variables]);
    let passes_between_looks = (WORK_BETWEEN_LOOKS / homotopy.step_cost()).max(1);
    for pass in 1.. {
        for (frame, group) in frames.iter_mut().zip(&mut groups) {
            while has_jobs && frame.active != (1 << LANES) - 1 {
                let Some(job) = (assignment.next_job)() else {
                    has_jobs = false;
                    break;
                };
                let (place, lane) =
                    (frame.active.trailing_ones() as usize, Lane::new::<R>(homotopy, batch, job));
                frame.active |= 1 << place;
                apart!(R::Lanes, lane.propose((frame, &mut group.lu, place), &assignment, &twists));
                group.lanes[place] = Some(lane);
            }
        }
        if frames.iter().all(|frame| frame.active == 0)
            || pass % passes_between_looks == 0 && (assignment.cancel)()
        {
            break;
        }
        apart!(R::Lanes, assignment.newton.run(&mut frames));
        for (frame, group) in frames.iter_mut().zip(&mut groups).filter(|(frame, _)| frame.active != 0) {
            apart!(R::Lanes, correct(frame, &mut group.lu, homotopy));
            for (place, slot) in group.lanes.iter_mut().enumerate() {
                let Some(lane) = slot else { continue };
                match apart!(R::Lanes, lane.judge((frame, place), homotopy, &mut readings)) {
                    Order::Correct => {}
                    Order::Try => {
                        apart!(R::Lanes, lane.propose((frame, &mut group.lu, place), &assignment, &twists))
                    }
                    Order::Stop => {
                        frame.active ^= 1 << place;
                        outcomes.extend(slot.take().map(|lane| lane.into_outcome(homotopy, batch)));
                    }
                }
            }
        }
    }
    outcomes
}

/// One step of Newton's method. It leaves the update and the negated rate in the outputs.
#[inline(always)]
fn correct<R: Real>(frame: &mut Frame<R>, lu: &mut Lu<'_, R>, homotopy: &Homotopy) {
    let layout = homotopy.layout;
    lu.factor(&frame.slots, frame.active);
    let (inputs, sides) = frame.slots[..layout.outputs().end].split_at_mut(layout.input_count());
    lu.solve(sides);
    let (updates, rates) = sides.split_at_mut(layout.variables);
    for ((value, update), rate) in inputs.iter_mut().zip(updates).zip(rates) {
        if homotopy.is_toric {
            (*update, *rate) = (*update * *value, *rate * *value);
        }
        *value = *value - *update;
    }
}

impl Lane {
    fn new<R: Real>(homotopy: &Homotopy, batch: &Batch, index: usize) -> Self {
        let (job, order) = (&batch.jobs[index], &homotopy.variable_order);
        let sizes = |&variable: &usize| {
            let own = job.floors.iter().find(|floor| floor.0 == variable);
            (own.map_or(batch.floors[variable], |floor| floor.1), batch.scales[variable])
        };
        let epsilon = if R::IS_DOUBLE { Complex64::EPSILON } else { Precise::EPSILON };
        let follower =
            Follower::new(job, [job.from.ln(), job.to.ln()], order.iter().map(sizes).collect(), epsilon);
        let accepted = |&j: &usize| if R::IS_DOUBLE { job.point[j].rounded().into() } else { job.point[j] };
        Self { job: index, follower, accepted: order.iter().map(accepted).collect() }
    }

    /// Writes the point to try, and the parameters with their derivatives by `ln t`. The frame's own time stays 0.
    #[inline(always)]
    fn propose<R: Real>(
        &self,
        (frame, lu, place): (&mut Frame<R>, &mut Lu<'_, R>, usize),
        Assignment { homotopy, batch, .. }: &Assignment<'_>,
        twists: &[Complex64],
    ) {
        for (j, &accepted) in self.accepted.iter().enumerate() {
            let mut value = match self.follower.proposal(j) {
                (change, true) if R::IS_DOUBLE => (accepted.rounded() + change).into(),
                (change, true) => accepted + change.into(),
                (value, false) => value.into(),
            };
            let mut weight = self.follower.weight(j, value.rounded());
            if homotopy.is_toric {
                if value.rounded().l1_norm() < NEAREST_TO_ZERO * weight {
                    value = Precise::real(NEAREST_TO_ZERO * weight);
                }
                weight /= value.rounded().l1_norm();
            }
            frame.slots[j].set_lane(place, value);
            lu.weights[j].as_array_mut()[place] = weight * weight;
        }
        let ((time, is_landing), route) = (self.follower.time(), &batch.routes[batch.jobs[self.job].route]);
        let (time, is_swaying) = (time.exp(), self.follower.is_swaying());
        let slots = frame.slots[homotopy.layout.origin(0)..].chunks_exact_mut(2);
        for (((slots, &origin), &slope), twist) in slots.zip(&route.origin).zip(&route.slope).zip(twists) {
            let (value, rate) = if R::IS_DOUBLE {
                let rate = slope.rounded() * time;
                ((origin.rounded() + rate).into(), rate.into())
            } else {
                let rate = slope * time.into();
                (origin + rate, rate)
            };
            slots[0].set_lane(place, if is_landing { origin } else { value });
            slots[1].set_lane(place, if is_swaying { (rate.rounded() * twist).into() } else { rate });
        }
    }

    #[inline(always)]
    fn judge<R: Real>(
        &mut self,
        (frame, place): (&mut Frame<R>, usize),
        homotopy: &Homotopy,
        readings: &mut [Reading],
    ) -> Order {
        let (n, first) = (readings.len(), homotopy.layout.input_count());
        for (j, (reading, &accepted)) in readings.iter_mut().zip(&self.accepted).enumerate() {
            let [point, update, rate] =
                [j, first + j, first + n + j].map(|slot| frame.slots[slot].lane(place));
            let offset = if R::IS_DOUBLE {
                point.rounded() - accepted.rounded()
            } else {
                (point - accepted).rounded()
            };
            *reading =
                Reading { value: point.rounded(), offset, update: update.rounded(), rate: -rate.rounded() };
        }
        let (order, is_accepted) = self.follower.judge(readings);
        for ((accepted, slot), reading) in self.accepted.iter_mut().zip(&mut frame.slots).zip(&*readings) {
            if is_accepted {
                *accepted = slot.lane(place);
            } else if homotopy.is_toric
                && reading.value.l1_norm() < NEAREST_TO_ZERO * reading.update.l1_norm()
            {
                slot.set_lane(place, (NEAREST_TO_ZERO * reading.update).into());
            }
        }
        order
    }

    fn into_outcome(self, homotopy: &Homotopy, batch: &Batch) -> (usize, Outcome) {
        let mut outcome = self.follower.into_outcome(&batch.jobs[self.job]);
        let velocity = std::mem::replace(&mut outcome.velocity, vec![Complex64::ZERO; self.accepted.len()]);
        outcome.point = vec![Complex::default(); self.accepted.len()];
        for (j, &variable) in homotopy.variable_order.iter().enumerate() {
            (outcome.point[variable], outcome.velocity[variable]) =
                (self.accepted[j], velocity.get(j).copied().unwrap_or_default());
        }
        (self.job, outcome)
    }
}
