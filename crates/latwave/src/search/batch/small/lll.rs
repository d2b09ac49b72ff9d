//! LLL on a basis in each lane, as sweeps over the neighbouring pairs from the last to the first.

use super::super::avoid_masked_store;
use super::basis::Basis;
use super::number::{Pairs, Single};
use crate::Ring;
use fearless_simd::{f32x16, mask32x16, prelude::*};

const DELTA: f32 = crate::reduce::DELTA as f32;

/// Between these, μ and the coefficients grow, but slowly.
const SWEEPS_BETWEEN_SIZE_REDUCTIONS: usize = 8;

/// For each basis vector, far more sweeps than any lattice within the precision needs. A lane that still
/// exchanges after them is left undecided.
const MOST_SWEEPS: usize = 50;

/// A lattice has many reduced bases, and the order of the exchanges decides which one is reached.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Order {
    /// Every pair that fails Lovász's condition when a sweep meets it. This takes the fewest sweeps.
    Any,
    /// Always the first pair that fails, as in [`crate::reduce::Basis::lll`]. A sweep then
    /// moves one vector down as far as it goes.
    Sequential,
}

/// What an exchange of b_(l−1) and b_l starts from.
struct Neighbours<S: Simd, const W: usize> {
    /// The multiple of b_(l−1) that shortens b_l most, and their μ once it is added.
    multiple: Single<S, W>,
    mu: Single<S, W>,
    /// The pivot of the first, as it is and after an exchange.
    first: f32x16<S>,
    new_first: f32x16<S>,
}

impl<S: Simd, const W: usize> Neighbours<S, W> {
    /// The `lanes` in which Lovász's condition fails. Lowers their `slack` to how far a number was from
    /// deciding otherwise, or from choosing another multiple.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn failures(&self, pairs: Pairs, lanes: mask32x16<S>, slack: &mut f32x16<S>) -> mask32x16<S> {
        let excess = self.new_first / self.first - DELTA;
        let fails = lanes & excess.simd_lt(0.0);
        let own = fails.select(pairs.slack(self.mu).min(-excess), excess);
        *slack = lanes.select(slack.min(own), *slack);
        fails
    }
}

