//! One real lattice G⁻¹ = I + uuᵀ: Gauss's reduction, or `march` with a stretch of s in each lane.
//!
//! A large lattice is probed on a [screen](super::screen), at evenly spaced points. F − Ks² is concave, so
//! between two points h apart F is at most Kh²/4 below the lesser of its values there. Only where that
//! does not clear the bound do all coordinates march.

use super::lanes::Lanes;
use super::march::max_curvature;
use super::probe::{Curvature, Probe, UNIT_ROUNDOFF, distance};
use super::screen::SCREEN_SIZE;
use super::transpose::integer;
use super::{Answers, Family, LANES, gauss};
use crate::Method;
use crate::numeric::{SINGLE_ROUNDER, refill};
use crate::simd::{Token, vectorize};
use crate::solution::Outcome;
use fearless_simd::{f32x16, f64x2, f64x8, prelude::*};

/// Up to this K, the sum of a vector's coefficients is exact in singles.
const MAX_CURVATURE: f32 = 1e10;
/// A march that has probed this many coordinates in each lane is left to the general searches.
const MAX_WORK: usize = 1 << 19;

/// A lane's stretch, in units of 1/√K. A longer one would run far past the end before the bound falls.
const SHORTEST_STRETCH: f32 = 0.05;
const LONGEST_STRETCH: f32 = 8.0;

/// The points' distance h√K on a screen, and Kh²/4 with room for their rounding.
const SPACING: f32 = 1.3;
const SAG: f32 = 0.44;
/// A screen is chosen at some s from the least slopes with us above this. It serves until s has grown by
/// the factor, so that slopes which lie close together do not all reach an integer at once.
const LEAST_POSITION: f32 = 0.3;
const GROWTH: f32 = 2.4;

const PLACES: [f32; LANES] = [0., 1., 2., 3., 4., 5., 6., 7., 8., 9., 10., 11., 12., 13., 14., 15.];

#[derive(Clone, Debug, Default)]
pub(super) struct Alone {
    size: usize,
    /// |u|, and zeros up to a whole number of screens.
    slopes: Vec<f32>,
    /// |a|.
    magnitudes: Vec<f32>,
}

struct Search<'a, S: Simd> {
    simd: S,
    slopes: &'a [f32],
    lanes: Lanes<S>,
    /// Every minimiser before this s has been dealt with.
    covered: f32,
    /// The best objective is at most this.
    bound: f32,
    work: usize,
}

impl Alone {
    /// Solves one lattice after another. All weights must be 1, and only pairs can be enumerated.
    pub fn solve(
        &mut self,
        family: &Family,
        rows: &[f64],
        (method, token): (Method, Token),
        answers: &mut Answers<'_>,
    ) {
        let (n, gain) = (family.size(), family.gains[0]);
        if n != self.size {
            self.size = n;
            refill(&mut self.slopes, n.next_multiple_of(SCREEN_SIZE), 0.0);
            self.magnitudes.resize(self.slopes.len(), 0.0);
        }
        for index in 0..answers.objectives.len() {
            let (row, a) = (&rows[index * n..][..n], &mut answers.vectors[index * n..][..n]);
            let [objective, s] = vectorize!(token, simd => {
                let leading = match method {
                    Method::March => self.march(simd, row, gain),
                    _ => self.reduce_pair(simd, row, gain),
                };
                match leading {
                    Some(first) => evaluate(simd, (row, gain), (&self.magnitudes[..n], first), a),
                    None => [f64::NAN; 2],
                }
            });
            answers.objectives[index] = objective * family.unit;
            answers.minimisers[index] = s * family.minimiser_scale;
            answers.outcomes[index] = Outcome { method, ..Outcome::default() };
        }
    }

