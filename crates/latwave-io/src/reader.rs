//! Reading one array, whole or in batches.

use std::fmt;

use crate::array::{self, Allowed, Array};
use crate::error::{Error, Result, refuse};
use crate::exact::ExactNumbers;
use crate::memory;
use crate::stored::{Pass, Slicing, Stored};

/// One array of a [`Document`](crate::Document), not yet read. It outlives the document.
pub struct ArrayReader {
    stored: Stored,
    has_vectors: bool,
    gaps: bool,
    /// The file's table, if this array has marks.
    exact: Option<ExactNumbers>,
    /// The file and the array, as error messages name them.
    place: String,
}

impl ArrayReader {
    pub(crate) fn new(
        stored: Stored,
        has_vectors: bool,
        place: String,
        exact: Option<&ExactNumbers>,
    ) -> Self {
        let exact = exact.filter(|exact| !exact.is_empty() && stored.values.has_marks()).cloned();
        Self { stored, has_vectors, gaps: false, exact, place }
    }

    /// With [`ReadOptions::exact`](crate::ReadOptions::exact), the file's integers from 2⁵³ on and its fractions
    /// that are no doubles, unsigned, as `123` or `1/3`. It is empty if this array has none.
    ///
    /// Among the values, such a number is a NaN whose low 32 bits are its place in this list, counted from 1,
    /// and whose sign bit negates it.
    pub fn exact_numbers(&self) -> Vec<String> {
        self.exact.as_ref().map(ExactNumbers::texts).unwrap_or_default()
    }

    fn allowed(&self) -> Allowed {
        Allowed { gaps: self.gaps, marks: self.exact.is_some() }
    }

    /// Lets entries that are not finite through, or refuses them. In text and JSON there are none unless
    /// the document was opened with [`ReadOptions::gaps`](crate::ReadOptions::gaps).
    pub fn with_gaps(self, gaps: bool) -> Self {
        Self { gaps, ..self }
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
        let allowed = self.allowed();
        read_all(self.stored, allowed).map_err(|error| error.at(&self.place))
    }

    /// Reads the array as a sequence of slices along `axis`, counted from zero.
    ///
    /// NumPy arrays along any axis, and text tables by rows, take memory for one batch only.
    pub fn batches(self, axis: usize) -> std::result::Result<Batches, Error> {
        let allowed = self.allowed();
        let slices =
            Slices::new(self.stored, axis, allowed).map_err(|error| error.at(&self.place))?;
        Ok(Batches { slices, place: self.place, failure: None })
    }
}

impl fmt::Debug for ArrayReader {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "ArrayReader({}, {:?})", self.place, self.shape())
    }
}

fn read_all(mut stored: Stored, allowed: Allowed) -> Result<Array> {
    let (shape, complex) = (stored.shape.clone(), stored.complex);
    if shape.is_empty() {
        stored.shape.push(1);
    }
    let mut values = Vec::new();
    Slices::new(stored, 0, allowed)?.read(usize::MAX, &mut values)?;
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
    /// How many there are, and the doubles in each.
    count: usize,
    numbers: usize,
    next: usize,
    pass: Pass,
}

impl Slices {
    fn new(
        Stored { shape, complex, values }: Stored,
        axis: usize,
        allowed: Allowed,
    ) -> Result<Self> {
        if axis >= shape.len() {
            refuse!("there is no axis {axis} in an array of {} axes, counted from 0", shape.len());
        }
        let (count, numbers) = (shape[axis], array::count_numbers(&shape, complex)? / shape[axis]);
        let pass = values.pass(Slicing { shape, complex, axis, allowed })?;
        Ok(Self { count, numbers, next: 0, pass })
    }

    fn read(&mut self, max_items: usize, out: &mut Vec<f64>) -> Result<usize> {
        let count = max_items.min(self.count - self.next);
        memory::resize(out, count * self.numbers)?;
        if count > 0 {
            (self.pass)(self.next..self.next + count, out)?;
        }
        self.next += count;
        Ok(count)
    }
}
