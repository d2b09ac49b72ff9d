//! `cover` for Gaussian lattices G⁻¹ = I + uuᴴ, in single precision, with a cell in each lane.
//!
//! The minimisers x = s√K lie in a plane, and by symmetry in its first quadrant. That is tiled with
//! squares that F nearly always excludes at once. They are probed outward until |s|² exceeds the
//! best objective, and the few that are not excluded are quartered.

use super::probe::UNIT_ROUNDOFF;
use super::{Answers, Family, LANES, Singles, round};
use crate::numeric::{dot_conjugate, refill};
use crate::simd::{Token, vectorize};
use crate::solution::Outcome;
use crate::{Method, Ring};
use fearless_simd::{f32x16, prelude::*};
use num_complex::Complex64;
use std::sync::LazyLock;

/// The tiles reach this many sides from the origin.
const REACH: usize = 160;

/// A cell that is still not excluded at this half-width holds a near tie.
const LEAST_HALF_WIDTH: f32 = 1.0 / 2048.0;

/// Room for the cells that wait. They are taken last first, so each quartering adds at most this much.
const MAX_WAITING: usize = 12 * 4 * LANES;

/// A tile that is not excluded costs seven times as much, so tiles are sized for a low F.
const DEVIATIONS: f32 = 2.3;

/// The best vector must be better than the next by this share, so that no search would call them tied.
const CLEARANCE: f64 = 3e-9;

/// The tiles' centers, in order of their distance from the origin.
static TILES: LazyLock<Vec<[Singles; 2]>> = LazyLock::new(|| {
    let corners = (0..REACH * REACH).map(|at| (at / REACH, at % REACH));
    let mut corners: Vec<_> = corners
        .map(|(x, y)| (x * x + y * y, x, y))
        .filter(|corner| corner.0 < REACH * REACH)
        .collect();
    corners.sort_unstable();
    let centers = |tiles: &[(usize, usize, usize); LANES]| {
        [tiles.map(|tile| tile.1), tiles.map(|tile| tile.2)]
            .map(|axis| Singles(axis.map(|x| x as f32 + 0.5)))
    };
    corners.as_chunks().0.iter().map(centers).collect()
});

/// The greatest K at which this is faster than enumeration, in lanes up to n = 10; 0 if it never is.
pub(super) fn max_curvature(family: &Family) -> f64 {
    let suits = family.ring == Ring::Gaussian && family.rank == 1 && family.heaviest == 1.0;
    match family.size() {
        n @ 6..=10 if suits => 60.0 * 2.5f64.powi(n as i32 - 6),
        n @ 11..=256 if suits => 2e4 + 1e3 * n as f64,
        _ => 0.0,
    }
}

/// Squares, in units of the tiles' side.
#[derive(Clone, Copy)]
struct Cells<S: Simd> {
    x: f32x16<S>,
    y: f32x16<S>,
    half_width: f32x16<S>,
    /// A bit for each lane that holds one.
    live: u64,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Plane {
    u: Vec<Complex64>,
    curvature: f64,
    /// How each real coordinate moves along x and along y, for each side of a tile.
    slopes: [Vec<f32>; 2],
    /// The cells that wait: x, y and half-width.
    waiting: [Vec<f32>; 3],
    /// The last vector that was evaluated, as it was rounded and as it is ranked.
    rounded: Vec<f32>,
    a: Vec<i64>,
    best: Vec<i64>,
    least: f64,
    /// The least objective of any other vector that was evaluated.
    rival: f64,
}

impl Plane {
    /// Decides the lattices whose K is at most `max_curvature`, unless they have near ties.
    pub fn solve(
        &mut self,
        family: &Family,
        rows: &[f64],
        (token, max_curvature): (Token, f64),
        answers: &mut Answers<'_>,
    ) {
        let levels = 2 * family.size();
        for buffer in self.slopes.iter_mut().chain([&mut self.rounded]) {
            refill(buffer, levels.next_multiple_of(LANES), 0.0);
        }
        self.waiting.iter_mut().for_each(|buffer| buffer.resize(MAX_WAITING + LANES, 0.0));
        self.a.resize(levels, 0);
        // A tile is excluded where F exceeds the bound by half its squared side.
        // The squared distance from a random number to an integer has mean 1/12 and variance 1/180.
        let room = levels as f32 / 12.0 - DEVIATIONS * (levels as f32 / 180.0).sqrt() - 0.25;
        let side = f64::from(2.0 * room.max(0.25)).sqrt();
        for (index, row) in rows.chunks_exact(levels).enumerate() {
            self.u.clear();
            self.u
                .extend(row.chunks_exact(2).map(|h| Complex64::new(h[0], h[1]) * family.gains[0]));
            self.curvature = 1.0 + dot_conjugate(&self.u, &self.u).re;
            answers.objectives[index] = f64::NAN;
            if self.curvature <= max_curvature && vectorize!(token, simd => self.search(simd, side))
            {
                let (objective, s) = self.evaluate(&self.best);
                answers.vectors[index * levels..][..levels].copy_from_slice(&self.best);
                answers.objectives[index] = objective * family.unit;
                answers.minimisers[2 * index..][..2]
                    .copy_from_slice(&[s.re, s.im].map(|part| part * family.minimiser_scale));
                answers.outcomes[index] = Outcome { method: Method::Cover, ..Outcome::default() };
            }
        }
    }

