//! Coordinates to the digits that are asked for, or that tell two solutions apart.

use num_complex::Complex64;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::examine::{Examiner, Found};
use super::{DEAR_ELIMINATION, Planner};
use crate::certify::{Eliminated, Failure, Root};
use crate::codegen::Interpreter;
use crate::number::{
    Ball, Constant, Dyadic, Gaussian, Lack, Magnitude, SHORTEST, bits_of, digits_of, ladder,
};
use crate::runtime::Ball as Estimate;
use crate::solver::evidence::findings::Findings;
use crate::solver::run::doubt::DoubtKind;
use crate::solver::run::result::Solution;

/// With this many bits beyond its last digit, a number is right to a unit in that digit.
const GUARD: usize = 8;
/// The digits that two solutions are given beyond the first in which they differ.
const BEYOND_THE_DIFFERENCE: usize = 3;
/// An unknown that was eliminated is worked out in long numbers if doubles leave it with a larger relative error.
const LIFTED_ERROR: f64 = 1e-10;
const DIGITS_OF_A_DOUBLE: usize = 17;
/// Paths that are tried to a multiple root.
const ATTEMPTS: usize = 4;
/// With another root within two to this power, a path begins the second number of bits nearer than that root.
const TWIN: f64 = -30.0;
const INSIDE: i64 = 24;
/// The relative error that a listed multiple root may have.
const LARGEST_ERROR: Magnitude = Magnitude::power_of_two(-12);

/// A solution that still lacks its digits.
struct Wanted<'a> {
    solution: &'a Solution,
    /// Its place among all the solutions.
    index: usize,
    digits: usize,
    /// `None` if it is singular.
    root: Option<&'a Root>,
    center: Vec<Gaussian>,
}

/// The largest difference of two points, as the binary logarithm of its share of the coordinate.
fn gap(a: &[Gaussian], b: &[Gaussian]) -> f64 {
    let share = |(a, b): (&Gaussian, &Gaussian)| {
        a.offset(b).center.modulus_above().log2() - a.modulus_above().max(b.modulus_above()).log2()
    };
    a.iter().zip(b).filter(|(a, b)| a != b).map(share).fold(f64::MIN, f64::max)
}

/// For each solution that has the same doubles as another, the digits that tell them apart.
fn twins(findings: &Findings) -> FxHashMap<usize, usize> {
    let mut alike = FxHashMap::<Vec<[u64; 2]>, Vec<(usize, &[Gaussian])>>::default();
    for (index, solution) in findings.solutions().enumerate() {
        if let Some(center) = &solution.center {
            let key = solution.x.iter().map(|z| [z.re + 0.0, z.im + 0.0].map(f64::to_bits)).collect();
            alike.entry(key).or_default().push((index, center));
        }
    }
    let mut digits = FxHashMap::default();
    for group in alike.values().filter(|group| group.len() > 1) {
        let gaps =
            (0..group.len()).flat_map(|k| group[..k].iter().map(move |other| gap(other.1, group[k].1)));
        let bits = -gaps.filter(|&gap| gap > f64::MIN).fold(0.0, f64::min);
        digits.extend(
            group.iter().map(|&(index, _)| (index, digits_of(bits as usize) + 1 + BEYOND_THE_DIFFERENCE)),
        );
    }
    digits
}

