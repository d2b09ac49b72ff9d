//! The best vectors so far. Only here is a vector fitted, evaluated and kept.
//!
//! A search offers points, and each is followed down to a local minimum of F. That suffices for lists
//! too. Any other vector improves when one of its integers changes by 1, so the best few are local
//! minima, or *neighbours* of better vectors.

use super::kernels::{self, Source};
use super::problem::Problem;
use super::{Point, dot};
use crate::numeric::Wide;
use std::array::from_fn;

/// Objectives this close, relatively, tie.
const TIE: f64 = 1e-9;

/// A fit has converged when another step would gain less than this share of its objective.
const CONVERGED: f64 = 1e-13;

/// Rounding and fitting alternate at most this often. The searches finish what that leaves.
const MAX_ROUNDINGS: usize = 64;

/// A vector of integers with its least-squares fit.
#[derive(Clone, Debug, Default)]
pub(super) struct Entry {
    pub point: Point,
    pub integers: Vec<f64>,
    pub residuals: Vec<f64>,
    pub objective: f64,
    /// The list is sorted by this. It is the objective, unless the tie rule has put the entry out of that
    /// order, and then it is a neighbour's level.
    level: f64,
    has_offered_neighbours: bool,
}

impl Entry {
    /// q at the entry's point, and −½ of its gradient.
    fn evaluate(&mut self, problem: &Problem<'_>, source: Source) -> (f64, Point) {
        problem.charge_passes(3.0);
        let slots = [&mut self.integers[..], &mut self.residuals[..]];
        let (squares, slope) = kernels::pass(&problem.samples(), &self.point, source, slots);
        let (model, point) = (problem.model, &self.point);
        let slope = from_fn(|j| slope[j] + model.pulls[j] - model.prior_weights[j] * point[j]);
        (squares + model.prior(point), slope)
    }

    /// Moves to the least-squares point of the integers, and returns how far q fell.
    fn step(&mut self, problem: &Problem<'_>, source: Source) -> f64 {
        let (value, slope) = self.evaluate(problem, source);
        let fall;
        (self.point, fall) =
            problem.model.root.minimise(&self.point, &slope, &problem.design.bounds);
        self.objective = (value - fall).max(0.0);
        fall
    }

    fn has_converged(&self, problem: &Problem<'_>, fall: f64) -> bool {
        fall <= CONVERGED * self.objective || fall <= problem.noise(&self.point).powi(2)
    }

    /// Fits the integers that it has. Steps after the first mend the rounding of an ill-conditioned K.
    fn fit(&mut self, problem: &Problem<'_>) {
        let mut last = f64::INFINITY;
        loop {
            let fall = self.step(problem, Source::GivenIntegers);
            if self.has_converged(problem, fall) || fall.is_nan() || fall > last / 2.0 {
                return;
            }
            last = fall;
        }
    }

    fn descend(&mut self, problem: &Problem<'_>) {
        for _ in 0..MAX_ROUNDINGS {
            let fall = self.step(problem, Source::NearestIntegers);
            if self.has_converged(problem, fall) {
                return;
            }
        }
        self.fit(problem);
    }

    /// Takes one more step with residuals from the input as given, in double-doubles.
    fn refine(&mut self, problem: &Problem<'_>) {
        let design = problem.design;
        problem.charge_passes(10.0);
        let parameters: [_; super::MAX_UNKNOWNS] = from_fn(|j| {
            let origin = design.parameters.get(j).map_or(0.0, |known| known.origin());
            Wide::from(origin).add_scaled(design.scales[j], self.point[j])
        });
        let fit = (&parameters[..design.parameters.len()], problem.given_offset(&self.point));
        kernels::accurate_residuals(
            problem.token,
            (design, problem.row),
            fit,
            &self.integers,
            &mut self.residuals,
        );
        self.step(problem, Source::GivenResiduals);
    }

    /// With an offset, vectors that differ by a constant are the same.
    fn has_integers_of(&self, other: &Self, problem: &Problem<'_>) -> bool {
        let difference = |i: usize| self.integers[i] - other.integers[i];
        let shift = if problem.design.offset { difference(problem.model.heaviest) } else { 0.0 };
        let mut weights = problem.row.weights.values.iter().enumerate();
        weights.all(|(i, &weight)| weight == 0.0 || difference(i) == shift)
    }

