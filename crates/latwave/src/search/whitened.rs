//! The low-rank form in the coordinates x in which K = I + UᵀDU is the identity.
//!
//! There, with W the transformed U and σⱼ the singular values of √D U,
//!
//! ```text
//! Σ xⱼ²/(1 + σⱼ²) + Σ dᵢ (tᵢ + wᵢ·x − aᵢ)²  =  f(a) + ‖x − xₐ‖²,     xₐ = WᵀD(a − t)
//! ```
//!
//! F(x) is the least of the left side over a, which rounding gives. The searches on this form rest
//! on three facts, proved in `docs/algorithms.md`:
//!
//! - **Exclusion.** f(a) ≥ F(x) − ‖x − xₐ‖² for every a and x.
//! - **Region.** Σ (xₐ)ⱼ²/σⱼ² ≤ f(a).
//! - **Margin.** If no single step improves a, then rounding at xₐ gives a, and xₐ is at least
//!   dᵢ‖wᵢ‖/2 from every rounding boundary of coordinate i. Such an a is a *local minimum*.
//!
//! A complex problem is held as a real one of twice the size and rank.

use super::budget::Stop;
use crate::Ring;
use crate::lattice::{Center, LowRank};
use crate::numeric::{MOST_JACOBI_SWEEPS, column_pairs, rotate_columns};
use crate::numeric::{dot_conjugate, refill, rounding_unit};

/// Rows are padded with zeros to a multiple of the widest vector.
pub(super) const PADDING: usize = 8;

/// A direction with a smaller σ² changes no objective by more than rounding does.
const NEGLIGIBLE_GAIN: f64 = 4.0 * f64::EPSILON;

#[derive(Clone, Debug, Default)]
pub(super) struct Whitened {
    pub ring: Ring,
    /// Real coordinates, without the padding.
    pub size: usize,
    /// dᵢ.
    pub weights: Vec<f64>,
    /// tᵢ, less its integer part.
    pub center: Vec<f64>,
    /// σⱼ², for the directions that are not negligible.
    pub gains: Vec<f64>,
    /// dᵢ‖wᵢ‖², below 1. The diagonal of G is dᵢ(1 − leverageᵢ).
    pub leverages: Vec<f64>,
    /// W, column after column.
    columns: Vec<f64>,
    /// DW, likewise.
    weighted: Vec<f64>,
}

impl Whitened {
    #[inline(always)]
    pub fn rank(&self) -> usize {
        self.gains.len()
    }

    #[inline(always)]
    pub fn padded_size(&self) -> usize {
        self.weights.len()
    }

    #[inline(always)]
    pub fn column(&self, j: usize) -> &[f64] {
        &self.columns[j * self.padded_size()..][..self.padded_size()]
    }

    #[inline(always)]
    pub fn weighted_column(&self, j: usize) -> &[f64] {
        &self.weighted[j * self.padded_size()..][..self.padded_size()]
    }

    /// ‖wᵢ‖.
    #[inline(always)]
    pub fn slope(&self, i: usize) -> f64 {
        (self.leverages[i] / self.weights[i]).sqrt()
    }

    /// The term ‖s‖² of the objective.
    #[inline(always)]
    pub fn prior(&self, x: &[f64]) -> f64 {
        x.iter().zip(&self.gains).map(|(x, gain)| x * x / (1.0 + gain)).sum()
    }

    /// How far along axis `j` the minimiser of a vector within `bound` can lie.
    #[inline(always)]
    pub fn reach(&self, j: usize, bound: f64) -> f64 {
        bound.sqrt() * self.gains[j].sqrt()
    }

    #[inline(always)]
    pub fn prepare(&mut self, form: &LowRank) -> Result<(), Stop> {
        let width = form.ring.width();
        let (size, rank) = (form.size() * width, form.rank * width);
        let stride = size.next_multiple_of(PADDING);
        (self.ring, self.size) = (form.ring, size);
        refill(&mut self.weights, stride, 0.0);
        (0..size).for_each(|i| self.weights[i] = form.weights[i >> (width - 1)]);
        refill(&mut self.columns, stride * rank, 0.0);
        refill(&mut self.weighted, stride * rank, 0.0);
        for j in 0..rank {
            for i in 0..size {
                self.columns[j * stride + i] = form.real_entry(i, j);
                self.weighted[j * stride + i] = form.real_entry(i, j) * self.weights[i];
            }
        }
        self.orthogonalise(rank)?;
        self.gains.clear();
        refill(&mut self.leverages, stride, 0.0);
        for j in 0..rank {
            let gain = self.inner(j, j);
            if gain > NEGLIGIBLE_GAIN {
                let (from, to, scale) =
                    (j * stride, self.rank() * stride, (1.0 + gain).sqrt().recip());
                for matrix in [&mut self.columns, &mut self.weighted] {
                    matrix.copy_within(from..from + stride, to);
                    matrix[to..to + stride].iter_mut().for_each(|entry| *entry *= scale);
                }
                let products = self.columns[to..].iter().zip(&self.weighted[to..]);
                self.leverages.iter_mut().zip(products).for_each(|(sum, (w, dw))| *sum += w * dw);
                self.gains.push(gain);
            }
        }
        Ok(())
    }

    pub fn set_center(&mut self, center: Option<&Center>) {
        refill(&mut self.center, self.weights.len(), 0.0);
        if let Some(center) = center {
            self.center
                .iter_mut()
                .zip(center.real_fraction(self.ring))
                .for_each(|(slot, t)| *slot = t);
        }
    }

    #[inline(always)]
    fn inner(&self, j: usize, l: usize) -> f64 {
        dot_conjugate(self.column(j), self.weighted_column(l))
    }

    /// One-sided Jacobi rotations, which keep small singular values accurate beside large ones.
    #[inline(always)]
    fn orthogonalise(&mut self, rank: usize) -> Result<(), Stop> {
        let stride = self.padded_size();
        let tolerance = rounding_unit(stride);
        for _ in 0..MOST_JACOBI_SWEEPS {
            let mut rotated = false;
            for (j, l) in column_pairs(rank) {
                let (first, second, cross) = (self.inner(j, j), self.inner(l, l), self.inner(j, l));
                let scale = first.max(NEGLIGIBLE_GAIN) * second.max(NEGLIGIBLE_GAIN);
                if cross * cross <= tolerance * tolerance * scale {
                    continue;
                }
                rotated = true;
                rotate_columns([(&mut self.columns, stride)], (j, l), [first, second, cross]);
                // A weighted copy that was rotated too would no longer match a column that cancels.
                for start in [j * stride, l * stride] {
                    let terms = self.columns[start..].iter().zip(&self.weights);
                    self.weighted[start..]
                        .iter_mut()
                        .zip(terms)
                        .for_each(|(slot, (w, d))| *slot = w * d);
                }
            }
            if !rotated {
                return Ok(());
            }
        }
        Err(Stop::Precision)
    }
}
