//! The points at which the periodogram is taken, and the tiles in which it is taken at once.
//!
//! The cells around the points cover the design's region, and the outermost points lie on its faces or
//! just beyond. Indices are whole numbers held in doubles, since a prior's grid has no end.

use super::design::Design;
use super::model::Model;
use super::shear::Shear;
use super::{Bounds, MAX_UNKNOWNS, ORIGIN, Point, squared_radius};
use std::array::from_fn;
use std::f64::consts::TAU;

/// A cell's squared radius for each unit of weight, in rad². Away from its peaks the periodogram's floor
/// is nearly 2 rad², so the coarsest grid excludes those cells for noise up to about 0.9 rad.
const COARSEST: f64 = 0.75;
const FINEST: f64 = 0.12;

/// Dividing the cells around a peak costs about as much as this many points, so a grid that would have
/// fewer is made finer.
const LEAST_POINTS: f64 = 400.0;

/// The most points of a tile that is a matrix product, and the most entries of its table.
const MAX_TILE: f64 = 8192.0;
const MAX_TABLE: f64 = (1 << 21) as f64;
const MAX_CACHED_TABLE: f64 = (1 << 16) as f64;

/// An FFT's tile runs this far past its period, so that bounds of one whole period need one tile.
const OVERRUN: f64 = 4.0;

/// A tile's position along each axis. The one around the origin, *home*, is at zero.
pub(super) type Tile = [i64; MAX_UNKNOWNS];

pub(super) const HOME: Tile = [0; MAX_UNKNOWNS];

/// The axis along which the periodogram is an FFT.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct FftAxis {
    pub axis: usize,
    pub length: usize,
}

/// Point i lies at `start` + i × `steps`, for i from `first` to `last`. Home holds 0 ≤ i < `shape`.
#[derive(Clone, Debug, Default)]
pub(super) struct Grid {
    pub axes: usize,
    start: Point,
    pub steps: Point,
    /// A cell's half widths.
    pub half: Point,
    pub first: Point,
    pub last: Point,
    pub shape: Point,
    pub fft: Option<FftAxis>,
    /// The axes, if they are not those of the unknowns. No point need then lie on a face.
    pub shear: Option<Box<Shear>>,
    pub tile_work: f64,
}

impl Grid {
    /// A grid for about `uses` problems whose weights are like the model's, with its steps halved
    /// `level` times.
    pub fn new(
        design: &Design,
        model: &Model,
        shear: Option<Box<Shear>>,
        uses: usize,
        level: usize,
    ) -> Self {
        let (k, n) = (design.parameters.len(), design.samples as f64);
        // A well-scaled objective is near n, and the prior alone passes that beyond this reach.
        let reach = model.reach(design, n.max(9.0) * model.weights.unit_variance);
        let (reach, region) =
            shear.as_ref().map_or((reach, design.region), |shear| (shear.region, shear.region));
        let magnitudes = shear.as_ref().map_or(&model.magnitudes, |shear| &shear.magnitudes);
        let steps_for =
            |fineness: f64| even_steps(magnitudes, k, fineness * model.total_weight.max(1.0));
        // Across a bound, the slack is R² and more.
        let crosses = shear.as_ref().is_some_and(|shear| shear.constant.is_some());
        let coarsest = if crosses { COARSEST / 2.0 } else { COARSEST };
        let widths: Point = from_fn(|j| reach.upper[j] - reach.lower[j]);
        let counts = |steps: &Point| -> Point {
            from_fn(|j| if j < k { (widths[j] / steps[j]).ceil().min(1e15) + 1.0 } else { 1.0 })
        };
        let points = |steps: &Point| counts(steps).iter().product::<f64>();

        let sparseness = points(&steps_for(coarsest)) / LEAST_POINTS;
        let fineness = (coarsest * sparseness.powf(2.0 / k.max(1) as f64)).clamp(FINEST, coarsest);
        let steps = steps_for(fineness / (1 << (2 * level)) as f64);
        // Each problem pays for each tile's phasors, and all share the table.
        let balanced = 4.0 * (points(&steps) * uses as f64).sqrt();
        // Only a coarsest grid of one tile is multiplied with many problems at once. Any other table is read
        // again for each tile, and should stay in the cache.
        let is_whole = level == 0 && points(&steps) <= balanced.min(MAX_TILE).min(MAX_TABLE / n);
        let most = if is_whole {
            MAX_TILE
        } else {
            balanced.min(MAX_TILE).min((MAX_CACHED_TABLE / n).max(64.0))
        };
        let mut shape = counts(&steps);
        while shape.iter().product::<f64>() > most {
            let longest = (0..k).max_by(|&j, &l| shape[j].total_cmp(&shape[l])).unwrap_or(0);
            shape[longest] = (shape[longest] / 2.0).ceil();
        }
        let tile: f64 = shape.iter().product();
        let tile_work = 200.0 + n + tile * (0.5 + 0.04 * n);
        let mut least_work = points(&steps) / tile * tile_work + 0.5 * tile * n / uses as f64;
        let mut grid = Self { axes: k, steps, shape, tile_work, ..Self::default() };

        for (axis, spacing) in design.spacings[..k].iter().enumerate() {
            let Some(spacing) = spacing.filter(|_| widths[axis] > 0.0 && shear.is_none()) else {
                continue;
            };
            let mut steps = steps;
            let period = design.period / (spacing.step * design.scales[axis]);
            let least_length = (period / steps[axis]).max(16.0);
            if least_length > (256.0 * n).min(1e9) {
                continue;
            }
            let length = fft_length(least_length as usize + 1);
            let size = length as f64;
            steps[axis] = period / size;
            let along = counts(&steps)[axis].min(size + OVERRUN);
            let tile_work = 200.0 + 3.0 * n + size * (1.0 + 0.1 * size.log2());
            let tiles = (points(&steps) / along).ceil();
            let work = tiles * tile_work + (3e3 + 10.0 * size) / uses as f64;
            if work < least_work {
                let shape = from_fn(|j| if j == axis { along } else { 1.0 });
                let fft = Some(FftAxis { axis, length });
                (least_work, grid) = (work, Self { steps, shape, fft, tile_work, ..grid });
            }
        }
        (grid.first, grid.last) =
            ([f64::NEG_INFINITY; MAX_UNKNOWNS], [f64::INFINITY; MAX_UNKNOWNS]);
        grid.shear = shear;
        (0..k).for_each(|j| grid.align(j, &region));
        grid
    }

