//! Good points of a box, from the tree of a regularised problem. This proves nothing.
//!
//! Rounding on A itself amplifies the noise in its weak directions. The objective
//! ‖y − Ax‖² + α‖x − m‖², with m the middle of the box, knows that x cannot lie far out in them. With
//! α the noise's variance over that of an xᵢ, rounding on it is MMSE detection with successive
//! cancellation. The noise is not known, so the best distance so far stands in for it.

use super::BoxModel;
use super::nearest::Nearest;
use super::qr::SortedQr;
use super::tree::{BoxTree, OnFactor, point};
use crate::numeric::{copy_into, refill};
use crate::search::budget::{Budget, Stop};
use crate::search::costs;
use crate::search::tree::{Interval, Pruning, Visitor};
use crate::simd::{Token, vectorize};

/// α is estimated anew once the best distance has fallen below this share of the one that gave it.
const OUTDATED: f64 = 0.5;
/// The optimum's ‖x − m‖² seldom exceeds that of a random point by more than this factor.
const OUTER: f64 = 1.3;

#[derive(Clone, Debug, Default)]
pub(super) struct Probe {
    /// [A; √α I] and [y; √α m].
    columns: Vec<f64>,
    y: Vec<f64>,
    qr: SortedQr,
    tree: BoxTree,
    pruning: Pruning,
    alpha: f64,
    /// The distance that α was estimated from.
    noise: f64,
    /// The mean of ‖x − m‖² over the box.
    spread: f64,
}

/// The leaves that a walk still looks for.
#[derive(Clone, Copy, PartialEq)]
enum Wanted {
    /// The one that rounding reaches, however far it is.
    First,
    /// That one has been met.
    None,
    Better,
}

struct Leaves<'a, 'best, 'clock> {
    problem: &'a BoxModel<'a>,
    qr: &'a SortedQr,
    alpha: f64,
    /// What is added to the best distance to give the bound on the tree.
    room: f64,
    wanted: Wanted,
    nearest: &'a mut Nearest<'best>,
    budget: &'a mut Budget<'clock>,
}

/// An infinite interval has no middle, and its coordinate is not regularised.
fn middle(interval: Interval, origin: f64) -> Option<f64> {
    interval.is_finite().then_some(origin + 0.5 * (interval.least + interval.most))
}

impl Visitor for Leaves<'_, '_, '_> {
    fn bound(&self) -> f64 {
        match self.wanted {
            Wanted::First => f64::INFINITY,
            Wanted::None => -1.0,
            Wanted::Better if self.nearest.bound() < 0.0 => -1.0,
            Wanted::Better => self.nearest.wanted() + self.room,
        }
    }

    fn leaf(&mut self, z: &[f64], value: f64) -> Result<(), Stop> {
        let BoxModel { intervals, origin, y, .. } = *self.problem;
        let penalty: f64 = point(self.qr, origin, z)
            .filter_map(|(j, x)| Some((x - middle(intervals[j], origin)?).powi(2)))
            .sum();
        if self.qr.offset + value - self.alpha * penalty < self.nearest.wanted() {
            self.nearest.offer(point(self.qr, origin, z), None, self.budget);
            self.budget.charge((y.len() * z.len()) as f64);
        }
        if self.wanted == Wanted::First {
            self.wanted = Wanted::None;
        }
        self.budget.charge(z.len() as f64);
        Ok(())
    }

    fn report(&mut self, nodes: usize, work: f64) -> Result<(), Stop> {
        self.budget.spend_on(nodes, work)
    }
}

impl Probe {
    pub fn start(&mut self) {
        self.noise = f64::INFINITY;
    }

    /// Regularises and rounds, for as long as that halves the best distance. No limit interrupts it.
    pub fn round(
        &mut self,
        problem: &BoxModel<'_>,
        nearest: &mut Nearest<'_>,
        (budget, token): (&mut Budget<'_>, Token),
    ) {
        while nearest.best > 0.0 && nearest.best < OUTDATED * self.noise {
            budget.begin(("regularised rounding", "nodes"), problem.intervals.len());
            self.regularise(problem, nearest.best, token);
            budget.charge(costs::qr(self.y.len(), self.qr.size()));
            let Self { qr, tree, alpha, .. } = self;
            let mut leaves = Leaves {
                problem,
                qr,
                alpha: *alpha,
                room: 0.0,
                wanted: Wanted::First,
                nearest,
                budget,
            };
            // A walk reaches its first leaf before it can be stopped.
            let _ = tree.walk.run(&mut OnFactor(&mut tree.terms, qr), &tree.domain, &mut leaves);
            self.pruning.start(&self.tree.terms.weights);
        }
    }

    /// Goes on with ever less pruned walks, and ends when they would be as long as the search itself.
    pub fn search(
        &mut self,
        problem: &BoxModel<'_>,
        nearest: &mut Nearest<'_>,
        (budget, token): (&mut Budget<'_>, Token),
    ) -> Result<(), Stop> {
        self.round(problem, nearest, (budget, token));
        if self.noise.is_infinite() {
            return Ok(());
        }
        let Self { qr, tree, pruning, alpha, spread, .. } = self;
        budget.begin(("pruned enumeration", "nodes"), qr.size());
        let room = OUTER * *alpha * *spread - qr.offset;
        let mut leaves =
            Leaves { problem, qr, alpha: *alpha, room, wanted: Wanted::Better, nearest, budget };
        let terms = &mut OnFactor(&mut tree.terms, qr);
        vectorize!(token, _ => pruning.run((terms, qr.size()), &tree.domain, &mut leaves, |_, _| ()))
    }

    fn regularise(&mut self, problem: &BoxModel<'_>, noise: f64, token: Token) {
        let (rows, n) = (problem.y.len(), problem.intervals.len());
        let variance =
            |interval: &Interval| ((interval.most - interval.least + 1.0).powi(2) - 1.0) / 12.0;
        let finite = problem.intervals.iter().filter(|interval| interval.is_finite());
        (self.noise, self.spread) = (noise, finite.clone().map(variance).sum::<f64>().max(0.25));
        self.alpha = (noise / rows as f64) / (self.spread / finite.count() as f64);
        refill(&mut self.columns, (rows + n) * n, 0.0);
        copy_into(&mut self.y, problem.y);
        for (j, column) in self.columns.chunks_exact_mut(rows + n).enumerate() {
            column[..rows].copy_from_slice(&problem.columns[j * rows..][..rows]);
            let middle = middle(problem.intervals[j], problem.origin);
            column[rows + j] = middle.map_or(0.0, |_| self.alpha.sqrt());
            self.y.push(column[rows + j] * middle.unwrap_or(0.0));
        }
        vectorize!(token, _ => {
            self.qr.factor(&self.columns, rows + n);
            self.qr.set_target(&self.y);
        });
        self.tree.start(&self.qr, problem);
    }
}
