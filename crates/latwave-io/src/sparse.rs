//! Sparse matrices, expanded to dense ones.

use crate::array;
use crate::element;
use crate::error::{Error, Result, refuse};
use crate::exact::is_mark;
use crate::limits;
use crate::memory;
use crate::number::EXACT_INTEGERS;
use crate::stored::Stored;

/// A matrix of zeros that is being filled in.
pub(crate) struct Expansion {
    rows: usize,
    columns: usize,
    complex: bool,
    values: Vec<f64>,
}

impl Expansion {
    pub fn new(rows: usize, columns: usize, complex: bool) -> Result<Self> {
        let numbers = array::count_numbers(&[rows, columns], complex)?;
        if numbers > limits::SPARSE_NUMBERS {
            refuse!(
                "a sparse {rows} × {columns} matrix is over the limit of {} numbers once its zeros \
                 are filled in; save it as a dense .npy array",
                limits::SPARSE_NUMBERS
            );
        }
        let mut values = Vec::new();
        memory::resize(&mut values, numbers)?;
        Ok(Self { rows, columns, complex, values })
    }

    /// Adds to an entry, counted from zero. Repeated entries are summed, as in MATLAB and SciPy.
    pub fn add(&mut self, row: usize, column: usize, entry: [f64; 2]) -> Result<()> {
        if row >= self.rows || column >= self.columns {
            refuse!("an entry lies outside the {} × {} matrix", self.rows, self.columns);
        }
        let parts = array::parts(self.complex);
        let start = (row * self.columns + column) * parts;
        for (sum, term) in self.values[start..start + parts].iter_mut().zip(entry) {
            *sum = if *sum == 0.0 { term } else { checked_sum(*sum, term) };
        }
        Ok(())
    }

    /// Fills in compressed columns: those of column `j` are entries `starts[j]..starts[j + 1]`.
    pub fn add_columns(
        &mut self,
        starts: &[f64],
        rows: &[f64],
        entry: impl Fn(usize) -> Option<[f64; 2]>,
    ) -> Result<()> {
        let damaged = || Error::damaged("a sparse matrix has inconsistent indices");
        if starts.len() != self.columns + 1 || starts[0] != 0.0 || !starts.is_sorted() {
            return Err(damaged());
        }
        for (column, bounds) in starts.windows(2).enumerate() {
            for i in index(bounds[0])?..index(bounds[1])? {
                let (row, entry) = rows.get(i).zip(entry(i)).ok_or_else(damaged)?;
                self.add(index(*row)?, column, entry)?;
            }
        }
        Ok(())
    }

    pub fn finish(self) -> Result<Stored> {
        Stored::in_memory(vec![self.rows, self.columns], self.complex, false, self.values)
    }
}

/// Marks a sum of two integers that had to be rounded, or of numbers that were to stay exact.
fn checked_sum(a: f64, b: f64) -> f64 {
    let sum = a + b;
    let is_integral = sum.is_finite() && a.fract() == 0.0 && b.fract() == 0.0;
    let is_rounded = is_integral && (sum - a != b || sum - b != a);
    if is_rounded || is_mark(a) || is_mark(b) { element::INEXACT } else { sum }
}

/// An index or a length that was stored as a number.
pub(crate) fn index(value: f64) -> Result<usize> {
    if (0.0..EXACT_INTEGERS).contains(&value) && value.fract() == 0.0 {
        Ok(value as usize)
    } else {
        Err(Error::damaged(format!("{value:e} stands where an index or a length belongs")))
    }
}
