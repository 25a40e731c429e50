//! The whole public API, as a user's program names it. A release may add to this file, and take nothing away.

use std::fmt::{Debug, Display};
use std::num::NonZeroUsize;
use std::time::Duration;

use monodromy::*;

const CIRCLE: &str = "const r = 5  variables x, y  parameters a  equation x^2 + y^2 = r  equation x * y = a";

fn circle() -> Family {
    Family::parse(&format!("{CIRCLE}  target a = 2")).unwrap()
}

#[test]
fn parsing() {
    let mut options = ParseOptions::default();
    options.file_name = Some("circle.fam".to_owned());
    options.defines = vec![("r".to_owned(), "1/".to_owned())];
    let error: Error = Family::parse_with(CIRCLE, &options).unwrap_err();
    assert!(error.kind() == ErrorKind::Input && error.to_string().contains("-D r"));
    let family = circle();
    let names: [&[String]; 3] = [family.variables(), family.parameters(), family.warnings()];
    assert_eq!(names.map(<[_]>::len), [2, 1, 0]);
}

#[test]
fn the_target_of_bertini_input() {
    let text =
        "CONFIG ParameterHomotopy: 2; END; INPUT variable_group x; parameter a; function f; f = x - a; END;";
    let family = Family::parse(text).unwrap();
    assert!(family.wants_final_parameters() && !circle().wants_final_parameters());
    let values: Vec<String> = family.final_parameters(b"1\n0.5 -2\n").unwrap();
    let result = family.with_target(&format!("a = {}", values[0])).unwrap().solve(&Default::default());
    assert_eq!(result.unwrap().solutions[0].x, [Complex64::new(0.5, -2.0)]);
    assert_eq!(family.final_parameters(b"2\n").unwrap_err().kind(), ErrorKind::Input);
}

#[test]
fn solving() {
    let mut options = SolveOptions::default();
    (options.seed, options.threads, options.timeout) = (7_u64, NonZeroUsize::new(1), Some(Duration::MAX));
    (options.generic, options.torus, options.real, options.positive) = (false, true, true, true);
    let stops =
        [Stop::Count(4), Stop::Bkk, Stop::Saturation, Stop::Stable(None), Stop::Stable(Some(9)), Stop::Trace];
    for (index, stop) in stops.into_iter().enumerate() {
        options.stop = Some(stop);
        if stop == Stop::Saturation {
            assert!(circle().solve(&options).unwrap().completeness.detail.contains("could not grow"));
            continue;
        }
        options.backend = [Backend::Jit, Backend::Interpreter][index % 2];
        options.components = [Components::All, Components::Dominant][index / 3];
        let Solutions {
            parameter_values, solutions, completeness, positive_dimensional, notices, paths, ..
        } = circle().solve(&options).unwrap();
        assert_eq!(
            (parameter_values, positive_dimensional, notices.len()),
            (vec![Complex64::from(2.0)], false, 0)
        );
        let [Solution { x, residual, real, singular, multiplicity, condition, component, orbit, .. }, _] =
            &solutions[..]
        else {
            panic!("{stop:?}: {solutions:?}")
        };
        assert_eq!(
            (x, real, singular, multiplicity),
            (&vec![1.0.into(), 2.0.into()], &true, &false, &1_usize)
        );
        assert!(
            *residual < 1e-15_f64
                && *condition < 10_f64
                && (*component, *orbit) == (Some(1_usize), None::<usize>)
        );
        let Completeness { status, detail, .. } = completeness;
        assert!(status != Status::Incomplete && detail.contains("covers"));
        let PathCounts { tracked, failed, retried, collisions, diverged, steps, .. } = paths;
        assert!(steps > tracked && tracked > retried + collisions && failed + diverged == 0_u64);
    }
    let statuses = [Status::Proved, Status::Count, Status::Trace, Status::Heuristic, Status::Incomplete];
    assert_eq!(statuses.map(Status::as_str), ["proved", "count", "trace", "heuristic", "incomplete"]);
}

