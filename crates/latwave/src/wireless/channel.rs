//! One channel as a lattice.
//!
//! With a as a row, f(a) = min over b of ‖b‖²/P + ‖bH − aB‖². Putting s = b/√P gives the low-rank
//! form directly: D = B² and U = √P B⁻¹Hᵀ.

use crate::lattice::LowRank;
use crate::numeric::{Field, Ldl, Wide, copy_into};
use crate::ring::over_field;
use crate::search::{Embedding, Objective};
use crate::simd::{Token, vectorize};
use crate::{Error, Matrix, Ring};

/// The first solution for b misses the least f by up to (ε ψ²)² of it. Below this ψ², that is
/// less than the rounding of f itself.
const SPREAD_WITHOUT_REFINEMENT: f64 = 1e6;

/// f on the channel as given, and the equalizer that attains it.
#[derive(Clone, Debug, Default)]
pub(super) struct Channel {
    ring: Ring,
    /// H, antennas × transmitters.
    gains: Vec<f64>,
    scaling: Vec<f64>,
    power: f64,
    refine: bool,
    token: Option<Token>,
    /// The factor of I/P + Σ h̄ᵢhᵢᵀ over the columns hᵢ of H.
    normal: Ldl,
    /// The last vector evaluated, and its equalizer as a wide vector.
    evaluated: Vec<i64>,
    equalizer: Vec<f64>,
    gradient: Vec<f64>,
    step: Vec<f64>,
}

impl Channel {
    /// Sets what the channels of a batch share.
    pub fn configure(
        &mut self,
        ring: Ring,
        power: f64,
        scaling: &[f64],
        token: Token,
        form: &mut LowRank,
    ) {
        (self.ring, self.power, self.token) = (ring, power, Some(token));
        copy_into(&mut self.scaling, scaling);
        form.ring = ring;
        form.weights.clear();
        form.weights.extend(scaling.iter().map(|scale| scale * scale));
    }

    /// Changes the power for the channels that are loaded next.
    pub fn set_power(&mut self, power: f64) {
        self.power = power;
    }

    /// Takes the next channel, and gives `form` its factor.
    pub fn load(&mut self, matrix: Matrix<'_>, form: &mut LowRank) -> Result<(), Error> {
        matrix.copy_checked("H", self.ring, &mut self.gains)?;
        over_field!(self.ring, F => self.factor::<F>(matrix.rows, form));
        form.measure_spread();
        self.refine = form.spread > SPREAD_WITHOUT_REFINEMENT;
        self.evaluated.clear();
        form.require_precision()
    }

    fn factor<F: Field>(&mut self, antennas: usize, form: &mut LowRank) {
        let (n, amplitude, gains) = (self.scaling.len(), self.power.sqrt(), F::view(&self.gains));
        form.rank = antennas;
        form.factor.resize(self.gains.len(), 0.0);
        self.step.resize(antennas * F::WIDTH, 0.0);
        self.normal.set_diagonal::<F>(std::iter::repeat_n(1.0 / self.power, antennas));
        let column = F::view_mut(&mut self.step);
        for (i, row) in F::view_mut(&mut form.factor).chunks_exact_mut(antennas).enumerate() {
            let gain = amplitude / self.scaling[i];
            for j in 0..antennas {
                (row[j], column[j]) = (gains[j * n + i].scaled(gain), gains[j * n + i].conj());
            }
            self.normal.add_outer_product(1.0, column);
        }
    }

    /// Writes the equalizer of `a`.
    pub fn equalizer(&mut self, a: &[i64], out: &mut [f64]) {
        if self.evaluated != a {
            self.value(a);
        }
        let width = self.ring.width();
        for (out, wide) in out.chunks_exact_mut(width).zip(self.equalizer.chunks_exact(2 * width)) {
            (0..width).for_each(|part| out[part] = wide[part] + wide[width + part]);
        }
    }

