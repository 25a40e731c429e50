//! Krawczyk's test in doubles, on four points at once; `krawczyk.rs` states it. No lane's result
//! depends on the other lanes, and nothing is allocated for a point but its enclosure.

use num_complex::Complex64;

use super::enclosure::{DoubleDisc, Enclosure, ROOM, SLACK, reach};
use super::packed::{LANES, Packed, PackedBall, PackedComplex, TINY, UNIT_ROUNDOFF};
use super::system::{Equations, Member};
use crate::cancel::Deadline;
use crate::codegen::{Interpreter, Op, Program};
use crate::number::{Ball, Gaussian};

const ATTEMPTS: usize = 6;
/// The first outer radius, relative to the coordinate.
const FIRST_RADIUS: f64 = 4e-12;
const INFLATION: f64 = 32.0;
/// A step this many times its error is worth taking. With less, good points would be tested twice.
const NOISE_MARGIN: f64 = 4.0;

/// One thread's buffers.
#[derive(Clone)]
pub(super) struct PackedKrawczyk<'a> {
    size: usize,
    guard_count: usize,
    values: Interpreter<'a, PackedBall>,
    linearization: Interpreter<'a, PackedBall>,
    guards: Interpreter<'a, PackedBall>,
    pub parameters: Vec<PackedBall>,
    /// Whether an enclosure waits until Newton's step from its centre is only noise.
    pub polishes: bool,
    /// The equations' values at the centre.
    residuals: Vec<PackedBall>,
    /// The outer polydisc, and its centre alone.
    outer: Vec<PackedBall>,
    center: Vec<PackedBall>,
    jacobian: Vec<PackedComplex>,
    inverse: Vec<PackedComplex>,
    /// For each column of the Jacobian, the rows in which it is not always zero.
    nonzero_rows: Vec<Vec<usize>>,
    pivots: Vec<[usize; LANES]>,
    rows: Vec<Row>,
}

/// What the test computes for one equation, and then for one variable.
#[derive(Clone, Copy, Default)]
struct Row {
    /// What the radii and rounding of this row of the Jacobian can add, over the outer polydisc.
    jacobian_spread: Packed,
    value_spread: Packed,
    pivot_weight: Packed,
    step: PackedComplex,
    /// The error of `step`.
    noise: Packed,
    /// `|I - Y J(X)| r`
    contraction: Packed,
    /// The inner radius that the test proves, if every one is less than its outer radius.
    inner: Packed,
}

impl<'a> PackedKrawczyk<'a> {
    pub fn new(equations: &'a Equations, guards: &'a Program) -> Self {
        let (size, program) = (equations.size, &equations.linearization);
        let is_zero = |output: usize| matches!(program.ops[program.outputs[output] as usize], Op::Constant(index) if program.constants[index as usize].is_zero());
        let nonzero_rows =
            (0..size).map(|j| (0..size).filter(|k| !is_zero(size + k * size + j)).collect()).collect();
        Self {
            size,
            guard_count: guards.outputs.len(),
            values: Interpreter::new(&equations.values),
            linearization: Interpreter::new(&equations.linearization),
            guards: Interpreter::new(guards),
            parameters: Vec::new(),
            polishes: false,
            residuals: vec![PackedBall::default(); size],
            outer: vec![PackedBall::default(); size],
            center: vec![PackedBall::default(); size],
            jacobian: vec![PackedComplex::default(); size * size],
            inverse: vec![PackedComplex::default(); size * size],
            nonzero_rows,
            pivots: vec![[0; LANES]; size],
            rows: vec![Row::default(); size],
        }
    }

    /// Looks for enclosures of one to `LANES` points, with a Newton step after each failure.
    pub fn enclose(&mut self, points: &[Vec<Complex64>], deadline: &Deadline) -> [Option<Enclosure>; LANES] {
        self.search(points, None, deadline)
    }

    /// The same with the values at the centre found to more digits. Their rounding limits the plain test to
    /// condition numbers of about 1e7; this one goes on to about 1e14, and costs far less than all in long numbers.
    pub fn enclose_sharply(
        &mut self,
        points: &[Vec<Complex64>],
        member: Member<'_>,
    ) -> [Option<Enclosure>; LANES] {
        self.search(points, Some(member), member.deadline)
    }

    fn evaluate_sharply(&mut self, member: Member<'_>, lane: usize) {
        if !self.outer.iter().all(|ball| ball.is_known(lane)) {
            return;
        }
        let exact =
            |ball: &PackedBall| Ball::point(&Gaussian::from_doubles(ball.center.lane(lane)), member.bits);
        let center: Vec<_> = self.outer.iter().map(exact).collect();
        for (residual, value) in
            self.residuals.iter_mut().zip(member.evaluate(&member.equations.values, &center))
        {
            let value = PackedBall::holding(&value);
            residual.center.set_lane(lane, value.center.lane(lane));
            residual.radius.0[lane] = value.radius.0[lane];
        }
    }

