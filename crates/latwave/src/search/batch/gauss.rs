//! Two coefficients: Gauss's reduction, after which the shorter basis vector is a shortest vector.
//!
//! By Lagrange's identity, K f(p, q) = d₁p² + d₂q² + d₁d₂(u₂p − u₁q)², where K = 1 + Σ dᵢuᵢ². That is
//! a sum of squares, so the lengths keep a relative error of about √K roundings.

use super::{Doubles, MAX_GROUPS};
use crate::numeric::ROUNDER;
use fearless_simd::{f64x8, prelude::*};

/// Up to this K, the lengths are good to 1e-10.
const MAX_CURVATURE: f64 = 1e10;
const TIE_MARGIN: f64 = 1e-9;

/// Each round shortens a vector that is not yet reduced by a factor of three or more, so this many
/// are only used up where rounding turns a coefficient of exactly ½ back and forth.
const MAX_ROUNDS: usize = 24;

#[derive(Clone, Copy)]
struct Vector<S: Simd> {
    p: f64x8<S>,
    q: f64x8<S>,
}

/// Eight lattices and their bases.
#[derive(Clone, Copy)]
struct Plane<S: Simd> {
    /// √(d₁d₂) u.
    slopes: [f64x8<S>; 2],
    basis: [Vector<S>; 2],
    /// A bit for each lane that changed in the last round.
    moving: u64,
}

impl<S: Simd> Plane<S> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn new(simd: S, slopes: [f64x8<S>; 2]) -> Self {
        let (zero, one) = (f64x8::splat(simd, 0.0), f64x8::splat(simd, 1.0));
        Self { slopes, basis: [Vector { p: one, q: zero }, Vector { p: zero, q: one }], moving: 0 }
    }

    /// The shorter basis vector, and a bit for each lane that is not decided.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn shorter(&self, weights: &[f64]) -> (Vector<S>, u64) {
        let [x, y] = self.basis;
        let (first, second) = (self.inner(weights, x, x), self.inner(weights, y, y));
        let tied = (first - second).abs().simd_le(first * TIE_MARGIN).to_bitmask();
        let first_wins = first.simd_lt(second);
        (
            Vector { p: first_wins.select(x.p, y.p), q: first_wins.select(x.q, y.q) },
            tied | self.moving,
        )
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn inner(&self, weights: &[f64], x: Vector<S>, y: Vector<S>) -> f64x8<S> {
        let x_cross = self.slopes[1].mul_sub(x.p, self.slopes[0] * x.q);
        let y_cross = self.slopes[1].mul_sub(y.p, self.slopes[0] * y.q);
        x_cross.mul_add(y_cross, (x.p * weights[0]).mul_add(y.p, x.q * weights[1] * y.q))
    }

    /// Shortens basis vector `long` by the other, and returns the lanes that changed.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn shorten(&mut self, weights: &[f64], long: usize) -> u64 {
        let (x, y) = (self.basis[1 - long], self.basis[long]);
        let multiple =
            ((self.inner(weights, x, y) / self.inner(weights, x, x)) + ROUNDER) - ROUNDER;
        self.basis[long] =
            Vector { p: (-multiple).mul_add(x.p, y.p), q: (-multiple).mul_add(x.q, y.q) };
        multiple.abs().simd_gt(0.5).to_bitmask()
    }
}

#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn solve<S: Simd>(
    simd: S,
    weights: &[f64],
    slopes: &[Doubles],
    vectors: &mut [Doubles],
    decided: &mut [u64; MAX_GROUPS],
) {
    let (zero, weights) = (f64x8::splat(simd, 0.0), &[weights[0], weights[1]]);
    let mut planes = [Plane::new(simd, [zero; 2]); 2 * MAX_GROUPS];
    let planes = &mut planes[..slopes.len()];
    let scale = (weights[0] * weights[1]).sqrt();
    for (index, plane) in planes.iter_mut().enumerate() {
        let (group, half) = (index / 2, index % 2);
        let u = [slopes[2 * group].half(simd, half), slopes[2 * group + 1].half(simd, half)];
        // A lane that is out of range or not finite is left undecided, and must not hold up the rest.
        let in_range =
            (u[0] * weights[0]).mul_add(u[0], u[1] * weights[1] * u[1]).simd_le(MAX_CURVATURE);
        plane.slopes = [in_range.select(u[0] * scale, zero), in_range.select(u[1] * scale, zero)];
        decided[group] |= in_range.to_bitmask() << (8 * half);
        plane.shorten(weights, 1);
    }
    // A vector that has just been shortened stays reduced until the other changes.
    for round in 0..2 * MAX_ROUNDS {
        let mut any_moving = 0;
        for plane in planes.iter_mut() {
            plane.moving =
                if round % 2 == 0 { plane.shorten(weights, 0) } else { plane.shorten(weights, 1) };
            any_moving |= plane.moving;
        }
        if any_moving == 0 {
            break;
        }
    }
    for (index, plane) in planes.iter().enumerate() {
        let (group, half, (best, undecided)) = (index / 2, index % 2, plane.shorter(weights));
        decided[group] &= !(undecided << (8 * half));
        vectors[2 * group].0[half] = best.p.to_array();
        vectors[2 * group + 1].0[half] = best.q.to_array();
    }
}

/// The shortest vector of one lattice with weights of 1, if it is decided.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn solve_alone<S: Simd>(simd: S, u: [f64; 2]) -> Option<[f64; 2]> {
    (u[0] * u[0] + u[1] * u[1] <= MAX_CURVATURE).then_some(())?;
    let slopes = [f64x8::splat(simd, u[0]), f64x8::splat(simd, u[1])];
    let (mut plane, weights) = (Plane::new(simd, slopes), &[1.0; 2]);
    plane.shorten(weights, 1);
    for _ in 0..MAX_ROUNDS {
        if plane.shorten(weights, 0) == 0 || plane.shorten(weights, 1) == 0 {
            let (best, undecided) = plane.shorter(weights);
            return (undecided == 0).then_some([best.p[0], best.q[0]]);
        }
    }
    None
}
