//! F at evenly spaced points, which shows the few intervals of s that must be marched.
//!
//! F − Ks² is concave, so its values at the ends of an interval give a *floor* for F within it. Such points
//! cost far less than the march's probes: none waits for the one before, and in fixed point a residual
//! moves on by one addition, which wraps around just where the rounding changes.

use super::lanes::{Coordinates, Lanes};
use super::probe::{Curvature, distance};
use super::{LANES, Singles, round};
use fearless_simd::{f32x16, i32x16, mask32x16, prelude::*};

/// A group that takes more [work](Lanes::work) than this, some ten milliseconds, is left to the general search,
/// which looks at the clock. A few huge gains among many that a screen hardly hears would take seconds.
const MOST_WORK: usize = 1 << 23;

/// A scan has at most this many intervals. Each one's number stands in the last bits of its floor.
const INTERVALS: usize = 512;
const NUMBER_BITS: i32 = INTERVALS as i32 - 1;
/// That changes a floor by less than this factor.
const NUMBER_SLACK: f32 = 1.0 + 2.0 * INTERVALS as f32 * f32::EPSILON;

/// Points that are evaluated together, each with a sum of its own.
const TOGETHER: usize = 4;

/// A second look at a screen's interval cuts it into this many.
const CLOSER: usize = 3;

/// If more than a few intervals are left in a lane, and more than this share, the whole scan is marched.
const FEW: usize = 8;
const MOST_LEFT: f32 = 0.3;
const MOST_LEFT_BY_SCREEN: f32 = 0.8;

/// The distance between neighbouring integers, in fixed point.
const TURN: f32 = (1u64 << 32) as f32;

/// A coordinate's residual at the last point, and its change from point to point.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
struct Phase {
    residual: [i32; LANES],
    step: [i32; LANES],
}

/// What a scan evaluates F on: all coordinates, or a [screen](super::screen).
#[derive(Clone, Copy)]
pub(super) struct Scanned<'a, S: Simd> {
    pub coordinates: Coordinates<'a>,
    pub curvature: Curvature<S>,
    /// The distance between points, in units of 1/√K.
    pub spacing: f32,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Grid {
    phases: Vec<Phase>,
    floors: Vec<Singles>,
}

impl Grid {
    /// For scans of up to `size` coordinates.
    pub fn make_room(&mut self, size: usize) {
        self.phases.resize(size, Phase::default());
        self.floors.resize(INTERVALS, Singles::default());
    }

    /// Moves each frontier past `until`, or to its end. Lanes that have passed it come along for free.
    #[inline(never)]
    pub fn advance<S: Simd>(
        &mut self,
        simd: S,
        lanes: &mut Lanes<S>,
        (scanned, all): (&Scanned<'_, S>, Coordinates<'_>),
        until: f32x16<S>,
    ) {
        simd.vectorize(
            #[cfg_attr(not(debug_assertions), inline(always))]
            || {
                while lanes.open_before(until).any_true() {
                    self.scan_and_march(simd, lanes, (scanned, all), until);
                }
            },
        );
    }

