//! One solution of the polynomial system, read as a solution of the model.

use std::cmp::Ordering;
use std::f64::consts::PI;

use dashu_float::DBig;
use dashu_ratio::RBig;
use nalgebra::DMatrix;
use num_complex::Complex64;

use super::Answerer;
use super::formulas::{Discs, Doubles, Estimate, Long, Value};
use super::linearization::{critical_kind, judge_stability};
use crate::family::Unknown;
use crate::number::{Ball, Constant, Gaussian, Magnitude, Number, Rational, bits_of};
use crate::solver::judge::{self, Asked, Judge, Place, rough_discs};
use crate::solver::run::result::{CriticalKind, Solution, Stability};

#[derive(Default)]
pub(super) struct Reading {
    /// `None` if it solves only the rewritten system.
    pub solution: Option<Solution>,
    pub is_wanted: bool,
    /// The binary logarithm of the objective in long numbers. It orders values that are beyond doubles.
    pub magnitude: f64,
    /// Whether it is proved to meet the requirements, or to fail one.
    pub is_proved: bool,
    /// Why it is not sure that the solution is a true one, or real, or wanted.
    pub unknown: Option<judge::Unknown>,
    /// Whether the rates lead off the set that the equations define.
    pub drifts: bool,
    /// Whether a rate has no finite derivative there.
    pub is_steep: bool,
    /// Whether the discs decide all that the list depends on, and whether they also give every value to the digits of
    /// doubles.
    is_decided: bool,
    is_accurate: bool,
}

/// What exact algebra has shown of one solution.
#[derive(Default)]
pub(super) struct Shown {
    pub is_real: bool,
    /// By the position of a requirement.
    pub signs: Vec<Option<Ordering>>,
}

/// One member of a model's system.
pub(super) struct Reader<'a> {
    pub answerer: &'a Answerer,
    pub list: &'a [Solution],
    pub values: &'a [Constant],
    pub rough_values: Vec<Estimate>,
    /// Whether doubles are not trusted with the requirements, even where they seem to decide them.
    pub proves_requirements: bool,
    pub judge: Judge<'a>,
}

impl Answerer {
    /// The model's variables, and then the multipliers.
    pub(super) fn coordinates<D: Discs>(&self, discs: &D, point: &[D::Disc]) -> Vec<D::Disc> {
        let coordinate = |(unknown, value): (&Unknown, &D::Disc)| match unknown {
            Unknown::Own | Unknown::Multiplier => Some(value.clone()),
            Unknown::Cosine { sine } => Some(discs.angle(value, &point[*sine])),
            Unknown::Sine(_) | Unknown::Defined(_) => None,
        };
        self.rewriting.unknowns.iter().zip(point).map_while(coordinate).collect()
    }

    /// The digits of the model's variables, from those of the system's.
    fn digits(&self, mut digits: Vec<[String; 2]>) -> Option<Vec<[String; 2]>> {
        if self.rewriting.has_angles() {
            let length = |text: &String| {
                text.split('e')
                    .next()
                    .unwrap_or_default()
                    .trim_start_matches(['-', '0', '.'])
                    .bytes()
                    .filter(u8::is_ascii_digit)
                    .count()
            };
            let known = digits.iter().flatten().map(length).max()?;
            let discs = Long::new(bits_of(known + 2));
            let ball = |[re, im]: &[String; 2]| {
                let [re, im] = [re, im].map(|text| RBig::try_from(text.parse::<DBig>().ok()?).ok());
                let ball = discs.exact(&Rational { re: re?, im: im? }.into());
                let radius = ball.modulus_above() * Magnitude::power_of_two(-(bits_of(known - 1) as i64));
                Some(ball.widened(radius))
            };
            let wanted = self.options.digits.map_or(known, usize::from).min(known);
            let point = digits.iter().map(ball).collect::<Option<Vec<_>>>()?;
            let written = |(ball, unknown): (Ball, &Unknown)| {
                let Gaussian { re, im } =
                    if *unknown == Unknown::Own { ball.center } else { ball.without_noise().center };
                [re, im].map(|part| part.to_decimal(wanted))
            };
            digits = self
                .coordinates(&discs, &point)
                .into_iter()
                .zip(&self.rewriting.unknowns)
                .map(written)
                .collect();
        }
        digits.truncate(self.model.variables.len());
        Some(digits)
    }
}

