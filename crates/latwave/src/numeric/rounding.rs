//! What rounding may do, and how much of it a result can bear.
//!
//! An optimal result is promised to a relative 1e-9. [`TRUSTED_ERROR`] and [`TIE_MARGIN`] each take a part
//! of that, and a search that uses both still keeps the promise.

/// A distance is used as it was computed if it errs by at most this share, so its square by twice that.
pub(crate) const TRUSTED_ERROR: f64 = 1e-10;

/// A search that must not spend its time on ties counts a point only if it is better by this share.
pub(crate) const TIE_MARGIN: f64 = 3e-10;

/// The error of a sum in double-doubles, relative to the sizes of its terms, with room to spare.
pub(crate) const WIDE_ROUNDING: f64 = 1e-30;

/// The error that a sum of so many `terms` in doubles typically gathers, relative to their sizes, with room
/// to spare.
#[inline(always)]
pub(crate) fn rounding_unit(terms: usize) -> f64 {
    f64::EPSILON * (4.0 + (terms as f64).sqrt())
}
