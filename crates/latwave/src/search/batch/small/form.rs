//! A group's lattices in doubles, and the *image* of a vector: (s, √D(Us − a)) at the minimising s.
//! The image is linear in a, and its squared length is f(a).

use super::super::{Doubles, Family, transpose};
use super::factor::Factor;
use super::number::{Double, Halves, Number};
use crate::numeric::copy_into;
use fearless_simd::{f64x8, mask32x16, prelude::*};

/// Up to this 1 + Σ dᵢ‖uᵢ‖², objectives and minimisers are good to 1e-10. Above rank one, solving for
/// s loses that many digits, and not only half of them.
pub(super) const MAX_SPREAD_AT_RANK_ONE: f32 = 1e10;
pub(super) const MAX_SPREAD: f32 = 1e6;

#[derive(Clone, Debug, Default)]
pub(super) struct Form {
    /// √dᵢ, and the gains times it.
    pub roots: Vec<f64>,
    gains: Vec<f64>,
    generator: (f64, f64),
    /// C = √D U, column after column and row after row.
    columns: Vec<Doubles>,
    rows: Vec<Doubles>,
    /// K = I + CᴴC, the curvature of F.
    pub curvature: Factor,
    /// The conjugate of I + CCᴴ = √D G⁻¹ √D, with L⁻¹ in the place of L.
    pub covariance: Factor,
    /// A vector of pairs, and its image.
    pub vector: Vec<Doubles>,
    pub image: Vec<Doubles>,
}

impl Form {
    pub fn make_room(&mut self, family: &Family) {
        let (n, rank, width) = (family.size(), family.rank, family.ring.width());
        self.roots.clear();
        self.roots.extend(family.weights.iter().map(|weight| weight.sqrt()));
        copy_into(&mut self.gains, &family.gains);
        for (gains, root) in self.gains.chunks_exact_mut(width).zip(self.roots.iter().cycle()) {
            gains.iter_mut().for_each(|gain| *gain *= root);
        }
        self.generator = family.ring.generator();
        self.columns.resize(rank * n * width, Doubles::default());
        self.rows.resize(rank * n * width, Doubles::default());
        self.curvature.make_room(rank, width);
        self.covariance.make_room(n, width);
        self.vector.resize(n * width, Doubles::default());
        self.image.resize((rank + n) * width, Doubles::default());
    }

    /// Takes a group's rows, and factors the covariance with `ridge` × I in the place of I.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn load<S: Simd, const W: usize>(&mut self, simd: S, rows: &[f64], ridge: f64) {
        transpose::gather(simd, rows, &self.gains, &mut self.columns);
        let (n, rank) = (self.roots.len(), self.curvature.inverse_pivots.len());
        let rows = self.rows.as_chunks_mut::<W>().0;
        for (j, column) in self.columns.as_chunks::<W>().0.chunks_exact(n).enumerate() {
            for (i, entry) in column.iter().enumerate() {
                rows[i * rank + j] = *entry;
            }
        }
        self.covariance.set::<S, W>(simd, ridge, &self.rows);
        self.covariance.invert::<S, W>(simd);
    }

    /// Factors K, which images need. Returns the lanes that are finite and within the precision.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn factor_curvature<S: Simd, const W: usize>(&mut self, simd: S) -> mask32x16<S> {
        self.curvature.set::<S, W>(simd, 1.0, &self.columns);
        let is_rank_one = self.curvature.inverse_pivots.len() == 1;
        let most = if is_rank_one { MAX_SPREAD_AT_RANK_ONE } else { MAX_SPREAD };
        (self.curvature.energy.narrow(simd) + 1.0).simd_le(most)
    }

    /// Sets the image to that of the vector.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn map<S: Simd, const W: usize>(&mut self, simd: S) {
        let Factor { lower, inverse_pivots, .. } = &self.curvature;
        let (n, rank, (skew, height)) = (self.roots.len(), inverse_pivots.len(), self.generator);
        let (columns, lower) = (self.columns.as_chunks::<W>().0, lower.as_chunks::<W>().0);
        let (minimiser, residuals) = self.image.as_chunks_mut::<W>().0.split_at_mut(rank);
        // The residuals start as those of s = 0.
        for ((residual, pair), &root) in
            residuals.iter_mut().zip(self.vector.as_chunks::<W>().0).zip(&self.roots)
        {
            for half in 0..2 {
                let Number { re: p, im: q } = Double::load(simd, pair, half);
                let re = if W == 1 { p } else { q.mul_add(skew, p) };
                Double::<S, W> { re: re * -root, im: q * (-root * height) }.store(residual, half);
            }
        }
        for j in 0..rank {
            let mut sum = Halves::zero(simd);
            for (x, y) in columns[j * n..][..n].iter().zip(&*residuals) {
                sum =
                    sum.plus_product(Halves::load(simd, x).conj().negated(), Halves::load(simd, y));
            }
            for (x, y) in lower[j * rank..][..j].iter().zip(&*minimiser) {
                sum = sum.plus_product(Halves::load(simd, x).negated(), Halves::load(simd, y));
            }
            sum.store(&mut minimiser[j]);
        }
        for j in (0..rank).rev() {
            let mut s = Halves::load(simd, &minimiser[j]).scaled(simd, &inverse_pivots[j]);
            for m in (j + 1..rank).rev() {
                let factor = Halves::load(simd, &lower[m * rank + j]).conj().negated();
                s = s.plus_product(factor, Halves::load(simd, &minimiser[m]));
            }
            s.store(&mut minimiser[j]);
            for (residual, entry) in residuals.iter_mut().zip(&columns[j * n..]) {
                Halves::load(simd, residual)
                    .plus_product(Halves::load(simd, entry), s)
                    .store(residual);
            }
        }
    }

    /// f of the vector. The image is then the vector's.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn objective<S: Simd, const W: usize>(&mut self, simd: S) -> Doubles {
        self.map::<S, W>(simd);
        let mut sums = [f64x8::splat(simd, 0.0); 2];
        for part in &self.image {
            for (half, sum) in sums.iter_mut().enumerate() {
                *sum = part.half(simd, half).mul_add(part.half(simd, half), *sum);
            }
        }
        Doubles::of(sums)
    }
}
