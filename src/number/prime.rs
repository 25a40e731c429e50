//! A prime in which the radicals and the roots of unity of some constants exist, and their residues there.
//!
//! Transcendental numbers take random residues. So a relation that holds between the residues holds, all but surely,
//! between the constants, or between others that differ from them by the branches of nested roots.

use std::cell::Cell;
use std::iter::successors;

use dashu_base::Gcd;
use dashu_int::UBig;
use dashu_ratio::RBig;
use rustc_hash::FxHashMap;

use super::exponents::{Base, Exponents, LONGEST_GAUSS_SUM, address, prime_factors};
use super::residue::{LEAST_PRIME, inverse_modulo, modulo};
use super::term::{Form, Term, descend};
use super::{Coefficient, Constant, Function, Number, Rational, Residue};
use crate::random::Random;

/// The work of finding a prime, in units of one term's residue, and what may be spent on the draws for one purpose.
const PRIME_WORK: usize = 100;
const MOST_WORK: usize = 3000 * PRIME_WORK;
/// A nested root that exists in this many fields in a row is taken to lie in the field of the other constants.
const MOST_FIELDS: usize = 16;
/// The fields that are drawn in search of the true branches of such roots. Each root doubles the number that it takes.
pub(super) const MOST_BRANCHES: usize = 48;
const MOST_BRANCHES_OF_AN_IDENTITY: usize = 1024;
/// A root whose order shares a larger prime with that of the field is not searched for.
const LARGEST_SEARCH: u64 = 1 << 10;

thread_local! {
    static WORK: Cell<usize> = const { Cell::new(0) };
}

/// What this thread has spent on fields so far. Any sum of constants may draw some, and the limits on input must see that.
pub(crate) fn work_on_fields() -> usize {
    WORK.get()
}

/// It serves rationals, and the constants that it was drawn for while those live.
pub(crate) struct Field {
    /// The square root of -1.
    unit: Residue,
    by_address: FxHashMap<usize, Residue>,
}

impl Field {
    /// `None` if the prime divides a denominator.
    pub fn residue(&self, value: &Constant) -> Option<Residue> {
        let factor = self.of_rational(&value.factor)?;
        value
            .term
            .as_ref()
            .map_or(Some(factor), |term| Some(factor.times(self.by_address.get(&address(term))?)))
    }

    fn of_rational(&self, value: &Rational) -> Option<Residue> {
        let part = |part: &RBig| Residue::of_rational(part, self.unit.prime());
        Some(part(&value.re)?.plus_product(&self.unit, &part(&value.im)?))
    }
}

/// Draws fields for some constants.
pub(super) struct Fields<'a> {
    terms: Vec<&'a Term>,
    exponents: Exponents,
    random: Random,
    /// The bases of nested roots that may lie in the field of the other constants. One that is missing from some
    /// field does not, and either of its branches will do.
    suspects: Vec<usize>,
    drawn: usize,
    work: usize,
    /// Whether roots that are missing take random residues, which loses their identities.
    is_lax: bool,
}

impl<'a> Fields<'a> {
    /// Without a seed, the numbers in the terms give one.
    pub fn new(terms: Vec<&'a Term>, seed: Option<u64>) -> Self {
        let exponents = Exponents::of(terms.iter().copied());
        let is_nested = |&base: &usize| {
            matches!(exponents.bases[base], Base::Log(_) | Base::Turn(_))
                && !exponents.denominators[base][0].is_one()
        };
        let suspects = (0..exponents.bases.len()).filter(is_nested).collect();
        let random = Random::new(seed.unwrap_or(exponents.hash), "prime");
        Self { terms, exponents, random, suspects, drawn: 0, work: 0, is_lax: false }
    }

    /// Whether fields differ in the relations that hold in them. This and the next are known after the first draw.
    pub fn has_branches(&self) -> bool {
        !self.suspects.is_empty()
    }

    /// Whether just those relations hold in a field that hold between the constants. For `pi`, exponentials and
    /// logarithms together, this rests on Schanuel's conjecture.
    pub fn are_faithful(&self) -> bool {
        !(self.has_branches() || self.is_lax || self.exponents.may_hide_relations)
    }

