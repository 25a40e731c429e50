//! The predictor-corrector loop. Each lane follows its own path with its own time, step and route,
//! and takes the next job when that path ends. A step allocates nothing.

use num_complex::Complex64;

use super::complex::Complex;
use super::evaluator::{Evaluator, Frame};
use super::fading::Fading;
use super::job::{Batch, Outcome};
use super::lanes::{Field, LANES, Lanes, apart};
use super::lu::Lu;
use super::predictor::{Advance, History, mask};
use super::real::Real;
use super::step_control::{Path, Sizes, Tolerances, Verdict};
use crate::cancel::Cancel;
use crate::codegen::{Homotopy, Layout};

/// Relative to its floor, the least that a coordinate may be where derivatives are multiplied by it. At zero
/// the Jacobian would lose a column; a much larger one would move a point by more than its error.
pub(super) const NEAREST_TO_ZERO: f64 = 1e-30;

/// Operations of one path between two looks at the clock: a few hundredths of a second in double-double. More
/// delays a cancellation, and fewer spend time on looking.
pub(super) const WORK_BETWEEN_LOOKS: u64 = 200_000;

/// One thread's share of a batch.
#[derive(Clone, Copy)]
pub(super) struct Assignment<'a> {
    pub homotopy: &'a Homotopy,
    pub newton: Evaluator<'a>,
    pub correction: Evaluator<'a>,
    pub batch: &'a Batch,
    pub frame_count: usize,
    pub next_job: &'a (dyn Fn() -> Option<usize> + Sync),
    pub cancel: Cancel<'a>,
}

/// One coordinate of four paths.
#[derive(Clone, Copy)]
struct Coordinate<R: Real> {
    history: History<R>,
    predicted: Complex<R>,
    /// The reciprocal of its squared weight in the norm.
    inverse_weight: R::Lanes,
    floor: R::Lanes,
}

/// What goes with one frame.
struct Group<'a, R: Real> {
    coordinates: Vec<Coordinate<R>>,
    lu: Lu<'a, R>,
    first_update: R::Lanes,
    paths: [Path; LANES],
    jobs: [usize; LANES],
    routes: [usize; LANES],
    /// Empty on segments.
    fading: Vec<Fading<R>>,
}

/// Tracks jobs until none is left, and returns each outcome with its job's index.
#[inline(always)]
pub(super) fn track<R: Real>(assignment: Assignment<'_>) -> Vec<(usize, Outcome)> {
    let Assignment { homotopy, batch, .. } = assignment;
    let (layout, tolerances) = (homotopy.layout, Tolerances::new(batch.care));
    let (mut frames, mut groups) = (Vec::new(), Vec::new());
    for _ in 0..assignment.frame_count {
        frames.push(Frame::<R>::new(homotopy.slot_count(), &[&homotopy.newton, &homotopy.correction]));
        groups.push(Group::<R>::new(homotopy, batch, &tolerances));
    }
    let (mut outcomes, mut has_jobs) = (Vec::new(), true);
    let steps_between_looks = (WORK_BETWEEN_LOOKS / homotopy.step_cost()).max(1);
    let mut steps = 0;
    loop {
        steps += 1;
        if steps % steps_between_looks == 0 && (assignment.cancel)() {
            return outcomes;
        }
        let mut is_busy = false;
        for (frame, group) in frames.iter_mut().zip(&mut groups) {
            while has_jobs && frame.active != (1 << LANES) - 1 {
                match (assignment.next_job)() {
                    Some(job) => group.load(frame, &assignment, job),
                    None => has_jobs = false,
                }
            }
            if frame.active != 0 {
                is_busy = true;
                apart!(R::Lanes, group.predict(&mut frame.slots, layout, homotopy.is_toric));
            }
        }
        if !is_busy {
            return outcomes;
        }
        apart!(R::Lanes, assignment.newton.run(&mut frames));
        for (frame, group) in frames.iter_mut().zip(&mut groups) {
            if frame.active != 0 {
                apart!(R::Lanes, group.correct_once(frame, layout, homotopy.is_toric));
            }
        }
        apart!(R::Lanes, assignment.correction.run(&mut frames));
        for (frame, group) in frames.iter_mut().zip(&mut groups) {
            if frame.active != 0 {
                apart!(R::Lanes, group.correct_again(frame, layout, homotopy.is_toric, &tolerances));
                for lane in 0..LANES {
                    if frame.active >> lane & 1 == 1 && group.paths[lane].ending.is_some() {
                        frame.active ^= 1 << lane;
                        outcomes.push((group.jobs[lane], group.unload(lane, homotopy)));
                    }
                }
            }
        }
    }
}

