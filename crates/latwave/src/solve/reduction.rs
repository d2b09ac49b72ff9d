//! Changing a lattice's basis: LLL, and the search for a small γ.

use super::Lattice;
use crate::approximate::{Spectrum, Square, lower_gamma, require_rank};
use crate::lattice::Dense;
use crate::reduce::{DELTA, Transform, require_delta};
use crate::ring::over_field;
use crate::search::Clock;
use crate::{Error, Limit, Monitor};
use std::sync::Arc;
use std::time::Duration;

/// Settings for [`Lattice::reduce`]. The default is LLL with δ = 0.99.
#[derive(Clone, Debug)]
#[must_use]
pub struct ReductionOptions {
    pub(super) delta: f64,
    pub(super) rank: Option<usize>,
    time_limit: Option<Duration>,
    pub(super) monitor: Option<Arc<Monitor>>,
}

impl Default for ReductionOptions {
    fn default() -> Self {
        Self { delta: DELTA, rank: None, time_limit: None, monitor: None }
    }
}

impl ReductionOptions {
    /// Lovász's δ: above 0.25, and at most 0.999999.
    pub fn delta(self, delta: f64) -> Self {
        Self { delta, ..self }
    }

    /// Searches for a basis with a small γ(`rank`) instead. This is a heuristic: it never raises γ, but
    /// need not find the least.
    pub fn rank(self, rank: usize) -> Self {
        Self { rank: Some(rank), ..self }
    }

    /// Ends that search after this long, with the best basis so far. LLL itself always finishes.
    pub fn time_limit(self, limit: Duration) -> Self {
        Self { time_limit: Some(limit), ..self }
    }

    /// Lets another thread stop the reduction.
    pub fn monitor(self, monitor: Arc<Monitor>) -> Self {
        Self { monitor: Some(monitor), ..self }
    }
}

/// γ at this rank, or else at rank 0. It is 1 if the eigenvalues are too far apart for doubles.
pub(super) fn gamma(dense: &Dense, transform: &Transform, rank: Option<usize>) -> f64 {
    let square = Square::new(dense, Some(transform));
    let spectrum = Spectrum::of_square(&square, vec![1.0; dense.size], false);
    spectrum.map_or(1.0, |spectrum| 1.0 - spectrum.flatness(rank.unwrap_or(0)))
}

/// A new basis of a lattice. Matrices are laid out as a [`Matrix`](crate::Matrix) is.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Reduction {
    /// The lattice in the form that it was given in: the basis AT, the Gram matrix TᴴGT, or the inverse
    /// of that for a covariance. A diagonal-minus-low-rank form becomes a Gram matrix.
    pub matrix: Vec<f64>,
    /// The unimodular n × n matrix T, of ring elements. New coefficients z stand for a = Tz.
    pub transform: Vec<i64>,
    /// γ at the rank that was asked for, or else at rank 0, in the given basis. It is 1 if the
    /// eigenvalues are too far apart for doubles.
    pub gamma_before: f64,
    /// The same in the new basis.
    pub gamma_after: f64,
    /// What ended the reduction early, if anything did.
    pub limit: Option<Limit>,
}

impl Lattice {
    /// Finds a better basis. The solvers never need this: they reduce by themselves.
    pub fn reduce(&self, options: &ReductionOptions) -> Result<Reduction, Error> {
        require_delta("delta", options.delta)?;
        let (dense, n, width) =
            (self.in_doubles()?.dense()?, self.dimension(), self.ring().width());
        let clock = Clock::new(options.rank.and(options.time_limit), options.monitor.as_deref());
        let transform = match options.rank {
            Some(rank) => lower_gamma(dense, require_rank(rank, n)?, options.delta, &clock)?,
            None => Transform::of_lll(dense, options.delta, clock.monitor)?,
        };
        let limit = clock.limit();
        let gamma = |transform: &Transform| gamma(dense, transform, options.rank);
        let entry = |at: usize| &transform.forward[(at % n * n + at / n) * width..][..width];
        Ok(Reduction {
            matrix: over_field!(dense.ring, F => {
                bytemuck::cast_slice(&transform.applied_to::<F>(dense)).to_vec()
            }),
            transform: (0..n * n).flat_map(entry).map(|&x| x as i64).collect(),
            gamma_before: gamma(&Transform::identity(dense.ring, n)),
            gamma_after: gamma(&transform),
            limit,
        })
    }
}
