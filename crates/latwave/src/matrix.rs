//! A borrowed matrix, as callers hand it in.

use crate::error::require_size;
use crate::{Error, Ring};

/// A real or complex matrix, stored row after row.
///
/// A complex entry is two consecutive doubles: its real part, then its imaginary part. That is the
/// layout of C's `double complex`, NumPy's `complex128` and `num_complex::Complex64`.
#[derive(Clone, Copy, Debug)]
pub struct Matrix<'a> {
    pub(crate) values: &'a [f64],
    pub(crate) rows: usize,
    pub(crate) columns: usize,
    pub(crate) complex: bool,
}

impl<'a> Matrix<'a> {
    /// A real matrix of `rows × columns` values.
    pub fn real(rows: usize, columns: usize, values: &'a [f64]) -> Result<Self, Error> {
        Self { values, rows, columns, complex: false }.with_checked_length()
    }

    /// A complex matrix of `rows × columns × 2` values.
    pub fn complex(rows: usize, columns: usize, values: &'a [f64]) -> Result<Self, Error> {
        Self { values, rows, columns, complex: true }.with_checked_length()
    }

    fn width(&self) -> usize {
        1 + usize::from(self.complex)
    }

    fn with_checked_length(self) -> Result<Self, Error> {
        let expected = self.rows.saturating_mul(self.columns).saturating_mul(self.width());
        require_size(
            ("the number of values", self.values.len()),
            ("the number that the shape needs", expected),
        )?;
        Ok(self)
    }

    /// Checks the entries, and copies them into `out` as elements of the ring's field.
    pub(crate) fn copy_checked(
        &self,
        array: &'static str,
        ring: Ring,
        out: &mut Vec<f64>,
    ) -> Result<(), Error> {
        if self.complex && !ring.is_complex() {
            return Err(Error::ComplexOverIntegers { array });
        }
        // Without an early exit, the first pass is vectorised.
        if !self.values.iter().fold(true, |all, value| all & value.is_finite())
            && let Some(position) = self.values.iter().position(|value| !value.is_finite())
        {
            let entry = position / self.width();
            let (row, column) = (entry / self.columns, entry % self.columns);
            return Err(Error::NotFinite { array, row, column, value: self.values[position] });
        }
        out.clear();
        if self.complex == ring.is_complex() {
            out.extend_from_slice(self.values);
        } else {
            out.extend(self.values.iter().flat_map(|&value| [value, 0.0]));
        }
        Ok(())
    }
}
