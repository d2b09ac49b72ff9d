//! Compute-and-forward on Gaussian channels, on one thread, with the coefficients returned.

use crate::algorithm_one::AlgorithmOne;
use crate::measure::{duration, header, ratio, require_equal, seconds, summarise};
use crate::problem::normals;
use crate::sorted_enumeration::SortedEnumeration;
use crate::{Arguments, Outcome};
use latwave::{Channels, ComputeAndForward, Equations, Ring};

/// Seconds for each channel, after checking each of the baseline's optima.
fn time_baseline(
    name: &str,
    (h, n): (&[f64], usize),
    ours: &Equations,
    mut solve: impl FnMut(&[f64], &mut [i64]) -> f64,
) -> Outcome<f64> {
    let (mut vectors, mut objectives) = (vec![0; h.len()], vec![0.0; h.len() / n]);
    let time = seconds(|| {
        for ((h, a), objective) in
            h.chunks_exact(n).zip(vectors.chunks_exact_mut(n)).zip(&mut objectives)
        {
            *objective = solve(h, a);
        }
        Ok(())
    })?;
    for ((a, &objective), ours) in vectors.chunks_exact(n).zip(&objectives).zip(ours.iter()) {
        let same = |sign: i64| a.iter().zip(ours.a()).all(|(x, y)| sign * x == *y);
        if !(same(1) || same(-1)) {
            require_equal(name, objective, ours.objective(), 1e-9)?;
        }
    }
    Ok(time / objectives.len() as f64)
}

pub fn rank_one(arguments: &Arguments) -> Outcome {
    header(&["n", "P", "latwave", "sorted Schnorr–Euchner", "ratio", "Algorithm 1", "ratio"]);
    let (mut over_sorted, mut over_printed) = (Vec::new(), Vec::new());
    for n in [2, 4, 8, 20, 100, 1000].into_iter().filter(|&n| arguments.wants(n)) {
        for power in [10.0, 100.0, 1e4, 1e6] {
            // Too many channels for a branch predictor to learn.
            let count = (1usize << 17).div_ceil(n).next_multiple_of(16).max(256);
            let h = normals(n as u64, count * n);
            let (mut receiver, mut equations) =
                (ComputeAndForward::new(power)?.options(arguments.options()), Equations::default());
            let ours =
                seconds(|| Ok(receiver.solve_into(Channels::real(1, n, &h)?, &mut equations)?))?
                    / count as f64;

            let mut solver = SortedEnumeration::default();
            let sorted = time_baseline("Schnorr–Euchner", (&h, n), &equations, |h, a| {
                solver.solve(h, power, a)
            })?;
            // Algorithm 1 takes seconds for one large channel, so it gets only the first ones.
            let boundaries = n as f64 * (power * n as f64).sqrt();
            let few = &h[..n * count.min((2e6 / boundaries).ceil() as usize)];
            let mut solver = AlgorithmOne::default();
            let printed = time_baseline("Algorithm 1", (few, n), &equations, |h, a| {
                solver.solve(h, power, a)
            })?;

            let [ours_text, sorted_text, printed_text] = [ours, sorted, printed].map(duration);
            println!(
                "| {n} | {power:e} | {ours_text} | {sorted_text} | {} | {printed_text} | {} |",
                ratio(sorted / ours),
                ratio(printed / ours)
            );
            over_sorted.push(sorted / ours);
            over_printed.push(printed / ours);
        }
    }
    summarise("Against sorted Schnorr–Euchner", &over_sorted);
    summarise("Against Algorithm 1", &over_printed);
    Ok(())
}

pub fn other_shapes(arguments: &Arguments) -> Outcome {
    header(&["ring", "antennas", "n", "10 dB", "20 dB", "30 dB"]);
    let complex =
        [(1, 2), (1, 4), (1, 8), (1, 16), (3, 2), (4, 4)].map(|shape| (Ring::Gaussian, shape));
    let others = [(Ring::Eisenstein, (1, 4)), (Ring::Integers, (2, 4)), (Ring::Integers, (4, 16))];
    for (ring, (antennas, n)) in
        complex.into_iter().chain(others).filter(|row| arguments.wants(row.1.1))
    {
        let count = 4096 / n;
        let h: Vec<f64> = normals(1, count * antennas * n * ring.width())
            .iter()
            .map(|h| h / (ring.width() as f64).sqrt())
            .collect();
        let channels = if ring.is_complex() {
            Channels::complex(antennas, n, &h)
        } else {
            Channels::real(antennas, n, &h)
        }?;
        print!("| {ring} | {antennas} | {n} |");
        for snr_db in [10.0, 20.0, 30.0] {
            let mut receiver =
                ComputeAndForward::at_snr_db(snr_db)?.ring(ring).options(arguments.options());
            let mut equations = Equations::default();
            print!(
                " {} |",
                duration(
                    seconds(|| Ok(receiver.solve_into(channels, &mut equations)?))? / count as f64
                )
            );
        }
        println!();
    }
    Ok(())
}