    /// f(a), and the minimising s.
    #[inline(always)]
    fn evaluate(&self, a: &[i64]) -> (f64, Complex64) {
        let terms = || {
            self.u.iter().zip(a.chunks_exact(2).map(|a| Complex64::new(a[0] as f64, a[1] as f64)))
        };
        let s = terms().map(|(u, a)| u.conj() * a).sum::<Complex64>() / self.curvature;
        (s.norm_sqr() + terms().map(|(u, a)| (u * s - a).norm_sqr()).sum::<f64>(), s)
    }

    /// Sets the slopes, and tries the unit vectors.
    #[inline(always)]
    fn start(&mut self, side: f64) {
        let (scale, [along, across]) = (side / self.curvature.sqrt(), &mut self.slopes);
        let (mut strongest, mut first, mut second) = (0, 0f64, 0f64);
        for (i, ((u, along), across)) in
            self.u.iter().zip(along.as_chunks_mut().0).zip(across.as_chunks_mut().0).enumerate()
        {
            let (re, im, gain) = ((u.re * scale) as f32, (u.im * scale) as f32, u.norm_sqr());
            (*along, *across) = ([re, im], [-im, re]);
            (strongest, first, second) = if gain > first {
                (i, gain, first)
            } else {
                (strongest, first, if gain > second { gain } else { second })
            };
        }
        refill(&mut self.best, self.a.len(), 0);
        self.best[2 * strongest] = 1;
        (self.least, self.rival) = (1.0 - first / self.curvature, 1.0 - second / self.curvature);
        self.rounded.fill(0.0);
    }

    /// Returns whether the best vector is proved, and is clear of all others.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn search<S: Simd>(&mut self, simd: S, side: f64) -> bool {
        self.start(side);
        let (area, prior) = ((side * side) as f32, (side * side / self.curvature) as f32);
        let farthest = (self.curvature.sqrt() + 2.0 * side) as f32;
        let error = UNIT_ROUNDOFF * (12.0 * farthest + 5.0 * (self.a.len() + 8) as f32);
        let slack = error * (4.0 + area);
        let (mut tiles, mut waiting) = (TILES.iter(), 0);
        let mut in_reach = true;
        loop {
            let bound = self.least as f32 + slack;
            let is_tile = in_reach && waiting < LANES;
            let cells = if is_tile {
                let Some([x, y]) = tiles.next() else { return false };
                in_reach = ((x.0[0] - 0.5).powi(2) + (y.0[0] - 0.5).powi(2)) * prior <= bound;
                if !in_reach {
                    continue;
                }
                Cells {
                    x: x.load(simd),
                    y: y.load(simd),
                    half_width: f32x16::splat(simd, 0.5),
                    live: (1 << LANES) - 1,
                }
            } else if waiting > 0 {
                let count = waiting.min(LANES);
                waiting -= count;
                let [x, y, half_width] = &self.waiting;
                let range = waiting..waiting + LANES;
                Cells {
                    x: f32x16::from_slice(simd, &x[range.clone()]),
                    y: f32x16::from_slice(simd, &y[range.clone()]),
                    half_width: f32x16::from_slice(simd, &half_width[range]),
                    live: (1 << count) - 1,
                }
            } else {
                return self.rival > self.least * (1.0 + CLEARANCE);
            };
            let Cells { x, y, half_width, .. } = cells;
            let spread = half_width * half_width * (2.0 * area);
            let nearest = squared_length(x - half_width, y - half_width) * prior;
            // f = ‖a‖² − |x|², so only the unit vectors have their minimisers close to the origin.
            let outermost = squared_length(x + half_width, y + half_width) * area;
            let mut open =
                cells.live & (nearest.simd_le(bound) & outermost.simd_ge(2.0 - bound)).to_bitmask();
            if is_tile {
                let [value, ..] = self.probe::<S, false>(simd, x, y, prior);
                open &= value.simd_le(spread + bound).to_bitmask();
            } else {
                let [value, step, fall] = self.probe::<S, true>(simd, x, y, prior);
                let mut promising = open
                    & value.simd_le(spread + bound).to_bitmask()
                    & (value - fall * area.recip()).simd_le(bound).to_bitmask();
                while promising != 0 {
                    let lane = promising.trailing_zeros() as usize;
                    self.offer(simd, x[lane], y[lane]);
                    promising &= promising - 1;
                }
                open &= (value + step).simd_le(spread + (self.least as f32 + slack)).to_bitmask();
            }
            if open != 0 {
                if waiting + 4 * LANES > MAX_WAITING
                    || open & half_width.simd_le(LEAST_HALF_WIDTH).to_bitmask() != 0
                {
                    return false;
                }
                waiting = self.quarter(simd, Cells { live: open, ..cells }, waiting);
            }
        }
    }

