//! Irrational constants: their identities, their signs and their text.

use std::cmp::Ordering;

use crate::number::Constant;
use crate::parser::parse_constant;

fn value(text: &str) -> Constant {
    parse_constant(text).unwrap_or_else(|error| panic!("{text}: {error}"))
}

const IDENTITIES: [(&str, &str); 39] = [
    ("sqrt(2)^2", "2"),
    ("sqrt(2) * sqrt(3)", "sqrt(6)"),
    ("sqrt(12) + sqrt(75)", "7 * sqrt(3)"),
    ("sqrt(1009 * 1013) / sqrt(1013)", "sqrt(1009)"),
    ("sqrt(0.123456789123)^2", "0.123456789123"),
    ("2^(1/3) * 4^(1/3)", "2"),
    ("sqrt(sqrt(2))", "2^(1/4)"),
    ("4489^(1/4)", "sqrt(67)"),
    ("2^0.37 * 2^0.63", "2"),
    ("(-8)^(1/3)", "1 + sqrt(-3)"),
    ("sqrt(I)", "(1 + I) / sqrt(2)"),
    ("tan(pi/4)", "1"),
    ("sin(1000001 * pi)", "0"),
    ("cos(pi/6)", "sqrt(3) / 2"),
    ("cos(pi/5)", "(1 + sqrt(5)) / 4"),
    ("sin(pi/12)", "(sqrt(6) - sqrt(2)) / 4"),
    ("sin(2*pi/7) + sin(4*pi/7) + sin(8*pi/7)", "sqrt(7) / 2"),
    ("cos(pi/9) * cos(2*pi/9) * cos(4*pi/9)", "1/8"),
    ("sin(17.3 * pi / 180)", "cos(72.7 * pi / 180)"),
    ("sqrt(3 + 2 * sqrt(2))", "1 + sqrt(2)"),
    ("sqrt(2 + sqrt(2))", "2 * cos(pi/8)"),
    ("sqrt(2 - 2 * cos(pi/9))", "2 * sin(pi/18)"),
    ("(2 + sqrt(5))^(1/3)", "(1 + sqrt(5)) / 2"),
    ("sin(0.3)^2 + cos(0.3)^2", "1"),
    ("sin(0.3 + pi/3)", "sin(0.3) / 2 + sqrt(3) / 2 * cos(0.3)"),
    ("sqrt(1 - cos(0.3)^2)", "sin(0.3)"),
    ("sin(2 * sqrt(2))", "2 * sin(sqrt(2)) * cos(sqrt(8) / 2)"),
    ("exp(0.1) * exp(0.2)", "exp(0.3)"),
    ("log(6)", "log(2) + log(3)"),
    ("exp(log(1 + sqrt(2)))", "1 + sqrt(2)"),
    ("4 * atan(1/5) - atan(1/239)", "pi/4"),
    ("acos(cos(1e-20))", "1e-20"),
    ("log(1 + sqrt(2)) + log(sqrt(2) - 1)", "0"),
    ("log(-1)", "pi * I"),
    ("acos(1/2)", "pi/3"),
    ("cos(acos(-1/3))", "-1/3"),
    ("sin(acos(-1/3) / 2)", "sqrt(2/3)"),
    ("acos(1/3) + acos(-1/3)", "pi"),
    ("sqrt(2 * pi) * abs(1 + sqrt(2) * I)", "sqrt(6) * sqrt(pi)"),
];

#[test]
fn identities_hold_and_their_neighbours_do_not() {
    for (left, right) in IDENTITIES {
        assert!(value(&format!("{left} - ({right})")).is_zero(), "{left} = {right}");
        let nearby = value(&format!("re({left} + 1e-300 - ({right}))"));
        assert_eq!(nearby.sign(), Some(Ordering::Greater), "{left} = {right}");
        assert!((nearby.to_complex().re * 1e300 - 1.0).abs() < 1e-15, "{left} = {right}");
    }
}

#[test]
fn the_text_of_a_constant_has_its_value() {
    for text in IDENTITIES.into_iter().flat_map(|(left, right)| [left, right]) {
        let constant = value(text);
        assert!((&value(&constant.to_string()) - &constant).is_zero(), "{text}: {constant}");
    }
}

#[test]
fn terms_that_cancel_keep_their_digits() {
    for (text, expected) in [
        ("sqrt(1 + exp(-100)) - 1", (-100f64).exp() / 2.0),
        ("1 - cos(1e-100)", 5e-201),
        ("acos(cos(1e-20))", 1e-20),
        ("(log(1 + exp(-3000)) + 1 - 1) * exp(3000)", 1.0),
        ("(exp(pi * sqrt(163)) - 640320^3 - 744) * 1e12", -0.749_927_402_801_814_3),
    ] {
        assert!((value(text).to_complex().re / expected - 1.0).abs() < 1e-14, "{text}");
    }
}

#[test]
fn an_identity_that_cannot_be_seen_stays_unknown() {
    let machin = "(4 * atan(1/5) - atan(1/239))^2 - pi^2 / 16";
    assert!(value(machin).is_undecided() && value(machin).sign().is_none() && !value(machin).is_zero());
    assert!(parse_constant(&format!("1 / ({machin})")).unwrap_err().to_string().contains("told from zero"));
}

#[test]
fn a_long_sum_does_not_overflow_the_stack() {
    let sum = (1..20_000).fold(Constant::pi(), |sum, _| &sum + &Constant::ONE);
    assert!((&(&sum - &Constant::pi()) - &Constant::integer(19_999)).is_zero());
    assert!(sum.ball(300).excludes_zero());
}
