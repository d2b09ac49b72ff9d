//! Bounds on the coefficients of a closest vector.

use crate::error::require_size;
use crate::numeric::MAX_INTEGER;
use crate::search::Interval;
use crate::{Error, Ring};

/// The least and the greatest value of each coefficient. The default sets none.
///
/// Each side has a number for each integer of a vector, so over a complex [`Ring`] one for p and one for q.
/// NaN or infinity sets no bound. A bound need not be an integer.
#[derive(Clone, Copy, Debug, Default)]
#[must_use]
pub struct Bounds<'a> {
    lower: Option<&'a [f64]>,
    upper: Option<&'a [f64]>,
}

impl<'a> Bounds<'a> {
    /// Sets the least values.
    pub fn lower(self, lower: &'a [f64]) -> Self {
        Self { lower: Some(lower), ..self }
    }

    /// Sets the greatest values.
    pub fn upper(self, upper: &'a [f64]) -> Self {
        Self { upper: Some(upper), ..self }
    }

    /// An interval for each of `count` integers, or nothing if none is bounded.
    pub(crate) fn intervals(
        self,
        count: usize,
        ring: Ring,
    ) -> Result<Option<Vec<Interval>>, Error> {
        let sides = [("the length of lower", self.lower), ("the length of upper", self.upper)];
        for (what, side) in sides {
            let length = side.map_or(count, <[f64]>::len);
            require_size((what, length), ("the number of integer unknowns", count))?;
        }
        let interval = |at: usize| {
            let given = |side: Option<&[f64]>| side.map(|side| side[at]).filter(|x| x.is_finite());
            let lower = given(self.lower).unwrap_or(f64::NEG_INFINITY);
            let upper = given(self.upper).unwrap_or(f64::INFINITY);
            let (least, most) = (lower.ceil(), upper.floor());
            if least > most {
                return Err(Error::EmptyBounds { index: at / ring.width(), lower, upper });
            }
            if least > MAX_INTEGER || most < -MAX_INTEGER {
                return Err(Error::HUGE_COEFFICIENT);
            }
            Ok(Interval { least, most })
        };
        let intervals: Vec<_> = (0..count).map(interval).collect::<Result<_, _>>()?;
        Ok(intervals.iter().any(|&interval| interval != Interval::ALL).then_some(intervals))
    }
}
