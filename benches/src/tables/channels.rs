//! Compute-and-forward on Gaussian channels, on one thread, with the coefficients returned.

use crate::baselines::{AlgorithmOne, Enumeration, Lll, SortedEnumeration};
use crate::measure::{duration, header, require_equal, rival_cells, seconds, summarise};
use crate::problem::normals;
use crate::{Arguments, Outcome};
use latwave::{Channels, ComputeAndForward, Equations, Ring};

/// Rayleigh channels, too many for a branch predictor to learn, and latwave's results on them.
pub struct Batch {
    h: Vec<f64>,
    /// Doubles in one channel.
    length: usize,
    pub equations: Equations,
    /// latwave's seconds for each channel.
    pub time: f64,
}

impl Batch {
    pub fn solved(
        arguments: &Arguments,
        ring: Ring,
        (antennas, n): (usize, usize),
        power: f64,
        doubles: usize,
    ) -> Outcome<Self> {
        let length = antennas * n * ring.width();
        let count = doubles.div_ceil(length).next_multiple_of(16).max(256);
        let h: Vec<f64> = normals(n as u64, count * length)
            .iter()
            .map(|h| h / (ring.width() as f64).sqrt())
            .collect();
        let make = if ring.is_complex() { Channels::complex } else { Channels::real };
        let mut receiver = ComputeAndForward::new(power)?.ring(ring).options(arguments.options());
        let mut equations = Equations::default();
        let time = seconds(|| Ok(receiver.solve_into(make(antennas, n, &h)?, &mut equations)?))?
            / count as f64;
        Ok(Self { h, length, equations, time })
    }

    /// Real single-antenna channels, and the seconds of sorted Schnorr–Euchner for each.
    pub fn beside_sorted(arguments: &Arguments, n: usize, power: f64) -> Outcome<(Self, f64)> {
        let batch = Self::solved(arguments, Ring::Integers, (1, n), power, 1 << 17)?;
        let mut solver = SortedEnumeration::default();
        let sorted =
            batch.time_exact("Schnorr–Euchner", f64::MAX, |h, a| solver.solve(h, power, a))?;
        Ok((batch, sorted))
    }

    /// A baseline's seconds for each of the first `most` channels, and the share of them in which it
    /// found the optimum. It is an error if it does better than that.
    fn time_rival(
        &self,
        name: &str,
        most: f64,
        mut solve: impl FnMut(&[f64], &mut [i64]) -> f64,
    ) -> Outcome<(f64, f64)> {
        let count = self.equations.len().min(most.ceil() as usize);
        let (mut vectors, mut objectives) = (vec![0; count * self.length], vec![0.0; count]);
        let time = seconds(|| {
            let problems =
                self.h.chunks_exact(self.length).zip(vectors.chunks_exact_mut(self.length));
            problems.zip(&mut objectives).for_each(|((h, a), objective)| *objective = solve(h, a));
            Ok(())
        })?;
        let mut optimal = 0;
        for ((a, &objective), ours) in
            vectors.chunks_exact(self.length).zip(&objectives).zip(self.equations.iter())
        {
            // A baseline's objective can lose digits at high SNR, and so is asked only about other vectors.
            let same = |sign: i64| a.iter().zip(ours.a()).all(|(x, y)| sign * x == *y);
            if same(1) || same(-1) {
                optimal += 1;
            } else if objective <= ours.objective() * (1.0 + 1e-9) {
                require_equal(name, objective, ours.objective(), 1e-9)?;
                optimal += 1;
            }
        }
        Ok((time / count as f64, f64::from(optimal) / count as f64))
    }

    fn time_exact(
        &self,
        name: &str,
        most: f64,
        solve: impl FnMut(&[f64], &mut [i64]) -> f64,
    ) -> Outcome<f64> {
        match self.time_rival(name, most, solve)? {
            (time, 1.0) => Ok(time),
            _ => Err(format!("{name} missed an optimum that latwave found").into()),
        }
    }
}

