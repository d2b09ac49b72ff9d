//! The best vectors so far, ordered exactly.

use super::interval::Interval;
use super::matrix::rational;
use super::quadratic::Problem;
use crate::search::Stop;
use crate::{Error, Limit, Options, Solution};
use dashu_ratio::RBig;
use std::cmp::Reverse;
use std::collections::BTreeSet;

pub(super) struct Ranking<'a> {
    problem: &'a Problem<'a>,
    options: &'a Options,
    /// Less the offset, as all values here are.
    radius: Option<RBig>,
    ranked: BTreeSet<(RBig, Reverse<Vec<i64>>)>,
    threshold: Option<RBig>,
    /// The part of the value that all vectors still in question share.
    shared: RBig,
    bound: f64,
}

impl<'a> Ranking<'a> {
    pub fn new(problem: &'a Problem<'a>, options: &'a Options) -> Self {
        let radius = options.within.map(|radius| rational(radius) - &problem.offset);
        Self {
            problem,
            options,
            radius,
            ranked: BTreeSet::new(),
            threshold: None,
            shared: RBig::ZERO,
            bound: f64::INFINITY,
        }
    }

    /// Whether no vector matters whose value is this far above the shared part.
    pub fn excludes(&self, value: &RBig) -> bool {
        self.threshold.as_ref().is_some_and(|threshold| value + &self.shared > *threshold)
    }

    /// Takes a part that all vectors pay out of the bound, where it would crowd out the digits of the rest.
    pub fn share(&mut self, part: RBig) {
        self.shared += part;
        self.update_bound();
    }

    fn update_bound(&mut self) {
        self.bound = self
            .threshold
            .as_ref()
            .map_or(f64::INFINITY, |threshold| Interval::around(&(threshold - &self.shared)).high);
    }

    /// No vector matters whose value, less the shared part, exceeds this double.
    pub fn bound(&self) -> f64 {
        self.bound
    }

    fn count(&self) -> usize {
        self.options.top.unwrap_or(if self.options.wants_list() { usize::MAX } else { 1 })
    }

    /// The value above which nothing is listed, whatever the list's length.
    fn radius(&self) -> Option<&RBig> {
        let tied = self.ranked.first().filter(|_| self.options.ties).map(|best| &best.0);
        tied.into_iter().chain(&self.radius).min()
    }

    pub fn offer(&mut self, mut a: Vec<i64>) -> Result<(), Stop> {
        if self.problem.shortest && !self.problem.quadratic.ring.turn_to_first_sector(&mut a) {
            return Ok(());
        }
        let length = a.len();
        self.ranked.insert((self.problem.value(&a), Reverse(a)));
        let is_outside = |ranking: &Self| {
            ranking
                .radius()
                .zip(ranking.ranked.last())
                .is_some_and(|(radius, worst)| worst.0 > *radius)
        };
        while self.ranked.len() > self.count() || (self.ranked.len() > 1 && is_outside(self)) {
            self.ranked.pop_last();
        }
        let cutoff =
            self.ranked.last().filter(|_| self.ranked.len() == self.count()).map(|worst| &worst.0);
        let threshold = cutoff.into_iter().chain(self.radius()).min().zip(self.ranked.first());
        self.threshold = threshold.map(|(threshold, best)| threshold.max(&best.0).clone());
        self.update_bound();
        if self.ranked.len() > Options::list_capacity(length) {
            Err(Stop::Limit(Limit::ListLength))
        } else {
            Ok(())
        }
    }

    pub fn write(&self, solution: &mut Solution) -> Result<(), Error> {
        let (best, Reverse(a)) = self.ranked.first().ok_or(Error::ILL_CONDITIONED)?;
        let is_listed =
            self.options.wants_list() && self.radius().is_none_or(|radius| best <= radius);
        solution.listed = if is_listed { self.ranked.len() } else { 0 };
        solution.vectors = self.ranked.iter().flat_map(|(_, Reverse(a))| a).copied().collect();
        solution.objectives = self
            .ranked
            .iter()
            .map(|(value, _)| (value + &self.problem.offset).to_f64().value())
            .collect();
        solution.point = self.problem.point(a);
        match solution.objectives.iter().chain(&solution.point).all(|x| x.is_finite()) {
            true => Ok(()),
            false => {
                Err(Error::Precision { cause: "the objective is beyond the range of doubles" })
            }
        }
    }
}
