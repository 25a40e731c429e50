//! Models with angles, roots, conjugates, rates and objectives, against known answers.

use std::f64::consts::PI;
use std::num::NonZeroUsize;

use monodromy::CriticalKind::{Degenerate, Maximum, Minimum, Saddle};
use monodromy::Stability::{Marginal, Stable, Unstable};
use monodromy::{
    Complex64, ErrorKind, Family, ParseOptions, Solution, Solutions, SolveOptions, SolvedFamily, Status,
};

use super::{example, example_text, options, solve, solve_with};

#[track_caller]
fn assert_near(found: impl IntoIterator<Item = Complex64>, wanted: &[f64]) {
    let found = Vec::from_iter(found);
    let is_near = |(found, wanted): (&Complex64, &f64)| (found - wanted).norm() <= 2e-7 * wanted.abs();
    assert!(found.len() == wanted.len() && found.iter().zip(wanted).all(is_near), "{found:?} for {wanted:?}");
}

fn coordinates(result: &Solutions) -> Vec<Complex64> {
    result.solutions.iter().flat_map(|solution| solution.x.clone()).collect()
}

fn each<T>(result: &Solutions, part: impl Fn(&Solution) -> Option<T>) -> Vec<T> {
    result.solutions.iter().filter_map(part).collect()
}

fn on_every_seed(family: &Family, check: impl Fn(&Solutions)) {
    for seed in 1..=20 {
        let result = family.solve(&options(seed, |_| {})).unwrap();
        assert_ne!(result.completeness.status, Status::Incomplete, "seed {seed}");
        check(&result);
    }
}

#[test]
fn the_examples_have_their_answers() {
    let check = |name: &str, check: &dyn Fn(&Solutions)| {
        on_every_seed(&example(&format!("modelling/{name}"), 0), check)
    };
    let first_outputs = |result: &Solutions| each(result, |solution| Some(solution.outputs[0]));
    check("arm", &|result| {
        assert_near(coordinates(result), &[-0.26770146, 1.5395412, 1.0572837, -1.5395412])
    });
    check("delays", &|result| {
        assert_near(coordinates(result), &[2.3691551, 2.2756945]);
        assert_eq!((result.unlisted, result.completeness.expected), (0, Some(1)));
    });
    check("cavity", &|result| assert_near(first_outputs(result), &[0.04322356, 0.8, 1.15677644]));
    check("toggle", &|result| {
        assert_near(coordinates(result), &[0.381966, 2.618034, 1.2134117, 1.2134117, 2.618034, 0.381966]);
        assert_eq!(each(result, |state| state.stability), [Stable, Unstable, Stable]);
    });
    check("conserved", &|result| {
        assert_near(each(result, |state| Some(state.x[0])), &[0.07396014, 0.25, 0.67603986]);
        assert_eq!(each(result, |state| state.stability), [Stable, Unstable, Stable]);
        assert_near(result.solutions[1].eigenvalues.clone(), &[0.3]);
    });
    check("ranges", &|result| {
        let best = &result.solutions[0];
        assert_near(best.x.iter().copied().chain(best.value), &[4.4953403, 4.0509390, 3.4952038]);
        assert_eq!((result.solutions.len(), each(result, |point| point.kind)), (5, vec![Minimum]));
    });
    check("counts", &|result| {
        assert_near(coordinates(result), &[0.30933539, 0.46132922, 0.22933539]);
        assert_eq!((result.unlisted, each(result, |point| point.kind)), (1, vec![Maximum]));
    });
    check("acid", &|result| {
        assert_near(first_outputs(result), &[2.88286254]);
        assert_eq!(result.unlisted, 2);
    });
}

fn has_orbits(count: usize) -> impl Fn(&Solutions) {
    move |result| assert_eq!(each(result, |solution| solution.orbit), Vec::from_iter(1..=count))
}

#[test]
fn a_quintic_is_one_sum_of_seven_powers() {
    let mut parsing = ParseOptions::default();
    parsing.defines = vec![("d".into(), "5".into()), ("r".into(), "7".into())];
    on_every_seed(&Family::parse_with(&example_text("modelling/waring"), &parsing).unwrap(), has_orbits(1));
}

#[test]
#[ignore = "slow"]
fn a_septic_is_five_sums_of_twelve_powers() {
    on_every_seed(&example("modelling/waring", 0), has_orbits(5));
}

