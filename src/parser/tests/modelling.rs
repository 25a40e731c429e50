//! Choices, slices, shaped arrays, coefficients and functions; and the misuse of what is rewritten.

use super::{check_error, check_same, parse};
use crate::ErrorKind;
use crate::parser::{Format, write_family};

#[test]
fn new_forms_mean_what_plainer_ones_do() {
    for (form, plain) in [
        (
            "let Y(i) = if i < 1 or i > 3 then 0 else x[i]  equation [Y(i - 1) + Y(i + 1) + x[i] for i in 1..3]",
            "equation [x[2] + x[1], x[1] + x[3] + x[2], x[2] + x[3]]",
        ),
        ("equation x = 2 * if -1 / 2 < 0 then if 1 > 2 then 1 / 0 else 3 else 4 + 5", "equation x = 6"),
        ("equation join([1], x[2..3]) + join(x[1], x[3..2], [0, 0])", "equation [1 + x[1], x[2], x[3]]"),
        (
            "let M = join([[1, 2, 3]], x, [4, 5, 6])  equation M[2, 1..3] + M[1..3, 2] + M[2..3, 2..3][1, 2] * [1, 0, 0]",
            "equation x + [2 + x[3], x[2], 5]",
        ),
        (
            "equation x + sum(i in 1..0, x) - identity(3) * sum(i in 1..0, x) + [sum(j in 1..i - 1, x) for i in 1..2][2]",
            "equation 2 * x",
        ),
        ("equation x = [factorial(5), binomial(6, 2), binomial(1 / 2, 2)]", "equation x = [120, 15, -1 / 8]"),
        ("equation x = inverse([[0, 2, 0], [1, 0, 0], [1, 1, 1]]) * [2, 3, 7]", "equation x = [3, 1, 3]"),
        (
            "let M = [x, [1, 2, 3], [0, 1, x[1]]]  equation adjugate(M) * M",
            "equation det([x, [1, 2, 3], [0, 1, x[1]]]) * identity(3)",
        ),
        (
            "equation minors([x, [1, 2, 3]], 2)",
            "equation [2 * x[1] - x[2], 3 * x[1] - x[3], 3 * x[2] - 2 * x[3]]",
        ),
        (
            "symbol t  equation coefficients((x[1] + x[2] * t^2)^2 - x[3] + diff(t^2, t), t)",
            "equation [x[1]^2 - x[3], 2, 2 * x[1] * x[2], 0, x[2]^2]",
        ),
        (
            "symbol s, t  equation coefficients(x[1] * s * t + x[2] * t + x[3], [s, t])",
            "equation [x[3], x[2], x[1]]",
        ),
        (
            "equation x = [8^(2/3), (-4)^1.5, log(1) + tan(pi / 4) + cos(asin(1)) + sin(acos(-1))]",
            "equation x = [4, -8i, 1]",
        ),
        ("equation diff(sum(k in 1..3, k * log(x[k]) - x[k]), x)", "equation [k / x[k] - 1 for k in 1..3]"),
    ] {
        check_same(&format!("variables x[1..3]  {form}"), &format!("variables x[1..3]  {plain}"));
    }
}

#[test]
fn functions_of_constants_have_their_values() {
    for (text, re, im) in [
        ("10^-4.76", 10f64.powf(-4.76), 0.0),
        ("(-8)^(1/3)", 1.0, 3f64.sqrt()),
        ("2^I", 2f64.ln().cos(), 2f64.ln().sin()),
        ("log(-2)", 2f64.ln(), std::f64::consts::PI),
        ("log(1 + 1e-60)", 1e-60, 0.0),
        ("asin(0.3) + I * acos(0.3)", 0.3f64.asin(), 0.3f64.acos()),
        ("atan(-5) + I * atan2(1, -2)", (-5f64).atan(), 1f64.atan2(-2.0)),
        ("tanh(0.5) + I * log10(2)", 0.5f64.tanh(), 2f64.log10()),
        ("abs(3 + 4i) + conj(2i)", 5.0, -2.0),
    ] {
        let (value, wanted) =
            (crate::parser::parse_constant(text).unwrap().to_complex(), crate::Complex64::new(re, im));
        assert!((value - wanted).norm() < 1e-14 * wanted.norm(), "{text}: {value}");
    }
}

