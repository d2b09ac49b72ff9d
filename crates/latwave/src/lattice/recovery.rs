//! Finding D and V in a dense matrix that is, or nearly is, diagonal minus low rank.
//!
//! Off its diagonal, −G equals VVᴴ, and a covariance equals UUᴴ. So the task is to complete a
//! low-rank matrix whose diagonal is missing. Elimination on off-diagonal pivots reveals the rank
//! and a first factor; least squares, row by row, polishes it. Where the rank is too near n for that,
//! or the matrix too noisy, [factor analysis](super::factor_analysis) takes over. Whatever the fit
//! misses is then bounded and taken off D, so the result never exceeds the true form, however poor
//! the fit.

use super::elimination::{Elimination, largest_square};
use super::{Dense, DenseKind, LowRank, factor_analysis};
use crate::numeric::{Field, Ldl, copy_into, dot_conjugate, power_iteration};
use crate::simd::{Token, vectorize};

/// Above this rank the structured searches never beat enumeration.
pub(super) const MAX_RANK: usize = 16;
/// Up to this size the rank may be too near n for elimination to reveal, so every rank is tried.
const SMALL_SIZE: usize = 16;
/// Misfits of entries, on the scale of a unit diagonal: the noise of doubles, and the most accepted.
const ROUNDING_MISFIT: f64 = 1e-14;
const WORST_MISFIT: f64 = 2e-3;
/// Structure ends, and noise begins, where the pivots last fall by this factor.
pub(super) const STEEP_FALL: f64 = 40.0;
/// A misfit within this factor of the first pivot after that fall is noise too.
const NOISE_FACTOR: f64 = 5.0;
/// The largest entry among fewer indices than this can lie far below the noise by chance.
const FEWEST_FOR_NOISE: usize = 8;

/// No fit is used whose misfit, in the spectral norm, reaches this share of D.
const WORST_MARGIN: f64 = 0.1;
/// A model that falls short by no more than this share admits hardly any further vectors.
const HARMLESS_GAP: f64 = 1e-3;
/// Up to this size the misfit is bounded closely in any case, since it is also reported.
const MOST_BOUNDED_CLOSELY: usize = 64;

/// A fit that misses by more than this share of D is kept only if factor analysis finds no closer one.
pub(super) const CLOSE_FIT: f64 = 1e-3;

/// Whether a fit by elimination is close, and had the rows to spare that make its rank the least.
pub(super) fn is_conclusive(form: &LowRank) -> bool {
    form.residual <= CLOSE_FIT && form.size() >= 3 * form.rank + 2
}

/// A fit by elimination, if that reveals a rank up to `most_rank`.
pub(super) fn fit_quickly<F: Field>(dense: &Dense, most_rank: usize) -> Option<LowRank> {
    let mut fit = Fit::<F>::new(dense);
    let noise = fit.eliminate(most_rank)?;
    fit.extend_until(NOISE_FACTOR * noise, most_rank);
    fit.lower_model(dense)
}

/// A fit where [`fit_quickly`] has found none that is conclusive.
pub(super) fn fit_thoroughly<F: Field>(
    dense: &Dense,
    is_stopped: &dyn Fn() -> bool,
) -> Option<LowRank> {
    let mut fit = Fit::<F>::new(dense);
    let mut by_elimination = dense.evident_structure().cloned();
    if fit.n <= SMALL_SIZE && fit.eliminate(MAX_RANK).is_none() {
        fit.extend_until(1e-7, MAX_RANK);
        by_elimination = fit.lower_model(dense);
    }
    let by_analysis =
        factor_analysis::fit(dense, &fit.target, &fit.roots, is_stopped).and_then(|columns| {
            fit.columns = columns;
            fit.lower_model(dense)
        });
    // Of two close fits, the one of lower rank says more.
    let merit = |model: &LowRank| (model.residual.max(CLOSE_FIT), model.rank);
    [by_elimination, by_analysis].into_iter().flatten().min_by(|x, y| {
        let (x, y) = (merit(x), merit(y));
        x.0.total_cmp(&y.0).then(x.1.cmp(&y.1))
    })
}

