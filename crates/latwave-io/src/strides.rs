//! Where an array's entries lie in memory, and copying them into another order.

use crate::array::parts;

/// The index of the entry at a position in C order.
pub(crate) fn unravel(mut position: usize, shape: &[usize]) -> Vec<usize> {
    let mut index = vec![0; shape.len()];
    for (i, &length) in index.iter_mut().zip(shape).rev() {
        (position, *i) = (position / length, position % length);
    }
    index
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
