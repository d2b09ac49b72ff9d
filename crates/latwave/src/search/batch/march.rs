//! `march` across lattices. A short range of s is marched whole, and a long one only where a
//! [grid](super::grid) cannot exclude it.

use super::grid::{Grid, Scanned};
use super::lanes::{Coordinates, Lanes};
use super::screen::{self, Screen};
use super::{Family, MAX_GROUPS, Singles};
use fearless_simd::{f32x16, prelude::*};

/// The largest K = 1 + Σ dᵢuᵢ² that is marched. The range grows as √K, and beyond this LLL is faster.
pub(super) fn max_curvature(n: usize) -> f32 {
    (1e6 * (n * n) as f32).min(4e8)
}

/// The same where LLL can run in lanes.
pub(super) fn max_curvature_beside_lanes(n: usize) -> f32 {
    2e4 * 1.55f32.powi(n as i32)
}

#[derive(Clone, Debug, Default)]
pub(super) struct March {
    /// Empty if all are 1.
    weights: Vec<f32>,
    heaviest: f32,
    max_curvature: f32,
    /// The grid's spacing, and the shortest range for which it pays, both in units of 1/√K.
    spacing: f32,
    shortest_scan: f32,
    grid: Grid,
    screens: [Screen; 2],
}

impl March {
    pub fn prepare(&mut self, family: &Family, max_curvature: f32) {
        let n = family.size();
        (self.heaviest, self.max_curvature) = (family.heaviest as f32, max_curvature);
        self.weights.clear();
        if family.heaviest > 1.0 {
            self.weights.extend(family.weights.iter().map(|&weight| weight as f32));
        }
        if n < screen::LEAST_SIZE {
            // The low values of F grow with n, and with the geometric mean of the weights.
            let volume: f64 = family.weights.iter().product();
            let weight = if volume > 1.0 { volume.powf(1.0 / n as f64) as f32 } else { 1.0 };
            self.spacing = (0.3 + 0.05 * n as f32) * weight.sqrt();
            self.shortest_scan = 200.0 / n as f32 * weight.sqrt();
        }
        self.grid.make_room(if n < screen::LEAST_SIZE { n } else { screen::SCREEN_SIZE });
    }

    /// Marches each group of `n` slopes to its end.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn solve<S: Simd>(
        &mut self,
        simd: S,
        (slopes, n): (&[Singles], usize),
        groups: &mut [Option<Lanes<S>>],
    ) {
        let (weights, infinity) = (&self.weights[..], f32x16::splat(simd, f32::INFINITY));
        let (mut unfinished, mut remaining) = ([0; MAX_GROUPS], 0);
        for (group, slopes) in slopes.chunks(n).enumerate() {
            let all = Coordinates { slopes, weights };
            let lanes = groups[group].insert(Lanes::start(simd, all, self.heaviest));
            let curvature = lanes.curvature;
            if n >= screen::LEAST_SIZE {
                screen::march(simd, lanes, all, (&mut self.grid, &mut self.screens));
                continue;
            }
            lanes.give_up(simd, curvature.root.simd_gt(self.max_curvature.sqrt()));
            let far = curvature.inverse_root.mul_add(self.shortest_scan, lanes.frontier);
            if lanes.open_at(far).any_true() {
                let scanned = Scanned { coordinates: all, curvature, spacing: self.spacing };
                self.grid.advance(simd, lanes, (&scanned, all), infinity);
            }
            unfinished[remaining] = group;
            remaining += usize::from(lanes.open_at(lanes.frontier).any_true());
        }
        // The list of unfinished groups is updated without a branch, which could not be predicted.
        while remaining > 0 {
            for place in 0..std::mem::take(&mut remaining) {
                let group = unfinished[place];
                let Some(lanes) = &mut groups[group] else { continue };
                lanes.step(simd, Coordinates { slopes: &slopes[group * n..][..n], weights });
                unfinished[remaining] = group;
                remaining += usize::from(lanes.open_at(lanes.frontier).any_true());
            }
        }
    }
}
