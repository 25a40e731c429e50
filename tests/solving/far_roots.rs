//! Lists that tracking leaves in doubt, as when a root is so far out that its path looks divergent.
//! The counts are Singular's, over the rationals.

use monodromy::{Complex64, Family, SolvedFamily, Status};

use crate::{claim, options, solve, solve_with};

#[test]
fn far_roots_are_found() {
    let systems = [
        ("equation x^2 - y^2 = 1  equation x = (1 + e) * y", 2),
        ("equation (x - y)^3 = x  equation x^2 = (1 + e) * y^2 + 1", 6),
        ("equation (x - y)^2 * (x + y) = 1  equation x^2 = (1 + e) * y^2 + x", 6),
    ];
    for ((equations, count), digits) in
        systems.into_iter().flat_map(|system| [3, 8, 15, 25, 60].map(|k| (system, k)))
    {
        let with_factor = equations
            .replacen("equation x^2 - y^2 = 1", "equation x^2 - y^2 = a", 1)
            .replace("= x", "= a * x");
        for text in [
            format!("const e = 1e-{digits}  variables x, y  {equations}"),
            format!("parameters e  variables x, y  {equations}  target e = 1e-{digits}"),
            format!("const e = 1e-{digits}  parameters a  variables x, y  {with_factor}"),
        ] {
            let result = Family::parse(&text).unwrap().solve(&options(digits, |_| {})).unwrap();
            assert_eq!(claim(&result), (count, Status::Count, Vec::new()), "{text}");
        }
    }
}

fn solved(text: &str) -> SolvedFamily {
    SolvedFamily::new(&Family::parse(text).unwrap(), &options(1, |_| {})).unwrap()
}

#[test]
fn a_far_root_is_found_in_a_sweep_and_in_the_torus() {
    let family = solved("variables x, y  parameters a  equation (x - y)^3 = x  equation x^2 = a * y^2 + 1");
    for (value, count) in [(1.0 + 1e-12, 6), (1.0, 4)] {
        assert_eq!(claim(&family.solve_at(&[value.into()]).unwrap()), (count, Status::Count, Vec::new()));
    }
    let system = "variables x, y  equation x^2 - y^2 = 1  equation x = (1 + 1e-60) * y";
    assert_eq!(claim(&solve_with(system, 1, |options| options.torus = true)), (2, Status::Count, Vec::new()));
}

#[test]
fn irrational_constants_bring_no_root_in_from_infinity_and_hide_none() {
    let parallel = solve("variables x, y  equation x^2 - y^2 = 1  equation x = y + 1");
    assert_eq!((claim(&parallel), parallel.paths.diverged), ((1, Status::Count, Vec::new()), 1));
    for (equations, count, doubts) in [
        ("equation x^2 - 2 * y^2 = 1  equation x = sqrt(2) * y + 1", 1, vec![]),
        ("parameters a  equation x^2 - 2 * y^2 = a  equation (x - 2) * (x - sqrt(2) * y)", 2, vec![]),
        ("equation [x^2, x * y, y] = [2, 2, sqrt(2)]", 1, vec![]),
        ("equation x^2 - y^2 = sqrt(2)  equation x = (1 + 1e-25) * y", 2, vec![]),
    ] {
        let result = solve(&format!("variables x, y  {equations}"));
        assert_eq!((claim(&result), result.rounded), ((count, Status::Count, doubts), true), "{equations}");
    }
}

#[test]
fn a_curve_with_irrational_constants_is_a_curve() {
    let result = solve(
        "variables x, y  equation (x - sqrt(2) * y) * (x - 3) = 0  equation (sqrt(2) * x - 2 * y) * (y - 1) = 0",
    );
    assert_eq!((claim(&result), result.positive_dimensional), ((1, Status::Count, vec![]), true));
}

