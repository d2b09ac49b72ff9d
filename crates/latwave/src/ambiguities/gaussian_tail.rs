//! How much of a Gaussian sum over a lattice can lie outside an ellipsoid.
//!
//! Let f be a sum over levels of (zⱼ − centerⱼ)²/vⱼ, where each center depends on the earlier levels, and let
//! θ(v) = Σ exp(−m²/2v) over the integers m. A level's sum is greatest when its center is an integer, so
//! Σ exp(−tf/2) ≤ Π θ(vⱼ/t) for any t > 0. Since also √f ≤ exp(sf/2)/√(es) for any s > 0,
//!
//! ```text
//! Σ over f > R of √f exp(−f/2)  ≤  exp(−(1 − t − s)R/2) Π θ(vⱼ/t) / √(es).
//! ```

use std::f64::consts::{E, FRAC_1_SQRT_2, TAU};

/// The values of t are the first so many powers of √½.
const EXPONENTS: i32 = 60;

/// An upper bound on ln θ(`variance`), which is tight to 1e-9.
fn log_theta(variance: f64) -> f64 {
    // θ(v) = √(2πv) θ(1/4π²v), by Poisson's formula.
    let (scale, narrow) = match TAU * variance {
        width if width > 1.0 => (0.5 * width.ln(), 1.0 / (TAU * width)),
        _ => (0.0, variance),
    };
    // m² ≥ 3m − 2 makes the series geometric.
    let first = (-0.5 / narrow).exp();
    scale + (2.0 * first / (1.0 - first.powi(3))).ln_1p()
}

pub(super) struct GaussianTail {
    /// For each t, the logarithm of the bound is the first of these less R times the second.
    lines: Vec<(f64, f64)>,
}

impl GaussianTail {
    pub fn new(variances: impl Iterator<Item = f64> + Clone) -> Self {
        let line = |t: f64| {
            let (s, log_product) = (t / 16.0, variances.clone().map(|v| log_theta(v / t)));
            (log_product.sum::<f64>() - 0.5 * (E * s).ln(), 0.5 * (1.0 - t - s))
        };
        Self { lines: (1..=EXPONENTS).map(|power| line(FRAC_1_SQRT_2.powi(power))).collect() }
    }

    /// An R of at least 1, beyond which the sum of √f exp(−f/2) is at most exp(`log_allowed`).
    pub fn radius(&self, log_allowed: f64) -> f64 {
        let radii = self.lines.iter().map(|(height, slope)| (height - log_allowed) / slope);
        radii.fold(f64::INFINITY, f64::min).max(1.0)
    }
}

#[test]
fn the_tail_is_within_its_allowance_but_not_by_far() {
    for variances in [[0.01, 0.02], [0.1, 0.3], [2.0, 9.0]] {
        let radius = GaussianTail::new(variances.into_iter()).radius(1e-6f64.ln());
        let beyond = |radius: f64| -> f64 {
            let grid = (-60..=60).flat_map(|u| (-60..=60).map(move |v| [u, v].map(f64::from)));
            let objectives = grid.map(|[u, v]| {
                (u - 0.3).powi(2) / variances[0] + (v - 0.4 * u).powi(2) / variances[1]
            });
            objectives.filter(|&f| f > radius).map(|f| f.sqrt() * (-0.5 * f).exp()).sum()
        };
        assert!(beyond(radius) <= 1e-6 && beyond(0.25 * radius) > 1e-6, "{variances:?}");
    }
}