#[test]
fn evidence() {
    let Solutions { completeness, rounded, .. } = circle().solve(&SolveOptions::default()).unwrap();
    let Completeness { scope, expected, doubts, .. } = completeness;
    assert_eq!(
        (scope, expected, doubts, rounded),
        (Scope::System, Some(4_usize), Vec::<Doubt>::new(), false)
    );
    let scopes = [Scope::System, Scope::Torus, Scope::Component, Scope::ComponentsReached];
    assert_eq!(scopes.map(Scope::as_str), ["system", "torus", "component", "components-reached"]);
    use DoubtKind::*;
    let grave = [
        Interrupted,
        TimedOut,
        Short,
        Surplus,
        Cluster,
        LostPaths,
        Unverified,
        Disagreement,
        NewComponents,
        TraceFailed,
        NoSearch,
        Untracked,
    ];
    let mild = [
        Diverged,
        Excluded,
        Curves,
        Isolation,
        MultipleRoots,
        NearSolutions,
        OtherComponents,
        SpecialParameters,
        Rounding,
        Undecided,
    ];
    assert!(grave.into_iter().all(DoubtKind::is_grave) && !mild.into_iter().any(DoubtKind::is_grave));
    assert_eq!(LostPaths.as_str(), "lost-paths");
}

#[test]
fn fates() {
    let ends: Vec<PathEnd> = circle().solve(&SolveOptions::default()).unwrap().path_ends();
    let PathEnd { fate, solution, witness, .. } = &ends[0];
    assert!(*fate == Fate::Solution && *solution < Some(4_usize) && !String::is_empty(witness));
    use Fate::*;
    assert_eq!(
        [Solution, Infinity, Curve, Pole, Stray, Spare, Open].map(Fate::as_str),
        ["solution", "infinity", "curve", "pole", "stray", "spare", "open"]
    );
}

#[test]
fn cancelling_and_progress() {
    let (mut options, token) = (SolveOptions::default(), CancelToken::new());
    options.cancel = token.clone();
    options.on_progress(move |&Progress { stage, found, goal, paths, .. }: &Progress<'_>| {
        if !stage.is_empty() && found > 0 && goal.is_none() && paths > 0_u64 {
            token.cancel();
        }
    });
    let Completeness { status, doubts, .. } = circle().solve(&options).unwrap().completeness;
    let Doubt { kind, detail, .. } = &doubts[0];
    assert!(options.cancel.is_cancelled() && !detail.is_empty());
    assert_eq!((status, *kind), (Status::Incomplete, DoubtKind::Interrupted));

    let mut proving = CertifyOptions::default();
    (proving.cancel, proving.timeout) = (options.cancel, Some(Duration::MAX));
    let proof = circle().certify(&[], &[vec![1.0.into(), 2.0.into()]], &proving).unwrap();
    assert_eq!((proof.verdicts()[0].failure(), proof.is_rounded()), (Some(Failure::Interrupted), false));
    _ = ErrorKind::Interrupted;
}

#[test]
fn solved_families() {
    let mut options = SolveOptions::default();
    options.generic = true;
    let bytes: Vec<u8> = SolvedFamily::new(&circle(), &options).unwrap().to_bytes();
    let solved = SolvedFamily::from_bytes(&circle(), &bytes, &options).unwrap();
    assert_eq!((solved.degree(), solved.family().parameters().len()), (4, 5));
    let values = [-5.0, 1.0, 1.0, -2.0, 1.0].map(Complex64::from);
    let points = Vec::from_iter(solved.solve_at(&values).unwrap().solutions.into_iter().map(|found| found.x));
    assert_eq!(solved.family().certify(&values, &points, &CertifyOptions::default()).unwrap().real(), 4);
}

