//! Subtracts equations from one another, exactly, where that leaves fewer terms.
//!
//! In a reaction network the same large flux enters several equations and cancels in their sum. In
//! floating point that makes a regular solution look like a point on a curve; here it costs nothing.

use std::collections::BTreeMap;

use dashu_base::BitTest;
use rustc_hash::FxHashMap;

use crate::cancel::{Budget, Deadline};
use crate::family::polynomial::{Monomial, Polynomial};
use crate::number::Constant;

/// In searches for a monomial. Reaction networks need far less; large dense systems gain nothing from more.
const BUDGET: u64 = 2_000_000;
/// An exact quotient of coefficients takes as long as this many searches, for each word of their length.
const QUOTIENT_COST: usize = 100;
/// And a quotient in doubles this many.
const ESTIMATE_COST: usize = 20;

/// How many times longer coefficients may get. Cancelling a flux takes one or two quotients.
const MOST_GROWTH: usize = 4;

/// Polynomials that generate the same ideal, or `None` if none gets shorter.
pub(crate) fn shortened(polynomials: &[Polynomial], deadline: &Deadline) -> Option<Vec<Polynomial>> {
    let (mut rows, mut budget, mut is_shorter) = (polynomials.to_vec(), deadline.budget(BUDGET), false);
    loop {
        let mut has_changed = false;
        for (i, j) in (0..polynomials.len()).flat_map(|i| (0..polynomials.len()).map(move |j| (i, j))) {
            if let Some(shorter) = (i != j).then(|| shorten(&rows[i], &rows[j], &mut budget)).flatten() {
                (rows[i], has_changed, is_shorter) = (shorter, true, true);
            }
        }
        if !has_changed {
            // Coefficients that have grown show plain elimination among dense equations, which spoils their structure.
            let has_grown = longest(&rows) > MOST_GROWTH * longest(polynomials).max(64);
            return (is_shorter && !has_grown).then_some(rows);
        }
    }
}

/// The bits of the longest denominator.
fn longest(polynomials: &[Polynomial]) -> usize {
    let parts = polynomials
        .iter()
        .flat_map(|polynomial| &polynomial.terms)
        .map(|(_, value)| value.rational_factor())
        .flat_map(|factor| [&factor.re, &factor.im]);
    parts.map(|part| part.denominator().bit_len()).max().unwrap_or(0)
}

/// `row` less the multiple of `other` that cancels most terms, if at least two cancel and it is shorter.
fn shorten(row: &Polynomial, other: &Polynomial, budget: &mut Budget) -> Option<Polynomial> {
    budget.spend(other.terms.len() as u64)?;
    let own = |monomial: &Monomial| {
        row.terms.binary_search_by(|term| term.0.cmp(monomial)).ok().map(|at| &row.terms[at].1)
    };
    let common: Vec<(&Constant, &Constant)> =
        other.terms.iter().filter_map(|(monomial, value)| Some((own(monomial)?, value))).collect();
    let needed = (other.terms.len() - common.len() + 1).max(2);
    (common.len() >= needed).then(|| budget.spend((ESTIMATE_COST * common.len()) as u64))??;
    // Exact quotients of long coefficients are slow, and doubles rule most pairs out.
    let mut sizes: Vec<f64> =
        common.iter().map(|(own, value)| (own.to_complex() / value.to_complex()).norm()).collect();
    sizes.sort_by(f64::total_cmp);
    let may_agree = |run: &[f64]| {
        !run[0].is_normal() || !run[needed - 1].is_normal() || run[needed - 1] <= run[0] * (1.0 + 1e-12)
    };
    sizes.windows(needed).any(may_agree).then_some(())?;
    let words = |value: &Constant| {
        let factor = value.rational_factor();
        [&factor.re, &factor.im].iter().map(|part| part.denominator().bit_len() / 64).sum::<usize>()
    };
    let cost =
        common.iter().map(|(own, value)| (QUOTIENT_COST * (1 + words(own) + words(value))) as u64).sum();
    budget.allows(cost).then(|| budget.spend(cost))??;
    let ratios: Vec<Constant> =
        common.iter().filter_map(|(own, value)| Some(*own * &value.recip()?)).collect();
    let mut counts = FxHashMap::<&Constant, usize>::default();
    ratios.iter().for_each(|ratio| *counts.entry(ratio).or_default() += 1);
    let ratio = ratios.iter().max_by_key(|ratio| counts[ratio]).filter(|ratio| counts[ratio] >= needed)?;
    let mut terms: BTreeMap<Monomial, Constant> = row.terms.iter().cloned().collect();
    for (monomial, value) in &other.terms {
        let term = terms.entry(monomial.clone()).or_default();
        *term = &*term - &(ratio * value);
    }
    Some(Polynomial { terms: terms.into_iter().filter(|(_, value)| !value.is_zero()).collect() })
}
