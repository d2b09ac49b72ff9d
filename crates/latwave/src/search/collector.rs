//! Keeps the vectors that matter, ranks them on the true objective, and sets the searches' bound.

use super::budget::Stop;
use super::run::Objective;
use crate::lattice::Center;
use crate::numeric::{TIE_MARGIN, Wide, power_of_two_near, round};
use crate::{Limit, Options, Ring, Solution};
use hashbrown::HashTable;
use std::cmp::{Ordering, Reverse};
use std::collections::BinaryHeap;

/// Objectives this close to the least count as optimal.
const TIE_TOLERANCE: f64 = 1e-9;
/// A list's radius is stretched by this much, so that rounding in the input does not split a shell.
const RADIUS_TOLERANCE: f64 = 1e-12;
/// What subtracting the offset in double-doubles may leave of it, as a share.
const OFFSET_ROUNDING: f64 = 1e-28;

/// A number that is not NaN, ordered.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Ordered(f64);

impl Eq for Ordered {}

impl PartialOrd for Ordered {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Ordered {
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.total_cmp(&other.0)
    }
}

#[derive(Clone, Copy, Debug)]
struct Entry {
    /// The objective in the model.
    model: f64,
    /// The true objective less the offset.
    value: Wide<f64>,
    /// Whether its neighbours have been tried, as [`Descent`](super::descent::Descent) does.
    expanded: bool,
}

