//! The floor on F at the centers of a box of cells.
//!
//! With the [`minorant`] T(e) = Σ cₘ cos 2πme, F(x) is at least the prior plus Σ dᵢ T(tᵢ + wᵢ·x). On a grid
//! of x, that is a constant plus one wave for each coordinate i and harmonic m, which a [`Transform`] sums.
//! Floors are held as shares of Σ dᵢ, so that singles can hold them.

use super::super::kernel::{LANES, Rows};
use super::minorant;
use super::schedule::{Schedule, Stage, Wave, harmonic_of};
use super::shell::Shell;
use super::transform::{MAX_AXES, Transform, Waves, line_indices};
use crate::numeric::cos_sin;
use crate::search::whitened::Whitened;
use crate::simd::{Token, vectorize};
use fearless_simd::{f64x8, prelude::*};
use std::array::from_fn;
use std::f64::consts::TAU;
use std::ops::Range;

pub(super) type Point = [f64; MAX_AXES];

/// So many waves are made, and then spread. The two loops are quicker apart.
const WAVES_AT_ONCE: usize = 256;

/// What the tiles of a shell share. Nothing in it changes while threads use it.
#[derive(Clone, Copy)]
pub(super) struct Task<'a> {
    pub form: &'a Whitened,
    pub rows: &'a Rows,
    pub shell: &'a Shell,
    pub schedule: &'a Schedule,
    /// Cells with a higher floor are not listed.
    pub ceiling: f64,
    pub token: Token,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Cell {
    pub number: usize,
    /// The floor on F at its center.
    pub floor: f64,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Tile {
    /// The center of the first cell.
    first: Point,
    pub stages_done: usize,
    /// Σ dᵢ.
    total_weight: f64,
    /// c₀, c₁, ….
    coefficients: Vec<f64>,
    transform: Transform,
    /// The prior's term along the last axis, for each cell.
    priors: Vec<f32>,
    /// The number and the floor of each cell that is listed.
    cells: Vec<(u32, f32)>,
}

/// A single that stays below `value` through the rounding of two additions.
fn rounded_down(value: f64) -> f32 {
    ((value - 2.0 * f64::from(f32::EPSILON) * value.abs()) as f32).min(f32::MAX)
}

impl Tile {
    /// Makes this the tile with these indices in a shell.
    pub fn place(&mut self, shell: &Shell, indices: [u64; MAX_AXES]) {
        self.first = from_fn(|j| {
            let axis = shell.axes[j];
            axis.start + ((indices[j] * axis.tile.cells as u64) as f64 + 0.5) * axis.step
        });
        self.stages_done = 0;
    }

    pub fn meets(&self, form: &Whitened, shell: &Shell) -> bool {
        let half_widths = shell.axes.map(|axis| 0.5 * axis.tile.cells as f64 * axis.step);
        let center: Point = from_fn(|j| self.first[j] - 0.5 * shell.axes[j].step + half_widths[j]);
        shell.crossing(form, 0, (center, half_widths)).contains(&center[0].abs())
    }

    /// Does the next stage, if one is left.
    pub fn advance(&mut self, task: &Task<'_>) {
        let Some(stage) = task.schedule.stages.get(self.stages_done) else { return };
        match stage.clone() {
            Stage::Start => self.start(task.form, task.shell),
            Stage::Spread { strip, waves } => vectorize!(task.token, simd => {
                for waves in task.schedule.queues[strip][waves].chunks(WAVES_AT_ONCE) {
                    self.place_waves(simd, task, waves);
                    self.transform.spread(simd);
                }
            }),
            Stage::FinishStrip => self.transform.finish_strip(task.token),
            Stage::SumLines(lines) => vectorize!(task.token, _ => self.list_cells(task, lines)),
        }
        self.stages_done += 1;
    }

    fn start(&mut self, form: &Whitened, shell: &Shell) {
        self.total_weight = form.weights.iter().sum();
        self.coefficients.clear();
        self.coefficients
            .extend((0..=shell.degree).map(|m| minorant::coefficient(shell.degree, m)));
        self.transform
            .start(shell.tile_axes(), self.coefficients[1..].iter().map(|c| c.abs()).sum());
        let last = form.rank() - 1;
        let (axis, scale) = (shell.axes[last], (1.0 + form.gains[last]) * self.total_weight);
        let centers = (0..axis.tile.cells).map(|cell| self.first[last] + cell as f64 * axis.step);
        self.priors.clear();
        self.priors.extend(centers.map(|x| rounded_down(x * x / scale)));
        self.cells.clear();
    }

    /// The point from which the transform counts its cells.
    fn middle(&self, shell: &Shell) -> Point {
        from_fn(|j| self.first[j] + (shell.axes[j].tile.cells / 2) as f64 * shell.axes[j].step)
    }

    /// Each is dᵢcₘ exp(−2πim(tᵢ + wᵢ·x)), over Σ dᵢ.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn place_waves<S: Simd>(&mut self, simd: S, task: &Task<'_>, waves: &[Wave]) {
        let (rank, middle) = (task.form.rank(), self.middle(task.shell));
        for waves in waves.chunks(LANES) {
            let [mut t, mut size, mut m] = [[0.0; LANES]; 3];
            let mut w = [[0.0; LANES]; MAX_AXES];
            for (lane, wave) in waves.iter().enumerate() {
                let row = task.rows.row(wave.coordinate());
                (t[lane], size[lane]) = (row[0], row[1] * self.coefficients[wave.harmonic()]);
                m[lane] = wave.harmonic() as u32 as f64;
                w.iter_mut().zip(&row[2..]).for_each(|(along, &entry)| along[lane] = entry);
            }
            let (mut phase, m) = (f64x8::load_array(simd, t), f64x8::load_array(simd, m));
            let mut frequency = [f64x8::splat(simd, 0.0); MAX_AXES];
            for j in 0..rank {
                let w = f64x8::load_array(simd, w[j]);
                phase = w.mul_add(middle[j], phase);
                frequency[j] = harmonic_of(w * task.shell.axes[j].step, m);
            }
            let [cosine, sine] = cos_sin::<_, 10>(simd, harmonic_of(phase, m));
            let size = f64x8::load_array(simd, size) / self.total_weight;
            let amplitude = [size * cosine, -size * sine];
            self.transform.place(simd, &Waves { amplitude, frequency }, waves.len());
        }
    }

    /// What the rounding of the phases can add to the sum of the waves.
    fn phase_error(&self, shell: &Shell) -> f64 {
        let slopes = self.coefficients.iter().zip(0..).map(|(c, m)| TAU * f64::from(m) * c.abs());
        // A phase is off by a few roundings of 1 + Σⱼ|wᵢⱼ|(|middleⱼ| + |xⱼ − middleⱼ|), and by Cauchy–Schwarz
        // Σᵢ dᵢ|wᵢⱼ| ≤ √Σdᵢ.
        let along = self.middle(shell).into_iter().zip(&shell.axes);
        let farthest: f64 =
            along.map(|(x, axis)| x.abs() + axis.tile.cells as f64 * axis.step).sum();
        slopes.sum::<f64>() * 8.0 * f64::EPSILON * (1.0 + farthest / self.total_weight.sqrt())
    }

    /// Lists the cells of these lines that meet the shell, and whose floor is not above the ceiling.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn list_cells(&mut self, &Task { form, shell, ceiling, .. }: &Task<'_>, lines: Range<usize>) {
        let (constant, ceiling) =
            (self.coefficients[0] - self.phase_error(shell), self.as_share(ceiling));
        let last = form.rank() - 1;
        self.transform.sum_lines(
            lines,
            #[inline(always)]
            |line, floors| {
                let first_cell = line * floors.len();
                let mut center = center_of(self.first, shell, first_cell);
                center[last] = 0.0;
                let of_line = rounded_down(constant + form.prior(&center) / self.total_weight);
                let in_shell = shell.crossing(form, last, (center, shell.half_widths()));
                for (cell, (floor, prior)) in floors.iter().zip(&self.priors).enumerate() {
                    let floor = floor + of_line + prior;
                    let x = || self.first[last] + cell as f64 * shell.axes[last].step;
                    if floor <= ceiling && in_shell.contains(&x().abs()) {
                        self.cells.push(((first_cell + cell) as u32, floor));
                    }
                }
            },
        );
    }

    fn as_share(&self, ceiling: f64) -> f32 {
        ((ceiling / self.total_weight) as f32).next_up()
    }

    /// The listed cells from this number on that are under a ceiling, which may have fallen since.
    pub fn cells_under(&self, ceiling: f64, first: usize) -> impl Iterator<Item = Cell> {
        let (ceiling, start) =
            (self.as_share(ceiling), self.cells.partition_point(|cell| (cell.0 as usize) < first));
        let cells = self.cells[start..].iter().filter(move |&&(_, floor)| floor <= ceiling);
        cells.map(|&(number, floor)| Cell {
            number: number as usize,
            floor: f64::from(floor) * self.total_weight,
        })
    }

    pub fn center(&self, shell: &Shell, number: usize) -> Point {
        center_of(self.first, shell, number)
    }
}

/// Cells are numbered along the last axis, and then by their lines.
fn center_of(first: Point, shell: &Shell, number: usize) -> Point {
    let cells = shell.axes[shell.rank - 1].tile.cells;
    let mut indices = line_indices(shell.axes[0].tile, number / cells);
    indices[shell.rank - 1] = number % cells;
    from_fn(|j| first[j] + indices[j] as f64 * shell.axes[j].step)
}
