//! F at one point in each lane, in single precision, and how far around it the exclusion reaches.
//!
//! Every value is known only to within a margin, which is derived in `docs/algorithms.md`.

use super::Singles;
use crate::numeric::SINGLE_ROUNDER;
use fearless_simd::{f32x16, prelude::*};

pub(super) const UNIT_ROUNDOFF: f32 = f32::EPSILON / 2.0;

/// One coordinate's slope in each lane.
pub(in crate::search) trait Slope {
    fn load<S: Simd>(&self, simd: S) -> f32x16<S>;
}

impl Slope for Singles {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn load<S: Simd>(&self, simd: S) -> f32x16<S> {
        Singles::load(self, simd)
    }
}

/// All lanes probe the same lattice.
impl Slope for f32 {
    #[inline(always)]
    fn load<S: Simd>(&self, simd: S) -> f32x16<S> {
        f32x16::splat(simd, *self)
    }
}

/// K for the coordinates that are being probed.
#[derive(Clone, Copy)]
pub(in crate::search) struct Curvature<S: Simd> {
    pub inverse: f32x16<S>,
    pub root: f32x16<S>,
    pub inverse_root: f32x16<S>,
}

impl<S: Simd> Curvature<S> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn new(curvature: f32x16<S>) -> Self {
        let (inverse, root) = (curvature.recip(), curvature.sqrt());
        Self { inverse, root, inverse_root: root * inverse }
    }

    /// The error of `value`, which is F(s) or a little more, on `size` coordinates.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn margin(self, s: f32x16<S>, value: f32x16<S>, size: usize) -> f32x16<S> {
        let drift = s * self.root * (12.0 * UNIT_ROUNDOFF);
        (drift + 5.0 * UNIT_ROUNDOFF * (size + 8) as f32).mul_add(value, drift)
    }

    /// How far the exclusion reaches from a point that has this much `room` above the bound.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn reach(self, room: f32x16<S>) -> f32x16<S> {
        (room.max(0.0) * self.inverse).sqrt()
    }
}

/// F(s) alone, with all weights 1.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(in crate::search) fn distance<S: Simd>(
    simd: S,
    s: f32x16<S>,
    slopes: &[[impl Slope; 4]],
) -> f32x16<S> {
    // Four sums, so that no addition waits for the one before.
    let zero = f32x16::splat(simd, 0.0);
    let mut sums = [s * s, zero, zero, zero];
    for slopes in slopes {
        for (sum, u) in sums.iter_mut().zip(slopes) {
            let u = u.load(simd);
            let residual = u.mul_sub(s, u.mul_add(s, SINGLE_ROUNDER) - SINGLE_ROUNDER);
            *sum = residual.mul_add(residual, *sum);
        }
    }
    (sums[0] + sums[1]) + (sums[2] + sums[3])
}

/// The vector a that s rounds to.
pub(in crate::search) struct Probe<S: Simd> {
    /// f(a), give or take `margin`.
    pub value: f32x16<S>,
    pub margin: f32x16<S>,
    /// Σ aᵢ, which rises with s and so tells the vectors of one march apart.
    pub sum: f32x16<S>,
    /// F(s) plus the cheapest step forward, less the margin.
    pub ahead: f32x16<S>,
}

impl<S: Simd> Probe<S> {
    /// `weights` is empty if all are 1.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn at(
        simd: S,
        s: f32x16<S>,
        slopes: &[impl Slope],
        weights: &[f32],
        curvature: Curvature<S>,
    ) -> Self {
        let zero = f32x16::splat(simd, 0.0);
        let (mut squares, mut gradient, mut sum) = (s * s, s, zero);
        let cheapest_step = if weights.is_empty() {
            let mut farthest = f32x16::splat(simd, -0.5);
            for u in slopes {
                let u = u.load(simd);
                let a = u.mul_add(s, SINGLE_ROUNDER) - SINGLE_ROUNDER;
                let residual = u.mul_sub(s, a);
                squares = residual.mul_add(residual, squares);
                gradient = residual.mul_add(u, gradient);
                (farthest, sum) = (farthest.max(residual), sum + a);
            }
            farthest.mul_add(-2.0, 1.0)
        } else {
            let mut cheapest = f32x16::splat(simd, f32::INFINITY);
            for (u, &d) in slopes.iter().zip(weights) {
                let u = u.load(simd);
                let a = u.mul_add(s, SINGLE_ROUNDER) - SINGLE_ROUNDER;
                let residual = u.mul_sub(s, a);
                squares = (residual * d).mul_add(residual, squares);
                gradient = (residual * d).mul_add(u, gradient);
                (cheapest, sum) = (cheapest.min((residual * d).mul_add(-2.0, d)), sum + a);
            }
            cheapest
        };
        let stepped = squares + cheapest_step.max(0.0);
        let margin = curvature.margin(s, stepped, slopes.len());
        let value = (gradient * curvature.inverse).mul_add(-gradient, squares);
        Self { value, margin, sum, ahead: stepped - margin }
    }
}
