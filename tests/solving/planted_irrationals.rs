//! Planted systems with curves, multiple roots and leading terms that vanish, in variables that are changed by irrational
//! factors, shifts and rotations. They are expanded, so only identities among their coefficients keep the answer.

use std::collections::BTreeMap;
use std::f64::consts::{E, LN_2, PI, SQRT_2};

use monodromy::{Complex64, Family, Solutions, Status};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::options;

const SYSTEMS: u64 = 90;
const ZEROS: [&str; 4] = [
    "sqrt(2) * sqrt(3) - sqrt(6)",
    "tan(pi/12) + sqrt(3) - 2",
    "4 * cos(pi/5) - 1 - sqrt(5)",
    "log(6) - log(2) - log(3)",
];
const ANGLES: [(&str, f64); 5] =
    [("pi/4", PI / 4.0), ("pi/5", PI / 5.0), ("2*pi/7", 2.0 * PI / 7.0), ("pi/12", PI / 12.0), ("1", 1.0)];

fn irrationals() -> [(&'static str, f64); 7] {
    [
        ("sqrt(2)", SQRT_2),
        ("pi", PI),
        ("2^(1/3)", 2f64.cbrt()),
        ("(1 - sqrt(5)) / 2", (1.0 - 5f64.sqrt()) / 2.0),
        ("exp(1)", E),
        ("log(2)", LN_2),
        ("sqrt(2 + sqrt(3))", (2.0 + 3f64.sqrt()).sqrt()),
    ]
}

/// The name of the coefficient of each monomial.
type Polynomial = BTreeMap<[u32; 3], String>;

/// Multiplies out, and writes a `const` for each coefficient.
#[derive(Default)]
struct Expander {
    text: String,
    count: usize,
}

fn constant(value: impl ToString) -> Polynomial {
    Polynomial::from([([0; 3], format!("({})", value.to_string()))])
}

impl Expander {
    fn dot(&mut self, pairs: &[(&Polynomial, &Polynomial)]) -> Polynomial {
        let mut terms = BTreeMap::<_, Vec<String>>::new();
        for (left, right) in pairs {
            for ((a, p), (b, q)) in left.iter().flat_map(|a| right.iter().map(move |b| (a, b))) {
                terms.entry([0, 1, 2].map(|j| a[j] + b[j])).or_default().push(format!("{p} * {q}"));
            }
        }
        let named = |(monomial, terms): (_, Vec<String>)| {
            self.count += 1;
            self.text += &format!("const c{} = {}\n", self.count, terms.join(" + "));
            (monomial, format!("c{}", self.count))
        };
        terms.into_iter().map(named).collect()
    }

    /// `a * b + c`
    fn fused(&mut self, a: &Polynomial, b: &Polynomial, c: &Polynomial) -> Polynomial {
        self.dot(&[(a, b), (c, &constant(1))])
    }
}

/// An affine function of the new variables, exactly and in doubles. The last of the doubles is its constant term.
type Form = (Polynomial, [f64; 4]);

fn change_of_variables(n: usize, expander: &mut Expander, random: &mut ChaCha8Rng) -> Vec<Form> {
    let scaled = |j: usize| {
        let (text, value) = *irrationals().choose(random).unwrap();
        let mut slopes = [0.0; 4];
        slopes[j] = value;
        (Polynomial::from([([0, 1, 2].map(|k| u32::from(k == j)), format!("({text})"))]), slopes)
    };
    let mut forms = Vec::from_iter((0..n).map(scaled));
    for j in 1..n {
        let (text, angle) = *ANGLES.choose(random).unwrap();
        let [cos, sin, minus] = ["cos", "sin", "-sin"].map(|name| constant(format!("{name}({text})")));
        let [(a, x), (b, y)] = [forms[j - 1].clone(), forms[j].clone()];
        let mixed = |p: f64, q: f64| [0, 1, 2, 3].map(|k| p * x[k] + q * y[k]);
        forms[j - 1] = (expander.dot(&[(&cos, &a), (&minus, &b)]), mixed(angle.cos(), -angle.sin()));
        forms[j] = (expander.dot(&[(&sin, &a), (&cos, &b)]), mixed(angle.sin(), angle.cos()));
    }
    for (form, slopes) in &mut forms {
        let (text, value) = *irrationals().choose(random).unwrap();
        if random.random_ratio(2, 3) {
            (*form, slopes[3]) = (expander.fused(form, &constant(1), &constant(text)), value);
        }
    }
    forms
}

struct Planted {
    text: String,
    forms: Vec<Form>,
    /// In the old variables, with their multiplicities.
    roots: Vec<(Vec<Complex64>, usize)>,
    has_hyperplane: bool,
}

/// Equation `j` vanishes where `u[j] + bend * u[0]^2` has one of a few values. It may have a further term whose
/// coefficient is zero, and all may share a factor whose hyperplane passes through no root.
fn plant(seed: u64) -> Planted {
    let (mut random, mut expander) = (ChaCha8Rng::seed_from_u64(seed), Expander::default());
    let (n, has_hyperplane) = (2 + usize::from(random.random_ratio(1, 4)), seed.is_multiple_of(3));
    let forms = change_of_variables(n, &mut expander, &mut random);
    let (first, one) = (&forms[0].0, constant(1));
    let square = expander.dot(&[(first, first)]);
    let (mut roots, mut equations) = (vec![(Vec::new(), 1)], String::new());
    for (j, (form, _)) in forms.iter().enumerate() {
        let bend = if j == 1 { random.random_range(-1..=1) } else { 0 };
        let bent = if bend == 0 { form.clone() } else { expander.fused(&square, &constant(bend), form) };
        let (center, is_first) = (random.random_range(-2..=2), j == 0);
        let offsets: &[(Complex64, usize)] = match random.random_range(0..if is_first { 5 } else { 4 }) {
            0 => &[(Complex64::ZERO, 1)],
            1 => &[(Complex64::ZERO, 2)],
            2 => &[(Complex64::ZERO, 1), (Complex64::ONE, 1)],
            3 => &[(Complex64::I, 1), (-Complex64::I, 1)],
            _ => &[(Complex64::ZERO, 2), (Complex64::ONE, 1)],
        };
        let values =
            Vec::from_iter(offsets.iter().map(|&(offset, times)| (offset + f64::from(center), times)));
        let mut equation =
            if has_hyperplane { expander.fused(first, &one, &constant("1/2")) } else { one.clone() };
        for &(value, times) in &values {
            let factor =
                expander.fused(&bent, &one, &constant(format!("-({}) - ({}) * I", value.re, value.im)));
            (0..times).for_each(|_| equation = expander.dot(&[(&equation, &factor)]));
        }
        if random.random_ratio(1, 2) {
            let higher = expander.dot(&[(&equation, form)]);
            equation = expander.fused(&higher, &constant(ZEROS.choose(&mut random).unwrap()), &equation);
        }
        let term = |(powers, name): (&[u32; 3], &String)| {
            (0..n).fold(name.clone(), |term, k| format!("{term} * x[{k}]^{}", powers[k]))
        };
        equations += &format!("equation {}\n", Vec::from_iter(equation.iter().map(term)).join(" + "));
        let extend = |(point, multiplicity): &(Vec<Complex64>, usize),
                      &(value, times): &(Complex64, usize)| {
            let shift = point.first().map_or(Complex64::ZERO, |u| u * u * f64::from(bend));
            ([&point[..], &[value - shift]].concat(), multiplicity * times)
        };
        roots = roots.iter().flat_map(|root| values.iter().map(|value| extend(root, value))).collect();
    }
    Planted {
        text: format!("variables x[0..{}]\n{}{equations}", n - 1, expander.text),
        forms,
        roots,
        has_hyperplane,
    }
}

impl Planted {
    fn is_listed_by(&self, result: &Solutions) -> bool {
        let is_at = |x: &[Complex64], root: &[Complex64]| {
            self.forms.iter().zip(root).all(|((_, slopes), u)| {
                (x.iter().zip(slopes).map(|(x, slope)| x * slope).sum::<Complex64>() + slopes[3] - u).norm()
                    < 1e-9
            })
        };
        result.solutions.len() == self.roots.len()
            && self.roots.iter().all(|(root, multiplicity)| {
                let facts = (*multiplicity, root.iter().all(|u| u.im == 0.0));
                result
                    .solutions
                    .iter()
                    .any(|found| is_at(&found.x, root) && (found.multiplicity, found.real) == facts)
            })
    }
}

#[test]
fn multiplicities_real_roots_and_the_status_stay() {
    for seed in 0..SYSTEMS {
        let planted = plant(seed);
        let result = Family::parse(&planted.text).unwrap().solve(&options(seed, |_| {})).unwrap();
        let claim = (result.completeness.status, result.positive_dimensional, result.rounded);
        assert!(
            planted.is_listed_by(&result) && claim == (Status::Count, planted.has_hyperplane, true),
            "seed {seed}:\n{}\nwanted {:?}\nfound {result:?}",
            planted.text,
            planted.roots
        );
    }
}

#[test]
fn dimensions_and_degrees_stay() {
    for seed in 0..SYSTEMS / 3 {
        let Planted { text, forms, roots, has_hyperplane } = plant(seed);
        let parts = Family::parse(&text).unwrap().decompose(&options(seed, |_| {})).unwrap();
        let mut found = Vec::from_iter(
            parts.components.iter().map(|part| (part.dimension, part.degree, part.multiplicity)),
        );
        let mut wanted = Vec::from_iter(roots.iter().map(|&(_, multiplicity)| (0, 1, multiplicity)));
        wanted.extend(has_hyperplane.then_some((forms.len() - 1, 1, 1)));
        found.sort_unstable();
        wanted.sort_unstable();
        assert!(
            found == wanted && parts.status != Status::Incomplete,
            "seed {seed}:\n{text}\n{found:?}\n{wanted:?}"
        );
    }
}
