//! The walk of the tree, a block of nodes at a time.
//!
//! Each level gathers nodes until it has a block of them. All their children are then tested eight at a
//! time, and those within the bound join the next level's block. So the walk is breadth-first within a
//! block, where it has next to no branches to mispredict, and depth-first across blocks, which bounds its
//! memory.

use super::expansion::Expansion;
use super::factor::{Branching, Factor, Level};
use crate::numeric::{Aligned, Eight, entries, entries_mut, exp_each, known};
use fearless_simd::{f64x8, prelude::*};
use std::ops::Range;

/// The most vectors of children in one *sweep*. Their mask fills 64 bits.
const MOST_VECTORS: usize = 8;

/// A block is swept once it has half as many nodes. One that is just short of that can gain a whole sweep.
const CAPACITY: usize = 16 * MOST_VECTORS;

/// Beyond this many coordinates, a sweep is a single vector, and blocks are as much smaller, to save memory.
const LARGE: usize = 128;

/// Nodes between two reports.
const NODES_IN_A_RUN: usize = 512;

#[derive(Clone, Debug)]
struct Block {
    count: usize,
    /// Each node's sum over the levels above, which is infinite from `count` on, and a copy of this
    /// level's two slots of its row.
    nodes: [[Eight; CAPACITY / 8]; 3],
    rows: Aligned,
    /// Where the next sweep begins, counted in nodes and in the level's points.
    cursor: (usize, usize),
}

/// The tree that is walked.
#[derive(Clone, Copy)]
pub(super) struct Model<'a> {
    pub factor: &'a Factor,
    pub expansion: &'a Expansion,
    pub penalties: &'a Aligned,
}

/// The probability in a tree, for a walk that sums it.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Mass {
    pub inverse_noise: f64,
    /// If set, the walk adds all leaves to `leaves` itself, as exp((this − value)/noise).
    pub reference: Option<f64>,
    pub leaves: f64,
    /// The sum of exp((bound − sum)/noise) over the nodes that were beyond their bound.
    pub pruned: f64,
}

/// Why a walk has returned.
pub(super) enum Pause {
    /// These lanes of the last sweep are leaves within the bound.
    Leaves(u64),
    Report,
    End,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Walk {
    blocks: Vec<Block>,
    /// The level whose block is being swept, and the highest that has any nodes left.
    depth: usize,
    highest: usize,
    has_ended: bool,
    vectors_in_sweep: usize,
    /// The last sweep: each vector's sums, its first node and point, and whether its lanes are points.
    sums: [Eight; MOST_VECTORS],
    firsts: [(usize, usize); MOST_VECTORS],
    lanes_are_points: bool,
    /// Since they were last taken: the nodes within the bound, and the vectors of children.
    pub nodes: usize,
    pub vectors: usize,
}

impl Block {
    fn new() -> Self {
        let mut nodes = [[Eight::default(); CAPACITY / 8]; 3];
        nodes[0].fill(Eight::INFINITY);
        Self { count: 0, nodes, rows: Aligned::default(), cursor: (0, 0) }
    }

    #[inline(always)]
    fn clear(&mut self) {
        // Most blocks of a small tree fill one group.
        self.nodes[0][0] = Eight::INFINITY;
        if self.count > 8 {
            self.nodes[0].fill(Eight::INFINITY);
        }
        (self.count, self.cursor) = (0, (0, 0));
    }
}

/// Enters a node whose row is in place.
#[inline(always)]
fn enter(nodes: &mut [[Eight; CAPACITY / 8]; 3], at: usize, sum: f64, [along, across]: [f64; 2]) {
    for (list, value) in nodes.iter_mut().zip([sum, along, across]) {
        entries_mut(list)[at % CAPACITY] = value;
    }
}

impl Walk {
    /// For trees of this many levels and coordinates.
    pub fn make_room(&mut self, levels: usize, n: usize) {
        self.vectors_in_sweep = if n > LARGE { 1 } else { MOST_VECTORS };
        self.blocks.resize_with(levels, Block::new);
        self.blocks.iter_mut().for_each(|block| block.rows.reshape(16 * self.vectors_in_sweep, n));
    }

