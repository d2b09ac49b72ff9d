//! One axis of the non-uniform FFT: where a frequency lies on its grid, and the sums along it.

use super::spline::{self, TAPS, TAPS_BELOW};
use crate::numeric::{FftPlan, round_each};
use fearless_simd::{f64x8, prelude::*};
use num_complex::{Complex32, Complex64};
use std::f64::consts::TAU;

/// Lines are transformed this many at a time, so that the grid is read in whole cache lines.
pub(super) const LINES: usize = 16;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Axis {
    /// The sums are for this many j, from −⌊cells/2⌋ on.
    pub cells: usize,
    /// The FFT's length: even, and at least `cells` and [`TAPS`].
    pub length: usize,
    /// A wave's conjugate has the same real part, so the last axis needs no negative frequencies.
    pub is_last: bool,
}

impl Axis {
    fn negative_frequencies(self) -> usize {
        if self.is_last { 0 } else { self.length / 2 }
    }

    /// The grid's points. Taps run past the ends instead of wrapping round.
    pub fn extent(self) -> usize {
        self.negative_frequencies() + self.length / 2 + TAPS
    }

    /// For frequencies of up to ½ cycle, the point under the first tap and the z of [`spline::taps`].
    #[inline(always)]
    pub fn place<S: Simd>(self, frequency: f64x8<S>) -> [f64x8<S>; 2] {
        let position =
            frequency.mul_add(self.length as f64, self.negative_frequencies() as f64 - 0.5);
        let first = round_each(position);
        [first, position - first]
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct AxisFft {
    pub axis: Axis,
    /// For each j, what divides out the spline's damping and the phase of the grid's first point.
    factors: Vec<Complex32>,
    /// The factors' sizes, by which they magnify rounding errors, and the aliases' share of a wave.
    pub gains: Vec<f32>,
    pub aliases: Vec<f32>,
    plan: Option<FftPlan>,
    lines: Vec<Complex32>,
    sums: Vec<Complex32>,
}

impl AxisFft {
    pub fn prepare(&mut self, axis: Axis) {
        if std::mem::replace(&mut self.axis, axis) == axis {
            return;
        }
        self.factors.clear();
        self.gains.clear();
        self.aliases.clear();
        let zero = (axis.negative_frequencies() + TAPS_BELOW) as f64;
        for cell in 0..axis.cells {
            let xi = (cell as f64 - (axis.cells / 2) as f64) / axis.length as f64;
            let gain = spline::damping(xi).recip();
            let factor = Complex64::from_polar(gain, TAU * (xi * zero).fract());
            self.factors.push(Complex32::new(factor.re as f32, factor.im as f32));
            self.gains.push(gain as f32);
            self.aliases.push(spline::aliasing(xi.abs()) as f32);
        }
    }

    /// Lines a power of two apart would compete for the same places in the cache.
    fn stride(&self) -> usize {
        self.axis.length + TAPS
    }

    fn make_room(&mut self, lines: usize) {
        let scratch = FftPlan::reuse(&mut self.plan, self.axis.length).scratch_length();
        self.lines.resize(self.lines.len().max(lines * self.stride() + scratch), Complex32::ZERO);
    }

    /// Takes `count` lines that come in pieces. Each of the `parts` starts with one piece of each line.
    pub fn load_pieces<'a>(
        &mut self,
        parts: impl Iterator<Item = &'a [Complex32]>,
        piece: usize,
        count: usize,
    ) {
        self.make_room(count);
        let (extent, stride) = (self.axis.extent(), self.stride());
        for (start, part) in (0..extent).step_by(piece).zip(parts) {
            let length = piece.min(extent - start);
            for (line, points) in part.chunks_exact(piece).take(count).enumerate() {
                self.lines[line * stride + start..][..length].copy_from_slice(&points[..length]);
            }
        }
    }

    /// Takes as its lines the first `count` columns of a matrix, which has a row for each point of the axis.
    pub fn load_columns(&mut self, matrix: &[Complex32], columns: usize, count: usize) {
        self.make_room(count);
        let (extent, stride) = (self.axis.extent(), self.stride());
        if columns == 1 {
            return self.lines[..extent].copy_from_slice(&matrix[..extent]);
        }
        for row in 0..extent {
            for (line, &point) in matrix[row * columns..][..count].iter().enumerate() {
                self.lines[line * stride + row] = point;
            }
        }
    }

    /// The sums along one of those lines.
    #[inline(always)]
    pub fn sum(&mut self, line: usize) -> &[Complex32] {
        let (Axis { cells, length, .. }, stride) = (self.axis, self.stride());
        let plan = FftPlan::reuse(&mut self.plan, length);
        let scratch = self.lines.len() - plan.scratch_length();
        let (lines, scratch) = self.lines.split_at_mut(scratch);
        let line = &mut lines[line * stride..][..stride];
        line[self.axis.extent()..].fill(Complex32::ZERO);
        let (period, overhang) = line.split_at_mut(length);
        period.iter_mut().zip(overhang).for_each(|(point, more)| *point += *more);
        plan.transform(period, scratch);
        // The FFT has the negative j last.
        self.sums.clear();
        self.sums.extend_from_slice(&period[length - cells / 2..]);
        self.sums.extend_from_slice(&period[..cells - cells / 2]);
        for (sum, factor) in self.sums.iter_mut().zip(&self.factors) {
            *sum *= factor;
        }
        &self.sums
    }
}
