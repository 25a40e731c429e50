//! Coordinates to the digits that are asked for, or that tell two solutions apart.

use num_complex::Complex64;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::{Judge, Listing, Place, Purpose, Unknown};
use crate::codegen::Interpreter;
use crate::number::{Ball, Constant, Dyadic, Gaussian, Lack, Magnitude, SHORTEST, bits_of, digits_of};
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
        let gaps = (0..group.len())
            .flat_map(|k| group[..k].iter().map(move |other| Gaussian::gap(other.1, group[k].1)));
        let bits = -gaps.filter(|&gap| gap > f64::MIN).fold(0.0, f64::min);
        digits.extend(
            group.iter().map(|&(index, _)| (index, digits_of(bits as usize) + 1 + BEYOND_THE_DIFFERENCE)),
        );
    }
    digits
}

impl Listing<'_> {
    pub fn give_digits(&self, findings: &mut Findings) {
        let (options, twins, lifted) =
            (self.context.options, twins(findings), self.lifted_in_doubles(findings));
        let shown = |index: usize| options.digits.map(Into::into).max(twins.get(&index).copied());
        let wanted = |(index, solution): (usize, &Solution)| {
            let for_lifting =
                lifted.get(index).filter(|(_, is_enough)| !is_enough).map(|_| DIGITS_OF_A_DOUBLE);
            Some((index, shown(index).or(for_lifting).filter(|_| options.lists(solution))?))
        };
        let outcomes =
            self.refined(findings, &Vec::from_iter(findings.solutions().enumerate().filter_map(wanted)));
        let lacks = Vec::from_iter(outcomes.values().filter_map(|outcome| outcome.as_ref().err().copied()));
        findings.is_lifted = !lifted.is_empty();
        findings.solutions_mut().zip(lifted).for_each(|(solution, (x, _))| {
            solution.real &= x.iter().all(|value| value.im == 0.0);
            solution.x = x;
        });
        for (index, solution) in findings.solutions_mut().enumerate() {
            match outcomes.get(&index) {
                Some(Ok(point)) => write(solution, point, shown(index)),
                _ => _ = solution.center.take_if(|center| center.len() != solution.x.len()),
            }
        }
        findings.evidence.doubt(DoubtKind::Unrefined, lacks.len());
        if lacks.contains(&Lack::Digits) && !self.context.is_cancelled() {
            Unknown::NeedsDigits.doubt(&mut findings.evidence, options);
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

    /// Discs round the solutions in these places of the list, to these digits and in the user's variables.
    fn refined(
        &self,
        findings: &Findings,
        wanted: &[(usize, usize)],
    ) -> FxHashMap<usize, Result<Vec<Ball>, Lack>> {
        let Some((last, others)) = wanted.split_last() else { return FxHashMap::default() };
        let longest = others.iter().fold(last.1, |longest, &(_, digits)| longest.max(digits));
        self.context.report(&format!("refining to {longest} digits"), 0, None);
        let (list, most, lift) =
            (findings.with_proofs(), self.context.options.most_bits().max(SHORTEST), &self.subject.lift);
        let mut judge = Judge::new(self.question(), &list, most, &self.context.deadline);
        judge.purpose = Purpose::Digits { is_counted: findings.evidence.exact_total().is_some() };
        let sizes =
            lift.as_ref().map_or_else(|| self.sizes(findings), |lift| vec![1.0; lift.program.outputs.len()]);
        // A part that seems to be zero must stay so beyond what the constants could make it.
        let in_lift = lift.iter().flat_map(|lift| &lift.program.constants).map(Constant::length);
        let beyond = 2 * in_lift.fold(self.length(), usize::max).min(most / 4) + SHORTEST / 2;
        let lifted = |Place { discs, bits, .. }: &Place| {
            let Some(lift) = lift else { return discs.clone() };
            let convert = |value: &Constant| value.ball(*bits);
            Interpreter::with_constants(&lift.program, convert)
                .evaluate(discs, &Vec::from_iter(self.values.iter().map(convert)))
        };
        let refine = |&(index, digits): &(usize, usize)| {
            let (mut place, first) =
                (judge.rough_place(index), bits_of(longest.min(most)) + beyond + SHORTEST);
            let has_digits =
                |place: &mut Place| is_enough(&lifted(place), (digits, list[index].real), &sizes, beyond);
            (index, judge.refine(index, &mut place, first, has_digits).map(|()| lifted(&place)))
        };
        // Multiple roots come last and share one elimination, which each thread would else begin.
        let early = list[last.0].singular.then(|| refine(last));
        let rest = if early.is_some() { others } else { wanted };
        rest.par_iter().with_max_len(1).map(refine).chain(early).collect()
    }
}

/// Whether each part has its digits, or is zero to `beyond` bits more.
fn is_enough(point: &[Ball], (digits, is_real): (usize, bool), sizes: &[f64], beyond: usize) -> bool {
    let share = |bits: usize| Magnitude::power_of_two(-((bits_of(digits) + bits) as i64));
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
            && (is_real && ball.center.im.size_below() <= ball.radius || is_known(&ball.center.im))
    })
}

fn write(solution: &mut Solution, point: &[Ball], digits: Option<usize>) {
    let center: Vec<Gaussian> = point.iter().map(|ball| ball.clone().without_noise().center).collect();
    solution.x = center.iter().map(Gaussian::signed_doubles).collect();
    solution.real = center.iter().all(|z| z.im.is_zero());
    solution.x_digits = digits
        .map(|digits| center.iter().map(|z| [&z.re, &z.im].map(|part| part.to_decimal(digits))).collect());
    if solution.center.is_some() {
        solution.center = Some(center.into());
    }
}