    /// Newton's method on b, with the residuals in double-doubles. The bracket exceeds f by exactly
    /// gᴴN⁻¹g, where g is its gradient and N the normal matrix.
    #[inline(always)]
    fn minimise<F: Field>(&mut self, a: &[i64]) -> f64 {
        let (n, gains) = (self.scaling.len(), F::view(&self.gains));
        let step = F::view_mut(&mut self.step);
        for (slot, row) in step.iter_mut().zip(gains.chunks_exact(n)) {
            *slot = F::ZERO;
            for (i, (gain, &scale)) in row.iter().zip(&self.scaling).enumerate() {
                *slot += gain.conj() * self.ring.value(F::pair(a, i)).scaled(scale);
            }
        }
        self.normal.solve(step);
        Wide::collect(&mut self.equalizer, step.iter().map(|&b| Wide::from(b)));
        let mut previous = f64::INFINITY;
        loop {
            let mut bracket = Wide::<F>::squared_length(&self.equalizer).over(self.power.into());
            if self.refine {
                let priors =
                    Wide::<F>::iter(&self.equalizer).map(|b| b.over(self.power.into()).conj());
                Wide::collect(&mut self.gradient, priors);
            }
            for (i, &scale) in self.scaling.iter().enumerate() {
                let wanted = self.ring.wide_value(F::pair(a, i)).scaled(scale);
                let residual = residual(&self.equalizer, (gains, n, i), wanted);
                bracket = bracket.add_norm_sqr(residual);
                if self.refine {
                    step.iter_mut().enumerate().for_each(|(j, slot)| *slot = gains[j * n + i]);
                    Wide::add_multiple(&mut self.gradient, step, residual.normalised().conj());
                }
            }
            if !self.refine {
                return bracket.rounded();
            }
            step.iter_mut()
                .zip(Wide::<F>::iter(&self.gradient))
                .for_each(|(slot, g)| *slot = g.rounded().conj());
            let excess = self.normal.solve(step);
            Wide::add_multiple(&mut self.equalizer, step, Wide::from(-F::ONE));
            if excess <= 1e-17 * bracket.hi {
                return (bracket - excess.into()).hi;
            }
            if !(..0.5 * previous).contains(&excess) {
                return f64::NAN;
            }
            previous = excess;
            copy_into(&mut self.gradient, &self.equalizer);
            Wide::collect(&mut self.equalizer, Wide::<F>::iter(&self.gradient));
        }
    }
}

/// Entry i of bH − aB, for the wide vector b and the `n` columns of H. `wanted` is that entry of aB.
#[inline(always)]
fn residual<F: Field>(b: &[f64], (h, n, i): (&[F], usize, usize), wanted: Wide<F>) -> Wide<F> {
    let mut residual = -wanted;
    for (j, b) in Wide::iter(b).enumerate() {
        residual = residual.add_mixed_product(h[j * n + i], b);
    }
    residual
}

impl Objective for Channel {
    fn value(&mut self, a: &[i64]) -> Wide<f64> {
        copy_into(&mut self.evaluated, a);
        let token = self.token.unwrap_or_else(Token::best);
        over_field!(self.ring, F => vectorize!(token, _ => self.minimise::<F>(a))).into()
    }

    fn cost(&self) -> f64 {
        50.0 + 8.0 * self.gains.len() as f64
    }
}

/// The image is (b/√P, bH − aB) at the best b, whose squared length is f(a).
impl Embedding for Channel {
    fn push_image(&mut self, a: &[i64], images: &mut Vec<f64>) -> Result<(), Error> {
        if !self.value(a).hi.is_finite() {
            return Err(Error::ILL_CONDITIONED);
        }
        let (n, token) = (self.scaling.len(), self.token.unwrap_or_else(Token::best));
        over_field!(self.ring, F => vectorize!(token, _ => {
            let mut push = |x: F| images.extend_from_slice(bytemuck::cast_slice(&[x]));
            Wide::<F>::iter(&self.equalizer).for_each(|b| push(b.rounded().scaled(self.power.sqrt().recip())));
            for (i, &scale) in self.scaling.iter().enumerate() {
                let wanted = self.ring.wide_value(F::pair(a, i)).scaled(scale);
                push(residual(&self.equalizer, (F::view(&self.gains), n, i), wanted).rounded());
            }
        }));
        Ok(())
    }
}