    /// Sets the magnitudes, if the best vector is clear of all others. Returns the first that is not zero.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn march<S: Simd>(&mut self, simd: S, row: &[f64], gain: f64) -> Option<usize> {
        let (n, screened) = (row.len(), row.len() >= SCREEN_SIZE);
        let (curvature, [largest, second]) = self.load(simd, row, gain);
        (curvature <= if screened { MAX_CURVATURE } else { max_curvature(n) }).then_some(())?;
        let strongest = [f32x16::splat(simd, largest), f32x16::splat(simd, second)];
        let lanes = Lanes::new(simd, n, f32x16::splat(simd, curvature), strongest);
        let (covered, bound) = (lanes.frontier[0], lanes.best_high[0]);
        let mut search = Search { simd, slopes: &self.slopes[..n], lanes, covered, bound, work: 0 };
        while search.is_open() {
            let until = if screened { search.screen(&self.slopes)? } else { f32::INFINITY };
            search.march(until)?;
        }
        let s = search.lanes.best_of_all(simd)?;
        let vectors = self.slopes.as_chunks().0.iter().zip(self.magnitudes.as_chunks_mut().0);
        let mut leading = 0;
        for (block, (u, a)) in vectors.enumerate().take(n.div_ceil(LANES)).rev() {
            let u = f32x16::load_array_ref(simd, u);
            let rounded = u.mul_add(s, SINGLE_ROUNDER) - SINGLE_ROUNDER;
            let is_unit = u.simd_eq(if s == 0.0 { largest } else { -1.0 });
            let magnitudes = is_unit.select(f32x16::splat(simd, 1.0), rounded);
            let nonzero = magnitudes.simd_gt(0.0).to_bitmask();
            let first = block * LANES + nonzero.trailing_zeros() as usize;
            (*a, leading) = (magnitudes.to_array(), if nonzero == 0 { leading } else { first });
        }
        Some(leading)
    }

    /// The same for two coefficients. A shortest vector has the signs of the slopes, so none are lost.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn reduce_pair<S: Simd>(&mut self, simd: S, row: &[f64], gain: f64) -> Option<usize> {
        let u = [
            f32x16::splat(simd, (row[0] * gain) as f32),
            f32x16::splat(simd, (row[1] * gain) as f32),
        ];
        let mut pairs = [gauss::Pairs::new(simd, u, [1.0; 2])];
        gauss::reduce(&mut pairs, [1.0; 2]);
        let ([p, q], decided) = pairs[0].shortest([1.0; 2]);
        self.magnitudes[..2].copy_from_slice(&[p[0].abs(), q[0].abs()]);
        (decided != 0).then_some(usize::from(p[0] == 0.0))
    }

    /// Sets the slopes. Returns K, and the two largest.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn load<S: Simd>(&mut self, simd: S, row: &[f64], gain: f64) -> (f32, [f32; 2]) {
        let (mut curvature, mut largest, mut second) = (1.0, 0.0, 0.0);
        let whole = in_lanes(row.len());
        if whole > 0 {
            let [mut squares, mut firsts, mut seconds] = [f32x16::splat(simd, 0.0); 3];
            for (h, slopes) in row[..whole].chunks_exact(LANES).zip(self.slopes.as_chunks_mut().0) {
                let (low, high) =
                    (f64x8::from_slice(simd, &h[..8]), f64x8::from_slice(simd, &h[8..]));
                let u: f32x16<S> = (low * gain).narrow(high * gain).abs();
                (*slopes, squares) = (u.to_array(), u.mul_add(u, squares));
                (firsts, seconds) = (firsts.max(u), seconds.max(firsts.min(u)));
            }
            (curvature, largest) = (1.0 + squares.reduce_sum(), firsts.reduce_max());
            let holders = firsts.simd_eq(largest);
            let is_shared = holders.to_bitmask().count_ones() > 1;
            second = if is_shared { largest } else { holders.select(seconds, firsts).reduce_max() };
        }
        for (h, slope) in row[whole..].iter().zip(&mut self.slopes[whole..]) {
            let u = (h * gain).abs() as f32;
            (*slope, curvature) = (u, curvature + u * u);
            second = greater(second, lesser(largest, u));
            largest = greater(largest, u);
        }
        (curvature, [largest, second])
    }
}

