//! Exact proofs that polynomials vanish at a root, which no number of digits can give. There are two.
//!
//! By a subspace: if the equations span no more functions on an affine subspace than it has dimensions, they map it to a
//! space of its own dimension. Where Krawczyk's test holds they are one to one, so a subspace that passes close to the
//! root passes through it.
//!
//! By counting: if the system has as many roots with the polynomials added as there are listed roots at which those may
//! vanish, they vanish at each.

use num_complex::Complex64;

use super::{Judge, Place, Square};
use crate::algebra::exact_count::Question;
use crate::algebra::groebner::RootCount;
use crate::certify::Root;
use crate::family::{Expr, Family, Given, Graph};
use crate::number::{Ball, Constant, Gaussian, Number, SHORTEST};

/// For each exact count, in its operations: some hundredths of a second.
const COUNT_BUDGET: u64 = 10_000_000;

/// Builds polynomials in the member's variables. `None` if they are none.
pub(crate) type Polynomials<'a> = &'a dyn Fn(&mut Graph) -> Option<Vec<Expr>>;

fn values_at(graph: &Graph, roots: &[Expr], point: &[Ball], bits: usize) -> Vec<Ball> {
    graph.evaluate(&graph.cone(roots), roots, |given| match given {
        Given::Constant(value) => value.ball(bits),
        Given::Variable(index) => point[index].clone(),
        Given::Parameter(_) | Given::Call(..) => unreachable!("a member has only variables"),
    })
}

/// Zero or a simple fraction that lies in the disc.
fn simplest(disc: &Ball) -> Option<Constant> {
    if disc.excludes_zero() { Constant::simplest_in(disc) } else { Some(Constant::ZERO) }
}

/// An affine subspace, as each variable in terms of the free ones.
struct Subspace {
    graph: Graph,
    images: Vec<Expr>,
    dimension: usize,
}

impl Subspace {
    /// On which some variables have these values.
    fn fixing(values: &[Option<Constant>]) -> Self {
        let mut graph = Graph::default();
        let image = |(j, value): (usize, &Option<Constant>)| match value {
            Some(value) => graph.constant(value.clone()),
            None => graph.variable(j),
        };
        let images = values.iter().enumerate().map(image).collect();
        Self { graph, images, dimension: values.iter().filter(|value| value.is_none()).count() }
    }

    fn restricted(&mut self, source: &Graph, roots: &[Expr]) -> Vec<Expr> {
        self.graph.import(source, roots, &self.images, &[])
    }

    /// Cuts it by each of these equations that is linear on it.
    fn cut(&mut self, source: &Graph, equations: &[Expr]) {
        for &equation in equations {
            let (form, mut variables) =
                (self.restricted(source, &[equation])[0], self.graph.variables(self.images.len()));
            if !self.graph.degrees_in_variables(&[form])[0].is_affine() {
                continue;
            }
            let slopes = self.graph.gradient(form, &variables);
            let size = |&j: &usize| self.graph.as_constant(slopes[j]).map_or(f64::MIN, Constant::log2_size);
            let usable = (0..slopes.len())
                .filter(|&j| self.graph.as_constant(slopes[j]).is_some_and(|slope| slope.recip().is_some()));
            let Some(pivot) = usable.max_by(|a, b| size(a).total_cmp(&size(b))) else { continue };
            let before = self.graph.clone();
            variables[pivot] = Expr::ZERO;
            let rest = self.graph.import(&before, &[form], &variables, &[])[0];
            let quotient = self.graph.div(rest, slopes[pivot]);
            variables[pivot] = self.graph.neg(quotient);
            self.images = self.graph.import(&before, &self.images, &variables, &[]);
            self.dimension -= 1;
        }
    }

