//! A basis in each lane: its coefficients, and its Gram–Schmidt form in singles.

use super::super::probe::UNIT_ROUNDOFF;
use super::super::{Doubles, Family, Singles};
use super::form::Form;
use super::number::{Number, Pairs, Single};
use crate::Ring;
use fearless_simd::{f32x16, f64x8, mask32x16, prelude::*};

/// With coefficients z in this basis, f = Σⱼ Bⱼ |zⱼ + Σ_{l>j} μ_lj z_l|².
#[derive(Clone, Debug, Default)]
pub(super) struct Basis {
    /// μ, n × n by rows, and B.
    pub mu: Vec<Singles>,
    pub pivots: Vec<Singles>,
    /// The basis vectors' squared lengths.
    pub squares: Vec<Singles>,
    /// Row l holds basis vector l's coefficients, as pairs.
    pub transform: Vec<Singles>,
    /// Row l holds its image, and then what is orthogonal to the earlier ones of that.
    images: Vec<Singles>,
}

impl Basis {
    pub fn make_room(&mut self, family: &Family) {
        let (n, width) = (family.size(), family.ring.width());
        self.mu.resize(n * n * width, Singles::default());
        self.pivots.resize(n, Singles::default());
        self.squares.resize(n, Singles::default());
        self.transform.resize(n * n * width, Singles::default());
        self.images.resize(n * (n + family.rank) * width, Singles::default());
    }

