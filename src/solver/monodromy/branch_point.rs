//! Aims a loop at a branch point. Random loops seldom pass between two branch points that lie close
//! together, and a family whose sheets meet nowhere else then looks reducible.
//!
//! On a line of parameters, the Jacobian's determinant along one solution behaves like `(s - s0)^a` near a
//! singularity `s0`, with `a = 1/2` at a simple branch point. The reciprocal of its logarithmic derivative is
//! then linear in `s`, so the secant method finds `s0` whatever `a` is (Schröder). From afar a crowd of branch
//! points looks like one singularity, so the walk goes straight into it, and then on to one of them.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::fibre::Fibre;
use crate::random::Random;
use crate::runtime::{Care, Route, round, widen};
use crate::solver::model::Model;
use crate::solver::run::context::Context;

/// Enough to go out by twelve powers of ten and in by ten.
const MOST_STEPS: usize = 32;
/// Steps stop short, since a path cannot end on the singularity itself.
const DAMPING: f64 = 0.9;
/// Without this much of a step sideways, real coefficients could keep a walk on one line for ever.
const SIDEWAYS: f64 = 0.03;
/// A step goes at most this many times as far as the walk has come, or it would pass what lies between.
const LONGEST_STEP: f64 = 3.0;
/// The difference quotient's step, relative to the distance that is left: between its truncation and its noise.
const SHIFT: f64 = 1e-4;
/// Nearer than this to a singularity, relatively, that step is lost in the rounding of the parameters.
const NEAREST: f64 = 1e-9;
/// A larger power is a sign of several singularities in different directions, and says nothing of where they are.
const LARGEST_POWER: f64 = 40.0;
/// Two estimates agree if they differ by this share of the distance that is left. With less, a walk comes to the
/// limit of doubles before it has passed a close pair.
const AGREEMENT: f64 = 0.7;
/// A power this near to a half is that of a simple branch point.
const SIMPLE: f64 = 0.1;

/// One place on a walk.
pub(crate) struct Station {
    pub position: Complex64,
    pub point: Vec<Complex64>,
    /// Where a singularity seems to lie, if this station and the last agree on it.
    pub singularity: Option<Complex64>,
}

/// A walk on the line `origin + s * direction`, from `s = 0`.
pub(crate) struct Walk<'a> {
    model: &'a Model,
    context: &'a Context<'a>,
    origin: &'a [Complex64],
    direction: Vec<Complex64>,
    pub stations: Vec<Station>,
    /// Whether it ends beside a simple branch point.
    pub is_simple: bool,
}

impl<'a> Walk<'a> {
    /// Follows `point` of `fibre` to `start` and then towards a singularity. From one place a walk always finds
    /// the same few.
    pub fn new(
        (model, context): (&'a Model, &'a Context<'a>),
        fibre: &'a Fibre,
        point: &[Complex64],
        (direction, start): (Vec<Complex64>, f64),
        random: &mut Random,
    ) -> Self {
        let stations = vec![Station { position: Complex64::ZERO, point: point.to_vec(), singularity: None }];
        let mut walk =
            Self { model, context, origin: &fibre.parameters, direction, stations, is_simple: false };
        if start == 0.0 || walk.move_to(start.into()).is_some() {
            walk.is_simple = walk.approach(random).is_some();
        }
        walk
    }

    pub fn at(&self, position: Complex64) -> Vec<Complex64> {
        self.origin.iter().zip(&self.direction).map(|(start, rate)| start + position * rate).collect()
    }

    fn last(&self) -> &Station {
        self.stations.last().expect("the first is kept")
    }

    fn routes(&self, corners: &[Complex64]) -> Vec<Route> {
        let lifted = |position| widen(&self.model.space.lift(&self.at(position)));
        corners.windows(2).map(|pair| Route::between(&lifted(pair[0]), &lifted(pair[1]))).collect()
    }

    /// Where `point` ends along these corners.
    pub fn follow(&self, point: &[Complex64], corners: &[Complex64], care: Care) -> Option<Vec<Complex64>> {
        let end =
            self.model.follow(self.context, &[self.routes(corners)], vec![(0, widen(point))], care).pop()?;
        end.arrived().then(|| round(&end.point))
    }

    fn move_to(&mut self, position: Complex64) -> Option<()> {
        let point = self.follow(&self.last().point, &[self.last().position, position], Care::Bold)?;
        self.stations.push(Station { position, point, singularity: None });
        Some(())
    }

    /// `None` unless it comes to a simple branch point.
    fn approach(&mut self, random: &mut Random) -> Option<()> {
        let mut newton = self.model.system.newton();
        let (mut before, mut distance) = (None, f64::INFINITY);
        for _ in 0..MOST_STEPS {
            let (here, reach) = (self.last().position, 1.0 + self.last().position.norm());
            let shift = SHIFT * distance.min(reach);
            let span = shift
                / newton.determinant_growth(&self.last().point, &self.at(here), &self.at(here + shift))?;
            let power = before
                .map(|(there, earlier, _): (Complex64, Complex64, _)| (here - there) / (span - earlier));
            let power = power.filter(|power| power.norm() < LARGEST_POWER).unwrap_or(0.5.into());
            let step = -power * span;
            distance =
                Some(step.norm()).filter(|distance| distance.is_normal() && *distance > NEAREST * reach)?;
            if before.is_some_and(|(.., guess): (_, _, Complex64)| {
                (here + step - guess).norm() < AGREEMENT * distance
            }) && distance < reach
            {
                self.stations.last_mut()?.singularity = Some(here + step);
                if (power - 0.5).norm() < SIMPLE {
                    return Some(());
                }
            }
            before = Some((here, span, here + step));
            self.move_to(
                here + step
                    * (DAMPING + SIDEWAYS * random.phase())
                    * (LONGEST_STEP * reach / distance).min(1.0),
            )?;
        }
        None
    }

    /// The parameters of the last singularity that was seen.
    pub fn singularity(&self) -> Option<Vec<Complex64>> {
        self.stations.iter().rev().find_map(|station| station.singularity).map(|position| self.at(position))
    }

    /// The corners of a loop from the origin along the walk, round what the station sees, and back.
    pub fn lasso(&self, station: usize) -> Option<Vec<Complex64>> {
        let stem = self.stations[..station].iter().map(|station| station.position);
        Some(stem.clone().chain(self.stations[station].triangle()?).chain(stem.rev()).collect())
    }

    /// The same round a simple branch point, with a stem of few legs that may lead another solution there.
    pub fn short_lasso(&self, start: f64) -> Option<Vec<Complex64>> {
        let stem = [Complex64::ZERO].into_iter().chain((start > 0.0).then_some(start.into()));
        Some(
            stem.clone()
                .chain(self.last().triangle().filter(|_| self.is_simple)?)
                .chain(stem.rev())
                .collect(),
        )
    }
}

impl Station {
    /// From here round the singularity and back.
    pub fn triangle(&self) -> Option<[Complex64; 4]> {
        let (centre, here) = (self.singularity?, self.position);
        let corner = |third: f64| centre + (here - centre) * Complex64::cis(third * TAU / 3.0);
        Some([here, corner(1.0), corner(2.0), here])
    }
}
