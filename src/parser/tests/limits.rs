use super::{check_error, parse};
use crate::ErrorKind;
use crate::parser::{Format, MOST_FILE_BYTES, write_family};

#[track_caller]
fn check_limit(statements: &str, cause: &str) {
    assert_eq!(
        check_error(&format!("variables x\n{statements}"), &[cause, "limit"]).kind(),
        ErrorKind::Limit
    );
}

/// Functions `f1` to `f{count}`, each with `body` in which `f` is the one before.
fn tower(first: &str, body: &str, count: usize) -> String {
    let step =
        |level: usize| format!("let f{level}(u) = {}\n", body.replace('f', &format!("f{}", level - 1)));
    format!("let f0(u) = {first}\n{} equation f{count}(x)", (1..=count).map(step).collect::<String>())
}

#[test]
fn sizes_are_limited() {
    check_limit(&" ".repeat(MOST_FILE_BYTES), "too large");
    check_limit(&format!("equation {}x", "+".repeat(8_000_000)), "too long");
    check_limit(&format!("variables {}", "y".repeat(300)), "name is too long");
    check_limit("variables y[1..1000000]", "too many variables");
    check_limit("parameters p[1..4294967296, 1..4294967296, 1..0]", "too many parameters");
    check_limit("parameters p[-9223372036854775807..9223372036854775807]", "too many parameters");
    check_limit("equation identity(1001)", "too many equations");
    check_limit("equation identity(1000000)", "steps");
    check_limit("for i in 1..1000000000000 { }", "steps");
    check_limit("equation sum(i in 1..1e30, x)", "too large");
    check_limit(&format!("equation {}x{}", "[".repeat(20), "]".repeat(20)), "dimensions");
}

#[test]
fn numbers_are_limited() {
    for power in ["x^100001", "x^-1e30", "x^9^9^9", "x⁹⁹⁹⁹⁹⁹⁹⁹⁹⁹⁹⁹⁹⁹⁹⁹⁹⁹⁹⁹⁹"]
    {
        check_limit(&format!("equation {power}"), "exponent");
    }
    check_limit("equation (x^100000)^100000", "degree");
    for constant in ["1e999999999", "1e-10001", &"7".repeat(10_001), "99^99999", "prod(i in 1..100000, i)"] {
        check_limit(&format!("equation x - {constant}"), "digits");
    }
    check_limit(&tower("1e9 * u", "f(f(u))", 20), "digits");
    check_limit(&tower("3", "f(u)^2", 40), "digits");
    check_limit("equation diff(sum(i in 1..40000, x / i), x)", "digits");
    check_limit("equation x - exp(1e9)", "argument");
    check_limit("equation x\nseed x = 1e400", ":3:10");
    assert_eq!(parse("variables x equation x^100000 - 1e5000 / 1e4999").equations.len(), 1);
}

#[test]
fn nesting_is_limited_and_safe_on_a_small_stack() {
    let job = || {
        for (open, close) in
            [("(", ")"), ("-(1 + ", ")"), ("[", "][1]"), ("sum(i in 1..1, ", ")"), ("1 * dot(1, ", ")")]
        {
            let nested = |depth| format!("equation {}x{}", open.repeat(depth), close.repeat(depth));
            assert_eq!(parse(&format!("variables x {}", nested(990))).equations.len(), 1);
            check_error(
                &format!("variables x {}", nested(990).replace('x', "x x")),
                &["operator is missing"],
            );
            check_limit(&nested(100_000), "nesting");
        }
        check_limit(&format!("equation x{}", "^1".repeat(100_000)), "nesting");
        check_limit(&format!("equation x{}", "[1]".repeat(100_000)), "nesting");
        check_limit(&format!("{}{}", "for i in 1..1 {".repeat(2000), "}".repeat(2000)), "nesting");
        check_limit(&format!("for {}j in 1..1 {{ }}", "i in 1..1, ".repeat(20_000)), "nesting");
        check_limit(&tower("u", "f(u)", 20_000), "nesting");
        assert_eq!(parse(&format!("variables x equation {}x", "-".repeat(100_001))).equations.len(), 1);
    };
    std::thread::Builder::new().stack_size(128 << 10).spawn(job).unwrap().join().unwrap();
}

#[test]
fn expansion_is_limited() {
    check_limit(&tower("u", "f(f(u))", 60), "steps");
    check_limit("parameters M[1..200, 1..200] equation x - det(M)", "operations");
}

#[test]
fn long_and_deep_families_are_read_and_written() {
    let sum: Vec<String> = (1..=200_000).map(|term| format!("{term}*x^{}", term % 1000)).collect();
    let deep = tower("1 / (u + 1)", "f(f(u))", 3);
    let horner = (1..50_000).map(|step| format!("let h{step} = h{} * x + 1\n", step - 1)).collect::<String>();
    for statements in
        [format!("equation {}", sum.join(" + ")), deep, format!("let h0 = x {horner} equation h49999")]
    {
        let mut family = parse(&format!("variables x {statements}"));
        family.labels.clear();
        let written = write_family(&family, Format::Fam).unwrap();
        assert!(written.len() < 2 * statements.len());
        assert_eq!(parse(&written).fingerprint(), family.fingerprint());
    }
}
