//! Shares the work on one box among the searches.
//!
//! Most problems end within a first short walk of the [tree]. One that does not has usually erred at an
//! early level, or has a matrix that is nearly singular. So from then on the tree takes turns with a
//! [regularised probe](super::probe) for a better point, and with a search of the
//! [reduced lattice](super::lattice).

use super::BoxModel;
use super::lattice::ReducedLattice;
use super::nearest::{Judge, Nearest};
use super::probe::Probe;
use super::qr::SortedQr;
use super::tree::{self, BoxTree};
use crate::search::budget::{Budget, Stop};
use crate::search::costs::{self, SHORTEST_TURN, share};
use crate::search::turn::{Prospect, next_turn, remaining};
use crate::simd::Token;
use crate::{Limit, Options};

/// After a time limit the probe goes on for a few factorisations' worth of work, but for at most this.
const MOST_WORK_AFTER_LIMIT: f64 = 1e7;

#[derive(Clone, Debug, Default)]
pub(super) struct Searches {
    pub tree: BoxTree,
    probe: Probe,
    lattice: ReducedLattice,
}

#[derive(Clone, Copy, PartialEq)]
enum Search {
    Tree,
    Probe,
    Lattice,
}

impl Searches {
    /// Looks for a point nearer than `nearest` holds.
    pub fn run(
        &mut self,
        (problem, qr): (&BoxModel<'_>, &SortedQr),
        nearest: &mut Nearest<'_>,
        (budget, token): (&mut Budget<'_>, Token),
    ) -> Result<(), Stop> {
        let (n, before) = (qr.size(), budget.spent());
        self.tree.start(qr, problem);
        self.probe.start();
        budget.begin(tree::LABEL, n);
        // The first walk may take about as long as `BoxTree::sharpen` would. A caller that gives the relaxed
        // point has made a first walk of its own.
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
        // The searches that can still go on. One that cannot is taken off the end.
        let mut open = &mut prospects[..if self.lattice.start(qr) { 3 } else { 2 }];
        loop {
            for prospect in open.iter_mut() {
                let estimate = match prospect.step {
                    // Nothing is known of its size, so it is expected to need more the longer it has run.
                    Search::Tree => 0.0,
                    Search::Probe => f64::INFINITY,
                    Search::Lattice => self.lattice.estimate(qr, nearest, token),
                };
                prospect.estimate = remaining(estimate, prospect.spent);
            }
            let start = budget.spent();
            // After a perfect fit only ties are left, and the tie rule is not worth a long search.
            if start > costs::GRACE && matches!(&nearest.judge, Judge::Ranked(r) if r.is_perfect())
            {
                return Ok(());
            }
            let turn = next_turn(open, start - before, 0.0).ok_or(Stop::Precision)?;
            budget.allow(turn.allowance);
            budget.progress.objective = nearest.best;
            let result = match turn.step {
                Search::Tree => {
                    budget.begin(tree::LABEL, n);
                    self.tree.search(qr, nearest, (budget, token))
                }
                Search::Probe => self.probe.search(problem, nearest, (budget, token)),
                Search::Lattice => self.lattice.search((problem, qr), nearest, (budget, token)),
            };
            let place = open.iter().take_while(|prospect| prospect.step != turn.step).count();
            open[place].spent += budget.spent() - start;
            match (turn.step, result) {
                (_, Err(Stop::Budget)) => {}
                (Search::Probe, Ok(()))
                | (Search::Probe | Search::Lattice, Err(Stop::Precision)) => {
                    open[place..].rotate_left(1);
                    open.split_off_last_mut();
                }
                (_, ended) => return ended,
            }
        }
    }
}
