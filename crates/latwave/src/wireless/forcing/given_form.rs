//! A Gram matrix or covariance that stands in for a channel.

use crate::Error;
use crate::lattice::{Dense, DenseKind};
use crate::numeric::{Field, Wide, WideLdl};
use crate::search::{Embedding, Objective};

/// With the given matrix M = LΔLᴴ, f(a) = ‖Δ^(−1/2) L⁻¹x‖². For a covariance x = a, and for a Gram matrix
/// x = Ma. Short vectors cancel by up to M's condition number, so all of it is in double-doubles.
pub(super) struct GivenForm<'a, F> {
    dense: &'a Dense,
    factor: WideLdl<F>,
    product: Vec<f64>,
    /// L⁻¹x, for the vector that was evaluated last.
    solved: Vec<Wide<F>>,
}

impl<'a, F: Field> GivenForm<'a, F> {
    pub fn new(dense: &'a Dense) -> Result<Self, Error> {
        let factor = WideLdl::factor(dense.size, |i, j| dense.wide_entry::<F>(i, j));
        let factor = factor.map_err(|column| dense.kind.singular_at(column))?;
        Ok(Self { dense, factor, product: Vec::new(), solved: Vec::new() })
    }

    fn image(&mut self, a: &[i64]) -> impl Iterator<Item = F> {
        let values = self.dense.values::<F>(a);
        self.solved.clear();
        if self.dense.kind == DenseKind::Covariance {
            self.solved.extend(values);
        } else {
            self.dense.wide_zero(&mut self.product);
            self.dense.add_image(values, &mut self.product);
            self.solved.extend(Wide::iter(&self.product).map(Wide::normalised));
        }
        self.factor.forward(&mut self.solved);
        let entries = self.solved.iter().zip(&self.factor.pivots);
        entries.map(|(entry, pivot)| entry.rounded().scaled(pivot.hi.sqrt().recip()))
    }
}

impl<F: Field> Objective for GivenForm<'_, F> {
    fn value(&mut self, a: &[i64]) -> Wide<f64> {
        self.image(a).map(F::norm_sqr).sum::<f64>().into()
    }

    fn cost(&self) -> f64 {
        4.0 * (self.dense.size * F::WIDTH).pow(2) as f64
    }
}

impl<F: Field> Embedding for GivenForm<'_, F> {
    fn push_image(&mut self, a: &[i64], images: &mut Vec<f64>) -> Result<(), Error> {
        self.image(a).for_each(|entry| images.extend_from_slice(bytemuck::cast_slice(&[entry])));
        Ok(())
    }
}
