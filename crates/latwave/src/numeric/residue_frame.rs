//! Linear independence and inverses modulo a prime.

use super::refill;
use crate::Prime;
use crate::prime::Residue;

const ZERO: Residue = [0; 2];

/// n vectors that are independent modulo a prime, held as the inverse of their matrix. It is the
/// counterpart of a [`Frame`](super::Frame), and every call must name the same prime.
#[derive(Clone, Debug, Default)]
pub(crate) struct ResidueFrame {
    /// Row j holds the coordinates of unit vector j.
    inverse: Vec<Residue>,
    /// Those of the vector that was expressed last.
    pub coordinates: Vec<Residue>,
    /// In [`invert`](Self::invert), the row that took each slot.
    owners: Vec<Option<usize>>,
}

impl ResidueFrame {
    /// Becomes the unit vectors.
    pub fn reset(&mut self, size: usize) {
        refill(&mut self.coordinates, size, ZERO);
        refill(&mut self.inverse, size * size, ZERO);
        self.inverse.iter_mut().step_by(size + 1).for_each(|entry| *entry = [1, 0]);
    }

    /// Finds the coordinates of `a`, which has one or two integers for each element.
    pub fn express(&mut self, prime: Prime, a: &[i64]) {
        self.coordinates.fill(ZERO);
        let elements = a.chunks(prime.ring().width()).map(|element| prime.residue(element));
        let rows = elements.zip(self.inverse.chunks(self.coordinates.len()));
        for (element, row) in rows.filter(|(element, _)| *element != ZERO) {
            for (sum, &entry) in self.coordinates.iter_mut().zip(row).filter(|x| *x.1 != ZERO) {
                *sum = prime.add_product(*sum, element, entry);
            }
        }
    }

    /// Puts the vector that was expressed last in the place `slot`, where its coordinate must not be zero.
    pub fn exchange(&mut self, prime: Prime, slot: usize) {
        let reciprocal = prime.reciprocal(self.coordinates[slot]);
        for row in self.inverse.chunks_mut(self.coordinates.len()).filter(|row| row[slot] != ZERO) {
            let pivot = prime.add_product(ZERO, row[slot], reciprocal);
            for (entry, &coordinate) in row.iter_mut().zip(&self.coordinates) {
                *entry = prime.add_product(*entry, pivot.map(|part| -part), coordinate);
            }
            row[slot] = pivot;
        }
    }

    /// Inverts the matrix A of these rows of `size` elements, leaving out any row that is missing or
    /// depends on earlier ones. Returns the rank.
    ///
    /// It appends X to `out`, which is `size` × rows and has zeros in the columns of the rows left out.
    /// XA = I if the rank is `size`, and AX = I if it is the number of rows.
    pub fn invert<'a>(
        &mut self,
        (prime, size): (Prime, usize),
        rows: impl ExactSizeIterator<Item = Option<&'a [i64]>>,
        out: &mut Vec<i64>,
    ) -> usize {
        let (count, width, start) = (rows.len(), prime.ring().width(), out.len());
        self.reset(size);
        refill(&mut self.owners, size, None);
        for (index, row) in rows.enumerate().filter_map(|(index, row)| Some((index, row?))) {
            self.express(prime, row);
            let is_free =
                |&slot: &usize| self.owners[slot].is_none() && self.coordinates[slot] != ZERO;
            if let Some(slot) = (0..size).find(is_free) {
                self.exchange(prime, slot);
                self.owners[slot] = Some(index);
            }
        }
        out.resize(start + size * count * width, 0);
        for (row, entries) in out[start..].chunks_mut(count * width).zip(self.inverse.chunks(size))
        {
            for (owner, entry) in self.owners.iter().zip(entries) {
                if let Some(owner) = owner {
                    row[owner * width..][..width].copy_from_slice(&entry[..width]);
                }
            }
        }
        self.owners.iter().flatten().count()
    }
}
