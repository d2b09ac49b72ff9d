//! A borrowed matrix, as callers hand it in.

use crate::error::{require_finite, require_size};
use crate::view::{Source, View};
use crate::{Entry, Error, Ring};

/// A borrowed real or complex matrix.
///
/// Each constructor names the order in which its entries lie. With the features `ndarray`, `nalgebra` and
/// `faer`, `Matrix::from(&matrix)` takes that order from those crates' matrices and views.
///
/// ```
/// use latwave::{Lattice, Matrix, Options, Ring};
///
/// // The basis vectors (5, 1) and (4, 2), one after the other.
/// let basis = Matrix::column_major(2, 2, &[5.0, 1.0, 4.0, 2.0])?;
/// let shortest = Lattice::basis(basis, Ring::Integers)?.shortest(&Options::default())?;
/// assert_eq!(shortest.a(), [1, -1]);
/// # Ok::<(), latwave::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Matrix<'a> {
    pub(crate) view: View<'a>,
    pub(crate) rows: usize,
    pub(crate) columns: usize,
    pub(crate) complex: bool,
}

impl<'a> Matrix<'a> {
    /// A real matrix of `rows × columns` values, stored row after row.
    pub fn real(rows: usize, columns: usize, values: &'a [f64]) -> Result<Self, Error> {
        Self::checked(rows, columns, false, values)
    }

    /// A complex matrix of `rows × columns × 2` values, stored row after row. An entry is its real part and
    /// then its imaginary part, as in C's `double complex` and NumPy's `complex128`.
    pub fn complex(rows: usize, columns: usize, values: &'a [f64]) -> Result<Self, Error> {
        Self::checked(rows, columns, true, values)
    }

    /// A matrix that is stored row after row, as in C.
    pub fn row_major<T: Entry>(
        rows: usize,
        columns: usize,
        entries: &'a [T],
    ) -> Result<Self, Error> {
        Self::checked(rows, columns, T::COMPLEX, bytemuck::cast_slice(entries))
    }

    /// A matrix that is stored column after column, as in Fortran and MATLAB.
    pub fn column_major<T: Entry>(
        rows: usize,
        columns: usize,
        entries: &'a [T],
    ) -> Result<Self, Error> {
        Self::row_major(columns, rows, entries).map(Self::transposed)
    }

    /// The matrix whose entry (i, j) is `entries[i * strides[0] + j * strides[1]]`.
    pub fn strided<T: Entry>(
        [rows, columns]: [usize; 2],
        strides: [usize; 2],
        entries: &'a [T],
    ) -> Result<Self, Error> {
        View::strided([1, rows, columns], [0, strides[0], strides[1]], entries).map(Self::of)
    }

    /// The transpose, which is not conjugated. It turns a basis whose vectors are rows into one for
    /// [`Lattice::basis`](crate::Lattice::basis).
    #[must_use]
    pub fn transposed(self) -> Self {
        Self::of(self.view.with_axes_swapped(1, 2))
    }

    /// The view's first matrix.
    #[inline]
    pub(crate) fn of(view: View<'a>) -> Self {
        Self { view, rows: view.shape[1], columns: view.shape[2], complex: view.complex }
    }

    /// Row after row. `values` must have the length for it.
    pub(crate) fn packed(rows: usize, columns: usize, complex: bool, values: &'a [f64]) -> Self {
        Self::of(View::packed(Source::Doubles(values), [1, rows, columns], complex))
    }

    fn checked(
        rows: usize,
        columns: usize,
        complex: bool,
        values: &'a [f64],
    ) -> Result<Self, Error> {
        require_values_for((rows, columns, complex), values.len())?;
        Ok(Self::packed(rows, columns, complex, values))
    }

    /// Whether these are its doubles, row after row.
    pub(crate) fn equals(&self, values: &[f64]) -> bool {
        match self.view.as_packed() {
            Some(own) => own == values,
            None => self.view.doubles().eq(values.iter().copied()),
        }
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
        self.view.copy_into(out);
        require_finite(array, out, (self.columns, self.view.width()))?;
        if self.complex != ring.is_complex() {
            // From the end, so that no entry is overwritten before it has moved.
            let entries = out.len();
            out.resize(2 * entries, 0.0);
            for entry in (0..entries).rev() {
                (out[2 * entry], out[2 * entry + 1]) = (out[entry], 0.0);
            }
        }
        Ok(())
    }
}

/// Checks the `count` of real numbers that is given for a matrix.
pub(crate) fn require_values_for(
    (rows, columns, complex): (usize, usize, bool),
    count: usize,
) -> Result<(), Error> {
    let expected = rows.saturating_mul(columns).saturating_mul(1 + usize::from(complex));
    require_size(("the number of values", count), ("the number that the shape needs", expected))
}
