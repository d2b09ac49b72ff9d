//! Lists of the closest points of a box, whose intervals may be infinite.

use super::nearest::{Judge, Nearest};
use super::qr::SortedQr;
use super::relaxation::Relaxation;
use super::turns::Searches;
use super::{BoxModel, tree};
use crate::numeric::{Wide, copy_into, dot_conjugate, refill, rounding_unit};
use crate::search::budget::{Budget, Stop};
use crate::search::collector::Collector;
use crate::search::costs;
use crate::search::run::Objective;
use crate::search::tree::Interval;
use crate::simd::{Token, vectorize};
use crate::solution::Outcome;
use crate::{Error, Method, Options, Solution};

/// Beyond this relative error of a distance, the terms of second order that the bound ignores could matter.
const MOST_ERROR: f64 = 1e-2;

/// Writes the vector that a point stands for, unless a coefficient is too large.
type Lift<'a> = &'a dyn Fn(&[f64], &mut [i64]) -> Option<()>;

/// The least ‖y − Ax‖² over integers x, for the A of [`RankedSearcher::factor`].
pub(crate) struct RankedProblem<'a> {
    pub columns: &'a [f64],
    pub y: &'a [f64],
    /// Each must hold zero.
    pub intervals: &'a [Interval],
    /// The relative error of the model's objective, and the absolute error of its root, besides those of
    /// rounding A and y to doubles.
    pub errors: (f64, f64),
    /// Whether columns that are equal here are so in the input, and one vector is wanted.
    pub merges_equal_columns: bool,
    pub lift: Lift<'a>,
    pub objective: &'a mut dyn Objective,
}

pub(super) struct Ranking<'a> {
    collector: &'a mut Collector,
    lift: Lift<'a>,
    objective: &'a mut dyn Objective,
    a: &'a mut [i64],
    stop: Option<Stop>,
}

/// An objective that has been evaluated already.
struct Known(Wide<f64>);

impl Objective for Known {
    fn value(&mut self, _: &[i64]) -> Wide<f64> {
        self.0
    }

    fn cost(&self) -> f64 {
        0.0
    }
}

