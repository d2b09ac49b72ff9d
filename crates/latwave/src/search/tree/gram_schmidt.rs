//! The tree of a basis in Gram–Schmidt form.

use super::Tree;
use crate::numeric::{Field, refill};
use crate::reduce::Basis;
use crate::search::costs::DEPTH_FIRST_NODE;
use std::ops::Range;

/// Level 0 is the last basis vector. The center of level d is a constant less Σ μ z over the earlier
/// levels. The partial sums are kept, so that only the terms of levels that have moved are added again.
#[derive(Clone, Debug, Default)]
pub(in crate::search) struct GramSchmidtTree {
    weights: Vec<f64>,
    /// Row d holds the Gram–Schmidt coefficient μ of each earlier level along level d.
    mu: Vec<f64>,
    /// Row d holds the center of level d, summed over the first 0, 1, …, d levels.
    sums: Vec<f64>,
    /// The first level that has moved since a row's sums were taken.
    stale: Vec<usize>,
}

impl GramSchmidtTree {
    /// The lattice of `vectors`, projected away from those before them, with its center at zero.
    pub fn prepare<F: Field>(&mut self, basis: &Basis, vectors: Range<usize>) {
        let size = vectors.len() * F::WIDTH;
        let (skew, height) = basis.ring.generator();
        let (generator, inverse_height) = (F::new(skew, height), 1.0 / height);
        refill(&mut self.mu, size * size, 0.0);
        refill(&mut self.sums, size * size, 0.0);
        refill(&mut self.stale, size + 1, 0);
        let depth = |vector: usize| (vectors.end - 1 - vector) * F::WIDTH;
        for j in vectors.clone() {
            let rows = &mut self.mu[depth(j) * size..];
            for l in j + 1..vectors.end {
                let (mu, column) = (basis.gso.row::<F>(l)[j], depth(l));
                if F::COMPLEX {
                    for (column, mu) in [(column, mu * generator), (column + 1, mu)] {
                        (rows[column], rows[size + column]) = (mu.im() * inverse_height, mu.re());
                    }
                } else {
                    rows[column] = mu.re();
                }
            }
            if F::COMPLEX {
                rows[size + depth(j)] = skew;
            }
        }
        let lengths = &basis.gso.pivots[vectors];
        self.weights.clear();
        self.weights.extend((0..size).map(|depth| {
            let length = lengths[lengths.len() - 1 - depth / F::WIDTH];
            if F::COMPLEX && depth % 2 == 0 { length * height * height } else { length }
        }));
    }

    #[inline(always)]
    pub fn size(&self) -> usize {
        self.weights.len()
    }

    /// The center of level `depth` when all earlier levels are zero.
    pub fn constant(&self, depth: usize) -> f64 {
        self.sums[depth * self.size()]
    }

    /// Moves the center so that each level has this [`constant`](Self::constant).
    pub fn set_constants(&mut self, constant: impl Fn(usize) -> f64) {
        let size = self.size();
        (0..size).for_each(|depth| self.sums[depth * size] = constant(depth));
    }

    pub fn mu(&self, depth: usize) -> &[f64] {
        &self.mu[depth * self.size()..][..depth]
    }

    /// Moves the center to `t`, which has one real coefficient for each level.
    pub fn set_center(&mut self, t: &[f64]) {
        let size = self.size();
        for (depth, row) in self.mu.chunks_exact(size).enumerate() {
            let earlier: f64 = row[..depth].iter().zip(t).map(|(mu, t)| mu * t).sum();
            self.sums[depth * size] = t[depth] + earlier;
        }
    }
}

impl Tree for GramSchmidtTree {
    #[inline(always)]
    fn weights(&self) -> &[f64] {
        &self.weights
    }

    #[inline(always)]
    fn center(&mut self, depth: usize, z: &[f64], _: f64) -> f64 {
        let stale = std::mem::replace(&mut self.stale[depth], depth.saturating_sub(1));
        self.stale[depth + 1] = self.stale[depth + 1].min(stale);
        let start = depth * self.size();
        let mut center = self.sums[start + stale];
        let terms = self.mu[start + stale..start + depth].iter().zip(&z[stale..depth]);
        for (sum, (mu, z)) in self.sums[start + stale + 1..].iter_mut().zip(terms) {
            center -= mu * z;
            *sum = center;
        }
        center
    }

    fn node_cost(&self) -> f64 {
        DEPTH_FIRST_NODE
    }
}

/// The coefficient of basis vector `index`, as a pair, from the levels' integers.
#[inline(always)]
pub(in crate::search) fn coefficient<F: Field>(z: &[f64], index: usize) -> F {
    let last = z.len() - 1 - index * F::WIDTH;
    F::new(z[last], z[last + 1 - F::WIDTH])
}
