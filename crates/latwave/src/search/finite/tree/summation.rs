//! The probability that a tree holds, with a bound on what its pruning leaves out.

use super::super::expansion::Expansion;
use super::super::walk::{Mass, Pause};
use super::{Context, Tree, lanes};
use crate::search::budget::{Budget, Stop};
use crate::search::costs;

/// The walk adds up the leaves' probabilities by the model only if that errs by less, in nats.
const TRUSTED_NATS: f64 = 2e-5;

impl Tree {
    /// Prepares [`sum`](Self::sum) for the present arrangement.
    ///
    /// Of points that are d apart, only one can be within d/2 of a target. So one level multiplies a
    /// node's probability by at most θ = 1 + (points − 1) exp(−d²/4 noise), and a subtree has at most its
    /// root's probability times the θ of each level below.
    pub fn bound_subtrees(&mut self, noise: f64) {
        self.gains.clear();
        self.gains.extend(self.factor.levels.iter().map(|level| {
            let others = (level.points.len() - 1) as f64;
            noise * (others * (-0.25 * level.squared_gap / noise).exp()).ln_1p()
        }));
    }

    /// The sum of exp((reference − value)/noise) over the leaves, and a bound on what it lacks. A subtree
    /// is left out if its own part of that sum cannot exceed exp(−margin).
    pub fn sum(
        &mut self,
        context: Context<'_>,
        (reference, margin): (f64, f64),
        budget: &mut Budget<'_>,
    ) -> Result<(f64, f64), Stop> {
        let Context { problem, costs, token } = context;
        let (noise, inverse_noise) = (problem.noise, problem.noise.recip().min(f64::MAX));
        budget.begin(("summation in blocks", "nodes"), problem.unknowns.coordinates());
        let mut bound = reference + noise * margin;
        for (own, gain) in self.bounds.iter_mut().zip(&self.gains).skip(self.depth).rev() {
            (*own, bound) = (bound, bound + gain);
        }
        let Expansion { shortfall, error, constant, .. } = self.expansion;
        let is_trusted = (shortfall + 2.0 * error * (constant - self.factor.offset))
            * inverse_noise
            < TRUSTED_NATS;
        let mut mass =
            Mass { inverse_noise, reference: is_trusted.then_some(reference), ..Mass::default() };
        let add_leaf = |tree: &mut Self, mass: &mut Mass| {
            let free = tree.factor.levels[tree.depth..].iter();
            let cost: f64 = free.map(|level| costs.points[tree.choice[level.unknown]]).sum();
            let nats = (reference - (tree.distance(context) + cost)) * inverse_noise;
            mass.leaves += nats.min(600.0).exp();
        };
        if self.floor > bound {
            mass.pruned = ((bound - self.floor) * inverse_noise).exp();
        } else if self.depth == self.factor.levels.len() {
            add_leaf(self, &mut mass);
        } else {
            self.walk.start(&self.factor, self.depth, &self.root.groups, self.floor);
            loop {
                match self.advance(token, Some(&mut mass), budget)? {
                    Pause::Leaves(leaves) => {
                        for lane in lanes(leaves) {
                            self.walk.write_leaf(&self.factor, lane, &mut self.choice);
                            add_leaf(self, &mut mass);
                            budget.charge(costs::blocked_leaf(problem.columns.len()));
                        }
                    }
                    Pause::Report => {}
                    Pause::End => break,
                }
            }
        }
        Ok((mass.leaves, mass.pruned * (-margin).exp()))
    }
}