    pub fn draw(&mut self) -> Field {
        loop {
            // Each independent square root doubles the primes that must be tried.
            self.is_lax |= self.work >= MOST_WORK + 2 * MOST_FIELDS * self.exponents.size();
            let (field, is_whole, _) =
                self.attempt(if self.is_lax { Roots::WherePossible } else { Roots::All });
            self.drawn += usize::from(is_whole);
            if is_whole && (self.suspects.is_empty() || self.drawn >= MOST_FIELDS || self.is_lax) {
                return field;
            }
        }
    }

    /// Also says whether every term has a residue, and whether some root took a random one.
    fn attempt(&mut self, roots: Roots) -> (Field, bool, bool) {
        let mut draw = Draw::new(&self.exponents, &mut self.random, roots);
        let is_whole = draw.assign(&self.terms).is_some();
        let work = PRIME_WORK + draw.field.by_address.len() + PRIME_WORK / 10 * draw.generators.len();
        WORK.set(WORK.get().wrapping_add(work));
        self.work += work;
        self.suspects.retain(|&base| draw.non_square != Some(base));
        (draw.field, is_whole, draw.has_passed_over)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Identity {
    Holds,
    /// It holds for some branches of the nested roots, which may not be the true ones. Digits must bear it out.
    Likely,
    Unseen,
}

/// Whether a term has this value. It must in two fields, since a prime may divide the difference by chance.
pub(super) fn identity(term: &Term, value: u64) -> Identity {
    let (mut fields, mut held) = (Fields::new(vec![term], None), 0);
    // Most identities hold whatever the roots are, and any prime will do for those.
    for is_second in [false, true] {
        let (field, _, has_passed_over) = fields.attempt(Roots::OfIntegers);
        match field.by_address[&address(term)].value() == value {
            true if is_second => return Identity::Holds,
            true => {}
            false if has_passed_over => break,
            false => return Identity::Unseen,
        }
    }
    for _ in 0..MOST_BRANCHES_OF_AN_IDENTITY {
        let holds = fields.draw().by_address[&address(term)].value() == value;
        held += usize::from(holds);
        let is_exhausted = fields.is_lax || fields.drawn >= MOST_BRANCHES << fields.suspects.len().min(8);
        if held == 2 {
            return if fields.has_branches() { Identity::Likely } else { Identity::Holds };
        } else if !holds && (is_exhausted || !fields.has_branches()) {
            break;
        }
    }
    Identity::Unseen
}

/// Miller and Rabin's test, with enough witnesses for any odd number of this size.
fn is_prime(number: u64) -> bool {
    const WITNESSES: [u64; 9] = [2, 3, 5, 7, 11, 13, 17, 19, 23];
    let twos = (number - 1).trailing_zeros();
    let passes = |&witness: &u64| {
        let first = Residue::new(witness, number).power((number - 1) >> twos);
        let mut squares = successors(Some(first), |power| Some(power.times(power))).take(twos as usize);
        first.value() == 1 || squares.any(|power| power.value() == number - 1)
    };
    WITNESSES.iter().all(|&small| !number.is_multiple_of(small)) && WITNESSES.iter().all(passes)
}

/// Which roots a field is to have. The others take random residues, which lose identities but make none.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Roots {
    All,
    WherePossible,
    /// Where possible. Their branches make no difference.
    OfIntegers,
}

/// One try at a field.
struct Draw<'a> {
    exponents: &'a Exponents,
    random: &'a mut Random,
    roots: Roots,
    has_passed_over: bool,
    field: Field,
    prime: u64,
    /// A root of unity of the exponents' order.
    turn: Residue,
    /// For a base: its exponential and that of `i` times it, each over its common denominator, and its own value.
    generators: FxHashMap<(usize, Part), Residue>,
    /// The base whose square root was missing, if that ended the try and no other root was taken of it.
    non_square: Option<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Part {
    Real,
    Imaginary,
    Value,
}

impl<'a> Draw<'a> {
    fn new(exponents: &'a Exponents, random: &'a mut Random, roots: Roots) -> Self {
        let (order, least) = (exponents.order, LEAST_PRIME / exponents.order);
        let mut candidates = std::iter::repeat_with(|| (least + 1 + random.bits() % (least - 1)) * order + 1);
        let prime = candidates.find(|&number| is_prime(number)).expect("the candidates never end");
        let factors = prime_factors(order);
        let turn = std::iter::repeat_with(|| Residue::new(random.bits(), prime).power((prime - 1) / order))
            .find(|turn| factors.iter().all(|factor| turn.power(order / factor).value() > 1))
            .expect("the candidates never end");
        let field = Field { unit: turn.power(order / 4), by_address: FxHashMap::default() };
        Self {
            exponents,
            random,
            roots,
            has_passed_over: false,
            field,
            prime,
            turn,
            generators: FxHashMap::default(),
            non_square: None,
        }
    }