impl Planner<'_> {
    pub(super) fn give_digits(&self, findings: &mut Findings) {
        let (options, twins) = (self.context.options, twins(findings));
        let lifted = self.lifted_in_doubles(findings);
        findings.is_lifted = !lifted.is_empty();
        if options.digits.is_some() || !twins.is_empty() || !lifted.is_empty() {
            self.refine(findings, &twins, lifted);
        }
    }

    /// If unknowns were eliminated, each solution with all of them, and whether doubles were enough for that.
    fn lifted_in_doubles(&self, findings: &Findings) -> Vec<(Vec<Complex64>, bool)> {
        let Some(lift) = &self.subject.lift else { return Vec::new() };
        let values = Estimate::around(&Vec::from_iter(self.values.iter().map(Constant::to_complex)));
        let mut interpreter = Interpreter::new(&lift.program);
        let lifted = |solution: &Solution| {
            let error = if solution.singular { f64::EPSILON } else { f64::EPSILON * solution.condition };
            let point = Vec::from_iter(solution.x.iter().map(|&z| Estimate::new(z, error * z.norm())));
            let point = interpreter.evaluate(&point, &values);
            let is_enough =
                solution.center.is_none() && point.iter().all(|z| z.radius <= LIFTED_ERROR * z.modulus());
            (
                point.iter().map(|z| if z.excludes_zero(1.0) { z.centre } else { Complex64::ZERO }).collect(),
                is_enough,
            )
        };
        findings.solutions().map(lifted).collect()
    }

    fn refine(
        &self,
        findings: &mut Findings,
        twins: &FxHashMap<usize, usize>,
        lifted: Vec<(Vec<Complex64>, bool)>,
    ) {
        let options = self.context.options;
        let shown = |index: usize| options.digits.map(Into::into).max(twins.get(&index).copied());
        let regular =
            findings.regular.iter().map(|root| (&root.solution, Some(&root.root), Some(root.root.center())));
        let all = regular.chain(findings.singular.iter().map(|root| (&root.solution, None, root.center())));
        let wanted = all.enumerate().filter_map(|(index, (solution, root, center))| {
            let for_lifting =
                lifted.get(index).filter(|(_, is_enough)| !is_enough).map(|_| DIGITS_OF_A_DOUBLE);
            let digits = shown(index).or(for_lifting).filter(|_| options.lists(solution))?;
            Some(Wanted { solution, index, digits, root, center: center? })
        });
        let (mut wanted, mut done, mut failed) = (Vec::from_iter(wanted), FxHashMap::default(), 0);
        let digits = wanted.iter().map(|wanted| wanted.digits).max().unwrap_or(0);
        self.context.report(&format!("refining to {digits} digits"), 0, None);
        let most = self.most_bits().max(SHORTEST);
        let sizes = lifted.first().map_or_else(|| self.sizes(findings), |(point, _)| vec![1.0; point.len()]);
        // A part that seems to be zero must stay so beyond what the constants could make it.
        let in_lift = self.subject.lift.iter().flat_map(|lift| &lift.program.constants).map(Constant::length);
        let beyond = 2 * in_lift.fold(self.constant_length(), usize::max).min(most / 4) + SHORTEST / 2;
        for bits in ladder(bits_of(digits.min(most)) + beyond + SHORTEST, 2, most) {
            if wanted.is_empty() || self.context.is_cancelled() {
                break;
            }
            let mut outcomes = self.refined(&wanted, findings, bits).into_iter();
            wanted.retain(|wanted| match outcomes.next().expect("one for each") {
                Ok(point) if is_enough(wanted, &point, &sizes, beyond) => {
                    done.insert(wanted.index, (wanted.digits, point)).is_some()
                }
                Err(Lack::Work) => {
                    failed += 1;
                    false
                }
                _ => true,
            });
        }
        let lacking = wanted.len();
        findings.solutions_mut().zip(lifted).for_each(|(solution, (x, _))| {
            solution.real &= x.iter().all(|value| value.im == 0.0);
            solution.x = x;
        });
        for (index, solution) in findings.solutions_mut().enumerate() {
            solution.center.take_if(|center| center.len() != solution.x.len() && !done.contains_key(&index));
            if let Some((digits, point)) = done.remove(&index) {
                write(solution, point, shown(index).map(|_| digits));
            }
        }
        findings.evidence.doubt(DoubtKind::Unrefined, failed + lacking);
        if lacking > 0 && !self.context.is_cancelled() {
            self.doubt_precision(findings);
        }
    }

    /// Discs that hold each solution, from work with this many bits.
    fn refined(
        &self,
        wanted: &[Wanted<'_>],
        findings: &Findings,
        bits: usize,
    ) -> Vec<Result<Vec<Ball>, Lack>> {
        let multiplicity = wanted.iter().map(|wanted| wanted.solution.multiplicity).max().unwrap_or(1);
        let accuracy = bits.saturating_sub(SHORTEST).max(bits / 2);
        let examiner = self.examiner(findings, accuracy, multiplicity);
        let eliminated = if multiplicity > 1 { self.multiple_roots(&examiner, findings) } else { Vec::new() };
        let refine = |wanted: &Wanted<'_>| {
            let Some(root) = wanted.root else {
                return self.refine_multiple(&examiner, wanted, &eliminated, findings);
            };
            let lack = |failure| if failure == Failure::OtherEquation { Lack::Work } else { Lack::Digits };
            examiner.locator.sharpen(root, bits).map(|root| root.balls(bits)).map_err(lack)
        };
        let convert = |value: &Constant| value.ball(bits);
        let lift = |point: Vec<Ball>| match &self.subject.lift {
            Some(lift) => Interpreter::with_constants(&lift.program, convert)
                .evaluate(&point, &Vec::from_iter(self.values.iter().map(convert))),
            None => point,
        };
        wanted.par_iter().with_max_len(1).map(|wanted| refine(wanted).map(lift)).collect()
    }

    /// Where the roots were counted exactly, elimination is surer than paths.
    fn multiple_roots(&self, examiner: &Examiner<'_>, findings: &Findings) -> Vec<Vec<Ball>> {
        let eliminate =
            |_| self.eliminated(&examiner.locator, findings, examiner.reach.wanted, DEAR_ELIMINATION).ok();
        let roots = findings.evidence.exact_total().and_then(eliminate);
        roots.into_iter().flatten().filter_map(Eliminated::into_multiple).collect()
    }

    fn refine_multiple(
        &self,
        examiner: &Examiner<'_>,
        wanted: &Wanted<'_>,
        eliminated: &[Vec<Ball>],
        findings: &Findings,
    ) -> Result<Vec<Ball>, Lack> {
        let distance = |point: &[Ball], center: &[Gaussian]| {
            let share = |((ball, z), &size): ((&Ball, &Gaussian), &f64)| {
                z.offset(&ball.center)
                    .modulus_above()
                    .over_above(z.modulus_above() + Dyadic::from_double(size).size_above())
            };
            point.iter().zip(center).zip(&examiner.sizes).map(share).max()
        };
        let nearest = eliminated.iter().min_by_key(|point| distance(point, &wanted.center));
        if let Some(nearest) = nearest.filter(|_| eliminated.len() == findings.singular.len()) {
            return Ok(nearest.clone());
        }
        let (mut random, mut budget) =
            (self.context.random("digits", wanted.index), self.context.deadline.budget(u64::MAX));
        let is_this_one = |point: &[Ball]| {
            let mut others = findings.singular.iter().filter_map(|root| root.center());
            let own = distance(point, &wanted.center);
            own <= Some(LARGEST_ERROR) && others.all(|other| distance(point, &other) >= own)
        };
        let gaps = findings.solutions().filter_map(|other| Some(gap(other.center.as_ref()?, &wanted.center)));
        let nearest_twin = gaps.filter(|&gap| gap > f64::MIN && gap < TWIN).reduce(f64::min);
        for attempt in 0..ATTEMPTS {
            let end = match nearest_twin {
                Some(gap) => examiner.within(&wanted.center, gap as i64 - INSIDE, &mut random, &mut budget),
                None => examiner.near(&wanted.center, attempt, &mut random, &mut budget),
            };
            match end {
                Ok(Found::Multiple { point, .. }) if is_this_one(&point) => return Ok(point),
                Err(Lack::Digits) => return Err(Lack::Digits),
                _ => {}
            }
        }
        Err(Lack::Work)
    }
}

