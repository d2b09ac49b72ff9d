//! Shortest vectors of many low-rank lattices, by kernels in single precision. Most of them take one
//! lattice in each vector lane.
//!
//! These kernels carry a margin for their rounding. A lattice whose best two vectors lie within that
//! margin, or whose search would be long, is left *undecided* for the general searches. So a kernel
//! never has to break a tie or to report a limit.

mod alone;
mod amplified;
mod gauss;
mod grid;
mod lanes;
mod large;
mod march;
mod plane;
pub(super) mod probe;
mod rank_one;
mod screen;
mod small;
mod transpose;

pub(crate) use small::{CovarianceSummary, Sets};

use crate::numeric::SINGLE_ROUNDER;
use crate::simd::Token;
use crate::solution::Outcome;
use crate::{Method, Ring};
use fearless_simd::{f32x16, f64x8, mask32x16, prelude::*};

/// Lattices in one group: a full 512-bit vector of singles.
const LANES: usize = 16;

/// The most groups that are in progress at once.
const MAX_GROUPS: usize = 8;

/// Singles cannot tell the lighter coordinates' share of F beyond this ratio of weights.
const MAX_WEIGHT_RATIO: f64 = 1e4;

/// A group costs as much for one lattice as for sixteen. Fewer than this are marched alone or go to
/// the general searches, except for the cheap march of a lattice that is not large.
const FEWEST_IN_LANES: usize = 4;
/// From this size on, a real lattice of rank one is [`large`].
const LARGE: usize = 32;

/// One number for each lattice of a group.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
struct Doubles([[f64; 8]; 2]);

