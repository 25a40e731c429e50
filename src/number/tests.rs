//! Every operation on every kind of bound, against exact rationals, over the whole range of doubles.

use dashu_ratio::RBig;
use num_complex::Complex64;

use super::Constant;
use super::*;
use super::{FromConstant, Number};
use crate::random::Random;

const ROUNDS: usize = 1500;

impl Gaussian {
    pub(crate) fn to_exact(&self) -> Constant {
        Rational { re: self.re.to_rational(), im: self.im.to_rational() }.into()
    }
}

impl Magnitude {
    pub(crate) fn to_rational(self) -> RBig {
        self.to_dyadic().to_rational()
    }
}

/// Mostly near 1, and otherwise zero, subnormal, near overflow or anywhere between.
fn double(random: &mut Random) -> f64 {
    let field = match random.below(12) {
        0 => return 0.0,
        1 => return random.below(5) as f64 - 2.0,
        2 => random.below(3),
        3 => 2046 - random.below(3),
        4 => random.below(2047),
        5 => [511, 1535][random.below(2)] - 40 + random.below(80),
        _ => 1019 + random.below(8),
    };
    f64::from_bits(random.bits() & !(0x7ff << 52) | (field as u64) << 52)
}

/// A centre, a radius, and a number in that disc, most often on its edge.
fn disc(random: &mut Random) -> (Complex64, f64, Constant) {
    let center = Complex64::new(double(random), double(random));
    let radius = match random.below(4) {
        0 | 1 => 0.0,
        2 => center.re.abs() * 0.5f64.powi(random.below(60) as i32),
        _ => double(random).abs(),
    };
    let (p, q) = (random.below(19) as i64 - 9, random.below(9) as i64 + 1);
    let length =
        RBig::try_from(radius).unwrap() / RBig::from((p * p + q * q) * [1, -1, 1, -1, 2][random.below(5)]);
    let offset = Rational { re: &length * RBig::from(p * p - q * q), im: &length * RBig::from(2 * p * q) };
    (center, radius, &Constant::from_complex(center).unwrap() + &offset.into())
}

fn results<T: Number>(a: &T, b: &T, constant: T) -> [T; 7] {
    let chain = a.times(b).minus(&b.reciprocal()).plus(&constant);
    [a.plus(b), a.minus(b), a.times(b), a.negated(), a.reciprocal(), constant, chain]
}

/// `read` gives the centre and radius of a result, unless it is marked unknown.
pub(crate) fn check<T: Number>(
    convert: impl Fn(&Constant) -> T,
    make: impl Fn(Complex64, f64) -> T,
    read: impl Fn(&T) -> Option<(Constant, RBig)>,
) {
    let mut random = Random::new(1, "intervals");
    let mut known = [0; 7];
    for _ in 0..ROUNDS {
        let (a, b, constant) = (disc(&mut random), disc(&mut random), disc(&mut random).2);
        let truths = results(&Some(a.2.clone()), &Some(b.2.clone()), FromConstant::from_constant(&constant));
        let balls = results(&make(a.0, a.1), &make(b.0, b.1), convert(&constant));
        for (operation, (ball, truth)) in balls.iter().zip(truths).enumerate() {
            let Some((center, radius)) = read(ball) else { continue };
            let truth = truth.expect("a pole must be marked unknown");
            assert!(
                (&truth - &center).factor.norm_sqr() <= &radius * &radius,
                "operation {operation} on {a:?}, {b:?}"
            );
            known[operation] += 1;
        }
    }
    assert!(known.iter().all(|&count| count > ROUNDS / 5), "too few results are known: {known:?}");
}

fn check_dyadic(bits: usize) {
    check(
        |value| value.ball(bits),
        |center, radius| {
            Ball::new(Gaussian::from_doubles(center), Dyadic::from_double(radius).size_above(), bits)
        },
        |ball| ball.radius.is_finite().then(|| (ball.center.to_exact(), ball.radius.to_rational())),
    );
}

#[test]
fn dyadic_discs_contain_the_exact_results() {
    check_dyadic(10);
    check_dyadic(128);
}

#[test]
fn magnitudes_round_the_way_they_say() {
    let mut random = Random::new(2, "magnitudes");
    let close = RBig::from_parts(1001.into(), 1000u32.into());
    for _ in 0..ROUNDS {
        let values = [(); 2].map(|()| Dyadic::from_double(double(&mut random)));
        let long = values[0].times(&values[0]);
        assert!(long.size_below().to_rational() <= long.to_rational());
        assert!(long.to_rational() <= long.size_above().to_rational());
        assert_eq!(Dyadic::parse(&long.to_string()).unwrap().to_rational(), long.to_rational());

        let [a, b] = values.map(|value| value.size_above());
        let (x, y) = (a.to_rational(), b.to_rational());
        let is_above = |bound: RBig, truth: RBig| truth <= bound && bound <= truth * &close;
        assert_eq!(a.cmp(&b), x.cmp(&y));
        assert!(is_above((a + b).to_rational(), &x + &y));
        assert!(is_above((a * b).to_rational(), &x * &y));
        assert!(is_above(a.pow(3).to_rational(), &x * &x * &x));
        assert!(is_above(a.hypot_above(b).to_rational().sqr(), &x * &x + &y * &y));
        assert!(is_above((&x - &y).max(RBig::ZERO), a.minus_below(b).to_rational()));
        assert!(RBig::try_from(a.to_double_above()).ok().is_none_or(|double| double >= x));
        if b != Magnitude::ZERO {
            assert!(is_above(a.over_above(b).to_rational(), &x / &y));
            assert!(is_above(&x / &y, a.over_below(b).to_rational()));
        }
    }
}

