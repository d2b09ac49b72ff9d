//! Scanning a large lattice on a few of its coordinates.
//!
//! Dropping coordinates only lowers F. Yet 32 of them already keep it near 32/12, far above any
//! shortest vector, once s has taken them through a rounding boundary or so. And the smaller their
//! slopes, the further apart the [grid](super::grid)'s points can be. So as s grows, it is scanned on
//! *screens* of ever smaller slopes. They take all weights as 1, which is the least.

use super::Singles;
use super::grid::{Grid, Scanned};
use super::lanes::{Coordinates, Lanes};
use super::march::max_curvature;
use super::probe::Curvature;
use fearless_simd::{f32x16, i32x16, mask32x16, prelude::*, u32x16};

pub(super) const SCREEN_SIZE: usize = 32;
pub(super) const LEAST_SIZE: usize = 48;

/// The distance between a screen's points, in units of 1/√K.
const SPACING: f32 = 1.85;
/// A screen takes over at this s√K: its slopes times s are then about 0.7.
const TAKEOVER: f32 = 4.0;
/// Choosing a screen costs as much as scanning this far on one, and this much more for each candidate.
const CHOOSING: [f32; 2] = [30.0, 0.3];
/// s never exceeds 1, so a slope below this adds little to F.
const LEAST_SLOPE: f32 = 0.7;
/// And one below this adds nothing.
const FAINT: f32 = 0.2;
/// Each screen chooses among this many times more coordinates than the one before.
const GROWTH: usize = 4;
/// It does so in parts of this many slopes, each from candidates of its own.
const PART: usize = 4;

pub(super) type Screen = [Singles; SCREEN_SIZE];

/// Marches the lanes to their end.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn march<S: Simd>(
    simd: S,
    lanes: &mut Lanes<S>,
    all: Coordinates<'_>,
    (grid, screens): (&mut Grid, &mut [Screen; 2]),
) {
    let (n, infinity) = (all.slopes.len(), f32x16::splat(simd, f32::INFINITY));
    let [mut screen, mut spare] = screens.each_mut();
    screen.copy_from_slice(&all.slopes[..SCREEN_SIZE]);
    let (mut seen, mut curvature) = (SCREEN_SIZE, curvature_of(simd, screen));
    while lanes.open_at(lanes.frontier).any_true() {
        let end = if n < 2 * GROWTH * seen { n } else { GROWTH * seen };
        let cost = CHOOSING[0] + CHOOSING[1] * (end - seen) as f32;
        let (mut until, mut next_curvature) = (infinity, curvature);
        let is_long = lanes.open_at(curvature.inverse_root.mul_add(cost, lanes.frontier));
        if seen < n && (is_long | is_thin(simd, screen) & lanes.open_at(lanes.frontier)).any_true()
        {
            choose(simd, (screen, &all.slopes[seen..end]), spare);
            next_curvature = curvature_of(simd, spare);
            until = next_curvature.inverse_root * TAKEOVER;
        }
        let farthest = curvature.inverse_root * max_curvature(n).sqrt();
        lanes.give_up(simd, lanes.open_at(farthest) & until.simd_gt(farthest));
        let coordinates = Coordinates { slopes: screen, weights: &[] };
        let scanned = Scanned { coordinates, curvature, spacing: SPACING };
        grid.advance(simd, lanes, (&scanned, all), until);
        (screen, spare, seen, curvature) = (spare, screen, end, next_curvature);
    }
}

/// Makes the next screen from the least useful slopes of this one and of the candidates.
#[cfg_attr(not(debug_assertions), inline(always))]
fn choose<S: Simd>(simd: S, (screen, candidates): (&Screen, &[Singles]), next: &mut Screen) {
    for (part, (next, held)) in next.chunks_mut(PART).zip(screen.chunks(PART)).enumerate() {
        let mut least = [u32x16::splat(simd, u32::MAX); PART];
        for u in held {
            insert(&mut least, u.load(simd));
        }
        for u in candidates.iter().skip(part).step_by(SCREEN_SIZE / PART) {
            insert(&mut least, u.load(simd));
        }
        for (slot, key) in next.iter_mut().zip(least) {
            let is_inverted = key.bitcast::<i32x16<S>>().simd_lt(0);
            slot.0 = is_inverted.select(!key, key).bitcast::<f32x16<S>>().to_array();
        }
    }
}

/// Keeps the least keys in order. A slope's key is its bits, inverted if it is too small to be useful. So
/// those come last, and the larger of them first.
#[cfg_attr(not(debug_assertions), inline(always))]
fn insert<S: Simd>(least: &mut [u32x16<S>; PART], u: f32x16<S>) {
    let bits: u32x16<S> = u.bitcast();
    let mut key = u.simd_lt(LEAST_SLOPE).select(!bits, bits);
    for held in least {
        (*held, key) = (key.min(*held), key.max(*held));
    }
}

/// The lanes in which many of the screen's transmitters are hardly heard.
#[cfg_attr(not(debug_assertions), inline(always))]
fn is_thin<S: Simd>(simd: S, screen: &Screen) -> mask32x16<S> {
    let mut heard = f32x16::splat(simd, 0.0);
    for u in screen {
        heard += u.load(simd).min(FAINT);
    }
    heard.simd_lt(0.6 * FAINT * SCREEN_SIZE as f32)
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn curvature_of<S: Simd>(simd: S, screen: &Screen) -> Curvature<S> {
    let mut curvature = f32x16::splat(simd, 1.0);
    for u in screen {
        curvature = u.load(simd).mul_add(u.load(simd), curvature);
    }
    Curvature::new(curvature)
}
