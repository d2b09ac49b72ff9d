//! Finding D and V in a dense matrix that is, or nearly is, diagonal minus low rank.
//!
//! Off its diagonal, −G equals VVᴴ, and a covariance equals UUᴴ. So the task is to complete a
//! low-rank matrix whose diagonal is missing. Elimination on off-diagonal pivots reveals the rank
//! and a first factor; least squares, row by row, polishes it. Whatever the fit misses is then
//! bounded and taken off D, so the result never exceeds the true form, however poor the fit.

use super::{Dense, DenseKind, LowRank};
use crate::numeric::{Field, Ldl, dot_conjugate};

/// Above this rank the structured searches never beat enumeration.
const MAX_RANK: usize = 16;
/// Up to this size the rank may be too near n for elimination to reveal, so every rank is tried.
const SMALL_SIZE: usize = 16;
/// Misfits of entries, on the scale of a unit diagonal: the noise of doubles, and the most accepted.
const ROUNDING_MISFIT: f64 = 1e-14;
const WORST_MISFIT: f64 = 2e-3;
/// Structure ends, and noise begins, where the pivots last fall by this factor.
const STEEP_FALL: f64 = 40.0;
/// A misfit within this factor of the first pivot after that fall is noise too.
const NOISE_FACTOR: f64 = 5.0;
/// The largest entry among fewer indices than this can lie far below the noise by chance.
const FEWEST_FOR_NOISE: usize = 8;

pub(super) fn fit<F: Field>(dense: &Dense) -> Option<LowRank> {
    let n = dense.size;
    let roots: Vec<f64> = (0..n).map(|i| dense.entry::<F>(i, i).re().sqrt()).collect();
    let sign = if dense.kind == DenseKind::Covariance { 1.0 } else { -1.0 };
    let mut target = vec![F::ZERO; n * n];
    for (i, j) in (0..n).flat_map(|i| (0..i).map(move |j| (i, j))) {
        target[i * n + j] = dense.entry::<F>(i, j).scaled(sign / (roots[i] * roots[j]));
        target[j * n + i] = target[i * n + j].conj();
    }
    let mut fit = Fit { n, target, columns: Vec::new() };
    let accepted = match fit.eliminate() {
        Some(noise) => NOISE_FACTOR * noise,
        None if n <= SMALL_SIZE => 1e-7,
        None => return None,
    };
    let mut misfit = fit.polish();
    while misfit > accepted && fit.columns.len() < MAX_RANK.min(n - 1) {
        let fewer = fit.columns.clone();
        fit.add_column();
        let before = std::mem::replace(&mut misfit, fit.polish());
        // A column that only fits noise is not structure.
        if before <= WORST_MISFIT && misfit > before / NOISE_FACTOR {
            fit.columns = fewer;
            break;
        }
    }
    fit.lower_model(dense, &roots, sign)
}

/// A factor whose product approximates `target` off the diagonal.
struct Fit<F> {
    n: usize,
    /// n × n by rows, Hermitian, with zeros on the diagonal.
    target: Vec<F>,
    columns: Vec<Vec<F>>,
}

/// Gaussian elimination on off-diagonal pivots. A pivot uses up its row and its column as indices,
/// so no missing diagonal entry is ever needed.
struct Elimination<F> {
    n: usize,
    rest: Vec<F>,
    unused: Vec<usize>,
}

impl<F: Field> Elimination<F> {
    fn new(n: usize, target: &[F]) -> Self {
        Self { n, rest: target.to_vec(), unused: (0..n).collect() }
    }

    /// The size and place of the largest off-diagonal entry that is left.
    fn largest(&self) -> (f64, usize, usize) {
        let mut best = (0.0, 0, 0);
        for &i in &self.unused {
            for &j in &self.unused {
                let size = self.rest[i * self.n + j].norm_sqr();
                if size > best.0 && i != j {
                    best = (size, i, j);
                }
            }
        }
        (best.0.sqrt(), best.1, best.2)
    }

