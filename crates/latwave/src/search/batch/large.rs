//! Reading and answering large real lattices of rank one. Their shortest vector is nearly always a unit
//! vector, whose objective needs only K. So only singles go into the lanes, and the doubles are read once.

use super::{Answers, Doubles, Family, LANES, Singles};
use fearless_simd::{f32x16, f64x8, prelude::*};

/// Where du²/K is above this, f = d(1 − du²/K) would lose more than a digit.
const MAX_SAVING: f64 = 0.9;

#[derive(Clone, Debug, Default)]
pub(super) struct Large {
    /// The gains and the weights of each tile of coordinates. The last tile ends with the row, and has zeros
    /// where it overlaps the one before.
    tiles: Vec<[Doubles; 2]>,
    curvatures: [f64; LANES],
}

impl Large {
    pub fn prepare(&mut self, family: &Family) {
        let tile = |values: &[f64]| {
            let mut tile = Doubles::default();
            tile.0.as_flattened_mut()[LANES - values.len()..].copy_from_slice(values);
            tile
        };
        let tiles = family.gains.chunks(LANES).zip(family.weights.chunks(LANES));
        self.tiles.clear();
        self.tiles.extend(tiles.map(|(gains, weights)| [tile(gains), tile(weights)]));
    }

    /// Fills the lanes with |u| of up to [`LANES`] rows of `n`, and the lanes left over with zeros.
    /// `slopes` must have room for whole tiles.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn load<S: Simd>(&mut self, simd: S, (rows, n): (&[f64], usize), slopes: &mut [Singles]) {
        if rows.len() < LANES * n {
            slopes.fill(Singles::default());
        }
        let squares = slopes.as_chunks_mut::<LANES>().0;
        for ((lane, row), curvature) in (0..LANES).zip(rows.chunks(n)).zip(&mut self.curvatures) {
            let mut sums = [f64x8::splat(simd, 0.0); 2];
            for (tile, ([gains, weights], square)) in
                self.tiles.iter().zip(&mut *squares).enumerate()
            {
                let (h, mut u) = (&row[(tile * LANES).min(n - LANES)..][..LANES], sums);
                for half in 0..2 {
                    u[half] = f64x8::from_slice(simd, &h[8 * half..][..8]) * gains.half(simd, half);
                    sums[half] = (u[half] * weights.half(simd, half)).mul_add(u[half], sums[half]);
                }
                let u: f32x16<S> = u[0].narrow(u[1]);
                square[lane].0 = u.abs().to_array();
            }
            *curvature = 1.0 + (sums[0] + sums[1]).reduce_sum();
        }
        for square in squares {
            transpose(simd, square);
        }
        slopes.copy_within(slopes.len() - n % LANES.., n - n % LANES);
    }

    /// Writes the answers to the rows that were loaded last, if all that are `decided` are such `units` as
    /// [`Lanes::units`](super::lanes::Lanes::units) gives. Returns whether they were.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn answer(
        &self,
        (family, rows): (&Family, &[f64]),
        (units, decided): ([f32; LANES], u64),
        answers: &mut Answers<'_>,
    ) -> bool {
        let n = family.size();
        answers.vectors.fill(0);
        for (lane, objective) in answers.objectives.iter_mut().enumerate() {
            *objective = f64::NAN;
            if decided >> lane & 1 == 0 {
                continue;
            }
            let Ok(i) = usize::try_from(units[lane] as i32) else { return false };
            let (u, d) = (rows[lane * n + i] * family.gains[i], family.weights[i]);
            let s = d * u / self.curvatures[lane];
            if u * s > MAX_SAVING {
                return false;
            }
            *objective = d * (1.0 - u * s) * family.unit;
            (answers.minimisers[lane], answers.vectors[lane * n + i]) =
                (s * family.minimiser_scale, 1);
        }
        true
    }
}

/// Two passes of two perfect shuffles, each on four vectors at a time, so that they fit in registers.
#[cfg_attr(not(debug_assertions), inline(always))]
fn transpose<S: Simd>(simd: S, square: &mut [Singles; LANES]) {
    let mut between = [Singles::default(); LANES];
    shuffle_twice(simd, square, &mut between);
    shuffle_twice(simd, &between, square);
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn shuffle_twice<S: Simd>(simd: S, from: &[Singles; LANES], to: &mut [Singles; LANES]) {
    for (i, to) in to.as_chunks_mut::<4>().0.iter_mut().enumerate() {
        let even = from[i].load(simd).interleave(from[i + 8].load(simd));
        let odd = from[i + 4].load(simd).interleave(from[i + 12].load(simd));
        let (low, high) = (even.0.interleave(odd.0), even.1.interleave(odd.1));
        for (slot, vector) in to.iter_mut().zip([low.0, low.1, high.0, high.1]) {
            slot.0 = vector.to_array();
        }
    }
}
