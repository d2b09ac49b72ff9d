//! Running a job without the GIL, and with an ear for Ctrl-C.
//!
//! Python runs signal handlers only on its main thread, and only when asked to. So the job goes to another
//! thread while the caller keeps asking.

use crate::refusal;
use latwave::Monitor;
use latwave_jobs::{Columns, Error, Search};
use pyo3::prelude::*;
use std::sync::Arc;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

const POLL: Duration = Duration::from_millis(50);
/// How long a cancelled job is waited for. One that is factoring a large matrix cannot stop, and is left
/// to finish unobserved.
const GRACE: Duration = Duration::from_millis(300);
/// As much as a main thread usually has.
const STACK_BYTES: usize = 8 << 20;

/// How long a small job is tried before it gets a thread.
pub const TRIAL: Duration = Duration::from_millis(1);

/// With a few hundred searches between two looks at the deadline, Ctrl-C waits well under a second.
const BATCH_TRIAL: Duration = Duration::from_millis(200);
const SEARCH_TRIAL: Duration = Duration::from_micros(500);

/// Runs `job` to its end, unless a signal's handler raises an exception.
pub fn wait<T, J>(py: Python<'_>, job: J) -> PyResult<T>
where
    T: Send + 'static,
    J: Fn(Arc<Monitor>) -> T + Send + 'static,
{
    let (monitor, (sender, mut receiver)) = (Arc::new(Monitor::default()), channel());
    let shared = monitor.clone();
    // The job comes back too, so that its arrays are released at once, under the GIL.
    let work = move || _ = sender.send((job(shared), job));
    let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(work)?;
    let mut receive = |patience| {
        let receiver = &mut receiver;
        py.detach(move || receiver.recv_timeout(patience))
    };
    loop {
        match receive(POLL) {
            Ok((result, _)) => {
                // Python warns of a fork while any other thread is left.
                let _ = thread.join();
                return Ok(result);
            }
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => {
                std::panic::resume_unwind(thread.join().expect_err("only a panic sends nothing"))
            }
        }
        if let Err(exception) = py.check_signals() {
            monitor.cancel();
            let _ = receive(GRACE);
            return Err(exception);
        }
    }
}

/// Runs a search. A `small` one is first tried on the caller's thread, under a short time limit.
pub fn solve<T: Send + 'static>(
    py: Python<'_>,
    search: Search,
    small: bool,
    job: impl Fn(&Search) -> Result<T, Error> + Send + Sync + 'static,
) -> PyResult<T> {
    if small && search.time_limit.is_none_or(|limit| limit >= TRIAL) {
        let (mut trial, start) = (search.clone(), Instant::now());
        (trial.time_limit, trial.threads) = (Some(TRIAL), search.threads.or(Some(1)));
        let (result, elapsed) = py.detach(|| (job(&trial), start.elapsed()));
        // Then no search can have met the limit, so the result is the one that it has without.
        if elapsed < TRIAL {
            return result.map_err(refusal);
        }
    }
    let watched = move |monitor| {
        let mut search = search.clone();
        search.monitor = Some(monitor);
        job(&search)
    };
    wait(py, watched)?.map_err(refusal)
}

/// Tries a modest batch of quick problems on the caller's thread. Nothing, unless that gave the results
/// that it has without limits.
pub fn try_batch<T: Send>(
    py: Python<'_>,
    search: &Search,
    job: impl Fn(&Search) -> Result<(Columns, T), Error> + Sync,
) -> Option<(Columns, T)> {
    if search.time_limit.is_some() {
        return None;
    }
    let mut trial = search.clone();
    (trial.time_limit, trial.deadline) = (Some(SEARCH_TRIAL), Some(Instant::now() + BATCH_TRIAL));
    py.detach(|| job(&trial)).ok().filter(|(columns, _)| !columns.has_limit())
}
