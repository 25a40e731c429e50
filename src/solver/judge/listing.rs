//! One member of a subject, with what it takes to put the roots that long numbers find on its list.

use num_complex::Complex64;
use rayon::prelude::*;

use super::{Asked, Examiner, Found, Judge, Reason, Unknown};
use crate::algebra::exact_count::Question;
use crate::certify::{Locator, Root};
use crate::number::{Ball, Constant, Gaussian, Magnitude, SHORTEST};
use crate::runtime::{Scalar, SquareSystem, shorten};
use crate::solver::evidence::approach::GRACE_FOR_PROOFS;
use crate::solver::evidence::findings::{Checked, Findings, usual_sizes};
use crate::solver::model::scaling::Scales;
use crate::solver::model::subject::{Subject, member};
use crate::solver::run::context::Context;
use crate::solver::run::doubt::DoubtKind;
use crate::solver::run::fate::{Verdict, Witness};
use crate::solver::run::result::Solution;
use crate::solver::target::classify::{Candidate, LONG_CONSTANT};
use crate::solver::target::landing::followed_label;
use crate::solver::target::paths::POINTS_FOR_A_THREAD;

/// A multiple root that only double-doubles have located is this near to its true place.
const ROUGH: f64 = 1e-6;
/// Up to this condition number, a guess keeps to its root when it is rounded to double-doubles.
const EASY: f64 = 1e14;

#[derive(Clone, Copy)]
pub(crate) struct Listing<'a> {
    pub subject: &'a Subject,
    pub values: &'a [Constant],
    /// Whether solutions with a zero coordinate are not wanted.
    pub torus: bool,
    /// Whether the values are random. They are then long, but do not cancel.
    pub is_generic: bool,
    pub context: &'a Context<'a>,
}

