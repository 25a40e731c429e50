//! Roots so far out that their paths look divergent. The counts are Singular's, over the rationals.

use monodromy::{Complex64, Family, SolvedFamily, Status};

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

#[test]
fn divergence_is_confirmed_or_else_named_as_a_doubt() {
    let parallel = solve("variables x, y  equation x^2 - y^2 = 1  equation x = y + 1");
    assert_eq!((parallel.solutions.len(), parallel.paths.diverged), (1, 1));
    assert!(
        parallel.completeness.status == Status::Count && !parallel.completeness.detail.contains("diverge")
    );

    let rounded = solve("variables x, y  equation x^2 - 2 * y^2 = 1  equation x = sqrt(2) * y + 1");
    assert_eq!((rounded.solutions.len(), rounded.completeness.status), (1, Status::Count));
    assert!(rounded.completeness.detail.contains("1 path seemed to diverge"), "{rounded:?}");

    let family =
        Family::parse("variables x, y  parameters a  equation x^2 - y^2 = 1  equation x = a * y + 1");
    let solved = SolvedFamily::new(&family.unwrap(), &options(1, |_| {})).unwrap();
    let detail = |a: f64| solved.solve_at(&[Complex64::from(a)]).unwrap().completeness.detail;
    assert!(detail(1.0).contains("seemed to diverge") && !detail(2.0).contains("diverge"));
}

#[test]
fn a_doubt_about_the_generic_member_reaches_the_result() {
    let result = solve(
        "variables x, y  parameters a  equation x^2 - 2 * y^2 = a  equation (x - 2) * (x - sqrt(2) * y)",
    );
    assert_eq!(result.solutions.len(), 2);
    assert!(result.completeness.detail.contains("2 paths seemed to diverge"), "{result:?}");
}

#[test]
fn solutions_that_only_a_special_member_has_are_found_or_disclaimed() {
    let text = "variables x  parameters a  equation x * (x - 1)  equation x * (x - a)";
    assert_eq!(solve(&format!("{text}  target a = 1")).solutions.len(), 2);
    let solved = SolvedFamily::new(&Family::parse(text).unwrap(), &options(1, |_| {})).unwrap();
    assert!(
        solved.solve_at(&[Complex64::ONE]).unwrap().completeness.detail.contains("special parameter values")
    );
}
