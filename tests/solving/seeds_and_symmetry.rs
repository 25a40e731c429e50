//! The `seed` and `symmetry` statements, and families that cannot be solved.

use monodromy::{Complex64, Components, ErrorKind, Family, SolveOptions, SolvedFamily, Status, Stop};

use crate::{example, multiplicity_at, options, solve, solve_with};

#[test]
fn what_cannot_be_solved_is_told_apart() {
    let circle = "variables x, y  parameters a  equation x^2 + y^2 = 1  equation x = a";
    let cases = [
        ("variables x[1..1001]  equation x = 1".into(), ErrorKind::Limit, "1,000 variables"),
        (
            "variables x  parameters a  equation x = 1 / a  target a = 0".into(),
            ErrorKind::Input,
            "denominator is zero",
        ),
        (format!("{circle}  seed x = 1, y = 1"), ErrorKind::SeedNotASolution, "not a solution"),
        (format!("{circle}  seed x = 1, y = 0"), ErrorKind::SeedSingular, "singular"),
        (
            "variables x, y  parameters a  equation x * y = a  equation x^2 * y^2 = a^2".into(),
            ErrorKind::NotFinite,
            "no finite set",
        ),
        (
            "variables x  parameters a, b  equation x = a  equation x^2 = b".into(),
            ErrorKind::NotFinite,
            "no finite set",
        ),
        (
            "variables x  parameters a, b  equation x^2 = a + b  target a = 1".into(),
            ErrorKind::Input,
            "no value is given for b",
        ),
        (format!("{circle}  symmetry y -> -y  symmetry x -> -x"), ErrorKind::Symmetry, "x -> -x"),
        ("variables x  equation x^2 = 4  symmetry x -> x + 1".into(), ErrorKind::Symmetry, "no symmetry"),
    ];
    for (text, kind, words) in cases {
        let error = Family::parse(&text).unwrap().solve(&SolveOptions::default()).expect_err(&text);
        assert!(error.kind() == kind && error.to_string().contains(words), "{text}: {error:?}");
    }
}

#[test]
fn a_seed_picks_its_component() {
    let family = "variables x  parameters a  equation (x^2 - a) * (x^3 - a - 1)";
    for (seed, count) in
        [("", 5), ("seed x = 2, a = 4", 2), ("seed x = 2, a = 7", 3), ("seed x = 1.41421, a = 2", 2)]
    {
        assert_eq!(solve(&format!("{family}  {seed}")).solutions.len(), count, "{seed}");
    }
    for solution in example("paper/so", 3).solve(&SolveOptions::default()).unwrap().solutions {
        let x = |i: usize, j: usize| solution.x[3 * (i % 3) + j % 3];
        let determinant: Complex64 =
            (0..3).map(|j| x(0, j) * (x(1, j + 1) * x(2, j + 2) - x(1, j + 2) * x(2, j + 1))).sum();
        assert!((determinant - 1.0).norm() < 1e-6);
    }
}

#[test]
fn symmetries_divide_the_paths_and_keep_the_solutions() {
    let family = "variables x, y  parameters a[1..4]
        equation x^6 + y^6 + a[1] * x^2 * y^2 = a[2]  equation x^2 * y^2 * (x^2 + y^2 + a[3]) = a[4]";
    let dominant = options(1, |options| options.components = Components::Dominant);
    let [plain, reduced] = ["", "symmetry x -> y, y -> x  symmetry x -> -x"]
        .map(|symmetry| Family::parse(&format!("{family}  {symmetry}")).unwrap().solve(&dominant).unwrap());
    assert_eq!(plain.solutions.len(), reduced.solutions.len());
    assert!(reduced.paths.tracked < plain.paths.tracked / 4);
    for orbit in 1..=plain.solutions.len() / 8 {
        assert_eq!(reduced.solutions.iter().filter(|solution| solution.orbit == Some(orbit)).count(), 8);
    }
}

#[test]
fn short_orbits_at_a_target_keep_their_multiplicity() {
    let result = solve(
        "variables x  parameters a, b  equation x^4 + a * x^2 = b  symmetry x -> -x  target a = -4, b = 0",
    );
    let found: Vec<_> =
        result.solutions.iter().map(|found| (found.x[0].re, found.multiplicity, found.orbit)).collect();
    assert_eq!(found, [(-2.0, 1, Some(1)), (0.0, 2, Some(2)), (2.0, 1, Some(1))]);
}

