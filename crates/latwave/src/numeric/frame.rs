//! Linear independence over a ring, decided in integers.

use super::pairs::{Integer, conjugate_and_norm, is_zero, pair, pair_product};
use crate::Ring;

/// n independent vectors, held as the adjugate of their matrix, up to a unit. Any other vector's coordinates in
/// them, times the determinant, are then ring elements, and it can replace exactly those vectors on
/// which its coordinate is not zero.
#[derive(Clone, Debug, Default)]
pub(crate) struct Frame<T> {
    ring: Ring,
    /// Row j holds the scaled coordinates of unit vector j, as pairs.
    adjugate: Vec<[T; 2]>,
    determinant: [T; 2],
    size: usize,
}

impl<T: Integer> Frame<T> {
    /// Becomes the unit vectors.
    pub fn reset(&mut self, ring: Ring, size: usize) {
        (self.ring, self.size, self.determinant) = (ring, size, pair(1, 0));
        super::refill(&mut self.adjugate, size * size, pair(0, 0));
        self.adjugate.iter_mut().step_by(size + 1).for_each(|entry| *entry = pair(1, 0));
    }

    /// Writes the scaled coordinates of `a`, which has one or two integers for each element.
    pub fn coordinates(&self, a: &[i64], out: &mut Vec<[T; 2]>) {
        super::refill(out, self.size, pair(0, 0));
        for (element, row) in a.chunks(self.ring.width()).zip(self.adjugate.chunks(self.size)) {
            let element = pair(element[0], element.get(1).copied().unwrap_or(0));
            if is_zero(&element) {
                continue;
            }
            for (sum, entry) in out.iter_mut().zip(row).filter(|(_, entry)| !is_zero(entry)) {
                let [p, q] = pair_product(self.ring, &element, entry);
                *sum = [sum[0].clone() + p, sum[1].clone() + q];
            }
        }
    }

    /// Puts the vector with these `coordinates` in the place `slot`, where they must not be zero.
    /// This is Bareiss's step, whose division by the old determinant leaves no remainder.
    pub fn exchange(&mut self, slot: usize, coordinates: &[[T; 2]]) {
        let (ring, lead) = (self.ring, &coordinates[slot]);
        if self.determinant == pair(1, 0) && conjugate_and_norm(ring, lead).1 == T::from(1) {
            return self.exchange_unimodular(slot, coordinates);
        }
        let (conjugate, norm) = conjugate_and_norm(ring, &self.determinant);
        for row in self.adjugate.chunks_mut(self.size) {
            let pivot = row[slot].clone();
            for (i, entry) in row.iter_mut().enumerate() {
                if i == slot || (is_zero(entry) && is_zero(&pivot)) {
                    continue;
                }
                let ([p, q], [r, s]) =
                    (pair_product(ring, lead, entry), pair_product(ring, &coordinates[i], &pivot));
                *entry = pair_product(ring, &[p - r, q - s], &conjugate);
                if norm != T::from(1) {
                    *entry = entry.clone().map(|part| part / norm.clone());
                }
            }
        }
        self.determinant = lead.clone();
    }

    /// The usual case: one basis of the lattice becomes another, and few entries change.
    fn exchange_unimodular(&mut self, slot: usize, coordinates: &[[T; 2]]) {
        let (inverse, _) = conjugate_and_norm(self.ring, &coordinates[slot]);
        for row in self.adjugate.chunks_mut(self.size).filter(|row| !is_zero(&row[slot])) {
            let pivot = pair_product(self.ring, &row[slot], &inverse);
            for (entry, coordinate) in
                row.iter_mut().zip(coordinates).filter(|pair| !is_zero(pair.1))
            {
                let [p, q] = pair_product(self.ring, coordinate, &pivot);
                *entry = [entry[0].clone() - p, entry[1].clone() - q];
            }
            row[slot] = pivot;
        }
    }
}

impl Frame<i64> {
    /// While the frame, a vector's 1-norm and its coordinates stay below this, no step overflows: the
    /// largest term is 18 times its cube.
    pub const LARGEST: u64 = 1 << 19;

    /// Exchanges, and returns false if the integers have grown too large to go on with.
    pub fn try_exchange(&mut self, slot: usize, coordinates: &[[i64; 2]]) -> bool {
        // Adding the limit maps the allowed range, signs and all, below twice the limit.
        let shifted = |bits: u64, &part: &i64| bits | (part as u64).wrapping_add(Self::LARGEST);
        let fits =
            |pairs: &[[i64; 2]]| pairs.as_flattened().iter().fold(0, shifted) < 2 * Self::LARGEST;
        fits(coordinates) && {
            self.exchange(slot, coordinates);
            fits(&self.adjugate)
        }
    }
}
