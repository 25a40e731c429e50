//! Many members of one solved family, a chunk at a time.

use super::evidence::status::completeness;
use super::run::context::Context;
use super::run::doubt::DoubtKind;
use super::run::evidence::{Basis, Evidence, Size};
use super::run::options::SolveOptions;
use super::run::result::{PathCounts, Scope, Solutions};
use super::solve::without_solutions;
use super::solved_family::SolvedFamily;
use super::with_threads;
use crate::cancel::Interruption;
use crate::error::{Advice, Error, ErrorKind, Result};
use crate::family::Family;
use crate::number::Constant;
use crate::parser::Value;
use crate::words::counted;

/// Enough to fill lanes and threads. It is fixed, so that neither memory nor results depend on the machine.
const PATHS_PER_CHUNK: usize = 4096;

pub(crate) struct Chunk {
    /// In the order of the points. One that cannot be solved has an incomplete list.
    pub results: Vec<Solutions>,
    /// Why this chunk is the last, and may lack its last points.
    pub interruption: Option<&'static str>,
}

pub(crate) enum Sweeper<'a> {
    Solved(Box<SolvedFamily>),
    Borrowed(&'a SolvedFamily),
    /// A family that can have no isolated solution, and why. Its members may still have no solution at all.
    Refused(&'a Family, Error),
}

impl<'a> Sweeper<'a> {
    /// `first` is the first point, if there is one.
    pub fn new(family: &'a Family, first: Option<&[Constant]>, context: &Context<'_>) -> Result<Self> {
        let answer = |error: &Error| without_solutions(family, first?.to_vec(), error, context);
        match family.defect.clone().map_or_else(|| SolvedFamily::for_targets(family, first, context), Err) {
            Ok(solved) => Ok(Self::Solved(Box::new(solved))),
            Err(error) if answer(&error).is_some() => Ok(Self::Refused(family, error)),
            Err(error) => Err(error),
        }
    }

    fn solve(&self, members: &[&[Constant]], context: &Context<'_>) -> Vec<Result<Solutions>> {
        match self {
            Self::Solved(solved) => solved.solve_members(context, members),
            Self::Borrowed(solved) => solved.solve_members(context, members),
            Self::Refused(family, error) => {
                let answer = |values: &&[Constant]| {
                    without_solutions(family, values.to_vec(), error, context).ok_or_else(|| error.clone())
                };
                members.iter().map(answer).collect()
            }
        }
    }

    /// `next_points` is asked for some number of points at a time, until it gives none.
    pub(crate) fn chunks(
        &self,
        context: &Context<'_>,
        mut next_points: impl FnMut(usize) -> Vec<Vec<Constant>>,
    ) -> impl Iterator<Item = Chunk> {
        let (family, degree) = match self {
            Self::Solved(solved) => (solved.family(), solved.degree()),
            Self::Borrowed(solved) => (solved.family(), solved.degree()),
            Self::Refused(family, _) => (*family, 0),
        };
        let (size, mut is_over) = ((PATHS_PER_CHUNK / degree.max(1)).max(1), false);
        std::iter::from_fn(move || {
            let points = (!is_over).then(|| next_points(size)).filter(|points| !points.is_empty())?;
            let members: Vec<&[Constant]> = points.iter().map(Vec::as_slice).collect();
            let results = self.solve(&members, context).into_iter().zip(points);
            let mut results: Vec<Solutions> = results
                .map(|(result, values)| {
                    result.unwrap_or_else(|error| unsolved(family, values, error.to_string()))
                })
                .collect();
            let interruption = context.interruption().map(Interruption::as_str);
            if interruption.is_some() {
                // A point that was cut short says nothing about the system there.
                let whole = results.iter().position(|result| {
                    result.completeness.doubts.iter().any(|doubt| doubt.kind.is_interruption())
                });
                results.truncate(whole.unwrap_or(usize::MAX));
                is_over = true;
            }
            Some(Chunk { results, interruption })
        })
    }
}

impl Family {
    pub(crate) fn check_sweepable(&self) -> Result<()> {
        let message = "this is one system and not a family: it has no parameters to sweep";
        (!self.parameters.is_empty()).then_some(()).ok_or_else(|| Error::new(ErrorKind::Input, message))
    }

    /// The target's values, with zero for those that are swept.
    pub(crate) fn fixed_values(&self, swept: &[usize]) -> Result<Vec<Constant>> {
        let mut values = self.target.clone();
        for &parameter in swept {
            let unknown =
                || Error::new(ErrorKind::Input, format!("there is no parameter at position {parameter}"));
            *values.get_mut(parameter).ok_or_else(unknown)? = Some(Constant::ZERO);
        }
        self.completed(&values).map_err(|names| {
            Error::new(
                ErrorKind::Input,
                format!("no value is given for {names}: a parameter that is not swept needs one"),
            )
            .advising(Advice::GiveValues)
        })
    }

    /// Solves the family once, and then at each of `points`, which give values to the parameters at the positions
    /// `swept`. The others keep those of the `target`.
    ///
    /// `each` gets the results in order. A point that cannot be solved gets an incomplete list that says why. If the run is
    /// cancelled or its time runs out, the error is [`ErrorKind::Interrupted`], and the results so far stand.
    ///
    /// ```
    /// use monodromy::{Family, SolveOptions, Value};
    ///
    /// let family = Family::parse("variables x  parameters a  equation x^2 = a")?;
    /// let (points, mut counts) = (["1", "0"].map(|a| vec![a.parse::<Value>().unwrap()]), Vec::new());
    /// family.sweep(&[0], points, &SolveOptions::default(), |result| counts.push(result.solutions.len()))?;
    /// assert_eq!(counts, [2, 1]);
    /// # Ok::<(), monodromy::Error>(())
    /// ```
    pub fn sweep(
        &self,
        swept: &[usize],
        points: impl IntoIterator<Item = Vec<Value>> + Send,
        options: &SolveOptions,
        each: impl FnMut(Solutions) + Send,
    ) -> Result<()> {
        self.check_sweepable()?;
        if options.generic {
            return Err(Error::new(
                ErrorKind::Options,
                "a sweep is over the family's own parameters, so it cannot be generic",
            ));
        }
        with_threads(options, || {
            let (context, mut members) = (Context::alone(options), self.members(swept, points)?.peekable());
            let first = members.peek().cloned().transpose()?;
            Sweeper::new(self, first.as_deref(), &context)?.run(members, &context, each)
        })?
    }

    fn members(
        &self,
        swept: &[usize],
        points: impl IntoIterator<Item = Vec<Value>>,
    ) -> Result<impl Iterator<Item = Result<Vec<Constant>>>> {
        let fixed = self.fixed_values(swept)?;
        Ok(points.into_iter().zip(1..).map(move |(point, number): (_, u64)| {
            if point.len() != swept.len() {
                let (given, wanted) = (counted(point.len(), "value"), counted(swept.len(), "parameter"));
                return Err(Error::new(
                    ErrorKind::Input,
                    format!("point {number} has {given}, for {wanted}"),
                ));
            }
            let mut values = fixed.clone();
            swept.iter().zip(point).for_each(|(&parameter, Value(value))| values[parameter] = value);
            Ok(values)
        }))
    }
}

impl SolvedFamily {
    /// As [`Family::sweep`]. Of `run`, only the threads, the timeout and the cancel token count.
    pub fn sweep(
        &self,
        swept: &[usize],
        points: impl IntoIterator<Item = Vec<Value>> + Send,
        run: &SolveOptions,
        each: impl FnMut(Solutions) + Send,
    ) -> Result<()> {
        with_threads(run, || {
            Sweeper::Borrowed(self).run(self.family().members(swept, points)?, &Context::alone(run), each)
        })?
    }
}

impl Sweeper<'_> {
    fn run(
        &self,
        members: impl Iterator<Item = Result<Vec<Constant>>>,
        context: &Context<'_>,
        mut each: impl FnMut(Solutions),
    ) -> Result<()> {
        let (mut refusal, mut cause) = (None, None);
        let mut members =
            members.map_while(|member| member.map_err(|error| refusal = Some(error)).ok()).fuse();
        for Chunk { results, interruption } in
            self.chunks(context, move |count| members.by_ref().take(count).collect())
        {
            results.into_iter().for_each(&mut each);
            cause = interruption;
        }
        refusal.or(cause.map(|cause| Error::new(ErrorKind::Interrupted, cause))).map_or(Ok(()), Err)
    }
}

fn unsolved(family: &Family, values: Vec<Constant>, reason: String) -> Solutions {
    let mut evidence = Evidence::new(Scope::System, Basis::Refused(reason));
    evidence.doubt(DoubtKind::NoSearch, 1);
    Solutions {
        parameter_values: values.iter().map(Constant::to_complex).collect(),
        solutions: Vec::new(),
        completeness: completeness(Size::simple(0), evidence),
        rounded: family.is_irrational_at(&values),
        positive_dimensional: false,
        notices: Vec::new(),
        paths: PathCounts::default(),
        exact_parameters: values,
        unlisted: 0,
        near_residual: None,
        fates: Default::default(),
    }
}
