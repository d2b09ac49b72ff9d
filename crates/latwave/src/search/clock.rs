//! The user's two ways of ending work early.

use super::budget::Stop;
use crate::{Limit, Monitor, Options};
use std::time::{Duration, Instant};

#[derive(Clone, Copy)]
pub(crate) struct Clock<'a> {
    deadline: Option<Instant>,
    pub monitor: Option<&'a Monitor>,
}

impl<'a> Clock<'a> {
    pub const UNLIMITED: Self = Self { deadline: None, monitor: None };

    /// The options' time limit, which starts now, and their monitor.
    pub fn of(options: &'a Options) -> Self {
        Self::new(options.time_limit, options.monitor.as_deref())
    }

    /// The time limit starts now.
    pub fn new(limit: Option<Duration>, monitor: Option<&'a Monitor>) -> Self {
        Self { deadline: limit.and_then(|limit| Instant::now().checked_add(limit)), monitor }
    }

    pub fn time_left(&self) -> Option<Duration> {
        self.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }

    pub fn is_cancelled(&self) -> bool {
        self.monitor.is_some_and(Monitor::is_cancelled)
    }

    /// The limit that has been reached, if one has.
    pub fn limit(&self) -> Option<Limit> {
        let is_late = || self.deadline.is_some_and(|deadline| Instant::now() >= deadline);
        if self.is_cancelled() { Some(Limit::Cancelled) } else { is_late().then_some(Limit::Time) }
    }

    pub fn check(&self) -> Result<(), Stop> {
        self.limit().map_or(Ok(()), |limit| Err(Stop::Limit(limit)))
    }
}
