//! NumPy's memory, lent to a job.

use latwave_jobs::Array;
use numpy::prelude::*;
use numpy::{Complex64, PyArrayDyn, PyUntypedArray};
use pyo3::prelude::*;

/// An array of real or complex doubles in C order, which any thread may read while this exists.
///
/// It owns a reference, and so has no lifetime: after Ctrl-C a job may outlast the call that started it.
pub struct Numbers {
    _owner: Py<PyAny>,
    start: *const f64,
    doubles: usize,
}

// SAFETY: the pointer is only read through, and `_owner`, which is itself `Send` and `Sync`, keeps its
// memory alive on any thread.
#[allow(unsafe_code, reason = "a pointer into NumPy's memory")]
unsafe impl Send for Numbers {}
// SAFETY: as above.
#[allow(unsafe_code, reason = "a pointer into NumPy's memory")]
unsafe impl Sync for Numbers {}

impl Numbers {
    /// With its shape, and whether it is complex. Nothing, unless the object is a plain array of doubles in C
    /// order that is not empty.
    pub fn of<'a>(object: &'a Bound<'_, PyAny>) -> Option<(Self, &'a [usize], bool)> {
        // A subclass, such as a masked array, may not mean what its memory says.
        let array = object.cast_exact::<PyUntypedArray>().ok()?;
        // Merely contiguous would let Fortran order through, and so transpose it.
        if !(array.is_c_contiguous() && array.is_aligned()) || array.is_empty() {
            return None;
        }
        let (start, complex) = match object.cast::<PyArrayDyn<f64>>() {
            Ok(reals) => (reals.data().cast_const(), false),
            Err(_) => {
                (object.cast::<PyArrayDyn<Complex64>>().ok()?.data().cast_const().cast(), true)
            }
        };
        let doubles = array.len() * (1 + usize::from(complex));
        let numbers = Self { _owner: object.clone().unbind(), start, doubles };
        Some((numbers, array.shape(), complex))
    }

    /// The same as a job's array.
    pub fn lend(object: &Bound<'_, PyAny>) -> Option<Array> {
        let (numbers, shape, complex) = Self::of(object)?;
        Some(Array::new(shape.to_vec(), complex, numbers))
    }
}

impl AsRef<[f64]> for Numbers {
    fn as_ref(&self) -> &[f64] {
        // SAFETY: `of` found this many aligned doubles in a row, and NumPy neither frees nor resizes
        // an array that is still referred to. As with NumPy's own routines that release the GIL, the
        // caller must not write to it from another thread meanwhile.
        #[allow(unsafe_code, reason = "copying a large batch would cost a tenth of solving it")]
        unsafe {
            std::slice::from_raw_parts(self.start, self.doubles)
        }
    }
}
