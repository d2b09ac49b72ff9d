//! Doubles in groups of eight, each of which is one vector and one cache line.

use super::{ROUNDER, refill};
use fearless_simd::{f64x8, prelude::*};
use std::ops::{Index, IndexMut};

#[derive(Clone, Copy, Debug, Default, PartialEq, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C, align(64))]
pub(crate) struct Eight(pub [f64; 8]);

impl Eight {
    pub const INFINITY: Self = Self([f64::INFINITY; 8]);

    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S) -> f64x8<S> {
        f64x8::load_array_ref(simd, &self.0)
    }

    #[inline(always)]
    pub fn of<S: Simd>(vector: f64x8<S>) -> Self {
        Self(vector.to_array())
    }
}

/// A matrix whose rows are padded to whole groups. A vector is a single row, and is indexed as one.
#[derive(Clone, Debug, Default)]
pub(crate) struct Aligned {
    pub groups: Vec<Eight>,
    /// The groups in a row.
    pub stride: usize,
}

impl Aligned {
    /// Gives it this shape, filled with `value`, and keeps its allocation.
    #[inline(always)]
    pub fn refill(&mut self, rows: usize, columns: usize, value: f64) {
        self.stride = columns.div_ceil(8);
        refill(&mut self.groups, rows * self.stride, Eight([value; 8]));
    }

    /// Gives it this shape, and leaves any entries.
    #[inline(always)]
    pub fn reshape(&mut self, rows: usize, columns: usize) {
        self.stride = columns.div_ceil(8);
        self.groups.resize(rows * self.stride, Eight::default());
    }

    #[inline(always)]
    pub fn copy_from(&mut self, other: &Self) {
        self.stride = other.stride;
        self.groups.clone_from(&other.groups);
    }

    /// All entries, with the padding.
    #[inline(always)]
    pub fn entries(&self) -> &[f64] {
        entries(&self.groups)
    }

    #[inline(always)]
    pub fn row(&self, row: usize) -> &[Eight] {
        &self.groups[row * self.stride..][..self.stride]
    }

    #[inline(always)]
    pub fn row_mut(&mut self, row: usize) -> &mut [Eight] {
        &mut self.groups[row * self.stride..][..self.stride]
    }
}

impl Index<usize> for Aligned {
    type Output = f64;

    #[inline(always)]
    fn index(&self, at: usize) -> &f64 {
        &entries(&self.groups)[at]
    }
}

impl IndexMut<usize> for Aligned {
    #[inline(always)]
    fn index_mut(&mut self, at: usize) -> &mut f64 {
        &mut entries_mut(&mut self.groups)[at]
    }
}

impl Index<(usize, usize)> for Aligned {
    type Output = f64;

    #[inline(always)]
    fn index(&self, (row, column): (usize, usize)) -> &f64 {
        &entries(&self.groups)[8 * row * self.stride + column]
    }
}

impl IndexMut<(usize, usize)> for Aligned {
    #[inline(always)]
    fn index_mut(&mut self, (row, column): (usize, usize)) -> &mut f64 {
        &mut entries_mut(&mut self.groups)[8 * row * self.stride + column]
    }
}

#[inline(always)]
pub(crate) fn entries(groups: &[Eight]) -> &[f64] {
    bytemuck::cast_slice(groups)
}

#[inline(always)]
pub(crate) fn entries_mut(groups: &mut [Eight]) -> &mut [f64] {
    bytemuck::cast_slice_mut(groups)
}

/// The groups in a row, for code that is compiled for `G` of them, or for any number if `G` is 0.
#[inline(always)]
pub(crate) fn known<const G: usize>(stride: usize) -> usize {
    if G > 0 { G } else { stride }
}

/// x ← x + factor × y.
#[inline(always)]
pub(crate) fn add_multiple<S: Simd>(simd: S, x: &mut [Eight], factor: f64, y: &[Eight]) {
    for (x, y) in x.iter_mut().zip(y) {
        *x = Eight::of(y.load(simd).mul_add(factor, x.load(simd)));
    }
}

#[inline(always)]
pub(crate) fn inner_product<S: Simd>(simd: S, x: &[Eight], y: &[Eight]) -> f64 {
    let mut sum = f64x8::splat(simd, 0.0);
    for (x, y) in x.iter().zip(y) {
        sum = x.load(simd).mul_add(y.load(simd), sum);
    }
    // In a fixed order, so that no level of SIMD sums otherwise.
    let [a, b, c, d, e, f, g, h] = sum.to_array();
    ((a + e) + (c + g)) + ((b + f) + (d + h))
}

/// The nearest integers, as [`round`](super::round).
#[inline(always)]
pub(crate) fn round_each<S: Simd>(x: f64x8<S>) -> f64x8<S> {
    (x + ROUNDER) - ROUNDER
}

/// eˣ within a relative 4e-6, for x taken as ±600 beyond that.
#[inline(always)]
pub(crate) fn exp_each<S: Simd>(x: f64x8<S>) -> f64x8<S> {
    use std::f64::consts::{LN_2, LOG2_E};
    // eˣ = 2ᵏ eʳ with |r| ≤ ½ ln 2. The sum holds k, with the bias of an exponent, in its last bits.
    let x = x.max(-600.0).min(600.0);
    let biased = x.mul_add(LOG2_E, ROUNDER + 1023.0);
    let r = (biased - (ROUNDER + 1023.0)).mul_add(-LN_2, x);
    let series = r.mul_add(1.0 / 120.0, 1.0 / 24.0).mul_add(r, 1.0 / 6.0);
    series.mul_add(r, 0.5).mul_add(r, 1.0).mul_add(r, 1.0)
        * f64x8::from_bits(biased.to_bits() << 52)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::SimdLevel;
    use crate::simd::{Token, vectorize};

    #[test]
    fn the_exponential_has_its_stated_error() {
        for level in SimdLevel::available() {
            for step in -4000..4000 {
                let x = 0.1499 * f64::from(step);
                let token = Token::new(Some(level)).unwrap();
                let found = vectorize!(token, simd => exp_each(f64x8::splat(simd, x))[7]);
                assert!((found / x.exp() - 1.0).abs() < 4e-6, "{level}, {x}");
            }
        }
    }
}
