//! The tree of a basis in Gram–Schmidt form.

use super::walk::{Tree, Walk};
use crate::numeric::{Field, refill};
use crate::reduce::Basis;
use std::ops::Range;

/// The estimated nanoseconds of one node.
pub(super) const NODE_COST: f64 = 12.0;

/// Level 0 is the last basis vector. Each center is a sum over the earlier levels; its partial sums
/// are kept, so that only the terms of levels that have moved are added again.
#[derive(Clone, Debug, Default)]
pub(super) struct Explicit {
    size: usize,
    /// Row d holds the share of each earlier level in the center of level d.
    shares: Vec<f64>,
    /// Row d holds the center of level d, summed over the first 0, 1, …, d levels.
    sums: Vec<f64>,
    /// The first level that has moved since a row's sums were taken.
    stale: Vec<usize>,
}

impl Explicit {
    /// The lattice of `vectors`, projected away from those before them, with its center at zero.
    pub fn prepare<F: Field>(&mut self, basis: &Basis, vectors: Range<usize>, walk: &mut Walk) {
        let size = vectors.len() * F::WIDTH;
        let (skew, height) = basis.ring.generator();
        let (generator, inverse_height) = (F::new(skew, height), 1.0 / height);
        self.size = size;
        refill(&mut self.shares, size * size, 0.0);
        refill(&mut self.sums, size * size, 0.0);
        refill(&mut self.stale, size + 1, 0);
        let depth = |vector: usize| (vectors.end - 1 - vector) * F::WIDTH;
        for j in vectors.clone() {
            let rows = &mut self.shares[depth(j) * size..];
            for l in j + 1..vectors.end {
                let (mu, column) = (-basis.gso.row::<F>(l)[j], depth(l));
                if F::COMPLEX {
                    for (column, share) in [(column, mu * generator), (column + 1, mu)] {
                        (rows[column], rows[size + column]) =
                            (share.im() * inverse_height, share.re());
                    }
                } else {
                    rows[column] = mu.re();
                }
            }
            if F::COMPLEX {
                rows[size + depth(j)] = -skew;
            }
        }
        let lengths = &basis.gso.pivots[vectors];
        walk.set_weights((0..size).map(|depth| {
            let length = lengths[lengths.len() - 1 - depth / F::WIDTH];
            if F::COMPLEX && depth % 2 == 0 { length * height * height } else { length }
        }));
    }

    pub fn size(&self) -> usize {
        self.size
    }

    /// The center of level `depth` when all earlier levels are zero.
    pub fn constant(&self, depth: usize) -> f64 {
        self.sums[depth * self.size]
    }

    pub fn shares(&self, depth: usize) -> &[f64] {
        &self.shares[depth * self.size..][..depth]
    }

    /// Moves the center to `t`, which has one real coefficient for each level.
    pub fn set_center(&mut self, t: &[f64]) {
        for (depth, row) in self.shares.chunks_exact(self.size).enumerate() {
            let explained: f64 = row[..depth].iter().zip(t).map(|(share, t)| share * t).sum();
            self.sums[depth * self.size] = t[depth] - explained;
        }
    }
}

impl Tree for Explicit {
    #[inline(always)]
    fn center(&mut self, depth: usize, z: &[f64], _: f64) -> f64 {
        let stale = std::mem::replace(&mut self.stale[depth], depth.saturating_sub(1));
        self.stale[depth + 1] = self.stale[depth + 1].min(stale);
        let start = depth * self.size;
        let mut center = self.sums[start + stale];
        let terms = self.shares[start + stale..start + depth].iter().zip(&z[stale..depth]);
        for (sum, (share, z)) in self.sums[start + stale + 1..].iter_mut().zip(terms) {
            center += share * z;
            *sum = center;
        }
        center
    }
}

/// The coefficient of basis vector `index`, as a pair, from the levels' integers.
#[inline(always)]
pub(super) fn coefficient<F: Field>(z: &[f64], index: usize) -> F {
    let last = z.len() - 1 - index * F::WIDTH;
    F::new(z[last], z[last + 1 - F::WIDTH])
}