    /// Fits one axis to the region's faces, and puts home around the origin.
    fn align(&mut self, j: usize, region: &Bounds) {
        // A face this far off is never reached: the problem would have been refused.
        let within = |face: f64| if face.abs() < 1e100 { face } else { face * f64::INFINITY };
        let (lower, upper) = (within(region.lower[j]), within(region.upper[j]));
        if lower == upper {
            (self.steps[j], self.shape[j], self.first[j], self.last[j]) = (1.0, 1.0, 0.0, 0.0);
            return;
        }
        let mut intervals = ((upper - lower) / self.steps[j]).ceil().max(1.0);
        let mut overhang = 0.0;
        if intervals < 1e15 && self.fft.is_some_and(|fft| fft.axis == j) {
            overhang = (intervals * self.steps[j] - (upper - lower)) / 2.0;
        } else if intervals < 1e15 {
            self.steps[j] = (upper - lower) / intervals;
        }
        if self.shear.is_some() {
            (intervals, overhang) = (intervals - 1.0, -self.steps[j] / 2.0);
            self.shape[j] = self.shape[j].min(intervals + 1.0);
        }
        let step = self.steps[j];
        // Counting from the nearer face keeps the points near the origin accurate.
        let (anchor, first, last) = if lower.is_infinite() && upper.is_infinite() {
            (0.0, lower, upper)
        } else if -lower <= upper {
            (lower - overhang, 0.0, intervals)
        } else {
            (upper + overhang, -intervals, 0.0)
        };
        let around_origin = (-anchor / step - (self.shape[j] - 1.0) / 2.0).round();
        let home = around_origin.min(last + 1.0 - self.shape[j]).max(first);
        (self.first[j], self.last[j]) = (first - home, last - home);
        self.start[j] = home.mul_add(step, anchor);
        if home.abs() > 1e15 {
            // The faces are beyond counting, and so beyond reach.
            (self.first[j], self.last[j]) = (f64::NEG_INFINITY, f64::INFINITY);
            self.start[j] = -(self.shape[j] - 1.0) / 2.0 * step;
        }
        self.half[j] = step / 2.0;
    }

    /// The index of a tile's *pivot*, from which its points are measured: the first for an FFT, and
    /// otherwise the middle, which may lie between two points.
    pub fn pivot(&self, tile: &Tile) -> Point {
        let middle = if self.fft.is_some() { 0.0 } else { 0.5 };
        from_fn(|j| tile[j] as f64 * self.shape[j] + middle * (self.shape[j] - 1.0))
    }

