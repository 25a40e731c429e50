//! A model's expressions, functions and all, on discs: in doubles, and in long numbers where those do not tell.

use std::cell::Cell;
use std::cmp::Ordering;

use num_complex::Complex64;

use crate::family::{Expr, Function, Given, Graph};
use crate::number::{Ball, Constant, FromConstant, Number};

pub(super) type Estimate = crate::runtime::Ball<Complex64>;

/// A value in doubles is good enough with this relative error.
const GOOD_ENOUGH: f64 = 1e-9;

/// A disc's centre, with zero for each part that may be zero. It is not a number if the disc is unbounded.
#[derive(Clone, Copy)]
pub(super) struct Value {
    pub center: Complex64,
    pub radius: f64,
}

impl Value {
    fn new(center: Complex64, radius: f64) -> Self {
        let part = |part: f64| if part.abs() <= radius { 0.0 } else { part };
        let is_bounded = radius.is_finite() && center.is_finite();
        Self {
            center: if is_bounded {
                Complex64::new(part(center.re), part(center.im))
            } else {
                Complex64::new(f64::NAN, f64::NAN)
            },
            radius,
        }
    }

    /// `None` if it is not real, or has no value. Also says whether that is sure.
    pub fn sign(self) -> (Option<Ordering>, bool) {
        match self.center.re.partial_cmp(&0.0) {
            None => (None, false),
            Some(_) if self.center.im != 0.0 => (None, true),
            Some(sign) => (Some(sign), sign.is_ne() || self.radius == 0.0),
        }
    }

    pub fn is_accurate(self) -> bool {
        self.is_accurate_beside(self.center)
    }

    pub fn is_accurate_beside(self, other: Complex64) -> bool {
        self.radius <= GOOD_ENOUGH * other.norm()
    }
}

/// Numbers with an error, at one precision.
pub(super) trait Discs {
    type Disc: Number;

    fn exact(&self, value: &Constant) -> Self::Disc;
    fn call(&self, function: Function, argument: &Self::Disc) -> Self::Disc;
    fn value(disc: &Self::Disc) -> Value;

    /// The discs and their bits, if they are in long numbers.
    fn long<'a>(&self, _: &'a [Self::Disc]) -> Option<(&'a [Ball], usize)> {
        None
    }

    /// Brings a matrix into the range of doubles, and gives the factor that takes it back.
    fn normalize(&self, _: &mut [Self::Disc]) -> f64 {
        1.0
    }

    /// Whether a function was called on a disc that meets its branch cut, and the disc was taken to lie on it.
    fn has_guessed_a_cut(&self) -> bool {
        false
    }

    /// The one whose real part is above minus `pi` and at most `pi`.
    fn angle(&self, cosine: &Self::Disc, sine: &Self::Disc) -> Self::Disc {
        let size = |disc: &Self::Disc| Self::value(disc).center.norm();
        // A small angle keeps its relative accuracy this way.
        if Self::value(cosine).center.re > 2.0 * size(sine) {
            return self.call(Function::Atan, &sine.times(&cosine.reciprocal()));
        }
        let unit = self.exact(&Constant::I);
        let (forward, backward) = (cosine.plus(&unit.times(sine)), cosine.minus(&unit.times(sine)));
        // These are reciprocals, and terms cancel in the smaller.
        let turn = if size(&backward) > 2.0 { backward.reciprocal() } else { forward };
        self.call(Function::Log, &turn).times(&unit).negated()
    }
}

pub(super) struct Doubles;

impl Discs for Doubles {
    type Disc = Estimate;

    fn exact(&self, value: &Constant) -> Estimate {
        Estimate::from_constant(value)
    }

    /// A disc that meets a branch cut gives an unbounded one.
    fn call(&self, function: Function, argument: &Estimate) -> Estimate {
        /// The rounding of the system's own functions, in units of the last place.
        const ROUNDING: f64 = 4.0 * f64::EPSILON;
        let (z, radius) = (argument.centre, argument.radius);
        let is_zero = z == Complex64::ZERO && radius == 0.0;
        let meets_cut = z.re <= radius && z.im.abs() <= radius;
        let (value, slope) = match function {
            Function::Conj => (z.conj(), 0.5),
            Function::Sin => (z.sin(), z.im.cosh()),
            Function::Cos => (z.cos(), z.im.cosh()),
            Function::Exp if z.re > f64::MIN_POSITIVE.ln() => (z.exp(), z.re.exp()),
            Function::Root(_) if is_zero => (z, 0.0),
            Function::Log if !meets_cut => (z.ln(), 1.0 / z.norm()),
            Function::Root(2) if !meets_cut => (z.sqrt(), 1.0 / z.norm().sqrt()),
            Function::Root(order) if !meets_cut => {
                (z.powf(1.0 / f64::from(order)), z.norm().powf(1.0 / f64::from(order) - 1.0))
            }
            Function::Atan if z.re.abs() > radius || z.im.abs() + radius < 1.0 => {
                let im = (4.0 * z.im / (z.re * z.re + (1.0 - z.im).powi(2))).ln_1p() / 4.0;
                (Complex64::new((2.0 * z.re).atan2(1.0 - z.norm_sqr()) / 2.0, im), 1.0 / (1.0 + z * z).norm())
            }
            _ => (Complex64::ZERO, f64::NAN),
        };
        Estimate::new(value, 2.0 * slope * radius + ROUNDING * value.norm())
    }