impl Basis {
    /// Reduces the `live` lanes. Returns their *slack*: in the sequential order, the least distance by which
    /// an exchange was decided. It is negative where the reduction did not end.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn reduce<S: Simd, const W: usize>(
        &mut self,
        simd: S,
        (ring, order): (Ring, Order),
        live: mask32x16<S>,
    ) -> f32x16<S> {
        let (n, pairs, none) = (self.pivots.len(), Pairs::of(ring), mask32x16::splat(simd, false));
        let (mut slack, mut sweeps) = (f32x16::splat(simd, 1.0), 0);
        loop {
            let mut first_failure = f32x16::splat(simd, 0.0);
            if order == Order::Sequential {
                let mut in_order = live;
                for l in 1..n {
                    let neighbours = self.neighbours::<S, W>(simd, pairs, l);
                    let fails = neighbours.failures(pairs, in_order, &mut slack);
                    first_failure = fails.select(f32x16::splat(simd, l as f32), first_failure);
                    in_order &= !fails;
                }
            }
            let (mut lanes, mut exchanged) = (none, none);
            for l in (1..n).rev() {
                let neighbours = self.neighbours::<S, W>(simd, pairs, l);
                if order == Order::Sequential {
                    lanes |= first_failure.simd_eq(l as f32);
                    lanes = neighbours.failures(pairs, lanes, &mut slack);
                    if !lanes.any_true() {
                        continue;
                    }
                } else {
                    lanes = live & neighbours.new_first.simd_lt(neighbours.first * DELTA);
                }
                self.exchange(simd, pairs, l, neighbours, lanes);
                exchanged |= lanes;
            }
            sweeps += 1;
            let ends = !exchanged.any_true() || sweeps == MOST_SWEEPS * n;
            if ends || sweeps % SWEEPS_BETWEEN_SIZE_REDUCTIONS == 0 {
                self.size_reduce::<S, W>(simd, pairs);
            }
            if ends {
                return exchanged.select(f32x16::splat(simd, -1.0), slack);
            }
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn neighbours<S: Simd, const W: usize>(
        &self,
        simd: S,
        pairs: Pairs,
        l: usize,
    ) -> Neighbours<S, W> {
        let mu = Single::load(simd, &self.mu.as_chunks::<W>().0[l * self.pivots.len() + l - 1]);
        let multiple = pairs.nearest(mu).negated();
        let mu = mu.plus(pairs.value(multiple));
        let (first, second) = (self.pivots[l - 1].load(simd), self.pivots[l].load(simd));
        let new_first = mu.add_square_to(f32x16::splat(simd, 0.0)).mul_add(first, second);
        Neighbours { multiple, mu, first, new_first }
    }

    /// Shortens b_l by b_(l−1) in all lanes, and exchanges the two in the given ones.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn exchange<S: Simd, const W: usize>(
        &mut self,
        simd: S,
        pairs: Pairs,
        l: usize,
        Neighbours { multiple, mu, first, new_first }: Neighbours<S, W>,
        lanes: mask32x16<S>,
    ) {
        let n = self.pivots.len();
        let (upper, rest) = self.mu.as_chunks_mut::<W>().0[(l - 1) * n..].split_at_mut(n);
        let (lower, later) = rest.split_at_mut(n);
        let (value, second, inverse) =
            (pairs.value(multiple), self.pivots[l].load(simd), new_first.recip());
        let (new_mu, kept) = (mu.conj().scaled(first * inverse), second * inverse);
        let pivots = [lanes.select(new_first, first), lanes.select(first * kept, second)];
        avoid_masked_store::<S>();
        (self.pivots[l - 1].0, self.pivots[l].0) = (pivots[0].to_array(), pivots[1].to_array());
        mu.replaced(lanes, new_mu).store(&mut lower[l - 1]);

        for (above, below) in upper[..l - 1].iter_mut().zip(lower) {
            let x = Single::load(simd, above);
            let y = Single::load(simd, below).plus_product(value, x);
            Single::store_both([x.replaced(lanes, y), y.replaced(lanes, x)], [above, below]);
        }
        let (upper, lower) = self.transform.as_chunks_mut::<W>().0[(l - 1) * n..].split_at_mut(n);
        for (above, below) in upper.iter_mut().zip(lower) {
            let x = Single::load(simd, above);
            let y = pairs.plus_product(Single::load(simd, below), multiple, x);
            Single::store_both([x.replaced(lanes, y), y.replaced(lanes, x)], [above, below]);
        }
        for row in 0..n - 1 - l {
            let [left, right] = &mut later[row * n + l - 1..][..2] else { continue };
            let (x, y) = (Single::load(simd, left), Single::load(simd, right));
            let turned = (y.scaled(kept).plus_product(new_mu, x), x.plus_product(mu.negated(), y));
            Single::store_both(
                [x.replaced(lanes, turned.0), y.replaced(lanes, turned.1)],
                [left, right],
            );
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn size_reduce<S: Simd, const W: usize>(&mut self, simd: S, pairs: Pairs) {
        let n = self.pivots.len();
        for l in 1..n {
            let (earlier, row) = self.mu.as_chunks_mut::<W>().0.split_at_mut(l * n);
            let (vectors, vector) = self.transform.as_chunks_mut::<W>().0.split_at_mut(l * n);
            for j in (0..l).rev() {
                let mu = Single::load(simd, &row[j]);
                let multiple = pairs.nearest(mu).negated();
                let value = pairs.value(multiple);
                mu.plus(value).store(&mut row[j]);
                for (entry, x) in row.iter_mut().zip(&earlier[j * n..][..j]) {
                    Single::load(simd, entry)
                        .plus_product(value, Single::load(simd, x))
                        .store(entry);
                }
                for (entry, x) in vector.iter_mut().zip(&vectors[j * n..][..n]) {
                    pairs
                        .plus_product(Single::load(simd, entry), multiple, Single::load(simd, x))
                        .store(entry);
                }
            }
        }
    }

    /// The lanes in which rounding is unlikely to have changed a decision of the reduction. `tracked` is the
    /// basis as the reduction left it, and this one has been evaluated afresh, so their difference is the
    /// error that the reduction gathered. Every decision must have had several times as much slack.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn is_clear_cut<S: Simd, const W: usize>(
        &self,
        simd: S,
        (tracked, ring): (&Self, Ring),
        mut slack: f32x16<S>,
    ) -> mask32x16<S> {
        let (n, pairs) = (self.pivots.len(), Pairs::of(ring));
        let mut error = f32x16::splat(simd, 10.0 * f32::EPSILON);
        for (l, (fresh, pivot)) in self.pivots.iter().zip(&tracked.pivots).enumerate() {
            error = error.max((pivot.load(simd) / fresh.load(simd) - 1.0).abs());
            let row = self.mu.as_chunks::<W>().0[l * n..][..l].iter();
            for (fresh, mu) in row.zip(&tracked.mu.as_chunks::<W>().0[l * n..]) {
                let fresh = Single::load(simd, fresh);
                let difference = fresh.plus(Single::load(simd, mu).negated());
                error = error.max(difference.re.abs()).max(difference.im.abs());
                slack = slack.min(pairs.slack(fresh));
            }
        }
        slack.simd_gt(error * 4.0)
    }
}