#[test]
fn what_bertini_reads_has_its_roots() {
    let check = |name: &str, check: &dyn Fn(&Solutions)| {
        let path = format!("{}/examples/bertini/{name}.bertini", env!("CARGO_MANIFEST_DIR"));
        on_every_seed(&Family::parse(&std::fs::read_to_string(path).unwrap()).unwrap(), check);
    };
    let root = 2f64.sqrt();
    for name in ["pow", "setting_without_semicolon", "config_without_end"] {
        check(name, &|result| assert_near(coordinates(result), &[-root, root]));
    }
    for (name, value) in [("tan", 1f64.tan()), ("cube_root", 2f64.cbrt()), ("wrapped_number", 1.23456789)] {
        check(name, &|result| assert_near(coordinates(result), &[value]));
    }
    check("bracket_names", &|result| assert_near(coordinates(result), &[-root, 1.0, root, 1.0]));
    check("left_powers", &|result| assert_near(each(result, |root| Some(root.x[0].powi(6))), &[2.0; 6]));
    check("projective", &|result| {
        let mut ratios = each(result, |point| Some(point.x[2] / point.x[0]));
        ratios.sort_by(|a, b| a.re.total_cmp(&b.re));
        assert_near(ratios, &[-root, root]);
    });
}

#[test]
fn angles_lie_in_one_turn() {
    for (equation, angles) in [
        ("sin(t) = 0", &[0.0, PI][..]),
        ("cos(t) = -1", &[PI]),
        ("tan(t) = 1", &[-0.75 * PI, 0.25 * PI]),
        ("cos(2 * t + pi / 2) = 1", &[-0.25 * PI, 0.75 * PI]),
        ("sin(t) = 1e-30  require cos(t) > 0", &[1e-30]),
        ("sin(t) = -1e-20  require t < -1", &[-PI]),
        ("exp(I * t) = I", &[0.5 * PI]),
    ] {
        assert_near(coordinates(&solve(&format!("variables t  equation {equation}"))), angles);
    }
    let complex = solve("variables t  equation cos(t) = -2");
    assert!(
        complex
            .solutions
            .iter()
            .all(|root| root.x[0].re == PI && (root.x[0].im.abs() - 2f64.acosh()).abs() < 1e-14)
    );
    let long = solve_with("variables t  equation 2 * sin(t) = 1", 1, |options| {
        options.digits = NonZeroUsize::new(45)
    });
    assert_eq!(
        long.solutions[0].x_digits.as_ref().unwrap()[0],
        ["0.523598775598298873077107230546583814032861567", "0"]
    );
}

#[test]
fn functions_of_parameters_follow_their_values() {
    let text = "variables t, x  parameters crank, k, q  equation sin(t) = sin(crank + 2 * k) / 2  equation x^2 = exp(-1 / q) + sqrt(q)  require x > 0, cos(t) > 0";
    let (family, options) = (Family::parse(text).unwrap(), SolveOptions::default());
    let bytes = SolvedFamily::new(&family, &options).unwrap().to_bytes();
    let solved = SolvedFamily::from_bytes(&family, &bytes, &options).unwrap();
    for [crank, k, q] in [[0.3, 0.1, 2.0], [PI, 1.0, 4.0], [-7.0, 0.0, 0.25]] {
        let result = solved.solve_at(&[crank, k, q].map(Complex64::from)).unwrap();
        assert_near(
            coordinates(&result),
            &[((crank + 2.0 * k).sin() / 2.0).asin(), ((-1.0 / q).exp() + q.sqrt()).sqrt()],
        );
        assert_eq!((result.parameter_values.len(), result.unlisted, result.rounded), (3, 3, true));
    }
}

#[test]
fn only_principal_roots_count() {
    for (equation, roots) in [
        ("sqrt(x) = -1", &[][..]),
        ("sqrt(x) = I", &[-1.0]),
        ("sqrt(x) = -I", &[]),
        ("sqrt(x) = 0", &[0.0]),
        ("x^(1/3) = -2", &[]),
        ("x^(2/3) = 4", &[8.0]),
        ("sqrt(x + sqrt(x)) = sqrt(6)", &[4.0]),
        ("sqrt(x) = 1e-40 - I", &[-1.0]),
        ("max(x, 2 * x - 1) = 3", &[2.0]),
    ] {
        assert_near(coordinates(&solve(&format!("variables x  equation {equation}"))), roots);
    }
}

#[test]
fn requirements_are_decided_on_their_boundaries() {
    for (condition, count) in [
        ("x + y >= 1", 2),
        ("x + y > 1", 0),
        ("x^2 <= 2", 2),
        ("x < sqrt(2)", 1),
        ("x^2 < 2 + 1e-50", 2),
        ("x^2 > 2 - 1e-50", 2),
        ("0 < x < 2 and y != 0", 1),
        ("log(x) < 1", 1),
    ] {
        let result = solve(&format!("variables x, y  equation [x^2, x + y] = [2, 1]  require {condition}"));
        assert_eq!(
            (result.solutions.len(), result.unlisted, result.rounded),
            (count, 2 - count, false),
            "{condition}"
        );
    }
}

