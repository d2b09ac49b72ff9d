//! What sums of waves need: phases in cycles, their cosines and sines, and the FFT.

use super::round_each;
use fearless_simd::{f64x8, prelude::*};
use num_complex::Complex32;
use rustfft::{Fft, FftPlanner};
use std::f64::consts::PI;
use std::sync::Arc;

/// What is left of x after its nearest integer.
#[inline(always)]
pub(crate) fn wrap<S: Simd>(x: f64x8<S>) -> f64x8<S> {
    x - round_each(x)
}

/// The cosine and sine of 2πx, for |x| ≤ ½, from Taylor series at half the angle. Six `TERMS` are
/// within 2e-6, and ten within 2e-14.
#[inline(always)]
pub(crate) fn cos_sin<S: Simd, const TERMS: usize>(simd: S, x: f64x8<S>) -> [f64x8<S>; 2] {
    /// (−1)^⌊m/2⌋/m!: the even ones are the cosine's, and the odd ones the sine's.
    const TAYLOR: [f64; 20] = {
        let (mut terms, mut m) = ([1.0; 20], 2);
        while m < terms.len() {
            terms[m] = -terms[m - 2] / (m * (m - 1)) as f64;
            m += 1;
        }
        terms
    };
    let half = x * PI;
    let square = half * half;
    let mut cosine = f64x8::splat(simd, TAYLOR[2 * TERMS - 2]);
    let mut sine = f64x8::splat(simd, TAYLOR[2 * TERMS - 1]);
    for m in (0..TERMS - 1).rev() {
        cosine = cosine.mul_add(square, TAYLOR[2 * m]);
        sine = sine.mul_add(square, TAYLOR[2 * m + 1]);
    }
    let sine = sine * half;
    [(sine * -2.0).mul_add(sine, 1.0), (sine + sine) * cosine]
}

/// The forward FFT of one length, in single precision.
#[derive(Clone)]
pub(crate) struct FftPlan(Arc<dyn Fft<f32>>);

impl FftPlan {
    /// The plan in `kept`, which is made anew unless it has this length.
    pub fn reuse(kept: &mut Option<Self>, length: usize) -> &Self {
        kept.take_if(|plan| plan.length() != length);
        kept.get_or_insert_with(|| Self(FftPlanner::new().plan_fft_forward(length)))
    }

    pub fn length(&self) -> usize {
        self.0.len()
    }

    pub fn scratch_length(&self) -> usize {
        self.0.get_inplace_scratch_len()
    }

    pub fn transform(&self, values: &mut [Complex32], scratch: &mut [Complex32]) {
        self.0.process_with_scratch(values, scratch);
    }
}

impl std::fmt::Debug for FftPlan {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "FFT of length {}", self.length())
    }
}