/// A frame's inputs and outputs, apart.
struct View<'a, R> {
    point: &'a mut [Complex<R>],
    tangent: &'a mut [Complex<R>],
    /// What the first of Newton's steps added to the point.
    update: &'a mut [Complex<R>],
    /// The values, and then the rates.
    sides: &'a mut [Complex<R>],
}

impl<'a, R> View<'a, R> {
    #[inline(always)]
    fn new(slots: &'a mut [Complex<R>], layout: Layout) -> Self {
        let n = layout.variables;
        let (inputs, sides) = slots[..layout.outputs().end].split_at_mut(layout.input_count());
        let (point, rest) = inputs[..layout.time()].split_at_mut(n);
        let (tangent, update) = rest.split_at_mut(n);
        Self { point, tangent, update, sides }
    }
}

macro_rules! gather {
    ($paths:expr, $path:ident => $value:expr) => {{
        let mut values = [0.0; LANES];
        for (value, $path) in values.iter_mut().zip(&$paths) {
            *value = $value;
        }
        R::Lanes::from_array(values)
    }};
}

impl<'a, R: Real> Group<'a, R> {
    #[inline(always)]
    fn new(homotopy: &'a Homotopy, Batch { routes, .. }: &Batch, tolerances: &Tolerances) -> Self {
        let (one, mut coordinates) = (R::Lanes::splat(1.0), Vec::new());
        for _ in &homotopy.variable_order {
            let (history, predicted) = (History::new(), Complex::real(1.0));
            coordinates.push(Coordinate { history, predicted, inverse_weight: one, floor: one });
        }
        Self {
            lu: Lu::new(
                coordinates.len(),
                &homotopy.entries,
                homotopy.schedule.as_ref(),
                tolerances.pivot_threshold,
            ),
            coordinates,
            first_update: one,
            paths: [Path::default(); LANES],
            jobs: [0; LANES],
            routes: [usize::MAX; LANES],
            fading: vec![Fading::new(); routes.first().map_or(0, |route| route.decays.len())],
        }
    }

    fn load(&mut self, frame: &mut Frame<R>, assignment: &Assignment<'_>, index: usize) {
        let (job, homotopy) = (&assignment.batch.jobs[index], assignment.homotopy);
        let lane = frame.active.trailing_ones() as usize;
        frame.active |= 1 << lane;
        (self.paths[lane], self.jobs[lane]) = (Path::new(job), index);
        for (coordinate, &variable) in self.coordinates.iter_mut().zip(&homotopy.variable_order) {
            coordinate.history.value.set_lane(lane, job.point[variable]);
            let own = job.floors.iter().find(|floor| floor.0 == variable);
            coordinate.floor.as_array_mut()[lane] =
                own.map_or(assignment.batch.floors[variable], |floor| floor.1);
            for difference in &mut coordinate.history.differences {
                difference.set_lane(lane, Complex::default());
            }
        }
        if std::mem::replace(&mut self.routes[lane], job.route) != job.route {
            let route = &assignment.batch.routes[job.route];
            Fading::load(&mut self.fading, lane, route);
            let slots = frame.slots[homotopy.layout.origin(0)..].chunks_exact_mut(2);
            for (slots, (&origin, &slope)) in slots.zip(route.origin.iter().zip(&route.slope)) {
                slots[0].set_lane(lane, origin);
                slots[1].set_lane(lane, slope);
            }
        }
    }

    fn unload(&self, lane: usize, homotopy: &Homotopy) -> Outcome {
        let (path, n) = (&self.paths[lane], self.coordinates.len());
        let (mut point, mut velocity) = (vec![Complex::default(); n], vec![Complex64::ZERO; n]);
        for (coordinate, &variable) in self.coordinates.iter().zip(&homotopy.variable_order) {
            point[variable] = coordinate.history.value.lane(lane);
            velocity[variable] = coordinate.history.differences[0].lane(lane).rounded() / path.unit;
        }
        let ending = path.ending.unwrap_or_default();
        Outcome {
            ending,
            point,
            velocity,
            time: path.time,
            error: path.error,
            steps: path.steps,
            ..Outcome::default()
        }
    }

