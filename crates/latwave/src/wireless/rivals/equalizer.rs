//! Linear equalizers, and the normal equations that all of detection's rivals start from.

use crate::numeric::{Field, Ldl, refill};

/// M = HᴴH + NI for a noise power N, and the biased estimate M⁻¹Hᴴy. A tiny N forces zeros.
#[derive(Clone, Debug, Default)]
pub(super) struct NormalEquations {
    pub factor: Ldl,
    pub estimates: Vec<f64>,
    row: Vec<f64>,
}

impl NormalEquations {
    /// Factors M for an H of `n` columns.
    pub fn set_channel<F: Field>(&mut self, h: &[F], n: usize, noise: f64) {
        self.factor.set_diagonal::<F>(std::iter::repeat_n(noise, n));
        refill(&mut self.row, n * F::WIDTH, 0.0);
        let row = F::view_mut(&mut self.row);
        for gains in h.chunks(n) {
            row.iter_mut().zip(gains).for_each(|(slot, gain)| *slot = gain.conj());
            self.factor.add_outer_product(1.0, row);
        }
    }

    /// Factors M, and finds the estimates.
    pub fn solve<F: Field>(&mut self, h: &[F], y: &[F], noise: f64) {
        let n = h.len() / y.len();
        self.set_channel(h, n, noise);
        refill(&mut self.estimates, n * F::WIDTH, 0.0);
        let estimates = F::view_mut(&mut self.estimates);
        for (gains, &y) in h.chunks(n).zip(y) {
            estimates.iter_mut().zip(gains).for_each(|(sum, gain)| *sum += gain.conj() * y);
        }
        self.factor.solve(estimates);
    }
}

/// An MMSE estimate whose mean squared error is `error` is on average 1 − `error` times what was sent.
pub(super) fn unbiased<F: Field>(estimate: F, error: f64) -> F {
    estimate.scaled(1.0 / (1.0 - error).max(f64::EPSILON))
}

/// Linear estimates of the transmitted points.
#[derive(Clone, Debug, Default)]
pub(crate) struct LinearEqualizer(NormalEquations);

impl LinearEqualizer {
    /// (HᴴH + NI)⁻¹Hᴴy for the noise power N, with each entry's bias divided out.
    pub fn estimate<F: Field>(&mut self, h: &[F], y: &[F], noise: f64) -> &[F] {
        self.0.solve(h, y, noise);
        let (row, estimates) = (F::view_mut(&mut self.0.row), F::view_mut(&mut self.0.estimates));
        for (i, estimate) in estimates.iter_mut().enumerate() {
            row.fill(F::ZERO);
            row[i] = F::ONE;
            *estimate = unbiased(*estimate, noise * self.0.factor.solve(row));
        }
        estimates
    }
}