#[test]
fn exponents_out_of_range_stay_sound() {
    let tower = |base: f64| {
        let start = Ball::point(&Gaussian::from_doubles(base.into()), 64);
        (0..80).fold(start, |power, _| power.times(&power))
    };
    assert!(!tower(3.0).radius.is_finite());
    assert!(!tower(3.0).times(&Ball::integer(0)).radius.is_finite());
    assert!(tower(0.3).modulus_above() > Magnitude::ZERO && !tower(0.3).excludes_zero());
}

/// Factors sparse matrices of every small shape and rank, and works out the residuals exactly.
fn check_elimination<T: MatrixEntry>(convert: fn(&Constant) -> T, read: fn(&T) -> Constant, error: f64) {
    let (mut random, one) = (Random::new(3, "elimination"), convert(&Constant::ONE));
    let exact_dot = |left: &[Constant], right: &[Constant]| {
        left.iter().zip(right).fold(Constant::ZERO, |sum, (a, b)| &sum + &(a * b))
    };
    let size = |value: &T| read(value).to_complex().norm();
    for (height, width, rank) in (0..216).map(|n| (n / 36, n / 6 % 6, n % 6)) {
        if rank > height.min(width) {
            continue;
        }
        // A product of two triangular matrices with unit diagonals has a known rank.
        let mut triangle = |i: usize| {
            let mut entry = || Complex64::new(random.below(5) as f64 - 2.0, random.below(2) as f64);
            let row = (0..rank).map(|k| if k < i { entry() } else { f64::from(k == i).into() });
            Vec::from_iter(row.map(|value| Constant::from_complex(value).unwrap()))
        };
        let [left, right] = [height, width].map(|count| Vec::from_iter((0..count).map(&mut triangle)));
        let row = |left: &Vec<Constant>| Vec::from_iter(right.iter().map(|right| exact_dot(left, right)));
        let matrix = Vec::from_iter(left.iter().map(row));
        let assert_image = |vector: Vec<Constant>, unit: Option<usize>| {
            for (i, row) in matrix.iter().enumerate() {
                let miss = &exact_dot(row, &vector) - &Constant::integer((unit == Some(i)).into());
                assert!(miss.to_complex().norm() < error, "{height} by {width}, of rank {rank}");
            }
        };
        let order = ((0..height).rev().collect(), (0..width).collect());
        let lu = Factors::new(order, |i, j| convert(&matrix[i][j]), |lu| lu.largest(size, error));
        let kernel = lu.kernel(width, &one);
        assert_eq!((lu.rank, kernel.len()), (rank, width - rank));
        for (column, vector) in &kernel {
            assert!(kernel.iter().all(|(other, _)| size(&vector[*other]) == f64::from(other == column)));
            assert_image(vector.iter().map(read).collect(), None);
        }
        if (height, width) == (rank, rank) {
            let unit = |j| Vec::from_iter((0..rank).map(|i| if i == j { one.clone() } else { T::default() }));
            (0..rank).for_each(|j| assert_image(lu.solve(&unit(j)).iter().map(read).collect(), Some(j)));
            let inverse = lu.inverse(&one, || false).unwrap();
            let column = |j: usize| inverse[j..].iter().step_by(rank).map(read).collect();
            (0..rank).for_each(|j| assert_image(column(j), Some(j)));
        }
    }
}

#[test]
fn elimination_finds_ranks_kernels_and_inverses() {
    check_elimination(Constant::to_complex, |&value| Constant::from_complex(value).unwrap(), 1e-10);
    check_elimination(|value| Float::nearest(value, 200), |value| value.value.to_exact(), 1e-50);
    check_elimination(|value| value.ball(200), |ball| ball.center.to_exact(), 1e-50);
}

#[test]
fn decimals_have_every_digit() {
    for (value, digits, text) in [
        (0.0, 5, "0"),
        (1.0, 1, "1"),
        (-1.5, 4, "-1.500"),
        (99.996, 4, "100.0"),
        (999.96, 3, "1.00e3"),
        (123.0, 3, "123"),
        (0.000_123_46, 4, "0.0001235"),
        (-2.5e-7, 3, "-2.50e-7"),
        (0.1, 20, "0.10000000000000000555"),
    ] {
        assert_eq!(Dyadic::from_double(value).to_decimal(digits), text);
    }
}

impl FromConstant for Option<Constant> {
    fn from_constant(value: &Constant) -> Self {
        Some(value.clone())
    }
}

/// Exact arithmetic, with `None` for whatever depends on a division by zero.
impl Number for Option<Constant> {
    fn plus(&self, other: &Self) -> Self {
        Some(self.as_ref()? + other.as_ref()?)
    }
    fn minus(&self, other: &Self) -> Self {
        Some(self.as_ref()? - other.as_ref()?)
    }
    fn times(&self, other: &Self) -> Self {
        Some(self.as_ref()? * other.as_ref()?)
    }
    fn negated(&self) -> Self {
        self.as_ref().map(|value| -value)
    }
    fn reciprocal(&self) -> Self {
        self.as_ref()?.recip()
    }
}
