//! Teunissen's best integer equivariant estimate: the mean of all integer vectors, weighted by exp(−f/2).
//!
//! Few vectors have any weight on precise levels, and a great many on imprecise ones, where the Fourier
//! series is short instead. So the first levels u are summed directly. Given u, the other levels have a
//! center c(u) and a covariance S, and by Poisson's formula their weights add up to a constant times
//!
//! ```text
//! g(u) = Σ exp(−|y|²/2) cos(2π m·c(u))    over integer vectors m, with |y|² = 4π² mᵀSm.
//! ```
//!
//! Their innovations, in deviations, have the weighted sum h(u) = −Σ y exp(−|y|²/2) sin(2π m·c(u)).
//!
//! **The error.** Let e be all innovations in deviations, W the total weight, and U the sum of exp(−f/2)
//! over the u that are visited. Then W ≥ γU, where γ = Π (1 − 2 exp(−2π²Dⱼ)) is a floor on g. Both series
//! are cut where a [`GaussianTail`] proves that they lose at most a share s: the Fourier series sγ, and the
//! direct one sγU/A, where A bounds g and |h|. So W changes by at most 2sW, and the weighted sum of e by at
//! most s(3 + r)W, where r² is the mean of f over the visited u. The mean ē that is found is therefore within
//! s(3 + r + 2|ē|) of the true one, and ambiguity i within √Qᵢᵢ times that.

use super::decorrelation::Decorrelation;
use super::gaussian_tail::GaussianTail;
use super::{dot, pairs};
use crate::search::{Clock, Stop, expected_nodes_and_leaves};
use crate::{Limit, Options};
use std::f64::consts::TAU;

/// In cycles: half of what is promised, which leaves the rest to rounding.
const TOLERANCE: f64 = 5e-4;

/// Where γ is below this, the Fourier series could cancel too many of its digits.
const LEAST_FLOOR: f64 = 1e-4;

pub(super) struct Problem<'a> {
    pub decorrelation: &'a Decorrelation,
    /// As [`Decorrelation::fractions`].
    pub fractions: &'a [f64],
    /// The innovations of the least-squares vector.
    pub best: &'a [f64],
    /// The greatest √Qᵢᵢ.
    pub deviation: f64,
    /// The coefficients on the innovations of each parameter whose covariance is wanted.
    pub gains: &'a [Vec<f64>],
}

#[derive(Default)]
pub(super) struct Mean {
    pub innovations: Vec<f64>,
    /// The parameters' covariance is that with this many levels fixed, plus `spread`.
    pub levels: usize,
    pub spread: Vec<f64>,
}

/// Which levels are summed directly, and how far each series goes.
struct Split {
    levels: usize,
    /// sγ.
    allowance: f64,
    /// The objective of the least-squares vector on these levels. Weights are relative to its own.
    reference: f64,
    direct_tail: GaussianTail,
    /// The greatest mᵀSm.
    frequency_bound: f64,
}

/// The term of a pair ±m in the Fourier series.
struct Wave {
    /// exp(−|y|²/2), twice unless m is zero.
    weight: f64,
    /// 2π m·c(u) is `phase` + `slope` · (u − û).
    phase: f64,
    slope: Vec<f64>,
    /// y, in the units of the innovations.
    innovations: Vec<f64>,
    /// How far those move each parameter.
    shifts: Vec<f64>,
    /// The weighted sums over u of the term with its cosine, and with its sine.
    cosines: f64,
    sines: f64,
}

/// Weighted sums over the directly summed levels.
#[derive(Default)]
struct Sums {
    /// U, and U r².
    direct: f64,
    objective: f64,
    /// W.
    total: f64,
    /// Of u − û.
    change: Vec<f64>,
    /// Of the products of the parameters' shifts, less the terms that are of the waves alone.
    products: Vec<f64>,
}

