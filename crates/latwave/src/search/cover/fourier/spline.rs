//! The B-spline of order 8, which spreads a wave over the grid frequencies about its own.
//!
//! It is zero beyond its eight taps, so nothing is cut off. Its Fourier transform is sinc⁸, and by
//! Poisson's formula a wave at the real position u on the grid comes out of an FFT as
//!
//! ```text
//! Σₗ spline(l − u) exp(−2πi lξ)  =  Σₚ sinc⁸(ξ + p) exp(−2πi u(ξ + p))
//! ```
//!
//! where ξ is the output's index over the FFT's length. The term p = 0 is the wave, damped by a known
//! factor. The others are its aliases.

use fearless_simd::{f32x16, prelude::*};
use std::f64::consts::PI;

pub(super) const TAPS: usize = 8;

/// A wave at u = l + ½ + z, with |z| ≤ ½, has its first tap this far below the grid point l.
pub(super) const TAPS_BELOW: usize = TAPS / 2 - 1;

/// For each power of z, its coefficient in each tap. Each stands twice, for a real and an imaginary part.
const PIECES: [[f32; 2 * TAPS]; TAPS] = {
    let mut pieces = [[0.0; 2 * TAPS]; TAPS];
    let mut at = 0;
    while at < 2 * TAPS * TAPS {
        let (power, lane) = (at / (2 * TAPS), at % (2 * TAPS));
        pieces[power][lane] = piece(lane / 2, power) as f32;
        at += 1;
    }
    pieces
};

/// The coefficient of a power of z in Σ (−1)ⁱ C(8, i) (tap − i + ½ − z)⁷/7!, over i up to the tap.
const fn piece(tap: usize, power: usize) -> f64 {
    let (mut sum, mut signed_binomial, mut i) = (0.0, 1.0, 0);
    while i <= tap {
        let shifted = taylor_term((tap - i) as f64 + 0.5, TAPS - 1 - power);
        sum += signed_binomial * shifted * taylor_term(-1.0, power);
        signed_binomial *= -((TAPS - i) as f64) / (i + 1) as f64;
        i += 1;
    }
    sum
}

/// xᵖ/p!.
const fn taylor_term(x: f64, p: usize) -> f64 {
    if p == 0 { 1.0 } else { taylor_term(x, p - 1) * x / p as f64 }
}

/// The weights of the taps, each twice. They sum to 1, and their rounding errors to at most 6 `EPSILON`.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn taps<S: Simd>(simd: S, z: f32) -> f32x16<S> {
    let mut sum = f32x16::load_array_ref(simd, &PIECES[TAPS - 1]);
    for piece in PIECES[..TAPS - 1].iter().rev() {
        sum = sum.mul_add(z, f32x16::load_array_ref(simd, piece));
    }
    sum
}

/// sinc⁸ ξ.
pub(super) fn damping(xi: f64) -> f64 {
    if xi == 0.0 { 1.0 } else { ((PI * xi).sin() / (PI * xi)).powi(TAPS as i32) }
}

/// A bound on the sizes of the aliases over that of the wave, Σ (ξ/(ξ + p))⁸ for p ≠ 0, if 0 ≤ ξ ≤ ½.
pub(super) fn aliasing(xi: f64) -> f64 {
    // The further aliases are at least 5/3, 7/3, … times as far as the nearest on their side, so they add 1.8%.
    1.02 * ((xi / (1.0 - xi)).powi(TAPS as i32) + (xi / (1.0 + xi)).powi(TAPS as i32))
}

/// The ξ at which the nearest alias has this size.
pub(super) fn band_for(alias: f64) -> f64 {
    let ratio = alias.sqrt().sqrt().sqrt();
    ratio / (1.0 + ratio)
}
