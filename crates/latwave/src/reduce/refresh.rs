//! Winning back the digits that reducing an ill-conditioned basis has cost.

use super::Basis;
use super::transform::Carried;
use crate::lattice::{Dense, DenseKind};
use crate::numeric::{Field, Ldl, TRUSTED_ERROR, WideLdl, rounding_unit};
use crate::simd::{Token, vectorize};

/// Up to this error a basis serves a short search as it is. The error only widens the bound, and
/// matters where ties are too many to list.
const TOLERABLE_ERROR: f64 = 1e-6;

impl Basis {
    /// Whether a refresh is due before any search.
    pub fn needs_refresh(&self, dense: &Dense) -> bool {
        dense.factored_wide || self.error > TOLERABLE_ERROR
    }

    /// Whether [`Basis::restore_accuracy`] has anything to do.
    pub fn is_rough(&self) -> bool {
        self.error > TRUSTED_ERROR
    }

    /// Refreshes the basis and calls `reduce` in turn, until the error can be trusted or stops falling. Each
    /// round is as accurate as the basis that it starts from.
    pub fn restore_accuracy<F: Field, E>(
        &mut self,
        dense: &Dense,
        token: Token,
        mut reduce: impl FnMut(&mut Self) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut previous = f64::INFINITY;
        while self.is_rough() && self.error < 0.25 * previous {
            previous = self.error;
            vectorize!(token, _ => self.refresh::<F>(dense));
            reduce(self)?;
        }
        Ok(())
    }

    /// Recomputes the Gram–Schmidt form from the input and the transform, in double-doubles. The
    /// error then depends on the condition of the reduced basis, not on that of the given one.
    #[inline(always)]
    fn refresh<F: Field>(&mut self, dense: &Dense) {
        let (n, dual) = (self.size(), dense.kind == DenseKind::Covariance);
        // A covariance's factor is wanted in reverse order.
        let row = |l: usize| {
            if dual {
                &F::view(&self.inverse)[(n - 1 - l) * n..][..n]
            } else {
                &F::view(&self.transform)[l * n..][..n]
            }
        };
        let carried = Carried::new::<F>(dense, (0..n).map(row));
        let factor = WideLdl::factor(
            n,
            #[inline(always)]
            |l, j| {
                let entry = carried.entry::<F>(dense, l, j);
                if dual { entry } else { entry.conj() }
            },
        );
        let Ok(factor) = factor.map(|factor| factor.rounded()) else { return };
        let mut inverse = Ldl::default();
        let growth =
            factor.scaled_condition::<F>(&mut inverse) + f64::EPSILON * dense.cancellation();
        self.error = 2.0 * rounding_unit(dense.rows) * growth;
        self.gso = if dual { inverse } else { factor };
    }
}
