//! Each back end against exact arithmetic, and the vector kernels against plain complex arithmetic.

use num_complex::Complex64;

use super::double_double::DoubleDouble;
use super::evaluator::{Evaluator, Frame};
use super::lanes::{Kernel, LANES, Lanes, Portable, dispatch};
use super::lu::Lu;
use super::real::Real;
use super::tracker::{Assignment, track};
use super::{Backend, Batch, Care, Engine, Job, Precise, Route, Scalar, complex::Complex, widen};
use crate::codegen::{Entry, Schedule, Step};
use crate::codegen::{Homotopy, Instructions, Interpreter, NativeCode, Program, Tape, Target};
use crate::family::{Expr, Family, Graph};
use crate::number::{Constant, FromConstant, Number};
use crate::random::Random;

/// A value and its derivative in exact arithmetic: truth that owes nothing to our differentiation.
#[derive(Clone)]
struct Dual(Option<Constant>, Option<Constant>);

impl FromConstant for Dual {
    fn from_constant(value: &Constant) -> Self {
        Self(Some(value.clone()), Some(Constant::ZERO))
    }
}

impl Number for Dual {
    fn plus(&self, other: &Self) -> Self {
        Self(self.0.plus(&other.0), self.1.plus(&other.1))
    }
    fn minus(&self, other: &Self) -> Self {
        self.plus(&other.negated())
    }
    fn times(&self, other: &Self) -> Self {
        Self(self.0.times(&other.0), self.0.times(&other.1).plus(&self.1.times(&other.0)))
    }
    fn negated(&self) -> Self {
        Self(self.0.negated(), self.1.negated())
    }
    fn reciprocal(&self) -> Self {
        let inverse = self.0.reciprocal();
        Self(inverse.clone(), self.1.times(&inverse).times(&inverse).negated())
    }
}

/// Near the unit circle, with few bits, so that exact arithmetic stays quick.
fn short(random: &mut Random) -> Complex64 {
    let value = random.generic() * 64.0;
    Complex64::new(value.re.round(), value.im.round()) / 64.0
}

fn exact(value: Complex64) -> Constant {
    Constant::from_complex(value).unwrap()
}

/// Random expressions in the graph, and their values worked out as they are made, with no simplification.
fn random_expressions(
    random: &mut Random,
    graph: &mut Graph,
    inputs: &[Dual],
    n: usize,
) -> Vec<(Expr, Dual)> {
    let leaves = [graph.variables(n), graph.parameters(inputs.len() - n)].concat();
    let mut pool: Vec<(Expr, Dual, u32)> =
        leaves.into_iter().zip(inputs).map(|(leaf, value)| (leaf, value.clone(), 1)).collect();
    for value in
        [Constant::ONE, Constant::integer(-1), Constant::integer(3).recip().unwrap(), exact(short(random))]
    {
        pool.push((graph.constant(value.clone()), Dual::from_constant(&value), 1));
    }
    while pool.len() < 150 {
        let ((a, x, i), (b, y, j)) =
            (pool[random.below(pool.len())].clone(), pool[random.below(pool.len())].clone());
        let made = match random.below(9) {
            0 | 1 => (graph.add(a, b), x.plus(&y), i + j),
            2 | 3 => (graph.sub(a, b), x.minus(&y), i + j),
            4 | 5 => (graph.mul(a, b), x.times(&y), i + j),
            6 => (graph.neg(a), x.negated(), i),
            7 => (graph.recip(a), x.reciprocal(), i),
            _ => {
                let power = 2 + random.below(4) as u32;
                (graph.pow(a, power), (1..power).fold(x.clone(), |product, _| product.times(&x)), i * power)
            }
        };
        if made.2 <= 24
            && made.1.0.as_ref().is_some_and(|value| (0.05..20.0).contains(&value.to_complex().norm()))
        {
            pool.push(made);
        }
    }
    let sum = |graph: &mut Graph, terms: &[(Expr, Dual, u32)]| {
        terms.iter().fold((Expr::ZERO, Dual::from_constant(&Constant::ZERO)), |sum, term| {
            (graph.add(sum.0, term.0), sum.1.plus(&term.1))
        })
    };
    pool[150 - 20 * n..].chunks(20).map(|terms| sum(graph, terms)).collect()
}

struct Run<'a> {
    tape: &'a Tape,
    native: Option<&'a NativeCode>,
    inputs: &'a [Complex64],
    is_extended: bool,
}

