//! One solution of the polynomial system, read as a solution of the model.

use std::f64::consts::PI;
use std::sync::OnceLock;

use dashu_float::DBig;
use dashu_ratio::RBig;
use nalgebra::DMatrix;
use num_complex::Complex64;

use super::Answerer;
use super::formulas::{Discs, Doubles, Estimate, Long, Value};
use super::linearization::{critical_kind, judge_stability};
use crate::algebra::exact_count::Question;
use crate::cancel::Deadline;
use crate::certify::Locator;
use crate::family::{Family, Unknown};
use crate::number::{Ball, Constant, Dyadic, Gaussian, Magnitude, Number, bits_of};
use crate::random::Random;
use crate::solver::model::squaring::Squared;
use crate::solver::run::result::{CriticalKind, Solution, Stability};

/// What is zero to this many digits counts as zero.
pub(super) const DIGITS: usize = 120;
/// A regular solution's relative error, in units of its condition number; and that of a singular one.
const REGULAR_ERROR: f64 = 4.0 * f64::EPSILON;
const SINGULAR_ERROR: f64 = 1e-12;

pub(super) struct Reading {
    /// `None` if it solves only the rewritten system.
    pub solution: Option<Solution>,
    pub is_wanted: bool,
    /// Whether its discs decide that.
    pub is_decided: bool,
    /// Whether they are also proved to hold the solution.
    pub is_proved: bool,
    /// Whether the rates lead off the set that the equations define.
    pub drifts: bool,
    /// Whether a rate has no finite derivative there.
    pub is_steep: bool,
}

