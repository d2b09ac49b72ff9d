//! The expansion as a sum with a term for each level: offset + ‖Rδ − t‖² + the penalties.
//!
//! R is upper triangular, and its last columns are those of the top level. A *slot* is an index of t.

use super::cholesky::Cholesky;
use super::expansion::Expansion;
use super::priors::Costs;
use super::unknowns::Unknowns;
use crate::numeric::{Aligned, Eight, add_multiple, entries, entries_mut, known};
use fearless_simd::prelude::*;
use std::ops::Range;

#[derive(Clone, Debug, Default)]
pub(super) struct Level {
    pub unknown: usize,
    /// The first of its slots.
    pub slot: usize,
    pub is_pair: bool,
    /// The points that are tried.
    pub points: Range<usize>,
    /// Their images are at least this squared distance apart.
    pub squared_gap: f64,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Factor {
    /// From the top.
    pub levels: Vec<Level>,
    /// R's columns, as rows.
    pub columns: Aligned,
    pub target: Aligned,
    pub offset: f64,
    /// For each point, Rδ in the two slots of its level.
    pub images: [Aligned; 2],
    /// Its rows are R's, with the entries in the order of the coordinates.
    pub cholesky: Cholesky,
    pull: Aligned,
}

impl Factor {
    /// Unless `every_choice` counts, a silent unknown keeps its cheapest point.
    #[inline(always)]
    pub fn set<S: Simd, const G: usize>(
        &mut self,
        simd: S,
        (unknowns, costs, expansion): (&Unknowns, &Costs, &Expansion),
        order: &[usize],
        every_choice: bool,
    ) {
        let (n, cholesky) = (unknowns.coordinates(), &mut self.cholesky);
        cholesky.start(&expansion.gram, n);
        add_multiple(simd, &mut cholesky.diagonal.groups, 1.0, &expansion.ridge.groups);
        self.pull.copy_from(&expansion.pull);
        self.columns.refill(n, n, 0.0);
        self.target.refill(1, n, 0.0);
        self.images.iter_mut().for_each(|images| images.reshape(1, unknowns.points.len()));
        self.levels.resize(order.len(), Level::default());
        self.offset = expansion.constant;
        for (level, &index) in self.levels.iter_mut().zip(order).rev() {
            let (unknown, first) = (&unknowns.list[index], cholesky.count);
            for (slot, i) in (first..).zip(unknown.coordinates.clone()) {
                let (column, squared) =
                    (entries_mut(self.columns.row_mut(slot)), cholesky.diagonal[i]);
                let earlier = cholesky.rows.groups.chunks_exact(known::<G>(cholesky.rows.stride));
                column[..slot]
                    .iter_mut()
                    .zip(earlier)
                    .for_each(|(entry, row)| *entry = entries(row)[i]);
                let (row, inverse) = cholesky.eliminate::<S, G>(simd, &expansion.gram, i);
                let target = self.pull[i] * inverse;
                add_multiple(simd, &mut self.pull.groups[..row.len()], -target, row);
                (column[slot], self.target[slot]) = (squared * inverse, target);
                self.offset -= (1.0 + expansion.error) * target * target;
            }
            // The level's own block of R is [p, q; 0, r].
            let (p, second) = (self.columns[(first, first)], first + 1);
            let (q, r) = match unknown.is_pair() {
                true => (self.columns[(second, first)], self.columns[(second, second)]),
                false => (0.0, 0.0),
            };
            for at in unknown.points.start / 8..unknown.points.end.div_ceil(8) {
                let along = expansion.steps[0].groups[at].load(simd);
                let across = expansion.steps[1].groups[at].load(simd);
                self.images[0].groups[at] = Eight::of(along.mul_add(p, across * q));
                self.images[1].groups[at] = Eight::of(across * r);
            }
            // The least singular value is the determinant over the greatest, which is at most
            // max(p, r) + |q|.
            let stretch = if unknown.is_pair() { p * (r / (p.max(r) + q.abs())) } else { p };
            let mut points = unknown.points.clone();
            if expansion.silent[index] && !every_choice {
                points.start = costs.cheapest_point(unknown);
                points.end = points.start + 1;
            }
            let (is_pair, squared_gap) =
                (unknown.is_pair(), unknown.squared_gap * stretch * stretch);
            *level = Level { unknown: index, slot: first, is_pair, points, squared_gap };
        }
    }

    /// A level's term without its penalty, for a node whose row is t less the columns of the levels above.
    #[inline(always)]
    pub fn miss(&self, level: &Level, row: &[Eight], point: usize) -> f64 {
        let [along, across] = level.targets(row);
        (self.images[0][point] - along).powi(2) + (self.images[1][point] - across).powi(2)
    }
}

impl Level {
    #[inline(always)]
    pub fn targets(&self, row: &[Eight]) -> [f64; 2] {
        [entries(row)[self.slot], if self.is_pair { entries(row)[self.slot + 1] } else { 0.0 }]
    }
}

/// What makes the rows of a level's children. A node's *row* is t less the columns of the levels above,
/// times their steps. A level has no more use for its slot then, so the slot holds its point's index.
pub(super) struct Branching<'a> {
    slot: usize,
    first: (&'a [Eight], &'a [f64]),
    second: Option<(&'a [Eight], &'a [f64])>,
}

impl<'a> Branching<'a> {
    #[inline(always)]
    pub fn new<const G: usize>(
        factor: &'a Factor,
        expansion: &'a Expansion,
        level: &Level,
    ) -> Self {
        let stride = known::<G>(factor.columns.stride);
        let part = |part: usize| {
            (
                &factor.columns.groups[(level.slot + part) * stride..][..stride],
                expansion.steps[part].entries(),
            )
        };
        Self { slot: level.slot, first: part(0), second: level.is_pair.then(|| part(1)) }
    }

    /// Turns a row into a child's, without recording the point.
    #[inline(always)]
    pub fn apply<S: Simd>(&self, simd: S, point: usize, row: &mut [Eight]) {
        add_multiple(simd, row, -self.first.1[point], self.first.0);
        if let Some((column, steps)) = self.second {
            add_multiple(simd, row, -steps[point], column);
        }
    }

    /// One slot of a child's row. Reading it back from the row would wait for the row to be stored.
    #[inline(always)]
    pub fn entry(&self, point: usize, parent: &[Eight], slot: usize) -> f64 {
        let entry = entries(parent)[slot] - self.first.1[point] * entries(self.first.0)[slot];
        self.second.map_or(entry, |(column, steps)| entry - steps[point] * entries(column)[slot])
    }

    #[inline(always)]
    pub fn write_child<S: Simd>(
        &self,
        simd: S,
        point: usize,
        parent: &[Eight],
        child: &mut [Eight],
    ) {
        let (column, steps) = self.first;
        let step = -steps[point];
        for ((child, parent), column) in child.iter_mut().zip(parent).zip(column) {
            *child = Eight::of(column.load(simd).mul_add(step, parent.load(simd)));
        }
        if let Some((column, steps)) = self.second {
            add_multiple(simd, child, -steps[point], column);
        }
        entries_mut(child)[self.slot] = f64::from(point as i32);
    }
}
