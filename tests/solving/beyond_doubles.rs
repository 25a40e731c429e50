//! Constants, coordinates and requirements that are too large or too small for doubles.

use monodromy::{CriticalKind, Family, ParseOptions, Stability, Status};

use crate::{claim, options, solve, solve_with};

#[test]
fn a_requirement_keeps_its_sign() {
    for (model, count) in [
        ("x^2 = 2  require x * exp(-800) > 0", 1),
        ("x^2 = 4  require x * 1e-400 >= 0", 1),
        ("x^2 = 4  parameters k  require k > 0  target k = 1e-400", 2),
        ("x^2 = 900  require exp(-x^2) > 0", 2),
        ("x^2 = 2e-200  require x^5 > 0", 1),
        ("x^2 = 2e200  require x^5 > 0", 1),
        ("x^2 = 2  require x < 1e400", 2),
    ] {
        assert_eq!(
            claim(&solve(&format!("variables x  equation {model}"))),
            (count, Status::Count, vec![]),
            "{model}"
        );
    }
}

#[test]
fn a_tiny_coordinate_is_positive() {
    for model in [
        "x  equation (x - 1) * (x - 1e-400)",
        "x, y  equation [x + y, x * y] = [1, exp(-800)]",
        "x, y, z  equation [x + y, x * y, z] = [1, 1e-200, x^2]",
    ] {
        for digits in [None, 20.try_into().ok()] {
            let result = solve_with(&format!("variables {model}"), 1, |options| {
                (options.positive, options.digits) = (true, digits)
            });
            assert_eq!(claim(&result), (2, Status::Count, vec![]), "{model}");
        }
    }
}

#[test]
fn a_huge_root_is_missed_aloud() {
    let result = solve("variables x  equation 1e-400 * x^2 + x = 1");
    assert_eq!((result.solutions.len(), result.completeness.status), (1, Status::Incomplete));
    assert!(result.solutions[0].x[0].is_finite());
}

#[test]
fn a_tiny_term_parts_a_double_root() {
    for term in ["+ 1e-310", "- 1e-310", "+ exp(-800)"] {
        let result = solve(&format!("variables x  equation x^2 - 2 * x + 1 {term}"));
        assert_eq!(claim(&result), (2, Status::Count, vec![]), "{term}");
        assert!(result.solutions.iter().all(|solution| solution.real == term.starts_with('-')), "{term}");
    }
}

#[test]
fn stability_and_kinds_do_not_depend_on_the_size_of_the_terms() {
    for rate in ["1e-200 * (1 - x) - 1e-400 * x^2", "1e400 * (1 - x^2)", "1e-400 * (1 - x^2)"] {
        let states = solve(&format!("variables x  rate x = {rate}")).solutions;
        let stabilities = Vec::from_iter(states.iter().map(|state| state.stability));
        assert_eq!(stabilities, [Some(Stability::Unstable), Some(Stability::Stable)], "{rate}");
    }
    let points = solve("variables x  minimize 1e400 * (x^3 - 3 * x)").solutions;
    let kinds = Vec::from_iter(points.iter().map(|point| (point.x[0].re, point.kind)));
    assert_eq!(kinds, [(1.0, Some(CriticalKind::Minimum)), (-1.0, Some(CriticalKind::Maximum))]);
    for factor in ["1e400", "1e-400"] {
        let best = &solve(&format!("variables x  minimize {factor} * (x^4 - 2 * x^2 - x / 10)")).solutions[0];
        assert!(best.x[0].re > 1.0, "{factor}");
    }
    let state = &solve("variables x, y  rate x = 1e400 * (1 - x)  rate y = 1 - y").solutions[0];
    assert!((state.eigenvalues[0].re + 1.0).abs() < 1e-9);
}

#[test]
fn a_conic_of_any_size_is_one_component() {
    let (mut reading, run) = (ParseOptions::default(), options(1, |_| {}));
    reading.allow_underdetermined = true;
    for (constant, radius) in [
        ("1 - 1e-400 * x", 1.0),
        ("1 - 1e-130 * x", 1.0),
        ("1e-400", 1e-200),
        ("1e400", 1e200),
        ("1e-290", 1e-145),
    ] {
        let family =
            Family::parse_with(&format!("variables x, y  equation x^2 + y^2 = {constant}"), &reading)
                .unwrap();
        let found = family.decompose(&run).unwrap();
        let shapes = Vec::from_iter(found.components.iter().map(|part| (part.dimension, part.degree)));
        assert_eq!((shapes, found.status), (vec![(1, 2)], Status::Trace), "{constant}");
        let sample = found.samples(1, &run).unwrap().remove(0).remove(0);
        assert!(
            ((sample[0] / radius).powu(2) + (sample[1] / radius).powu(2) - 1.0).norm() < 1e-9,
            "{constant}"
        );
        let points = [0.8, 0.7].map(|y| vec![(0.6 * radius).into(), (y * radius).into()]);
        let held =
            Vec::from_iter(found.members(&points, &run).unwrap().into_iter().map(|place| place.components));
        assert_eq!(held, [vec![0], vec![]], "{constant}");
    }
}
