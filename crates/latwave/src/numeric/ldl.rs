//! Factors M = LΔLᴴ, with L unit lower triangular and Δ diagonal.

use super::{Field, Wide, refill};

/// A factor in doubles. Its storage is reused from one matrix to the next.
#[derive(Clone, Debug, Default)]
pub(crate) struct Ldl {
    /// L, n × n by rows. Only the entries below the diagonal are meaningful.
    pub lower: Vec<f64>,
    /// Δ.
    pub pivots: Vec<f64>,
}

impl Ldl {
    #[inline(always)]
    pub fn size(&self) -> usize {
        self.pivots.len()
    }

    /// Becomes a copy of `other`, in the storage that it has.
    pub fn copy_from(&mut self, other: &Self) {
        self.lower.clone_from(&other.lower);
        self.pivots.clone_from(&other.pivots);
    }

    /// The entries of L's row `i` to the left of the diagonal.
    #[inline(always)]
    pub fn row<F: Field>(&self, i: usize) -> &[F] {
        &F::view(&self.lower)[i * self.size()..][..i]
    }

    #[inline(always)]
    pub fn set_diagonal<F: Field>(&mut self, diagonal: impl Iterator<Item = f64>) {
        self.pivots.clear();
        self.pivots.extend(diagonal);
        refill(&mut self.lower, self.pivots.len().pow(2) * F::WIDTH, 0.0);
    }

    /// Factors the matrix whose lower triangle is `entry(row, column)`. Fails at the first column
    /// whose pivot is not above `least_pivot` times its diagonal entry.
    #[inline(always)]
    pub fn factor<F: Field>(
        n: usize,
        least_pivot: f64,
        entry: impl Fn(usize, usize) -> F,
    ) -> Result<Self, usize> {
        let mut factor = Self { lower: vec![0.0; n * n * F::WIDTH], pivots: vec![0.0; n] };
        factor.refactor(n, least_pivot, entry).map(|()| factor)
    }

    /// As [`Ldl::factor`], in the storage that it has.
    #[inline(always)]
    pub fn refactor<F: Field>(
        &mut self,
        n: usize,
        least_pivot: f64,
        entry: impl Fn(usize, usize) -> F,
    ) -> Result<(), usize> {
        self.lower.resize(n * n * F::WIDTH, 0.0);
        self.pivots.resize(n, 0.0);
        let lower = F::view_mut(&mut self.lower);
        // Column j of L is made in row j, to the right of the diagonal, where its entries lie side by side.
        for j in 0..n {
            let (earlier, rest) = lower.split_at_mut(j * n);
            let (column, later) = rest[j..].split_at_mut(n - j);
            for (i, slot) in (j..).zip(column.iter_mut()) {
                *slot = entry(i, j);
            }
            let diagonal = column[0].re();
            for (row, &pivot) in earlier.chunks_exact(n).zip(&self.pivots) {
                let share = row[j].conj().scaled(pivot);
                column.iter_mut().zip(&row[j..]).for_each(|(slot, &l)| *slot -= l * share);
            }
            let pivot = column[0].re();
            if !(pivot > least_pivot * diagonal.abs() && pivot.is_normal()) {
                return Err(j);
            }
            self.pivots[j] = pivot;
            let inverse = 1.0 / pivot;
            for (entry, row) in column[1..].iter_mut().zip(later.chunks_exact_mut(n)) {
                *entry = entry.scaled(inverse);
                row[j] = *entry;
            }
        }
        Ok(())
    }

    /// Adds `weight` × vvᴴ to the matrix, and overwrites `v`.
    ///
    /// These are Gentleman's square-root-free Givens rotations. Nothing is subtracted from a pivot,
    /// so small pivots stay accurate beside huge ones.
    #[inline(always)]
    pub fn add_outer_product<F: Field>(&mut self, mut weight: f64, v: &mut [F]) {
        let n = self.size();
        let lower = F::view_mut(&mut self.lower);
        for j in 0..n {
            let lead = v[j];
            let pivot = self.pivots[j] + weight * lead.norm_sqr();
            let inverse = 1.0 / pivot;
            let kept = self.pivots[j] * inverse;
            let gain = lead.conj().scaled(weight * inverse);
            self.pivots[j] = pivot;
            weight *= kept;
            for i in j + 1..n {
                let old = lower[i * n + j];
                lower[i * n + j] = old.scaled(kept) + gain * v[i];
                v[i] -= lead * old;
            }
        }
    }