#[test]
fn stability_is_told_in_stiff_and_marginal_models() {
    for (model, verdicts) in [
        ("x  rate x = -x^2", &[Marginal][..]),
        ("x, y  rate x = y  rate y = -x", &[Marginal]),
        ("x, y  rate x = 1 - 3 * x + x^2 * y  rate y = 2 * x - x^2 * y", &[Marginal]),
        ("x, y  rate x = 1e9 * (y - x)  rate y = 1e-9 * (2 * x - y - 1)", &[Unstable]),
        ("x, y  rate x = 1e9 * (y - x)  rate y = 1e-9 * (1 - x - y)", &[Stable]),
        ("x, y  rate x = 1e10 * (y - x)  rate y = 1e10 * (x - y) - 1e-7 * (1 - y)", &[Unstable]),
        ("x, y  rate x = 1e10 * (y - x)  rate y = 1e10 * (x - y) + 1e-7 * (1 - y)", &[Stable]),
        ("a  rate a = 1e15 - (1 + I * 1e15) * a - I * a^2 * conj(a) / 1000", &[Stable]),
        ("a, b  rate a = 2 * I * b - a / 10  rate b = -2 * I * a - b / 10", &[Unstable]),
        ("x, y, z  rate [x, y, z] = [y, z, x] - 2 * [x, y, z]", &[Stable]),
        ("x, y  rate x = y - x  equation y = x^3", &[Unstable, Stable, Unstable]),
        ("t, w  rate t = w  rate w = -w / 10 - sin(t)", &[Stable, Unstable]),
        ("a  rate a = 0.2 - (0.1 + I * (a * conj(a) - 1)) * a", &[Stable, Unstable, Stable]),
    ] {
        assert_eq!(each(&solve(&format!("variables {model}")), |state| state.stability), verdicts, "{model}");
    }
}

#[test]
fn critical_points_have_their_kinds_and_the_best_is_first() {
    for (model, kinds) in [
        ("x  minimize x^4", &[Degenerate][..]),
        ("x, y  minimize (x^2 - 1)^2 + y^2", &[Minimum, Minimum, Saddle]),
        ("x, y  maximize x + 1e-12 * y  equation x^2 + 1e-24 * y^2 = 1", &[Maximum, Minimum]),
        ("t  minimize cos(t) + 2 * sin(t)", &[Minimum, Maximum]),
        ("x, y  minimize 1e14 * (x - y)^2 + (x - 1)^2", &[Minimum]),
        ("x, y  minimize x^2 + y^2 + 4 * I * x * y", &[]),
        (
            "a, b  minimize cos(a) + 2 * cos(b)  equation [sin(a - b), cos(a - b)] = [0, 1]",
            &[Minimum, Maximum],
        ),
        ("x, y  minimize x + y  equation [sqrt(x^2 + y^2), x^2 + y^2] = 1", &[Minimum, Maximum]),
        ("x, y  minimize x^2 + y^2  equation sqrt(2) * (x + y) = 2  equation x + y = sqrt(2)", &[Minimum]),
        (
            "x, y  parameters a  minimize x^2 + y^2  equation [x + y, 2 * x + 2 * y] = [1, a]  target a = 2",
            &[Minimum],
        ),
        (
            "a, b, c  minimize cos(a) + 2 * cos(c)  equation [cos(a + b), sin(a + b)] = [cos(c), sin(c)]",
            &[Minimum, Saddle, Saddle, Maximum],
        ),
        ("a, b  minimize cos(a) + sin(b)  equation [cos(a), sin(a)] = [cos(b), sin(b)]", &[Minimum, Maximum]),
        ("x, y  minimize x  equation y^2 = x^3", &[]),
        (
            "X[1..2, 1..2]  maximize X[1, 1] + 2 * X[2, 2]  equation X * transpose(X) = identity(2)",
            &[Maximum, Maximum, Minimum, Minimum],
        ),
        (
            "X[1..2, 1..3]  let D = X - [[3, 0, 0], [0, 1, 0]]  minimize dot(D, D)  equation minors(X, 2) = 0",
            &[Minimum, Saddle],
        ),
    ] {
        assert_eq!(each(&solve(&format!("variables {model}")), |point| point.kind), kinds, "{model}");
    }
}

