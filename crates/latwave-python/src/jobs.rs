//! Running any declared job.

use crate::arguments::{Object, plain_number, request};
use crate::columns::Columns;
use crate::numbers::Numbers;
use crate::refusal;
use crate::waiting::{TRIAL, solve, try_batch};
use latwave_jobs::jobs::{self, ALL, Power, Prepared};
use latwave_jobs::{Fallback, Job, Note, Pace, Request, Search};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};
use std::sync::Arc;

/// The results, and the shape of the batch.
type Solved<'py> = (Columns, Bound<'py, PyTuple>);

fn settle_and_solve(py: Python<'_>, request: Request) -> PyResult<Solved<'_>> {
    let problems = request.settle().map_err(refusal)?;
    let (search, shape) = (problems.search(), PyTuple::new(py, problems.batch())?);
    let pace = (problems.job.pace)(&problems, &search);
    let job = move |search: &Search| Ok((problems.solve(search)?, problems.notes()));
    let tried = (pace == Pace::Modest).then(|| try_batch(py, &search, &job)).flatten();
    let (columns, notes) = tried.map_or_else(|| solve(py, search, pace == Pace::Small, job), Ok)?;
    for Note { text, is_warning } in notes {
        let logger = py.import("logging")?.call_method1("getLogger", ("latwave",))?;
        logger.call_method1(if is_warning { "warning" } else { "info" }, (text,))?;
    }
    Ok((columns.into(), shape))
}

#[pyfunction]
pub fn run<'py>(job: &str, arguments: &Bound<'py, PyDict>) -> PyResult<Solved<'py>> {
    settle_and_solve(arguments.py(), request(Job::named(job).map_err(refusal)?, arguments)?)
}

/// What `run` gives for `cof` with only these arguments, but sooner. Nothing, unless they are one short vector
/// of doubles and one number, and its search succeeds at once.
#[pyfunction]
pub fn plain_cof(h: &Object<'_>, power: &Object<'_>, snr_db: &Object<'_>) -> Option<Columns> {
    let (gains, [_], complex) = Numbers::of(h)? else { return None };
    let power = match (power.is_none(), snr_db.is_none()) {
        (false, true) => Power::Linear(plain_number(power)?),
        (true, false) => Power::Decibels(plain_number(snr_db)?),
        _ => return None,
    };
    h.py().detach(|| jobs::plain_cof(gains.as_ref(), complex, power, TRIAL)).map(Columns::from)
}

/// For each job, its parameters with their defaults, and the names of its results.
#[pyfunction]
pub fn declarations(py: Python<'_>) -> PyResult<Bound<'_, PyDict>> {
    let all = PyDict::new(py);
    for job in ALL {
        let defaults = PyDict::new(py);
        for parameter in job.parameters() {
            match parameter.fallback {
                Fallback::Absent => defaults.set_item(parameter.name, py.None()),
                Fallback::Required => defaults.set_item(parameter.name, py.Ellipsis()),
                Fallback::Flag(flag) => defaults.set_item(parameter.name, flag),
                Fallback::Number(number) => defaults.set_item(parameter.name, number),
                Fallback::Word(word) => defaults.set_item(parameter.name, word),
            }?;
        }
        all.set_item(job.name, (defaults, job.results().map(|field| field.0).collect::<Vec<_>>()))?;
    }
    Ok(all)
}

#[pyclass(frozen, module = "latwave._native")]
pub struct Lattice(Arc<Prepared>);

#[pymethods]
impl Lattice {
    /// From the arguments of `analyze`. It keeps their arrays, which nobody may write to.
    #[new]
    fn new(arguments: &Bound<'_, PyDict>) -> PyResult<Self> {
        let request = request(Job::named("analyze").map_err(refusal)?, arguments)?;
        let (problems, search) = (request.settle().map_err(refusal)?, Search::default());
        let small = Pace::by_size(&problems, &search) == Pace::Small;
        let problems = Arc::new(problems);
        solve(arguments.py(), search, small, move |_| Prepared::new(problems.clone()).map(Arc::new))
            .map(Self)
    }

    #[getter]
    fn dimension(&self) -> usize {
        self.0.dimension()
    }

    #[getter]
    fn ring(&self) -> &'static str {
        self.0.ring().name()
    }

    fn run<'py>(&self, job: &str, arguments: &Bound<'py, PyDict>) -> PyResult<Solved<'py>> {
        let mut request = request(Job::named(job).map_err(refusal)?, arguments)?;
        self.0.clone().add_to(&mut request);
        settle_and_solve(arguments.py(), request)
    }
}
