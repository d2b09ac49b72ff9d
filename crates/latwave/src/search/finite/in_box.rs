//! A problem whose unknowns are all grids, and that has no priors, as a closest point in a box.

use super::FiniteProblem;
use super::priors::Prior;
use crate::numeric::copy_into;
use crate::search::bounded::{BoxProblem, BoxSearcher};
use crate::search::tree::Interval;
use crate::simd::Token;
use crate::{Limit, Options, Step};
use std::cell::RefCell;

#[derive(Clone, Debug, Default)]
pub(super) struct InBox {
    searcher: BoxSearcher,
    intervals: Vec<Interval>,
    /// Whether the searcher's matrix lacks a column.
    is_partial: bool,
    columns: Vec<f64>,
    y: Vec<f64>,
    /// A whole point, and its residuals.
    scratch: [Vec<f64>; 2],
    x: Vec<f64>,
}

impl InBox {
    pub fn applies(problem: &FiniteProblem<'_>) -> bool {
        matches!(problem.prior, Prior::Uniform)
            && problem.unknowns.list.iter().all(|unknown| unknown.edge.is_some())
    }

    pub fn forget_matrix(&mut self) {
        self.searcher.forget_matrix();
    }

    /// Writes the best choice, and returns its distance. With `fixed`, that unknown has that point.
    pub fn solve(
        &mut self,
        problem: &FiniteProblem<'_>,
        fixed: Option<(usize, usize)>,
        settings: (&Options, Token),
        (choice, steps): (&mut Vec<usize>, &mut Vec<Step>),
    ) -> (f64, Option<Limit>) {
        let (unknowns, rows) = (problem.unknowns, problem.y.len());
        let fixed = fixed.map(|(index, point)| (index, unknowns.points[point][0]));
        self.intervals.clear();
        self.intervals.extend(unknowns.list.iter().map(|unknown| {
            let edge = unknown.edge.unwrap_or_default();
            Interval { least: -edge - 0.5, most: edge - 0.5 }
        }));
        if std::mem::replace(&mut self.is_partial, fixed.is_some()) || fixed.is_some() {
            self.searcher.forget_matrix();
        }
        let (mut columns, mut y) = (problem.columns, problem.y);
        if let Some((index, value)) = fixed {
            self.intervals.remove(index);
            copy_into(&mut self.columns, columns);
            let column = self.columns.drain(index * rows..(index + 1) * rows);
            self.y.clear();
            self.y.extend(y.iter().zip(column).map(|(y, entry)| y - value * entry));
            (columns, y) = (&self.columns, &self.y);
        }
        let complete = |x: &[f64], whole: &mut Vec<f64>| {
            copy_into(whole, x);
            fixed.into_iter().for_each(|(index, value)| whole.insert(index, value));
        };
        let scratch = RefCell::new(&mut self.scratch);
        let objective = |x: &[f64]| {
            let [whole, residuals] = &mut **scratch.borrow_mut();
            complete(x, whole);
            problem.distance(whole, residuals)
        };
        let intervals = &self.intervals;
        let in_box = BoxProblem { columns, y, intervals, origin: 0.5, objective: &objective };
        let found = self.searcher.solve(&in_box, settings, steps);
        complete(&self.searcher.x, &mut self.x);
        unknowns.choose_on_grids(&self.x, choice);
        found
    }
}
