//! A system whose equations are all linear but one. The linear ones leave a line, and on that there is one unknown, whose
//! values need no paths.

use num_complex::Complex64;

use super::blend::Form;
use crate::algebra::aberth::Aberth;
use crate::cancel::{Budget, Deadline};
use crate::codegen::{Interpreter, Program};
use crate::family::Expr;
use crate::number::{Factors, Gaussian, MatrixEntry, Number, Wide, in_order};

/// Below this degree paths cost as little, and they tell multiple roots too.
const LEAST_DEGREE: u64 = 17;
/// A sweep takes the square of the degree, and the line the cube of the variables.
const MOST_DEGREE: u64 = 100_000;
const MOST_VARIABLES: usize = 200;
/// The work of this many sweeps in the fewest digits is all that it gets, or else the second number of nanoseconds.
const PATIENCE: (u64, u64) = (200, 1_000_000_000);

pub(crate) struct OneUnknown {
    /// Gives each linear equation's coefficients and constant term.
    line: Program,
    /// Gives the other equation's value, and its slope in the direction of the parameters.
    other: Program,
    variables: usize,
    pub degree: usize,
}

/// The roots on the line so far, and which of them have not settled.
#[derive(Default)]
struct Search {
    roots: Vec<Gaussian>,
    open: Vec<usize>,
    points: Vec<Vec<Gaussian>>,
}

impl OneUnknown {
    pub fn of(Form { mut graph, equations }: Form) -> Option<Self> {
        let (n, degrees) = (equations.len(), graph.degrees_in_variables(&equations));
        let (linear, others): (Vec<usize>, Vec<usize>) = (0..n).partition(|&row| degrees[row].is_affine());
        let &[other] = &others[..] else { return None };
        let degree = degrees[other].numerator;
        ((LEAST_DEGREE..=MOST_DEGREE).contains(&degree) && n <= MOST_VARIABLES).then_some(())?;
        let (linear, variables) =
            (Vec::from_iter(linear.into_iter().map(|row| equations[row])), graph.variables(n));
        let matrix = graph.jacobian(&linear, &variables);
        (graph.independent_rows(&matrix, n).len() == n - 1).then_some(())?;
        let rows = matrix.chunks(n).zip(&linear).flat_map(|(row, rest)| row.iter().chain([rest]).copied());
        let direction = Vec::<(Expr, Expr)>::from_iter(variables.into_iter().zip(graph.parameters(n)));
        let slope = graph.directional_derivative(&[equations[other]], &direction)[0];
        let [line, other] =
            [rows.collect(), vec![equations[other], slope]].map(|roots| Program::new(&graph, n, &roots));
        Some(Self { line, other, variables: n, degree: degree as usize })
    }

    /// The nanoseconds of one sweep, in the fewest digits.
    pub fn sweep_cost(&self) -> u64 {
        self.degree as u64 * (self.price(2) + 2 * self.degree as u64)
    }

    fn price(&self, words: usize) -> u64 {
        ((self.other.ops.len() + 2 * self.variables + 20) * (8 + 2 * words * words)) as u64
    }

    /// A guess for each root.
    pub fn guesses(&self, deadline: &Deadline) -> Vec<Vec<Gaussian>> {
        let (search, budget) =
            (&mut Search::default(), &mut deadline.budget((PATIENCE.0 * self.sweep_cost()).max(PATIENCE.1)));
        _ = self.search::<2>(search, budget)
            && self.search::<4>(search, budget)
            && self.search::<8>(search, budget)
            && self.search::<14>(search, budget);
        std::mem::take(&mut search.points)
    }

    /// Says whether more digits are wanted.
    fn search<const N: usize>(&self, search: &mut Search, budget: &mut Budget) -> bool {
        let Some([direction, origin]) = self.line::<N>() else { return false };
        let at = |root: &Wide<N>| {
            Vec::from_iter(origin.iter().zip(&direction).map(|(a, b)| a.plus(&b.times(root))))
        };
        let mut interpreter = Interpreter::<Wide<N>>::new(&self.other);
        let evaluate = &mut |root: &Wide<N>| {
            interpreter.run(&at(root), &direction);
            [0, 1].map(|index| *interpreter.output(index))
        };
        let mut aberth = Aberth { evaluate, price: self.price(N) };
        let mut roots = Vec::from_iter(search.roots.iter().map(Wide::from_gaussian));
        if roots.is_empty() {
            (roots, search.open) = (aberth.starts(self.degree), (0..self.degree).collect());
        }
        let lacks_digits = aberth.settle(&mut roots, &mut search.open, budget);
        search.points =
            roots.iter().map(|root| at(root).into_iter().map(Wide::to_gaussian).collect()).collect();
        search.roots = roots.into_iter().map(Wide::to_gaussian).collect();
        lacks_digits && budget.is_left()
    }

    /// Its direction and a point of it. The unknown on it is a variable, and is the same one in any precision.
    fn line<const N: usize>(&self) -> Option<[Vec<Wide<N>>; 2]> {
        let (n, one) = (self.variables, Wide::<N>::from_doubles(Complex64::ONE));
        let entries = Interpreter::<Wide<N>>::new(&self.line).evaluate(&vec![Wide::default(); n], &[]);
        let largest = |lu: &Factors<Wide<N>>| {
            let k = Some(lu.rank).filter(|&k| k + 1 < n)?;
            let j = (k..n).rev().max_by_key(|&j| lu.row(k)[j].log2_size())?;
            (!lu.row(k)[j].is_zero()).then_some((k, j))
        };
        let lu = Factors::new(in_order(n - 1, n + 1), |i, j| entries[i * (n + 1) + j], largest);
        Vec::from_iter(lu.kernel(n + 1, &one).into_iter().map(|(_, vector)| vector[..n].to_vec()))
            .try_into()
            .ok()
    }
}