    /// Marches the intervals of one scan, lowest floor first, until the floors exceed the bound.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn scan_and_march<S: Simd>(
        &mut self,
        simd: S,
        lanes: &mut Lanes<S>,
        (scanned, all): (&Scanned<'_, S>, Coordinates<'_>),
        until: f32x16<S>,
    ) {
        let Scanned { coordinates, curvature, spacing } = *scanned;
        let (open, infinity) = (lanes.open_at(lanes.frontier), f32x16::splat(simd, f32::INFINITY));
        let (origin, width) = (lanes.frontier, curvature.inverse_root * spacing);
        let last_square = lanes.best_high.min(until * until);
        let (mut count, mut lowest) = self.scan(simd, scanned, (origin, width), last_square);
        let end = width.mul_add(count as f32, origin);
        // At the ends of an interval that holds a vertex within the bound, F is at most this.
        let highest = lanes.best_high + spacing * spacing;
        let margin = curvature.margin(end, highest, coordinates.slopes.len());
        let margin = open.select(margin, -infinity);
        let mut bound = (lanes.best_high + margin) * NUMBER_SLACK;
        let is_screen = coordinates.slopes.len() < all.slopes.len();
        let too_many = count as f32 * if is_screen { MOST_LEFT_BY_SCREEN } else { MOST_LEFT };
        let mut is_first = true;
        while lowest.simd_le(bound).any_true() {
            let number: f32x16<S> = (lowest.bitcast::<i32x16<S>>() & NUMBER_BITS).to_float();
            let (start, mut floor) = (width.mul_add(number, origin), lowest);
            if is_screen {
                floor = floor.max(closer_floor(simd, scanned, (start, width)));
            }
            lanes.frontier = floor.simd_le(bound).select(start, infinity);
            march(simd, lanes, all, width.mul_add(number + 1.0, origin));
            bound = (lanes.best_high + margin) * NUMBER_SLACK;
            (count, lowest) = next_lowest(simd, &mut self.floors[..count], lowest, bound);
            // Where gains are missing or alike, F is low, and the grid may exclude too little to be of use.
            if std::mem::take(&mut is_first)
                && count > FEW
                && most_within(simd, &self.floors[..count], bound) > too_many
            {
                lanes.frontier = open.select(origin, infinity);
                march(simd, lanes, all, end);
                break;
            }
        }
        lanes.frontier = open.select(end, infinity);
    }

    /// Writes the floors of the intervals from `origin` on, until s² exceeds `last_square` or a value of F
    /// in every lane. Returns their number, and the lowest.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn scan<S: Simd>(
        &mut self,
        simd: S,
        scanned: &Scanned<'_, S>,
        (origin, width): (f32x16<S>, f32x16<S>),
        mut last_square: f32x16<S>,
    ) -> (usize, f32x16<S>) {
        let Coordinates { slopes, weights } = scanned.coordinates;
        let (phases, mut before) = (&mut self.phases[..slopes.len()], origin * origin);
        for (i, (phase, u)) in phases.iter_mut().zip(slopes).enumerate() {
            let (position, step) = (u.load(simd) * origin, u.load(simd) * width);
            let residual = position - round(position);
            let weighted = if let Some(&d) = weights.get(i) { residual * d } else { residual };
            before = weighted.mul_add(residual, before);
            phase.residual = (residual * TURN).to_int::<i32x16<S>>().to_array();
            phase.step = ((step - round(step)) * TURN).to_int::<i32x16<S>>().to_array();
        }
        let square = scanned.spacing * scanned.spacing;
        let (mut count, mut lowest) = (0, f32x16::splat(simd, f32::INFINITY));
        for floors in self.floors.as_chunks_mut::<TOGETHER>().0 {
            let (sums, mut s) = (squared_residuals(simd, phases, weights), origin);
            let mut number = i32x16::splat(simd, count);
            let first = width.mul_add(count as f32, origin);
            for (place, (slot, sum)) in (1..).zip(floors.iter_mut().zip(sums)) {
                s = width.mul_add(place as f32, first);
                let value = sum.mul_add(TURN.powi(-2), s * s);
                // The vertex of the parabola of curvature K through both values.
                let rise = value - before;
                let floor = rise.mul_add(rise.mul_add(-0.25 / square, 0.5), before - 0.25 * square);
                let floor: f32x16<S> =
                    (floor.bitcast::<i32x16<S>>() & !NUMBER_BITS | number).bitcast();
                (slot.0, lowest) = (floor.to_array(), lowest.min(floor));
                (before, last_square, number) = (value, last_square.min(value), number + 1);
            }
            count += TOGETHER as i32;
            if !(s * s).simd_le(last_square).any_true() {
                break;
            }
        }
        (count as usize, lowest)
    }
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn march<S: Simd>(simd: S, lanes: &mut Lanes<S>, all: Coordinates<'_>, until: f32x16<S>) {
    while lanes.open_before(until).any_true() {
        lanes.step(simd, all);
        lanes.work += all.slopes.len();
        if lanes.work > MOST_WORK {
            lanes.give_up(simd, mask32x16::splat(simd, true));
        }
    }
}

