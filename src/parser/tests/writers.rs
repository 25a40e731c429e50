use super::parse_any;
use super::{check_message, examples, expanded, parse};
use crate::Family;
use crate::family::polynomial::{Parameters, Polynomial};
use crate::number::Constant;
use crate::parser::{Format, write_family};
use crate::random::Random;

fn written(text: &str, format: Format) -> String {
    write_family(&parse(text), format).unwrap()
}

/// The nonzero equations, expanded at the target.
fn at_target(family: &Family) -> Vec<Polynomial> {
    let values: Vec<Constant> = family.target.iter().flatten().cloned().collect();
    let polynomials =
        family.graph.expand(&family.equations, Parameters::Values(&values), 10_000_000).unwrap();
    polynomials.into_iter().filter(|polynomial| !polynomial.terms.is_empty()).collect()
}

#[track_caller]
fn check_round_trips(text: &str) {
    let mut family = parse_any(text);
    let fam = write_family(&family, Format::Fam).unwrap();
    let back = parse_any(&fam);
    if family.rounded_form.is_none() {
        assert_eq!(back.fingerprint(), family.fingerprint(), "{text}\n{fam}");
    } else {
        let mut graph = family.graph.clone();
        let (variables, parameters) =
            (graph.variables(back.variables.len()), graph.parameters(back.parameters.len()));
        let [own, other] =
            [&family, &back].map(|family| [&family.equations[..], &family.query.roots()].concat());
        let other = graph.import(&back.graph, &other, &variables, &parameters);
        assert!(graph.are_equal(&own, &other), "{text}\n{fam}");
    }
    assert_eq!((&back.target, back.count), (&family.target, family.count));
    assert_eq!(format!("{:?}", back.seed), format!("{:?}", family.seed));
    for (position, value) in family.target.iter_mut().enumerate() {
        value.get_or_insert(Constant::integer(position as i64 % 7 + 2));
    }
    for format in [Format::Phcpack, Format::Bertini] {
        let other = write_family(&family, format).unwrap();
        assert!(other.is_ascii());
        let (read, own) = (at_target(&parse_any(&other)), at_target(&family.system().unwrap()));
        if !other.contains("Irrational constants") && !other.contains("are rounded") {
            assert_eq!(read, own, "{text}\n{other}");
            continue;
        }
        // What cancels between the true constants leaves a trace between their decimals.
        assert_eq!(read.len(), own.len(), "{text}\n{other}");
        for (read, own) in read.iter().zip(&own) {
            let mut errors = std::collections::BTreeMap::from_iter(read.terms.iter().cloned());
            for (monomial, value) in &own.terms {
                let error = errors.entry(monomial.clone()).or_default();
                *error = &*error - value;
            }
            let largest = own.terms.iter().map(|(_, value)| value.log2_size()).fold(f64::MIN, f64::max);
            assert!(errors.values().all(|error| error.log2_size() < largest - 120.0), "{text}\n{other}");
        }
    }
}

#[test]
fn examples_survive_every_format() {
    // PHCpack input is written to 40 digits, and the hard examples have longer constants.
    examples()
        .iter()
        .filter(|(name, _)| !["hard", "constants"].iter().any(|folder| format!("{name:?}").contains(folder)))
        .for_each(|(_, text)| check_round_trips(text));
}

fn random_expression(random: &mut Random, depth: usize) -> String {
    if depth == 0 {
        return ["x", "y", "x", "y", "a", "2", "(-3)", "(2/3)", "(-I)", "(1 - 2i)", "0.125"]
            [random.below(11)]
        .into();
    }
    let (left, right) = (random_expression(random, depth - 1), random_expression(random, depth - 1));
    match random.below(6) {
        0 => format!("({left} + {right})"),
        1 => format!("({left} - {right})"),
        2 => format!("({left} * {right})"),
        3 => format!("({left} / ({right}^2 + 7))"),
        4 => format!("(-{left})"),
        _ => format!("({left}^2)"),
    }
}

