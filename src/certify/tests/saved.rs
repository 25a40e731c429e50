//! Saved certificates, and the fingerprint that ties them to a family.

use serde_json::{Value, json};

use super::*;

const FAMILY: &str =
    "variables x, y  parameters a  equation x^2 + y^2 = a  equation x * y = 0.1  target a = 1/3";
const FIXTURES: [&str; 2] = [
    include_str!("../../../tests/fixtures/certificate-v1-krawczyk.json"),
    include_str!("../../../tests/fixtures/certificate-v1-alpha.json"),
];

#[test]
fn version_1_is_still_read() {
    for (fixture, method) in FIXTURES.into_iter().zip(METHODS) {
        let certificate = Family::parse(FAMILY).unwrap().check_certificate(fixture, &[]).unwrap();
        assert_eq!((counts(&certificate), certificate.positive()), ([4, 4, 0, 0, 1], 2));
        assert!(certificate.is_complete() && certificate.method() == method);
    }
}

#[track_caller]
fn check_refused(family: &str, json: &str, parameters: &[Complex64], message: &str) {
    let error = Family::parse(family).unwrap().check_certificate(json, parameters).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::SavedFile);
    assert!(error.to_string().contains(message), "{error}");
}

#[test]
fn foreign_and_damaged_files_are_refused() {
    for fixture in FIXTURES {
        check_refused(&FAMILY.replace("0.1", "0.11"), fixture, &[], "another family");
        check_refused(FAMILY, fixture, &[Complex64::new(1.0 / 3.0, 0.0)], "other parameter values");
        check_refused(FAMILY, &fixture[..fixture.len() / 2], &[], "damaged");
        let file: Value = serde_json::from_str(fixture).unwrap();
        let check_edit = |place: &str, value: Value, message: &str| {
            let mut edited = file.clone();
            *edited.pointer_mut(place).unwrap() = value;
            check_refused(FAMILY, &edited.to_string(), &[], message);
        };
        check_edit("/format", json!(3), "format 3");
        check_edit("/method", json!("guess"), "method");
        check_edit("/parameter_values/0/0", json!("1/0"), "not a number");
        check_edit("/parameter_values", json!([]), "parameters");
        check_edit("/certified/real", json!(3), "counts");
        check_edit("/points/1", file["points"][0].clone(), "counts");
        check_edit("/points/0/certified/x/0/0", json!(9.0), "distance");
        let discs = &file["points"][0]["certified"]["discs"];
        let far = json!({"x": [[9.0, 0.0], [9.0, 0.0]], "distance": 100.0, "discs": discs});
        check_edit("/points/0/certified", far, "distance");
        check_edit("/points/0/certified/discs", json!([]), "point 1 is malformed");
        check_edit("/points/0/certified/discs/0/0", json!("1*2^1099511627776"), "point 1");
        check_edit("/points/0/certified/discs/0/2", json!("-1*2^-60"), "point 1 is malformed");
        check_edit("/points/0/certified/discs/0/2", json!("0*2^0"), "does not prove point 1");
        check_edit("/points/1/certified/discs/0/3", json!("1*2^2"), "does not prove point 2");
    }
}

#[test]
fn a_false_claim_of_completeness_is_refused() {
    let family = Family::parse("variables x  equation x^2 = 1").unwrap();
    let json = family.certify(&[], &real_points(&[&[1.0]]), &CertifyOptions::default()).unwrap().to_json();
    let json = json.replace("\"complete\":false", "\"complete\":true");
    check_refused("variables x  equation x^2 = 1", &json, &[], "no other solution");
}

#[test]
fn the_fingerprint_follows_meaning() {
    let of =
        |text: &str| Family::parse(&format!("variables x, y  parameters a\n{text}")).unwrap().fingerprint();
    let base = of("equation (x + y)^2 = a  equation x / y = I");
    assert_eq!(
        base,
        of("equation x*x + 2*y*x + y^2 - a # note\n equation (x - I*y) / y  target a = 1  count 2")
    );
    assert_eq!(base, of("equation (x + y)^2 = a  equation (I*y - x) / -y  nonzero y"));
    assert_ne!(base, of("equation (x + y)^2 = a  equation x^2 / (x * y) = I"));
    // Saved files hold this value, so no change to how denominators are kept may alter it.
    assert_eq!(
        of("equation x / (y - a)^2 = 1 / (1 - 1 / x)  equation (2 * y)^-3 = x  nonzero x - y"),
        "3602e60e20b02e2ea6ba7a12e723202c39541f25449f4f5a60ad7dc3690c6886"
    );
    assert_ne!(base, of("equation (x + y)^2 = a  equation x / y = -I"));
    assert_ne!(base, of("equation (x + y)^2 = a  equation y / x = I"));
    assert_ne!(base, of("equation (x + y)^2 = a  equation x / y = I  nonzero x"));
}
