//! Compute-and-forward on one channel at a time.

use super::channels::rank_one_grid;
use crate::baselines::SortedEnumeration;
use crate::measure::{alternately, duration, header, require_equal, rival_cells, summarise};
use crate::problem::normals;
use crate::{Arguments, Outcome};
use latwave::{Channels, ComputeAndForward, Equations};

/// The seconds of latwave's call and of the baseline's, and the sum of the optima.
pub fn race(arguments: &Arguments, n: usize, power: f64) -> Outcome<([f64; 2], f64)> {
    let count = ((1 << 15) / n).max(256);
    let h = normals(n as u64, count * n);
    let mut receiver = ComputeAndForward::new(power)?.options(arguments.options());
    let (mut equations, mut baseline) = (Equations::default(), SortedEnumeration::default());
    let (mut ours, mut theirs, mut a) = (vec![0.0; count], vec![0.0; count], vec![0; n]);
    let latwave = || {
        for (h, objective) in h.chunks_exact(n).zip(&mut ours) {
            receiver.solve_into(Channels::real(1, n, h)?, &mut equations)?;
            *objective = equations.get(0).ok_or("no equation")?.objective();
        }
        Ok(())
    };
    let sorted = || {
        for (h, objective) in h.chunks_exact(n).zip(&mut theirs) {
            *objective = baseline.solve(h, power, &mut a);
        }
        Ok(())
    };
    let times = alternately(latwave, sorted)?;
    for (&theirs, &ours) in theirs.iter().zip(&ours) {
        require_equal("Schnorr–Euchner", theirs, ours, 1e-9)?;
    }
    Ok((times.map(|time| time / count as f64), ours.iter().sum()))
}

/// A call for each channel, on the grid of the `cof` table.
pub fn one_channel(arguments: &Arguments) -> Outcome {
    header(&["n", "P", "latwave", "sorted Schnorr–Euchner", "ratio"]);
    let mut ratios = Vec::new();
    for (n, power) in rank_one_grid(arguments) {
        let ([ours, theirs], _) = race(arguments, n, power)?;
        let rival = rival_cells(theirs, ours, &mut ratios);
        println!("| {n} | {power:e} | {} | {rival} |", duration(ours));
    }
    summarise("Against sorted Schnorr–Euchner", &ratios);
    Ok(())
}
