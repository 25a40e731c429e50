//! Systems with many paths that end at no solution, or that look as if they did. The counts are Singular's.

use std::time::Duration;

use monodromy::{
    Complex64, DoubtKind, ErrorKind, Family, Fate, Solutions, SolveOptions, Stability, StartSystem, Status,
};

use crate::{claim, example_text, options, solve, solve_with};

const FIXTURES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures");

fn text(name: &str) -> String {
    std::fs::read_to_string(format!("{FIXTURES}/ends/{name}.fam")).unwrap()
}

fn real(result: &Solutions) -> usize {
    result.solutions.iter().filter(|solution| solution.real).count()
}

fn with_fate(result: &Solutions, fate: Fate) -> usize {
    result.path_ends().iter().filter(|end| end.fate == fate).count()
}

#[track_caller]
fn whole(text: &str, seed: u64, count: usize) -> Solutions {
    let result = solve_with(text, seed, |_| {});
    assert_eq!(claim(&result), (count, Status::Count, Vec::new()), "seed {seed}: {text}");
    assert_eq!(with_fate(&result, Fate::Open), 0, "seed {seed}: {text}");
    result
}

#[test]
fn no_root_is_taken_for_infinity_or_a_curve() {
    for seed in 1..=3 {
        assert_eq!(real(&whole(&example_text("hard/lost_root"), seed, 469)), 17);
        for (name, count) in [("long_coefficients", 247), ("far_root", 391)] {
            assert!(!whole(&text(name), seed, count).positive_dimensional);
        }
    }
    let result = whole(&text("false_curves"), 1, 729);
    assert!(!result.positive_dimensional && result.solutions.iter().all(|solution| !solution.singular));
}

/// Each file opens with its count. All have a root that doubles do not reach.
fn shapes_are_whole(seed: u64) {
    for entry in std::fs::read_dir(format!("{FIXTURES}/shapes")).unwrap() {
        let text = std::fs::read_to_string(entry.unwrap().path()).unwrap();
        whole(&text, seed, text.split(' ').nth(1).unwrap().parse().unwrap());
    }
}

#[test]
fn roots_beyond_the_reach_of_doubles_are_found() {
    shapes_are_whole(1);
}

#[test]
#[ignore = "slow"]
fn they_are_found_on_other_seeds() {
    (2..=3).for_each(shapes_are_whole);
}

#[test]
fn one_unknown_needs_no_paths() {
    for (name, count) in [("product", 40), ("cash_flow", 72)] {
        let result = whole(&text(name), 1, count);
        assert_eq!((real(&result), result.paths.tracked), (2, 0));
    }
    assert_eq!(real(&whole("variables r  equation sum(t in 1..480, 2 / (1 + r)^t) = 40", 1, 480)), 2);
}

#[test]
fn models_with_few_roots_for_their_paths_are_whole() {
    for (name, count) in [("harmonics", 33), ("oscillator_ring", 169), ("six_joints", 40)] {
        whole(&text(name), 1, count);
    }
    assert_eq!(real(&whole(&text("potential"), 1, 81)), 3);
    let best = whole(&text("rotation_fit"), 1, 4).solutions[0].value.unwrap();
    assert!((best - 7.522_292_7).norm() < 1e-7, "{best}");
}

/// The arm is harder in isotropic coordinates, and the other system leads loops on without end.
#[test]
#[ignore = "slow"]
fn a_way_that_proves_hard_leaves_the_others_their_turn() {
    for (name, count) in [("complex_joints", 40), ("plane_at_infinity", 851)] {
        let forced = solve_with(&text(name), 1, |options| options.start_system = StartSystem::Polyhedral);
        let paths = whole(&text(name), 1, count).paths;
        assert!(paths.steps < 4 * forced.paths.steps, "{name}: {paths:?} beside {:?}", forced.paths);
    }
    let thorough = solve_with(&text("complex_joints"), 1, |options| options.thorough = true);
    assert_eq!(claim(&thorough), (40, Status::Count, Vec::new()));
}

/// Four oscillators with 5^4 roots. The linear terms of each equation sum to zero, so the state of rest is a triple root.
/// A `detuning` of the first splits it.
fn ring([u, v]: [&str; 2], detuning: &str) -> String {
    format!(
        "variables u[1..4], v[1..4]  const e = [{detuning}, 0, 0, 0]  for i in 1..4 {{
        let j = i % 4 + 1  let a = u[i] - ({u})  let b = v[i] - ({v})  let c = u[j] - ({u})  let d = v[j] - ({v})
        equation (i + 2) * (a^2 + b^2) * a + (2 * i + 1 + e[i]) * a - 7 * b + i^2 * c + (6 - 2 * i - i^2) * d
        equation (i + 2) * (a^2 + b^2) * b + 5 * a + (i - 9) * b + 3 * i * c + (4 - 4 * i) * d }}"
    )
}

