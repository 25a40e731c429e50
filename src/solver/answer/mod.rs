//! From the list of a model's polynomial system to the answer in the model's own terms.

mod exactly;
mod formulas;
mod linearization;
mod long_spectrum;
mod reading;

use std::cmp::Ordering;
use std::sync::Arc;

use num_complex::Complex64;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::evidence::filter::{canonical_points, number_orbits, order};
use super::evidence::findings::floors_of;
use super::evidence::status::completeness;
use super::judge::Judge;
use super::model::symmetry::{Action, no_symmetry};
use super::run::doubt::DoubtKind;
use super::run::options::{SolveOptions, StartSystem, Stop};
use super::run::result::{Scope, Solution, Solutions, Status};
use super::start::family::wants_all_components;
use super::target::paths::POINTS_FOR_A_THREAD;
use crate::algebra::exact_count::Question;
use crate::cancel::Deadline;
use crate::error::{Error, ErrorKind, Result};
use crate::family::{Family, Rewriting};
use crate::number::{Constant, FromConstant};
use crate::random::Random;
use crate::words::counted;
use formulas::{Doubles, Estimate, Formulas};
use reading::{Reader, Reading};

/// An angle is worked out from a cosine and a sine with this many more digits.
const DIGITS_FOR_ANGLES: usize = 20;
/// The solutions on which symmetries are checked: enough to meet every component of most systems.
const CHECKED: usize = 100;

/// A model that was rewritten, ready to read any number of lists.
pub(crate) struct Answerer {
    pub model: Family,
    rewriting: Arc<Rewriting>,
    /// The user's, and those for the system. Filters speak of the model's variables, so the system gets none.
    options: SolveOptions,
    pub system_options: SolveOptions,
    mismatches: Formulas,
    requirements: Formulas,
    /// With the objective last.
    outputs: Formulas,
    derivatives: Formulas,
    /// The bits of the longest constant in these.
    length: usize,
}

pub(crate) struct Answer {
    pub result: Solutions,
    /// For each listed solution, its place in the system's list, and whether its requirements are proved.
    pub sources: Vec<(usize, bool)>,
    /// The solutions that were left out for a requirement that could not be decided.
    pub undecided_unlisted: usize,
}

impl Answerer {
    /// `None` for a family that is solved as it stands.
    pub fn new(model: &Family, options: &SolveOptions) -> Result<Option<Self>> {
        let Some(rewriting) = model.rewriting.clone() else { return Ok(None) };
        if options.generic {
            model.refuse_if_rewritten("the sparse family")?;
        } else if rewriting.system.has_large_group() && matches!(options.stop, Some(Stop::Bkk | Stop::Trace))
        {
            let message = "the mixed volume and the trace test need every solution, and `symmetry permute` leaves one of each orbit";
            return Err(Error::new(ErrorKind::Options, message));
        }
        let counts = [rewriting.system.variables.len(), rewriting.system.parameters.len()];
        let (query, formulas) = (&model.query, |roots: Vec<_>| Formulas::new(&model.graph, &roots, counts));
        let linearization =
            rewriting.curvature.iter().chain(rewriting.flow.as_ref().map(|flow| &flow.linearization));
        let more_digits = if rewriting.has_angles() { DIGITS_FOR_ANGLES } else { 0 };
        Ok(Some(Self {
            system_options: SolveOptions {
                torus: false,
                is_for_a_model: true,
                digits: options.digits.map(|digits| digits.saturating_add(more_digits)),
                ..options.unfiltered()
            },
            mismatches: formulas(rewriting.mismatches.iter().map(|&(_, mismatch)| mismatch).collect()),
            requirements: formulas(query.requirements.iter().map(|requirement| requirement.value).collect()),
            outputs: formulas(
                query
                    .outputs
                    .iter()
                    .copied()
                    .chain(query.objective.map(|objective| objective.value))
                    .collect(),
            ),
            derivatives: formulas(
                linearization
                    .flat_map(|parts| parts.matrix.iter().chain(&parts.constraints))
                    .copied()
                    .collect(),
            ),
            length: model.graph.constants_in(&query.roots()).map(Constant::length).max().unwrap_or(0),
            model: model.clone(),
            options: options.clone(),
            rewriting,
        }))
    }

    /// The system at the model's target. Without one, it is at random real values if a random member would not do.
    pub fn system(&self) -> Result<Family> {
        if !(self.model.has_no_target() && self.rewriting.needs_values()) {
            return Ok(self.model.system()?.into_owned());
        }
        let mut random = Random::new(self.options.seed, "real member");
        let values =
            Vec::from_iter(self.model.parameters.iter().map(|_| Complex64::from(random.generic().norm())));
        Ok(self.model.system_at(&self.model.exact_values(&values)?)?.0)
    }

