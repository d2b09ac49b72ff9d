//! The rates that integer forcing is compared with.

use crate::lattice::LowRank;
use crate::names::named_variants;
use crate::numeric::{Field, Ldl, refill};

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

#[derive(Clone, Debug, Default)]
pub(super) struct Baselines {
    factor: Ldl,
    column: Vec<f64>,
}

impl Baselines {
    pub fn rate<F: Field>(&mut self, baseline: Baseline, form: &LowRank) -> f64 {
        let (n, bits) = (form.size(), |ratio: f64| 0.5 * F::WIDTH as f64 * ratio.log2());
        if baseline == Baseline::ZeroForcing && form.rank < n {
            return 0.0;
        }
        // Zero forcing is the limit of MMSE as the identity in I + P HᴴH vanishes.
        let ridge = if baseline == Baseline::ZeroForcing { 1e-60 } else { 1.0 };
        self.factor.set_diagonal::<F>(std::iter::repeat_n(ridge, n));
        refill(&mut self.column, n * F::WIDTH, 0.0);
        let column = F::view_mut(&mut self.column);
        for j in 0..form.rank {
            column.iter_mut().enumerate().for_each(|(i, entry)| *entry = form.row(i)[j]);
            self.factor.add_outer_product(1.0, column);
        }
        if baseline == Baseline::Capacity {
            return self.factor.pivots.iter().map(|&pivot| bits(pivot)).sum();
        }
        let mut worst_error = 0f64;
        for i in 0..n {
            column.fill(F::ZERO);
            column[i] = F::ONE;
            worst_error = worst_error.max(self.factor.solve(column));
        }
        n as f64 * bits(1.0 - ridge + 1.0 / worst_error).max(0.0)
    }
}
