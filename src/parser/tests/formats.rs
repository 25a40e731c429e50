use super::{check_error, check_same, parse};
use crate::number::Constant;

#[test]
fn phcpack_input() {
    for (text, plain) in [
        ("2\n y**2 + x;\n x - 1;", "variables y, x equation [y^2 + x, x - 1]"),
        (" 2 2 \n e*t - 2*e-1; t^2 - i + 2*I;", "variables e, t equation [e*t - 2*e - 1, t^2 + I]"),
        (
            "1\n.5*x + 8.E-6 - 5/7*x^2\n + (1.0E+00 - 2*i);",
            "variables x equation x/2 + 8e-6 - 5*x^2/7 + 1 - 2i",
        ),
        ("1\n2*x - 1;\n\nTITLE : it's (not; balanced ] é\n", "variables x equation 2*x - 1"),
        ("1 2*x - 1;", "variables x equation 2*x - 1"),
        ("3 2\nx - 1; pi - 2; x + pi - 3;", "variables x, pi equation [x - 1, pi - 2, x + pi - 3]"),
        ("2\n0*x + 0*y + y - 1; x^-1 - y;", "variables x, y equation [y - 1, 1/x - y]"),
        ("2\n(x[1])^2 - x[2]; x[2] - 1;", "variables x[1..2] equation [x[1]^2 - x[2], x[2] - 1]"),
    ] {
        check_same(text, plain);
    }
    assert!(parse("1\nx - 1;\nx - 2;").warnings[0].contains("ignored"));
    assert!(parse("1\nx - 1;\nTITLE : a; b").warnings.is_empty());
}

#[test]
fn phcpack_errors() {
    for (text, cause) in [
        ("2\nx + y;", "promises 2 polynomials, but the file has 1"),
        ("2\nx + y;\nx - y", "has 1 `;`"),
        ("2 3\nx + y; x - y;", "promises 3 unknowns"),
        ("1 2\nx + y;", "fewer equations than unknowns"),
        ("1\nx + y;", "fewer equations than unknowns"),
        ("1\n2x;", "`2*x`"),
        ("1\nx = 1;", "one side"),
        ("1\nsin(x);", "no functions"),
        ("1\nx % 2;", "only in a .fam file"),
        ("1\nx[1 + 1];", "only in a .fam file"),
        ("1\n9[1];", "only a name can have an index"),
        ("0\n", "at least one"),
        ("2*x + 1;", "number of polynomials"),
        ("99999999999999999999999\nx;", "promises"),
    ] {
        check_error(text, &[cause]);
    }
}

#[test]
fn bertini_input() {
    let whole = "% circles (and; END;
        CONFIG
          TrackType: 0; MPTYPE : 2; % adaptive
          FinalTol: 1e-11;
        END;
        INPUT
          variable_group y; variable_group x;
          function g, f; constant c, i; parameter p;
          c = 1.5e-1 + 2*I; i = 3;
          s = x^2 +- y; S(u, v) = u*v;
          f = s*c - p;
          g = S(x, y) - i;
        END;
        any (text";
    check_same(whole, "variables y, x parameters p equation [x*y - 3, (x^2 - y) * (0.15 + 2i) - p]");
    for (text, plain) in [
        ("function f; variable_group x; f = x - 1;", "variables x equation x - 1"),
        ("INPUT variable_group pi; function f; f = pi - cos(Pi); END", "variables pi equation pi + 1"),
        ("variable_group x; function f; f = x - 2^(1/2) - 9^0.5;", "variables x equation x - sqrt(2) - 3"),
        ("variable_group x[1]; function f; f = x[1]^2;", "variables x[1..1] equation x[1]^2"),
        (
            "variable_group x; random r; constant c; function f; c = 2*r; f = x - c;",
            "variables x parameters r equation x - 2*r",
        ),
    ] {
        check_same(text, plain);
    }
    let family = parse("variable_group x; parameter p, q; function f; q = 2; f = x*p - q;");
    assert_eq!(family.target, [None, Some(Constant::integer(2))]);
}

#[test]
fn bertini_errors() {
    for (text, cause) in [
        ("CONFIG TRACKTYPE: 4; END; INPUT END;", "`TRACKTYPE: 4` is not supported"),
        ("CONFIG UserHomotopy: 1; END; INPUT END;", "`UserHomotopy: 1` is not supported"),
        ("CONFIG MPType 1; END; INPUT END;", "`:`"),
        ("variable x; pathvariable t;", "`pathvariable` is not supported"),
        ("variable_group x; functon f;", "did you mean `function`?"),
        ("variable_group x; function f;", "never defined"),
        ("variable_group x, x;", "declared twice"),
        ("variable_group x; function f; f = x; f = 1;", "defined twice"),
        ("variable_group x; function f; x = 1; f = x;", "cannot be given a value"),
        ("variable_group x; function f; f = sin(x) - x;", "`x` is an angle"),
        ("variable_group x; function f; f = x - 2i;", "`*I`"),
        ("variable_group x; function f, g; f = x\ng = x;", "`;`"),
        ("variable_group x, y; function f; f = x + y;", "fewer equations than unknowns"),
    ] {
        check_error(text, &[cause]);
    }
}
