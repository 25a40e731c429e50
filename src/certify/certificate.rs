//! The result of certifying: a verdict for each point, the counts, and the claims in words.

use std::fmt;

use num_complex::Complex64;

use super::completeness::{Completeness, budget};
use super::distinct::{Repeat, repeats};
use super::enclosure::Facts;
use super::prover::Outcome;
use super::system::{Shape, System};
use super::{CertifyOptions, Method};
use crate::family::Family;
use crate::number::Constant;
use crate::words::{counted, first_few};

/// Why a point is not certified. Only [`Failure::OtherEquation`] is itself proved, and
/// [`Family::check_certificate`] repeats a failure without proving it again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Failure {
    /// A coordinate is infinite or not a number.
    NotFinite,
    /// Newton's method leaves the neighbourhood of the point.
    NoSolutionNearby,
    /// The test fails at every precision, as it must at a multiple root or on a curve of solutions.
    NotRegular,
    /// A denominator or a `nonzero` expression may vanish there.
    Excluded,
    /// The point belongs to a solution of the square combination that does not solve the whole system.
    OtherEquation,
    /// The run was cancelled, or its time ran out, before the point was proved.
    Interrupted,
}

impl Failure {
    pub(super) const ALL: [Self; 6] = [
        Self::NotFinite,
        Self::NoSolutionNearby,
        Self::NotRegular,
        Self::Excluded,
        Self::OtherEquation,
        Self::Interrupted,
    ];

    /// Its word in JSON.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::NotFinite => "not_finite",
            Self::NoSolutionNearby => "no_solution_nearby",
            Self::NotRegular => "not_regular",
            Self::Excluded => "excluded",
            Self::OtherEquation => "other_equation",
            Self::Interrupted => "interrupted",
        }
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::NotFinite => "a coordinate is not finite",
            Self::NoSolutionNearby => "Newton's method finds no solution near it",
            Self::NotRegular => {
                "no regular solution could be proved there; it may be singular or not isolated"
            }
            Self::Excluded => "a denominator or a `nonzero` expression may vanish there",
            Self::OtherEquation => "it does not solve all the equations",
            Self::Interrupted => "the run ended before it was proved",
        })
    }
}

/// What was proved about one point. An answer of `None` is undecided, as all are for a point that failed.
///
/// ```
/// use monodromy::{CertifyOptions, Complex64, Failure, Family};
///
/// let family = Family::parse("variables x  equation x^2 = 2")?;
/// let points = [1.41421, 1.414213, 5.0].map(|x| vec![Complex64::from(x)]);
/// let certificate = family.certify(&[], &points, &CertifyOptions::default())?;
/// let verdicts = certificate.verdicts();
/// assert_eq!(verdicts[0].is_positive(), Some(true));
/// assert_eq!(verdicts[1].duplicate_of(), Some(0));
/// assert_eq!(verdicts[2].failure(), Some(Failure::NoSolutionNearby));
/// # Ok::<(), monodromy::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Verdict {
    pub(super) outcome: Outcome,
    repeat: Option<Repeat>,
}

impl Verdict {
    fn facts(&self) -> Option<Facts> {
        self.outcome.as_ref().ok().map(|proof| proof.facts)
    }

    /// Whether the point belongs to exactly one solution, a regular one.
    pub fn is_certified(&self) -> bool {
        self.outcome.is_ok()
    }

    /// Why the point is not certified.
    pub fn failure(&self) -> Option<Failure> {
        self.outcome.as_ref().err().copied()
    }

    /// Whether the point stands for one of the distinct solutions.
    pub fn is_counted(&self) -> bool {
        self.is_certified() && self.repeat.is_none()
    }

    /// The index of the counted point that is proved to have the same solution.
    pub fn duplicate_of(&self) -> Option<usize> {
        self.repeat.filter(|repeat| repeat.is_proved).map(|repeat| repeat.of)
    }

    /// The index of a counted point whose solution is proved neither the same nor different.
    pub fn overlaps(&self) -> Option<usize> {
        self.repeat.filter(|repeat| !repeat.is_proved).map(|repeat| repeat.of)
    }

    /// Whether every coordinate of the solution is real.
    pub fn is_real(&self) -> Option<bool> {
        self.facts()?.real
    }

    /// Whether every coordinate of the solution is real and greater than zero.
    pub fn is_positive(&self) -> Option<bool> {
        self.facts()?.positive
    }

    /// Whether no coordinate of the solution is zero.
    pub fn is_in_torus(&self) -> Option<bool> {
        self.facts()?.in_torus
    }

