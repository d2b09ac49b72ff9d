//! `auto`, and the choice among the kinds of `enumeration`.
//!
//! The planner takes the step with the least estimate. A search gets a budget; if that runs out, its
//! estimate rises to a multiple of what it used, and the planner chooses again with the vectors found
//! so far. So the total stays within a constant factor of the best step's true cost. One of the steps
//! has a proved polynomial cost on a low-rank form, and therefore so has the whole.

use super::cost::Costs;
use super::cover::MAX_RANK;
use super::enumeration::Forecast;
use super::problem::{Model, Problem};
use super::run::{Run, Stop};
use super::searcher::Searches;
use crate::lattice::LowRank;
use crate::simd::Token;
use crate::{Limit, Method};

/// Up to this many real dimensions, LLL and its tree cost less than estimating anything else.
const TINY: usize = 8;
const TINY_IF_DENSE: usize = 12;
/// Up to this many real dimensions, a dense matrix is searched for structure only if its tree is long.
const LEAST_FOR_RECOVERY: usize = 20;
/// Up to this many, only if its tree is not nearly free. Beyond, even LLL costs more.
const MOST_REDUCED_FIRST: usize = 96;
/// The most real dimensions of a low-rank form that are reduced. No tree in more could be walked.
const MOST_REDUCED: usize = 256;
/// Nanoseconds that make a search long.
const LONG: f64 = 2e7;
/// Nanoseconds for which a tiny lattice is searched on its first basis.
const BRIEF: f64 = 5e4;
/// A budget is at least this many times the estimate.
const PATIENCE: f64 = 4.0;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Step {
    March,
    Cover,
    /// `sweep` for rank one, and otherwise `vertices`.
    Guarantee,
    /// Order the coordinates; after that, enumerate on the implicit factor.
    Implicit,
    /// Make the next stage of reduction.
    Reduce,
    /// Enumerate on the last stage made.
    Explicit,
}

const STEPS: [Step; 6] =
    [Step::March, Step::Cover, Step::Guarantee, Step::Implicit, Step::Reduce, Step::Explicit];

pub(super) struct Planner<'a, 'run> {
    problem: Problem<'a>,
    /// The problem as it is reduced: a recovered form stands in for a large dense matrix.
    reducible: Problem<'a>,
    form: Option<&'a LowRank>,
    searches: &'a mut Searches,
    run: &'a mut Run<'run>,
    /// The estimates that the survey made, by step.
    surveyed: [f64; STEPS.len()],
    /// For each step, what it is now known to cost at least.
    floors: [f64; STEPS.len()],
    likely_bound: f64,
    mean_weight: f64,
    /// The part of the lattice that is reduced.
    forecast: Forecast,
    /// Whether the collector is still as [`Searches::seed`] left it.
    seeded: bool,
    ordered: bool,
    /// Whether the next tree is only probed: its first leaves are cheap, and tell the bound better
    /// than any forecast.
    probing: bool,
    stages: usize,
    automatic: bool,
    /// The nanoseconds of enumeration after which the structure that was skipped is looked at.
    patience: f64,
}

/// The form that the structured searches could use, unless enumeration is sure to beat them.
fn useful_form<'a>(problem: &Problem<'a>, automatic: bool) -> Option<&'a LowRank> {
    let form = match problem.model {
        _ if problem.levels() <= TINY => None,
        Model::Dense(_) if !automatic || problem.levels() <= MOST_REDUCED_FIRST => None,
        model => model.low_rank(),
    };
    form.filter(|form| has_low_rank(form))
}

fn has_low_rank(form: &LowRank) -> bool {
    form.rank * form.ring.width() < 3 || form.size() > 4 * form.rank
}

