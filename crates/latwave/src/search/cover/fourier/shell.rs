//! The shells into which the region is cut, and the grid and the degree that suit each.
//!
//! A cell is dropped if the floor at its center, less its squared radius, exceeds the bound. The floor is
//! about the mean of F − ‖s‖² plus the prior ‖s‖², so a larger prior leaves more *slack*. The slack is
//! spent on the cell's squared radius, on the minorant's loss and on the transform's error.
//!
//! These choices set only the speed. Any shell gives a proof.

use super::super::Landscape;
use super::axis::Axis;
use super::schedule::Wave;
use super::transform::MAX_AXES;
use super::{minorant, spline};
use crate::Ring;
use crate::numeric::power_of_two_near;
use crate::search::costs;
use crate::search::whitened::Whitened;
use std::array::from_fn;
use std::ops::RangeInclusive;

/// The slack stops this many deviations short of the usual floor, so that few cells are left.
const SAFETY: f64 = 2.5;
/// It is never less than this many deviations. Near the origin, a finer grid would drop few more cells.
const LEAST_SLACK: f64 = 1.3;
/// The shares of the slack that are tried for the minorant's loss, and the share for aliases.
const LOSS_SHARES: [f64; 4] = [0.08, 0.16, 0.3, 0.6];
const ALIAS_SHARE: f64 = 0.08;
/// Aliases grow towards a tile's edge. If the prior grows with them, they may take this share of its growth.
const ALIAS_SHARE_OF_GROWTH: f64 = 0.7;
/// Beyond this share of an FFT's length from the middle, aliases and rounding errors grow too fast.
const WIDEST_BAND: f64 = 0.43;

/// Every tile spreads all the waves again, so it has grid points for this many times that work.
const FFT_OVER_SPREADING: f64 = 6.0;
/// The grid points of a tile that stays in the cache, and of one that takes about 60 MB.
const SMALL_TILE: f64 = 2.6e5;
const LARGEST_TILE: f64 = 2e7;
const LONGEST_FFT: f64 = 2.6e5;
/// The grid points across all axes but the last. The transform holds at least 16 such slabs at once.
const LARGEST_SLAB: f64 = 2.6e5;

/// A search with less work is not worth a plan.
const LEAST_WORK: f64 = 5e5;

/// A step has so few bits, and an axis so few cells, that the cells' centers are exact and leave no gaps.
const STEP_UNITS: f64 = 32.0;
const MOST_CELLS: f64 = 1e12;

/// Shells are widened by this share, so that rounding opens no gap between them.
const OVERLAP: f64 = 1e-9;

/// The most priors at which a shell may end. Each is half of the one before.
const RUNGS: usize = 14;

/// The cells along one axis.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Tiling {
    /// The lower edge of the first cell, and a cell's width.
    pub start: f64,
    pub step: f64,
    pub tiles: u64,
    pub tile: Axis,
}

/// The points whose prior lies from `inner` to `outer`, with a grid of cells that covers them.
#[derive(Clone, Copy, Debug)]
pub(in crate::search::cover) struct Shell {
    pub(super) inner: f64,
    pub(super) outer: f64,
    pub(super) degree: usize,
    pub(super) rank: usize,
    pub(super) axes: [Tiling; MAX_AXES],
    /// The work of this shell and the best that can follow it.
    pub work_to_end: f64,
    pub(super) slack: f64,
}

/// What shells are planned from.
pub(super) struct Outlook<'a> {
    form: &'a Whitened,
    landscape: &'a Landscape,
    pub bound: f64,
    /// Where the bound is expected to be once the shell has been searched.
    final_bound: f64,
}

impl Shell {
    /// The next shell of the cheapest way from `inner` to the end of the region. There is none if halving
    /// the whole region costs less.
    pub fn plan(form: &Whitened, landscape: &Landscape, inner: f64, bound: f64) -> Option<Self> {
        // The distance to the hexagonal lattice is no sum over coordinates.
        if form.ring == Ring::Eisenstein
            || !(1..=MAX_AXES).contains(&form.rank())
            || form.size > Wave::MOST_COORDINATES
        {
            return None;
        }
        #[cfg(test)]
        if let Some(choice) = super::tests::FORCED.get() {
            return choice.shell(Outlook::new(form, landscape, inner, bound), inner);
        }
        let halving =
            Some(landscape.halving_work(form, bound)).filter(|&work| work > LEAST_WORK)?;
        let outlook = Outlook::new(form, landscape, inner, bound);
        // From the outside in, the cheapest way on from each rung of a ladder of priors.
        let (mut ladder, mut rungs) = ([(bound, 0.0); RUNGS], 1);
        while rungs < RUNGS && ladder[rungs - 1].0 > 3.0 * inner.max(landscape.deviation) {
            let prior = 0.5 * ladder[rungs - 1].0;
            let Some(shell) = outlook.cheapest(prior, &ladder[..rungs]) else { break };
            ladder[rungs] = (prior, shell.work_to_end);
            rungs += 1;
        }
        outlook.cheapest(inner, &ladder[..rungs]).filter(|shell| shell.work_to_end < halving)
    }

