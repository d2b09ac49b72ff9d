//! Enumeration on the low-rank form itself, in O(nk) memory and O(k) time for each node.
//!
//! f is the negative log-likelihood of observing aᵢ = tᵢ + uᵢ·s + noise, with a standard normal s.
//! So a level's center and weight are a Kalman filter's prediction and inverse variance, and the
//! Cholesky factor is never formed. The variances do not depend on a, and are found once.

use crate::Ring;
use crate::lattice::{Center, LowRank};
use crate::numeric::{dot_conjugate, refill};
use crate::search::budget::Stop;
use crate::search::costs;
use crate::search::run::Run;
use crate::search::tree::{self, Free, Pruned, Tree, Visitor, Walk};

/// The filter along one order of the coordinates.
#[derive(Clone, Debug, Default)]
struct Filter {
    rank: usize,
    /// For each level: uᵢ, the gain of the level before, and the mean of s, k numbers each.
    vectors: Vec<f64>,
    centers: Vec<f64>,
    /// The inverse variance of each level.
    weights: Vec<f64>,
    /// The share of q in the center of p: ½ for Eisenstein integers.
    skew: f64,
}

/// The filter, with its rank known to the compiler unless `RANK` is 0.
struct FilterOfRank<'a, const RANK: usize>(&'a mut Filter);

impl<const RANK: usize> Tree for FilterOfRank<'_, RANK> {
    #[inline(always)]
    fn weights(&self) -> &[f64] {
        &self.0.weights
    }

    fn node_cost(&self) -> f64 {
        costs::implicit_node(self.0.rank)
    }

    #[inline(always)]
    fn center(&mut self, depth: usize, z: &[f64], miss: f64) -> f64 {
        let rank = if RANK == 0 { self.0.rank } else { RANK };
        let mut center = self.0.centers[depth];
        if depth == 0 {
            return center;
        }
        let window = &mut self.0.vectors[(3 * depth - 1) * rank..][..4 * rank];
        let mut prediction = 0.0;
        for j in 0..rank {
            let mean = window[j] + window[2 * rank + j] * miss;
            window[3 * rank + j] = mean;
            prediction += window[rank + j] * mean;
        }
        if self.0.skew != 0.0 && depth % 2 == 1 {
            center += self.0.skew * z[depth - 1];
        }
        center + prediction
    }
}

#[derive(Clone, Debug, Default)]
pub(in crate::search) struct Implicit {
    ring: Ring,
    filter: Filter,
    /// The walk of the whole tree, and that below a leaf of a reduced basis.
    walk: Walk,
    walk_below: Walk,
    /// The coordinates, in the order of the levels.
    pub sites: Vec<usize>,
    /// The real coordinate of each level.
    coordinates: Vec<usize>,
    /// Each coordinate's variance given those already placed, and the coordinate.
    waiting: Vec<(f64, usize)>,
    /// A square root of the covariance of s, k × k, then two vectors of scratch.
    root: Vec<f64>,
    scratch: Vec<f64>,
    a: Vec<i64>,
}

impl Implicit {
    /// Orders the coordinates, least conditional variance first, which keeps the top of the tree thin.
    pub fn prepare(&mut self, form: &LowRank) {
        let (n, width) = (form.size(), form.ring.width());
        let rank = form.rank * width;
        self.ring = form.ring;
        (self.filter.rank, self.filter.skew) = (rank, -form.ring.generator().0);
        refill(&mut self.filter.vectors, 3 * rank * (n * width + 1), 0.0);
        refill(&mut self.root, rank * (rank + 2), 0.0);
        (0..rank).for_each(|j| self.root[j * rank + j] = 1.0);
        refill(&mut self.a, n * width, 0);
        let row = |i: usize| &form.factor[i * rank..][..rank];
        self.waiting.clear();
        self.waiting
            .extend((0..n).map(|i| (1.0 / form.weights[i] + dot_conjugate(row(i), row(i)), i)));
        self.sites.clear();
        self.coordinates.clear();
        self.filter.weights.clear();
        // Once s is roughly known, placing a coordinate hardly changes the order of the others.
        let is_uneven = form.weights.iter().any(|&d| d != form.weights[0]);
        let greedy = if form.rank > 1 || is_uneven { (4 * form.rank).min(n) } else { 0 };
        let by_variance = |x: &(f64, usize), y: &(f64, usize)| x.0.total_cmp(&y.0);
        for placed in 0..n {
            if placed < greedy {
                let least =
                    (placed..n).min_by(|&p, &q| by_variance(&self.waiting[p], &self.waiting[q]));
                self.waiting.swap(placed, least.unwrap_or(placed));
            } else if placed == greedy {
                if is_uneven {
                    anticipate(form, &mut self.waiting[placed..]);
                }
                self.waiting[placed..].sort_unstable_by(by_variance);
            }
            let site = self.waiting[placed].1;
            self.sites.push(site);
            for coordinate in (site * width..(site + 1) * width).rev() {
                let variance = self.observe(form, coordinate);
                if placed < greedy {
                    let gain =
                        &self.filter.vectors[(3 * self.filter.weights.len() + 1) * rank..][..rank];
                    for (remaining, i) in &mut self.waiting[placed + 1..] {
                        let shared: f64 =
                            (0..rank).map(|j| form.real_entry(*i * width, j) * gain[j]).sum();
                        *remaining -= shared * shared * variance;
                    }
                }
            }
        }
    }

    /// The length of a step of this real coordinate's integer.
    fn step_length(&self, coordinate: usize) -> f64 {
        if self.ring.is_complex() && coordinate % 2 == 1 { self.ring.generator().1 } else { 1.0 }
    }

