//! The order of the tree's levels. It changes only the size of the tree, so nothing here needs to be exact.
//!
//! From the top down, the next unknown is the one that is best determined given those above it: whose
//! second nearest point costs most (Su and Wassell, 2005). That needs the real estimate and its
//! covariance, the inverse of the Gram matrix, and conditions both on each unknown's nearest point in turn.

use super::cholesky::Cholesky;
use super::expansion::Expansion;
use super::unknowns::Unknowns;
use crate::numeric::{
    Aligned, Eight, add_multiple, entries, entries_mut, inner_product, known, refill, round,
    round_each,
};
use fearless_simd::{f64x8, prelude::*};

const LANES: Eight = Eight([0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0]);

#[derive(Clone, Debug, Default)]
pub(super) struct Order {
    /// The unknowns, from the top.
    pub unknowns: Vec<usize>,
    covariance: Aligned,
    /// The real x with the least bracket, and the same given the levels so far.
    estimate: Aligned,
    conditioned: Aligned,
    factor: Cholesky,
    /// For each coordinate: its unknown, its grid's edge or 0, and its points' least squared distance.
    owners: Vec<usize>,
    edges: Aligned,
    squared_gaps: Aligned,
    /// 0 for a coordinate that has yet to be placed, and else infinite.
    placed: Aligned,
    pivot_row: Aligned,
}

impl Order {
    /// Inverts by Gauss–Jordan elimination in place.
    #[inline(always)]
    pub fn prepare<S: Simd>(&mut self, simd: S, unknowns: &Unknowns, expansion: &Expansion) {
        let (n, inverse) = (unknowns.coordinates(), &mut self.covariance);
        inverse.copy_from(&expansion.gram);
        (0..n).for_each(|i| inverse[(i, i)] += expansion.ridge[i].max(0.0));
        let stride = inverse.stride;
        for k in 0..n {
            let reciprocal = inverse[(k, k)].recip();
            self.pivot_row.refill(1, n, 0.0);
            add_multiple(simd, &mut self.pivot_row.groups, reciprocal, inverse.row(k));
            self.pivot_row[k] = reciprocal;
            for row in inverse.groups.chunks_exact_mut(stride) {
                let share = entries(row)[k];
                add_multiple(simd, row, -share, &self.pivot_row.groups[..stride]);
                entries_mut(row)[k] = -share * reciprocal;
            }
            inverse.row_mut(k).copy_from_slice(&self.pivot_row.groups);
        }
        for row in [&mut self.estimate, &mut self.edges, &mut self.squared_gaps] {
            row.refill(1, n, 0.0);
        }
        refill(&mut self.owners, n, 0);
        for (index, unknown) in unknowns.list.iter().enumerate() {
            for i in unknown.coordinates.clone() {
                let step = inner_product(simd, inverse.row(i), &expansion.pull_for_order.groups);
                (self.estimate[i], self.owners[i]) = (expansion.reference[i] + step, index);
                self.edges[i] = unknown.edge.unwrap_or(0.0);
                self.squared_gaps[i] = unknown.squared_gap;
            }
        }
    }

    /// With `top`, that unknown comes first, and is taken to have that point.
    #[inline(always)]
    pub fn choose<S: Simd, const G: usize>(
        &mut self,
        simd: S,
        (unknowns, expansion): (&Unknowns, &Expansion),
        mut top: Option<(usize, usize)>,
    ) {
        let n = unknowns.coordinates();
        self.factor.start(&self.covariance, n);
        self.conditioned.copy_from(&self.estimate);
        self.placed.refill(1, n, f64::INFINITY);
        (0..n).for_each(|i| self.placed[i] = 0.0);
        self.unknowns.clear();
        while self.unknowns.len() < unknowns.list.len() {
            let (index, point) = match top.take() {
                Some((index, point)) => (index, Some(unknowns.points[point])),
                None => (self.owners[self.best_determined::<S, G>(simd)], None),
            };
            self.unknowns.push(index);
            let unknown = &unknowns.list[index];
            for (part, i) in unknown.coordinates.clone().enumerate() {
                let estimate = self.conditioned[i];
                let value = match (point, unknown.edge) {
                    (Some(point), _) => point[part],
                    (_, Some(edge)) => (round(estimate - 0.5) + 0.5).max(-edge).min(edge),
                    _ => expansion.reference[i],
                };
                let (row, inverse) = self.factor.eliminate::<S, G>(simd, &self.covariance, i);
                add_multiple(
                    simd,
                    &mut self.conditioned.groups[..row.len()],
                    (value - estimate) * inverse,
                    row,
                );
                // A whole group is written, since a vector cannot be loaded while one entry is on its way.
                let (group, lane) =
                    (&mut self.placed.groups[i / 8], LANES.load(simd).simd_eq((i % 8) as f64));
                *group = Eight::of(lane.select(Eight::INFINITY.load(simd), group.load(simd)));
            }
        }
    }

    /// A coordinate that has yet to be placed, even if rounding has left nothing but NaN.
    #[inline(always)]
    fn best_determined<S: Simd, const G: usize>(&self, simd: S) -> usize {
        let (zero, mut best) = (f64x8::splat(simd, 0.0), f64x8::splat(simd, -1.0));
        let mut places = LANES.load(simd);
        for at in 0..known::<G>(self.placed.stride) {
            let [estimate, edge, squared_gap, variance, placed] = [
                self.conditioned.groups[at].load(simd),
                self.edges.groups[at].load(simd),
                self.squared_gaps.groups[at].load(simd),
                self.factor.diagonal.groups[at].load(simd),
                self.placed.groups[at].load(simd),
            ];
            let nearest = (round_each(estimate - 0.5) + 0.5).max(-edge).min(edge);
            let miss = (estimate - nearest).abs();
            let second = estimate.abs().simd_gt(edge).select(miss + 1.0, -miss + 1.0);
            let cost = edge.simd_gt(0.0).select(second * second, squared_gap) / variance;
            let cost = placed.simd_eq(0.0).select(cost.simd_gt(0.0).select(cost, zero), -placed);
            places = cost.simd_gt(best).select(LANES.load(simd) + 8.0 * at as f64, places);
            best = best.max(cost);
        }
        let lane = best.simd_eq(best.reduce_max()).to_bitmask().trailing_zeros();
        places.to_array()[lane as usize % 8] as usize
    }
}
