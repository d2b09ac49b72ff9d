//! A job's results as NumPy arrays, which take over its memory.

use latwave_jobs::{Column, Data};
use numpy::ndarray::{ArrayD, IxDyn};
use numpy::{Element, PyArray};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::sync::{MutexExt, PyOnceLock};
use pyo3::types::{PyString, PyTuple, PyType};
use std::sync::{Mutex, MutexGuard, PoisonError};

static FLOAT64: PyOnceLock<Py<PyType>> = PyOnceLock::new();

/// An array is made when it is first asked for: most callers want one or two.
#[pyclass(frozen, module = "latwave._native")]
pub struct Columns(Mutex<Held>);

/// It has a lock because NumPy lets other threads run while it makes some arrays.
struct Held {
    waiting: latwave_jobs::Columns,
    /// Each array that has been made, and where it stood among those that were waiting.
    made: Vec<(Py<PyString>, usize, Py<PyAny>)>,
}

impl From<latwave_jobs::Columns> for Columns {
    fn from(waiting: latwave_jobs::Columns) -> Self {
        Self(Mutex::new(Held { waiting, made: Vec::new() }))
    }
}

impl Columns {
    fn held(&self, py: Python<'_>) -> MutexGuard<'_, Held> {
        self.0.lock_py_attached(py).unwrap_or_else(PoisonError::into_inner)
    }
}

/// With no axes it is a scalar, as the results of NumPy's own functions are.
fn array<'py, T: Element>(
    py: Python<'py>,
    shape: &[usize],
    entries: Vec<T>,
) -> PyResult<Bound<'py, PyAny>> {
    // The numpy crate panics beyond this.
    if shape.len() > 32 {
        return Err(PyValueError::new_err("a result cannot have more than 32 axes"));
    }
    let owned = ArrayD::from_shape_vec(IxDyn(shape), entries);
    let owned = owned.map_err(|error| PyValueError::new_err(error.to_string()))?;
    let array = PyArray::from_owned_array(py, owned).into_any();
    if shape.is_empty() { array.get_item(()) } else { Ok(array) }
}

/// An array of real or complex doubles.
pub fn doubles<'py>(
    py: Python<'py>,
    shape: &[usize],
    values: Vec<f64>,
    complex: bool,
) -> PyResult<Bound<'py, PyAny>> {
    if !complex {
        return array(py, shape, values);
    }
    let parts = array(py, &[values.len()], values)?;
    parts.call_method1("view", ("complex128",))?.call_method1("reshape", (shape,))
}

fn convert<'py>(
    py: Python<'py>,
    column: Column,
    batch: Option<Bound<'_, PyTuple>>,
) -> PyResult<Bound<'py, PyAny>> {
    let is_scalar = column.is_scalar() && batch.as_ref().is_some_and(|batch| batch.is_empty());
    let mut shape = if is_scalar { Vec::new() } else { column.shape() };
    if let Some(batch) = batch.filter(|_| !is_scalar) {
        shape.remove(0);
        for (axis, length) in batch.iter().enumerate() {
            shape.insert(axis, length.extract()?);
        }
    }
    match column.into_data() {
        Data::Integers(integers) => array(py, &shape, integers),
        // The same as below, but sooner.
        Data::Reals(only) if shape.is_empty() => {
            FLOAT64.import(py, "numpy", "float64")?.call1((only[0],))
        }
        Data::Reals(numbers) => doubles(py, &shape, numbers, false),
        Data::Complex(parts) => doubles(py, &shape, parts, true),
        Data::Flags(flags) => array(py, &shape, flags.into_iter().map(|flag| flag != 0).collect()),
        Data::Exact(numbers) => {
            py.import("latwave._exact")?.call_method1("from_texts", (numbers, shape))
        }
        Data::Words(words) if shape.is_empty() => {
            Ok(PyString::new(py, &words.vocabulary[0]).into_any())
        }
        Data::Words(words) => {
            let vocabulary =
                py.import("numpy")?.call_method1("array", (words.vocabulary, "str"))?;
            vocabulary.get_item(array(py, &shape, words.codes)?)
        }
    }
}

#[pymethods]
impl Columns {
    /// The names of all arrays, in the order of the fields.
    fn names(&self, py: Python<'_>) -> Vec<String> {
        let held = self.held(py);
        let mut names: Vec<String> = held.waiting.names().map(String::from).collect();
        for (name, place, _) in held.made.iter().rev() {
            names.insert(*place, name.bind(py).to_string());
        }
        names
    }

    /// The array of this name if there is one, with the axes of the `batch` in place of its first.
    pub fn get(
        &self,
        name: Bound<'_, PyString>,
        batch: Option<Bound<'_, PyTuple>>,
    ) -> PyResult<Option<Py<PyAny>>> {
        let (py, text) = (name.py(), name.to_str()?);
        let mut held = self.held(py);
        let place = held.waiting.names().position(|known| known == text);
        let Some((place, column)) = place.zip(held.waiting.take(text)) else {
            // Two threads may have asked at once.
            let made = held.made.iter().find(|made| made.0.bind(py) == text);
            return Ok(made.map(|made| made.2.clone_ref(py)));
        };
        let array = convert(py, column, batch)?.unbind();
        held.made.push((name.unbind(), place, array.clone_ref(py)));
        Ok(Some(array))
    }
}
