//! A unimodular change of basis, and carrying problems through it.

use super::Basis;
use crate::Ring;
use crate::lattice::{Dense, DenseKind};
use crate::numeric::{Field, MAX_INTEGER, Wide, pair_product};

/// Two n × n matrices of pairs, laid out as in a [`Basis`].
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Transform {
    pub ring: Ring,
    pub forward: Vec<f64>,
    pub inverse: Vec<f64>,
}

impl From<&Basis> for Transform {
    fn from(basis: &Basis) -> Self {
        Self { ring: basis.ring, forward: basis.transform.clone(), inverse: basis.inverse.clone() }
    }
}

impl Transform {
    pub fn identity(ring: Ring, n: usize) -> Self {
        let mut forward = vec![0.0; n * n * ring.width()];
        forward.iter_mut().step_by((n + 1) * ring.width()).for_each(|entry| *entry = 1.0);
        Self { ring, inverse: forward.clone(), forward }
    }

    pub fn size(&self) -> usize {
        (self.forward.len() / self.ring.width()).isqrt()
    }

    /// bᵢ ← bᵢ + q bⱼ, for a unit q. Does nothing, and returns false, if an entry could get too large.
    pub fn add<F: Field>(&mut self, i: usize, q: F, j: usize) -> bool {
        let (n, ring) = (self.size(), self.ring);
        let (forward, inverse) = (F::view_mut(&mut self.forward), F::view_mut(&mut self.inverse));
        let rows = [i, j].map(|row| forward[row * n..][..n].iter().chain(&inverse[row * n..][..n]));
        if rows
            .into_iter()
            .flatten()
            .any(|entry| entry.norm_sqr() > MAX_INTEGER * MAX_INTEGER / 16.0)
        {
            return false;
        }
        for column in 0..n {
            forward[i * n + column] += ring.product(q, forward[j * n + column]);
            inverse[j * n + column] -= ring.product(q, inverse[i * n + column]);
        }
        true
    }

    /// The input in the new basis, in the form that it was given in, by rows.
    pub fn applied_to<F: Field>(&self, dense: &Dense) -> Vec<F> {
        let (n, dual) = (dense.size, dense.kind == DenseKind::Covariance);
        let carried = Carried::new::<F>(
            dense,
            F::view(if dual { &self.inverse } else { &self.forward }).chunks_exact(n),
        );
        let mut matrix = vec![F::ZERO; dense.rows * n];
        for (l, image) in carried.images.iter().enumerate() {
            if dense.kind == DenseKind::Basis {
                Wide::<F>::iter(image)
                    .enumerate()
                    .for_each(|(row, entry)| matrix[row * n + l] = entry.hi);
                continue;
            }
            for j in 0..l {
                matrix[l * n + j] = carried.entry::<F>(dense, l, j).hi;
                matrix[j * n + l] = matrix[l * n + j].conj();
            }
            matrix[l * n + l] = F::new(carried.entry::<F>(dense, l, l).hi.re(), 0.0);
        }
        matrix
    }
}

/// The rows of a transform (of its inverse, for a covariance) and their images under the input matrix,
/// as wide vectors.
pub(super) struct Carried {
    vectors: Vec<Vec<f64>>,
    images: Vec<Vec<f64>>,
}

impl Carried {
    #[inline(always)]
    pub fn new<'a, F: Field>(dense: &Dense, rows: impl Iterator<Item = &'a [F]>) -> Self {
        let (mut carried, mut sums) =
            (Self { vectors: Vec::new(), images: Vec::new() }, Vec::new());
        for row in rows {
            let (mut vector, mut image) = (Vec::new(), Vec::new());
            let values = row.iter().map(|&pair| dense.ring.wide_value(pair));
            Wide::collect(
                &mut vector,
                values.map(|x| if dense.kind == DenseKind::Covariance { x.conj() } else { x }),
            );
            dense.wide_zero(&mut sums);
            dense.add_image(Wide::<F>::iter(&vector), &mut sums);
            Wide::collect(&mut image, Wide::<F>::iter(&sums));
            carried.vectors.push(vector);
            carried.images.push(image);
        }
        carried
    }

    /// Entry (l, j) of the new covariance, or else of the new Gram matrix.
    #[inline(always)]
    pub fn entry<F: Field>(&self, dense: &Dense, l: usize, j: usize) -> Wide<F> {
        let left = if dense.kind == DenseKind::Basis { &self.images } else { &self.vectors };
        let mut sum = Wide::ZERO;
        for (x, y) in Wide::<F>::iter(&left[l]).zip(Wide::iter(&self.images[j])) {
            sum = sum.add_wide_product(x.conj(), y);
        }
        sum.normalised()
    }
}

/// Sets the wide vector `out` to the new coordinates of the point `t`.
#[inline(always)]
pub(crate) fn to_new_basis<F: Field>(
    ring: Ring,
    inverse: &[f64],
    t: impl ExactSizeIterator<Item = Wide<F>> + Clone,
    out: &mut Vec<f64>,
) {
    out.clear();
    for row in F::view(inverse).chunks_exact(t.len()) {
        let mut sum = Wide::ZERO;
        for (&pair, t) in row.iter().zip(t.clone()) {
            // Only an Eisenstein integer has a tail.
            sum = match F::COMPLEX {
                true => sum.add_wide_product(ring.wide_value(pair), t),
                false => sum.add_mixed_product(pair, t),
            };
        }
        let Wide { hi, lo } = sum.normalised();
        out.extend_from_slice(bytemuck::cast_slice(&[hi, lo]));
    }
}

/// Sets `a` to the original coefficients of `z`, unless one is too large. The terms can be far larger
/// than their sum, so they are added as wide integers.
pub(crate) fn to_old_basis<F: Field>(
    ring: Ring,
    forward: &[f64],
    z: &[i64],
    a: &mut [i64],
) -> Option<()> {
    let parts = |x: F| [i128::from(x.re() as i64), i128::from(x.im() as i64)];
    for (i, slot) in a.chunks_exact_mut(F::WIDTH).enumerate() {
        let (mut p, mut q) = (0, 0);
        for (l, row) in F::view(forward).chunks_exact(z.len() / F::WIDTH).enumerate() {
            let term = pair_product(ring, &parts(F::pair(z, l)), &parts(row[i]));
            (p, q) = (p + term[0], q + term[1]);
        }
        if p.abs().max(q.abs()) > MAX_INTEGER as i128 {
            return None;
        }
        slot.copy_from_slice(&[p as i64, q as i64][..F::WIDTH]);
    }
    Some(())
}
