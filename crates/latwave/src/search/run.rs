//! What every search shares while it runs: the collector, the clock and the work budget.

use super::clock::Clock;
use super::collector::Collector;
use crate::numeric::{MAX_INTEGER, Wide};
use crate::simd::Token;
use crate::{Limit, Method, Options, Progress};

/// Estimated nanoseconds between two looks at the clock and the monitor.
const CHECK_INTERVAL: f64 = 2e5;

/// Why a search did not run to its end.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Stop {
    /// The planner wants to try another search.
    Budget,
    Limit(Limit),
    Precision,
}

/// The objective on the input as given.
pub(crate) trait Objective {
    /// f(a), for `a` relative to the center's shift. NaN if the precision does not suffice.
    fn value(&mut self, a: &[i64]) -> Wide<f64>;

    /// The estimated nanoseconds of one evaluation.
    fn cost(&self) -> f64;
}

pub(super) struct Run<'a> {
    pub collector: &'a mut Collector,
    pub options: &'a Options,
    pub token: Token,
    pub method: Method,
    objective: &'a mut dyn Objective,
    clock: Clock<'a>,
    /// Work is counted in estimated nanoseconds, never timed, so that runs are reproducible.
    spent: f64,
    allowed: f64,
    next_check: f64,
    floor: f64,
}

impl<'a> Run<'a> {
    pub fn new(
        collector: &'a mut Collector,
        objective: &'a mut dyn Objective,
        options: &'a Options,
        token: Token,
    ) -> Self {
        Self {
            collector,
            options,
            token,
            method: options.method,
            objective,
            clock: Clock::new(options.time_limit, options.monitor.as_deref()),
            spent: 0.0,
            allowed: f64::INFINITY,
            next_check: CHECK_INTERVAL,
            floor: 0.0,
        }
    }

    /// A vector matters only if its objective in the model is at most this.
    #[inline(always)]
    pub fn bound(&self) -> f64 {
        self.collector.bound()
    }

    /// Offers a vector whose objective in the model is `model`, and may change it by a unit.
    pub fn offer(&mut self, a: &mut [i64], model: f64) -> Result<(), Stop> {
        if model > self.bound() {
            return Ok(());
        }
        if a.iter().any(|a| a.unsigned_abs() > MAX_INTEGER as u64) {
            return Err(Stop::Precision);
        }
        if self.collector.offer(a, model, self.objective)? {
            self.spent += self.objective.cost();
        }
        Ok(())
    }

    pub fn spent(&self) -> f64 {
        self.spent
    }

    /// Lets the next search do `work` before it is stopped with [`Stop::Budget`].
    pub fn allow(&mut self, work: f64) {
        self.allowed = self.spent + work;
    }

    #[inline(always)]
    pub fn spend(&mut self, work: f64) -> Result<(), Stop> {
        self.spent += work;
        if self.spent >= self.next_check {
            self.check()?;
        }
        if self.spent > self.allowed { Err(Stop::Budget) } else { Ok(()) }
    }

    #[cold]
    fn check(&mut self) -> Result<(), Stop> {
        self.next_check = self.spent + CHECK_INTERVAL;
        if let Some(monitor) = &self.options.monitor {
            monitor.report(Progress {
                method: self.method,
                objective: self.collector.best_objective(),
            });
        }
        self.clock.check()
    }

    /// Records that the optimum has been offered, or else is at least `floor` in the model.
    pub fn prove_floor(&mut self, floor: f64) {
        self.floor = self.floor.max(floor * (1.0 - 2.0 * self.collector.error()));
    }

    /// The greatest floor proved so far.
    pub fn floor(&self) -> f64 {
        self.floor
    }
}
