//! The shortest vector of each lattice that the other kernels have left.

use super::super::{Answers, Doubles, Family, LANES, Singles, first_undecided, replace, transpose};
use super::group::Group;
use super::large_tree::LargeTrees;
use super::lll::Order;
use super::tree::{Tree, Visitor};
use super::vectorize_ring;
use crate::Method;
use crate::simd::{Token, vectorize};
use crate::solution::Outcome;
use fearless_simd::{f32x16, prelude::*};

#[derive(Clone, Debug, Default)]
pub(in crate::search::batch) struct Small {
    group: Group,
    tree: Option<Box<Tree>>,
    large_trees: LargeTrees,
    /// The coefficients of the best leaves.
    best: Vec<Singles>,
    /// A group whose lattices are not neighbours in the batch, and its results.
    rows: Vec<f64>,
    vectors: Vec<i64>,
}

impl Small {
    /// Takes up the lattices whose objective is NaN.
    pub fn solve_undecided(
        &mut self,
        family: &Family,
        rows: &[f64],
        token: Token,
        answers: &mut Answers<'_>,
    ) {
        let (row, width) = (family.gains.len(), family.ring.width());
        let (length, taps) = (family.size() * width, family.rank * width);
        self.group.make_room(family);
        self.best.resize(length, Singles::default());
        self.vectors.resize(LANES * length, 0);
        let mut next = 0;
        loop {
            let (mut members, mut count) = ([0; LANES], 0);
            while count < LANES
                && let Some(skipped) = first_undecided(&answers.objectives[next..])
            {
                (members[count], count, next) = (next + skipped, count + 1, next + skipped + 1);
            }
            if count == 0 {
                return;
            }
            self.rows.clear();
            let neighbours = next - members[0] == count;
            let group = if neighbours {
                &rows[members[0] * row..next * row]
            } else {
                members[..count]
                    .iter()
                    .for_each(|i| self.rows.extend_from_slice(&rows[i * row..][..row]));
                &self.rows
            };
            if self.group.reduce(group, Order::Any, token) {
                let objectives = self.search(token);
                let form = &self.group.form;
                let vectors = match neighbours {
                    true => &mut answers.vectors[members[0] * length..next * length],
                    false => &mut self.vectors,
                };
                vectorize!(token, simd => transpose::scatter(simd, &form.vector, vectors));
                for (lane, &index) in members[..count].iter().enumerate() {
                    answers.objectives[index] = objectives.lane(lane) * family.unit;
                    answers.outcomes[index] =
                        Outcome { method: Method::Enumeration, ..Outcome::default() };
                    let minimiser = answers.minimisers[index * taps..][..taps].iter_mut();
                    for (slot, s) in minimiser.zip(&form.image) {
                        *slot = s.lane(lane) * family.minimiser_scale;
                    }
                    if !neighbours {
                        answers.vectors[index * length..][..length]
                            .copy_from_slice(&self.vectors[lane * length..][..length]);
                    }
                }
            }
            if count < LANES {
                return;
            }
        }
    }

    /// Returns the objectives, with NaN where undecided, and leaves the vectors and minimisers in the form.
    fn search(&mut self, token: Token) -> Doubles {
        let Self { group, best, .. } = self;
        let (tree, mut least) = (self.tree.get_or_insert_default(), Singles::default());
        let mut bounds = vectorize!(token, simd => first_bounds(simd, group));
        let large = self.large_trees.take_out(group, &mut bounds);
        vectorize_ring!(token, group.ring, simd, W => {
            let (widening, infinity) = (group.widening.load(simd), f32x16::splat(simd, f32::INFINITY));
            let mut two = BestTwo { widening, bound: bounds.load(simd), least: infinity, rival: infinity, best };
            if tree.walk::<_, W>(simd, group.ring, &group.basis, &mut two) {
                least.0 = two.rival.simd_gt(two.least * widening).select(two.least, infinity).to_array();
            }
        });
        for (lane, bound) in large.into_iter().flatten() {
            least.0[lane] = self.large_trees.search(group, (lane, bound), best, token);
        }
        group.evaluate(best, &least, token)
    }
}

/// The shortest basis vector's objective, widened. It is negative in a lane that cannot be decided.
#[cfg_attr(not(debug_assertions), inline(always))]
fn first_bounds<S: Simd>(simd: S, group: &Group) -> Singles {
    let (widening, mut shortest) = (group.widening.load(simd), f32x16::splat(simd, f32::INFINITY));
    for square in &group.basis.squares {
        shortest = shortest.min(square.load(simd));
    }
    Singles(widening.simd_gt(0.0).select(shortest * widening, widening).to_array())
}

/// The two shortest nonzero leaves so far, and the coefficients of the first.
struct BestTwo<'a, S: Simd> {
    widening: f32x16<S>,
    bound: f32x16<S>,
    least: f32x16<S>,
    rival: f32x16<S>,
    best: &'a mut [Singles],
}

impl<S: Simd> Visitor<S> for BestTwo<'_, S> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn bound(&self, _: usize) -> f32x16<S> {
        self.bound
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn leaf(&mut self, z: &[Singles], value: f32x16<S>) {
        let simd = value.simd;
        let value = value.simd_gt(0.0).select(value, f32x16::splat(simd, f32::INFINITY));
        let better = value.simd_lt(self.least);
        (self.rival, self.least) = (self.rival.min(self.least.max(value)), self.least.min(value));
        self.bound = self.bound.min(self.least * self.widening);
        for (best, z) in self.best.iter_mut().zip(z) {
            let mut kept = best.load(simd);
            replace(&mut kept, better, z.load(simd));
            best.0 = kept.to_array();
        }
    }
}
