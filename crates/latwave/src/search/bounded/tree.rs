//! The enumeration tree inside a box. Its first level is the last column of the QR factor.
//!
//! The model is offset + Σᵢ (Rx − t)ᵢ² + gᵢ(xᵢ − eᵢ), where eᵢ is the edge at which gᵢxᵢ is least, so
//! that no term is negative. At first g = 0. A target far outside the box then prunes badly, because
//! most of its distance shows only at the last levels. So a search that takes long expands the
//! objective about the nearest real point p of the box:
//!
//! ```text
//! f(x) = f(p) + ‖R(x − p)‖² + ∇f(p)·(x − p)
//! ```
//!
//! That holds for any p, and moves the distance that no x can avoid into the offset.

use super::BoxModel;
use super::nearest::Nearest;
use super::qr::SortedQr;
use super::relaxation::RealPoint;
use crate::numeric::dot_conjugate;
use crate::search::budget::{Budget, Label, Stop};
use crate::search::costs::NODE_IN_BOUNDS;
use crate::search::tree::{Domain, Interval, Tree, Visitor, Walk};
use crate::simd::{Token, vectorize};

/// At a coordinate inside the box, rounding leaves a small slope, which lowers the offset by its product with
/// the distance to the edge. Beyond this distance the slope is cancelled instead.
const NARROW: f64 = 64.0;

pub(super) const LABEL: Label = ("enumeration in the box", "nodes");

#[derive(Clone, Copy, Debug, Default)]
struct Level {
    /// Rᵢᵢ, which is 0 for a dependent column.
    pivot: f64,
    inverse: f64,
    /// gᵢ, and the integer at eᵢ.
    gradient: f64,
    edge: f64,
    /// What the levels before leave of tᵢ.
    target: f64,
}

/// The terms of the model.
#[derive(Clone, Debug, Default)]
pub(super) struct Terms {
    levels: Vec<Level>,
    pub weights: Vec<f64>,
    /// Row d holds t less the columns of the levels before d.
    targets: Vec<f64>,
    origin: f64,
    pub offset: f64,
}

/// The terms with the factor that they were made from.
pub(super) struct OnFactor<'a>(pub &'a mut Terms, pub &'a SortedQr);

impl Tree for OnFactor<'_> {
    #[inline(always)]
    fn weights(&self) -> &[f64] {
        &self.0.weights
    }

    #[inline(always)]
    fn center(&mut self, depth: usize, z: &[f64], _: f64) -> f64 {
        let Self(Terms { levels, targets, origin, .. }, qr) = self;
        let (n, i) = (levels.len(), levels.len() - 1 - depth);
        if depth > 0 {
            let (before, row) = targets[(depth - 1) * n..].split_at_mut(n);
            let x = *origin + z[depth - 1];
            for ((next, target), r) in row[..=i].iter_mut().zip(&*before).zip(qr.column(i + 1)) {
                *next = target - x * r;
            }
        }
        let level = &mut levels[depth];
        level.target = targets[depth * n + i];
        match level.pivot > 0.0 {
            true => (level.target - 0.5 * level.gradient * level.inverse) * level.inverse - *origin,
            false => level.edge,
        }
    }

    /// Completing the square would subtract large numbers, so the two parts stay apart.
    #[inline(always)]
    fn term(&self, depth: usize, z: f64, _: f64, _: f64) -> f64 {
        let level = &self.0.levels[depth];
        let miss = level.pivot * (self.0.origin + z) - level.target;
        level.gradient * (z - level.edge) + miss * miss
    }

    fn node_cost(&self) -> f64 {
        NODE_IN_BOUNDS
    }
}

/// The nearest earlier level whose column is the same up to its sign.
#[derive(Clone, Copy, Debug)]
struct Twin {
    depth: usize,
    /// The twin's value, and this level's, at which their signed contributions are greatest and least.
    full: f64,
    empty: f64,
}