    /// Appends a level by Potter's square-root update, and returns its variance.
    fn observe(&mut self, form: &LowRank, coordinate: usize) -> f64 {
        let (rank, step) = (self.filter.rank, self.step_length(coordinate));
        let vectors = &mut self.filter.vectors[3 * rank * self.coordinates.len()..];
        let (u, gain) = vectors[..5 * rank].split_at_mut(4 * rank);
        let (root, spread) = self.root.split_at_mut(rank * rank);
        let spread = &mut spread[..rank];
        spread.fill(0.0);
        for (j, row) in root.chunks_exact(rank.max(1)).enumerate() {
            u[j] = form.real_entry(coordinate, j) / step;
            spread.iter_mut().zip(row).for_each(|(sum, entry)| *sum += entry * u[j]);
        }
        let noise = 1.0 / (form.weights[coordinate / self.ring.width()] * step * step);
        let variance = noise + dot_conjugate(spread, spread);
        let (weight, damping) = (1.0 / variance, 1.0 / (1.0 + (noise / variance).sqrt()));
        for (gain, row) in gain.iter_mut().zip(root.chunks_exact_mut(rank.max(1))) {
            *gain = dot_conjugate(row, spread) * weight;
            row.iter_mut()
                .zip(&*spread)
                .for_each(|(entry, spread)| *entry -= damping * *gain * spread);
        }
        self.coordinates.push(coordinate);
        self.filter.weights.push(weight);
        variance
    }

    /// Takes a problem's center, or zero for a shortest vector, and starts the walk over.
    pub fn set_center(&mut self, center: Option<&Center>) {
        refill(&mut self.filter.centers, self.coordinates.len(), 0.0);
        self.walk.start(&[]);
        let Some(center) = center else { return };
        let width = self.ring.width();
        for (depth, &i) in self.coordinates.iter().enumerate() {
            let t = center.fraction[i / width * 2 * width + i % width];
            self.filter.centers[depth] = t / self.step_length(i);
        }
    }

    /// Goes on with the walk of the whole tree.
    pub fn search(&mut self, symmetry: Option<Ring>, run: &mut Run<'_>) -> Result<(), Stop> {
        let is_first_turn = !self.walk.is_paused();
        let mut offers = Offers { coordinates: &self.coordinates, a: &mut self.a, run };
        let result = self.filter.walk(&mut self.walk, symmetry, &mut offers);
        if result.is_err() && is_first_turn {
            let mut filter = FilterOfRank::<0>(&mut self.filter);
            run.prove_floor(tree::floor(&mut filter, &mut self.scratch, symmetry.is_some()));
        }
        result
    }

    /// The weight of each level.
    pub fn weights(&self) -> &[f64] {
        &self.filter.weights
    }

    /// Searches the vectors whose first coordinates in the order are `prefix`, as ring elements. With a
    /// `slope` the search is [`Pruned`].
    pub fn search_below(
        &mut self,
        prefix: &mut [f64],
        (symmetry, slope): (Option<Ring>, Option<f64>),
        run: &mut Run<'_>,
    ) -> Result<(), Stop> {
        // The levels of a complex coefficient are q, then p.
        prefix.chunks_exact_mut(self.ring.width()).for_each(<[f64]>::reverse);
        self.walk_below.start(prefix);
        let mut offers = Offers { coordinates: &self.coordinates, a: &mut self.a, run };
        let Some(slope) = slope else {
            return self.filter.walk(&mut self.walk_below, symmetry, &mut offers);
        };
        let mut pruned =
            Pruned { visitor: &mut offers, slope, levels: self.coordinates.len(), nodes: 0 };
        self.walk_below.run(&mut FilterOfRank::<0>(&mut self.filter), &Free(symmetry), &mut pruned)
    }
}

/// A coordinate's variance is its own 1/dᵢ plus a part that comes from s. That part goes on shrinking as
/// coordinates are placed, so this gives it the size that it will have a quarter of the way through.
fn anticipate(form: &LowRank, waiting: &mut [(f64, usize)]) {
    let shared = |&(variance, i): &(f64, usize)| (variance - 1.0 / form.weights[i]).max(0.0);
    let information: f64 = waiting.iter().map(|entry| form.weights[entry.1] * shared(entry)).sum();
    let shrinkage = 1.0 / (1.0 + 0.25 * information / form.rank.max(1) as f64);
    waiting
        .iter_mut()
        .for_each(|entry| entry.0 = 1.0 / form.weights[entry.1] + shrinkage * shared(entry));
}

impl Filter {
    fn walk(
        &mut self,
        walk: &mut Walk,
        symmetry: Option<Ring>,
        offers: &mut Offers<'_, '_>,
    ) -> Result<(), Stop> {
        match self.rank {
            1 => walk.run(&mut FilterOfRank::<1>(self), &Free(symmetry), offers),
            2 => walk.run(&mut FilterOfRank::<2>(self), &Free(symmetry), offers),
            4 => walk.run(&mut FilterOfRank::<4>(self), &Free(symmetry), offers),
            _ => walk.run(&mut FilterOfRank::<0>(self), &Free(symmetry), offers),
        }
    }
}

struct Offers<'a, 'run> {
    coordinates: &'a [usize],
    a: &'a mut [i64],
    run: &'a mut Run<'run>,
}

impl Visitor for Offers<'_, '_> {
    fn bound(&self) -> f64 {
        self.run.bound()
    }

    fn leaf(&mut self, z: &[f64], value: f64) -> Result<(), Stop> {
        self.coordinates.iter().zip(z).for_each(|(&i, &z)| self.a[i] = z as i64);
        self.run.budget.charge(z.len() as f64);
        self.run.offer(self.a, value)
    }

    fn report(&mut self, nodes: usize, work: f64) -> Result<(), Stop> {
        self.run.budget.spend_on(nodes, work)
    }
}
