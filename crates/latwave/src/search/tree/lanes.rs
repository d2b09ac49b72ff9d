//! The thick part of a large tree, walked many nodes at a time.
//!
//! The depth-first walk spends most of its time on branches that cannot be predicted. Here each level
//! holds a few hundred nodes, one in each vector lane, and the children within the bound are packed
//! into the next level. A node carries the partial centers of the levels still to come, in single
//! precision, and the bound is widened by their worst error. The few nodes that reach the *horizon*,
//! where the tree is thin again, are recomputed in doubles and finished by the depth-first walk.

use super::{GramSchmidtTree, Tree, Visitor, expected_nodes};
use crate::Ring;
use crate::numeric::{SINGLE_ROUNDER, refill};
use crate::search::budget::Stop;
use crate::search::costs::{self, FEWEST_NODES_FOR_LANES};
use crate::simd::{Token, vectorize};
use fearless_simd::prelude::*;

/// Nodes in one level, and the length of its rows, which leaves room for a whole vector more.
const CAPACITY: usize = 256;
const ROW: usize = CAPACITY + 16;

/// The rows of a level. After them come the partial centers, from this level to the horizon.
const PARTIAL: usize = 0;
/// The least coefficient that the symmetry allows.
const LEAST: usize = 1;
const COEFFICIENT: usize = 2;
const PARENT: usize = 3;
const CENTERS: usize = 4;

/// The most by which the radius may be widened. Beyond that, the tree would grow noticeably.
const MOST_WIDENING: f64 = 0.004;

#[derive(Clone, Copy, Debug, Default)]
struct Level {
    /// Where its rows start.
    start: usize,
    count: usize,
    /// The first node that still has children to try, and how many of them have been.
    next: usize,
    tried: u32,
    /// In units of the first bound, as all objectives here are.
    weight: f32,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Lanes {
    levels: Vec<Level>,
    rows: Vec<f32>,
    /// Row d holds −μ of level d along each level: what a step of d adds to that level's center.
    negated_mu: Vec<f32>,
    first_bound: f64,
    /// The level whose nodes are expanded next.
    depth: usize,
    prefix: Vec<f64>,
    /// The errors were bounded for coefficients up to this size.
    largest_coefficient: f32,
    /// The most by which rounding can lengthen a vector.
    widening: f64,
}

/// What the lanes have for the depth-first walk.
pub(super) enum Next<'a> {
    /// The coefficients of a node at the horizon.
    Prefix(&'a [f64]),
    End,
    /// A coefficient is larger than the errors were bounded for.
    Overflow,
}

impl Lanes {
    pub fn first_bound(&self) -> f64 {
        self.first_bound
    }

    /// Walks on to the next node at the horizon. After a stop it can be called again.
    pub fn next_prefix(
        &mut self,
        token: Token,
        visitor: &mut impl Visitor,
        symmetry: Option<Ring>,
    ) -> Result<Next<'_>, Stop> {
        let horizon = self.prefix.len();
        loop {
            let depth = self.depth;
            if self.levels[depth].next >= self.levels[depth].count {
                let Some(above) = depth.checked_sub(1) else { return Ok(Next::End) };
                self.depth = above;
            } else if depth == horizon {
                self.trace_next_node();
                return Ok(Next::Prefix(&self.prefix));
            } else {
                let radius = (visitor.bound() / self.first_bound).sqrt() + self.widening;
                let bound = (radius * radius) as f32 * (1.0 + f32::EPSILON * (horizon + 8) as f32);
                let Some(work) = self.expand(token, depth, bound, symmetry) else {
                    return Ok(Next::Overflow);
                };
                self.depth += 1;
                // As in the depth-first walk, each node within the bound stands for one beyond it too.
                visitor.report(2 * self.levels[self.depth].count, work)?;
            }
        }
    }

    /// Starts at the root. Returns false if the tree is too small, or too uneven for singles.
    pub fn prepare(&mut self, tree: &GramSchmidtTree, bound: f64, symmetry: Option<Ring>) -> bool {
        let weights = || tree.weights().iter().copied();
        let units = symmetry.map_or(1, |ring| ring.units().len()) as f64;
        let total: f64 = expected_nodes(weights(), bound).sum();
        if !(bound.is_normal() && total >= FEWEST_NODES_FOR_LANES * units) {
            return false;
        }
        // Finishing one node depth first costs as much as a few hundred here.
        let thick = expected_nodes(weights(), bound)
            .enumerate()
            .filter(|(_, nodes)| (nodes - 1.0) * 2000.0 > total);
        let last_thick = thick.last().map_or(0, |(depth, _)| depth);
        let width = symmetry.map_or(1, Ring::width);
        let horizon = (last_thick + 2).next_multiple_of(width).min(tree.size() - width);

        let lightest = weights().take(horizon).fold(f64::INFINITY, f64::min);
        let largest = 8.0 + 3.0 * (bound / lightest).sqrt();
        let errors = weights().take(horizon).enumerate().map(|(depth, weight)| {
            let terms = tree.constant(depth).abs()
                + largest * tree.mu(depth).iter().map(|x| x.abs()).sum::<f64>();
            weight / bound * (0.5 * f64::from(f32::EPSILON) * (depth + 2) as f64 * terms).powi(2)
        });
        (self.widening, self.largest_coefficient) = (errors.sum::<f64>().sqrt(), largest as f32);
        if !(self.widening <= MOST_WIDENING && largest < 1e4) {
            return false;
        }

        self.levels.clear();
        let mut start = 0;
        for (depth, weight) in weights().take(horizon + 1).enumerate() {
            self.levels.push(Level {
                start,
                weight: (weight / bound).min(1e30) as f32,
                ..Level::default()
            });
            start += (CENTERS + horizon - depth) * ROW;
        }
        if self.rows.len() < start {
            self.rows = vec![0.0; start];
        }
        refill(&mut self.negated_mu, horizon * horizon, 0.0);
        for depth in 0..horizon {
            self.rows[(CENTERS + depth) * ROW] = tree.constant(depth) as f32;
            for (earlier, &mu) in tree.mu(depth).iter().enumerate() {
                self.negated_mu[earlier * horizon + depth] = -mu as f32;
            }
        }
        (self.levels[0].count, self.first_bound, self.depth) = (1, bound, 0);
        (self.rows[PARTIAL * ROW], self.rows[LEAST * ROW]) =
            (0.0, if symmetry.is_some() { 0.0 } else { f32::MIN });
        refill(&mut self.prefix, horizon, 0.0);
        true
    }