/// Only the sum of the coordinates of equal columns matters. Each sum is reached once if a coordinate
/// leaves its least contribution only when its twin has reached its greatest.
#[derive(Clone, Debug, Default)]
pub(super) struct Levels {
    pub intervals: Vec<Interval>,
    /// Empty until the search turns out long.
    twins: Vec<Option<Twin>>,
}

impl Domain for Levels {
    const BOUNDED: bool = true;

    #[inline(always)]
    fn interval(&self, depth: usize, z: &[f64]) -> Interval {
        match self.twins.get(depth) {
            Some(Some(twin)) if z[twin.depth] != twin.full => Interval::only(twin.empty),
            _ => self.intervals[depth],
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct BoxTree {
    pub terms: Terms,
    pub domain: Levels,
    pub walk: Walk,
    /// p.
    point: RealPoint,
    /// gᵢ and eᵢ.
    tangents: Vec<(f64, f64)>,
}

/// Each column with its value, from the levels' integers.
#[inline(always)]
pub(super) fn point<'a>(
    qr: &'a SortedQr,
    origin: f64,
    z: &'a [f64],
) -> impl ExactSizeIterator<Item = (usize, f64)> {
    qr.order.iter().rev().zip(z).map(move |(&column, z)| (column, origin + z))
}

struct Leaves<'a, 'best, 'clock> {
    qr: &'a SortedQr,
    origin: f64,
    offset: f64,
    nearest: &'a mut Nearest<'best>,
    budget: &'a mut Budget<'clock>,
}

impl Visitor for Leaves<'_, '_, '_> {
    #[inline(always)]
    fn bound(&self) -> f64 {
        self.nearest.bound() - self.offset
    }

    #[inline(always)]
    fn leaf(&mut self, z: &[f64], value: f64) -> Result<(), Stop> {
        self.nearest.offer(point(self.qr, self.origin, z), Some(self.offset + value), self.budget);
        Ok(())
    }

    #[inline(always)]
    fn report(&mut self, nodes: usize, work: f64) -> Result<(), Stop> {
        self.budget.spend_on(nodes, work)
    }
}

impl BoxTree {
    /// `qr` must have its target set.
    pub fn start(&mut self, qr: &SortedQr, problem: &BoxModel<'_>) {
        let (n, terms, domain) = (qr.size(), &mut self.terms, &mut self.domain);
        terms.levels.clear();
        terms.levels.extend((0..n).rev().map(|i| {
            let pivot = qr.column(i)[i];
            Level { pivot, inverse: 1.0 / pivot, ..Level::default() }
        }));
        terms.weights.clear();
        terms.weights.extend(terms.levels.iter().map(|level| level.pivot * level.pivot));
        terms.targets.resize(n * n, 0.0);
        terms.targets[..n].copy_from_slice(&qr.target);
        (terms.origin, terms.offset) = (problem.origin, qr.offset);
        domain.twins.clear();
        domain.intervals.clear();
        domain.intervals.extend(qr.order.iter().zip(&qr.lengths).rev().map(
            |(&column, &length)| {
                let interval = problem.intervals[column];
                // A silent transmitter's values all tie.
                let is_silent = length == 0.0 && problem.merges_equal_columns;
                if is_silent { Interval::only(interval.clamp(0.0)) } else { interval }
            },
        ));
        self.walk.start(&[]);
    }

