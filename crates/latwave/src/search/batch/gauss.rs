//! Two coefficients: Gauss's reduction in single precision, after which the shorter basis vector is a
//! shortest vector.
//!
//! By Lagrange's identity, K f(p, q) = d₁p² + d₂q² + d₁d₂(u₂p − u₁q)², where K = 1 + Σ dᵢuᵢ². That is
//! a sum of squares, so the lengths keep a relative error of about √K roundings. Nothing rests on the
//! accuracy of the reduction: its basis is tested afterwards, as `docs/algorithms.md` explains.

use super::probe::UNIT_ROUNDOFF;
use super::round;
use fearless_simd::{f32x16, prelude::*};

/// Up to this K times the greater weight, the coefficients are exact in singles.
const MAX_CURVATURE: f32 = 1e10;

/// Each round shortens a vector that is not yet reduced by a factor of three or more, so this many
/// are only used up where rounding turns a coefficient of exactly ½ back and forth.
const MAX_ROUNDS: usize = 24;

#[derive(Clone, Copy)]
struct Vector<S: Simd> {
    p: f32x16<S>,
    q: f32x16<S>,
    /// K f(p, q).
    square: f32x16<S>,
}

/// The lattices of a group, and their bases.
#[derive(Clone, Copy)]
pub(super) struct Pairs<S: Simd> {
    /// √(d₁d₂) u.
    slopes: [f32x16<S>; 2],
    /// The share by which two squares must differ. Infinite where K is out of range.
    margin: f32x16<S>,
    basis: [Vector<S>; 2],
    /// The inner product of the basis vectors, times K.
    inner: f32x16<S>,
}

impl<S: Simd> Pairs<S> {
    /// The unit vectors, with the second shortened by the first.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn new(simd: S, u: [f32x16<S>; 2], weights: [f32; 2]) -> Self {
        let (zero, one) = (f32x16::splat(simd, 0.0), f32x16::splat(simd, 1.0));
        let curvature = (u[0] * weights[0]).mul_add(u[0], (u[1] * weights[1]).mul_add(u[1], one));
        // The lesser weight is 1. A lane that is out of range or not finite must not hold up the rest.
        let heaviest = weights[0] * weights[1];
        let (in_range, scale) = (curvature.simd_le(MAX_CURVATURE / heaviest), heaviest.sqrt());
        let slopes = [in_range.select(u[0] * scale, zero), in_range.select(u[1] * scale, zero)];
        let margin = curvature.sqrt().mul_add(36.0 * UNIT_ROUNDOFF, 16.0 * UNIT_ROUNDOFF);
        let mut pairs = Self {
            slopes,
            margin: in_range.select(margin, f32x16::splat(simd, f32::INFINITY)),
            basis: [
                Vector { p: one, q: zero, square: slopes[1].mul_add(slopes[1], weights[0]) },
                Vector { p: zero, q: one, square: slopes[0].mul_add(slopes[0], weights[1]) },
            ],
            inner: -slopes[0] * slopes[1],
        };
        pairs.shorten(weights, 1);
        pairs
    }

    /// K times the inner product of two vectors.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn product(&self, weights: [f32; 2], x: Vector<S>, y: Vector<S>) -> f32x16<S> {
        let x_cross = self.slopes[1].mul_sub(x.p, self.slopes[0] * x.q);
        let y_cross = self.slopes[1].mul_sub(y.p, self.slopes[0] * y.q);
        x_cross.mul_add(y_cross, (x.p * weights[0]).mul_add(y.p, x.q * weights[1] * y.q))
    }

    /// Shortens basis vector `long` by the other. Returns whether in some lane it has changed and become the
    /// shorter. If not, the bases are reduced.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn shorten(&mut self, weights: [f32; 2], long: usize) -> bool {
        let (x, mut y) = (self.basis[1 - long], self.basis[long]);
        let multiple = round(-self.inner / x.square);
        (y.p, y.q) = (multiple.mul_add(x.p, y.p), multiple.mul_add(x.q, y.q));
        y.square = self.product(weights, y, y);
        (self.basis[long], self.inner) = (y, multiple.mul_add(x.square, self.inner));
        (y.square.simd_lt(x.square) & multiple.simd_ne(0.0)).any_true()
    }

    /// The shorter basis vector, and a bit for each lane in which it is clearly the shortest of all.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn shortest(&self, weights: [f32; 2]) -> ([f32x16<S>; 2], u64) {
        let [x, y] = self.basis;
        let (less, more) = (x.square.min(y.square), x.square.max(y.square));
        let (inner, first_wins) = (self.product(weights, x, y).abs(), x.square.simd_lt(y.square));
        let is_clear = (-more).mul_add(self.margin, more).simd_gt(less.max(inner + inner));
        let decided = is_clear & (inner * inner).simd_lt(less * more * 0.4);
        ([first_wins.select(x.p, y.p), first_wins.select(x.q, y.q)], decided.to_bitmask())
    }
}

/// Takes the groups in turn, so that the processor overlaps their divisions.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn reduce<S: Simd>(groups: &mut [Pairs<S>], weights: [f32; 2]) {
    for _ in 0..MAX_ROUNDS {
        if !shorten_all(groups, weights, 0) || !shorten_all(groups, weights, 1) {
            return;
        }
    }
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn shorten_all<S: Simd>(groups: &mut [Pairs<S>], weights: [f32; 2], long: usize) -> bool {
    let mut moving = false;
    for pairs in groups {
        moving |= pairs.shorten(weights, long);
    }
    moving
}
