//! A sorted QR factor in each lane, by modified Gram–Schmidt without square roots.
//!
//! Up to an offset, ‖y − Ak‖² = Σᵢ wᵢ|kᵢ + Σⱼ Uᵢⱼkⱼ − cᵢ|², where j runs over the positions after i.
//! Each lane has its own order of the streams: the weakest that remains comes next.

use super::MOST_STREAMS;
use super::number::{Complex, Stored, inner_product, squared_length, subtract_multiple, swap_in};
use crate::numeric::{Eight, copy_into};
use fearless_simd::{f64x8, prelude::*};

/// What a position knows of its stream, whose point is k = re + i im for integers from 0 to `last`.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Grid {
    pub last: [Eight; 2],
    /// A leaf's *code* is the sum of all integers times these, so each has its own binary digits.
    pub digits: [Eight; 2],
    pub stream: [Eight; 1],
}

#[derive(Clone, Debug, Default)]
pub(super) struct Factor {
    pub grids: [Grid; MOST_STREAMS],
    /// w.
    pub weights: [Eight; MOST_STREAMS],
    /// U, column after column.
    pub upper: [[Stored; MOST_STREAMS]; MOST_STREAMS],
    /// c.
    pub centers: [Stored; MOST_STREAMS],
    /// Among the first two positions, and the first three: the weight that each has when the others are
    /// free to be any complex numbers. It errs low.
    pub marginal_weights: [[Eight; 2]; 2],
    inverse_weights: [Eight; MOST_STREAMS],
    /// The orthogonal columns.
    directions: Vec<Stored>,
}

impl Factor {
    /// The stream `top`, if any, is put last.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn set<S: Simd>(
        &mut self,
        simd: S,
        columns: &[Stored],
        grids: &[Grid],
        top: Option<usize>,
    ) {
        let (n, rows) = (grids.len(), columns.len() / grids.len());
        copy_into(&mut self.directions, columns);
        self.grids[..n].copy_from_slice(grids);
        if let Some(top) = top.filter(|&top| top != n - 1) {
            self.grids.swap(top, n - 1);
            let (before, last) = self.directions.split_at_mut((n - 1) * rows);
            before[top * rows..][..rows].swap_with_slice(last);
        }
        let sorted = n - usize::from(top.is_some());
        for i in 0..n {
            let (direction, later) = self.directions[i * rows..].split_at_mut(rows);
            let mut weight = squared_length(simd, direction);
            for j in i + 1..sorted {
                let column = &mut later[(j - i - 1) * rows..][..rows];
                let squared = squared_length(simd, column);
                let weaker = squared.simd_lt(weight);
                weight = weaker.select(squared, weight);
                swap_in(simd, weaker, direction.as_flattened_mut(), column.as_flattened_mut());
                let (own, other) = self.upper.split_at_mut(j);
                swap_in(simd, weaker, own[i][..i].as_flattened_mut(), other[0].as_flattened_mut());
                let (own, other) = self.grids.split_at_mut(j);
                swap_in(simd, weaker, &mut own[i].last, &mut other[0].last);
                swap_in(simd, weaker, &mut own[i].digits, &mut other[0].digits);
                swap_in(simd, weaker, &mut own[i].stream, &mut other[0].stream);
            }
            let inverse = f64x8::splat(simd, 1.0) / weight;
            (self.weights[i], self.inverse_weights[i]) = (Eight::of(weight), Eight::of(inverse));
            for j in i + 1..n {
                let column = &mut later[(j - i - 1) * rows..][..rows];
                let entry = inner_product(simd, direction, column).scaled(inverse);
                subtract_multiple(simd, column, entry, direction);
                self.upper[j][i] = entry.stored();
            }
        }
        if n > 1 {
            self.set_marginal_weights(simd);
        }
    }

    /// Position i's is 1/Σⱼ |Vᵢⱼ|²/wⱼ, where V is the inverse of U with a unit diagonal.
    #[inline(always)]
    fn set_marginal_weights<S: Simd>(&mut self, simd: S) {
        let u = |i: usize, j: usize| Complex::load(simd, &self.upper[j][i]);
        let (first, second) = (u(0, 1).squared(), u(1, 2).squared());
        // The last term covers cancellation in the difference.
        let corner = u(0, 2).less_product(u(0, 1), u(1, 2)).squared() + first * second * 1e-23;
        let inverse = |i: usize| self.inverse_weights[i].load(simd);
        let of_two = first.mul_add(inverse(1), inverse(0));
        let (of_three, middle) =
            (corner.mul_add(inverse(2), of_two), second.mul_add(inverse(2), inverse(1)));
        let weight = |variance: f64x8<S>| Eight::of(f64x8::splat(simd, 1.0 - 1e-5) / variance);
        self.marginal_weights =
            [[weight(of_two), Eight::default()], [weight(of_three), weight(middle)]];
    }

    /// Sets the centers for the `n` streams, and leaves in `y` what no stream reaches.
    #[inline(always)]
    pub fn set_target<S: Simd>(&mut self, simd: S, n: usize, y: &mut [Stored]) {
        for i in 0..n {
            let direction = &self.directions[i * y.len()..][..y.len()];
            let center =
                inner_product(simd, direction, y).scaled(self.inverse_weights[i].load(simd));
            subtract_multiple(simd, y, center, direction);
            self.centers[i] = center.stored();
        }
    }

    /// Writes the n × n matrix √w U, with its columns back in the order of the streams. It has the same
    /// distances as the channel, however many antennas that has.
    #[inline(always)]
    pub fn write_square<S: Simd>(&self, simd: S, roots: &[Eight], columns: &mut [Stored]) {
        let n = roots.len();
        columns.fill(Stored::default());
        for (j, grid) in self.grids[..n].iter().enumerate() {
            for (i, root) in roots[..=j].iter().enumerate() {
                let entry = match i == j {
                    true => Complex { re: root.load(simd), ..Complex::zero(simd) },
                    false => Complex::load(simd, &self.upper[j][i]).scaled(root.load(simd)),
                };
                for stream in 0..n {
                    let lanes = grid.stream[0].load(simd).simd_eq(stream as f64);
                    swap_in(simd, lanes, &mut columns[stream * n + i], &mut entry.stored());
                }
            }
        }
    }
}
