//! Reading an array's items in the order of their problems, with only a few in memory.

use crate::Error;
use std::ops::Range;

/// An array in a file. Its values come in C order.
pub trait Stored: Send {
    /// All of them.
    fn read_all(self: Box<Self>) -> Result<Vec<f64>, Error>;

    /// Its slices along an axis.
    fn slices(self: Box<Self>, axis: usize) -> Result<Slices, Error>;
}

/// Replaces the content of a buffer with up to this many further slices.
pub type Slices = Box<dyn FnMut(usize, &mut Vec<f64>) -> Result<(), Error> + Send>;

/// A contiguous array with its axes in another order.
pub(crate) struct View {
    /// Each axis's length, and the distance in doubles between neighbours along it.
    axes: Vec<(usize, usize)>,
    /// The doubles that lie together in both orders.
    run: usize,
}

impl View {
    /// `order` lists the axes that are longer than 1, from the slowest to the fastest.
    pub fn new(
        shape: &[usize],
        complex: bool,
        column_major: bool,
        order: impl Iterator<Item = usize>,
    ) -> Self {
        let mut run = 1 + usize::from(complex);
        let faster = |axis| if column_major { &shape[..axis] } else { &shape[axis + 1..] };
        let mut axes: Vec<_> =
            order.map(|axis| (shape[axis], run * faster(axis).iter().product::<usize>())).collect();
        while let Some((length, _)) = axes.pop_if(|axis| axis.1 == run) {
            run *= length;
        }
        Self { axes, run }
    }

    fn doubles(&self) -> usize {
        self.axes.iter().map(|axis| axis.0).product::<usize>() * self.run
    }

    pub fn append(&self, values: &[f64], out: &mut Vec<f64>) {
        fn gather(values: &[f64], axes: &[(usize, usize)], run: usize, out: &mut Vec<f64>) {
            match *axes {
                [] => out.extend_from_slice(&values[..run]),
                [(length, step)] if run == 1 => out.extend((0..length).map(|i| values[i * step])),
                [(length, step), ref rest @ ..] => {
                    (0..length).for_each(|i| gather(&values[i * step..], rest, run, out))
                }
            }
        }
        gather(values, &self.axes, self.run, out)
    }
}

/// The items of a stored array, read by slices along its slowest batch axis.
pub(crate) struct Stream {
    slices: Slices,
    /// Lines up the items of one slice.
    view: View,
    stride: usize,
    /// The items that have been read and may yet be asked for, from the index `first` on.
    held: Vec<f64>,
    first: usize,
    unordered: Vec<f64>,
}

impl Stream {
    pub fn new(slices: Slices, view: View, stride: usize) -> Self {
        Self { slices, view, stride, held: Vec::new(), first: 0, unordered: Vec::new() }
    }

    /// Fills `out` with these items. They follow the last ones, or with `shared` may begin with the last.
    pub fn read(
        &mut self,
        items: Range<usize>,
        shared: bool,
        out: &mut Vec<f64>,
    ) -> Result<(), Error> {
        let (stride, slice) = (self.stride, self.view.doubles());
        if !shared && slice == stride && self.view.axes.is_empty() {
            return (self.slices)(items.len(), out);
        }
        let lacking = ((items.end - self.first) * stride).saturating_sub(self.held.len());
        if lacking > 0 {
            self.held.drain(..(items.start - self.first) * stride);
            self.first = items.start;
            (self.slices)(lacking.div_ceil(slice), &mut self.unordered)?;
            self.unordered.chunks(slice).for_each(|part| self.view.append(part, &mut self.held));
        }
        out.clear();
        out.extend(&self.held[(items.start - self.first) * stride..][..items.len() * stride]);
        Ok(())
    }
}
