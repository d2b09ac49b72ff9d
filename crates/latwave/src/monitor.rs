//! Watching and stopping a search from another thread.

use crate::Method;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

/// Shared with running searches through [`Options::monitor`](crate::Options::monitor).
#[derive(Debug, Default)]
pub struct Monitor {
    cancelled: AtomicBool,
    progress: Mutex<Option<Progress>>,
}

/// The state of a search that has run for more than a moment.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// The search that is running.
    pub method: Method,
    /// The best objective so far; infinite until there is one.
    pub objective: f64,
}

impl Monitor {
    /// Makes every search that shares this monitor return its best vector so far, now and from now
    /// on, with [`Limit::Cancelled`](crate::Limit::Cancelled) unless it is about to finish anyway.
    pub fn cancel(&self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }

    /// Whether [`cancel`](Self::cancel) has been called.
    pub fn is_cancelled(&self) -> bool {
        self.cancelled.load(Ordering::Relaxed)
    }

    /// The latest report from any search that shares this monitor.
    pub fn progress(&self) -> Option<Progress> {
        self.progress.lock().ok().and_then(|progress| *progress)
    }

    pub(crate) fn report(&self, progress: Progress) {
        // A search never waits for a reader: its next report is a moment away.
        if let Ok(mut slot) = self.progress.try_lock() {
            *slot = Some(progress);
        }
    }
}
