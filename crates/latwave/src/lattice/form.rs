//! A lattice as it was given.

use super::{Dense, Difference, LowRank};
use crate::{Error, Ring};

#[derive(Debug)]
pub(crate) enum Form {
    Difference(Difference),
    Dense(Dense),
}

impl Form {
    pub fn ring(&self) -> Ring {
        match self {
            Self::Difference(difference) => difference.model.ring,
            Self::Dense(dense) => dense.ring,
        }
    }

    pub fn size(&self) -> usize {
        match self {
            Self::Difference(difference) => difference.model.size(),
            Self::Dense(dense) => dense.size,
        }
    }

    /// The low-rank form, as given or as recovered from a dense matrix.
    pub fn low_rank(&self) -> Option<&LowRank> {
        match self {
            Self::Difference(difference) => Some(&difference.model),
            Self::Dense(dense) => dense.structure(),
        }
    }

    /// The dense matrix, as given or as multiplied out.
    pub fn dense(&self) -> Result<&Dense, Error> {
        match self {
            Self::Difference(difference) => difference.dense(),
            Self::Dense(dense) => Ok(dense),
        }
    }
}