impl Doubles {
    #[inline(always)]
    fn lane(&self, lane: usize) -> f64 {
        self.0.as_flattened()[lane]
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn of<S: Simd>(halves: [f64x8<S>; 2]) -> Self {
        Self([halves[0].to_array(), halves[1].to_array()])
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn half<S: Simd>(&self, simd: S, half: usize) -> f64x8<S> {
        f64x8::load_array_ref(simd, &self.0[half])
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn narrow<S: Simd>(&self, simd: S) -> f32x16<S> {
        self.half(simd, 0).narrow(self.half(simd, 1))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn widened<S: Simd>(singles: f32x16<S>) -> Self {
        let (low, high) = singles.widen();
        Self::of([low, high])
    }

    /// Writes as many lanes as there are slots.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn write_to(&self, slots: &mut [f64]) {
        match slots.as_chunks_mut().0 {
            [low, high] => [*low, *high] = self.0,
            _ => slots.iter_mut().zip(self.0.as_flattened()).for_each(|(slot, x)| *slot = *x),
        }
    }
}

#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
pub(super) struct Singles([f32; LANES]);

impl Singles {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn load<S: Simd>(&self, simd: S) -> f32x16<S> {
        f32x16::load_array_ref(simd, &self.0)
    }
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn round<S: Simd>(x: f32x16<S>) -> f32x16<S> {
    (x + SINGLE_ROUNDER) - SINGLE_ROUNDER
}

/// Stands between changing some lanes of a vector and storing it. Without this barrier, AVX2 gets a masked
/// store, which is very slow on AMD processors.
#[inline(always)]
fn avoid_masked_store<S: Simd>() {
    if S::f32s::LEN == 8 {
        std::hint::black_box(());
    }
}

/// Sets the given lanes.
#[cfg_attr(not(debug_assertions), inline(always))]
fn replace<S: Simd>(slot: &mut f32x16<S>, lanes: mask32x16<S>, value: f32x16<S>) {
    let blended = lanes.select(value, *slot);
    avoid_masked_store::<S>();
    *slot = blended;
}

/// What the lattices G⁻¹ = D⁻¹ + UUᴴ of a batch share. Each is a *row* of numbers, which hold the
/// columns of U one after another and are multiplied by the gains.
#[derive(Clone, Debug, Default)]
pub(crate) struct Family {
    ring: Ring,
    rank: usize,
    /// D and the gains, in units in which the least weight is 1.
    weights: Vec<f64>,
    gains: Vec<f64>,
    heaviest: f64,
    unit: f64,
    minimiser_scale: f64,
}

impl Family {
    /// The family D = B² and U = `amplitude` × B⁻¹ × rows, for B = diag(`scaling`).
    pub fn set(&mut self, ring: Ring, rank: usize, scaling: &[f64], amplitude: f64) {
        let least = scaling.iter().copied().fold(f64::INFINITY, f64::min);
        (self.ring, self.rank) = (ring, rank);
        (self.unit, self.minimiser_scale) = (least * least, amplitude * least);
        self.weights.clear();
        self.weights.extend(scaling.iter().map(|scale| scale * scale / self.unit));
        self.heaviest = self.weights.iter().copied().fold(1.0, f64::max);
        self.gains.clear();
        for scale in scaling.iter().cycle().take(rank * scaling.len()) {
            self.gains.extend(std::iter::repeat_n(amplitude / scale * least, ring.width()));
        }
    }

    #[inline(always)]
    fn size(&self) -> usize {
        self.weights.len()
    }
}

/// Where the results go, one lattice after another.
pub(crate) struct Answers<'a> {
    pub vectors: &'a mut [i64],
    /// NaN for a lattice that is left undecided.
    pub objectives: &'a mut [f64],
    /// The minimising s, times the amplitude.
    pub minimisers: &'a mut [f64],
    pub outcomes: &'a mut [Outcome],
}

impl Answers<'_> {
    /// Those of one group of real lattices of rank one.
    #[inline(always)]
    fn group(&mut self, group: usize, n: usize) -> Answers<'_> {
        let (first, end) = (group * LANES, self.objectives.len().min((group + 1) * LANES));
        Answers {
            vectors: &mut self.vectors[first * n..end * n],
            objectives: &mut self.objectives[first..end],
            minimisers: &mut self.minimisers[first..end],
            outcomes: &mut self.outcomes[first..end],
        }
    }

    /// An outcome has three bytes, which `fill` would write one by one. So what is written is doubled.
    fn set_method(&mut self, method: Method) {
        let (count, mut written) = (self.outcomes.len(), self.outcomes.len().min(LANES));
        self.outcomes[..written].fill(Outcome { method, ..Outcome::default() });
        while written < count {
            self.outcomes.copy_within(..written.min(count - written), written);
            written *= 2;
        }
    }
}

/// The place of the first NaN.
#[inline]
pub(crate) fn first_undecided(objectives: &[f64]) -> Option<usize> {
    if objectives.first()?.is_nan() {
        return Some(0);
    }
    // Without an early exit, a group is tested in vector lanes.
    let is_decided = |group: &&[f64; LANES]| group.iter().fold(true, |all, f| all & !f.is_nan());
    let skipped = LANES * objectives.as_chunks().0.iter().take_while(is_decided).count();
    Some(skipped + objectives[skipped..].iter().position(|f| f.is_nan())?)
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Batch {
    pub family: Family,
    kernels: Kernels,
    amplified: amplified::Amplified,
}

#[derive(Clone, Debug, Default)]
struct Kernels {
    alone: alone::Alone,
    rank_one: rank_one::RankOne,
    plane: plane::Plane,
    small: small::Small,
}

impl Batch {
    /// Decides what it can by the kernels that `method` allows.
    pub fn solve(&mut self, rows: &[f64], method: Method, token: Token, answers: &mut Answers<'_>) {
        self.kernels.solve(&self.family, rows, (method, token), answers);
    }

    /// The same where each row's amplitude is the family's times the root of its own power.
    pub fn solve_at_powers(
        &mut self,
        (rows, powers): (&[f64], &[f64]),
        method: Method,
        token: Token,
        answers: &mut Answers<'_>,
    ) {
        let shared = (&mut self.kernels, &self.family);
        self.amplified.solve(shared, (rows, powers), (method, token), answers);
    }
}

impl Kernels {
    fn solve(
        &mut self,
        family: &Family,
        rows: &[f64],
        (method, token): (Method, Token),
        answers: &mut Answers<'_>,
    ) {
        let n = family.size();
        let suits_singles = family.heaviest <= MAX_WEIGHT_RATIO;
        let rank_one = suits_singles && family.rank * family.ring.width() == 1;
        let enumerates = suits_singles && matches!(method, Method::Auto | Method::Enumeration);
        let fills_lanes = answers.objectives.len() >= FEWEST_IN_LANES;
        let marches =
            rank_one && matches!(method, Method::Auto | Method::March) && n <= rank_one::MAX_SIZE;
        let is_pair = rank_one && enumerates && n == 2;
        if (is_pair || marches) && !fills_lanes && family.heaviest == 1.0 {
            let method = if is_pair { Method::Enumeration } else { Method::March };
            return self.alone.solve(family, rows, (method, token), answers);
        }
        let is_small = enumerates && fills_lanes && small::accepts(family);
        if is_pair {
            rank_one::reduce_pairs(family, rows, token, answers);
        } else if marches && (fills_lanes || n < LARGE) {
            let limit = if is_small {
                march::max_curvature_beside_lanes(n)
            } else {
                march::max_curvature(n)
            };
            self.rank_one.march(family, rows, (token, limit), answers);
        } else if let (Method::Auto, limit @ 1.0..) = (method, plane::max_curvature(family)) {
            self.plane.solve(family, rows, (token, limit), answers);
        } else {
            answers.objectives.fill(f64::NAN);
        }
        if is_small {
            self.small.solve_undecided(family, rows, token, answers);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::SimdLevel;
    use rand::{RngExt, SeedableRng};

    #[test]
    fn nearly_all_gaussian_channels_are_decided_alone() {
        for (n, power) in [(2, 1e6), (5, 1e4), (20, 1e2), (40, 1e5), (1000, 1e6)] {
            let random = rand_chacha::ChaCha8Rng::seed_from_u64(0);
            let rows: Vec<f64> =
                random.sample_iter(rand_distr::StandardNormal).take(50 * n).collect();
            let mut batch = Batch::default();
            batch.family.set(Ring::Integers, 1, &vec![1.0; n], f64::sqrt(power));
            for level in SimdLevel::available() {
                let is_decided = |row: &&[f64]| {
                    let mut answers = Answers {
                        vectors: &mut vec![0; n],
                        objectives: &mut [0.0],
                        minimisers: &mut [0.0],
                        outcomes: &mut [Outcome::default()],
                    };
                    batch.solve(row, Method::Auto, Token::new(Some(level)).unwrap(), &mut answers);
                    !answers.objectives[0].is_nan()
                };
                assert!(rows.chunks(n).filter(is_decided).count() >= 47, "n = {n} on {level}");
            }
        }
    }

    /// No kernel looks at the clock, so one that went on would overrun a time limit by seconds.
    #[test]
    fn a_march_that_no_screen_shortens_is_left_undecided() {
        let (count, n, mut batch) = (4, 4096, Batch::default());
        let random = rand_chacha::ChaCha8Rng::seed_from_u64(0);
        let mut rows: Vec<f64> =
            random.sample_iter(rand_distr::StandardNormal).take(count * n).collect();
        for (at, gain) in rows.iter_mut().enumerate() {
            *gain *= if at % n < n - 10 { 1e-3 } else { 1e4 };
        }
        batch.family.set(Ring::Integers, 1, &vec![1.0; n], 1.0);
        let mut answers = Answers {
            vectors: &mut vec![0; count * n],
            objectives: &mut vec![0.0; count],
            minimisers: &mut vec![0.0; count],
            outcomes: &mut vec![Outcome::default(); count],
        };
        batch.solve(&rows, Method::Auto, Token::best(), &mut answers);
        assert!(answers.objectives.iter().all(|objective| objective.is_nan()));
    }

    /// The general searches would hide a kernel that decides nothing from the tests of the results.
    #[test]
    fn each_kernel_decides_nearly_all_gaussian_channels() {
        let cases = [
            (Ring::Integers, 1, 2, 1e4, Method::Enumeration),
            (Ring::Integers, 1, 6, 1e3, Method::March),
            (Ring::Integers, 1, 30, 1e4, Method::March),
            (Ring::Integers, 1, 40, 1e2, Method::March),
            (Ring::Integers, 1, 100, 1e4, Method::March),
            (Ring::Integers, 1, 8, 1e7, Method::Enumeration),
            (Ring::Integers, 3, 16, 1e2, Method::Enumeration),
            (Ring::Gaussian, 1, 16, 1e2, Method::Cover),
            (Ring::Gaussian, 3, 2, 1e3, Method::Enumeration),
            (Ring::Gaussian, 12, 11, 1e1, Method::Enumeration),
            (Ring::Eisenstein, 1, 8, 1e3, Method::Enumeration),
        ];
        for (ring, rank, n, power, method) in cases {
            let (count, width, mut batch) = (200, ring.width(), Batch::default());
            let random = rand_chacha::ChaCha8Rng::seed_from_u64(0);
            let rows: Vec<f64> = random
                .sample_iter(rand_distr::StandardNormal)
                .take(count * rank * n * width)
                .collect();
            batch.family.set(ring, rank, &vec![1.0; n], f64::sqrt(power));
            for level in SimdLevel::available() {
                let mut answers = Answers {
                    vectors: &mut vec![0; count * n * width],
                    objectives: &mut vec![0.0; count],
                    minimisers: &mut vec![0.0; count * rank * width],
                    outcomes: &mut vec![Outcome::default(); count],
                };
                batch.solve(&rows, Method::Auto, Token::new(Some(level)).unwrap(), &mut answers);
                let results = answers.objectives.iter().zip(&*answers.outcomes);
                let decided =
                    results.filter(|(f, outcome)| !f.is_nan() && outcome.method == method).count();
                assert!(decided >= 190, "{decided} of {ring}, {rank} × {n}, on {level}");
            }
        }
    }
}