/// A factor whose product approximates `target` off the diagonal.
struct Fit<F> {
    n: usize,
    /// The square roots of the given matrix's diagonal, which is scaled to 1.
    roots: Vec<f64>,
    /// 1 for a covariance, to whose diagonal the product is added, and −1 otherwise.
    sign: f64,
    /// n × n by rows, Hermitian, with zeros on the diagonal.
    target: Vec<F>,
    columns: Vec<Vec<F>>,
}

impl<F: Field> Fit<F> {
    fn new(dense: &Dense) -> Self {
        let n = dense.size;
        let roots: Vec<f64> = (0..n).map(|i| dense.entry::<F>(i, i).re().sqrt()).collect();
        let sign = if dense.kind == DenseKind::Covariance { 1.0 } else { -1.0 };
        let scales: Vec<f64> = roots.iter().map(|root| root.recip()).collect();
        let mut target = vec![F::ZERO; n * n];
        vectorize!(Token::best(), _ => for (i, row) in target.chunks_exact_mut(n).enumerate() {
            for (j, (entry, scale)) in row.iter_mut().zip(&scales).enumerate() {
                *entry = dense.entry::<F>(i, j).scaled(sign * (scales[i] * scale));
            }
            row[i] = F::ZERO;
        });
        Self { n, roots, sign, target, columns: Vec::new() }
    }

    /// Polishes the factor, and adds columns for as long as the misfit is above `accepted`.
    fn extend_until(&mut self, accepted: f64, most_rank: usize) {
        let mut misfit = self.polish();
        while misfit > accepted && self.columns.len() < most_rank.min(self.n - 1) {
            let fewer = self.columns.clone();
            self.add_column();
            let before = std::mem::replace(&mut misfit, self.polish());
            // A column that only fits noise is not structure.
            if before <= WORST_MISFIT && misfit > before / NOISE_FACTOR {
                self.columns = fewer;
                break;
            }
        }
    }

    /// Finds the rank and a first factor. Returns the level of the noise, or nothing if the entries
    /// never fall to one.
    fn eliminate(&mut self, most_rank: usize) -> Option<f64> {
        let mut elimination = Elimination::new(self.n, &self.target);
        let (mut pivots, mut previous, mut last_fall) = (Vec::new(), 1.0, None);
        while elimination.unused.len() >= 2 && pivots.len() <= most_rank {
            let (size, row, column) = elimination.largest();
            let fell = match elimination.unused.len() {
                FEWEST_FOR_NOISE.. => {
                    size <= ROUNDING_MISFIT || size <= WORST_MISFIT.min(previous / STEEP_FALL)
                }
                _ => size <= ROUNDING_MISFIT && previous >= 1e6 * ROUNDING_MISFIT,
            };
            if fell {
                last_fall = Some((pivots.len(), size.max(ROUNDING_MISFIT)));
            }
            if size <= ROUNDING_MISFIT {
                break;
            }
            pivots.push((row, column));
            previous = size;
            elimination.pivot_on(row, column);
        }
        let (rank, noise) = last_fall?;
        if rank < pivots.len() {
            elimination = Elimination::new(self.n, &self.target);
            pivots[..rank].iter().for_each(|&(row, column)| elimination.pivot_on(row, column));
        }
        // On the unused indices the missing diagonal is now known: it is what was eliminated.
        // A pivoted Cholesky factor of that block is the first factor.
        let (n, Elimination { rest, unused, .. }) = (self.n, elimination);
        let mut diagonal: Vec<f64> = (0..n).map(|i| -rest[i * n + i].re()).collect();
        for _ in 0..rank {
            let &lead = unused.iter().max_by(|&&i, &&j| diagonal[i].total_cmp(&diagonal[j]))?;
            if diagonal[lead] <= NOISE_FACTOR * noise {
                break;
            }
            let mut misfit = Vec::new();
            self.write_misfit(lead, &mut misfit);
            misfit[lead] = F::new(diagonal[lead], 0.0);
            let (mut column, scale) = (vec![F::ZERO; n], diagonal[lead].sqrt().recip());
            for &i in &unused {
                column[i] = misfit[i].conj().scaled(scale);
                diagonal[i] -= column[i].norm_sqr();
            }
            self.columns.push(column);
        }
        self.refit_rows(&pivots[..rank].iter().flat_map(|&(i, j)| [i, j]).collect::<Vec<_>>());
        Some(noise)
    }

