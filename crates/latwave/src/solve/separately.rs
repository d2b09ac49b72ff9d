//! Closest vectors of a dense matrix that falls into orthogonal blocks.
//!
//! One tree over all blocks would have the product of their sizes, and the product of their ties.

use super::as_given::AsGiven;
use crate::lattice::Center;
use crate::ring::over_field;
use crate::search::{Model, Objective, Problem, Searcher};
use crate::simd::Token;
use crate::solution::Outcome;
use crate::{Error, Options, Solution};
use std::time::Instant;

/// Returns false, having done nothing, unless one closest vector is wanted and there are blocks.
pub(super) fn solve_blocks(
    problem: &Problem<'_>,
    objective: &mut dyn Objective,
    (options, token): (&Options, Token),
    searcher: &mut Searcher,
    solution: &mut Solution,
) -> Result<bool, Error> {
    let (Model::Dense(dense), Some(whole)) = (problem.model, problem.center) else {
        return Ok(false);
    };
    if options.wants_list() || !options.allows_enumeration() || dense.blocks().is_empty() {
        return Ok(false);
    }
    let (ring, width, start) = (dense.ring, dense.ring.width(), Instant::now());
    let (mut a, mut floor, mut outcome) = (vec![0; problem.levels()], 0.0, Outcome::default());
    let (mut center, mut scratch) = (Center::default(), Default::default());
    let (mut steps, mut work) = (Vec::new(), 0.0);
    for (sites, form) in dense.blocks() {
        over_field!(ring, F => center.set(ring, sites.iter().map(|&i| whole.fraction_at::<F>(i))))?;
        let time_limit = options.time_limit.map(|limit| limit.saturating_sub(start.elapsed()));
        let work_limit = options.work_limit.map(|limit| limit - work);
        let part = Problem { model: Model::from(form), center: Some(&center), uses: 1 };
        let mut own = AsGiven { form, center: &center, scratch: &mut scratch, token };
        searcher.forget_lattice();
        searcher.solve(
            &part,
            &mut own,
            (&Options { time_limit, work_limit, ..options.clone() }, token),
            solution,
        )?;
        sites
            .iter()
            .zip(solution.a().chunks(width))
            .for_each(|(i, pair)| a[i * width..][..width].copy_from_slice(pair));
        (floor, work) = (floor + solution.lower_bound, work + searcher.work);
        solution.steps.iter().for_each(|step| _ = step.add_to(&mut steps));
        outcome = Outcome { limit: outcome.limit.or(solution.limit()), ..solution.outcome };
    }
    searcher.forget_lattice();
    let floor = if outcome.limit.is_some() { floor } else { f64::INFINITY };
    searcher.rank(problem, objective, options, (&mut a, floor), solution)?;
    (solution.outcome, solution.steps) = (outcome, steps);
    Ok(true)
}