/// The transmitters and powers of the `cof` table.
pub fn rank_one_grid(arguments: &Arguments) -> impl Iterator<Item = (usize, f64)> {
    let sizes = [2, 4, 8, 20, 100, 1000].into_iter().filter(|&n| arguments.wants(n));
    sizes.flat_map(|n| [10.0, 100.0, 1e4, 1e6].map(|power| (n, power)))
}

pub fn rank_one(arguments: &Arguments) -> Outcome {
    header(&[
        "n",
        "P",
        "latwave",
        "sorted Schnorr–Euchner",
        "ratio",
        "LLL alone",
        "ratio",
        "LLL is optimal",
        "Algorithm 1",
        "ratio",
    ]);
    let [mut over_sorted, mut over_lll, mut over_printed] = <[Vec<f64>; 3]>::default();
    for (n, power) in rank_one_grid(arguments) {
        let (batch, sorted) = Batch::beside_sorted(arguments, n, power)?;
        // The others are slow on large channels, so they get only the first ones.
        let (size, mut solver) = (n as f64, Lll::<f64>::default());
        let (lll, optimal) = batch.time_rival("LLL", (4e6 / (size * size)).max(16.0), |h, a| {
            solver.solve(h, power, 0.75, a)
        })?;
        let (boundaries, mut solver) = (size * (power * size).sqrt(), AlgorithmOne::default());
        let printed =
            batch.time_exact("Algorithm 1", 2e6 / boundaries, |h, a| solver.solve(h, power, a))?;
        println!(
            "| {n} | {power:e} | {} | {} | {} | {:.0}% | {} |",
            duration(batch.time),
            rival_cells(sorted, batch.time, &mut over_sorted),
            rival_cells(lll, batch.time, &mut over_lll),
            (100.0 * optimal).floor(),
            rival_cells(printed, batch.time, &mut over_printed)
        );
    }
    summarise("Against sorted Schnorr–Euchner", &over_sorted);
    summarise("Against LLL alone", &over_lll);
    summarise("Against Algorithm 1", &over_printed);
    Ok(())
}

pub fn complex(arguments: &Arguments) -> Outcome {
    header(&["n", "SNR", "latwave", "dense LLL and enumeration", "ratio"]);
    let mut ratios = Vec::new();
    for n in [2, 4, 8, 16].into_iter().filter(|&n| arguments.wants(n)) {
        for snr_db in [10, 20, 30] {
            let power = 10f64.powi(snr_db / 10);
            let batch = Batch::solved(arguments, Ring::Gaussian, (1, n), power, 1 << 15)?;
            let (mut solver, mut least) = (Enumeration::default(), f64::INFINITY);
            for delta in [0.75, 0.99] {
                least = least.min(batch.time_exact("enumeration", f64::MAX, |h, a| {
                    solver.solve(h, power, delta, a)
                })?);
            }
            println!(
                "| {n} | {snr_db} dB | {} | {} |",
                duration(batch.time),
                rival_cells(least, batch.time, &mut ratios)
            );
        }
    }
    summarise("Against dense LLL and enumeration", &ratios);
    Ok(())
}

pub fn other_shapes(arguments: &Arguments) -> Outcome {
    header(&["ring", "antennas", "n", "10 dB", "20 dB", "30 dB"]);
    let shapes = [
        (Ring::Gaussian, (3, 2)),
        (Ring::Gaussian, (4, 4)),
        (Ring::Gaussian, (4, 12)),
        (Ring::Eisenstein, (1, 4)),
        (Ring::Integers, (2, 4)),
        (Ring::Integers, (4, 16)),
        (Ring::Integers, (2, 32)),
    ];
    for (ring, (antennas, n)) in shapes.into_iter().filter(|row| arguments.wants(row.1.1)) {
        print!("| {ring} | {antennas} | {n} |");
        for power in [10.0, 100.0, 1000.0] {
            print!(
                " {} |",
                duration(Batch::solved(arguments, ring, (antennas, n), power, 1 << 15)?.time)
            );
        }
        println!();
    }
    Ok(())
}
