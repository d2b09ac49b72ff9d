//! Reading one array, whole or in batches.

use std::fmt;
use std::sync::Arc;

use crate::array::{self, Array};
use crate::error::{Error, Result, refuse};
use crate::{npy, text};

/// An array whose shape is known, and the way to its values.
#[derive(Clone)]
pub(crate) struct Stored {
    pub shape: Vec<usize>,
    pub complex: bool,
    pub values: Values,
}

#[derive(Clone)]
pub(crate) enum Values {
    Memory { values: Arc<Vec<f64>>, fortran_order: bool },
    Npy(npy::Data),
    Text(text::Table),
}

impl Stored {
    /// Checks values that a format has read into memory.
    pub fn in_memory(
        shape: Vec<usize>,
        complex: bool,
        fortran_order: bool,
        values: Vec<f64>,
    ) -> Result<Self> {
        if array::count_numbers(&shape, complex)? != values.len() {
            return Err(Error::damaged("an array's size does not match its shape"));
        }
        array::check_finite(&values, |position| {
            let entry = position / array::parts(complex);
            if !fortran_order {
                return array::unravel(entry, &shape);
            }
            let reversed: Vec<_> = shape.iter().rev().copied().collect();
            array::unravel(entry, &reversed).into_iter().rev().collect()
        })?;
        let values = Values::Memory { values: Arc::new(values), fortran_order };
        Ok(Self { shape, complex, values })
    }
}

/// One array of a [`Document`](crate::Document), not yet read. It outlives the document.
pub struct ArrayReader {
    stored: Stored,
    has_vectors: bool,
    /// The file and the array, as error messages name them.
    place: String,
}

impl ArrayReader {
    pub(crate) fn new(stored: Stored, has_vectors: bool, place: String) -> Self {
        Self { stored, has_vectors, place }
    }

    /// The length of each axis, none of them zero. A scalar in JSON or NumPy has no axes.
    pub fn shape(&self) -> &[usize] {
        &self.stored.shape
    }

    /// Whether each entry is a pair of doubles.
    pub fn is_complex(&self) -> bool {
        self.stored.complex
    }

    /// Whether the format has arrays of one axis. Text, `.mat` and Matrix Market do not, so there
    /// a vector arrives as a single row or a single column.
    pub fn has_vectors(&self) -> bool {
        self.has_vectors
    }

    /// Reads the whole array into memory.
    pub fn read_all(self) -> std::result::Result<Array, Error> {
        read_all(self.stored).map_err(|error| error.at(&self.place))
    }

    /// Reads the array as a sequence of slices along `axis`, counted from zero.
    ///
    /// NumPy arrays along any axis, and text tables by rows, take memory for one batch only.
    pub fn batches(self, axis: usize) -> std::result::Result<Batches, Error> {
        let slices = Slices::new(self.stored, axis).map_err(|error| error.at(&self.place))?;
        Ok(Batches { slices, place: self.place, failure: None })
    }
}

impl fmt::Debug for ArrayReader {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "ArrayReader({}, {:?})", self.place, self.shape())
    }
}

fn read_all(mut stored: Stored) -> Result<Array> {
    let (shape, complex) = (stored.shape.clone(), stored.complex);
    if shape.is_empty() {
        stored.shape.push(1);
    }
    let mut values = Vec::new();
    Slices::new(stored, 0)?.read(usize::MAX, &mut values)?;
    Ok(Array { shape, values, complex })
}

/// The slices of an array along one axis, in order.
pub struct Batches {
    slices: Slices,
    place: String,
    failure: Option<Error>,
}

impl Batches {
    /// Replaces the content of `out` with the next `max_items` slices, or with all that remain,
    /// and returns their number: 0 at the end.
    ///
    /// Each slice is in C order, with complex entries as real part, then imaginary part. After an
    /// error `out` is empty, and every later call returns the same error.
    pub fn read(
        &mut self,
        max_items: usize,
        out: &mut Vec<f64>,
    ) -> std::result::Result<usize, Error> {
        let outcome = match &self.failure {
            Some(error) => Err(error.clone()),
            None => self.slices.read(max_items, out).map_err(|error| error.at(&self.place)),
        };
        outcome.inspect_err(|error| {
            out.clear();
            self.failure = Some(error.clone());
        })
    }
}

impl fmt::Debug for Batches {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Batches({}, at {})", self.place, self.slices.next)
    }
}

struct Slices {
    shape: Vec<usize>,
    complex: bool,
    axis: usize,
    next: usize,
    stream: Stream,
}

enum Stream {
    Memory { values: Arc<Vec<f64>>, fortran_order: bool },
    Npy(npy::Stream),
    Text(Box<text::Rows>),
}

impl Slices {
    fn new(stored: Stored, axis: usize) -> Result<Self> {
        let (shape, complex) = (stored.shape.clone(), stored.complex);
        if axis >= shape.len() {
            refuse!("there is no axis {axis} in an array of {} axes, counted from 0", shape.len());
        }
        let stream = match stored.values {
            Values::Memory { values, fortran_order } => Stream::Memory { values, fortran_order },
            Values::Npy(data) => Stream::Npy(data.stream()),
            Values::Text(table) if axis == 0 => Stream::Text(Box::new(table.rows()?)),
            Values::Text(_) => {
                Stream::Memory { values: Arc::new(read_all(stored)?.values), fortran_order: false }
            }
        };
        Ok(Self { shape, complex, axis, next: 0, stream })
    }

    fn read(&mut self, max_items: usize, out: &mut Vec<f64>) -> Result<usize> {
        let Self { ref shape, complex, axis, next, .. } = *self;
        let count = max_items.min(shape[axis] - next);
        let slice_numbers = array::count_numbers(shape, complex)? / shape[axis];
        array::resize(out, count * slice_numbers)?;
        if count == 0 {
            return Ok(0);
        }
        match &mut self.stream {
            Stream::Memory { values, fortran_order } => {
                let mut view = array::axes(shape, complex, *fortran_order);
                view[..=axis].rotate_right(1);
                view[0].length = count;
                array::gather(&values[next * view[0].stride..], &view, complex, out);
            }
            Stream::Npy(stream) => stream.read(shape, complex, axis, next..next + count, out)?,
            Stream::Text(rows) => rows.read(complex, out)?,
        }
        self.next += count;
        Ok(count)
    }
}