#[test]
fn certifying() {
    let points = [[1.0, 2.0], [1.0, 2.0 + 1e-9], [9.0, 0.5]].map(|point| point.map(Complex64::from).to_vec());
    for method in [Method::Krawczyk, Method::Alpha] {
        let mut options = CertifyOptions::default();
        (options.method, options.seed, options.torus) = (method, 3_u64, true);
        let json: String = circle().certify(&[], &points, &options).unwrap().to_json();
        let proof: Certificate = circle().check_certificate(&json, &[2.0.into()]).unwrap();
        let counts = [proof.distinct(), proof.real(), proof.nonreal(), proof.undecided(), proof.positive()];
        assert_eq!((counts, proof.duplicates(), proof.failed()), ([1, 1, 0, 0, 1], 1, 1));
        assert_eq!((proof.method(), proof.parameter_values()), (method, vec![2.0.into()]));
        assert!(proof.covers_all_equations() && !proof.is_complete() && !proof.is_torus_only());
        let [first, second, third]: &[Verdict; 3] = proof.verdicts().try_into().unwrap();
        assert_eq!([first.is_real(), first.is_positive(), first.is_in_torus()], [Some(true); 3]);
        assert!(first.is_counted() && first.distance().unwrap() < 1e-9 && second.is_certified());
        assert_eq!((second.duplicate_of(), second.overlaps()), (Some(0), None));
        assert_eq!(third.failure(), Some(Failure::NoSolutionNearby));
    }
    let others = [Failure::NotFinite, Failure::NotRegular, Failure::Excluded, Failure::OtherEquation];
    assert!(others.iter().all(|failure| !failure.to_string().is_empty()));
}

#[test]
fn certifying_with_digits() {
    let family = Family::parse("variables x  equation (x - 1)^2 = 1e-60").unwrap();
    let (points, options) = (vec![vec![Complex64::from(1.0)]; 2], CertifyOptions::default());
    let digits = ["1 - 1e-30", "1 + 1e-30"].map(|text| Some(vec![text.parse::<Value>().unwrap()]));
    assert!(family.certify_with_digits(&[], &points, &digits, &options).unwrap().is_complete());
    let error = family.certify_with_digits(&[], &points, &digits[..1], &options).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Input);
}

#[test]
fn kinds_of_error() {
    let options = SolveOptions::default();
    let cases = [
        ("equation x = b", ErrorKind::Input),
        ("equation x^1000000 = a", ErrorKind::Limit),
        ("equation x^2 = a  seed x = 1, a = 4", ErrorKind::SeedNotASolution),
        ("equation x^2 = a  seed x = 0, a = 0", ErrorKind::SeedSingular),
        ("equation x = a  equation x = a + 1", ErrorKind::NotFinite),
        ("equation x^2 = a  symmetry x -> 2 * x", ErrorKind::Symmetry),
    ];
    for (text, kind) in cases {
        let result =
            Family::parse(&format!("variables x  parameters a  {text}")).and_then(|f| f.solve(&options));
        assert_eq!(result.unwrap_err().kind(), kind, "{text}");
    }
    let system = Family::parse("variables x  equation x = 1").unwrap();
    assert_eq!(SolvedFamily::new(&system, &options).unwrap_err().kind(), ErrorKind::Options);
    assert_eq!(SolvedFamily::from_bytes(&circle(), &[], &options).unwrap_err().kind(), ErrorKind::SavedFile);
    let solved = SolvedFamily::new(&circle(), &options).unwrap();
    for values in [&[][..], &[f64::NAN.into()], &[Complex64::ONE; 2]] {
        assert_eq!(solved.solve_at(values).unwrap_err().kind(), ErrorKind::Input);
    }
    _ = ErrorKind::System;
}

#[test]
fn start_systems() {
    use StartSystem::*;
    let mut options = SolveOptions::default();
    for start_system in [Auto, Monodromy, TotalDegree, Multihomogeneous, Polyhedral] {
        (options.start_system, options.thorough) = (start_system, true);
        assert_eq!(circle().solve(&options).unwrap().solutions.len(), 4);
    }
}

