//! Enumeration on a reduced basis.
//!
//! On a large low-rank form only the top of the tree is thick. So only the first coordinates of the
//! [`Implicit`] order are reduced, as a lattice of their own, and each of its leaves is continued
//! implicitly. That keeps the n × n matrices small.

use super::super::cost::log_ball_volume;
use super::super::problem::{Model, Problem};
use super::super::run::{Run, Stop};
use super::Implicit;
use super::block::Blocks;
use super::breadth::Breadth;
use super::explicit::Explicit;
use super::forecast::STAGES;
use super::leaves::{Held, Leaves};
use super::walk::{Walk, expected_nodes};
use crate::lattice::{Center, Dense, MAX_MODEL_ERROR};
use crate::numeric::{Field, MAX_INTEGER, Wide, refill};
use crate::reduce::{Basis, to_new_basis, to_old_basis};
use crate::ring::over_field;
use crate::simd::vectorize;

/// LLL, with its work counted.
pub(super) fn reduce<F: Field>(
    basis: &mut Basis,
    start: usize,
    end: usize,
    run: &mut Run<'_>,
) -> Result<(), Stop> {
    let token = run.token;
    let spend = |operations: usize| run.spend(10.0 + (operations * F::WIDTH) as f64);
    // Rows shorter than a vector only lose by the wider loops' set-up.
    if basis.size() < 8 {
        basis.lll::<F, Stop>(start, end, spend)?;
    } else {
        vectorize!(token, _ => basis.lll::<F, Stop>(start, end, spend))?;
    }
    if basis.is_exact() { Ok(()) } else { Err(Stop::Precision) }
}

fn reduce_lazily<F: Field>(
    basis: &mut Basis,
    dense: &Dense,
    run: &mut Run<'_>,
) -> Result<(), Stop> {
    let token = run.token;
    basis.set_dense::<F>(dense);
    let spend = |operations: usize| run.spend(10.0 + (operations * F::WIDTH) as f64);
    vectorize!(token, _ => basis.lazy_lll::<F, Stop>(spend))?;
    if basis.is_exact() { Ok(()) } else { Err(Stop::Precision) }
}

#[derive(Clone, Debug, Default)]
struct Stage {
    basis: Basis,
    tree: Explicit,
    walk: Walk,
    /// What every vector has to pay, for the center that was last searched.
    floor: f64,
}

#[derive(Clone, Debug, Default)]
pub(in super::super) struct Reduced {
    /// Each stage is made from the one before, and kept for the next target.
    stages: Vec<Stage>,
    ready: usize,
    /// The coordinates that are reduced, and whether closest vectors were provided for.
    sites: Vec<usize>,
    closest: bool,
    /// The center in the reduced basis.
    center: Center,
    scratch: Vec<f64>,
    breadth: Breadth,
    blocks: Blocks,
    /// The vector that the reduced center's integer part stands for.
    base: Vec<f64>,
    a: Vec<i64>,
    held: Held,
}

impl Reduced {
    pub fn forget(&mut self) {
        self.ready = 0;
    }

    /// The expected nodes of a stage's tree, before any symmetry is used.
    pub fn expected_nodes(&self, stage: usize, bound: f64) -> f64 {
        let Stage { walk, floor, .. } = &self.stages[stage];
        expected_nodes(walk.weights(), (bound - floor).max(0.0)).sum()
    }

    /// The squared radius of a ball that is expected to hold `count` vectors.
    pub fn gaussian_radius(&self, count: f64) -> f64 {
        let (mean, levels) = self.mean_weight();
        mean * (2.0 * (count.ln() - log_ball_volume(levels)) / levels as f64).exp()
    }

    /// The fewest nodes that a stage can be hoped to leave: those of half its usual slope.
    pub fn fewest_nodes(&self, stage: usize, bound: f64) -> f64 {
        let ((mean, levels), slope) = (self.mean_weight(), 0.5 * STAGES[stage].1);
        let weights =
            (0..levels).map(|depth| mean * (slope * (depth as f64 - 0.5 * levels as f64)).exp());
        expected_nodes(weights, bound).sum()
    }

    /// The geometric mean of the levels' weights, and their number.
    fn mean_weight(&self) -> (f64, usize) {
        let walk = &self.stages[0].walk;
        let levels = walk.weights().count();
        ((walk.weights().map(f64::ln).sum::<f64>() / levels as f64).exp(), levels)
    }

    /// Chooses the coordinates to reduce: the first of `order`, or all of them in their own order.
    pub fn choose(&mut self, problem: &Problem<'_>, order: Option<&[usize]>) {
        let closest = problem.center.is_some();
        let same =
            order.map_or(self.sites.len() == problem.model.size(), |order| self.sites == order);
        if self.ready == 0 || !same || closest != self.closest {
            self.sites.clear();
            match order {
                Some(order) => self.sites.extend_from_slice(order),
                None => self.sites.extend(0..problem.model.size()),
            }
            (self.ready, self.closest) = (0, closest);
        }
    }

