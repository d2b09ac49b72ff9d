//! Shortest vectors of many real rank-one lattices at once, one lattice in each vector lane.
//!
//! These kernels carry a margin for their rounding. A lattice whose best two vectors lie within that
//! margin, or whose search would be long, is left *undecided* for the general searches. So a kernel
//! never has to break a tie or to report a limit.

mod gauss;
mod march;
mod screen;
mod transpose;

use crate::Method;
use crate::simd::{Token, vectorize};
use fearless_simd::{f64x8, prelude::*};

/// Lattices in one group: a full 512-bit vector of singles.
const LANES: usize = 16;

/// Groups are stepped in turn, so that the processor overlaps their chains of dependent
/// instructions. Together they hold about this many coordinates, which fits the first-level cache.
const BLOCK_COORDINATES: usize = 64;
const MAX_GROUPS: usize = 8;

/// Beyond this size a group no longer fits the second-level cache.
const MAX_SIZE: usize = 8192;

/// Singles cannot tell the lighter coordinates' share of F beyond this ratio of weights.
const MAX_WEIGHT_RATIO: f64 = 1e4;

/// One number for each lattice of a group.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
struct Doubles([[f64; 8]; 2]);

impl Doubles {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn half<S: Simd>(&self, simd: S, half: usize) -> f64x8<S> {
        f64x8::load_array_ref(simd, &self.0[half])
    }
}

/// Lattices G⁻¹ = D⁻¹ + uuᵀ that share D, with uᵢ = gainᵢ × rowᵢ.
#[derive(Clone, Debug, Default)]
pub(crate) struct RankOneBatch {
    /// D and the gains, in units in which the least weight is 1.
    weights: Vec<f64>,
    gains: Vec<f64>,
    unit: f64,
    /// u and the shortest vector: for each group of a block, each coordinate.
    slopes: Vec<Doubles>,
    vectors: Vec<Doubles>,
    march: march::March,
}

/// Where the results go, one lattice after another.
pub(crate) struct Answers<'a> {
    pub vectors: &'a mut [i64],
    /// NaN for a lattice that is left undecided.
    pub objectives: &'a mut [f64],
    /// The minimising s, times `minimiser_scale`.
    pub minimisers: &'a mut [f64],
    pub minimiser_scale: f64,
}

impl RankOneBatch {
    /// Returns the method that the kernel stands for, or nothing if there is no kernel for `method`
    /// and these weights.
    pub fn prepare(
        &mut self,
        weights: &[f64],
        gains: impl Iterator<Item = f64>,
        method: Method,
    ) -> Option<Method> {
        let n = weights.len();
        self.unit = weights.iter().copied().fold(f64::INFINITY, f64::min);
        self.weights.clear();
        self.weights.extend(weights.iter().map(|weight| weight / self.unit));
        self.gains.clear();
        self.gains.extend(gains.map(|gain| gain * self.unit.sqrt()));
        if n > MAX_SIZE || self.weights.iter().any(|&weight| weight > MAX_WEIGHT_RATIO) {
            return None;
        }
        let groups = (BLOCK_COORDINATES / n).clamp(1, MAX_GROUPS);
        self.slopes.resize(groups * n, Doubles::default());
        self.vectors.resize(groups * n, Doubles::default());
        self.march.prepare(&self.weights, groups);
        match method {
            Method::Auto | Method::Enumeration if n == 2 => Some(Method::Enumeration),
            Method::Auto | Method::March => Some(Method::March),
            _ => None,
        }
    }

    /// `method` is what [`RankOneBatch::prepare`] returned.
    pub fn solve(&mut self, rows: &[f64], method: Method, token: Token, answers: &mut Answers<'_>) {
        if method == Method::Enumeration {
            vectorize!(token, simd => self.solve_blocks::<_, true>(simd, 2, rows, answers));
        } else {
            let n = self.weights.len();
            vectorize!(token, simd => self.solve_blocks::<_, false>(simd, n, rows, answers));
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn solve_blocks<S: Simd, const GAUSS: bool>(
        &mut self,
        simd: S,
        n: usize,
        rows: &[f64],
        answers: &mut Answers<'_>,
    ) {
        let block_lanes = self.slopes.len() / n * LANES;
        for (block, rows) in rows.chunks(block_lanes * n).enumerate() {
            let groups = rows.len().div_ceil(LANES * n);
            let (slopes, vectors) =
                (&mut self.slopes[..groups * n], &mut self.vectors[..groups * n]);
            for (rows, slopes) in rows.chunks(LANES * n).zip(slopes.chunks_exact_mut(n)) {
                transpose::gather(simd, rows, &self.gains[..n], slopes);
            }
            // One bit for each lane.
            let mut decided = [0; MAX_GROUPS];
            if GAUSS {
                gauss::solve(simd, &self.weights, slopes, vectors, &mut decided);
            } else {
                self.march.solve(simd, n, slopes, vectors, &mut decided);
            }
            for (group, &decided) in decided.iter().enumerate().take(groups) {
                let first = block * block_lanes + group * LANES;
                let count = LANES.min(answers.objectives.len() - first);
                let vectors = &mut self.vectors[group * n..][..n];
                let slopes = &self.slopes[group * n..][..n];
                let [objectives, minimisers] = evaluate(simd, &self.weights[..n], slopes, vectors);
                let scale = answers.minimiser_scale * self.unit.sqrt();
                for (lane, slot) in answers.objectives[first..first + count].iter_mut().enumerate()
                {
                    let objective = objectives.0.as_flattened()[lane] * self.unit;
                    *slot = if decided >> lane & 1 == 1 { objective } else { f64::NAN };
                }
                let slots = answers.minimisers[first..first + count].iter_mut();
                slots.zip(minimisers.0.as_flattened()).for_each(|(slot, s)| *slot = s * scale);
                transpose::scatter(simd, vectors, &mut answers.vectors[first * n..][..count * n]);
            }
        }
    }
}

/// Makes each vector's first nonzero coefficient positive. Returns the objectives and the minimisers.
#[cfg_attr(not(debug_assertions), inline(always))]
fn evaluate<S: Simd>(
    simd: S,
    weights: &[f64],
    slopes: &[Doubles],
    vectors: &mut [Doubles],
) -> [Doubles; 2] {
    let mut results = [Doubles::default(); 2];
    for half in 0..2 {
        let (zero, one) = (f64x8::splat(simd, 0.0), f64x8::splat(simd, 1.0));
        let (mut curvature, mut inner, mut leading) = (one, zero, one);
        for ((&d, u), a) in weights.iter().zip(slopes).zip(&*vectors).rev() {
            let (u, a) = (u.half(simd, half), a.half(simd, half));
            curvature = (u * d).mul_add(u, curvature);
            inner = (u * d).mul_add(a, inner);
            leading = a.simd_eq(zero).select(leading, a);
        }
        let sign = one.copysign(leading);
        let s = sign * inner / curvature;
        let mut objective = s * s;
        for ((&d, u), vector) in weights.iter().zip(slopes).zip(&mut *vectors) {
            let a = vector.half(simd, half) * sign;
            let residual = u.half(simd, half).mul_sub(s, a);
            objective = (residual * d).mul_add(residual, objective);
            vector.0[half] = a.to_array();
        }
        (results[0].0[half], results[1].0[half]) = (objective.to_array(), s.to_array());
    }
    results
}