const _: () = {
    const fn shared<T: Send + Sync + Debug + 'static>() {}
    const fn value<T: Send + Sync + Debug + Clone + 'static>() {}
    const fn choice<T: Send + Sync + Debug + Copy + Eq>() {}
    const fn shown<T: Display>() {}
    const fn error<T: std::error::Error>() {}
    shared::<SolvedFamily>();
    value::<(Family, ParseOptions, SolveOptions, CertifyOptions, Solutions, Certificate, Verdict, Error)>();
    choice::<(Backend, Components, Stop, Status, Method, Failure, ErrorKind, PathCounts)>();
    value::<(CancelToken, Doubt, PathEnd)>();
    choice::<(Scope, DoubtKind, Fate)>();
    choice::<StartSystem>();
    shown::<Certificate>();
    error::<Error>();
};

#[test]
fn digits() {
    let mut options = SolveOptions::default();
    (options.digits, options.max_digits) = (NonZeroUsize::new(3), Some(100_usize));
    let Solutions { solutions, near_residual, .. } = circle().solve(&options).unwrap();
    let digits: &Option<Vec<[String; 2]>> = &solutions[0].x_digits;
    assert_eq!((&digits.as_ref().unwrap()[0], near_residual), (&["-2.00".into(), "0".into()], None::<f64>));
    assert_eq!(CertifyOptions::default().max_digits, None::<usize>);
    assert_eq!(
        [DoubtKind::Precision, DoubtKind::Unrefined].map(DoubtKind::as_str),
        ["precision", "unrefined"]
    );
}

#[test]
fn questions() {
    let solve = |text: &str| Family::parse(text).unwrap().solve(&SolveOptions::default()).unwrap();
    let Solutions { solutions, unlisted, .. } =
        solve("variables x  rate x = 4 - x^2  require x > 0  output half = x / 2");
    let Solution { outputs, stability, eigenvalues, .. } = &solutions[0];
    assert_eq!(
        (&outputs[..], &eigenvalues[..], unlisted),
        (&[Complex64::ONE][..], &[Complex64::from(-4.0)][..], 1_usize)
    );
    assert_eq!((stability.map(Stability::as_str), circle().outputs()), (Some("stable"), &[] as &[String]));
    let Solution { value, kind, .. } = solve("variables x  minimize x^2 + 1").solutions[0];
    assert_eq!((value, kind), (Some(Complex64::ONE), Some(CriticalKind::Minimum)));
    assert_eq!(
        [Stability::Stable, Stability::Unstable, Stability::Marginal].map(Stability::as_str),
        ["stable", "unstable", "marginal"]
    );
    assert_eq!(
        [CriticalKind::Maximum, CriticalKind::Saddle, CriticalKind::Degenerate].map(CriticalKind::as_str),
        ["maximum", "saddle", "degenerate"]
    );
}

#[test]
fn components() {
    let (mut reading, options) = (ParseOptions::default(), SolveOptions::default());
    reading.allow_underdetermined = true;
    let family = Family::parse_with("variables x, y  equation x * y", &reading).unwrap();
    let found: monodromy::Decomposition = family.decompose(&options).unwrap();
    let monodromy::Decomposition {
        variables,
        parameter_values,
        components,
        status,
        doubts,
        unconfirmed_dimensions,
        rounded,
        notices,
        paths,
        ..
    } = &found;
    assert_eq!((variables.len(), parameter_values.len(), *status, *rounded), (2, 0, Status::Trace, false));
    assert!(
        doubts.is_empty() && unconfirmed_dimensions.is_empty() && notices.is_empty() && paths.tracked > 0
    );
    let monodromy::Component { dimension, degree, reduced, multiplicity, trace_test, points, slice, .. } =
        &components[0];
    assert_eq!([*dimension, *degree, *multiplicity, points.len(), slice.len()], [1; 5]);
    assert!(*reduced && *trace_test);
    let monodromy::Membership { components, undecided, .. } =
        &found.members(&found.samples(1, &SolveOptions::default()).unwrap()[1], &options).unwrap()[0];
    assert_eq!((&components[..], undecided.len()), (&[1_usize][..], 0));
    let again = monodromy::Decomposition::from_json(&family, &found.to_json(), &options).unwrap();
    assert_eq!(again.components, family.decompose_dimension(1, &options).unwrap().components);
}