    /// A step along the axes, as a step in the unknowns.
    #[inline(always)]
    pub fn unknowns(&self, coordinates: Point) -> Point {
        self.shear.as_ref().map_or(coordinates, |shear| shear.unknowns(&coordinates))
    }

    #[inline(always)]
    pub fn position(&self, index: &Point) -> Point {
        self.unknowns(from_fn(|j| self.start[j] + index[j] * self.steps[j]))
    }

    /// A bound on the unknowns at the points and pivots of the tiles that meet `reach`.
    pub fn farthest(&self, reach: &Bounds) -> Point {
        let inner = self.shear.as_ref().map_or(reach, |shear| &shear.region).farthest();
        let outer = from_fn(|j| inner[j] + 2.0 * self.shape[j] * self.half[j]);
        self.shear.as_ref().map_or(outer, |shear| shear.extent(&outer))
    }

    /// The cells' R².
    pub fn squared_radius(&self, model: &Model) -> f64 {
        let magnitudes = self.shear.as_ref().map_or(&model.magnitudes, |shear| &shear.magnitudes);
        squared_radius(&magnitudes[..self.axes], &self.half)
    }

    /// The center of a point's cell, which lies exactly on a face if the point is outermost.
    #[inline(always)]
    pub fn center(&self, index: &Point, region: &Bounds) -> Point {
        if self.shear.is_some() {
            return self.position(index);
        }
        let inside = region.clamp(&self.position(index));
        from_fn(|j| {
            let (lower, upper) = (region.lower[j], region.upper[j]);
            let center = if index[j] == self.last[j] { upper } else { inside[j] };
            if index[j] == self.first[j] { lower } else { center }
        })
    }

    /// Whether home holds every point.
    pub fn is_one_tile(&self) -> bool {
        (0..self.axes).all(|j| self.first[j] >= 0.0 && self.last[j] < self.shape[j])
    }

    /// Whether all of a tile's points belong to the grid.
    pub fn holds_all_of(&self, tile: &Tile) -> bool {
        let start = |j: usize| tile[j] as f64 * self.shape[j];
        (0..self.axes)
            .all(|j| start(j) >= self.first[j] && start(j) + self.shape[j] - 1.0 <= self.last[j])
    }

    /// The first and the last tile whose cells meet `reach`.
    pub fn tiles_in(&self, reach: &Bounds) -> [Tile; 2] {
        let reach = self.shear.as_ref().map_or(reach, |shear| &shear.region);
        [(&reach.lower, -0.51), (&reach.upper, 0.51)].map(|(face, outward): (_, f64)| {
            from_fn(|j| {
                let index = (face[j] - self.start[j]) / self.steps[j] + outward;
                let index = if outward < 0.0 { index.ceil() } else { index.floor() };
                let index = index.clamp(self.first[j], self.last[j]);
                if j < self.axes { (index / self.shape[j]).floor() as i64 } else { 0 }
            })
        })
    }

    /// A point no further from the origin, in any unknown, than the cells of the tiles from one to another
    /// are. `None` if they are known to lie out of reach.
    pub fn innermost(&self, [from, to]: &[Tile; 2]) -> Option<Point> {
        let first: Point = from_fn(|j| from[j] as f64 * self.shape[j] - 0.51);
        let last: Point = from_fn(|j| (to[j] + 1) as f64 * self.shape[j] - 0.49);
        let Some(shear) = &self.shear else {
            return Some(
                Bounds { lower: self.position(&first), upper: self.position(&last) }.clamp(&ORIGIN),
            );
        };
        let center = self.position(&from_fn(|j| (first[j] + last[j]) / 2.0));
        let half = from_fn(|j| (last[j] - first[j]) * self.half[j]);
        shear.overlap(self.axes, [&center, &half]).map(|part| part.clamp(&ORIGIN))
    }
}

/// Steps that are equally long under K, and give cells this R² in rad².
fn even_steps(magnitudes: &[Point], axes: usize, wanted: f64) -> Point {
    let length = |j: usize| magnitudes[j][j].sqrt();
    let unit = from_fn(|j| if j < axes && length(j) > 0.0 { 1.0 / length(j) } else { 0.0 });
    let half = (wanted / squared_radius(magnitudes, &unit)).sqrt() / TAU;
    from_fn(|j| if unit[j] > 0.0 { 2.0 * half * unit[j] } else { f64::from(j < axes) })
}

/// The least power of two, or three times one, that is at least `least`.
fn fft_length(least: usize) -> usize {
    let power = least.next_power_of_two();
    if power / 4 * 3 >= least { power / 4 * 3 } else { power }
}
