//! What the planner knows of a problem, and the prospects of each step that follow from it.

use super::Searches;
use super::forecast::{Forecast, fewest_nodes, geometric_mean};
use super::step::{Part, STEPS, Step};
use super::survey::Survey;
use crate::lattice::LowRank;
use crate::search::costs::{self, HOPE, SHORTEST_TURN, STAGES, share};
use crate::search::enumeration::Reduced;
use crate::search::problem::{Model, Problem};
use crate::search::structured::Structured;
use crate::search::tree::{expected_nodes, tree_cost};
use crate::search::turn::{Prospect, remaining};

/// Estimates are made anew once the bound has fallen below this share of the one that they assumed.
const OUTDATED: f64 = 0.98;
/// Up to this real rank, whitening costs less than reading the input did.
const MOST_WHITENED_AT_ONCE: usize = 32;

/// A step's part in the search so far.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Account {
    pub spent: f64,
    /// How much of that went into its present tree or stage of reduction.
    pub spent_on_task: f64,
    pub started: bool,
    /// It is done, or has failed.
    pub closed: bool,
    /// The whole work of its present task and what must follow, unless that is outdated.
    pub estimate: Option<f64>,
}

/// How far the reduction of a [`Part`] has come.
#[derive(Clone, Copy, Debug)]
pub(super) struct Reduction {
    pub forecast: Forecast,
    pub stages_made: usize,
    /// The work granted to the next stage.
    pub granted: f64,
}

pub(super) struct Knowledge<'a> {
    pub problem: Problem<'a>,
    /// False if enumeration is forced.
    pub automatic: bool,
    /// The low-rank form, as given or once it has been recovered.
    pub form: Option<&'a LowRank>,
    pub survey: Option<Survey>,
    pub is_ordered: bool,
    pub whole: Reduction,
    /// Nothing, unless the falling part is worth reducing on its own.
    pub top: Option<Reduction>,
    /// Where the bound is likely to end up for a random center.
    pub likely_bound: f64,
    /// The bound that the estimates assume.
    pub planned_bound: f64,
    pub accounts: [Account; STEPS.len()],
}

impl<'a> Knowledge<'a> {
    pub fn account(&mut self, step: Step) -> &mut Account {
        &mut self.accounts[step.index()]
    }

    /// Nothing, for a top that was never planned or has been dropped.
    fn reduction(&self, part: Part) -> Option<Reduction> {
        match part {
            Part::Top => self.top.filter(|_| self.form.is_some()),
            Part::Whole => Some(self.whole),
        }
    }

    pub fn reduction_mut(&mut self, part: Part) -> Option<&mut Reduction> {
        match part {
            Part::Top => self.top.as_mut(),
            Part::Whole => Some(&mut self.whole),
        }
    }

    pub fn stages_made(&self, part: Part) -> usize {
        self.reduction(part).map_or(0, |known| known.stages_made)
    }

