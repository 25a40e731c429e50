use super::*;
use crate::random::Random;

const BUDGET: u64 = 1_000_000;

/// Reads postfix text in x, y and the parameter a. `~` is the reciprocal and `^n` a power.
fn expand(postfix: &str) -> Result<Polynomial, ExpansionError> {
    let mut graph = Graph::default();
    let mut stack = Vec::new();
    for word in postfix.split(' ') {
        let mut pop = || stack.pop().unwrap();
        let expr = match word {
            "x" => graph.variable(0),
            "y" => graph.variable(1),
            "a" => graph.parameter(0),
            "~" => graph.recip(pop()),
            "+" => graph.add(pop(), pop()),
            "*" => graph.mul(pop(), pop()),
            "-" | "/" => {
                let (b, a) = (pop(), pop());
                if word == "-" { graph.sub(a, b) } else { graph.div(a, b) }
            }
            _ if word.starts_with('^') => graph.pow(pop(), word[1..].parse().unwrap()),
            _ => graph.integer(word.parse().unwrap()),
        };
        stack.push(expr);
    }
    Ok(graph.expand(&stack, Parameters::Values(&[Constant::integer(3)]), BUDGET)?.remove(0))
}

/// Each term is its coefficient and its exponents of x and y.
#[track_caller]
fn check(postfix: &str, expected: &[(i64, u32, u32)]) {
    let monomial = |x, y| [(0, x), (1, y)].into_iter().filter(|pair| pair.1 > 0).collect::<Monomial>();
    let mut terms: Vec<_> =
        expected.iter().map(|&(c, x, y)| (monomial(x, y), Constant::integer(c))).collect();
    terms.sort_by(|a, b| a.0.cmp(&b.0));
    assert_eq!(expand(postfix), Ok(Polynomial { terms }), "{postfix}");
}

#[test]
fn polynomials() {
    check("x y - ^2 a -", &[(1, 2, 0), (-2, 1, 1), (1, 0, 2), (-3, 0, 0)]);
    check("x 1 + x 1 - * x ^2 - 1 +", &[]);
    check("x ^3 x ^2 y * +", &[(1, 3, 0), (1, 2, 1)]);
    check("x ^4000000000", &[(1, 4_000_000_000, 0)]);
}

#[test]
fn least_common_denominators() {
    check("x ~ x ^2 ~ + y +", &[(1, 1, 0), (1, 0, 0), (1, 2, 1)]);
    check("x ^3 x ^2 + x /", &[(1, 2, 0), (1, 1, 0)]);
    check("y x 1 + / 4 x 2 * 2 + / +", &[(1, 0, 1), (2, 0, 0)]);
    check("x 1 + ^2 ~ x 1 + y 1 + * ~ -", &[(1, 0, 1), (-1, 1, 0)]);
    check("x ^2 x + ~ x 1 + ~ +", &[(1, 0, 0), (1, 1, 0)]);
    check("x 1 + y * x 1 + / 1 -", &[(1, 0, 1), (-1, 0, 0)]);
    check("2 x 1 + ~ 1 + /", &[(1, 1, 0), (1, 0, 0)]);
}

#[test]
fn refusals() {
    assert_eq!(expand("x a 3 - /"), Err(ExpansionError::DivisionByZero));
    assert_eq!(expand("x 1 + ^2 x ^2 - x 2 * - 1 - ~"), Err(ExpansionError::DivisionByZero));
    for postfix in
        ["x y + 1 + ^4000000000", "x ^70000 ^70000", "a x * ^4000000000", "x ^4000000000 x ^300000000 ~ +"]
    {
        assert_eq!(expand(postfix), Err(ExpansionError::TooLarge), "{postfix}");
    }
}

#[test]
fn long_sums_take_linear_work() {
    let mut graph = Graph::default();
    let mut sum = Expr::ZERO;
    for index in 0..20_000 {
        let (x, a) = (graph.variable(index), graph.parameter(index));
        let term = graph.mul(a, x);
        sum = graph.sub(term, sum);
    }
    let expanded = graph.expand(&[sum], Parameters::Unknowns { first: 20_000 }, 20_000).unwrap();
    assert_eq!(expanded[0].terms.len(), 20_000);
    assert_eq!(expanded[0].terms[0], (vec![(0, 1), (20_000, 1)], Constant::integer(-1)));
}

/// A random rational function, less its value at a point, has a numerator that vanishes there.
#[test]
fn numerators_vanish_where_their_fractions_do() {
    for trial in 0..300 {
        let mut random = Random::numbered(1, "expansion", trial);
        let mut graph = Graph::default();
        let mut nodes = graph.variables(2);
        nodes.push(graph.integer(2));
        for _ in 0..10 {
            let mut recent = || nodes[nodes.len() - 1 - random.below(nodes.len().min(5))];
            let (a, b) = (recent(), recent());
            nodes.push(match random.below(6) {
                0 | 1 => graph.add(a, b),
                2 => graph.sub(a, b),
                3 => graph.mul(a, b),
                4 => graph.div(a, b),
                _ => graph.pow(a, 2),
            });
        }
        let (root, point) = (nodes[nodes.len() - 1], [1009, -577]);
        let mut numbers = Graph::default();
        let leaves = point.map(|value| numbers.integer(value));
        let value = numbers.import(&graph, &[root], &leaves, &[])[0];
        let Some(value) = numbers.as_constant(value) else { continue };
        let roots = [value.clone(), value + &Constant::ONE].map(|value| {
            let value = graph.constant(value);
            graph.sub(root, value)
        });
        let Ok(numerators) = graph.expand(&roots, Parameters::Values(&[]), u64::MAX) else { continue };
        let vanishes = |polynomial: &Polynomial| {
            let term = |(monomial, coefficient): &(Monomial, Constant)| {
                let power = |&(x, exponent): &(u32, u32)| Constant::integer(point[x as usize]).pow(exponent);
                monomial.iter().map(power).fold(coefficient.clone(), |a, b| &a * &b)
            };
            polynomial.terms.iter().map(term).fold(Constant::ZERO, |a, b| &a + &b).is_zero()
        };
        assert!(vanishes(&numerators[0]) && !vanishes(&numerators[1]), "trial {trial}");
    }
}