#[test]
fn a_large_coordinate_does_not_blur_its_partner() {
    let result = solve_with(&ring(["1e-10", "1e4"], "0"), 1, |options| options.positive = true);
    let root = result.solutions.iter().find(|solution| solution.singular).unwrap();
    assert!(root.x[..4].iter().all(|u| (u - 1e-10).norm() < 1e-24), "{:?}", root.x);
}

#[test]
fn nor_does_it_join_close_roots() {
    for (u, detuning, real_roots) in [("1/3", "-1e-13", 3), ("200", "-1e-9", 3), ("1e4", "1e-13", 1)] {
        assert_eq!(real(&whole(&ring([u, "1e4"], detuning), 1, 625)), real_roots);
    }
}

#[test]
fn a_multiple_root_does_not_wait_for_the_paths_to_infinity() {
    let result =
        solve_with(&ring(["0"; 2], "0"), 1, |options| options.start_system = StartSystem::TotalDegree);
    assert_eq!(claim(&result), (623, Status::Count, vec![DoubtKind::MultipleRoots]));
    assert_eq!(result.paths.tracked, 3u64.pow(8));
}

#[test]
fn a_multiple_root_comes_back_from_isotropic_coordinates() {
    let third = Complex64::new(1.0 / 3.0, 0.0);
    for (rest, value) in [("0", Complex64::ZERO), ("1/3", third), ("1/3 + I/4", third + Complex64::I / 4.0)] {
        let result = solve(&ring([rest, "0"], "0"));
        assert_eq!(claim(&result), (623, Status::Count, vec![DoubtKind::MultipleRoots]));
        let root = result.solutions.iter().find(|solution| solution.singular).unwrap();
        assert_eq!(
            (root.multiplicity, root.real, &root.x[4..]),
            (3, value.im == 0.0, &[Complex64::ZERO; 4][..])
        );
        assert!(root.x[..4].iter().all(|u| (u - value).norm() <= 1e-14 * value.norm()), "{:?}", root.x);
        assert!(result.paths.tracked < 3 * 625, "{:?}", result.paths);
    }
}

#[test]
fn hundreds_of_multiple_roots_come_back_too() {
    let result = solve(&format!("{}  variables z  equation (z - 1/3)^2", ring(["0"; 2], "1")));
    assert_eq!((result.solutions.len(), result.completeness.status), (625, Status::Count));
    assert!(result.solutions.iter().all(|solution| solution.multiplicity == 2));
    assert!(result.paths.tracked < 2 * 3u64.pow(8), "{:?}", result.paths);
}

#[test]
#[ignore = "slow"]
fn a_curve_and_infinity_take_their_paths() {
    let result = whole(&text("bottlenecks"), 1, 1726);
    assert_eq!((real(&result), result.positive_dimensional), (72, true));
    assert!(with_fate(&result, Fate::Curve) > 0 && with_fate(&result, Fate::Infinity) > 0);
}

#[test]
fn bricards_chain_moves_on_one_curve() {
    let found = Family::parse(&text("bricard")).unwrap().decompose(&SolveOptions::default()).unwrap();
    let shapes = Vec::from_iter(found.components.iter().map(|it| (it.dimension, it.degree)));
    assert_eq!(shapes, [(1, 8)]);
}

#[test]
fn a_cascade_has_one_component() {
    let generic = text("cascade").replace("target V1 = 2.5", "");
    for seed in 1..=3 {
        whole(&text("cascade"), seed, 27);
        assert!(whole(&generic, seed, 27).solutions.iter().all(|solution| solution.component == Some(1)));
    }
}

#[test]
fn rare_orbits_of_a_permutation_are_found() {
    for name in ["units", "units_plain"] {
        let result = whole(&text(name), 1, 153);
        assert_eq!(result.solutions.iter().filter(|it| it.stability == Some(Stability::Stable)).count(), 17);
        whole(&text(name).replace("n = 16", "n = 20"), 1, 231);
    }
}

/// Each angle has two states whatever the others do, so an orbit is the number of angles in the first.
#[test]
fn they_are_found_in_a_rewritten_model() {
    let model = "const n = 30  variables a[1..n]  symmetry permute(a)
        for i in 1..n { equation sin(a[i]) = 1/2 + sum(j in 1..n, cos(a[j])) / 1000 }";
    assert_eq!(real(&whole(model, 1, 31)), 31);
}

