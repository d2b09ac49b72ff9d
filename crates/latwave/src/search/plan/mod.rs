//! `auto`, and the choice among the kinds of `enumeration`.
//!
//! The steps take turns, and all feed one collector, so a vector that one finds lowers the bound of the
//! others. [`knowledge`] estimates them, [`next_turn`] chooses, and this file carries the turns out.
//! Every step that applies has a least share of the work. `sweep` and `vertices` have a proved
//! polynomial cost on a low-rank form, and therefore so has the whole.

mod forecast;
mod knowledge;
mod step;
mod survey;

use super::budget::{Label, Stop};
use super::costs::{self, GRACE, SHORTEST_TURN, STAGES};
use super::enumeration::{Implicit, Manner, Reduced};
use super::problem::{Model, Problem};
use super::run::Run;
use super::structured::StructuredSearches;
use super::turn::{Prospect, Turn, next_turn};
use crate::lattice::{LowRank, MAX_DENSE_SIZE};
use crate::{Limit, Method};
use forecast::{Forecast, gaussian_radius};
use knowledge::{Account, Knowledge, Reduction};
use step::{Part, STEPS, Step};
use survey::Survey;

/// Up to this many real dimensions, LLL and one turn of its tree usually cost less than a plan would.
const TINY: usize = 8;
const TINY_IF_DENSE: usize = 12;
/// A top is short below the first of these shares of the levels, and long from the second on. A closest
/// vector has no long top.
const SHORT_TOP: f64 = 1.0 / 3.0;
const LONG_TOP: f64 = 0.75;
/// A closest vector lies farther than a shortest one, so its tree is still thick where the lengths have
/// stopped falling. Its top is therefore doubled, by at most this many levels.
const MOST_LEVELS_PAST_THE_FALL: usize = 32;
/// For a closest vector in no more levels, reducing them all costs too little to plan a top.
const MOST_LEVELS_WITHOUT_TOP: usize = 32;
/// The nodes for each reduced level that rounding and the leaves next to it take.
const NODES_FOR_ROUNDING: usize = 16;

/// After one step has been flooded with near ties, the others go on until the work has grown by this factor.
const WORK_AFTER_FLOOD: f64 = 8.0;

const WALK: Label = ("enumeration", "nodes");

/// What is prepared here depends on the lattice alone, and serves every target on it.
#[derive(Clone, Debug, Default)]
pub(super) struct Searches {
    pub structured: StructuredSearches,
    implicit: Implicit,
    is_ordered: bool,
    whole: Reduced,
    /// Most problems never need it, and a workspace should be cheap to make.
    top: Option<Box<Reduced>>,
    prospects: Vec<Prospect<Step>>,
    /// The form that the whitening, the order and the top are of, by its rank and gap. A dense matrix
    /// can have several: a first, loose fit, and a closer one that takes longer to find.
    form: Option<(usize, f64)>,
}

impl Searches {
    pub fn forget_lattice(&mut self) {
        self.form = None;
        self.whole.forget();
    }

    /// Must come before any search on a low-rank form.
    pub fn adopt(&mut self, form: &LowRank) {
        if self.form != Some((form.rank, form.gap)) {
            self.form = Some((form.rank, form.gap));
            (self.structured.is_whitened, self.is_ordered) = (false, false);
            self.top.iter_mut().for_each(|top| top.forget());
        }
    }

    /// Nothing, for a top that has never been worked on.
    fn reduced(&self, part: Part) -> Option<&Reduced> {
        match part {
            Part::Top => self.top.as_deref(),
            Part::Whole => Some(&self.whole),
        }
    }

    fn reduced_and_rest(&mut self, part: Part) -> (&mut Reduced, &mut Implicit) {
        match part {
            Part::Top => (self.top.get_or_insert_default(), &mut self.implicit),
            Part::Whole => (&mut self.whole, &mut self.implicit),
        }
    }
}

