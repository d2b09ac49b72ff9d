//! The two elementary changes of a basis: subtracting a multiple of a vector, and exchanging neighbours.

use crate::Ring;
use crate::numeric::{Field, MAX_INTEGER};

/// The arrays of a [`Basis`](super::Basis), borrowed as slices. Through the basis itself, every store
/// would make the compiler load each array's address and length again.
pub(super) struct Steps<'a, F> {
    pub ring: Ring,
    pub mu: &'a mut [F],
    pub lengths: &'a mut [f64],
    pub transform: &'a mut [F],
    pub inverse: &'a mut [F],
    pub sizes: &'a mut [f64],
    pub overflowed: &'a mut bool,
}

impl<F: Field> Steps<'_, F> {
    #[inline(always)]
    pub fn size(&self) -> usize {
        self.lengths.len()
    }

    #[inline(always)]
    pub fn mu(&self, l: usize, j: usize) -> F {
        self.mu[l * self.size() + j]
    }

    /// b_l ← b_l − q b_j, for j < l and a pair q.
    #[inline(always)]
    pub fn subtract(&mut self, l: usize, q: F, j: usize) {
        let (n, ring, value) = (self.size(), self.ring, self.ring.value(q));
        let (source, row) = two_rows(self.mu, n, j, l);
        subtract_row(&mut row[..j], &source[..j], |mu| value * mu);
        row[j] -= value;
        let (sizes, inverse_sizes) = self.sizes.split_at_mut(n);
        let (source, row) = two_rows(self.transform, n, j, l);
        sizes[l] = subtract_pairs(ring, (row, sizes[l]), q, (source, sizes[j]));
        let mut size = sizes[l];
        if !self.inverse.is_empty() {
            let (row, source) = two_rows(self.inverse, n, j, l);
            inverse_sizes[j] =
                subtract_pairs(ring, (row, inverse_sizes[j]), -q, (source, inverse_sizes[l]));
            size += inverse_sizes[j];
        }
        *self.overflowed |= !(..=MAX_INTEGER).contains(&size);
    }

    /// Exchanges b_(l−1) and b_l. The update is a scaled Givens rotation, which is stable.
    #[inline(always)]
    pub fn swap(&mut self, l: usize) {
        let n = self.size();
        let (upper, lower) = two_rows(self.mu, n, l - 1, l);
        let (mu, first, second) = (lower[l - 1], self.lengths[l - 1], self.lengths[l]);
        let new_first = second + mu.norm_sqr() * first;
        let inverse = 1.0 / new_first;
        let (new_mu, kept) = (mu.conj().scaled(first * inverse), second * inverse);
        swap_rows(&mut upper[..l - 1], &mut lower[..l - 1]);
        lower[l - 1] = new_mu;
        (self.lengths[l - 1], self.lengths[l]) = (new_first, first * kept);
        let mut at = (l + 1) * n + l - 1;
        while let Some([x, y]) = self.mu.get_mut(at..at + 2) {
            (*x, *y, at) = (new_mu * *x + y.scaled(kept), *x - mu * *y, at + n);
        }
        self.sizes.swap(l - 1, l);
        self.sizes.swap(n + l - 1, n + l);
        let (upper, lower) = two_rows(self.transform, n, l - 1, l);
        swap_rows(upper, lower);
        if !self.inverse.is_empty() {
            let (upper, lower) = two_rows(self.inverse, n, l - 1, l);
            swap_rows(upper, lower);
        }
    }
}

/// Rows `upper` < `lower` of an n × n matrix.
#[inline(always)]
fn two_rows<F>(matrix: &mut [F], n: usize, upper: usize, lower: usize) -> (&mut [F], &mut [F]) {
    let (above, below) = matrix.split_at_mut(lower * n);
    (&mut above[upper * n..][..n], &mut below[..n])
}

/// This and [`subtract_row`] go in blocks of a fixed size. A plain loop is compiled for rows of hundreds of
/// entries, and its set-up then costs as much as the work on a row of dozens.
#[inline(always)]
fn swap_rows<F: Field>(x: &mut [F], y: &mut [F]) {
    let ((x_blocks, x), (y_blocks, y)) = (x.as_chunks_mut::<8>(), y.as_chunks_mut::<8>());
    x_blocks.iter_mut().zip(y_blocks).for_each(|(x, y)| (*x, *y) = (*y, *x));
    x.iter_mut().zip(y).for_each(|(x, y)| (*x, *y) = (*y, *x));
}

/// Subtracts `times` of each entry of `source` from that of `row`.
#[inline(always)]
fn subtract_row<F: Field>(row: &mut [F], source: &[F], times: impl Fn(F) -> F) {
    let (source_blocks, source_rest) = source[..row.len()].as_chunks::<4>();
    let (blocks, rest) = row.as_chunks_mut::<4>();
    for (block, source) in blocks.iter_mut().zip(source_blocks) {
        let (mut difference, source) = (*block, *source);
        for lane in 0..4 {
            difference[lane] -= times(source[lane]);
        }
        *block = difference;
    }
    rest.iter_mut().zip(source_rest).for_each(|(entry, &x)| *entry -= times(x));
}

/// Subtracts q × `source` from `row`. Each is a row of pairs with a bound on its entries. Returns the
/// row's new bound.
#[inline(always)]
fn subtract_pairs<F: Field>(
    ring: Ring,
    (row, size): (&mut [F], f64),
    q: F,
    (source, source_size): (&[F], f64),
) -> f64 {
    subtract_row(row, source, |x| ring.product(q, x));
    let size = size + (q.re().abs() + 2.0 * q.im().abs()) * source_size;
    // The bound ignores cancellation, so it is measured afresh well before it matters.
    if size > 1e5 && size <= MAX_INTEGER {
        return row.iter().fold(0.0, |most, x| x.re().abs().max(x.im().abs()).max(most));
    }
    size
}