    /// Replaces `x` by M⁻¹x, and returns xᴴM⁻¹x.
    #[inline(always)]
    pub fn solve<F: Field>(&self, x: &mut [F]) -> f64 {
        let mut form = 0.0;
        for i in 0..self.size() {
            let known = self.row::<F>(i).iter().zip(&*x).fold(F::ZERO, |sum, (&l, &x)| sum + l * x);
            x[i] -= known;
        }
        for (x, pivot) in x.iter_mut().zip(&self.pivots) {
            let quotient = x.scaled(1.0 / pivot);
            form += (x.conj() * quotient).re();
            *x = quotient;
        }
        for i in (1..self.size()).rev() {
            let known = x[i];
            for (x, l) in x.iter_mut().zip(self.row::<F>(i)) {
                *x -= l.conj() * known;
            }
        }
        form
    }

    /// Makes this the factor of M⁻¹ transposed, with the order of rows and columns reversed:
    /// the one arrangement in which that factor is again lower triangular.
    #[inline(always)]
    pub fn set_reversed_inverse<F: Field>(&mut self, of: &Self) {
        let n = of.size();
        self.set_diagonal::<F>(of.pivots.iter().rev().map(|pivot| 1.0 / pivot));
        let lower = F::view_mut(&mut self.lower);
        // Row n − 1 − m holds column m of L⁻¹, bottom up.
        for row in 0..n {
            let (earlier, column) = lower.split_at_mut(row * n);
            column[row] = F::ONE;
            for other in 0..row {
                let share = F::view(&of.lower)[(n - 1 - other) * n + n - 1 - row];
                let terms = column.iter_mut().zip(&earlier[other * n..][..=other]);
                terms.for_each(|(entry, &x)| *entry -= share * x);
            }
        }
    }

    /// The diagonal of M.
    pub fn diagonal<F: Field>(&self) -> impl DoubleEndedIterator<Item = f64> {
        (0..self.size()).map(|i| {
            let terms = self.row::<F>(i).iter().zip(&self.pivots);
            terms.fold(self.pivots[i], |sum, (l, pivot)| sum + l.norm_sqr() * pivot)
        })
    }

    /// √Σ Mᵢᵢ(M⁻¹)ᵢᵢ: how much relative errors in the columns of a square root of M can grow in a
    /// length. It does not depend on the scale of each column. On the way, `inverse` becomes the
    /// reversed inverse.
    #[inline(always)]
    pub fn scaled_condition<F: Field>(&self, inverse: &mut Self) -> f64 {
        inverse.set_reversed_inverse::<F>(self);
        let products = self.diagonal::<F>().zip(inverse.diagonal::<F>().rev());
        products.map(|(direct, inverse)| direct * inverse).sum::<f64>().sqrt()
    }
}

/// A factor in double-doubles, for matrices whose small pivots cancel away in doubles.
pub(crate) struct WideLdl<F> {
    lower: Vec<Wide<F>>,
    pub pivots: Vec<Wide<f64>>,
}

impl<F: Field> WideLdl<F> {
    /// Below this share of its diagonal entry, a pivot has fewer than two correct digits.
    const LEAST_PIVOT: f64 = 4e-30;

    /// As [`Ldl::factor`].
    #[inline(always)]
    pub fn factor(n: usize, entry: impl Fn(usize, usize) -> Wide<F>) -> Result<Self, usize> {
        let mut factor = Self { lower: vec![Wide::ZERO; n * n], pivots: Vec::with_capacity(n) };
        let mut row = Vec::with_capacity(n);
        for i in 0..n {
            row.clear();
            row.extend((0..i).map(|j| entry(i, j).conj()));
            factor.forward(&mut row);
            let diagonal = entry(i, i).re();
            let mut pivot = diagonal;
            for (j, scaled) in row.iter().enumerate() {
                let multiplier = scaled.over(factor.pivots[j]);
                factor.lower[i * n + j] = multiplier.conj();
                pivot = pivot.add_inner(-multiplier, *scaled);
            }
            let pivot = pivot.normalised();
            if !(pivot.hi > Self::LEAST_PIVOT * diagonal.hi.abs() && pivot.hi.is_normal()) {
                return Err(i);
            }
            factor.pivots.push(pivot);
        }
        Ok(factor)
    }

    /// Replaces `x` by L⁻¹x, for a leading block of L.
    #[inline(always)]
    pub fn forward(&self, x: &mut [Wide<F>]) {
        let n = self.lower.len().isqrt();
        for i in 0..x.len() {
            let mut sum = x[i];
            for (l, known) in self.lower[i * n..][..i].iter().zip(&*x) {
                sum = sum.add_wide_product(-*l, *known);
            }
            x[i] = sum.normalised();
        }
    }

    pub fn rounded(&self) -> Ldl {
        let lower: Vec<F> = self.lower.iter().map(|entry| entry.hi).collect();
        Ldl {
            lower: bytemuck::cast_slice(&lower).to_vec(),
            pivots: self.pivots.iter().map(|pivot| pivot.hi).collect(),
        }
    }
}
