//! The exact search: divides cells of the unknowns until each is excluded, or few vectors fit in it.
//!
//! Let the best fit of some integers a lie at u, in a cell with the center v. If v lies on every bound
//! that u lies on, then q(a, ·) has no slope from u towards v, and
//!
//! ```text
//! F(v) ≤ q(a, v) = f(a) + (v − u)ᵀK(v − u) ≤ f(a) + R²,
//! ```
//!
//! where R is the cell's radius. So a cell with F(v) > bound + R² holds no fit that is wanted. Cells at a
//! bound are centered on it, and are cut in three so that the middle part still is.

use super::basin::Basin;
use super::kernels::{self, Ambiguous, POINTS};
use super::problem::Problem;
use super::ranking::Ranking;
use super::shear::Shear;
use super::{LANES, MAX_UNKNOWNS, ORIGIN, Point, squared_radius, with_entry};

/// With at most this many ambiguous samples, trying their subsets is quicker than dividing.
const MAX_AMBIGUOUS: usize = 5;

/// Ambiguous samples are counted once R² is below this, in cycles² for each unit of weight.
const SMALL_CELL: f64 = 0.002;

/// A cell whose R² is this share of the bound holds nothing better than its center's own fit, to within
/// the tolerance of a result. It ends the division where many samples lie exactly between two integers.
const NEGLIGIBLE_CELL: f64 = 2e-10;

#[derive(Clone, Copy, Debug)]
struct Cell {
    center: Point,
    half: Point,
    squared_radius: f64,
    /// How far F at the center may exceed a wanted fit in the cell: R², or more if it is sheared.
    slack: f64,
    /// F at the center. Until that is known, a floor for the cell's fits.
    value: f64,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Cells {
    /// Cells that have their value, and were not excluded by it. The last is taken first.
    open: Vec<Cell>,
    /// Cells that wait for their value.
    waiting: Vec<Cell>,
    ambiguous: Vec<Ambiguous>,
    basin: Basin,
    /// The axes of the cells, if they are not those of the unknowns.
    shear: Option<Shear>,
    /// A bound on the rounding of a residual, with that of the centers, and the like for √F.
    rounding: f64,
    noise: f64,
    /// (√x + noise)² ≤ `gain` × x + `extra` for every x, with equality near the first bound.
    gain: f64,
    extra: f64,
}

impl Cells {
    /// Starts on a problem whose unknowns are at most as large as `farthest`.
    pub fn start(
        &mut self,
        problem: &Problem<'_>,
        shear: Option<&Shear>,
        farthest: &Point,
        bound: f64,
    ) {
        self.shear = shear.cloned();
        self.open.clear();
        self.waiting.clear();
        self.rounding = 4.0 * problem.model.rounding(farthest);
        self.noise = 4.0 * problem.noise(farthest);
        let share = self.noise / (bound.sqrt() + self.noise + f64::MIN_POSITIVE) + 1e-10;
        (self.gain, self.extra) = (1.0 + share, self.noise.powi(2) * (1.0 + 1.0 / share));
    }

    pub fn is_empty(&self) -> bool {
        self.open.is_empty() && self.waiting.is_empty()
    }

    /// Whether more cells would help to fill the vectors.
    pub fn wants_more(&self) -> bool {
        self.open.len() + self.waiting.len() < POINTS
    }

    /// The least f that the remaining cells may hold.
    pub fn floor(&self) -> f64 {
        let unknown = self.waiting.iter().map(|cell| cell.value);
        self.open
            .iter()
            .map(|cell| self.floor_of(cell))
            .chain(unknown)
            .fold(f64::INFINITY, f64::min)
    }

    #[inline(always)]
    fn floor_of(&self, cell: &Cell) -> f64 {
        // 2 − gain ≤ 1/gain, and a floor below zero is valid anyway.
        (cell.value - self.extra) * (2.0 - self.gain).max(0.0) - cell.slack
    }

