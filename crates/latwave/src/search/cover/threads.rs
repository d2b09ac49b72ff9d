//! Sharing tasks among threads.

use std::sync::Mutex;

/// Does every task, on up to this many threads.
pub(super) fn for_each_on_threads<T>(
    threads: usize,
    tasks: impl Iterator<Item = T> + Send,
    carry_out: impl Fn(T) + Sync,
) {
    let queue = Mutex::new(tasks);
    let work = || {
        while let Some(task) = queue.lock().ok().and_then(|mut queue| queue.next()) {
            carry_out(task);
        }
    };
    if threads < 2 {
        return work();
    }
    std::thread::scope(|scope| {
        for _ in 1..threads {
            // If the system has no thread to give, the others do its share.
            let _ = std::thread::Builder::new().spawn_scoped(scope, work);
        }
        work();
    });
}
