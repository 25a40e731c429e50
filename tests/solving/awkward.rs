//! Inputs of the kinds that solvers lose, double or crash on.

use monodromy::{Complex64, Components, Family, Solutions, Status};

use crate::{example, multiplicity_at, options, solve, solve_with};

const SEEDS: u64 = 50;

fn on_every_seed(name: &str, count: usize, check: impl Fn(&Solutions) -> bool) {
    let family = example(&format!("awkward/{name}"), 0);
    for seed in 1..=SEEDS {
        let result = family.solve(&options(seed, |_| {})).unwrap();
        let is_whole = result.solutions.len() == count && result.completeness.status == Status::Count;
        assert!(is_whole && check(&result), "{name}, seed {seed}: {result:?}");
    }
}

fn has_real_points(result: &Solutions, points: &[&[f64]], multiplicity: usize) -> bool {
    let is_listed = |point: &&[f64]| {
        multiplicity_at(result, &point.iter().map(|&value| value.into()).collect::<Vec<_>>())
            == Some(multiplicity)
    };
    points.iter().all(is_listed)
        && result.solutions.iter().all(|found| found.real && found.singular == (multiplicity > 1))
}

#[test]
fn real_answers() {
    let cases: [(&str, &[&[f64]], usize); 8] = [
        ("two_components", &[&[0.0], &[7.0]], 1),
        ("boundary_state", &[&[0.0, 0.0], &[2.0, 0.5], &[6.0, 4.5]], 1),
        ("origin", &[&[0.0]], 1),
        ("double_root", &[&[3.0]], 2),
        ("fat_point", &[&[0.0, 0.0]], 4),
        ("redundant", &[&[4.0, 2.0]], 1),
        ("diverging", &[&[1.0, 2.0], &[-1.0, 2.0], &[-3.0, 7.0]], 1),
        ("wide_scales", &[&[1e-10, 1e4], &[1.0, 1e-6], &[1e10, 1e-16]], 1),
    ];
    for (name, points, multiplicity) in cases {
        on_every_seed(name, points.len(), |result| {
            has_real_points(result, points, multiplicity) && !result.positive_dimensional
        });
    }
}

#[test]
fn far_branch_point() {
    let root = |k: u8| [Complex64::from_polar(20.0, f64::from(k) * std::f64::consts::TAU / 3.0)];
    on_every_seed("far_branch_point", 3, |result| {
        (0..3).all(|k| multiplicity_at(result, &root(k)) == Some(1))
    });
    for seed in 1..=SEEDS {
        let by_loops_alone = options(seed, |options| options.components = Components::Dominant);
        assert_eq!(example("awkward/far_branch_point", 0).solve(&by_loops_alone).unwrap().solutions.len(), 3);
    }
}

#[test]
fn denominators() {
    on_every_seed("denominators", 4, |result| {
        let p = &result.parameter_values;
        result.solutions.iter().all(|found| (p[0] / found.x[0].powu(2) + p[1]).norm() < 1e-12)
    });
}

#[test]
fn zero_coordinates() {
    on_every_seed("zero_coordinates", 6, |result| {
        result.solutions.iter().filter(|found| found.x.contains(&Complex64::ZERO)).count() == 3
    });
    for seed in 1..=SEEDS {
        let result =
            example("awkward/zero_coordinates", 0).solve(&options(seed, |options| options.torus = true));
        assert_eq!(result.unwrap().solutions.len(), 3);
    }
}

#[test]
fn nearly_real() {
    on_every_seed("nearly_real", 1, |result| {
        !result.solutions[0].real && (result.solutions[0].x[0].im - 1e-14).abs() < 1e-24
    });
}

#[test]
fn curve_and_points() {
    on_every_seed("curve_and_points", 5, |result| result.positive_dimensional);
}

