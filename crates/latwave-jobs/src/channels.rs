//! Channels and their powers, as callers hand them in.

use crate::Error;
use crate::batch::{count_items, for_problem, require_one_or_each, runs};
use latwave::Channels;
use std::ops::Range;

/// Channel matrices of one shape, one after another.
#[derive(Clone, Copy, Debug)]
pub struct ChannelArray<'a> {
    /// The rows of each.
    pub antennas: usize,
    /// The columns of each.
    pub transmitters: usize,
    /// Whether an entry is two doubles.
    pub complex: bool,
    /// The entries.
    pub values: &'a [f64],
}

impl<'a> ChannelArray<'a> {
    /// The library's view of them.
    pub fn checked(self) -> Result<Channels<'a>, latwave::Error> {
        let make = if self.complex { Channels::complex } else { Channels::real };
        make(self.antennas, self.transmitters, self.values)
    }

    /// The doubles in one channel.
    pub fn stride(self) -> usize {
        let entries = self.antennas.saturating_mul(self.transmitters);
        entries.saturating_mul(1 + usize::from(self.complex))
    }

    pub(crate) fn count(self) -> Result<usize, Error> {
        count_items("H", self.values, self.stride())
    }

    pub(crate) fn part(self, range: Range<usize>) -> Self {
        let values = &self.values[range.start * self.stride()..range.end * self.stride()];
        Self { values, ..self }
    }
}

/// The transmitters' power: one for the whole batch, or one for each problem.
#[derive(Clone, Copy, Debug)]
pub enum Powers<'a> {
    /// P, with noise of power 1.
    Linear(&'a [f64]),
    /// 10 log₁₀ P.
    Decibels(&'a [f64]),
}

/// Equal for problems that one receiver can solve.
pub(crate) type PowerKey = (bool, u64);

type Constructor<R> = fn(f64) -> Result<R, latwave::Error>;

impl<'a> Powers<'a> {
    fn named(self) -> (&'static str, &'a [f64]) {
        match self {
            Self::Linear(values) => ("power", values),
            Self::Decibels(values) => ("snr_db", values),
        }
    }

    /// The receiver for the problem at `index`, by whichever of its constructors suits.
    pub fn receiver<R>(
        self,
        index: usize,
        at_power: Constructor<R>,
        at_snr_db: Constructor<R>,
    ) -> Result<R, Error> {
        let (name, values) = self.named();
        let make = if matches!(self, Self::Linear(_)) { at_power } else { at_snr_db };
        make(for_problem(values, index)).map_err(|error| Error::setting(name, error))
    }

    pub(crate) fn require_for(self, count: usize) -> Result<(), Error> {
        require_one_or_each(self.named().0, self.named().1, count)
    }

    pub(crate) fn key(self, index: usize) -> PowerKey {
        (matches!(self, Self::Decibels(_)), for_problem(self.named().1, index).to_bits())
    }

    pub(crate) fn is_constant_on(self, range: Range<usize>) -> bool {
        self.named().1.len() == 1 || runs(range, |index| self.key(index)).nth(1).is_none()
    }
}