impl<'a, 'run> Planner<'a, 'run> {
    pub fn new(problem: &Problem<'a>, searches: &'a mut Searches, run: &'a mut Run<'run>) -> Self {
        let automatic = std::mem::replace(&mut run.method, Method::Enumeration) == Method::Auto;
        let (form, levels) = (useful_form(problem, automatic), problem.levels());
        let stand_in = form.filter(|form| form.gap <= 1e-9 && levels > MOST_REDUCED / 2);
        let in_lanes = !matches!(run.token, Token::Scalar(_));
        let share = 1.0 / problem.uses.max(1) as f64;
        let patience = match problem.model {
            _ if !automatic || form.is_some() => f64::INFINITY,
            // About a fifth of what looking costs.
            Model::Dense(_) if (LEAST_FOR_RECOVERY + 1..=MOST_REDUCED_FIRST).contains(&levels) => {
                (3e4 + (levels as f64).powi(3)) * share
            }
            _ => LONG,
        };
        Self {
            automatic,
            patience,
            problem: *problem,
            reducible: stand_in
                .map_or(*problem, |form| Problem { model: Model::LowRank(form), ..*problem }),
            form,
            searches,
            run,
            surveyed: [f64::INFINITY; STEPS.len()],
            floors: [0.0; STEPS.len()],
            likely_bound: f64::INFINITY,
            mean_weight: 1.0,
            forecast: Forecast { levels, log_spread: 0.0, share, in_lanes },
            seeded: false,
            ordered: false,
            probing: false,
            stages: 0,
        }
    }

    pub fn solve(mut self) -> Result<(), Stop> {
        if self.is_tiny() {
            return self.solve_tiny();
        }
        self.survey()?;
        self.follow_estimates(false).map(|_| ())
    }

    /// A dense matrix's first basis is searched only briefly. It is loosely reduced, and beside one long
    /// vector its error admits a flood of near ties. The next stage mends both.
    fn solve_tiny(&mut self) -> Result<(), Stop> {
        self.make_stage()?;
        if matches!(self.problem.model, Model::Dense(_)) {
            self.run.allow(BRIEF);
            match self.enumerate_reduced() {
                Err(Stop::Budget) => self.make_stage()?,
                result => return result,
            }
        }
        self.enumerate_reduced()
    }

    fn is_tiny(&self) -> bool {
        let is_dense = matches!(self.problem.model, Model::Dense(_));
        self.problem.levels() <= if is_dense { TINY_IF_DENSE } else { TINY }
    }

    /// Prepares up to LLL, and returns the search that would come next with its estimate.
    pub fn preview(mut self) -> Result<(Method, f64), Stop> {
        self.survey()?;
        self.follow_estimates(true)
    }

    /// Seeds the collector from the low-rank form, and estimates the steps from its spectrum.
    fn survey(&mut self) -> Result<(), Stop> {
        let (levels, width) = (self.problem.levels(), self.problem.model.ring().width());
        if self.stages == 0
            && self.form.is_some()
            && matches!(self.reducible.model, Model::LowRank(_))
        {
            self.forecast.levels = levels.min(MOST_REDUCED);
        }
        let Some(form) = self.form.filter(|form| form.rank * width <= 2 * MAX_RANK) else {
            self.surveyed[Step::Reduce as usize] = 0.0;
            return Ok(());
        };
        self.searches.whiten(form, &self.problem, self.run)?;
        // A loose fit can have a flood of near ties, which the dense matrix itself does not.
        self.run.allow(if form.gap > 0.0 { 1e6 + (levels as f64).powi(3) } else { f64::INFINITY });
        let result = self.searches.seed(form, &self.problem, self.run);
        self.seeded = result.is_ok();
        self.absorb(result, Step::Cover, 0.0)?;

        let (whitened, bound) = (&self.searches.whitened, self.run.bound());
        let costs = Costs::new(whitened, self.problem.is_shortest(), self.run.options);
        self.likely_bound = costs.expected_bound(bound);
        if self.automatic && whitened.rank() <= MAX_RANK {
            let march = if self.is_rank_one() { costs.march(bound) } else { f64::INFINITY };
            let cover = costs.cover(bound);
            self.surveyed[..3].copy_from_slice(&[
                march,
                cover,
                costs.guarantee(bound).max(march.min(cover)),
            ]);
        }
        (self.mean_weight, self.forecast.log_spread) = (costs.mean_weight(), costs.log_spread);
        let ordering = levels as f64
            * ((30.0 + 6.0 * (form.rank * width).pow(2) as f64) * self.forecast.share + 10.0);
        // Both kinds of enumeration begin by ordering, which then sharpens their estimates.
        let outlook = if self.problem.is_shortest() {
            0.0
        } else {
            self.reduction_outlook() - 1.3 * self.forecast.stage_cost(0)
        };
        self.surveyed[Step::Implicit as usize] = ordering + outlook.max(0.0);
        self.surveyed[Step::Reduce as usize] = f64::MAX;
        Ok(())
    }

