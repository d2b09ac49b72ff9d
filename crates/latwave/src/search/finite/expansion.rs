//! The objective as a quadratic in the step δ = x − x̂ from a reference x̂, plus a penalty for each point.
//!
//! With r = y − Ax̂, any ridge αᵢ and each coordinate's mean μᵢ, this is an identity:
//!
//! ```text
//! ‖y − Ax‖² = [‖r − Aδ‖² + Σ αᵢ(xᵢ − μᵢ)²] − Σ αᵢ(xᵢ − μᵢ)²
//! ```
//!
//! The bracket is factored, and the last sum joins the priors' costs in the penalties. A positive ridge makes
//! the bracket positive definite whatever A is. Columns that are far from dependent can bear a negative one,
//! which makes the penalties convex. The [relaxation](super::relaxation) then turns them into a higher floor.
//!
//! The factor comes from the Gram matrix, so its error is a small multiple of (‖r‖ + Σ |δᵢ|‖aᵢ‖)², however
//! ill-conditioned A is. By Cauchy–Schwarz that is at most (n + 1)(‖r‖² + Σ δᵢ²‖aᵢ‖²), which has a term
//! for each point too. It is taken off the penalties, and so the model is never above the objective.

use super::FiniteProblem;
use super::cholesky::Cholesky;
use super::priors::Costs;
use super::unknowns::Unknowns;
use crate::numeric::{Aligned, add_multiple, copy_into, dot_conjugate, inner_product, refill};
use crate::numeric::{TRUSTED_ERROR, rounding_unit};
use fearless_simd::prelude::*;

/// The *spare* share is how much of its diagonal AᵀA can lose and stay positive definite. A negative ridge
/// pays only if n times that share reaches this.
const LEAST_SPARE_IN_ALL: f64 = 4.5;

/// A negative ridge takes this much of the spare share. The rest keeps the pivots far above their rounding.
const SPARE_TAKEN: f64 = 0.9;

/// The ridge of a column of zeros.
const LEAST_RIDGE: f64 = 1e-290;

#[derive(Clone, Debug, Default)]
pub(super) struct Expansion {
    /// A's columns as rows, AᵀA, and the columns' lengths.
    columns: Aligned,
    pub gram: Aligned,
    lengths: Vec<f64>,
    /// AᵀA stays safely positive definite without this share of its diagonal.
    spare: f64,
    trial: Cholesky,
    /// The share of a sum of squares that its rounding may be.
    pub error: f64,
    /// For each unknown, whether all its columns are zero.
    pub silent: Vec<bool>,
    /// x̂ and r, and ‖r‖².
    pub reference: Vec<f64>,
    residual: Aligned,
    distance: f64,
    /// The bracket is its value at x̂, less 2δ·`pull`, plus δᵀ(AᵀA + `ridge`)δ. So the *pull* is −½ of its
    /// gradient at x̂.
    pub pull: Aligned,
    pub ridge: Aligned,
    /// What has been moved from the pull to the penalties.
    pub moved: Aligned,
    /// The pull that goes with the positive part of the ridge.
    pub pull_for_order: Aligned,
    /// The bracket at x̂, plus each unknown's least penalty.
    pub constant: f64,
    /// Both coordinates of δ, for each point.
    pub steps: [Aligned; 2],
    /// Each point's penalty, less the least of its unknown. It is infinite in the padding.
    pub penalties: Aligned,
    /// The same without the point's own cost.
    pub bare_penalties: Vec<f64>,
    /// The model is at most this far below the objective.
    pub shortfall: f64,
    rest: Aligned,
    point: Vec<f64>,
    residuals: Vec<f64>,
}

impl Expansion {
    #[inline(always)]
    pub fn set_matrix<S: Simd>(&mut self, simd: S, problem: &FiniteProblem<'_>) {
        let (rows, n) = (problem.y.len(), problem.unknowns.coordinates());
        self.columns.refill(n, rows, 0.0);
        for (j, column) in problem.columns.chunks_exact(rows).enumerate() {
            for (group, entries) in self.columns.row_mut(j).iter_mut().zip(column.chunks(8)) {
                group.0.iter_mut().zip(entries).for_each(|(slot, &entry)| *slot = entry);
            }
        }
        self.gram.refill(n, n, 0.0);
        for i in 0..n {
            for j in 0..=i {
                let entry = inner_product(simd, self.columns.row(i), self.columns.row(j));
                (self.gram[(i, j)], self.gram[(j, i)]) = (entry, entry);
            }
        }
        self.lengths.clear();
        self.lengths.extend((0..n).map(|i| self.gram[(i, i)].sqrt()));
        self.error = 2.0 * (n + 1) as f64 * rounding_unit(rows + n);
        let (mut spare, least) = (0.0, LEAST_SPARE_IN_ALL / n as f64);
        if rows > n && least < 1.0 && self.trial.bears_loss(simd, &self.gram, n, least) {
            spare = least;
            for step in [0.5, 0.25, 0.125, 0.0625, 0.03125] {
                if self.trial.bears_loss(simd, &self.gram, n, spare + step) {
                    spare += step;
                }
            }
        }
        self.spare = SPARE_TAKEN * spare;
        self.silent.clear();
        self.silent.extend(problem.unknowns.list.iter().map(|unknown| {
            let own = unknown.coordinates.start * rows..unknown.coordinates.end * rows;
            problem.columns[own].iter().all(|&entry| entry == 0.0)
        }));
    }

