//! Questions that doubles cannot answer: the sign of a requirement, whether a root is real, and whether a constant is zero.

use monodromy::{Complex64, DoubtKind, Family, Status};

use crate::digits::uncounted;
use crate::{claim, options, solve, solve_with};

#[test]
fn requirements_are_decided_on_their_edge_and_beside_it() {
    for (model, count) in [
        ("x^2 = 1  require x > 1 - 1e-700", 1),
        ("x^2 = 1  require x > 1", 0),
        ("x^2 = 1  require x >= 1", 1),
        ("x^2 = 2  require x >= sqrt(2)", 1),
        ("x^2 = 2  require x > sqrt(2)", 0),
        ("x^2 = 2  require x > sqrt(2) - 1e-300", 1),
        ("x^3 - x = 1  require x^3 >= x + 1", 1),
        ("x^3 - x = 1  require x^3 > x + 1", 0),
        ("(x - 1)^2 * (x + 2)  require x >= 1", 1),
        ("(x^2 - 2)^2  require x >= sqrt(2)", 1),
        ("(x^2 - 2)^2  require x > sqrt(2) + 1e-60", 0),
        ("x^2 = 2  require x + 1e-30 * I > 0", 0),
        ("cos(x) = 1/2  require x >= pi/3", 1),
        ("cos(x) = 1/2  require x > pi/3", 0),
    ] {
        assert_eq!(
            claim(&solve(&format!("variables x  equation {model}"))),
            (count, Status::Count, vec![]),
            "{model}"
        );
    }
}

#[test]
fn a_multiple_root_that_no_count_reaches_is_judged_by_paths() {
    use DoubtKind::{MultipleRoots, Undecided};
    for (bound, count, doubts) in [
        ("> sqrt(2) - 1e-20", 2, vec![MultipleRoots]),
        ("> sqrt(2) + 1e-20", 0, vec![MultipleRoots]),
        ("> sqrt(2) - (x - 1)^40", 2, vec![MultipleRoots]),
        (">= sqrt(2) + (x - 1)^40", 0, vec![MultipleRoots]),
        (">= sqrt(2)", 2, vec![MultipleRoots, Undecided]),
    ] {
        let result = solve(&uncounted(&format!("[(x - u)^2, y^2 - x]  require x {bound}")));
        assert_eq!(claim(&result), (count, Status::Count, doubts), "{bound}");
    }
}

#[test]
fn twin_multiple_roots_are_judged_each_by_itself() {
    let twins = "variables x, y  equation (x - y) * [(x - 1)^2 * (x - 1 - 1e-20)^2, y - 3]";
    for bound in ["> 1", "> 1 + 1e-21", "<= 1"] {
        let result = solve(&format!("{twins}  require x {bound}"));
        assert_eq!(claim(&result), (1, Status::Count, vec![DoubtKind::MultipleRoots]), "{bound}");
    }
}

#[test]
fn a_multiple_root_is_not_real_for_want_of_doubles() {
    let result = solve_with("variables x  equation ((x - 1)^2 + 1e-700)^2", 1, |options| {
        options.max_digits = Some(8000);
    });
    assert_eq!(
        Vec::from_iter(result.solutions.iter().map(|root| (root.multiplicity, root.real))),
        [(2, false); 2]
    );
}

#[test]
fn a_tiny_imaginary_part_is_told_from_none() {
    for (equation, count) in [
        ("x = 1 + 1e-200 * I", 0),
        ("x^2 - 2 * x + 1 + 1e-200", 0),
        ("(x - 1) * (x - I)", 1),
        ("(x^2 - 2) * (x - I)", 2),
        ("(x - 1 - 1e-30 * I)^2", 0),
        ("(x^2 - 2)^2 * (x - I)", 2),
        ("x^2 = 1 + 1e-400 * I", 0),
    ] {
        let result =
            solve_with(&format!("variables x  equation {equation}"), 1, |options| options.real = true);
        assert_eq!(claim(&result), (count, Status::Count, vec![]), "{equation}");
    }
}

#[test]
fn identities_among_constants_make_a_double_root() {
    for zero in [
        "sqrt(5 + 2 * sqrt(6)) - sqrt(2) - sqrt(3)",
        "(2 + sqrt(5))^(1/3) - (1 + sqrt(5)) / 2",
        "sqrt(2 + sqrt(2 + sqrt(2 + sqrt(2 + sqrt(2 + sqrt(2)))))) - 2 * cos(pi/128)",
        "sin(1)^2 + cos(1)^2 - 1",
        "4 * atan(1/5) - atan(1/239) - pi/4",
    ] {
        let result = solve(&format!("variables x  equation x^2 = {zero}"));
        assert_eq!(
            (claim(&result), result.solutions[0].multiplicity),
            ((1, Status::Count, vec![]), 2),
            "{zero}"
        );
    }
}

#[test]
fn an_identity_that_is_not_seen_leaves_a_doubt() {
    let zero = "((4 * atan(1/5) - atan(1/239))^2 - pi^2/16)";
    for model in [format!("{zero} * x^2 + x = 1"), format!("x = 1  require x >= 1 + {zero}")] {
        let (count, status, doubts) = claim(&solve(&format!("variables x  equation {model}")));
        assert!(count == 1 && !doubts.is_empty(), "{model}: {status:?} {doubts:?}");
    }
}

#[test]
fn too_few_digits_are_a_doubt() {
    let family = Family::parse("variables x  equation x^2 = 2  require x > sqrt(2) - 1e-300").unwrap();
    let (_, status, doubts) =
        claim(&family.solve(&options(1, |options| options.max_digits = Some(100))).unwrap());
    assert_eq!((status, doubts), (Status::Incomplete, vec![DoubtKind::Precision]));
}

#[test]
fn constants_that_nearly_cancel_keep_their_value() {
    let near_one = "(1 + 1e-80 * (sqrt(5 + 2 * sqrt(6)) + sqrt(2) + sqrt(3)))";
    let slope = 7f64.sqrt() * 7f64.sqrt().cos() * 2.0 * (2f64.sqrt() + 3f64.sqrt());
    for (constant, value) in [
        ("sqrt(-1 + I * sqrt(2) - I * (sqrt(2) + 1e-80))".into(), -Complex64::I),
        ("log(-1 + I * (1 + 1e-60 * sqrt(2)) - I * (1 + 1e-60 * sqrt(3))) / pi".into(), -Complex64::I),
        (
            "1 + sum(k in 1..60, sqrt(1 + sin(k)^2)) - sum(k in 1..60, sqrt(2 - cos(k)^2))".into(),
            Complex64::ONE,
        ),
        ("sum(k in 1..1023, sqrt(k + 1) - sqrt(k))".into(), 31.0.into()),
        (format!("1e80 * (sin(sqrt(7) * {near_one}) - sin(sqrt(7)))"), slope.into()),
        (
            "1 + sum(k in 1..26, sqrt(k))^2 - sum(j in 1..26, sum(k in 1..26, sqrt(j * k)))".into(),
            Complex64::ONE,
        ),
    ] {
        let result = solve(&format!("variables x  equation x = {constant}"));
        assert!((result.solutions[0].x[0] - value).norm() < 1e-12, "{constant}");
    }
}
