//! A non-uniform FFT: a floor on Re Σ c exp(−2πi ν·j) at all whole j of a box, for any real frequencies ν.
//!
//! Each wave is spread over a grid of frequencies by a [`spline`]. An FFT along each axis then sums the
//! grid's waves, and the spline's damping is divided out. It runs in single precision. A bound on the
//! aliases and on all rounding is taken off each sum, which makes it a floor.
//!
//! The whole grid would not fit in the cache. So it is cut across its last axis into *strips*, and the waves
//! come strip by strip. A finished strip is summed along the other axes at once, and only that is kept.

use super::axis::{Axis, AxisFft, LINES};
use super::spline::{self, TAPS};
use crate::numeric::refill;
use crate::simd::{Token, vectorize};
use fearless_simd::{f32x16, f64x8, prelude::*};
use num_complex::Complex32;
use std::ops::Range;

/// At four, a wave would have 4096 taps, and the grid up to 16 points for each sum.
pub(super) const MAX_AXES: usize = 3;

const POINTS_IN_STRIP: usize = 1 << 15;

/// How a grid is cut. A *slab* is the points that share their place on the last axis.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Strips {
    pub points_in_slab: usize,
    /// A power of two.
    pub slabs_in_strip: usize,
    pub count: usize,
    /// The lines along the last axis, once the others have been summed.
    pub lines: usize,
}

impl Strips {
    pub fn new(axes: impl Iterator<Item = Axis>) -> Self {
        let (mut points_in_slab, mut lines, mut slabs) = (1, 1, 0);
        for axis in axes {
            if axis.is_last {
                slabs = axis.extent();
            } else {
                (points_in_slab, lines) = (points_in_slab * axis.extent(), lines * axis.cells);
            }
        }
        let slabs_in_strip = 1 << (POINTS_IN_STRIP / points_in_slab).clamp(TAPS, slabs).ilog2();
        Self { points_in_slab, slabs_in_strip, count: slabs.div_ceil(slabs_in_strip), lines }
    }
}

/// Eight waves, one in each lane.
pub(super) struct Waves<S: Simd> {
    /// The real and imaginary parts of c.
    pub amplitude: [f64x8<S>; 2],
    /// ν, in cycles for each step of j, and at most ½ in size.
    pub frequency: [f64x8<S>; MAX_AXES],
}

#[derive(Clone, Copy, Debug)]
struct PlacedWave {
    /// The index of the point under its first tap, and the z of [`spline::taps`] along each axis.
    corner: u32,
    fractions: [f32; MAX_AXES],
    amplitude: Complex32,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Transform {
    axes: Vec<AxisFft>,
    strips: Strips,
    /// The present strip and the slabs that its taps reach beyond it, with the first axis running fastest.
    window: Vec<Complex32>,
    first_slab: usize,
    placed: Vec<PlacedWave>,
    /// The finished strips, summed along all axes but the last. In each, the last axis runs fastest.
    finished: Vec<Complex32>,
    /// The sum of all |c|, and that of the sizes of all partial sums in the grid, each of which was rounded.
    mass: f64,
    partial_sums: f64,
    floors: Vec<f32>,
}

impl Transform {
    /// Starts a sum of waves whose |c| will add up to at most `mass`.
    pub fn start(&mut self, axes: impl ExactSizeIterator<Item = Axis> + Clone, mass: f64) {
        self.strips = Strips::new(axes.clone());
        self.axes.resize_with(axes.len(), AxisFft::default);
        self.axes.iter_mut().zip(axes).for_each(|(fft, axis)| fft.prepare(axis));
        let Strips { points_in_slab, slabs_in_strip, count, lines } = self.strips;
        refill(&mut self.window, (slabs_in_strip + TAPS) * points_in_slab, Complex32::ZERO);
        self.placed.clear();
        self.finished.clear();
        self.finished.reserve(count * slabs_in_strip * lines);
        (self.first_slab, self.mass, self.partial_sums) = (0, mass, 0.0);
    }

    /// Takes the first `count` of these waves, which must lie in the present strip.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn place<S: Simd>(&mut self, simd: S, waves: &Waves<S>, count: usize) {
        let side = f64x8::splat(simd, 1.0).copysign(waves.frequency[self.axes.len() - 1]);
        let (mut corners, mut fractions) = (f64x8::splat(simd, 0.0), [[0.0; 8]; MAX_AXES]);
        for (j, AxisFft { axis, .. }) in self.axes.iter().enumerate().rev() {
            let [first, fraction] = axis.place(waves.frequency[j] * side);
            corners = corners.mul_add(axis.extent() as f64, first);
            fractions[j] = fraction.to_array();
        }
        let (re, im) = (waves.amplitude[0].to_array(), (waves.amplitude[1] * side).to_array());
        let before = (self.first_slab * self.strips.points_in_slab) as u32;
        for (lane, corner) in corners.to_array().into_iter().enumerate().take(count) {
            self.placed.push(PlacedWave {
                corner: corner as u32 - before,
                fractions: fractions.map(|along| along[lane] as f32),
                amplitude: Complex32::new(re[lane] as f32, im[lane] as f32),
            });
        }
    }

