//! LLL in exact arithmetic.

use super::exact_search::rounded_gram;
use super::reduction::gamma;
use super::{ExactLattice, ReductionOptions};
use crate::exact::{Fractions, limit_of, unit_vectors};
use crate::lattice::DenseKind;
use crate::reduce::{Transform, require_delta};
use crate::search::Clock;
use crate::{Error, Limit, Rational, Ring};
use dashu_int::{IBig, UBig};

/// As a [`Reduction`](crate::Reduction), with nothing rounded. Matrices are stored row after row.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ExactReduction {
    /// The number r of the new basis vectors. It is below n if the given ones were dependent.
    pub vectors: usize,
    /// The basis AT, the Gram matrix TᵀGT, or the inverse of that for a covariance.
    pub matrix: Vec<Rational>,
    /// The n × r matrix T of integers. If it is square, it is unimodular.
    pub transform: Vec<Rational>,
    /// γ in the given basis. It is 1 for dependent vectors, and for eigenvalues too far apart for doubles.
    pub gamma_before: f64,
    /// The same in the new basis.
    pub gamma_after: f64,
    /// What ended the reduction early, if anything did. If it ended LLL, the vectors are the given ones.
    pub limit: Option<Limit>,
}

impl ExactLattice {
    /// As [`Lattice::reduce`](crate::Lattice::reduce), for a real lattice. Of generators it finds a basis.
    pub fn reduce(&self, options: &ReductionOptions) -> Result<ExactReduction, Error> {
        require_delta("delta", options.delta)?;
        if self.ring().is_complex() || self.0.real.is_some() {
            let first = "the reduction of generators, large integers or fractions";
            let second = if self.0.real.is_some() { "real_basis" } else { "a complex ring" };
            return Err(Error::Incompatible { first, second });
        }
        let (quadratic, n) = (&self.0.quadratic, self.dimension());
        let clock = Clock::new(None, options.monitor.as_deref());
        self.0.require_lattice(&clock).unwrap_or(Ok(()))?;
        let given = || unit_vectors(0..n, n);
        let (mut rows, mut limit) = match quadratic.reduce(options.delta, &clock) {
            Ok(reduced) => (reduced.transform().to_vec(), None),
            Err(stop) => (given(), limit_of(Err(stop))?),
        };
        let in_doubles = |rows: &[Vec<IBig>]| {
            let gram = quadratic.gram_of(rows);
            rounded_gram(&gram, &gram.entry(0, 0))
        };
        let gamma_of = |rows: &[Vec<IBig>]| {
            let (lattice, identity) =
                (in_doubles(rows).ok()?, Transform::identity(Ring::Integers, rows.len()));
            Some(gamma(lattice.in_doubles().ok()?.dense().ok()?, &identity, options.rank))
        };
        if options.rank.is_some() && limit.is_none() {
            let further = in_doubles(&rows)?.reduce(options)?;
            let (r, basis) = (rows.len(), Fractions { rows, denominator: UBig::ONE });
            let column =
                |l: usize| (0..r).map(|i| further.transform[i * r + l].into()).collect::<Vec<_>>();
            (rows, limit) =
                ((0..r).map(|l| basis.combination(&column(l))).collect(), further.limit);
        }
        let is_measurable = limit != Some(Limit::Cancelled);
        let gamma_before =
            (is_measurable && rows.len() == n).then(|| gamma_of(&given())).flatten().unwrap_or(1.0);
        let mut gamma_after = is_measurable.then(|| gamma_of(&rows)).flatten().unwrap_or(1.0);
        if options.rank.is_some() && gamma_before < gamma_after {
            (rows, gamma_after) = (given(), gamma_before);
        }
        let transform = Fractions { rows, denominator: UBig::ONE };
        let matrix = match (quadratic.vectors(), self.0.kind) {
            (Some(vectors), _) => transform.times(vectors).transposed(),
            (None, DenseKind::Covariance) => {
                quadratic.gram_of(&transform.rows).inverse().map_err(|_| Error::ILL_CONDITIONED)?
            }
            (None, _) => quadratic.gram_of(&transform.rows),
        };
        Ok(ExactReduction {
            vectors: transform.rows.len(),
            matrix: matrix.entries().map(Rational).collect(),
            transform: transform.transposed().entries().map(Rational).collect(),
            gamma_before,
            gamma_after,
            limit,
        })
    }
}
