//! The forms that a lattice is given in: validation, accurate objectives, structure recovery.

mod aim;
mod blocks;
mod center;
mod dense;
mod dense_objective;
mod difference;
mod elimination;
mod factor_analysis;
mod form;
mod low_rank;
mod recovery;
mod structure;
mod symmetry;
mod wide_matrix;

pub(crate) use aim::{Aim, require_center_length, require_target_length};
pub(crate) use center::Center;
pub(crate) use dense::{Dense, DenseKind, MAX_DENSE_SIZE, require_dense_size};
pub(crate) use difference::Difference;
pub(crate) use form::Form;
pub(crate) use low_rank::LowRank;
pub(crate) use symmetry::{ASYMMETRY_TOLERANCE, is_asymmetric_at};
pub(crate) use wide_matrix::WideMatrix;

use crate::Error;

/// The largest relative error of a model that a search can still make up for by widening its bound.
pub(crate) const MAX_MODEL_ERROR: f64 = 0.1;

/// The most by which the terms of an objective may exceed their sum, if double-doubles are to leave it
/// ten digits.
const MAX_CANCELLATION: f64 = 1e20;

/// Checks that a squared length leaves double-doubles room on both sides.
pub(crate) fn require_moderate(squared_length: f64) -> Result<(), Error> {
    if (1e-250..=1e250).contains(&squared_length) {
        return Ok(());
    }
    Err(Error::Precision { cause: "a squared length lies outside 1e-250 to 1e250; rescale it" })
}
