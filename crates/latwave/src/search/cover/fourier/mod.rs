//! A floor on F over a whole grid at once, by FFT, and the sieve that drops cells with it.
//!
//! F at one point costs n operations. The floor costs a few for each point, whatever n is, and exclusion
//! holds for it as for F. So `cover` need only halve the few cells that the sieve leaves.
//!
//! The region is searched outwards in [`shell`]s, each with a coarser grid than the last. A shell's grid is
//! cut into [`tile`]s of bounded size. `docs/algorithms.md` has the proof.

mod axis;
mod minorant;
mod schedule;
mod shell;
mod spline;
#[cfg(test)]
mod tests;
mod tile;
mod transform;

use super::kernel::Rows;
use super::threads::for_each_on_threads;
use super::{Landscape, Level};
use crate::search::budget::Stop;
use crate::search::descent::Descent;
use crate::search::run::Run;
use crate::search::whitened::Whitened;
use schedule::Schedule;
pub(super) use shell::Shell;
use tile::{Cell, Task, Tile};
use transform::MAX_AXES;

/// No more cells are handed over at once. The tests want a tile to take several times.
const MOST_BOXES: usize = if cfg!(test) { 1 << 8 } else { 1 << 16 };
/// Each thread holds a tile, so this bounds the memory.
const MOST_THREADS: usize = 8;
/// Threads do this many stages for each time that they are started.
const STAGES_ON_THREADS: usize = 32;

/// What `cover` is to do next.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Next {
    /// Halve the boxes that it has been given, and ask again.
    Boxes,
    /// Halve the whole region. The bound has fallen so far that this costs less.
    WholeRegion,
    Nothing,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Sieve {
    /// All cells with a prior below this have been dropped or handed over.
    covered: f64,
    shell: Option<Shell>,
    schedule: Schedule,
    /// The number of the shell's next tile that has not been placed.
    next_tile: u128,
    /// The first `placed` are in use, and the first of those is the present one. Other threads work ahead on
    /// the others. That work is counted only once a tile is the present one, so no result depends on them.
    tiles: Vec<Tile>,
    placed: usize,
    present: Progress,
}

/// How far the present tile has come.
#[derive(Clone, Copy, Debug, Default)]
struct Progress {
    stages_counted: usize,
    lowest_is_tried: bool,
    /// The number of the first cell that has not been handed over.
    next_cell: usize,
}

impl Sieve {
    pub fn start(&mut self) {
        (self.covered, self.shell, self.present) = (0.0, None, Progress::default());
    }

    /// A floor on the objective of every vector whose cell is still to come.
    pub fn covered(&self) -> f64 {
        self.covered
    }

    /// Sieves the next tile, from where it was paused, and puts the cells that are left into the empty `level`.
    pub fn next(
        &mut self,
        (form, rows): (&Whitened, &Rows),
        landscape: &Landscape,
        descent: &mut Descent,
        run: &mut Run<'_>,
        level: &mut Level,
    ) -> Result<Next, Stop> {
        let shell = match self.shell.filter(|_| self.present.stages_counted > 0) {
            Some(shell) => shell,
            None => match self.find_tile(form, landscape, run) {
                Ok(shell) => shell,
                Err(instead) => return Ok(instead),
            },
        };
        self.schedule.complete(form, &shell, &mut run.budget, run.token)?;
        self.transform(form, rows, &shell, run)?;
        run.budget.begin(super::LABEL, form.size);
        // The first shell has no good bound to start from.
        if shell.inner == 0.0 && !std::mem::replace(&mut self.present.lowest_is_tried, true) {
            self.try_lowest_cell(form, &shell, descent, run)?;
        }
        self.hand_over(&shell, run, level);
        Ok(Next::Boxes)
    }

