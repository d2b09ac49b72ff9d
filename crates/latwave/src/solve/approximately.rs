//! Solving through a low-rank approximation, and ranking what that finds on the true objective.

use crate::approximate::{Approximation, ModelObjective, Plan};
use crate::lattice::{Center, Form};
use crate::numeric::{Field, Wide};
use crate::options::Goal;
use crate::reduce::{to_new_basis, to_old_basis};
use crate::ring::over_field;
use crate::search::{Clock, Model, Objective, Problem, Searcher};
use crate::simd::Token;
use crate::{Error, Options, Solution};

/// The approximation's best few vectors are often better than its optimum on the true objective.
const FEWEST_RANKED: usize = 8;

#[derive(Clone, Debug, Default)]
pub(super) struct Approximator {
    /// The last goal and whether to reduce for it, and what was planned.
    planned: Option<((Goal, bool), Plan)>,
    searcher: Searcher,
    center: Center,
    found: Solution,
}

impl Approximator {
    pub fn forget_lattice(&mut self) {
        self.planned = None;
    }

    /// Returns the rank, and whether the lattice has to be approximated at that rank.
    pub fn plan(
        &mut self,
        form: &Form,
        goal: Goal,
        options: &Options,
    ) -> Result<(usize, bool), Error> {
        let request = (goal, options.reduce);
        let (_, plan) = match self.planned.take() {
            Some(planned) if planned.0 == request => self.planned.insert(planned),
            _ => {
                let clock = Clock::of(options);
                self.searcher.forget_lattice();
                self.planned
                    .insert((request, Plan::new(form, goal, options.reduce.then_some(&clock))?))
            }
        };
        Ok((plan.rank, plan.approximation.is_some()))
    }

    /// Solves the planned approximation, if there is one.
    pub fn solve(
        &mut self,
        problem: &Problem<'_>,
        objective: &mut dyn Objective,
        (options, token): (&Options, Token),
        solution: &mut Solution,
    ) -> Result<(), Error> {
        let Some((_, Plan { approximation: Some(approximation), .. })) = &self.planned else {
            return Ok(());
        };
        let ring = approximation.model.ring;
        over_field!(ring, F => move_center::<F>(approximation, problem.center, &mut self.center))?;
        let stand_in = Problem {
            model: Model::LowRank(&approximation.model),
            center: problem.center.and(Some(&self.center)),
            ..*problem
        };
        let mut model_objective =
            ModelObjective { approximation, center: &self.center, met: Vec::new() };
        let wider = options.clone().top(options.top.unwrap_or(1).max(FEWEST_RANKED));
        self.searcher.solve(&stand_in, &mut model_objective, (&wider, token), &mut self.found)?;

        let mut vectors = [&self.found.vectors[..], &model_objective.met].concat();
        if let Some(transform) = &approximation.transform {
            for a in vectors.chunks_exact_mut(problem.levels()) {
                let z = a.to_vec();
                over_field!(ring, F => to_old_basis::<F>(ring, &transform.forward, &z, a))
                    .ok_or(Error::ILL_CONDITIONED)?;
            }
        }
        let floor = self.found.lower_bound * approximation.least_share;
        self.searcher.rank(problem, objective, options, (&mut vectors, floor), solution)?;
        solution.outcome = self.found.outcome;
        solution.steps.clone_from(&self.found.steps);
        // The bounds say nothing about the later places of a list.
        solution.outcome.approximate = solution.factor() > 1.0 + 1e-9 || solution.listed > 1;
        if !solution.outcome.approximate && solution.limit().is_none() {
            solution.lower_bound = solution.objective();
        }
        Ok(())
    }
}

/// The paper maps the target so that its coefficients t stay the same; here t is what is held.
fn move_center<F: Field>(
    approximation: &Approximation,
    given: Option<&Center>,
    moved: &mut Center,
) -> Result<(), Error> {
    let (ring, n) = (approximation.model.ring, approximation.model.size());
    let mut t = given.map_or_else(|| vec![0.0; 2 * n * F::WIDTH], |given| given.fraction.clone());
    if let Some(transform) = &approximation.transform {
        to_new_basis(ring, &transform.inverse, Wide::<F>::iter(&t.clone()), &mut t);
    }
    moved.set(ring, Wide::<F>::iter(&t))
}
