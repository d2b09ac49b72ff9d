//! `march` across lattices, in single precision.
//!
//! The slopes are made positive, and s runs from the second rounding boundary until s² exceeds the
//! best objective. Every value is known only to within a margin, so
//! each lane tracks an interval for its best vector and a floor for all the others.

use super::probe::{Curvature, Lead, Probe, UNIT_ROUNDOFF};
use super::screen::{self, Screens};
use super::{Doubles, LANES, MAX_GROUPS, Singles};
use crate::numeric::SINGLE_ROUNDER;
use fearless_simd::{f32x16, f64x8, mask32x16, prelude::*};

/// The largest K = 1 + Σ dᵢuᵢ² that is marched. The jumps grow as √K, and beyond this LLL is faster.
pub(super) fn max_curvature(n: usize) -> f32 {
    (1e6 * (n * n) as f32).min(4e8)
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

/// From the two largest slopes, the s before which all rounds to zero or to a unit vector.
#[cfg_attr(not(debug_assertions), inline(always))]
fn second_boundary<S: Simd>(largest: f32x16<S>, second: f32x16<S>) -> f32x16<S> {
    (largest * (1.0 / 3.0)).max(second).recip() * (0.5 - 8.0 * UNIT_ROUNDOFF)
}

/// The state of one group.
#[derive(Clone, Copy)]
pub(super) struct Lanes<S: Simd> {
    /// Every minimiser before this s has been dealt with. Infinite in a lane that has given up.
    pub frontier: f32x16<S>,
    /// How far beyond it the next probe lies.
    lead: f32x16<S>,
    pub curvature: Curvature<S>,
    /// The best vector's objective lies between these.
    pub best_high: f32x16<S>,
    best_low: f32x16<S>,
    /// The least that any other vector met so far can be.
    rival_low: f32x16<S>,
    /// The s that rounds to the best vector, and its sum; 0 and 1 for a unit vector.
    best_at: f32x16<S>,
    best_sum: f32x16<S>,
    best_unit: f32x16<S>,
}

impl<S: Simd> Lanes<S> {
    /// Fills `slopes` with |u|, and tries the unit vectors.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn start(simd: S, signed: &[Doubles], slopes: &mut [Singles], weights: &[f32]) -> Self {
        let (zero, infinity) = (f32x16::splat(simd, 0.0), f32x16::splat(simd, f32::INFINITY));
        let (mut curvature, mut largest, mut second) = (zero + 1.0, zero, zero);
        for (i, (signed, slope)) in signed.iter().zip(slopes.iter_mut()).enumerate() {
            let u = signed.narrow(simd).abs();
            slope.0 = u.to_array();
            curvature = (u * weights.get(i).copied().unwrap_or(1.0)).mul_add(u, curvature);
            (largest, second) = (largest.max(u), second.max(largest.min(u)));
        }
        let finite = curvature.simd_lt(1e30);
        let curvature = Curvature::new(curvature);
        let (mut best_high, mut best_low, mut rival_low, mut best_unit) =
            (infinity, infinity, infinity, zero);
        for (i, u) in slopes.iter().enumerate() {
            let (u, d) = (u.load(simd), weights.get(i).copied().unwrap_or(1.0));
            let [low, high] = unit_vector(u, d, curvature, slopes.len());
            let better = high.simd_lt(best_high);
            rival_low = rival_low.min(better.select(best_low, low));
            (best_high, best_low) = (best_high.min(high), better.select(low, best_low));
            best_unit = better.select(f32x16::splat(simd, i as f32), best_unit);
        }
        let mut lanes = Self {
            frontier: second_boundary(largest, second),
            lead: zero,
            curvature,
            best_high,
            best_low,
            rival_low,
            best_at: zero,
            best_sum: zero + 1.0,
            best_unit,
        };
        lanes.give_up(simd, !finite);
        lanes
    }

    /// The same for one lattice in all lanes, with weights of 1, from its K and its two largest slopes.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn alike(simd: S, size: usize, curvature: f32, [largest, second]: [f32; 2]) -> Self {
        let (zero, curvature) =
            (f32x16::splat(simd, 0.0), Curvature::new(f32x16::splat(simd, curvature)));
        let (largest, second) = (f32x16::splat(simd, largest), f32x16::splat(simd, second));
        let [best_low, best_high] = unit_vector(largest, 1.0, curvature, size);
        Self {
            frontier: second_boundary(largest, second),
            lead: zero,
            curvature,
            best_high,
            best_low,
            rival_low: unit_vector(second, 1.0, curvature, size)[0],
            best_at: zero,
            best_sum: zero + 1.0,
            best_unit: zero,
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn give_up(&mut self, simd: S, lanes: mask32x16<S>) {
        self.frontier = lanes.select(f32x16::splat(simd, f32::INFINITY), self.frontier);
        self.rival_low = lanes.select(f32x16::splat(simd, f32::NEG_INFINITY), self.rival_low);
    }

    /// The lanes in which a minimiser can still lie beyond `s`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn open_at(&self, s: f32x16<S>) -> mask32x16<S> {
        (s * s).simd_le(self.best_high)
    }

    /// Ranks the vectors that the `live` lanes have met at `s`, which never falls in a lane.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn record(&mut self, live: mask32x16<S>, s: f32x16<S>, probe: &Probe<S>) {
        let (low, high) = (probe.value - probe.margin, probe.value + probe.margin);
        let unseen = live & probe.sum.simd_gt(self.best_sum);
        let better = unseen & high.simd_lt(self.best_high);
        self.rival_low =
            unseen.select(self.rival_low.min(better.select(self.best_low, low)), self.rival_low);
        self.best_high = better.select(high, self.best_high);
        self.best_low = better.select(low, self.best_low);
        self.best_at = better.select(s, self.best_at);
        self.best_sum = better.select(probe.sum, self.best_sum);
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

    /// Probes and jumps once in the lanes that are open.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn step(&mut self, simd: S, slopes: &[Singles], weights: &[f32], lead: Option<Lead>) {
        let (mut live, s) = (self.open_at(self.frontier), self.frontier + self.lead);
        let probe = Probe::at(simd, s, slopes, weights, self.curvature);
        if lead.is_some() {
            live &= self.lead.simd_eq(0.0)
                | self.curvature.reaches(probe.behind - self.best_high, self.lead);
        }
        self.record(live, s, &probe);
        let room = probe.ahead - self.best_high;
        let jump = self.curvature.reach(room);
        self.frontier = live.select(s + jump, self.frontier);
        if let Some(lead) = lead {
            let next = lead.after((s, jump), self.best_high, self.curvature);
            self.lead = live.select(next, f32x16::splat(simd, 0.0));
        }
        // Within the margin, a jump is too short to make progress.
        self.give_up(simd, live & !room.simd_gt(probe.margin));
    }

    /// Writes the best vectors with the signs of the slopes, and returns the lanes that are decided.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn finish(
        &self,
        simd: S,
        signed: &[Doubles],
        slopes: &[Singles],
        vectors: &mut [Doubles],
    ) -> u64 {
        let decided = self.rival_low.simd_gt(self.best_high).to_bitmask();
        if decided == 0 {
            return 0;
        }
        let unit = self.best_at.simd_eq(0.0).select(self.best_unit, f32x16::splat(simd, -1.0));
        for (i, ((signed, u), vector)) in signed.iter().zip(slopes).zip(vectors).enumerate() {
            let rounded = u.load(simd).mul_add(self.best_at, SINGLE_ROUNDER) - SINGLE_ROUNDER;
            let (low, high): (f64x8<S>, _) =
                unit.simd_eq(i as f32).select(f32x16::splat(simd, 1.0), rounded).widen();
            vector.0 = [
                low.copysign(signed.half(simd, 0)).to_array(),
                high.copysign(signed.half(simd, 1)).to_array(),
            ];
        }
        decided
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct March {
    /// Empty if all are 1.
    weights: Vec<f32>,
    slopes: Vec<Singles>,
    screens: Screens,
    max_curvature: f32,
    lead: Option<Lead>,
}

impl March {
    pub fn prepare(&mut self, weights: &[f64], groups: usize, max_curvature: f32) {
        self.max_curvature = max_curvature;
        self.lead = Lead::new(weights.iter().map(|&weight| weight as f32));
        self.weights.clear();
        if weights.iter().any(|&weight| weight != 1.0) {
            self.weights.extend(weights.iter().map(|&weight| weight as f32));
        }
        self.slopes.resize(groups * weights.len(), Singles::default());
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn solve<S: Simd>(
        &mut self,
        simd: S,
        n: usize,
        signed: &[Doubles],
        vectors: &mut [Doubles],
        decided: &mut [u64; MAX_GROUPS],
    ) {
        let mut groups = [const { None }; MAX_GROUPS];
        let (mut unfinished, mut remaining) = ([0; MAX_GROUPS], 0);
        for (group, (signed, slopes)) in
            signed.chunks_exact(n).zip(self.slopes.chunks_exact_mut(n)).enumerate()
        {
            let lanes = groups[group].insert(Lanes::start(simd, signed, slopes, &self.weights));
            if n >= screen::LEAST_SIZE {
                self.screens.march(simd, lanes, slopes, (&self.weights, self.lead));
            } else {
                lanes.give_up(simd, lanes.curvature.root.simd_gt(self.max_curvature.sqrt()));
            }
            unfinished[remaining] = group;
            remaining += usize::from(lanes.open_at(lanes.frontier).any_true());
        }
        // The list of unfinished groups is updated without a branch, which could not be predicted.
        while remaining > 0 {
            for place in 0..std::mem::take(&mut remaining) {
                let group = unfinished[place];
                let Some(lanes) = &mut groups[group] else { continue };
                lanes.step(simd, &self.slopes[group * n..][..n], &self.weights, self.lead);
                unfinished[remaining] = group;
                remaining += usize::from(lanes.open_at(lanes.frontier).any_true());
            }
        }
        for (group, lanes) in groups.iter().flatten().enumerate() {
            let range = group * n..(group + 1) * n;
            decided[group] = lanes.finish(
                simd,
                &signed[range.clone()],
                &self.slopes[range.clone()],
                &mut vectors[range],
            );
        }
    }
}
