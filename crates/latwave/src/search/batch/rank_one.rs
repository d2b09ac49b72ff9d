//! Real lattices G⁻¹ = D⁻¹ + uuᵀ, by Gauss's reduction or by `march`.

use super::gauss::{self, Pairs};
use super::lanes::Lanes;
use super::large::Large;
use super::march::March;
use super::{Answers, Doubles, Family, LANES, LARGE, MAX_GROUPS, Singles, transpose};
use crate::Method;
use crate::simd::{Token, vectorize};
use fearless_simd::{f32x16, f64x8, mask64x8, prelude::*};

/// Groups are stepped in turn, so that the processor overlaps their chains of dependent
/// instructions. Together they hold about this many coordinates, which fits the first-level cache.
const BLOCK_COORDINATES: usize = 64;

/// Beyond this size a group no longer fits the second-level cache.
pub(super) const MAX_SIZE: usize = 8192;

#[derive(Clone, Debug, Default)]
pub(super) struct RankOne {
    /// u, |u| and the shortest vector: for each group of a block, each coordinate.
    signed: Vec<Doubles>,
    slopes: Vec<Singles>,
    vectors: Vec<Doubles>,
    march: March,
    large: Large,
}

/// Two coefficients by Gauss's reduction, which counts as enumeration.
pub(super) fn reduce_pairs(family: &Family, rows: &[f64], token: Token, answers: &mut Answers<'_>) {
    answers.set_method(Method::Enumeration);
    vectorize!(token, simd => {
        let weights = [family.weights[0] as f32, family.weights[1] as f32];
        let mut signed = [[Doubles::default(); 2]; MAX_GROUPS];
        let mut groups = [Pairs::new(simd, [f32x16::splat(simd, 0.0); 2], weights); MAX_GROUPS];
        for (block, rows) in rows.chunks(MAX_GROUPS * LANES * 2).enumerate() {
            let groups = &mut groups[..rows.len().div_ceil(LANES * 2)];
            for ((rows, u), pairs) in rows.chunks(LANES * 2).zip(&mut signed).zip(&mut *groups) {
                transpose::gather(simd, rows, &family.gains[..2], u);
                *pairs = Pairs::new(simd, [u[0].narrow(simd), u[1].narrow(simd)], weights);
            }
            gauss::reduce(groups, weights);
            for (group, (pairs, u)) in groups.iter().zip(&signed).enumerate() {
                let ([p, q], decided) = pairs.shortest(weights);
                let sign = f32x16::splat(simd, 1.0).copysign(p.simd_eq(0.0).select(q, p));
                let vectors = [Doubles::widened(p * sign), Doubles::widened(q * sign)];
                let mut own = answers.group(block * MAX_GROUPS + group, 2);
                answer(simd, family, (u, &vectors), decided, &mut own);
            }
        }
    });
}

