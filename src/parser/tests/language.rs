use dashu_base::Abs;
use dashu_ratio::RBig;
use num_complex::Complex64;

use super::{check_message, check_same, examples, parse};
use crate::family::{Expr, Node};
use crate::number::{Constant, power_of_ten};
use crate::parser::{parse_assignments, parse_constant};
use crate::random::Random;
use crate::{ErrorKind, Family, ParseOptions};

#[track_caller]
fn value(text: &str) -> Constant {
    parse_constant(text).unwrap_or_else(|error| panic!("{error}"))
}

#[test]
fn every_example_parses() {
    for (path, text) in examples() {
        let is_for_decomposing = path.components().any(|folder| folder.as_os_str() == "varieties");
        assert!(super::parse_any(&text).defect.is_none() || is_for_decomposing, "{}", path.display());
    }
}

#[test]
fn constants_are_exact() {
    for (text, expected) in [
        ("0.1", "1/10"),
        (" -1.5e-3 ", "-3/2000"),
        ("+.5", "1/2"),
        ("8.", "8"),
        ("8.E-6", "1/125000"),
        ("007", "7"),
        ("99999999999999999999 + 1", "100000000000000000000"),
        ("9223372036854775807 + 1", "9223372036854775808"),
        ("2.5i * I", "-5/2"),
        ("1/(1 + I)", "(1/2 - 1/2*I)"),
        ("-2^2", "-4"),
        ("2^3^2", "512"),
        ("2**-2", "1/4"),
        ("2^-1^2", "1/2"),
        ("0^0", "1"),
        ("1 - 2 - 3", "-4"),
        ("12 / 2 / 3 * 5", "10"),
        ("1 + -2 * - -3", "-5"),
        ("-7 % 3", "2"),
        ("7 % -3", "1"),
        ("abs(-3) + min(4, 2, 9) * max(1, 6/2)", "9"),
        ("sum(i in 1..0, 5) + prod(i in 1..0, 5)", "1"),
        ("prod(i in 1..3, j in 1..3 where i < j, j - i)", "2"),
        ("sum(i in 1..9 where i == 1 or i >= 7 and i != 8, i)", "17"),
        ("sum(i in 1..9 where (i <= 1 or i > 6) and (i + 1) % 2 == 0, i)", "17"),
        ("sum(i in 0..3 where i != 0 and 6 % i == 0, i)", "6"),
        ("[i * j for i in 1..2, j in 3..4][3]", "6"),
        ("([[1, 2], [3, 4]] * [5, 6])[2]", "39"),
        ("([5, 6] * [[1, 2], [3, 4]])[2]", "34"),
        ("transpose([[1, 2, 3], [4, 5, 6]])[3, 1]", "3"),
        ("trace([[1, 2], [3, 4]] * 2 - identity(2) / 2)", "9"),
        ("det([[0, 2, 1], [3, 0, 1], [1, 1, 1]])", "-1"),
        ("det([[1 / (i + j - 1) for j in 1..4] for i in 1..4])", "1/6048000"),
        ("dot(cross([1, 2, 3], [4, 5, 6]), [1, 10, 100])", "-243"),
        ("dot([I], [I])", "-1"),
        ("sqrt(4/9)", "2/3"),
        ("sqrt(-1)", "1*I"),
        ("sqrt(-3 - 4i)", "(1 - 2*I)"),
        ("exp(0) + cos(0) + sin(0)", "2"),
        ("sin(pi) + cos(pi / 2) + exp(pi * I)", "-1"),
        ("cos(pi / 3) + sin(-5 * pi / 6)", "0"),
    ] {
        assert_eq!(value(text).to_string(), expected, "{text}");
    }
}

