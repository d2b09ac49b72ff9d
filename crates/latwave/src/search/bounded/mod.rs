//! The closest point of a box: the least ‖y − Ax‖², for any real A, where each xᵢ is `origin` plus an
//! integer from an interval of its own.
//!
//! Most searches end within a first short walk of the [tree]. One that does not has usually erred at an
//! early level, or has a matrix that is nearly singular. So from then on it takes turns with a
//! [regularised probe](probe) for a better point, and with a search of the [reduced lattice](lattice).
//!
//! A [`BoxSearcher`] finds one point in finite intervals. A [`RankedSearcher`] runs the same searches for lists
//! and for any intervals.

mod lattice;
mod nearest;
mod probe;
mod qr;
mod ranked;
mod relaxation;
mod tree;

use super::budget::{Budget, Stop};
use super::costs::{self, SHORTEST_TURN, share};
use super::tree::Interval;
use super::turn::{Prospect, Turn, next_turn, remaining};
use crate::numeric::{dot_conjugate, rounding_unit};
use crate::simd::{Token, vectorize};
use crate::{Limit, Method, Options, Step};
use lattice::ReducedLattice;
use nearest::{Judge, Nearest};
use probe::Probe;
use qr::SortedQr;
use tree::BoxTree;

pub(crate) use ranked::{RankedProblem, RankedSearcher};

/// After a time limit the probe goes on for a few factorisations' worth of work, but for at most this.
const MOST_WORK_AFTER_LIMIT: f64 = 1e7;

#[derive(Clone, Copy)]
pub(crate) struct BoxProblem<'a> {
    /// A, column after column.
    pub columns: &'a [f64],
    pub y: &'a [f64],
    /// For each column. They must be finite.
    pub intervals: &'a [Interval],
    pub origin: f64,
    /// ‖y − Ax‖² on the input as given.
    pub objective: &'a dyn Fn(&[f64]) -> f64,
}

/// A problem as the searches see it.
#[derive(Clone, Copy)]
struct BoxModel<'a> {
    columns: &'a [f64],
    y: &'a [f64],
    intervals: &'a [Interval],
    origin: f64,
    /// Whether one point may stand for all that differ only along columns that are equal or zero.
    merges_equal_columns: bool,
    /// The nearest real point of the box, if it is known.
    relaxed: Option<&'a [f64]>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct BoxSearcher {
    /// The best point.
    pub x: Vec<f64>,
    factored: bool,
    qr: SortedQr,
    searches: Searches,
    leaf: Vec<f64>,
}

#[derive(Clone, Debug, Default)]
struct Searches {
    tree: BoxTree,
    probe: Probe,
    lattice: ReducedLattice,
}

#[derive(Clone, Copy, PartialEq)]
enum Search {
    Tree,
    Probe,
    Lattice,
}

impl BoxSearcher {
    /// Must be called before a problem on another matrix.
    pub fn forget_matrix(&mut self) {
        self.factored = false;
    }

    /// Finds the best point, and returns its objective.
    pub fn solve(
        &mut self,
        problem: &BoxProblem<'_>,
        (options, token): (&Options, Token),
        steps: &mut Vec<Step>,
    ) -> (f64, Option<Limit>) {
        let Self { x, factored, qr, searches, leaf } = self;
        let BoxProblem { columns, y, intervals, origin, objective } = *problem;
        let model =
            BoxModel { columns, y, intervals, origin, merges_equal_columns: true, relaxed: None };
        let budget = &mut Budget::new(options);
        budget.progress.method = Method::Enumeration;
        let is_new = !std::mem::replace(factored, true);
        budget.begin(("sorted QR", "factors"), intervals.len());
        budget.add_count(is_new.into());
        vectorize!(token, _ => {
            if is_new {
                qr.factor(columns, y.len());
            }
            qr.set_target(y);
        });
        let farthest = |column: usize| {
            let Interval { least, most } = intervals[column];
            (origin + least).abs().max((origin + most).abs())
        };
        let reach: f64 =
            qr.order.iter().zip(&qr.lengths).map(|(&j, length)| farthest(j) * length.sqrt()).sum();
        let error = 4.0 * rounding_unit(y.len()) * (reach + dot_conjugate(y, y).sqrt());

        let mut nearest =
            Nearest { judge: Judge::Best(objective), error, best: f64::INFINITY, x, leaf };
        let limit = limit_of(searches.run((&model, qr), &mut nearest, (budget, token)));
        let best = objective(x);
        budget.write_steps(steps);
        (best, limit)
    }
}

