//! The depth-first walk of Schnorr and Euchner (1994), which can be paused.
//!
//! Each level tries its integers in the order of their distance from its center, so the first that
//! exceeds the bound ends the level. A complex coefficient p + qθ is two levels: q, then p.

use super::{Domain, Interval};
use crate::numeric::{MAX_INTEGER, round, round_half_up};
use crate::search::budget::Stop;

/// Nodes between two reports of work.
const REPORT_INTERVAL: usize = 128;

pub(in crate::search) trait Tree {
    /// The squared Gram–Schmidt length of each level.
    fn weights(&self) -> &[f64];

    /// The center of level `depth`. Unless that is 0, the last call was for that level, a deeper one,
    /// or the one before it; `z` holds the earlier levels, and the last of them missed its center by
    /// `miss`.
    fn center(&mut self, depth: usize, z: &[f64], miss: f64) -> f64;

    /// What level `depth` adds at the value `z`. It must not fall as `z` moves away from the center.
    #[inline(always)]
    fn term(&self, _depth: usize, _z: f64, weight: f64, miss: f64) -> f64 {
        weight * miss * miss
    }

    /// The counted nanoseconds of one node.
    fn node_cost(&self) -> f64;
}

pub(in crate::search) trait Visitor {
    /// It is read when the walk starts or goes on, and after each leaf.
    fn bound(&self) -> f64;

    /// If this stops the walk, the leaf is visited again when it goes on.
    fn leaf(&mut self, z: &[f64], value: f64) -> Result<(), Stop>;

    fn report(&mut self, nodes: usize, work: f64) -> Result<(), Stop>;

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
    /// From this value to the next.
    step: f64,
    /// ±1 while z zigzags about the center, and 0 while it goes one way only.
    turn: f64,
}

impl Level {
    #[inline(always)]
    fn advance(&mut self, z: &mut f64) {
        *z += self.step;
        if self.turn != 0.0 {
            self.turn = -self.turn;
            self.step = self.turn - self.step;
        }
    }

