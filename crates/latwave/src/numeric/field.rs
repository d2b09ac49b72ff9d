//! Real and complex numbers behind one trait.
//!
//! Arrays of either are stored as `f64`, complex ones as interleaved real and imaginary parts, so
//! that workspaces are not generic. A kernel views them as its field.

use num_complex::Complex64;
use std::ops::{Add, AddAssign, Mul, Neg, Sub, SubAssign};

pub(crate) trait Field:
    bytemuck::Pod
    + PartialEq
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Neg<Output = Self>
    + AddAssign
    + SubAssign
{
    const COMPLEX: bool;
    /// Doubles in one element.
    const WIDTH: usize = 1 + Self::COMPLEX as usize;
    const ZERO: Self;
    const ONE: Self;

    /// A real number ignores `im`.
    fn new(re: f64, im: f64) -> Self;
    fn re(self) -> f64;
    fn im(self) -> f64;

    #[inline(always)]
    fn conj(self) -> Self {
        Self::new(self.re(), -self.im())
    }

    #[inline(always)]
    fn scaled(self, factor: f64) -> Self {
        Self::new(self.re() * factor, self.im() * factor)
    }

    #[inline(always)]
    fn norm_sqr(self) -> f64 {
        let real = self.re() * self.re();
        if Self::COMPLEX { real + self.im() * self.im() } else { real }
    }

    #[inline(always)]
    fn divided_by(self, divisor: Self) -> Self {
        (self * divisor.conj()).scaled(1.0 / divisor.norm_sqr())
    }

    #[inline(always)]
    fn view(values: &[f64]) -> &[Self] {
        bytemuck::cast_slice(values)
    }

    #[inline(always)]
    fn view_mut(values: &mut [f64]) -> &mut [Self] {
        bytemuck::cast_slice_mut(values)
    }

    /// Element `index` of a vector of ring elements, as a pair.
    #[inline(always)]
    fn pair(integers: &[i64], index: usize) -> Self {
        let q = if Self::COMPLEX { integers[2 * index + 1] } else { 0 };
        Self::new(integers[Self::WIDTH * index] as f64, q as f64)
    }
}

impl Field for f64 {
    const COMPLEX: bool = false;
    const ZERO: Self = 0.0;
    const ONE: Self = 1.0;

    #[inline(always)]
    fn new(re: f64, _: f64) -> Self {
        re
    }

    #[inline(always)]
    fn re(self) -> f64 {
        self
    }

    #[inline(always)]
    fn im(self) -> f64 {
        0.0
    }
}

impl Field for Complex64 {
    const COMPLEX: bool = true;
    const ZERO: Self = Self { re: 0.0, im: 0.0 };
    const ONE: Self = Self { re: 1.0, im: 0.0 };

    #[inline(always)]
    fn new(re: f64, im: f64) -> Self {
        Self { re, im }
    }

    #[inline(always)]
    fn re(self) -> f64 {
        self.re
    }

    #[inline(always)]
    fn im(self) -> f64 {
        self.im
    }
}

/// xᴴy. Independent partial sums let the compiler use vector instructions.
#[inline(always)]
pub(crate) fn dot_conjugate<F: Field>(x: &[F], y: &[F]) -> F {
    let (x_blocks, x_rest) = x.as_chunks::<8>();
    let (y_blocks, y_rest) = y[..x.len()].as_chunks::<8>();
    let mut total = F::ZERO;
    if !x_blocks.is_empty() {
        let mut sums = [F::ZERO; 8];
        for (x, y) in x_blocks.iter().zip(y_blocks) {
            for lane in 0..8 {
                sums[lane] += x[lane].conj() * y[lane];
            }
        }
        for lane in 0..4 {
            total += sums[lane] + sums[lane + 4];
        }
    }
    for (x, y) in x_rest.iter().zip(y_rest) {
        total += x.conj() * *y;
    }
    total
}