/// Among finitely many points, a search can neither fail nor be left unfinished without a limit.
pub(super) fn limit_of(result: Result<(), Stop>) -> Option<Limit> {
    debug_assert!(matches!(result, Ok(()) | Err(Stop::Limit(_))));
    if let Err(Stop::Limit(limit)) = result { Some(limit) } else { None }
}

impl Searches {
    /// Looks for a point nearer than `nearest` holds.
    fn run(
        &mut self,
        (problem, qr): (&BoxModel<'_>, &SortedQr),
        nearest: &mut Nearest<'_>,
        (budget, token): (&mut Budget<'_>, Token),
    ) -> Result<(), Stop> {
        let (n, before) = (qr.size(), budget.spent());
        self.tree.start(qr, problem);
        self.probe.start();
        budget.begin(tree::LABEL, n);
        // The first walk may take about as long as `BoxTree::sharpen` would. Whoever knows the relaxed
        // point has walked already.
        budget.allow((2 * n * n) as f64 * costs::NODE_IN_BOUNDS);
        let mut result = match problem.relaxed {
            None => self.tree.search(qr, nearest, (budget, token)),
            Some(_) => Err(Stop::Budget),
        };
        if result == Err(Stop::Budget) {
            self.tree.sharpen(qr, problem, token);
            result = self.take_turns((problem, qr), nearest, before, (budget, token));
        }
        if result == Err(Stop::Limit(Limit::Time)) {
            // The best point so far may be no more than a rounding that went wrong.
            let unlimited = Options::default();
            let extra = &mut Budget::new(&unlimited);
            budget.begin(("probe after the limit", "nodes"), n);
            self.probe.round(problem, nearest, (extra, token));
            extra.allow((4.0 * costs::qr(problem.y.len() + n, n)).min(MOST_WORK_AFTER_LIMIT));
            let _ = self.probe.search(problem, nearest, (extra, token));
            budget.add_count(extra.count());
        }
        result
    }

    /// `before` is what the budget had spent when this search began.
    fn take_turns(
        &mut self,
        (problem, qr): (&BoxModel<'_>, &SortedQr),
        nearest: &mut Nearest<'_>,
        before: f64,
        (budget, token): (&mut Budget<'_>, Token),
    ) -> Result<(), Stop> {
        let n = qr.size();
        let step = |step, least_turn, share| Prospect {
            step,
            estimate: f64::INFINITY,
            spent: 0.0,
            least_turn,
            share,
        };
        let mut prospects = [
            Prospect {
                spent: budget.spent() - before,
                ..step(Search::Tree, SHORTEST_TURN, share::FAVOURITE)
            },
            step(Search::Probe, 2.0 * costs::qr(problem.y.len() + n, n), share::BOUNDED_PROBE),
            step(Search::Lattice, costs::lll(n, n as f64), share::BOUNDED_LATTICE),
        ];
        let mut open = [true, true, self.lattice.start(qr)];
        loop {
            let [tree, _, lattice] = &mut prospects;
            tree.estimate = remaining(0.0, tree.spent);
            lattice.estimate = remaining(self.lattice.estimate(qr, nearest, token), lattice.spent);
            for (prospect, _) in prospects.iter_mut().zip(open).filter(|(_, open)| !open) {
                (prospect.estimate, prospect.share) = (f64::INFINITY, 0.0);
            }
            let start = budget.spent();
            // The tie rule is not worth a long search.
            if start > costs::GRACE && matches!(&nearest.judge, Judge::Ranked(r) if r.is_perfect())
            {
                return Ok(());
            }
            let Turn { step, allowance } =
                next_turn(&prospects, start - before, 0.0).ok_or(Stop::Precision)?;
            budget.allow(allowance);
            budget.progress.objective = nearest.best;
            let result = match step {
                Search::Tree => {
                    budget.begin(tree::LABEL, n);
                    self.tree.search(qr, nearest, (budget, token))
                }
                Search::Probe => self.probe.search(problem, nearest, (budget, token)),
                Search::Lattice => self.lattice.search((problem, qr), nearest, (budget, token)),
            };
            prospects[step as usize].spent += budget.spent() - start;
            match (step, result) {
                (_, Err(Stop::Budget)) => {}
                (Search::Probe, Ok(()))
                | (Search::Probe | Search::Lattice, Err(Stop::Precision)) => {
                    open[step as usize] = false
                }
                (_, ended) => return ended,
            }
        }
    }
}