    /// Makes the next tile that meets a shell the present one, and returns its shell.
    fn find_tile(
        &mut self,
        form: &Whitened,
        landscape: &Landscape,
        run: &Run<'_>,
    ) -> Result<Shell, Next> {
        let bound = run.bound();
        let has_tiles =
            |shell: &Shell| self.placed > 0 || tile_indices(shell, self.next_tile).is_some();
        self.shell.take_if(|shell| has_tiles(shell) && shell.is_outdated(form, landscape, bound));
        loop {
            let shell = match self.shell {
                _ if self.covered >= bound => return Err(Next::Nothing),
                Some(shell) => shell,
                None => {
                    (self.next_tile, self.placed) = (0, 0);
                    let shell = Shell::plan(form, landscape, self.covered, bound)
                        .ok_or(Next::WholeRegion)?;
                    self.schedule.start(&shell);
                    *self.shell.insert(shell)
                }
            };
            if self.placed == 0 {
                let threads = run.options.threads.clamp(1, MOST_THREADS);
                self.tiles.resize_with(threads, Tile::default);
                while self.placed < threads
                    && let Some(indices) = tile_indices(&shell, self.next_tile)
                {
                    self.tiles[self.placed].place(&shell, indices);
                    self.placed += usize::from(self.tiles[self.placed].meets(form, &shell));
                    self.next_tile += 1;
                }
            }
            if self.placed > 0 {
                return Ok(shell);
            }
            (self.covered, self.shell) = (shell.outer, None);
        }
    }

    /// Goes through the present tile's stages that have not been counted.
    fn transform(
        &mut self,
        form: &Whitened,
        rows: &Rows,
        shell: &Shell,
        run: &mut Run<'_>,
    ) -> Result<(), Stop> {
        let schedule = &self.schedule;
        let task =
            Task { form, rows, shell, schedule, ceiling: ceiling(shell, run), token: run.token };
        while let Some(stage) = schedule.stages.get(self.present.stages_counted) {
            let (label, count, cost) = schedule.account(stage, form.rank());
            run.budget.begin(label, form.size);
            if self.tiles[0].stages_done == self.present.stages_counted {
                let stages = if self.placed > 1 { STAGES_ON_THREADS } else { 1 };
                for_each_on_threads(self.placed, self.tiles[..self.placed].iter_mut(), |tile| {
                    (0..stages).for_each(|_| tile.advance(&task));
                });
            }
            self.present.stages_counted += 1;
            run.budget.spend_on(count, count as f64 * cost)?;
        }
        Ok(())
    }

    fn try_lowest_cell(
        &self,
        form: &Whitened,
        shell: &Shell,
        descent: &mut Descent,
        run: &mut Run<'_>,
    ) -> Result<(), Stop> {
        let lowest =
            self.tiles[0].cells_under(run.bound(), 0).min_by(|x, y| x.floor.total_cmp(&y.floor));
        let Some(Cell { number, .. }) = lowest else { return Ok(()) };
        descent.round_at(form, &self.tiles[0].center(shell, number)[..form.rank()], run);
        descent.consider(form, run)
    }

    /// Makes boxes of the present tile's cells that exclusion does not drop. After the last, the tile is done.
    fn hand_over(&mut self, shell: &Shell, run: &Run<'_>, level: &mut Level) {
        let (tile, kept) = (&self.tiles[0], 1.0 - 2.0 * run.collector.error());
        (level.half_widths, level.sorted) = (Default::default(), false);
        level.half_widths[..MAX_AXES].copy_from_slice(&shell.half_widths());
        let mut cells = tile.cells_under(ceiling(shell, run), self.present.next_cell);
        for Cell { number, floor } in cells.by_ref().take(MOST_BOXES) {
            level.boxes.extend_from_slice(&tile.center(shell, number)[..shell.rank]);
            level.boxes.push(floor * kept - shell.radius_squared());
        }
        if let Some(cell) = { cells }.next() {
            self.present.next_cell = cell.number;
        } else {
            self.tiles[..self.placed].rotate_left(1);
            (self.placed, self.present) = (self.placed - 1, Progress::default());
        }
    }
}

/// By exclusion, a cell is dropped if F at its center is above this.
fn ceiling(shell: &Shell, run: &Run<'_>) -> f64 {
    (run.bound() + shell.radius_squared()) / (1.0 - 2.0 * run.collector.error())
}

/// The indices of a shell's tile with this number. Along each axis, tiles go outwards from the origin, where
/// the best vectors usually are.
fn tile_indices(shell: &Shell, mut number: u128) -> Option<[u64; MAX_AXES]> {
    let indices = shell.axes.map(|axis| {
        let tiles = axis.tiles.max(1);
        let turn = (number % u128::from(tiles)) as u64;
        number /= u128::from(tiles);
        match turn % 2 {
            _ if axis.start == 0.0 => turn,
            0 => tiles / 2 + turn / 2,
            _ => tiles / 2 - turn.div_ceil(2),
        }
    });
    (number == 0).then_some(indices)
}