/// The coordinates of a large lattice that fill whole vectors. A small one is summed in order, which
/// gives it the same digits as in a batch.
#[inline(always)]
fn in_lanes(n: usize) -> usize {
    if n < SCREEN_SIZE { 0 } else { n / LANES * LANES }
}

/// Unlike `max` and `min`, these are one instruction. No NaN that they get is ever used.
#[inline(always)]
fn greater(x: f32, y: f32) -> f32 {
    if x > y { x } else { y }
}

#[inline(always)]
fn lesser(x: f32, y: f32) -> f32 {
    if x < y { x } else { y }
}

impl<S: Simd> Search<'_, S> {
    /// Whether a minimiser can lie beyond what is covered.
    #[inline(always)]
    fn is_open(&self) -> bool {
        self.covered * self.covered <= self.bound
    }

    #[inline(always)]
    fn spend(&mut self, coordinates: usize) -> Option<()> {
        self.work += coordinates;
        (self.work <= MAX_WORK).then_some(())
    }

    /// Marches on all coordinates, a stretch in each lane at a time, until it has covered `until`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn march(&mut self, until: f32) -> Option<()> {
        let (simd, curvature) = (self.simd, self.lanes.curvature);
        let (places, unit) = (f32x16::load_array(simd, PLACES), curvature.inverse_root[0]);
        while self.is_open() && self.covered < until {
            let rest = lesser(until, self.bound.sqrt()) - self.covered;
            let share =
                rest * ((1.0 + 64.0 * UNIT_ROUNDOFF) / LANES as f32) + SHORTEST_STRETCH * unit;
            let stretch = lesser(share, LONGEST_STRETCH * unit);
            let mut s = places.mul_add(stretch, self.covered);
            let ends = (places + 1.0).mul_add(stretch, self.covered);
            let mut live = s.simd_le(ends);
            while live.any_true() {
                self.spend(self.slopes.len())?;
                let probe = Probe::at(simd, s, self.slopes, &[], curvature);
                self.lanes.record(live, s, &probe);
                let room = probe.ahead - self.lanes.best_high.min(self.bound);
                // Within the margin, a jump is too short to make progress.
                (live & !room.simd_gt(probe.margin)).all_false().then_some(())?;
                s += curvature.reach(room);
                self.bound = self.lanes.best_high.reduce_min();
                live &= s.simd_le(ends) & (s * s).simd_le(self.bound);
            }
            self.covered = ends[LANES - 1];
        }
        Some(())
    }

    /// Covers what screens of the `padded` slopes can. Returns how far all coordinates must then march.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn screen(&mut self, padded: &[f32]) -> Option<f32> {
        let (simd, places) = (self.simd, f32x16::load_array(self.simd, PLACES));
        while self.is_open() {
            let (screen, curvature) = choose_screen(simd, padded, LEAST_POSITION / self.covered);
            (curvature <= max_curvature(self.slopes.len())).then_some(())?;
            let curvature = Curvature::new(f32x16::splat(simd, curvature));
            let (spacing, until) = (SPACING * curvature.inverse_root[0], GROWTH * self.covered);
            while self.is_open() && self.covered < until {
                self.spend(SCREEN_SIZE)?;
                // Points past its time could fail only because the screen is spent.
                let s = places.mul_add(spacing, self.covered).min(until);
                let value = distance(simd, s, screen.as_chunks().0);
                let room = value - curvature.margin(s, value, SCREEN_SIZE) - self.bound;
                let clean = room.simd_gt(SAG).to_bitmask().trailing_ones() as usize;
                if clean < LANES {
                    self.covered = s[clean.saturating_sub(1)];
                    return Some(s[clean] + spacing);
                }
                self.covered = s[LANES - 1];
            }
        }
        Some(0.0)
    }
}