impl Reader<'_> {
    pub fn read(&self, index: usize) -> Reading {
        let (options, has_zero) = (&self.answerer.options, self.list[index].x.contains(&Complex64::ZERO));
        let (settled, unknown) = (has_zero && (options.torus || options.positive))
            .then(|| self.judge.settle(index, Asked { zeros: true, reality: false }))
            .map_or((None, None), |(solution, unknown)| (Some(solution), unknown));
        let reading = self.read_settled(index, settled.as_ref().unwrap_or(&self.list[index]));
        Reading { unknown: reading.unknown.max(unknown.filter(|_| reading.solution.is_some())), ..reading }
    }

    fn read_settled(&self, index: usize, found: &Solution) -> Reading {
        let mut shown = Shown {
            is_real: found.root.as_ref().map_or(found.real, |root| root.real == Some(true)),
            signs: Vec::new(),
        };
        let mut point = Vec::from_iter(
            rough_discs(found).into_iter().map(|(center, radius)| Estimate::new(center, radius)),
        );
        let mut reading = self.read_with(&Doubles, found, (&point, &self.rough_values), &shown);
        if !reading.is_accurate && found.x.contains(&Complex64::ZERO) {
            let zeros = point.iter_mut().zip(self.judge.evident_zeros(index)).filter(|(_, is_zero)| *is_zero);
            zeros.for_each(|(z, _)| *z = Estimate::new(Complex64::ZERO, 0.0));
            reading = self.read_with(&Doubles, found, (&point, &self.rough_values), &shown);
        }
        let is_to_be_proved = self.proves_requirements
            && reading.solution.as_ref().is_some_and(|solution| self.is_physical(solution));
        // Long numbers found it because doubles could not tell it from a neighbour.
        if reading.is_accurate
            && !is_to_be_proved
            && (found.center.is_none() || self.answerer.mismatches.is_empty())
        {
            return Reading { is_proved: true, ..reading };
        }
        let mut has_tried_algebra = false;
        let question = |place: &mut Place| {
            let (discs, values) = (
                Long::new(place.bits),
                Vec::from_iter(self.values.iter().map(|value| value.ball(place.bits))),
            );
            shown.is_real |= place.root.as_ref().is_some_and(|root| root.real == Some(true));
            reading = self.read_with(&discs, found, (&place.discs, &values), &shown);
            if !reading.is_decided && !std::mem::replace(&mut has_tried_algebra, true) {
                shown = self.show_exactly(index, place, &values);
                reading = self.read_with(&Long::new(place.bits), found, (&place.discs, &values), &shown);
            }
            // Like an exact count, algebra modulo a prime is all but sure, and no proof.
            reading.is_proved = reading.is_decided && place.root.is_some() && !has_tried_algebra;
            reading.is_decided
        };
        let unknown = self.judge.decide(index, question).err();
        if reading.solution.take_if(|solution| !solution.x.iter().all(|z| z.is_finite())).is_some() {
            return Reading { unknown: Some(judge::Unknown::NeedsDigits), ..Reading::default() };
        }
        Reading { unknown, ..reading }
    }

    /// Whether requirements and stability apply to it.
    fn is_physical(&self, solution: &Solution) -> bool {
        solution.real || self.answerer.rewriting.is_doubled
    }

    fn read_with<D: Discs>(
        &self,
        discs: &D,
        found: &Solution,
        (point, values): (&[D::Disc], &[D::Disc]),
        shown: &Shown,
    ) -> Reading {
        let Answerer { model, rewriting, mismatches, requirements, outputs, .. } = self.answerer;
        let mut reading = Reading { is_decided: true, is_accurate: true, ..Reading::default() };
        let mut is_false = false;
        for (mismatch, &(variable, _)) in
            mismatches.evaluate(discs, point, values).into_iter().zip(&rewriting.mismatches)
        {
            is_false |= mismatch.center.norm() > 0.0;
            reading.is_decided &= mismatch.is_accurate_beside(D::value(&point[variable]).center);
        }
        let is_on_a_cut = discs.has_guessed_a_cut();
        if is_false {
            return Reading { is_decided: !is_on_a_cut, is_accurate: !is_on_a_cut, ..reading };
        }
        reading.is_decided &= !is_on_a_cut;
        let (n, coordinates) = (model.variables.len(), self.answerer.coordinates(discs, point));
        let mut solution = Solution { x: found.x[..n].to_vec(), root: None, ..found.clone() };
        for (j, value) in coordinates[..n].iter().map(D::value).enumerate() {
            if rewriting.unknowns[j] != Unknown::Own {
                reading.is_decided &= value.center.is_finite();
                reading.is_accurate &= value.is_accurate();
                let re = if value.center.re <= -PI { (-PI).next_up() } else { value.center.re };
                (solution.x[j], solution.center) = (Complex64::new(re, value.center.im), None);
            } else if solution.x[j] == Complex64::ZERO || !shown.is_real && solution.x[j].im == 0.0 {
                solution.x[j] = value.center;
            }
        }
        // The other variables of the system need not be real for the model's to be.
        let may_be_real =
            found.real || point.len() > n || found.root.as_ref().is_some_and(|root| root.real.is_none());
        solution.real = shown.is_real
            || may_be_real && coordinates[..n].iter().all(|disc| D::value(disc).center.im == 0.0);
        if solution.real {
            solution.x.iter_mut().for_each(|value| value.im = 0.0);
            reading.is_decided &= shown.is_real;
        }
        reading.is_wanted = requirements.is_empty() || self.is_physical(&solution);
        if reading.is_wanted {
            let signed =
                requirements.evaluate(discs, &coordinates, values).into_iter().zip(&model.query.requirements);
            let verdicts = Vec::from_iter(signed.enumerate().map(|(position, (value, requirement))| {
                let (sign, is_sure) = shown
                    .signs
                    .get(position)
                    .copied()
                    .flatten()
                    .map_or_else(|| value.sign(), |sign| (Some(sign), true));
                (sign.is_some_and(|sign| requirement.signs[(sign as i8 + 1) as usize]), is_sure)
            }));
            reading.is_wanted = verdicts.iter().all(|&(holds, _)| holds);
            // One that surely fails a requirement is left out, whatever else is open.
            reading.is_decided = verdicts.contains(&(false, true))
                || reading.is_decided && verdicts.iter().all(|&(_, is_sure)| is_sure);
        }
        if reading.is_wanted {
            let output_discs = outputs.discs(discs, &coordinates, values);
            let values_at = Vec::from_iter(output_discs.iter().map(D::value));
            let objective = discs.long(&output_discs).and_then(|(discs, _)| discs.last());
            reading.magnitude = objective.map_or(0.0, |disc| disc.modulus_above().log2());
            reading.is_accurate &= values_at.iter().all(|value| value.is_accurate());
            solution.outputs = values_at.iter().map(|value| value.center).collect();
            solution.value = model.query.objective.and_then(|_| solution.outputs.pop());
            solution.x_digits = solution.x_digits.take().and_then(|digits| self.answerer.digits(digits));
            if self.is_physical(&solution) {
                let mut entry_discs = self.answerer.derivatives.discs(discs, &coordinates, values);
                let linearization =
                    rewriting.curvature.as_ref().or(rewriting.flow.as_ref().map(|flow| &flow.linearization));
                let (matrix, constraints) =
                    entry_discs.split_at_mut(linearization.map_or(0, |own| own.matrix.len()));
                let (factor, _) = (discs.normalize(matrix), discs.normalize(constraints));
                let entries = Vec::from_iter(entry_discs.iter().map(D::value));
                let is_finite = entries.iter().all(|entry| entry.center.is_finite());
                let long = discs.long(&entry_discs).filter(|_| !found.singular);
                reading.drifts = !self.linearize(&mut solution, &entries, long) && is_finite;
                reading.is_steep = !is_finite && solution.stability.take().is_some();
                solution.eigenvalues.retain(|_| is_finite);
                let parts = solution.eigenvalues.iter_mut().flat_map(|z| [&mut z.re, &mut z.im]);
                parts.filter(|part| **part != 0.0).for_each(|part| *part *= factor);
                let is_flat = solution.stability == Some(Stability::Marginal)
                    || solution.kind == Some(CriticalKind::Degenerate);
                reading.is_accurate &= is_finite && (found.singular || !is_flat);
            }
        }
        Reading {
            solution: Some(solution),
            is_accurate: reading.is_accurate && reading.is_decided,
            ..reading
        }
    }

    /// `entries` are those of the matrix and then of the constraints. Says whether any rates keep the equations true.
    fn linearize(&self, solution: &mut Solution, entries: &[Value], long: Option<(&[Ball], usize)>) -> bool {
        let Answerer { model, rewriting, .. } = self.answerer;
        let (has_both_moves, is_real) = (
            rewriting.flow.as_ref().is_some_and(|flow| flow.is_complex),
            entries.iter().all(|entry| entry.center.im == 0.0 || entry.center.im.is_nan()),
        );
        let parts = if has_both_moves || !is_real { 2 } else { 1 };
        let size = |z: &Complex64| std::iter::repeat_n(if z.norm() > 0.0 { z.norm() } else { 1.0 }, parts);
        let sizes = Vec::from_iter(solution.x.iter().flat_map(size));
        // An entry of a real matrix is a part of one of `entries`. An imaginary move that they lack turns the real one.
        let moves = if has_both_moves { 1 } else { parts };
        let (columns, width) = (sizes.len(), sizes.len() / moves);
        let source = |first: usize, row: usize, column: usize| {
            let (is_imaginary, is_turned) = (row % parts == 1, column % moves == 1);
            (
                first + row / parts * width + column / moves,
                is_imaginary != is_turned,
                is_turned && !is_imaginary,
            )
        };
        let blocks = |length: usize| {
            [(0, length), (length, entries.len() - length)]
                .map(|(first, count)| (first, parts * count / width))
        };
        let matrices = |length: usize| {
            blocks(length).map(|(first, rows)| {
                DMatrix::from_fn(rows, columns, |row, column| {
                    let (index, is_imaginary, is_negated) = source(first, row, column);
                    let part = if is_imaginary { entries[index].center.im } else { entries[index].center.re };
                    if is_negated { -part } else { part }
                })
            })
        };
        let long_matrices = |length: usize| {
            let (balls, bits) = long?;
            let entry = |(index, is_imaginary, is_negated): (usize, bool, bool)| {
                let part = balls[index].part(is_imaginary);
                if is_negated { part.negated() } else { part }
            };
            let row = |first, row| (0..columns).map(|column| entry(source(first, row, column))).collect();
            Some((
                blocks(length).map(|(first, rows)| (0..rows).map(|index| row(first, index)).collect()),
                bits,
            ))
        };
        // A complex function has no minimum.
        if let Some((curvature, objective)) =
            rewriting.curvature.as_ref().zip(model.query.objective).filter(|_| is_real)
        {
            let if_isolated =
                if objective.is_maximized { CriticalKind::Maximum } else { CriticalKind::Minimum };
            let length = curvature.matrix.len();
            solution.kind = Some(critical_kind(
                matrices(length),
                &sizes,
                solution.singular,
                if_isolated,
                long_matrices(length),
            ));
        }
        let states = Vec::from_iter(
            model.query.rates.iter().flat_map(|&(variable, _)| parts * variable..parts * (variable + 1)),
        );
        rewriting.flow.as_ref().is_none_or(|flow| {
            let length = flow.linearization.matrix.len();
            judge_stability(solution, matrices(length), &states, &sizes, long_matrices(length))
        })
    }
}
