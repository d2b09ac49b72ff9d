//! What integer forcing needs of a group of lattices: n independent vectors of each, and the numbers behind
//! the linear receivers' rates.

use super::super::{Doubles, FEWEST_IN_LANES, Family, LANES, MAX_WEIGHT_RATIO, Singles, transpose};
use super::form::{MAX_SPREAD, MAX_SPREAD_AT_RANK_ONE};
use super::group::Group;
use super::lll::Order;
use super::minima::Minima;
use super::{FEW_LEVELS, MAX_RANK, vectorize_ring};
use crate::numeric::refill;
use crate::simd::Token;
use crate::{Prime, Ring};

/// Objectives in doubles that are nearer to each other than this share may be in the wrong order.
const TIE: f64 = 1e-9;

/// The search for a set of n independent vectors in each lattice of a group, and the last group's sets.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sets {
    family: Family,
    group: Group,
    minima: Minima,
    /// The n vectors in the reduced basis, and their objectives in singles.
    coefficients: Vec<Singles>,
    lengths: Vec<Singles>,
    /// The n results. An objective is NaN in a lane that is undecided.
    vectors: Vec<Doubles>,
    objectives: Vec<Doubles>,
    minimisers: Vec<Doubles>,
}

/// Two numbers about the matrix rI + UUᴴ, for a *ridge* r. With r = 1 that is G⁻¹.
#[derive(Clone, Copy, Debug)]
pub(crate) struct CovarianceSummary {
    pub determinant: f64,
    /// The largest entry on the diagonal of its inverse: the noise in the worst stream of a linear receiver.
    pub worst_noise: f64,
}

impl Sets {
    /// The most lattices in a group.
    pub const GROUP: usize = LANES;

    /// Whether it takes this many lattices of this rank and size.
    pub fn takes([count, rank, n]: [usize; 3], ring: Ring) -> bool {
        count >= FEWEST_IN_LANES && n * ring.width() <= FEW_LEVELS && rank <= MAX_RANK
    }

    /// Gets ready for the family of [`Family::set`]. Returns false if its weights are too unequal.
    pub fn prepare(&mut self, ring: Ring, rank: usize, scaling: &[f64], amplitude: f64) -> bool {
        self.family.set(ring, rank, scaling, amplitude);
        self.group.make_room(&self.family);
        self.family.heaviest <= MAX_WEIGHT_RATIO
    }

    /// Finds each lattice's successive minima, which are independent modulo the prime if there is one.
    pub fn find_minima(&mut self, rows: &[f64], prime: Option<Prime>, token: Token) {
        if self.reduce(rows, Order::Any, token) {
            self.minima.search(
                &self.group,
                (prime, token),
                (&mut self.coefficients, &mut self.lengths),
            );
            self.evaluate(token);
        }
    }

    /// Finds LLL-reduced bases. [`Basis::is_clear_cut`](super::basis::Basis::is_clear_cut) makes it all but
    /// certain that they are the ones that LLL finds for one lattice at a time.
    pub fn find_lll_bases(&mut self, rows: &[f64], token: Token) {
        if self.reduce(rows, Order::Sequential, token) {
            let step = (self.family.size() + 1) * self.family.ring.width();
            self.coefficients.iter_mut().step_by(step).for_each(|one| one.0 = [1.0; LANES]);
            self.lengths.copy_from_slice(&self.group.basis.squares);
            self.evaluate(token);
        }
    }

    fn reduce(&mut self, rows: &[f64], order: Order, token: Token) -> bool {
        let n = self.family.size();
        refill(&mut self.coefficients, n * n * self.family.ring.width(), Singles::default());
        refill(&mut self.lengths, n, Singles::default());
        self.vectors.clear();
        self.objectives.clear();
        self.minimisers.clear();
        self.group.reduce(rows, order, token)
    }

    fn evaluate(&mut self, token: Token) {
        let (n, width) = (self.family.size(), self.family.ring.width());
        for (z, length) in self.coefficients.chunks(n * width).zip(&self.lengths) {
            self.objectives.push(self.group.evaluate(z, length, token));
            self.vectors.extend_from_slice(&self.group.form.vector);
            self.minimisers.extend_from_slice(&self.group.form.image[..self.family.rank * width]);
        }
    }