    /// A bound on how far any coordinate of the given point is from that of its solution.
    pub fn distance(&self) -> Option<f64> {
        Some(self.facts()?.distance)
    }
}

/// What was proved about a list of points. It displays as sentences that say what was proved and what was not.
///
/// ```
/// use monodromy::{CertifyOptions, Family, SolveOptions};
///
/// let family = Family::parse("variables x  parameters a  equation x^3 = a  target a = 0.1")?;
/// let found = family.solve(&SolveOptions::default())?.solutions;
/// let points: Vec<_> = found.into_iter().map(|solution| solution.x).collect();
/// let certificate = family.certify(&[], &points, &CertifyOptions::default())?;
/// assert_eq!((certificate.real(), certificate.nonreal()), (1, 2));
/// println!("{certificate}");
///
/// let json = certificate.to_json();
/// assert!(family.check_certificate(&json, &[])?.is_complete());
/// # Ok::<(), monodromy::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Certificate {
    pub(super) fingerprint: String,
    pub(super) parameters: Vec<Constant>,
    pub(super) torus: bool,
    pub(super) shape: Shape,
    /// The given points, one after another.
    pub(super) coordinates: Vec<Complex64>,
    method: Method,
    verdicts: Vec<Verdict>,
    completeness: Completeness,
    is_self_conjugate: bool,
    has_guards: bool,
    /// The system's variables, if a model was rewritten to it.
    rewritten_in: Option<String>,
    pub(super) is_irrational: bool,
    /// Whether the deadline passed before the work was done.
    pub(crate) is_cut_short: bool,
}

impl Certificate {
    pub(super) fn new(
        family: &Family,
        parameters: &[Constant],
        system: &System,
        points: &[Vec<Complex64>],
        outcomes: Vec<Outcome>,
        options: &CertifyOptions,
    ) -> Self {
        let enclosures: Vec<_> =
            outcomes.iter().map(|outcome| Some(&outcome.as_ref().ok()?.enclosure)).collect();
        let repeats = repeats(&enclosures);
        let mut certificate = Self {
            fingerprint: family.fingerprint(),
            parameters: parameters.to_vec(),
            torus: options.torus,
            shape: system.shape.clone(),
            coordinates: points.concat(),
            method: options.method,
            verdicts: outcomes
                .into_iter()
                .zip(repeats)
                .map(|(outcome, repeat)| Verdict { outcome, repeat })
                .collect(),
            completeness: Completeness::NotApplicable,
            is_self_conjugate: system.is_self_conjugate,
            has_guards: !system.conditions.guards.outputs.is_empty(),
            rewritten_in: (!family.rewritten_by.is_empty())
                .then(|| first_few(family.variables.iter().cloned())),
            is_irrational: family.is_irrational_at(parameters),
            is_cut_short: false,
        };
        let in_torus = certificate.count(|verdict| verdict.is_in_torus() == Some(true));
        certificate.completeness =
            Completeness::new(system, certificate.distinct(), in_torus, options, budget(points.len()));
        certificate.is_cut_short = system.deadline.has_passed() && !certificate.is_complete();
        certificate
    }

    fn count(&self, holds: impl Fn(&Verdict) -> bool) -> usize {
        self.verdicts.iter().filter(|verdict| verdict.is_counted() && holds(verdict)).count()
    }

    /// The test that was used.
    pub fn method(&self) -> Method {
        self.method
    }

    /// The nearest doubles to the exact parameter values that the proofs are about.
    pub fn parameter_values(&self) -> Vec<Complex64> {
        self.parameters.iter().map(Constant::to_complex).collect()
    }

    pub(crate) fn exact_parameters(&self) -> &[Constant] {
        &self.parameters
    }

    /// The given points, one after another.
    pub(crate) fn coordinates(&self) -> &[Complex64] {
        &self.coordinates
    }

    /// One verdict for each point, in the order given.
    pub fn verdicts(&self) -> &[Verdict] {
        &self.verdicts
    }

    /// The number of solutions that are proved to exist and to differ: `real + nonreal + undecided`.
    pub fn distinct(&self) -> usize {
        self.count(|_| true)
    }

    /// How many of the distinct solutions are proved real.
    pub fn real(&self) -> usize {
        self.count(|verdict| verdict.is_real() == Some(true))
    }

    /// How many of the distinct solutions are proved not to be real.
    pub fn nonreal(&self) -> usize {
        self.count(|verdict| verdict.is_real() == Some(false))
    }