impl Ranking<'_> {
    /// The collector's bound, or a negative number once no further point is of use.
    pub fn bound(&self) -> f64 {
        let is_over = self.stop.is_some() || (self.is_perfect() && self.collector.is_strict());
        if is_over { -1.0 } else { self.collector.bound() }
    }

    /// Whether all vectors that are wanted have been found at the distance zero, so that only ties are left.
    pub fn is_perfect(&self) -> bool {
        self.collector.cutoff() <= 0.0
    }

    /// Returns the point's objective.
    pub fn offer(&mut self, x: &[f64], budget: &mut Budget<'_>) -> f64 {
        budget.charge(self.objective.cost());
        let value =
            (self.lift)(x, self.a).map_or(f64::NAN.into(), |()| self.objective.value(self.a));
        if value.hi <= self.bound() {
            self.stop = self.collector.offer(self.a, value.hi, &mut Known(value)).err();
        } else if !value.hi.is_finite() {
            self.stop = Some(Stop::Precision);
        }
        value.hi.max(0.0)
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct RankedSearcher {
    qr: SortedQr,
    /// [`SortedQr::condition`] of the leading columns, and of all.
    conditions: [f64; 2],
    /// The factor for a long search, with the coordinates on top that their bounds hold most firmly.
    reordered: SortedQr,
    relaxation: Relaxation,
    searches: Searches,
    collector: Collector,
    points: [Vec<f64>; 2],
    a: Vec<i64>,
}

impl RankedSearcher {
    /// Takes A, column after column. Only the first `leading` may have infinite intervals, and those must be
    /// independent.
    pub fn factor(&mut self, columns: &[f64], (rows, leading): (usize, usize), token: Token) {
        self.qr.leading = leading;
        vectorize!(token, _ => self.qr.factor(columns, rows));
        self.conditions = [leading, self.qr.size()].map(|count| self.qr.condition(count));
    }

    /// The point that rounding reaches within the intervals.
    pub fn round(&mut self, y: &[f64], intervals: &[Interval]) -> &[f64] {
        self.qr.set_target(y);
        self.qr.substitute(&mut self.points[0], |column, x| intervals[column].clamp(x.round()));
        &self.points[0]
    }

    /// The relative and the absolute error of a distance on the factor.
    ///
    /// Rounding moves Ax by at most a unit times Σ |xⱼ| ‖Aⱼ‖. The intervals bound the terms of the later
    /// columns. Those of the leading ones add up to at most their condition times the length of their part of
    /// Ax, which differs from y by the distance and the later terms.
    fn errors(&self, problem: &RankedProblem<'_>) -> Option<(f64, f64)> {
        let (qr, y) = (&self.qr, problem.y);
        let (unit, length) = (4.0 * rounding_unit(y.len()), dot_conjugate(y, y).sqrt());
        let term = |i: usize| {
            let Interval { least, most } = problem.intervals[qr.order[i]];
            most.max(-least) * qr.lengths[i].sqrt()
        };
        let errors = |(count, condition): (usize, f64)| {
            let reach: f64 = (count..qr.size()).map(term).sum();
            (unit * condition, unit * (1.0 + condition) * (length + reach) + problem.errors.1)
        };
        let choices = [qr.leading, qr.size()].into_iter().zip(self.conditions).map(errors);
        let total = |errors: &(f64, f64)| errors.0 * length + errors.1;
        choices.filter(|errors| errors.0 < MOST_ERROR).min_by(|x, y| total(x).total_cmp(&total(y)))
    }

    /// The options must have been validated.
    pub fn solve(
        &mut self,
        problem: RankedProblem<'_>,
        (options, token): (&Options, Token),
        solution: &mut Solution,
    ) -> Result<(), Error> {
        let (relative, error) = self.errors(&problem).ok_or(Error::ILL_CONDITIONED)?;
        let relative = 2.0 * relative + problem.errors.0;
        let RankedProblem { columns, y, intervals, merges_equal_columns, lift, objective, .. } =
            problem;
        let Self { qr, reordered, relaxation, searches, collector, points: [x, leaf], a, .. } =
            self;
        let (n, budget) = (qr.size(), &mut Budget::new(options));
        budget.progress.method = Method::Enumeration;
        collector.reset(options, n, None, None);
        collector.use_model(relative, 0.0);
        refill(a, n, 0);
        let judge = Judge::Ranked(Ranking { collector, lift, objective, a, stop: None });
        let mut nearest = Nearest { judge, error, best: f64::INFINITY, x, leaf };
        let model =
            BoxModel { columns, y, intervals, origin: 0.0, merges_equal_columns, relaxed: None };

        vectorize!(token, _ => qr.set_target(y));
        searches.tree.start(qr, &model);
        budget.begin(tree::LABEL, n);
        // The other searches need a bound, which a list has only once it is full.
        let mut result = loop {
            budget.allow((8 * n * n) as f64 * costs::NODE_IN_BOUNDS);
            match searches.tree.search(qr, &mut nearest, (budget, token)) {
                Err(Stop::Budget) if nearest.bound().is_infinite() => {}
                result => break result,
            }
        };
        if result == Err(Stop::Budget) {
            budget.allow(f64::INFINITY);
            result = relaxation.solve((qr, intervals), (budget, token)).and_then(|()| {
                let has_full_rank = self.conditions[1] * rounding_unit(y.len()) < 1e-6;
                reordered.leading = if has_full_rank { 0 } else { qr.leading };
                copy_into(&mut reordered.bias, &relaxation.slopes);
                vectorize!(token, _ => {
                    reordered.factor(columns, y.len());
                    reordered.set_target(y);
                });
                let model = BoxModel { relaxed: Some(&relaxation.point.x), ..model };
                searches.run((&model, reordered), &mut nearest, (budget, token))
            });
        }
        if let Judge::Ranked(Ranking { stop: Some(stop), .. }) = nearest.judge {
            result = Err(stop);
        }
        let (limit, floor) = match result {
            Ok(()) => (None, f64::INFINITY),
            Err(Stop::Limit(limit)) => {
                let distance = (searches.tree.terms.offset.sqrt() - error).max(0.0);
                (Some(limit), distance * distance * (1.0 - 2.0 * relative))
            }
            Err(Stop::Precision | Stop::Budget) => return Err(Error::ILL_CONDITIONED),
        };
        if collector.is_empty() {
            return Err(Error::ILL_CONDITIONED);
        }
        solution.outcome = Outcome { method: Method::Enumeration, limit, approximate: false };
        budget.write_steps(&mut solution.steps);
        collector.write(&[], floor, solution);
        Ok(())
    }
}