/// Which vectors are wanted, in terms of the objective less the offset.
#[derive(Clone, Copy, Debug, Default)]
struct Goal {
    list: bool,
    count: usize,
    radius: f64,
    ties: bool,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Collector {
    goal: Goal,
    /// The ring, if shortest vectors are wanted: then zero is not, and unit multiples are one.
    symmetry: Option<Ring>,
    length: usize,
    /// The [`Center`]'s `offset` and `error`.
    offset: Wide<f64>,
    center_error: f64,
    /// The model exceeds the truth by at most the share `error`, and falls short by at most `gap`
    /// more.
    error: f64,
    gap: f64,
    /// Set once ties are too many to hold. A vector must then be better by [`TIE_MARGIN`].
    strict: bool,
    best: f64,
    bound: f64,
    next_compaction: usize,
    vectors: Vec<i64>,
    entries: Vec<Entry>,
    index: HashTable<usize>,
    /// The `goal.count` least values, with the greatest on top.
    leaders: BinaryHeap<Ordered>,
    /// The entries whose neighbours have not been tried, with the least in the model on top.
    unexpanded: BinaryHeap<Reverse<(Ordered, usize)>>,
    order: Vec<usize>,
}

fn hash(a: &[i64]) -> u64 {
    let mix =
        |hash: u64, &x: &i64| (hash.rotate_left(23) ^ x as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let hash = a.iter().fold(1, mix);
    hash ^ (hash >> 32)
}

/// Keeps 20 digits of a wide number. That tells large integers apart, while equal objectives whose
/// sums ran in another order stay equal.
fn without_noise(value: Wide<f64>) -> Wide<f64> {
    let unit = power_of_two_near(value.hi.abs() * 1e-20);
    Wide { hi: value.hi, lo: round(value.lo / unit) * unit }.normalised()
}

impl Collector {
    pub fn reset(
        &mut self,
        options: &Options,
        length: usize,
        symmetry: Option<Ring>,
        center: Option<&Center>,
    ) {
        let offset = center.map_or(Wide::ZERO, |center| center.offset);
        self.center_error = center.map_or(0.0, |center| center.error);
        let list = options.wants_list();
        let radius = options.within.map_or(f64::INFINITY, |radius| {
            (Wide::from(radius * (1.0 + RADIUS_TOLERANCE)) - offset).hi
        });
        let count = options.top.unwrap_or(if list { usize::MAX } else { 1 });
        self.goal = Goal { list, count, radius, ties: options.ties };
        (self.symmetry, self.length, self.offset) = (symmetry, length, offset);
        (self.error, self.gap, self.strict) = (0.0, 0.0, false);
        (self.best, self.bound) = (f64::INFINITY, f64::INFINITY);
        self.next_compaction = self.tie_allowance();
        self.vectors.clear();
        self.entries.clear();
        self.index.clear();
        self.leaders.clear();
        self.unexpanded.clear();
    }

    /// How many vectors beyond those wanted are kept for the sake of the tie rule.
    fn tie_allowance(&self) -> usize {
        ((1 << 17) / self.length).clamp(16, 4096)
    }

    /// Announces the model that the next offers come from.
    pub fn use_model(&mut self, error: f64, gap: f64) {
        if gap < self.gap {
            // The looser model put some vectors within the bound that are truly beyond it. With their
            // true values in its place, the next compaction drops them.
            self.entries.iter_mut().for_each(|entry| entry.model = entry.value.hi);
        }
        if gap > self.gap && self.entries.iter().any(|entry| entry.expanded) {
            // The way from a local minimum to a wanted vector is a chain of neighbours, all within the bound in
            // the model. In a looser model that chain can pass through vectors that were dropped. To find them
            // again, every vector has its neighbours tried anew.
            self.unexpanded.clear();
            self.entries.iter_mut().for_each(|entry| entry.expanded = false);
            self.unexpanded.extend(
                self.entries
                    .iter()
                    .zip(0..)
                    .map(|(entry, position)| Reverse((Ordered(entry.model), position))),
            );
        }
        (self.error, self.gap) = (error, gap);
        self.strict &= self.model_is_tight();
        self.update_bound();
    }

    /// Whether the model is a low-rank form that was fitted to a dense matrix.
    pub fn model_is_fitted(&self) -> bool {
        self.gap > 0.0
    }

    /// Whether the model is accurate enough to cut a flood of ties short.
    fn model_is_tight(&self) -> bool {
        self.error + self.gap <= TIE_MARGIN
    }

    #[inline(always)]
    pub fn bound(&self) -> f64 {
        self.bound
    }

    #[inline(always)]
    pub fn error(&self) -> f64 {
        self.error
    }

    /// Whether only one optimum is wanted, and from a model that is the lattice itself.
    pub fn wants_one_of_exact_model(&self) -> bool {
        !self.goal.list && self.gap == 0.0
    }

    /// The most vectors that are wanted, if the model is the lattice itself.
    pub fn count_of_exact_model(&self) -> Option<usize> {
        (self.gap == 0.0).then_some(self.goal.count)
    }

    /// The most that the bound would become if as many vectors as are wanted were offered, each with at most
    /// the objective `model`. The model must be the lattice itself.
    pub fn bound_given(&self, model: f64) -> f64 {
        self.widened(model * (1.0 + 2.0 * self.error))
    }

    /// The most that a vector with this true value can be in the model.
    fn widened(&self, value: f64) -> f64 {
        self.seen_from_model(value) * (1.0 + 2.0 * self.error) + OFFSET_ROUNDING * self.offset.hi
    }

    /// (√`value` + the center's error)²: the most that it can be, measured from the center that the model has.
    fn seen_from_model(&self, value: f64) -> f64 {
        if self.center_error == 0.0 {
            return value.max(0.0);
        }
        (value.max(0.0).sqrt() + self.center_error).powi(2)
    }

    /// Whether ties have become too many to hold.
    pub fn is_strict(&self) -> bool {
        self.strict
    }

    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    pub fn best_objective(&self) -> f64 {
        self.best + self.offset.hi
    }

    /// The value above which nothing is listed, whatever the list's length.
    fn radius(&self) -> f64 {
        let tied = self.best + TIE_TOLERANCE * self.best_objective();
        if self.goal.ties { self.goal.radius.min(tied) } else { self.goal.radius }
    }

    /// The value that a vector must reach to displace one that is wanted.
    pub fn cutoff(&self) -> f64 {
        match self.leaders.peek() {
            _ if self.goal.radius < self.best => self.best,
            Some(worst) if self.leaders.len() == self.goal.count => worst.0,
            _ => f64::INFINITY,
        }
    }

    /// The greatest value that is still wanted. The best vector is, even outside the radius.
    fn threshold(&self) -> f64 {
        self.cutoff().min(self.radius()).max(self.best)
    }

    fn update_bound(&mut self) {
        self.bound = self.widened(self.threshold());
        if self.strict {
            // A list that is still empty must miss nothing within its radius.
            let owed = if self.goal.radius < self.best {
                self.goal.radius * (1.0 + 2.0 * self.error)
            } else {
                0.0
            };
            self.bound = self.bound.min((self.cutoff() * (1.0 - TIE_MARGIN)).max(owed).max(0.0));
        }
    }

    fn vector(&self, position: usize) -> &[i64] {
        &self.vectors[position * self.length..][..self.length]
    }

    /// Takes a vector unless it is known already or, for shortest vectors, zero.
    pub fn offer(
        &mut self,
        a: &mut [i64],
        model: f64,
        objective: &mut dyn Objective,
    ) -> Result<bool, Stop> {
        if self.symmetry.is_some_and(|ring| !ring.turn_to_first_sector(a)) {
            return Ok(false);
        }
        if let Some(&known) = self.index.find(hash(a), |&position| self.vector(position) == a) {
            // A looser model gives a known vector a lower value. Its neighbours must be tried for as long
            // as that one is within the bound.
            if model < self.entries[known].model && !self.entries[known].expanded {
                self.entries[known].model = model;
                self.unexpanded.push(Reverse((Ordered(model), known)));
            }
            return Ok(false);
        }
        let value = objective.value(a) - self.offset;
        if !value.hi.is_finite() {
            return Err(Stop::Precision);
        }
        debug_assert!(
            model
                <= self.seen_from_model(value.hi) * (1.0 + self.error)
                    + OFFSET_ROUNDING * (self.offset.hi + self.bound.min(1.0))
                    + 1e-40,
            "the model gives {model:e} for {:e}, beyond its error {:e}",
            value.hi,
            self.error
        );
        self.vectors.extend_from_slice(a);
        self.entries.push(Entry { model, value: without_noise(value), expanded: false });
        self.register(self.entries.len() - 1);
        self.best = self.best.min(value.hi);
        if self.goal.count != usize::MAX {
            self.leaders.push(Ordered(value.hi));
            if self.leaders.len() > self.goal.count {
                self.leaders.pop();
            }
        }
        self.update_bound();
        if self.entries.len() >= self.next_compaction {
            self.compact()?;
        }
        Ok(true)
    }

    fn register(&mut self, position: usize) {
        let (vectors, length) = (&self.vectors, self.length);
        let hash_at = |&position: &usize| hash(&vectors[position * length..][..length]);
        self.index.insert_unique(hash_at(&position), position, hash_at);
        if !self.entries[position].expanded {
            self.unexpanded.push(Reverse((Ordered(self.entries[position].model), position)));
        }
    }

    /// Drops the vectors that the bound has passed by, and deals with those that are still too many.
    fn compact(&mut self) -> Result<(), Stop> {
        let (threshold, bound) = (self.threshold(), self.bound);
        self.retain(|_, entry| entry.model <= bound || entry.value.hi <= threshold);
        let (kept, length) = (self.entries.len(), self.length);
        let surplus = kept - self.leaders.len().min(kept);
        if surplus >= self.tie_allowance() && self.cutoff().is_finite() && self.model_is_tight() {
            self.strict = true;
            self.update_bound();
        }
        let capacity = Options::list_capacity(length);
        self.next_compaction = (2 * kept).max(self.tie_allowance()).min(capacity);
        if kept > capacity - capacity / 8 { Err(Stop::Limit(Limit::ListLength)) } else { Ok(()) }
    }

    fn retain(&mut self, keeps: impl Fn(usize, &Entry) -> bool) {
        let (mut kept, length) = (0, self.length);
        self.index.clear();
        self.unexpanded.clear();
        for position in 0..self.entries.len() {
            if keeps(position, &self.entries[position]) {
                self.entries[kept] = self.entries[position];
                self.vectors.copy_within(position * length..(position + 1) * length, kept * length);
                self.register(kept);
                kept += 1;
            }
        }
        self.entries.truncate(kept);
        self.vectors.truncate(kept * length);
    }

    /// After more near ties than a list can hold, keeps only the vectors that are wanted, so that another search can
    /// go on. Returns false if the wanted ones are themselves too many.
    pub fn shed_ties(&mut self) -> bool {
        if self.cutoff().is_infinite() {
            return false;
        }
        let mut wanted = self.ranking();
        wanted.truncate(self.goal.count);
        wanted.sort_unstable();
        // A dropped vector may have been on the way to a better one, so the way is searched again.
        self.entries.iter_mut().for_each(|entry| entry.expanded = false);
        self.retain(|position, _| wanted.binary_search(&position).is_ok());
        (self.order, self.next_compaction) = (wanted, self.entries.len() + self.tie_allowance());
        true
    }

    /// The positions of the vectors up to the threshold, best first, in the storage of `self.order`.
    fn ranking(&mut self) -> Vec<usize> {
        let mut order = std::mem::take(&mut self.order);
        let threshold = self.threshold();
        order.clear();
        order.extend(
            (0..self.entries.len()).filter(|&i| self.entries[i].value.hi <= threshold.next_up()),
        );
        order.sort_unstable_by(|&i, &j| {
            let by_value = self.entries[i].value.partial_cmp(&self.entries[j].value);
            by_value.unwrap_or(Ordering::Equal).then_with(|| self.vector(j).cmp(self.vector(i)))
        });
        order
    }

    /// Copies into `a` the best vector within the bound whose neighbours have not been tried.
    pub fn next_to_expand(&mut self, a: &mut [i64]) -> bool {
        while let Some(&Reverse((model, position))) = self.unexpanded.peek()
            && model.0 <= self.bound
        {
            self.unexpanded.pop();
            // A vector is queued again when its value in the model falls.
            if !std::mem::replace(&mut self.entries[position].expanded, true) {
                a.copy_from_slice(self.vector(position));
                return true;
            }
        }
        false
    }

    /// Writes the ranked vectors, plus `shift` if there is one. `floor` is what an unfinished search
    /// proved about the vectors that it did not offer.
    pub fn write(&mut self, shift: &[i64], floor: f64, solution: &mut Solution) {
        let order = self.ranking();
        let radius = if self.goal.list { self.radius() } else { f64::NEG_INFINITY };
        let inside = order.partition_point(|&i| self.entries[i].value.hi <= radius);
        solution.listed = inside.min(self.goal.count);
        solution.vectors.clear();
        solution.objectives.clear();
        solution.point.clear();
        (solution.rank, solution.certified) = (None, false);
        for &position in order.iter().take(solution.listed.max(1)) {
            let start = solution.vectors.len();
            solution.vectors.extend_from_slice(self.vector(position));
            solution.vectors[start..].iter_mut().zip(shift).for_each(|(a, shift)| *a += shift);
            solution.objectives.push((self.entries[position].value + self.offset).hi.max(0.0));
        }
        solution.lower_bound = (floor + self.offset.hi).min(solution.objective());
        self.order = order;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The true value of the vector (a) is a.
    struct Identity;

    impl Objective for Identity {
        fn value(&mut self, a: &[i64]) -> Wide<f64> {
            (a[0] as f64).into()
        }

        fn cost(&self) -> f64 {
            0.0
        }
    }

    #[test]
    fn a_vector_from_an_exact_model_is_still_a_stepping_stone_in_a_loose_one() {
        let mut collector = Collector::default();
        collector.reset(&Options::default(), 1, None, None);
        collector.offer(&mut [10], 10.0, &mut Identity).unwrap();
        collector.use_model(0.0, 0.5);
        collector.offer(&mut [10], 7.0, &mut Identity).unwrap();
        collector.offer(&mut [9], 8.0, &mut Identity).unwrap();
        let mut a = [0];
        let expanded: Vec<i64> =
            std::iter::from_fn(|| collector.next_to_expand(&mut a).then_some(a[0])).collect();
        assert_eq!(expanded, [10, 9]);
    }
}