    /// The system, if it is one member that is best solved an orbit at a time, from a start system. What is saved of a
    /// family is its generic member, which other runs must be able to go on from.
    pub fn by_orbits(&self, system: &Family, saves: bool) -> Option<Family> {
        let is_alone = system.parameters.is_empty() || system.has_target() && !saves;
        let is_whole =
            wants_all_components(system, &self.options) && self.options.chosen_start() == StartSystem::Auto;
        let permutations = self.rewriting.orbits.clone().filter(|_| is_alone && is_whole)?;
        Some(Family { permutations, count: None, ..system.clone() })
    }

    /// A point of the system as one of the model.
    pub fn point(&self, point: &[Complex64]) -> Vec<Complex64> {
        let coordinates = self.coordinates(&Doubles, &Estimate::around(point));
        coordinates.iter().take(self.model.variables.len()).map(|coordinate| coordinate.centre).collect()
    }

    /// `result` is the unfiltered list of `system`.
    pub fn answer(
        &self,
        system: &Family,
        mut result: Solutions,
        is_for_a_proof: bool,
        deadline: &Deadline,
    ) -> Result<Answer> {
        let readings = self.readings(system, &result, is_for_a_proof, deadline);
        self.raise_doubts(&mut result, &readings);
        let false_ones =
            result.solutions.iter().zip(&readings).filter(|(_, reading)| reading.solution.is_none());
        let false_count: usize = false_ones.map(|(solution, _)| solution.multiplicity).sum();
        self.describe(&mut result, false_count, readings.iter().any(|reading| reading.drifts));
        result
            .notices
            .extend(system.has_large_group().then(|| "solutions were counted by orbits too".into()));
        if readings.iter().any(|reading| reading.is_steep) {
            result.notices.push(
                "a rate has no finite derivative at a steady state, which is given no stability".into(),
            );
        }
        result.parameter_values.truncate(self.model.parameters.len());
        result.exact_parameters.truncate(self.model.parameters.len());

        let found = |(source, reading): (usize, Reading)| {
            let merit = self.merit(reading.solution.as_ref()?, reading.magnitude);
            Some((merit, reading.solution?, (source, reading.is_wanted, reading.is_proved)))
        };
        let mut found = Vec::from_iter(readings.into_iter().enumerate().filter_map(found));
        found
            .sort_by(|a, b| a.0.partial_cmp(&b.0).unwrap_or(Ordering::Equal).then_with(|| order(&a.1, &b.1)));
        let (mut solutions, marks): (Vec<_>, Vec<_>) =
            found.into_iter().map(|(_, solution, marks)| (solution, marks)).unzip();
        if system.symmetries.is_empty() {
            self.find_orbits(&mut solutions, &result, system)?;
        }
        let undecided_unlisted =
            marks.iter().filter(|&&(_, is_wanted, is_proved)| !is_wanted && !is_proved).count();
        let (total, mut orbits, mut sources) = (solutions.len(), FxHashMap::default(), Vec::new());
        result.solutions.clear();
        for (mut solution, (source, is_wanted, is_proved)) in solutions.into_iter().zip(marks) {
            let is_repeat = solution.orbit.is_some_and(|orbit| orbits.contains_key(&orbit));
            if is_wanted
                && self.options.lists(&solution)
                && !(is_repeat && (self.options.one_per_orbit || self.model.has_large_group()))
            {
                let next = orbits.len() + 1;
                solution.orbit = solution.orbit.map(|orbit| *orbits.entry(orbit).or_insert(next));
                result.solutions.push(solution);
                sources.push((source, is_proved));
            }
        }
        result.unlisted += total - sources.len();
        if let Some(objective) =
            self.model.query.objective.filter(|_| result.solutions.first().is_some_and(|best| best.real))
        {
            let optimum = if objective.is_maximized { "maximum" } else { "minimum" };
            result.notices.push(format!("the best real critical point comes first; it is the global {optimum} only if one is attained at such a point, and not at a boundary, at a singular point or at infinity"));
        }
        Ok(Answer { result, sources, undecided_unlisted })
    }

