//! Sines, cosines, exponentials and roots as products of powers of a few generators.
//!
//! Each is the exponential of a rational combination of bases, such as `pi` and the logarithms of coprime integers.
//! With one generator for each base, a field that is given their residues keeps every identity between the products.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};

use dashu_base::{Gcd, UnsignedAbs};
use dashu_int::UBig;
use dashu_ratio::RBig;
use rustc_hash::{FxHashMap, FxHashSet, FxHasher};

use super::term::{Form, Term, are_identical, descend};
use super::{Constant, Function, Rational, SHORTEST};

/// The order of the roots of unity stays below this, which leaves millions of primes to draw from.
const LARGEST_ORDER: u64 = 1 << 26;
/// The terms of one argument that are taken apart. Shared terms could else take exponential time.
const MOST_PARTS: usize = 256;
/// Radicands are split into these primes. The rest are only made coprime, if that gives no more factors than the second number.
const SMALL_PRIMES: [u64; 15] = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47];
const MOST_FACTORS: usize = 200;
/// The square root of a larger prime is not tied to the roots of unity of that order, since the sum takes too long.
pub(super) const LONGEST_GAUSS_SUM: u64 = 1 << 10;

#[derive(Clone, PartialEq)]
pub(super) enum Base {
    One,
    Pi,
    LogOfInteger(UBig),
    Log(Constant),
    /// `2 i atan(t)`, which is the logarithm of `(1 + i t) / (1 - i t)`.
    Turn(Constant),
    Other(Constant),
}

/// Positions in [`Exponents::bases`], each with its coefficient.
pub(super) type Combination = Vec<(usize, Rational)>;

#[derive(Default)]
pub(super) struct Exponents {
    pub bases: Vec<Base>,
    /// By the address of a call: the value of a logarithm or an arc tangent, and else the exponent that it comes from.
    pub of_calls: FxHashMap<usize, Combination>,
    /// The order of the roots of unity that are needed: a multiple of 4.
    pub order: u64,
    /// For each base, the common denominators of the real and the imaginary parts of its coefficients in exponents.
    pub denominators: Vec<[UBig; 2]>,
    /// Whether some bases may be related in a way that is not seen here.
    pub may_hide_relations: bool,
    /// Of all the rationals that were met.
    pub hash: u64,
    seen: FxHashSet<usize>,
    /// The calls that are exponentials.
    exponentials: Vec<usize>,
}

pub(super) fn address(term: &Term) -> usize {
    std::ptr::from_ref(term).addr()
}

pub(super) fn prime_factors(mut number: u64) -> Vec<u64> {
    let (mut primes, mut divisor) = (Vec::new(), 2);
    while number > 1 {
        divisor = if divisor * divisor > number { number } else { divisor };
        primes.extend(number.is_multiple_of(divisor).then_some(divisor));
        while number.is_multiple_of(divisor) {
            number /= divisor;
        }
        divisor += 1;
    }
    primes
}

fn lcm(a: &UBig, b: &UBig) -> UBig {
    a / a.gcd(b) * b
}