/// What came of a turn that nothing stopped.
#[derive(Clone, Copy, PartialEq)]
enum Ended {
    Solved,
    Prepared,
}

pub(super) struct Planner<'a, 'run> {
    known: Knowledge<'a>,
    searches: &'a mut Searches,
    run: &'a mut Run<'run>,
    /// The work after which the search ends, once a step has met more near ties than can be held.
    end_after_flood: Option<f64>,
}

impl<'a, 'run> Planner<'a, 'run> {
    pub fn solve(
        problem: &Problem<'a>,
        searches: &'a mut Searches,
        run: &'a mut Run<'run>,
    ) -> Result<(), Stop> {
        run.budget.progress.method = Method::Enumeration;
        let is_dense = matches!(problem.model, Model::Dense(_));
        let is_tiny = problem.levels() <= if is_dense { TINY_IF_DENSE } else { TINY };
        if is_tiny {
            let (whole, rest) = searches.reduced_and_rest(Part::Whole);
            whole.choose(problem, 0..problem.model.size());
            run.budget.begin(stage_label(0), problem.levels());
            whole.reduce((0, f64::INFINITY), problem, rest, run)?;
            run.budget.begin(WALK, problem.levels());
            run.budget.allow(SHORTEST_TURN);
            match whole.search(Manner::Whole, problem, rest, run) {
                Err(Stop::Budget) => {}
                ended => return ended,
            }
        }
        let mut planner = Self::new(problem, searches, run);
        if is_tiny {
            planner.note_stage(Part::Whole);
        }
        loop {
            let turn = match (planner.plan(), planner.end_after_flood) {
                (Some(turn), None) => turn,
                (Some(turn), Some(end)) if planner.run.budget.spent() < end => turn,
                (_, Some(_)) => return Err(Stop::Limit(Limit::ListLength)),
                (None, None) => return Err(Stop::Precision),
            };
            if planner.take(turn.step, turn.allowance)? == Ended::Solved {
                planner.run.budget.progress.method = turn.step.method();
                return Ok(());
            }
        }
    }

    /// Prepares up to LLL, and returns the search that is then the favourite, with its estimate.
    pub fn preview(
        problem: &Problem<'a>,
        searches: &'a mut Searches,
        run: &'a mut Run<'run>,
    ) -> Result<(Method, f64), Stop> {
        let mut planner = Self::new(problem, searches, run);
        loop {
            let best = planner.plan().ok_or(Stop::Precision)?.favourite;
            let owed_look = planner.searches.prospects.iter().find(|other| {
                matches!(other.step, Step::Eliminate | Step::AnalyseFactors | Step::Survey)
                    && other.least_turn <= other.share * best.estimate
            });
            let step = match (owed_look.map(|look| look.step), best.step) {
                (Some(step), _) | (None, step @ (Step::Eliminate | Step::Survey | Step::Order)) => {
                    step
                }
                (None, step @ Step::Reduce(part)) if planner.known.stages_made(part) == 0 => step,
                (None, step) => {
                    return Ok((step.method(), best.estimate + planner.run.budget.spent()));
                }
            };
            if planner.take(step, f64::INFINITY)? == Ended::Solved {
                return Ok((step.method(), planner.run.budget.spent()));
            }
        }
    }

    fn new(problem: &Problem<'a>, searches: &'a mut Searches, run: &'a mut Run<'run>) -> Self {
        let form = match problem.model {
            Model::LowRank(form) => Some(form),
            Model::Dense(_) => None,
        };
        let forecast = Forecast {
            levels: problem.model.size().min(MAX_DENSE_SIZE) * problem.model.ring().width(),
            level_weight: 1.0,
            log_spread: if form.is_some() { 0.0 } else { costs::DENSE_LOG_SPREAD },
            borne: 1.0 / problem.uses.max(1) as f64,
            token: run.token,
        };
        let known = Knowledge {
            problem: *problem,
            automatic: run.options.method == Method::Auto,
            form,
            survey: None,
            is_ordered: false,
            whole: Reduction { forecast, stages_made: 0, granted: 0.0 },
            top: None,
            likely_bound: f64::INFINITY,
            planned_bound: f64::INFINITY,
            accounts: [Account::default(); STEPS.len()],
        };
        let mut planner = Self { known, searches, run, end_after_flood: None };
        if form.is_some() {
            planner.close([Step::Eliminate, Step::AnalyseFactors]);
        }
        planner
    }

