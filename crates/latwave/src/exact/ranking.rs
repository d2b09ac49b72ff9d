//! The best vectors so far, ordered exactly.

use super::interval::Interval;
use super::matrix::{Fractions, rational};
use super::quadratic::{Problem, coefficient};
use crate::search::Stop;
use crate::{Error, Limit, Options, Solution};
use dashu_int::IBig;
use dashu_ratio::RBig;
use std::cmp::Reverse;
use std::collections::BTreeSet;

pub(crate) struct Ranking<'a> {
    problem: &'a Problem<'a>,
    options: &'a Options,
    radius: Option<RBig>,
    ranked: BTreeSet<(RBig, Reverse<Vec<IBig>>)>,
    /// The shortest Gaussian points that have been met. On generators, the coefficients of a point's unit
    /// multiples need not be unit multiples.
    points: BTreeSet<Vec<IBig>>,
    threshold: Option<RBig>,
    /// The bound is the threshold less `shared`, in multiples of `unit`.
    shared: RBig,
    unit: RBig,
    bound: f64,
}

/// As [`Ring::turn_to_first_sector`](crate::Ring::turn_to_first_sector), for real or Gaussian integers.
fn turn_to_first_sector(a: &mut [IBig], width: usize) -> bool {
    let Some(first) = a.iter().position(|x| !x.is_zero()) else { return false };
    let first = first - first % width;
    while !(a[first] > IBig::ZERO && a[first + width - 1] >= IBig::ZERO) {
        // Times −1, or times i.
        for element in a.chunks_exact_mut(width) {
            element.reverse();
            element[0] *= -1;
        }
    }
    true
}

impl<'a> Ranking<'a> {
    pub fn new(problem: &'a Problem<'a>, options: &'a Options) -> Self {
        Self {
            problem,
            options,
            radius: options.within.map(rational),
            ranked: BTreeSet::new(),
            points: BTreeSet::new(),
            threshold: None,
            shared: RBig::ZERO,
            unit: RBig::ONE,
            bound: f64::INFINITY,
        }
    }

    /// Whether no vector of this value matters.
    pub(super) fn excludes(&self, value: &RBig) -> bool {
        self.threshold.as_ref().is_some_and(|threshold| value > threshold)
    }

    /// Takes a part that all vectors in question pay out of the bound, where it would crowd out the digits
    /// of the rest. The unit keeps the rest within the range of doubles.
    pub(super) fn measure_from(&mut self, shared: RBig, unit: RBig) {
        (self.shared, self.unit) = (shared, unit);
        self.update_bound();
    }

    fn update_bound(&mut self) {
        self.bound = self.threshold.as_ref().map_or(f64::INFINITY, |threshold| {
            Interval::around(&((threshold - &self.shared) / &self.unit)).high
        });
    }

    /// No vector matters whose value, so measured, exceeds this double.
    pub(super) fn bound(&self) -> f64 {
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

    pub fn offer(&mut self, mut a: Vec<IBig>) -> Result<(), Stop> {
        if self.problem.is_shortest() && !self.is_new_up_to_units(&mut a) {
            return Ok(());
        }
        let length = a.len();
        self.ranked.insert((self.problem.value_of(&a), Reverse(a)));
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

    fn is_new_up_to_units(&mut self, a: &mut [IBig]) -> bool {
        let (quadratic, width) = (self.problem.quadratic, self.problem.quadratic.ring.width());
        let point = quadratic.vectors().filter(|_| width > 1).map(|vectors| vectors.combination(a));
        turn_to_first_sector(a, width)
            && point.is_none_or(|mut point| {
                turn_to_first_sector(&mut point, width) && self.points.insert(point)
            })
    }

    /// The values and vectors, of which there is at least one, and how many of them belong to the list.
    pub fn finish(mut self) -> (Vec<(RBig, Vec<IBig>)>, usize) {
        if self.ranked.is_empty() {
            let guess = self.problem.first_guess();
            self.ranked.insert((self.problem.value_of(&guess), Reverse(guess)));
        }
        let best = self.radius().zip(self.ranked.first());
        let is_listed =
            self.options.wants_list() && best.is_none_or(|(radius, best)| best.0 <= *radius);
        let listed = if is_listed { self.ranked.len() } else { 0 };
        (self.ranked.into_iter().map(|(value, Reverse(a))| (value, a)).collect(), listed)
    }

    pub(super) fn write(self, solution: &mut Solution) -> Result<(), Error> {
        let (vectors, (ranked, listed)) = (self.problem.quadratic.vectors(), self.finish());
        let integers = ranked.iter().flat_map(|(_, a)| a).map(coefficient);
        solution.vectors = integers.collect::<Option<_>>().ok_or(Error::HUGE_COEFFICIENT)?;
        solution.listed = listed;
        solution.objectives = ranked.iter().map(|(value, _)| value.to_f64().value()).collect();
        let point = vectors.map(|vectors| Fractions::integers(ranked[0].1.clone()).times(vectors));
        solution.point =
            point.iter().flat_map(Fractions::entries).map(|x| x.to_f64().value()).collect();
        solution.require_finite()
    }
}
