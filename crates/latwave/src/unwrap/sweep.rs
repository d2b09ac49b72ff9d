//! The search over the parameters: takes the periodogram tile by tile, and hands what it cannot exclude
//! to the cells. It can stop after any step, and go on later.
//!
//! All tiles are *scanned* for peaks before any is *opened*, because the cells cost far more while the
//! bound is poor. The bound then shows how noisy the phases are, and so whether a finer grid would pay.

use super::Bounds;
use super::cells::Cells;
use super::design::{Design, TOO_MANY_CYCLES};
use super::exclusion::Exclusion;
use super::grid::{Grid, HOME, Tile};
use super::model::Model;
use super::periodogram::Periodogram;
use super::problem::Problem;
use super::ranking::Ranking;
use super::row::Row;
use super::shear::Shear;
use crate::Error;
use crate::simd::{Token, vectorize};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// The most blocks or tiles that wait in a queue, which bounds the memory of a long search.
const MAX_WAITING: usize = 1 << 16;

/// How many grids there are, each with half the steps of the one before.
const LEVELS: usize = 3;

/// The bits of the least prior in a box of tiles, by which blocks are ordered, and its first and last tile.
type Block = (u64, [Tile; 2]);

#[derive(Clone, Debug, Default)]
pub(super) struct Sweep {
    /// A finer one is prepared when it is first needed, and until then its grid is `waiting`.
    periodograms: [Periodogram; LEVELS],
    waiting: [Option<Grid>; LEVELS],
    level: usize,
    cells: Cells,
    /// The problem's place in the block of the coarsest periodogram, while that one is in use.
    place: Option<usize>,
    /// Where the prior lets a wanted fit lie.
    pub reach: Bounds,
    /// Blocks that are not yet scanned. The `nearest` to the origin is next, after any that are `stacked`.
    nearest: BinaryHeap<Reverse<Block>>,
    stacked: Vec<Block>,
    unscanned_tiles: f64,
    /// Scanned tiles that were not excluded, with their floors. While `is_opening`, the least is last.
    scanned: Vec<(f64, Tile)>,
    is_opening: bool,
    has_opened: bool,
    /// The slots of the open tile that were not excluded.
    slots: Vec<usize>,
    greatest_height: f32,
    exclusion: Exclusion,
}

impl Sweep {
    /// Makes the grid for about `uses` problems whose weights are like the model's.
    pub fn prepare(
        &mut self,
        design: &Design,
        model: &Model,
        shear: Option<&Shear>,
        uses: usize,
        token: Token,
    ) {
        let grid = |level| Grid::new(design, model, shear.cloned().map(Box::new), uses, level);
        self.waiting = std::array::from_fn(|level| (level > 0).then(|| grid(level)));
        self.periodograms[0].prepare(design, grid(0), token);
    }

    /// Does the work that these problems can share. Each is then started with its place among them.
    pub fn start_block(&mut self, design: &Design, rows: &[Row], token: Token) {
        self.periodograms[0].start_block(design, rows, token);
    }

    /// Scans home, which gives the ranking its first entry if it has none.
    pub fn start(
        &mut self,
        problem: &Problem<'_>,
        place: Option<usize>,
        ranking: &mut Ranking,
    ) -> Result<(), Error> {
        let design = problem.design;
        (self.level, self.place, self.is_opening, self.has_opened) = (0, place, false, false);
        self.greatest_height = self.periodograms[0].take(problem, self.place, &HOME);
        self.offer_peak(problem, ranking);

        // A list that is not full has every vector there is, or was stopped.
        let bound = if ranking.is_full() { ranking.bound() } else { ranking.best().objective };
        self.reach = problem.model.reach(design, bound + f64::MIN_POSITIVE.sqrt());
        let grid = &self.periodograms[0].grid;
        let farthest =
            if grid.shear.is_some() { grid.farthest(&self.reach) } else { self.reach.farthest() };
        if !design.is_within_precision(&farthest) {
            return Err(TOO_MANY_CYCLES);
        }
        self.cells.start(problem, grid.shear.as_deref(), &farthest, bound);
        self.queue_tiles(problem);
        Ok(())
    }

