//! What reduction will cost, and the tree that it will leave, before it is done.
//!
//! After reduction the logarithms of the Gram–Schmidt lengths fall along a line, whose slope depends
//! on the block size alone (Schnorr's geometric series assumption). On a low-rank form they also stay
//! level until the fall is just long enough to account for the determinant.

use super::block::TOURS;
use super::breadth::{LEAST_NODES, SPEED_UP};
use super::explicit::NODE_COST;
use super::walk::expected_nodes;

/// Ever stronger reductions: the block size in real dimensions, and the fall in ln Bⱼ from one
/// vector to the next. The first is LLL.
pub(super) const STAGES: [(usize, f64); 6] =
    [(2, 0.066), (12, 0.055), (20, 0.050), (26, 0.047), (32, 0.045), (38, 0.043)];

/// A lattice, as far as a forecast needs it.
#[derive(Clone, Copy, Debug)]
pub(in super::super) struct Forecast {
    /// Real dimensions.
    pub levels: usize,
    /// ln(Π dᵢ / det G), in those dimensions.
    pub log_spread: f64,
    /// The share of a reduction's cost that one problem bears.
    pub share: f64,
    /// Whether large trees are walked in vector lanes.
    pub in_lanes: bool,
}

impl Forecast {
    /// The estimated nanoseconds of a tree. Each node within the bound is followed by one beyond it.
    pub fn tree_cost(&self, nodes: f64) -> f64 {
        let slow = if self.in_lanes { nodes.min(LEAST_NODES) } else { nodes };
        (2.0 * NODE_COST * (slow + (nodes - slow) / SPEED_UP)).min(f64::MAX)
    }

    /// The estimated nanoseconds of making a stage from the one before.
    pub fn stage_cost(&self, stage: usize) -> f64 {
        let (n, block) = (self.levels as f64, STAGES[stage].0 as f64);
        let cost = match stage {
            0 => 500.0 + 0.25 * n.powi(3) + self.log_spread * n * (15.0 + 1.5 * n),
            _ if block >= n => f64::INFINITY,
            _ => {
                let nodes = (0.0115 * block * block + 0.12 * block + 3.5).exp2();
                TOURS as f64 * (n - 0.5 * block) * (self.tree_cost(0.25 * nodes) + 6.0 * block * n)
            }
        };
        cost * self.share
    }

    /// The levels over which the lengths fall.
    fn falling_levels(&self, stage: usize) -> f64 {
        (2.0 * self.log_spread / STAGES[stage].1).sqrt()
    }

    /// The lattice of only the first levels of an order, whose weights over the mean dᵢ are given:
    /// as many as the fall will span. For a shortest vector, the tree is thin where the lengths are level.
    pub fn falling_part(&self, weights: impl Iterator<Item = f64>, width: usize) -> Self {
        let mut part = Self { levels: 0, log_spread: 0.0, ..*self };
        for weight in weights.take(self.levels) {
            (part.levels, part.log_spread) =
                (part.levels + 1, (part.log_spread - weight.ln()).max(0.0));
            if part.levels.is_multiple_of(width)
                && part.levels as f64 >= part.falling_levels(0) + 4.0
            {
                break;
            }
        }
        part
    }

    /// The nodes of a stage's tree, for a bound in units of the mean dᵢ.
    pub fn nodes(&self, stage: usize, bound: f64) -> f64 {
        let (slope, falling) =
            (STAGES[stage].1, self.falling_levels(stage).min(self.levels as f64).max(1.0));
        let (first, growth) =
            ((-self.log_spread / falling - 0.5 * slope * falling).exp(), slope.exp());
        let weights = std::iter::successors(Some(first), |weight| Some((weight * growth).min(1.0)));
        expected_nodes(weights.take(self.levels), bound).sum()
    }

    /// The least cost of going on to some stage from `next` on and enumerating it, given each
    /// stage's nodes.
    pub fn least_total(&self, next: usize, nodes: impl Fn(usize) -> f64) -> f64 {
        let (mut least, mut reduction) = (f64::INFINITY, 0.0);
        for stage in next..STAGES.len() {
            reduction += self.stage_cost(stage);
            if reduction >= least {
                break;
            }
            least = least.min((reduction + self.tree_cost(nodes(stage))).min(f64::MAX));
        }
        least
    }

    /// What a later stage leaves of the tree of `stage`, whose nodes grow as exp(slope × levels²/16).
    pub fn shrinkage(&self, stage: usize, later: usize) -> f64 {
        ((STAGES[later].1 - STAGES[stage].1) * (self.levels as f64).powi(2) / 16.0).exp()
    }
}