    /// Starts from one node, whose children are on level `depth`.
    pub fn start(&mut self, factor: &Factor, depth: usize, row: &[Eight], sum: f64) {
        if !std::mem::take(&mut self.has_ended) {
            self.blocks.iter_mut().for_each(Block::clear);
        }
        (self.depth, self.highest) = (depth, depth);
        let block = &mut self.blocks[depth];
        block.rows.row_mut(0).copy_from_slice(row);
        enter(&mut block.nodes, 0, sum, factor.levels[depth].targets(row));
        block.count = 1;
    }

    /// Goes on through the nodes whose sums are below their level's entry in `bounds`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn advance<S: Simd, const G: usize>(
        &mut self,
        simd: S,
        model: Model<'_>,
        bounds: &[f64],
        mut mass: Option<&mut Mass>,
    ) -> Pause {
        let last = self.blocks.len() - 1;
        while self.nodes + self.vectors < NODES_IN_A_RUN {
            let (depth, level) = (self.depth, &model.factor.levels[self.depth]);
            let block = &mut self.blocks[depth];
            if block.cursor.0 >= block.count {
                block.clear();
                if depth > self.highest {
                    self.depth -= 1;
                    continue;
                }
                // Nothing is left above, so the next block that has any nodes will get no more.
                let Some(next) = (depth + 1..=last).find(|&next| self.blocks[next].count > 0)
                else {
                    self.has_ended = true;
                    return Pause::End;
                };
                (self.depth, self.highest) = (next, next);
                continue;
            }
            let (vectors, mut within) = self.sweep(simd, model, level, bounds[depth]);
            self.vectors += vectors;
            self.nodes += within.count_ones() as usize;
            if let Some(mass) = mass.as_deref_mut() {
                let reference = mass.reference.filter(|_| depth == last);
                self.weigh(simd, vectors, (reference, bounds[depth]), mass);
                within = if reference.is_some() { 0 } else { within };
            }
            if within != 0 && depth == last {
                return Pause::Leaves(within);
            } else if within != 0 {
                // The loop is compiled apart for the usual case of single coordinates.
                match level.is_pair || model.factor.levels[depth + 1].is_pair {
                    true => self.add_children::<S, G, true>(simd, model, within),
                    false => self.add_children::<S, G, false>(simd, model, within),
                }
            }
        }
        Pause::Report
    }

    /// Finds the sums of the block's next children. Returns how many vectors they fill, and which are
    /// below the bound.
    #[inline(always)]
    fn sweep<S: Simd>(
        &mut self,
        simd: S,
        model: Model<'_>,
        level: &Level,
        bound: f64,
    ) -> (usize, u64) {
        let (block, most) = (&mut self.blocks[self.depth], self.vectors_in_sweep.min(MOST_VECTORS));
        let (mut vectors, mut within, (mut node, mut offset)) = (0, 0, block.cursor);
        let (count, is_pair, Range { start, end }) =
            (block.count, level.is_pair, level.points.clone());
        let ([sums, along, across], [first, second]) = (&block.nodes, &model.factor.images);
        let (all_sums, firsts) = (&mut self.sums, &mut self.firsts);
        let mut keep = |vectors: &mut usize, sums: f64x8<S>, first: (usize, usize)| {
            within |= sums.simd_lt(bound).to_bitmask() << (8 * *vectors);
            (all_sums[*vectors % MOST_VECTORS], firsts[*vectors % MOST_VECTORS]) =
                (Eight::of(sums), first);
            *vectors += 1;
        };
        self.lanes_are_points = end - start > count;
        if self.lanes_are_points {
            let groups = start / 8..end.div_ceil(8);
            let (penalties, first, second) = (
                &model.penalties.groups[groups.clone()],
                &first.groups[groups.clone()],
                &second.groups[groups],
            );
            while vectors < most && node < count {
                let (at, group) = (node % CAPACITY, offset / 8);
                let miss = first[group].load(simd) - entries(along)[at];
                let mut total = miss.mul_add(miss, penalties[group].load(simd) + entries(sums)[at]);
                if is_pair {
                    let miss = second[group].load(simd) - entries(across)[at];
                    total = miss.mul_add(miss, total);
                }
                keep(&mut vectors, total, (node, start + offset));
                (node, offset) =
                    if group + 1 < first.len() { (node, offset + 8) } else { (node + 1, 0) };
            }
        } else {
            let (penalties, first, second) = (
                &model.penalties.entries()[start..end],
                &first.entries()[start..end],
                &second.entries()[start..end],
            );
            while vectors < most && node < count {
                let group = node % CAPACITY / 8;
                let miss = along[group].load(simd) - first[offset];
                let mut total = miss.mul_add(miss, sums[group].load(simd) + penalties[offset]);
                if is_pair {
                    let miss = across[group].load(simd) - second[offset];
                    total = miss.mul_add(miss, total);
                }
                keep(&mut vectors, total, (node, start + offset));
                (node, offset) =
                    if offset + 1 < first.len() { (node, offset + 1) } else { (node + 8, 0) };
            }
        }
        block.cursor = (node, offset);
        (vectors, within)
    }

