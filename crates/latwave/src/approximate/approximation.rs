//! Choosing the low-rank form that stands in for a lattice.

use super::basis_search::lower_gamma;
use super::spectra::Spectra;
use super::spectrum::{Spectrum, Square};
use crate::Error;
use crate::lattice::{Center, Form, LowRank};
use crate::numeric::{Field, Ldl, Wide, dot_conjugate};
use crate::options::Goal;
use crate::reduce::{DELTA, Transform};
use crate::ring::over_field;
use crate::search::{Clock, Objective};

/// The most vectors met on the way that are kept, to be ranked on the true objective.
const MOST_MET: usize = 512;

#[derive(Clone, Debug)]
pub(crate) struct Plan {
    pub rank: usize,
    /// Nothing if the lattice is its own approximation of that rank.
    pub approximation: Option<Approximation>,
}

#[derive(Clone, Debug)]
pub(crate) struct Approximation {
    pub model: LowRank,
    /// The factor of K = I + UᴴDU.
    curvature: Ldl,
    /// The true objective is at least this times the model's.
    pub least_share: f64,
    /// The basis that the model is in, if not the given one.
    pub transform: Option<Transform>,
}

impl Plan {
    /// With a `clock`, a better basis is searched for first.
    pub fn new(form: &Form, goal: Goal, clock: Option<&Clock<'_>>) -> Result<Self, Error> {
        let n = form.size();
        let (ranks, wanted) = match goal {
            Goal::Rank(rank) => (require_rank(rank, n)?..=rank, f64::INFINITY),
            Goal::Factor(factor) if factor >= 1.0 && factor.is_finite() => (0..=n, factor),
            Goal::Factor(factor) => {
                return Err(Error::out_of_range("the factor", factor, "finite and at least 1"));
            }
        };
        let spectra = Spectra::new(form, *ranks.end());
        for rank in ranks {
            if rank >= spectra.exact_rank {
                return Ok(Self { rank, approximation: None });
            }
            let mut reduced = None;
            if let Some(clock) = clock {
                let dense = form.dense()?;
                let transform = lower_gamma(dense, rank, DELTA, clock)?;
                let spectrum =
                    Spectrum::of_square(&Square::new(dense, Some(&transform)), vec![1.0; n], true);
                reduced = spectrum
                    .filter(|spectrum| spectrum.factor(rank) < spectra.factor(rank))
                    .zip(Some(transform));
            }
            let (spectrum, transform) = match &reduced {
                Some((spectrum, transform)) => (Some(spectrum), Some(transform.clone())),
                None => (spectra.best(rank), None),
            };
            if let Some(spectrum) = spectrum.filter(|spectrum| spectrum.factor(rank) <= wanted) {
                return Ok(Self {
                    rank,
                    approximation: Some(Approximation::new(spectrum, rank, transform)),
                });
            }
        }
        Err(Error::Precision {
            cause: "the eigenvalues are too far apart to approximate; reduce the basis first",
        })
    }
}

pub(crate) fn require_rank(rank: usize, n: usize) -> Result<usize, Error> {
    if rank <= n {
        Ok(rank)
    } else {
        Err(Error::out_of_range("the rank", rank as f64, format!("from 0 to {n}, the dimension")))
    }
}

impl Approximation {
    pub fn new(spectrum: &Spectrum, rank: usize, transform: Option<Transform>) -> Self {
        let mut curvature = Ldl::default();
        let model = over_field!(spectrum.ring, F => {
            let model = spectrum.model::<F>(rank);
            curvature.set_diagonal::<F>(std::iter::repeat_n(1.0, model.rank));
            for (i, &d) in model.weights.iter().enumerate() {
                let mut row: Vec<F> = model.row::<F>(i).iter().map(|&u| Field::conj(u)).collect();
                curvature.add_outer_product(d, &mut row);
            }
            model
        });
        Self { model, curvature, least_share: spectrum.least_share(rank), transform }
    }
}

/// The model's own objective, which notes the vectors that it is asked about.
pub(crate) struct ModelObjective<'a> {
    pub approximation: &'a Approximation,
    pub center: &'a Center,
    /// End to end, with the center's shift added.
    pub met: Vec<i64>,
}

impl ModelObjective<'_> {
    fn evaluate<F: Field>(&self, a: &[i64]) -> f64 {
        let Approximation { model, curvature, .. } = self.approximation;
        let mut residuals: Vec<F> =
            self.center.difference::<F>(model.ring, a).map(Wide::rounded).collect();
        let (mut s, mut step) = (vec![F::ZERO; model.rank], vec![F::ZERO; model.rank]);
        // The second Newton step removes the rounding of the first.
        for _ in 0..2 {
            step.iter_mut().zip(&s).for_each(|(step, &s)| *step = -s);
            for (i, (residual, &d)) in residuals.iter().zip(&model.weights).enumerate() {
                step.iter_mut()
                    .zip(model.row::<F>(i))
                    .for_each(|(step, u)| *step += u.conj() * residual.scaled(d));
            }
            curvature.solve(&mut step);
            s.iter_mut().zip(&step).for_each(|(s, &step)| *s += step);
            for (i, residual) in residuals.iter_mut().enumerate() {
                model.row::<F>(i).iter().zip(&step).for_each(|(&u, &step)| *residual -= u * step);
            }
        }
        residuals
            .iter()
            .zip(&model.weights)
            .fold(dot_conjugate(&s, &s).re(), |sum, (e, d)| sum + d * e.norm_sqr())
    }
}

impl Objective for ModelObjective<'_> {
    fn value(&mut self, a: &[i64]) -> Wide<f64> {
        if self.met.len() < MOST_MET * a.len() {
            self.met.extend(a.iter().zip(&self.center.shift).map(|(a, shift)| a + shift));
        }
        over_field!(self.approximation.model.ring, F => self.evaluate::<F>(a)).into()
    }

    fn cost(&self) -> f64 {
        (4 * self.approximation.model.factor.len() + 10 * self.approximation.model.size()) as f64
    }
}