#[test]
fn irrational_constants_have_their_true_values() {
    for (text, digits) in [
        ("pi", "3.14159265358979323846264338327950288419716939937510"),
        ("sqrt(2)", "1.41421356237309504880168872420969807856967187537694"),
        ("exp(1)", "2.71828182845904523536028747135266249775724709369995"),
        ("sin(1)", "0.84147098480789650665250232163029899962256306079837"),
        ("cos(1)", "0.54030230586813971740093660744297660373231042061792"),
        ("sin(1e-300) * 1e300", "1"),
    ] {
        assert!(
            (value(text).approximation(60).re - &value(digits).rational_factor().re).abs()
                < power_of_ten(-49),
            "{text}"
        );
    }
    let z = Complex64::new(-1.25, 0.75);
    for (function, expected) in [("sqrt", z.sqrt()), ("exp", z.exp()), ("sin", z.sin()), ("cos", z.cos())] {
        assert!((value(&format!("{function}(-1.25 + 0.75i)")).to_complex() - expected).norm() < 1e-15);
    }
    for (constant, is_rounded) in
        [("sqrt(2)", true), ("pi", true), ("exp(I)", true), ("sqrt(-4) * exp(0)", false)]
    {
        assert_eq!(
            parse(&format!("variables x equation x = {constant}")).is_written_with_irrationals,
            is_rounded
        );
    }
}

#[test]
fn statements_unroll() {
    for (text, plain) in [
        ("equation [x, y] = 1", "equation x - 1 equation y - 1"),
        ("equation 1 = [x, y];", "equation 1 - x; equation 1 - y"),
        ("equation x\n+ y # note\n= 1 equation\nx", "equation x + y - 1 equation x"),
        ("for i in 1..2 { let s = x^i equation s = y }", "equation x - y equation x*x - y"),
        (
            "for i in 1..2 { for j in i..2 where i != j { equation [x - i, y - j] } }",
            "equation [x - 1, y - 2]",
        ),
        ("let f(x, v) = dot(v, v) * x equation [f(y, [x, 1]), x]", "equation [x*x*y + y, x]"),
        ("let a = 2 let f(u) = a * u let g(a) = f(a) equation [g(x), y]", "equation [2*x, y]"),
        ("let f(u) = I * u let I = 5 equation [f(x), I * y]", "equation [1i * x, 5 * y]"),
        ("for i in 1..2 { let f(u) = u^i let g(i) = f(i) equation g(x + y) }", "equation [x + y, (x + y)^2]"),
        ("equation diff(x^3 * y, [x, y])", "equation [3*x^2*y, x^3]"),
        ("equation diff([x * y, x + y^2], [x, y])[2] = x", "equation [1 - x, 2*y - x]"),
        ("equation diff([x * y, y / x], x)", "equation [y, -y / x^2]"),
        ("const c = [2, 3] let count = y equation [c[1] * x, c[2] * count]", "equation [2*x, 3*y]"),
        ("let pi = x let trace = y equation [pi, trace]", "equation [x, y]"),
    ] {
        check_same(&format!("variables x, y {text}"), &format!("variables x, y {plain}"));
    }
}

#[test]
fn declared_arrays_keep_their_ranges() {
    let declaration = "variables M[0..1, -1..0], θ_é2 equation M = θ_é2";
    assert_eq!(
        parse(&format!("{declaration} equation 1")).variables,
        ["M[0,-1]", "M[0,0]", "M[1,-1]", "M[1,0]", "θ_é2"]
    );
    for entry in ["M[1][-1]", "f(M[1])", "(1 * M)[2, 1]", "[M[1]][1, 1]", "sum(i in 1..1, M)[2, 1]"] {
        let text = format!("{declaration} let f(row) = row[-1] equation {entry}");
        check_same(&text, &format!("{declaration} equation M[1, -1]"));
    }
}

#[test]
fn symbolic_determinants_agree_with_elimination() {
    let mut random = Random::new(1, "determinants");
    for size in [1, 2, 3, 5, 8, 13, 14] {
        let mut row = || format!("{:?}", (0..size).map(|_| random.below(19) as i64 - 9).collect::<Vec<_>>());
        let matrix = format!("[{}]", (0..size).map(|_| row()).collect::<Vec<_>>().join(", "));
        let mut family = parse(&format!("variables x equation det({matrix} + x * identity({size}))"));
        let (source, point) = (family.graph.clone(), family.graph.integer(3));
        let at_point = family.graph.import(&source, &family.equations, &[point], &[])[0];
        let expected = value(&format!("det({matrix} + 3 * identity({size}))"));
        assert_eq!(family.graph.as_constant(at_point), Some(&expected), "size {size}");
    }
}

