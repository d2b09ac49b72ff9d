//! The first Gaussian numbers of many trials, with a trial in each vector lane.
//!
//! They are exactly those of [`Trial::fill`]. Its sampler is a ziggurat: a random word chooses a layer and
//! a point in it, and 98.5% of the points lie within the next layer's width and are taken at once. Only
//! that case is done in lanes. In any other, the sampler itself draws from the trial's stream.

use super::fading::Trial;
use crate::simd::{Token, shuffle, vectorize};
use fearless_simd::{f64x2, f64x8, prelude::*, u64x8};
use rand::TryRng;
use rand_distr::{Distribution, StandardNormal};
use std::convert::Infallible;
use std::sync::LazyLock;

/// Trials that advance together. With so many, their rare cases share one unpredictable branch.
const BLOCK: usize = 128;
const LANES: usize = 8;

/// The half-width of each layer, and that of the next. The sampler keeps them private, so it is asked for
/// the point at 2⁻²⁰ of each.
static LAYERS: LazyLock<[[f64; 2]; 256]> = LazyLock::new(|| {
    let width = |layer: usize| {
        let point: f64 = StandardNormal.sample(&mut OneWord(1 << 63 | 1 << 43 | layer as u64));
        point * f64::from(1 << 20)
    };
    std::array::from_fn(|layer| [width(layer), if layer < 255 { width(layer + 1) } else { 0.0 }])
});

/// A word, and then ones, with which the top layer accepts a point near its middle.
struct OneWord(u64);

impl TryRng for OneWord {
    type Error = Infallible;

    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        Ok(std::mem::replace(&mut self.0, u64::MAX))
    }

    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        self.try_next_u64().map(|word| word as u32)
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        bytes.iter_mut().try_for_each(|byte| self.try_next_u64().map(|word| *byte = word as u8))
    }
}

/// Something for each trial of a block.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Each<T>([T; BLOCK]);

/// The two words of each stream's state.
type States = [Each<u64>; 2];

/// Gives each trial from `first` on a row of `length` numbers, with the deviation `scale`.
pub(super) fn fill_rows(
    token: Token,
    (seed, first): (u64, u64),
    (length, scale): (usize, f64),
    rows: &mut [f64],
) {
    let (mut states, mut words) = ([[Each([0; BLOCK]); 2]; 2], Each([0; BLOCK]));
    // The last numbers of each row.
    let mut columns = [Each([0.0; BLOCK]); LANES];
    for (rows, first) in rows.chunks_mut(BLOCK * length).zip((first..).step_by(BLOCK)) {
        let (count, [now, next]) = (rows.len() / length, &mut states);
        let (mut now, mut next, groups) = (now, next, count.div_ceil(LANES).min(BLOCK / LANES));
        vectorize!(token, simd => {
            for trial in 0..groups * LANES {
                [now[0].0[trial], now[1].0[trial]] = Trial::first_state(seed, first + trial as u64);
            }
            for place in 0..length {
                let column = &mut columns[place % LANES];
                advance(simd, groups, now, next, &mut words);
                let mut rare = take_points(simd, &words.0[..groups * LANES], scale, column);
                while rare != 0 {
                    let trial = rare.trailing_zeros() as usize;
                    let mut stream = Trial::at([now[0].0[trial], now[1].0[trial]]);
                    column.0[trial] = scale * stream.gaussian();
                    [next[0].0[trial], next[1].0[trial]] = stream.state();
                    rare &= rare - 1;
                }
                std::mem::swap(&mut now, &mut next);
                if (place + 1) % LANES == 0 || place + 1 == length {
                    write_out(simd, &columns, place + 1, (rows, length));
                }
            }
        });
    }
}

/// One step of Blackman and Vigna's xoroshiro128++ in each stream.
#[cfg_attr(not(debug_assertions), inline(always))]
fn advance<S: Simd>(
    simd: S,
    groups: usize,
    now: &States,
    next: &mut States,
    words: &mut Each<u64>,
) {
    for lanes in (0..groups).map(|group| group * LANES..(group + 1) * LANES) {
        let low = u64x8::from_slice(simd, &now[0].0[lanes.clone()]);
        let high = u64x8::from_slice(simd, &now[1].0[lanes.clone()]);
        let mixed = low ^ high;
        (rotated(low + high, 17) + low).store_slice(&mut words.0[lanes.clone()]);
        (rotated(low, 49) ^ mixed ^ (mixed << 21)).store_slice(&mut next[0].0[lanes.clone()]);
        rotated(mixed, 28).store_slice(&mut next[1].0[lanes]);
    }
}

