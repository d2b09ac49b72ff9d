//! The eigenvalues of a lattice under one diagonal scaling, and the approximations that they give.

use crate::Ring;
use crate::lattice::{Dense, DenseKind, LowRank, MAX_MODEL_ERROR};
use crate::numeric::{Eigen, Field};
use crate::reduce::Transform;
use crate::ring::over_field;

/// A γ this small leaves nothing that the status `optimal` could tell.
pub(crate) const EXACT_GAMMA: f64 = 5e-10;

/// G or its inverse, in doubles, by rows.
#[derive(Clone, Debug)]
pub(crate) struct Square {
    pub ring: Ring,
    pub size: usize,
    pub entries: Vec<f64>,
    pub inverted: bool,
}

impl Square {
    /// The lattice in its own basis, or in the one that `transform` leads to.
    pub fn new(dense: &Dense, transform: Option<&Transform>) -> Self {
        let n = dense.size;
        let entries = over_field!(dense.ring, F => {
            let entries: Vec<F> = match transform.map(|transform| transform.applied_to::<F>(dense)) {
                None => (0..n * n).map(|at| dense.entry(at / n, at % n)).collect(),
                Some(square) if dense.kind != DenseKind::Basis => square,
                Some(basis) => {
                    let inner = |i: usize, j: usize| {
                        let terms = basis.chunks_exact(n).map(|row| Field::conj(row[i]) * row[j]);
                        terms.fold(F::ZERO, |sum, term| sum + term)
                    };
                    (0..n * n).map(|at| inner(at / n, at % n)).collect()
                }
            };
            bytemuck::cast_slice(&entries).to_vec()
        });
        Self { ring: dense.ring, size: n, entries, inverted: dense.kind == DenseKind::Covariance }
    }
}

/// The eigenvalues of S, where G = √D S √D.
#[derive(Clone, Debug)]
pub(crate) struct Spectrum {
    pub(super) ring: Ring,
    /// D.
    pub scaling: Vec<f64>,
    /// All n, ascending.
    pub values: Vec<f64>,
    /// The eigenvectors of the first values, as many as any approximation needs.
    pub(super) vectors: Vec<f64>,
    /// The form that the values and vectors describe differs from S by at most this share.
    error: f64,
}

impl Spectrum {
    /// Nothing if doubles cannot resolve the least eigenvalue.
    pub fn of_square(square: &Square, scaling: Vec<f64>, with_vectors: bool) -> Option<Self> {
        let n = square.size;
        let roots: Vec<f64> = scaling
            .iter()
            .map(|d| if square.inverted { d.sqrt() } else { d.sqrt().recip() })
            .collect();
        let Eigen { mut values, mut vectors } = over_field!(square.ring, F => {
            let entries = F::view(&square.entries).iter().enumerate();
            let scaled = entries.map(|(at, x)| x.scaled(roots[at / n]).scaled(roots[at % n]));
            Eigen::new(n, &scaled.collect::<Vec<F>>(), with_vectors)?
        });
        if square.inverted {
            values = values.iter().rev().map(|value| value.recip()).collect();
            vectors = vectors.rchunks(n * square.ring.width()).flatten().copied().collect();
        }
        Self::checked(square.ring, scaling, values, vectors)
    }

    /// Under the form's own diagonal, in O(nk²). The rank must be below n.
    pub fn of_low_rank<F: Field>(form: &LowRank) -> Option<Self> {
        let (n, rank) = (form.size(), form.rank);
        let mut inner = vec![F::ZERO; rank * rank];
        for (i, &d) in form.weights.iter().enumerate() {
            let row = form.row::<F>(i);
            inner
                .iter_mut()
                .enumerate()
                .for_each(|(at, sum)| *sum += (row[at / rank].conj() * row[at % rank]).scaled(d));
        }
        let eigen = if rank == 0 { Eigen::default() } else { Eigen::new(rank, &inner, true)? };
        let (mut values, mut vectors) = (vec![1.0; n], Vec::<F>::new());
        let pairs = eigen.values.iter().zip(F::view(&eigen.vectors).chunks(rank.max(1))).rev();
        for (value, (&gain, direction)) in values.iter_mut().zip(pairs) {
            *value = 1.0 / (1.0 + gain.max(0.0));
            let project = |i: usize| {
                form.row::<F>(i).iter().zip(direction).fold(F::ZERO, |sum, (&u, &v)| sum + u * v)
            };
            let length = |i: usize| if gain > 0.0 { (form.weights[i] / gain).sqrt() } else { 0.0 };
            vectors.extend((0..n).map(|i| project(i).scaled(length(i))));
        }
        Self::checked(
            form.ring,
            form.weights.clone(),
            values,
            bytemuck::cast_slice(&vectors).to_vec(),
        )
    }

    fn checked(ring: Ring, scaling: Vec<f64>, values: Vec<f64>, vectors: Vec<f64>) -> Option<Self> {
        let (least, most) = (*values.first()?, *values.last()?);
        let error = 4.0 * f64::EPSILON * (2.0 + (values.len() as f64).sqrt()) * most / least;
        (least > 0.0 && most > 0.0 && error <= MAX_MODEL_ERROR).then_some(Self {
            ring,
            scaling,
            values,
            vectors,
            error,
        })
    }

    /// 1 − γ(k).
    pub fn flatness(&self, rank: usize) -> f64 {
        let last = self.values.len() - 1;
        self.values[rank.min(last)] / self.values[last]
    }

    /// The true objective is at least this times that of [`Spectrum::model`], rounding included.
    pub fn least_share(&self, rank: usize) -> f64 {
        self.flatness(rank) * (1.0 - self.error)
    }

    /// 1/(1 − γ(k)), rounding included.
    pub fn factor(&self, rank: usize) -> f64 {
        (1.0 + self.error) / self.least_share(rank)
    }

    /// √D Ŝ √D, where Ŝ keeps the `rank` least eigenvalues and raises the others to the greatest.
    pub fn model<F: Field>(&self, rank: usize) -> LowRank {
        let (n, vectors) = (self.values.len(), F::view(&self.vectors));
        let (greatest, rank) = (self.values[n - 1], rank.min(vectors.len() / n));
        let lengths: Vec<f64> =
            self.values[..rank].iter().map(|value| (1.0 / value - 1.0 / greatest).sqrt()).collect();
        let entry =
            |i: usize, j: usize| vectors[j * n + i].scaled(lengths[j] / self.scaling[i].sqrt());
        let factor: Vec<F> = (0..n * rank).map(|at| entry(at / rank, at % rank)).collect();
        LowRank::new(self.ring, self.scaling.iter().map(|d| d * greatest).collect(), &factor, rank)
    }

    /// A scaling under which the eigenvalues after the first `rank` should lie closer together: each
    /// coordinate is scaled by its mean among them. An exact diagonal-minus-low-rank form stays put.
    pub fn levelled<F: Field>(&self, rank: usize) -> Vec<f64> {
        let (n, vectors) = (self.values.len(), F::view(&self.vectors));
        let mean = |i: usize| {
            let shares = (rank..n).map(|j| (vectors[j * n + i].norm_sqr() + 1e-9, self.values[j]));
            let (total, weighted) = shares
                .fold((0.0, 0.0), |sums, (share, value)| (sums.0 + share, sums.1 + share * value));
            weighted / total
        };
        self.scaling.iter().enumerate().map(|(i, d)| d * mean(i)).collect()
    }
}
