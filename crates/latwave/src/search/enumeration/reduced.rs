//! Enumeration on a reduced basis.
//!
//! On a large low-rank form often only the top of the tree is thick. Then only the first coordinates
//! of the [`Implicit`] order need be reduced, as a lattice of their own, and each of its leaves is
//! continued implicitly. That keeps the n × n matrices small.

use super::Implicit;
use super::leaves::{Leaves, Pending};
use super::stages::{Stage, Stages};
use crate::lattice::{Center, MAX_MODEL_ERROR};
use crate::numeric::{Field, MAX_INTEGER, Wide, refill};
use crate::reduce::{to_new_basis, to_old_basis};
use crate::ring::over_field;
use crate::search::budget::Stop;
use crate::search::problem::Problem;
use crate::search::run::Run;
use crate::search::tree::{self, Free, Pruning, Traversal, Tree};
use crate::simd::vectorize;

/// How a tree is walked.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::search) enum Manner {
    /// To its end, in lanes if it is large.
    Whole,
    /// The same walk, but not yet in lanes. Its first leaves are those of Babai's rounding.
    DepthFirst,
    /// Under ever steeper lines, which proves nothing.
    Pruned,
}

#[derive(Clone, Debug, Default)]
pub(in crate::search) struct Reduced {
    stages: Stages,
    /// The stage whose tree is walked, and whether its center and walks have been set for the problem.
    current: usize,
    is_started: bool,
    is_pruning: bool,
    /// The [`tree::floor`] of a closest vector's objective, once that has been needed.
    floor: Option<f64>,
    traversal: Traversal,
    pruning: Pruning,
    /// The center in the reduced basis.
    center: Center,
    /// The vector that the reduced center's integer part stands for.
    base: Vec<f64>,
    scratch: Vec<f64>,
    a: Vec<i64>,
    pending: Pending,
}

impl Reduced {
    pub fn forget(&mut self) {
        self.stages.forget();
    }

    /// The weights of the tree that is walked.
    pub fn weights(&self) -> &[f64] {
        self.stages.all[self.current].tree.weights()
    }

    /// No vector lies below this, as far as the walks have shown.
    pub fn floor(&self) -> f64 {
        self.floor.unwrap_or(0.0)
    }

    /// The work that a stage has taken, over all problems on the lattice.
    pub fn work(&self, stage: usize) -> f64 {
        self.stages.all[stage].work
    }

    /// Chooses the coordinates to reduce, before the first stage.
    pub fn choose(&mut self, problem: &Problem<'_>, sites: impl Iterator<Item = usize> + Clone) {
        self.stages.choose(problem, sites);
    }

    /// Works on a stage until it has had `granted` in all. Once it is made, its tree is the one that is
    /// walked. `rest` must be prepared if not all coordinates are reduced.
    pub fn reduce(
        &mut self,
        (stage, granted): (usize, f64),
        problem: &Problem<'_>,
        rest: &mut Implicit,
        run: &mut Run<'_>,
    ) -> Result<(), Stop> {
        let result =
            self.stages.advance((stage, granted), problem.model, (&mut run.budget, run.token));
        if let Ok(()) | Err(Stop::Limit(_)) = result {
            (self.current, self.is_started, self.is_pruning, self.floor) =
                (stage, false, false, None);
        }
        if let Err(Stop::Limit(_)) = result {
            // The basis so far gives a vector and a floor before the limit is noticed again.
            run.budget.allow(0.0);
            let _ = self.search(Manner::DepthFirst, problem, rest, run);
        }
        result
    }

    /// Goes on with a walk of the tree.
    pub fn search(
        &mut self,
        manner: Manner,
        problem: &Problem<'_>,
        rest: &mut Implicit,
        run: &mut Run<'_>,
    ) -> Result<(), Stop> {
        over_field!(problem.model.ring(), F => self.search_over::<F>(manner, problem, rest, run))
    }

