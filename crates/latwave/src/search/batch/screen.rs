//! Marching a large lattice on a few of its coordinates.
//!
//! Dropping coordinates only lowers F. Yet 32 of them already keep it near 32/12, far above any
//! shortest vector, once s has taken them through a rounding boundary or so. And the smaller their
//! slopes, the longer the jumps. So as s grows, it is marched on *screens* of ever smaller slopes.
//!
//! If the screen has no local minimum within the bound between two probes, and neither probe is within
//! it, then neither is F anywhere between. Where that fails, all coordinates march a short stretch.

use super::Singles;
use super::march::{Lanes, max_curvature};
use super::probe::{Curvature, Lead, distance};
use fearless_simd::{f32x16, prelude::*};

pub(super) const SCREEN_SIZE: usize = 32;
pub(super) const LEAST_SIZE: usize = 48;

/// A screen takes over at this s√K: its slopes times s are then about ½.
const TAKEOVER: f32 = 3.0;
/// How far past a failed probe all coordinates march, in the same units.
const STRETCH: f32 = 1.5;
/// s never exceeds 1, so a slope below this adds little to F.
const LEAST_SLOPE: f32 = 0.7;
/// Each screen chooses among this many times more coordinates than the one before.
const GROWTH: usize = 4;

#[derive(Clone, Debug)]
pub(super) struct Screens {
    lead: Lead,
    current: [Singles; SCREEN_SIZE],
    next: [Singles; SCREEN_SIZE],
}

impl Default for Screens {
    fn default() -> Self {
        let (lead, empty) =
            (Lead::new(std::iter::repeat_n(1.0, SCREEN_SIZE)), [Singles::default(); SCREEN_SIZE]);
        Self { lead: lead.unwrap_or_default(), current: empty, next: empty }
    }
}

impl Screens {
    /// Marches the lanes to their end. The screens take all weights as 1, which is the least.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn march<S: Simd>(
        &mut self,
        simd: S,
        lanes: &mut Lanes<S>,
        slopes: &[Singles],
        all: (&[f32], Option<Lead>),
    ) {
        self.next.copy_from_slice(&slopes[..SCREEN_SIZE]);
        let (mut seen, mut curvature) = (SCREEN_SIZE, curvature_of(simd, &self.next));
        march_all(simd, lanes, curvature.root.recip() * TAKEOVER, slopes, all);
        while lanes.open_at(lanes.frontier).any_true() {
            self.current = self.next;
            let end = (seen * GROWTH).min(slopes.len());
            self.lower_next(simd, &slopes[seen..end]);
            let next_curvature = curvature_of(simd, &self.next);
            let mut until = next_curvature.root.recip() * TAKEOVER;
            if seen == end {
                until = f32x16::splat(simd, f32::INFINITY);
                lanes.give_up(simd, curvature.root.simd_gt(max_curvature(slopes.len()).sqrt()));
            }
            while (lanes.open_at(lanes.frontier) & lanes.frontier.simd_lt(until)).any_true() {
                let stretch_end = self.march_screen(simd, lanes, curvature, until);
                march_all(simd, lanes, stretch_end, slopes, all);
            }
            (seen, curvature) = (end, next_curvature);
        }
    }

    /// Gives each place of the next screen the least useful slope among those that fall to it.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn lower_next<S: Simd>(&mut self, simd: S, slopes: &[Singles]) {
        for candidates in slopes.chunks(SCREEN_SIZE) {
            for (place, candidate) in self.next.iter_mut().zip(candidates) {
                let (held, u) = (place.load(simd), candidate.load(simd));
                let take = u.simd_ge(LEAST_SLOPE) & (u.simd_lt(held) | held.simd_lt(LEAST_SLOPE));
                place.0 = take.select(u, held).to_array();
            }
        }
    }

    /// Advances each frontier to `until` or to its last clean probe. Returns how far all coordinates
    /// must then march, which is 0 in a lane that had no failure.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn march_screen<S: Simd>(
        &self,
        simd: S,
        lanes: &mut Lanes<S>,
        curvature: Curvature<S>,
        until: f32x16<S>,
    ) -> f32x16<S> {
        let zero = f32x16::splat(simd, 0.0);
        let (mut excluded, mut lead, mut stretch_end) = (lanes.frontier, zero, zero);
        let stretch = curvature.root.recip() * STRETCH;
        let mut live = lanes.open_at(excluded) & excluded.simd_lt(until);
        while live.any_true() {
            let s = excluded + lead;
            let value = distance(simd, s, self.current.as_chunks().0);
            let margin = curvature.margin(s, value, SCREEN_SIZE);
            let room = value - margin - lanes.best_high;
            let clean = live & room.simd_gt(margin) & curvature.reaches(room, lead);
            let failed = live & !clean & lead.simd_eq(0.0);
            stretch_end = failed.select((s + stretch).min(2.0), stretch_end);
            lanes.frontier = clean.select(s, lanes.frontier);
            live &= !failed & lanes.open_at(lanes.frontier) & lanes.frontier.simd_lt(until);
            let jump = curvature.reach(room);
            excluded = clean.select(s + jump, excluded);
            lead = clean.select(self.lead.after((s, jump), lanes.best_high, curvature), zero);
        }
        stretch_end
    }
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn curvature_of<S: Simd>(simd: S, screen: &[Singles]) -> Curvature<S> {
    let mut curvature = f32x16::splat(simd, 1.0);
    for u in screen {
        curvature = u.load(simd).mul_add(u.load(simd), curvature);
    }
    Curvature::new(curvature)
}

/// Marches on all coordinates until each frontier has passed `until`.
#[inline(never)]
fn march_all<S: Simd>(
    simd: S,
    lanes: &mut Lanes<S>,
    until: f32x16<S>,
    slopes: &[Singles],
    (weights, lead): (&[f32], Option<Lead>),
) {
    simd.vectorize(
        #[cfg_attr(not(debug_assertions), inline(always))]
        || {
            // Lanes that have passed it come along for free.
            while (lanes.open_at(lanes.frontier) & lanes.frontier.simd_le(until)).any_true() {
                lanes.step(simd, slopes, weights, lead);
            }
        },
    );
}