#[test]
fn ragged_and_symmetric_arrays_have_each_entry_once() {
    let family = parse(
        "variables symmetric S[1..2, 1..2]  parameters c[i in 0..2, j in 0..2 - i where i != 1], symmetric T[1..2, 1..2]
         equation S = c[0][2] * T + c[2, 0] * identity(2)  target c = [1, 2, 3, 4], T = [[1, 2], [2, 3]]",
    );
    assert_eq!(family.variables, ["S[1,1]", "S[1,2]", "S[2,2]"]);
    assert_eq!(family.parameters, ["c[0,0]", "c[0,1]", "c[0,2]", "c[2,0]", "T[1,1]", "T[1,2]", "T[2,2]"]);
    let again = parse(&write_family(&family, Format::Fam).unwrap());
    assert_eq!((again.fingerprint(), &again.target), (family.fingerprint(), &family.target));
    for values in ["T = [[1, 7], [7, 3]]", "T[2, 1] = 7"] {
        assert_eq!(
            family.clone().aimed("", values).unwrap().target[5],
            Some(crate::number::Constant::integer(7))
        );
    }
    assert!(family.aimed("", "T = [[1, 7], [8, 3]]").is_err());
}

#[test]
fn no_new_word_is_reserved() {
    let names = [
        "if",
        "then",
        "else",
        "rate",
        "log",
        "symmetric",
        "require",
        "output",
        "minimize",
        "symbol",
        "permute",
    ];
    let (list, long) = (names.join(", "), "if + ".repeat(200));
    let family = parse(&format!(
        "variables {list}, symmetric2\n equation [{list}] = 1\n equation {long} - if - symmetric2\n rate rate = -log"
    ));
    assert_eq!((family.variables.len(), family.query.rates.len()), (12, 1));
    assert_eq!(parse("variables symmetric\nequation [symmetric]").variables, ["symmetric"]);
    assert_eq!(
        parse("variables x  let permute(u) = u  equation x^2 = 1  symmetry permute(x) -> -x")
            .permutations
            .len(),
        0
    );
}

#[test]
fn misuse_is_named() {
    for (statements, parts) in [
        ("equation if x > 0 then x else y", &["must be constant", "variable `x`"][..]),
        ("equation if 1 > 0 then x", &["no `else`"]),
        ("equation [x, y][2..3]", &["index 3 is out of range"]),
        ("equation join([x, y], [[1, 2, 3]])", &["cannot join"]),
        ("parameters c[i in 1..2, j in 1..i]  equation c[1, 2]", &["no entry [1,2]"]),
        ("parameters symmetric c[1..2, 1..3]", &["equal ranges"]),
        ("equation factorial(-1)", &["negative"]),
        ("equation inverse([[1, 2], [2, 4]])", &["singular"]),
        ("equation minors([[x, y]], 2)", &["no minors of size 2"]),
        ("equation coefficients(x * y, y)", &["`symbol t`"]),
        ("symbol t  equation coefficients(x / t, t)", &["no polynomial in the symbol"]),
        ("symbol t  equation [x, y * t]", &["`t` has no value", "declared here"]),
        ("equation [x, y - log(0)]", &["no finite value"]),
        ("equation [log(x), y]", &["cannot be made polynomial", "derivative", "^^^^^^\n"]),
        ("equation [2^x, y]", &["cannot be made polynomial", "exponent"]),
        (
            "equation [sin(x), y]\nequation cos(x) = x",
            &["`x` is an angle", ":2:19", "it is an angle here", ":1:27"],
        ),
        ("parameters a  equation [x - sin(a), y - a]", &["`a` is an angle"]),
        ("equation [sin(x / 2), y]", &["whole multiples"]),
        ("equation [sin(x * y), y]", &["whole multiples"]),
        ("minimize x * conj(x) + y^2", &["no complex derivative"]),
        ("equation [x, y]  require x", &["expected a comparison"]),
        ("equation [x, y]  require x > 0 or y > 0", &["no `or`"]),
        ("equation [x, y]  output x = y", &["is a variable"]),
        ("equation [x, y]  for i in 1..2 { output z = i }", &["given twice"]),
        ("rate x + y = 1", &["only a variable"]),
        ("rate x = y  rate x = 1", &["has a rate already"]),
        ("rate x = x * y", &["fewer equations than unknowns"]),
        ("rate x = y  minimize y", &["not both"]),
        ("minimize [x, y]", &["one number"]),
        ("minimize x^2  maximize y", &["one objective only", "the first"]),
        ("symmetry permute(x)", &["arrays of variables"]),
        ("variables u[1..2], v[1..3]  symmetry permute(u, v)", &["3 values of its first index"]),
        ("symmetry x -> sqrt(y)", &["rational function"]),
    ] {
        check_error(&format!("variables x, y  {statements}"), parts);
    }
    check_error("hom_variable_group x, y; function f; f = x^2 - y; END;", &["not homogeneous"]);
}

