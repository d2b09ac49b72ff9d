//! What a user needs to know before a long run.

use super::{Lattice, Solver};
use crate::approximate::{Approximation, EXACT_GAMMA, ModelObjective, Spectra};
use crate::lattice::{Center, Form};
use crate::numeric::{Field, Wide, scramble};
use crate::ring::over_field;
use crate::search::{Model, Problem, Searcher};
use crate::{Error, Method};

/// Above this dimension, only the first [`FEWEST_ESTIMATED`] ranks get estimates: each needs a reduction.
const MOST_FULLY_ESTIMATED: usize = 128;
const FEWEST_ESTIMATED: usize = 17;

/// A matrix that is farther than this from a class is not said to be in it.
const WORST_RESIDUAL: f64 = 1e-3;

/// The paper's classes of Gram matrices.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Class {
    /// IPᵏ: a multiple of the identity, minus this rank.
    IdentityMinusRank(usize),
    /// DPᵏ: a diagonal, minus this rank.
    DiagonalMinusRank(usize),
    /// No more structure than any matrix of its size has.
    Unstructured,
}

/// What `auto` would do. The time is a forecast for one core, often off by a factor of several.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The search that it would start with.
    pub method: Method,
    /// The expected seconds.
    pub seconds: f64,
}

/// The approximation of one rank k.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct RankAnalysis {
    /// The paper's γ(k) = 1 − λₖ₊₁/λₙ, of the [`Analysis::spectrum`].
    pub gamma: f64,
    /// γ(k) under the best diagonal scaling that was found, which is what the solvers use.
    pub scaled_gamma: f64,
    /// The factor that [`Options::rank`](crate::Options::rank) guarantees.
    pub factor: f64,
    /// For a shortest vector. Above dimension 128, the high ranks have no estimates.
    pub shortest: Option<Estimate>,
    /// For a closest vector to a random center.
    pub closest: Option<Estimate>,
}

/// A lattice's structure, spectrum and cost.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Analysis {
    /// The class, up to the `residual`.
    pub class: Class,
    /// How far the matrix is from its class, relative to its diagonal part, in the spectral norm.
    pub residual: Option<f64>,
    /// The eigenvalues of G, ascending, unless `spectrum_is_scaled`.
    pub spectrum: Vec<f64>,
    /// Whether G is too large or too uneven for that, so that they are of D^(−1/2) G D^(−1/2).
    pub spectrum_is_scaled: bool,
    /// The paper's ψ = √(G_min/λ_min), which bounds the length of a shortest vector's coefficients.
    pub psi: f64,
    /// For an exact shortest vector.
    pub shortest: Estimate,
    /// For an exact closest vector to a random center.
    pub closest: Estimate,
    /// For each k from 0 to n.
    pub ranks: Vec<RankAnalysis>,
}

impl Lattice {
    /// Finds the class and the spectrum, and forecasts the searches.
    pub fn analyze(&self) -> Result<Analysis, Error> {
        let (form, n) = (self.in_doubles()?, self.dimension());
        let spectra = Spectra::new(form, n);
        let too_uneven = Error::Precision {
            cause: "the eigenvalues are too far apart to compute; reduce the basis first",
        };
        let shown = spectra.plain.as_ref().or(spectra.best(0)).ok_or(too_uneven)?;
        let center: Vec<f64> = (0..n * form.ring().width())
            .map(|i| scramble(i as u64) as f64 / u64::MAX as f64)
            .collect();
        let [shortest, closest] = Solver::default().estimate(form, &center)?;

        let mut ranks = Vec::with_capacity(n + 1);
        for rank in 0..=n {
            let best = spectra.best(rank).filter(|_| rank < spectra.exact_rank);
            let estimates = match best {
                None => [Some(shortest), Some(closest)],
                Some(_) if n > MOST_FULLY_ESTIMATED && rank >= FEWEST_ESTIMATED => [None; 2],
                Some(best) => estimate(&Approximation::new(best, rank, None), &center)?.map(Some),
            };
            ranks.push(RankAnalysis {
                gamma: 1.0 - shown.flatness(rank),
                scaled_gamma: best.map_or(0.0, |best| 1.0 - best.flatness(rank)),
                factor: spectra.factor(rank),
                shortest: estimates[0],
                closest: estimates[1],
            });
        }
        let (class, residual) = classify(form, &spectra);
        let diagonal = over_field!(form.ring(), F => gram_diagonal::<F>(form));
        let least_diagonal =
            diagonal.iter().zip(&shown.scaling).map(|(g, d)| g / d).fold(f64::INFINITY, f64::min);
        Ok(Analysis {
            class,
            residual,
            spectrum: shown.values.clone(),
            spectrum_is_scaled: spectra.plain.is_none(),
            psi: (least_diagonal / shown.values[0]).sqrt(),
            shortest,
            closest,
            ranks,
        })
    }
}

fn gram_diagonal<F: Field>(form: &Form) -> Vec<f64> {
    match form {
        Form::Difference(difference) => {
            (0..form.size()).map(|i| difference.entry::<F>(i, i).hi.re()).collect()
        }
        Form::Dense(dense) => dense.gram_diagonal::<F>(),
    }
}

fn estimate(approximation: &Approximation, t: &[f64]) -> Result<[Estimate; 2], Error> {
    let (ring, mut center, mut searcher) =
        (approximation.model.ring, Center::default(), Searcher::default());
    let mut at = |t: &[f64], closest: bool| {
        over_field!(ring, F => center.set(ring, F::view(t).iter().map(|&t| Wide::from(t))))?;
        let problem = Problem {
            model: Model::LowRank(&approximation.model),
            center: closest.then_some(&center),
            uses: 1,
        };
        searcher
            .estimate(
                &problem,
                &mut ModelObjective { approximation, center: &center, met: Vec::new() },
            )
            .map(Estimate::from)
    };
    Ok([at(&vec![0.0; t.len()], false)?, at(t, true)?])
}

impl From<(Method, f64)> for Estimate {
    fn from((method, nanoseconds): (Method, f64)) -> Self {
        Self { method, seconds: 1e-9 * nanoseconds }
    }
}

fn classify(form: &Form, spectra: &Spectra) -> (Class, Option<f64>) {
    let (n, width) = (form.size(), form.ring().width());
    let fit = form.low_rank().map(|fit| (fit.rank.min(spectra.exact_rank), fit.residual));
    // A fit with as many free numbers as the matrix has says nothing about it (Ledermann's bound).
    let tells = |rank: usize| {
        n + rank * (width * (2 * n - rank) + 2 - width) / 2 < n + width * n * (n - 1) / 2
    };
    let fit = fit.filter(|&(rank, _)| matches!(form, Form::Difference(_)) || tells(rank) || n <= 3);
    let fit = fit.filter(|&(_, residual)| residual <= WORST_RESIDUAL);
    let tolerance = fit.map_or(0.0, |fit| 30.0 * fit.1).clamp(EXACT_GAMMA, WORST_RESIDUAL);
    let highest = fit.map_or(n.saturating_sub(2), |fit| fit.0);
    let gammas = spectra
        .plain
        .iter()
        .flat_map(|plain| (0..=highest).map(|rank| (rank, 1.0 - plain.flatness(rank))));
    match (gammas.into_iter().find(|&(_, gamma)| gamma <= tolerance), fit) {
        (Some((rank, gamma)), _) => (Class::IdentityMinusRank(rank), Some(gamma)),
        (None, Some((rank, residual))) => (Class::DiagonalMinusRank(rank), Some(residual)),
        (None, None) => (Class::Unstructured, None),
    }
}
