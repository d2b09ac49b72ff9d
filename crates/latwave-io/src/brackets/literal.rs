//! An array that was written out in text.

use crate::array;
use crate::error::Result;
use crate::exact::is_mark;
use crate::memory;
use crate::number::Number;
use crate::stored::Stored;

#[derive(Default)]
pub(crate) struct Literal {
    /// In the order written, and interleaved with imaginary parts from the first complex entry on.
    pub values: Vec<f64>,
    pub complex: bool,
    pub(super) shape: Vec<usize>,
    /// Whether brackets or sizes give each axis. Otherwise it is a matrix, as in MATLAB.
    pub(super) has_axes: bool,
    /// Whether it is nothing but square brackets, numbers and blanks, as fplll's are.
    pub(super) is_bare: bool,
    pub(super) has_semicolons: bool,
    pub(super) is_transposed: bool,
    /// Whether a fraction in it is no double.
    pub(super) has_fractions: bool,
}

impl Literal {
    pub fn push(&mut self, Number { re, im }: Number) -> Result<()> {
        if im.is_some() && !self.complex {
            self.complex = true;
            for earlier in std::mem::take(&mut self.values) {
                memory::push(&mut self.values, earlier)?;
                memory::push(&mut self.values, 0.0)?;
            }
        }
        memory::push(&mut self.values, re)?;
        if self.complex { memory::push(&mut self.values, im.unwrap_or(0.0)) } else { Ok(()) }
    }

    pub fn entries(&self) -> usize {
        self.values.len() / array::parts(self.complex)
    }

    pub(super) fn is_integral(&self) -> bool {
        let is_whole = |&value: &f64| value.fract() == 0.0 || is_mark(value);
        !self.complex && !self.has_fractions && self.values.iter().all(is_whole)
    }

    /// Takes the number of rows, and perhaps of columns, and tells whether the entries fit them.
    pub(super) fn reshape(&mut self, sizes: &[usize]) -> bool {
        let (rows, entries) = (sizes[0], self.entries());
        let columns = sizes.get(1).copied().unwrap_or(entries / rows.max(1));
        let is_flat = self.shape.len() == 1 || !(self.has_axes || self.has_semicolons);
        let fits = self.shape == [rows, columns]
            || (is_flat && rows.checked_mul(columns) == Some(entries));
        (self.shape, self.has_axes) = (vec![rows, columns], true);
        fits
    }

    /// In a format that `has_vectors`, a flat list is one however its lines are broken.
    pub fn into_stored(mut self, has_vectors: bool) -> Result<Stored> {
        if has_vectors && !self.has_axes && !self.has_semicolons {
            self.shape = vec![self.entries()];
        }
        if self.is_transposed {
            self.shape.reverse();
        }
        Stored::in_memory(self.shape, self.complex, self.is_transposed, self.values)
    }
}
