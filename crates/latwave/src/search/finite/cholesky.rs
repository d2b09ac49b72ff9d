//! A Cholesky factor in SIMD vectors, whose pivots are chosen as it goes. Where the order is fixed,
//! [`Ldl`](crate::numeric::Ldl) serves.

use crate::numeric::{Aligned, Eight, add_multiple, entries, known};
use fearless_simd::prelude::*;

/// RᵀR = M + a diagonal. R's rows keep M's order of columns, so nothing is ever swapped.
#[derive(Clone, Debug, Default)]
pub(super) struct Cholesky {
    pub rows: Aligned,
    /// The diagonal of what is left of the matrix.
    pub diagonal: Aligned,
    /// The rows so far.
    pub count: usize,
}

impl Cholesky {
    /// The caller then adds its own part to the diagonal.
    #[inline(always)]
    pub fn start(&mut self, matrix: &Aligned, n: usize) {
        self.rows.reshape(n, n);
        self.diagonal.refill(1, n, 1.0);
        (0..n).for_each(|i| self.diagonal[i] = matrix[(i, i)]);
        self.count = 0;
    }

    /// Makes the next row, with its pivot in `column`, and returns it with 1 over the pivot. The row's
    /// entries in that column and in those of earlier pivots mean nothing.
    #[inline(always)]
    pub fn eliminate<S: Simd, const G: usize>(
        &mut self,
        simd: S,
        matrix: &Aligned,
        column: usize,
    ) -> (&[Eight], f64) {
        let (stride, inverse) =
            (known::<G>(self.rows.stride), self.diagonal[column].sqrt().recip());
        let (earlier, row) = self.rows.groups.split_at_mut(self.count * stride);
        let row = &mut row[..stride];
        // In a local array, the row stays in registers.
        let mut local = [Eight::default(); G];
        let sums = if G > 0 { &mut local[..] } else { &mut *row };
        sums.copy_from_slice(&matrix.groups[column * stride..][..stride]);
        for earlier in earlier.chunks_exact(stride) {
            add_multiple(simd, sums, -entries(earlier)[column], earlier);
        }
        row[..G].copy_from_slice(&local);
        for (group, diagonal) in row.iter_mut().zip(&mut self.diagonal.groups[..stride]) {
            let scaled = group.load(simd) * inverse;
            (*group, *diagonal) =
                (Eight::of(scaled), Eight::of(scaled.mul_add(-scaled, diagonal.load(simd))));
        }
        self.count += 1;
        (row, inverse)
    }

    /// Whether the matrix stays positive definite when its diagonal loses this share.
    #[inline(always)]
    pub fn bears_loss<S: Simd>(&mut self, simd: S, matrix: &Aligned, n: usize, share: f64) -> bool {
        self.start(matrix, n);
        (0..n).for_each(|i| self.diagonal[i] *= 1.0 - share);
        for i in 0..n {
            if !self.eliminate::<S, 0>(simd, matrix, i).1.is_finite() {
                return false;
            }
        }
        true
    }
}