/// Whether each part has its digits, or is zero to `beyond` bits more.
fn is_enough(wanted: &Wanted<'_>, point: &[Ball], sizes: &[f64], beyond: usize) -> bool {
    let share = |bits: usize| Magnitude::power_of_two(-((bits_of(wanted.digits) + bits) as i64));
    point.iter().zip(sizes).all(|(ball, &size)| {
        let scale =
            if ball.excludes_zero() { ball.modulus_below() } else { Dyadic::from_double(size).size_below() };
        let is_known = |part: &Dyadic| {
            ball.radius
                <= if part.size_below() > ball.radius {
                    part.size_below() * share(GUARD)
                } else {
                    scale * share(beyond)
                }
        };
        is_known(&ball.center.re)
            && (wanted.solution.real && ball.center.im.size_below() <= ball.radius
                || is_known(&ball.center.im))
    })
}

fn write(solution: &mut Solution, point: Vec<Ball>, digits: Option<usize>) {
    let center: Vec<Gaussian> = point.into_iter().map(|ball| ball.without_noise().center).collect();
    solution.x = center.iter().map(Gaussian::signed_doubles).collect();
    solution.real = center.iter().all(|z| z.im.is_zero());
    solution.x_digits = digits
        .map(|digits| center.iter().map(|z| [&z.re, &z.im].map(|part| part.to_decimal(digits))).collect());
    if solution.center.is_some() {
        solution.center = Some(center.into());
    }
}
