//! What a format's module hands over for each array: its shape, and the way to its values.

use std::ops::Range;
use std::sync::Arc;

use crate::array::{self, Allowed};
use crate::error::{Error, Result};
use crate::exact::is_mark;
use crate::strides;

#[derive(Clone)]
pub(crate) struct Stored {
    pub shape: Vec<usize>,
    pub complex: bool,
    pub values: Arc<dyn Values>,
}

/// Which slices of an array are wanted, and how.
pub(crate) struct Slicing {
    pub shape: Vec<usize>,
    pub complex: bool,
    pub axis: usize,
    pub allowed: Allowed,
}

/// Fills a buffer with these slices, each in C order. Ranges follow each other.
pub(crate) type Pass = Box<dyn FnMut(Range<usize>, &mut [f64]) -> Result<()> + Send>;

/// The values of an array, which can be read any number of times.
pub(crate) trait Values: Send + Sync {
    fn pass(self: Arc<Self>, slicing: Slicing) -> Result<Pass>;

    /// Whether any is the mark of an exact number, if the file has such.
    fn has_marks(&self) -> bool {
        false
    }
}

pub(crate) struct InMemory {
    pub values: Vec<f64>,
    pub fortran_order: bool,
}

impl Stored {
    /// For values that a format has read into memory.
    pub fn in_memory(
        shape: Vec<usize>,
        complex: bool,
        fortran_order: bool,
        values: Vec<f64>,
    ) -> Result<Self> {
        if array::count_numbers(&shape, complex)? != values.len() {
            return Err(Error::wrong_size());
        }
        Ok(Self { shape, complex, values: Arc::new(InMemory { values, fortran_order }) })
    }
}

impl Values for InMemory {
    fn has_marks(&self) -> bool {
        self.values.iter().copied().any(is_mark)
    }

    fn pass(self: Arc<Self>, Slicing { shape, complex, axis, allowed }: Slicing) -> Result<Pass> {
        array::check_entries(&self.values, allowed, |position| {
            let entry = position / array::parts(complex);
            if !self.fortran_order {
                return strides::unravel(entry, &shape);
            }
            let reversed: Vec<_> = shape.iter().rev().copied().collect();
            strides::unravel(entry, &reversed).into_iter().rev().collect()
        })?;
        let mut view = strides::axes(&shape, complex, self.fortran_order);
        view[..=axis].rotate_right(1);
        Ok(Box::new(move |items, out| {
            view[0].length = items.len();
            strides::gather(&self.values[items.start * view[0].stride..], &view, complex, out);
            Ok(())
        }))
    }
}
