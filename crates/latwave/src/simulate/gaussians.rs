//! The first Gaussian numbers of many trials, with a trial in each vector lane.
//!
//! They are exactly those of `Trial::fill`. Its sampler is a ziggurat: a random word chooses a layer and
//! a point in it, and 98.5% of the points lie within the next layer's width and are taken at once. That case
//! is done in lanes. Most others are settled by [`settle`], and the rest by the sampler itself.

use crate::numeric::{SCRAMBLING, scramble};
use crate::simd::{Token, shuffle, vectorize};
use fearless_simd::{f64x2, f64x8, prelude::*, u64x2, u64x8};
use rand::TryRng;
use rand_distr::{Distribution, StandardNormal};
use std::convert::Infallible;
use std::hint::select_unpredictable;
use std::sync::LazyLock;

/// Trials that advance together. With so many, their rare cases share one unpredictable branch.
const BLOCK: usize = 128;
const LANES: usize = 8;

struct Layers {
    /// The half-width of each layer, and that of the next.
    widths: [[f64; 2]; 256],
    /// The density at the first over that at the second, less 1. NaN for the lowest layer, which has the tail.
    falls: [f64; 256],
}

/// The sampler keeps its layers private, so it is asked for the point at 2⁻²⁰ of each. With ones after that
/// word, the top layer accepts it too.
static LAYERS: LazyLock<Layers> = LazyLock::new(|| {
    let width =
        |layer: usize| sample(1 << 63 | 1 << 43 | layer as u64, || u64::MAX) * f64::from(1 << 20);
    let widths = std::array::from_fn(|i| [width(i), if i < 255 { width(i + 1) } else { 0.0 }]);
    let mut falls = widths.map(|[own, next]| (0.5 * (next * next - own * own)).exp_m1());
    falls[0] = f64::NAN;
    Layers { widths, falls }
});

/// What the sampler makes of one word and those that follow.
fn sample(word: u64, mut later: impl FnMut() -> u64) -> f64 {
    let mut first = Some(word);
    StandardNormal.sample(&mut Words(|| first.take().unwrap_or_else(&mut later)))
}

struct Words<F>(F);

impl<F: FnMut() -> u64> TryRng for Words<F> {
    type Error = Infallible;

    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        Ok(self.0())
    }

    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        Ok(self.0() as u32)
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        bytes.fill_with(|| self.0() as u8);
        Ok(())
    }
}

/// Something for each trial of a block.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Each<T>([T; BLOCK]);

/// The streams of a block. Each runs one word ahead, since the bytes of a vector that has only just been
/// stored are slow to load.
struct Streams {
    /// The two words of each state.
    states: [Each<u64>; 2],
    /// The words for the even places of a row, and for the odd ones.
    words: [Each<u64>; 2],
}

/// Gives each trial from `first` on a row of `length` numbers, with the deviation `scale`.
pub(super) fn fill_rows(
    token: Token,
    (seed, first): (u64, u64),
    (length, scale): (usize, f64),
    rows: &mut [f64],
) {
    let mut streams = Streams { states: [Each([0; BLOCK]); 2], words: [Each([0; BLOCK]); 2] };
    // The last numbers of each row.
    let (mut columns, layers) = ([Each([0.0; BLOCK]); LANES], &*LAYERS);
    for (rows, first) in rows.chunks_mut(BLOCK * length).zip((first..).step_by(BLOCK)) {
        let groups = (rows.len() / length).div_ceil(LANES).min(BLOCK / LANES);
        vectorize!(token, simd => {
            streams.start(simd, (seed, first), groups);
            for place in 0..length {
                let column = &mut columns[place % LANES];
                let mut rare = streams.take_points(simd, layers, (place, groups, scale), column);
                while rare != 0 {
                    let trial = rare.trailing_zeros() as usize;
                    column.0[trial] = scale * streams.finish(simd, layers, (place, trial));
                    rare &= rare - 1;
                }
                if (place + 1) % LANES == 0 || place + 1 == length {
                    write_out(simd, &columns, place + 1, (rows, length));
                }
            }
        });
    }
}

