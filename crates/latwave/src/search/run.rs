//! What a search for ranked vectors works with: the collector, the true objective and a budget.

use super::budget::{Budget, Stop};
use super::collector::Collector;
use crate::Options;
use crate::numeric::{MAX_INTEGER, Wide};
use crate::simd::Token;

/// The objective on the input as given.
pub(crate) trait Objective {
    /// f(a), for `a` relative to the center's shift. NaN if the precision does not suffice.
    fn value(&mut self, a: &[i64]) -> Wide<f64>;

    /// The estimated nanoseconds of one evaluation.
    fn cost(&self) -> f64;
}

pub(super) struct Run<'a> {
    pub collector: &'a mut Collector,
    pub budget: Budget<'a>,
    pub options: &'a Options,
    pub token: Token,
    objective: &'a mut dyn Objective,
    floor: f64,
}

impl<'a> Run<'a> {
    pub fn new(
        collector: &'a mut Collector,
        objective: &'a mut dyn Objective,
        options: &'a Options,
        token: Token,
    ) -> Self {
        Self { collector, budget: Budget::new(options), options, token, objective, floor: 0.0 }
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
            self.budget.charge(self.objective.cost());
            self.budget.progress.objective = self.collector.best_objective();
        }
        Ok(())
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