/// Gives each place the least slope from `least` on, among those that fall to it. Also returns their K.
#[cfg_attr(not(debug_assertions), inline(always))]
fn choose_screen<S: Simd>(simd: S, slopes: &[f32], least: f32) -> ([f32; SCREEN_SIZE], f32) {
    let mut held = [f32x16::splat(simd, f32::INFINITY); SCREEN_SIZE / LANES];
    for candidates in slopes.chunks_exact(SCREEN_SIZE) {
        for (held, u) in held.iter_mut().zip(candidates.as_chunks().0) {
            let u = f32x16::load_array_ref(simd, u);
            *held = u.simd_ge(least).select(held.min(u), *held);
        }
    }
    let (mut screen, mut squares) = ([0.0; SCREEN_SIZE], f32x16::splat(simd, 0.0));
    for ((held, first), out) in held.iter().zip(slopes.as_chunks().0).zip(screen.as_chunks_mut().0)
    {
        let u = held.simd_lt(f32::INFINITY).select(*held, f32x16::load_array_ref(simd, first));
        (*out, squares) = (u.to_array(), u.mul_add(u, squares));
    }
    (screen, 1.0 + squares.reduce_sum())
}

/// Writes the vector with its first nonzero coefficient positive. Returns its objective and its minimiser.
#[cfg_attr(not(debug_assertions), inline(always))]
fn evaluate<S: Simd>(
    simd: S,
    (row, gain): (&[f64], f64),
    (magnitudes, leading): (&[f32], usize),
    vector: &mut [i64],
) -> [f64; 2] {
    let whole = in_lanes(row.len());
    let blocks = || row[..whole].as_chunks().0.iter().zip(magnitudes.as_chunks::<8>().0);
    let rest = || row[whole..].iter().zip(&magnitudes[whole..]);
    let zero = f64x8::splat(simd, 0.0);
    // K, and Σ ua. Pairs round as the lanes of a batch do.
    let mut sums = f64x2::load_array(simd, [1.0, 0.0]);
    if whole > 0 {
        let (mut squares, mut inner) = (zero, zero);
        for (h, a) in blocks() {
            let (u, a) = widened(simd, (h, gain), a);
            (squares, inner) = (u.mul_add(u, squares), u.mul_add(a, inner));
        }
        sums += f64x2::load_array(simd, [squares.reduce_sum(), inner.reduce_sum()]);
    }
    for (h, &a) in rest().rev() {
        let u = (h * gain).abs();
        sums = f64x2::load_array(simd, [u, f64::from(a)]).mul_add(u, sums);
    }
    let s = sums[1] / sums[0];
    let mut objective = f64x2::splat(simd, s * s);
    if whole > 0 {
        let mut squares = zero;
        for (h, a) in blocks() {
            let (u, a) = widened(simd, (h, gain), a);
            squares = u.mul_sub(s, a).mul_add(u.mul_sub(s, a), squares);
        }
        objective += squares.reduce_sum();
    }
    for (h, &a) in rest() {
        let residual = f64x2::splat(simd, (h * gain).abs()).mul_sub(s, f64::from(a));
        objective = residual.mul_add(residual, objective);
    }
    let sign = 1f64.copysign(row[leading]);
    for ((slot, h), &a) in vector.iter_mut().zip(row).zip(magnitudes) {
        *slot = integer(f64::from(a).copysign(h * sign));
    }
    [objective[0], sign * s]
}

/// |u| and |a| in doubles.
#[inline(always)]
fn widened<S: Simd>(simd: S, (h, gain): (&[f64; 8], f64), a: &[f32; 8]) -> (f64x8<S>, f64x8<S>) {
    ((f64x8::load_array_ref(simd, h) * gain).abs(), f64x8::from_fn(simd, |i| f64::from(a[i])))
}
