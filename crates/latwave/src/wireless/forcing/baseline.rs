//! The rates that integer forcing is compared with.

use super::super::transmitters::rate_in_bits;
use crate::Ring;
use crate::lattice::LowRank;
use crate::names::named_variants;
use crate::numeric::{Field, Ldl, refill};
use crate::search::batch::CovarianceSummary;

/// A rate that needs no search, in bits for each channel use over all n transmitters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Baseline {
    /// n × the worst stream's rate when the others are nulled. It is 0 if H's columns are dependent.
    ZeroForcing,
    /// n × the worst stream's rate under the linear equalizer of least mean squared error.
    Mmse,
    /// log₂ det(I + P HᴴH), halved for a real channel: the sum capacity of independent transmitters.
    Capacity,
}

named_variants!(Baseline, "baseline", {
    ZeroForcing => "zero-forcing", Mmse => "mmse", Capacity => "capacity",
});

impl Baseline {
    /// The r of rI + P HᴴH. Zero forcing is the limit of MMSE as r vanishes.
    pub(super) fn ridge(self) -> f64 {
        if self == Self::ZeroForcing { 1e-60 } else { 1.0 }
    }

    /// Whether the rate is 0 on every channel of this shape.
    pub(super) fn is_zero(self, antennas: usize, transmitters: usize) -> bool {
        self == Self::ZeroForcing && antennas < transmitters
    }

    /// The rate of n transmitters, from the summary of rI + P HᴴH at its [`ridge`](Self::ridge).
    pub(super) fn rate_of(self, covariance: CovarianceSummary, (n, ring): (usize, Ring)) -> f64 {
        match self {
            Self::Capacity => rate_in_bits(ring, covariance.determinant, 1.0),
            _ => self.linear_rate(covariance.worst_noise, (n, ring)),
        }
    }

    fn linear_rate(self, worst_noise: f64, (n, ring): (usize, Ring)) -> f64 {
        n as f64 * rate_in_bits(ring, 1.0 - self.ridge() + 1.0 / worst_noise, 1.0)
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Baselines {
    factor: Ldl,
    column: Vec<f64>,
}

impl Baselines {
    pub fn rate<F: Field>(&mut self, baseline: Baseline, form: &LowRank) -> f64 {
        let n = form.size();
        if baseline.is_zero(form.rank, n) {
            return 0.0;
        }
        self.factor.set_diagonal::<F>(std::iter::repeat_n(baseline.ridge(), n));
        refill(&mut self.column, n * F::WIDTH, 0.0);
        let column = F::view_mut(&mut self.column);
        for j in 0..form.rank {
            column.iter_mut().enumerate().for_each(|(i, entry)| *entry = form.row(i)[j]);
            self.factor.add_outer_product(1.0, column);
        }
        if baseline == Baseline::Capacity {
            return self
                .factor
                .pivots
                .iter()
                .map(|&pivot| rate_in_bits(form.ring, pivot, 1.0))
                .sum();
        }
        let mut worst_noise = 0f64;
        for i in 0..n {
            column.fill(F::ZERO);
            column[i] = F::ONE;
            worst_noise = worst_noise.max(self.factor.solve(column));
        }
        baseline.linear_rate(worst_noise, (n, form.ring))
    }
}
