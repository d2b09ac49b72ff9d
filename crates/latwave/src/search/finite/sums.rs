//! The probability of each point, summed over all choices of the other unknowns.
//!
//! A sum is kept relative to a *reference* value from the minima, so it neither overflows nor vanishes.
//! Every sum is too small if anything, so a difference of logarithms errs by less than either does.

use super::minima::Minima;
use super::tree::{Context, Tree};
use super::unknowns::Unknown;
use crate::numeric::refill;
use crate::search::budget::{Budget, Stop};

/// The share of a bit's or a point's probability that may be left out. With the errors of the model and
/// of the exponentials, a logarithm is then within 1e-3.
const TOLERANCE: f64 = 9e-4;

/// The first margin of [`Tree::sum`], in nats. With up to four streams it seldom has to grow.
const FIRST_MARGIN: f64 = 10.5;

#[derive(Clone, Debug, Default)]
pub(super) struct Sums {
    /// For each point: its reference, and the sum of exp((reference − value)/noise) over its leaves.
    pub points: Vec<(f64, f64)>,
    /// How many unknowns have all their sums.
    pub finished: usize,
    /// As [`Tree::sum`] takes it. It grows whenever a sum turns out to lack too much.
    margin: f64,
}

/// The value below which this point alone would outweigh the best leaf of one of its bits.
fn reference(context: Context<'_>, minima: &Minima, unknown: &Unknown, point: usize) -> f64 {
    if minima.by_point {
        return minima.points[point];
    }
    let label = context.problem.unknowns.labels[point];
    let of_bit = |(place, value): (usize, usize)| {
        minima.bits[place].capped(value) - context.costs.without_bit((unknown, point, label), place)
    };
    unknown.bits_of(label).map(of_bit).fold(f64::MIN, f64::max)
}

impl Sums {
    pub fn start(&mut self, context: Context<'_>) {
        refill(&mut self.points, context.problem.unknowns.points.len(), (0.0, 0.0));
        (self.finished, self.margin) = (0, FIRST_MARGIN);
    }

    /// Sums for the next unknown. Its minima must be settled, and the tree have it on top unless it is silent.
    pub fn add_next(
        &mut self,
        context: Context<'_>,
        (tree, minima): (&mut Tree, &Minima),
        budget: &mut Budget<'_>,
    ) -> Result<(), Stop> {
        let (unknown, is_silent) =
            (&context.problem.unknowns.list[self.finished], tree.expansion.silent[self.finished]);
        if !is_silent {
            tree.bound_subtrees(context.problem.noise);
        }
        for point in unknown.points.clone() {
            if is_silent {
                self.points[point] = (minima.points[point], 1.0);
                continue;
            }
            let reference = reference(context, minima, unknown, point);
            tree.fix(point, context.token);
            self.points[point] = loop {
                let (found, lacking) = tree.sum(context, (reference, self.margin), budget)?;
                // Half of the points have a bit's value. Together they may lack half of the tolerance as a
                // share of their sums, and half as a share of that value's best leaf.
                let allowed = TOLERANCE * (0.5 * found + 1.0 / unknown.points.len() as f64);
                if lacking <= allowed {
                    break (reference, found);
                }
                // A wider margin prunes more nodes, so what is lacking falls more slowly than exp(−margin).
                self.margin += 1.3 * (lacking / allowed).ln() + 0.5;
            };
        }
        self.finished += 1;
        Ok(())
    }
}
