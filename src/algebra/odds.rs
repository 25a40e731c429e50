//! The chance that j uniformly random permutations of d points act transitively, from the recurrence
//! d = Σ i t_i C(d, i)^(1 - j) of Duff, Hill, Jensen, Lee, Leykin and Sommars. Real loops need not be uniform.

/// The recurrence keeps the terms with i or d - i at most this. The others add up to less than
/// d / C(d, 65), which is below 1e-35.
const REACH: usize = 64;

/// The chance that `loops` random permutations connect all of `degree` solutions.
pub(crate) fn transitive_probability(degree: usize, loops: u32) -> f64 {
    match loops {
        1 if degree > 1 => 1.0 / degree as f64,
        _ => 1.0 - failure_probability(degree, loops),
    }
}

/// The mean number of random permutations that it takes to connect `degree` solutions.
pub(crate) fn expected_loops(degree: usize) -> f64 {
    // Each term is at most about half of the one before, so the tail is no more than the last one kept.
    (0..)
        .map(|loops| failure_probability(degree, loops))
        .take_while(|&term| term > 1e-18)
        .fold(0.0, |a, b| a + b)
}

/// 1 - t_d, as a sum of positive terms, so that it is accurate however small it is.
fn failure_probability(degree: usize, loops: u32) -> f64 {
    match (degree, loops) {
        (0 | 1, _) => return 0.0,
        (_, 0) => return 1.0,
        (_, 1) => return 1.0 - 1.0 / degree as f64,
        _ => {}
    }
    // Sizes far from both 0 and `degree` count as t = 1. That error shrinks by a factor of 3 or more with
    // each step up in size, so less than 3^-64 of it is left at `degree`.
    let skipped = degree.saturating_sub(2 * REACH);
    let mut failures = vec![0.0];
    for size in (1..=degree.min(REACH)).chain(skipped + REACH + 1..=degree) {
        let transitive = |orbit: usize| match orbit {
            _ if orbit <= REACH => 1.0 - failures[orbit],
            _ if orbit <= REACH + skipped => 1.0,
            _ => 1.0 - failures[orbit - skipped],
        };
        let (mut sum, mut inverse_binomial) = (0.0, 1.0_f64);
        for small in 1..=REACH.min(size / 2) {
            let large = size - small;
            inverse_binomial *= small as f64 / (large + 1) as f64;
            let mirrored = if large > small { large as f64 * transitive(large) } else { 0.0 };
            sum +=
                inverse_binomial.powf(f64::from(loops - 1)) * (small as f64 * transitive(small) + mirrored);
        }
        failures.push(sum / size as f64);
    }
    failures[degree - skipped]
}

#[cfg(test)]
mod tests {
    use dashu_ratio::RBig;

    use super::*;

    #[test]
    fn matches_the_published_table() {
        let table = [
            (1, "1.00000000 1.00000000 1.00000000 0.00000000"),
            (2, "0.75000000 0.87500000 0.93750000 2.00000000"),
            (3, "0.72222222 0.89814815 0.96450617 2.10000000"),
            (4, "0.73958333 0.93012153 0.98262080 2.10329381"),
            (5, "0.76833333 0.95334722 0.99115752 2.08926525"),
            (10, "0.88180398 0.98954768 0.99898972 2.02976996"),
            (20, "0.94674288 0.99747856 0.99987487 2.00591026"),
            (30, "0.96536852 0.99888488 0.99996295 2.00245160"),
        ];
        for (degree, row) in table {
            let [two, three, four] = [2, 3, 4].map(|loops| transitive_probability(degree, loops));
            assert_eq!(format!("{two:.8} {three:.8} {four:.8} {:.8}", expected_loops(degree)), row);
        }
    }

    #[test]
    fn matches_the_whole_recurrence_in_exact_arithmetic() {
        for loops in 1..=2 {
            let mut exact = vec![RBig::ONE];
            for degree in 1..=160 {
                let (mut rest, mut binomial) = (RBig::from(degree), RBig::ONE);
                for (size, chance) in exact.iter().enumerate().skip(1) {
                    binomial = binomial * RBig::from(degree - size + 1) / RBig::from(size);
                    let term = RBig::from(size) * chance;
                    rest -= if loops == 1 { term } else { term / &binomial };
                }
                exact.push(rest / RBig::from(degree));
                let error = transitive_probability(degree, loops) - exact[degree].to_f64().value();
                assert!(error.abs() < 1e-15, "degree {degree}, {loops} loops");
            }
        }
    }

    #[test]
    fn large_degrees_follow_the_asymptotic_series() {
        for degree in [1_000_000, 1_000_000_000, usize::MAX] {
            let d = degree as f64;
            assert!((failure_probability(degree, 2) * d - 1.0 - 1.0 / d).abs() < 1e-15 + 5.0 / (d * d));
            assert!((expected_loops(degree) - 2.0 - 2.0 / (d * d)).abs() < 1e-15);
        }
        assert_eq!([0, u32::MAX].map(|loops| transitive_probability(7, loops)), [0.0, 1.0]);
    }
}