    fn readings(
        &self,
        system: &Family,
        result: &Solutions,
        is_for_a_proof: bool,
        deadline: &Deadline,
    ) -> Vec<Reading> {
        let (list, values) = (&result.solutions, &result.exact_parameters);
        let question = Question { family: system, values, torus: false, seed: self.options.seed };
        let mut judge = Judge::new(question, list, self.options.most_bits(), deadline);
        judge.length_of_questions = self.length;
        let rough_values = values.iter().map(Estimate::from_constant).collect();
        let proves_requirements = !self.requirements.is_empty()
            && (is_for_a_proof || self.requirements.may_hide_imaginary_parts(values));
        let reader = Reader { answerer: self, list, values, rough_values, proves_requirements, judge };
        (0..list.len())
            .into_par_iter()
            .with_min_len(POINTS_FOR_A_THREAD)
            .map(|index| reader.read(index))
            .collect()
    }

    fn raise_doubts(
        &self,
        Solutions { completeness: claim, notices, .. }: &mut Solutions,
        readings: &[Reading],
    ) {
        if readings.iter().any(|reading| reading.unknown.is_some()) {
            let mut evidence = claim.evidence.clone();
            readings
                .iter()
                .filter_map(|reading| reading.unknown)
                .for_each(|unknown| unknown.doubt(&mut evidence, &self.options));
            *claim = completeness(claim.size, evidence);
            let undecided = claim.doubts.iter().filter(|doubt| doubt.kind == DoubtKind::Undecided);
            notices.extend(undecided.map(|doubt| doubt.detail.clone()));
        }
    }

    /// Puts what was said of the system's list in the model's terms.
    fn describe(&self, result: &mut Solutions, false_count: usize, drifts: bool) {
        let (rewriting, has_curves, Solutions { completeness, notices, .. }) =
            (&self.rewriting, result.positive_dimensional, result);
        if false_count > 0 {
            completeness.expected = completeness.expected.map(|count| count.saturating_sub(false_count));
            let dropped = counted(false_count, "solution");
            completeness.detail = format!(
                "{}; that is for the rewritten system, which has {dropped} that the model has not",
                completeness.detail.trim_end_matches('.')
            );
        }
        notices.extend(rewriting.notices.iter().cloned());
        let mut add = |applies: bool, notice: &str| notices.extend(applies.then(|| notice.to_owned()));
        add(
            has_curves && !rewriting.mismatches.is_empty(),
            "those curves are the rewritten system's: they may hold no true solution, or isolated ones that are not listed",
        );
        add(
            has_curves && rewriting.curvature.is_some(),
            "those curves hold critical points that are not isolated, or lie where the equations are singular or depend on one another",
        );
        add(
            drifts,
            "the rates do not keep the equations true, so the eigenvalues depend on which variables the equations are solved for",
        );
        add(
            self.model.has_large_group(),
            "the permutations are too many to write out, so one solution of each orbit is listed",
        );
    }

    /// Real critical points with a real value come first, from the best.
    fn merit(&self, solution: &Solution, magnitude: f64) -> [f64; 3] {
        let sign = if self.model.query.objective.is_some_and(|objective| objective.is_maximized) {
            -1.0
        } else {
            1.0
        };
        match solution.value.filter(|_| solution.real).map(|value| (sign * value.re, value.im)) {
            Some((value, 0.0)) if value.is_normal() || value == 0.0 => [0.0, value, 0.0],
            Some((value, 0.0)) if !value.is_nan() => [0.0, value, value.signum() * magnitude],
            Some(_) => [1.0; 3],
            None => [2.0; 3],
        }
    }

    /// For symmetries that the solver was not given. In a whole list, every image must be there.
    fn find_orbits(&self, solutions: &mut [Solution], result: &Solutions, system: &Family) -> Result<()> {
        let Some(action) = Action::new(&self.model, floors_of(&*solutions, self.model.variables.len()))
        else {
            return Ok(());
        };
        let (completeness, values) = (&result.completeness, &result.parameter_values);
        if completeness.status != Status::Incomplete
            && completeness.scope == Scope::System
            && completeness.doubts.is_empty()
        {
            // An image that is sorted shows nothing, so the points are compared as they are if the list has them all.
            let plain = if system.has_large_group() { action.clone() } else { action.clone().unsorted() };
            let points = canonical_points(solutions, &plain);
            let mut images =
                solutions.iter().take(CHECKED).flat_map(|solution| plain.images(&solution.x, values));
            images
                .find(|(image, _)| points.find(image).is_none())
                .map_or(Ok(()), |(_, description)| Err(no_symmetry(description)))?;
        }
        number_orbits(solutions, &action, values);
        Ok(())
    }
}