    /// Of two that tie, the one whose parameters are nearer to the origin is first, and then the greater.
    fn precedes(&self, other: &Self, problem: &Problem<'_>) -> bool {
        let k = problem.design.parameters.len();
        let lengths = from_fn(|j| if j < k { problem.model.magnitudes[j][j] } else { 0.0 });
        let [own, others] = [self, other].map(|entry| dot(&entry.point.map(|u| u * u), &lengths));
        if (own - others).abs() > TIE * own {
            return own < others;
        }
        problem.difference(&self.point, &other.point) > super::ORIGIN
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Ranking {
    /// Best first.
    entries: Vec<Entry>,
    capacity: usize,
    trial: Entry,
    spare: Vec<Entry>,
    /// Whether other parameters are known to tie with the best.
    pub is_tied: bool,
    /// Counts the changes of the best entry.
    pub version: u64,
}

impl Ranking {
    pub fn start(&mut self, capacity: usize) {
        self.spare.append(&mut self.entries);
        (self.capacity, self.is_tied) = (capacity, false);
    }

    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    /// The best entry. There is one after the first offer.
    pub fn best(&self) -> &Entry {
        &self.entries[0]
    }

    pub fn wants_list(&self) -> bool {
        self.capacity > 1
    }

    pub fn is_full(&self) -> bool {
        self.entries.len() == self.capacity
    }

    /// No vector above this is wanted.
    #[inline(always)]
    pub fn bound(&self) -> f64 {
        self.entries.get(self.capacity - 1).map_or(f64::INFINITY, |last| last.level * (1.0 + TIE))
    }

    /// Offers the local minimum below a point, or below its nearest within the bounds.
    pub fn offer(&mut self, problem: &Problem<'_>, point: &Point) {
        self.place_trial(problem, &problem.design.bounds.clamp(point)).descend(problem);
        self.keep_trial(problem);
        while self.wants_list()
            && let Some(at) = self.entries.iter().position(|entry| !entry.has_offered_neighbours)
            && !problem.meter.must_stop()
        {
            self.entries[at].has_offered_neighbours = true;
            self.offer_neighbours(problem, &self.entries[at].clone());
        }
    }

    /// Offers the local minimum below the fit of these integers, if that fit is wanted or the best yet.
    pub fn offer_integers(&mut self, problem: &Problem<'_>, integers: &[f64]) {
        let trial = self.place_trial(problem, &super::ORIGIN);
        trial.integers.copy_from_slice(integers);
        trial.fit(problem);
        let point = trial.point;
        self.offer(problem, &point);
    }

    /// Offers the local minima below the fits of the vectors that differ from the nearest at `center`
    /// in a subset of the `ambiguous` samples, if that adds at most `budget` there.
    pub fn offer_subsets(
        &mut self,
        problem: &Problem<'_>,
        center: &Point,
        ambiguous: &[kernels::Ambiguous],
        budget: f64,
    ) {
        let (model, noise) = (problem.model, problem.noise(center));
        let inside = problem.design.bounds.clamp(center);
        let trial = self.place_trial(problem, center);
        let (mut value, mut slope) = trial.evaluate(problem, Source::NearestIntegers);
        if inside != *center {
            trial.point = inside;
            (value, slope) = trial.evaluate(problem, Source::GivenIntegers);
        }
        let moved = from_fn(|j| inside[j] - center[j]);
        for subset in 0..1_usize << ambiguous.len() {
            let (mut added, mut value, mut slope) = (0.0, value, slope);
            for (_, flip) in ambiguous.iter().enumerate().filter(|(bit, _)| subset >> bit & 1 == 1)
            {
                let (weight, row) = (model.weights.values[flip.sample], model.row(flip.sample));
                added += weight * (1.0 - 2.0 * flip.residual.abs());
                let pull = weight.copysign(flip.residual);
                value += 2.0 * pull * dot(&row, &moved);
                slope = from_fn(|j| slope[j] - pull * row[j]);
            }
            problem.meter.charge(20.0);
            if added > budget {
                continue;
            }
            let (point, fall) = model.root.minimise(&inside, &slope, &problem.design.bounds);
            // The fall is a first estimate, good to a few digits even if K is ill-conditioned.
            let floor =
                value + added - 1.001 * fall - 4.0 * noise * ((value + added).sqrt() + noise);
            let best = self.best();
            let is_known = problem.squared_distance(&point, &best.point) <= CONVERGED * best.level;
            if floor <= self.bound() && !is_known {
                self.offer(problem, &point);
            }
        }
    }

    fn offer_neighbours(&mut self, problem: &Problem<'_>, parent: &Entry) {
        let model = problem.model;
        problem.meter.charge(20.0 * problem.design.samples as f64 + self.entries.len() as f64);
        let mut changes = Vec::new();
        for (i, &weight) in model.weights.values.iter().enumerate().filter(|(_, w)| **w > 0.0) {
            for change in [-1.0, 1.0] {
                // This is what f gains without bounds, and with them it gains no less.
                let gain = 1.0 + 2.0 * change * parent.residuals[i] - weight * model.leverages[i];
                let slack = 1e-5 + 2.0 * model.rounding(&parent.point);
                let floor = parent.objective + weight * (gain - slack);
                if floor <= self.bound() {
                    changes.push((floor, i, change));
                }
            }
        }
        changes.sort_by(|x, y| x.0.total_cmp(&y.0));
        for (floor, i, change) in changes {
            if floor > self.bound() || problem.meter.must_stop() {
                return;
            }
            let trial = self.place_trial(problem, &parent.point);
            trial.integers.copy_from_slice(&parent.integers);
            trial.integers[i] += change;
            trial.fit(problem);
            self.keep_trial(problem);
        }
    }

    fn place_trial(&mut self, problem: &Problem<'_>, point: &Point) -> &mut Entry {
        let trial = &mut self.trial;
        trial.integers.resize(problem.design.padded(), 0.0);
        trial.residuals.resize(problem.design.padded(), 0.0);
        (trial.point, trial.has_offered_neighbours) = (*point, false);
        trial
    }

    fn keep_trial(&mut self, problem: &Problem<'_>) {
        let (bound, trial) = (self.bound(), &mut self.trial);
        let noise = problem.noise(&trial.point);
        let error = 2.0 * noise * (trial.objective.sqrt() + noise);
        if trial.objective - error > bound {
            return;
        }
        if error > TIE / 10.0 * trial.objective {
            trial.refine(problem);
        }
        let (trial, objective) = (&self.trial, self.trial.objective);
        let tolerance = TIE * objective + noise * noise;
        let start = self.entries.partition_point(|entry| entry.level < objective - tolerance);
        let end = self.entries.partition_point(|entry| entry.level <= objective + tolerance);
        // An entry's level may lie a tolerance from its objective, so the same vector may be further off.
        let nearby = |entry: &&Entry| (entry.level - objective).abs() <= 3.0 * tolerance;
        let (before, after) = self.entries.split_at(start);
        let close = before.iter().rev().take_while(nearby).chain(after.iter().take_while(nearby));
        problem.meter.charge(20.0 * (end - start) as f64);
        if close.into_iter().any(|entry| trial.has_integers_of(entry, problem)) {
            return;
        }
        // A sample of next to no weight gives ties with the same parameters. Those are not aliases.
        let differs =
            |entry: &Entry| problem.squared_distance(&trial.point, &entry.point) > tolerance;
        if start == 0 {
            self.is_tied = end > 0 && (self.is_tied || differs(self.best()));
        }
        let yields = |entry: &Entry| differs(entry) && trial.precedes(entry, problem);
        let at = self.entries[start..end].iter().position(yields).map_or(end, |at| start + at);
        if at == self.capacity {
            return;
        }
        let above = self.entries.get(at).map_or(objective, |next| next.level.min(objective));
        self.trial.level = self.entries[..at].last().map_or(above, |last| last.level.max(above));
        let unused = if self.is_full() { self.entries.pop() } else { self.spare.pop() };
        self.entries.insert(at, std::mem::replace(&mut self.trial, unused.unwrap_or_default()));
        self.version += u64::from(at == 0);
    }
}
