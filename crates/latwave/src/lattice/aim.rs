//! What a search aims at, as the caller gives it.

use crate::error::{require_finite, require_size};
use crate::{Error, Ring};

#[derive(Clone, Copy)]
pub(crate) enum Aim<'a> {
    Shortest,
    /// The coefficients t of a point.
    Center(&'a [f64]),
    /// A point y in the space of the basis vectors.
    Target(&'a [f64]),
    /// A real target as a wide vector.
    WideTarget(&'a [f64]),
}

impl<'a> Aim<'a> {
    /// A checked center, for a lattice of `dimension` coefficients.
    pub fn center(t: &'a [f64], dimension: usize, ring: Ring) -> Result<Self, Error> {
        require_center_length(t.len(), dimension, ring)?;
        require_finite("center", t, (dimension, ring.width())).map(|()| Self::Center(t))
    }

    /// A checked target, for basis vectors of `rows` entries.
    pub fn target(y: &'a [f64], rows: usize, ring: Ring) -> Result<Self, Error> {
        require_target_length(y.len(), rows, ring)?;
        require_finite("target", y, (rows, ring.width())).map(|()| Self::Target(y))
    }
}

/// Checks the number of real `parts` of a center.
pub(crate) fn require_center_length(
    parts: usize,
    dimension: usize,
    ring: Ring,
) -> Result<(), Error> {
    require_length(("the length of the center", parts), ("the dimension", dimension), ring)
}

/// Likewise of a target.
pub(crate) fn require_target_length(parts: usize, rows: usize, ring: Ring) -> Result<(), Error> {
    let reference = ("the length of the basis vectors", rows);
    require_length(("the length of the target", parts), reference, ring)
}

fn require_length(
    (what, parts): (&'static str, usize),
    reference: (&'static str, usize),
    ring: Ring,
) -> Result<(), Error> {
    if !parts.is_multiple_of(ring.width()) {
        let valid = "even: a complex entry is two doubles";
        return Err(Error::out_of_range(what, parts as f64, valid));
    }
    require_size((what, parts / ring.width()), reference)
}