/// The most floors that any lane has within its bound.
#[cfg_attr(not(debug_assertions), inline(always))]
fn most_within<S: Simd>(simd: S, floors: &[Singles], bound: f32x16<S>) -> f32 {
    let mut counts = f32x16::splat(simd, 0.0);
    for floor in floors {
        counts = floor.load(simd).simd_le(bound).select(counts + 1.0, counts);
    }
    counts.reduce_max()
}

/// A screen's floor in one interval, from points that lie closer together. That usually spares the march on
/// all coordinates.
#[cfg_attr(not(debug_assertions), inline(always))]
fn closer_floor<S: Simd>(
    simd: S,
    screen: &Scanned<'_, S>,
    (start, width): (f32x16<S>, f32x16<S>),
) -> f32x16<S> {
    let mut least = f32x16::splat(simd, f32::INFINITY);
    for point in 0..=CLOSER {
        let s = width.mul_add(point as f32 / CLOSER as f32, start);
        least = least.min(distance(simd, s, screen.coordinates.slopes.as_chunks().0));
    }
    least - (0.5 * screen.spacing / CLOSER as f32).powi(2)
}

/// Σ dᵢeᵢ² at the next points, in fixed point.
#[cfg_attr(not(debug_assertions), inline(always))]
fn squared_residuals<S: Simd>(
    simd: S,
    phases: &mut [Phase],
    weights: &[f32],
) -> [f32x16<S>; TOGETHER] {
    let mut sums = [f32x16::splat(simd, 0.0); TOGETHER];
    if weights.is_empty() {
        for phase in phases {
            for (sum, residual) in sums.iter_mut().zip(phase.next_residuals(simd)) {
                *sum = residual.mul_add(residual, *sum);
            }
        }
    } else {
        for (phase, &d) in phases.iter_mut().zip(weights) {
            for (sum, residual) in sums.iter_mut().zip(phase.next_residuals(simd)) {
                *sum = (residual * d).mul_add(residual, *sum);
            }
        }
    }
    sums
}

impl Phase {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn next_residuals<S: Simd>(&mut self, simd: S) -> [f32x16<S>; TOGETHER] {
        let mut residual = i32x16::load_array_ref(simd, &self.residual);
        let mut residuals = [f32x16::splat(simd, 0.0); TOGETHER];
        for slot in &mut residuals {
            residual += i32x16::load_array_ref(simd, &self.step);
            *slot = residual.to_float();
        }
        self.residual = residual.to_array();
        residuals
    }
}

/// Finds each lane's lowest floor above the one `taken`. Also moves those that any lane may still need to
/// the front, and returns their number.
#[cfg_attr(not(debug_assertions), inline(always))]
fn next_lowest<S: Simd>(
    simd: S,
    floors: &mut [Singles],
    taken: f32x16<S>,
    bound: f32x16<S>,
) -> (usize, f32x16<S>) {
    let (mut kept, infinity) = (0, f32x16::splat(simd, f32::INFINITY));
    for place in 0..floors.len() {
        let floor = floors[place].load(simd);
        floors[kept].0 = floor.to_array();
        kept += usize::from((floor.simd_gt(taken) & floor.simd_le(bound)).any_true());
    }
    let mut lowest = infinity;
    for floor in &floors[..kept] {
        let floor = floor.load(simd);
        lowest = lowest.min(floor.simd_gt(taken).select(floor, infinity));
    }
    (kept, lowest)
}
