//! The results of unwrapping a batch, in the caller's units.

use super::design::Design;
use super::kernels::resultant;
use super::problem::Problem;
use super::ranking::Entry;
use super::search::Search;
use crate::numeric::{ROUNDER, round};
use crate::simd::vectorize;
use crate::{Limit, Method, Status};
use std::ops::Range;

/// How the search of one problem ended.
#[derive(Clone, Debug, PartialEq)]
struct Outcome {
    /// Its vectors among all those of the batch.
    vectors: Range<usize>,
    status: Status,
    limit: Option<Limit>,
    method: Method,
    lower_bound: f64,
    is_tied: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Scalars {
    offset: Option<f64>,
    objective: f64,
    coherence: f64,
}

/// The fit of each problem of a batch, in their order.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Fits {
    samples: usize,
    parameter_count: usize,
    has_lists: bool,
    outcomes: Vec<Outcome>,
    covariances: Vec<f64>,
    // These have a part for each vector.
    scalars: Vec<Scalars>,
    parameters: Vec<f64>,
    integers: Vec<i64>,
    unwrapped: Vec<f64>,
}

impl Fits {
    /// The number of problems.
    pub fn len(&self) -> usize {
        self.outcomes.len()
    }

    /// Whether there were no problems.
    pub fn is_empty(&self) -> bool {
        self.outcomes.is_empty()
    }

    /// The best fit of one problem.
    pub fn get(&self, index: usize) -> Option<Fit<'_>> {
        (index < self.len()).then(|| self.at(index))
    }

    /// The best fits, in the order of the problems.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Fit<'_>> {
        (0..self.len()).map(|index| self.at(index))
    }

    fn at(&self, problem: usize) -> Fit<'_> {
        Fit { fits: self, problem, vector: self.outcomes[problem].vectors.start }
    }

    pub(super) fn start(&mut self, samples: usize, parameter_count: usize, has_lists: bool) {
        (self.samples, self.parameter_count, self.has_lists) =
            (samples, parameter_count, has_lists);
        self.outcomes.clear();
        self.covariances.clear();
        self.scalars.clear();
        self.parameters.clear();
        self.integers.clear();
        self.unwrapped.clear();
    }

    pub(super) fn append(&mut self, later: Self) {
        let Self { outcomes, covariances, scalars, parameters, integers, unwrapped, .. } = later;
        let moved = |vectors: Range<usize>| {
            vectors.start + self.scalars.len()..vectors.end + self.scalars.len()
        };
        self.outcomes.extend(
            outcomes
                .into_iter()
                .map(|outcome| Outcome { vectors: moved(outcome.vectors), ..outcome }),
        );
        self.covariances.extend(covariances);
        self.scalars.extend(scalars);
        self.parameters.extend(parameters);
        self.integers.extend(integers);
        self.unwrapped.extend(unwrapped);
    }

    pub(super) fn push_underdetermined(&mut self, design: &Design) {
        let (n, k, first) = (self.samples, self.parameter_count, self.scalars.len());
        let offset = design.offset.then_some(f64::NAN);
        self.scalars.push(Scalars { offset, objective: f64::NAN, coherence: f64::NAN });
        self.parameters.extend(std::iter::repeat_n(f64::NAN, k));
        self.covariances.extend(std::iter::repeat_n(f64::NAN, k * k));
        self.integers.extend(std::iter::repeat_n(0, n));
        self.unwrapped.extend(std::iter::repeat_n(f64::NAN, n));
        self.outcomes.push(Outcome {
            vectors: first..first,
            status: Status::Underdetermined,
            limit: None,
            method: Method::Cover,
            lower_bound: 0.0,
            is_tied: false,
        });
    }

    pub(super) fn push(&mut self, problem: &Problem<'_>, search: &Search, method: Method) {
        let (first, limit) = (self.scalars.len(), problem.meter.limit());
        for entry in search.ranking.entries() {
            vectorize!(problem.token, _ => self.push_vector(problem, entry));
        }
        self.covariances.extend_from_slice(&problem.model.covariance);
        let floor = if limit.is_some() { search.floor() } else { search.ranking.best().objective };
        self.outcomes.push(Outcome {
            vectors: first..self.scalars.len(),
            status: Status::of(limit, true),
            limit,
            method,
            lower_bound: problem.given_objective(floor),
            is_tied: search.ranking.is_tied,
        });
    }

    #[inline(always)]
    fn push_vector(&mut self, problem: &Problem<'_>, entry: &Entry) {
        let (design, row, period) = (problem.design, problem.row, problem.design.period);
        self.parameters.extend(design.parameters.iter().enumerate().map(|(j, known)| {
            match entry.point[j] {
                u if u == design.bounds.lower[j] => known.lower,
                u if u == design.bounds.upper[j] => known.upper,
                u => (known.origin() + design.scales[j] * u).clamp(known.lower, known.upper),
            }
        }));
        // Whole periods move from the offset to the integers.
        let offset = problem.given_offset(&entry.point);
        let shift = round(offset.rounded() / period);
        let start = self.integers.len();
        self.integers.resize(start + self.samples, 0);
        self.unwrapped.resize(start + self.samples, 0.0);
        let slots = self.integers[start..].iter_mut().zip(&mut self.unwrapped[start..]);
        let integers = entry.integers.iter().zip(&row.cycles);
        let samples = row.given.iter().zip(&row.weights.values);
        for (((a, unwrapped), (integer, cycles)), (&phase, &weight)) in
            slots.zip(integers).zip(samples)
        {
            let integer = if weight > 0.0 { integer + cycles - shift } else { 0.0 };
            // Unlike a cast, this needs no instruction that AVX2 lacks.
            *a = ((integer + ROUNDER).to_bits() as i64).wrapping_sub(ROUNDER.to_bits() as i64);
            *unwrapped = if weight > 0.0 { integer.mul_add(period, phase) } else { f64::NAN };
        }
        let coherence = resultant(problem.token, &row.weights.values, &entry.residuals)
            / problem.model.total_weight;
        self.scalars.push(Scalars {
            offset: design.offset.then(|| offset.add_scaled(-shift, period).rounded()),
            objective: problem.given_objective(entry.objective),
            coherence: if coherence > 1.0 { 1.0 } else { coherence },
        });
    }
}

