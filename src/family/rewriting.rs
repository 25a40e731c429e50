//! The polynomial system that a model was rewritten to, and how values and points pass from the model to it.
//!
//! The system's variables and parameters begin with the model's, in their order. Expressions are in the model's graph.

use std::borrow::Cow;

use num_complex::Complex64;

use super::{Expr, Family, Function, Node, Permutations};
use crate::error::{Error, ErrorKind, Result};
use crate::number::{Constant, Evaluation};

/// An exact value may have this many bits in all. Powers could else take any time.
const LONGEST_VALUE: usize = 1 << 18;

#[derive(Clone, Debug)]
pub(crate) struct Rewriting {
    /// It has no target of its own.
    pub system: Family,
    /// What each of its variables is.
    pub unknowns: Vec<Unknown>,
    /// What gives its further parameters, in their order.
    pub derived: Vec<Derived>,
    /// Whether the parameters were taken to be real.
    pub has_conjugates: bool,
    /// Whether each variable has its conjugate for another. A true solution then need not be real to count as real ones do.
    pub is_doubled: bool,
    /// Expressions in the system's variables that vanish at just the true solutions, each with the variable that it
    /// is about.
    pub mismatches: Vec<(usize, Expr)>,
    /// That of the Jacobian of the equations under an objective, at a generic point.
    pub rank: Option<usize>,
    /// The Hessian of the Lagrangian, in the model's variables and the multipliers.
    pub curvature: Option<Linearization>,
    pub flow: Option<Flow>,
    /// The permutations of the system's unknowns, if one member is best solved with a path for each of their orbits.
    pub orbits: Option<Permutations>,
    /// What every result must say.
    pub notices: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unknown {
    /// The model's variable in the same place.
    Own,
    /// The cosine of that variable, whose sine is the given one.
    Cosine {
        sine: usize,
    },
    /// The sine of this variable of the model.
    Sine(usize),
    Multiplier,
    /// The value of an expression in the system's earlier variables.
    Defined(Expr),
}

/// Each is from an expression in the system's earlier parameters.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Derived {
    Value(Expr),
    /// Two parameters, as [`Constant::half_angle`] gives them.
    Angle(Expr),
}

/// A matrix and the Jacobian of the equations, row by row, with a column for each direction in which a point can move.
#[derive(Clone, Debug)]
pub(crate) struct Linearization {
    pub matrix: Vec<Expr>,
    pub constraints: Vec<Expr>,
}

/// The Jacobian of the rates.
#[derive(Clone, Debug)]
pub(crate) struct Flow {
    pub linearization: Linearization,
    /// Whether each variable has two columns: for a real move, and for an imaginary one.
    pub is_complex: bool,
}

impl Rewriting {
    pub fn has_angles(&self) -> bool {
        self.unknowns.iter().any(|unknown| matches!(unknown, Unknown::Sine(_)))
    }

    /// Whether a member of the system with random parameters need be no member of the model.
    pub fn needs_values(&self) -> bool {
        self.has_conjugates || !self.derived.is_empty()
    }
}

/// Works out expressions exactly.
struct Calculator<'a> {
    family: &'a Family,
    evaluation: Evaluation,
}

impl Calculator<'_> {
    /// `None` if it has no value, or needs one that is not given.
    fn value(
        &self,
        root: Expr,
        variables: &[Option<Constant>],
        parameters: &[Option<Constant>],
    ) -> Option<Constant> {
        let (graph, mut values) = (&self.family.graph, Vec::<Constant>::new());
        let cone = graph.cone(&[root]);
        for &expr in &cone {
            let of = |operand: Expr| &values[cone.partition_point(|&other| other < operand)];
            let value = match graph.node(expr) {
                Node::Constant(_) => graph.as_constant(expr)?.clone(),
                Node::Variable(index) => variables.get(index as usize)?.clone()?,
                Node::Parameter(index) => parameters.get(index as usize)?.clone()?,
                Node::Add(a, b) => of(a) + of(b),
                Node::Sub(a, b) => of(a) - of(b),
                Node::Mul(a, b) => of(a) * of(b),
                Node::Neg(a) => -of(a),
                Node::Recip(a) => of(a).recip()?,
                Node::Pow(a, exponent) => Some(of(a))
                    .filter(|base| base.length() * exponent as usize <= LONGEST_VALUE)?
                    .pow(exponent),
                Node::Call(function, a) => self.evaluation.call(function, of(a)).ok()?,
            };
            values.push(Some(value).filter(|value| value.length() <= LONGEST_VALUE)?);
        }
        values.pop()
    }

    fn parameters(&self, derived: &[Derived], mut values: Vec<Option<Constant>>) -> Vec<Option<Constant>> {
        for &derived in derived {
            let (Derived::Value(expr) | Derived::Angle(expr)) = derived;
            let value = self.value(expr, &[], &values);
            match derived {
                Derived::Value(_) => values.push(value),
                Derived::Angle(_) => {
                    let pair = value.and_then(|angle| self.evaluation.half_angle(&angle).ok());
                    values.extend(pair.map_or([None, None], |pair| pair.map(Some)));
                }
            }
        }
        values
    }
}

