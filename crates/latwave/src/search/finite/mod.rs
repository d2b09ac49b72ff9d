//! Least squares over finite sets: each unknown takes one of its points, and a choice has the objective
//!
//! ```text
//! f = ‖y − Ax‖² + the costs of its points,
//! ```
//!
//! and a probability in proportion to exp(−f/noise). The searches find the best choices, and for each
//! point and each bit of its label the least f or the whole probability.

mod cholesky;
mod expansion;
mod factor;
mod in_box;
mod minima;
mod order;
mod output;
mod priors;
mod ranking;
mod relaxation;
mod sums;
mod tree;
mod unknowns;
mod walk;

pub(crate) use output::SoftOutput;
pub(crate) use priors::Prior;
pub(crate) use unknowns::Unknowns;

use super::bounded::limit_of;
use super::budget::{Budget, Stop};
use crate::numeric::dot_conjugate;
use crate::simd::Token;
use crate::{Limit, Method, Options, Step};
use in_box::InBox;
use minima::Minima;
use output::prior_lead;
use priors::Costs;
use ranking::{Best, RunnersUp};
use sums::Sums;
use tree::{Context, Goal, Tree};

/// Under a time limit, all LLRs are proved up to each of these sizes before any is proved further. So a
/// limit leaves a useful size for every bit, and not exact ones for a few.
const STAGES: [f64; 4] = [2.0, 6.0, 20.0, 60.0];

/// The share of a reference's distance that the ridge takes for noise. The first reference is the mean of
/// the points, whose distance is far above the noise. A ridge helps to find a good leaf, but lowers the
/// floors of a proof, so the searches for the best choice's rivals take little.
const FIRST_NOISE_SHARE: f64 = 0.02;
const RIVALS_NOISE_SHARE: f64 = 0.2;

/// Writes y − Ax for coordinates x, on the input as given and to the last digit.
pub(crate) type Residuals<'a> = &'a dyn Fn(&[f64], &mut Vec<f64>);

pub(crate) struct FiniteProblem<'a> {
    /// A, column after column.
    pub columns: &'a [f64],
    pub y: &'a [f64],
    pub unknowns: &'a Unknowns,
    pub prior: Prior<'a>,
    pub noise: f64,
    pub residuals: Residuals<'a>,
}

impl FiniteProblem<'_> {
    fn distance(&self, x: &[f64], residuals: &mut Vec<f64>) -> f64 {
        (self.residuals)(x, residuals);
        dot_conjugate(residuals, residuals)
    }
}

/// The soft output that is wanted.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Soft {
    pub llrs: bool,
    pub logits: bool,
    /// Whole probabilities, and not only the greatest term of each.
    pub sums: bool,
    /// Without each bit's own prior.
    pub extrinsic: bool,
    /// LLRs are limited to ± this, which is finite.
    pub clip: f64,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct FiniteSearcher {
    /// The best choice, and the next best in order if a list was asked for.
    pub best: Vec<usize>,
    pub runners_up: Vec<Vec<usize>>,
    pub output: SoftOutput,
    has_matrix: bool,
    costs: Costs,
    in_box: InBox,
    tree: Tree,
    minima: Minima,
    sums: Sums,
    x: Vec<f64>,
    residuals: Vec<f64>,
    steps: Vec<Step>,
}

impl FiniteSearcher {
    /// Must be called before a problem with another matrix or other unknowns.
    pub fn forget_matrix(&mut self) {
        self.has_matrix = false;
        self.in_box.forget_matrix();
    }

    /// Finds the best choice, and returns its ‖y − Ax‖². The options' `top` asks for a list.
    pub fn solve(
        &mut self,
        problem: &FiniteProblem<'_>,
        soft: Soft,
        (options, token): (&Options, Token),
        steps: &mut Vec<Step>,
    ) -> (f64, Option<Limit>) {
        let budget = &mut Budget::new(options);
        budget.progress.method = Method::Enumeration;
        self.runners_up.clear();
        self.output.clear();
        steps.clear();
        let (is_soft, is_box) = (soft.llrs || soft.logits, InBox::applies(problem));
        if is_box && !is_soft && options.top.is_none() {
            return self.in_box.solve(problem, None, (options, token), (&mut self.best, steps));
        }

        let mut costs = std::mem::take(&mut self.costs);
        costs.set(problem);
        let context = Context { problem, costs: &costs, token };
        if !std::mem::replace(&mut self.has_matrix, true) {
            self.tree.set_matrix(context);
        }
        self.output.set_unproved(context, soft);
        // The search in a box is the safer one, but a matrix that is far from singular has no need of it.
        let in_box = (is_box && !self.tree.expansion.has_negative_ridge())
            .then(|| self.in_box.solve(problem, None, (options, token), (&mut self.best, steps)));
        let mut result = match in_box {
            Some((_, limit)) => limit.map_or(Ok(()), |limit| Err(Stop::Limit(limit))),
            None => self.find_best(context, budget),
        };
        problem.unknowns.write_coordinates(&self.best, &mut self.x);
        let distance =
            in_box.map_or_else(|| problem.distance(&self.x, &mut self.residuals), |found| found.0);
        budget.progress.objective = distance;
        let runners_up = options.top.map_or(0, |top| top - 1);
        if result.is_ok() && (is_soft || runners_up > 0) {
            self.tree.set_reference(context, &self.x, RIVALS_NOISE_SHARE);
            if runners_up > 0 {
                result = self.find_runners_up(context, runners_up, budget);
            }
            if result.is_ok() && is_soft {
                result = self.find_soft_output(context, (soft, distance), options, budget);
            }
        }
        self.costs = costs;
        budget.write_steps(&mut self.steps);
        steps.append(&mut self.steps);
        (distance, limit_of(result))
    }