    /// Whether `root` lies in it and `others` vanish there. The root was proved for `equations`, or for combinations of them.
    fn holds(mut self, root: &Root, source: &Graph, equations: &[Expr], others: &[Expr]) -> bool {
        let bits = root.center().iter().map(Gaussian::length).fold(SHORTEST, usize::max);
        let center = Vec::from_iter(root.balls(bits).into_iter().map(Ball::midpoint));
        let functions = self.restricted(source, &[equations, others].concat());
        root.surrounds(&values_at(&self.graph, &self.images, &center, bits))
            && self.graph.surely_spans_at_most(&functions, self.dimension)
    }
}

impl Judge<'_> {
    /// Whether the solution is shown to have these coordinates without long numbers.
    fn is_evident(&self, index: usize, guess: &[Option<Constant>]) -> bool {
        // A proof in long numbers may be about the equations with their denominators cleared.
        let root = self.list[index].root.as_ref().filter(|root| root.long_center().is_none());
        root.is_some_and(|root| {
            self.member().is_some_and(|member| {
                Subspace::fixing(guess).holds(root, &member.graph, &member.equations, &[])
            })
        })
    }

    /// For each coordinate, whether it is evidently zero.
    pub fn evident_zeros(&self, index: usize) -> Vec<bool> {
        let zero = |&z: &Complex64| (z == Complex64::ZERO).then_some(Constant::ZERO);
        let guess = Vec::from_iter(self.list[index].x.iter().map(zero));
        let holds = guess.iter().any(Option::is_some) && self.is_evident(index, &guess);
        guess.iter().map(|guess| holds && guess.is_some()).collect()
    }

    /// The solution, if its coordinates are evidently simple fractions. The real roots of a complex system mostly are.
    pub(super) fn evident_point(&self, index: usize) -> Option<Vec<Complex64>> {
        let place = self.rough_place(index);
        let guess = Vec::from_iter(place.discs.iter().map(simplest));
        let point = guess.iter().map(|value| Some(value.as_ref()?.to_complex())).collect::<Option<_>>()?;
        let is_multiple_root = || {
            let values =
                |member: &Family| Subspace::fixing(&guess).restricted(&member.graph, &member.equations);
            self.list[index].singular
                && self.is_alone(index, &place)
                && self.member().is_some_and(|member| values(member).iter().all(|&value| value == Expr::ZERO))
        };
        (self.is_evident(index, &guess) || is_multiple_root()).then_some(point)
    }

    /// The coordinates that are zero or simple fractions, as far as that can be shown.
    pub(super) fn exact_coordinates(&self, index: usize, place: &Place) -> Vec<Option<Constant>> {
        let guesses = Vec::from_iter(place.discs.iter().map(simplest));
        let is_true = |chosen: &[usize]| {
            let offset = |graph: &mut Graph, j: usize| {
                let (variable, value) = (graph.variable(j), graph.constant(guesses[j].clone()?));
                Some(graph.sub(variable, value))
            };
            self.vanish(index, place, &|graph| chosen.iter().map(|&j| offset(graph, j)).collect())
                == Some(true)
        };
        let all = Vec::from_iter((0..guesses.len()).filter(|&j| guesses[j].is_some()));
        if all.is_empty() || is_true(&all) {
            return guesses;
        }
        let is_zero = |j: usize| guesses[j].as_ref().is_some_and(Constant::is_zero) && is_true(&[j]);
        (0..guesses.len()).map(|j| is_zero(j).then_some(Constant::ZERO)).collect()
    }

    /// Whether the solution is shown to be real. If it solves the conjugate equations too, its conjugate is a root, and
    /// there is only one root so near.
    pub fn is_real(&self, index: usize, place: &Place) -> bool {
        let conjugates = |graph: &mut Graph| {
            let member = self.member()?;
            graph.import_with(&member.graph, &member.equations, |graph, given| match given {
                Given::Constant(value) => Some(graph.constant(value.conj())),
                Given::Variable(index) => Some(graph.variable(index)),
                Given::Parameter(_) | Given::Call(..) => None,
            })
        };
        let Some(root) = &place.root else {
            return self.seems_real(index, place)
                && (self.is_real_system() || self.vanish(index, place, &conjugates) == Some(true));
        };
        root.real.unwrap_or_else(|| {
            root.surrounds(&Vec::from_iter(place.discs.iter().map(Ball::conj)))
                && self.vanish(index, place, &conjugates) == Some(true)
        })
    }

    /// Whether all these polynomials vanish at the solution, if that can be shown either way.
    pub fn vanish(&self, index: usize, place: &Place, polynomials: Polynomials<'_>) -> Option<bool> {
        let (member, mut graph) = (self.member()?, self.square()?.squared.graph.clone());
        let added = polynomials(&mut graph)?;
        let may_vanish = |place: &Place| {
            !values_at(&graph, &added, &place.discs, place.bits).iter().any(Ball::excludes_zero)
        };
        if !may_vanish(place) {
            return Some(false);
        } else if self.vanish_on_a_subspace(index, place, graph.clone(), &added) {
            return Some(true);
        }
        self.is_counted().then_some(())?;
        let system = Family {
            graph: graph.clone(),
            equations: [&member.equations[..], &added].concat(),
            ..member.clone()
        };
        let count = self.distinct_roots(&system)?;
        let is_suspect = |&other: &usize| {
            let mut other_place = self.rough_place(other);
            other == index
                || may_vanish(&other_place)
                    && (self.narrow(other, &mut other_place, place.bits).is_err() || may_vanish(&other_place))
        };
        (count == 0)
            .then_some(false)
            .or_else(|| ((0..self.list.len()).filter(is_suspect).count() == count).then_some(true))
    }

    /// It tries those on which the polynomials vanish that are linear, with more and more of what the coordinates suggest.
    fn vanish_on_a_subspace(&self, index: usize, place: &Place, mut graph: Graph, added: &[Expr]) -> bool {
        let (Some(member), Some(Square { squared, .. }), discs) =
            (self.member(), self.square(), &place.discs)
        else {
            return false;
        };
        let zeros =
            Vec::from_iter(discs.iter().map(|disc| (!disc.excludes_zero()).then_some(Constant::ZERO)));
        let fractions = Vec::from_iter(discs.iter().map(simplest));
        let Some(root) = &place.root else {
            // A multiple root has no such proof, but a point that is given exactly can be put into the equations.
            let mut point = Subspace::fixing(&fractions);
            point.cut(&graph, added);
            let values = point.restricted(&graph, &[&member.equations[..], added].concat());
            let is_inside = |(ball, disc): (Ball, &Ball)| !ball.minus(disc).excludes_zero();
            return point.dimension == 0
                && values.iter().all(|&value| value == Expr::ZERO)
                && values_at(&point.graph, &point.images, discs, place.bits)
                    .into_iter()
                    .zip(discs)
                    .all(is_inside)
                && self.is_alone(index, place);
        };
        let variables = graph.variables(discs.len());
        let twin = |j: usize| Some((j, (0..j).find(|&k| !discs[j].minus(&discs[k]).excludes_zero())?));
        let twins = Vec::from_iter(
            (0..discs.len()).filter_map(twin).map(|(j, k)| graph.sub(variables[j], variables[k])),
        );
        let equations = graph.numerators(&squared.equations);
        [(&vec![None; discs.len()], &[][..]), (&zeros, &[]), (&zeros, &twins), (&fractions, &twins)]
            .into_iter()
            .any(|(values, twins)| {
                let mut subspace = Subspace::fixing(values);
                subspace.cut(&graph, &[added, twins].concat());
                subspace.holds(root, &graph, &equations, added)
            })
    }

    /// Whether an exact count shows that the list has every root.
    pub(super) fn is_counted(&self) -> bool {
        *self.is_counted.get_or_init(|| {
            self.member().and_then(|member| self.distinct_roots(member)) == Some(self.list.len())
        })
    }

    fn distinct_roots(&self, family: &Family) -> Option<usize> {
        let count = Question { family, values: &[], ..self.question }.count(
            usize::MAX,
            COUNT_BUDGET,
            self.deadline,
        )?;
        if let RootCount::Finite { distinct, .. } = count { distinct } else { None }
    }
}