    /// Row `i` of the target minus the product, with zero on the diagonal.
    #[inline(always)]
    fn write_misfit(&self, i: usize, row: &mut Vec<F>) {
        copy_into(row, &self.target[i * self.n..][..self.n]);
        for column in &self.columns {
            let own = column[i];
            row.iter_mut().zip(column).for_each(|(entry, v)| *entry -= own * v.conj());
        }
        row[i] = F::ZERO;
    }

    /// Gives each of these rows of the factor in turn its least-squares value. Returns their largest
    /// misfit before.
    fn refit_rows(&mut self, rows: &[usize]) -> f64 {
        let (k, mut misfit, mut step, mut worst) =
            (self.columns.len(), Vec::new(), Vec::new(), 0f64);
        // The inner products of the columns. A row's normal equations are these without its own terms.
        let product = |at: usize| dot_conjugate(&self.columns[at % k], &self.columns[at / k]);
        let mut products: Vec<F> = (0..k * k).map(product).collect();
        let add_row = |products: &mut [F], columns: &[Vec<F>], i: usize, sign: f64| {
            for (row, left) in products.chunks_exact_mut(k.max(1)).zip(columns) {
                let own = left[i].scaled(sign);
                row.iter_mut().zip(columns).for_each(|(sum, right)| *sum += right[i].conj() * own);
            }
        };
        for &i in rows {
            step.clear();
            vectorize!(Token::best(), _ => {
                self.write_misfit(i, &mut misfit);
                worst = worst.max(largest_square(&misfit));
                misfit.iter_mut().for_each(|entry| *entry = entry.conj());
                for column in &self.columns {
                    step.push(dot_conjugate(&misfit, column));
                }
            });
            add_row(&mut products, &self.columns, i, -1.0);
            // The ridge holds still a direction that only this row has.
            let ridge =
                |l: usize| 1e-9 * (products[l * k + l].re() + self.columns[l][i].norm_sqr());
            let normal = |l: usize, j: usize| {
                products[l * k + j] + F::new(if l == j { ridge(l) } else { 0.0 }, 0.0)
            };
            if let Ok(normal) = Ldl::factor(k, 0.0, normal) {
                normal.solve(&mut step);
                self.columns.iter_mut().zip(&step).for_each(|(column, &step)| column[i] += step);
            }
            add_row(&mut products, &self.columns, i, 1.0);
        }
        worst.sqrt()
    }

    /// Refits all rows for as long as that helps. Returns the largest misfit.
    fn polish(&mut self) -> f64 {
        // A small matrix converges slowly, and is cheap to wait for.
        let patience = if self.n <= SMALL_SIZE { 40 } else { 3 };
        let (all, mut record, mut idle) = ((0..self.n).collect::<Vec<_>>(), f64::INFINITY, 0);
        loop {
            let misfit = self.refit_rows(&all);
            (record, idle) = if misfit < 0.7 * record { (misfit, 0) } else { (record, idle + 1) };
            if idle >= patience || misfit <= 4.0 * f64::EPSILON {
                return misfit;
            }
        }
    }

    /// The misfit, with its rows and columns multiplied by `scales`.
    fn misfit(&self, scales: &[f64]) -> Vec<F> {
        let (mut all, mut row) = (Vec::with_capacity(self.n * self.n), Vec::new());
        vectorize!(Token::best(), _ => for i in 0..self.n {
            self.write_misfit(i, &mut row);
            for (entry, scale) in row.iter_mut().zip(scales) {
                *entry = entry.scaled(scales[i] * scale);
            }
            all.extend_from_slice(&row);
        });
        all
    }

