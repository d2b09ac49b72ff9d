//! `auto`, and the choice among the kinds of `enumeration`.
//!
//! The planner takes the step with the least estimate. A search gets a budget; if that runs out, its
//! estimate rises to a multiple of what it used, and the planner chooses again with the vectors found
//! so far. So the total stays within a constant factor of the best step's true cost. One of the steps
//! has a proved polynomial cost on a low-rank form, and therefore so has the whole.

use super::cost::Costs;
use super::cover::MAX_RANK;
use super::enumeration::{Reduced, STAGES};
use super::problem::{Model, Problem};
use super::run::{Run, Stop};
use super::searcher::Searches;
use crate::lattice::LowRank;
use crate::{Limit, Method};

/// Up to this many real dimensions, LLL and its tree cost less than estimating anything else.
const TINY: usize = 8;
/// A dense matrix is searched for structure only above this many real dimensions.
const LEAST_FOR_RECOVERY: usize = 20;
/// The most real dimensions of a low-rank form that are reduced. No tree in more could be walked.
const MOST_REDUCED: usize = 256;
/// A budget is this many times the estimate.
const PATIENCE: f64 = 4.0;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Step {
    /// `march` for rank one, and otherwise `cover`.
    Exclusion,
    /// `sweep` for rank one, and otherwise `vertices`.
    Guarantee,
    /// Order the coordinates; after that, enumerate on the implicit factor.
    Implicit,
    /// Make the next stage of reduction.
    Reduce,
    /// Enumerate on the last stage made.
    Explicit,
}

const STEPS: [Step; 5] =
    [Step::Exclusion, Step::Guarantee, Step::Implicit, Step::Reduce, Step::Explicit];

pub(super) struct Planner<'a, 'run> {
    problem: Problem<'a>,
    /// The problem as it is reduced: a recovered form stands in for a large dense matrix.
    reducible: Problem<'a>,
    form: Option<&'a LowRank>,
    searches: &'a mut Searches,
    run: &'a mut Run<'run>,
    /// The estimates of the searches on the whitened form, and the bound to plan with.
    exclusion: f64,
    guarantee: f64,
    likely_bound: f64,
    /// Whether the collector is still as [`Searches::seed`] left it.
    seeded: bool,
    ordered: bool,
    stages: usize,
    reduced_sites: usize,
    /// For each step, what it is now known to cost at least.
    floors: [f64; STEPS.len()],
}

impl<'a, 'run> Planner<'a, 'run> {
    pub fn solve(
        problem: &Problem<'a>,
        searches: &'a mut Searches,
        run: &'a mut Run<'run>,
    ) -> Result<(), Stop> {
        let automatic = run.method == Method::Auto;
        run.method = Method::Enumeration;
        let form = match problem.model {
            _ if problem.levels() <= TINY => None,
            Model::Dense(_) if !automatic || problem.levels() <= LEAST_FOR_RECOVERY => None,
            _ => problem.model.low_rank(),
        };
        let stand_in = form.filter(|form| form.gap <= 1e-9 && problem.levels() > MOST_REDUCED / 2);
        let mut planner = Self {
            problem: *problem,
            reducible: stand_in
                .map_or(*problem, |form| Problem { model: Model::LowRank(form), ..*problem }),
            form,
            searches,
            run,
            exclusion: f64::INFINITY,
            guarantee: f64::INFINITY,
            likely_bound: f64::INFINITY,
            seeded: false,
            ordered: false,
            stages: 0,
            reduced_sites: problem.model.size(),
            floors: [0.0; STEPS.len()],
        };
        if problem.levels() <= TINY {
            return planner.reduce().and_then(|()| planner.enumerate_reduced());
        }
        planner.survey(automatic)?;
        planner.follow_estimates()
    }

