//! The best choice so far, and the list of the best.

use super::priors::Costs;
use super::tree::Goal;
use crate::numeric::copy_into;
use std::collections::BTreeSet;

fn value(costs: &Costs, choice: &[usize], distance: f64) -> f64 {
    distance + choice.iter().map(|&point| costs.points[point]).sum::<f64>()
}

pub(super) struct Best<'a> {
    pub costs: &'a Costs,
    pub value: f64,
    pub choice: &'a mut Vec<usize>,
}

impl Goal for Best<'_> {
    fn bound(&self) -> f64 {
        self.value
    }

    fn offer(&mut self, choice: &[usize], distance: f64) {
        let value = value(self.costs, choice, distance);
        if value < self.value {
            self.value = value;
            copy_into(self.choice, choice);
        }
    }
}

/// The rivals of the best choice, in order.
pub(super) struct RunnersUp<'a> {
    pub costs: &'a Costs,
    pub best: &'a [usize],
    pub count: usize,
    /// Values are never negative, so their bits are in their order.
    pub ranked: BTreeSet<(u64, Vec<usize>)>,
}

impl Goal for RunnersUp<'_> {
    fn bound(&self) -> f64 {
        let last = self.ranked.last().filter(|_| self.ranked.len() == self.count);
        last.map_or(f64::INFINITY, |last| f64::from_bits(last.0))
    }

    fn offer(&mut self, choice: &[usize], distance: f64) {
        let value = value(self.costs, choice, distance);
        if value < self.bound() && choice != self.best {
            self.ranked.insert((value.to_bits(), choice.to_vec()));
            if self.ranked.len() > self.count {
                self.ranked.pop_last();
            }
        }
    }
}
