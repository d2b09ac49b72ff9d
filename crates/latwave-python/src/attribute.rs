//! The quick way to a result's field. In Python it took a tenth of a small call.

use crate::columns::Columns;
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyString, PyTuple};

/// A descriptor that makes the column of its name an ordinary attribute of a result. For anything else it
/// calls its subclass's `_fetch`.
#[pyclass(subclass, module = "latwave._native")]
pub struct Attribute {
    #[pyo3(set)]
    plain_name: Option<Py<PyString>>,
}

#[pymethods]
impl Attribute {
    #[new]
    #[pyo3(signature = (*_arguments))]
    fn new(_arguments: &Bound<'_, PyTuple>) -> Self {
        Self { plain_name: None }
    }

    fn __get__<'py>(
        this: &Bound<'py, Self>,
        result: Option<&Bound<'py, PyAny>>,
        _owner: Option<&Bound<'py, PyAny>>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let (py, Some(result)) = (this.py(), result) else { return Ok(this.clone().into_any()) };
        if let Some(name) = &this.borrow().plain_name
            && let Ok(columns) = result.getattr(intern!(py, "_columns"))?.cast_exact::<Columns>()
        {
            let batch = result.getattr(intern!(py, "shape"))?.cast_into()?;
            if let Some(value) = columns.get().get(name.bind(py).clone(), Some(batch))? {
                result.setattr(name, &value)?;
                return Ok(value.into_bound(py));
            }
        }
        this.call_method1(intern!(py, "_fetch"), (result,))
    }
}
