//! Precisions: in which order they are tried, and what they cost.

/// The least precision, in bits. Below it double-doubles do as well.
pub(crate) const SHORTEST: usize = 128;

/// Why work in long numbers gave no answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Lack {
    /// It needs more than the most that are allowed.
    Digits,
    /// Its budget ran out, or its method made no headway.
    Work,
}

/// From `first` to `most`, each `ratio` times the one before. `most` is the last, and may be the only one.
pub(crate) fn ladder(first: usize, ratio: usize, most: usize) -> impl Iterator<Item = usize> {
    // A rung just below the last would cost as much, and gain little.
    let capped = move |bits: usize| if bits + bits / 4 >= most { most } else { bits };
    std::iter::successors(Some(capped(first)), move |&bits| (bits < most).then(|| capped(bits * ratio)))
}

/// About the nanoseconds that a product and a sum of complex numbers of this length take.
pub(crate) fn price(bits: usize) -> u64 {
    (720 + bits / 2 + bits * bits / 6_500) as u64
}