    /// Adds the leading eigenvector of the misfit as a column.
    fn add_column(&mut self) {
        let misfit = self.misfit(&vec![1.0; self.n]);
        let (radius, _) = power_iteration(self.n, &misfit, 0.0);
        let (shifted, vector) = power_iteration(self.n, &misfit, radius);
        let length = (shifted - radius).max(0.01 * radius).sqrt();
        self.columns.push(vector.iter().map(|entry| entry.scaled(length)).collect());
    }

    /// The fitted form, with its diagonal moved far enough that it nowhere exceeds the true one.
    fn lower_model(&self, dense: &Dense) -> Option<LowRank> {
        let (n, rank, sign) = (self.n, self.columns.len(), self.sign);
        let row_norm = |i: usize| self.columns.iter().map(|v| v[i].norm_sqr()).sum::<f64>();
        let diagonal: Vec<f64> = (0..n).map(|i| 1.0 - sign * row_norm(i)).collect();
        if !diagonal.iter().all(|&entry| entry > 0.0) {
            return None;
        }
        let misfit =
            self.misfit(&diagonal.iter().map(|entry| entry.sqrt().recip()).collect::<Vec<_>>());
        // Each entry carries the rounding of its own sum, on the scale of the matrix's diagonal.
        let exposure = diagonal.iter().map(|entry| entry.min(1.0).powi(-2)).sum::<f64>().sqrt();
        let rounding = 2.0 * f64::EPSILON * ((dense.rows as f64).sqrt() + rank as f64) * exposure;
        let frobenius = dot_conjugate(&misfit, &misfit).re().sqrt();
        if frobenius >= WORST_MARGIN * (n as f64).sqrt() {
            return None;
        }
        let model = |norm: f64| self.model_below(dense, &diagonal, norm + rounding);
        // In a large matrix, a closer bound than the Frobenius norm costs more than all the rest.
        let is_enough = |model: &LowRank| model.gap <= HARMLESS_GAP && n > MOST_BOUNDED_CLOSELY;
        model(frobenius)
            .filter(is_enough)
            .or_else(|| model(largest_eigenvalue_bound(n, &misfit, frobenius)))
    }

    /// The form whose `diagonal` is moved by the share `margin`, which must bound the misfit.
    fn model_below(&self, dense: &Dense, diagonal: &[f64], margin: f64) -> Option<LowRank> {
        let (n, rank, sign, roots) = (self.n, self.columns.len(), self.sign, &self.roots);
        let scaled = |i: usize| diagonal[i] * roots[i] * roots[i] * (1.0 + sign * margin);
        let factor: Vec<F> =
            (0..n).flat_map(|i| self.columns.iter().map(move |v| v[i].scaled(roots[i]))).collect();
        let mut model = if dense.kind == DenseKind::Covariance {
            LowRank::new(dense.ring, (0..n).map(|i| 1.0 / scaled(i)).collect(), &factor, rank)
        } else {
            let weights: Vec<f64> = (0..n).map(scaled).collect();
            LowRank::from_difference(dense.ring, &weights, &factor, rank).ok()?
        };
        let growth = if dense.kind == DenseKind::Covariance { 1.0 } else { model.spread };
        (model.gap, model.residual) = (3.0 * margin * growth, margin);
        (margin < WORST_MARGIN && model.gap <= 1.0 && model.require_precision().is_ok())
            .then_some(model)
    }
}

/// A proved bound on the eigenvalues of a Hermitian matrix, from above.
fn largest_eigenvalue_bound<F: Field>(n: usize, matrix: &[F], frobenius: f64) -> f64 {
    if frobenius <= ROUNDING_MISFIT * n as f64 {
        return frobenius;
    }
    // Rounded entries make the Frobenius norm √n/2 too large. A factor of guess × I − M proves a
    // better guess.
    let guess = 1.25 * power_iteration(n, matrix, 0.0).0;
    let entry = |i: usize, j: usize| if i == j { F::new(guess, 0.0) } else { -matrix[i * n + j] };
    if guess < frobenius && Ldl::factor(n, 1e-6, entry).is_ok() { guess } else { frobenius }
}
