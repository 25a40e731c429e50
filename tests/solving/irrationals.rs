//! Systems whose solutions would change if their constants were rounded, and coordinates near zero.

use monodromy::{Components, Status};

use crate::{claim, example_text, solve, solve_with};

#[test]
fn surplus_equations_keep_the_solutions_that_rounding_takes_from_them() {
    let ranges = "variables x, y  parameters d[1..3]  target d = [sqrt(2), sqrt(5), sqrt(10)]
        equation [x^2 + y^2, (x - 3)^2 + y^2, x^2 + (y - 4)^2] = [d[1]^2, d[2]^2, d[3]^2]";
    let (count, status, _) = claim(&solve(ranges));
    assert_eq!((count, status), (1, Status::Count));
    for (name, count) in [("light_damping", 3), ("near_pole", 3), ("no_curve", 2)] {
        let text =
            example_text(&format!("hard/{name}")) + "variables zz  equation zz = sqrt(2)  equation zz^2 = 2";
        assert_eq!(solve(&text).solutions.len(), count, "{name}");
    }
}

#[test]
fn rounding_explains_no_gap_that_is_larger_than_itself() {
    let (count, status, _) = claim(&solve("variables x, y  equation [x, x, y] = [1, 1 + 1e-15, sqrt(2)]"));
    assert_eq!((count, status), (0, Status::Count));
    let cluster = "variables x  equation ((x - 1)^2 + 1e-30) * (x - pi)";
    assert_eq!(claim(&solve(cluster)), (3, Status::Count, Vec::new()));
}

#[test]
fn constants_get_the_digits_that_tell_a_multiple_root_from_a_cluster() {
    for (equation, roots) in [
        ("x^2 - 2 * sqrt(2) * x + 2", vec![(true, 2)]),
        ("x^2 - 2 * sqrt(2) * x + 2 + 1e-60", vec![(false, 1); 2]),
        ("x^2 - 2 * sqrt(2) * x + 2 - 1e-60", vec![(true, 1); 2]),
        ("(x - pi) * (x - 3.14159265358979323846264338327950288419716939937510)", vec![(true, 1); 2]),
        ("x^2 - 2 * x + cos(1e-30)", vec![(true, 1); 2]),
        ("(exp(1e-45) - 1) * x^2 + x - 1", vec![(true, 1); 2]),
        ("[x^2 - 2, x^3 - 2 * sqrt(2)]", vec![(true, 1)]),
        ("[x^2 - 2, x - sqrt(2) - 1e-50]", vec![]),
        ("x^2 = sqrt(2)^2 - 2", vec![(true, 2)]),
        ("(sqrt(2)^2 - 2) * x^2 + x - 1", vec![(true, 1)]),
        ("x^2 - 2 * a * x + 3  parameters b  target a = sqrt(3), b = 1", vec![(true, 2)]),
    ] {
        let parameters = if equation.contains("target") { "parameters a" } else { "" };
        for seed in 1..=5 {
            let result = solve_with(&format!("variables x  {parameters}  equation {equation}"), seed, |_| {});
            let found = Vec::from_iter(result.solutions.iter().map(|root| (root.real, root.multiplicity)));
            assert_eq!(
                (&found, result.completeness.status),
                (&roots, Status::Count),
                "{equation}, seed {seed}"
            );
        }
    }
}

#[test]
fn a_far_root_is_told_from_one_that_rounding_brings_in() {
    let hyperbola =
        |slope: &str| solve(&format!("variables x, y  equation [x^2 - 2 * y^2, x] = [1, {slope} * y + 1]"));
    assert_eq!(claim(&hyperbola("sqrt(2)")), (1, Status::Count, vec![]));
    assert!((hyperbola("(sqrt(2) + 1e-60)").solutions[0].x[1].re / 1e60 + 1.0).abs() < 1e-12);
    let one_line =
        solve("variables x, y  equation x + sqrt(2) * y = 1  equation sqrt(2) * x + 2 * y = sqrt(2)");
    assert!(one_line.solutions.is_empty() && one_line.positive_dimensional);
}

#[test]
fn surplus_equations_part_no_multiple_root() {
    for (last, multiplicity) in [("y^2", 2), ("(y - 1)^2", 2), ("(y - 1)^3", 3)] {
        let result = solve(&format!("variables x, y  equation [x^2 - 2, x - sqrt(2), {last}]"));
        let roots = Vec::from_iter(result.solutions.iter().map(|root| (root.real, root.multiplicity)));
        assert_eq!(roots, [(true, multiplicity)], "{last}");
    }
    for far in ["1000", "1e6", "1e12"] {
        let result =
            solve(&format!("variables x, y  equation [x^2 - 2, x - sqrt(2), (y - 1)^2 * (y - {far})]"));
        assert_eq!(Vec::from_iter(result.solutions.iter().map(|root| root.multiplicity)), [2, 1], "{far}");
    }
}

#[test]
fn the_torus_holds_tiny_coordinates_and_no_zeros() {
    let in_torus = |text, seed| solve_with(text, seed, |options| options.torus = true).solutions.len();
    for seed in 1..=5 {
        assert_eq!(in_torus("variables x, y  equation x^2 + y^2 = 2  equation x + y^3 = sqrt(2)", seed), 4);
        assert_eq!(
            in_torus(
                "variables x, y  parameters a  equation [x^2, y] = [a, x - 1 + 1e-40]  target a = 1",
                seed
            ),
            2
        );
        let vanishing = "variables x, y, z  parameters a, b  target a = 0, b = -1  nonzero (a + b - 3) * z
            equation [b * x^2 * z + (a + 2 * b) * x * z + a * b * y^2 * z, a * b * y + y / 1000, b * x^2 + z / 1000]";
        assert_eq!(in_torus(vanishing, seed), 0);
    }
}

#[test]
fn one_component_gains_no_solutions_at_special_parameters() {
    let text =
        "variables x, y  parameters a  equation [x^2 - a, (a - 1) * y, y * (y - 1) * (y - 2)]  target a = 1";
    assert_eq!(solve(text).solutions.len(), 6);
    let (count, status, _) = claim(&solve_with(text, 1, |options| options.components = Components::Dominant));
    assert!(count == 2 && status != Status::Incomplete);
}
