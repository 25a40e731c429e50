//! Arithmetic on rational functions, within a budget. A fraction is a Laurent polynomial times powers of
//! known factors, so that a common denominator needs no polynomial gcd.

use std::collections::BTreeMap;
use std::collections::hash_map::Entry;
use std::rc::Rc;

use dashu_base::BitTest;
use dashu_ratio::RBig;
use rustc_hash::FxHashMap;

use super::{ExpansionError, Polynomial};
use crate::cancel::Budget;
use crate::number::Constant;

type Result<T> = std::result::Result<T, ExpansionError>;

/// Pairs of an unknown's index and its nonzero exponent, in order of index.
type Laurent = Vec<(u32, i64)>;
type Terms = FxHashMap<Laurent, Constant>;
/// Two or more sorted terms with no common monomial, the first with coefficient 1.
type Factor = Rc<[(Laurent, Constant)]>;

#[derive(Clone, Default)]
pub(super) struct Fraction {
    terms: Terms,
    /// A flag, so that subtracting a long sum from a term costs no more than adding it.
    negative: bool,
    /// The nonzero exponent of each factor, by its number.
    powers: BTreeMap<usize, i64>,
}

impl Fraction {
    fn term(monomial: Laurent, coefficient: Constant) -> Self {
        Self { terms: Terms::from_iter([(monomial, coefficient)]), ..Self::default() }
    }

    pub fn constant(value: &Constant) -> Self {
        if value.is_zero() { Self::default() } else { Self::term(Vec::new(), value.clone()) }
    }

    pub fn unknown(index: u32) -> Self {
        Self::term(vec![(index, 1)], Constant::ONE)
    }

    pub fn negated(self) -> Self {
        Self { negative: !self.negative, ..self }
    }
}

pub(super) struct Arithmetic {
    budget: Budget,
    factors: Vec<Factor>,
    factor_numbers: FxHashMap<Factor, usize>,
}

impl Arithmetic {
    pub fn new(budget: Budget) -> Self {
        Self { budget, factors: Vec::new(), factor_numbers: FxHashMap::default() }
    }

    fn spend(&mut self, work: u64) -> Result<()> {
        self.budget.spend(work).ok_or(ExpansionError::TooLarge)
    }

    pub fn copy(&mut self, a: &Fraction) -> Result<Fraction> {
        let size =
            |(monomial, coefficient): (&Laurent, &Constant)| 4 + monomial.len() as u64 + words(coefficient);
        self.spend((a.terms.iter().map(size).sum::<u64>() + a.powers.len() as u64) / 8)?;
        Ok(a.clone())
    }

    fn accumulate(&mut self, terms: &mut Terms, monomial: Laurent, coefficient: Constant) -> Result<()> {
        match terms.entry(monomial) {
            Entry::Vacant(entry) => drop(entry.insert(coefficient)),
            Entry::Occupied(mut entry) => {
                self.spend(long_arithmetic_cost(entry.get(), &coefficient))?;
                *entry.get_mut() = entry.get() + &coefficient;
                if entry.get().is_zero() {
                    entry.remove();
                }
            }
        }
        Ok(())
    }

    fn product(&mut self, a: &Terms, b: &Terms) -> Result<Terms> {
        // A product that cannot be paid for is not begun. It is paid for row by row, so that time is watched.
        let size = (a.len() as u64).saturating_mul(b.len() as u64);
        self.budget.allows(size).then_some(()).ok_or(ExpansionError::TooLarge)?;
        let mut terms = Terms::default();
        for (left, x) in a {
            self.spend(b.len() as u64)?;
            for (right, y) in b {
                self.spend((left.len() + right.len()) as u64 / 16 + long_arithmetic_cost(x, y))?;
                self.accumulate(&mut terms, monomial_product(left, right)?, x * y)?;
            }
        }
        Ok(terms)
    }

    /// `exponent` is positive.
    fn raised(&mut self, base: &Terms, exponent: u32) -> Result<Terms> {
        let mut power = base.clone();
        if base.len() > 1 {
            // Squaring a sparse polynomial takes more products than this does.
            for _ in 1..exponent {
                power = self.product(&power, base)?;
            }
            return Ok(power);
        }
        for bit in (0..exponent.ilog2()).rev() {
            power = self.product(&power, &power)?;
            if exponent >> bit & 1 == 1 {
                power = self.product(&power, base)?;
            }
        }
        Ok(power)
    }