    fn close<const N: usize>(&mut self, steps: [Step; N]) {
        steps.into_iter().for_each(|step| self.known.account(step).closed = true);
    }

    fn plan(&mut self) -> Option<Turn<Step>> {
        let mut prospects = std::mem::take(&mut self.searches.prospects);
        self.known.list_prospects(self.searches, self.run.bound(), &mut prospects);
        self.searches.prospects = prospects;
        let turn = next_turn(&self.searches.prospects, self.run.budget.spent(), GRACE)?;
        self.run.budget.progress.method = turn.favourite.step.method();
        Some(turn)
    }

    /// Only the user's limits end the whole search. A step that fails is closed.
    fn take(&mut self, step: Step, allowance: f64) -> Result<Ended, Stop> {
        let before = self.run.budget.spent();
        self.run.budget.allow(allowance);
        let result = self.carry_out(step, allowance);
        let (work, account) = (self.run.budget.spent() - before, self.known.account(step));
        account.spent += work;
        match result {
            Ok(ended) => return Ok(ended),
            Err(Stop::Budget) => account.spent_on_task += work,
            Err(Stop::Precision) => account.closed = true,
            // A loose fit can have a flood of near ties, which the dense matrix itself does not.
            Err(Stop::Limit(Limit::ListLength)) if self.run.collector.model_is_fitted() => {
                self.known.form = None;
                self.run.collector.shed_ties();
                self.close([Step::Eliminate, Step::AnalyseFactors]);
            }
            // Another search may have a more accurate model, or pass over these ties.
            Err(Stop::Limit(Limit::ListLength)) if self.run.collector.shed_ties() => {
                account.closed = true;
                self.end_after_flood.get_or_insert(WORK_AFTER_FLOOD * self.run.budget.spent());
            }
            Err(stop @ Stop::Limit(_)) => return Err(stop),
        }
        Ok(Ended::Prepared)
    }

    fn carry_out(&mut self, step: Step, allowance: f64) -> Result<Ended, Stop> {
        let (problem, levels) = (self.known.problem, self.known.problem.levels());
        match (step, self.known.form) {
            (Step::Eliminate | Step::AnalyseFactors, _) => self.recover(step)?,
            (Step::Reduce(part), _) => return self.reduce(part, allowance),
            (Step::Walk(part), _) => return self.walk(part, Manner::Whole).map(|()| Ended::Solved),
            (Step::Probe, _) => {
                self.known.probed_part().map_or(Ok(()), |part| self.walk(part, Manner::Pruned))?;
                self.close([step]);
            }
            (Step::Survey, Some(form)) => self.survey(form)?,
            (Step::Order, Some(form)) => self.order(form),
            (Step::Structured(search), Some(form)) => {
                let started = &mut self.known.account(step).started;
                self.searches.structured.search((search, started), form, &problem, self.run)?;
                return Ok(Ended::Solved);
            }
            (Step::Implicit, Some(form)) => {
                self.run.budget.begin(("implicit enumeration", "nodes"), levels);
                self.run.collector.use_model(form.rounding_error(), form.gap);
                self.searches.implicit.search(problem.symmetry(), self.run)?;
                return Ok(Ended::Solved);
            }
            (Step::Survey | Step::Order | Step::Structured(_) | Step::Implicit, None) => {
                self.close([step])
            }
        }
        Ok(Ended::Prepared)
    }