    fn search(
        &mut self,
        points: &[Vec<Complex64>],
        sharp: Option<Member<'_>>,
        deadline: &Deadline,
    ) -> [Option<Enclosure>; LANES] {
        for lane in 0..LANES {
            let point = &points[lane % points.len()];
            let largest = point.iter().map(Complex64::l1_norm).fold(0.0, f64::max);
            for (ball, &value) in self.outer.iter_mut().zip(point) {
                ball.center.set_lane(lane, value);
                ball.radius.0[lane] =
                    FIRST_RADIUS * (value.l1_norm() + largest / 256.0) + TINY / FIRST_RADIUS;
            }
        }
        let mut found = [const { None }; LANES];
        for attempt in (0..ATTEMPTS).take_while(|_| !deadline.has_passed()) {
            if let Some(member) = sharp {
                (0..points.len())
                    .filter(|&lane| found[lane].is_none())
                    .for_each(|lane| self.evaluate_sharply(member, lane));
            }
            self.test(sharp.is_some());
            for (lane, point) in points.iter().enumerate() {
                if found[lane].is_none() && !(self.polishes && attempt == 0 && self.would_move(lane)) {
                    found[lane] = self.enclosure(lane, point);
                }
            }
            if found[..points.len()].iter().all(Option::is_some) {
                break;
            }
            for (ball, row) in self.outer.iter_mut().zip(&self.rows) {
                ball.center = ball.center - row.step;
                let tight = row.noise + ball.center.modulus_above() * f64::EPSILON;
                // Tight radii suit a poor condition; a zero coordinate must also cover what the others add.
                let wanted = if attempt % 3 == 0 { tight } else { tight + row.contraction };
                ball.radius = wanted * INFLATION;
            }
        }
        found
    }

    /// Whether each of one to `LANES` claimed enclosures passes the test.
    pub fn confirm(&mut self, claims: &[&[DoubleDisc]]) -> [bool; LANES] {
        for lane in 0..LANES {
            for (ball, disc) in self.outer.iter_mut().zip(claims[lane % claims.len()]) {
                ball.center.set_lane(lane, disc.center);
                ball.radius.0[lane] = disc.outer;
            }
        }
        self.test(false);
        std::array::from_fn(|lane| {
            let holds =
                |(row, disc): (&Row, &DoubleDisc)| row.inner.0[lane] <= disc.inner && disc.inner < disc.outer;
            self.is_defined(lane) && self.rows.iter().zip(claims[lane % claims.len()]).all(holds)
        })
    }

    fn enclosure(&self, lane: usize, point: &[Complex64]) -> Option<Enclosure> {
        let (slack, room) = (SLACK.to_double_above(), ROOM.to_double_above());
        let discs = self.outer.iter().zip(&self.rows).map(|(ball, row)| DoubleDisc {
            center: ball.center.lane(lane),
            inner: row.inner.0[lane] * slack,
            outer: ball.radius.0[lane],
        });
        let holds = |((disc, given), reach): ((DoubleDisc, &Complex64), f64)| {
            disc.inner * room < disc.outer && (disc.center - given).l1_norm() + disc.inner <= reach
        };
        let is_proved = self.is_defined(lane) && discs.clone().zip(point).zip(reach(point)).all(holds);
        is_proved.then(|| Enclosure::Doubles(discs.collect()))
    }

    fn would_move(&self, lane: usize) -> bool {
        self.outer.iter().zip(&self.rows).any(|(ball, row)| {
            let noise = row.noise.0[lane] + f64::EPSILON * ball.center.lane(lane).l1_norm();
            row.step.lane(lane).l1_norm() > NOISE_MARGIN * noise
        })
    }

    /// Whether the outer polydisc is finite, and free of poles and of zeros of the guards.
    fn is_defined(&self, lane: usize) -> bool {
        (0..self.size).all(|i| self.outer[i].is_known(lane) && self.linearization.output(i).is_known(lane))
            && (0..self.guard_count).all(|guard| self.guards.output(guard).excludes_zero(lane))
    }

    fn test(&mut self, has_residuals: bool) {
        #[cfg(target_arch = "x86_64")]
        if std::arch::is_x86_feature_detected!("avx2") {
            // SAFETY: the processor has the one feature that the function asks for.
            return unsafe { self.test_with_avx2(has_residuals) };
        }
        self.test_inline(has_residuals);
    }

    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx2")]
    fn test_with_avx2(&mut self, has_residuals: bool) {
        self.test_inline(has_residuals);
    }