    /// Goes on with the walk.
    pub fn search(
        &mut self,
        qr: &SortedQr,
        nearest: &mut Nearest<'_>,
        (budget, token): (&mut Budget<'_>, Token),
    ) -> Result<(), Stop> {
        let Terms { origin, offset, .. } = self.terms;
        let mut leaves = Leaves { qr, origin, offset, nearest, budget };
        vectorize!(token, _ => self.walk.run(&mut OnFactor(&mut self.terms, qr), &self.domain, &mut leaves))
    }

    /// Expands about the nearest real point and pairs equal columns, which only a long search has time for.
    /// If that changes the tree, the walk starts over.
    pub fn sharpen(&mut self, qr: &SortedQr, problem: &BoxModel<'_>, token: Token) {
        let expanded = vectorize!(token, _ => self.expand(qr, problem));
        if (problem.merges_equal_columns && self.pair_twins(qr, problem)) || expanded {
            self.walk.start(&[]);
        }
    }

    /// Finds the [`Twin`] of each level. Returns whether any has one.
    fn pair_twins(&mut self, qr: &SortedQr, problem: &BoxModel<'_>) -> bool {
        let (n, rows, Levels { intervals, twins }) = (qr.size(), problem.y.len(), &mut self.domain);
        let column = |depth: usize| &problem.columns[qr.order[n - 1 - depth] * rows..][..rows];
        let length = |depth: usize| qr.lengths[n - 1 - depth];
        let sign = |depth: usize| {
            column(depth).iter().find(|&&entry| entry != 0.0).map_or(1.0, |x| x.signum())
        };
        // The end of a level's interval at which it contributes most, or with −1 least.
        let end = |depth: usize, side: f64| match side * sign(depth) > 0.0 {
            true => intervals[depth].most,
            false => intervals[depth].least,
        };
        twins.extend((0..n).map(|depth| {
            let equal = |&other: &usize| {
                length(other) == length(depth)
                    && intervals[other].is_finite()
                    && intervals[depth].is_finite()
                    && column(depth)
                        .iter()
                        .zip(column(other))
                        .all(|(&x, y)| x == sign(depth) * sign(other) * y)
            };
            let twin = (0..depth).rev().find(equal).filter(|_| length(depth) > 0.0)?;
            Some(Twin { depth: twin, full: end(twin, 1.0), empty: end(depth, -1.0) })
        }));
        twins.iter().any(Option::is_some)
    }

    /// Expands about p if that raises the offset enough. Unless the problem knows p, coordinate descent
    /// finds it.
    #[inline(always)]
    fn expand(&mut self, qr: &SortedQr, problem: &BoxModel<'_>) -> bool {
        let Self { terms, domain, point, tangents, .. } = self;
        let (n, BoxModel { intervals, origin, relaxed, .. }) = (qr.size(), *problem);
        let edges = |i: usize| domain.intervals[n - 1 - i].shifted(origin);
        point.start(qr);
        if let Some(known) = relaxed {
            for (i, &column) in qr.order.iter().enumerate() {
                point.move_to(qr, i, known[column]);
            }
        } else {
            for _ in 0..2 * n + 8 {
                point.sweep(qr, intervals, origin);
            }
        }
        let RealPoint { x, residual } = point;
        let distance = dot_conjugate(residual, residual);
        let mut gain = distance;
        tangents.clear();
        for (i, p) in qr.order.iter().map(|&column| x[column]).enumerate() {
            let (column, gradient) = (qr.column(i), -2.0 * dot_conjugate(qr.column(i), residual));
            let edge = if gradient > 0.0 { edges(i).least } else { edges(i).most };
            if relaxed.is_some() && (p - edge).abs() > NARROW && column[i] > 0.0 {
                // Any residual makes an expansion. This change cancels the slope, and leaves the earlier ones.
                let change = 0.5 * gradient / column[i];
                (residual[i], gain) = (residual[i] + change, gain - change * change);
                tangents.push((0.0, p));
            } else {
                gain -= gradient * (p - edge);
                tangents.push((gradient, edge));
            }
        }
        // This also keeps every term below twice the optimum, so that nothing cancels.
        let pays = gain > 0.5 * distance;
        if pays {
            terms.offset += gain;
            for (i, level) in terms.levels.iter_mut().rev().enumerate() {
                let (gradient, edge) = tangents[i];
                (level.gradient, level.edge) = (gradient, edge - origin);
                terms.targets[i] -= residual[i];
            }
        }
        pays
    }
}