    fn value(disc: &Estimate) -> Value {
        Value::new(disc.centre, disc.radius)
    }
}

pub(super) struct Long {
    bits: usize,
    has_guessed_a_cut: Cell<bool>,
}

impl Long {
    pub fn new(bits: usize) -> Self {
        Self { bits, has_guessed_a_cut: Cell::new(false) }
    }
}

impl Discs for Long {
    type Disc = Ball;

    fn exact(&self, value: &Constant) -> Ball {
        value.ball(self.bits)
    }

    fn call(&self, function: Function, argument: &Ball) -> Ball {
        let argument = argument.clone().rounded_to(self.bits);
        if function.has_cut()
            && argument.excludes_zero()
            && argument.meets_cut()
            && !argument.center.im.is_zero()
        {
            self.has_guessed_a_cut.set(true);
            return argument.without_noise().call(function);
        }
        argument.call(function)
    }

    fn normalize(&self, discs: &mut [Ball]) -> f64 {
        /// Binary logarithms: the end of that range, and where the largest entry goes, which leaves room for the small ones.
        const EXTREME: f64 = 1000.0;
        const LARGEST: f64 = 500.0;
        let sizes = discs.iter().filter(|disc| disc.excludes_zero()).map(Ball::modulus_above);
        let Some(size) = sizes.max().map(|size| size.log2().round()).filter(|size| size.abs() > EXTREME)
        else {
            return 1.0;
        };
        let size = if size > 0.0 { size - LARGEST } else { size };
        let factor = Ball::point(&Ball::integer(1).center.shifted(-size as i64), self.bits);
        discs.iter_mut().for_each(|disc| *disc = disc.times(&factor));
        size.exp2()
    }

    fn has_guessed_a_cut(&self) -> bool {
        self.has_guessed_a_cut.get()
    }

    fn long<'a>(&self, discs: &'a [Ball]) -> Option<(&'a [Ball], usize)> {
        Some((discs, self.bits))
    }

    fn value(disc: &Ball) -> Value {
        let (center, radius) = (disc.clone().without_noise().center, disc.radius.to_double_above());
        let unbounded = Complex64::new(f64::NAN, f64::NAN);
        Value { center: if disc.radius.is_finite() { center.signed_doubles() } else { unbounded }, radius }
    }
}

/// Some expressions, in a graph of their own.
pub(super) struct Formulas {
    graph: Graph,
    cone: Vec<Expr>,
    roots: Vec<Expr>,
}

impl Formulas {
    /// `counts` are those of the variables and the parameters.
    pub fn new(source: &Graph, roots: &[Expr], [variables, parameters]: [usize; 2]) -> Self {
        let mut graph = Graph::default();
        let (variables, parameters) = (graph.variables(variables), graph.parameters(parameters));
        let roots = graph.import(source, roots, &variables, &parameters);
        Self { cone: graph.cone(&roots), graph, roots }
    }

    /// Whether a constant that is not real is so long that it may leave an imaginary part which doubles do not show.
    pub fn may_hide_imaginary_parts(&self, values: &[Constant]) -> bool {
        const VISIBLE_BITS: usize = 30;
        let hides = |value: &Constant| value.length() > VISIBLE_BITS && !value.is_real();
        self.cone.iter().filter_map(|&expr| self.graph.as_constant(expr)).chain(values).any(hides)
    }

    pub fn is_empty(&self) -> bool {
        self.roots.is_empty()
    }

    pub fn evaluate<D: Discs>(&self, discs: &D, variables: &[D::Disc], parameters: &[D::Disc]) -> Vec<Value> {
        self.discs(discs, variables, parameters).iter().map(D::value).collect()
    }

    pub fn discs<D: Discs>(&self, discs: &D, variables: &[D::Disc], parameters: &[D::Disc]) -> Vec<D::Disc> {
        self.graph.evaluate(&self.cone, &self.roots, |given| match given {
            Given::Constant(value) => discs.exact(value),
            Given::Variable(index) => variables[index].clone(),
            Given::Parameter(index) => parameters[index].clone(),
            Given::Call(function, argument) => discs.call(function, argument),
        })
    }
}