    /// Starts the scan of a grid whose home has just been taken.
    fn queue_tiles(&mut self, problem: &Problem<'_>) {
        let (model, periodogram) = (problem.model, &self.periodograms[self.level]);
        let grid = &periodogram.grid;
        let margin = periodogram.margin(model, 4.0 * model.rounding(&grid.farthest(&self.reach)));
        self.exclusion = Exclusion {
            ceiling: model.total_weight - margin,
            squared_radius: grid.squared_radius(model),
            constant: grid.shear.as_ref().and_then(|shear| shear.constant),
        };
        self.nearest.clear();
        self.stacked.clear();
        self.scanned.clear();
        self.scanned.push((self.exclusion.floor(self.greatest_height), HOME));
        self.unscanned_tiles = 0.0;
        if !grid.is_one_tile() {
            let tiles = grid.tiles_in(&self.reach);
            self.unscanned_tiles = count(&tiles);
            self.stacked.push((0, tiles));
        }
    }

    /// Starts again on a finer grid, if that and the cells that it leaves are likely to cost less than
    /// the cells that this one leaves.
    fn refine(&mut self, problem: &Problem<'_>, ranking: &mut Ranking) {
        let (design, model, coarse) = (problem.design, problem.model, &self.periodograms[0]);
        let (weight, points) = (model.total_weight, coarse.heights.len() as f64);
        // Away from the peaks, |Z|/W exceeds z at a share exp(−nz²) of the points.
        let exponent = |level: usize| {
            let squared_radius = self.exclusion.squared_radius / f64::from(1 << (2 * level));
            let least =
                Exclusion { squared_radius, ..self.exclusion }.least_height(ranking.bound());
            design.samples as f64 * (least / weight).max(0.0).powi(2)
        };
        let work = |level: usize| {
            let left = points * (-exponent(level)).exp();
            let cells = left * if design.offset { 4.0 } else { 1.0 } * (40.0 + problem.pass_work());
            let scan = if level > 0 { 2.0 * coarse.grid.tile_work } else { 0.0 };
            (scan + cells) * (1 << (level * coarse.grid.axes)) as f64
        };
        // At low noise, which is the commonest, not even the estimates are worth their time.
        if exponent(0) > 4.0 {
            return;
        }
        self.level = (0..LEVELS).min_by(|&x, &y| work(x).total_cmp(&work(y))).unwrap_or(0);
        if self.level == 0 {
            return;
        }
        let finer = &mut self.periodograms[self.level];
        if let Some(grid) = self.waiting[self.level].take() {
            finer.prepare(design, grid, problem.token);
        }
        (self.place, self.greatest_height) = (None, finer.take(problem, None, &HOME));
        self.offer_peak(problem, ranking);
        self.queue_tiles(problem);
    }

    /// The work of scanning the remaining tiles, unless the prior excludes them.
    pub fn work_ahead(&self) -> f64 {
        self.unscanned_tiles * self.periodograms[self.level].grid.tile_work
    }

    /// Searches until the meter shows this much work, or a limit. Returns whether it has finished.
    pub fn run(&mut self, problem: &Problem<'_>, ranking: &mut Ranking, until: f64) -> bool {
        loop {
            let is_scanned = self.nearest.is_empty() && self.stacked.is_empty();
            if is_scanned
                && self.scanned.is_empty()
                && self.slots.is_empty()
                && self.cells.is_empty()
            {
                return true;
            }
            if problem.meter.work() >= until || problem.meter.must_stop() {
                return false;
            }
            if !(self.slots.is_empty() && self.cells.is_empty()) {
                vectorize!(problem.token, _ => self.step_cells(problem, ranking));
            } else if self.is_opening {
                self.open_tile(problem, ranking);
            } else if is_scanned && !std::mem::replace(&mut self.has_opened, true) {
                self.refine(problem, ranking);
            } else if is_scanned || self.scanned.len() >= MAX_WAITING {
                self.scanned.sort_unstable_by(|x, y| y.0.total_cmp(&x.0));
                (self.is_opening, self.has_opened) = (true, true);
            } else {
                self.scan_block(problem, ranking);
            }
        }
    }

    /// The least f that what remains may hold.
    pub fn floor(&self) -> f64 {
        let blocks = self.nearest.iter().map(|block| &block.0).chain(&self.stacked);
        let slots = self
            .slots
            .iter()
            .map(|&slot| self.exclusion.floor(self.periodograms[self.level].heights[slot]));
        let tiles = self.scanned.iter().map(|tile| tile.0);
        let floors = blocks.map(|block| f64::from_bits(block.0)).chain(tiles).chain(slots);
        floors.fold(self.cells.floor(), f64::min)
    }