#[test]
fn more_paths_than_memory_holds_are_refused_with_their_number() {
    let error = Family::parse(&text("too_many")).unwrap().solve(&SolveOptions::default()).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Limit);
    assert!(error.to_string().contains(&(1 << 29).to_string()), "{error}");
    let blocks = "variables x[1..20]  for i in 1..20 { equation x[i]^3 + x[i] = i }";
    let error = Family::parse(blocks).unwrap().solve(&SolveOptions::default()).unwrap_err();
    assert!(error.to_string().contains(&3u64.pow(20).to_string()), "{error}");
    let coupled =
        "variables x[1..20]  for i in 1..20 { equation x[i]^3 = x[i] * (i + sum(j in 1..20, x[j])) }";
    let error = Family::parse(coupled).unwrap().solve(&SolveOptions::default()).unwrap_err();
    assert!(error.to_string().contains(&3u64.pow(20).to_string()), "{error}");
    let nested = "variables a, b, x[1..18]  equation (a+b)^2 = 2  equation a - b + ((a+b)^2 - 1)^2 = 3
        for i in 1..18 { equation x[i]^3 + x[i] = i + a }";
    let error = Family::parse(nested).unwrap().solve(&SolveOptions::default()).unwrap_err();
    assert!(error.to_string().contains(&(8 * 3u64.pow(18)).to_string()), "{error}");
}

#[test]
#[ignore = "slow"]
fn loops_stand_in_for_a_dear_start() {
    let result = solve(&text("planes"));
    assert_eq!((result.solutions.len(), result.completeness.status), (462, Status::Heuristic));
    assert!(result.notices.iter().any(|notice| notice.contains("loops stood in")), "{:?}", result.notices);
}

/// The first block has thousands of paths and two roots.
#[test]
#[ignore = "slow"]
fn blocks_bring_a_system_within_memory() {
    let text = "variables a, b, c, d, z[1..14]
        let p = a+2*b+c+d  let q = a+b+2*c+d  let r = a+b+c+2*d  let s = 2*a+b+c+d
        equation s^2 = 2  equation r + (s^2-1)^6 = 2  equation q + r^12 = 2  equation p + q^12 = 2
        for i in 1..14 { equation z[i]^2 + z[i] = i + a }";
    whole(text, 1, 32_768);
}

#[test]
fn each_path_has_a_fate() {
    let by_degree =
        |text: &str| solve_with(text, 1, |options| options.start_system = StartSystem::TotalDegree);
    let result = by_degree("variables x, y  equation x^2 - y^2 = 1  equation x = y + 1");
    let mut ends =
        Vec::from_iter(result.path_ends().into_iter().map(|end| (end.solution, end.fate.as_str())));
    ends.sort_unstable();
    assert_eq!(ends, [(None, "infinity"), (Some(0), "solution")]);
    let beside =
        by_degree("variables x, y  equation (x^2 + y^2 - 1) * (x - 2)  equation (x^2 + y^2 - 1) * (y - 3)");
    assert_eq!([Fate::Solution, Fate::Curve].map(|fate| with_fate(&beside, fate)), [1, 8]);
}

#[test]
fn a_shared_factor_costs_no_paths() {
    let system = |shared: &str| {
        format!(
            "variables x, y, z  let g = {shared}  nonzero x^9 + y^9 + z^9 - 2
            equation g * (x^3 - y - 1)  equation g^2 * (y^3 - z - 2)  equation g * (z^3 - x - 3)"
        )
    };
    for (shared, has_curves) in
        [("x^9 + y^9 + z^9 + x * y - 1", true), ("2 * x^9 + 2 * y^9 + 2 * z^9 - 4", false)]
    {
        let result = whole(&system(shared), 1, 27);
        assert_eq!(result.positive_dimensional, has_curves);
        assert!(result.paths.tracked < 12 * 12 * 12 / 4, "{:?}", result.paths);
    }
}

/// The first equation gives 8 values of `x + y`, and the second one `x - y` for each. The last two then have 20 solutions.
#[test]
fn blocks_are_solved_in_turn() {
    let text = "variables x, y, u, v
        equation (x + y)^9 - (x + y + 1)^9 = 3  equation (x + y + 1)^8 * (x - y) = 5 + x + y
        equation u^4 + v = x  equation v^5 + u * y = 2";
    let result = whole(text, 1, 8 * 20);
    let by_degree = solve_with(text, 1, |options| options.start_system = StartSystem::TotalDegree);
    assert!(result.paths.tracked < by_degree.paths.tracked / 2, "{:?}", result.paths);
    for (found, other) in result.solutions.iter().zip(&by_degree.solutions) {
        assert!(found.x.iter().zip(&other.x).all(|(a, b)| (a - b).norm() < 1e-9 * (1.0 + a.norm())));
    }
}

