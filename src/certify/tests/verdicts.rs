//! Small systems on which a false proof is tempting, or a true one is hard.

use super::*;

/// Both methods must give these counts and this completeness, and their files must pass the check.
#[track_caller]
fn check_complex(
    text: &str,
    points: &[Vec<Complex64>],
    expected: [usize; 5],
    complete: bool,
) -> [Certificate; 2] {
    let family = Family::parse(text).unwrap();
    METHODS.map(|method| {
        let certificate = family.certify(&[], points, &options(method)).unwrap();
        assert_eq!(
            (counts(&certificate), certificate.is_complete()),
            (expected, complete),
            "{text}\n{certificate}"
        );
        let checked = family.check_certificate(&certificate.to_json(), &[]).unwrap();
        assert_eq!(checked.statements(), certificate.statements());
        certificate
    })
}

#[track_caller]
fn check(text: &str, points: &[&[f64]], expected: [usize; 5], complete: bool) -> [Certificate; 2] {
    check_complex(text, &real_points(points), expected, complete)
}

#[track_caller]
fn check_failure(text: &str, point: &[f64], failure: Failure) {
    for certificate in check(text, &[point], [0, 0, 0, 0, 1], false) {
        assert_eq!(certificate.verdicts()[0].failure(), Some(failure), "{text}");
    }
}

#[test]
fn a_repeated_point_counts_once() {
    let root = 2f64.sqrt();
    let points: [&[f64]; 4] = [&[root + 1e-7], &[root], &[root], &[root - 1e-12]];
    for certificate in check("variables x  equation x^2 = 2", &points, [1, 1, 0, 0, 0], false) {
        let originals: Vec<_> = certificate.verdicts().iter().map(Verdict::duplicate_of).collect();
        assert_eq!(originals, [None, Some(0), Some(0), Some(0)]);
    }
}

#[test]
fn points_that_are_no_regular_solution_fail() {
    check_failure("variables x  equation x^2 = 2", &[1.5], Failure::NoSolutionNearby);
    check_failure("variables x  equation x = 2", &[1e300], Failure::NoSolutionNearby);
    check_failure("variables x  equation x = 2", &[f64::NAN], Failure::NotFinite);
    check_failure("variables x  equation x = 2", &[f64::INFINITY], Failure::NotFinite);
    for x in [3.0, 3.0 + 1e-8, 3.0 - 1e-15] {
        check_failure(include_str!("../../../examples/awkward/double_root.fam"), &[x], Failure::NotRegular);
    }
    check_failure(
        include_str!("../../../examples/awkward/fat_point.fam"),
        &[1e-9, 2e-9],
        Failure::NotRegular,
    );
    let circle = "variables x, y  let c = x^2 + y^2 - 1  equation c * (x - 3)  equation c * (y - 5)";
    check(circle, &[&[0.6, 0.8], &[1.0, 0.0], &[3.0, 5.0]], [1, 1, 0, 0, 2], false);
    let line = "variables x, y  equation x = y  equation 2 * x = 2 * y  equation y = x";
    check_failure(line, &[1.0, 1.0], Failure::NotRegular);
}

#[test]
fn nearly_real_is_never_real() {
    check(include_str!("../../../examples/awkward/nearly_real.fam"), &[&[5.0]], [1, 0, 1, 0, 0], true);
    check("variables x  equation x = 5 + 1e-200i", &[&[5.0]], [1, 0, 1, 0, 0], true);
    let close = "variables x  equation x^2 - 2 * x + 1 + 1e-20";
    check(close, &[&[1.0], &[1.0 + 1e-10], &[1.0 - 1e-8]], [0, 0, 0, 0, 3], false);
    let pair = [1e-10, -1e-8].map(|im| vec![Complex64::new(1.0, im)]);
    check_complex(close, &pair, [2, 0, 2, 0, 0], true);
    check(
        "variables x  equation x^2 - 2 * x + 1 - 1e-20",
        &[&[1.0 + 1e-10], &[1.0 - 1e-10]],
        [2, 2, 0, 0, 0],
        true,
    );
}

#[test]
fn reality_needs_a_real_system() {
    check("variables x  equation (x^2 - 2) * (x - I)", &[&[2f64.sqrt()]], [1, 0, 0, 1, 0], false);
    check("variables x  equation (1 + 2 * I) * (x^2 - 2)", &[&[2f64.sqrt()]], [1, 1, 0, 0, 0], false);
    check(
        "variables x  parameters a  equation x = 1 + a  target a = 1e-30i",
        &[&[1.0]],
        [1, 0, 1, 0, 0],
        true,
    );
}

#[test]
fn overflow_and_underflow_prove_nothing_false() {
    let with = |equation, a| format!("variables x  parameters a  equation {equation}  target a = {a}");
    check(&with("x^2 = a^2", "1e300"), &[&[1e300], &[-1e300], &[1e200]], [2, 2, 0, 0, 1], true);
    check(&with("x^2 + a^2", "1e-300"), &[&[1e-300], &[0.0]], [0, 0, 0, 0, 2], false);
    check(&with("a^2 * (x - 1)", "1e-200"), &[&[7.0], &[1.0]], [1, 1, 0, 0, 1], true);
    check("variables x  equation x^100000 = 2", &[&[1e300], &[1e-300]], [0, 0, 0, 0, 2], false);
    let tiny = check(&with("x^2 = a^2", "1e-300"), &[&[1e-300], &[-1e-300]], [2, 2, 0, 0, 0], true);
    assert_eq!(tiny.map(|certificate| certificate.positive()), [1, 1]);
}

