//! Reads a batch in chunks, solves them on several threads, and hands the results on in input order.
//!
//! Each thread reads its own next chunk, so reading overlaps solving and memory stays at a few chunks
//! for each thread. Chunks do not depend on the number of threads, and so no result does.

use std::collections::BTreeMap;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

/// How many chunks each thread may run ahead of a slow one.
const MOST_CHUNKS_AHEAD: usize = 8;

struct Reader<R> {
    read: R,
    chunks: usize,
    items: usize,
    ended: bool,
}

struct Writer<W, T, E> {
    write: W,
    next: usize,
    waiting: BTreeMap<usize, Result<T, E>>,
    failure: Option<E>,
    /// A thread has panicked, so its chunk will never come.
    broken: bool,
}

/// Calls its function if the thread unwinds.
struct OnPanic<F: Fn()>(F);

impl<F: Fn()> Drop for OnPanic<F> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            (self.0)();
        }
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// `read` fills a buffer and returns the number of items in it, or 0 at the end. Each thread calls
/// `worker` once, and the result on its chunks and the index of their first item. The failure that
/// comes first in the input is returned, after all results before it have been written; `abandon` is
/// then called to cut short the work in progress.
pub fn run<B: Default, T: Send, E: Send, S: FnMut(usize, &B) -> Result<T, E>>(
    threads: usize,
    read: impl FnMut(&mut B) -> Result<usize, E> + Send,
    worker: impl Fn() -> S + Sync,
    write: impl FnMut(T) -> Result<(), E> + Send,
    abandon: impl Fn() + Sync,
) -> Result<(), E> {
    let reader = Mutex::new(Reader { read, chunks: 0, items: 0, ended: false });
    let writer = Mutex::new(Writer {
        write,
        next: 0,
        waiting: BTreeMap::new(),
        failure: None,
        broken: false,
    });
    let advanced = Condvar::new();
    let work = || {
        let _guard = OnPanic(|| {
            lock(&writer).broken = true;
            advanced.notify_all();
        });
        let (mut solve, mut values) = (worker(), B::default());
        loop {
            let Some((chunk, first)) = lock(&reader).next_chunk(&mut values) else { return };
            let result = first.and_then(|first| solve(first, &values));
            let mut writer = lock(&writer);
            writer.accept(chunk, result);
            advanced.notify_all();
            let too_far_ahead = |writer: &mut Writer<_, _, _>| {
                writer.failure.is_none()
                    && !writer.broken
                    && writer.next + MOST_CHUNKS_AHEAD * threads < chunk
            };
            let writer =
                advanced.wait_while(writer, too_far_ahead).unwrap_or_else(PoisonError::into_inner);
            if writer.failure.is_some() || writer.broken {
                return abandon();
            }
        }
    };
    std::thread::scope(|scope| {
        for _ in 1..threads {
            // If the system has no thread to give, the others do its share.
            let _ = std::thread::Builder::new().spawn_scoped(scope, work);
        }
        work();
    });
    lock(&writer).failure.take().map_or(Ok(()), Err)
}

impl<R> Reader<R> {
    /// The chunk's number, and the index of its first item.
    fn next_chunk<B, E>(&mut self, values: &mut B) -> Option<(usize, Result<usize, E>)>
    where
        R: FnMut(&mut B) -> Result<usize, E>,
    {
        if self.ended {
            return None;
        }
        let count = (self.read)(values);
        self.ended = !matches!(count, Ok(1..));
        if matches!(count, Ok(0)) {
            return None;
        }
        let (chunk, first) = (self.chunks, self.items);
        (self.chunks, self.items) = (chunk + 1, first + count.as_ref().unwrap_or(&0));
        Some((chunk, count.map(|_| first)))
    }
}

impl<W: FnMut(T) -> Result<(), E>, T, E> Writer<W, T, E> {
    fn accept(&mut self, chunk: usize, result: Result<T, E>) {
        self.waiting.insert(chunk, result);
        while self.failure.is_none()
            && let Some(result) = self.waiting.remove(&self.next)
        {
            self.failure = result.and_then(&mut self.write).err();
            self.next += 1;
        }
    }
}