    #[inline(always)]
    fn test_inline(&mut self, has_residuals: bool) {
        let n = self.size;
        // A complex sum of n products and one more term errs by less than this times the sum of their moduli.
        let rounding = (2 * n + 8) as f64 * UNIT_ROUNDOFF;
        // Covers the rounding in the bounds themselves, each a chain of fewer than 4n + 16 operations.
        let growth = 1.0 + 4.0 * rounding;

        if !has_residuals {
            for (center, outer) in self.center.iter_mut().zip(&self.outer) {
                center.center = outer.center;
            }
            self.values.run(&self.center, &self.parameters);
            for (k, residual) in self.residuals.iter_mut().enumerate() {
                *residual = *self.values.output(k);
            }
        }
        self.linearization.run(&self.outer, &self.parameters);
        self.guards.run(&self.outer, &self.parameters);
        for (k, row) in self.rows.iter_mut().enumerate() {
            let (mut spread, mut size) = (Packed::splat(TINY), Packed::splat(TINY));
            for (j, outer) in self.outer.iter().enumerate() {
                let entry = self.linearization.output(n + k * n + j);
                let modulus = entry.center.modulus_above();
                self.jacobian[k * n + j] = entry.center;
                spread = spread + (entry.radius + modulus * rounding) * outer.radius;
                size = size + modulus * outer.radius;
            }
            let value = &self.residuals[k];
            row.jacobian_spread = spread;
            row.value_spread = value.radius + value.center.modulus_above() * rounding;
            row.pivot_weight = Packed::splat(1.0) / size;
        }
        self.invert();

        for i in 0..n {
            let inverse = &self.inverse[i * n..][..n];
            let mut step = PackedComplex::default();
            let mut noise = Packed::splat(TINY);
            let mut contraction = self.outer[i].radius * rounding + TINY;
            for (k, (&entry, row)) in inverse.iter().zip(&self.rows).enumerate() {
                let modulus = entry.modulus_above();
                step = step + entry * self.residuals[k].center;
                noise = noise + modulus * row.value_spread;
                contraction = contraction + modulus * row.jacobian_spread;
            }
            for (j, outer) in self.outer.iter().enumerate() {
                let mut defect = PackedComplex::splat(f64::from(i == j).into());
                for &k in &self.nonzero_rows[j] {
                    defect = defect - inverse[k] * self.jacobian[k * n + j];
                }
                contraction = contraction + defect.modulus_above() * outer.radius;
            }
            let inner = (step.modulus_above() + noise + contraction) * growth;
            self.rows[i] = Row { step, noise, contraction, inner, ..self.rows[i] };
        }
    }

    /// Gauss-Jordan elimination with scaled partial pivoting. The proof holds for any matrix it gives.
    #[inline(always)]
    fn invert(&mut self) {
        let n = self.size;
        let matrix = &mut self.inverse[..];
        matrix.copy_from_slice(&self.jacobian);
        for k in 0..n {
            let (mut best, mut pivots) = (Packed::default(), [k; LANES]);
            for i in k..n {
                let size = matrix[i * n + k].modulus_above() * self.rows[i].pivot_weight;
                for (lane, pivot) in pivots.iter_mut().enumerate() {
                    let is_better = size.0[lane] > best.0[lane];
                    best.0[lane] = if is_better { size.0[lane] } else { best.0[lane] };
                    *pivot = if is_better { i } else { *pivot };
                }
            }
            self.pivots[k] = pivots;
            for (lane, &pivot) in pivots.iter().enumerate().filter(|&(_, &pivot)| pivot != k) {
                self.rows[pivot].pivot_weight.0[lane] = self.rows[k].pivot_weight.0[lane];
                for j in 0..n {
                    swap_lane(matrix, lane, k * n + j, pivot * n + j);
                }
            }
            let (above, rest) = matrix.split_at_mut(k * n);
            let (pivot_row, below) = rest.split_at_mut(n);
            let scale =
                std::mem::replace(&mut pivot_row[k], PackedComplex::splat(Complex64::ONE)).reciprocal();
            for entry in pivot_row.iter_mut() {
                *entry = *entry * scale;
            }
            for row in above.chunks_exact_mut(n).chain(below.chunks_exact_mut(n)) {
                let factor = std::mem::take(&mut row[k]);
                if (0..LANES).all(|lane| factor.lane(lane) == Complex64::ZERO) {
                    continue;
                }
                for (entry, &pivot_entry) in row.iter_mut().zip(pivot_row.iter()) {
                    *entry = *entry - factor * pivot_entry;
                }
            }
        }
        for k in (0..n).rev() {
            for (lane, &pivot) in self.pivots[k].iter().enumerate().filter(|&(_, &pivot)| pivot != k) {
                for i in 0..n {
                    swap_lane(matrix, lane, i * n + k, i * n + pivot);
                }
            }
        }
    }
}

#[inline(always)]
fn swap_lane(matrix: &mut [PackedComplex], lane: usize, a: usize, b: usize) {
    let (first, second) = (matrix[a].lane(lane), matrix[b].lane(lane));
    matrix[a].set_lane(lane, second);
    matrix[b].set_lane(lane, first);
}