    /// Appends the vectors that were found in a lane, shortest first, with their objectives and their
    /// minimisers times the amplitude. Returns false, and appends nothing, if the lane is undecided.
    pub fn append_to(
        &self,
        lane: usize,
        vectors: &mut Vec<i64>,
        objectives: &mut Vec<f64>,
        minimisers: &mut Vec<f64>,
    ) -> bool {
        let (family, n) = (&self.family, self.family.size());
        let (length, taps) = (n * family.ring.width(), family.rank * family.ring.width());
        let (mut sorted, lane) = ([(0f64, 0); FEW_LEVELS], lane % LANES);
        let sorted = &mut sorted[..self.objectives.len()];
        for (i, (slot, objective)) in sorted.iter_mut().zip(&self.objectives).enumerate() {
            *slot = (objective.lane(lane), i);
        }
        sorted.sort_unstable_by(|x, y| x.0.total_cmp(&y.0));
        // This fails at a NaN too.
        let mut previous = 0.0;
        let is_apart =
            |&(next, _): &(f64, _)| std::mem::replace(&mut previous, next) * (1.0 + TIE) < next;
        if sorted.is_empty() || !sorted.iter().all(is_apart) {
            return false;
        }
        objectives.extend(sorted.iter().map(|(objective, _)| objective * family.unit));
        for &mut (_, i) in sorted {
            let (a, s) =
                (&self.vectors[i * length..][..length], &self.minimisers[i * taps..][..taps]);
            vectors.extend(a.iter().map(|a| transpose::integer(a.lane(lane))));
            minimisers.extend(s.iter().map(|s| s.lane(lane) * family.minimiser_scale));
        }
        true
    }

    /// For a family whose weights are all 1. There is nothing for a lane whose condition leaves doubles too
    /// few digits.
    pub fn covariances(
        &mut self,
        rows: &[f64],
        ridge: f64,
        token: Token,
    ) -> [Option<CovarianceSummary>; LANES] {
        self.group.load(rows, ridge, token);
        let factor = &self.group.form.covariance;
        let worst = vectorize_ring!(token, self.family.ring, simd, W => factor.largest_of_inverse::<_, W>(simd));
        std::array::from_fn(|lane| {
            let (energy, worst_noise) = (factor.energy.lane(lane), worst.lane(lane));
            let determinant = factor.inverse_determinant.lane(lane).recip();
            let is_accurate = determinant.is_normal()
                && energy <= MAX_SPREAD_AT_RANK_ONE.into()
                && energy * worst_noise <= MAX_SPREAD.into();
            is_accurate.then_some(CovarianceSummary { determinant, worst_noise })
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::SimdLevel;
    use rand::{RngExt, SeedableRng};

    /// The general search would hide a kernel that decides nothing from the tests of the results.
    #[test]
    fn nearly_all_gaussian_channels_are_decided() {
        for (ring, n) in [(Ring::Integers, 8), (Ring::Gaussian, 6), (Ring::Eisenstein, 4)] {
            let (mut sets, group) = (Sets::default(), LANES * n * n * ring.width());
            let random = rand_chacha::ChaCha8Rng::seed_from_u64(0);
            let rows: Vec<f64> =
                random.sample_iter(rand_distr::StandardNormal).take(3 * group).collect();
            assert!(sets.prepare(ring, n, &vec![1.0; n], 10.0));
            let decided = |sets: &Sets| {
                (0..LANES)
                    .filter(|&lane| sets.append_to(lane, &mut vec![], &mut vec![], &mut vec![]))
                    .count()
            };
            for level in SimdLevel::available() {
                let (token, mut counts) = (Token::new(Some(level)).unwrap(), [0; 3]);
                for rows in rows.chunks(group) {
                    sets.find_minima(rows, None, token);
                    counts[0] += decided(&sets);
                    sets.find_lll_bases(rows, token);
                    counts[1] += decided(&sets);
                    counts[2] += sets.covariances(rows, 0.0, token).iter().flatten().count();
                }
                assert!(counts.iter().all(|&count| count >= 45), "{counts:?} of {ring} on {level}");
            }
        }
    }
}