    fn any(&mut self) -> Residue {
        Residue::new(1 + self.random.bits() % (self.prime - 1), self.prime)
    }

    /// For what has no residue here.
    fn pass_over(&mut self) -> Option<Residue> {
        self.has_passed_over = true;
        (self.roots != Roots::All).then(|| self.any())
    }

    fn assign(&mut self, terms: &[&Term]) -> Option<()> {
        // Nested roots are held against the field of all the plain ones.
        for (base, [denominator, _]) in self.exponents.denominators.iter().enumerate() {
            if matches!(self.exponents.bases[base], Base::LogOfInteger(_)) && !denominator.is_one() {
                self.generator(base, Part::Real)?;
            }
        }
        terms.iter().try_for_each(|term| self.of_term(term).map(drop))
    }

    fn of_constant(&mut self, value: &Constant) -> Option<Residue> {
        value.term.iter().try_for_each(|term| self.of_term(term).map(drop))?;
        self.field.residue(value)
    }

    fn of_term(&mut self, term: &Term) -> Option<Residue> {
        if let Some(&known) = self.field.by_address.get(&address(term)) {
            return Some(known);
        }
        let residue = descend(|| match &term.form {
            Form::Pi => self.generator(usize::MAX, Part::Value),
            Form::Sum(a, b) => self.of_constant(a).plus(&self.of_constant(b)),
            Form::Product(a, b) => self.of_term(a).times(&self.of_term(b)),
            Form::Reciprocal(divisor) => self.of_term(divisor).reciprocal(),
            Form::Call(function, _) => self.of_call(*function, &self.exponents.of_calls[&address(term)]),
        });
        // A divisor can vanish on a wrong branch of a root.
        let residue = residue.or_else(|| self.pass_over())?;
        self.field.by_address.insert(address(term), residue);
        Some(residue)
    }

    fn of_call(&mut self, function: Function, combination: &[(usize, Rational)]) -> Option<Residue> {
        if matches!(function, Function::Log | Function::Atan) {
            return combination.iter().try_fold(Residue::default(), |sum, (base, coefficient)| {
                Some(sum.plus_product(
                    &self.generator(*base, Part::Value)?,
                    &self.field.of_rational(coefficient)?,
                ))
            });
        }
        let mut forward = Residue::new(1, self.prime);
        for (base, Rational { re, im }) in combination {
            forward = forward.times(&self.power(*base, Part::Real, re)?).times(&self.power(
                *base,
                Part::Imaginary,
                im,
            )?);
        }
        let half = Residue::new(self.prime.div_ceil(2), self.prime);
        Some(match function {
            Function::Cos => forward.plus(&forward.reciprocal()).times(&half),
            Function::Sin => {
                forward.reciprocal().plus(&forward.negated()).times(&half).times(&self.field.unit)
            }
            _ => forward,
        })
    }

    /// The exponential of a base times `coefficient`, or times `i` and that.
    fn power(&mut self, base: usize, part: Part, coefficient: &RBig) -> Option<Residue> {
        let (Exponents { bases, order, denominators, .. }, half_turn) =
            (self.exponents, RBig::from(self.exponents.order / 2));
        let turns = (part == Part::Imaginary && bases[base] == Base::Pi).then(|| coefficient * half_turn);
        Some(match turns {
            _ if coefficient.is_zero() => Residue::new(1, self.prime),
            Some(turns) if turns.is_int() => self.turn.power(modulo(turns.numerator(), *order)),
            _ => {
                let times = coefficient * &denominators[base][usize::from(part == Part::Imaginary)];
                self.generator(base, part)?.power(modulo(times.numerator(), self.prime - 1))
            }
        })
    }

