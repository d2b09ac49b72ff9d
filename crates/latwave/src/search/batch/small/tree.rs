//! Schnorr–Euchner with all lanes in step. At each level every lane tries its own nearest integer,
//! then its own second nearest, and so on for as long as any lane is within its bound.

use super::super::{Singles, round};
use super::MAX_LEVELS;
use super::basis::Basis;
use super::number::{Pairs, Single};
use crate::Ring;
use fearless_simd::{f32x16, prelude::*};

/// A group with more nodes than this is left undecided. They take a millisecond or two.
const MAX_NODES: usize = 1 << 17;

/// What a walk looks for.
pub(super) trait Visitor<S: Simd> {
    /// The bound on the partial sums of this level. It is negative in a lane that takes no part.
    fn bound(&self, at: usize) -> f32x16<S>;

    /// The value is infinite in the lanes that are beyond their bound. The first leaf is zero.
    fn leaf(&mut self, z: &[Singles], value: f32x16<S>);

    /// The walk has come down to this level.
    #[inline(always)]
    fn entered(&mut self, _at: usize) {}

    /// The walk has come back up to this level, and tries its next integer.
    #[inline(always)]
    fn returned(&mut self, _at: usize) {}
}

/// Level l × W + 1 is the q of basis vector l, and level l × W its p. The walk starts with the last.
#[derive(Clone, Copy, Debug, Default)]
struct Level {
    /// The sum over the later levels; infinite in a lane that is beyond its bound.
    partial: Singles,
    center: Singles,
    /// The real part of the center, kept at a q for its p.
    across: Singles,
    step: Singles,
    /// ±1 while z zigzags about the center, and 0 while it only rises.
    turn: Singles,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Tree {
    levels: [Level; MAX_LEVELS],
    /// The coefficients as pairs, and the same as numbers.
    z: [Singles; MAX_LEVELS],
    values: [Singles; MAX_LEVELS],
}

impl Tree {
    /// Visits the leaves within the bounds. Returns false if it gave up.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn walk<S: Simd, const W: usize>(
        &mut self,
        simd: S,
        ring: Ring,
        basis: &Basis,
        visitor: &mut impl Visitor<S>,
    ) -> bool {
        let (pairs, count) = (Pairs::of(ring), basis.pivots.len() * W);
        let infinity = f32x16::splat(simd, f32::INFINITY);
        let mut at = count - 1;
        // The current level's distance from its center, and the sum over the later levels.
        let mut above = f32x16::splat(simd, 0.0);
        let mut miss = self.enter::<S, W>(simd, pairs, basis, at, above);
        for _ in 0..MAX_NODES {
            let scale = if at % W == 1 { pairs.height * pairs.height } else { 1.0 };
            let weight = basis.pivots[at / W].load(simd) * scale;
            let partial = (miss * weight).mul_add(miss, above);
            let within = partial.simd_le(visitor.bound(at));
            if !within.any_true() {
                at += 1;
                if at == count {
                    return true;
                }
                visitor.returned(at);
            } else if at > 0 {
                (at, above) = (at - 1, within.select(partial, infinity));
                miss = self.enter::<S, W>(simd, pairs, basis, at, above);
                visitor.entered(at);
                continue;
            } else {
                visitor.leaf(&self.z[..count], within.select(partial, infinity));
            }
            let level = &mut self.levels[at];
            let (step, turn) = (level.step.load(simd), -level.turn.load(simd));
            let z = self.z[at].load(simd) + step;
            (miss, above) = (z - level.center.load(simd), level.partial.load(simd));
            self.z[at].0 = z.to_array();
            (level.turn.0, level.step.0) =
                (turn.to_array(), turn.simd_eq(0.0).select(step, turn - step).to_array());
        }
        false
    }

    /// Finds a level's center and its first coefficient, and returns their difference. Of the unit multiples
    /// of a vector, only the one whose last nonzero coefficient lies in the first sector is visited.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn enter<S: Simd, const W: usize>(
        &mut self,
        simd: S,
        pairs: Pairs,
        basis: &Basis,
        at: usize,
        partial: f32x16<S>,
    ) -> f32x16<S> {
        let (n, j, zero) = (basis.pivots.len(), at / W, f32x16::splat(simd, 0.0));
        let (mut rises, mut start) = (partial.simd_eq(0.0), zero);
        let center = if at % W == W - 1 {
            let (mu, values) = (basis.mu.as_chunks::<W>().0, self.values.as_chunks_mut::<W>().0);
            // The terms go to two sums in turn, so that each waits only for the last but one.
            let (mut center, mut other) = (Single::<S, W>::zero(simd), Single::zero(simd));
            for l in (j + 2..n).rev() {
                let pull = Single::load(simd, &mu[l * n + j]).negated();
                (center, other) =
                    (other, center.plus_product(pull, Single::load(simd, &values[l])));
            }
            center = center.plus(other);
            if j + 1 < n {
                let value = pairs.value(Single::load(simd, &self.z.as_chunks::<W>().0[j + 1]));
                value.store(&mut values[j + 1]);
                center =
                    center.plus_product(Single::load(simd, &mu[(j + 1) * n + j]).negated(), value);
            }
            if W == 1 {
                center.re
            } else {
                self.levels[at].across.0 = center.re.to_array();
                center.im * pairs.inverse_height
            }
        } else {
            let (above, q) = (&self.levels[at + 1], self.z[at + 1].load(simd));
            rises = above.partial.load(simd).simd_eq(0.0);
            start = q.simd_eq(0.0).select(zero, q.mul_add(-2.0 * pairs.skew, 1.0));
            q.mul_add(-pairs.skew, above.across.load(simd))
        };
        let nearest = round(center);
        let turn = (zero + 1.0).copysign(center - nearest);
        let z = rises.select(start, nearest);
        self.z[at].0 = z.to_array();
        let level = &mut self.levels[at];
        (level.partial.0, level.center.0) = (partial.to_array(), center.to_array());
        (level.step.0, level.turn.0) =
            (rises.select(zero + 1.0, turn).to_array(), rises.select(zero, turn).to_array());
        z - center
    }
}
