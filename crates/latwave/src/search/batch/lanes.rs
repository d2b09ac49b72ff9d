//! The state of a march in each lane, in single precision.
//!
//! The slopes are made positive, and s runs from the second rounding boundary until s² exceeds the
//! best objective. Every value is known only to within a margin, so each lane tracks an interval for its
//! best vector and a floor for all the others.

use super::probe::{Curvature, Probe, UNIT_ROUNDOFF};
use super::{Doubles, LANES, Singles, replace};
use crate::numeric::SINGLE_ROUNDER;
use fearless_simd::{f32x16, mask32x16, prelude::*};

/// A group's |u|, and the weights that its lattices share. Those are left out if all are 1.
#[derive(Clone, Copy)]
pub(super) struct Coordinates<'a> {
    pub slopes: &'a [Singles],
    pub weights: &'a [f32],
}

/// The least and the most that f = d(1 − du²/K) of a unit vector can be.
#[cfg_attr(not(debug_assertions), inline(always))]
fn unit_vector<S: Simd>(
    u: f32x16<S>,
    d: f32,
    curvature: Curvature<S>,
    size: usize,
) -> [f32x16<S>; 2] {
    let (saving, tolerance) =
        (u * u * curvature.inverse * (d * d), UNIT_ROUNDOFF * (size + 16) as f32);
    [
        saving.mul_add(-tolerance - 1.0, d * (1.0 - 8.0 * UNIT_ROUNDOFF)),
        saving.mul_add(tolerance - 1.0, d * (1.0 + 8.0 * UNIT_ROUNDOFF)),
    ]
}

#[derive(Clone, Copy)]
pub(super) struct Lanes<S: Simd> {
    /// Every minimiser before this s has been dealt with.
    pub frontier: f32x16<S>,
    pub curvature: Curvature<S>,
    /// The best vector's objective lies between these. The first is negative in a lane that has given up.
    pub best_high: f32x16<S>,
    best_low: f32x16<S>,
    /// The least that any other vector met so far can be.
    rival_low: f32x16<S>,
    /// The s that rounds to the best vector, and its sum; 0 and 1 for a unit vector.
    best_at: f32x16<S>,
    best_sum: f32x16<S>,
    best_unit: f32x16<S>,
    /// The coordinates that a [grid](super::grid) has had marched, over all steps.
    pub work: usize,
}

