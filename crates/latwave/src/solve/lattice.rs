//! A validated lattice, in any of its forms.

use super::Solver;
use crate::exact::{Given, Quadratic, rational};
use crate::lattice::{Dense, DenseKind, Difference, Form};
use crate::reduce::{DELTA, Transform};
use crate::{Error, Matrix, Options, Ring, Solution};
use std::sync::{Arc, OnceLock};

#[derive(Debug)]
enum Arithmetic {
    /// The form, and its exact twin once that has been needed.
    Doubles(Box<Form>, OnceLock<Result<Box<Quadratic>, Error>>),
    /// A lattice that is beyond double-doubles.
    Exact(Box<Quadratic>),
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
    arithmetic: Arc<Arithmetic>,
    /// A diagonal-minus-low-rank form counts as a Gram matrix.
    pub(super) kind: DenseKind,
}

impl Lattice {
    /// G = diag(`d`) − VVᴴ, where V is n × k and `d` defaults to ones. Memory stays O(nk).
    pub fn diagonal_minus_low_rank(
        d: Option<&[f64]>,
        v: Matrix<'_>,
        ring: Ring,
    ) -> Result<Self, Error> {
        Ok(Self::of(Form::Difference(Difference::new(d, v, ring)?)))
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

    pub(super) fn of(form: Form) -> Self {
        let kind = if let Form::Dense(dense) = &form { dense.kind } else { DenseKind::Gram };
        Self { arithmetic: Arc::new(Arithmetic::Doubles(Box::new(form), OnceLock::new())), kind }
    }

    fn dense(kind: DenseKind, matrix: Matrix<'_>, ring: Ring) -> Result<Self, Error> {
        let error = match Dense::new(kind, matrix, ring) {
            Ok(dense) => return Ok(Self::of(Form::Dense(dense))),
            Err(error) => error,
        };
        // Among rounded numbers, a matrix this near to singular is far more likely meant to be singular.
        let may_be_valid = match error {
            Error::Precision { .. } => true,
            Error::Dependent { .. } | Error::NotPositiveDefinite { .. } => {
                matrix.columns <= matrix.rows
                    && matrix.view.doubles().all(|value| value.fract() == 0.0)
            }
            _ => false,
        };
        if !(may_be_valid && Quadratic::accepts(ring, matrix.columns)) {
            return Err(error);
        }
        let mut values = Vec::new();
        matrix.copy_checked("the matrix", ring, &mut values)?;
        let entry = |i: usize, j: usize, part: usize| {
            rational(values[(i * matrix.columns + j) * ring.width() + part])
        };
        let given = Given::Dense(kind, matrix.rows, &entry);
        let exact = Quadratic::definite(&given, ring, matrix.columns);
        let exact = Box::new(exact.map_err(|column| kind.singular_at(column))?);
        Ok(Self { arithmetic: Arc::new(Arithmetic::Exact(exact)), kind })
    }

    pub(super) fn is_same_as(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.arithmetic, &other.arithmetic)
    }

    pub(crate) fn in_doubles(&self) -> Result<&Form, Error> {
        match &*self.arithmetic {
            Arithmetic::Doubles(form, _) => Ok(form),
            Arithmetic::Exact(_) => Err(Error::ILL_CONDITIONED),
        }
    }

    pub(super) fn exactly(&self) -> Result<&Quadratic, Error> {
        match &*self.arithmetic {
            Arithmetic::Exact(exact) => Ok(exact),
            Arithmetic::Doubles(form, exact) => {
                let head_start = || Transform::of_lll(form.dense().ok()?, DELTA, None).ok();
                exact
                    .get_or_init(|| Quadratic::of_form(form, head_start).map(Box::new))
                    .as_deref()
                    .map_err(Error::clone)
            }
        }
    }

    /// The length of the basis vectors, if the lattice was given by a basis.
    pub(super) fn basis_rows(&self) -> Option<usize> {
        match &*self.arithmetic {
            Arithmetic::Exact(exact) => exact.basis_rows(),
            Arithmetic::Doubles(form, _) => match &**form {
                Form::Dense(dense) if dense.kind == DenseKind::Basis => Some(dense.rows),
                _ => None,
            },
        }
    }

    /// The number of coefficients, n.
    pub fn dimension(&self) -> usize {
        match &*self.arithmetic {
            Arithmetic::Doubles(form, _) => form.size(),
            Arithmetic::Exact(exact) => exact.size / exact.ring.width(),
        }
    }

    /// The ring of the coefficients.
    pub fn ring(&self) -> Ring {
        match &*self.arithmetic {
            Arithmetic::Doubles(form, _) => form.ring(),
            Arithmetic::Exact(exact) => exact.ring,
        }
    }

    /// The k of G = D − VVᴴ: as given, or the smallest that is found in a dense matrix, if any is.
    pub fn low_rank(&self) -> Option<usize> {
        self.in_doubles().ok()?.low_rank().map(|form| form.rank)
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
