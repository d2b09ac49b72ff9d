//! Compute-and-forward on complex channels with as many antennas as transmitters, beside the release.

use super::receivers::gaussian;
use crate::measure::{duration, header, in_turns, ratio, require_equal, seconds, seconds_briefly};
use crate::peers::release;
use crate::{Arguments, Outcome};
use latwave::{Channels, ComputeAndForward, Equations};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

const COUNT: usize = 512;

pub fn beside_release(arguments: &Arguments) -> Outcome {
    header(&["channel", "SNR", "latwave", "the release", "ratio", "latwave's slowest 16"]);
    for n in [8, 12, 16].into_iter().filter(|&n| arguments.wants(n)) {
        let h = gaussian(&mut ChaCha8Rng::seed_from_u64(100 + n as u64), COUNT * n * n, 1.0);
        for snr_db in [10, 20, 30] {
            let (power, mut equations) = (10f64.powi(snr_db / 10), Equations::default());
            let mut receiver = ComputeAndForward::new(power)?.options(arguments.options());
            let mut slowest = 0f64;
            for group in h.chunks(16 * 2 * n * n) {
                let solve =
                    || Ok(receiver.solve_into(Channels::complex(n, n, group)?, &mut equations)?);
                slowest = slowest.max(seconds_briefly(solve)?.0 / 16.0);
            }
            let [ours, theirs] = in_turns(3, || {
                let ours = seconds(|| {
                    Ok(receiver.solve_into(Channels::complex(n, n, &h)?, &mut equations)?)
                })?;
                let (theirs, objectives) = release::cof(&arguments.release, n, power, &h)?;
                require_equal("the release's count", objectives.len() as f64, COUNT as f64, 0.0)?;
                for (own, objective) in equations.iter().zip(objectives) {
                    require_equal("the release", objective, own.objective(), 1e-9)?;
                }
                Ok([ours, theirs])
            })?;
            let [our_mean, their_mean] = [ours, theirs].map(|time| duration(time / COUNT as f64));
            let (gain, slowest) = (ratio(theirs / ours), duration(slowest));
            println!("| {n}×{n} | {snr_db} dB | {our_mean} | {their_mean} | {gain} | {slowest} |");
        }
    }
    Ok(())
}
