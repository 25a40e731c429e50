//! The one judge of what doubles leave open about a listed solution: whether a value is zero there, its sign, and
//! whether the solution is real.
//!
//! More digits show that a value is not zero. Only exact algebra shows that it is. What neither shows is [`Unknown`],
//! and becomes a doubt.

mod asked_digits;
mod examine;
mod listing;
mod refinement;
mod vanishing;

use std::cell::Cell;
use std::sync::{Mutex, OnceLock};

use num_complex::Complex64;
use rustc_hash::FxHashMap;

use super::evidence::findings::usual_sizes;
use super::model::squaring::Squared;
use super::model::subject::member;
use super::run::doubt::DoubtKind;
use super::run::evidence::Evidence;
use super::run::options::SolveOptions;
use super::run::result::Solution;
use crate::algebra::exact_count::Question;
use crate::cancel::Deadline;
use crate::certify::{Locator, Root};
use crate::family::Family;
use crate::number::{Ball, Constant, Magnitude, SHORTEST};
use crate::random::Random;
pub(crate) use examine::{Examiner, Found, Reason};
pub(crate) use listing::Listing;

/// The first precision in long numbers, beside twice the length of the constants: 120 digits.
const FIRST_BITS: usize = 400;
/// Paths to a multiple root need go only to the most bits over this. By default the first precision is past that.
const PATHS_SHARE: usize = 6;
/// The relative error of a multiple root that only paths have located, and that of a regular one with no proof at hand
/// in units of its condition number.
const SINGULAR_ERROR: f64 = 1e-12;
const REGULAR_ERROR: f64 = 4.0 * f64::EPSILON;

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

/// It sets what may be spent on a multiple root.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Purpose {
    Questions,
    /// Those that a user asks for, of a system that may have had an exact count.
    Digits {
        is_counted: bool,
    },
}

/// The member made square.
struct Square<'a> {
    squared: Squared,
    /// Those of the parameters that are left in it.
    values: &'a [Constant],
    locator: Locator<'a>,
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
    /// If not, the discs are those of doubles.
    is_refined: bool,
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
    pub purpose: Purpose,
    member: OnceLock<Option<Family>>,
    square: OnceLock<Option<Square<'a>>>,
    sizes: OnceLock<Vec<f64>>,
    is_counted: OnceLock<bool>,
    /// The multiple roots by elimination, at each precision that was asked for.
    eliminated: Mutex<FxHashMap<usize, Vec<Vec<Ball>>>>,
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
        let (length, member, square, sizes, is_counted, eliminated) = Default::default();
        let most_bits = most_bits.max(SHORTEST);
        Self {
            question,
            list,
            most_bits,
            deadline,
            length,
            length_of_questions: 0,
            purpose: Purpose::Questions,
            member,
            square,
            sizes,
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

    fn sizes(&self) -> &[f64] {
        self.sizes.get_or_init(|| usual_sizes(self.list.iter(), self.question.family.variables.len()))
    }

    fn square(&self) -> Option<&Square<'a>> {
        let make = || {
            let (family, values) =
                self.member().map_or((self.question.family, self.question.values), |family| (family, &[]));
            let squared = Squared::new(family, Random::new(self.question.seed, "squaring"))?;
            let (question, square) =
                (Question { family, values, ..self.question }, (&squared.graph, &squared.equations[..]));
            let locator = Locator::new(question, self.most_bits, square, self.deadline);
            Some(Square { squared, values, locator })
        };
        self.square.get_or_init(make).as_ref()
    }

    /// Whether a value that these discs leave open is zero to more digits than the constants could account for.
    fn is_deep(&self, place: &Place) -> bool {
        let share = |disc: &Ball| disc.radius.over_above(disc.modulus_above().max(Magnitude::ONE));
        let reached = -place.discs.iter().map(share).max().unwrap_or(Magnitude::ZERO).log2();
        // Two numbers can differ by about the square of a change in the last digit of the constants.
        reached.min(self.most_bits as f64) > 2.0 * self.length() as f64
    }

    /// Puts `question` to the solution with more and more digits, until it says that it is answered.
    pub fn decide(&self, index: usize, mut question: impl FnMut(&mut Place) -> bool) -> Result<(), Unknown> {
        let (solution, mut place) = (&self.list[index], self.rough_place(index));
        let (needs_paths, answer) = (solution.singular && !self.is_counted(), Cell::new(None));
        let mut is_over = |place: &mut Place| {
            if answer.get().is_none() {
                place.exact = self.exact_coordinates(index, place);
                self.work_with(index, place, place.bits);
            }
            answer.set(Some(question(place)));
            // Paths are dear, and no number of digits shows a true zero.
            let is_dear = needs_paths && place.is_refined && PATHS_SHARE * place.bits >= self.most_bits;
            answer.get() == Some(true) || is_dear && place.exact.contains(&None) && self.is_deep(place)
        };
        let first = (FIRST_BITS + 2 * self.length()).min(self.most_bits);
        self.work_with(index, &mut place, first);
        if !(needs_paths && solution.center.is_none() && is_over(&mut place))
            && self.refine(index, &mut place, first, &mut is_over).is_err()
            && answer.get().is_none()
        {
            is_over(&mut place);
        }
        match answer.get() {
            Some(true) => Ok(()),
            _ if self.is_deep(&place) => Err(Unknown::SeemsZero),
            _ => Err(Unknown::NeedsDigits),
        }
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
