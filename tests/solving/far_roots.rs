//! Lists that tracking leaves in doubt, as when a root is so far out that its path looks divergent.
//! The counts are Singular's, over the rationals.

use monodromy::{Complex64, Family, Solutions, SolvedFamily, Status};

use crate::{options, solve};

#[test]
fn a_list_that_lacks_a_far_root_is_incomplete() {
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
            let (found, claim) = (result.solutions.len(), result.completeness);
            let missing = format!("gives {} more solution", count - found);
            assert!(
                if found == count { claim.status == Status::Count } else { claim.detail.contains(&missing) },
                "{text}: {found}, {claim:?}"
            );
            assert_eq!(claim.status == Status::Incomplete, found < count, "{text}");
        }
    }
}

fn solved(text: &str) -> SolvedFamily {
    SolvedFamily::new(&Family::parse(text).unwrap(), &options(1, |_| {})).unwrap()
}

fn has_notice(result: &Solutions, part: &str) -> bool {
    result.notices.iter().any(|notice| notice.contains(part))
}

#[test]
fn a_far_root_is_missed_aloud_in_a_sweep_and_in_the_torus() {
    let family = solved("variables x, y  parameters a  equation (x - y)^3 = x  equation x^2 = a * y^2 + 1");
    let result = family.solve_at(&[(1.0 + 1e-12).into()]).unwrap();
    assert!(result.solutions.len() == 6 || result.completeness.status == Status::Incomplete, "{result:?}");
    let result = family.solve_at(&[Complex64::ONE]).unwrap();
    assert_eq!(
        (result.solutions.len(), result.completeness.status, result.notices.len()),
        (4, Status::Count, 0)
    );

    let system =
        Family::parse("variables x, y  equation x^2 - y^2 = 1  equation x = (1 + 1e-60) * y").unwrap();
    let result = system.solve(&options(1, |options| options.torus = true)).unwrap();
    assert!(result.solutions.len() == 2 || result.completeness.status == Status::Incomplete, "{result:?}");
}

#[test]
fn divergence_is_confirmed_or_else_named_as_a_doubt() {
    let parallel = solve("variables x, y  equation x^2 - y^2 = 1  equation x = y + 1");
    assert_eq!((parallel.solutions.len(), parallel.paths.diverged, parallel.notices.len()), (1, 1, 0));
    for (equations, count) in [
        ("equation x^2 - 2 * y^2 = 1  equation x = sqrt(2) * y + 1", 1),
        ("parameters a  equation x^2 - 2 * y^2 = a  equation (x - 2) * (x - sqrt(2) * y)", 2),
    ] {
        let result = solve(&format!("variables x, y  {equations}"));
        assert_eq!((result.solutions.len(), result.completeness.status), (count, Status::Count));
        assert!(
            has_notice(&result, "seemed to diverge") && result.completeness.detail.contains("very large")
        );
    }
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
fn solutions_that_only_a_special_member_has_are_found_or_disclaimed() {
    let text = "variables x  parameters a  equation x * (x - 1)  equation x * (x - a)";
    assert_eq!(solve(&format!("{text}  target a = 1")).solutions.len(), 2);
    assert!(has_notice(&solved(text).solve_at(&[Complex64::ONE]).unwrap(), "special parameter values"));
}

#[test]
fn an_inconsistent_member_has_no_solutions_and_a_nearly_consistent_one_says_so() {
    let at = |a: &str| {
        solve(&format!("variables x  parameters a  equation x^2 = a  equation x^3 = 8  target a = {a}"))
    };
    assert_eq!([at("4"), at("5")].map(|result| result.solutions.len()), [1, 0]);
    let nearly = at("4 + 1e-18");
    assert!(nearly.solutions.is_empty() || has_notice(&nearly, "only nearly solve"), "{nearly:?}");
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
fn a_root_that_only_seems_to_break_a_condition_is_missed_aloud() {
    for text in [
        "variables x  equation x = 1 + 1e-40  nonzero x - 1",
        "variables x  parameters a  equation x = a  nonzero x - 1  target a = 1 + 1e-40",
    ] {
        let result = solve(text);
        assert!(result.solutions.len() == 1 || result.completeness.status == Status::Incomplete, "{text}");
    }
    let excluded = solve("variables x  equation x^2 = 1  nonzero x - 1");
    assert_eq!((excluded.solutions.len(), excluded.completeness.status), (1, Status::Count));
}

#[test]
fn three_roots_too_close_to_part_count_as_three() {
    let result =
        solve("variables x  parameters a  equation prod(k in 0..2, x - a * (1 + k * 1e-11))  target a = 2");
    assert_eq!(result.solutions.iter().map(|solution| solution.multiplicity).sum::<usize>(), 3);
}
