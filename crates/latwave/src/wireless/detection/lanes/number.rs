//! A complex number in each lane.

use crate::numeric::Eight;
use fearless_simd::{f64x8, mask64x8, prelude::*};

/// As it is stored: the real parts, and the imaginary parts.
pub(super) type Stored = [Eight; 2];

#[derive(Clone, Copy)]
pub(super) struct Complex<S: Simd> {
    pub re: f64x8<S>,
    pub im: f64x8<S>,
}

impl<S: Simd> Complex<S> {
    #[inline(always)]
    pub fn zero(simd: S) -> Self {
        Self { re: f64x8::splat(simd, 0.0), im: f64x8::splat(simd, 0.0) }
    }

    #[inline(always)]
    pub fn load(simd: S, [re, im]: &Stored) -> Self {
        Self { re: re.load(simd), im: im.load(simd) }
    }

    #[inline(always)]
    pub fn stored(self) -> Stored {
        [Eight::of(self.re), Eight::of(self.im)]
    }

    #[inline(always)]
    pub fn scaled(self, factor: f64x8<S>) -> Self {
        Self { re: self.re * factor, im: self.im * factor }
    }

    #[inline(always)]
    pub fn squared(self) -> f64x8<S> {
        self.re.mul_add(self.re, self.im * self.im)
    }

    /// self − x × real.
    #[inline(always)]
    pub fn less_real_multiple(self, x: Self, real: f64x8<S>) -> Self {
        Self { re: (-x.re).mul_add(real, self.re), im: (-x.im).mul_add(real, self.im) }
    }

    /// self − x × i × imaginary.
    #[inline(always)]
    pub fn less_imaginary_multiple(self, x: Self, imaginary: f64x8<S>) -> Self {
        Self { re: x.im.mul_add(imaginary, self.re), im: (-x.re).mul_add(imaginary, self.im) }
    }

    /// self − xy.
    #[inline(always)]
    pub fn less_product(self, x: Self, y: Self) -> Self {
        self.less_real_multiple(x, y.re).less_imaginary_multiple(x, y.im)
    }
}

/// xᴴy.
#[inline(always)]
pub(super) fn inner_product<S: Simd>(simd: S, x: &[Stored], y: &[Stored]) -> Complex<S> {
    // Four sums, so that none waits for another.
    let (mut by_real, mut by_imaginary) = (Complex::zero(simd), Complex::zero(simd));
    for (x, y) in x.iter().zip(y) {
        let (x, y) = (Complex::load(simd, x), Complex::load(simd, y));
        by_real = by_real.less_real_multiple(y, -x.re);
        by_imaginary = by_imaginary.less_imaginary_multiple(y, x.im);
    }
    Complex { re: by_real.re + by_imaginary.re, im: by_real.im + by_imaginary.im }
}

#[inline(always)]
pub(super) fn squared_length<S: Simd>(simd: S, x: &[Stored]) -> f64x8<S> {
    let mut sums = Complex::zero(simd);
    for x in x {
        let x = Complex::load(simd, x);
        sums = Complex { re: x.re.mul_add(x.re, sums.re), im: x.im.mul_add(x.im, sums.im) };
    }
    sums.re + sums.im
}

/// x ← x − factor × y.
#[inline(always)]
pub(super) fn subtract_multiple<S: Simd>(
    simd: S,
    x: &mut [Stored],
    factor: Complex<S>,
    y: &[Stored],
) {
    for (x, y) in x.iter_mut().zip(y) {
        *x = Complex::load(simd, x).less_product(Complex::load(simd, y), factor).stored();
    }
}

#[inline(always)]
pub(super) fn swap_in<S: Simd>(simd: S, lanes: mask64x8<S>, x: &mut [Eight], y: &mut [Eight]) {
    for (x, y) in x.iter_mut().zip(y) {
        let (first, second) = (x.load(simd), y.load(simd));
        (*x, *y) = (Eight::of(lanes.select(second, first)), Eight::of(lanes.select(first, second)));
    }
}
