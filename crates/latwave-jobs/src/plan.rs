//! How a batch is shared out between threads, and what each thread does.

use crate::{Chunk, Error, Recorder, Search};
use latwave::Options;
use std::ops::Range;

/// A search in fewer real dimensions than this is never worth sharing between threads.
const FEWEST_SHARED_DIMENSIONS: usize = 16;

/// One thread's solver, which records every problem of a chunk.
pub type Worker<'a> = Box<dyn FnMut(&Chunk, &mut dyn Recorder) -> Result<(), Error> + 'a>;

/// A job's way to solve one batch.
pub struct Plan<'a> {
    chunk_length: usize,
    dimensions: usize,
    worker: Box<dyn Fn(Options) -> Worker<'a> + Sync + 'a>,
}

/// A plan's use of the threads.
pub struct Schedule {
    /// Problems in a chunk. It does not depend on the threads, and so no result does.
    pub chunk_length: usize,
    /// The threads that solve chunks.
    pub workers: usize,
    /// For each of their searches.
    pub options: Options,
}

impl<'a> Plan<'a> {
    /// `chunk_length` problems without lists should outweigh passing them to a thread, and one has this
    /// many real `dimensions`. Each thread calls `worker` once.
    pub fn new<W>(
        chunk_length: usize,
        dimensions: usize,
        worker: impl Fn(Options) -> W + Sync + 'a,
    ) -> Self
    where
        W: FnMut(&Chunk, &mut dyn Recorder) -> Result<(), Error> + 'a,
    {
        let worker = Box::new(move |options| Box::new(worker(options)) as Worker<'a>);
        Self { chunk_length, dimensions, worker }
    }

    /// For a batch of `count` problems.
    pub fn schedule(&self, count: usize, search: &Search) -> Schedule {
        let chunk_length = search.chunk_length(self.chunk_length);
        let tiny = count <= chunk_length && self.dimensions < FEWEST_SHARED_DIMENSIONS;
        let threads = if tiny && search.threads.is_none() { 1 } else { search.thread_count() };
        let workers = threads.min(count.div_ceil(chunk_length)).max(1);
        Schedule { chunk_length, workers, options: search.options(threads / workers) }
    }

    /// One thread's solver.
    pub fn worker(&self, options: Options) -> Worker<'a> {
        (self.worker)(options)
    }
}

/// Splits a range wherever the key changes.
pub(crate) fn runs<K: PartialEq>(
    mut range: Range<usize>,
    key: impl Fn(usize) -> K,
) -> impl Iterator<Item = Range<usize>> {
    std::iter::from_fn(move || {
        let first = range.next()?;
        let own = key(first);
        range.start = range.clone().find(|&index| key(index) != own).unwrap_or(range.end);
        Some(first..range.start)
    })
}

/// The value that is held, which is made anew only if the key has changed.
pub(crate) fn held_for<K: PartialEq, V>(
    key: K,
    held: &mut Option<(K, V)>,
    make: impl FnOnce() -> Result<V, Error>,
) -> Result<&mut V, Error> {
    held.take_if(|(known, _)| *known != key);
    match held {
        Some((_, value)) => Ok(value),
        None => Ok(&mut held.insert((key, make()?)).1),
    }
}
