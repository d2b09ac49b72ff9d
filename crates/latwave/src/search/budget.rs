//! The work that a search has done and may do, the user's limits, and the record of its steps.

use super::clock::Clock;
use crate::{Limit, Options, Progress, Step};
use std::time::Instant;

/// Counted nanoseconds between two looks at the clock and the monitor.
const CHECK_INTERVAL: f64 = 2e5;

/// Why a search did not run to its end.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Stop {
    /// Its turn is over. Most searches go on from there in a later one; the few that start over get
    /// there too, since turns double.
    Budget,
    Limit(Limit),
    Precision,
}

/// A step's name, and what it counts.
pub(super) type Label = (&'static str, &'static str);

pub(super) struct Budget<'a> {
    /// What a monitor is told.
    pub progress: Progress,
    pub clock: Clock<'a>,
    /// Work is counted in the nanoseconds of [`costs`](super::costs), never timed, so that runs are
    /// reproducible.
    spent: f64,
    end_of_turn: f64,
    next_check: f64,
    work_limit: f64,
    /// The nodes, boxes or like of the step that is running.
    count: u64,
    /// Nothing, unless statistics were asked for.
    steps: Option<Vec<Step>>,
    running: Option<(usize, Instant)>,
}

impl<'a> Budget<'a> {
    /// The time limit starts now.
    pub fn new(options: &'a Options) -> Self {
        Self {
            progress: Progress { method: options.method, objective: f64::INFINITY },
            clock: Clock::of(options),
            spent: 0.0,
            end_of_turn: f64::INFINITY,
            next_check: CHECK_INTERVAL,
            work_limit: options.work_limit.unwrap_or(f64::INFINITY),
            count: 0,
            steps: options.stats.then(Vec::new),
            running: None,
        }
    }

    /// A budget on the same clock for work that several problems share, of which `spent` is done
    /// already. Its turn ends at `granted`.
    pub fn for_shared_work(&self, spent: f64, granted: f64) -> Self {
        Self {
            spent,
            end_of_turn: granted,
            next_check: spent + (self.next_check - self.spent),
            work_limit: f64::INFINITY,
            count: 0,
            steps: None,
            running: None,
            ..*self
        }
    }

    pub fn spent(&self) -> f64 {
        self.spent
    }

    /// Lets the next search do `work` before it is stopped with [`Stop::Budget`].
    pub fn allow(&mut self, work: f64) {
        self.end_of_turn = self.spent + work;
    }

    /// Runs `work`, which cannot be resumed, to its end even if the turn is over before that.
    #[inline(always)]
    pub fn without_pause<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let end_of_turn = std::mem::replace(&mut self.end_of_turn, f64::INFINITY);
        let result = work(self);
        self.end_of_turn = end_of_turn;
        result
    }

    /// Counts work, and leaves it to the next [`Budget::spend`] to stop the search.
    #[inline(always)]
    pub fn charge(&mut self, work: f64) {
        self.spent += work;
    }

    #[inline(always)]
    pub fn spend(&mut self, work: f64) -> Result<(), Stop> {
        self.spent += work;
        if self.spent >= self.next_check {
            self.check()?;
        }
        if self.spent > self.end_of_turn { Err(Stop::Budget) } else { Ok(()) }
    }

    /// As [`Budget::spend`], for `count` of what the running step counts.
    #[inline(always)]
    pub fn spend_on(&mut self, count: usize, work: f64) -> Result<(), Stop> {
        self.add_count(count as u64);
        self.spend(work)
    }

    #[inline(always)]
    pub fn add_count(&mut self, count: u64) {
        self.count += count;
    }

    pub fn count(&self) -> u64 {
        self.count
    }

    #[cold]
    fn check(&mut self) -> Result<(), Stop> {
        self.next_check = self.spent + CHECK_INTERVAL;
        if let Some(monitor) = self.clock.monitor {
            monitor.report(self.progress);
        }
        self.clock.check()?;
        if self.spent > self.work_limit { Err(Stop::Limit(Limit::Time)) } else { Ok(()) }
    }

    /// Books what follows to this step. All its turns add up in one entry.
    #[inline(always)]
    pub fn begin(&mut self, label: Label, dimension: usize) {
        if self.steps.is_some() {
            self.switch_entry(Some(Step::new(label, dimension)));
        }
    }

    #[cold]
    fn switch_entry(&mut self, next: Option<Step>) {
        let Some(steps) = &mut self.steps else { return };
        if let Some((place, start)) = self.running.take() {
            steps[place].seconds += start.elapsed().as_secs_f64();
            steps[place].count += self.count;
        }
        self.count = 0;
        self.running = next.map(|step| (step.add_to(steps), Instant::now()));
    }

    /// Replaces `steps` by those that ran.
    pub fn write_steps(&mut self, steps: &mut Vec<Step>) {
        steps.clear();
        if self.steps.is_some() {
            self.switch_entry(None);
            steps.extend(self.steps.take().into_iter().flatten());
        }
    }
}