#[test]
fn wide_scales_and_zero_coordinates_are_certified() {
    let wide = include_str!("../../../examples/awkward/wide_scales.fam");
    for certificate in check(wide, &[&[1e-10, 1e4], &[1.0, 1e-6], &[1e10, 1e-16]], [3, 3, 0, 0, 0], true) {
        assert_eq!(certificate.positive(), 3);
    }
    check(include_str!("../../../examples/awkward/origin.fam"), &[&[0.0], &[1e-17]], [1, 1, 0, 0, 0], true);
    let text = include_str!("../../../examples/awkward/zero_coordinates.fam");
    let points = search(&Family::parse(text).unwrap(), &[], 6, &[|_| vec![Complex64::ZERO; 2]]);
    let real = points.iter().filter(|point| point.iter().all(|z| z.im.abs() < 1e-9)).count();
    for certificate in check_complex(text, &points, [6, real, 6 - real, 0, 0], true) {
        assert_eq!(
            certificate.verdicts().iter().filter(|verdict| verdict.is_in_torus() == Some(true)).count(),
            3
        );
    }
}

#[test]
fn a_tenth_is_a_tenth() {
    let family = Family::parse("variables x  parameters a  equation x = a - 0.1  target a = 0.1").unwrap();
    for method in METHODS {
        let positive =
            |values| family.certify(values, &real_points(&[&[0.0]]), &options(method)).unwrap().positive();
        assert_eq!((positive(&[]), positive(&[Complex64::new(0.1, 0.0)])), (0, 1));
    }
    let [certificate, _] =
        check("variables x  equation x = sqrt(2)", &[&[2f64.sqrt()]], [1, 1, 0, 0, 0], true);
    assert!(certificate.is_rounded() && !certificate.to_string().contains("rounded"));
}

#[test]
fn guards_are_proved_nonzero() {
    check("variables x  equation 4 / x^2 = 1", &[&[2.0], &[-2.0], &[0.0]], [2, 2, 0, 0, 1], true);
    check_failure("variables x  equation x^2 = 2  nonzero x^4 - 4", &[2f64.sqrt()], Failure::Excluded);
    check_failure("variables x  equation (x^2 - 1) / (x - 1) = 3", &[1.0], Failure::Excluded);
    let dropped = "variables x  parameters a  equation x - 1 + a / (x - 1)  target a = 0";
    check_failure(dropped, &[1.0], Failure::Excluded);
    check("variables x  equation x = 1  nonzero x - 1 - 1e-40", &[&[1.0]], [1, 1, 0, 0, 0], true);
}

#[test]
fn overdetermined_systems_say_what_is_proved() {
    let redundant = include_str!("../../../examples/awkward/redundant.fam");
    assert!(
        check(redundant, &[&[4.0, 2.0]], [1, 1, 0, 0, 0], true).iter().all(Certificate::covers_all_equations)
    );
    let text = "variables x, y  equation x^2 = 1  equation y^2 = 4  equation x * y = 2";
    for certificate in check(text, &[&[1.0, 2.0], &[-1.0, -2.0], &[1.0, -2.0]], [2, 2, 0, 0, 1], false) {
        assert!(!certificate.covers_all_equations() && certificate.to_string().contains("does not prove"));
    }
    check_failure("variables x  equation x^2 = 1  equation x = 1 + 1e-18", &[1.0], Failure::OtherEquation);
}

#[test]
fn completeness_claims_no_more_than_its_bound() {
    check("variables x  equation x^2 = 1  count 1", &[&[1.0]], [1, 1, 0, 0, 0], false);
    let text = "variables x, y  equation x * y = x  equation x * y = 2 * y";
    let [certificate, _] = check(text, &[&[2.0, 1.0]], [1, 1, 0, 0, 0], false);
    assert!(certificate.completeness().contains("in the torus"));
    let [certificate, _] = check(text, &[&[2.0, 1.0], &[0.0, 0.0]], [2, 2, 0, 0, 0], true);
    assert!(certificate.completeness().contains("affine"));
    let torus = CertifyOptions { torus: true, ..CertifyOptions::default() };
    let is_complete = |point| {
        Family::parse(text).unwrap().certify(&[], &real_points(&[point]), &torus).unwrap().is_complete()
    };
    assert!(is_complete(&[2.0, 1.0]) && !is_complete(&[0.0, 0.0]));
    check(&format!("{text}  nonzero [x, y]"), &[&[2.0, 1.0]], [1, 1, 0, 0, 0], true);
    check(
        "variables x  parameters a  equation a * x^2 + x = 1  target a = 0",
        &[&[1.0]],
        [1, 1, 0, 0, 0],
        true,
    );
    check("variables x, y  equation x * y = 1  equation x * y = 2", &[], [0; 5], true);
}