    /// The terms of `a` when it is written over `denominator`, whose powers are at most those of `a`.
    fn terms_over(&mut self, a: Fraction, denominator: &BTreeMap<usize, i64>) -> Result<Terms> {
        let Fraction { mut terms, mut powers, .. } = a;
        self.spend(denominator.len() as u64 / 8)?;
        for (&number, &power) in denominator {
            *powers.entry(number).or_default() -= power;
        }
        for (number, power) in powers.into_iter().filter(|&(_, power)| power > 0) {
            let factor = self.factors[number].iter().cloned().collect();
            let factor = self.raised(&factor, power.try_into().map_err(|_| ExpansionError::TooLarge)?)?;
            terms = self.product(&terms, &factor)?;
        }
        Ok(terms)
    }

    pub fn add(&mut self, a: Fraction, b: Fraction) -> Result<Fraction> {
        if a.terms.is_empty() || b.terms.is_empty() {
            return Ok(if a.terms.is_empty() { b } else { a });
        }
        let mut powers = BTreeMap::new();
        for (&number, &power) in a.powers.iter().chain(&b.powers).filter(|&(_, &power)| power < 0) {
            let least = powers.entry(number).or_insert(power);
            *least = power.min(*least);
        }
        let mut long = (a.negative, self.terms_over(a, &powers)?);
        let mut short = (b.negative, self.terms_over(b, &powers)?);
        if long.1.len() < short.1.len() {
            std::mem::swap(&mut long, &mut short);
        }
        let (negative, mut terms) = long;
        for (monomial, coefficient) in short.1 {
            let coefficient = if short.0 == negative { coefficient } else { -&coefficient };
            self.accumulate(&mut terms, monomial, coefficient)?;
        }
        Ok(if terms.is_empty() { Fraction::default() } else { Fraction { terms, negative, powers } })
    }

    /// The same value with at most one term, the rest having become a factor.
    fn factored(&mut self, a: Fraction) -> Result<Fraction> {
        if a.terms.len() <= 1 {
            return Ok(a);
        }
        let common = common_monomial(&a.terms);
        let first = a
            .terms
            .iter()
            .map(|(monomial, coefficient)| Ok((monomial_product(monomial, &inverse(&common))?, coefficient)));
        let first = first.collect::<Result<Vec<_>>>()?.into_iter().min_by(|a, b| a.0.cmp(&b.0));
        let leading = first.expect("there are terms").1.clone();
        let unit = Fraction::term(common, leading);
        let scale = self.reciprocal(unit.clone())?;
        let mut factor = Vec::from_iter(self.product(&a.terms, &scale.terms)?);
        factor.sort_unstable_by(|a, b| a.0.cmp(&b.0));
        let number = *self.factor_numbers.entry(factor.into()).or_insert_with_key(|factor| {
            self.factors.push(Rc::clone(factor));
            self.factors.len() - 1
        });
        let mut result = Fraction { terms: unit.terms, ..a };
        add_power(&mut result.powers, number, 1)?;
        Ok(result)
    }

    /// With `factored`, sums become factors and are not multiplied out.
    pub fn multiply(&mut self, mut a: Fraction, mut b: Fraction, factored: bool) -> Result<Fraction> {
        if a.terms.is_empty() || b.terms.is_empty() {
            return Ok(Fraction::default());
        }
        if factored {
            (a, b) = (self.factored(a)?, self.factored(b)?);
        }
        if a.powers.len() < b.powers.len() {
            std::mem::swap(&mut a, &mut b);
        }
        for (number, power) in b.powers {
            add_power(&mut a.powers, number, power)?;
        }
        let terms = self.product(&a.terms, &b.terms)?;
        Ok(Fraction { terms, negative: a.negative != b.negative, powers: a.powers })
    }

    pub fn power(&mut self, a: Fraction, exponent: u32, factored: bool) -> Result<Fraction> {
        let mut a = if factored { self.factored(a)? } else { a };
        self.spend(a.powers.len() as u64 / 8)?;
        for power in a.powers.values_mut() {
            *power = checked_exponent(power.saturating_mul(exponent.into()))?;
        }
        let terms = self.raised(&a.terms, exponent)?;
        Ok(Fraction { terms, negative: a.negative && exponent % 2 == 1, powers: a.powers })
    }

