//! The one judge of what doubles leave open about a listed solution: whether a value is zero there, its sign, and
//! whether the solution is real.
//!
//! More digits show that a value is not zero. Only exact algebra shows that it is. What neither shows is [`Unknown`],
//! and becomes a doubt.

mod vanishing;

use std::sync::{Mutex, OnceLock};

use num_complex::Complex64;

use super::model::squaring::Squared;
use super::model::subject::member;
use super::run::context::lock;
use super::run::doubt::DoubtKind;
use super::run::evidence::Evidence;
use super::run::options::SolveOptions;
use super::run::result::Solution;
use crate::algebra::exact_count::Question;
use crate::cancel::Deadline;
use crate::certify::{Eliminated, Locator, Root};
use crate::family::Family;
use crate::number::{Ball, Constant, Dyadic, Gaussian, Magnitude, SHORTEST, ladder};
use crate::random::Random;

/// The first precision in long numbers, beside twice the length of the constants: 120 digits.
const FIRST_BITS: usize = 400;
/// The relative error of a multiple root that only paths have located, and that of a regular one with no proof at hand
/// in units of its condition number.
const SINGULAR_ERROR: f64 = 1e-12;
const REGULAR_ERROR: f64 = 4.0 * f64::EPSILON;
/// For an elimination that gives multiple roots to more digits, in operations on terms: some tenths of a second.
const ELIMINATION_BUDGET: u64 = 200_000_000;

/// Why a question has no answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Unknown {
    /// A value is zero to far more digits than the constants have, and was taken for zero.
    SeemsZero,
    /// The digits that could be had say too little.
    NeedsDigits,
}

impl Unknown {
    pub fn doubt(self, evidence: &mut Evidence, options: &SolveOptions) {
        match self {
            Self::SeemsZero => evidence.doubt(DoubtKind::Undecided, 1),
            Self::NeedsDigits => {
                evidence.settle(DoubtKind::Precision, usize::MAX);
                evidence.doubt(DoubtKind::Precision, options.most_digits().max(1));
            }
        }
    }
}

/// What [`Judge::settle`] is to decide.
#[derive(Clone, Copy)]
pub(crate) struct Asked {
    pub zeros: bool,
    pub reality: bool,
}

/// Where a solution lies, at one precision.
#[derive(Clone)]
pub(crate) struct Place {
    /// A coordinate that is known exactly has the disc of that number.
    pub discs: Vec<Ball>,
    pub exact: Vec<Option<Constant>>,
    /// Without it the discs are estimates.
    pub root: Option<Root>,
    pub bits: usize,
}

/// For the solutions of one member. All that it needs is made when it is first asked for.
pub(crate) struct Judge<'a> {
    question: Question<'a>,
    list: &'a [Solution],
    most_bits: usize,
    deadline: &'a Deadline,
    /// The bits of the longest constant that a question may turn on.
    length: OnceLock<usize>,
    /// Those of constants that are not the member's.
    pub length_of_questions: usize,
    member: OnceLock<Option<Family>>,
    square: OnceLock<Option<(Squared, Locator<'a>)>>,
    is_counted: OnceLock<bool>,
    /// The multiple roots by elimination, at each precision that was asked for.
    eliminated: Mutex<Vec<(usize, Vec<Vec<Ball>>)>>,
}

/// Discs in doubles round a solution, as centres and radii. They are estimates unless it has its proof.
pub(crate) fn rough_discs(solution: &Solution) -> Vec<(Complex64, f64)> {
    let Some(root) = &solution.root else {
        let error =
            if solution.condition.is_finite() { REGULAR_ERROR * solution.condition } else { SINGULAR_ERROR };
        let size = |z: Complex64| if z == Complex64::ZERO { 1.0 } else { z.norm() };
        return solution.x.iter().map(|&z| (z, (error * size(z)).min(f64::MAX))).collect();
    };
    let mut discs = root.rough_discs();
    discs.iter_mut().filter(|_| root.real == Some(true)).for_each(|(center, _)| center.im = 0.0);
    discs
}

