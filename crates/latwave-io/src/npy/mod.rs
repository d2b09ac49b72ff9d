//! NumPy's `.npy`, read in pieces along any axis.

mod header;

use std::io::{BufReader, Read};
use std::ops::Range;
use std::sync::Arc;

pub(crate) use header::{Header, MAGIC};

use crate::array;
use crate::element::Element;
use crate::error::Result;
use crate::input::Input;
use crate::memory;
use crate::stored::{Pass, Slicing, Stored, Values};
use crate::strides;

/// Numbers handled at a time: few enough to be checked or converted while still in the cache.
const BLOCK: usize = 1 << 15;

pub(crate) fn open(input: &Input) -> Result<Stored> {
    let header = Header::read(input.at(0))?;
    let (element, complex) = header.element()?;
    header.check_file_size(input.len())?;
    let data =
        Data { start: input.at(header.length), element, fortran_order: header.fortran_order };
    Ok(Stored { shape: header.shape, complex, values: Arc::new(data) })
}

/// The values that follow a header.
struct Data {
    start: Input,
    element: Element,
    fortran_order: bool,
}

impl Values for Data {
    fn pass(self: Arc<Self>, slicing: Slicing) -> Result<Pass> {
        // The buffer serves short runs that lie close together. Long reads bypass it.
        let bytes = BufReader::with_capacity(4096, self.start.clone());
        let numbers = Numbers { bytes, element: self.element, position: 0, raw: Vec::new() };
        let mut stream =
            Stream { numbers, fortran_order: self.fortran_order, unordered: Vec::new() };
        Ok(Box::new(move |items, out| stream.read(&slicing, items, out)))
    }
}

struct Stream {
    numbers: Numbers,
    fortran_order: bool,
    /// A batch in the order of the file.
    unordered: Vec<f64>,
}

impl Stream {
    /// Fills `out` with the slices `items` along `axis`.
    fn read(&mut self, slicing: &Slicing, items: Range<usize>, out: &mut [f64]) -> Result<()> {
        let Slicing { ref shape, complex, axis, allowed } = *slicing;
        let mut batch_shape = shape.to_vec();
        batch_shape[axis] = items.len();
        let mut view = strides::axes(&batch_shape, complex, self.fortran_order);
        let stride = view[axis].stride;
        view[..=axis].rotate_right(1);
        let index_of = |position: usize| {
            let lengths: Vec<_> = view.iter().map(|axis| axis.length).collect();
            let mut index = strides::unravel(position / array::parts(complex), &lengths);
            index[0] += items.start;
            index[..=axis].rotate_left(1);
            index
        };

        if axis == 0 && !self.fortran_order {
            for (i, block) in out.chunks_mut(BLOCK).enumerate() {
                self.numbers.read(items.start * stride + i * BLOCK, block)?;
                array::check_entries(block, allowed, |position| index_of(i * BLOCK + position))?;
            }
            return Ok(());
        }
        // The batch lies in the file as one run for each index of the slower axes.
        memory::resize(&mut self.unordered, out.len())?;
        for (i, run) in self.unordered.chunks_exact_mut(items.len() * stride).enumerate() {
            self.numbers.read((i * shape[axis] + items.start) * stride, run)?;
        }
        strides::gather(&self.unordered, &view, complex, out);
        array::check_entries(out, allowed, index_of)
    }
}

/// The stored numbers as one flat sequence.
struct Numbers {
    bytes: BufReader<Input>,
    element: Element,
    position: usize,
    raw: Vec<u8>,
}

impl Numbers {
    fn read(&mut self, position: usize, out: &mut [f64]) -> Result<()> {
        let size = self.element.size();
        self.bytes.seek_relative((position as i64 - self.position as i64) * size as i64)?;
        self.position = position + out.len();
        if self.element == Element::NATIVE_DOUBLE {
            return Ok(self.bytes.read_exact(bytemuck::cast_slice_mut(out))?);
        }
        for block in out.chunks_mut(BLOCK) {
            self.raw.resize(block.len() * size, 0);
            self.bytes.read_exact(&mut self.raw)?;
            self.element.decode(&self.raw, block);
        }
        Ok(())
    }
}
