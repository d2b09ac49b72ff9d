//! Between rows in memory, one lattice after another, and vectors with a lattice in each lane.

use super::{Doubles, LANES};
use crate::numeric::ROUNDER;
use crate::simd::shuffle;
use fearless_simd::{f64x8, prelude::*};

/// The inverse of [`shuffle`].
#[cfg_attr(not(debug_assertions), inline(always))]
fn unshuffle<S: Simd, const N: usize>(vectors: [f64x8<S>; N]) -> [f64x8<S>; N] {
    let mut unshuffled = vectors;
    for i in 0..N / 2 {
        (unshuffled[i], unshuffled[i + N / 2]) = vectors[2 * i].deinterleave(vectors[2 * i + 1]);
    }
    unshuffled
}

/// Reads `N` coordinates of eight rows. Rows shorter than a vector must be whole.
#[cfg_attr(not(debug_assertions), inline(always))]
fn gather_tile<S: Simd, const N: usize>(
    simd: S,
    rows: &[f64],
    stride: usize,
    gains: &[f64],
    slopes: &mut [Doubles],
    half: usize,
) {
    let mut tile = [f64x8::splat(simd, 0.0); N];
    for (i, vector) in tile.iter_mut().enumerate() {
        *vector = f64x8::from_slice(simd, &rows[i * stride..][..8]);
    }
    for _ in 0..N.ilog2() {
        tile = unshuffle(tile);
    }
    for ((slope, vector), &gain) in slopes[..N].iter_mut().zip(tile).zip(&gains[..N]) {
        slope.0[half] = (vector * gain).to_array();
    }
}

/// Fills the lanes with up to [`LANES`] rows times the gains, and the lanes left over with zeros.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn gather<S: Simd>(simd: S, rows: &[f64], gains: &[f64], slopes: &mut [Doubles]) {
    let n = gains.len();
    if rows.len() < LANES * n || !has_tiles(n) {
        for (i, (slope, gain)) in slopes.iter_mut().zip(gains).enumerate() {
            for (lane, slot) in slope.0.as_flattened_mut().iter_mut().enumerate() {
                *slot = rows.get(lane * n + i).map_or(0.0, |entry| entry * gain);
            }
        }
        return;
    }
    for (half, rows) in rows.chunks_exact(8 * n).enumerate() {
        match n {
            2 => gather_tile::<S, 2>(simd, rows, 8, gains, slopes, half),
            4 => gather_tile::<S, 4>(simd, rows, 8, gains, slopes, half),
            _ => {
                for i in tile_starts(n) {
                    gather_tile::<S, 8>(simd, &rows[i..], n, &gains[i..], &mut slopes[i..], half);
                }
            }
        }
    }
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn has_tiles(n: usize) -> bool {
    n == 2 || n == 4 || n >= 8
}

/// The last tile overlaps the one before it, unless 8 divides n.
#[cfg_attr(not(debug_assertions), inline(always))]
fn tile_starts(n: usize) -> impl Iterator<Item = usize> {
    (0..n.div_ceil(8)).map(move |tile| (8 * tile).min(n - 8))
}

/// The integer in a double. Unlike a cast, this needs no instruction that AVX2 lacks.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn integer(x: f64) -> i64 {
    ((x + ROUNDER).to_bits() as i64).wrapping_sub(ROUNDER.to_bits() as i64)
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn scatter_tile<S: Simd, const N: usize>(
    simd: S,
    vectors: &[Doubles],
    half: usize,
    rows: &mut [i64],
    stride: usize,
) {
    let mut tile = [f64x8::splat(simd, 0.0); N];
    for (slot, vector) in tile.iter_mut().zip(&vectors[..N]) {
        *slot = vector.half(simd, half);
    }
    for _ in 0..N.ilog2() {
        tile = shuffle(tile);
    }
    for (i, vector) in tile.iter().enumerate() {
        rows[i * stride..][..8]
            .iter_mut()
            .zip(vector.to_array())
            .for_each(|(slot, a)| *slot = integer(a));
    }
}

/// Writes as many lanes as `rows` has room for.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn scatter<S: Simd>(simd: S, vectors: &[Doubles], rows: &mut [i64]) {
    let n = vectors.len();
    if rows.len() < LANES * n || !has_tiles(n) {
        for (lane, row) in rows.chunks_exact_mut(n).enumerate() {
            row.iter_mut()
                .zip(vectors)
                .for_each(|(slot, a)| *slot = integer(a.0.as_flattened()[lane % LANES]));
        }
        return;
    }
    for (half, rows) in rows.chunks_exact_mut(8 * n).enumerate() {
        match n {
            2 => scatter_tile::<S, 2>(simd, vectors, half, rows, 8),
            4 => scatter_tile::<S, 4>(simd, vectors, half, rows, 8),
            _ => {
                for i in tile_starts(n) {
                    scatter_tile::<S, 8>(simd, &vectors[i..], half, &mut rows[i..], n);
                }
            }
        }
    }
}
