//! A lattice's spectra under several diagonal scalings, of which each rank takes the best.

use super::spectrum::{EXACT_GAMMA, Spectrum, Square};
use crate::lattice::Form;
use crate::ring::over_field;

/// A low-rank form of greater dimension is not made dense, and keeps its own diagonal as the scaling.
const MOST_MADE_DENSE: usize = 2048;

/// Scalings are fitted to each rank up to these sizes. In higher dimensions, G's own diagonal is as
/// good, since each coordinate has little part in the low eigenvectors.
const MOST_LEVELLED: usize = 256;
const MOST_LEVELLED_RANK: usize = 8;
const LEVELLING_ROUNDS: usize = 3;

/// A recovered form that falls short of the matrix by less than this is as quick to solve exactly.
const TIGHT_GAP: f64 = 1e-6;

/// In a larger matrix, factor analysis would take several times as long as an approximate search does.
const MOST_FACTOR_ANALYSED: usize = 64;

pub(crate) struct Spectra {
    /// The spectrum of G itself, unless it is too large or too ill-conditioned.
    pub plain: Option<Spectrum>,
    /// The others, each with the least rank that may use it. So γ(k) does not depend on the greatest
    /// rank that was asked about, and never rises with k.
    scaled: Vec<(usize, Spectrum)>,
    /// From this rank on, the lattice is its own approximation.
    pub exact_rank: usize,
}

impl Spectra {
    /// For the ranks up to `most`.
    pub fn new(form: &Form, most: usize) -> Self {
        let low_rank = match form {
            Form::Dense(dense) if dense.size > MOST_FACTOR_ANALYSED => dense.evident_structure(),
            _ => form.low_rank(),
        };
        let (n, ring) = (form.size(), form.ring());
        let structured = low_rank
            .filter(|low_rank| low_rank.gap <= TIGHT_GAP)
            .map_or(n, |low_rank| low_rank.rank);
        let mut spectra =
            Self { plain: None, scaled: Vec::new(), exact_rank: structured.min(n - 1) };
        if let Form::Difference(difference) = form
            && difference.model.rank < n
            && let Some(mut own) =
                over_field!(ring, F => Spectrum::of_low_rank::<F>(&difference.model))
        {
            let d = own.scaling[0];
            if own.scaling.iter().all(|&other| other == d) {
                own.values.iter_mut().for_each(|value| *value *= d);
                own.scaling.fill(1.0);
                spectra.plain = Some(own);
            } else {
                spectra.scaled.push((0, own));
            }
        }
        let wants_dense =
            spectra.plain.is_none() && (n <= MOST_MADE_DENSE || spectra.scaled.is_empty());
        if let Some(dense) = wants_dense.then(|| form.dense().ok()).flatten() {
            let square = Square::new(dense, None);
            let under = |scaling: Vec<f64>| Spectrum::of_square(&square, scaling, true);
            spectra.plain = Spectrum::of_square(&square, vec![1.0; n], true);
            let diagonal = over_field!(ring, F => dense.gram_diagonal::<F>());
            let recovered = low_rank
                .filter(|_| matches!(form, Form::Dense(_)))
                .map(|low_rank| low_rank.weights.clone());
            spectra.scaled.extend(
                recovered
                    .into_iter()
                    .chain([diagonal])
                    .filter_map(under)
                    .map(|spectrum| (0, spectrum)),
            );
            let levelled = if n <= MOST_LEVELLED { most.min(MOST_LEVELLED_RANK) + 1 } else { 0 };
            for rank in
                (1..levelled.min(spectra.exact_rank)).flat_map(|rank| [rank; LEVELLING_ROUNDS])
            {
                let latest = spectra
                    .scaled
                    .last()
                    .map(|(_, spectrum)| over_field!(ring, F => spectrum.levelled::<F>(rank)));
                spectra.scaled.extend(latest.and_then(under).map(|spectrum| (rank, spectrum)));
            }
        }
        let is_flat = |rank: usize| {
            spectra.best(rank).is_some_and(|best| 1.0 - best.flatness(rank) <= EXACT_GAMMA)
        };
        spectra.exact_rank =
            (0..spectra.exact_rank).find(|&rank| is_flat(rank)).unwrap_or(spectra.exact_rank);
        spectra
    }

    /// The spectrum with the least γ at this rank.
    pub fn best(&self, rank: usize) -> Option<&Spectrum> {
        let scaled =
            self.scaled.iter().filter(|(least, _)| *least <= rank).map(|(_, spectrum)| spectrum);
        scaled.chain(&self.plain).max_by(|x, y| x.least_share(rank).total_cmp(&y.least_share(rank)))
    }

    /// The factor that a rank guarantees, rounding included.
    pub fn factor(&self, rank: usize) -> f64 {
        if rank >= self.exact_rank {
            1.0
        } else {
            self.best(rank).map_or(f64::INFINITY, |best| best.factor(rank))
        }
    }
}