#[test]
fn an_interrupted_run_lists_only_solutions() {
    for name in ["false_curves", "far_root", "six_joints"] {
        let (family, all) = (Family::parse(&text(name)).unwrap(), solve(&text(name)));
        for milliseconds in [0, 10, 40, 160] {
            let part = family
                .solve(&options(1, |options| options.timeout = Some(Duration::from_millis(milliseconds))))
                .unwrap();
            let is_listed = |x: &[Complex64]| {
                all.solutions
                    .iter()
                    .any(|it| it.x.iter().zip(x).all(|(a, b)| (a - b).norm() <= 1e-9 * a.norm()))
            };
            assert!(
                part.solutions.iter().all(|solution| is_listed(&solution.x)),
                "{name} after {milliseconds} ms"
            );
            assert!(
                part.solutions.len() == all.solutions.len() || claim(&part).2.contains(&DoubtKind::TimedOut)
            );
        }
    }
}

/// So many conditions put a system beyond the exact count.
const UNCOUNTED: &str = "for i in 1..31 { nonzero x + i * I + 1/2 }";

#[test]
fn a_high_power_of_a_small_constant_hides_no_root() {
    let equations = "equation (x - 3) * (x + 1)  equation y * (x - 5/2)^30 + y * (x - 3) = 1  equation (w + y)^2 - y^2 = 7";
    let result = solve(&format!("variables x, y, w  {equations}  {UNCOUNTED}"));
    assert_eq!((result.solutions.len(), result.completeness.status), (4, Status::Count));
    let equations =
        "equation x^2 = 1  equation y + y * (x + 1)^40 * (x - 1) = (x + 1)^40  equation (w + y)^2 - y^2 = 1";
    let result = solve(&format!("variables x, y, w  {equations}  {UNCOUNTED}"));
    assert_eq!((result.solutions.len(), result.positive_dimensional), (4, false));
}

/// Units are not freed, so the system with random constants lacks the same roots. The last two equations have 20 solutions.
#[test]
#[ignore = "slow"]
fn random_constants_that_lack_roots_do_not_replace_the_paths() {
    for power in [50, 70] {
        let text = format!(
            "variables x, y, w, u, v  {UNCOUNTED}
            equation x^2 = 1  equation y + y * (x + 1)^{power} * (x - 1) = (x + 1)^{power}  equation (w + y)^2 - y^2 = 1
            equation 13 * u^5 + 17 * v^5 + 19 * u = 23  equation 39 * u^5 + 51 * v^5 + 29 * v^4 = 31"
        );
        whole(&text, 1, 4 * 20);
    }
}

/// Double-doubles reach 1350, and leave 500 paths to infinity among which to look for the rest.
#[test]
#[ignore = "slow"]
fn random_constants_with_doubts_still_bring_roots() {
    let (count, status, _) = claim(&solve(&text("species")));
    assert_eq!((count, status), (1369, Status::Count));
}

#[test]
fn a_curve_that_only_random_constants_give_is_not_claimed() {
    let equations = "let d = 5 * x + 7 * y + 1  let e = 10 * x + 14 * y + 3
        equation d * (x + w - 4) = e * (y - 9)  equation d * (y - w - 6) = e * (x + w + 11)  equation d * (x - 13) = e * (w - y + 17)";
    assert!(!whole(&format!("variables x, y, w  {equations}  {UNCOUNTED}"), 1, 4).positive_dimensional);
}

#[test]
#[ignore = "slow"]
fn a_permutation_hides_no_multiple_root_and_is_checked() {
    let model = |n: usize, equation: &str, rest: &str| {
        let text = format!(
            "variables x[1..{n}]  for i in 1..{n} {{ equation {equation} }}  symmetry permute(x)  {rest}"
        );
        Family::parse(&text).and_then(|family| family.solve(&SolveOptions::default()))
    };
    let result = model(20, "x[i]^2 * (x[i] - 2)", "").unwrap();
    assert!(!result.positive_dimensional);
    assert!(result.solutions.len() == 21 || result.completeness.status == Status::Incomplete);
    for rest in ["nonzero x[1]", "symmetry x -> -x"] {
        let outcome = model(20, "x[i]^3 - x[i] * (2 + sum(j in 1..20, x[j]) / 7)", rest);
        assert!(outcome.is_err(), "{rest}");
    }
}