    /// The problem that a part is cut from.
    pub fn problem_of(&self, part: Part) -> Problem<'a> {
        match (part, self.form) {
            (Part::Top, Some(form)) => Problem { model: Model::LowRank(form), ..self.problem },
            _ => self.problem,
        }
    }

    /// The part whose tree is probed: the more strongly reduced, or else the top, whose nodes are cheaper.
    pub fn probed_part(&self) -> Option<Part> {
        [Part::Whole, Part::Top]
            .into_iter()
            .filter(|&part| self.stages_made(part) > 0)
            .max_by_key(|&part| self.stages_made(part))
    }

    /// By how much the symmetry divides a tree.
    pub fn units(&self) -> f64 {
        self.problem.symmetry().map_or(1, |ring| ring.units().len()) as f64
    }

    pub fn outdate_estimates(&mut self) {
        self.accounts.iter_mut().for_each(|account| account.estimate = None);
    }

    /// Lists the steps that could run now. Estimates assume the lesser of the bound in hand and the
    /// likely one: a search that finds its first good vector late still costs about that much.
    pub fn list_prospects(
        &mut self,
        searches: &Searches,
        bound: f64,
        prospects: &mut Vec<Prospect<Step>>,
    ) {
        let bound = bound.min(self.likely_bound);
        if bound < OUTDATED * self.planned_bound {
            self.planned_bound = bound;
            self.outdate_estimates();
        }
        prospects.clear();
        let mut least = f64::INFINITY;
        for (index, step) in STEPS.into_iter().enumerate() {
            let Account { spent, spent_on_task, closed, estimate, .. } = self.accounts[index];
            let terms = if closed { None } else { self.terms(step, searches) };
            let Some((least_turn, share)) = terms else { continue };
            // Only the favourite's estimate matters, so a reduction that loses by its own cost is spared
            // the forecast of its tree.
            let at_least = match step {
                Step::Reduce(part) => self
                    .reduction(part)
                    .map_or(0.0, |known| known.forecast.stage_cost(known.stages_made)),
                _ => 0.0,
            };
            let estimate = match estimate {
                Some(estimate) => estimate,
                None if remaining(at_least, spent_on_task) > least => at_least,
                None => {
                    let estimate = self.handicap(step) * self.estimate(step, searches);
                    *self.accounts[index].estimate.insert(estimate)
                }
            };
            let estimate = remaining(estimate.max(self.restart_floor(step)), spent_on_task);
            least = least.min(estimate);
            prospects.push(Prospect { step, estimate, spent, least_turn, share });
        }
    }

    /// A new stage starts its walk over. If the present walk has overrun, the tree is larger than the
    /// heuristic said, and the next stage's tree will be so too.
    fn restart_floor(&self, step: Step) -> f64 {
        let Step::Reduce(part) = step else { return 0.0 };
        let walked = self.accounts[Step::Walk(part).index()].spent_on_task;
        match self.reduction(part) {
            Some(Reduction { forecast, stages_made: made @ 1.., .. }) if walked > 0.0 => {
                (walked + remaining(0.0, walked)) * forecast.shrinkage(made - 1, made)
            }
            _ => 0.0,
        }
    }

    fn handicap(&self, step: Step) -> f64 {
        let top_is_reduced = self.top.is_some_and(|top| top.stages_made > 0);
        match step {
            Step::Reduce(Part::Whole) | Step::Walk(Part::Whole) if top_is_reduced => {
                costs::HANDICAP_OF_WHOLE
            }
            _ => 1.0,
        }
    }

    /// A step's least turn and its share, if it can run now.
    fn terms(&self, step: Step, searches: &Searches) -> Option<(f64, f64)> {
        let (levels, borne) = (self.problem.levels(), self.whole.forecast.borne);
        let rank = self.form.map(|form| form.rank * form.ring.width());
        let lacks_form = self.automatic && self.form.is_none();
        let search = |first_pause: f64| (first_pause.max(SHORTEST_TURN), share::SEARCH);
        match step {
            Step::Eliminate => {
                lacks_form.then(|| (costs::elimination(levels) * borne, share::PREPARATION))
            }
            Step::AnalyseFactors => (lacks_form && self.accounts[Step::Eliminate.index()].closed)
                .then(|| (costs::factor_analysis(levels) * borne, share::PREPARATION)),
            Step::Survey => rank.map(|rank| (costs::whitening(levels, rank), share::PREPARATION)),
            Step::Order => rank
                .filter(|_| self.survey.is_some())
                .map(|rank| (costs::ordering(levels, rank) * borne, share::PREPARATION)),
            Step::Structured(method) => {
                let rank = searches.structured.whitened.rank();
                let is_real = !self.problem.model.ring().is_complex();
                let suits = rank <= method.max_rank() && (is_real || method.max_rank() > 1);
                // Nothing pauses within a window of `sweep`, an arrangement's set-up or a linear program.
                let first_pause = match method {
                    Structured::March | Structured::Cover => {
                        4.0 * costs::rounding(levels, rank, false)
                    }
                    Structured::Sweep => 4.0 * levels as f64 * costs::SWEPT_BOUNDARY,
                    Structured::Vertices => 2.0 * costs::arrangement(levels, rank),
                    Structured::Cells => {
                        2.0 * costs::arrangement(levels, rank) + (2 * rank * levels * levels) as f64
                    }
                };
                (self.automatic && suits && self.form.is_some() && self.survey.is_some())
                    .then(|| search(first_pause))
            }
            Step::Implicit => rank
                .filter(|_| self.is_ordered)
                .map(|rank| search(2.0 * levels as f64 * costs::implicit_node(rank))),
            Step::Reduce(part) => {
                let Reduction { forecast, stages_made, .. } = self.reduction(part)?;
                // The coordinates are reduced in their order, if they can have one.
                let awaits_order = stages_made == 0
                    && matches!(self.problem.model, Model::LowRank(_))
                    && (self.survey.is_some() || forecast.levels < levels)
                    && !self.is_ordered;
                let (least_turn, share) = match stages_made {
                    // Beside the top, it is not worth beginning unless it is likely to finish.
                    0 if part == Part::Whole && self.top.is_some() => {
                        (forecast.stage_cost(0), share::PREPARATION)
                    }
                    0 => (forecast.set_up_cost(), share::PREPARATION),
                    stage if stage < STAGES.len() => {
                        (0.25 * forecast.stage_cost(stage), share::REDUCTION)
                    }
                    _ => return None,
                };
                (!awaits_order && least_turn.is_finite()).then_some((least_turn, share))
            }
            Step::Walk(part) => {
                let reduction = self.reduction(part).filter(|known| known.stages_made > 0)?;
                Some(search(4.0 * costs::leaf(reduction.forecast.levels)))
            }
            Step::Probe => (!self.problem.is_shortest() && self.probed_part().is_some())
                .then_some((0.25 * SHORTEST_TURN, share::PROBE)),
        }
    }

    /// The work from the start of a step's present task to a proved result.
    fn estimate(&self, step: Step, searches: &Searches) -> f64 {
        let (levels, bound) = (self.problem.levels(), self.planned_bound);
        let rank = self.form.map_or(0, |form| form.rank * form.ring.width());
        match step {
            // Structure can turn an exponential search into a polynomial one, so this look is hoped to be
            // nearly all that is needed.
            Step::Eliminate => 1.25 * costs::elimination(levels) * self.whole.forecast.borne,
            Step::AnalyseFactors | Step::Probe => f64::INFINITY,
            // With few coordinates for each column of V, the structured searches seldom win.
            Step::Survey => match self.form {
                Some(form)
                    if rank < 3
                        || (form.size() > 4 * form.rank && rank <= MOST_WHITENED_AT_ONCE) =>
                {
                    0.0
                }
                // Too large a form to reduce whole has no other way.
                _ if self.whole.forecast.levels < levels => 0.0,
                _ => f64::MAX,
            },
            Step::Order => {
                let ordering = costs::ordering(levels, rank) * self.whole.forecast.borne;
                // The tree of a shortest vector is thin but for its top, which only the order shows.
                let reduction = self.whole.forecast.stage_cost(0);
                let tree = if self.problem.is_shortest() {
                    0.0
                } else {
                    self.hoped_total(self.whole.forecast)
                };
                ordering + (tree - HOPE * reduction).max(0.0)
            }
            Step::Structured(method) => self.survey.map_or(f64::INFINITY, |survey| {
                survey.estimate(method, &searches.structured.whitened, bound)
            }),
            Step::Implicit => {
                let nodes: f64 =
                    expected_nodes(searches.implicit.weights().iter().copied(), bound).sum();
                2.0 * costs::implicit_node(rank) * nodes / self.units()
            }
            Step::Reduce(part) => match (self.reduction(part), searches.reduced(part)) {
                (Some(Reduction { forecast, stages_made: 0, .. }), _) => {
                    self.estimate_first_stage(part, forecast, searches)
                }
                (Some(reduction), Some(reduced)) => {
                    self.estimate_later_stage(reduction, reduced, searches)
                }
                _ => f64::INFINITY,
            },
            Step::Walk(part) => searches.reduced(part).map_or(f64::INFINITY, |reduced| {
                let (nodes, below) = self.tree_of(reduced, searches);
                tree_cost(nodes, self.whole.forecast.token) + below
            }),
        }
    }

    /// A hopeful forecast of reducing as far as pays, and then enumerating.
    fn hoped_total(&self, forecast: Forecast) -> f64 {
        if self.survey.is_none() {
            return 0.0;
        }
        let bound = self.planned_bound;
        let nodes =
            |stage| expected_nodes(forecast.weights(stage), bound).sum::<f64>() / self.units();
        HOPE * forecast.least_total(0, nodes)
    }

    fn estimate_first_stage(&self, part: Part, forecast: Forecast, searches: &Searches) -> f64 {
        let mut tree = self.hoped_total(forecast);
        if part == Part::Top {
            let weights = forecast.weights(0);
            tree +=
                HOPE * self.count_tree(weights, forecast.levels, self.planned_bound, searches).1;
        } else if self.top.is_some() && self.problem.is_shortest() {
            // The top is all that is thick, so there is nothing to hope for from the other levels.
            tree /= HOPE;
        }
        forecast.stage_cost(0) + tree
    }

    fn estimate_later_stage(
        &self,
        reduction: Reduction,
        reduced: &Reduced,
        searches: &Searches,
    ) -> f64 {
        let Reduction { forecast, stages_made, .. } = reduction;
        let (nodes, below) = self.tree_of(reduced, searches);
        let shape = (geometric_mean(reduced.weights()), forecast.levels);
        let fewest =
            |stage| nodes.min(fewest_nodes(stage, shape, self.planned_bound) / self.units());
        below
            + forecast.least_total(stages_made, |later| {
                fewest(later).max(nodes * forecast.shrinkage(stages_made - 1, later))
            })
    }

    /// [`Knowledge::count_tree`] for the tree that a part has.
    fn tree_of(&self, reduced: &Reduced, searches: &Searches) -> (f64, f64) {
        let bound = (self.planned_bound - reduced.floor()).max(0.0);
        self.count_tree(reduced.weights().iter().copied(), reduced.weights().len(), bound, searches)
    }

    /// The nodes in the reduced levels, and the work of continuing their leaves on the implicit factor.
    fn count_tree(
        &self,
        weights: impl Iterator<Item = f64>,
        levels: usize,
        bound: f64,
        searches: &Searches,
    ) -> (f64, f64) {
        let rest = if levels < self.problem.levels() {
            &searches.implicit.weights()[levels..]
        } else {
            &[]
        };
        let mut counts = expected_nodes(weights.chain(rest.iter().copied()), bound);
        let (nodes, leaves) =
            counts.by_ref().take(levels).fold((0.0, 0.0), |(sum, _), count| (sum + count, count));
        let rank = self.form.map_or(0, |form| form.rank * form.ring.width());
        let node = costs::implicit_node(rank);
        // Each leaf leads the filter through the reduced levels again.
        let handover =
            if rest.is_empty() { 0.0 } else { costs::leaf(levels) + levels as f64 * node };
        (
            nodes / self.units(),
            (leaves * handover + 2.0 * node * counts.sum::<f64>()) / self.units(),
        )
    }
}