impl<'a> Listing<'a> {
    pub fn question(self) -> Question<'a> {
        Question {
            family: &self.subject.family,
            values: self.values,
            torus: self.torus,
            seed: self.context.options.seed,
        }
    }

    /// Of the longest constant, in bits. Two roots, or a root and infinity, can be as near as a change in the last of
    /// these brings them.
    pub fn length(self) -> usize {
        self.values
            .iter()
            .filter(|_| !self.is_generic)
            .map(Constant::length)
            .fold(self.subject.length, usize::max)
    }

    /// Near a root of high multiplicity, small differences are multiplied together.
    pub fn has_long_constants(self, findings: &Findings) -> bool {
        self.length() * findings.highest_multiplicity().max(2) > 2 * LONG_CONSTANT
    }

    /// Whether double-doubles may well have taken close roots for a multiple one.
    pub fn may_blur_roots(self, findings: &Findings) -> bool {
        /// The middle of a cluster can be sharp, and so many multiple roots are quickly looked into.
        const FEW: usize = 8;
        let (mixed, roots) = (&self.subject.mixed, &findings.singular);
        self.has_long_constants(findings)
            || !mixed.is_empty() && (roots.len() <= FEW || roots.iter().any(|root| root.is_blurred(mixed)))
    }

    pub fn sizes(self, findings: &Findings) -> Vec<f64> {
        usual_sizes(findings.solutions(), self.subject.family.variables.len())
    }

    /// `None` if exact powers of its values would be huge. The inner one says that it has too few independent equations.
    pub fn as_plain(self) -> Option<Option<Subject>> {
        let system =
            Subject::new(member(&self.subject.family, self.values)?, self.context.random("squaring", 0));
        Some(system.map(|system| Subject { length: self.length(), ..system }))
    }

    pub fn locator(self) -> Locator<'a> {
        let Self { subject, values, context, .. } = self;
        // The equations that make a generic member square may be dependent at this one.
        let alone = (subject.squared.is_overdetermined && !values.is_empty())
            .then(|| Subject::new(member(&subject.family, values)?, context.random("squaring", 0)))
            .flatten();
        let (subject, values) = alone.as_ref().map_or((subject, values), |alone| (alone, &[]));
        let question = Question { family: &subject.family, values, ..self.question() };
        let square = (&subject.squared.graph, &subject.squared.equations[..]);
        Locator::new(question, context.options.most_bits(), square, &context.deadline)
    }

    /// Its limits get the digits that the constants call for, and at least half of these `bits`.
    pub fn examiner<'b>(
        self,
        locator: &'b Locator<'b>,
        sizes: &'b [f64],
        findings: &Findings,
        bits: usize,
    ) -> Examiner<'b>
    where
        'a: 'b,
    {
        let meeting = findings.largest_meeting();
        let wanted = (meeting.max(2) * self.length() + SHORTEST).max(bits / 2).min(locator.most_bits / 2);
        let mut examiner =
            Examiner::new(locator, (&self.subject.squared, self.values), sizes, wanted, meeting);
        examiner.has_curves = findings.may_have_curves();
        examiner
    }

    fn solution(self, x: Vec<Complex64>, condition: f64) -> Solution {
        let values = Vec::from_iter(self.values.iter().map(Constant::to_complex));
        let (residual, real) =
            (self.subject.checks.checker().residual_at(&x, &values), x.iter().all(|value| value.im == 0.0));
        Solution::regular(x, residual, real, condition)
    }

    pub fn checked(self, locator: &Locator<'_>, root: Root) -> Checked {
        Checked::new(self.solution(root.point(), locator.condition(&root)), root)
    }

    /// The regular solution of a plain system that each guess belongs to, proved. Long numbers are used only where they must be.
    pub fn proved(self, guesses: &[Vec<Gaussian>]) -> Vec<Option<Checked>> {
        let Self { subject: Subject { family, squared, list_check, checks, .. }, context, .. } = self;
        let system = SquareSystem::new(
            &mut squared.graph.clone(),
            &squared.equations,
            Scales::of(family, squared).variables,
        );
        let (deadline, locator) = (context.deadline.with_grace(GRACE_FOR_PROOFS), self.locator());
        let tester = list_check.tester(context.options.most_bits(), &deadline);
        let prove = |guesses: &[Vec<Gaussian>]| {
            let (mut newton, mut checker) = (system.newton(), checks.checker());
            let rough = |guess: &Vec<Gaussian>| {
                let root = newton.regular_root(&shorten(guess), &[]).filter(|root| root.condition < EASY)?;
                Some((
                    Solution::regular(
                        root.cleaned(),
                        checker.residual(&root, &[]).ok()?,
                        root.is_real(),
                        root.condition,
                    ),
                    root.point,
                ))
            };
            let easy = Vec::from_iter(guesses.iter().map(rough));
            let mut roots = tester
                .enclose(&Vec::from_iter(easy.iter().flatten().map(|easy| &easy.1[..])), &[], &[])
                .into_iter();
            let checked = |(easy, guess): (Option<(Solution, _)>, &Vec<Gaussian>)| match easy
                .and_then(|easy| Some((easy.0, roots.next()?.ok()?)))
            {
                Some((solution, root)) => Some(Checked::new(solution, root)),
                None => locator.polish(guess, SHORTEST).ok().map(|root| self.checked(&locator, root)),
            };
            let is_wanted = |root: &Checked| !self.torus || !root.solution.x.contains(&Complex64::ZERO);
            Vec::from_iter(easy.into_iter().zip(guesses).map(checked).map(|root| root.filter(is_wanted)))
        };
        guesses.par_chunks(POINTS_FOR_A_THREAD).flat_map_iter(prove).collect()
    }

    pub fn multiple(self, point: &[Ball], multiplicity: usize) -> Candidate {
        let center: Box<[Gaussian]> = point.iter().map(|ball| ball.center.clone()).collect();
        let errors = point.iter().map(|ball| ball.radius.to_double_above()).collect();
        let (solution, point) = (
            self.solution(center.iter().map(Gaussian::signed_doubles).collect(), f64::INFINITY),
            shorten(&center),
        );
        let solution = Solution { singular: true, multiplicity, center: Some(center), ..solution };
        Candidate { point, errors, trails: Vec::new(), solution, examined_bits: 0, is_isolated: true }
    }

    /// Discs round each singular point of the list, with digits enough to take it out of mixed variables. `None` for one
    /// that needs more and does not prove to be one root.
    pub fn sharp_multiple_roots(self, findings: &Findings) -> Vec<Option<Vec<Ball>>> {
        let is_blurred = |root: &Candidate| root.is_blurred(&self.subject.mixed);
        let list = if findings.singular.iter().any(is_blurred) { findings.with_proofs() } else { Vec::new() };
        let judge =
            Judge::new(self.question(), &list, self.context.options.most_bits(), &self.context.deadline);
        let sharp = |(index, root): (usize, &Candidate)| {
            if !is_blurred(root) {
                return root.discs();
            }
            let index = findings.regular.len() + index;
            let mut place = judge.rough_place(index);
            judge
                .refine(index, &mut place, 2 * (SHORTEST + self.length()), |_| true)
                .ok()
                .map(|()| place.discs)
        };
        findings.singular.par_iter().enumerate().with_max_len(1).map(sharp).collect()
    }

    /// Takes in what was found with so many bits at the end of the path with this number, and gives that path's verdict.
    pub fn enter(
        self,
        findings: &mut Findings,
        locator: &Locator<'_>,
        found: Found,
        (number, bits): (usize, usize),
    ) -> Verdict {
        let witness = match found {
            Found::Regular(root) => {
                let (mut root, label) = (self.checked(locator, root), followed_label(number));
                let is_wanted = !self.torus || !root.solution.x.contains(&Complex64::ZERO);
                root.solution.label = label;
                match (is_wanted, label) {
                    (false, _) => Witness::Guard,
                    // If it is known, either another way has found it or this path has jumped.
                    (true, _) if findings.add_found(vec![root]) == 0 => return Verdict::Lost,
                    (true, label) => return label.map_or(Verdict::Replaced, Verdict::Root),
                }
            }
            Found::Multiple { point, multiplicity, is_isolated } => {
                let new =
                    Candidate { examined_bits: bits, is_isolated, ..self.multiple(&point, multiplicity) };
                let sizes = self.sizes(findings);
                let is_same = |old: &Candidate| match &old.solution.center {
                    Some(center) => center.iter().zip(&point).all(|(z, ball)| {
                        // The older one may have fewer digits.
                        let known = if (1..bits).contains(&old.examined_bits) {
                            old.examined_bits / 2
                        } else {
                            2 * bits
                        };
                        let error = z.modulus_above() * Magnitude::power_of_two(-(known as i64));
                        z.offset(&ball.center).modulus_below() <= ball.radius + ball.radius + error
                    }),
                    None => (old.point.iter().zip(&new.point).zip(&sizes))
                        .all(|((&a, &b), size)| (a - b).modulus() <= ROUGH * (a.modulus() + size)),
                };
                if !findings.singular.iter().any(is_same) {
                    findings.evidence.doubt(DoubtKind::Isolation, usize::from(!is_isolated));
                    findings.singular.push(new);
                }
                // A root is more multiple in a square combination of the equations than in all of them.
                let is_used_up = findings.fates.unclaimed(findings.size().total) == 0;
                return if self.subject.squared.is_overdetermined && is_used_up {
                    Verdict::Stray
                } else {
                    Verdict::Replaced
                };
            }
            Found::Nothing(Reason::Seen(verdict)) => return verdict,
            Found::Nothing(Reason::OtherEquation) => return Verdict::Stray,
            Found::Nothing(Reason::Diverged) => Witness::Far,
            Found::Nothing(Reason::OnCurve) => Witness::DualSpace,
            Found::Nothing(Reason::Excluded) => Witness::Guard,
        };
        Verdict::Witnessed { witness, bits: bits.max(findings.fates.needed_bits().min(locator.most_bits)) }
    }

    /// Decides which roots are real, and tells tiny coordinates from zeros where a filter asks or the constants are long
    /// enough to make such.
    pub fn decide(self, findings: &mut Findings) {
        let options = self.context.options;
        let is_filtered = options.torus || options.positive;
        let asks = |Checked { solution, root }: &Checked| Asked {
            zeros: solution.x.contains(&Complex64::ZERO)
                && (is_filtered || self.has_long_constants(findings)),
            reality: root.real.is_none() && !options.is_for_a_model,
        };
        // In a real system, a multiple root that is nearly real would have its conjugate for a neighbour.
        let asks_of_singular = |Candidate { solution, .. }: &Candidate| Asked {
            zeros: solution.x.contains(&Complex64::ZERO) && is_filtered && self.has_long_constants(findings),
            reality: solution.real && !self.subject.list_check.is_real_at(self.values),
        };
        let asked = findings.regular.iter().map(asks).chain(findings.singular.iter().map(asks_of_singular));
        let open = Vec::from_iter(asked.enumerate().filter(|(_, asked)| asked.zeros || asked.reality));
        if open.is_empty() {
            return;
        }
        let list = findings.with_proofs();
        let judge = Judge::new(self.question(), &list, options.most_bits(), &self.context.deadline);
        let verdicts: Vec<_> = open.par_iter().map(|&(index, asked)| judge.settle(index, asked)).collect();
        for ((index, asked), (solution, unknown)) in open.into_iter().zip(verdicts) {
            let unknown = match solution.root.clone() {
                Some(root) => {
                    findings.regular[index] = Checked { solution, root };
                    unknown
                }
                None => {
                    findings.singular[index - findings.regular.len()].solution = solution;
                    // A higher limit on digits would not help one that could not be refined.
                    unknown.map(|_| Unknown::SeemsZero)
                }
            };
            if let Some(unknown) = unknown.filter(|_| is_filtered || asked.reality) {
                unknown.doubt(&mut findings.evidence, options);
            }
        }
    }
}