    /// Offers the highest point of the tile that was taken last.
    fn offer_peak(&mut self, problem: &Problem<'_>, ranking: &mut Ranking) {
        self.periodograms[self.level].list_slots(
            problem.token,
            self.greatest_height,
            &mut self.slots,
        );
        let peak = self.slots.pop().map_or(super::ORIGIN, |slot| {
            vectorize!(problem.token, _ => self.periodograms[self.level].cell(problem, slot, 0.0)[0])
        });
        self.slots.clear();
        ranking.offer(problem, &peak);
    }

    fn scan_block(&mut self, problem: &Problem<'_>, ranking: &mut Ranking) {
        problem.meter.charge(100.0);
        let next = self.stacked.pop().or_else(|| self.nearest.pop().map(|block| block.0));
        let Some((prior, tiles @ [from, to])) = next else { return };
        if f64::from_bits(prior) > ranking.bound() || tiles == [HOME; 2] {
            self.unscanned_tiles -= count(&tiles);
        } else if from == to {
            self.unscanned_tiles -= 1.0;
            let height = self.periodograms[self.level].take(problem, self.place, &from);
            if height > self.greatest_height {
                self.greatest_height = height;
                self.offer_peak(problem, ranking);
            }
            let floor = self.exclusion.floor(height).max(f64::from_bits(prior));
            self.scanned.extend((floor <= ranking.bound()).then_some((floor, from)));
        } else {
            let grid = &self.periodograms[self.level].grid;
            let axis = (0..grid.axes).max_by_key(|&j| to[j] - from[j]).unwrap_or(0);
            let mut halves = [tiles; 2];
            halves[0][1][axis] = (from[axis] + to[axis]).div_euclid(2);
            halves[1][0][axis] = halves[0][1][axis] + 1;
            for half in halves {
                let Some(innermost) = grid.innermost(&half) else {
                    self.unscanned_tiles -= count(&half);
                    continue;
                };
                let least = problem.model.prior(&innermost).max(0.0) * (1.0 - 1e-9);
                let block = (least.abs().to_bits(), half);
                if block.0 <= prior || self.nearest.len() >= MAX_WAITING {
                    self.stacked.push(block);
                } else {
                    self.nearest.push(Reverse(block));
                }
            }
        }
    }

    fn open_tile(&mut self, problem: &Problem<'_>, ranking: &Ranking) {
        let next = self.scanned.pop().filter(|(floor, _)| *floor <= ranking.bound());
        let Some((_, tile)) = next else {
            self.scanned.clear();
            return self.is_opening = false;
        };
        if self.periodograms[self.level].tile != tile {
            self.periodograms[self.level].take(problem, self.place, &tile);
        }
        let least = self.exclusion.least_height(ranking.bound());
        self.periodograms[self.level].list_slots(
            problem.token,
            (least - 2e-6 * least.abs()) as f32,
            &mut self.slots,
        );
        // The highest few go first, as they are the likeliest to improve the bound.
        const LEADERS: usize = 16;
        if self.slots.len() > 4 * LEADERS {
            let (heights, rest) =
                (&self.periodograms[self.level].heights, self.slots.len() - LEADERS);
            self.slots.select_nth_unstable_by(rest, |&x, &y| heights[x].total_cmp(&heights[y]));
        }
    }

    #[inline(always)]
    fn step_cells(&mut self, problem: &Problem<'_>, ranking: &mut Ranking) {
        while self.cells.wants_more()
            && let Some(slot) = self.slots.pop()
        {
            let periodogram = &self.periodograms[self.level];
            let height = periodogram.heights[slot];
            let spare = f64::from(height) - self.exclusion.least_height(ranking.bound());
            if spare >= 0.0 {
                let cell = periodogram.cell(problem, slot, spare);
                self.cells.add(problem, ranking, cell, self.exclusion.floor(height));
            }
        }
        self.cells.step(problem, ranking);
    }
}

fn count([from, to]: &[Tile; 2]) -> f64 {
    from.iter().zip(to).map(|(from, to)| (to - from + 1) as f64).product()
}