impl<S: Simd> Lanes<S> {
    /// With weights of 1, the unit vectors are ranked by K and the two largest slopes alone.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn new(simd: S, size: usize, curvature: f32x16<S>, largest: [f32x16<S>; 2]) -> Self {
        let ([largest, second], curvature) = (largest, Curvature::new(curvature));
        let zero = f32x16::splat(simd, 0.0);
        let [best_low, best_high] = unit_vector(largest, 1.0, curvature, size);
        Self {
            // Before the second boundary, all rounds to zero or to a unit vector.
            frontier: (largest * (1.0 / 3.0)).max(second).recip() * (0.5 - 8.0 * UNIT_ROUNDOFF),
            curvature,
            best_high,
            best_low,
            rival_low: unit_vector(second, 1.0, curvature, size)[0],
            best_at: zero,
            best_sum: zero + 1.0,
            best_unit: zero,
            work: 0,
        }
    }

    /// Tries the unit vectors of a group, and makes the first jump.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn start(simd: S, coordinates: Coordinates<'_>, heaviest: f32) -> Self {
        let (Coordinates { slopes, weights }, zero) = (coordinates, f32x16::splat(simd, 0.0));
        let (mut curvature, [mut largest, mut second, mut strongest, mut index]) =
            (zero + 1.0, [zero; 4]);
        for u in slopes {
            let u = u.load(simd);
            (curvature, strongest) =
                (u.mul_add(u, curvature), u.simd_gt(largest).select(index, strongest));
            (largest, second, index) = (largest.max(u), second.max(largest.min(u)), index + 1.0);
        }
        if !weights.is_empty() {
            curvature = zero + 1.0;
            for (u, &d) in slopes.iter().zip(weights) {
                curvature = (u.load(simd) * d).mul_add(u.load(simd), curvature);
            }
        }
        let mut lanes = Self::new(simd, slopes.len(), curvature, [largest, second]);
        lanes.best_unit = strongest;
        if !weights.is_empty() {
            lanes.rank_weighted_units(simd, coordinates);
        }
        // Only the largest slope has passed a boundary, so F needs no probe.
        let s = lanes.frontier;
        let (at_zero, passed) = (curvature * s * s, (largest * s).mul_add(2.0, -1.0).max(0.0));
        let value = passed.mul_add(-heaviest, at_zero);
        let margin = lanes.curvature.margin(s, at_zero, slopes.len());
        lanes.frontier += lanes.curvature.reach(value - margin - lanes.best_high);
        lanes.give_up(simd, !curvature.simd_lt(1e30));
        lanes
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn rank_weighted_units(&mut self, simd: S, Coordinates { slopes, weights }: Coordinates<'_>) {
        [self.best_high, self.best_low, self.rival_low] = [f32x16::splat(simd, f32::INFINITY); 3];
        for (i, (u, &d)) in slopes.iter().zip(weights).enumerate() {
            let [low, high] = unit_vector(u.load(simd), d, self.curvature, slopes.len());
            let better = self.rank(mask32x16::splat(simd, true), [low, high]);
            replace(&mut self.best_unit, better, f32x16::splat(simd, i as f32));
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn give_up(&mut self, simd: S, lanes: mask32x16<S>) {
        replace(&mut self.best_high, lanes, f32x16::splat(simd, -1.0));
    }

    /// The lanes in which a minimiser can still lie beyond `s`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn open_at(&self, s: f32x16<S>) -> mask32x16<S> {
        (s * s).simd_le(self.best_high)
    }

    /// The lanes that have neither ended nor passed `until`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn open_before(&self, until: f32x16<S>) -> mask32x16<S> {
        self.open_at(self.frontier) & self.frontier.simd_le(until)
    }

    /// Ranks a vector in each of the lanes `met`, and returns those in which it is the best.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn rank(&mut self, met: mask32x16<S>, [low, high]: [f32x16<S>; 2]) -> mask32x16<S> {
        let better = met & high.simd_lt(self.best_high);
        let rival_low = self.rival_low.min(better.select(self.best_low, low));
        replace(&mut self.rival_low, met, rival_low);
        replace(&mut self.best_high, better, high);
        replace(&mut self.best_low, better, low);
        better
    }

    /// Ranks the vectors that the `live` lanes have met at `s`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn record(&mut self, live: mask32x16<S>, s: f32x16<S>, probe: &Probe<S>) {
        let is_another = probe.sum.simd_gt(1.0) & probe.sum.simd_ne(self.best_sum);
        let range = [probe.value - probe.margin, probe.value + probe.margin];
        let better = self.rank(live & is_another, range);
        replace(&mut self.best_at, better, s);
        replace(&mut self.best_sum, better, probe.sum);
    }

    /// Probes and jumps once in the lanes that are open.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn step(&mut self, simd: S, Coordinates { slopes, weights }: Coordinates<'_>) {
        let s = self.frontier;
        let probe = Probe::at(simd, s, slopes, weights, self.curvature);
        let live = self.open_at(s);
        self.record(live, s, &probe);
        let room = probe.ahead - self.best_high;
        self.frontier = s + self.curvature.reach(room);
        // Within the margin, a jump is too short to make progress.
        self.give_up(simd, live & !room.simd_gt(probe.margin));
    }

    /// A bit for each lane whose best vector is clear of all others.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn decided(&self) -> u64 {
        (self.rival_low.simd_gt(self.best_high) & self.best_high.simd_gt(0.0)).to_bitmask()
    }

    /// Where all lanes have marched one lattice: the s that rounds to its best vector, if that is decided.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn best_of_all(&self, simd: S) -> Option<f32> {
        let high = self.best_high.reduce_min();
        let lane = self.best_high.simd_eq(high).to_bitmask().trailing_zeros() as usize % LANES;
        let has_another = self.best_sum.simd_ne(f32x16::splat(simd, self.best_sum[lane]));
        let rivals = has_another.select(self.rival_low.min(self.best_low), self.rival_low);
        rivals.simd_gt(high).all_true().then_some(self.best_at[lane])
    }

    /// The coordinate of each lane's best vector if that is a unit vector, and otherwise −1.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn units(&self, simd: S) -> f32x16<S> {
        self.best_at.simd_eq(0.0).select(self.best_unit, f32x16::splat(simd, -1.0))
    }

    /// Writes the best vectors for the `signed` slopes, with the first nonzero coefficient positive.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn write_best(&self, simd: S, signed: &[Doubles], vectors: &mut [Doubles]) {
        let (mut to_unit, mut leading) = (self.units(simd), f32x16::splat(simd, 0.0));
        let one = f32x16::splat(simd, 1.0);
        for (u, vector) in signed.iter().zip(vectors) {
            let rounded = u.narrow(simd).mul_add(self.best_at, SINGLE_ROUNDER) - SINGLE_ROUNDER;
            let a = to_unit.simd_eq(0.0).select(one, rounded);
            (leading, to_unit) = (leading.simd_eq(0.0).select(a, leading), to_unit - 1.0);
            *vector = Doubles::widened(a * one.copysign(leading));
        }
    }
}