    #[inline(always)]
    fn predict(&mut self, slots: &mut [Complex<R>], layout: Layout, is_toric: bool) {
        let offset =
            gather!(self.paths, path => path.trial - path.time) / gather!(self.paths, path => path.unit);
        let far_node = gather!(self.paths, path => path.far_node);
        let goes_on = gather!(self.paths, path => 0.5 - f64::from(path.passes));
        let time = gather!(self.paths, path => path.trial);
        slots[layout.time()].re = R::lift(time);
        if !self.fading.is_empty() {
            Fading::touch(&self.fading, time, &mut slots[layout.origin(0)..]);
        }
        let one = R::Lanes::splat(1.0);
        for ((coordinate, slot), weight) in self.coordinates.iter_mut().zip(slots).zip(&mut self.lu.weights) {
            let mut predicted = Complex::blend(goes_on, *slot, coordinate.history.predict(offset, far_node));
            let floor = coordinate.floor;
            // Weights come from the point that is known, so that a wild prediction cannot excuse itself.
            let size = coordinate.history.value.approximate().norm_sqr().add_product(floor, floor);
            coordinate.inverse_weight = one / size;
            *weight = size;
            if is_toric {
                let least = floor * R::Lanes::splat(NEAREST_TO_ZERO);
                let modulus = predicted.approximate().norm_sqr();
                predicted.re = R::blend(modulus.sub_product(least, least), R::lift(least), predicted.re);
                *weight = size / modulus.max(least * least);
            }
            (coordinate.predicted, *slot) = (predicted, predicted);
        }
    }

    /// Newton's step, and a first tangent.
    #[inline(always)]
    fn correct_once(&mut self, frame: &mut Frame<R>, layout: Layout, is_toric: bool) {
        self.lu.factor(&frame.slots, frame.active);
        let view = View::new(&mut frame.slots, layout);
        self.lu.solve(view.sides);
        let (values, rates) = view.sides.split_at(layout.variables);
        let mut norm = R::Lanes::splat(0.0);
        for (j, coordinate) in self.coordinates.iter().enumerate() {
            let update = if is_toric { values[j] * coordinate.predicted } else { values[j] };
            norm = norm.add_product(update.approximate().norm_sqr(), coordinate.inverse_weight);
            view.point[j] = coordinate.predicted - update;
            (view.tangent[j], view.update[j]) = (-rates[j], -update);
        }
        self.first_update = norm.sqrt();
    }

    /// A second step for the point and the tangent with the same factors, and then the verdict.
    #[inline(always)]
    fn correct_again(
        &mut self,
        frame: &mut Frame<R>,
        layout: Layout,
        is_toric: bool,
        tolerances: &Tolerances,
    ) {
        let view = View::new(&mut frame.slots, layout);
        self.lu.solve(view.sides);
        let (values, rates) = view.sides.split_at(layout.variables);
        let [mut second, mut speed, mut speed_update] = [R::Lanes::splat(0.0); 3];
        for (j, coordinate) in self.coordinates.iter().enumerate() {
            let (mut update, mut guess, mut change) = (values[j], view.tangent[j], rates[j]);
            if is_toric {
                (update, guess, change) =
                    (update * coordinate.predicted, guess * view.point[j], change * coordinate.predicted);
            }
            (view.point[j], view.tangent[j]) = (view.point[j] - update, guess - change);
            second = second.add_product(update.approximate().norm_sqr(), coordinate.inverse_weight);
            speed = speed.add_product(view.tangent[j].approximate().norm_sqr(), coordinate.inverse_weight);
            speed_update =
                speed_update.add_product(change.approximate().norm_sqr(), coordinate.inverse_weight);
        }
        let norms = [self.first_update, second.sqrt(), speed.sqrt(), speed_update.sqrt()];
        let (mut moved, mut stayed) = ([false; LANES], [false; LANES]);
        for (lane, path) in self.paths.iter_mut().enumerate() {
            if frame.active >> lane & 1 == 1 {
                let [first, second, speed, speed_update] = norms.each_ref().map(|norm| norm.as_array()[lane]);
                let verdict = path.judge(Sizes { first, second, speed, speed_update }, tolerances);
                (moved[lane], stayed[lane]) = (verdict == Verdict::Moved, verdict == Verdict::Stayed);
            }
        }
        let advance = Advance {
            moved: mask(moved),
            stayed: mask(stayed),
            unit: gather!(self.paths, path => path.unit),
            ratio: gather!(self.paths, path => path.ratio),
            inverse_far_node: gather!(self.paths, path => if path.moves > 1 { 1.0 } else { 0.0 })
                / gather!(self.paths, path => path.far_node),
        };
        for (j, coordinate) in self.coordinates.iter_mut().enumerate() {
            coordinate.history.record(view.point[j], view.tangent[j].approximate(), &advance);
        }
    }
}