    /// Rounds about the points' mean, and then searches about what that gave.
    fn find_best(&mut self, context: Context<'_>, budget: &mut Budget<'_>) -> Result<(), Stop> {
        let (unknowns, tree) = (context.problem.unknowns, &mut self.tree);
        let mut best = Best { costs: context.costs, value: f64::INFINITY, choice: &mut self.best };
        self.x.clear();
        for unknown in &unknowns.list {
            self.x.extend_from_slice(&unknown.mean[..unknown.coordinates.len()]);
        }
        for noise_share in [FIRST_NOISE_SHARE, 1.0] {
            tree.set_reference(context, &self.x, noise_share);
            tree.arrange(context, None, false, budget);
            tree.round(context, &mut best);
            unknowns.write_coordinates(best.choice, &mut self.x);
        }
        budget.progress.objective = best.bound();
        tree.minimise(context, &mut best, budget)
    }

    fn find_runners_up(
        &mut self,
        context: Context<'_>,
        count: usize,
        budget: &mut Budget<'_>,
    ) -> Result<(), Stop> {
        let ranked = Default::default();
        let mut runners = RunnersUp { costs: context.costs, best: &self.best, count, ranked };
        self.tree.arrange(context, None, true, budget);
        let result = self.tree.minimise(context, &mut runners, budget);
        self.runners_up.extend(runners.ranked.into_iter().map(|(_, choice)| choice));
        result
    }

    fn find_soft_output(
        &mut self,
        context: Context<'_>,
        (soft, distance): (Soft, f64),
        options: &Options,
        budget: &mut Budget<'_>,
    ) -> Result<(), Stop> {
        let Self { best, tree, minima, sums, in_box, output, .. } = self;
        minima.start(context, best, distance);
        for (place, bit) in minima.bits.iter_mut().enumerate() {
            // No choice has a greater posterior than the best.
            let lead = prior_lead(context, Soft { extrinsic: false, ..soft }, place, bit);
            bit.floor = (bit.least[bit.own] - lead * context.problem.noise).max(0.0);
        }
        let has_stages = options.time_limit.is_some() && soft.llrs;
        let stages = STAGES.into_iter().filter(|&size| has_stages && size < soft.clip);
        let last = if soft.logits { f64::MAX } else { soft.clip };
        let is_box = InBox::applies(context.problem);
        sums.start(context);
        let result = stages.chain([last]).try_for_each(|size| {
            minima.by_point = soft.logits && size == last;
            for (place, bit) in minima.bits.iter_mut().enumerate() {
                let excess = (size - prior_lead(context, soft, place, bit)) * context.problem.noise;
                // A little more, so that rounding cannot leave a clipped LLR just short of the clip.
                bit.ceiling =
                    bit.least[bit.own] + excess + 1e-9 * (bit.least[bit.own] + excess.abs());
                bit.ceiling = if size == f64::MAX { f64::INFINITY } else { bit.ceiling };
            }
            (0..best.len()).try_for_each(|index| {
                let in_box = is_box.then_some((&mut *in_box, options));
                let is_on_top = minima.settle(context, (tree, best, index), in_box, budget)?;
                if soft.sums && size == last {
                    if !is_on_top {
                        tree.arrange(context, Some((index, best[index])), false, budget);
                    }
                    sums.add_next(context, (tree, minima), budget)?;
                }
                Ok(())
            })
        });
        if soft.llrs {
            output.set_llrs(context, soft, minima, sums);
        }
        if soft.logits && result.is_ok() {
            output.set_logits(context, soft, minima, sums);
        }
        result
    }
}