    /// Seeds the collector from the low-rank form, and estimates the searches on it.
    fn survey(&mut self, automatic: bool) -> Result<(), Stop> {
        let Some(form) = self.form.filter(|form| form.rank * form.ring.width() <= 2 * MAX_RANK)
        else {
            return Ok(());
        };
        self.searches.whiten(form, &self.problem, self.run)?;
        // A loose fit can have a flood of near ties, which the dense matrix itself does not.
        self.run.allow(if form.gap > 0.0 {
            1e6 + (form.size() as f64).powi(3)
        } else {
            f64::INFINITY
        });
        let result = self.searches.seed(form, &self.problem, self.run);
        self.seeded = result.is_ok();
        self.absorb(result, Step::Exclusion, 0.0)?;
        let (whitened, bound) = (&self.searches.whitened, self.run.bound());
        let costs = Costs::new(whitened, self.problem.is_shortest(), self.run.options);
        self.likely_bound = costs.expected_bound(bound);
        if automatic && whitened.rank() <= MAX_RANK {
            self.exclusion =
                if self.is_rank_one() { costs.march(bound) } else { costs.cover(bound) };
            self.guarantee = costs.guarantee(bound).max(2.0 * self.exclusion);
        }
        Ok(())
    }

    fn is_rank_one(&self) -> bool {
        self.searches.whitened.rank() == 1 && !self.problem.model.ring().is_complex()
    }

    fn follow_estimates(&mut self) -> Result<(), Stop> {
        loop {
            let mut estimates =
                STEPS.map(|step| (self.estimate(step).max(self.floors[step as usize]), step));
            estimates.sort_by(|x, y| x.0.total_cmp(&y.0));
            let [(estimate, step), (runner_up, _), ..] = estimates;
            if estimate == f64::INFINITY {
                return Err(Stop::Precision);
            }
            let budget = (PATIENCE * estimate).max(runner_up);
            self.run.allow(budget);
            let result = match step {
                Step::Implicit if !self.ordered => {
                    self.order();
                    continue;
                }
                Step::Reduce => match self.reduce() {
                    Ok(()) => continue,
                    stopped => stopped,
                },
                Step::Exclusion => self.search_whitened([Method::Cover, Method::March]),
                Step::Guarantee => self.search_whitened([Method::Vertices, Method::Sweep]),
                Step::Implicit => self.enumerate_implicit(),
                Step::Explicit => self.enumerate_reduced(),
            };
            if result.is_ok() {
                return result;
            }
            self.absorb(result, step, budget)?;
        }
    }

    /// Takes note of a step that gave up. Only the user's limits end the whole search.
    fn absorb(&mut self, result: Result<(), Stop>, step: Step, budget: f64) -> Result<(), Stop> {
        let loose_fit = self.form.is_some_and(|form| form.gap > self.reducible.model.gap());
        match result {
            Err(Stop::Budget) => self.floors[step as usize] = 2.0 * budget,
            Err(Stop::Precision) => self.floors[step as usize] = f64::INFINITY,
            Err(Stop::Limit(Limit::ListLength)) if loose_fit && step != Step::Explicit => {
                self.form = None
            }
            _ => return result,
        }
        Ok(())
    }

    fn estimate(&self, step: Step) -> f64 {
        let (bound, symmetry) = (self.run.bound().min(self.likely_bound), self.problem.symmetry());
        let (levels, shared) =
            (self.problem.levels() as f64, 1.0 / self.problem.uses.max(1) as f64);
        // With no vector yet, a tree cannot be estimated; its first leaves are cheap and give one.
        let probe = 10.0 * levels;
        match (step, self.form) {
            (Step::Exclusion | Step::Guarantee | Step::Implicit, None) => f64::INFINITY,
            (Step::Exclusion, _) => self.exclusion,
            (Step::Guarantee, _) => self.guarantee,
            (Step::Implicit, Some(form)) if !self.ordered => {
                let rank = (form.rank * form.ring.width()) as f64;
                levels * ((60.0 + 10.0 * rank * rank) * shared + 40.0)
            }
            (Step::Implicit, _) if bound.is_finite() => {
                self.searches.implicit.expected_cost(bound, symmetry).min(f64::MAX)
            }
            (Step::Implicit, _) => probe,
            (Step::Reduce, _) if self.stages == STAGES => f64::INFINITY,
            (Step::Reduce, _) if self.stages > 0 => {
                3.0 * shared * self.reduction_cost(self.reduced_sites)
            }
            // How much of a low-rank form to reduce is known once it is ordered.
            (Step::Reduce, Some(_)) if !self.ordered => f64::MAX,
            (Step::Reduce, _) => (1.3 * shared + 0.02) * self.reduction_cost(self.reduced_sites),
            (Step::Explicit, _) if self.stages == 0 => f64::INFINITY,
            (Step::Explicit, _) if self.floors[Step::Explicit as usize] == 0.0 => probe,
            (Step::Explicit, _) => {
                self.searches.reduced.expected_cost(self.stages - 1, bound, symmetry).min(f64::MAX)
            }
        }
    }

