//! A Gram matrix in each lane, factored in doubles as LΔLᴴ with a unit lower triangular L.

use super::super::Doubles;
use super::number::{Double, Halves};
use fearless_simd::{f64x8, prelude::*};

#[derive(Clone, Debug, Default)]
pub(super) struct Factor {
    /// L, by rows. Only the entries below the diagonal are meaningful.
    pub lower: Vec<Doubles>,
    pub inverse_pivots: Vec<Doubles>,
    pub inverse_determinant: Doubles,
    /// The sum of the vectors' squared lengths.
    pub energy: Doubles,
}

impl Factor {
    pub fn make_room(&mut self, size: usize, width: usize) {
        self.lower.resize(size * size * width, Doubles::default());
        self.inverse_pivots.resize(size, Doubles::default());
    }

    /// Factors `ridge` × I plus the Gram matrix of the vectors, which lie one after another.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn set<S: Simd, const W: usize>(&mut self, simd: S, ridge: f64, vectors: &[Doubles]) {
        let (size, zero) = (self.inverse_pivots.len(), f64x8::splat(simd, 0.0));
        let (vectors, lower) = (vectors.as_chunks::<W>().0, self.lower.as_chunks_mut::<W>().0);
        let length = vectors.len() / size;
        let (mut energy, mut inverse_determinant) = ([zero; 2], [zero + 1.0; 2]);
        for j in 0..size {
            let vector = &vectors[j * length..][..length];
            // The row holds LΔ until it is complete.
            for m in 0..j {
                let mut sum = Halves::zero(simd);
                for (x, y) in vector.iter().zip(&vectors[m * length..]) {
                    sum = sum.plus_product(Halves::load(simd, x).conj(), Halves::load(simd, y));
                }
                for (x, y) in lower[j * size..][..m].iter().zip(&lower[m * size..]) {
                    sum = sum.plus_product(
                        Halves::load(simd, x).negated(),
                        Halves::load(simd, y).conj(),
                    );
                }
                sum.store(&mut lower[j * size + m]);
            }
            for half in 0..2 {
                let mut square = zero;
                for entry in vector {
                    square = Double::load(simd, entry, half).add_square_to(square);
                }
                let mut pivot = square + ridge;
                for (entry, inverse) in lower[j * size..][..j].iter_mut().zip(&self.inverse_pivots)
                {
                    let (scaled, inverse) =
                        (Double::load(simd, entry, half), inverse.half(simd, half));
                    pivot -= scaled.add_square_to(zero) * inverse;
                    scaled.scaled(inverse).store(entry, half);
                }
                // A pivot that rounding has made negative counts as zero.
                let inverse = pivot.simd_lt(0.0).select(zero, pivot).recip();
                self.inverse_pivots[j].0[half] = inverse.to_array();
                energy[half] += square;
                inverse_determinant[half] *= inverse;
            }
        }
        (self.energy, self.inverse_determinant) =
            (Doubles::of(energy), Doubles::of(inverse_determinant));
    }

    /// Puts L⁻¹ in the place of L.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn invert<S: Simd, const W: usize>(&mut self, simd: S) {
        let (size, lower) = (self.inverse_pivots.len(), self.lower.as_chunks_mut::<W>().0);
        for j in 1..size {
            for m in 0..j {
                let mut sum = Halves::load(simd, &lower[j * size + m]).negated();
                for between in m + 1..j {
                    let (x, y) = (&lower[j * size + between], &lower[between * size + m]);
                    sum = sum.plus_product(Halves::load(simd, x).negated(), Halves::load(simd, y));
                }
                sum.store(&mut lower[j * size + m]);
            }
        }
    }

    /// After [`invert`](Self::invert), the largest entry on the diagonal of the matrix's inverse. It is
    /// meaningless where the determinant is not finite and positive.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn largest_of_inverse<S: Simd, const W: usize>(&self, simd: S) -> Doubles {
        let (size, zero) = (self.inverse_pivots.len(), f64x8::splat(simd, 0.0));
        let (lower, mut largest) = (self.lower.as_chunks::<W>().0, [zero; 2]);
        for m in 0..size {
            for (half, largest) in largest.iter_mut().enumerate() {
                let mut entry = self.inverse_pivots[m].half(simd, half);
                for j in m + 1..size {
                    let square = Double::load(simd, &lower[j * size + m], half).add_square_to(zero);
                    entry = square.mul_add(self.inverse_pivots[j].half(simd, half), entry);
                }
                *largest = largest.max(entry);
            }
        }
        Doubles::of(largest)
    }
}
