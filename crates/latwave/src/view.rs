//! Borrowed entries with any strides, from which matrices and batches of channels are cut.

use crate::Error;
use num_complex::Complex64;
use std::panic::RefUnwindSafe;

/// The most entries in a view that has more of them than its slice.
const MOST_REPEATED: usize = 1 << 28;

/// What a matrix holds: `f64` or [`Complex64`].
pub trait Entry: sealed::Entry {}

impl Entry for f64 {}
impl Entry for Complex64 {}

mod sealed {
    pub trait Entry: bytemuck::Pod + Into<super::Complex64> + Sync + super::RefUnwindSafe {
        const COMPLEX: bool;
    }

    impl Entry for f64 {
        const COMPLEX: bool = false;
    }

    impl Entry for super::Complex64 {
        const COMPLEX: bool = true;
    }
}

/// Complex numbers as the pairs of doubles that a center or a target is given in.
pub fn as_doubles(numbers: &[Complex64]) -> &[f64] {
    bytemuck::cast_slice(numbers)
}

/// The pairs of doubles of a complex result, such as an equalizer, as complex numbers. Nothing, if there
/// is an odd number of doubles.
pub fn as_complex(pairs: &[f64]) -> Option<&[Complex64]> {
    bytemuck::try_cast_slice(pairs).ok()
}

/// Another crate's array. The memory between its entries may be uninitialised or lent to someone else, so
/// it cannot be borrowed as a slice.
pub(crate) trait Foreign: Sync + RefUnwindSafe {
    /// The entry at a position in row-major order.
    fn entry(&self, position: usize) -> Complex64;
}

#[derive(Clone, Copy)]
pub(crate) enum Source<'a> {
    Doubles(&'a [f64]),
    #[allow(dead_code, reason = "only the optional conversions make one")]
    Foreign(&'a dyn Foreign),
}

impl std::fmt::Debug for Source<'_> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Doubles(values) => values.fmt(formatter),
            Self::Foreign(_) => formatter.write_str("another crate's array"),
        }
    }
}

/// Matrices × rows × columns. Entry (k, i, j) is the source's at `start` + (k, i, j) · `strides`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct View<'a> {
    source: Source<'a>,
    start: usize,
    pub shape: [usize; 3],
    strides: [usize; 3],
    pub complex: bool,
}

impl<'a> View<'a> {
    /// In row-major order. The source must hold that many entries.
    #[inline]
    pub fn packed(source: Source<'a>, shape: [usize; 3], complex: bool) -> Self {
        let strides = [shape[1].saturating_mul(shape[2]), shape[2], 1];
        Self { source, start: 0, shape, strides, complex }
    }

    pub fn strided<T: Entry>(
        shape: [usize; 3],
        strides: [usize; 3],
        entries: &'a [T],
    ) -> Result<Self, Error> {
        let reach = |axis: usize| shape[axis].saturating_sub(1).saturating_mul(strides[axis]);
        let needed = (0..3).map(reach).fold(1, usize::saturating_add);
        if !shape.contains(&0) && entries.len() < needed {
            let valid = format!("at least {needed}, which the shape and the strides reach");
            return Err(Error::out_of_range("the number of entries", entries.len() as f64, valid));
        }
        // With a stride of 0, a few entries could stand for more than can be copied.
        let count = shape.iter().fold(1usize, |count, &length| count.saturating_mul(length));
        if count > entries.len().max(MOST_REPEATED) {
            let valid = format!("at most {MOST_REPEATED} where entries are repeated");
            return Err(Error::out_of_range("the size of the view", count as f64, valid));
        }
        let source = Source::Doubles(bytemuck::cast_slice(entries));
        Ok(Self { source, start: 0, shape, strides, complex: T::COMPLEX })
    }

    pub fn width(&self) -> usize {
        1 + usize::from(self.complex)
    }

    /// Those indices along an axis that lie in `range`.
    #[inline]
    pub fn part(mut self, axis: usize, range: std::ops::Range<usize>) -> Self {
        self.start += range.start * self.strides[axis];
        self.shape[axis] = range.len();
        self
    }

    pub fn with_axes_swapped(mut self, first: usize, second: usize) -> Self {
        self.shape.swap(first, second);
        self.strides.swap(first, second);
        self
    }

    /// The doubles, if they lie in row-major order already.
    #[inline]
    pub fn as_packed(&self) -> Option<&'a [f64]> {
        let Source::Doubles(values) = self.source else { return None };
        if self.shape.contains(&0) {
            return Some(&[]);
        }
        let mut entries = 1;
        for (&length, &stride) in self.shape.iter().zip(&self.strides).rev() {
            if length > 1 && stride != entries {
                return None;
            }
            entries *= length;
        }
        Some(&values[self.start * self.width()..][..entries * self.width()])
    }

    /// The doubles in row-major order.
    pub fn doubles(self) -> impl Iterator<Item = f64> + use<'a> {
        let (Self { shape, strides, start, .. }, width) = (self, self.width());
        let along =
            move |from: usize, axis: usize| (0..shape[axis]).map(move |i| from + i * strides[axis]);
        let positions =
            along(start, 0).flat_map(move |at| along(at, 1)).flat_map(move |at| along(at, 2));
        positions.flat_map(move |position| {
            let pair = match self.source {
                Source::Doubles(values) => {
                    [values[position * width], values[(position + 1) * width - 1]]
                }
                Source::Foreign(array) => bytemuck::cast(array.entry(position)),
            };
            pair.into_iter().take(width)
        })
    }

    /// Replaces the content of `out` with the doubles in row-major order.
    pub fn copy_into(&self, out: &mut Vec<f64>) {
        out.clear();
        match self.as_packed() {
            Some(values) => out.extend_from_slice(values),
            None => self.doubles().for_each(|value| out.push(value)),
        }
    }

    /// The doubles in row-major order: where they lie, or else as a copy in `room`.
    #[inline]
    pub fn packed_in<'b>(&self, room: &'b mut Vec<f64>) -> &'b [f64]
    where
        'a: 'b,
    {
        self.as_packed().unwrap_or_else(|| {
            self.copy_into(room);
            room
        })
    }
}
