//! Winning back the digits that reducing an ill-conditioned basis has cost.

use super::Basis;
use crate::lattice::{Dense, DenseKind};
use crate::numeric::{Field, Wide, WideLdl};

impl Basis {
    /// Recomputes the Gram–Schmidt form from the input and the transform, in double-doubles. The
    /// error then depends on the condition of the reduced basis, not on that of the given one.
    #[inline(always)]
    pub fn refresh<F: Field>(&mut self, dense: &Dense) {
        let n = self.size();
        let dual = dense.kind == DenseKind::Covariance;
        // A covariance transforms by the inverse, and its factor is wanted in reverse order.
        let mut vectors = vec![Vec::new(); n];
        let mut images = vec![Vec::new(); n];
        for l in 0..n {
            let (matrix, row) =
                if dual { (&self.inverse, n - 1 - l) } else { (&self.transform, l) };
            let values = F::view(matrix)[row * n..][..n].iter().map(|&x| self.ring.wide_value(x));
            Wide::collect(&mut vectors[l], values.map(|x| if dual { x.conj() } else { x }));
            dense.wide_zero(&mut images[l]);
            dense.add_image(Wide::<F>::iter(&vectors[l]), &mut images[l]);
            let sums = std::mem::take(&mut images[l]);
            Wide::collect(&mut images[l], Wide::<F>::iter(&sums));
        }
        let left = if dense.kind == DenseKind::Basis { &images } else { &vectors };
        let factor = WideLdl::factor(
            n,
            #[inline(always)]
            |l, j| {
                let mut sum = Wide::ZERO;
                for (x, y) in Wide::<F>::iter(&left[l]).zip(Wide::iter(&images[j])) {
                    sum = sum.add_wide_product(x.conj(), y);
                }
                if dual { sum.normalised() } else { sum.normalised().conj() }
            },
        );
        let Ok(factor) = factor.map(|factor| factor.rounded()) else { return };
        // A basis is transformed before it is squared, so it cancels by its condition only once.
        let power = if dense.kind == DenseKind::Basis { 1 } else { 2 };
        let cancelled = f64::EPSILON * dense.condition.powi(power);
        self.error = Self::rounding_unit(dense) * (factor.scaled_condition::<F>() + cancelled);
        if dual {
            self.gso.set_reversed_inverse::<F>(&factor);
        } else {
            self.gso = factor;
        }
    }
}
