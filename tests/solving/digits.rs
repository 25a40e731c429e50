//! As many digits as a system needs, and as many as are asked for.

use std::num::NonZeroUsize;

use dashu_ratio::RBig;
use monodromy::{Complex64, DoubtKind, Solutions, Status};

use crate::{claim, multiplicity_at, solve, solve_with};

fn exact(decimal: &str) -> RBig {
    let (mantissa, exponent) = decimal.split_once('e').unwrap_or((decimal, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let exponent = exponent.parse::<isize>().unwrap() - fraction.len() as isize;
    let (digits, power) = ([whole, fraction].concat(), format!("1{}", "0".repeat(exponent.unsigned_abs())));
    let [digits, power] = [digits, power].map(|text| text.parse::<RBig>().unwrap());
    if exponent < 0 { digits / power } else { digits * power }
}

fn is_within(value: RBig, digits: usize) -> bool {
    let bound = exact(&format!("1e-{digits}"));
    -bound.clone() < value && value < bound
}

fn with_digits(text: &str, digits: usize) -> Solutions {
    solve_with(text, 1, |options| options.digits = NonZeroUsize::new(digits))
}

fn coordinates(result: &Solutions) -> Vec<Vec<[RBig; 2]>> {
    let parts = |parts: &[String; 2]| parts.each_ref().map(|part| exact(part));
    result.solutions.iter().map(|root| root.x_digits.iter().flatten().map(parts).collect()).collect()
}

#[test]
fn a_high_multiplicity_and_a_far_root() {
    for seed in 1..=20 {
        let result = solve_with("variables x  equation (x - 1)^20 * (x + 2)", seed, |_| {});
        assert_eq!(claim(&result), (2, Status::Count, Vec::new()));
        assert_eq!([1.0, -2.0].map(|x| multiplicity_at(&result, &[x.into()])), [Some(20), Some(1)]);

        let result =
            solve_with("variables x, y  equation [x^2 - y^2, x] = [1, (1 + 1e-25) * y]", seed, |_| {});
        assert_eq!(claim(&result), (2, Status::Count, Vec::new()));
        assert_eq!(multiplicity_at(&result, &[Complex64::from(5e24f64.sqrt()); 2]), Some(1));
    }
}

#[test]
fn regular_and_multiple_roots_get_their_digits() {
    for (equations, multiplicity) in [
        ("[x^2 - 2, y^2 + 3 * x^2]", 1),
        ("[(x^2 - 2)^2, y^2 + 6]", 2),
        ("[(x - sqrt(2))^3, y^2 + 3 * sqrt(2) * x]", 3),
        ("[x^2 - 2 * sqrt(2) * x + 2, (y^2 + 6)^2]", 4),
        ("[x - 2 * cos(pi / 4), y^2 + 6, x^2 - 2]", 1),
    ] {
        let result = with_digits(&format!("variables x, y  equation {equations}"), 300);
        assert!(result.completeness.status == Status::Count && result.solutions.len() >= 2, "{equations}");
        assert!(result.solutions.iter().all(|root| root.multiplicity == multiplicity), "{equations}");
        for point in coordinates(&result) {
            let [[x, zero], [nought, y]] = &point[..] else { panic!("{equations}") };
            assert!(zero.is_zero() && nought.is_zero(), "{equations}");
            assert!(
                is_within(x * x - RBig::from(2), 298) && is_within(y * y - RBig::from(6), 298),
                "{equations}"
            );
        }
    }
}

#[test]
fn a_tangent_with_a_rounded_constant_gets_its_digits() {
    for seed in 1..=8 {
        let text = "variables x, y  equation [x^2 + y^2, x - y] = [3, sqrt(6)]";
        let result = solve_with(text, seed, |options| options.digits = NonZeroUsize::new(20));
        assert_eq!(result.solutions[0].x_digits.as_ref().unwrap()[0], ["1.2247448713915890491", "0"]);
    }
}

#[test]
fn each_part_has_digits_of_its_own() {
    let result = with_digits("variables x, y, z  equation [(x - 1)^2 + 1e-100, y - x + 1, z * x]", 4);
    let parts = result.solutions[1].x_digits.as_ref().unwrap().concat();
    assert_eq!(parts, ["1.000", "1.000e-50", "0", "1.000e-50", "0", "0"]);
}

#[test]
fn solutions_with_the_same_doubles_get_digits_unasked() {
    let result = solve("variables x  equation (x - 1 - 1e-50) * (x - 1) * (x - 2)");
    let points = coordinates(&result);
    assert!(is_within(&points[1][0][0] - &points[0][0][0] - exact("1e-50"), 51) && points[2].is_empty());
}

#[test]
fn too_few_digits_are_a_grave_doubt() {
    let pair = "variables x  equation (x - 1)^2 + 1e-100";
    for most in [1, 20, 45] {
        let (_, status, doubts) = claim(&solve_with(pair, 1, |options| options.max_digits = Some(most)));
        assert!(status == Status::Incomplete && doubts.contains(&DoubtKind::Precision), "{most}");
    }
    let result = solve_with("variables x  equation x^2 = 2", 1, |options| {
        (options.digits, options.max_digits) = (NonZeroUsize::new(100), Some(60));
    });
    assert_eq!(claim(&result), (2, Status::Incomplete, vec![DoubtKind::Unrefined, DoubtKind::Precision]));
}

/// Each condition is one more unknown for an exact count, which has no room for so many. Only paths can answer.
pub fn uncounted(core: &str) -> String {
    format!("variables u, x, y  for k in 1..70 {{ nonzero u - 10 * k }}  equation u^2 = 2  equation {core}")
}

#[test]
fn paths_go_on_in_long_numbers_where_no_count_helps() {
    for (core, count, multiplicity) in [
        ("[(x - u)^2 + 1e-80, y - x]", 4, 1),
        ("[(x - u) * ((x - u)^2 - 1e-70), y - x]", 6, 1),
        ("[(x - u)^2 * (x - u - 1e-40)^2, y - x]", 4, 2),
        ("[(x - u)^2, y - x - 1e-40]", 2, 2),
        ("[(x - u)^3 * (x - u - 1e-12)^3, y - x]", 4, 3),
        ("[x^2 - y^2 - u, x - (1 + 1e-45) * y]", 4, 1),
        ("[x + y - u, (x + y - u) * x + 1e-40 * (x^2 - 3)]", 4, 1),
        ("[x - u, y - u, x * y - 2 - 1e-40]", 0, 1),
    ] {
        for seed in 1..=3 {
            let result = solve_with(&uncounted(core), seed, |_| {});
            let (found, status, _) = claim(&result);
            assert_eq!(
                (found, status),
                (count, Status::Count),
                "{core}, seed {seed}: {:?}",
                result.completeness
            );
            assert!(
                result.solutions.iter().all(|root| root.multiplicity == multiplicity),
                "{core}, seed {seed}"
            );
            assert!(!result.positive_dimensional, "{core}, seed {seed}");
        }
    }
    let result = with_digits(&uncounted("[(x - u)^3, y^2 - (x - u)]"), 200);
    assert_eq!(Vec::from_iter(result.solutions.iter().map(|root| root.multiplicity)), [6, 6]);
    assert!(
        coordinates(&result).iter().all(|point| is_within(&point[1][0] * &point[1][0] - RBig::from(2), 198))
    );
    let (_, status, doubts) =
        claim(&solve_with(&uncounted("[(x - u)^2 + 1e-80, y]"), 1, |options| options.max_digits = Some(50)));
    assert!(status == Status::Incomplete && doubts.contains(&DoubtKind::Precision));
}

#[test]
fn a_coordinate_that_cancels_does_not_make_a_curve() {
    for power in 5..=8 {
        let equations = format!("(x - y - 5) * [(x^2 - 2)^3, 1e6 * y - (x - 1.41421)^{power}]");
        let result = with_digits(&format!("variables x, y  equation {equations}"), 10);
        assert_eq!(Vec::from_iter(result.solutions.iter().map(|root| root.multiplicity)), [3, 3], "{power}");
    }
    for (third, seed) in ["z - 1", "z - y", "z * x - y", "z * y - 1"].into_iter().zip(1..) {
        for root in ["1.41421", "1.41421356"] {
            let text =
                format!("variables x, y, z  equation (x + y - 1) * [x^2 - 2, (y + x - {root})^2, {third}]");
            assert_eq!(solve_with(&text, seed, |_| {}).solutions.len(), 2, "{text}");
            let family = format!(
                "variables x, y, z  parameters a, b  target a = 2, b = {root}
                equation (x + y - 1) * [x^2 - a, (y + x - b)^2, {third}]"
            );
            assert_eq!(solve_with(&family, seed, |_| {}).solutions.len(), 2, "{family}");
        }
    }
}

#[test]
fn paths_give_the_digits_that_elimination_has_no_room_for() {
    let text = "variables x, y  let f = x^2 + 1e-18  let g = y^2 - y + 1e-18 * x  equation [f, g^3, f^2 * g * (x + y)]";
    let result = solve_with(text, 1, |options| {
        (options.digits, options.max_digits) = (NonZeroUsize::new(80), Some(200))
    });
    assert_eq!(claim(&result), (4, Status::Count, vec![]));
}

#[test]
fn near_solutions_are_measured() {
    let ranges =
        "variables x, y  parameters d  equation [x^2 + y^2, (x - 3)^2 + y^2, x^2 + (y - 4)^2] = [d, 5, 10]";
    for error in [1e-3, 1e-9, 1e-40] {
        let result = solve(&format!("{ranges}  target d = 2 + {error:e}"));
        assert_eq!(claim(&result), (0, Status::Count, Vec::new()));
        assert!((0.01..10.0).contains(&(result.near_residual.unwrap() / error)), "{result:?}");
    }
    assert_eq!(solve(&format!("{ranges}  target d = 2")).near_residual, None);
}