#[test]
fn random_expressions_survive_being_written() {
    let mut random = Random::new(1, "writers");
    for _ in 0..300 {
        let [first, second] = [4, 3].map(|depth| random_expression(&mut random, depth));
        let text =
            format!("variables x, y parameters a equation [{first} / y + x^9, {second} * {first} - y^9]");
        let fam = written(&text, Format::Fam);
        assert_eq!(parse(&fam).fingerprint(), parse(&text).fingerprint(), "{text}\n{fam}");
    }
}

#[test]
fn fam_keeps_everything() {
    let text = "\
variables I, x[0..1]
parameters a, M[1..2, 1..2]

let r = a + x[0]^2
let t1 = I + x[1]

equation r*t1 - 2*1i = 0
equation r/t1 + 0.5 = 0
equation M[1,2]*x[0]*x[1] - 1E-30 = 0

nonzero x
nonzero I - 1
seed x[1] = 1/3, a = -1
target M = [[1, 2], [3, 4]]
count 6
symmetry x[0] -> -x[0]
";
    assert_eq!(
        written(&text.replace("let t1 = I + x[1]", "").replace("t1", "(I + x[1])"), Format::Fam),
        text
    );
}

#[test]
fn a_sparse_family_is_written_term_by_term() {
    let plain = parse("variables x[1..2] equation [x[1] * x[2] + 1, x[1] * x[2] + x[1]^2]");
    let sparse = Family::sparse_family(&plain.variables, &plain.supports(1000).unwrap());
    let expected = "\
variables x[1..2]
parameters c[1..4]

equation c[1] + c[2]*x[1]*x[2] = 0
equation c[3]*x[1]*x[2] + c[4]*x[1]^2 = 0

nonzero x
";
    assert_eq!(write_family(&sparse, Format::Fam).unwrap(), expected);
    assert_eq!(expanded(&parse(&write_family(&sparse, Format::Bertini).unwrap())), expanded(&sparse));
    check_message(write_family(&sparse, Format::Phcpack), &["`c[1]` needs a value"]);
}

#[test]
fn names_become_legal_and_stay_apart() {
    let text = "variables x[-1..0], x_0, e, ve, I, Pi, θ, f1
                equation [f1, θ, Pi, I, ve, e, x_0, x[0], x[-1]] = [k for k in 1..9]";
    check_round_trips(text);
    let names = |format| parse(&written(text, format)).variables;
    assert_eq!(names(Format::Phcpack), ["x_m1", "x_0_2", "x_0", "ve_2", "ve", "vI", "Pi", "theta", "f1"]);
    assert_eq!(names(Format::Bertini), ["x_m1", "x_0_2", "x_0", "e", "ve", "vI", "vPi", "theta", "f1"]);
    let scattered = "4\nx[2] - 1; x[1] - 2; y[1] - 3; y - 4;";
    assert_eq!(parse(&written(scattered, Format::Fam)).variables, ["x_2", "x_1", "y_1", "y"]);
}

#[test]
fn losses_are_noted() {
    let text = "variables x equation x - 1e20 / 3 / x - pi nonzero x - 1 seed x = 1 count 2 symmetry x -> -x";
    for format in [Format::Phcpack, Format::Bertini] {
        let other = written(text, format);
        for note in ["Denominators", "nonzero", "seed", "solutions is 2", "symmetries", "rounded"] {
            assert!(other.contains(note), "{other}");
        }
    }
    assert!(written(text, Format::Phcpack).contains("3.333333333333333333333333333333333333333E19"));
}

#[test]
fn a_denominator_outlives_terms_that_cancel_once_regrouped() {
    let family = parse("variables x, y  equation 1 / x - (1 / x + 6) + x * y  equation y^2 = 1");
    let written = write_family(&family, Format::Fam).unwrap();
    assert_eq!(parse(&written).fingerprint(), family.fingerprint(), "{written}");
    assert!(written.contains("nonzero x"), "{written}");
}