    fn recover(&mut self, step: Step) -> Result<(), Stop> {
        self.close([step]);
        let Model::Dense(dense) = self.known.problem.model else { return Ok(()) };
        let (levels, is_quick) = (self.known.problem.levels(), step == Step::Eliminate);
        let name =
            if is_quick { "structure by elimination" } else { "structure by factor analysis" };
        self.run.budget.begin((name, "attempts"), levels);
        let clock = self.run.budget.clock;
        self.known.form = if is_quick {
            dense.first_structure()
        } else {
            dense.structure_unless(&|| clock.limit().is_some())
        };
        let cost =
            if is_quick { costs::elimination(levels) } else { costs::factor_analysis(levels) };
        self.run.budget.add_count(1);
        self.run.budget.charge(cost * self.known.whole.forecast.borne);
        if self.known.form.is_none() { clock.check() } else { Ok(()) }
    }

    fn survey(&mut self, form: &LowRank) -> Result<(), Stop> {
        self.close([Step::Survey]);
        self.searches.adopt(form);
        let (problem, structured) = (self.known.problem, &mut self.searches.structured);
        structured.whiten(form, &problem, self.run)?;
        let survey = Survey::new(&structured.whitened, problem.is_shortest(), self.run.options);
        (self.known.survey, self.known.likely_bound) = (Some(survey), survey.likely_bound);
        let forecast = &mut self.known.whole.forecast;
        (forecast.level_weight, forecast.log_spread) = (survey.mean_weight, survey.log_spread);
        self.known.outdate_estimates();
        // A seed that takes longer, as that of a long list does, goes on in the searches that need it.
        self.run
            .budget
            .allow(SHORTEST_TURN + 64.0 * costs::rounding(problem.levels(), form.rank, false));
        structured.seed(form, &problem, self.run)
    }

    /// Orders the coordinates, and decides how many of the first ones make the top.
    fn order(&mut self, form: &LowRank) {
        self.close([Step::Order]);
        let (problem, whole) = (self.known.problem, self.known.whole.forecast);
        let (implicit, width) = (&mut self.searches.implicit, form.ring.width());
        self.run.budget.begin(("ordering", "coordinates"), problem.levels());
        if !std::mem::replace(&mut self.searches.is_ordered, true) {
            implicit.prepare(form);
            self.run.budget.add_count(form.size() as u64);
        }
        implicit.set_center(problem.center);
        self.run.budget.charge(costs::ordering(problem.levels(), form.rank * width) * whole.borne);
        self.known.is_ordered = true;

        if !problem.is_shortest() && whole.levels <= MOST_LEVELS_WITHOUT_TOP {
            return;
        }
        let d =
            implicit.sites.iter().flat_map(|&site| std::iter::repeat_n(form.weights[site], width));
        let mut forecast = whole.falling_part(implicit.weights().iter().copied().zip(d), width);
        if !problem.is_shortest() {
            forecast.levels += forecast.levels.min(MOST_LEVELS_PAST_THE_FALL);
        }
        let largest = if problem.is_shortest() { 1.0 } else { LONG_TOP } * whole.levels as f64;
        if (forecast.levels as f64) < largest {
            self.known.top = Some(Reduction { forecast, stages_made: 0, granted: 0.0 });
            self.drop_needless_top();
        }
    }

    /// Once the whole is reduced, a top of middling length has no advantage left: a short one is cheaper
    /// to strengthen, and a long one has few levels to hand its leaves over to. It is dropped unless its
    /// walk is well under way.
    fn drop_needless_top(&mut self) {
        let Reduction { forecast: whole, stages_made, .. } = self.known.whole;
        let is_under_way =
            self.known.account(Step::Walk(Part::Top)).spent > 4.0 * whole.stage_cost(0);
        if stages_made > 0 && !is_under_way {
            let share = |top: &Reduction| top.forecast.levels as f64 / whole.levels as f64;
            self.known.top.take_if(|top| (SHORT_TOP..LONG_TOP).contains(&share(top)));
        }
        self.known.account(Step::Reduce(Part::Whole)).estimate = None;
        self.known.account(Step::Walk(Part::Whole)).estimate = None;
    }