#[test]
fn exact_values_and_sweeps() {
    let (family, options) = (circle(), SolveOptions::default());
    let values: Vec<monodromy::Value> =
        vec!["2".parse().unwrap(), monodromy::Value::decimal(Complex64::from(2.5)).unwrap()];
    let (points, mut counts) = (|| values.iter().map(|value| vec![value.clone()]), Vec::new());
    let solved = SolvedFamily::new(&family, &options).unwrap();
    family.sweep(&[0], points(), &options, |result| counts.push(result.solutions.len())).unwrap();
    solved.sweep(&[0], points(), &options, |result| counts.push(result.solutions.len())).unwrap();
    assert_eq!(
        (counts, solved.solve_with(&values[1..], &options).unwrap().solutions.len()),
        (vec![4, 2, 4, 2], 2)
    );
    assert_eq!(family.sweep(&[0], [values], &options, drop).unwrap_err().kind(), ErrorKind::Input);
    assert!(family.has_target() && !Family::parse(CIRCLE).unwrap().has_target());
    assert_eq!("count:4".parse::<Stop>().unwrap(), Stop::Count(4));
    assert!(
        !options.one_per_orbit
            && Family::parse_bytes(b"\xef\xbb\xbfvariables x equation x", &ParseOptions::default()).is_ok()
    );
}

#[test]
fn proofs_groups_counts_and_programs() {
    let (family, options) = (circle().with_target("a = 2").unwrap(), SolveOptions::default());
    let proved: monodromy::ProvedList = family.solve_and_certify(Method::Krawczyk, &options).unwrap();
    let monodromy::ProvedList { result, certificate, points, requirements, statements, .. } = &proved;
    assert!(
        proved.is_sound() && certificate.is_complete() && requirements.is_none() && statements.is_empty()
    );
    assert_eq!((result.completeness.status, &points[..]), (Status::Proved, &[0_usize, 1, 2, 3][..]));

    let group: monodromy::MonodromyGroup = family.monodromy_group(&options).unwrap();
    let monodromy::MonodromyGroup {
        parameters,
        parameter_values,
        points,
        completeness,
        is_settled,
        paths,
        notices,
        rounded,
        ..
    } = &group;
    assert_eq!(
        (parameters.len(), parameter_values.len(), points.len(), completeness.status),
        (1, 1, 4, Status::Count)
    );
    assert!(
        *is_settled
            && paths.tracked > 0
            && notices.is_empty()
            && !rounded
            && group.is_order_exact()
            && !group.is_primitive()
    );
    assert_eq!(
        (&*group.order(), group.kind(), group.generators().len(), group.orbits().len()),
        ("4", "other", 2, 1)
    );
    assert_eq!(
        (group.block_systems(9).len(), group.deck_transformations().unwrap().0, &group.to_gap()[..5]),
        (3, 4, "Group")
    );

    let counts: monodromy::RootCounts = family.root_counts(&options).unwrap();
    assert_eq!(
        (&*counts.bezout(), counts.mixed_volume, counts.affine_mixed_volume, counts.notice),
        ("4", Some(4_u128), Some(4_u128), None::<&str>)
    );
    use monodromy::{ProgramForm::*, ProgramPart::*};
    for (part, form) in
        [(System, Text), (Jacobian, Stats), (Homotopy, Dot), (Newton, Clif), (Correction, Asm), (System, C)]
    {
        assert!(!family.program(part, form, false).unwrap().is_empty());
    }
}