    /// Adds the cells over one point of the grid, whose fits have at least the objective `floor`. The
    /// offset's half width may be anything up to ½.
    #[inline(always)]
    pub fn add(
        &mut self,
        problem: &Problem<'_>,
        ranking: &Ranking,
        [center, half]: [Point; 2],
        floor: f64,
    ) {
        /// The widest part of the offset's range, in cycles, that starts as one cell.
        const WIDEST_OFFSET: f64 = 1.0 / 5.0;
        problem.meter.charge(40.0);
        let k = problem.design.parameters.len();
        let squared_radius = squared_radius(self.magnitudes(problem), &half);
        let whole = Cell { center, half, squared_radius, slack: squared_radius, value: floor };
        if !problem.design.offset || 2.0 * half[k] <= WIDEST_OFFSET {
            return self.enqueue(problem, ranking, whole);
        }
        if self.is_in_basin(problem, ranking, &whole) {
            return;
        }
        let (parts, first) =
            ((2.0 * half[k] / WIDEST_OFFSET - 1e-9) as u32 + 1, center[k] - half[k]);
        let part = half[k] / f64::from(parts);
        let cell = self.narrowed(problem, whole, k, part);
        for at in 0..parts {
            let center = with_entry(&center, k, first + f64::from(2 * at + 1) * part);
            self.enqueue(problem, ranking, Cell { center, ..cell });
        }
    }

    /// |K| along the cells' axes.
    #[inline(always)]
    fn magnitudes<'a>(&'a self, problem: &Problem<'a>) -> &'a [Point] {
        let all = self.shear.as_ref().map_or(&problem.model.magnitudes, |shear| &shear.magnitudes);
        &all[..problem.model.unknowns]
    }

    /// The cell with another half width along one axis. Its slack is that of a straight one.
    #[inline(always)]
    fn narrowed(&self, problem: &Problem<'_>, cell: Cell, axis: usize, half: f64) -> Cell {
        let half = with_entry(&cell.half, axis, half);
        let squared_radius = squared_radius(self.magnitudes(problem), &half);
        Cell { half, squared_radius, slack: squared_radius, ..cell }
    }

    /// Gives a sheared cell its slack, unless it lies outside the reach.
    #[inline(always)]
    fn placed(&self, problem: &Problem<'_>, ranking: &Ranking, cell: Cell) -> Option<Cell> {
        let Some(shear) = &self.shear else { return Some(cell) };
        let shape = [&cell.center, &cell.half];
        let slack = shear.slack(problem, shape, cell.squared_radius, ranking.bound())?;
        Some(Cell { slack, ..cell })
    }

    #[inline(always)]
    fn is_in_basin(&mut self, problem: &Problem<'_>, ranking: &Ranking, cell: &Cell) -> bool {
        let shape = [&cell.center, &cell.half];
        self.basin.contains(problem, ranking, (shape, self.shear.as_ref()), cell.squared_radius)
    }

    #[inline(always)]
    fn enqueue(&mut self, problem: &Problem<'_>, ranking: &Ranking, cell: Cell) {
        if !self.is_in_basin(problem, ranking, &cell)
            && let Some(cell) = self.placed(problem, ranking, cell)
        {
            self.waiting.push(cell);
        }
    }

    /// Divides enough cells to fill the vectors, and evaluates the parts.
    #[inline(always)]
    pub fn step(&mut self, problem: &Problem<'_>, ranking: &mut Ranking) {
        while self.waiting.len() + 2 <= POINTS
            && let Some(cell) = self.open.pop()
        {
            problem.meter.charge(20.0);
            if !self.is_settled(problem, ranking, &cell) {
                self.divide(problem, ranking, cell);
            }
        }
        if !self.waiting.is_empty() {
            self.evaluate(problem, ranking);
        }
    }

    /// The most that F may be at the center of a cell that holds a wanted fit.
    #[inline(always)]
    fn threshold(&self, ranking: &Ranking, cell: &Cell) -> f64 {
        (ranking.bound() + cell.slack) * self.gain + self.extra
    }

