//! The threshold of the ratio test for a fixed failure rate, after Teunissen and Verhagen.
//!
//! A *failure* is a wrong least-squares vector whose ratio passes the test. Float solutions are drawn about
//! the integers 0, and the threshold is the ratio that just the allowed number of wrong vectors reach.

use super::decorrelation::Decorrelation;
use crate::search::{Clock, Ellipsoid, Stop};
use rand::SeedableRng;
use rand_distr::{Distribution, StandardNormal};
use rand_xoshiro::Xoroshiro128PlusPlus;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// The draws are as many as allow this many failures, which gives the rate a relative deviation of 5%.
const FAILURES: usize = 400;

/// For the first `levels` combinations.
pub(super) fn threshold(
    decorrelation: &Decorrelation,
    levels: usize,
    failure_rate: f64,
    clock: &Clock<'_>,
) -> Result<f64, Stop> {
    // Least squares fails no more often than bootstrapping does.
    if decorrelation.success_rates().nth(levels).is_some_and(|rate| 1.0 - rate <= failure_rate) {
        return Ok(1.0);
    }
    let deviations: Vec<f64> =
        decorrelation.variances()[..levels].iter().map(|variance| variance.sqrt()).collect();
    let (mut integers, mut innovations) = (decorrelation.first_levels(levels), vec![0.0; levels]);
    let (mut random, mut threshold) = (Xoroshiro128PlusPlus::seed_from_u64(0), 1.0);
    // The greatest ratios of wrong vectors. Positive doubles are ordered as their bits are.
    let (mut greatest, mut winner) = (BinaryHeap::new(), Vec::new());
    for _ in 0..(FAILURES as f64 / failure_rate).ceil() as u64 {
        let mut true_objective = 0.0;
        for (innovation, deviation) in innovations.iter_mut().zip(&deviations) {
            let normal: f64 = StandardNormal.sample(&mut random);
            *innovation = deviation * normal;
            true_objective += normal * normal;
        }
        let draw = (&innovations[..], true_objective);
        let Some(ratio) = failure(&mut integers, draw, threshold, &mut winner, clock)? else {
            continue;
        };
        greatest.push(Reverse(ratio.to_bits()));
        if greatest.len() > FAILURES {
            threshold = greatest.pop().map_or(threshold, |least| f64::from_bits(least.0));
        }
    }
    Ok(threshold)
}

/// The ratio of a draw whose best vector is wrong, if it reaches the threshold.
///
/// Such a vector beats every other by that factor, so it is sought in a much smaller ellipsoid than the
/// best two are. Most draws have none in it.
fn failure(
    integers: &mut Ellipsoid,
    (innovations, true_objective): (&[f64], f64),
    threshold: f64,
    winner: &mut Vec<f64>,
    clock: &Clock<'_>,
) -> Result<Option<f64>, Stop> {
    let (mut best, mut second) = (true_objective, true_objective);
    winner.clear();
    integers.visit(Some(innovations), best / threshold, clock, |z, objective| {
        if z.iter().any(|&z| z != 0.0) {
            (best, second) = (objective, best);
            z.clone_into(winner);
        }
        Ok(best / threshold)
    })?;
    if winner.is_empty() {
        return Ok(None);
    }
    integers.visit(Some(innovations), second, clock, |z, objective| {
        if z != winner.as_slice() {
            second = objective;
        }
        Ok(if second < threshold * best { f64::NEG_INFINITY } else { second })
    })?;
    Ok((second >= threshold * best).then(|| second / best))
}
