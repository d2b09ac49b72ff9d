//! What reduction will cost, and the tree that it will leave, before it is done.
//!
//! After reduction the logarithms of the Gram–Schmidt lengths fall along a line, whose slope depends
//! on the block size alone (Schnorr's geometric series assumption). On a low-rank form they also stay
//! level until the fall is just long enough to account for the determinant.

use crate::search::costs::{self, STAGES, TOURS};
use crate::search::tree::{expected_nodes, log_ball_volume, tree_cost};
use crate::simd::Token;

/// A lattice, as far as a forecast needs it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Forecast {
    /// Real dimensions.
    pub levels: usize,
    /// The weight of the levels where the lengths do not fall, and ln(thatⁿ / det G).
    pub level_weight: f64,
    pub log_spread: f64,
    /// The part of a reduction's cost that one problem bears, if several share the lattice.
    pub borne: f64,
    pub token: Token,
}

impl Forecast {
    /// The work of making a stage from the one before. A block that spans the lattice would be the
    /// search itself. But the stage after LLL always exists, since it also makes the basis accurate.
    pub fn stage_cost(&self, stage: usize) -> f64 {
        let (n, block) = (self.levels, STAGES[stage].0);
        let cost = match stage {
            0 => costs::lll(n, self.log_spread),
            2.. if block >= n => f64::INFINITY,
            _ => {
                let block = block.min(n);
                let search = tree_cost(costs::block_nodes(block), self.token);
                let insertion = (6 * block) as f64 * costs::row_operation(n);
                (TOURS * (n - block / 2)) as f64 * (search + insertion)
            }
        };
        cost * self.borne
    }

    /// The part of LLL that cannot pause: forming the Gram–Schmidt coefficients and the transform.
    pub fn set_up_cost(&self) -> f64 {
        0.5 * costs::lll(self.levels, 0.0) * self.borne
    }

    /// The levels over which the lengths fall.
    fn falling_levels(&self, stage: usize) -> f64 {
        (2.0 * self.log_spread / STAGES[stage].1).sqrt()
    }

    /// The lattice of only the first levels of an order: as many as the fall will span, since LLL would
    /// leave the later ones as they are. Each level comes with its weight and its coordinate's dᵢ.
    pub fn falling_part(&self, levels: impl Iterator<Item = (f64, f64)>, width: usize) -> Self {
        let (mut part, mut log_determinant) = (Self { levels: 0, ..*self }, 0.0);
        for (weight, d) in levels.take(self.levels) {
            if d != part.level_weight {
                log_determinant += part.levels as f64 * (part.level_weight / d).ln();
                part.level_weight = d;
            }
            log_determinant += (weight / d).ln();
            (part.levels, part.log_spread) = (part.levels + 1, (-log_determinant).max(0.0));
            if part.levels.is_multiple_of(width)
                && part.levels as f64 >= part.falling_levels(0) + 4.0
            {
                break;
            }
        }
        part
    }

    /// The weights of a stage's tree.
    pub fn weights(&self, stage: usize) -> impl Iterator<Item = f64> + use<> {
        let (slope, falling) =
            (STAGES[stage].1, self.falling_levels(stage).min(self.levels as f64).max(1.0));
        let (first, growth) =
            ((-self.log_spread / falling - 0.5 * slope * falling).exp(), slope.exp());
        let level = self.level_weight;
        std::iter::successors(Some(first * level), move |weight| Some((weight * growth).min(level)))
            .take(self.levels)
    }

    /// The least work of going on to some stage from `next` on and enumerating it, given each stage's
    /// nodes.
    pub fn least_total(&self, next: usize, nodes: impl Fn(usize) -> f64) -> f64 {
        let (mut least, mut reduction) = (f64::INFINITY, 0.0);
        for stage in next..STAGES.len() {
            reduction += self.stage_cost(stage);
            if reduction >= least {
                break;
            }
            least = least.min(reduction + tree_cost(nodes(stage), self.token));
        }
        least
    }

    /// What a later stage leaves of the tree of `stage`, whose nodes grow as exp(slope × levels²/16).
    pub fn shrinkage(&self, stage: usize, later: usize) -> f64 {
        ((STAGES[later].1 - STAGES[stage].1) * (self.levels as f64).powi(2) / 16.0).exp()
    }
}

/// No change of basis alters this, since it is a root of the determinant.
pub(super) fn geometric_mean(weights: &[f64]) -> f64 {
    (weights.iter().map(|weight| weight.ln()).sum::<f64>() / weights.len() as f64).exp()
}

/// The squared radius of a ball that is expected to hold `count` vectors.
pub(super) fn gaussian_radius(weights: &[f64], count: f64) -> f64 {
    let levels = weights.len();
    geometric_mean(weights) * (2.0 * (count.ln() - log_ball_volume(levels)) / levels as f64).exp()
}

/// The fewest nodes that a stage can be hoped to leave: those of half its usual slope.
pub(super) fn fewest_nodes(stage: usize, (mean, levels): (f64, usize), bound: f64) -> f64 {
    let slope = 0.5 * STAGES[stage].1;
    let (first, growth) = (mean * (-0.5 * slope * levels as f64).exp(), slope.exp());
    let weights = std::iter::successors(Some(first), |weight| Some(weight * growth));
    expected_nodes(weights.take(levels), bound).sum()
}
