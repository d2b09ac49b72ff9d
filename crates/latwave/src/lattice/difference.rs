//! A lattice given as the paper writes it: G = D − VVᴴ.

use super::{Center, Dense, LowRank, require_moderate};
use crate::error::{require_positive, require_size};
use crate::numeric::{Field, Wide, refill};
use crate::ring::over_field;
use crate::simd::{Token, vectorize};
use crate::{Error, Matrix, Ring};
use std::sync::OnceLock;

#[derive(Debug)]
pub(crate) struct Difference {
    /// V as given, n × k by rows. D is the model's weights.
    pub v: Vec<f64>,
    pub model: LowRank,
    dense: OnceLock<Result<Dense, Error>>,
}

impl Difference {
    pub fn new(d: Option<&[f64]>, given: Matrix<'_>, ring: Ring) -> Result<Self, Error> {
        if given.rows == 0 {
            return Err(Error::Empty { array: "V" });
        }
        let d = d.map_or_else(|| vec![1.0; given.rows], <[f64]>::to_vec);
        require_size(("the length of d", d.len()), ("the number of rows of V", given.rows))?;
        require_positive("d", &d)?;
        d.iter().try_for_each(|&d| require_moderate(d))?;
        super::dense::require_dense_size("the number of columns of V", given.columns)?;
        let mut v = Vec::new();
        given.copy_checked("V", ring, &mut v)?;
        let model = over_field!(ring, F => vectorize!(Token::best(), _ => {
            LowRank::from_difference(ring, &d, F::view(&v), given.columns)
        }))
        .map_err(|column| Error::NotPositiveDefinite { array: "diag(d) - V V'", column })?;

        if model.spread > super::MAX_CANCELLATION {
            return Err(Error::ILL_CONDITIONED);
        }
        model.require_precision()?;
        Ok(Self { v, model, dense: OnceLock::new() })
    }

    /// Entry (i, j) of G.
    pub fn entry<F: Field>(&self, i: usize, j: usize) -> Wide<F> {
        let row = |i: usize| &F::view(&self.v)[i * self.model.rank..][..self.model.rank];
        let diagonal = Wide::from(F::new(if i == j { self.model.weights[i] } else { 0.0 }, 0.0));
        row(i)
            .iter()
            .zip(row(j))
            .fold(diagonal, |sum, (&x, y)| sum.add_product(-x, y.conj()))
            .normalised()
    }

    pub fn dense(&self) -> Result<&Dense, Error> {
        let (ring, size) = (self.model.ring, self.model.size());
        let multiply_out = || {
            over_field!(ring, F => {
                Dense::from_wide_gram(ring, size, |i, j| self.entry::<F>(i, j))
            })
        };
        self.dense.get_or_init(multiply_out).as_ref().map_err(Error::clone)
    }

    /// Σ dᵢ|eᵢ|² − ‖Vᴴe‖², with e = a − t.
    #[inline(always)]
    pub fn objective<F: Field>(
        &self,
        a: &[i64],
        center: &Center,
        projection: &mut Vec<f64>,
    ) -> Wide<f64> {
        let (rank, v) = (self.model.rank, F::view(&self.v));
        refill(projection, 2 * rank * F::WIDTH, 0.0);
        let mut total = Wide::ZERO;
        for (i, e) in center.difference::<F>(self.model.ring, a).enumerate() {
            if e.hi != F::ZERO {
                total = total.add_inner(e.scaled(self.model.weights[i]), e);
                Wide::add_multiple(projection, &v[i * rank..][..rank], e.conj());
            }
        }
        total - Wide::<F>::squared_length(projection)
    }
}