/// The multiplicities in increasing order, and whether there are curves too.
#[test]
fn special_systems_and_targets() {
    let cases: [(&str, &[usize], bool); 32] = [
        ("variables x  equation x^2 - 2*x + 1 + 1e-20", &[1, 1], false),
        ("variables x  equation (x - 1)^10", &[10], false),
        ("variables x  equation (x - 1)^12", &[12], false),
        ("variables x, y  equation x^2 + y^2 = 1  equation (x - 1e-12)^2 + y^2 = 1", &[1, 1], false),
        ("variables x  parameters a  equation x * (x - a)  target a = 1e-30", &[1, 1], false),
        ("variables x  parameters a  equation x^2 = a  target a = 1e-100", &[1, 1], false),
        ("variables x  parameters a  equation a * x = 1  target a = 1e-60", &[1], false),
        ("variables x, y  parameters a  equation a * x^2 + x = 1  equation y = x^8  target a = 1e-20", &[1, 1], false),
        ("variables x, y  parameters b  equation (1 + b * y) * [x - 1, y - 2]  target b = 0", &[1], false),
        ("variables x, z  parameters k[1..4]  let flux = k[4] * x * z - k[3] * x^2
          equation flux  equation k[1] - k[2] * z = flux  target k = [1e8, 200, 2, 5e9]", &[1, 1], false),
        ("variables x, y, z  parameters k[1..5]  let a = k[1] * z - k[2] * x  let b = k[4] * x * z - k[5] * y
          equation [a - k[3] * x^2, b, a + b]  target k = [9e-3, 8e-6, 1e-6, 5e6, 1e5]", &[2], false),
        ("variables x, y, z  parameters k[1..7]  let a = (k[1] + k[7]) * x - k[6] * z  let b = k[2] * x^2 - k[3] * y
          equation [a + 2 * b, k[1] * x + b + k[4] * y - k[5] * y^2, a]
          target k = [1e-3, 2e8, 1e-6, 1e3, 500, 7e6, 2e6]", &[1; 4], false),
        ("variables x  equation x^3 * (x - 1e-8)^2 * (x + 5)", &[1, 2, 3], false),
        ("variables x  equation prod(k in 1..20, x - k)", &[1; 20], false),
        ("variables x  equation x^60 = 1", &[1; 60], false),
        ("variables x, y  equation 29/16 * x^3 = 2 * x * y  equation y = x^2", &[3], false),
        ("variables x, y  equation x * y = 0  equation x * (y - 1) = 0", &[], true),
        ("variables x, y  equation x * (x - 1) = 0  equation x * (y - 2)^2 = 0", &[2], true),
        ("variables x, y  equation x^2 = 0  equation x * y = 0", &[], true),
        ("variables x, y  equation x^2 = 0  equation y^2 = 0  equation x * y = 0", &[3], false),
        (
            "variables x, y  equation x^2 = 0  equation y^2 = 0  equation x + y = 0  equation x = y",
            &[1],
            false,
        ),
        ("variables x, y  equation x + y = 1  equation x + y = 2", &[], false),
        ("variables x, y  equation x = 1  equation y = 2  equation x * y = 3", &[], false),
        ("variables x  equation (x^2 - 1) / (x - 1) = 0", &[1], false),
        ("variables x  equation 1 / x + 1 / (x - 1) = 0", &[1], false),
        ("variables x  equation x^3 = x  nonzero x - 1", &[1, 1], false),
        ("variables x  parameters a  equation x^2 = a  target a = 0", &[2], false),
        ("variables x  parameters a  equation a * x^2 + x = 1  target a = 0", &[1], false),
        ("variables x  parameters a  equation a * x^2 + x = 1  target a = 1e-20", &[1, 1], false),
        ("variables x  parameters a  equation (x - a)^2 * (x + 1)  target a = 2", &[1, 2], false),
        ("variables x  parameters a, b  equation x = a  equation x^2 = b  target a = 2, b = 4", &[1], false),
        (
            "variables x, y  parameters a  equation x^2 = a^2  equation (x - a) * y = 0  equation y * (y - a) = 0  target a = 3",
            &[1, 1, 1],
            false,
        ),
    ];
    for ((text, wanted, has_curves), seed) in
        cases.into_iter().flat_map(|case| (1..=5).map(move |seed| (case, seed)))
    {
        let result = Family::parse(text).unwrap().solve(&options(seed, |_| {})).unwrap();
        let mut found: Vec<usize> = result.solutions.iter().map(|solution| solution.multiplicity).collect();
        found.sort_unstable();
        let claim = (&found[..], result.positive_dimensional, result.completeness.status);
        assert_eq!(claim, (wanted, has_curves, Status::Count), "{text}, seed {seed}: {result:?}");
    }
}

#[test]
fn a_system_too_large_to_expand_is_solved_as_it_stands() {
    let result = solve(
        "variables x[1..30]  equation (sum(i in 1..30, x[i]) / 465)^9 = 1  for i in 2..30 { equation x[i] = i * x[1] }",
    );
    assert_eq!((result.solutions.len(), result.completeness.status), (9, Status::Count));
    assert!(result.solutions.iter().all(|solution| (solution.x[0].powu(9) - 1.0).norm() < 1e-12));
}

#[test]
fn loops_alone_pass_between_branch_points_that_lie_close_together() {
    let equations = [
        "y^2 = (a - 2) * (a - 3)",
        "y^2 = (a - 5) * (a - 5.001)",
        "y^2 + a^2 / 4 = 1",
        "y^2 = a - 5",
        "(a - 3.01) * y^2 = a - 3",
    ];
    for (equation, seed) in equations.iter().flat_map(|equation| (1..=20).map(move |seed| (equation, seed))) {
        let family = Family::parse(&format!("variables y  parameters a  equation {equation}")).unwrap();
        let result =
            family.solve(&options(seed, |options| options.components = Components::Dominant)).unwrap();
        assert_eq!(result.solutions.len(), 2, "{equation}, seed {seed}");
    }
}

#[test]
fn roots_beyond_the_precision_of_tracking_are_found() {
    for (equation, wanted) in [
        ("(x - 1)^20 * (x + 2)", &[1, 20][..]),
        ("(x - 1)^5 * (x - 1.01)^4", &[5, 4]),
        ("(x - 1)^2 * (x - 1 - 1e-12) * x", &[1, 2, 1]),
    ] {
        for seed in 1..=3 {
            let result = solve_with(&format!("variables x  equation {equation}"), seed, |_| {});
            let found: Vec<usize> = result.solutions.iter().map(|solution| solution.multiplicity).collect();
            assert_eq!((&found[..], result.completeness.status), (wanted, Status::Count), "{equation}");
        }
    }
}

#[test]
fn a_multiple_root_is_listed_once() {
    let text = "variables x, y  parameters a  target a = -1
        equation (a + 1 - 3*x)^2 * (a*x - y)  equation (2 + y)^2 * (2 + x)";
    for seed in 1..=20 {
        let result = Family::parse(text).unwrap().solve(&options(seed, |_| {})).unwrap();
        let found: Vec<usize> = result.solutions.iter().map(|solution| solution.multiplicity).collect();
        assert_eq!(found, [1, 4, 2], "seed {seed}");
    }
}

/// Its generic solutions include pairs that agree to twelve digits, whose paths collide at every try.
#[test]
fn a_search_ends_though_paths_keep_colliding() {
    let text = "variables x, y, z  parameters a, b  nonzero 1 - 3*x  target a = 3000, b = 1.000000001
        equation (x + 2*z + 1)^2 * (y + (a-1)*x)
        equation (y + (a-1)*y - 3*z)^2 * (1 + a*z) + ((a-1)*x + z)
        equation (2*z + a*b*z - 3)^2 * (-x + (a+b))";
    let result = solve(text);
    let total: usize = result.solutions.iter().map(|solution| solution.multiplicity).sum();
    assert_eq!((total, result.completeness.status), (19, Status::Count));
}

#[test]
fn an_empty_list_says_whether_there_are_curves() {
    for (text, has_curves) in [
        ("x  equation abs(x) = 2", true),
        ("x, y  equation [x * y, 2 * x * y] = [1, 2]", true),
        ("x, y  equation [x * y, 2 * x * y] = [1, 3]", false),
    ] {
        let result = super::solve(&format!("variables {text}"));
        assert_eq!((result.solutions.len(), result.positive_dimensional), (0, has_curves), "{text}");
    }
}

#[test]
fn a_multiple_point_beside_a_multiple_plane_is_listed() {
    let text = "variables x, y, z  equation z^3 * [(89 - 27 * x - 10 * y - 42 * z)^3, 71 + 76 * x - 94 * y - 22 * z, 62 * x - 25 * y + 55 * z - 78]";
    for (seed, thorough) in (1..=10).map(|seed| (seed, false)).chain((1..=5).map(|half| (2 * half, true))) {
        let result = super::solve_with(text, seed, |options| options.thorough = thorough);
        assert_eq!(Vec::from_iter(result.solutions.iter().map(|root| root.multiplicity)), [3], "seed {seed}");
        assert!(result.completeness.doubts.iter().all(|doubt| doubt.kind.as_str() != "isolation"));
    }
}
