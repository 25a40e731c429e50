//! Certifying systems whose solutions are known. The points come from the tests' own Newton's method.

mod planted;
mod saved;
mod verdicts;

use nalgebra::{DMatrix, DVector};

use super::*;
use crate::codegen::{Interpreter, Program};
use crate::random::Random;

const METHODS: [Method; 2] = [Method::Krawczyk, Method::Alpha];

fn options(method: Method) -> CertifyOptions {
    CertifyOptions { method, ..CertifyOptions::default() }
}

fn real_points(points: &[&[f64]]) -> Vec<Vec<Complex64>> {
    points.iter().map(|point| point.iter().map(Complex64::from).collect()).collect()
}

fn is_close(a: &[Complex64], b: &[Complex64]) -> bool {
    a.iter().zip(b).all(|(a, b)| (a - b).norm_sqr() < 1e-12 * (1.0 + a.norm_sqr()))
}

type Symmetry = fn(&[Complex64]) -> Vec<Complex64>;

/// The first `count` solutions that damped Gauss-Newton steps from random points find, with their images.
fn search(
    family: &Family,
    parameters: &[Complex64],
    count: usize,
    symmetries: &[Symmetry],
) -> Vec<Vec<Complex64>> {
    let (rows, size) = (family.equations.len(), family.variables.len());
    let mut graph = family.graph.clone();
    let variables = graph.variables(size);
    let jacobian = graph.jacobian(&family.equations, &variables);
    let program = Program::new(&graph, size, &[&family.equations[..], &jacobian].concat());
    let mut interpreter = Interpreter::<Complex64>::new(&program);
    let mut newton = |mut x: DVector<Complex64>| {
        for _ in 0..80 {
            let outputs = interpreter.evaluate(x.as_slice(), parameters);
            let (q, r) = DMatrix::from_row_slice(rows, size, &outputs[rows..]).qr().unpack();
            let step = r.solve_upper_triangular(&q.ad_mul(&DVector::from_column_slice(&outputs[..rows])))?;
            x -= step.unscale((step.norm() / (1.0 + x.norm())).max(1.0));
            if step.norm() < 1e-12 * x.norm() && outputs[..rows].iter().all(|value| value.norm() < 1e-7) {
                return Some(x.as_slice().to_vec());
            }
        }
        None
    };
    let mut random = Random::new(0, "search");
    let mut found: Vec<Vec<Complex64>> = Vec::new();
    for _ in 0..100_000 {
        let mut pending = Vec::from_iter(newton(DVector::from_fn(size, |_, _| random.normal() * 2.0)));
        while let Some(point) = pending.pop() {
            if !found.iter().any(|other| is_close(other, &point)) {
                pending.extend(symmetries.iter().map(|image| image(&point)));
                found.push(point);
            }
        }
        if found.len() >= count {
            break;
        }
    }
    found
}

/// Distinct, real, not real, undecided and failed.
fn counts(certificate: &Certificate) -> [usize; 5] {
    [
        Certificate::distinct,
        Certificate::real,
        Certificate::nonreal,
        Certificate::undecided,
        Certificate::failed,
    ]
    .map(|count| count(certificate))
}

#[test]
fn cyclic_7_has_924_solutions_and_56_real_ones() {
    let family = Family::parse(include_str!("../../../examples/paper/cyclic.fam")).unwrap();
    let symmetries: [Symmetry; 4] = [
        |x| [&x[1..], &x[..1]].concat(),
        |x| x.iter().rev().copied().collect(),
        |x| x.iter().map(Complex64::inv).collect(),
        |x| x.iter().map(|z| z * Complex64::cis(std::f64::consts::TAU / 7.0)).collect(),
    ];
    let points = search(&family, &[], 924, &symmetries);
    for method in METHODS {
        let certificate = family.certify(&[], &points, &options(method)).unwrap();
        assert_eq!(counts(&certificate), [924, 56, 868, 0, 0]);
        assert!(certificate.is_complete(), "{certificate}");
    }
    let mut one_missing = points.clone();
    one_missing[0] = points[1].clone();
    let certificate = family.certify(&[], &one_missing, &CertifyOptions::default()).unwrap();
    assert_eq!(
        (certificate.distinct(), certificate.duplicates(), certificate.is_complete()),
        (923, 1, false)
    );
}

#[test]
fn nash_has_10_solutions() {
    let family = Family::parse(include_str!("../../../examples/paper/nash.fam")).unwrap();
    let parameters = Random::new(0, "payoffs").generic_vector(family.parameters.len());
    let points = search(&family, &parameters, 10, &[]);
    for method in METHODS {
        let certificate = family.certify(&parameters, &points, &options(method)).unwrap();
        assert_eq!(counts(&certificate), [10, 0, 10, 0, 0]);
        assert!(certificate.is_complete(), "{certificate}");
    }
}

#[test]
fn a_reaction_network_is_certified_in_full() {
    let family = Family::parse(include_str!("../../../examples/paper/crn.fam")).unwrap();
    let parameters = Random::new(0, "rates").generic_vector(family.parameters.len());
    let points = search(&family, &parameters, 5, &[]);
    for method in METHODS {
        let certificate = family.certify(&parameters, &points, &options(method)).unwrap();
        assert_eq!(counts(&certificate), [5, 0, 5, 0, 0]);
        assert!(certificate.covers_all_equations(), "{certificate}");
    }
}

#[test]
fn bad_arguments_are_errors() {
    let family = Family::parse("variables x  parameters a  equation x = a").unwrap();
    let check = |parameters: &[f64], point: &[f64], message: &str| {
        let parameters: Vec<Complex64> = parameters.iter().map(Complex64::from).collect();
        let error =
            family.certify(&parameters, &real_points(&[point]), &CertifyOptions::default()).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Input);
        assert!(error.to_string().contains(message), "{error}");
    };
    check(&[], &[1.0], "no `target` for a");
    check(&[1.0, 2.0], &[1.0], "2 values");
    check(&[f64::NAN], &[1.0], "not finite");
    check(&[1.0], &[1.0, 2.0], "point 1 has 2 coordinates");
}
