//! The form that every structured search works on: G⁻¹ = D⁻¹ + UUᴴ. Then
//!
//! ```text
//! f(a) = min over s of ‖s‖² + Σ dᵢ |aᵢ − tᵢ − uᵢ·s|²
//! ```
//!
//! which is a sum of squares, so nothing cancels at high SNR.

use super::MAX_MODEL_ERROR;
use crate::numeric::{Field, Wide, WideLdl};
use crate::{Error, Ring};

#[derive(Clone, Debug, Default)]
pub(crate) struct LowRank {
    pub ring: Ring,
    /// k.
    pub rank: usize,
    /// The diagonal of D.
    pub weights: Vec<f64>,
    /// U, n × k by rows.
    pub factor: Vec<f64>,
    /// 1 + Σ dᵢ‖uᵢ‖², which is at least ψ²: the condition number of G relative to D.
    pub spread: f64,
    /// The true objective lies between this form's and (1 + `gap`) times it. The gap is 0 unless
    /// the form was fitted to a dense matrix.
    pub gap: f64,
    /// The misfit of such a form, in the spectral norm and relative to its diagonal.
    pub residual: f64,
}

impl LowRank {
    /// The form of G = D − VVᴴ, with `v` n × `rank` by rows. Fails at the first column of V that
    /// makes G indefinite.
    ///
    /// With I − VᴴD⁻¹V = LΔLᴴ, Woodbury's identity gives U = D⁻¹VL⁻ᴴΔ^(−1/2). The difference loses
    /// the digits of ψ², so it is taken in double-doubles.
    #[inline(always)]
    pub fn from_difference<F: Field>(
        ring: Ring,
        d: &[f64],
        v: &[F],
        rank: usize,
    ) -> Result<Self, usize> {
        let mut quotients = Vec::with_capacity(v.len());
        let mut inner = vec![Wide::ZERO; rank * rank];
        for (i, &d) in d.iter().enumerate() {
            let row = &v[i * rank..][..rank];
            for l in 0..rank {
                let quotient = Wide::from(row[l].conj()).over(d.into());
                quotients.push(quotient);
                for (sum, &entry) in inner[l * rank..][..=l].iter_mut().zip(row) {
                    *sum = sum.add_mixed_product(-entry, quotient);
                }
            }
        }
        let identity = |l, j| Wide::from(if l == j { F::ONE } else { F::ZERO });
        let inner = WideLdl::factor(rank, |l, j| identity(l, j) + inner[l * rank + j])?;
        let scales: Vec<f64> = inner.pivots.iter().map(|pivot| pivot.hi.sqrt().recip()).collect();
        let mut factor = Vec::with_capacity(v.len());
        for row in quotients.chunks_mut(rank.max(1)) {
            inner.forward(row);
            factor.extend(row.iter().zip(&scales).map(|(x, &scale)| x.hi.conj().scaled(scale)));
        }
        Ok(Self::new(ring, d.to_vec(), &factor, rank))
    }

    pub fn new<F: Field>(ring: Ring, weights: Vec<f64>, factor: &[F], rank: usize) -> Self {
        let factor = bytemuck::cast_slice(factor).to_vec();
        let mut form = Self { ring, rank, weights, factor, spread: 1.0, gap: 0.0, residual: 0.0 };
        form.measure_spread();
        form
    }

    /// Brings `spread` up to date with the weights and the factor.
    pub fn measure_spread(&mut self) {
        let rows = self.factor.chunks_exact((self.rank * self.ring.width()).max(1));
        let terms = rows.zip(&self.weights).map(|(u, d)| d * u.iter().map(|u| u * u).sum::<f64>());
        self.spread = 1.0 + terms.sum::<f64>();
    }

    /// n.
    #[inline(always)]
    pub fn size(&self) -> usize {
        self.weights.len()
    }

    #[inline(always)]
    pub fn row<F: Field>(&self, i: usize) -> &[F] {
        &F::view(&self.factor)[i * self.rank..][..self.rank]
    }

    /// Entry (i, j) of U as a real matrix, in which a complex entry is a 2 × 2 block.
    #[inline(always)]
    pub fn real_entry(&self, i: usize, j: usize) -> f64 {
        if !self.ring.is_complex() {
            return self.factor[i * self.rank + j];
        }
        let entry = &self.factor[2 * (i / 2 * self.rank + j / 2)..][..2];
        match (i % 2, j % 2) {
            (0, 1) => -entry[1],
            (1, 0) => entry[1],
            _ => entry[0],
        }
    }

    /// The relative error of an objective computed from this form in doubles.
    ///
    /// A residual aᵢ − uᵢ·s inherits the rounding of k products, which together are up to ψ times
    /// larger than the residuals. Long sums add their own.
    pub fn rounding_error(&self) -> f64 {
        let products = (self.rank * self.ring.width() + 2) as f64 * self.spread.sqrt();
        8.0 * f64::EPSILON * (products + self.size() as f64 / 8.0)
    }

    pub fn require_precision(&self) -> Result<(), Error> {
        if self.rounding_error() <= MAX_MODEL_ERROR { Ok(()) } else { Err(Error::ILL_CONDITIONED) }
    }
}