    /// The estimate of the next stage of reduction, on this many coordinates.
    fn reduction_cost(&self, sites: usize) -> f64 {
        let width = self.problem.model.ring().width();
        let log_spread = match (self.form, self.problem.model) {
            (Some(form), _) | (None, Model::LowRank(form)) => {
                let rank = form.rank.clamp(1, sites) as f64;
                rank * (form.spread / rank).ln_1p()
            }
            (None, Model::Dense(dense)) => sites as f64 * dense.condition.ln(),
        };
        Reduced::stage_cost(self.stages, sites * width, log_spread)
    }

    /// Orders the coordinates, and decides how many of the first ones a reduction would take.
    fn order(&mut self) {
        let Some(form) = self.form else { return };
        self.searches.prepare_implicit(form, &self.problem);
        self.ordered = true;
        if let Model::Dense(_) = self.reducible.model {
            return;
        }
        let width = form.ring.width();
        self.reduced_sites = form.size().min(MOST_REDUCED / width);
        if self.problem.is_shortest() && self.likely_bound.is_finite() {
            // Past its thickest level, the tree soon has too few nodes to pay for more reduction.
            let mut previous = 0.0;
            let thin = self
                .searches
                .implicit
                .expected_nodes(self.likely_bound)
                .zip(1..self.reduced_sites)
                .find(|&(nodes, sites)| {
                    let falling = nodes <= std::mem::replace(&mut previous, nodes);
                    let leaf_cost = (sites * width) as f64 * (20.0 + 0.2 * (sites * width) as f64);
                    falling
                        && sites > form.rank
                        && nodes * leaf_cost <= 0.2 * self.reduction_cost(sites)
                });
            self.reduced_sites = thin.map_or(self.reduced_sites, |(_, sites)| sites);
        }
    }

    fn search_whitened(&mut self, by_rank_one: [Method; 2]) -> Result<(), Stop> {
        if let Some(form) = self.form.filter(|_| !self.seeded) {
            self.searches.seed(form, &self.problem, self.run)?;
        }
        let method = by_rank_one[usize::from(self.is_rank_one())];
        self.searches.search_whitened(method, &self.problem, self.run)
    }

    fn enumerate_implicit(&mut self) -> Result<(), Stop> {
        self.run.method = Method::Enumeration;
        if let Some(form) = self.form {
            self.run.collector.use_model(form.rounding_error(), form.gap);
        }
        self.searches.implicit.search(self.problem.symmetry(), self.run)
    }

    /// Makes the next stage. It has no budget: LLL's cost is polynomial, as is that of a fixed block.
    fn reduce(&mut self) -> Result<(), Stop> {
        self.run.method = Method::Enumeration;
        self.run.allow(f64::INFINITY);
        let Searches { reduced, implicit, .. } = &mut *self.searches;
        if self.stages == 0 {
            let low_rank = self.ordered && matches!(self.reducible.model, Model::LowRank(_));
            reduced
                .choose(&self.reducible, low_rank.then(|| &implicit.sites[..self.reduced_sites]));
        }
        let result = reduced.prepare(self.stages, &self.reducible, self.run);
        if let Err(Stop::Limit(_)) = result {
            // The basis so far gives a vector and a floor before the limit is noticed again.
            return reduced
                .search(self.stages, &self.reducible, implicit, self.run)
                .or(result)
                .and(result);
        }
        result?;
        self.stages += 1;
        self.floors[Step::Explicit as usize] = 0.0;
        Ok(())
    }

    fn enumerate_reduced(&mut self) -> Result<(), Stop> {
        (self.run.method, self.seeded) = (Method::Enumeration, false);
        let Searches { reduced, implicit, .. } = &mut *self.searches;
        reduced.search(self.stages - 1, &self.reducible, implicit, self.run)
    }
}
