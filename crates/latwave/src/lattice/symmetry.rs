//! How far from symmetric a Gram matrix or a covariance may be.

use crate::numeric::Field;

/// Entries (i, j) and (j, i) may differ by this share of √(MᵢᵢMⱼⱼ). Single precision passes.
pub(crate) const ASYMMETRY_TOLERANCE: f64 = 1e-6;

/// Whether entry (i, j) of an n × n matrix differs by more than that from the conjugate of entry (j, i).
#[inline]
pub(crate) fn is_asymmetric_at<F: Field>(matrix: &[F], n: usize, (i, j): (usize, usize)) -> bool {
    let mismatch = matrix[i * n + j] - matrix[j * n + i].conj();
    let root = |i: usize| matrix[i * n + i].re().abs().sqrt();
    // Scaled first, the square neither overflows nor vanishes where that would matter.
    let share = || mismatch.scaled((ASYMMETRY_TOLERANCE * root(i) * root(j)).recip()).norm_sqr();
    mismatch != F::ZERO && !(0.0..=1.0).contains(&share())
}