    /// Expands about `reference`. A positive ridge is that of an MMSE estimate which takes `noise_share` of the
    /// reference's distance for the noise.
    #[inline(always)]
    pub fn set_reference<S: Simd>(
        &mut self,
        simd: S,
        (problem, costs): (&FiniteProblem<'_>, &Costs),
        reference: &[f64],
        noise_share: f64,
    ) {
        let (unknowns, rows, n) = (problem.unknowns, problem.y.len(), reference.len());
        copy_into(&mut self.reference, reference);
        (problem.residuals)(reference, &mut self.residuals);
        self.residual.refill(1, rows, 0.0);
        self.residuals.iter().enumerate().for_each(|(i, &entry)| self.residual[i] = entry);
        self.distance = dot_conjugate(&self.residuals, &self.residuals);
        let (error, noise) = (self.error, noise_share * self.distance / rows as f64);

        self.pull.refill(1, n, 0.0);
        self.ridge.refill(1, n, 0.0);
        self.moved.refill(1, n, 0.0);
        self.pull_for_order.refill(1, n, 0.0);
        self.steps.iter_mut().for_each(|steps| steps.refill(1, unknowns.points.len(), 0.0));
        self.penalties.refill(1, unknowns.points.len(), f64::INFINITY);
        refill(&mut self.bare_penalties, unknowns.points.len(), 0.0);
        let (mut bracket, mut least_penalties, mut shortfall) = (self.distance, 0.0, 0.0);
        let mut size = self.distance;
        for unknown in &unknowns.list {
            for (part, i) in unknown.coordinates.clone().enumerate() {
                let (squared, mean) = (self.gram[(i, i)], unknown.mean[part]);
                let mmse = noise * unknown.coordinates.len() as f64 / unknown.variance;
                // The least ridge outweighs the rounding, and so keeps every pivot positive.
                let ridge = mmse.min(squared).max(2.0 * error * squared).max(LEAST_RIDGE);
                let ridge = if self.spare > 0.0 && unknown.edge.is_some() {
                    -self.spare * squared
                } else {
                    ridge
                };
                let (off_mean, allowance) = (reference[i] - mean, error * (squared + ridge.abs()));
                self.ridge[i] = ridge;
                self.pull[i] = inner_product(simd, self.columns.row(i), &self.residual.groups)
                    - ridge * off_mean;
                self.pull_for_order[i] = self.pull[i] + ridge.min(0.0) * off_mean;
                bracket += ridge * off_mean * off_mean;
                size += ridge.abs() * off_mean * off_mean;
                let mut farthest = 0f64;
                for point in unknown.points.clone() {
                    let x = unknowns.points[point][part];
                    let step = x - reference[i];
                    self.steps[part][point] = step;
                    self.bare_penalties[point] -=
                        ridge * (x - mean).powi(2) + allowance * step * step;
                    farthest = farthest.max(step * step);
                }
                shortfall += allowance * farthest;
            }
            let penalty = |point: usize| self.bare_penalties[point] + costs.points[point];
            let least = unknown.points.clone().map(penalty).fold(f64::INFINITY, f64::min);
            for point in unknown.points.clone() {
                self.bare_penalties[point] -= least;
                self.penalties[point] = self.bare_penalties[point] + costs.points[point];
            }
            least_penalties += least;
        }
        let allowance = error * (size + least_penalties.abs());
        self.constant = bracket + least_penalties - allowance;
        self.shortfall = 2.0 * (shortfall + allowance);
    }

    /// Moves the term −2β·δ out of the bracket. Only a grid's β may be other than 0.
    pub fn move_to_penalties(&mut self, unknowns: &Unknowns, multipliers: &Aligned) {
        for unknown in unknowns.list.iter().filter(|unknown| unknown.edge.is_some()) {
            let (i, steps) = (unknown.coordinates.start, &self.steps[0]);
            (self.pull[i], self.moved[i]) = (self.pull[i] - multipliers[i], multipliers[i]);
            let term = |point: usize| -2.0 * multipliers[i] * steps[point];
            let least = unknown
                .points
                .clone()
                .map(|point| self.penalties[point] + term(point))
                .fold(f64::INFINITY, f64::min);
            for point in unknown.points.clone() {
                self.penalties[point] += term(point) - least;
                self.bare_penalties[point] += term(point) - least;
            }
            self.constant += least - self.error * least.abs();
            self.shortfall += 2.0 * self.error * least.abs();
        }
    }

    /// Whether the columns are so far from dependent that the ridge is negative.
    pub fn has_negative_ridge(&self) -> bool {
        self.spare > 0.0
    }

    /// ‖y − Ax‖² for a choice, within a relative 2e-10.
    #[inline(always)]
    pub fn distance<S: Simd>(
        &mut self,
        simd: S,
        problem: &FiniteProblem<'_>,
        choice: &[usize],
    ) -> f64 {
        self.rest.copy_from(&self.residual);
        let mut reach = self.distance.sqrt();
        for (unknown, &point) in problem.unknowns.list.iter().zip(choice) {
            for (steps, i) in self.steps.iter().zip(unknown.coordinates.clone()) {
                if steps[point] != 0.0 {
                    add_multiple(simd, &mut self.rest.groups, -steps[point], self.columns.row(i));
                    reach += steps[point].abs() * self.lengths[i];
                }
            }
        }
        let distance = inner_product(simd, &self.rest.groups, &self.rest.groups);
        if rounding_unit(self.lengths.len()) * reach <= TRUSTED_ERROR * distance.sqrt() {
            return distance;
        }
        problem.unknowns.write_coordinates(choice, &mut self.point);
        problem.distance(&self.point, &mut self.residuals)
    }
}
