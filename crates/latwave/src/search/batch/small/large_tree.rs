//! The trees that are too large to be walked in step.
//!
//! A walk in step visits every node that any lane needs, and the sizes of trees differ more, the larger they
//! are. So the largest of a group are walked one at a time, with their own nodes in the lanes.

use super::super::{LANES, Singles};
use super::FEW_LEVELS;
use super::group::Group;
use crate::numeric::copy_into;
use crate::reduce::Basis;
use crate::ring::over_field;
use crate::search::budget::Stop;
use crate::search::tree::{Free, GramSchmidtTree, Traversal, Visitor, expected_nodes};
use crate::simd::Token;

/// A tree with more expected nodes than this is large.
const LARGE: f64 = 1500.0;

/// With more than this it is left undecided, as the general search gains more by reducing the basis further.
const MOST_NODES: f64 = 1e5;

#[derive(Clone, Debug, Default)]
pub(super) struct LargeTrees {
    basis: Basis,
    tree: GramSchmidtTree,
    traversal: Traversal,
    best: Vec<f64>,
}

impl LargeTrees {
    /// Makes the bounds of the large trees negative. Returns those that are to be searched, with their lanes.
    pub fn take_out(&self, group: &Group, bounds: &mut Singles) -> [Option<(usize, f32)>; LANES] {
        let (pivots, ring, mut large) = (&group.basis.pivots, group.ring, [None; LANES]);
        if pivots.len() * ring.width() <= FEW_LEVELS {
            return large;
        }
        let scales = &[1.0, ring.generator().1.powi(2)][..ring.width()];
        for (lane, bound) in bounds.0.iter_mut().enumerate().filter(|(_, bound)| **bound > 0.0) {
            let weights = pivots
                .iter()
                .flat_map(|pivot| scales.iter().map(move |scale| scale * f64::from(pivot.0[lane])));
            let all: f64 = expected_nodes(weights.rev(), f64::from(*bound)).sum();
            let nodes = all / ring.units().len() as f64;
            if nodes > LARGE {
                large[lane] = (nodes <= MOST_NODES).then_some((lane, *bound));
                *bound = -1.0;
            }
        }
        large
    }

    /// Writes one lane of `best`, and returns its length, or NaN if that is undecided.
    pub fn search(
        &mut self,
        group: &Group,
        (lane, bound): (usize, f32),
        best: &mut [Singles],
        token: Token,
    ) -> f32 {
        let (gso, ring) = (&mut self.basis.gso, group.ring);
        for (own, all) in
            [(&mut gso.lower, &group.basis.mu), (&mut gso.pivots, &group.basis.pivots)]
        {
            own.clear();
            own.extend(all.iter().map(|entry| f64::from(entry.0[lane])));
        }
        self.basis.ring = ring;
        over_field!(ring, F => self.tree.prepare::<F>(&self.basis, 0..group.basis.pivots.len()));
        let mut two = BestTwo {
            widening: group.widening.0[lane].into(),
            bound: bound.into(),
            least: f64::INFINITY,
            rival: f64::INFINITY,
            best: &mut self.best,
            nodes: 0,
        };
        self.traversal.start();
        let ended = self.traversal.run(token, (&mut self.tree, 0.0), Free(Some(ring)), &mut two);
        if ended.is_err() || two.rival <= two.least * two.widening {
            return f32::NAN;
        }
        best.iter_mut().zip(two.best.iter().rev()).for_each(|(all, &z)| all.0[lane] = z as f32);
        two.least as f32
    }
}

/// As in `shortest.rs`, for one lattice.
struct BestTwo<'a> {
    widening: f64,
    bound: f64,
    least: f64,
    rival: f64,
    best: &'a mut Vec<f64>,
    nodes: usize,
}

impl Visitor for BestTwo<'_> {
    fn bound(&self) -> f64 {
        self.bound
    }

    fn leaf(&mut self, z: &[f64], value: f64) -> Result<(), Stop> {
        if value > 0.0 {
            self.rival = self.rival.min(self.least.max(value));
            if value < self.least {
                (self.least, self.bound) = (value, self.bound.min(value * self.widening));
                copy_into(self.best, z);
            }
        }
        Ok(())
    }

    /// Gives up if the estimate was far too low.
    fn report(&mut self, nodes: usize, _: f64) -> Result<(), Stop> {
        self.nodes += nodes;
        if self.nodes as f64 > 4.0 * MOST_NODES { Err(Stop::Budget) } else { Ok(()) }
    }
}

#[cfg(test)]
mod tests {
    use super::super::super::Family;
    use super::super::lll::Order;
    use super::*;
    use crate::{Channels, ComputeAndForward, Ring};
    use rand::{RngExt, SeedableRng};

    #[test]
    fn large_trees_are_taken_out_and_searched_exactly() {
        for (ring, n) in [(Ring::Integers, 26), (Ring::Gaussian, 13), (Ring::Eisenstein, 13)] {
            let (antennas, token, random) =
                (n / 2, Token::best(), rand_chacha::ChaCha8Rng::seed_from_u64(0));
            let length = antennas * n * ring.width();
            let rows: Vec<f64> =
                random.sample_iter(rand_distr::StandardNormal).take(LANES * length).collect();
            let (mut family, mut group, mut trees) =
                (Family::default(), Group::default(), LargeTrees::default());
            family.set(ring, antennas, &vec![1.0; n], 10.0);
            group.make_room(&family);
            assert!(group.reduce(&rows, Order::Any, token));
            let mut bounds = Singles(std::array::from_fn(|lane| {
                group.basis.squares[0].0[lane] * group.widening.0[lane]
            }));
            let (mut best, mut decided) = (vec![Singles::default(); n * ring.width()], 0);
            for (lane, bound) in trees.take_out(&group, &mut bounds).into_iter().flatten() {
                let least = Singles([trees.search(&group, (lane, bound), &mut best, token); LANES]);
                let found = group.evaluate(&best, &least, token).lane(lane);
                let channel = (if ring.is_complex() { Channels::complex } else { Channels::real })(
                    antennas,
                    n,
                    &rows[lane * length..][..length],
                );
                let general =
                    ComputeAndForward::new(100.0).unwrap().ring(ring).solve(channel.unwrap());
                let expected = general.unwrap().get(0).unwrap().objective();
                assert!(
                    bounds.0[lane] < 0.0
                        && (found.is_nan() || (found / expected - 1.0).abs() < 1e-10)
                );
                decided += usize::from(!found.is_nan());
            }
            assert!(decided >= 12, "{decided} of {ring}");
        }
    }
}