    pub fn reciprocal(&mut self, a: Fraction) -> Result<Fraction> {
        let mut a = self.factored(a)?;
        let (monomial, coefficient) = a.terms.drain().next().ok_or(ExpansionError::DivisionByZero)?;
        self.spend(1 + a.powers.len() as u64 / 8 + long_arithmetic_cost(&coefficient, &coefficient))?;
        a.terms.insert(inverse(&monomial), coefficient.recip().ok_or(ExpansionError::DivisionByZero)?);
        a.powers.values_mut().for_each(|power| *power = -*power);
        Ok(a)
    }

    pub fn numerator(&mut self, mut a: Fraction) -> Result<Polynomial> {
        a.powers.retain(|_, power| *power > 0);
        let negative = a.negative;
        let terms = self.terms_over(a, &BTreeMap::new())?;
        let mut denominator = inverse(&common_monomial(&terms));
        denominator.retain(|&(_, exponent)| exponent > 0);
        self.spend((terms.len() as u64).saturating_mul(denominator.len() as u64) / 16)?;
        let cleared = |(monomial, coefficient): (Laurent, Constant)| {
            let monomial = monomial_product(&monomial, &denominator)?;
            let monomial = monomial.iter().map(|&(unknown, exponent)| (unknown, exponent as u32)).collect();
            Ok((monomial, if negative { -&coefficient } else { coefficient }))
        };
        let mut polynomial = Polynomial { terms: terms.into_iter().map(cleared).collect::<Result<_>>()? };
        polynomial.terms.sort_unstable_by(|a, b| a.0.cmp(&b.0));
        Ok(polynomial)
    }
}

fn words(value: &Constant) -> u64 {
    let bits = |part: &RBig| part.numerator().bit_len() + part.denominator().bit_len();
    let factor = value.rational_factor();
    (bits(&factor.re) + bits(&factor.im)) as u64 / 64
}

/// What an operation costs beyond one on short numbers. Reducing a quotient takes quadratic time.
fn long_arithmetic_cost(a: &Constant, b: &Constant) -> u64 {
    /// For the disc round a new irrational term.
    const TERM: u64 = 8;
    let words = words(a) + words(b);
    TERM * u64::from(a.is_irrational() && b.is_irrational()) + words / 8 + words.saturating_mul(words) / 256
}

fn checked_exponent(exponent: i64) -> Result<i64> {
    if exponent.unsigned_abs() <= u32::MAX.into() { Ok(exponent) } else { Err(ExpansionError::TooLarge) }
}

fn add_power(powers: &mut BTreeMap<usize, i64>, number: usize, power: i64) -> Result<()> {
    let total = checked_exponent(powers.remove(&number).unwrap_or(0) + power)?;
    if total != 0 {
        powers.insert(number, total);
    }
    Ok(())
}

fn inverse(monomial: &Laurent) -> Laurent {
    monomial.iter().map(|&(unknown, exponent)| (unknown, -exponent)).collect()
}

fn monomial_product(a: &Laurent, b: &Laurent) -> Result<Laurent> {
    let mut product = Vec::with_capacity(a.len() + b.len());
    let mut rest = b.iter().copied().peekable();
    for &(unknown, exponent) in a {
        while let Some(earlier) = rest.next_if(|other| other.0 < unknown) {
            product.push(earlier);
        }
        let exponent = exponent + rest.next_if(|other| other.0 == unknown).map_or(0, |other| other.1);
        if exponent != 0 {
            product.push((unknown, checked_exponent(exponent)?));
        }
    }
    product.extend(rest);
    Ok(product)
}

/// The least exponent of each unknown.
fn common_monomial(terms: &Terms) -> Laurent {
    let mut seen = BTreeMap::new();
    for &(unknown, exponent) in terms.keys().flatten() {
        let (least, count) = seen.entry(unknown).or_insert((exponent, 0));
        (*least, *count) = (exponent.min(*least), *count + 1);
    }
    seen.into_iter()
        .filter(|&(_, (least, count))| least < 0 || count == terms.len())
        .map(|(unknown, (least, _))| (unknown, least))
        .collect()
}
