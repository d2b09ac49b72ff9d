//! A borrowed batch of channels.

use crate::{Error, Matrix};

/// A receiver's normal equations are antennas × antennas.
const MAX_ANTENNAS: usize = 4096;

/// Channel matrices of one shape, one after another, each laid out as a [`Matrix`] of receive
/// antennas × transmitters.
#[derive(Clone, Copy, Debug)]
pub struct Channels<'a> {
    pub(super) values: &'a [f64],
    pub(super) antennas: usize,
    pub(super) transmitters: usize,
    pub(super) complex: bool,
}

impl<'a> Channels<'a> {
    /// Real channels. `values` holds any whole number of them.
    pub fn real(antennas: usize, transmitters: usize, values: &'a [f64]) -> Result<Self, Error> {
        Self { values, antennas, transmitters, complex: false }.checked()
    }

    /// Complex channels. `values` holds any whole number of them.
    pub fn complex(antennas: usize, transmitters: usize, values: &'a [f64]) -> Result<Self, Error> {
        Self { values, antennas, transmitters, complex: true }.checked()
    }

    fn checked(self) -> Result<Self, Error> {
        if self.stride() == 0 {
            return Err(Error::Empty { array: "H" });
        }
        if self.antennas > MAX_ANTENNAS {
            let valid = format!("at most {MAX_ANTENNAS}");
            return Err(Error::out_of_range("the number of antennas", self.antennas as f64, valid));
        }
        if !self.values.len().is_multiple_of(self.stride()) {
            let valid = format!("a multiple of {}, the size of one channel", self.stride());
            return Err(Error::out_of_range(
                "the number of values",
                self.values.len() as f64,
                valid,
            ));
        }
        Ok(self)
    }

    fn stride(&self) -> usize {
        self.antennas
            .saturating_mul(self.transmitters)
            .saturating_mul(1 + usize::from(self.complex))
    }

    /// The number of channels.
    pub fn len(&self) -> usize {
        self.values.len() / self.stride()
    }

    /// Whether there are no channels.
    pub fn is_empty(&self) -> bool {
        self.values.is_empty()
    }

    /// Visits the channels in order, and names the first that fails.
    pub(super) fn try_for_each(
        &self,
        mut visit: impl FnMut(Matrix<'a>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        (0..self.len()).try_for_each(|index| {
            visit(self.matrix(index))
                .map_err(|cause| Error::InChannel { index, cause: Box::new(cause) })
        })
    }

    pub(crate) fn matrix(&self, index: usize) -> Matrix<'a> {
        let values = &self.values[index * self.stride()..][..self.stride()];
        Matrix { values, rows: self.antennas, columns: self.transmitters, complex: self.complex }
    }
}