    /// Spreads the waves that have been placed.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn spread<S: Simd>(&mut self, simd: S) {
        match self.axes.len() {
            1 => self.spread_over(simd, 1, 1),
            2 => self.spread_over(simd, TAPS, 1),
            _ => self.spread_over(simd, TAPS, TAPS),
        }
        self.placed.clear();
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn spread_over<S: Simd>(&mut self, simd: S, rows: usize, planes: usize) {
        let parts: &mut [f32] = bytemuck::cast_slice_mut(&mut self.window);
        let (row_stride, plane_stride) = (self.axes[0].axis.extent(), self.strips.points_in_slab);
        let is_real = f32x16::from_fn(simd, |lane| (lane % 2) as f32).simd_eq(0.0);
        let (zero, one) = (f32x16::splat(simd, 0.0), f32x16::splat(simd, 1.0));
        let mut sizes = zero;
        for &PlacedWave { corner, fractions: [x, y, z], amplitude } in &self.placed {
            let line =
                spline::taps(simd, x) * is_real.select(one * amplitude.re, one * amplitude.im);
            let of_rows = if rows > 1 { spline::taps(simd, y) } else { one }.to_array();
            let of_planes = if planes > 1 { spline::taps(simd, z) } else { one }.to_array();
            for plane in 0..planes {
                let (line, start) =
                    (line * of_planes[2 * plane], corner as usize + plane * plane_stride);
                let mut sizes_in_plane = zero;
                for row in 0..rows {
                    let parts = &mut parts[2 * (start + row * row_stride)..][..2 * TAPS];
                    let sum = line.mul_add(of_rows[2 * row], f32x16::from_slice(simd, parts));
                    sum.store_slice(parts);
                    sizes_in_plane += sum.abs();
                }
                sizes += sizes_in_plane;
            }
        }
        self.partial_sums += f64::from(sizes.reduce_sum());
    }

    /// Sums the present strip along all axes but the last, and goes on to the next.
    pub fn finish_strip(&mut self, token: Token) {
        let Strips { points_in_slab, slabs_in_strip, lines, .. } = self.strips;
        let (length, last) = (slabs_in_strip * points_in_slab, self.axes.len() - 1);
        let (mut layers, mut columns) = (length, 1);
        vectorize!(token, _ => for fft in &mut self.axes[..last] {
            // The strip is layers of matrices whose columns run along this axis. Sums are fewer than points,
            // so they overwrite only what has been read.
            let (extent, cells) = (fft.axis.extent(), fft.axis.cells);
            layers /= extent;
            for layer in 0..layers {
                for first in (0..columns).step_by(LINES) {
                    let count = LINES.min(columns - first);
                    fft.load_columns(&self.window[layer * extent * columns + first..], columns, count);
                    for line in 0..count {
                        let matrix = &mut self.window[layer * cells * columns + first + line..];
                        write_column(fft.sum(line), matrix, columns);
                    }
                }
            }
            columns *= cells;
        });
        for line in 0..lines {
            self.finished.extend((0..slabs_in_strip).map(|slab| self.window[slab * lines + line]));
        }
        self.window.copy_within(length.., 0);
        self.window[TAPS * points_in_slab..].fill(Complex32::ZERO);
        self.first_slab += slabs_in_strip;
    }

    /// After all the strips, shows `visit` the number and the floors of each of these lines along the last axis.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn sum_lines(&mut self, lines: Range<usize>, mut visit: impl FnMut(usize, &[f32])) {
        // For each axis, in `EPSILON`s of the mass: the taps lose 6, and their products, the overhang, the factor
        // and the last three additions under 6. A point reaches a sum by one path through the FFT, with a
        // twiddle, a product and an addition for each halving, which lose under 3. What is to spare covers the
        // doubles in which a wave is placed.
        let roundings = self.axes.iter().map(|fft| 16.0 + 4.0 * (fft.axis.length as f64).log2());
        let rounding =
            f64::from(f32::EPSILON) * (roundings.sum::<f64>() * self.mass + self.partial_sums);
        let (first_axis, piece) = (self.axes[0].axis, self.strips.slabs_in_strip);
        let Some((fft, others)) = self.axes.split_last_mut() else { return };
        self.floors.resize(fft.axis.cells, 0.0);
        for first in lines.clone().step_by(LINES) {
            let count = LINES.min(lines.end - first);
            let strips = self.finished.chunks_exact(piece * self.strips.lines);
            fft.load_pieces(strips.map(|strip| &strip[first * piece..]), piece, count);
            for line in first..first + count {
                // The aliases are a share Π(1 + αⱼ) − 1 of the mass.
                let (mut with_aliases, mut rounding) = (self.mass, rounding);
                for (other, cell) in others.iter().zip(line_indices(first_axis, line)) {
                    with_aliases *= 1.0 + f64::from(other.aliases[cell]);
                    rounding *= f64::from(other.gains[cell]);
                }
                let [of_line, with_aliases, rounding] =
                    [with_aliases - self.mass, with_aliases, rounding].map(|error| error as f32);
                for (floor, sum) in self.floors.iter_mut().zip(fft.sum(line - first)) {
                    *floor = sum.re;
                }
                for ((floor, gain), alias) in
                    self.floors.iter_mut().zip(&fft.gains).zip(&fft.aliases)
                {
                    *floor -= of_line + with_aliases * alias + rounding * gain;
                }
                visit(line, &self.floors);
            }
        }
    }
}

/// Where a line along the last axis lies on those before it.
pub(super) fn line_indices(first_axis: Axis, line: usize) -> [usize; MAX_AXES] {
    [line % first_axis.cells, line / first_axis.cells, 0]
}

/// Writes the first column of a matrix with so many columns.
fn write_column(values: &[Complex32], matrix: &mut [Complex32], columns: usize) {
    if columns == 1 {
        return matrix[..values.len()].copy_from_slice(values);
    }
    matrix.iter_mut().step_by(columns).zip(values).for_each(|(slot, value)| *slot = *value);
}
