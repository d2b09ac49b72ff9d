//! Estimates, in nanoseconds, of the searches on the whitened form.
//!
//! Each is a count that the geometry predicts, times a cost for each step that was fitted to the
//! benchmark's grid. Only their ratios matter, and a wrong one costs time, never the optimum.

use super::descent::Descent;
use super::whitened::Whitened;
use super::{cover, march, sweep};
use crate::Options;
use std::f64::consts::{E, PI};

/// The natural logarithm of the volume of the unit ball, by Stirling's formula.
pub(super) fn log_ball_volume(dimension: usize) -> f64 {
    let n = dimension as f64;
    0.5 * n * (2.0 * PI * E / n).ln() - 0.5 * (PI * (n + 1.0 / 3.0)).ln()
}

pub(super) struct Costs<'a> {
    form: &'a Whitened,
    shortest: bool,
    /// The mean and the deviation of F − ‖s‖² at a random point.
    typical: (f64, f64),
    /// Where the bound is likely to end up, whatever it is now.
    likely_bound: f64,
    /// ln det K.
    pub log_spread: f64,
}

impl<'a> Costs<'a> {
    pub fn new(form: &'a Whitened, shortest: bool, options: &Options) -> Self {
        let (n, typical) = (form.size as f64, cover::typical_distance(form));
        let log_spread: f64 = form.gains.iter().map(|gain| gain.ln_1p()).sum();
        // Few vectors lie in a ball smaller than a cell (the Gaussian heuristic). In many dimensions
        // the optimum is longer than that: the least of √det K nearly normal values of F.
        let count = options.top.unwrap_or(1) as f64 * if shortest { 2.0 } else { 1.0 };
        let log_radius = (count.ln() - 0.5 * log_spread - log_ball_volume(form.size)) / n;
        let by_volume = 1.05 * 12.0 * typical.0 / n * (2.0 * log_radius).exp();
        let by_extremes = typical.0 - typical.1 * (log_spread + 2.0).sqrt();
        let likely_bound = by_volume.max(by_extremes).max(options.within.unwrap_or(0.0));
        Self { form, shortest, typical, likely_bound, log_spread }
    }

    pub fn mean_weight(&self) -> f64 {
        12.0 * self.typical.0 / self.form.size as f64
    }

    /// The bound to plan with.
    pub fn expected_bound(&self, bound: f64) -> f64 {
        bound.min(self.likely_bound)
    }

    fn sides(&self) -> f64 {
        if self.shortest { 1.0 } else { 2.0 }
    }

    /// By how much F − ‖s‖² usually exceeds the bound.
    fn headroom(&self, bound: f64) -> f64 {
        (self.typical.0 - bound).max(self.typical.1)
    }

    /// A jump at s is √(s² + headroom) long, and s runs to √bound.
    pub fn march(&self, bound: f64) -> f64 {
        let Some(gain) = self.form.gains.first() else { return 0.0 };
        let bound = self.expected_bound(bound);
        let jumps = self.sides() * gain.sqrt() * (bound / self.headroom(bound)).sqrt().asinh();
        (jumps + 4.0) * march::step_cost(self.form.size)
    }

    /// The region's volume over that of a box that is just small enough to be dropped.
    pub fn cover(&self, bound: f64) -> f64 {
        let (rank, bound) = (self.form.rank(), self.expected_bound(bound));
        if rank == 0 {
            return 0.0;
        }
        let k = rank as f64;
        let half_width = ((self.headroom(bound) + bound * k / (k + 4.0)) / k).sqrt();
        let along_axes =
            (0..rank).map(|j| (1.0 + 2.0 * self.form.reach(j, bound) / half_width).ln());
        let boxes = (log_ball_volume(rank) + along_axes.sum::<f64>() - k * 4f64.ln()).exp();
        2.0 * self.sides() * boxes * cover::point_cost(self.form) + 40.0 * Descent::cost(self.form)
    }

    /// An upper bound, polynomial in n and ψ for a fixed rank: of `sweep` for rank one, and of
    /// `vertices` otherwise.
    pub fn guarantee(&self, bound: f64) -> f64 {
        let (form, rank) = (self.form, self.form.rank());
        if rank == 1 {
            let boundaries =
                self.sides() * (sweep::density(form) * form.reach(0, bound) + form.size as f64);
            return boundaries * sweep::BOUNDARY_COST;
        }
        let radius = (0..rank).map(|j| form.reach(j, bound).powi(2)).sum::<f64>().sqrt();
        let slopes = (form.size as f64
            * form
                .leverages
                .iter()
                .zip(&form.weights[..form.size])
                .map(|(l, d)| l / d)
                .sum::<f64>())
        .sqrt();
        let planes = 6.0 * radius * slopes + 3.0 * (form.size + rank) as f64;
        (1..=rank).fold(Descent::cost(form), |cost, j| cost * 2.0 * planes / j as f64)
    }
}
