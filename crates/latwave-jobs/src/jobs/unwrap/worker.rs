//! A chunk of wrapped phases through the library, and its fits as records.

use super::{DESIGN, KNOWN, OFFSET, PHASE, SIGMA, period};
use crate::jobs::matrices::matrix;
use crate::plan::runs;
use crate::searched::Searched;
use crate::{Chunk, Error, Field, Items, Plan, Problems, Recorder, Search, Value};
use latwave::{Fit, Fits, Matrix, Phases, Ring, Unwrapper};
use std::ops::Range;

pub(super) fn plan<'a>(problems: &'a Problems, search: &'a Search) -> Result<Plan<'a>, Error> {
    let samples = problems.required(&PHASE).lengths()[2];
    let parameters = problems.array(&DESIGN).map_or(0, |design| design.lengths()[2]);
    let (period, offset) = (period(problems), problems.flag(&OFFSET));
    // A chunk fills a few matrix products of the library, unless its samples would crowd the cache.
    Ok(Plan::new((32_768 / samples).min(256), parameters, move |options| {
        let mut worker = Worker {
            problems,
            search,
            samples,
            parameters,
            unwrapper: Unwrapper::new().period(period).offset(offset).options(options),
            known: None,
            fits: Fits::default(),
            copies: Default::default(),
        };
        move |chunk: &Chunk, out: &mut dyn Recorder| worker.solve(chunk, out)
    }))
}

/// The index of one problem's item in each array of [`KNOWN`] that was given.
type KnownIndices = [Option<usize>; 4];

struct Worker<'a> {
    problems: &'a Problems,
    search: &'a Search,
    samples: usize,
    parameters: usize,
    unwrapper: Unwrapper,
    /// The bounds and priors that the unwrapper has now.
    known: Option<KnownIndices>,
    fits: Fits,
    /// Room to repeat the phases and their deviations for each problem.
    copies: [Vec<f64>; 2],
}

impl Worker<'_> {
    /// One call of the library takes the problems that share their design, bounds and priors.
    fn solve(&mut self, chunk: &Chunk, out: &mut dyn Recorder) -> Result<(), Error> {
        let (problems, n, k) = (self.problems, self.samples, self.parameters);
        let [phase, sigma] = [&PHASE, &SIGMA].map(|array| chunk.items(problems, array));
        let design = chunk.optional(problems, &DESIGN);
        let known = KNOWN.map(|(array, _)| chunk.optional(problems, array));
        let known_at = |problem| known.map(|items| items.map(|items| items.index(problem)));
        let key = |problem| (design.map(|design| design.index(problem)), known_at(problem));
        for run in runs(chunk.range.clone(), key) {
            let first = run.start;
            if self.known.replace(known_at(first)) != Some(known_at(first)) {
                for (items, (_, set)) in known.into_iter().zip(KNOWN) {
                    let Some(items) = items else { continue };
                    let values: Vec<f64> = repeated(items, first, k).collect();
                    self.unwrapper = set(std::mem::take(&mut self.unwrapper), &values);
                }
            }
            let [of_phase, of_sigma] = &mut self.copies;
            let rows = matrix(phase.complex, run.len(), n, phase.each(run.clone(), of_phase))?;
            let mut phases = Phases::new(rows).sigma(deviations(sigma, run, n, of_sigma));
            if let Some(design) = design {
                phases = phases.design(Matrix::real(n, k, design.get(first))?);
            }
            let solved = self.unwrapper.solve_into(phases, &mut self.fits);
            solved.map_err(|error| blame(error, first, problems))?;
            self.fits.iter().for_each(|fit| record(fit, self.search, out));
        }
        Ok(())
    }
}

/// A problem's `length` values, of which it may have been given one for all.
fn repeated(items: Items<'_>, problem: usize, length: usize) -> impl Iterator<Item = f64> {
    items.get(problem).iter().copied().cycle().take(length)
}

/// The deviations that these problems share, or else a row of them for each.
fn deviations<'a>(
    sigma: Items<'a>,
    run: Range<usize>,
    samples: usize,
    copies: &'a mut Vec<f64>,
) -> &'a [f64] {
    if sigma.index(run.start) == sigma.index(run.end - 1) {
        sigma.get(run.start)
    } else if sigma.lengths[2] == samples {
        sigma.each(run, copies)
    } else {
        copies.clear();
        copies.extend(run.flat_map(|problem| repeated(sigma, problem, samples)));
        copies
    }
}

/// The library's refusal of a call whose first problem is `first`, with its place in the whole batch.
fn blame(error: latwave::Error, first: usize, problems: &Problems) -> Error {
    let varies = |array| problems.array(array).is_some_and(|array| array.count() > 1);
    match error {
        latwave::Error::InProblem { index, cause, .. } => {
            Error::from(*cause).at("problem", first + index)
        }
        _ if varies(&DESIGN) || KNOWN.iter().any(|known| varies(known.0)) => {
            Error::from(error).at("problem", first)
        }
        _ => error.into(),
    }
}

/// The fields that a candidate has too.
fn own_fields(fit: Fit<'_>) -> impl Iterator<Item = Field<'_>> {
    let parameters = Some(fit.parameters()).filter(|parameters| !parameters.is_empty());
    let parameters = parameters.map(|parameters| ("parameters", Value::Numbers(parameters, false)));
    let offset = fit.offset().map(|offset| ("offset", Value::Number(offset)));
    parameters.into_iter().chain(offset).chain([
        ("a", Value::Integers(fit.a(), Ring::Integers)),
        ("unwrapped", Value::Numbers(fit.unwrapped(), false)),
        ("objective", Value::Number(fit.objective())),
        ("coherence", Value::Number(fit.coherence())),
    ])
}

fn record(fit: Fit<'_>, search: &Search, out: &mut dyn Recorder) {
    // In a summary, a problem without a fit has no coherence.
    if !fit.count(fit.coherence().max(0.0), out) {
        return;
    }
    let mut fields = Vec::with_capacity(11);
    fields.extend(own_fields(fit));
    let (each, k) = (fields.len(), fit.parameters().len());
    fields.extend((k > 0).then(|| ("covariance", Value::Matrix(fit.covariance(), k))));
    fields.push(("tied", Value::Flag(fit.is_tied())));
    fields.push(("lower_bound", Value::Number(fit.lower_bound())));
    fields.extend(fit.ending());
    let candidates: Vec<_> = fit.candidates().flat_map(own_fields).collect();
    fit.record(&fields, (&candidates, each), search, out);
}