    /// Whether the bound has fallen so far that a new plan would take about half of the work, or less.
    pub(super) fn is_outdated(&self, form: &Whitened, landscape: &Landscape, bound: f64) -> bool {
        let slack = Outlook::new(form, landscape, self.inner, bound).slack(self.inner);
        slack > 4.0 * self.slack || bound < 0.25 * self.outer
    }

    pub(super) fn tile_axes(&self) -> impl ExactSizeIterator<Item = Axis> + Clone {
        self.axes[..self.rank].iter().map(|axis| axis.tile)
    }

    /// Those of a cell.
    pub(super) fn half_widths(&self) -> [f64; MAX_AXES] {
        self.axes.map(|axis| 0.5 * axis.step)
    }

    pub(super) fn radius_squared(&self) -> f64 {
        self.half_widths().iter().map(|h| h * h).sum()
    }

    /// The distances along an axis at which a box meets the shell, if it keeps its center on the other axes.
    pub(super) fn crossing(
        &self,
        form: &Whitened,
        axis: usize,
        (center, half_widths): ([f64; MAX_AXES], [f64; MAX_AXES]),
    ) -> RangeInclusive<f64> {
        let [nearest, farthest] = [-1.0, 1.0].map(|side| {
            let mut corner: [f64; MAX_AXES] =
                from_fn(|j| (center[j].abs() + side * half_widths[j]).max(0.0));
            corner[axis] = 0.0;
            form.prior(&corner)
        });
        let x_with = |prior: f64| (prior.max(0.0) * (1.0 + form.gains[axis])).sqrt();
        let (inner, outer) = (self.inner * (1.0 - OVERLAP), self.outer * (1.0 + OVERLAP));
        let most =
            if nearest <= outer { x_with(outer - nearest) + half_widths[axis] } else { -1.0 };
        x_with(inner - farthest) - half_widths[axis]..=most
    }
}

impl<'a> Outlook<'a> {
    pub fn new(form: &'a Whitened, landscape: &'a Landscape, inner: f64, bound: f64) -> Self {
        // The first shell usually holds the optimum. By Rice's formula F has about σⱼ/4√deviation dips
        // along each axis, and the deepest of m normal values lies √(2 ln m) deviations down.
        let Landscape { mean, deviation, .. } = *landscape;
        let log_dips = form.gains.iter().map(|gain| (gain / (16.0 * deviation)).ln_1p());
        let deepest = mean - deviation * log_dips.sum::<f64>().sqrt();
        let final_bound = if inner == 0.0 { bound.min(deepest.max(0.0)) } else { bound };
        Self { form, landscape, bound, final_bound }
    }

    /// The best shell from `inner` to one of these priors, each with the work that remains beyond it.
    fn cheapest(&self, inner: f64, ladder: &[(f64, f64)]) -> Option<Shell> {
        let (slack, total) = (self.slack(inner), 12.0 * self.landscape.mean);
        let k = self.form.rank() as f64;
        let band = self.band(ALIAS_SHARE * slack);
        let shells = LOSS_SHARES.into_iter().flat_map(|share| {
            let degree = minorant::degree_for(share * slack / total).min(Wave::MOST_HARMONICS);
            let radius_squared = (1.0 - ALIAS_SHARE) * slack - total * minorant::mean_loss(degree);
            let spreading = (self.form.size * degree) as f64 * costs::wave(self.form.rank());
            let points = FFT_OVER_SPREADING * spreading / costs::FFT_POINT;
            let points = points.clamp(SMALL_TILE, LARGEST_TILE);
            let layout = Layout { step: 2.0 * (radius_squared / k).sqrt(), band, points };
            ladder.iter().filter_map(move |&(outer, beyond)| {
                let shell = self.shell([inner, outer], degree, layout)?;
                Some(Shell { work_to_end: shell.work_to_end + beyond, ..shell })
            })
        });
        shells.min_by(|x, y| x.work_to_end.total_cmp(&y.work_to_end))
    }

    /// The band at whose edge the aliases lower the floor by this much.
    fn band(&self, error: f64) -> f64 {
        // The minorant's coefficients add up to less than 1/6, which is twice the mean of dist².
        let alias = error / (2.0 * self.landscape.mean * self.form.rank() as f64);
        spline::band_for(alias).min(WIDEST_BAND)
    }