    fn pivot_on(&mut self, row: usize, column: usize) {
        self.unused.retain(|&i| i != row && i != column);
        let pivot_row = self.rest[row * self.n..][..self.n].to_vec();
        let inverse = pivot_row[column].conj().scaled(1.0 / pivot_row[column].norm_sqr());
        for &i in &self.unused {
            let multiplier = self.rest[i * self.n + column] * inverse;
            for (entry, &above) in self.rest[i * self.n..].iter_mut().zip(&pivot_row) {
                *entry -= multiplier * above;
            }
        }
    }
}

impl<F: Field> Fit<F> {
    /// Finds the rank and a first factor. Returns the level of the noise, or nothing if the entries
    /// never fall to one.
    fn eliminate(&mut self) -> Option<f64> {
        let mut elimination = Elimination::new(self.n, &self.target);
        let (mut pivots, mut previous, mut last_fall) = (Vec::new(), 1.0, None);
        while elimination.unused.len() >= 2 && pivots.len() <= MAX_RANK {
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
        let mut elimination = Elimination::new(self.n, &self.target);
        pivots[..rank].iter().for_each(|&(row, column)| elimination.pivot_on(row, column));
        // On the unused indices the missing diagonal is now known: it is what was eliminated.
        // A pivoted Cholesky factor of that block is the first factor.
        let Elimination { n, rest, unused } = elimination;
        let mut diagonal: Vec<f64> = (0..n).map(|i| -rest[i * n + i].re()).collect();
        for _ in 0..rank {
            let &lead = unused.iter().max_by(|&&i, &&j| diagonal[i].total_cmp(&diagonal[j]))?;
            if diagonal[lead] <= NOISE_FACTOR * noise {
                break;
            }
            let mut misfit = self.misfit_row(lead);
            misfit[lead] = F::new(diagonal[lead], 0.0);
            let (mut column, scale) = (vec![F::ZERO; n], diagonal[lead].sqrt().recip());
            for &i in &unused {
                column[i] = misfit[i].conj().scaled(scale);
                diagonal[i] -= column[i].norm_sqr();
            }
            self.columns.push(column);
        }
        (0..n).filter(|i| !unused.contains(i)).for_each(|i| _ = self.refit_row(i));
        Some(noise)
    }

    /// Row `i` of the target minus the product, with zero on the diagonal.
    fn misfit_row(&self, i: usize) -> Vec<F> {
        let mut row = self.target[i * self.n..][..self.n].to_vec();
        for column in &self.columns {
            row.iter_mut().zip(column).for_each(|(entry, v)| *entry -= column[i] * v.conj());
        }
        row[i] = F::ZERO;
        row
    }

    /// Gives row `i` of the factor its least-squares value. Returns its largest misfit before.
    fn refit_row(&mut self, i: usize) -> f64 {
        let misfit = self.misfit_row(i);
        let columns = &self.columns;
        let normal_entry = |l: usize, j: usize| {
            let all = dot_conjugate(&columns[j], &columns[l]);
            // The ridge holds still a direction that only this row has.
            let ridge = if l == j { all.scaled(1e-9) } else { F::ZERO };
            all - columns[j][i].conj() * columns[l][i] + ridge
        };
        if let Ok(normal) = Ldl::factor(columns.len(), 0.0, normal_entry) {
            let project = |v: &Vec<F>| v.iter().zip(&misfit).fold(F::ZERO, |s, (&v, &r)| s + v * r);
            let mut step: Vec<F> = columns.iter().map(project).collect();
            normal.solve(&mut step);
            self.columns.iter_mut().zip(step).for_each(|(column, step)| column[i] += step);
        }
        misfit.iter().map(|entry| entry.norm_sqr()).fold(0.0, f64::max).sqrt()
    }

    /// Refits all rows for as long as that helps. Returns the largest misfit.
    fn polish(&mut self) -> f64 {
        // A small matrix converges slowly, and is cheap to wait for.
        let patience = if self.n <= SMALL_SIZE { 40 } else { 3 };
        let (mut record, mut idle) = (f64::INFINITY, 0);
        loop {
            let misfit = (0..self.n).map(|i| self.refit_row(i)).fold(0.0, f64::max);
            (record, idle) = if misfit < 0.7 * record { (misfit, 0) } else { (record, idle + 1) };
            if idle >= patience || misfit <= f64::EPSILON {
                return misfit;
            }
        }
    }

    fn misfit(&self) -> Vec<F> {
        (0..self.n).flat_map(|i| self.misfit_row(i)).collect()
    }

    /// Adds the leading eigenvector of the misfit as a column.
    fn add_column(&mut self) {
        let misfit = self.misfit();
        let (radius, _) = power_iteration(self.n, &misfit, 0.0);
        let (shifted, vector) = power_iteration(self.n, &misfit, radius);
        let length = (shifted - radius).max(0.01 * radius).sqrt();
        self.columns.push(vector.iter().map(|entry| entry.scaled(length)).collect());
    }

    /// The fitted form, with its diagonal moved far enough that it nowhere exceeds the true one.
    fn lower_model(&self, dense: &Dense, roots: &[f64], sign: f64) -> Option<LowRank> {
        let (n, rank) = (self.n, self.columns.len());
        let row_norm = |i: usize| self.columns.iter().map(|v| v[i].norm_sqr()).sum::<f64>();
        let diagonal: Vec<f64> = (0..n).map(|i| 1.0 - sign * row_norm(i)).collect();
        if !diagonal.iter().all(|&entry| entry > 0.0) {
            return None;
        }
        let mut misfit = self.misfit();
        for (position, entry) in misfit.iter_mut().enumerate() {
            *entry = entry.scaled((diagonal[position / n] * diagonal[position % n]).sqrt().recip());
        }
        // Each entry carries the rounding of its own sum, on the scale of the matrix's diagonal.
        let exposure = diagonal.iter().map(|entry| entry.min(1.0).powi(-2)).sum::<f64>().sqrt();
        let rounding = 2.0 * f64::EPSILON * ((dense.rows as f64).sqrt() + rank as f64) * exposure;
        let margin = largest_eigenvalue_bound(n, &misfit) + rounding;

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
        (margin < 0.1 && model.gap <= 1.0 && model.require_precision().is_ok()).then_some(model)
    }
}

/// Estimates the eigenvalue of largest size of a Hermitian matrix plus `shift` × I, and its vector.
fn power_iteration<F: Field>(n: usize, matrix: &[F], shift: f64) -> (f64, Vec<F>) {
    let mut vector: Vec<F> = (1..=n).map(|i| F::new(((i * i) as f64).sin(), 0.0)).collect();
    let mut length = 0.0;
    for _ in 0..30 {
        let rows = matrix.chunks_exact(n).zip(&vector);
        vector = rows.map(|(row, x)| dot_conjugate(row, &vector) + x.scaled(shift)).collect();
        length = dot_conjugate(&vector, &vector).re().sqrt();
        vector.iter_mut().for_each(|x| *x = x.scaled(1.0 / length.max(f64::MIN_POSITIVE)));
    }
    // The rows were conjugated in the products, and so is the eigenvector.
    (length, vector.into_iter().map(F::conj).collect())
}

/// A proved bound on the eigenvalues of a Hermitian matrix, from above.
fn largest_eigenvalue_bound<F: Field>(n: usize, matrix: &[F]) -> f64 {
    let frobenius = dot_conjugate(matrix, matrix).re().sqrt();
    if frobenius <= ROUNDING_MISFIT * n as f64 {
        return frobenius;
    }
    // Rounded entries make the Frobenius norm √n/2 too large. A factor of guess × I − M proves a
    // better guess.
    let guess = 1.25 * power_iteration(n, matrix, 0.0).0;
    let entry = |i: usize, j: usize| if i == j { F::new(guess, 0.0) } else { -matrix[i * n + j] };
    if guess < frobenius && Ldl::factor(n, 1e-6, entry).is_ok() { guess } else { frobenius }
}