    fn generator(&mut self, base: usize, part: Part) -> Option<Residue> {
        if let Some(&known) = self.generators.get(&(base, part)) {
            return Some(known);
        }
        let (Exponents { bases, denominators, .. }, one) =
            (self.exponents, Some(Residue::new(1, self.prime)));
        let generator = match (bases.get(base), part) {
            (Some(Base::LogOfInteger(integer)), Part::Real) => {
                let order = &denominators[base][0];
                match self.square_root_by_turns(integer).filter(|_| order % 2u8 == 0) {
                    Some(root) => self.root(root, &(order / 2u8), base)?,
                    None => self.root(Residue::of_natural(integer, self.prime), order, base)?,
                }
            }
            (Some(Base::Log(_) | Base::Turn(_)), Part::Real)
                if self.roots == Roots::OfIntegers && !denominators[base][0].is_one() =>
            {
                self.pass_over()?
            }
            (Some(Base::Log(argument)), Part::Real) => {
                let radicand = self.of_constant(argument)?;
                self.root(radicand, &denominators[base][0], base)?
            }
            (Some(Base::Turn(tangent)), Part::Real) => {
                let turned = self.of_constant(tangent).times(&Some(self.field.unit));
                self.root(
                    one.plus(&turned).times(&one.minus(&turned).reciprocal())?,
                    &denominators[base][0],
                    base,
                )?
            }
            _ => self.any(),
        };
        self.generators.insert((base, part), generator);
        Some(generator)
    }

    /// The positive square root of a prime whose roots of unity are at hand, by Gauss's sum.
    fn square_root_by_turns(&self, integer: &UBig) -> Option<Residue> {
        let order = self.exponents.order;
        let prime = u64::try_from(integer)
            .ok()
            .filter(|&prime| prime <= LONGEST_GAUSS_SUM && order.is_multiple_of(4 * prime))?;
        if prime == 2 {
            let eighth = self.turn.power(order / 8);
            return Some(eighth.plus(&eighth.reciprocal()));
        }
        let turn = self.turn.power(order / prime);
        let sum = (0..prime).fold(Residue::default(), |sum, k| sum.plus(&turn.power(k * k % prime)));
        Some(if prime % 4 == 1 { sum } else { sum.times(&self.field.unit).negated() })
    }

    /// A random one of the roots of this order.
    fn root(&mut self, radicand: Residue, order: &UBig, base: usize) -> Option<Residue> {
        let (size, exponent) = (self.prime - 1, order % (self.prime - 1));
        let (common, mut coprime) = (size.gcd(exponent), size);
        while let shared @ 2.. = coprime.gcd(exponent) {
            coprime /= shared;
        }
        let factors = prime_factors(common);
        if radicand.power(size / common).value() != 1 || factors.last() > Some(&LARGEST_SEARCH) {
            let is_non_square = order.count_ones() == 1 && radicand.power(size / 2).value() == size;
            self.non_square = (is_non_square && self.roots == Roots::All).then_some(base);
            return self.pass_over();
        }
        // This is a root but for a root of unity, whose order is lowered a prime at a time, as Tonelli and Shanks do.
        let (mut root, inverse) =
            (radicand.power(inverse_modulo(exponent % coprime, coprime)), radicand.reciprocal());
        for factor in factors {
            let cofactor =
                successors(Some(size), |rest| rest.is_multiple_of(factor).then(|| rest / factor)).last()?;
            let depth = |value: Residue| {
                let powers = successors(Some(value.power(cofactor)), |power| Some(power.power(factor)));
                powers.take_while(|power| power.value() != 1).count()
            };
            let miss = |root: Residue| depth(root.power(exponent).times(&inverse));
            while let missed @ 1.. = miss(root) {
                let turn = self.any().power(cofactor);
                let excess = depth(turn.power(exponent)).saturating_sub(missed);
                let other = root.times(&turn.power(factor.pow(excess as u32)));
                root = if miss(other) < missed { other } else { root };
            }
        }
        Some(root.times(&self.any().power(size / common)))
    }
}
