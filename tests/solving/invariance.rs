//! A system has one list, however it is written or reached. The systems are seeded and random, with constants
//! far apart in size.

use monodromy::{Complex64, Family, Solutions, SolvedFamily, Status};
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::{options, solve_with};

const SYSTEMS: u64 = 60;

struct System {
    size: usize,
    /// In `u0`, `u1`, ... and the parameter `a`.
    equations: String,
    /// A multiple of a power of two, which a double holds exactly.
    value: f64,
}

impl System {
    fn new(random: &mut ChaCha8Rng) -> Self {
        let size = random.random_range(2..=3);
        let mut equations = String::new();
        for own in 0..size {
            let term = |random: &mut ChaCha8Rng, leading: Option<usize>| {
                let mut text = format!(
                    "{}e{}",
                    random.random_range(1..100) * [1, -1][random.random_range(0..2)],
                    random.random_range(-7..=3)
                );
                text.extend(leading.map(|variable| format!(" * u{variable}")));
                (0..random.random_range(0..=4 - size))
                    .for_each(|_| text += &format!(" * u{}", random.random_range(0..size)));
                text
            };
            let terms: Vec<String> = (0..random.random_range(2..=3)).map(|_| term(random, None)).collect();
            let factor = if own == 0 { "a * " } else { "" };
            equations += &format!(
                "equation {factor}{} + u{own} = {} + 1\n",
                term(random, Some(own)),
                terms.join(" + ")
            );
        }
        let value = f64::from(random.random_range(-3..=9)) * 2f64.powi(random.random_range(-12..=12));
        Self { size, equations, value }
    }

    /// Each `u` is `unit * x + shift`, and the `x` are declared in this order.
    fn text(&self, parameter: &str, order: &[usize], changes: &[(i32, i32)]) -> String {
        let names: Vec<String> = order.iter().map(|j| format!("x{j}")).collect();
        let definition =
            |(j, (unit, shift)): (usize, &(i32, i32))| format!("let u{j} = 1e{unit} * x{j} + {shift}\n");
        let definitions: String = changes.iter().enumerate().map(definition).collect();
        format!(
            "{parameter} a = {:.20}\nvariables {}\n{definitions}{}",
            self.value,
            names.join(", "),
            self.equations
        )
    }

    fn as_it_is(&self, parameter: &str) -> String {
        self.text(parameter, &Vec::from_iter(0..self.size), &vec![(0, 0); self.size])
    }
}

/// `to_first` takes a point of the second list to the first's variables, and gives what rounding may add there.
pub fn assert_same(
    first: &Solutions,
    second: &Solutions,
    to_first: impl Fn(&[Complex64]) -> Vec<(Complex64, f64)>,
    text: &str,
) {
    let facts =
        |list: &Solutions| (list.solutions.len(), list.completeness.status, list.positive_dimensional);
    assert_eq!((facts(first), first.completeness.status), (facts(second), Status::Count), "{text}");
    let mut unmatched: Vec<_> = first.solutions.iter().collect();
    for other in &second.solutions {
        let point = to_first(&other.x);
        let position = unmatched.iter().position(|root| {
            (root.real, root.multiplicity) == (other.real, other.multiplicity)
                && root.x.iter().zip(&point).all(|(a, (b, slack))| (a - b).norm() <= 1e-9 * a.norm() + slack)
        });
        unmatched.swap_remove(position.unwrap_or_else(|| panic!("{text}\n{other:?} is not in {first:?}")));
    }
}

pub fn unchanged(point: &[Complex64]) -> Vec<(Complex64, f64)> {
    point.iter().map(|&value| (value, 0.0)).collect()
}

fn each_system(check: impl Fn(&System, &Solutions, u64, &mut ChaCha8Rng)) {
    for seed in 0..SYSTEMS {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let system = System::new(&mut random);
        check(&system, &solve_with(&system.as_it_is("const"), seed, |_| {}), seed, &mut random);
    }
}

#[test]
fn a_family_at_its_target_and_a_sweep_give_the_list_of_the_plain_system() {
    each_system(|system, plain, seed, _| {
        let text = system.as_it_is("parameters a  target");
        assert_same(plain, &solve_with(&text, seed, |_| {}), unchanged, &text);
        let without_target = Family::parse(&system.as_it_is("parameters a  # ")).unwrap();
        let solved = SolvedFamily::new(&without_target, &options(seed, |_| {})).unwrap();
        assert_same(plain, &solved.solve_at(&[system.value.into()]).unwrap(), unchanged, &text);
    });
}

#[test]
fn rescaling_shifting_and_reordering_the_variables_change_no_solution() {
    each_system(|system, plain, seed, random| {
        let mut order = Vec::from_iter(0..system.size);
        order.shuffle(random);
        let change =
            |_| (random.random_range(-9..=9), random.random_range(-300..=300) * random.random_range(0..=1));
        let changes: Vec<(i32, i32)> = (0..system.size).map(change).collect();
        let to_first = |point: &[Complex64]| {
            let mut first = vec![(Complex64::ZERO, 0.0); point.len()];
            for (&j, value) in order.iter().zip(point) {
                let (unit, shift) = (10f64.powi(changes[j].0), f64::from(changes[j].1));
                first[j] = (unit * value + shift, 1e-10 * shift.abs());
            }
            first
        };
        for parameter in ["const", "parameters a  target"] {
            let text = system.text(parameter, &order, &changes);
            assert_same(plain, &solve_with(&text, seed, |_| {}), to_first, &text);
        }
    });
}
