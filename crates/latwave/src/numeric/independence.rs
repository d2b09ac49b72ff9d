//! Linear independence, over a ring or modulo one of its primes.

use super::frame::Frame;
use super::pairs::{Integer, is_zero};
use super::residue_frame::ResidueFrame;
use crate::{Prime, Ring};

/// n independent vectors, each in a *slot*. Any other vector is a combination of them, and can replace
/// exactly those that the combination needs.
#[derive(Clone, Debug, Default)]
pub(crate) struct Independence<T> {
    prime: Option<Prime>,
    /// In use without a prime.
    frame: Frame<T>,
    coordinates: Vec<[T; 2]>,
    /// In use with one.
    residues: ResidueFrame,
}

impl<T: Integer> Independence<T> {
    /// Becomes the unit vectors.
    pub fn reset(&mut self, ring: Ring, prime: Option<Prime>, size: usize) {
        self.prime = prime;
        match prime {
            Some(_) => self.residues.reset(size),
            None => self.frame.reset(ring, size),
        }
    }

    /// Writes `a` as a combination of the vectors. The other methods speak of the last such vector.
    #[inline]
    pub fn express(&mut self, a: &[i64]) {
        match self.prime {
            Some(prime) => self.residues.express(prime, a),
            None => self.frame.coordinates(a, &mut self.coordinates),
        }
    }

    /// Whether the combination needs the vector in this slot.
    #[inline]
    pub fn needs(&self, slot: usize) -> bool {
        match self.prime {
            Some(_) => !is_zero(&self.residues.coordinates[slot]),
            None => !is_zero(&self.coordinates[slot]),
        }
    }

    /// Puts the vector in a slot that it needs.
    pub fn exchange(&mut self, slot: usize) {
        match self.prime {
            Some(prime) => self.residues.exchange(prime, slot),
            None => self.frame.exchange(slot, &self.coordinates),
        }
    }
}

impl Independence<i64> {
    /// Exchanges, and returns false if the integers have grown too large to go on with.
    pub fn try_exchange(&mut self, slot: usize) -> bool {
        match self.prime {
            Some(prime) => self.residues.exchange(prime, slot),
            None => return self.frame.try_exchange(slot, &self.coordinates),
        }
        true
    }
}