impl Run<'_> {
    /// Every slot of the last lane; the others hold other numbers.
    #[inline(always)]
    fn slots<R: Real>(&self) -> Vec<Precise> {
        let mut frames = [Frame::<R>::new(self.tape.slot_count as usize, &[self.tape])];
        frames[0].active = 1 << (LANES - 1);
        for (slot, &value) in frames[0].slots.iter_mut().zip(self.inputs) {
            slot.set_lane(LANES - 1, value.into());
        }
        Evaluator { tape: self.tape, native: self.native }.run(&mut frames);
        frames[0].slots.iter().map(|slot| slot.lane(LANES - 1)).collect()
    }
}

impl Kernel for &Run<'_> {
    type Output = Vec<Precise>;
    #[inline(always)]
    fn run<L: Lanes>(self) -> Vec<Precise> {
        if self.is_extended { self.slots::<DoubleDouble<L>>() } else { self.slots::<L>() }
    }
}

/// Runs `tape` in every way there is, and compares its slots from `first` on with the truth.
fn check_back_ends(tape: &Tape, inputs: &[Complex64], first: usize, truth: &[Option<Constant>]) {
    let code = [Instructions::Native, Instructions::Baseline, Instructions::Scalar]
        .map(|instructions| NativeCode::new(&Target::new(instructions).unwrap(), tape).unwrap());
    let ways = code.iter().map(|code| (Some(code), false)).chain([(None, false), (None, true)]);
    for (way, (native, is_extended)) in ways.enumerate() {
        let run = Run { tape, native, inputs, is_extended };
        for slots in [dispatch(&run), run.run::<Portable>()] {
            for (found, wanted) in slots[first..].iter().zip(truth) {
                let wanted = Precise::from_constant(wanted.as_ref().unwrap());
                let tolerance = if is_extended { 1e-25 } else { 1e-9 };
                assert!(
                    (*found - wanted).modulus() <= tolerance * (1.0 + wanted.modulus()),
                    "way {way}: {found:?} is not {wanted:?}"
                );
            }
        }
    }
}

#[test]
fn back_ends_agree_with_exact_values_and_derivatives_of_random_programs() {
    for case in 0..40 {
        let mut random = Random::new(case, "inputs");
        let (n, m) = (1 + random.below(4), random.below(4));
        let inputs: Vec<Complex64> = (0..n + m).map(|_| short(&mut random)).collect();
        let (mut outputs, mut truth, mut graph) = (Vec::new(), Vec::new(), Graph::default());
        for by in 0..n + m {
            let duals: Vec<Dual> = inputs
                .iter()
                .enumerate()
                .map(|(j, &value)| Dual(Some(exact(value)), Some(Constant::integer((j == by).into()))))
                .collect();
            let (roots, values): (Vec<Expr>, Vec<Dual>) =
                random_expressions(&mut Random::new(case, "program"), &mut graph, &duals, n)
                    .into_iter()
                    .unzip();
            let leaf = if by < n { graph.variable(by) } else { graph.parameter(by - n) };
            let reverse: Vec<Expr> = roots.iter().map(|&root| graph.gradient(root, &[leaf])[0]).collect();
            outputs.extend(
                [roots.clone(), graph.directional_derivative(&roots, &[(leaf, Expr::ONE)]), reverse].concat(),
            );
            truth.extend(values.iter().map(|value| value.0.clone()));
            truth.extend(values.iter().chain(&values).map(|value| value.1.clone()));
        }
        let program = Program::new(&graph, n, &outputs);
        let exact_inputs: Vec<Option<Constant>> = inputs.iter().map(|&value| Some(exact(value))).collect();
        assert_eq!(Interpreter::new(&program).evaluate(&exact_inputs, &[]), truth, "case {case}");
        check_back_ends(&Tape::standalone(&program, n + m), &inputs, n + m, &truth);
    }
}

/// Random systems of every size up to a few blocks, with zeros that force swaps in some lanes only.
struct LinearSystems;