    /// Takes the next node at the horizon, and puts its coefficients in `prefix`.
    fn trace_next_node(&mut self) {
        let horizon = self.prefix.len();
        let mut node = self.levels[horizon].next;
        self.levels[horizon].next += 1;
        for (z, level) in self.prefix.iter_mut().zip(&self.levels[1..]).rev() {
            *z = self.rows[level.start + COEFFICIENT * ROW + node].into();
            node = self.rows[level.start + PARENT * ROW + node] as usize;
        }
    }

    /// Refills level `depth` + 1 with the next children of level `depth`. Returns the work, or
    /// nothing if a coefficient is larger than was provided for.
    fn expand(
        &mut self,
        token: Token,
        depth: usize,
        bound: f32,
        symmetry: Option<Ring>,
    ) -> Option<f64> {
        // After a leading q, the least p is the start of the sector: a line in q.
        let ring = symmetry.filter(|ring| ring.is_complex() && depth.is_multiple_of(2));
        let sector =
            ring.map_or([0.0, f32::MIN], |ring| [ring.sector_start(1.0) as f32 - 1.0, 1.0]);
        vectorize!(token, simd => self.expand_with(simd, depth, bound, sector))
    }

    #[inline(always)]
    fn expand_with<S: Simd>(
        &mut self,
        simd: S,
        depth: usize,
        bound: f32,
        [slope, intercept]: [f32; 2],
    ) -> Option<f64> {
        let (lanes, horizon, mut level) = (S::f32s::LEN, self.prefix.len(), self.levels[depth]);
        let negated_mu = &self.negated_mu[depth * horizon..][depth + 1..horizon];
        let (parents, children) = self.rows.split_at_mut(self.levels[depth + 1].start);
        let parents = parents[level.start..].as_chunks::<ROW>().0;
        let children = &mut children.as_chunks_mut::<ROW>().0[..CENTERS + negated_mu.len()];
        let (offsets, free) =
            (S::f32s::from_fn(simd, |lane| lane as f32), S::f32s::splat(simd, f32::MIN));
        let (mut count, mut vectors, mut largest) = (0, 0, S::f32s::splat(simd, 0.0));
        while level.next < level.count.min(CAPACITY) && count + lanes <= CAPACITY {
            let first = level.next;
            let (node, center, partial) = (
                offsets + first as f32,
                load(simd, &parents[CENTERS], first),
                load(simd, &parents[PARTIAL], first),
            );
            let nearest = (center + SINGLE_ROUNDER) - SINGLE_ROUNDER;
            // 0, 1, −1, 2, −2, … steps towards the center's side.
            let steps =
                level.tried.div_ceil(2) as f32 * if level.tried % 2 == 1 { 1.0 } else { -1.0 };
            let z = S::f32s::splat(simd, 1.0).copysign(center - nearest).mul_add(steps, nearest);
            let value = ((z - center) * level.weight).mul_add(z - center, partial);
            let within = value.simd_le(bound) & node.simd_lt(level.count as f32);
            if !within.any_true() {
                (level.next, level.tried) = (first + lanes, 0);
                continue;
            }
            let least = load(simd, &parents[LEAST], first);
            let keep = within & z.simd_ge(least);
            largest = keep.select(largest.max(z.abs()), largest);
            let after_leading = z.mul_add(slope, intercept);
            let next_least =
                (least.simd_eq(0.0)).select(z.simd_eq(0.0).select(least, after_leading), free);
            let (own, centers) = children.split_at_mut(CENTERS);
            for (row, vector) in
                [(PARTIAL, value), (LEAST, next_least), (COEFFICIENT, z), (PARENT, node)]
            {
                vector.compress(keep).store_slice(&mut own[row][count..count + lanes]);
            }
            for ((child, parent), &minus_mu) in
                centers.iter_mut().zip(&parents[CENTERS + 1..]).zip(negated_mu)
            {
                z.mul_add(minus_mu, load(simd, parent, first))
                    .compress(keep)
                    .store_slice(&mut child[count..count + lanes]);
            }
            count += keep.to_bitmask().count_ones() as usize;
            (level.tried, vectors) = (level.tried + 1, vectors + 1);
        }
        self.levels[depth] = level;
        self.levels[depth + 1] = Level { count, next: 0, tried: 0, ..self.levels[depth + 1] };
        (largest.reduce_max() <= self.largest_coefficient)
            .then_some(costs::expansion(vectors, negated_mu.len()))
    }
}

#[inline(always)]
fn load<S: Simd>(simd: S, row: &[f32; ROW], first: usize) -> S::f32s {
    S::f32s::from_slice(simd, &row[first..first + S::f32s::LEN])
}