    /// How many of the distinct solutions are proved neither real nor not real.
    pub fn undecided(&self) -> usize {
        self.count(|verdict| verdict.is_real().is_none())
    }

    /// How many of the distinct solutions are proved real and positive in every coordinate.
    pub fn positive(&self) -> usize {
        self.count(|verdict| verdict.is_positive() == Some(true))
    }

    /// How many certified points are not counted, because they repeat another or may do so.
    pub fn duplicates(&self) -> usize {
        self.verdicts.iter().filter(|verdict| verdict.repeat.is_some()).count()
    }

    /// How many points are not certified.
    pub fn failed(&self) -> usize {
        self.verdicts.iter().filter(|verdict| !verdict.is_certified()).count()
    }

    /// Whether the certified points are proved to solve every equation. If not, the system is
    /// overdetermined, and the counts and verdicts are about a square combination of its equations.
    pub fn covers_all_equations(&self) -> bool {
        !matches!(self.shape, Shape::Combined { .. })
    }

    /// Whether it is proved that there is no other isolated solution, or with [`CertifyOptions::torus`]
    /// none in the torus. There may still be curves or surfaces of solutions.
    pub fn is_complete(&self) -> bool {
        self.completeness.is_met(self.torus)
    }

    /// Whether [`Certificate::is_complete`] holds for the torus alone, so that there may be more solutions
    /// with a zero coordinate. A certificate that is read keeps the option that it was made with.
    pub fn is_torus_only(&self) -> bool {
        self.is_complete() && !self.completeness.is_met(false)
    }

    /// Whether the system has an irrational constant, such as `sqrt(2)`. Every claim is about its true value.
    pub fn is_rounded(&self) -> bool {
        self.is_irrational
    }

    /// The number of solutions that [`Certificate::is_complete`] rests on.
    pub(crate) fn bound(&self) -> Option<usize> {
        self.completeness.bound().filter(|_| self.is_complete())
    }

    /// Which bound was met and what it covers, or why completeness is not proved.
    pub(crate) fn completeness(&self) -> String {
        self.completeness.sentence()
    }

    /// Sentences that say what was proved and what was not.
    pub(crate) fn statements(&self) -> Vec<String> {
        let test = match self.method {
            Method::Krawczyk => "Krawczyk's test",
            Method::Alpha => "Smale's alpha test",
        };
        let system =
            if self.covers_all_equations() { "" } else { " of a square combination of the equations" };
        let mut statements = vec![format!(
            "{test} proves {}{system}: {} real ({} proved positive), {} not real, {} undecided.",
            counted(self.distinct(), "distinct regular solution"),
            self.real(),
            self.positive(),
            self.nonreal(),
            self.undecided(),
        )];
        let mut add =
            |applies: bool, statement: &str| statements.extend(applies.then(|| statement.to_owned()));
        let overlapping = self.verdicts.iter().filter_map(Verdict::overlaps).count();
        let repeated = self.duplicates() - overlapping;
        add(
            repeated > 0,
            &format!("Not counted: {} with the solution of another.", counted(repeated, "point")),
        );
        add(
            overlapping > 0,
            &format!("Not counted: {} that could not be told from another.", counted(overlapping, "point")),
        );
        add(self.failed() > 0, &format!("{} could not be certified.", counted(self.failed(), "point")));
        add(
            self.undecided() > 0 && !self.is_self_conjugate,
            "The system is not real, so a solution that looks real could not be proved so.",
        );
        add(
            self.has_guards && self.distinct() > 0,
            "No denominator or `nonzero` expression vanishes at these solutions.",
        );
        match self.shape {
            Shape::Square => {}
            Shape::Redundant { left_out } => add(
                true,
                &format!(
                    "They solve the whole system: it is a square one and {} proved to follow linearly from it.",
                    counted(left_out, "more equation")
                ),
            ),
            Shape::Combined { .. } => add(
                true,
                "The system is overdetermined. Every equation's enclosure contains 0 at these solutions, \
                 which does not prove that it vanishes.",
            ),
            Shape::Underdetermined => {
                add(
                    true,
                    "There are fewer independent equations than variables, so no solution is isolated.",
                );
            }
        }
        add(true, &self.completeness());
        if let Some(variables) = &self.rewritten_in {
            add(
                true,
                &format!(
                    "All this is about the polynomial system that the model was rewritten to, in {variables}."
                ),
            );
        }
        add(self.is_cut_short, "The run ended before the proof did.");
        statements
    }
}

impl fmt::Display for Certificate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.statements().join("\n"))
    }
}