impl<'a> Judge<'a> {
    /// `list` has every solution that was found, in the variables of the question's family.
    pub fn new(
        question: Question<'a>,
        list: &'a [Solution],
        most_bits: usize,
        deadline: &'a Deadline,
    ) -> Self {
        let (length, member, square, is_counted, eliminated) = Default::default();
        let most_bits = most_bits.max(SHORTEST);
        Self {
            question,
            list,
            most_bits,
            deadline,
            length,
            length_of_questions: 0,
            member,
            square,
            is_counted,
            eliminated,
        }
    }

    fn length(&self) -> usize {
        let Question { family, values, .. } = self.question;
        *self.length.get_or_init(|| {
            family.constants().chain(values).map(Constant::length).fold(self.length_of_questions, usize::max)
        })
    }

    fn is_real_system(&self) -> bool {
        self.question.family.constants().chain(self.question.values).all(Constant::is_real)
    }

    fn member(&self) -> Option<&Family> {
        self.member.get_or_init(|| member(self.question.family, self.question.values)).as_ref()
    }

    fn square(&self) -> Option<&(Squared, Locator<'a>)> {
        let make = || {
            let question = self.member().map_or(self.question, |family| Question {
                family,
                values: &[],
                ..self.question
            });
            let squared = Squared::new(question.family, Random::new(question.seed, "squaring"))?;
            let (square, sizes) =
                ((&squared.graph, &squared.equations[..]), vec![1.0; squared.equations.len()]);
            let locator = Locator::new(question, self.most_bits, square, &sizes, self.deadline);
            Some((squared, locator))
        };
        self.square.get_or_init(make).as_ref()
    }

    fn first_bits(&self) -> usize {
        (FIRST_BITS + 2 * self.length()).min(self.most_bits)
    }

    fn rough_place(&self, index: usize) -> Place {
        let ball = |(center, radius): (Complex64, f64)| {
            let radius = (radius + f64::EPSILON * center.norm()).min(f64::MAX);
            Ball::new(Gaussian::from_doubles(center), Dyadic::from_double(radius).size_above(), SHORTEST)
        };
        let discs = Vec::from_iter(rough_discs(&self.list[index]).into_iter().map(ball));
        Place { exact: vec![None; discs.len()], discs, root: None, bits: SHORTEST }
    }

    /// The solution with about this many bits, as far as they can be had.
    fn refined(&self, index: usize, bits: usize) -> Place {
        let (solution, locator) = (&self.list[index], self.square().map(|(_, locator)| locator));
        let rough = self.rough_place(index).discs;
        let guess = || {
            solution
                .center
                .as_deref()
                .map_or_else(|| rough.iter().map(|ball| ball.center.clone()).collect(), <[_]>::to_vec)
        };
        let root = locator.filter(|_| !solution.singular).and_then(|locator| {
            solution
                .root
                .as_ref()
                .map_or_else(|| locator.polish(&guess(), bits), |root| locator.sharpen(root, bits))
                .ok()
        });
        let mut discs = match (&root, locator) {
            (Some(root), _) => root.balls(bits),
            (None, Some(locator)) if solution.singular => {
                self.multiple_root(locator, &guess(), bits).unwrap_or(rough)
            }
            _ => rough,
        };
        discs = discs.into_iter().map(|disc| disc.rounded_to(bits)).collect();
        if root
            .as_ref()
            .map_or_else(|| solution.real && self.is_real_system(), |root| root.real == Some(true))
        {
            discs = discs.iter().map(|disc| disc.part(false)).collect();
        }
        Place { exact: vec![None; discs.len()], discs, root, bits }
    }

