//! The searches on an exact lattice. Whichever finds the vectors, they are ranked as rationals.

use super::bounded::{self, BoundedSolver, all_within};
use super::exact_solution::ExactCandidate;
use super::{ExactLattice, ExactSolution, Lattice, Solver};
use crate::exact::{
    self, ExactAim, Fractions, Problem, Ranking, Reduced, limit_of, proof_step, rational, wide,
};
use crate::lattice::{Aim, Dense, Form, WideMatrix};
use crate::numeric::Wide;
use crate::search::{Clock, Interval, Objective, Stop};
use crate::solution::Outcome;
use crate::{Bounds, Error, Method, Options, Rational, Ring, Solution};
use dashu_int::IBig;
use dashu_ratio::RBig;
use std::time::Instant;

/// Up to this many real dimensions the tree in exact arithmetic is as good as instant, so it always runs.
const ALWAYS_PROVED: usize = 32;

/// Beside entries of this size, doubles no longer resolve a difference of 1 in a sum.
const LARGE_ENTRY: f64 = 1e13;

/// The columns that these rows are, in double-doubles.
pub(super) fn rounded(vectors: &Fractions) -> WideMatrix {
    WideMatrix::new((vectors.rows[0].len(), vectors.rows.len()), |i, j| wide(&vectors.entry(j, i)))
}

/// A Gram matrix in multiples of `unit`, to 31 digits.
pub(super) fn rounded_gram(gram: &Fractions, unit: &RBig) -> Result<Lattice, Error> {
    let entry = |i, j| wide(&(gram.entry(i, j) / unit));
    Ok(Lattice::of(Form::Dense(Dense::from_wide_gram(Ring::Integers, gram.rows.len(), entry)?)))
}

impl Objective for &Problem<'_> {
    fn value(&mut self, a: &[i64]) -> Wide<f64> {
        wide(&Problem::value(self, a))
    }

    fn cost(&self) -> f64 {
        40.0 * (self.quadratic.size * self.quadratic.space()) as f64
    }
}

/// The values and vectors, and a [`Solution`] that tells how they were found.
type Found = (Vec<(RBig, Vec<IBig>)>, Solution);

impl ExactLattice {
    pub(super) fn solve(
        &self,
        aim: ExactAim,
        bounds: Bounds<'_>,
        options: &Options,
    ) -> Result<ExactSolution, Error> {
        let (quadratic, real) = (&self.0.quadratic, self.0.real.as_ref());
        options.validate_for_lattice(quadratic.size)?;
        crate::simd::Token::new(options.simd)?;
        let clock = Clock::of(options);
        let mixed = if let ExactAim::Target(y) = &aim { real.zip(Some(y)) } else { None };
        let projected = mixed.map(|(real, y)| ExactAim::Target(real.projected(y)));
        let problem = quadratic.aimed(projected.unwrap_or_else(|| aim.clone()))?;
        let (ranked, mut search) = match bounds.intervals(quadratic.size, self.ring())? {
            Some(intervals) => self.search_within(&problem, &intervals, options, &clock)?,
            None => self.search(&problem, options, &clock)?,
        };
        let rationals = |row: Fractions| row.entries().map(Rational).collect::<Vec<_>>();
        let point =
            self.vectors().map(|vectors| Fractions::integers(ranked[0].1.clone()).times(vectors));
        let candidate = |(objective, a)| {
            let a = Fractions::integers(a);
            let real = mixed.map(|(real, y)| rationals(real.values(&a, y))).unwrap_or_default();
            ExactCandidate { a: rationals(a), objective: Rational(objective), real }
        };
        let vectors: Vec<_> = ranked.into_iter().map(candidate).collect();
        search.vectors.clear();
        search.objectives = vectors.iter().map(|vector| vector.objective.to_f64()).collect();
        let is_proved = search.status() == crate::Status::Optimal;
        let floor = if is_proved { f64::INFINITY } else { search.lower_bound.min(f64::MAX) };
        search.lower_bound = floor.min(search.objective());
        Ok(ExactSolution { vectors, point: point.map(rationals).unwrap_or_default(), search })
    }

    fn search(
        &self,
        problem: &Problem<'_>,
        options: &Options,
        clock: &Clock<'_>,
    ) -> Result<Found, Error> {
        let (start, mut ranking) = (Instant::now(), Ranking::new(problem, options));
        let mut search = Solution::default();
        search.outcome.method = Method::Enumeration;
        let reduced = match self.0.require_lattice(clock) {
            Ok(verdict) => verdict.map(|()| problem.quadratic.reduced(clock))?,
            Err(stop) => Err(stop),
        };
        let result = match reduced {
            Ok(reduced) => {
                let is_level = reduced.level_vectors == reduced.rank();
                if !options.allows_exact_tree() || (is_level && reduced.rank() > ALWAYS_PROVED) {
                    search =
                        self.search_stand_in((problem, reduced), &mut ranking, options, clock)?;
                }
                let is_done =
                    !search.objectives.is_empty() && (!options.certify || search.limit().is_some());
                (!is_done).then(|| exact::search(problem, &mut ranking, clock))
            }
            Err(stop) => Some(Err(stop)),
        };
        if let Some(result) = result {
            let limit = limit_of(result)?;
            search.outcome = Outcome { method: Method::Enumeration, limit, approximate: false };
            search.certified = limit.is_none();
            search.steps.extend(options.stats.then(|| proof_step(problem.quadratic, start)));
        }
        let ranked;
        (ranked, search.listed) = ranking.finish();
        Ok((ranked, search))
    }