    fn search_over<F: Field>(
        &mut self,
        manner: Manner,
        problem: &Problem<'_>,
        rest: &mut Implicit,
        run: &mut Run<'_>,
    ) -> Result<(), Stop> {
        let error = self.stages.all[self.current].basis.error;
        if !(..=MAX_MODEL_ERROR).contains(&error) {
            return Err(Stop::Precision);
        }
        run.collector.use_model(error, problem.model.gap());
        let levels = self.stages.sites.len() * F::WIDTH;
        if !self.is_started {
            refill(&mut self.base, levels, 0.0);
            refill(&mut self.a, levels, 0);
            if let Some(center) = problem.center {
                vectorize!(run.token, _ => self.move_center::<F>(center))?;
            }
            self.traversal.start();
            self.is_started = true;
        }
        let Stage { basis, tree, .. } = &mut self.stages.all[self.current];
        let (domain, token) = (Free(problem.symmetry()), run.token);
        if problem.center.is_some() && self.floor.is_none() && run.bound().is_finite() {
            self.floor = Some(tree::floor(tree, &mut self.scratch, false));
        }
        let is_part = levels < problem.levels();
        let mut leaves = Leaves::<F> {
            basis,
            sites: &self.stages.sites,
            base: F::view(&self.base),
            sum: &mut self.scratch,
            a: &mut self.a,
            pending: self.pending.reset(),
            rest: is_part.then_some(rest),
            slope: None,
            symmetry: domain.0,
            run,
        };
        let result = match manner {
            Manner::Whole => {
                self.traversal.run(token, (tree, self.floor.unwrap_or(0.0)), domain, &mut leaves)
            }
            Manner::DepthFirst => self.traversal.run_depth_first(tree, domain, &mut leaves),
            Manner::Pruned => {
                if !std::mem::replace(&mut self.is_pruning, true) {
                    self.pruning.start(tree.weights());
                }
                let announce = |leaves: &mut Leaves<'_, '_, F>, slope| leaves.slope = Some(slope);
                self.pruning.run((tree, problem.levels()), &domain, &mut leaves, announce)
            }
        };
        let result = leaves.offer_pending().and(result);
        if result.is_err() {
            let floor = if problem.is_shortest() {
                // A vector that is zero in the reduced part has its first nonzero coefficient below it.
                let below = if is_part { &rest.weights()[levels..] } else { &[] };
                below.iter().copied().fold(tree::floor(tree, &mut self.scratch, true), f64::min)
            } else {
                *self.floor.get_or_insert_with(|| tree::floor(tree, &mut self.scratch, false))
            };
            run.prove_floor(floor);
        }
        result
    }

    /// Expresses the center in the reduced basis, and takes its integer part out again.
    #[inline(always)]
    fn move_center<F: Field>(&mut self, center: &Center) -> Result<(), Stop> {
        let Stage { basis, tree, .. } = &mut self.stages.all[self.current];
        let ring = basis.ring;
        let t = self.stages.sites.iter().map(|&site| center.fraction_at::<F>(site));
        to_new_basis(ring, &basis.inverse, t, &mut self.scratch);
        self.center.set(ring, Wide::<F>::iter(&self.scratch)).map_err(|_| Stop::Precision)?;
        let mut largest_sum = 0.0;
        for l in 0..basis.size() {
            largest_sum +=
                basis.add_row(F::view_mut(&mut self.base), F::pair(&self.center.shift, l), l);
        }
        if largest_sum > MAX_INTEGER {
            to_old_basis::<F>(ring, &basis.transform, &self.center.shift, &mut self.a)
                .ok_or(Stop::Precision)?;
            self.base.iter_mut().zip(&self.a).for_each(|(slot, &a)| *slot = a as f64);
        }
        let (skew, height) = ring.generator();
        self.scratch.clear();
        for t in Wide::<F>::iter(&self.center.fraction) {
            let q = if F::COMPLEX { t.hi.im() / height } else { 0.0 };
            self.scratch.extend([t.hi.re() - skew * q, q].iter().take(F::WIDTH));
        }
        self.scratch.reverse();
        tree.set_center(&self.scratch);
        Ok(())
    }
}
