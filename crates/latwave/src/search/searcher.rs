//! The entry to all searches, and the storage that they reuse.

use super::arrangement::Arrangement;
use super::collector::Collector;
use super::cover::{Cover, MAX_RANK};
use super::descent::Descent;
use super::enumeration::{Implicit, Reduced};
use super::march;
use super::planner::Planner;
use super::problem::Problem;
use super::run::{Objective, Run, Stop};
use super::sweep::Sweep;
use super::whitened::Whitened;
use crate::lattice::LowRank;
use crate::numeric::{Wide, refill};
use crate::simd::{Token, vectorize};
use crate::solution::Outcome;
use crate::{Error, Method, Options, Solution};

#[derive(Clone, Debug, Default)]
pub(crate) struct Searcher {
    collector: Collector,
    searches: Searches,
    fallback: Vec<i64>,
}

/// What is prepared here depends on the lattice alone, and serves every target on it.
#[derive(Clone, Debug, Default)]
pub(super) struct Searches {
    pub whitened: Whitened,
    pub implicit: Implicit,
    pub reduced: Reduced,
    whitened_ready: bool,
    implicit_ready: bool,
    descent: Descent,
    sweep: Sweep,
    cover: Cover,
}

impl Searcher {
    /// Must be called before a problem on another lattice.
    pub fn forget_lattice(&mut self) {
        (self.searches.whitened_ready, self.searches.implicit_ready) = (false, false);
        self.searches.reduced.forget();
    }

    /// The options must have been validated.
    pub fn solve(
        &mut self,
        problem: &Problem<'_>,
        objective: &mut dyn Objective,
        (options, token): (&Options, Token),
        solution: &mut Solution,
    ) -> Result<(), Error> {
        let offset = problem.center.map_or(Wide::ZERO, |center| center.offset);
        self.collector.reset(options, problem.levels(), problem.symmetry(), offset);
        let mut run = Run::new(&mut self.collector, objective, options, token);
        let result = match options.method {
            Method::Auto | Method::Enumeration => {
                Planner::new(problem, &mut self.searches, &mut run).solve()
            }
            method => self.searches.solve_by(method, problem, &mut run)?,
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
        solution.outcome = Outcome { method: run.method, limit, approximate: false };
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
        self.collector.reset(&options, problem.levels(), problem.symmetry(), Wide::ZERO);
        let mut run = Run::new(&mut self.collector, objective, &options, Token::best());
        Planner::new(problem, &mut self.searches, &mut run)
            .preview()
            .map_err(|_| Error::ILL_CONDITIONED)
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
        let offset = problem.center.map_or(Wide::ZERO, |center| center.offset);
        self.collector.reset(options, problem.levels(), problem.symmetry(), offset);
        for a in vectors.chunks_exact_mut(problem.levels()) {
            if self.collector.offer(a, 0.0, objective) == Err(Stop::Precision) {
                return Err(Error::ILL_CONDITIONED);
            }
        }
        self.collector.write(problem.center.map_or(&[], |center| &center.shift), floor, solution);
        Ok(())
    }
}

impl Searches {
    /// Runs a forced search on the low-rank form, if the problem suits it.
    fn solve_by(
        &mut self,
        method: Method,
        problem: &Problem<'_>,
        run: &mut Run<'_>,
    ) -> Result<Result<(), Stop>, Error> {
        let unsuitable = |needs: String| Error::MethodUnsuitable { method, needs };
        let form = problem.model.low_rank().ok_or_else(|| {
            unsuitable(
                "a lattice that is diagonal minus low rank, and no such structure was found".into(),
            )
        })?;
        let rank_one = matches!(method, Method::Sweep | Method::March);
        if rank_one && form.ring.is_complex() {
            return Err(unsuitable("a real problem of rank one, and this one is complex".into()));
        }
        self.whiten(form, problem, run).map_err(|_| Error::ILL_CONDITIONED)?;
        let (rank, most) = (self.whitened.rank(), if rank_one { 1 } else { MAX_RANK });
        if rank > most {
            let needs = format!(
                "a real rank (for a channel, antennas) of at most {most}, and this one is {rank}"
            );
            return Err(unsuitable(needs));
        }
        Ok(self.seed(form, problem, run).and_then(|()| self.search_whitened(method, problem, run)))
    }

    pub fn whiten(
        &mut self,
        form: &LowRank,
        problem: &Problem<'_>,
        run: &Run<'_>,
    ) -> Result<(), Stop> {
        if !self.whitened_ready {
            vectorize!(run.token, _ => self.whitened.prepare(form))?;
            self.descent.prepare(&self.whitened);
            self.whitened_ready = true;
        }
        self.whitened.set_center(problem.center);
        Ok(())
    }

    /// Switches the collector to the whitened form, and gives it a first vector from there.
    pub fn seed(
        &mut self,
        form: &LowRank,
        problem: &Problem<'_>,
        run: &mut Run<'_>,
    ) -> Result<(), Stop> {
        run.collector.use_model(form.rounding_error(), form.gap);
        self.descent.seed(&self.whitened, problem.is_shortest(), run)
    }

    /// Runs one of the searches for local minima, after [`Searches::seed`].
    pub fn search_whitened(
        &mut self,
        method: Method,
        problem: &Problem<'_>,
        run: &mut Run<'_>,
    ) -> Result<(), Stop> {
        let (form, shortest, descent) = (&self.whitened, problem.is_shortest(), &mut self.descent);
        run.method = method;
        match method {
            Method::Sweep => self.sweep.search(form, shortest, descent, run),
            Method::March => march::search(form, shortest, descent, run),
            Method::Cells => Arrangement::new(form, run).search_cells(descent, run),
            Method::Vertices => Arrangement::new(form, run).search_vertices(descent, run),
            _ => self.cover.search(form, shortest, descent, run),
        }?;
        descent.expand(form, run)
    }

    pub fn prepare_implicit(&mut self, form: &LowRank, problem: &Problem<'_>) {
        if !self.implicit_ready {
            self.implicit.prepare(form);
            self.implicit_ready = true;
        }
        self.implicit.set_center(problem.center);
    }
}