#[test]
fn groups_of_any_order_number_their_orbits() {
    let power_sums = |n: usize| {
        solve(&format!(
            "variables x[1..{n}]  for k in 1..{n} {{ equation sum(i in 1..{n}, x[i]^k - (i / 7)^k) }}  symmetry permute(x)"
        ))
    };
    for (n, listed, unlisted) in [(4, 24, 0), (7, 1, 5039), (10, 1, 0)] {
        let result = power_sums(n);
        assert_eq!(
            (each(&result, |solution| solution.orbit), result.unlisted),
            (vec![1; listed], unlisted),
            "{n}"
        );
        let mut first = result.solutions[0].x.clone();
        first.sort_by(|a, b| a.re.total_cmp(&b.re));
        assert_near(first, &Vec::from_iter((1..=n).map(|i| i as f64 / 7.0)));
    }
    let uneven = "variables x[1..11]  for k in 1..11 { equation sum(i in 1..11, x[i]^k - i^k) }  symmetry permute(x)  require x > 0";
    assert!(Family::parse(uneven).is_ok());
    assert!(
        Family::parse(&format!("{uneven}, x[1] > x[2]")).unwrap_err().to_string().contains("one orbit apart")
    );
    let turned = "variables t  equation cos(4 * t) = 1/3  symmetry t -> t + pi";
    assert_eq!(each(&solve(turned), |solution| solution.orbit), [1, 2, 3, 4, 1, 2, 3, 4]);
    let false_one = Family::parse(&turned.replace("+ pi", "+ 1")).unwrap().solve(&SolveOptions::default());
    assert_eq!(false_one.unwrap_err().kind(), ErrorKind::Symmetry);
}

#[test]
fn equations_may_depend_on_one_another_through_irrational_constants() {
    let root = 2f64.sqrt();
    let planes =
        "variables x, y, z  equation x + sqrt(2) * y + z = 1  equation sqrt(2) * (x + z - 1) + 2 * y = 0";
    assert_near(
        coordinates(&solve(&format!("{planes}  minimize x^2 + y^2 + z^2"))),
        &[0.25, root / 4.0, 0.25],
    );

    let line = "variables v[1..3]  let n = [cos(1), sin(1), 0]  equation v = n * dot(n, v)";
    let (sine, cosine) = 1f64.sin_cos();
    let length = cosine + 2.0 * sine;
    let nearest = solve(&format!("{line}  minimize (v[1] - 1)^2 + (v[2] - 2)^2 + v[3]^2"));
    assert_near(coordinates(&nearest), &[length * cosine, length * sine, 0.0]);

    let special = solve(
        "variables x, y, z  parameters a  equation x + a * y + z = 1  equation a * x + 2 * y + a * z = a
         minimize x^2 + y^2 + z^2  target a = sqrt(2)",
    );
    assert!(
        special.positive_dimensional
            && special.notices.iter().any(|notice| notice.contains("depend on one another"))
    );
}

#[test]
fn a_state_where_a_rate_has_no_derivative_gets_no_stability() {
    let result = solve("variables h  rate h = sqrt(h) - h");
    assert_near(coordinates(&result), &[0.0, 1.0]);
    assert_eq!(Vec::from_iter(result.solutions.iter().map(|state| state.stability)), [None, Some(Stable)]);
    assert!(result.notices.iter().any(|notice| notice.contains("no finite derivative")));
}

#[test]
fn the_error_of_rounded_constants_decides_no_sign() {
    for zero in [
        "2 * cos(pi / 4)^2 - 1",
        "log(6) - log(2) - log(3)",
        "acos(cos(0.001)) - 0.001",
        "sin(pi)",
        "acos(sqrt(3)^2 / 3)",
        "asin(-sqrt(2)^2 / 2) + pi / 2",
    ] {
        let centre = solve(&format!("variables x, y  rate x = ({zero}) * x - y  rate y = x"));
        assert_eq!(each(&centre, |state| state.stability), [Marginal], "{zero}");
        let both = solve(&format!("variables x  equation x^2 = 1  require x * ({zero}) >= 0"));
        assert_eq!(both.solutions.len(), 2, "{zero}");
    }
    for text in [
        "equation x^2 = 1e-6  require x == acos(cos(0.001))",
        "equation x = acos(cos(0.001))  equation x = 0.001",
        "const other = 1 - cos(1e-9)  equation x^2 = 2  require x > sqrt(2) - 1e-19",
    ] {
        assert_eq!(solve(&format!("variables x  {text}")).solutions.len(), 1, "{text}");
    }
}
