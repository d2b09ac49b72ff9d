//! The order in which a shell's waves are spread, and the stages of the work on a tile.
//!
//! The wave of the coordinate i and the harmonic m has the frequency m wᵢ × the grid's steps. Tiles differ
//! only in the phases, so one schedule serves them all.

use super::axis::LINES;
use super::shell::Shell;
use super::transform::Strips;
use crate::numeric::wrap;
use crate::search::budget::{Budget, Label, Stop};
use crate::search::costs;
use crate::search::whitened::{PADDING, Whitened};
use crate::simd::{Token, vectorize};
use fearless_simd::{f64x8, prelude::*};
use std::ops::Range;

const SORTING: Label = ("sorting", "waves");
const SPREADING: Label = ("spreading", "waves");
const FFT: Label = ("FFT", "grid points");

/// A stage takes about this many nanoseconds, unless it cannot be divided.
const STAGE_WORK: f64 = 1e5;

/// A coordinate and a harmonic, in one word.
#[derive(Clone, Copy, Debug)]
pub(super) struct Wave(u32);

impl Wave {
    pub const MOST_HARMONICS: usize = 1 << 7;
    pub const MOST_COORDINATES: usize = 1 << 25;

    pub fn coordinate(self) -> usize {
        self.0 as usize / Self::MOST_HARMONICS
    }

    pub fn harmonic(self) -> usize {
        self.0 as usize % Self::MOST_HARMONICS + 1
    }
}

/// A part of the work on a tile. The search can pause after each.
#[derive(Clone, Debug)]
pub(super) enum Stage {
    Start,
    Spread { strip: usize, waves: Range<usize> },
    FinishStrip,
    SumLines(Range<usize>),
}

#[derive(Clone, Debug, Default)]
pub(super) struct Schedule {
    /// The waves of each strip.
    pub queues: Vec<Vec<Wave>>,
    pub stages: Vec<Stage>,
    harmonics_sorted: usize,
    strips: Strips,
    /// The grid points of a tile, for the count of the work.
    points: usize,
}

/// m times the phase, less the nearest integer.
#[inline(always)]
pub(super) fn harmonic_of<S: Simd>(phase: f64x8<S>, m: f64x8<S>) -> f64x8<S> {
    wrap((phase - phase.round_ties_even()) * m)
}

impl Schedule {
    pub fn start(&mut self, shell: &Shell) {
        self.strips = Strips::new(shell.tile_axes());
        self.points = shell.tile_axes().map(|axis| axis.length).product();
        self.queues.iter_mut().for_each(Vec::clear);
        self.queues.resize_with(self.queues.len().max(self.strips.count), Vec::new);
        self.stages.clear();
        self.harmonics_sorted = 0;
    }

    /// Goes on from where it was paused, if anything is left to do.
    pub fn complete(
        &mut self,
        form: &Whitened,
        shell: &Shell,
        budget: &mut Budget<'_>,
        token: Token,
    ) -> Result<(), Stop> {
        let last = form.rank() - 1;
        let (axis, shift) = (shell.axes[last], self.strips.slabs_in_strip.ilog2());
        while self.harmonics_sorted < shell.degree {
            budget.begin(SORTING, form.size);
            vectorize!(token, simd => {
                let m = f64x8::splat(simd, (self.harmonics_sorted + 1) as f64);
                for (block, w) in form.column(last).chunks_exact(PADDING).enumerate() {
                    let frequency = harmonic_of(f64x8::from_slice(simd, w) * axis.step, m);
                    let [slabs, _] = axis.tile.place(frequency.abs());
                    for (slab, i) in slabs.to_array().into_iter().zip(block * PADDING..form.size) {
                        let wave = Wave((i * Wave::MOST_HARMONICS + self.harmonics_sorted) as u32);
                        self.queues[(slab as u32 >> shift) as usize].push(wave);
                    }
                }
            });
            self.harmonics_sorted += 1;
            budget.spend_on(form.size, form.size as f64 * costs::SORTED_WAVE)?;
        }
        if self.stages.is_empty() {
            self.list_stages(form.rank());
            budget.charge(costs::fft_set_up(shell.tile_axes().map(|axis| axis.length)));
        }
        Ok(())
    }

    fn list_stages(&mut self, rank: usize) {
        let pieces = |count: usize, length: usize| {
            (0..count).step_by(length).map(move |start| start..count.min(start + length))
        };
        let waves_at_once = 1 + (STAGE_WORK / costs::wave(rank)) as usize;
        self.stages.push(Stage::Start);
        for (strip, queue) in self.queues[..self.strips.count].iter().enumerate() {
            self.stages.extend(
                pieces(queue.len(), waves_at_once).map(|waves| Stage::Spread { strip, waves }),
            );
            self.stages.push(Stage::FinishStrip);
        }
        let line_work = 0.5 * costs::FFT_POINT * (self.points / self.strips.lines) as f64;
        let lines_at_once = (1 + (STAGE_WORK / line_work) as usize).next_multiple_of(LINES);
        self.stages.extend(pieces(self.strips.lines, lines_at_once).map(Stage::SumLines));
    }

    /// What a stage counts, how many of that, and the work of each. Half of the FFT is booked to the strips.
    pub fn account(&self, stage: &Stage, rank: usize) -> (Label, usize, f64) {
        match stage {
            Stage::Start => (FFT, 0, 0.0),
            Stage::Spread { waves, .. } => (SPREADING, waves.len(), costs::wave(rank)),
            Stage::FinishStrip => (FFT, self.points / (2 * self.strips.count), costs::FFT_POINT),
            Stage::SumLines(lines) => {
                (FFT, self.points / (2 * self.strips.lines) * lines.len(), costs::FFT_POINT)
            }
        }
    }
}
