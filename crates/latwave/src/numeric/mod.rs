//! Small arithmetic kernels: real and complex numbers, double-doubles, and LDLᴴ factors.

mod aligned;
mod chi_squared;
mod eigen;
mod field;
mod fourier;
mod frame;
mod independence;
mod jacobi;
mod ldl;
mod pairs;
mod residue_frame;
mod rounding;
mod wide;

pub(crate) use aligned::{Aligned, Eight, entries, entries_mut, known};
pub(crate) use aligned::{add_multiple, exp_each, inner_product, round_each};
pub(crate) use chi_squared::chi_squared_tail;
pub(crate) use eigen::{Eigen, power_iteration};
pub(crate) use field::{Field, dot_conjugate};
pub(crate) use fourier::{FftPlan, cos_sin, wrap};
pub(crate) use frame::Frame;
pub(crate) use independence::Independence;
pub(crate) use jacobi::{MOST_JACOBI_SWEEPS, column_pairs, rotate_columns};
pub(crate) use ldl::{Ldl, WideLdl};
pub(crate) use pairs::{conjugate_and_norm, pair_product};
pub(crate) use residue_frame::ResidueFrame;
pub(crate) use rounding::{TIE_MARGIN, TRUSTED_ERROR, WIDE_ROUNDING, rounding_unit};
pub(crate) use wide::Wide;

/// Adding and subtracting 1.5 × 2⁵² rounds a double below 2⁵¹ to the nearest integer.
pub(crate) const ROUNDER: f64 = 6_755_399_441_055_744.0;

/// Likewise 1.5 × 2²³, for a single below 2²².
pub(crate) const SINGLE_ROUNDER: f32 = 12_582_912.0;

/// The largest coefficient that is handled: well inside the range where [`round`] is exact.
pub(crate) const MAX_INTEGER: f64 = (1u64 << 50) as f64;

/// The nearest integer, with ties to even. Baseline x86-64 has no instruction for
/// `f64::round_ties_even`, and its library call would dominate a search step.
#[inline(always)]
pub(crate) fn round(x: f64) -> f64 {
    (x + ROUNDER) - ROUNDER
}

/// As [`round`], but halves go up, as the tie rule wants.
#[inline(always)]
pub(crate) fn round_half_up(x: f64) -> f64 {
    round(x) + f64::from(x - round(x) == 0.5)
}

/// A power of two within a factor of two below the positive `x`. Scaling by it is exact.
pub(crate) fn power_of_two_near(x: f64) -> f64 {
    f64::from_bits(x.max(f64::MIN_POSITIVE).to_bits() & f64::INFINITY.to_bits())
}

pub(crate) const SCRAMBLING: [u64; 2] = [0x9e37_79b9_7f4a_7c15, 0xbf58_476d_1ce4_e5b9];

/// Bits that are in no simple relation with those of other seeds.
pub(crate) fn scramble(seed: u64) -> u64 {
    let mixed = seed.wrapping_add(1).wrapping_mul(SCRAMBLING[0]);
    let mixed = (mixed ^ (mixed >> 29)).wrapping_mul(SCRAMBLING[1]);
    mixed ^ (mixed >> 32)
}

/// Gives `buffer` the length `len`, filled with `value`, and keeps its allocation.
#[inline(always)]
pub(crate) fn refill<T: Clone>(buffer: &mut Vec<T>, len: usize, value: T) {
    buffer.clear();
    buffer.resize(len, value);
}

/// Makes `buffer` a copy of `values`, and keeps its allocation.
#[inline(always)]
pub(crate) fn copy_into<T: Clone>(buffer: &mut Vec<T>, values: &[T]) {
    buffer.clear();
    buffer.extend_from_slice(values);
}
