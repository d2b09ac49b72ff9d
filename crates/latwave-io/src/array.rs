//! Arrays in memory, and the checks that every format's arrays pass.

use crate::element;
use crate::error::{Error, Result, refuse};
use crate::exact::is_mark;
use crate::limits;

/// A dense array of doubles.
#[derive(Clone, Debug, PartialEq)]
pub struct Array {
    /// The length of each axis, none of them zero. A scalar has no axes.
    pub shape: Vec<usize>,
    /// The entries in C order, so that the last index runs fastest. A complex entry takes two
    /// places: real part, then imaginary part.
    pub values: Vec<f64>,
    /// Whether the entries are complex.
    pub complex: bool,
}

/// Doubles in one entry.
pub(crate) fn parts(complex: bool) -> usize {
    1 + usize::from(complex)
}

/// The number of doubles in an array of a shape that a file claims.
pub(crate) fn count_numbers(shape: &[usize], complex: bool) -> Result<usize> {
    if shape.len() > limits::NESTING {
        refuse!("the array has {} axes, over the limit of {}", shape.len(), limits::NESTING);
    }
    if shape.contains(&0) {
        return Err(Error::empty_array(format!(" ({})", describe_shape(shape))));
    }
    let count = shape.iter().try_fold(parts(complex), |count, &length| count.checked_mul(length));
    count.ok_or_else(|| Error::damaged(format!("it claims a shape of {}", describe_shape(shape))))
}

pub(crate) fn describe_shape(shape: &[usize]) -> String {
    shape.iter().map(usize::to_string).collect::<Vec<_>>().join(" × ")
}

/// A zero-based index as users count it.
pub(crate) fn describe_index(index: &[usize]) -> String {
    match index {
        [] => "its value".into(),
        [entry] => format!("entry {}", entry + 1),
        [row, column] => format!("row {}, column {}", row + 1, column + 1),
        _ => {
            let counted: Vec<_> = index.iter().map(|i| (i + 1).to_string()).collect();
            format!("entry ({})", counted.join(", "))
        }
    }
}

/// Which values that are not finite an array may hold.
#[derive(Clone, Copy, Default)]
pub(crate) struct Allowed {
    /// NaN and infinity, for entries that are absent.
    pub gaps: bool,
    /// The marks of exact numbers.
    pub marks: bool,
}

/// Refuses integers that were rounded, and values that are neither finite nor allowed. `index_of` turns a
/// position in `values` into an index.
pub(crate) fn check_entries(
    values: &[f64],
    allowed: Allowed,
    index_of: impl Fn(usize) -> Vec<usize>,
) -> Result<()> {
    // Without an early exit the loop vectorises.
    if values.iter().fold(true, |finite, value| finite & value.is_finite()) {
        return Ok(());
    }
    let is_bad = |&value: &f64| {
        let is_allowed =
            (allowed.gaps && !element::is_inexact(value)) || (allowed.marks && is_mark(value));
        !value.is_finite() && !is_allowed
    };
    let Some(position) = values.iter().position(is_bad) else { return Ok(()) };
    let place = describe_index(&index_of(position));
    match values[position] {
        value if element::is_inexact(value) => refuse!(
            "{place} is an integer that double precision cannot hold exactly; rounding it would \
             change the problem"
        ),
        value if value.is_nan() => {
            refuse!("{place} is NaN or absent; every entry must be a finite number")
        }
        _ => refuse!("{place} is infinite; every entry must be a finite number"),
    }
}