#[test]
fn one_solved_family_serves_many_threads() {
    let family = Family::parse("variables x  parameters a  equation x^3 = a").unwrap();
    let solved = SolvedFamily::new(&family, &SolveOptions::default()).unwrap();
    std::thread::scope(|scope| {
        for root in 1..5 {
            let solved = &solved;
            scope.spawn(move || {
                let result = solved.solve_at(&[f64::from(root).powi(3).into()]).unwrap();
                assert_eq!((result.solutions.len(), result.completeness.status), (3, Status::Count));
                assert!((result.solutions[2].x[0] - f64::from(root)).norm() < 1e-14);
            });
        }
    });
    assert_eq!(solved.solve_at(&[]).unwrap_err().kind(), ErrorKind::Input);
}

#[test]
fn the_trace_test_passes_on_whole_components_only() {
    let family = "variables x, y  parameters a, b, c, d  equation x^3 = a  equation b * x + c * y = d";
    for seed in 1..=20 {
        for (text, count) in [("variables x, y  equation x^7 = 2  equation x + y = 3", 7), (family, 3)] {
            let result = solve_with(text, seed, |options| {
                (options.stop, options.components) = (Some(Stop::Trace), Components::Dominant);
            });
            assert_eq!(
                (result.solutions.len(), result.completeness.status),
                (count, Status::Trace),
                "{seed}"
            );
        }
    }
}

#[test]
fn the_torus_bound_does_not_stop_a_component_outside_the_torus() {
    let text = "variables x, y  parameters a  equation x * (y - 1)  equation y^5 + x = a  seed x = 0";
    assert_eq!(solve_with(text, 1, |options| options.stop = Some(Stop::Bkk)).solutions.len(), 5);
}

#[test]
fn a_multiple_root_to_which_other_components_add_is_no_curve() {
    let result = solve("variables x  parameters a  equation x^10 * (x - a)  seed x = 1  target a = 0");
    assert_eq!(
        (multiplicity_at(&result, &[Complex64::ZERO]), result.positive_dimensional),
        (Some(11), false)
    );
}

#[test]
fn loops_take_no_point_from_a_curve_of_solutions() {
    for (factor, seed) in
        ["x", "(x - 2)", "(x * y - 1)"].into_iter().flat_map(|f| (1..=40).map(move |s| (f, s)))
    {
        let text = format!("variables x, y  parameters a  equation {factor} * [x^2 - a, y - 1]");
        let result = solve_with(&text, seed, |options| options.components = Components::Dominant);
        assert_eq!((result.solutions.len(), result.completeness.status), (2, Status::Heuristic), "{text}");
    }
}

#[test]
fn close_solutions_keep_their_own_orbits() {
    for equation in ["(x - 1) * (x - 1.0000005)", "x^2 - a * x + b"] {
        let result = solve(&format!(
            "variables x, y  parameters a, b  target a = 3e-10, b = 2e-20
             equation {equation}  equation y^3 = y  symmetry y -> -y"
        ));
        let orbits: Vec<_> = result.solutions.iter().filter_map(|solution| solution.orbit).collect();
        assert_eq!(orbits, [1, 2, 1, 3, 4, 3], "{equation}");
    }
}

#[test]
fn a_map_that_takes_only_some_solutions_to_solutions_is_refused() {
    let text =
        "variables x  parameters a  equation (x - a) * (x - I * a) * (x - 2) * (x - 3)  symmetry x -> I * x";
    for seed in 1..=8 {
        let error = SolvedFamily::new(&Family::parse(text).unwrap(), &options(seed, |_| {})).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Symmetry);
    }
}

#[test]
fn the_torus_bound_hides_no_other_component() {
    for (equations, total) in
        [("equation x^2  equation y^2 = a", 4), ("equation x * (x - a)  equation y = a", 2)]
    {
        let text = format!("variables x, y  parameters a  {equations}  target a = 4");
        let result = solve_with(&text, 1, |options| options.stop = Some(Stop::Bkk));
        let found: usize = result.solutions.iter().map(|solution| solution.multiplicity).sum();
        assert_eq!((found, result.completeness.status), (total, Status::Count), "{text}");
    }
}

#[test]
fn loops_find_branch_points_far_from_the_usual_size() {
    let binding = "variables x, c  parameters T  equation x * (500 - c) = 0.001 * c  equation x + c = T";
    let arm = "variables c, s, d, t  parameters a  equation [c^2 + s^2, d^2 + t^2] = 1
        equation [1000 * c + 0.02 * d, 1000 * s + 0.02 * t] = [a, 300]";
    for (text, seed) in [binding, arm].into_iter().flat_map(|text| (1..=5).map(move |seed| (text, seed))) {
        let result = solve_with(text, seed, |options| options.components = Components::Dominant);
        assert_eq!(result.solutions.len(), 2, "{text}: {seed}");
    }
}

#[test]
fn a_narrow_family_says_what_its_loops_did_not_reach() {
    let result = solve("variables x  parameters a  equation (x^2 - a) * (x^3 - 2)  seed x = 2");
    assert!(matches!(&result.notices[..], [only] if only.contains("3 more solutions")), "{result:?}");
}
