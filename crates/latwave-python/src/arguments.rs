//! Keyword arguments as a request, with type errors that name the keyword.

use crate::numbers::Numbers;
use crate::refusal;
use latwave_jobs::{Axes, Dialect, Error, Given, Job, Kind, Parameter, Request};
use pyo3::exceptions::{PyOverflowError, PyTypeError};
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyBool, PyDict, PyFloat, PyInt, PyList, PyString};

pub type Object<'py> = Bound<'py, PyAny>;

fn wrong_type(name: &str, value: &Object<'_>, wanted: &str) -> PyErr {
    let found = value.get_type().name().map_or(String::new(), |found| found.to_string());
    PyTypeError::new_err(format!("{name}: it must be {wanted}, not {found}"))
}

pub fn flag(name: &'static str, value: &Object<'_>) -> PyResult<bool> {
    value.extract().map_err(|_| wrong_type(name, value, "True or False"))
}

fn is_built_in(number: &Object<'_>) -> bool {
    number.is_instance_of::<PyFloat>() || number.is_instance_of::<PyInt>()
}

fn number(name: &'static str, value: &Object<'_>) -> PyResult<f64> {
    // Some complex types convert to a float by dropping their imaginary part.
    if !is_built_in(value)
        && value.getattr("imag").and_then(|im| im.extract::<f64>()).is_ok_and(|im| im != 0.0)
    {
        return Err(wrong_type(name, value, "a real number"));
    }
    match value.extract::<f64>() {
        Ok(number) if !value.is_instance_of::<PyBool>() => Ok(number),
        Err(error) if error.is_instance_of::<PyOverflowError>(value.py()) => {
            Err(refusal(Error::setting(name, "it is too large")))
        }
        _ => Err(wrong_type(name, value, "a real number")),
    }
}

/// A float, an int, or an entry of `numpy.arange`. Nothing for any other type, or for what would be refused.
pub fn plain_number(value: &Object<'_>) -> Option<f64> {
    if is_built_in(value) {
        return number("", value).ok();
    }
    let int64 = INT64.import(value.py(), "numpy", "int64").ok()?;
    value.is_exact_instance(int64).then(|| value.extract::<i32>().ok())?.map(f64::from)
}

static INT64: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
static DOUBLES: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
static IN_ROWS: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
static WITH_GAPS: PyOnceLock<Py<PyAny>> = PyOnceLock::new();

/// The array as it lies, or else as `latwave._arrays` converts it.
fn array(name: &str, value: &Object<'_>, axes: Axes) -> PyResult<Given<'static>> {
    if let Some(array) = Numbers::lend(value).filter(|array| !(axes.real && array.complex)) {
        return Ok(Given::Array(array));
    }
    let (convert, called) =
        if axes.gaps { (&WITH_GAPS, "with_gaps") } else { (&DOUBLES, "doubles") };
    let exact = axes.exact.then(|| PyList::empty(value.py()));
    let convert = convert.import(value.py(), "latwave._arrays", called)?;
    let converted = convert.call1((name, value, axes.real, &exact))?;
    let array = Numbers::lend(&converted).ok_or_else(|| wrong_type(name, value, "an array"))?;
    let exact: Option<Vec<String>> = exact.map(|exact| exact.extract()).transpose()?;
    let array = array.with_exact(&exact.unwrap_or_default()).map_err(refusal)?;
    let in_rows = || IN_ROWS.import(value.py(), "latwave._arrays", "has_vectors_in_rows");
    let vectors_in_rows = name == "basis" && in_rows()?.call1((value,))?.is_truthy()?;
    Ok(Given::Array(array.in_dialect(Dialect { vectors_in_rows, ..Dialect::default() })))
}

fn given<'a>(parameter: &Parameter, value: &'a Object<'_>) -> PyResult<Given<'a>> {
    let name = parameter.name;
    Ok(match parameter.kind {
        Kind::Flag => Given::Flag(flag(name, value)?),
        Kind::Whole(_) => {
            let rounded = number(name, value)?;
            value.extract().map_or(Given::Number(rounded), Given::Whole)
        }
        Kind::Number(_) => Given::Number(number(name, value)?),
        Kind::Seconds => match number(name, value)? {
            seconds @ 0.0.. => Given::Number(seconds),
            _ => return Err(refusal(Error::setting(name, "it must be 0 or more seconds"))),
        },
        Kind::Word { .. } | Kind::Text => {
            let text = value.cast::<PyString>().map_err(|_| wrong_type(name, value, "a string"))?;
            Given::Text(text.to_str()?)
        }
        Kind::RingElement => match value.cast::<PyString>() {
            Ok(text) => Given::Text(text.to_str()?),
            Err(_) => array(name, value, Axes::of(&[]))?,
        },
        Kind::Array(axes) if axes.inline && is_built_in(value) => {
            Given::Number(number(name, value)?)
        }
        Kind::Array(axes) => array(name, value, axes)?,
        Kind::Numbers => match array(name, value, Axes::NUMBER)? {
            Given::Array(array) if array.shape.len() > 1 => {
                let cause = format!("{name} has shape {:?}, but must be a vector", array.shape);
                return Err(refusal(Error::input(cause)));
            }
            list => list,
        },
    })
}

/// `arguments` are a function's `locals()`, less those that are `None`.
pub fn request(job: &'static Job, arguments: &Bound<'_, PyDict>) -> PyResult<Request> {
    let mut request = Request::new(job);
    for (name, value) in arguments.iter().filter(|(_, value)| !value.is_none()) {
        let name = name.cast::<PyString>()?.to_str()?;
        // Debuggers add names of their own.
        if name != "self" && !name.starts_with('_') {
            let parameter = job.parameter(name).map_err(refusal)?;
            request.set(parameter, given(parameter, &value)?).map_err(refusal)?;
        }
    }
    Ok(request)
}