    /// Puts these lanes of the last sweep in the next level's block, and goes there if that is full.
    #[inline(always)]
    fn add_children<S: Simd, const G: usize, const PAIRS: bool>(
        &mut self,
        simd: S,
        model: Model<'_>,
        mut lanes: u64,
    ) {
        let Model { factor, expansion, .. } = model;
        let ([parents, children, ..], [level, next, ..]) =
            (&mut self.blocks[self.depth..], &factor.levels[self.depth..])
        else {
            return;
        };
        let (branching, next) = (
            Branching::new::<G>(
                factor,
                expansion,
                &Level { is_pair: PAIRS && level.is_pair, ..level.clone() },
            ),
            next.clone(),
        );
        let stride = known::<G>(parents.rows.stride);
        // With its length known, an index modulo the capacity needs no check.
        let length = if G > 0 { CAPACITY * G } else { parents.rows.groups.len() };
        let (above, below) = (&parents.rows.groups[..length], &mut children.rows.groups[..length]);
        let (mut count, lanes_are_points) = (children.count, self.lanes_are_points);
        while lanes != 0 {
            let lane = lanes.trailing_zeros() as usize % 64;
            lanes &= lanes - 1;
            let (node, point) = origin(&self.firsts, lanes_are_points, lane);
            let row = &mut below[count % CAPACITY * stride..][..stride];
            let parent = &above[node % CAPACITY * stride..][..stride];
            let across = if PAIRS && next.is_pair {
                branching.entry(point, parent, next.slot + 1)
            } else {
                0.0
            };
            enter(
                &mut children.nodes,
                count,
                entries(&self.sums)[lane],
                [branching.entry(point, parent, next.slot), across],
            );
            branching.write_child(simd, point, parent, row);
            count += 1;
        }
        children.count = count;
        self.depth += usize::from(count >= 8 * self.vectors_in_sweep);
    }

    /// Adds the last sweep to the mass: all of it as leaves if there is a reference, and otherwise what
    /// is beyond the bound.
    #[inline(always)]
    fn weigh<S: Simd>(
        &self,
        simd: S,
        vectors: usize,
        (reference, bound): (Option<f64>, f64),
        mass: &mut Mass,
    ) {
        let (from, least) = reference.map_or((bound, bound), |from| (from, f64::NEG_INFINITY));
        let mut total = f64x8::splat(simd, 0.0);
        for sums in &self.sums[..vectors] {
            let sums = sums.load(simd);
            let weights = exp_each((-sums + from) * mass.inverse_noise);
            total = sums.simd_lt(least).select(total, total + weights);
        }
        *if reference.is_some() { &mut mass.leaves } else { &mut mass.pruned } +=
            total.reduce_sum();
    }

    /// The model's value at a leaf of the last sweep.
    pub fn leaf_value(&self, lane: usize) -> f64 {
        self.sums[lane / 8].0[lane % 8]
    }

    pub fn write_leaf(&self, factor: &Factor, lane: usize, choice: &mut [usize]) {
        let (node, point) = origin(&self.firsts, self.lanes_are_points, lane);
        let (row, (above, last)) =
            (self.blocks[self.depth].rows.row(node), factor.levels.split_at(self.depth));
        above.iter().for_each(|level| choice[level.unknown] = entries(row)[level.slot] as usize);
        choice[last[0].unknown] = point;
    }
}

/// The node and the point that made a lane of a sweep.
#[inline(always)]
fn origin(
    firsts: &[(usize, usize); MOST_VECTORS],
    lanes_are_points: bool,
    lane: usize,
) -> (usize, usize) {
    let (node, point) = firsts[lane / 8];
    if lanes_are_points { (node, point + lane % 8) } else { (node + lane % 8, point) }
}
