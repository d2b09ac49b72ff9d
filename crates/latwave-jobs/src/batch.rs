//! Running a batch that lies in memory.

use crate::{Columns, Error, Search, pipeline};
use latwave::Options;
use std::ops::Range;

/// A search in fewer real dimensions than this is never worth sharing between threads.
const FEWEST_SHARED_DIMENSIONS: usize = 16;

pub struct Batch {
    pub count: usize,
    /// Without lists.
    pub chunk_length: usize,
    /// The real dimensions of one problem.
    pub dimensions: usize,
}

impl Batch {
    /// `worker` makes one thread's solver, which records the problems of a range.
    pub fn run<S>(
        &self,
        search: &Search,
        worker: impl Fn(Options) -> S + Sync,
    ) -> Result<Columns, Error>
    where
        S: FnMut(Range<usize>, &mut Columns) -> Result<(), Error>,
    {
        let (count, length) = (self.count, search.chunk_length(self.chunk_length));
        let tiny = count <= length && self.dimensions < FEWEST_SHARED_DIMENSIONS;
        let threads = if tiny && search.threads.is_none() { 1 } else { search.thread_count()? };
        let workers = threads.min(count.div_ceil(length)).max(1);
        let options = search.options(threads / workers);
        let mut chunks = (0..count).step_by(length).map(|first| first..count.min(first + length));
        let mut all = Columns::starting_at(0, count);
        let solved = if workers == 1 {
            let mut solve = worker(options);
            chunks.try_for_each(|chunk| search.go_on().and_then(|()| solve(chunk, &mut all)))
        } else {
            pipeline::run(
                workers,
                |chunk: &mut Range<usize>| {
                    *chunk = chunks.next().unwrap_or_default();
                    search.go_on().map(|()| chunk.len())
                },
                || {
                    let mut solve = worker(options.clone());
                    move |first, chunk: &Range<usize>| {
                        let mut part = Columns::starting_at(first, chunk.len());
                        solve(chunk.clone(), &mut part).map(|()| part)
                    }
                },
                |part| {
                    all.append(part);
                    Ok(())
                },
                // The monitor is the caller's, and may serve other jobs.
                || (),
            )
        };
        search.go_on().and(solved).map(|()| all)
    }
}

/// Splits a range wherever the key changes.
pub fn runs<K: PartialEq>(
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
pub fn held_for<K: PartialEq, V>(
    key: K,
    held: &mut Option<(K, V)>,
    make: impl FnOnce() -> Result<V, Error>,
) -> Result<&mut V, Error> {
    let value = match held.take() {
        Some((known, value)) if known == key => value,
        _ => make()?,
    };
    Ok(&mut held.insert((key, value)).1)
}

/// A setting that is given once, or once for each problem.
pub fn for_problem(values: &[f64], index: usize) -> f64 {
    if let [only] = values { *only } else { values[index] }
}

/// Checks that there is one value, or one for each problem.
pub fn require_one_or_each(name: &'static str, values: &[f64], count: usize) -> Result<(), Error> {
    match values.len() {
        found if found == 1 || found == count => Ok(()),
        found => Err(Error::setting(
            name,
            format!("there are {found} values; give one, or one for each of the {count} problems"),
        )),
    }
}

/// How many of `count` consecutive problems each of `shared` channels or lattices serves.
pub fn uses_of_each(shared: (usize, &str), count: (usize, &str)) -> Result<usize, Error> {
    if count.0.is_multiple_of(shared.0) {
        return Ok(count.0 / shared.0);
    }
    Err(Error::Input(format!(
        "mismatched shapes: there are {} {}s and {} {}s; give one {}, or one for each {}",
        shared.0, shared.1, count.0, count.1, shared.1, count.1
    )))
}

/// How many items of `stride` doubles an array holds. There must be some.
pub fn count_items(array: &str, values: &[f64], stride: usize) -> Result<usize, Error> {
    if values.is_empty() || stride == 0 {
        return Err(Error::Input(format!("{array} is empty; give it at least one number")));
    }
    if !values.len().is_multiple_of(stride) {
        let cause = format!("{array} has {} numbers, not a multiple of {stride}", values.len());
        return Err(Error::Input(cause));
    }
    Ok(values.len() / stride)
}