    /// Once one side of the center has run out, only the other is left. When that has too, `z` is
    /// outside the interval.
    #[inline(always)]
    fn advance_within(&mut self, z: &mut f64, interval: Interval) {
        self.advance(z);
        if !interval.contains(*z) && self.turn != 0.0 {
            *z += self.step;
            (self.step, self.turn) = (self.turn, 0.0);
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(in crate::search) struct Walk {
    levels: Vec<Level>,
    /// Used only in a bounded domain.
    intervals: Vec<Interval>,
    z: Vec<f64>,
    /// How many of the first levels are fixed.
    fixed: usize,
    /// The level whose current value is judged next, if the walk has begun.
    paused_at: Option<usize>,
}

impl Walk {
    /// Starts over, in the subtree whose first levels are `prefix`.
    #[inline(always)]
    pub fn start(&mut self, prefix: &[f64]) {
        self.z.resize(self.z.len().max(prefix.len()), 0.0);
        self.z[..prefix.len()].copy_from_slice(prefix);
        (self.fixed, self.paused_at) = (prefix.len(), None);
    }

    pub fn is_paused(&self) -> bool {
        self.paused_at.is_some()
    }

    /// Visits every leaf within the bound that has not been visited since the start. After a stop it
    /// can be called again, with a bound that is no higher; the tree may serve other walks between.
    #[inline(always)]
    pub fn run<D: Domain + ?Sized>(
        &mut self,
        tree: &mut impl Tree,
        domain: &D,
        visitor: &mut impl Visitor,
    ) -> Result<(), Stop> {
        let (size, fixed, node_cost) = (tree.weights().len(), self.fixed, tree.node_cost());
        self.levels.resize(size, Level::default());
        self.intervals.resize(if D::BOUNDED { size } else { 0 }, Interval::ALL);
        self.z.resize(size, 0.0);
        let (levels, intervals, z) =
            (&mut self.levels[..size], &mut self.intervals[..], &mut self.z[..size]);

        // The tree is led down the path again, so that its sums are those of this walk.
        let (resuming, mut depth) =
            (self.paused_at.is_some(), self.paused_at.take().unwrap_or(fixed));
        let (mut partial, mut miss) = (0.0, 0.0);
        for above in 0..depth {
            miss = z[above] - tree.center(above, z, miss);
            levels[above].partial = partial;
            partial += tree.term(above, z[above], tree.weights()[above], miss);
        }

        let (mut bound, mut nodes) = (visitor.bound(), depth);
        // The first leaf is reached before any limit can end the walk.
        let mut next_report = REPORT_INTERVAL + size;
        for (level, &weight) in levels.iter_mut().zip(tree.weights()).skip(depth) {
            level.weight = weight;
        }
        let center = tree.center(depth, z, miss);
        if !resuming {
            open((levels, intervals, z), (depth, center, partial), domain);
        }
        let stop = loop {
            nodes += 1;
            if nodes >= next_report {
                // A step no longer changes so large a double, and the walk would stand still.
                if z[depth].abs() > MAX_INTEGER {
                    return Err(Stop::Precision);
                }
                let done = std::mem::take(&mut nodes);
                if let Err(stop) = visitor.report(done, done as f64 * node_cost) {
                    break stop;
                }
                next_report = REPORT_INTERVAL;
            }
            let level = &levels[depth];
            let miss = z[depth] - level.center;
            let partial = level.partial + tree.term(depth, z[depth], level.weight, miss);
            let allowed = !D::BOUNDED || intervals[depth].contains(z[depth]);
            if (partial <= bound) & allowed && visitor.enters(depth, partial) {
                if depth + 1 < size {
                    depth += 1;
                    let center = tree.center(depth, z, miss);
                    open((levels, intervals, z), (depth, center, partial), domain);
                    continue;
                }
                if let Err(stop) = visitor.leaf(z, partial) {
                    break stop;
                }
                bound = visitor.bound();
            } else if depth == fixed {
                return match visitor.report(nodes, nodes as f64 * node_cost) {
                    Err(Stop::Budget) => Ok(()),
                    result => result,
                };
            } else {
                depth -= 1;
            }
            if D::BOUNDED {
                levels[depth].advance_within(&mut z[depth], intervals[depth]);
            } else {
                levels[depth].advance(&mut z[depth]);
            }
        };
        self.paused_at = Some(depth);
        Err(stop)
    }
}

/// Gives level `depth` its first value, and sets the order of the others.
#[inline(always)]
fn open<D: Domain + ?Sized>(
    (levels, intervals, z): (&mut [Level], &mut [Interval], &mut [f64]),
    (depth, center, partial): (usize, f64, f64),
    domain: &D,
) {
    let mut first = round(center);
    if D::BOUNDED {
        intervals[depth] = domain.interval(depth, z);
        // A center too large for `round` lies beyond its bound anyway.
        first = round_half_up(intervals[depth].clamp(center));
    }
    let mut turn = 1f64.copysign(center - first);
    let mut step = turn;
    if let Some(ring) = domain.symmetry() {
        // A partial sum of zero means that all earlier levels are zero. The first nonzero coefficient then
        // goes upwards only, and if it is complex with q > 0, its p starts at the edge of the first sector.
        if partial == 0.0 {
            (step, turn) = (1.0, 0.0);
        } else if ring.is_complex() && depth % 2 == 1 && levels[depth - 1].partial == 0.0 {
            (first, step, turn) = (ring.sector_start(z[depth - 1]), 1.0, 0.0);
        }
    }
    levels[depth] = Level { weight: levels[depth].weight, center, partial, step, turn };
    z[depth] = first;
}

/// A floor on all leaves of a free tree, or on all nonzero ones: each is the leaf that rounding
/// reaches, or leaves its path at some level. `z` is scratch.
pub(in crate::search) fn floor(tree: &mut impl Tree, z: &mut Vec<f64>, shortest: bool) -> f64 {
    let (mut floor, mut partial, mut miss) = (f64::INFINITY, 0.0, 0.0);
    z.resize(tree.weights().len(), 0.0);
    for depth in 0..z.len() {
        let (center, weight) = (tree.center(depth, z, miss), tree.weights()[depth]);
        z[depth] = round(center);
        miss = z[depth] - center;
        floor = floor.min(partial + weight * (1.0 - miss.abs()).powi(2));
        partial += weight * miss * miss;
    }
    if shortest { floor } else { floor.min(partial) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    const SIZE: usize = 5;
    const BOUND: f64 = 2.0;

    /// Each center is a constant plus a multiple of the miss before.
    struct Chain {
        weights: [f64; SIZE],
        constants: [f64; SIZE],
    }

    impl Tree for Chain {
        fn weights(&self) -> &[f64] {
            &self.weights
        }

        fn center(&mut self, depth: usize, _: &[f64], miss: f64) -> f64 {
            self.constants[depth] + if depth == 0 { 0.0 } else { 0.3 * miss }
        }

        fn node_cost(&self) -> f64 {
            1.0
        }
    }

    /// An interval for each level.
    impl Domain for [Interval] {
        const BOUNDED: bool = true;

        fn interval(&self, depth: usize, _: &[f64]) -> Interval {
            self[depth]
        }
    }

    /// Lists the leaves, and pauses at every report and once at every third leaf.
    #[derive(Default)]
    struct Fitful {
        leaves: Vec<Vec<i64>>,
        calls: usize,
    }

    impl Visitor for Fitful {
        fn bound(&self) -> f64 {
            BOUND
        }

        fn leaf(&mut self, z: &[f64], _: f64) -> Result<(), Stop> {
            self.calls += 1;
            if self.calls.is_multiple_of(3) && self.leaves.len() % 500 < 50 {
                return Err(Stop::Budget);
            }
            self.leaves.push(z.iter().map(|&z| z as i64).collect());
            Ok(())
        }

        fn report(&mut self, _: usize, _: f64) -> Result<(), Stop> {
            Err(Stop::Budget)
        }
    }

    /// Every leaf within the bound, in lexicographic order.
    fn brute_force(chain: &mut Chain, intervals: &[Interval]) -> Vec<Vec<i64>> {
        let mut paths = vec![(Vec::new(), 0.0, 0.0)];
        for (depth, interval) in intervals.iter().enumerate() {
            let mut longer = Vec::new();
            for (path, partial, miss) in paths {
                let center = chain.center(depth, &[], miss);
                for z in (-30..=30).filter(|&z| interval.contains(z as f64)) {
                    let miss = z as f64 - center;
                    let partial = partial + chain.weights[depth] * miss * miss;
                    longer.extend(
                        (partial <= BOUND).then(|| ([&path[..], &[z]].concat(), partial, miss)),
                    );
                }
            }
            paths = longer;
        }
        paths.into_iter().map(|(path, ..)| path).collect()
    }

    #[test]
    fn a_paused_walk_visits_each_leaf_once_within_any_bounds() {
        let (mut random, mut visited) = (ChaCha8Rng::seed_from_u64(0), 0);
        for _ in 0..200 {
            let mut chain = Chain {
                weights: std::array::from_fn(|_| random.random_range(0.05..0.5)),
                constants: std::array::from_fn(|_| random.random_range(-2.0..2.0)),
            };
            let intervals = [(); SIZE].map(|()| {
                let least = f64::from(random.random_range(-4..3));
                let most = least + f64::from(random.random_range(0..6));
                match random.random_range(0..5) {
                    0 => Interval::ALL,
                    1 => Interval { least, ..Interval::ALL },
                    2 => Interval { most, ..Interval::ALL },
                    _ => Interval { least, most },
                }
            });
            let (mut walk, mut visitor) = (Walk::default(), Fitful::default());
            walk.start(&[]);
            while walk.run(&mut chain, &intervals[..], &mut visitor).is_err() {}
            visitor.leaves.sort();
            assert_eq!(visitor.leaves, brute_force(&mut chain, &intervals));
            visited += visitor.leaves.len();
        }
        assert!(visited > 20_000, "{visited}");
    }
}