    #[inline(always)]
    fn is_settled(&mut self, problem: &Problem<'_>, ranking: &mut Ranking, cell: &Cell) -> bool {
        if cell.value + self.noise < 0.999 * ranking.best().objective
            && problem.design.bounds.clamp(&cell.center) == cell.center
        {
            ranking.offer(problem, &cell.center);
        }
        let budget = self.threshold(ranking, cell) - cell.value;
        if budget < 0.0 || self.is_in_basin(problem, ranking, cell) {
            return true;
        }
        let negligible = NEGLIGIBLE_CELL * ranking.bound() + (self.noise / 4.0).powi(2);
        if cell.slack <= negligible
            && self.shear.as_ref().is_none_or(|shear| {
                // The center moves onto the bounds, but stays within the straight box around the cell.
                let around = squared_radius(&problem.model.magnitudes, &shear.extent(&cell.half));
                shear.slack(problem, [&cell.center, &cell.half], around, ranking.bound())
                    <= Some(negligible)
            })
        {
            ranking.offer(problem, &cell.center);
            return true;
        }
        cell.squared_radius <= SMALL_CELL * problem.model.total_weight
            && self.try_subsets(problem, ranking, cell, budget)
    }

    /// Offers every vector that may have its fit in the cell, if they are few.
    fn try_subsets(
        &mut self,
        problem: &Problem<'_>,
        ranking: &mut Ranking,
        cell: &Cell,
        budget: f64,
    ) -> bool {
        problem.charge_passes(3.0);
        let edges = std::array::from_fn(|j| {
            let edge = with_entry(&ORIGIN, j, cell.half[j]);
            self.shear.as_ref().map_or(edge, |shear| shear.unknowns(&edge))
        });
        let (margins, list) = ((budget, self.rounding), (&mut self.ambiguous, MAX_AMBIGUOUS));
        // A sample that travels less than ½ has only one other integer to choose.
        let are_few =
            kernels::list_ambiguous(&problem.samples(), (&cell.center, &edges), margins, list)
                && self.ambiguous.iter().all(|sample| sample.travel + self.rounding < 0.5);
        if are_few {
            ranking.offer_subsets(problem, &cell.center, &self.ambiguous, budget);
        }
        are_few
    }

    #[inline(always)]
    fn divide(&mut self, problem: &Problem<'_>, ranking: &Ranking, cell: Cell) {
        let (mut axis, mut longest) = (0, 0.0);
        for (j, row) in self.magnitudes(problem).iter().enumerate() {
            let length = row[j] * cell.half[j] * cell.half[j];
            (axis, longest) = if length > longest { (j, length) } else { (axis, longest) };
        }
        let (value, third) = (self.floor_of(&cell), cell.half[axis] / 3.0);
        let (middle, region) = (self.narrowed(problem, cell, axis, third), &problem.design.region);
        for side in [-2.0 * third, 2.0 * third] {
            let center = if let Some(shear) = &self.shear {
                std::array::from_fn(|j| cell.center[j] + side * shear.axes[axis][j])
            } else {
                let place = cell.center[axis] + side;
                let inside = place.max(region.lower[axis]).min(region.upper[axis]);
                if (place - inside).abs() >= third {
                    continue;
                }
                with_entry(&cell.center, axis, inside)
            };
            self.enqueue(problem, ranking, Cell { center, value, ..middle });
        }
        if let Some(middle) = self.placed(problem, ranking, middle)
            && middle.value <= self.threshold(ranking, &middle)
        {
            self.open.push(middle);
        }
    }

    #[inline(always)]
    fn evaluate(&mut self, problem: &Problem<'_>, ranking: &Ranking) {
        let first = self.waiting.len().saturating_sub(POINTS);
        let mut points = [[[0.0; LANES]; 2]; MAX_UNKNOWNS];
        for (lane, cell) in self.waiting[first..].iter().enumerate() {
            for (coordinates, u) in points.iter_mut().zip(cell.center).take(problem.model.unknowns)
            {
                coordinates.as_flattened_mut()[lane] = u;
            }
        }
        problem.charge_passes(POINTS as f64);
        let distances = kernels::distances(&problem.samples(), &points);
        let (mut least, mut best) = (f64::INFINITY, None);
        for (cell, distance) in self.waiting[first..].iter().zip(distances.as_flattened()) {
            let value = distance + problem.model.prior(&cell.center);
            if value <= self.threshold(ranking, cell) {
                (least, best) =
                    if value < least { (value, Some(self.open.len())) } else { (least, best) };
                self.open.push(Cell { value, ..*cell });
            }
        }
        self.waiting.truncate(first);
        if let Some(best) = best {
            let last = self.open.len() - 1;
            self.open.swap(best, last);
        }
    }
}