impl Problem<'_> {
    pub fn mean(&self, clock: &Clock<'_>) -> Result<Mean, Stop> {
        let (n, aim) = (self.fractions.len(), TOLERANCE / self.deviation);
        let typical = (self.objective(self.best) + n as f64).sqrt();
        let (mut share, mut fewest_levels) = (aim.min(0.1) / (3.0 + 3.0 * typical), 0);
        loop {
            let split = self.cheapest_split(fewest_levels, share);
            let mut waves = match self.waves(&split, clock) {
                Err(Stop::Limit(Limit::ListLength)) => {
                    fewest_levels = split.levels + 1;
                    continue;
                }
                waves => waves?,
            };
            let sums = self.sum(&split, &mut waves, clock)?;
            let mean = self.mean_of(&sums, &waves, split.levels);
            let lengths = (sums.objective / sums.direct).sqrt()
                + 2.0 * self.objective(&mean.innovations).sqrt();
            match share * (3.0 + lengths) {
                error if error <= aim => return Ok(mean),
                error if error.is_finite() => share *= 0.5 * aim / error,
                _ => return Err(Stop::Precision),
            }
        }
    }

    fn objective(&self, innovations: &[f64]) -> f64 {
        innovations.iter().zip(self.decorrelation.variances()).map(|(x, v)| x * x / v).sum()
    }

    /// The split of the least forecast work.
    fn cheapest_split(&self, fewest_levels: usize, share: f64) -> Split {
        let (variances, n) = (self.decorrelation.variances(), self.fractions.len());
        let split_at = |levels: usize, floor: f64| {
            let (direct, rest) = variances.split_at(levels);
            let dual_tail = GaussianTail::new(rest.iter().map(|v| 1.0 / (TAU * TAU * v)));
            let split = Split {
                levels,
                allowance: share * floor,
                reference: self.objective(&self.best[..levels]),
                direct_tail: GaussianTail::new(direct.iter().copied()),
                frequency_bound: dual_tail.radius((share * floor).ln()) / (TAU * TAU),
            };
            let (nodes, leaves) =
                expected_nodes_and_leaves(direct.iter().map(|v| 1.0 / v), split.bound(1.0));
            let (dual_nodes, waves) =
                expected_nodes_and_leaves(rest.iter().rev().copied(), split.frequency_bound);
            // A wave's sine and cosine take about as long as four nodes, and waves come in pairs.
            (nodes + dual_nodes + 2.0 * (leaves + n as f64) * waves, split)
        };
        let (mut cheapest, mut floor) = (split_at(n, 1.0), 1.0);
        for levels in (fewest_levels..n).rev() {
            floor *= 1.0 - 2.0 * (-0.5 * TAU * TAU * variances[levels]).exp();
            if floor < LEAST_FLOOR {
                break;
            }
            let other = split_at(levels, floor);
            if other.0 < cheapest.0 {
                cheapest = other;
            }
        }
        cheapest.1
    }

    /// The Fourier series, unless it is too long to hold.
    fn waves(&self, split: &Split, clock: &Clock<'_>) -> Result<Vec<Wave>, Stop> {
        let (decorrelation, n, first) = (self.decorrelation, self.fractions.len(), split.levels);
        let (mut waves, most) = (Vec::new(), Options::list_capacity(n + self.gains.len() + 16));
        decorrelation.frequencies(first).visit(None, split.frequency_bound, clock, |m, form| {
            if waves.len() == most {
                return Err(Stop::Limit(Limit::ListLength));
            }
            // 2πLᵀm has the phase's coefficients on the innovations.
            let (mut slope, mut phase) = (vec![0.0; n], 0.0);
            for (level, m) in (first..n).rev().zip(m.iter().map(|m| TAU * m)) {
                phase += m * self.fractions[level];
                slope[level] += m;
                slope.iter_mut().zip(decorrelation.row(level)).for_each(|(x, l)| *x += m * l);
            }
            let rest = slope.drain(first..).zip(&decorrelation.variances()[first..]);
            let innovations: Vec<f64> = rest.map(|(x, variance)| x * variance).collect();
            decorrelation.on_levels(&mut slope);
            slope.shrink_to_fit();
            waves.push(Wave {
                weight: if form == 0.0 { 1.0 } else { 2.0 * (-0.5 * TAU * TAU * form).exp() },
                shifts: self.gains.iter().map(|gains| dot(&gains[first..], &innovations)).collect(),
                phase,
                slope,
                innovations,
                cosines: 0.0,
                sines: 0.0,
            });
            Ok(f64::INFINITY)
        })?;
        Ok(waves)
    }

    fn sum(&self, split: &Split, waves: &mut [Wave], clock: &Clock<'_>) -> Result<Sums, Stop> {
        let (decorrelation, levels, p) = (self.decorrelation, split.levels, self.gains.len());
        let mut gains: Vec<_> = self.gains.iter().map(|gains| gains[..levels].to_vec()).collect();
        gains.iter_mut().for_each(|gains| decorrelation.on_levels(gains));
        // A: |y| is at most the root of the radius in the terms that are kept.
        let kept: f64 = waves.iter().map(|wave| wave.weight).sum();
        let ceiling = 1.0 + (kept - 1.0) * TAU * split.frequency_bound.sqrt() + split.allowance;

        let mut sums =
            Sums { change: vec![0.0; levels], products: vec![0.0; p * p], ..Sums::default() };
        let (mut change, mut shifts, mut wave_shifts) =
            (vec![0.0; levels], vec![0.0; p], vec![0.0; p]);
        // U is at least the weight of the least-squares vector, and the bound falls as more of U is seen.
        let (mut counted, mut bound) = (1.0, split.bound(1.0 / ceiling));
        let centers = decorrelation.innovations(self.fractions[..levels].iter().copied());
        decorrelation.first_levels(levels).visit(Some(&centers), bound, clock, |u, f| {
            let weight = (0.5 * (split.reference - f)).exp();
            change.iter_mut().zip(u.iter().zip(self.fractions)).for_each(|(x, (u, t))| *x = u - t);
            wave_shifts.fill(0.0);
            // The first wave is m = 0.
            let mut total = weight;
            for wave in &mut waves[1..] {
                let (sine, cosine) = (wave.phase + dot(&wave.slope, &change)).sin_cos();
                let (sine, cosine) = (weight * wave.weight * sine, weight * wave.weight * cosine);
                (wave.sines, wave.cosines, total) =
                    (wave.sines + sine, wave.cosines + cosine, total + cosine);
                wave_shifts.iter_mut().zip(&wave.shifts).for_each(|(sum, x)| *sum -= sine * x);
            }
            sums.change.iter_mut().zip(&change).for_each(|(sum, x)| *sum += total * x);
            shifts.iter_mut().zip(&gains).for_each(|(shift, gains)| *shift = dot(gains, &change));
            for (i, j) in pairs(p) {
                let mixed = shifts[i] * wave_shifts[j] + wave_shifts[i] * shifts[j];
                sums.products[i * p + j] += total * (shifts[i] * shifts[j]) + mixed;
            }
            sums.total += total;
            sums.direct += weight;
            sums.objective += weight * f;
            if sums.direct > 1.5 * counted {
                (counted, bound) = (sums.direct, split.bound(sums.direct / ceiling));
            }
            if waves.len() > 100 {
                clock.check()?;
            }
            Ok(bound)
        })?;
        Ok(sums)
    }

    fn mean_of(&self, sums: &Sums, waves: &[Wave], levels: usize) -> Mean {
        let (n, p) = (self.fractions.len(), self.gains.len());
        let over_waves =
            |term: &dyn Fn(&Wave) -> f64| waves.iter().map(term).sum::<f64>() / sums.total;
        let mut innovations =
            self.decorrelation.innovations(sums.change.iter().map(|sum| sum / sums.total));
        innovations
            .extend((0..n - levels).map(|j| -over_waves(&|wave| wave.sines * wave.innovations[j])));
        let shifts: Vec<f64> = self.gains.iter().map(|gains| dot(gains, &innovations)).collect();
        let spread = pairs(p).map(|(i, j)| {
            let of_waves = over_waves(&|wave| wave.cosines * (wave.shifts[i] * wave.shifts[j]));
            sums.products[i * p + j] / sums.total - of_waves - shifts[i] * shifts[j]
        });
        Mean { spread: spread.collect(), innovations, levels }
    }
}

impl Split {
    /// The objective beyond which the direct series has at most sγ times this relative weight.
    fn bound(&self, weight: f64) -> f64 {
        self.direct_tail.radius((self.allowance * weight).ln() - 0.5 * self.reference)
    }
}
