//! A validated lattice, in any of its forms.

use super::Solver;
use crate::lattice::{Dense, DenseKind, Difference};
use crate::search::Model;
use crate::{Error, Matrix, Options, Ring, Solution};
use std::sync::Arc;

#[derive(Debug)]
pub(super) enum Form {
    Difference(Difference),
    Dense(Dense),
}

/// The quadratic form f(a) = (a − t)ᴴ G (a − t) on vectors a over a [`Ring`].
///
/// A dense matrix need not be reduced, and is searched for diagonal-minus-low-rank structure. Over a
/// complex ring a real matrix counts as complex. Clones share their storage.
///
/// ```
/// use latwave::{Lattice, Matrix, Options, Ring};
///
/// let gram = [2.0, 1.9, 1.9, 2.0];
/// let lattice = Lattice::gram(Matrix::real(2, 2, &gram)?, Ring::Integers)?;
/// assert_eq!(lattice.shortest(&Options::default())?.a(), [1, -1]);
/// assert_eq!(lattice.closest(&[0.4, 0.45], &Options::default())?.a(), [0, 1]);
/// # Ok::<(), latwave::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Lattice {
    pub(super) form: Arc<Form>,
}

impl Lattice {
    /// G = diag(`d`) − VVᴴ, where V is n × k and `d` defaults to ones. Memory stays O(nk).
    pub fn diagonal_minus_low_rank(
        d: Option<&[f64]>,
        v: Matrix<'_>,
        ring: Ring,
    ) -> Result<Self, Error> {
        Ok(Self { form: Arc::new(Form::Difference(Difference::new(d, v, ring)?)) })
    }

    /// G itself. It must be positive definite, and symmetric (Hermitian) to a relative 1e-6.
    pub fn gram(gram: Matrix<'_>, ring: Ring) -> Result<Self, Error> {
        Self::dense(DenseKind::Gram, gram, ring)
    }

    /// G⁻¹, such as the covariance of GNSS float ambiguities. It is never inverted explicitly.
    pub fn covariance(covariance: Matrix<'_>, ring: Ring) -> Result<Self, Error> {
        Self::dense(DenseKind::Covariance, covariance, ring)
    }

    /// G = AᴴA, where the **columns** of the m × n matrix A are independent basis vectors.
    pub fn basis(basis: Matrix<'_>, ring: Ring) -> Result<Self, Error> {
        Self::dense(DenseKind::Basis, basis, ring)
    }

    fn dense(kind: DenseKind, matrix: Matrix<'_>, ring: Ring) -> Result<Self, Error> {
        Ok(Self { form: Arc::new(Form::Dense(Dense::new(kind, matrix, ring)?)) })
    }

    pub(super) fn model(&self) -> Model<'_> {
        match &*self.form {
            Form::Difference(difference) => Model::LowRank(&difference.model),
            Form::Dense(dense) => Model::Dense(dense),
        }
    }

    /// The number of coefficients, n.
    pub fn dimension(&self) -> usize {
        self.model().size()
    }

    /// The ring of the coefficients.
    pub fn ring(&self) -> Ring {
        self.model().ring()
    }

    /// The k of G = D − VVᴴ: as given, or the smallest that is found in a dense matrix, if any is.
    pub fn low_rank(&self) -> Option<usize> {
        self.model().low_rank().map(|form| form.rank)
    }

    /// The nonzero a with the least f, for t = 0. A [`Solver`] does the same without allocating.
    pub fn shortest(&self, options: &Options) -> Result<Solution, Error> {
        Solver::default().shortest(self, options).cloned()
    }

    /// The a with the least f, for t = `center`: n entries, of two doubles each over a complex ring.
    pub fn closest(&self, center: &[f64], options: &Options) -> Result<Solution, Error> {
        Solver::default().closest(self, center, options).cloned()
    }

    /// The a with the least ‖Aa − `target`‖², for a lattice given by a basis A.
    pub fn closest_to_target(&self, target: &[f64], options: &Options) -> Result<Solution, Error> {
        Solver::default().closest_to_target(self, target, options).cloned()
    }
}