#[test]
fn new_forms_have_limits() {
    for statements in [
        "equation factorial(1000000000)",
        "equation binomial(1 / 3, 1000000000)",
        "equation minors(identity(40), 20)",
        "symbol t  equation coefficients((x + t)^100000, t)",
        "parameters c[i in 1..100000, j in 1..i]",
        "parameters symmetric c[1..100000, 1..100000]",
        "equation sin(1000000000 * x)",
        "equation x = 10^(1e9 + 0.5)",
        "equation x^(1000001 / 2)",
        "for i in 1..1000000 { output z[i] = x }",
        "variables y[1..20000]  minimize dot(y, y)",
    ] {
        assert_eq!(
            check_error(&format!("variables x  {statements}"), &["limit"]).kind(),
            ErrorKind::Limit,
            "{statements}"
        );
    }
    check_error(&format!("variables x  equation {} x", "if 1 > 2 then 0 else ".repeat(5000)), &["too deep"]);
}

#[test]
fn the_other_tools_names_numbers_and_powers() {
    assert_eq!(
        parse("4\nx{1} - 1; x.1 - 2; x' - 3; x[1][2] - 4;").variables,
        ["x{1}", "x.1", "x'", "x[1][2]"]
    );
    check_same("1\n2.5\n0E\r\n+1*x - 1\n2;", "variables x  equation 25 * x = 12");
    let bertini = |expression: &str| format!("variable_group x; function f; f = {expression}; END;");
    for (written, meant) in [
        ("x^2^3", "x^6"),
        ("x^(2^3)", "x^8"),
        ("x^2^3^2", "x^12"),
        ("x^(2)^3", "x^6"),
        ("x^-2^3", "x^-8"),
        ("pow(x, 2^2^3)", "x^64"),
        ("-x^2^2", "-x^4"),
    ] {
        check_same(&bertini(&format!("{written} - 2")), &format!("variables x  equation {meant} - 2"));
    }
}

#[test]
fn rounding_decides_no_choice() {
    for (condition, value) in [("sqrt(2)^2 > 2", 2), ("2 == sqrt(2)^2", 1), ("sqrt(2) < 1.4142135623731", 1)]
    {
        let text = format!("variables x  equation x = if {condition} then 1 else 2");
        let (family, plain) = (parse(&text), parse(&format!("variables x  equation x = {value}")));
        assert!(family.constants().eq(plain.constants()), "{condition}");
    }
}

#[test]
fn multiples_of_pi_are_written_by_name() {
    let family = parse("variables x  parameters p  equation sin(x + pi / 3) = sin(p)  target p = pi");
    let text = crate::parser::write_family(&family, crate::parser::Format::Fam).unwrap();
    assert!(text.contains("1/3*pi") && text.contains("p = pi"), "{text}");
}
