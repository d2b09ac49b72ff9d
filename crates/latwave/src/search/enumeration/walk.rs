//! The depth-first walk of Schnorr and Euchner (1994).
//!
//! The objective is Σ weight × (z − center)² over *levels*, and each level's center depends only on
//! the levels before it. A complex coefficient p + qθ is two levels: q, then p.

use super::super::run::Stop;
use crate::Ring;
use crate::numeric::{MAX_INTEGER, round};

/// Nodes between two reports of work.
const REPORT_INTERVAL: usize = 128;

pub(super) trait Tree {
    /// The center of level `depth`. The last call was for that level, a deeper one, or the one
    /// before it; `z` holds the earlier levels, and the last of them missed its center by `miss`.
    fn center(&mut self, depth: usize, z: &[f64], miss: f64) -> f64;
}

pub(super) trait Visitor {
    fn bound(&self) -> f64;
    fn leaf(&mut self, z: &[f64], value: f64) -> Result<(), Stop>;
    fn report(&mut self, nodes: usize) -> Result<(), Stop>;

    /// Asked by [`Walk`] of each node within the bound. A refusal also drops its later siblings.
    #[inline(always)]
    fn enters(&mut self, _depth: usize, _partial: f64) -> bool {
        true
    }
}

#[derive(Clone, Copy, Debug, Default)]
struct Level {
    weight: f64,
    center: f64,
    /// The sum over the levels before.
    partial: f64,
    step: f64,
    /// ±1 while z zigzags about the center, and 0 while it only rises.
    turn: f64,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Walk {
    levels: Vec<Level>,
    z: Vec<f64>,
}

impl Walk {
    pub fn set_weights(&mut self, weights: impl Iterator<Item = f64>) {
        self.levels.clear();
        self.levels.extend(weights.map(|weight| Level { weight, ..Level::default() }));
        self.z.resize(self.levels.len(), 0.0);
    }

    pub fn weights(&self) -> impl Iterator<Item = f64> {
        self.levels.iter().map(|level| level.weight)
    }

    /// Visits every leaf within the bound whose first levels are `prefix`. With a `symmetry`, the
    /// first nonzero coefficient stays in that ring's first sector.
    pub fn run_below(
        &mut self,
        prefix: &[f64],
        tree: &mut impl Tree,
        visitor: &mut impl Visitor,
        symmetry: Option<Ring>,
    ) -> Result<(), Stop> {
        let levels = &mut self.levels[..];
        let z = &mut self.z[..levels.len()];
        let (start, mut partial, mut miss) = (prefix.len(), 0.0, 0.0);
        z[..start].copy_from_slice(prefix);
        for (depth, level) in levels[..start].iter().enumerate() {
            miss = z[depth] - tree.center(depth, z, miss);
            partial += level.weight * miss * miss;
        }
        let (mut depth, mut bound, mut nodes) = (start, visitor.bound(), start);
        // The first leaf is reached before any limit can end the walk.
        let mut next_report = REPORT_INTERVAL + levels.len();
        loop {
            let center = tree.center(depth, z, miss);
            let mut first = round(center);
            let mut turn = 1f64.copysign(center - first);
            let mut step = turn;
            if let Some(ring) = symmetry {
                if partial == 0.0 {
                    (step, turn) = (1.0, 0.0);
                } else if ring.is_complex() && depth % 2 == 1 && levels[depth - 1].partial == 0.0 {
                    (first, step, turn) = (ring.sector_start(z[depth - 1]), 1.0, 0.0);
                }
            }
            levels[depth] = Level { weight: levels[depth].weight, center, partial, step, turn };
            z[depth] = first;
            loop {
                nodes += 1;
                if nodes >= next_report {
                    // A step no longer changes so large a double, and the walk would stand still.
                    if z[depth].abs() > MAX_INTEGER {
                        return Err(Stop::Precision);
                    }
                    visitor.report(std::mem::take(&mut nodes))?;
                    next_report = REPORT_INTERVAL;
                }
                let level = &levels[depth];
                miss = z[depth] - level.center;
                partial = level.partial + level.weight * miss * miss;
                if partial <= bound && visitor.enters(depth, partial) {
                    if depth + 1 < levels.len() {
                        depth += 1;
                        break;
                    }
                    visitor.leaf(z, partial)?;
                    bound = visitor.bound();
                } else if depth == start {
                    return visitor.report(nodes);
                } else {
                    depth -= 1;
                }
                let level = &mut levels[depth];
                z[depth] += level.step;
                if level.turn != 0.0 {
                    level.turn = -level.turn;
                    level.step = level.turn - level.step;
                }
            }
        }
    }

    /// A floor on all leaves, or all nonzero ones: each is the leaf that rounding reaches, or leaves
    /// its path at some level.
    pub fn floor(&mut self, tree: &mut impl Tree, shortest: bool) -> f64 {
        let (mut floor, mut partial, mut miss) = (f64::INFINITY, 0.0, 0.0);
        for (depth, level) in self.levels.iter().enumerate() {
            let center = tree.center(depth, &self.z, miss);
            self.z[depth] = round(center);
            miss = self.z[depth] - center;
            floor = floor.min(partial + level.weight * (1.0 - miss.abs()).powi(2));
            partial += level.weight * miss * miss;
        }
        if shortest { floor } else { floor.min(partial) }
    }
}

/// The expected number of nodes at each depth, by the Gaussian heuristic: the volume of a ball over
/// the volume of a cell. The path that rounding takes is counted too.
pub(super) fn expected_nodes(
    weights: impl Iterator<Item = f64>,
    bound: f64,
) -> impl Iterator<Item = f64> {
    // The ratios of the volumes of unit balls in successive dimensions.
    let (mut ratios, mut count) = ([2.0, std::f64::consts::FRAC_PI_2], 1.0);
    weights.enumerate().map(move |(depth, weight)| {
        count = (count * ratios[depth % 2] * (bound / weight).sqrt()).clamp(1e-100, 1e300);
        ratios[depth % 2] *= (depth + 2) as f64 / (depth + 3) as f64;
        count + 1.0
    })
}
