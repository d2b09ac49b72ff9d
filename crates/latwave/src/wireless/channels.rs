//! A borrowed batch of channels.

use crate::error::require_at_most;
use crate::view::{Source, View};
use crate::{Entry, Error, Matrix};
use std::ops::Range;

/// A receiver's normal equations are antennas × antennas.
const MAX_ANTENNAS: usize = 4096;

/// Borrowed channel matrices of one shape, each of receive antennas × transmitters.
///
/// With the feature `ndarray`, `Channels::try_from(&array)` takes channels × antennas × transmitters.
#[derive(Clone, Copy, Debug)]
pub struct Channels<'a> {
    pub(super) view: View<'a>,
    pub(super) antennas: usize,
    pub(super) transmitters: usize,
    pub(super) complex: bool,
}

impl<'a> Channels<'a> {
    /// Real channels. `values` holds any whole number of them, each as for [`Matrix::real`].
    #[inline]
    pub fn real(antennas: usize, transmitters: usize, values: &'a [f64]) -> Result<Self, Error> {
        Self::packed(antennas, transmitters, false, values)
    }

    /// Complex channels. `values` holds any whole number of them, each as for [`Matrix::complex`].
    pub fn complex(antennas: usize, transmitters: usize, values: &'a [f64]) -> Result<Self, Error> {
        Self::packed(antennas, transmitters, true, values)
    }

    /// Any whole number of channels, each stored row after row.
    pub fn row_major<T: Entry>(
        antennas: usize,
        transmitters: usize,
        entries: &'a [T],
    ) -> Result<Self, Error> {
        Self::packed(antennas, transmitters, T::COMPLEX, bytemuck::cast_slice(entries))
    }

    /// Any whole number of channels, each stored column after column, as MATLAB's pages are.
    pub fn column_major<T: Entry>(
        antennas: usize,
        transmitters: usize,
        entries: &'a [T],
    ) -> Result<Self, Error> {
        let count = Self::row_major(antennas, transmitters, entries)?.len();
        Self::strided(
            [count, antennas, transmitters],
            [antennas * transmitters, 1, antennas],
            entries,
        )
    }

    /// The `shape` is channels × antennas × transmitters. The gain at (k, i, j) is
    /// `entries[k * strides[0] + i * strides[1] + j * strides[2]]`.
    pub fn strided<T: Entry>(
        shape: [usize; 3],
        strides: [usize; 3],
        entries: &'a [T],
    ) -> Result<Self, Error> {
        Self::of(View::strided(shape, strides, entries)?)
    }

    /// One channel, with an antenna in each row.
    pub fn one(matrix: Matrix<'a>) -> Result<Self, Error> {
        Self::of(matrix.view)
    }

    /// A single-antenna channel in each row.
    pub fn in_rows(matrix: Matrix<'a>) -> Result<Self, Error> {
        Self::of(matrix.view.with_axes_swapped(0, 1))
    }

    #[inline(always)]
    pub(super) fn packed(
        antennas: usize,
        transmitters: usize,
        complex: bool,
        values: &'a [f64],
    ) -> Result<Self, Error> {
        let stride = antennas.saturating_mul(transmitters).saturating_mul(1 + usize::from(complex));
        let shape = [values.len() / stride.max(1), antennas, transmitters];
        let channels = Self::of(View::packed(Source::Doubles(values), shape, complex))?;
        if shape[0] * stride != values.len() {
            let valid = format!("a multiple of {stride}, the size of one channel");
            return Err(Error::out_of_range("the number of values", values.len() as f64, valid));
        }
        Ok(channels)
    }

    #[inline(always)]
    pub(crate) fn of(view: View<'a>) -> Result<Self, Error> {
        let [_, antennas, transmitters] = view.shape;
        if antennas == 0 || transmitters == 0 {
            return Err(Error::Empty { array: "H" });
        }
        require_at_most("the number of antennas", antennas, MAX_ANTENNAS)?;
        Ok(Self { view, antennas, transmitters, complex: view.complex })
    }

    /// The number of channels.
    pub fn len(&self) -> usize {
        self.view.shape[0]
    }

    /// Whether there are no channels.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Visits the channels in order, and names the first that fails.
    pub(super) fn try_for_each(
        &self,
        mut visit: impl FnMut(usize, Matrix<'a>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        (0..self.len()).try_for_each(|index| {
            visit(index, self.matrix(index)).map_err(|cause| cause.in_channel(index))
        })
    }

    pub(super) fn part(self, range: Range<usize>) -> Self {
        Self { view: self.view.part(0, range), ..self }
    }

    pub(crate) fn matrix(&self, index: usize) -> Matrix<'a> {
        Matrix::of(self.view.part(0, index..index + 1))
    }
}