    fn reduce(&mut self, part: Part, allowance: f64) -> Result<Ended, Stop> {
        let (problem, is_ordered) = (self.known.problem_of(part), self.known.is_ordered);
        let Some(reduction) = self.known.reduction_mut(part) else {
            unreachable!("only a part that exists has prospects")
        };
        let Reduction { forecast, stages_made: stage, granted: before } = *reduction;
        let (reduced, rest) = self.searches.reduced_and_rest(part);
        if stage == 0 && before == 0.0 {
            let count = forecast.levels / problem.model.ring().width();
            match problem.model {
                Model::LowRank(_) if is_ordered => {
                    reduced.choose(&problem, rest.sites[..count].iter().copied())
                }
                _ => reduced.choose(&problem, 0..count),
            }
        }
        // The problems that share the lattice each bear a part of the work, so each can grant more.
        let granted = before + allowance / forecast.borne;
        reduction.granted = granted;
        self.run.budget.begin(stage_label(stage), forecast.levels);
        let result = reduced.reduce((stage, granted), &problem, rest, self.run);
        self.run
            .budget
            .charge((reduced.work(stage).min(granted) - before).max(0.0) * forecast.borne);
        result?;
        self.note_stage(part);
        if self.run.bound() <= self.known.likely_bound {
            return Ok(Ended::Prepared);
        }
        // The first leaves are cheap, and tell the bound better than any forecast.
        let nodes = NODES_FOR_ROUNDING * forecast.levels + problem.levels();
        self.run.budget.allow(nodes as f64 * costs::DEPTH_FIRST_NODE);
        let Err(stop) = self.walk(part, Manner::DepthFirst) else { return Ok(Ended::Solved) };
        // A walk that has failed may have lost leaves. The next stage starts a new one.
        self.known.account(Step::Walk(part)).closed = stop != Stop::Budget;
        if let Stop::Limit(_) = stop { Err(stop) } else { Ok(Ended::Prepared) }
    }

    /// Takes note that a stage has been made, whose tree replaces the last.
    fn note_stage(&mut self, part: Part) {
        if let Some(reduction) = self.known.reduction_mut(part) {
            (reduction.stages_made, reduction.granted) = (reduction.stages_made + 1, 0.0);
        }
        for step in [Step::Reduce(part), Step::Walk(part), Step::Probe] {
            let account = self.known.account(step);
            *account = Account { spent: account.spent, ..Account::default() };
        }
        self.drop_needless_top();
        if self.known.likely_bound.is_infinite()
            && let Some(reduced) = self.searches.reduced(part)
        {
            let options = self.run.options;
            let count = self.known.units() * options.top.unwrap_or(1) as f64;
            let radius = gaussian_radius(reduced.weights(), count);
            self.known.likely_bound = (1.05 * radius).max(options.within.unwrap_or(0.0));
        }
    }

    fn walk(&mut self, part: Part, manner: Manner) -> Result<(), Stop> {
        let label = if manner == Manner::Pruned { ("pruned enumeration", "nodes") } else { WALK };
        let (reduced, rest) = self.searches.reduced_and_rest(part);
        self.run.budget.begin(label, reduced.weights().len());
        let floor = reduced.floor();
        let result = reduced.search(manner, &self.known.problem_of(part), rest, self.run);
        if reduced.floor() != floor {
            self.known.account(Step::Walk(part)).estimate = None;
            self.known.account(Step::Reduce(part)).estimate = None;
        }
        result
    }
}

fn stage_label(stage: usize) -> Label {
    const NAMES: [&str; STAGES.len()] = ["LLL", "BKZ 12", "BKZ 20", "BKZ 26", "BKZ 32", "BKZ 38"];
    (NAMES[stage], "row operations")
}