/// One member of a model's system.
pub(super) struct Reader<'a> {
    pub answerer: &'a Answerer,
    pub system: &'a Family,
    pub values: &'a [Constant],
    pub rough_values: Vec<Estimate>,
    pub is_for_a_proof: bool,
    pub deadline: &'a Deadline,
    pub locator: OnceLock<Option<Locator<'a>>>,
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
            let discs = Long { bits: bits_of(known + 2) };
            let ball = |[re, im]: &[String; 2]| {
                let [re, im] = [re, im].map(|text| RBig::try_from(text.parse::<DBig>().ok()?).ok());
                let ball = discs.exact(&crate::number::Rational { re: re?, im: im? }.into());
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

impl<'a> Reader<'a> {
    pub fn read(&self, solution: &Solution) -> Reading {
        let error =
            if solution.condition.is_finite() { REGULAR_ERROR * solution.condition } else { SINGULAR_ERROR };
        let point = Vec::from_iter(solution.x.iter().map(|&z| Estimate::new(z, error * z.norm())));
        let (reading, is_sure) = self.read_with(&Doubles, solution, &point, &self.rough_values);
        let is_to_be_proved = self.is_for_a_proof
            && !self.answerer.requirements.is_empty()
            && reading.solution.as_ref().is_some_and(|solution| self.is_physical(solution));
        // Long numbers found it because doubles could not tell it from a neighbour.
        if is_sure && !is_to_be_proved && (solution.center.is_none() || self.answerer.mismatches.is_empty()) {
            return reading;
        }
        let bits = bits_of(DIGITS);
        let (discs, sharp) = (Long { bits }, self.sharpened(solution, bits));
        let rough = |z: &Estimate| {
            Ball::new(
                Gaussian::from_doubles(z.centre),
                Dyadic::from_double(z.radius.min(f64::MAX)).size_above(),
                bits,
            )
        };
        let (is_enclosed, point) =
            (sharp.is_some(), sharp.unwrap_or_else(|| point.iter().map(rough).collect()));
        let (reading, _) = self.read_with(
            &discs,
            solution,
            &point,
            &Vec::from_iter(self.values.iter().map(|value| discs.exact(value))),
        );
        Reading { is_proved: reading.is_decided && is_enclosed, ..reading }
    }

    /// Whether requirements and stability apply to it.
    fn is_physical(&self, solution: &Solution) -> bool {
        solution.real || self.answerer.rewriting.is_doubled
    }

    fn locator(&self) -> Option<Locator<'a>> {
        let Self { system, values, deadline, .. } = *self;
        let squared = self.answerer.squared.get_or_init(|| Squared::new(system, Random::new(0, "squaring")));
        let (squared, precision) = (squared.as_ref()?, self.answerer.options.most_bits());
        let question = Question { family: system, values, torus: false, seed: 0 };
        Some(Locator::new(
            question,
            precision,
            (&squared.graph, &squared.equations),
            &vec![1.0; system.variables.len()],
            deadline,
        ))
    }

    /// Discs that hold a regular solution.
    fn sharpened(&self, solution: &Solution, bits: usize) -> Option<Vec<Ball>> {
        let locator = self.locator.get_or_init(|| self.locator()).as_ref().filter(|_| !solution.singular)?;
        let guess = solution
            .center
            .as_deref()
            .map_or_else(|| solution.x.iter().copied().map(Gaussian::from_doubles).collect(), <[_]>::to_vec);
        Some(locator.polish(&guess, bits).ok()?.balls(bits))
    }

    /// Also says whether more digits would change nothing.
    fn read_with<D: Discs>(
        &self,
        discs: &D,
        found: &Solution,
        point: &[D::Disc],
        values: &[D::Disc],
    ) -> (Reading, bool) {
        let Answerer { model, rewriting, mismatches, requirements, outputs, .. } = self.answerer;
        let (mut reading, mut is_sure) = (
            Reading {
                solution: None,
                is_wanted: false,
                is_decided: true,
                is_proved: true,
                drifts: false,
                is_steep: false,
            },
            true,
        );
        for (mismatch, &(variable, _)) in
            mismatches.evaluate(discs, point, values).into_iter().zip(&rewriting.mismatches)
        {
            if mismatch.center.norm() > 0.0 {
                return (reading, true);
            }
            is_sure &= mismatch.is_accurate_beside(found.x[variable]);
        }
        let (n, coordinates) = (model.variables.len(), self.answerer.coordinates(discs, point));
        let mut solution = Solution { x: found.x[..n].to_vec(), ..found.clone() };
        for (j, value) in coordinates[..n]
            .iter()
            .map(D::value)
            .enumerate()
            .filter(|&(j, _)| rewriting.unknowns[j] != Unknown::Own)
        {
            is_sure &= value.is_accurate();
            let least = (-PI).next_up();
            solution.x[j] = Complex64::new(
                if value.center.re <= -PI { least } else { value.center.re },
                if found.real { 0.0 } else { value.center.im },
            );
            solution.center = None;
        }
        // The other variables of the system need not be real for the model's to be.
        if !found.real
            && point.len() > n
            && coordinates[..n].iter().all(|disc| D::value(disc).center.im == 0.0)
        {
            solution.x.iter_mut().for_each(|value| value.im = 0.0);
            (solution.real, is_sure) = (true, false);
        }
        reading.is_wanted = requirements.is_empty() || self.is_physical(&solution);
        if reading.is_wanted {
            let signed =
                requirements.evaluate(discs, &coordinates, values).into_iter().zip(&model.query.requirements);
            let verdicts = Vec::from_iter(signed.map(|(value, requirement)| meets(value, requirement.signs)));
            reading.is_wanted = verdicts.iter().all(|&(holds, _)| holds);
            reading.is_decided =
                verdicts.contains(&(false, true)) || verdicts.iter().all(|&(_, is_sure)| is_sure);
            is_sure &= reading.is_decided;
        }
        if reading.is_wanted {
            let values_at = outputs.evaluate(discs, &coordinates, values);
            is_sure &= values_at.iter().all(|value| value.is_accurate());
            solution.outputs = values_at.iter().map(|value| value.center).collect();
            solution.value = model.query.objective.and_then(|_| solution.outputs.pop());
            solution.x_digits = solution.x_digits.take().and_then(|digits| self.answerer.digits(digits));
            if self.is_physical(&solution) {
                let entry_discs = self.answerer.derivatives.discs(discs, &coordinates, values);
                let entries = Vec::from_iter(entry_discs.iter().map(D::value));
                let is_finite = entries.iter().all(|entry| entry.center.is_finite());
                is_sure &= is_finite;
                reading.drifts = !self.linearize(
                    &mut solution,
                    &entries,
                    discs.long(&entry_discs).filter(|_| !found.singular),
                );
                reading.is_steep = !is_finite && solution.stability.take().is_some();
                reading.drifts &= is_finite;
                solution.eigenvalues.retain(|_| is_finite);
                is_sure &= found.singular
                    || solution.stability != Some(Stability::Marginal)
                        && solution.kind != Some(CriticalKind::Degenerate);
            }
        }
        (Reading { solution: Some(solution), ..reading }, is_sure)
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

/// Whether a value is real and has one of these signs, and whether that is sure.
fn meets(Value { center, radius }: Value, signs: [bool; 3]) -> (bool, bool) {
    match center.re.partial_cmp(&0.0) {
        None => (false, false),
        Some(_) if center.im != 0.0 => (false, true),
        Some(sign) => (signs[(sign as i8 + 1) as usize], sign.is_ne() || radius == 0.0),
    }
}
