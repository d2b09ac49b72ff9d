//! The entry to all searches, and the storage that they reuse.

use super::budget::Stop;
use super::collector::Collector;
use super::plan::{Planner, Searches};
use super::problem::Problem;
use super::run::{Objective, Run};
use super::structured::Structured;
use crate::numeric::refill;
use crate::simd::Token;
use crate::solution::Outcome;
use crate::{Error, Method, Options, Solution};

#[derive(Clone, Debug, Default)]
pub(crate) struct Searcher {
    collector: Collector,
    searches: Searches,
    fallback: Vec<i64>,
    /// The counted nanoseconds of the last search.
    pub work: f64,
}

impl Searcher {
    /// Must be called before a problem on another lattice.
    pub fn forget_lattice(&mut self) {
        self.searches.forget_lattice();
    }

    /// The options must have been validated.
    pub fn solve(
        &mut self,
        problem: &Problem<'_>,
        objective: &mut dyn Objective,
        (options, token): (&Options, Token),
        solution: &mut Solution,
    ) -> Result<(), Error> {
        self.collector.reset(options, problem.levels(), problem.symmetry(), problem.center);
        let mut run = Run::new(&mut self.collector, objective, options, token);
        let forced = match options.method {
            Method::Auto | Method::Enumeration => None,
            Method::March => Some(Structured::March),
            Method::Sweep => Some(Structured::Sweep),
            Method::Cover => Some(Structured::Cover),
            Method::Vertices => Some(Structured::Vertices),
            Method::Cells => Some(Structured::Cells),
        };
        let result = match forced {
            None => Planner::solve(problem, &mut self.searches, &mut run),
            Some(search) => force(search, &mut self.searches, problem, &mut run)?,
        };
        let limit = match result {
            Ok(()) => None,
            Err(Stop::Limit(limit)) => Some(limit),
            Err(Stop::Precision | Stop::Budget) => return Err(Error::ILL_CONDITIONED),
        };
        if run.collector.is_empty() {
            // A limit came before any vector: the rounded center or a unit vector has to do.
            refill(&mut self.fallback, problem.levels(), 0);
            self.fallback[0] = i64::from(problem.is_shortest());
            run.offer(&mut self.fallback, 0.0).map_err(|_| Error::ILL_CONDITIONED)?;
        }
        let floor = if limit.is_some() { run.floor() } else { f64::INFINITY };
        solution.outcome =
            Outcome { method: run.budget.progress.method, limit, approximate: false };
        run.budget.write_steps(&mut solution.steps);
        self.work = run.budget.spent();
        self.collector.write(problem.center.map_or(&[], |center| &center.shift), floor, solution);
        Ok(())
    }

    /// The search that `auto` would start, and its estimated nanoseconds.
    pub fn estimate(
        &mut self,
        problem: &Problem<'_>,
        objective: &mut dyn Objective,
    ) -> Result<(Method, f64), Error> {
        let options = Options::default();
        self.collector.reset(&options, problem.levels(), problem.symmetry(), None);
        let mut run = Run::new(&mut self.collector, objective, &options, Token::best());
        Planner::preview(problem, &mut self.searches, &mut run).map_err(|_| Error::ILL_CONDITIONED)
    }

    /// Writes the best of some vectors that were found in another way, and a floor on all others.
    pub fn rank(
        &mut self,
        problem: &Problem<'_>,
        objective: &mut dyn Objective,
        options: &Options,
        (vectors, floor): (&mut [i64], f64),
        solution: &mut Solution,
    ) -> Result<(), Error> {
        self.collector.reset(options, problem.levels(), problem.symmetry(), problem.center);
        self.rank_further(problem, objective, (vectors, floor), solution)
    }

    /// As [`Searcher::rank`], together with the vectors that the last call collected.
    pub fn rank_further(
        &mut self,
        problem: &Problem<'_>,
        objective: &mut dyn Objective,
        (vectors, floor): (&mut [i64], f64),
        solution: &mut Solution,
    ) -> Result<(), Error> {
        for a in vectors.chunks_exact_mut(problem.levels()) {
            if self.collector.offer(a, 0.0, objective) == Err(Stop::Precision) {
                return Err(Error::ILL_CONDITIONED);
            }
        }
        self.collector.write(problem.center.map_or(&[], |center| &center.shift), floor, solution);
        Ok(())
    }
}

/// Runs one search on the low-rank form, if the problem suits it.
fn force(
    search: Structured,
    searches: &mut Searches,
    problem: &Problem<'_>,
    run: &mut Run<'_>,
) -> Result<Result<(), Stop>, Error> {
    let unsuitable = |needs: String| Error::MethodUnsuitable { method: search.method(), needs };
    let form = problem.model.low_rank().ok_or_else(|| {
        unsuitable(
            "a lattice that is diagonal minus low rank, and no such structure was found".into(),
        )
    })?;
    let most = search.max_rank();
    if most == 1 && form.ring.is_complex() {
        return Err(unsuitable("a real problem of rank one, and this one is complex".into()));
    }
    searches.adopt(form);
    let searches = &mut searches.structured;
    searches.whiten(form, problem, run).map_err(|_| Error::ILL_CONDITIONED)?;
    let rank = searches.whitened.rank();
    if rank > most {
        return Err(unsuitable(format!(
            "a real rank (for a channel, antennas) of at most {most}, and this one is {rank}"
        )));
    }
    Ok(searches.search((search, &mut false), form, problem, run))
}