    /// The estimate of reducing as far as pays, and then enumerating. It is hopeful about all but LLL,
    /// because a forecast can be far off, and LLL replaces it by a real tree at little cost.
    fn reduction_outlook(&self) -> f64 {
        let nodes = |stage| self.forecast.nodes(stage, self.likely_bound / self.mean_weight);
        let total = self.forecast.least_total(0, |stage| nodes(stage) / self.units());
        0.1 * total + 1.2 * self.forecast.stage_cost(0)
    }

    fn is_rank_one(&self) -> bool {
        self.searches.whitened.rank() == 1 && !self.problem.model.ring().is_complex()
    }

    /// By how much the symmetry divides a tree.
    fn units(&self) -> f64 {
        self.problem.symmetry().map_or(1, |ring| ring.units().len()) as f64
    }

    fn follow_estimates(&mut self, preview: bool) -> Result<(Method, f64), Stop> {
        loop {
            let mut estimates =
                STEPS.map(|step| (self.estimate(step).max(self.floors[step as usize]), step));
            estimates.sort_by(|x, y| x.0.total_cmp(&y.0));
            let [(estimate, step), (runner_up, _), ..] = estimates;
            if estimate == f64::INFINITY {
                return Err(Stop::Precision);
            }
            let early = self.patience < LONG;
            if estimate > self.patience || (preview && early) {
                // A form of high rank waits for a long search.
                self.form =
                    self.problem.model.low_rank().filter(|form| !early || has_low_rank(form));
                self.patience = if early && self.form.is_none() { LONG } else { f64::INFINITY };
                self.survey()?;
                continue;
            }
            let probing = step == Step::Explicit && self.probing;
            let method = match step {
                Step::March => Method::March,
                Step::Cover => Method::Cover,
                Step::Guarantee if self.is_rank_one() => Method::Sweep,
                Step::Guarantee => Method::Vertices,
                _ => Method::Enumeration,
            };
            let prepares = probing
                || (step == Step::Implicit && !self.ordered)
                || (step == Step::Reduce && self.stages == 0);
            if preview && !prepares {
                return Ok((method, estimate + self.run.spent()));
            }
            let budget =
                (PATIENCE * estimate).max(if probing { 0.0 } else { runner_up }).min(self.patience);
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
                Step::March | Step::Cover | Step::Guarantee => self.search_whitened(method),
                Step::Implicit => self.enumerate_implicit(),
                Step::Explicit => self.enumerate_reduced(),
            };
            if result.is_ok() {
                return Ok((method, self.run.spent()));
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
        // Once a search has overrun, the bound in hand is trusted more than the hope of a lower one.
        let overran = self.floors.iter().any(|&floor| floor > LONG);
        let bound =
            if overran { self.run.bound() } else { self.run.bound().min(self.likely_bound) };
        let Searches { implicit, reduced, .. } = &*self.searches;
        let nodes = || reduced.expected_nodes(self.stages - 1, bound) / self.units();
        match step {
            Step::Explicit if self.stages == 0 => f64::INFINITY,
            Step::Explicit if self.probing => 50.0 * self.forecast.levels as f64,
            Step::Explicit => self.forecast.tree_cost(nodes()),
            Step::Reduce if self.stages == 0 => self.surveyed[step as usize],
            Step::Reduce if self.probing => f64::INFINITY,
            Step::Reduce => {
                let (nodes, forecast) = (nodes(), &self.forecast);
                let fewest = |stage| nodes.min(reduced.fewest_nodes(stage, bound) / self.units());
                forecast.least_total(self.stages, |later| {
                    fewest(later).max(nodes * forecast.shrinkage(self.stages - 1, later))
                })
            }
            _ if self.form.is_none() => f64::INFINITY,
            Step::Implicit if self.ordered => {
                (2.0 * implicit.node_cost() * implicit.expected_nodes(bound).sum::<f64>()
                    / self.units())
                .min(f64::MAX)
            }
            _ => self.surveyed[step as usize],
        }
    }

    /// Orders the coordinates, and decides how many of the first ones a reduction would take.
    fn order(&mut self) {
        let Some(form) = self.form.filter(|_| !self.ordered) else { return };
        self.searches.prepare_implicit(form, &self.problem);
        self.ordered = true;
        if self.stages > 0 || !self.likely_bound.is_finite() {
            self.surveyed[Step::Reduce as usize] = 0.0;
            return;
        }
        if self.problem.is_shortest() && matches!(self.reducible.model, Model::LowRank(_)) {
            let weights = self.searches.implicit.weights().map(|weight| weight / self.mean_weight);
            self.forecast = self.forecast.falling_part(weights, form.ring.width());
        }
        self.surveyed[Step::Reduce as usize] = self.reduction_outlook();
    }

    fn search_whitened(&mut self, method: Method) -> Result<(), Stop> {
        if let Some(form) = self.form.filter(|_| !self.seeded) {
            self.searches.seed(form, &self.problem, self.run)?;
        }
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
    fn make_stage(&mut self) -> Result<(), Stop> {
        self.run.method = Method::Enumeration;
        self.run.allow(f64::INFINITY);
        let in_order = self.form.is_some() && matches!(self.reducible.model, Model::LowRank(_));
        if in_order {
            self.order();
        }
        let Searches { reduced, implicit, .. } = &mut *self.searches;
        if self.stages == 0 {
            let sites = self.forecast.levels / self.problem.model.ring().width();
            reduced.choose(&self.reducible, in_order.then(|| &implicit.sites[..sites]));
        }
        let result = reduced.prepare(self.stages, &self.reducible, self.run);
        if let Err(Stop::Limit(_)) = result {
            // The basis so far gives a vector and a floor before the limit is noticed again.
            let _ = reduced.search((self.stages, true), &self.reducible, implicit, self.run);
        }
        result?;
        (self.stages, self.probing) = (self.stages + 1, true);
        Ok(())
    }

    /// Makes the next stage, and decides whether its tree is first probed.
    fn reduce(&mut self) -> Result<(), Stop> {
        self.make_stage()?;
        if !self.likely_bound.is_finite() {
            let (options, units) = (self.run.options, self.units());
            let radius =
                self.searches.reduced.gaussian_radius(units * options.top.unwrap_or(1) as f64);
            self.likely_bound = (1.05 * radius).max(options.within.unwrap_or(0.0));
        }
        self.probing = self.run.bound() > self.likely_bound;
        self.floors[Step::Explicit as usize] = 0.0;
        Ok(())
    }

    fn enumerate_reduced(&mut self) -> Result<(), Stop> {
        (self.run.method, self.seeded) = (Method::Enumeration, false);
        let Searches { reduced, implicit, .. } = &mut *self.searches;
        reduced.search(
            (self.stages - 1, std::mem::take(&mut self.probing)),
            &self.reducible,
            implicit,
            self.run,
        )
    }
}