#[inline(always)]
fn rotated<S: Simd>(words: u64x8<S>, bits: u32) -> u64x8<S> {
    (words << bits) | (words >> (64 - bits))
}

/// Writes each word's point. Returns a bit for each that cannot be taken at once.
#[cfg_attr(not(debug_assertions), inline(always))]
fn take_points<S: Simd>(simd: S, words: &[u64], scale: f64, points: &mut Each<f64>) -> u128 {
    let (layers, mut rare) = (&*LAYERS, [0; BLOCK / LANES]);
    let groups = words.as_chunks::<LANES>().0.iter().zip(points.0.as_chunks_mut().0);
    for ((words, points), rare) in groups.zip(&mut rare) {
        let (widths, inner) =
            layers_of(simd, layers, &words[..4]).deinterleave(layers_of(simd, layers, &words[4..]));
        // The upper 52 bits, as a number from 2 to 4.
        let bits = (u64x8::load_array_ref(simd, words) >> 12) | 2f64.to_bits();
        let point = (bits.bitcast::<f64x8<S>>() - 3.0) * widths;
        *points = (point * scale).to_array();
        *rare = point.abs().simd_ge(inner).to_bitmask() as u8;
    }
    u128::from_le_bytes(rare)
}

/// The layers that four words choose by their lowest bytes.
#[inline(always)]
fn layers_of<S: Simd>(simd: S, layers: &[[f64; 2]; 256], words: &[u64]) -> f64x8<S> {
    let mut pairs = [f64x2::splat(simd, 0.0); 4];
    for (pair, &word) in pairs.iter_mut().zip(words) {
        *pair = f64x2::load_array_ref(simd, &layers[usize::from(word as u8)]);
    }
    pairs[0].combine(pairs[1]).combine(pairs[2].combine(pairs[3]))
}

/// Copies the columns, which are those just before `end`, to the rows.
#[cfg_attr(not(debug_assertions), inline(always))]
fn write_out<S: Simd>(
    simd: S,
    columns: &[Each<f64>; LANES],
    end: usize,
    (rows, length): (&mut [f64], usize),
) {
    let start = end.saturating_sub(LANES);
    for (rows, first) in rows.chunks_mut(LANES * length).zip((0..BLOCK).step_by(LANES)) {
        if end < LANES || rows.len() < LANES * length {
            for (row, trial) in rows.chunks_exact_mut(length).zip(first..) {
                (start..end).for_each(|place| row[place] = columns[place % LANES].0[trial]);
            }
            continue;
        }
        let mut tile = [f64x8::splat(simd, 0.0); LANES];
        for (vector, place) in tile.iter_mut().zip(start..) {
            *vector = f64x8::from_slice(simd, &columns[place % LANES].0[first..][..LANES]);
        }
        for (trial, vector) in shuffle(shuffle(shuffle(tile))).iter().enumerate() {
            vector.store_slice(&mut rows[trial * length + start..][..LANES]);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Ring, SimdLevel};

    #[test]
    fn every_level_draws_the_numbers_of_each_trial_alone() {
        for (count, length) in [(1, 1), (7, 9), (130, 3), (3001, 20), (264, 64)] {
            for (ring, seed) in [(Ring::Integers, 5), (Ring::Gaussian, u64::MAX)] {
                let mut expected = vec![0.0; count * length];
                for (row, index) in expected.chunks_mut(length).zip(1000..) {
                    Trial::new(seed, index).fill(ring, row);
                }
                for level in SimdLevel::available() {
                    let (token, mut rows) =
                        (Token::new(Some(level)).unwrap(), vec![0.0; count * length]);
                    fill_rows(token, (seed, 1000), (length, Trial::deviation(ring)), &mut rows);
                    assert!(rows == expected, "{count} × {length} on {level}");
                }
            }
        }
    }
}