impl Kernel for LinearSystems {
    type Output = ();
    #[inline(always)]
    fn run<L: Lanes>(self) {
        const SPARSE: usize = 40;
        for n in (1..=21).chain([SPARSE]) {
            let mut random = Random::new(n as u64, "lu");
            let (mut matrix, mut rights) =
                (vec![Complex::<L>::real(0.0); n * n], [(); 2].map(|()| vec![Complex::<L>::real(0.0); n]));
            let solutions: Vec<Vec<Complex64>> = (0..2 * LANES).map(|_| random.generic_vector(n)).collect();
            for (lane, i) in (0..LANES).flat_map(|lane| (0..n).map(move |i| (lane, i))) {
                let scale = 1e6f64.powf(random.uniform(-1.0, 1.0));
                let is_filled = |j: usize| match n {
                    // In the odd lanes the diagonal is zero, and the schedule's pivots with it.
                    SPARSE => j == i ^ 1 || lane % 2 == 0 && j.abs_diff(i) <= 1,
                    _ => lane == 0 && j <= i + 1 || j == (i + lane) % n || lane == 1 && j > i,
                };
                let row: Vec<Complex64> =
                    (0..n).map(|j| random.generic() * if is_filled(j) { scale } else { 0.0 }).collect();
                (0..n).for_each(|j| matrix[i * n + j].set_lane(lane, row[j].into()));
                for (side, right) in rights.iter_mut().enumerate() {
                    right[i].set_lane(
                        lane,
                        row.iter()
                            .zip(&solutions[2 * lane + side])
                            .map(|(a, x)| a * x)
                            .sum::<Complex64>()
                            .into(),
                    );
                }
            }
            let is_filled = |slot: &usize| !matrix[*slot].is_zero();
            let entry =
                |slot: usize| Entry { row: (slot / n) as u32, column: (slot % n) as u32, slot: slot as u32 };
            let entries: Vec<Entry> = (0..n * n).filter(is_filled).map(entry).collect();
            let pattern =
                Vec::from_iter((0..n).map(|i| Vec::from_iter((0..n).filter(|j| is_filled(&(i * n + j))))));
            let schedule = Schedule::new(&pattern);
            assert_eq!(schedule.is_some(), n == SPARSE);
            for schedule in [None, schedule.as_ref()] {
                let (mut lu, mut sides) = (Lu::<L>::new(n, &entries, schedule, 1e-3), rights.concat());
                lu.factor(&matrix, 15);
                lu.solve(&mut sides);
                for (index, solution) in solutions.iter().enumerate() {
                    let error =
                        |j: usize| (sides[index % 2 * n + j].lane(index / 2).rounded() - solution[j]).norm();
                    assert!((0..n).all(|j| error(j) < 1e-9), "size {n}, lane {}", index / 2);
                }
            }
        }
    }
}

#[test]
fn lu_solves_badly_scaled_systems_that_need_pivots() {
    dispatch(LinearSystems);
    LinearSystems.run::<Portable>();
}

/// From the fifth roots of 1 to those of 32, on a line that goes round nothing: each root doubles.
#[test]
fn paths_end_where_the_algebra_says_in_every_precision_and_on_plain_lanes() {
    let family = Family::parse("variables x, y  parameters a  equation x^5 = a  equation x * y = 3").unwrap();
    let homotopy = Homotopy::new(Step::new(&family.graph, &family.equations, 1, true));
    let roots: Vec<Complex64> =
        (0..5).map(|k| Complex64::cis(f64::from(k) * std::f64::consts::TAU / 5.0)).collect();
    for (backend, care) in
        [(Backend::Jit, Care::Bold), (Backend::Interpreter, Care::Careful), (Backend::Jit, Care::Extended)]
    {
        let batch = Batch {
            routes: vec![Route::between(&[Precise::real(1.0)], &[Precise::real(32.0)])],
            jobs: roots.iter().map(|&x| Job::whole(0, widen(&[x, 3.0 / x]))).collect(),
            care,
            floors: vec![1e-3; 2],
            scales: Vec::new(),
        };
        let mut outcomes =
            Engine::new(homotopy.clone(), backend, &Default::default()).unwrap().track(&batch, &|| false);
        let taken = std::sync::atomic::AtomicUsize::new(0);
        let next_job =
            || Some(taken.fetch_add(1, std::sync::atomic::Ordering::Relaxed)).filter(|&job| job < 5);
        let [newton, correction] =
            [&homotopy.newton, &homotopy.correction].map(|tape| Evaluator { tape, native: None });
        let mut plain = track::<Portable>(Assignment {
            cancel: &|| false,
            homotopy: &homotopy,
            newton,
            correction,
            batch: &batch,
            frame_count: 1,
            next_job: &next_job,
        });
        plain.sort_by_key(|(job, _)| *job);
        outcomes.extend(plain.into_iter().map(|(_, outcome)| outcome));
        for (outcome, root) in outcomes.iter().zip(roots.iter().cycle()) {
            assert!(
                outcome.arrived() && (outcome.point[0].rounded() - 2.0 * root).norm() < 1e-9,
                "{outcome:?}"
            );
        }
        let product = outcomes[1].point[0] * outcomes[1].point[1] - Precise::real(3.0);
        assert!(product.modulus() < if care == Care::Extended { 1e-24 } else { 1e-9 });
    }
}
