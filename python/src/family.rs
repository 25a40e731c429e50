//! A family, and all that can be asked of one.

use monodromy::{CertifyOptions, Complex64, ParseOptions, ProgramForm, ProgramPart};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::components::Decomposition;
use crate::options::{choice, method};
use crate::reports::{Group, Proof};
use crate::running::Run;
use crate::solved::{Points, SolvedFamily, sweep};
use crate::table::Table;

/// The Bézout number in decimal, the mixed volume, the affine one, and why one is missing.
type Counts = (String, Option<u128>, Option<u128>, Option<&'static str>);

#[pyclass(frozen, module = "monodromy._native")]
pub struct Family(monodromy::Family);

#[pymethods]
impl Family {
    #[new]
    fn new(py: Python<'_>, source: &[u8], name: String, defines: Vec<(String, String)>) -> PyResult<Self> {
        let mut options = ParseOptions::default();
        (options.file_name, options.defines, options.allow_underdetermined) = (Some(name), defines, true);
        Run::default().go(py, |_| monodromy::Family::parse_bytes(source, &options)).map(Self)
    }

    /// The variables, the parameters, the outputs and the warnings.
    fn names(&self) -> [&[String]; 4] {
        [self.0.variables(), self.0.parameters(), self.0.outputs(), self.0.warnings()]
    }

    fn with_target(&self, py: Python<'_>, assignments: &str) -> PyResult<Self> {
        Run::default().go(py, |_| self.0.with_target(assignments)).map(Self)
    }

    fn wants_final_parameters(&self) -> bool {
        self.0.wants_final_parameters()
    }

    fn final_parameters(&self, py: Python<'_>, bytes: &[u8]) -> PyResult<Vec<String>> {
        Run::default().go(py, |_| self.0.final_parameters(bytes))
    }

    fn solve(&self, options: &Bound<'_, PyDict>) -> PyResult<Table> {
        Run::new(options)?.go(options.py(), |options| self.0.solve(options).map(Table::of))
    }

    fn certify(&self, test: &str, options: &Bound<'_, PyDict>) -> PyResult<(Table, Proof)> {
        let test = method(test)?;
        Run::new(options)?.go(options.py(), |options| {
            let proved = self.0.solve_and_certify(test, options)?;
            Ok((
                Table::of(proved.result),
                Proof::of(&proved.certificate, Some(&proved.points), proved.statements),
            ))
        })
    }

    fn certify_points(
        &self,
        points: Vec<Vec<Complex64>>,
        digits: Vec<Option<Vec<String>>>,
        test: &str,
        options: &Bound<'_, PyDict>,
    ) -> PyResult<Proof> {
        let (run, mut proving) = (Run::new(options)?, CertifyOptions::default());
        let monodromy::SolveOptions { seed, torus, timeout, max_digits, .. } = run.options;
        (proving.seed, proving.torus, proving.timeout, proving.max_digits) =
            (seed, torus, timeout, max_digits);
        (proving.method, proving.cancel) = (method(test)?, run.options.cancel.clone());
        run.go(options.py(), |_| {
            // Digits only guide the proof, so a point that has none in the solver's range keeps its doubles.
            let exact = |texts: &Vec<String>| texts.iter().map(|text| text.parse().ok()).collect();
            let digits = Vec::from_iter(digits.iter().map(|texts| texts.as_ref().and_then(exact)));
            Ok(Proof::of(&self.0.certify_with_digits(&[], &points, &digits, &proving)?, None, Vec::new()))
        })
    }

    fn check_certificate(&self, py: Python<'_>, text: &str) -> PyResult<Proof> {
        Run::default().go(py, |_| Ok(Proof::of(&self.0.check_certificate(text, &[])?, None, Vec::new())))
    }

    fn sweep(&self, swept: Vec<usize>, points: Points<'_>, options: &Bound<'_, PyDict>) -> PyResult<Table> {
        sweep(&swept, points, options, |points, options, each| self.0.sweep(&swept, points, options, each))
    }

    fn solved(&self, saved: Option<&[u8]>, options: &Bound<'_, PyDict>) -> PyResult<SolvedFamily> {
        let solve = |options: &_| match saved {
            Some(bytes) => monodromy::SolvedFamily::from_bytes(&self.0, bytes, options),
            None => monodromy::SolvedFamily::new(&self.0, options),
        };
        Run::new(options)?.go(options.py(), solve).map(SolvedFamily)
    }

    fn galois(&self, options: &Bound<'_, PyDict>) -> PyResult<Group> {
        Run::new(options)?.go(options.py(), |options| self.0.monodromy_group(options).map(Group::of))
    }

    fn count(&self, options: &Bound<'_, PyDict>) -> PyResult<Counts> {
        let counts = Run::new(options)?.go(options.py(), |options| self.0.root_counts(options))?;
        Ok((counts.bezout(), counts.mixed_volume, counts.affine_mixed_volume, counts.notice))
    }

    fn slp(&self, py: Python<'_>, part: &str, emit: &str, generic: bool) -> PyResult<String> {
        use {ProgramForm as Form, ProgramPart as Part};
        let parts = [
            ("system", Part::System),
            ("jacobian", Part::Jacobian),
            ("homotopy", Part::Homotopy),
            ("newton", Part::Newton),
            ("correction", Part::Correction),
        ];
        let forms = [
            ("text", Form::Text),
            ("stats", Form::Stats),
            ("dot", Form::Dot),
            ("clif", Form::Clif),
            ("asm", Form::Asm),
            ("c", Form::C),
        ];
        let (part, form) = (choice("part", part, &parts)?, choice("emit", emit, &forms)?);
        Run::default().go(py, |_| self.0.program(part, form, generic))
    }

    fn decompose(
        &self,
        dimension: Option<usize>,
        saved: Option<&str>,
        options: &Bound<'_, PyDict>,
    ) -> PyResult<Decomposition> {
        let decompose = |options: &_| match (saved, dimension) {
            (Some(text), _) => monodromy::Decomposition::from_json(&self.0, text, options),
            (None, Some(dimension)) => self.0.decompose_dimension(dimension, options),
            (None, None) => self.0.decompose(options),
        };
        Run::new(options)?.go(options.py(), decompose).map(Decomposition)
    }
}
