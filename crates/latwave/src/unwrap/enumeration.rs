//! The search over the integers, by reduction and enumeration. Its cost hardly depends on the range.
//!
//! It lists the vectors of a [`Relaxation`] up to the bound, and so meets every vector that is wanted.

use super::Bounds;
use super::problem::Problem;
use super::ranking::Ranking;
use super::relaxation::Relaxation;
use crate::{Error, Options, Solver};

/// Each list that overflows is followed by one this many times as long.
const GROWTH: usize = 8;

#[derive(Clone, Debug, Default)]
pub(super) struct Enumeration {
    solver: Solver,
    relaxation: Option<Relaxation>,
    /// How many vectors to ask for. The first request is for the closest alone, to improve the bound.
    length: usize,
    /// The share of its usual value that the relaxation's λ has.
    firmness: f64,
    /// No vector that has not been offered has a smaller f.
    pub floor: f64,
}

impl Enumeration {
    pub fn start(&mut self) {
        (self.relaxation, self.length, self.firmness, self.floor) = (None, 1, 1.0, 0.0);
    }

    /// The work of building and factoring the lattice, which cannot be cut short.
    pub fn set_up_work(problem: &Problem<'_>) -> f64 {
        let present = problem.row.weights.values.iter().filter(|&&weight| weight > 0.0).count();
        10e3 + (present as f64).powi(3)
    }

    /// Searches for about this much work. Returns whether it has finished. An error means that it
    /// never will.
    pub fn run(
        &mut self,
        (problem, reach): (&Problem<'_>, &Bounds),
        ranking: &mut Ranking,
        options: &Options,
        work: f64,
    ) -> Result<bool, Error> {
        let (until, noise) = (problem.meter.work() + work, 16.0 * problem.noise(&reach.farthest()));
        let bound = |ranking: &Ranking| ranking.bound() + noise * noise;
        let least_bound = (100.0 * noise).powi(2);
        let suits = |known: &Relaxation, bound: f64| known.bound <= 4.0 * bound.max(least_bound);
        while problem.meter.work() < until && !problem.meter.must_stop() {
            if !self.relaxation.as_ref().is_some_and(|known| suits(known, bound(ranking))) {
                // It follows the bound down by steps, and only while lists overflow. A fit without noise
                // would otherwise make the lattice needlessly ill-conditioned.
                let step = self.relaxation.as_ref().map_or(0.0, |known| 1e-3 * known.bound);
                let bound = bound(ranking).max(step).max(least_bound);
                problem.meter.charge(Self::set_up_work(problem));
                self.relaxation = Relaxation::new(problem, reach, bound, self.firmness)?;
            }
            let Some(relaxation) = &self.relaxation else { return Ok(true) };
            let (simd, monitor) = (options.simd, options.monitor.clone());
            let time_limit = problem.meter.time_left();
            let mut inner =
                Options { simd, monitor, time_limit, ..Options::default() }.work_limit(work);
            if self.length > Options::list_capacity(relaxation.center.len()) / 2 {
                let cause =
                    "too many vectors fit outside the bounds, or nearly, for enumeration alone";
                return Err(Error::Precision { cause });
            } else if self.length > 1 {
                let radius = (bound(ranking) - relaxation.constant).sqrt() + noise;
                inner = inner.top(self.length).within(radius * radius * (1.0 + 1e-8));
            }
            let solution = self.solver.closest(&relaxation.lattice, &relaxation.center, &inner)?;
            let listed = solution.candidates().len();
            let best = (listed == 0).then_some(solution.a());
            for a in solution.candidates().map(|candidate| candidate.a).chain(best) {
                relaxation.complete(problem, a, |integers| {
                    ranking.offer_integers(problem, integers);
                    !problem.meter.must_stop()
                });
                if problem.meter.limit().is_some() {
                    break;
                }
            }
            let floor = |objective: f64| {
                (objective.sqrt() - noise).max(0.0).powi(2) * (1.0 - 1e-8) + relaxation.constant
            };
            self.floor = self.floor.max(floor(solution.lower_bound()));
            problem.meter.charge(if solution.limit().is_some() {
                work
            } else {
                2e3 + 500.0 * listed as f64
            });
            if solution.limit().is_some() || problem.meter.limit().is_some() {
                break;
            }
            let last =
                solution.candidates().last().map_or(solution.objective(), |last| last.objective);
            self.floor = self.floor.max(floor(last));
            if (self.length > 1 && listed < self.length) || self.floor > bound(ranking) {
                return Ok(true);
            }
            // The relaxation lowers f by up to −constant. If the list ends about that far below the bound, it
            // has overflowed with vectors that only the relaxation lets in, and a smaller λ helps more than a
            // longer list. That happens when most of the bound is a part of f that no vector avoids.
            let gap = (bound(ranking) - floor(last)) / -relaxation.constant;
            let is_slack = (0.7..=1.01).contains(&gap) && -relaxation.constant > least_bound;
            if self.length > 1 && is_slack && suits(relaxation, bound(ranking)) {
                (self.relaxation, self.firmness) = (None, self.firmness / 16.0);
            } else if self.length == 1 || suits(relaxation, bound(ranking)) {
                self.length *= GROWTH;
            }
        }
        Ok(false)
    }
}