impl Streams {
    /// Starts as `Trial::new` does.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn start<S: Simd>(&mut self, simd: S, (seed, first): (u64, u64), groups: usize) {
        let mut indices = u64x8::from_fn(simd, |lane| lane as u64) + first;
        let [low, high] = self.states.each_mut().map(|each| each.0.as_chunks_mut().0);
        for (group, words) in self.words[0].0.as_chunks_mut().0.iter_mut().enumerate().take(groups)
        {
            let mixed = scrambled(indices ^ scramble(seed));
            let mut state = [scrambled(mixed ^ seed), mixed];
            *words = next_word(&mut state).to_array();
            (low[group], high[group]) = (state[0].to_array(), state[1].to_array());
            indices += LANES as u64;
        }
    }

    /// Writes each stream's point for this place. Returns a bit for each that cannot be taken at once.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn take_points<S: Simd>(
        &mut self,
        simd: S,
        layers: &Layers,
        (place, groups, scale): (usize, usize, f64),
        points: &mut Each<f64>,
    ) -> u128 {
        let [low, high] = self.states.each_mut().map(|each| each.0.as_chunks_mut().0);
        let [even, odd] = self.words.each_mut().map(|each| each.0.as_chunks_mut().0);
        let (words, ahead) = if place.is_multiple_of(2) { (even, odd) } else { (odd, even) };
        let (points, mut rare) = (points.0.as_chunks_mut().0, [0; BLOCK / LANES]);
        for (group, words) in words.iter().enumerate().take(groups) {
            let (widths, inner) = layers_of(simd, &layers.widths, &words[..4])
                .deinterleave(layers_of(simd, &layers.widths, &words[4..]));
            let bits = (u64x8::load_array_ref(simd, words) >> 12) | TWO;
            let point = (bits.bitcast::<f64x8<S>>() - 3.0) * widths;
            points[group] = (point * scale).to_array();
            rare[group] = point.abs().simd_ge(inner).to_bitmask() as u8;
            let mut state =
                [u64x8::load_array(simd, low[group]), u64x8::load_array(simd, high[group])];
            ahead[group] = next_word(&mut state).to_array();
            (low[group], high[group]) = (state[0].to_array(), state[1].to_array());
        }
        u128::from_le_bytes(rare)
    }

    /// The number of a trial whose point was not taken at once.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn finish<S: Simd>(&mut self, simd: S, layers: &Layers, (place, trial): (usize, usize)) -> f64 {
        let [low, high] = self.states.each_mut().map(|each| &mut each.0[trial]);
        let mut state = [u64x2::splat(simd, *low), u64x2::splat(simd, *high)];
        let word = self.words[place % 2].0[trial];
        let ahead = &mut self.words[1 - place % 2].0[trial];
        let third = next_word(&mut state)[0];
        if let Some((is_taken, number)) = settle(layers, [word, *ahead, third]) {
            let mut later = state;
            *ahead = select_unpredictable(is_taken, third, next_word(&mut later)[0]);
            *low = select_unpredictable(is_taken, state[0][0], later[0][0]);
            *high = select_unpredictable(is_taken, state[1][0], later[1][0]);
            number
        } else {
            let mut state = [u64x2::splat(simd, *low), u64x2::splat(simd, *high)];
            let number = sample(word, || std::mem::replace(ahead, next_word(&mut state)[0]));
            (*low, *high) = (state[0][0], state[1][0]);
            number
        }
    }
}

/// With these bits, a word's upper 52 are a number from 2 to 4.
const TWO: u64 = 2f64.to_bits();

/// The sampler takes the first word's point if the second gives a height in its layer that is below the
/// density, and otherwise starts again with the third. This tells whether it does, without an exponential,
/// and gives the number. It gives nothing if that is too close to call, or the third's is a rare case too.
#[inline(always)]
fn settle(layers: &Layers, [first, second, third]: [u64; 3]) -> Option<(bool, f64)> {
    let point_of = |word: u64| {
        let [width, inner] = layers.widths[usize::from(word as u8)];
        ((f64::from_bits(word >> 12 | TWO) - 3.0) * width, inner)
    };
    let ((point, inner), (again, inner_again)) = (point_of(first), point_of(third));
    // Over its value at `inner`, the density is exp t. The cubic misses that by less than t⁴/24.
    let t = 0.5 * (inner * inner - point * point);
    let uniform = (second >> 11) as f64 / (1u64 << 53) as f64;
    let height = layers.falls[usize::from(first as u8)] * uniform;
    let clearance = (t - height) + t * t * (0.5 + t * (1.0 / 6.0));
    let is_clear = clearance.abs() > (t * t) * (t * t) * (1.0 / 24.0) + 1e-12;
    let number = select_unpredictable(clearance > 0.0, point.to_bits(), again.to_bits());
    (is_clear & (again.abs() < inner_again)).then_some((clearance > 0.0, f64::from_bits(number)))
}

/// [`scramble`] in each lane.
#[inline(always)]
fn scrambled<S: Simd>(seeds: u64x8<S>) -> u64x8<S> {
    let mixed = (seeds + 1) * SCRAMBLING[0];
    let mixed = (mixed ^ (mixed >> 29)) * SCRAMBLING[1];
    mixed ^ (mixed >> 32)
}

/// One step of Blackman and Vigna's xoroshiro128++ in each lane.
#[inline(always)]
fn next_word<S: Simd, V: SimdInt<S, Element = u64>>(state: &mut [V; 2]) -> V {
    let ([low, high], mixed) = (*state, state[0] ^ state[1]);
    *state = [rotated(low, 49) ^ mixed ^ (mixed << 21), rotated(mixed, 28)];
    rotated(low + high, 17) + low
}

#[inline(always)]
fn rotated<S: Simd, V: SimdInt<S, Element = u64>>(words: V, bits: u32) -> V {
    (words << bits) | (words >> (64 - bits))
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
    use super::super::fading::Trial;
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
