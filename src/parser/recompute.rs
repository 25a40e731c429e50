//! Families with their rounded constants computed again, to other digits.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::{Assignments, ParseOptions, parse_assignments};
use crate::error::{Error, ErrorKind, Result};
use crate::family::polynomial::{Monomial, Parameters};
use crate::family::{Family, ROUNDED_DIGITS, Recipe};
use crate::number::{Constant, bits_of, digits_of};

impl Family {
    /// With these assignments in its target. Errors call them by `name`.
    pub(crate) fn aimed(mut self, name: &str, assignments: &str) -> Result<Self> {
        let Assignments { values, is_rounded, lost_bits } = parse_assignments(&self, name, assignments)?;
        self.has_rounded_constants |= is_rounded;
        self.lost_bits = self.lost_bits.max(lost_bits);
        if self.has_rounded_constants || self.recipe.is_some() {
            self.recipe =
                Some(Recipe::Aimed { family: self.clone(), assignments: assignments.into() }.into());
        }
        for (index, value) in values {
            self.target[index] = Some(value);
        }
        Ok(self)
    }

    /// It fails if other digits make it meaningless, as when a denominator then cancels.
    pub(crate) fn with_digits(&self, digits: usize) -> Result<Self> {
        match self.recipe.as_deref() {
            None => Ok(Self { rounded_digits: digits, ..self.clone() }),
            Some(Recipe::Read { text, defines }) => Self::read(
                text,
                &ParseOptions { defines: defines.clone(), ..ParseOptions::default() },
                digits,
            ),
            Some(Recipe::Aimed { family, assignments }) => family.with_digits(digits)?.aimed("", assignments),
            Some(Recipe::System(model)) => {
                let model = model.with_digits(digits)?;
                let system = model.system().map_or_else(|_| model.open_system(), Cow::into_owned);
                let has_same_form = system.variables.len() == self.variables.len();
                let changed = || {
                    Error::new(ErrorKind::Input, "the model's form depends on the digits of its constants")
                };
                has_same_form.then_some(system).ok_or_else(changed)
            }
            Some(Recipe::Sliced { system, rows }) => Ok(system.with_digits(digits)?.sliced(rows)),
            Some(Recipe::Cleaned(system)) => Ok(system.with_digits(digits)?.cleaned()),
            Some(Recipe::Member { family, values }) => {
                let (family, values) = family.member_with_digits(values, digits)?;
                Ok(family.at(&values))
            }
        }
    }

    /// A plain system without the terms that are only rounding errors, as in `sqrt(2)^2 * x - 2 * x`. Such a term shrinks
    /// with more digits. An equation that has one is written out.
    pub(crate) fn cleaned(mut self) -> Self {
        /// In products of two terms: some hundredths of a second.
        const BUDGET: u64 = 100_000;
        /// Such a term loses this many bits, or more, for each digit that is added.
        const SHRINKING: f64 = 2.5;
        let expand =
            |system: &Self| system.graph.expand(&system.equations, Parameters::Values(&[]), BUDGET).ok();
        let expansions = || Some((expand(&self)?, expand(&self.with_digits(2 * self.rounded_digits).ok()?)?));
        let Some((rough, fine)) = self.recipe.as_ref().and_then(|_| expansions()) else { return self };
        let written = self.clone();
        for ((equation, rough), fine) in self.equations.iter_mut().zip(rough).zip(fine) {
            let sizes = FxHashMap::from_iter(
                fine.terms.iter().map(|(monomial, value)| (monomial, value.log2_size())),
            );
            let is_true = |(monomial, value): &(Monomial, Constant)| {
                sizes
                    .get(monomial)
                    .is_some_and(|&size| size > value.log2_size() - SHRINKING * written.rounded_digits as f64)
            };
            if !rough.terms.iter().all(is_true) {
                *equation = self.graph.sum_of_terms(rough.terms.into_iter().filter(is_true));
            }
        }
        if self.equations == written.equations {
            written
        } else {
            Self { recipe: Some(Recipe::Cleaned(written).into()), ..self }
        }
    }

    /// With more digits, if the usual ones may have lost something that the text says.
    pub(crate) fn with_enough_digits(&self) -> Option<Self> {
        /// Numbers this long leave less than half the usual digits for what they are combined with.
        const LONG_BITS: usize = 66;
        /// A smaller loss leaves more digits than double-doubles have.
        const NOTABLE_LOSS: usize = 16;
        let has_lost =
            self.has_cancelled_constants || self.longest_numeral > LONG_BITS || self.lost_bits > NOTABLE_LOSS;
        ((self.has_rounded_constants || self.query.is_rounded) && has_lost).then_some(())?;
        let smallest = self
            .constants()
            .map(|value| -value.log2_size())
            .filter(|bits| bits.is_finite())
            .fold(0.0, f64::max);
        self.with_digits(
            2 * (ROUNDED_DIGITS + digits_of(self.longest_numeral.max(self.lost_bits).max(smallest as usize))),
        )
        .ok()
    }

    /// The precision at which discs round constants of so many digits hold their true values.
    pub(crate) fn sure_bits(&self, digits: usize) -> usize {
        /// For errors that add up.
        const UNSURE_BITS: usize = 8;
        /// Discs wider than this tell nothing, and a single solve has taken more digits long before.
        const LEAST_BITS: usize = 48;
        bits_of(digits).saturating_sub(UNSURE_BITS + self.lost_bits).max(LEAST_BITS)
    }

    /// The same, and `values` with those that come from the target computed again too.
    pub(crate) fn member_with_digits(
        &self,
        values: &[Constant],
        digits: usize,
    ) -> Result<(Self, Vec<Constant>)> {
        /// Two roundings of one constant agree in this many bits, unless terms cancel in it.
        const SAME_BITS: f64 = 100.0;
        let family = self.with_digits(digits)?;
        let value = |(value, (old, new)): (&Constant, (&Option<Constant>, &Option<Constant>))| {
            // The value may have been computed again already.
            let is_target = |old: &Constant| {
                old == value
                    || new.as_ref() != Some(old) && (old - value).log2_size() < value.log2_size() - SAME_BITS
            };
            new.as_ref().filter(|_| old.as_ref().is_some_and(is_target)).unwrap_or(value).clone()
        };
        let values = values.iter().zip(self.target.iter().zip(&family.target)).map(value).collect();
        Ok((family, values))
    }
}
