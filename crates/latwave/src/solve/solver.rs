//! Solving many problems with one workspace.

use super::analysis::Estimate;
use super::approximately::Approximator;
use super::as_given::{AsGiven, place_center, write_point};
use super::lattice::Lattice;
use super::overflow::prove_optimum;
use super::separately::solve_blocks;
use crate::exact::{certify, proof_step};
use crate::lattice::{Aim, Center, Form};
use crate::search::{Clock, Model, Problem, Searcher};
use crate::simd::Token;
use crate::{Error, Limit, Options, Solution};
use std::time::Instant;

/// A workspace for shortest and closest vectors.
///
/// It keeps its storage from call to call, and for as long as the lattice stays the same it also keeps
/// what it has prepared for it, such as a reduced basis. Use one for each thread.
#[derive(Clone, Debug, Default)]
pub struct Solver {
    prepared_for: Option<Lattice>,
    expected_targets: usize,
    searcher: Searcher,
    approximator: Approximator,
    center: Center,
    scratch: [Vec<f64>; 2],
    solution: Solution,
}

impl Solver {
    /// A workspace that expects this many targets on each lattice, and so spends more on reducing it.
    pub fn for_targets(count: usize) -> Self {
        Self { expected_targets: count, ..Self::default() }
    }

    /// As [`Lattice::shortest`].
    pub fn shortest(&mut self, lattice: &Lattice, options: &Options) -> Result<&Solution, Error> {
        self.solve(lattice, Aim::Shortest, options)
    }

    /// As [`Lattice::closest`].
    pub fn closest(
        &mut self,
        lattice: &Lattice,
        center: &[f64],
        options: &Options,
    ) -> Result<&Solution, Error> {
        self.solve(lattice, Aim::center(center, lattice.dimension(), lattice.ring())?, options)
    }

    /// As [`Lattice::closest_to_target`].
    pub fn closest_to_target(
        &mut self,
        lattice: &Lattice,
        target: &[f64],
        options: &Options,
    ) -> Result<&Solution, Error> {
        let rows = lattice.basis_rows().ok_or(Error::TargetWithoutBasis)?;
        self.solve(lattice, Aim::target(target, rows, lattice.ring())?, options)
    }

    /// Searches in doubles. Exact arithmetic follows if a proof is wanted, or takes over if doubles
    /// cannot decide.
    pub(super) fn solve(
        &mut self,
        lattice: &Lattice,
        aim: Aim<'_>,
        options: &Options,
    ) -> Result<&Solution, Error> {
        options.validate_for_lattice(lattice.dimension() * lattice.ring().width())?;
        let token = Token::new(options.simd)?;
        let clock = Clock::of(options);
        let exact = options.certify.then(|| lattice.exactly()).transpose()?;
        self.adopt(lattice);
        let exact = match lattice
            .in_doubles()
            .and_then(|form| self.solve_in_doubles(form, aim, (options, token), &clock))
        {
            Ok(()) => exact.filter(|_| self.solution.limit().is_none()),
            Err(error @ Error::Precision { .. }) if options.allows_exact_tree() => {
                self.solution = Solution::default();
                Some(lattice.exactly().map_err(|_| error)?)
            }
            Err(error) => return Err(error),
        };
        if let Some(exact) = exact {
            let start = Instant::now();
            certify(exact, aim, options, &clock, &mut self.solution)?;
            self.solution.steps.extend(options.stats.then(|| proof_step(exact, start)));
        }
        Ok(&self.solution)
    }

    /// Searches in doubles alone, on a lattice that is itself a rounding.
    pub(super) fn solve_rounded(
        &mut self,
        lattice: &Lattice,
        aim: Aim<'_>,
        options: &Options,
    ) -> Result<&Solution, Error> {
        options.validate_for_lattice(lattice.dimension())?;
        let clock = Clock::of(options);
        self.adopt(lattice);
        let settings = (options, Token::new(options.simd)?);
        self.solve_in_doubles(lattice.in_doubles()?, aim, settings, &clock)?;
        Ok(&self.solution)
    }

    fn adopt(&mut self, lattice: &Lattice) {
        if !self.prepared_for.as_ref().is_some_and(|known| known.is_same_as(lattice)) {
            self.searcher.forget_lattice();
            self.approximator.forget_lattice();
            self.prepared_for = Some(lattice.clone());
        }
    }

    fn solve_in_doubles(
        &mut self,
        form: &Form,
        aim: Aim<'_>,
        (options, token): (&Options, Token),
        clock: &Clock<'_>,
    ) -> Result<(), Error> {
        let plan =
            options.goal.map(|goal| self.approximator.plan(form, goal, options)).transpose()?;
        place_center(form, aim, token, &mut self.center, &mut self.scratch)?;
        let center = (!matches!(aim, Aim::Shortest)).then_some(&self.center);
        let problem = Problem { model: Model::from(form), center, uses: self.expected_targets };
        let mut objective =
            AsGiven { form, center: &self.center, scratch: &mut self.scratch, token };
        let (settings, solution) = ((options, token), &mut self.solution);
        if plan.is_some_and(|(_, approximated)| approximated) {
            self.approximator.solve(&problem, &mut objective, settings, solution)?;
        } else if !solve_blocks(&problem, &mut objective, settings, &mut self.searcher, solution)? {
            self.searcher.solve(&problem, &mut objective, settings, solution)?;
            if solution.limit() == Some(Limit::ListLength) && options.wants_list() {
                let options = Options { time_limit: clock.time_left(), ..options.clone() };
                prove_optimum(
                    &problem,
                    &mut objective,
                    (options, token),
                    &mut self.searcher,
                    solution,
                )?;
            }
        }
        if let Form::Dense(dense) = form {
            dense.require_resolved(self.center.error, solution.objective())?;
        }
        solution.rank = plan.map(|(rank, _)| rank);
        write_point(form, token, &mut self.scratch[0], solution);
        Ok(())
    }

    /// What `auto` would do for a shortest vector, and for the vector closest to `center`.
    pub(super) fn estimate(&mut self, form: &Form, center: &[f64]) -> Result<[Estimate; 2], Error> {
        let mut at = |aim: Aim<'_>| {
            let token = Token::best();
            place_center(form, aim, token, &mut self.center, &mut self.scratch)?;
            let center = (!matches!(aim, Aim::Shortest)).then_some(&self.center);
            let mut objective =
                AsGiven { form, center: &self.center, scratch: &mut self.scratch, token };
            self.searcher
                .estimate(&Problem { model: Model::from(form), center, uses: 1 }, &mut objective)
                .map(Estimate::from)
        };
        Ok([at(Aim::Shortest)?, at(Aim::Center(center))?])
    }
}