#[test]
fn a_lost_path_to_no_new_solution_leaves_the_list_whole() {
    let may_leonard = "variables x, y, z  parameters a, b  target a = 1e-9, b = 1
        equation [x * (1 - x - a*y - b*z), y * (1 - b*x - y - a*z), z * (1 - a*x - b*y - z)]";
    let overdetermined = "variables x, y, z  let f = (1 - 1000*x) * (y*z + x)
        equation [f * (1000*x + 0.5), f * (999*x - 3*y), (z - 1) * (1000 + 1000*y - 3*x*y), 2*x^2 - 3*z]";
    for ((text, count), seed) in [(may_leonard, 8), (overdetermined, 5)]
        .into_iter()
        .flat_map(|case| [1, 2, 3].map(|seed| (case, seed)))
    {
        let result = Family::parse(text).unwrap().solve(&options(seed, |_| {})).unwrap();
        let total: usize = result.solutions.iter().map(|solution| solution.multiplicity).sum();
        assert_eq!((total, result.completeness.status), (count, Status::Count), "{text}");
    }
}

#[test]
fn solutions_that_only_a_special_member_has_are_found() {
    let text = "variables x  parameters a  equation x * (x - 1)  equation x * (x - a)";
    for result in [solve(&format!("{text}  target a = 1")), solved(text).solve_at(&[Complex64::ONE]).unwrap()]
    {
        assert_eq!(claim(&result), (2, Status::Count, Vec::new()));
    }
}

#[test]
fn a_member_that_is_inconsistent_however_slightly_has_no_solutions() {
    for (a, count) in [("4", 1), ("5", 0), ("4 + 1e-18", 0), ("4 + 1e-60", 0)] {
        let result =
            solve(&format!("variables x  parameters a  equation x^2 = a  equation x^3 = 8  target a = {a}"));
        assert_eq!(claim(&result), (count, Status::Count, Vec::new()), "{a}");
    }
}

#[test]
fn a_denominator_that_vanishes_at_the_target_is_an_error() {
    let family =
        Family::parse("variables x  parameters b  equation 1 / (b * x + b^2) = x  target b = 0").unwrap();
    assert!(family.solve(&options(1, |_| {})).unwrap_err().to_string().contains("not defined"));
}

#[test]
fn solutions_that_are_close_throughout_a_family_are_all_listed() {
    for (equations, count) in [
        ("equation (x - a) * (x - a * (1 + e))  equation y = a", 2),
        ("equation (x - a)^2 = e^2 * a^3  equation y^2 = x + 1", 4),
        ("equation (x - 1) * (x - 1 - e) * (x^2 + a)  equation x * y = a", 4),
    ] {
        for digits in [5, 7, 8, 10, 12] {
            let text = format!("const e = 1e-{digits}  variables x, y  parameters a  {equations}");
            let saved = solved(&text);
            let reopened = SolvedFamily::from_bytes(saved.family(), &saved.to_bytes(), &options(1, |_| {}));
            let swept = reopened.unwrap().solve_at(&[2.0.into()]).unwrap();
            for result in [solve(&text), solve(&format!("{text}  target a = 2")), swept] {
                assert_eq!(
                    (result.solutions.len(), result.completeness.status),
                    (count, Status::Count),
                    "{text}"
                );
            }
        }
    }
}

#[test]
fn a_root_that_only_seems_to_break_a_condition_is_listed() {
    for text in [
        "variables x  equation x = 1 + 1e-40  nonzero x - 1",
        "variables x  parameters a  equation x = a  nonzero x - 1  target a = 1 + 1e-40",
    ] {
        assert_eq!(claim(&solve(text)), (1, Status::Count, Vec::new()), "{text}");
    }
    let excluded = solve("variables x  equation x^2 = 1  nonzero x - 1");
    assert_eq!((excluded.solutions.len(), excluded.completeness.status), (1, Status::Count));
}

#[test]
fn three_close_roots_are_three() {
    let result =
        solve("variables x  parameters a  equation prod(k in 0..2, x - a * (1 + k * 1e-11))  target a = 2");
    assert_eq!(claim(&result), (3, Status::Count, Vec::new()));
}