    /// Makes a stage, given the one before. If a limit ends that, the stage is still a valid basis.
    pub fn prepare(
        &mut self,
        stage: usize,
        problem: &Problem<'_>,
        run: &mut Run<'_>,
    ) -> Result<(), Stop> {
        if stage < self.ready {
            self.stages[stage].floor = 0.0;
            return Ok(());
        }
        self.stages.resize_with(self.stages.len().max(stage + 1), Stage::default);
        self.stages[stage].floor = 0.0;
        let (earlier, rest) = self.stages.split_at_mut(stage);
        let Stage { basis, tree, walk, .. } = &mut rest[0];
        let result = over_field!(problem.model.ring(), F => {
            let result = match (earlier.last(), problem.model) {
                (Some(previous), _) => {
                    basis.copy_from(&previous.basis);
                    self.blocks.reduce::<F>(basis, STAGES[stage].0, &mut self.breadth, run)
                }
                (None, Model::LowRank(form)) => {
                    basis.set_marginal::<F>(form, &self.sites, self.closest);
                    reduce::<F>(basis, 0, self.sites.len(), run)
                }
                (None, Model::Dense(dense)) => {
                    match (!dense.factored_wide).then(|| reduce_lazily::<F>(basis, dense, run)) {
                        // The lazy transform can outgrow doubles where the full one does not.
                        None | Some(Err(Stop::Precision)) => {
                            basis.set_dense::<F>(dense);
                            reduce::<F>(basis, 0, dense.size, run)
                        }
                        Some(result) => result,
                    }
                }
            };
            let result = result.and_then(|()| match problem.model {
                Model::Dense(dense) if stage > 0 || basis.needs_refresh(dense) => {
                    let token = run.token;
                    let again = |basis: &mut Basis| reduce::<F>(basis, 0, dense.size, run);
                    basis.restore_accuracy::<F, _>(dense, token, again)
                }
                _ => Ok(()),
            });
            tree.prepare::<F>(basis, 0..basis.size(), walk);
            result
        });
        self.ready += usize::from(result.is_ok());
        result
    }

    /// Enumerates a stage. `rest` must be prepared if not all coordinates were reduced. Going
    /// `depth_first` is slower on a large tree, but lowers a poor bound sooner.
    pub fn search(
        &mut self,
        (stage, depth_first): (usize, bool),
        problem: &Problem<'_>,
        rest: &mut Implicit,
        run: &mut Run<'_>,
    ) -> Result<(), Stop> {
        over_field!(problem.model.ring(), F => {
            self.search_over::<F>((stage, depth_first), problem, rest, run)
        })
    }

    fn search_over<F: Field>(
        &mut self,
        (stage, depth_first): (usize, bool),
        problem: &Problem<'_>,
        rest: &mut Implicit,
        run: &mut Run<'_>,
    ) -> Result<(), Stop> {
        let error = self.stages[stage].basis.error;
        if !(..=MAX_MODEL_ERROR).contains(&error) {
            return Err(Stop::Precision);
        }
        run.collector.use_model(error, problem.model.gap());
        let levels = self.sites.len() * F::WIDTH;
        refill(&mut self.base, levels, 0.0);
        refill(&mut self.a, levels, 0);
        if let Some(center) = problem.center {
            vectorize!(run.token, _ => self.move_center::<F>(stage, center))?;
        }
        let Stage { basis, tree, walk, floor } = &mut self.stages[stage];
        if problem.center.is_some() && !depth_first {
            *floor = walk.floor(tree, false);
        }
        let (symmetry, partial) = (problem.symmetry(), self.sites.len() < problem.model.size());
        let mut leaves = Leaves::<F> {
            basis,
            sites: &self.sites,
            base: F::view(&self.base),
            sum: &mut self.scratch,
            a: &mut self.a,
            held: self.held.reset(),
            rest: partial.then_some(rest),
            symmetry,
            run,
        };
        let result = match depth_first {
            true => walk.run_below(&[], tree, &mut leaves, symmetry),
            false => {
                self.breadth.run(leaves.run.token, (tree, walk, *floor), &mut leaves, symmetry)
            }
        };
        let result = leaves.offer_held().and(result);
        if result.is_err() {
            let below = if partial && symmetry.is_some() {
                rest.weights().skip(levels).fold(f64::INFINITY, f64::min)
            } else {
                f64::INFINITY
            };
            let least = walk.floor(tree, symmetry.is_some());
            if problem.center.is_some() {
                *floor = least;
            }
            run.prove_floor(least.min(below));
        }
        result
    }

    /// Expresses the center in the reduced basis, and takes its integer part out again.
    #[inline(always)]
    fn move_center<F: Field>(&mut self, stage: usize, center: &Center) -> Result<(), Stop> {
        let Stage { basis, tree, .. } = &mut self.stages[stage];
        let (ring, fractions) = (basis.ring, F::view(&center.fraction).as_chunks::<2>().0);
        let t =
            self.sites.iter().map(|&site| Wide { hi: fractions[site][0], lo: fractions[site][1] });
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
