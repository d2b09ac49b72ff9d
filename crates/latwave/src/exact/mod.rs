//! Proofs: the optimum of the input taken as exact rationals.
//!
//! Nothing here trusts the floating-point searches. Their vectors only supply a first bound, and their
//! basis a head start. A branch is dropped only on an outward-rounded floor, and vectors are compared
//! only as rationals. A Gaussian problem is a real one of twice the size.

mod boxes;
mod integral;
mod interval;
mod matrix;
mod quadratic;
mod ranking;
mod real_unknowns;
mod reduced;
mod tree;

pub(crate) use matrix::{Fractions, rational, unit_vectors, wide};
pub(crate) use quadratic::{Entries, ExactAim, Given, Problem, Quadratic, coefficient};
pub(crate) use ranking::Ranking;
pub(crate) use real_unknowns::RealUnknowns;
pub(crate) use reduced::Reduced;
pub(crate) use tree::search;

use crate::lattice::Aim;
use crate::search::{Clock, Stop};
use crate::solution::Outcome;
use crate::{Error, Limit, Method, Options, Solution, Step};
use std::time::Instant;

/// The most real dimensions of an exact factor. Its numbers grow with n, so it takes about n⁵ steps.
pub(crate) const MAX_EXACT_SIZE: usize = 128;

/// Replaces `solution` by the proved one. What it holds at first, if anything, is a hint.
pub(crate) fn certify(
    quadratic: &Quadratic,
    aim: Aim<'_>,
    options: &Options,
    clock: &Clock<'_>,
    solution: &mut Solution,
) -> Result<(), Error> {
    let problem = quadratic.aimed(aim.into())?;
    let mut ranking = Ranking::new(&problem, options);
    // A tree of the size that the floating-point search avoided would not end here either.
    let prefers_boxes = matches!(solution.method(), Method::March | Method::Sweep | Method::Cover)
        || quadratic.size > MAX_EXACT_SIZE / 2;
    let by_boxes = prefers_boxes
        && !options.wants_list()
        && boxes::accepts(quadratic)
        && !solution.vectors.is_empty();
    if !by_boxes && quadratic.size > MAX_EXACT_SIZE {
        let valid = format!(
            "at most {MAX_EXACT_SIZE} for a proof, unless one vector is wanted of a lattice given by d and V of real rank at most {}",
            boxes::MAX_RANK
        );
        return Err(Error::out_of_range("the real dimension", quadratic.size as f64, valid));
    }
    let mut hints = solution.vectors.chunks_exact(quadratic.size);
    let hinted = hints.try_for_each(|a| ranking.offer(a.iter().map(|&a| a.into()).collect()));
    let result = hinted.and_then(|()| {
        if by_boxes {
            boxes::search(&problem, &mut ranking, clock)
        } else {
            tree::search(&problem, &mut ranking, clock)
        }
    });
    let limit = limit_of(result)?;
    let floor = solution.lower_bound;
    ranking.write(solution)?;
    solution.lower_bound =
        if limit.is_some() { floor.min(solution.objective()) } else { solution.objective() };
    let method = if by_boxes { Method::Cover } else { Method::Enumeration };
    (solution.outcome, solution.certified) =
        (Outcome { method, limit, approximate: false }, limit.is_none());
    Ok(())
}

/// The step of a proof that began at `start`.
pub(crate) fn proof_step(quadratic: &Quadratic, start: Instant) -> Step {
    Step::once(("exact arithmetic", "proofs"), quadratic.size, start)
}

/// The limit that ended an exact search, if one did.
pub(crate) fn limit_of(result: Result<(), Stop>) -> Result<Option<Limit>, Error> {
    match result {
        Ok(()) => Ok(None),
        Err(Stop::Limit(limit)) => Ok(Some(limit)),
        Err(_) => Err(Error::Precision {
            cause: "the proof needs more digits or larger coefficients than doubles have",
        }),
    }
}
