//! The module `latwave._native`. The Python half has the signatures and converts what is not yet an array of
//! doubles, and this half runs the jobs.

mod arguments;
mod attribute;
mod columns;
mod files;
mod jobs;
mod numbers;
mod simulation;
mod waiting;

use latwave_jobs::{Error, wording};
use pyo3::exceptions::{PyKeyboardInterrupt, PyTypeError, PyValueError};
use pyo3::prelude::*;

fn refusal(error: impl Into<Error>) -> PyErr {
    match error.into() {
        Error::Cancelled => PyKeyboardInterrupt::new_err(()),
        Error::Usage(cause) => PyTypeError::new_err(cause),
        Error::Choice { names, .. } => {
            PyTypeError::new_err(format!("give exactly one of {}", wording::listed(&names, "and")))
        }
        error => PyValueError::new_err(error.to_string()),
    }
}

#[pyfunction]
fn run_command(py: Python<'_>, arguments: Vec<std::ffi::OsString>) -> u8 {
    py.detach(|| latwave_cli::run(arguments))
}

#[pymodule(gil_used = true)]
mod _native {
    #[pymodule_export]
    use super::{
        attribute::Attribute,
        columns::Columns,
        files::load,
        jobs::{Lattice, declarations, plain_cof, run},
        run_command,
        simulation::Simulation,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