impl RankOne {
    /// Leaves undecided the lattices whose K = 1 + Σ dᵢuᵢ² is above `max_curvature`.
    pub fn march(
        &mut self,
        family: &Family,
        rows: &[f64],
        (token, max_curvature): (Token, f32),
        answers: &mut Answers<'_>,
    ) {
        let n = family.size();
        let groups = if n < LARGE { (BLOCK_COORDINATES / n).min(MAX_GROUPS) } else { 1 };
        self.signed.resize(groups * n, Doubles::default());
        self.slopes.resize((groups * n).next_multiple_of(LANES), Singles::default());
        self.vectors.resize(n, Doubles::default());
        self.march.prepare(family, max_curvature);
        if n >= LARGE {
            self.large.prepare(family);
        }
        answers.set_method(Method::March);
        vectorize!(token, simd => {
            let mut room = [const { None }; MAX_GROUPS];
            for (block, rows) in rows.chunks(groups * LANES * n).enumerate() {
                let lanes = &mut room[..rows.len().div_ceil(LANES * n)];
                self.march_block(simd, family, (rows, block * groups), lanes, answers);
            }
        });
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn march_block<S: Simd>(
        &mut self,
        simd: S,
        family: &Family,
        (rows, first_group): (&[f64], usize),
        groups: &mut [Option<Lanes<S>>],
        answers: &mut Answers<'_>,
    ) {
        let (n, length) = (family.size(), groups.len() * family.size());
        if n >= LARGE {
            self.large.load(simd, (rows, n), &mut self.slopes);
        } else {
            for (rows, signed) in rows.chunks(LANES * n).zip(self.signed.chunks_mut(n)) {
                transpose::gather(simd, rows, &family.gains[..n], signed);
            }
            for (slope, signed) in self.slopes.iter_mut().zip(&self.signed[..length]) {
                slope.0 = signed.narrow(simd).abs().to_array();
            }
        }
        self.march.solve(simd, (&self.slopes[..length], n), groups);
        for (group, lanes) in groups.iter().flatten().enumerate() {
            let (mut own, decided) = (answers.group(first_group + group, n), lanes.decided());
            if decided == 0 {
                own.objectives.fill(f64::NAN);
                continue;
            }
            if n >= LARGE {
                let units = lanes.units(simd).to_array();
                if self.large.answer((family, rows), (units, decided), &mut own) {
                    continue;
                }
                transpose::gather(simd, rows, &family.gains[..n], &mut self.signed);
            }
            let signed = &self.signed[group * n..][..n];
            lanes.write_best(simd, signed, &mut self.vectors);
            answer(simd, family, (signed, &self.vectors), decided, &mut own);
        }
    }
}

/// Writes a group's answers from its u and its vectors, with a bit of `decided` for each lane.
#[cfg_attr(not(debug_assertions), inline(always))]
fn answer<S: Simd>(
    simd: S,
    family: &Family,
    (signed, vectors): (&[Doubles], &[Doubles]),
    decided: u64,
    answers: &mut Answers<'_>,
) {
    let [mut objectives, mut minimisers] = if family.heaviest == 1.0 {
        evaluate(simd, |_| 1.0, signed, vectors)
    } else {
        evaluate(simd, |i| family.weights[i], signed, vectors)
    };
    for half in 0..2 {
        let decided = mask64x8::from_bitmask(simd, decided >> (8 * half));
        let objective = objectives.half(simd, half) * family.unit;
        objectives.0[half] = decided.select(objective, f64x8::splat(simd, f64::NAN)).to_array();
        minimisers.0[half] = (minimisers.half(simd, half) * family.minimiser_scale).to_array();
    }
    objectives.write_to(answers.objectives);
    minimisers.write_to(answers.minimisers);
    transpose::scatter(simd, vectors, answers.vectors);
}

/// The objectives and the minimisers.
#[cfg_attr(not(debug_assertions), inline(always))]
fn evaluate<S: Simd>(
    simd: S,
    weight: impl Fn(usize) -> f64,
    slopes: &[Doubles],
    vectors: &[Doubles],
) -> [Doubles; 2] {
    let [mut curvatures, mut inners] = [[f64x8::splat(simd, 1.0); 2], [f64x8::splat(simd, 0.0); 2]];
    for (i, (u, a)) in slopes.iter().zip(vectors).enumerate().rev() {
        for half in 0..2 {
            let (u, a) = (u.half(simd, half), a.half(simd, half));
            curvatures[half] = (u * weight(i)).mul_add(u, curvatures[half]);
            inners[half] = (u * weight(i)).mul_add(a, inners[half]);
        }
    }
    let s = [inners[0] / curvatures[0], inners[1] / curvatures[1]];
    let mut objectives = [s[0] * s[0], s[1] * s[1]];
    for (i, (u, a)) in slopes.iter().zip(vectors).enumerate() {
        for half in 0..2 {
            let residual = u.half(simd, half).mul_sub(s[half], a.half(simd, half));
            objectives[half] = (residual * weight(i)).mul_add(residual, objectives[half]);
        }
    }
    [Doubles::of(objectives), Doubles::of(s)]
}