impl Exponents {
    pub fn of<'a>(terms: impl IntoIterator<Item = &'a Term>) -> Self {
        let mut this = Self { order: 4, ..Self::default() };
        terms.into_iter().for_each(|term| this.visit(term));
        let turns =
            Vec::from_iter(this.exponents().filter(|(base, _)| this.bases[*base] == Base::Pi).cloned());
        for (_, coefficient) in turns {
            this.may_hide_relations |= !this.admit(&(coefficient.im.denominator() * 2u8));
        }
        this.make_coprime();
        let mut denominators = vec![[UBig::ONE; 2]; this.bases.len()];
        for (base, Rational { re, im }) in this.exponents() {
            let [a, b] = &denominators[*base];
            denominators[*base] = [lcm(a, re.denominator()), lcm(b, im.denominator())];
        }
        // The square root of a prime is a sum of roots of unity, so it exists wherever those do.
        for (base, [denominator, _]) in this.bases.clone().iter().zip(&denominators) {
            if let Base::LogOfInteger(integer) = base
                && denominator % 2u8 == 0
                && SMALL_PRIMES.iter().any(|&prime| *integer == prime.into())
            {
                this.admit(&(integer * 4u8));
            }
        }
        Self { denominators, ..this }
    }

    /// The distinct terms, which a field gives a residue each.
    pub fn size(&self) -> usize {
        self.seen.len()
    }

    fn exponents(&self) -> impl Iterator<Item = &(usize, Rational)> {
        self.exponentials.iter().flat_map(|call| &self.of_calls[call])
    }

    /// Makes room for the roots of unity of this order, if there is any.
    fn admit(&mut self, order: &UBig) -> bool {
        let wider = u64::try_from(lcm(&self.order.into(), order)).ok().filter(|&wider| wider < LARGEST_ORDER);
        wider.inspect(|&wider| self.order = wider).is_some()
    }

    fn visit_constant(&mut self, value: &Constant) {
        let mut hasher = FxHasher::with_seed(self.hash as usize);
        value.factor.hash(&mut hasher);
        self.hash = hasher.finish();
        value.term.iter().for_each(|term| self.visit(term));
    }

    fn visit(&mut self, term: &Term) {
        if !self.seen.insert(address(term)) {
            return;
        }
        descend(|| match &term.form {
            Form::Pi => {}
            Form::Sum(a, b) => [a, b].into_iter().for_each(|part| self.visit_constant(part)),
            Form::Product(a, b) => [a, b].into_iter().for_each(|part| self.visit(part)),
            Form::Reciprocal(divisor) => self.visit(divisor),
            Form::Call(function, argument) => {
                let (mut sum, mut fuel) = (Combination::new(), MOST_PARTS);
                match function {
                    Function::Root(order) => self.add_log(
                        &mut sum,
                        argument,
                        Constant::fraction(1, (*order).into()).factor,
                        &mut fuel,
                    ),
                    Function::Log | Function::Atan => {
                        self.add_term(&mut sum, term, None, Rational::ONE, &mut fuel)
                    }
                    Function::Exp => self.add(&mut sum, argument, &Rational::ONE, &mut fuel),
                    _ => self.add(&mut sum, argument, &Rational::I, &mut fuel),
                }
                let is_exponential = !matches!(function, Function::Log | Function::Atan);
                // Only the exponential of such a base is known, and only for a real coefficient.
                self.may_hide_relations |= sum.iter().any(|(base, coefficient)| {
                    matches!(self.bases[*base], Base::Log(_) | Base::Turn(_))
                        && !(is_exponential && coefficient.is_real())
                });
                self.exponentials.extend(is_exponential.then_some(address(term)));
                self.of_calls.insert(address(term), sum);
            }
        })
    }

    fn push(&mut self, sum: &mut Combination, base: Base, coefficient: Rational) {
        let position = self.bases.iter().position(|known| *known == base).unwrap_or_else(|| {
            if let Base::Log(argument) | Base::Turn(argument) = &base {
                self.visit_constant(argument);
            }
            self.bases.push(base);
            self.bases.len() - 1
        });
        sum.push((position, coefficient));
    }

    /// Adds `times * value` to the sum.
    fn add(&mut self, sum: &mut Combination, value: &Constant, times: &Rational, fuel: &mut usize) {
        match &value.term {
            Some(term) => {
                self.add_term(sum, term, Some(Constant::of_term(term)), times * &value.factor, fuel)
            }
            None => self.push(sum, Base::One, times * &value.factor),
        }
    }

    fn add_term(
        &mut self,
        sum: &mut Combination,
        term: &Term,
        value: Option<Constant>,
        times: Rational,
        fuel: &mut usize,
    ) {
        *fuel = fuel.saturating_sub(1);
        match (&term.form, value) {
            (Form::Pi, _) => self.push(sum, Base::Pi, times),
            (Form::Sum(a, b), _) if *fuel > 0 => {
                [a, b].into_iter().for_each(|part| self.add(sum, part, &times, fuel))
            }
            (Form::Call(Function::Log, argument), _) => self.add_log(sum, argument, times, fuel),
            (Form::Call(Function::Atan, argument), _) => {
                let half = &Constant::fraction(-1, 2).factor * &Rational::I;
                self.push(sum, Base::Turn(argument.clone()), &times * &half)
            }
            (_, value) => {
                let value = value.expect("only a logarithm or an arc tangent comes without its value");
                let ratio = |base: &Base| {
                    let Base::Other(known) = base else { return None };
                    known
                        .ratio_to(&value.ball(SHORTEST))
                        .filter(|ratio| are_identical(&(ratio * known), &value))
                };
                self.may_hide_relations = true;
                match self
                    .bases
                    .iter()
                    .enumerate()
                    .find_map(|(position, base)| Some((position, ratio(base)?)))
                {
                    Some((position, ratio)) => sum.push((position, &times * &ratio.factor)),
                    None => {
                        sum.push((self.bases.len(), times));
                        self.bases.push(Base::Other(value));
                    }
                }
            }
        }
    }

    /// Adds `times * log(value)`. Positive factors have logarithms of their own.
    fn add_log(&mut self, sum: &mut Combination, value: &Constant, times: Rational, fuel: &mut usize) {
        if !value.factor.is_real() {
            return self.push(sum, Base::Log(value.clone()), times);
        }
        let size = &value.factor.re;
        for (integer, times) in
            [(size.numerator().unsigned_abs(), times.clone()), (size.denominator().clone(), -&times)]
        {
            if !integer.is_one() {
                self.push(sum, Base::LogOfInteger(integer), times);
            }
        }
        let rest = Constant { factor: Rational::real(size.signum()), term: value.term.clone() };
        let is_positive =
            |value: &Constant| value.is_plainly_real() && value.sign() == Some(Ordering::Greater);
        *fuel = fuel.saturating_sub(1);
        let form = rest.term.as_ref().filter(|_| *fuel > 0 && *size > RBig::ZERO && is_positive(&rest));
        match form.map(|term| &term.form) {
            _ if rest == Constant::ONE => {}
            Some(Form::Product(a, b)) if is_positive(&Constant::of_term(a)) => [a, b]
                .into_iter()
                .for_each(|part| self.add_log(sum, &Constant::of_term(part), times.clone(), fuel)),
            Some(Form::Reciprocal(divisor)) => self.add_log(sum, &Constant::of_term(divisor), -&times, fuel),
            Some(Form::Call(Function::Root(order), radicand)) => {
                self.add_log(sum, radicand, &times * &Constant::fraction(1, (*order).into()).factor, fuel)
            }
            _ => self.push(sum, Base::Log(rest), times),
        }
    }

    /// Writes the logarithms of integers by those of integers that have no common factor and are no powers.
    fn make_coprime(&mut self) {
        let integer =
            |base: &Base| if let Base::LogOfInteger(integer) = base { Some(integer.clone()) } else { None };
        let given = Vec::from_iter(self.bases.iter().map(integer));
        if given.iter().all(Option::is_none) {
            return;
        }
        let orders = prime_factors(self.order);
        self.may_hide_relations |= orders.last() > Some(&LONGEST_GAUSS_SUM);
        let primes = SMALL_PRIMES.into_iter().chain(orders).map(UBig::from);
        let Some(coprime) = coprime_base(given.iter().flatten().cloned().chain(primes).collect()) else {
            for (base, integer) in self.bases.iter_mut().zip(given) {
                integer.into_iter().for_each(|integer| *base = Base::Log(Constant::real(integer.into())));
            }
            return self.may_hide_relations = true;
        };
        let first = self.bases.len();
        let factors = |mut integer: UBig| {
            let powers = (first..)
                .zip(&coprime)
                .map(|(position, factor)| (position, integer.remove(factor).unwrap_or(0)));
            Vec::from_iter(powers.filter(|&(_, power)| power > 0))
        };
        let factored = Vec::from_iter(given.into_iter().map(|integer| integer.map(factors)));
        for sum in self.of_calls.values_mut() {
            for (base, coefficient) in std::mem::take(sum) {
                let parts = factored[base].clone().unwrap_or_else(|| vec![(base, 1)]);
                sum.extend(
                    parts
                        .into_iter()
                        .map(|(base, power)| (base, &coefficient * &Rational::real(power.into()))),
                );
            }
        }
        self.bases.extend(coprime.into_iter().map(Base::LogOfInteger));
    }
}

/// Integers with no common factor, and no low powers, whose products give all of `pending`.
fn coprime_base(mut pending: Vec<UBig>) -> Option<Vec<UBig>> {
    let mut base = Vec::<UBig>::new();
    while let Some(mut integer) = pending.pop() {
        let shared =
            base.iter().map(|known| known.gcd(&integer)).enumerate().find(|(_, common)| !common.is_one());
        let root = |order: u64| {
            Some(integer.nth_root(order as usize)).filter(|root| root.pow(order as usize) == integer)
        };
        match shared {
            _ if integer.is_one() => {}
            Some((position, common)) => {
                let mut known = base.swap_remove(position);
                _ = (known.remove(&common), integer.remove(&common));
                pending.extend([known, integer, common]);
            }
            None if integer > SMALL_PRIMES[14].into()
                && let Some(root) = SMALL_PRIMES.into_iter().find_map(root) =>
            {
                pending.push(root)
            }
            None if base.len() == MOST_FACTORS => return None,
            None => base.push(integer),
        }
    }
    Some(base)
}