#[test]
fn other_statements_are_recorded() {
    let family = parse(
        "variables x[1..2] parameters a, k[1..2]
         let r = [x[1]^2, x[1] * x[2]]
         seed x[2] = 1/2, a = 3 target k = [4, I] count 2 * 3
         symmetry x -> -x # both
         variables y parameters b
         equation r = k equation y = a nonzero [y, y - 1]",
    );
    let seed = family.seed.as_ref().unwrap();
    assert_eq!(seed.variables, [None, Some(value("1/2")), None]);
    assert_eq!(seed.parameters, [Some(value("3")), None, None, None]);
    assert_eq!(family.target, [None, Some(value("4")), Some(value("I")), None]);
    assert_eq!((family.count, family.nonzero.len()), (Some(6), 2));
    assert_eq!(family.labels.iter().map(|label| label.1.as_str()).collect::<Vec<_>>(), ["r[1]", "r[2]"]);
    let images: Vec<Node> =
        family.symmetries[0].images.iter().map(|&image| family.graph.node(image)).collect();
    assert!(matches!(images[..], [Node::Neg(_), Node::Neg(_), Node::Variable(2)]));
    assert_eq!(family.symmetries[0].description, "`symmetry x -> -x` (<input>:4:10)");
}

#[test]
fn an_equation_that_says_nothing_is_kept() {
    assert_eq!(
        parse("variables x equation x equation x - x equation 1").equations[1..],
        [Expr::ZERO, Expr::ONE]
    );
}

#[test]
fn defines_replace_constants() {
    let with = |name: &str, value: &str| {
        let options = ParseOptions {
            file_name: Some("a.fam".into()),
            defines: vec![(name.into(), value.into())],
            ..Default::default()
        };
        Family::parse_with("const size = 1 const m = size + 1 variables x[1..m] equation x", &options)
    };
    assert_eq!(with("size", "2^2").unwrap().variables.len(), 5);
    assert_eq!(check_message(with("sise", "2"), &["did you mean `size`?"]).kind(), ErrorKind::Input);
    check_message(with("size", "2x"), &["-D size:1:2", "2*x"]);
    check_message(with("size", "1/2"), &["a.fam:1:", "must be an integer, but this is 3/2"]);
}

#[test]
fn assignments_name_entries_rows_and_arrays() {
    let family = parse("variables x parameters a, k[0..2], M[1..2, 1..2] equation x");
    let read = |text| parse_assignments(&family, "--at", text).map(|read| read.values);
    let real = |pairs: &[(usize, i64)]| -> Vec<_> {
        pairs.iter().map(|&(at, n)| (at, Constant::real(RBig::from(n)))).collect()
    };
    assert_eq!(read("a=1,k[1+1]=6/2, M[2]=[7,8]").unwrap(), real(&[(0, 1), (3, 3), (6, 7), (7, 8)]));
    assert_eq!(read("M=identity(2)").unwrap(), real(&[(4, 1), (5, 0), (6, 0), (7, 1)]));
    assert_eq!(read("k=5,M[1,2]=-1").unwrap(), real(&[(1, 5), (2, 5), (3, 5), (5, -1)]));
    for (text, message) in [
        ("m=1", "did you mean `M`?"),
        ("x=1", "is a variable"),
        ("k[3]=1", "from `k[0]` to `k[2]`"),
        ("a[1]=1", "not an array"),
        ("k=[1,2]", "a vector of length 3 and a vector of length 2"),
        ("k=1,k[0]=2", "`k[0]` is given twice"),
        ("a=1/0", "division by zero"),
        ("a", "expected"),
        ("2=1", "name of a parameter"),
    ] {
        check_message(read(text), &[message]);
    }
    for text in ["", ".", "-", "1e", "1,5", "1.2.3", "nan", "[1]", "1e99999999999999999999"] {
        check_message(parse_constant(text), &["<value>"]);
    }
}

#[test]
fn an_imaginary_number_beside_a_declared_i_gets_a_warning() {
    let warnings = parse("variables x[1..2]\nfor i in 1..2 { equation x[i] = 2i }").warnings;
    assert!(matches!(&warnings[..], [only] if only.starts_with("line 2: `2i`")), "{warnings:?}");
    assert_eq!(parse_constant("sum(i in 1..3, 1.i)").unwrap(), parse_constant("3i").unwrap());
    assert!(parse("variables x, i  equation x = 1i  equation i = 2").warnings.is_empty());
    assert!(parse("variables x  equation x = 2i + sum(i in 1..2, i)").warnings.is_empty());
}