    fn slack(&self, inner: f64) -> f64 {
        let Landscape { mean, deviation, .. } = *self.landscape;
        let at_origin = mean - self.final_bound - SAFETY * deviation;
        // A cell that reaches into the shell has its center short of it, by up to κ times its radius in ‖s‖.
        let shrinkage: f64 = self.form.gains.iter().map(|gain| 1.0 / (1.0 + gain)).sum();
        let kappa = (shrinkage / self.form.rank() as f64).sqrt();
        let radius = (at_origin.max(0.0) + inner / (1.0 + kappa).powi(2)).sqrt();
        let least_prior = (inner.sqrt() - kappa * radius).max(0.0).powi(2);
        (at_origin + least_prior).max(LEAST_SLACK * deviation)
    }

    /// The shell between two priors with the work of its own tiles, unless its cells are too many.
    pub fn shell(&self, [inner, outer]: [f64; 2], degree: usize, layout: Layout) -> Option<Shell> {
        let (form, rank) = (self.form, self.form.rank());
        let (mut axes, mut spans) = ([Tiling::default(); MAX_AXES], [(f64::INFINITY, 0); MAX_AXES]);
        let is_halved = |j: usize| j == 0 && self.landscape.shortest;
        for j in 0..rank {
            let reach = form.reach(j, self.bound).min((outer * (1.0 + form.gains[j])).sqrt());
            let width = (1.0 + OVERLAP) * reach * if is_halved(j) { 1.0 } else { 2.0 };
            let step = layout.step.min(1.1 * width);
            let unit = power_of_two_near(step) / STEP_UNITS;
            axes[j].step = (step / unit).floor() * unit;
            spans[j] =
                (Some((width / axes[j].step).ceil()).filter(|&cells| cells < MOST_CELLS)?, j);
        }
        // A short axis leaves the rest of its share of the tile to the longer ones.
        spans.sort_unstable_by(|x, y| x.0.total_cmp(&y.0));
        let (mut points, mut slab, mut tiles) = (1.0, 1.0, 1.0);
        for (done, &(span, j)) in spans[..rank].iter().enumerate() {
            let is_last = j + 1 == rank;
            let in_slab = spans[done..rank].iter().filter(|span| span.1 + 1 < rank).count();
            let most = if is_last {
                LONGEST_FFT
            } else {
                (LARGEST_SLAB / slab).powf(1.0 / in_slab as f64)
            };
            let longest = (layout.points / points).powf(1.0 / (rank - done) as f64).min(most);
            // One tile about the origin has its edges where the prior is greatest.
            let edge = (0.5 * span * axes[j].step).powi(2) / (1.0 + form.gains[j]);
            let spare = ALIAS_SHARE_OF_GROWTH * (edge - inner).max(0.0);
            let wide = self.band(spare).min(layout.band * (edge / inner).sqrt()).max(layout.band);
            let band =
                if span <= 2.0 * wide * longest && !is_halved(j) { wide } else { layout.band };
            let count = (span / (2.0 * band * longest).max(1.0)).ceil();
            let cells = (span / count).ceil();
            let length = fft_length((0.5 * cells / band).ceil() as usize);
            let start = if is_halved(j) { 0.0 } else { -0.5 * count * cells * axes[j].step };
            let tile = Axis { cells: cells as usize, length, is_last };
            axes[j] = Tiling { start, tiles: count as u64, tile, ..axes[j] };
            slab *= if is_last { 1.0 } else { length as f64 };
            (points, tiles) = (points * length as f64, tiles * count);
        }
        let waves = (form.size * degree) as f64;
        let set_up = waves * costs::SORTED_WAVE
            + costs::fft_set_up(axes.iter().map(|axis| axis.tile.length));
        let work_to_end = set_up + tiles * (waves * costs::wave(rank) + points * costs::FFT_POINT);
        Some(Shell { inner, outer, degree, rank, axes, work_to_end, slack: self.slack(inner) })
    }
}

/// What a shell's grid should be like.
#[derive(Clone, Copy, Debug)]
pub(super) struct Layout {
    /// The most that a cell may be wide.
    pub step: f64,
    /// The most cells on either side of a tile's middle, as a share of the FFT's length. At most ½.
    pub band: f64,
    /// About the most grid points in a tile.
    pub points: f64,
}

/// The next even length whose FFT is quick.
fn fft_length(least: usize) -> usize {
    let least = least.max(spline::TAPS);
    let lengths = [9, 10, 12, 14].map(|sixteenths| sixteenths * (least.next_power_of_two() / 16));
    let suits = |&length: &usize| length >= least && length.is_multiple_of(2);
    lengths.into_iter().find(suits).unwrap_or(least.next_power_of_two())
}
