//! The optimum of a problem whose list was too long to hold.
//!
//! The search that overflowed has proved next to nothing. But a search for one vector cuts a flood of
//! ties short, and ignores a radius that is too wide, so it usually ends at once.

use super::separately::solve_blocks;
use crate::search::{Objective, Problem, Searcher};
use crate::simd::Token;
use crate::{Error, Options, Solution};

/// The second search may do this many times the work of the first. On a lattice that is hard anyway,
/// the user should not wait for ever to learn that the list is too long.
const WORK_FOR_OPTIMUM: f64 = 8.0;

/// Adds the best vector and the lower bound of such a search to the `solution` that `searcher` has just
/// written. Its status stays, since the list is still incomplete.
pub(super) fn prove_optimum(
    problem: &Problem<'_>,
    objective: &mut dyn Objective,
    (options, token): (Options, Token),
    searcher: &mut Searcher,
    solution: &mut Solution,
) -> Result<(), Error> {
    let options = Options { top: None, within: None, ties: false, ..options };
    let settings = (&options.work_limit(WORK_FOR_OPTIMUM * searcher.work), token);
    let (mut second, mut best) = (Searcher::default(), Solution::default());
    if !solve_blocks(problem, objective, settings, &mut second, &mut best)? {
        second.solve(problem, objective, settings, &mut best)?;
    }
    let (shift, offset) =
        problem.center.map_or((&[][..], 0.0), |center| (&center.shift, center.offset.hi));
    best.vectors.iter_mut().zip(shift).for_each(|(a, shift)| *a -= shift);
    let floor = match best.limit() {
        Some(_) => best.lower_bound.max(solution.lower_bound) - offset,
        None => f64::INFINITY,
    };
    best.steps.iter().for_each(|step| _ = step.add_to(&mut solution.steps));
    searcher.rank_further(problem, objective, (&mut best.vectors, floor), solution)
}
