//! Shares the work on one problem between the searches.
//!
//! They take turns, and each round is twice as long as the last. Estimates choose the shares, but no
//! search that applies gets less than a fixed part. So whichever would be quickest alone, the others cost
//! a constant factor.

use super::enumeration::Enumeration;
use super::problem::Problem;
use super::ranking::Ranking;
use super::shear::Shear;
use super::sweep::Sweep;
use crate::{Error, Method, Options, Progress};

/// The straight sweep's first turn. Most problems end within it, and no other search could.
const FIRST_TURN: f64 = 10e3;

/// A sweep reports its progress after this much work.
const WORK_BETWEEN_REPORTS: f64 = 5e6;

/// With less [`Shear::gain`] than this, a sheared sweep is much the same search as the straight one.
const LEAST_GAIN: f64 = 3.0;

#[derive(Clone, Debug, Default)]
pub(super) struct Search {
    pub ranking: Ranking,
    /// Along the unknowns' own axes. Its grid serves all the problems on a design.
    pub straight: Sweep,
    sheared: Sweep,
    /// Whether the sheared sweep has started on this problem.
    is_shearing: bool,
    enumeration: Enumeration,
}

impl Search {
    /// Solves the problem at this `place` in the periodogram's block. Returns the search that ran last.
    pub fn solve(
        &mut self,
        problem: &Problem<'_>,
        place: usize,
        options: &Options,
    ) -> Result<Method, Error> {
        self.ranking.start(options.top.unwrap_or(1));
        self.enumeration.start();
        self.is_shearing = false;
        self.straight.start(problem, Some(place), &mut self.ranking)?;
        let may_sweep = options.method != Method::Enumeration;
        let (mut may_shear, mut may_enumerate) = (may_sweep, options.method != Method::Cover);
        let mut turn = FIRST_TURN;
        // A list that is not full has every vector there is, or was stopped.
        while self.ranking.is_full() {
            if may_sweep && run(&mut self.straight, problem, &mut self.ranking, options, turn) {
                break;
            }
            // The sheared sweep gets from half to eight times as much, once that pays for its table.
            let gain = Shear::gain(problem);
            let share = turn * (gain / 8.0).clamp(0.5, 8.0);
            if may_shear
                && gain >= LEAST_GAIN
                && share >= 20e3 + 200.0 * problem.design.samples as f64
            {
                may_shear = self.is_shearing || self.start_shearing(problem);
                if may_shear && run(&mut self.sheared, problem, &mut self.ranking, options, share) {
                    break;
                }
            }
            // Enumeration gets a quarter of the sweeps' work, or as much while they are far from done.
            let (swept, ahead) = match self.is_shearing {
                true => (turn + share, self.straight.work_ahead().min(self.sheared.work_ahead())),
                false => (turn, self.straight.work_ahead()),
            };
            let share = if !may_sweep || ahead > 4.0 * swept { swept } else { swept / 4.0 };
            if may_enumerate && share >= Enumeration::set_up_work(problem) {
                report(problem, &self.ranking, options, Method::Enumeration);
                let reach = &self.straight.reach;
                match self.enumeration.run((problem, reach), &mut self.ranking, options, share) {
                    Ok(true) => return Ok(Method::Enumeration),
                    Ok(false) => {}
                    Err(_) if may_sweep => may_enumerate = false,
                    Err(error) => return Err(error),
                }
            }
            if problem.meter.must_stop()
                || (turn > WORK_BETWEEN_REPORTS && self.is_perfect(problem))
            {
                break;
            }
            turn *= 2.0;
        }
        Ok(if may_sweep { Method::Cover } else { Method::Enumeration })
    }

    /// Returns whether it could. The sheared box around the reach may be beyond the precision.
    fn start_shearing(&mut self, problem: &Problem<'_>) -> bool {
        let (design, model) = (problem.design, problem.model);
        let reach = model.reach(design, self.ranking.bound() + f64::MIN_POSITIVE.sqrt());
        self.sheared.prepare(design, model, Some(&Shear::new(problem, &reach)), 1, problem.token);
        self.is_shearing = self.sheared.start(problem, None, &mut self.ranking).is_ok();
        self.is_shearing
    }

    /// After a limit: no vector has a smaller f than this.
    pub fn floor(&self) -> f64 {
        let sheared = if self.is_shearing { self.sheared.floor() } else { 0.0 };
        let remaining = self.straight.floor().max(sheared).max(self.enumeration.floor).max(0.0);
        remaining.min(self.ranking.best().objective)
    }

    /// Whether the list is of ties that fit to within rounding. Others can then only be more of the same,
    /// and with as many unknowns as samples there is no end of them.
    fn is_perfect(&self, problem: &Problem<'_>) -> bool {
        let noise = problem.noise(&self.ranking.best().point);
        self.ranking.is_tied && self.ranking.bound() <= noise * noise
    }
}

/// Gives a sweep this much work. Returns whether it has finished.
fn run(
    sweep: &mut Sweep,
    problem: &Problem<'_>,
    ranking: &mut Ranking,
    options: &Options,
    work: f64,
) -> bool {
    let until = problem.meter.work() + work;
    loop {
        let pause = until.min(problem.meter.work() + WORK_BETWEEN_REPORTS);
        let is_finished = sweep.run(problem, ranking, pause);
        if is_finished || pause == until || problem.meter.must_stop() {
            return is_finished;
        }
        report(problem, ranking, options, Method::Cover);
    }
}

fn report(problem: &Problem<'_>, ranking: &Ranking, options: &Options, method: Method) {
    if let Some(monitor) = &options.monitor
        && problem.meter.work() > WORK_BETWEEN_REPORTS
    {
        let objective = problem.given_objective(ranking.best().objective);
        monitor.report(Progress { method, objective });
    }
}
