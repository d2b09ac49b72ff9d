//! The nearest real point of a box, by an active-set method.
//!
//! Any point makes a valid expansion of the [tree](super::tree), so an inexact one costs only time.

use super::qr::SortedQr;
use crate::numeric::{copy_into, dot_conjugate, refill};
use crate::search::budget::{Budget, Stop};
use crate::search::costs;
use crate::search::tree::Interval;
use crate::simd::{Token, vectorize};

/// Most problems need fewer than ten Newton steps.
const MOST_STEPS: usize = 100;
/// Coordinate descent is cheap, and finds most of the bounds that hold.
const FIRST_SWEEPS: usize = 8;

/// A real point, which coordinate descent moves towards the target.
#[derive(Clone, Debug, Default)]
pub(super) struct RealPoint {
    /// A coordinate for each column of A.
    pub x: Vec<f64>,
    /// The target less the point's image, on the factor.
    pub residual: Vec<f64>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Relaxation {
    pub point: RealPoint,
    /// For each column, the size of the objective's slope at the point.
    pub slopes: Vec<f64>,
    /// The positions whose coordinates lie strictly within their intervals, with their columns and factor.
    inner: Vec<usize>,
    columns: Vec<f64>,
    factor: SortedQr,
    step: Vec<f64>,
}

fn is_inside(interval: Interval, x: f64) -> bool {
    interval.least < x && x < interval.most
}

impl RealPoint {
    /// Becomes zero. `qr` must have its target set.
    #[inline(always)]
    pub fn start(&mut self, qr: &SortedQr) {
        refill(&mut self.x, qr.size(), 0.0);
        copy_into(&mut self.residual, &qr.target);
    }

    /// Sets the coordinate at position `i` of the factor.
    #[inline(always)]
    pub fn move_to(&mut self, qr: &SortedQr, i: usize, x: f64) {
        let moved = x - std::mem::replace(&mut self.x[qr.order[i]], x);
        self.residual.iter_mut().zip(qr.column(i)).for_each(|(entry, r)| *entry -= moved * r);
    }

    /// Minimises along each coordinate in turn, within `origin` plus its interval. Returns whether one has
    /// left a bound.
    #[inline(always)]
    pub fn sweep(&mut self, qr: &SortedQr, intervals: &[Interval], origin: f64) -> bool {
        let mut has_left = false;
        for (i, (&column, &length)) in qr.order.iter().zip(&qr.lengths).enumerate() {
            if length > 0.0 {
                let (before, interval) = (self.x[column], intervals[column].shifted(origin));
                let x =
                    interval.clamp(before + dot_conjugate(qr.column(i), &self.residual) / length);
                has_left |= !is_inside(interval, before) && (x - before).abs() > 1e-9;
                self.move_to(qr, i, x);
            }
        }
        has_left
    }
}

impl Relaxation {
    /// `qr` must have its target set.
    pub fn solve(
        &mut self,
        (qr, intervals): (&SortedQr, &[Interval]),
        (budget, token): (&mut Budget<'_>, Token),
    ) -> Result<(), Stop> {
        let n = qr.size();
        budget.begin(("real relaxation", "steps"), n);
        self.point.start(qr);
        (0..FIRST_SWEEPS).for_each(|_| _ = self.point.sweep(qr, intervals, 0.0));
        for _ in 0..MOST_STEPS {
            budget.spend_on(1, costs::qr(n, n))?;
            if self.newton_step((qr, intervals), token) && !self.point.sweep(qr, intervals, 0.0) {
                break;
            }
        }
        refill(&mut self.slopes, n, 0.0);
        for (i, &column) in qr.order.iter().enumerate() {
            self.slopes[column] = 2.0 * dot_conjugate(qr.column(i), &self.point.residual).abs();
        }
        Ok(())
    }

    /// Moves towards the minimum over the inner coordinates, as far as the box allows. Returns whether
    /// that was the whole way.
    fn newton_step(&mut self, (qr, intervals): (&SortedQr, &[Interval]), token: Token) -> bool {
        let (n, Self { point, inner, columns, factor, step, .. }) = (qr.size(), self);
        inner.clear();
        inner.extend((0..n).filter(|&i| is_inside(intervals[qr.order[i]], point.x[qr.order[i]])));
        refill(columns, n * inner.len(), 0.0);
        for (column, &i) in columns.chunks_exact_mut(n).zip(&*inner) {
            column[..=i].copy_from_slice(qr.column(i));
        }
        vectorize!(token, _ => {
            factor.factor(columns, n);
            factor.set_target(&point.residual);
        });
        factor.substitute(step, |_, x| x);
        let room = |(&i, &step): (&usize, &f64)| {
            let Interval { least, most } = intervals[qr.order[i]];
            ((if step > 0.0 { most } else { least } - point.x[qr.order[i]]) / step).abs()
        };
        let share = inner.iter().zip(&*step).map(room).fold(f64::INFINITY, f64::min);
        // A little further, so that rounding does not leave the first coordinate just short of its bound.
        let taken = (share * (1.0 + 1e-12)).min(1.0);
        for (&i, step) in inner.iter().zip(&*step) {
            let column = qr.order[i];
            point.move_to(qr, i, intervals[column].clamp(point.x[column] + taken * step));
        }
        share >= 1.0
    }
}
