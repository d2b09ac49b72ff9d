//! Fitting a diagonal plus or minus a low rank by the Gauss–Newton method, as factor analysis does.
//!
//! If M = D ± XXᴴ with k columns in X, then D^(−1/2) M D^(−1/2) has the eigenvalue 1, n − k times. So
//! D is moved until the n − k eigenvalues at that end of the spectrum are 1, and the other k give X.
//! Unlike elimination this needs no spare rows, and it weighs each misfit against D, as the searches
//! do. It costs a few eigendecompositions for each rank that is tried.

use super::recovery::{CLOSE_FIT, MAX_RANK, STEEP_FALL};
use super::{Dense, DenseKind};
use crate::numeric::{Eigen, Field, Ldl};

/// A coordinate or two can have a factor to themselves, which leaves their dᵢ undetermined. This ridge
/// holds them still.
const RIDGE: f64 = 1e-6;
/// No step changes a dᵢ by a greater factor.
const LONGEST_STEP: f64 = 4.0;
/// At the right rank convergence is quadratic. So a rank is given up after this many steps that did not
/// halve the misfit.
const PATIENCE: usize = 3;
/// Lesser misfits are rounding, and are not told apart.
const ROUNDING: f64 = 1e-13;
/// A fit must leave this many more numbers in the matrix than it has, or it could be chance.
const FEWEST_SPARE_NUMBERS: usize = 3;

/// The columns of X, for the matrix scaled to a unit diagonal. `target` is that matrix off its diagonal,
/// negated unless it is a covariance, and `roots` are the square roots of the given diagonal.
/// It gives up once `is_stopped`.
pub(super) fn fit<F: Field>(
    dense: &Dense,
    target: &[F],
    roots: &[f64],
    is_stopped: &dyn Fn() -> bool,
) -> Option<Vec<Vec<F>>> {
    let (n, is_covariance) = (dense.size, dense.kind == DenseKind::Covariance);
    let analysis = Analysis { n, target, sign: if is_covariance { 1.0 } else { -1.0 }, is_stopped };
    // The diagonal of G lies below that of its D, whichever of G and G⁻¹ is given. With that in the
    // place of D, at most k eigenvalues lie beyond 1 (Guttman's lower bound on the rank).
    let mut start = vec![1.0; n];
    if is_covariance {
        let diagonal = dense.gram_diagonal::<F>();
        start = diagonal.iter().zip(roots).map(|(g, root)| 1.0 / (g * root * root)).collect();
    }
    let excesses = analysis.excesses(&start, false)?.values;
    let least_rank = excesses.iter().filter(|&&excess| excess > CLOSE_FIT).count();
    // Ledermann's count: the numbers in a Hermitian matrix of size n − k, less the n of the diagonal.
    let is_determined = |rank: &usize| {
        let free = n - rank;
        free + F::WIDTH * free * free.saturating_sub(1) / 2 >= n + FEWEST_SPARE_NUMBERS
    };
    let most_rank = (least_rank..=MAX_RANK.min(n)).take_while(is_determined).last()?;
    let mut best: Option<Attempt<F>> = None;
    for rank in least_rank..=most_rank {
        let attempt = analysis.fit_rank(rank, start.clone())?;
        match &best {
            // A column that only fits noise is not structure.
            Some(close) if attempt.misfit > close.misfit / STEEP_FALL => break,
            _ if attempt.misfit <= CLOSE_FIT => best = Some(attempt),
            // If the highest rank does little better, those between need not be tried.
            _ if rank == least_rank
                && most_rank > rank + 1
                && analysis.fit_rank(most_rank, start.clone())?.misfit > 0.25 * attempt.misfit =>
            {
                break;
            }
            _ => {}
        }
    }
    // A lower rank may have failed only for want of a good start.
    let mut best = best?;
    while best.columns.len() > least_rank {
        let lower = analysis.fit_rank(best.columns.len() - 1, best.d.clone())?;
        if lower.misfit > (STEEP_FALL * best.misfit).min(CLOSE_FIT) {
            break;
        }
        best = lower;
    }
    Some(best.columns)
}

/// D and X, and their misfit relative to D in the spectral norm.
struct Attempt<F> {
    misfit: f64,
    d: Vec<f64>,
    columns: Vec<Vec<F>>,
}

struct Analysis<'a, F> {
    n: usize,
    target: &'a [F],
    sign: f64,
    is_stopped: &'a dyn Fn() -> bool,
}

impl<F: Field> Analysis<'_, F> {
    /// The spectrum of ±(D^(−1/2) M D^(−1/2) − I). At a perfect fit it is n − k zeros, then k positive.
    fn excesses(&self, d: &[f64], with_vectors: bool) -> Option<Eigen> {
        if (self.is_stopped)() {
            return None;
        }
        let (n, scales): (_, Vec<f64>) = (self.n, d.iter().map(|d| d.sqrt().recip()).collect());
        let entry = |at: usize| match (at / n, at % n) {
            (i, j) if i == j => F::new(self.sign * (1.0 / d[i] - 1.0), 0.0),
            (i, j) => self.target[at].scaled(scales[i] * scales[j]),
        };
        Eigen::new(n, &(0..n * n).map(entry).collect::<Vec<F>>(), with_vectors)
    }

    /// The closest fit that is reached from `d`.
    fn fit_rank(&self, rank: usize, mut d: Vec<f64>) -> Option<Attempt<F>> {
        let mut best = Attempt { misfit: f64::INFINITY, d: Vec::new(), columns: Vec::new() };
        let (n, mut idle) = (self.n, 0);
        while idle < PATIENCE && best.misfit > ROUNDING {
            let eigen = self.excesses(&d, true)?;
            let pairs: Vec<_> =
                eigen.values.iter().zip(F::view(&eigen.vectors).chunks(n)).collect();
            let (noise, factors) = pairs.split_at(n - rank);
            let misfit = noise.iter().map(|(excess, _)| excess.abs()).fold(ROUNDING, f64::max);
            idle += usize::from(misfit >= 0.5 * best.misfit);
            if misfit < best.misfit {
                let column = |&(excess, vector): &(&f64, &[F])| {
                    vector
                        .iter()
                        .zip(&d)
                        .map(|(x, d)| x.scaled((excess.max(0.0) * d).sqrt()))
                        .collect()
                };
                best =
                    Attempt { misfit, d: d.clone(), columns: factors.iter().map(column).collect() };
            }
            // With P the projection on the noise's eigenvectors, raising each dᵢ by the share δᵢ takes
            // ±P diag(δ) P off the misfit. These are the normal equations of that least squares.
            let projection = |i: usize, j: usize| {
                let identity = if i == j { F::ONE } else { F::ZERO };
                factors.iter().fold(identity, |sum, (_, vector)| sum - vector[i] * vector[j].conj())
            };
            let normal =
                |i: usize, j: usize| projection(i, j).norm_sqr() + if i == j { RIDGE } else { 0.0 };
            let mut shares: Vec<f64> = (0..n)
                .map(|i| noise.iter().map(|(excess, vector)| **excess * vector[i].norm_sqr()).sum())
                .collect();
            Ldl::factor(n, 0.0, normal).ok()?.solve(&mut shares);
            for (d, share) in d.iter_mut().zip(shares) {
                *d *= (1.0 + self.sign * share).clamp(1.0 / LONGEST_STEP, LONGEST_STEP);
            }
        }
        Some(best)
    }
}
