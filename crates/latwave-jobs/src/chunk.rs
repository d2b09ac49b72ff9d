//! Consecutive problems of a batch, and their *items*: what one problem has of an array, such as its channel.

use crate::array::Values;
use crate::{Array, Error, Parameter, Problems};
use std::ops::Range;
use std::sync::PoisonError;

/// Consecutive problems, with those of their items that do not lie together in memory already.
#[derive(Default)]
pub struct Chunk {
    /// The problems' indices in the whole batch.
    pub range: Range<usize>,
    /// For each array in turn, up to the last that needs one.
    buffers: Vec<Vec<f64>>,
}

/// One array's items for the problems of a chunk.
#[derive(Clone, Copy)]
pub struct Items<'a> {
    /// As [`Array::lengths`].
    pub lengths: [usize; 3],
    /// Whether an entry is two doubles.
    pub complex: bool,
    /// How many consecutive problems each item serves.
    pub uses: usize,
    stride: usize,
    /// The items from the index `first` on.
    values: &'a [f64],
    first: usize,
}

/// The indices of the items that serve these problems.
fn serving(problems: &Range<usize>, uses: usize) -> Range<usize> {
    if uses == 1 { problems.clone() } else { problems.start / uses..problems.end.div_ceil(uses) }
}

fn needs_buffer(array: &Array) -> bool {
    array.recurs || matches!(array.values, Values::Streamed(_))
}

impl Chunk {
    /// Moves on to these problems. The chunks of a batch are loaded in order.
    pub fn load(&mut self, problems: &Problems, range: Range<usize>) -> Result<(), Error> {
        self.range = range;
        let arrays = problems.arrays().map(|(_, array)| array).enumerate();
        for (place, array) in arrays.filter(|(_, array)| needs_buffer(array)) {
            self.buffers.resize(self.buffers.len().max(place + 1), Vec::new());
            let (buffer, items) = (&mut self.buffers[place], serving(&self.range, array.uses));
            if let Values::Streamed(stream) = &array.values {
                let mut stream = stream.lock().unwrap_or_else(PoisonError::into_inner);
                stream.read(items, array.uses > 1, buffer)?;
                continue;
            }
            buffer.clear();
            for item in items {
                let (mut problem, mut start, mut step) = (item * array.uses, 0, array.stride());
                for (&common, own) in problems.batch().iter().rev().zip(array.batch().rev()) {
                    start += problem % common % own * step;
                    (problem, step) = (problem / common, step * own);
                }
                buffer.extend_from_slice(&array.values()[start..][..array.stride()]);
            }
        }
        Ok(())
    }

    /// The items of an array, if it was given.
    pub fn optional<'a>(&'a self, problems: &'a Problems, array: &Parameter) -> Option<Items<'a>> {
        let (place, (_, array)) = problems.arrays().enumerate().find(|found| found.1.0 == array)?;
        let (values, first) = match needs_buffer(array) {
            true => (&self.buffers[place][..], self.range.start / array.uses),
            false => (array.values(), 0),
        };
        Some(Items { values, first, ..Items::of(array) })
    }

    /// The items of an array that is as [`Problems::required`] says.
    pub fn items<'a>(&'a self, problems: &'a Problems, array: &Parameter) -> Items<'a> {
        self.optional(problems, array).expect("settling has made sure of the array")
    }
}

impl<'a> Items<'a> {
    /// The items of an array that is in memory, as one that all problems share is.
    pub fn of(array: &'a Array) -> Self {
        let Array { complex, uses, .. } = *array;
        let (lengths, stride) = (array.lengths(), array.stride());
        Self { lengths, complex, uses, stride, values: array.values(), first: 0 }
    }

    /// A number that is equal for consecutive problems that share their item.
    pub fn index(self, problem: usize) -> usize {
        // A division takes as long as a tenth of a small channel.
        if self.uses == 1 { problem } else { problem / self.uses }
    }

    /// One problem's values.
    pub fn get(self, problem: usize) -> &'a [f64] {
        &self.values[(self.index(problem) - self.first) * self.stride..][..self.stride]
    }

    /// One problem's entries, each as its real and its imaginary part.
    pub fn numbers(self, problem: usize) -> impl Iterator<Item = [f64; 2]> + use<'a> {
        let entries = self.get(problem).chunks(1 + usize::from(self.complex));
        entries.map(|entry| [entry[0], entry.get(1).copied().unwrap_or(0.0)])
    }

    /// The items that serve these problems, each once.
    pub fn serving(self, problems: Range<usize>) -> &'a [f64] {
        let items = serving(&problems, self.uses);
        &self.values[(items.start - self.first) * self.stride..][..items.len() * self.stride]
    }

    /// An item for each of these problems. If they share items, `copies` holds them.
    pub fn each<'b>(self, problems: Range<usize>, copies: &'b mut Vec<f64>) -> &'b [f64]
    where
        'a: 'b,
    {
        if self.uses == 1 {
            return self.serving(problems);
        }
        copies.clear();
        problems.for_each(|problem| copies.extend_from_slice(self.get(problem)));
        copies
    }
}
