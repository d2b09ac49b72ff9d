//! The closest point of a box: the least ‖y − Ax‖², for any real A, where each xᵢ is `origin` plus an
//! integer from an interval of its own.
//!
//! A [`BoxSearcher`] finds one point in finite intervals. A [`RankedSearcher`] makes lists, and takes any
//! intervals. Both run the same searches, which take [turns].

mod lattice;
mod nearest;
mod probe;
mod qr;
mod ranked;
mod relaxation;
mod tree;
mod turns;

use super::budget::{Budget, Stop};
use super::tree::Interval;
use crate::numeric::{dot_conjugate, rounding_unit};
use crate::simd::{Token, vectorize};
use crate::{Limit, Method, Options, Step};
use nearest::{Judge, Nearest};
use qr::SortedQr;
use turns::Searches;

pub(crate) use ranked::{RankedProblem, RankedSearcher};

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
        // Rounding moves y − Ax by a few units of ‖y‖ + Σ |xⱼ| ‖Aⱼ‖, and the intervals bound that sum.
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