    /// Becomes the unit vectors, last first. In that order their Gram–Schmidt form is the inverse of the
    /// covariance's factor.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn start<S: Simd, const W: usize>(&mut self, simd: S, form: &Form) {
        let (n, zero) = (self.pivots.len(), f32x16::splat(simd, 0.0));
        for entry in &mut self.transform {
            entry.0 = zero.to_array();
        }
        let (mu, inverse) =
            (self.mu.as_chunks_mut::<W>().0, form.covariance.lower.as_chunks::<W>().0);
        for (i, &root) in form.roots.iter().enumerate() {
            let j = n - 1 - i;
            self.transform[(j * n + i) * W].0 = (zero + 1.0).to_array();
            let pivot = form.covariance.inverse_pivots[i].narrow(simd) * (root * root) as f32;
            self.pivots[j].0 = pivot.to_array();
            for (m, entry) in inverse[i * n..][..i].iter().enumerate() {
                let entry = Single { re: entry[0].narrow(simd), im: entry[W - 1].narrow(simd) };
                let ratio = zero + (form.roots[m] / root) as f32;
                entry.conj().scaled(ratio).store(&mut mu[(n - 1 - m) * n + j]);
            }
        }
    }

    /// Computes the Gram–Schmidt form from the coefficients.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn evaluate<S: Simd, const W: usize>(&mut self, simd: S, form: &mut Form) {
        let (n, length, zero) = (self.pivots.len(), form.image.len() / W, f32x16::splat(simd, 0.0));

        let rows = self.transform.as_chunks::<W>().0.chunks_exact(n);
        for ((row, image), square) in
            rows.zip(self.images.chunks_exact_mut(length * W)).zip(&mut self.squares)
        {
            for (pair, wide) in row.iter().zip(form.vector.as_chunks_mut::<W>().0) {
                Single::load(simd, pair).widen_into(wide);
            }
            form.map::<S, W>(simd);
            let mut sum = zero;
            for (slot, part) in image.iter_mut().zip(&form.image) {
                let part = part.narrow(simd);
                (slot.0, sum) = (part.to_array(), part.mul_add(part, sum));
            }
            square.0 = sum.to_array();
        }
        let (images, mu) = (self.images.as_chunks_mut::<W>().0, self.mu.as_chunks_mut::<W>().0);
        for j in 0..n {
            let (own, later) = images[j * length..].split_at_mut(length);
            let mut pivot = zero;
            for entry in &*own {
                pivot = Single::load(simd, entry).add_square_to(pivot);
            }
            let inverse = pivot.recip();

            self.pivots[j].0 = pivot.to_array();
            for (l, image) in (j + 1..n).zip(later.chunks_exact_mut(length)) {
                let mut inner = Single::<S, W>::zero(simd);
                for (x, y) in own.iter().zip(&*image) {
                    inner = inner.plus_product(Single::load(simd, x).conj(), Single::load(simd, y));
                }
                let along = inner.scaled(inverse);
                along.store(&mut mu[l * n + j]);
                for (x, y) in own.iter().zip(image) {
                    Single::load(simd, y)
                        .plus_product(along.negated(), Single::load(simd, x))
                        .store(y);
                }
            }
        }
    }

    /// Of two vectors whose objectives in this form differ by more than this share, the lesser is truly
    /// shorter. Each basis vector is off by a few roundings of its length, and its coefficient in a
    /// vector of length 1 is at most the length of its dual.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn margin<S: Simd, const W: usize>(&mut self, simd: S) -> f32x16<S> {
        let (n, zero) = (self.pivots.len(), f32x16::splat(simd, 0.0));
        let roundings = self.images.len() / n + 4;
        let (column, mu) = (self.images.as_chunks_mut::<W>().0, self.mu.as_chunks::<W>().0);
        let mut products = zero;
        // Each column of the inverse of μᵀ adds to the duals' squared lengths.
        for j in 0..n {
            let mut weighted = self.squares[j].load(simd);
            Single::<S, W> { re: zero + 1.0, im: zero }.store(&mut column[j]);
            for l in (0..j).rev() {
                let mut entry = Single::<S, W>::zero(simd);
                for m in (l + 1..=j).rev() {
                    entry = entry.plus_product(
                        Single::load(simd, &mu[m * n + l]).negated(),
                        Single::load(simd, &column[m]),
                    );
                }
                entry.store(&mut column[l]);
                weighted = entry.add_square_to(zero).mul_add(self.squares[l].load(simd), weighted);
            }
            products += weighted / self.pivots[j].load(simd);
        }
        (products * n as f32).sqrt() * (10.0 * UNIT_ROUNDOFF * roundings as f32)
    }

    /// The lanes whose coefficients have a determinant of squared size below 2. That is the product of the
    /// pivots over det G = det D / det K.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn is_unimodular<S: Simd>(&self, simd: S, form: &Form) -> mask32x16<S> {
        let weights: f64 = form.roots.iter().map(|root| root * root).product();
        let (mut low, mut high) = (f64x8::splat(simd, 1.0), f64x8::splat(simd, 1.0));
        for pivot in &self.pivots {
            let halves: (f64x8<S>, _) = pivot.load(simd).widen();
            (low, high) = (low * halves.0, high * halves.1);
        }
        let inverse = &form.curvature.inverse_determinant;
        (low / (inverse.half(simd, 0) * weights))
            .narrow(high / (inverse.half(simd, 1) * weights))
            .simd_lt(1.5)
    }

    /// Writes Σ z_l b_l, turned by the unit that puts its first nonzero coefficient in the first sector.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn combine<S: Simd, const W: usize>(
        &mut self,
        simd: S,
        ring: Ring,
        z: &[Singles],
        vector: &mut [Doubles],
    ) {
        let (n, pairs, zero) = (self.pivots.len(), Pairs::of(ring), Single::<S, W>::zero(simd));
        let (sums, transform) =
            (&mut self.images.as_chunks_mut::<W>().0[..n], self.transform.as_chunks::<W>().0);
        debug_assert!(
            !self.transform.iter().flat_map(|entry| entry.0).any(|x| x.fract().abs() > 0.0)
        );
        let mut leading = zero;
        for (i, slot) in sums.iter_mut().enumerate().rev() {
            let mut sum = zero;
            for (l, z) in z.as_chunks::<W>().0[..n].iter().enumerate() {
                sum = pairs.plus_product(
                    sum,
                    Single::load(simd, z),
                    Single::load(simd, &transform[l * n + i]),
                );
            }
            leading = leading.replaced(sum.add_square_to(zero.re).simd_gt(0.0), sum);
            sum.store(slot);
        }
        let [p, q] = ring.units()[1].map(|part| part as f32);
        let (turn, mut unit) = (
            Number { re: zero.re + p, im: zero.re + q },
            Number { re: zero.re + 1.0, im: zero.re },
        );
        for _ in 1..ring.units().len() {
            let Number { re: p, im: q } = pairs.plus_product(zero, unit, leading);
            let in_sector = if W == 1 {
                p.simd_gt(0.0)
            } else {
                q.simd_ge(0.0) & p.simd_gt(q * (-2.0 * pairs.skew))
            };
            unit = unit.replaced(!in_sector, pairs.plus_product(zero, turn, unit));
        }
        for (sum, wide) in sums.iter().zip(vector.as_chunks_mut::<W>().0) {
            pairs.plus_product(zero, unit, Single::load(simd, sum)).widen_into(wide);
        }
    }
}
