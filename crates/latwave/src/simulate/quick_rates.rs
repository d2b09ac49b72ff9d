//! Computation rates by a logarithm in vector lanes, which are counted just as the exact ones are.

use super::rate_trials::RATE_UNIT;
use crate::numeric::ROUNDER;
use crate::simd::{Token, vectorize};
use crate::{Equations, Ring};
use fearless_simd::{f64x8, prelude::*, u64x8};
use std::f64::consts::{FRAC_1_SQRT_2, LOG2_E};

const LANES: usize = 8;

/// Well above the error of [`log2`].
const TOLERANCE: f64 = 1e-12;

/// Writes the rates of equations without a scaling. One that lies near a multiple of half the unit could be
/// rounded the other way, or could just reach a round rate, and so is exact.
pub(super) fn write(equations: &Equations, ring: Ring, token: Token, rates: &mut Vec<f64>) {
    let (groups, rest) = equations.objectives().as_chunks::<LANES>();
    rates.resize(equations.len(), 0.0);
    let write_exact = |rates: &mut [f64], first: usize| {
        let all = (first..).map_while(|index| equations.get(index));
        rates.iter_mut().zip(all).for_each(|(rate, best)| *rate = best.rate());
    };
    vectorize!(token, simd => {
        let factor = -0.5 * ring.width() as f64;
        for (group, (slots, objectives)) in rates.as_chunks_mut().0.iter_mut().zip(groups).enumerate() {
            let rates = log2(f64x8::load_array_ref(simd, objectives)) * factor;
            let halves = rates * (2.0 / RATE_UNIT);
            let distance = (halves - ((halves + ROUNDER) - ROUNDER)).abs();
            *slots = rates.to_array();
            if !distance.simd_gt(TOLERANCE * (2.0 / RATE_UNIT)).all_true() {
                write_exact(slots, group * LANES);
            }
        }
    });
    let first = equations.len() - rest.len();
    write_exact(&mut rates[first..], first);
}

/// With x = 2ᵉm and m from 1/√2 to √2, this is e + log₂ m, and ln m = 2 artanh((m − 1)/(m + 1)).
#[inline(always)]
fn log2<S: Simd>(x: f64x8<S>) -> f64x8<S> {
    let bits: u64x8<S> = x.bitcast();
    let biased = (bits + (1f64.to_bits() - FRAC_1_SQRT_2.to_bits())) >> 52;
    let m: f64x8<S> = (bits + 1f64.to_bits() - (biased << 52)).bitcast();
    let exponent = (biased + ROUNDER.to_bits()).bitcast::<f64x8<S>>() - (ROUNDER + 1023.0);
    let z = (m - 1.0) / (m + 1.0);
    let mut series = f64x8::splat(x.simd, 2.0 * LOG2_E / 15.0);
    for odd in [13.0, 11.0, 9.0, 7.0, 5.0, 3.0, 1.0] {
        series = series.mul_add(z * z, 2.0 * LOG2_E / odd);
    }
    z.mul_add(series, exponent)
}

#[cfg(test)]
mod tests {
    use super::super::rate_trials::in_rate_units;
    use super::*;
    use crate::{Channels, ComputeAndForward, SimdLevel};

    #[test]
    fn every_level_is_close_to_the_exact_rates_and_counts_as_they_do() {
        // One transmitter has the rate ½ log₂(1 + h²). The first gains aim at halves of the unit.
        let aimed = (0..2000).map(|half| f64::from(half * 100_003) * RATE_UNIT / 2.0);
        let rates = aimed.chain((0..2003).map(|step| f64::from(step) * 0.00731));
        let h: Vec<f64> = rates.map(|rate| ((2.0 * rate).exp2() - 1.0).sqrt()).collect();
        let channels = Channels::real(1, 1, &h).unwrap();
        let equations = ComputeAndForward::new(1.0).unwrap().solve(channels).unwrap();
        for level in SimdLevel::available() {
            let mut rates = Vec::new();
            write(&equations, Ring::Integers, Token::new(Some(level)).unwrap(), &mut rates);
            assert_eq!(rates.len(), h.len());
            for (&rate, best) in rates.iter().zip(equations.iter()) {
                assert!((rate - best.rate()).abs() < TOLERANCE / 10.0, "{rate} on {level}");
                assert_eq!(in_rate_units(rate), in_rate_units(best.rate()), "{rate} on {level}");
            }
        }
    }
}