impl Family {
    /// The system that is solved, with no regard to the target.
    pub(crate) fn polynomial(&self) -> &Self {
        self.rewriting.as_ref().map_or(self, |rewriting| &rewriting.system)
    }

    /// The system that is solved, with the target that this one's gives it.
    pub(crate) fn system(&self) -> Result<Cow<'_, Self>> {
        Ok(match self.rewriting {
            None => Cow::Borrowed(self),
            Some(_) if self.has_no_target() => Cow::Owned(self.open_system()),
            Some(_) => Cow::Owned(self.system_at(&self.target_values()?.unwrap_or_default())?.0),
        })
    }

    /// The system of a model that was rewritten, with no target.
    pub(crate) fn open_system(&self) -> Self {
        let (is_written_with_irrationals, rounded_form) =
            (self.is_written_with_irrationals, self.rounded_form.clone());
        Self {
            is_written_with_irrationals,
            rounded_form,
            defect: self.defect.clone(),
            ..self.polynomial().clone()
        }
    }

    /// The same with the target that these values of the model's parameters give, and that target.
    pub(crate) fn system_at(&self, values: &[Constant]) -> Result<(Self, Vec<Constant>)> {
        let all = self.system_values(values)?;
        Ok((Self { target: all.iter().cloned().map(Some).collect(), ..self.open_system() }, all))
    }

    /// The system's parameters for these of the model.
    pub(crate) fn system_values(&self, values: &[Constant]) -> Result<Vec<Constant>> {
        let Some(rewriting) = &self.rewriting else { return Ok(values.to_vec()) };
        let complex = self
            .parameters
            .iter()
            .zip(values)
            .find(|(_, value)| rewriting.has_conjugates && !value.is_real());
        if let Some((name, _)) = complex {
            let message = format!(
                "`{name}` must be real, as every parameter of a model with `conj`: give each part a parameter"
            );
            return Err(Error::new(ErrorKind::Input, message));
        }
        let calculator = Calculator { family: self, evaluation: Evaluation::Exact };
        let values = calculator.parameters(&rewriting.derived, values.iter().cloned().map(Some).collect());
        let undefined = || {
            Error::new(
                ErrorKind::Input,
                "the model is not defined at these values: a function of the parameters has a pole, or is too large",
            )
        };
        values.into_iter().collect::<Option<_>>().ok_or_else(undefined)
    }

    /// The system's variables and parameters, as far as these of the model give them.
    pub(crate) fn lifted(
        &self,
        Rewriting { unknowns, derived, .. }: &Rewriting,
        [point, parameters]: [&[Option<Constant>]; 2],
        evaluation: Evaluation,
    ) -> [Vec<Option<Constant>>; 2] {
        let calculator = Calculator { family: self, evaluation };
        let (parameters, mut variables) = (calculator.parameters(derived, parameters.to_vec()), Vec::new());
        for (index, &unknown) in unknowns.iter().enumerate() {
            let value = || match unknown {
                Unknown::Own => point[index].clone(),
                Unknown::Cosine { .. } => evaluation.call(Function::Cos, point[index].as_ref()?).ok(),
                Unknown::Sine(of) => evaluation.call(Function::Sin, point[of].as_ref()?).ok(),
                Unknown::Multiplier => None,
                Unknown::Defined(expr) => calculator.value(expr, &variables, &parameters),
            };
            variables.push(value());
        }
        [variables, parameters]
    }

    /// Points that a user gives, as points of the system. A coordinate that has no value is not a number.
    pub(crate) fn system_points(
        &self,
        points: &[Vec<Complex64>],
        values: &[Constant],
    ) -> Result<Vec<Vec<Complex64>>> {
        let Some(rewriting) = &self.rewriting else { return Ok(points.to_vec()) };
        if let Some(objective) =
            self.query.objective.filter(|_| rewriting.unknowns.contains(&Unknown::Multiplier))
        {
            let message = format!(
                "given points cannot be proved for `{}` under equations, since they lack the multipliers",
                objective.keyword()
            );
            return Err(Error::new(ErrorKind::Options, message));
        }
        let values = Vec::from_iter(values.iter().cloned().map(Some));
        let lift = |point: &Vec<Complex64>| {
            let point = Vec::from_iter(point.iter().copied().map(Constant::from_complex));
            let [point, _] = self.lifted(rewriting, [&point, &values], Evaluation::Exact);
            point.iter().map(|value| value.as_ref().map_or(f64::NAN.into(), Constant::to_complex)).collect()
        };
        Ok(points.iter().map(lift).collect())
    }

    /// An error that says that `what` cannot be had for a model that was rewritten.
    pub(crate) fn refuse_if_rewritten(&self, what: &str) -> Result<()> {
        let Some(rewriting) = &self.rewriting else { return Ok(()) };
        let cause =
            rewriting.system.rewritten_by.first().map_or("it has `require` or `output`", String::as_str);
        Err(Error::new(
            ErrorKind::Options,
            format!("{what} is for plain polynomial systems, and this model is none: {cause}"),
        ))
    }
}