/// One way to unwrap a problem's phases, and the parameters that fit it best.
///
/// If the status is [`Status::Underdetermined`], its real numbers are NaN and its integers are 0.
#[derive(Clone, Copy)]
pub struct Fit<'a> {
    fits: &'a Fits,
    problem: usize,
    vector: usize,
}

impl std::fmt::Debug for Fit<'_> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut fields = formatter.debug_struct("Fit");
        fields.field("parameters", &self.parameters()).field("offset", &self.offset());
        fields.field("objective", &self.objective()).field("status", &self.status());
        fields.finish_non_exhaustive()
    }
}

fn part<T>(all: &[T], index: usize, length: usize) -> &[T] {
    &all[index * length..][..length]
}

impl<'a> Fit<'a> {
    fn outcome(&self) -> &'a Outcome {
        &self.fits.outcomes[self.problem]
    }

    /// s, one for each column of the design.
    pub fn parameters(&self) -> &'a [f64] {
        part(&self.fits.parameters, self.vector, self.fits.parameter_count)
    }

    /// c, within half a period of zero, if it was fitted.
    pub fn offset(&self) -> Option<f64> {
        self.fits.scalars[self.vector].offset
    }

    /// The whole periods that are added to each phase. It is 0 for a missing sample.
    pub fn a(&self) -> &'a [i64] {
        part(&self.fits.integers, self.vector, self.fits.samples)
    }

    /// phase + period × a. It is NaN for a missing sample.
    pub fn unwrapped(&self) -> &'a [f64] {
        part(&self.fits.unwrapped, self.vector, self.fits.samples)
    }

    /// The sum of the squared residuals over their variances, and the like for the priors.
    pub fn objective(&self) -> f64 {
        self.fits.scalars[self.vector].objective
    }

    /// |Σ wᵢ exp(iθᵢ)|/Σ wᵢ, for the residuals as angles θᵢ and wᵢ = 1/sigmaᵢ². A perfect fit has 1.
    pub fn coherence(&self) -> f64 {
        self.fits.scalars[self.vector].coherence
    }

    /// The parameters' k × k covariance, if the integers and the deviations are right. It allows for
    /// the offset and the priors, but for bounds only where they are equal.
    pub fn covariance(&self) -> &'a [f64] {
        part(&self.fits.covariances, self.problem, self.fits.parameter_count.pow(2))
    }

    /// Whether the search proved its result, or the samples were too few to start one.
    pub fn status(&self) -> Status {
        self.outcome().status
    }

    /// What ended the search, if the status is [`Status::Limit`].
    pub fn limit(&self) -> Option<Limit> {
        self.outcome().limit
    }

    /// The search that ran last: [`Method::Cover`] over the parameters, or [`Method::Enumeration`].
    pub fn method(&self) -> Method {
        self.outcome().method
    }

    /// A value that the optimum is proved not to lie below. It equals an optimal objective.
    pub fn lower_bound(&self) -> f64 {
        self.outcome().lower_bound
    }

    /// Whether other parameters fit as well as the best, as aliases do. Of those, the best is the one
    /// nearest to the prior's mean.
    pub fn is_tied(&self) -> bool {
        self.outcome().is_tied
    }

    /// The problem's best few fits, if [`Options::top`](crate::Options::top) asked for them. No two have
    /// the same integers, or with an offset, integers that differ by a constant.
    pub fn candidates(&self) -> impl ExactSizeIterator<Item = Fit<'a>> + use<'a> {
        let (best, all) = (*self, self.outcome().vectors.clone());
        let listed = if self.fits.has_lists { all } else { 0..0 };
        listed.map(move |vector| Fit { vector, ..best })
    }
}
