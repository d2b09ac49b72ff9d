//! The Gaussian heuristic: a ball holds about as many lattice points as cells fit in its volume.

use crate::search::costs::{DEPTH_FIRST_NODE, FEWEST_NODES_FOR_LANES, LANE_NODE};
use crate::simd::Token;
use std::f64::consts::{E, FRAC_PI_2, PI};

/// The natural logarithm of the volume of the unit ball, by Stirling's formula.
pub(in crate::search) fn log_ball_volume(dimension: usize) -> f64 {
    let n = dimension as f64;
    0.5 * n * (2.0 * PI * E / n).ln() - 0.5 * (PI * (n + 1.0 / 3.0)).ln()
}

/// The expected number of nodes within the bound at each depth. The path that rounding takes is
/// counted too.
pub(in crate::search) fn expected_nodes(
    weights: impl IntoIterator<Item = f64>,
    bound: f64,
) -> impl Iterator<Item = f64> {
    // The ratios of the volumes of unit balls in successive dimensions.
    let (mut ratios, mut count) = ([2.0, FRAC_PI_2], 1.0);
    weights.into_iter().enumerate().map(move |(depth, weight)| {
        count = (count * ratios[depth % 2] * (bound / weight).sqrt()).clamp(1e-100, 1e280);
        ratios[depth % 2] *= (depth + 2) as f64 / (depth + 3) as f64;
        count + 1.0
    })
}

/// The expected number of nodes at all depths together, and of those at the last.
pub(crate) fn expected_nodes_and_leaves(
    weights: impl Iterator<Item = f64>,
    bound: f64,
) -> (f64, f64) {
    expected_nodes(weights, bound).fold((0.0, 1.0), |(all, _), nodes| (all + nodes, nodes))
}

/// The work of a tree in Gram–Schmidt form with this many nodes within the bound. Each of those is
/// followed by one beyond it.
pub(in crate::search) fn tree_cost(nodes: f64, token: Token) -> f64 {
    let has_lanes = !matches!(token, Token::Scalar(_));
    let depth_first = if has_lanes { nodes.min(FEWEST_NODES_FOR_LANES) } else { nodes };
    2.0 * (DEPTH_FIRST_NODE * depth_first + LANE_NODE * (nodes - depth_first))
}