    /// The nearest one that elimination gives, if that finds as many as the list has.
    fn multiple_root(&self, locator: &Locator<'_>, guess: &[Gaussian], bits: usize) -> Option<Vec<Ball>> {
        let known =
            lock(&self.eliminated).iter().find(|(other, _)| *other == bits).map(|(_, roots)| roots.clone());
        let roots = known.unwrap_or_else(|| {
            let ideal =
                self.is_counted().then(|| self.question.ideal(ELIMINATION_BUDGET, self.deadline)).flatten();
            let (sizes, budget) = (vec![1.0; guess.len()], &mut self.deadline.budget(ELIMINATION_BUDGET));
            let all = ideal.and_then(|ideal| {
                locator.eliminate(&ideal, &sizes, bits.min(self.most_bits / 2), budget).ok()
            });
            let roots = Vec::from_iter(all.into_iter().flatten().filter_map(Eliminated::into_multiple));
            lock(&self.eliminated).push((bits, roots.clone()));
            roots
        });
        let distance = |point: &Vec<Ball>| -> Magnitude {
            point.iter().zip(guess).map(|(ball, z)| z.offset(&ball.center).modulus_above()).sum()
        };
        let is_whole = roots.len() == self.list.iter().filter(|solution| solution.singular).count();
        roots.into_iter().filter(|_| is_whole).min_by_key(distance)
    }

    /// Puts `question` to the solution with more and more digits, until it says that it is answered.
    pub fn decide(&self, index: usize, mut question: impl FnMut(&mut Place) -> bool) -> Result<(), Unknown> {
        let (mut exact, mut radius) = (None::<Vec<Option<Constant>>>, Magnitude::INFINITE);
        for bits in ladder(self.first_bits(), 4, self.most_bits) {
            let mut place = self.refined(index, bits);
            let known = exact.take().unwrap_or_else(|| self.exact_coordinates(index, &place));
            for ((disc, slot), value) in place.discs.iter_mut().zip(&mut place.exact).zip(known) {
                value.iter().for_each(|value| *disc = value.ball(bits));
                *slot = value;
            }
            if question(&mut place) {
                return Ok(());
            }
            let share = |disc: &Ball| disc.radius.over_above(disc.modulus_above().max(Magnitude::ONE));
            let narrower = place.discs.iter().map(share).max().filter(|&narrower| narrower < radius);
            let Some(narrower) = narrower.filter(|_| !self.deadline.has_passed()) else { break };
            (exact, radius) =
                (Some(place.exact), if narrower == Magnitude::ZERO { radius } else { narrower });
        }
        // Two numbers can differ by about the square of a change in the last digit of the constants.
        let reached = if radius.is_finite() {
            (-radius.log2()).min(self.most_bits as f64)
        } else {
            self.most_bits as f64
        };
        Err(if reached > 2.0 * self.length() as f64 { Unknown::SeemsZero } else { Unknown::NeedsDigits })
    }

    /// The solution with zero for just those coordinates that are zero, and marked as real just if it is.
    pub fn settle(&self, index: usize, asked: Asked) -> (Solution, Option<Unknown>) {
        let mut solution = self.list[index].clone();
        if let Some(x) = self.evident_point(index) {
            return (Solution { real: x.iter().all(|z| z.im == 0.0), x, ..solution }, None);
        }
        let is_open = |(&z, is_zero): (&Complex64, bool)| z == Complex64::ZERO && !is_zero;
        let zeros = asked.zeros && solution.x.iter().zip(self.evident_zeros(index)).any(is_open);
        let mut reality = None;
        let question = |place: &mut Place| {
            for (z, disc) in solution.x.iter_mut().zip(&place.discs) {
                *z = disc.clone().without_noise().center.signed_doubles();
            }
            if asked.reality {
                let is_real = *reality.get_or_insert_with(|| self.is_real(index, place));
                solution.real = solution.x.iter().all(|z| z.im == 0.0);
                reality = Some(is_real || !solution.real);
            }
            if let Some(root) = &place.root {
                solution.center = solution.center.take().and_then(|_| root.long_center());
                solution.root = Some(root.clone());
            }
            let is_known =
                |(disc, exact): (&Ball, &Option<Constant>)| disc.excludes_zero() || exact.is_some();
            reality != Some(false) && (!zeros || place.discs.iter().zip(&place.exact).all(is_known))
        };
        let unknown = (zeros || asked.reality).then(|| self.decide(index, question).err()).flatten();
        (solution, unknown)
    }
}
