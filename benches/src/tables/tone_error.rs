//! How accurately a tone's frequency is estimated in complex Gaussian noise.

use super::unwrap::Scene;
use crate::measure::header;
use crate::problem::normals;
use crate::{Arguments, Outcome};
use latwave::{Matrix, Phases};
use num_complex::Complex64;
use std::f64::consts::TAU;

const SAMPLES: usize = 64;
const TRIALS: usize = 10_000;

/// The periodogram's grid has this many points for each sample, as an FFT padded with zeros does.
const PADDING: usize = 4;

fn power(samples: &[Complex64], frequency: f64) -> f64 {
    let turn = Complex64::cis(-frequency);
    samples.iter().rev().fold(Complex64::ZERO, |sum, sample| sum * turn + sample).norm_sqr()
}

/// The periodogram's peak on its grid, and refined. The refined one is the maximum-likelihood estimate.
fn peaks(samples: &[Complex64]) -> [f64; 2] {
    let highest = |frequencies: &mut dyn Iterator<Item = f64>| {
        let heights = frequencies.map(|frequency| (power(samples, frequency), frequency));
        heights.max_by(|x, y| x.0.total_cmp(&y.0)).map_or(0.0, |peak| peak.1)
    };
    let step = TAU / (PADDING * SAMPLES) as f64;
    let on_grid = highest(&mut (0..PADDING * SAMPLES).map(|at| at as f64 * step));
    let halve = |peak: f64, times: i32| {
        highest(
            &mut [-1.0, 0.0, 1.0].into_iter().map(|side| peak + side * step / 2_f64.powi(times)),
        )
    };
    [on_grid, (1..16).fold(on_grid, halve)]
}

pub fn against_snr(arguments: &Arguments) -> Outcome {
    header(&[
        "SNR (dB)",
        "Cramér–Rao bound",
        "periodogram, on its grid",
        "periodogram, refined",
        "unwrap",
        "unwrap, weighted",
    ]);
    let scene = Scene::tone(SAMPLES);
    let (truths, angles) = scene.draw(0, TRIALS);
    let noise = normals(1, 2 * angles.len());
    for decibels in [-10, -8, -6, -5, -4, -3, -2, -1, 0, 2, 4, 7, 10, 15, 20] {
        let snr = 10_f64.powf(f64::from(decibels) / 10.0);
        let noisy = |(&angle, &error): (&f64, &Complex64)| {
            Complex64::cis(angle) + error / (2.0 * snr).sqrt()
        };
        let samples: Vec<_> = angles.iter().zip(bytemuck::cast_slice(&noise)).map(noisy).collect();
        let phases = Phases::new(Matrix::complex(TRIALS, SAMPLES, bytemuck::cast_slice(&samples))?);
        let phases = phases.design(Matrix::real(SAMPLES, 1, &scene.design)?);
        // Given its magnitude r, a sample's phase has a variance nearly in proportion to 1/r.
        let sigma: Vec<f64> = samples.iter().map(|sample| 1.0 / sample.norm().sqrt()).collect();
        let found: Vec<[f64; 2]> = samples.chunks(SAMPLES).map(peaks).collect();
        let mut estimates =
            Vec::from([0, 1].map(|at| found.iter().map(|peaks| peaks[at]).collect::<Vec<_>>()));
        for phases in [phases, phases.sigma(&sigma)] {
            let fits = scene.unwrapper(arguments.options()).solve(phases)?;
            estimates.push(fits.iter().map(|fit| fit.parameters()[0]).collect());
        }
        let mean_squared_error = |estimates: &Vec<f64>| {
            let errors = estimates.iter().zip(&truths).map(|(estimate, truth)| estimate - truth);
            let squares = errors.map(|error| (error - TAU * (error / TAU).round()).powi(2));
            format!("{:.2e}", squares.sum::<f64>() / TRIALS as f64)
        };
        let bound = 6.0 / (snr * (SAMPLES * (SAMPLES * SAMPLES - 1)) as f64);
        let cells: Vec<_> = estimates.iter().map(mean_squared_error).collect();
        println!("| {decibels} | {bound:.2e} | {} |", cells.join(" | "));
    }
    Ok(())
}
