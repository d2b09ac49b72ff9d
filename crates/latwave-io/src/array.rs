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

/// Refuses to hold more than the limit in memory.
pub(crate) fn check_loadable(numbers: usize) -> Result<()> {
    if numbers > limits::LOADED_NUMBERS {
        refuse!(
            "{numbers} numbers are over the limit of {} held in memory at once; split the array, \
             or save a batch as .npy or CSV, which are read in pieces",
            limits::LOADED_NUMBERS
        );
    }
    Ok(())
}

/// An empty vector with room for `count` items. Lack of memory is an error and not an abort.
pub(crate) fn with_capacity<T>(count: usize) -> Result<Vec<T>> {
    let mut items = Vec::new();
    reserve(&mut items, count)?;
    Ok(items)
}

/// Makes room for `more` items.
pub(crate) fn reserve<T>(items: &mut Vec<T>, more: usize) -> Result<()> {
    items.try_reserve(more).map_err(|_| Error::system("there is not enough memory to read it"))
}

/// Sets the length of a buffer that is about to be overwritten, zeroing only what is new.
pub(crate) fn resize(values: &mut Vec<f64>, numbers: usize) -> Result<()> {
    check_loadable(numbers)?;
    reserve(values, numbers.saturating_sub(values.len()))?;
    values.resize(numbers, 0.0);
    Ok(())
}

/// Appends one number to an array whose size is not known in advance.
pub(crate) fn push(values: &mut Vec<f64>, value: f64) -> Result<()> {
    check_loadable(values.len() + 1)?;
    reserve(values, 1)?;
    values.push(value);
    Ok(())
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

/// The index of the entry at a position in C order.
pub(crate) fn unravel(mut position: usize, shape: &[usize]) -> Vec<usize> {
    let mut index = vec![0; shape.len()];
    for (i, &length) in index.iter_mut().zip(shape).rev() {
        (position, *i) = (position / length, position % length);
    }
    index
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

/// An axis of a view into stored entries.
#[derive(Clone, Copy)]
pub(crate) struct Axis {
    pub length: usize,
    /// The distance in doubles between neighbours along the axis.
    pub stride: usize,
}

/// The axes of a contiguous array.
pub(crate) fn axes(shape: &[usize], complex: bool, fortran_order: bool) -> Vec<Axis> {
    let axis = |i: usize| {
        let faster = if fortran_order { &shape[..i] } else { &shape[i + 1..] };
        Axis { length: shape[i], stride: parts(complex) * faster.iter().product::<usize>() }
    };
    (0..shape.len()).map(axis).collect()
}

/// Fills `out` with a view of `stored`, in C order.
pub(crate) fn gather(stored: &[f64], view: &[Axis], complex: bool, out: &mut [f64]) {
    match view {
        [] => out.copy_from_slice(&stored[..out.len()]),
        [last] if complex => {
            for (entry, from) in out.chunks_exact_mut(2).zip(stored.chunks(last.stride)) {
                entry.copy_from_slice(&from[..2]);
            }
        }
        [last] => {
            for (entry, from) in out.iter_mut().zip(stored.iter().step_by(last.stride)) {
                *entry = *from;
            }
        }
        [first, rest @ ..] => {
            for (i, slice) in out.chunks_exact_mut(out.len() / first.length).enumerate() {
                gather(&stored[i * first.stride..], rest, complex, slice);
            }
        }
    }
}