    /// F. In `FULL` also the cheapest step, and the squared half gradient.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn probe<S: Simd, const FULL: bool>(
        &self,
        simd: S,
        x: f32x16<S>,
        y: f32x16<S>,
        prior: f32,
    ) -> [f32x16<S>; 3] {
        let zero = f32x16::splat(simd, 0.0);
        let (mut squares, mut farthest) = ([squared_length(x, y) * prior, zero], zero);
        let (mut along, mut across) = (x * prior, y * prior);
        for &[re, im] in self.slopes[0][..self.a.len()].as_chunks().0 {
            let (first, second) = (x.mul_add(re, y * -im), x.mul_add(im, y * re));
            let (first, second) = (first - round(first), second - round(second));
            squares = [first.mul_add(first, squares[0]), second.mul_add(second, squares[1])];
            if FULL {
                along = second.mul_add(im, first.mul_add(re, along));
                across = second.mul_add(re, first.mul_add(-im, across));
                farthest = farthest.max(first.abs().max(second.abs()));
            }
        }
        [squares[0] + squares[1], farthest.mul_add(-2.0, 1.0), squared_length(along, across)]
    }

    /// Evaluates the vector that a point rounds to, unless it is zero or was the last one evaluated.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn offer<S: Simd>(&mut self, simd: S, x: f32, y: f32) {
        let (mut is_new, slopes) =
            (false, self.slopes[0].chunks_exact(LANES).zip(self.slopes[1].chunks_exact(LANES)));
        for ((along, across), last) in slopes.zip(self.rounded.chunks_exact_mut(LANES)) {
            let a = round(
                f32x16::from_slice(simd, along).mul_add(x, f32x16::from_slice(simd, across) * y),
            );
            is_new |= a.simd_ne(f32x16::from_slice(simd, last)).any_true();
            a.store_slice(last);
        }
        if !is_new {
            return;
        }
        self.a.iter_mut().zip(&self.rounded).for_each(|(slot, &a)| *slot = a as i64);
        if !Ring::Gaussian.turn_to_first_sector(&mut self.a) || self.a == self.best {
            return;
        }
        let (objective, _) = self.evaluate(&self.a);
        self.rival = self.rival.min(objective.max(self.least));
        if objective < self.least {
            self.least = objective;
            self.best.copy_from_slice(&self.a);
        }
    }

    /// Adds the quarters of the live cells to those that wait, and returns their new number.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn quarter<S: Simd>(&mut self, simd: S, cells: Cells<S>, mut waiting: usize) -> usize {
        let live = SimdMask::from_bitmask(simd, cells.live);
        let (x, y, half_width) =
            (cells.x.compress(live), cells.y.compress(live), cells.half_width.compress(live) * 0.5);
        for (right, up) in [(1.0, 1.0), (1.0, -1.0), (-1.0, 1.0), (-1.0, -1.0)] {
            let quarter = [half_width.mul_add(right, x), half_width.mul_add(up, y), half_width];
            for (buffer, vector) in self.waiting.iter_mut().zip(quarter) {
                vector.store_slice(&mut buffer[waiting..waiting + LANES]);
            }
            waiting += cells.live.count_ones() as usize;
        }
        waiting
    }
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn squared_length<S: Simd>(x: f32x16<S>, y: f32x16<S>) -> f32x16<S> {
    x.mul_add(x, y * y)
}