    /// Searches in floating point on the reduced basis, as it is seen from a nearby lattice point. Both are
    /// exact until then, and what is left is well conditioned.
    fn search_stand_in(
        &self,
        (problem, reduced): (&Problem<'_>, &Reduced),
        ranking: &mut Ranking<'_>,
        options: &Options,
        clock: &Clock<'_>,
    ) -> Result<Solution, Error> {
        let ((viewpoint, offset), unit) = (reduced.view(problem), &reduced.weights[0]);
        let stand_in = || rounded_gram(&problem.quadratic.gram_of(reduced.transform()), unit);
        let lattice = self.0.stand_in.get_or_init(stand_in).as_ref().map_err(Error::clone)?;
        let radius =
            |radius| ((rational(radius) - &offset) / unit).to_f64().value().clamp(0.0, 1e300);
        // As a real lattice, a Gaussian one has each of its shortest vectors twice.
        let copies = if problem.is_shortest() { self.ring().width() } else { 1 };
        let options = Options {
            top: options.top.map(|top| top * copies),
            within: options.within.map(|within| radius(within) * (1.0 + 1e-9)),
            time_limit: clock.time_left(),
            certify: false,
            ..options.clone()
        };
        let (center, mut solver) = (reduced.center(&viewpoint), Solver::default());
        let aim = if problem.is_shortest() { Aim::Shortest } else { Aim::Center(&center) };
        let mut found = solver.solve_rounded(lattice, aim, &options)?.clone();
        let mut vectors = found.vectors.chunks_exact(reduced.rank());
        let offered =
            vectors.try_for_each(|z| ranking.offer(reduced.lift(&viewpoint, z.iter().copied())));
        found.outcome.limit = found.limit().or(limit_of(offered)?);
        found.lower_bound =
            (rational(found.lower_bound * (1.0 - 1e-12)) * unit + offset).to_f64().value();
        Ok(found)
    }

    /// The basis or a triangular factor, rounded.
    fn model(&self) -> Result<&WideMatrix, Stop> {
        let quadratic = &self.0.quadratic;
        if let Some(model) = self.0.model.get() {
            return Ok(model);
        }
        if let Some(vectors) = quadratic.vectors() {
            return Ok(self.0.model.get_or_init(|| rounded(vectors)));
        }
        let (mu, weights) = quadratic.triangular(&Clock::UNLIMITED)?;
        let roots: Vec<f64> = weights.iter().map(|weight| weight.to_f64().value().sqrt()).collect();
        let entry =
            |j: usize, l: usize| mu[l].get(j).map_or(Wide::ZERO, |mu| wide(mu).scaled(roots[j]));
        let factor = WideMatrix::new((quadratic.size, quadratic.size), entry);
        Ok(self.0.model.get_or_init(|| WideMatrix { error: 4.0 * f64::EPSILON, ..factor }))
    }

    fn search_within(
        &self,
        problem: &Problem<'_>,
        intervals: &[Interval],
        options: &Options,
        clock: &Clock<'_>,
    ) -> Result<Found, Error> {
        bounded::validate(options, problem.quadratic.size)?;
        let model = self.model().map_err(|_| Error::ILL_CONDITIONED)?;
        // The box is searched on the rounded model, which cannot prune by small entries beside large ones. So
        // the whole lattice is tried first.
        let is_large = model.entries.iter().any(|entry| !(..LARGE_ENTRY).contains(&entry.abs()));
        if is_large && self.0.first_dependent(clock) == Ok(None) {
            let half =
                Clock::new(clock.time_left().map(|left| left / 2), options.monitor.as_deref());
            let (ranked, search) = self.search(problem, options, &half)?;
            let integers = ranked.iter().flat_map(|(_, a)| a).map(|a| a.to_f64().value());
            if search.limit().is_none() && all_within(integers, intervals) {
                return Ok((ranked, search));
            }
        }
        let mut y = Vec::new();
        match &problem.aim {
            ExactAim::Target(target) => {
                Wide::collect(&mut y, (0..model.rows).map(|i| wide(&target.entry(0, i))))
            }
            _ => {
                let t: Vec<_> = (0..model.size).map(|i| wide(&problem.center(i))).collect();
                y = model.image(&t);
            }
        }
        crate::lattice::require_moderate(y.iter().map(|y| y * y).sum::<f64>() + 1.0)?;
        let limited = Options { time_limit: clock.time_left(), ..options.clone() };
        let (matrix, mut truth) = ((model, self.ring().width()), problem);
        let mut search =
            BoundedSolver::default().solve(matrix, (&y, intervals), Some(&mut truth), &limited)?;
        let mut ranking = Ranking::new(problem, options);
        let mut vectors = search.vectors.chunks_exact(model.size);
        limit_of(vectors.try_for_each(|a| ranking.offer(a.iter().map(|&a| a.into()).collect())))?;
        let ranked;
        (ranked, search.listed) = ranking.finish();
        Ok((ranked, search))
    }
}
