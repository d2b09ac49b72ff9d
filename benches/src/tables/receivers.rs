//! Integer forcing beside the LLL receiver.

use crate::measure::{duration, header, ratio, require_equal, seconds};
use crate::{Arguments, Outcome};
use latwave::{Channels, ComputeAndForward, IntegerForcing, IntegerMatrices};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

const COUNT: usize = 500;

/// Circular Gaussian numbers of this power.
pub fn gaussian(random: &mut ChaCha8Rng, count: usize, power: f64) -> Vec<f64> {
    (0..2 * count).map(|_| random.sample::<f64, _>(StandardNormal) * (0.5 * power).sqrt()).collect()
}

pub fn integer_forcing(arguments: &Arguments) -> Outcome {
    header(&[
        "channel",
        "exact",
        "scalar LLL",
        "exact ÷ that",
        "LLL in a batch",
        "exact alone",
        "successive",
        "LLL has the best rate",
    ]);
    for n in [2, 4, 8, 12].into_iter().filter(|&n| arguments.wants(n)) {
        let h = gaussian(&mut ChaCha8Rng::seed_from_u64(n as u64), COUNT * n * n, 1.0);
        let channels = Channels::complex(n, n, &h)?;
        let time = |lll: bool, successive: bool, in_a_call: usize| -> Outcome<_> {
            let receiver = IntegerForcing::at_snr_db(20.0)?.options(arguments.options());
            let (mut receiver, mut matrices) =
                (receiver.lll(lll).successive(successive), IntegerMatrices::default());
            let time = seconds(|| {
                for part in h.chunks(in_a_call * 2 * n * n) {
                    receiver.solve_into(Channels::complex(n, n, part)?, &mut matrices)?;
                }
                Ok(())
            })?;
            Ok((time / COUNT as f64, matrices))
        };
        let (lll, exact, successive) =
            (time(true, false, COUNT)?, time(false, false, COUNT)?, time(false, true, COUNT)?);
        let (scalar_lll, alone) = (time(true, false, 1)?.0, time(false, false, 1)?.0);
        let shortest = ComputeAndForward::at_snr_db(20.0)?.solve(channels)?;
        let mut equal = 0;
        for ((exact, lll), shortest) in exact.1.iter().zip(lll.1.iter()).zip(shortest.iter()) {
            let first = exact.equations().next().ok_or("no equations")?;
            require_equal("compute-and-forward", shortest.objective(), first.objective, 1e-9)?;
            for (ours, theirs) in exact.equations().zip(lll.equations()) {
                require_equal("LLL", theirs.objective.min(ours.objective), ours.objective, 1e-9)?;
            }
            equal += usize::from(lll.rate() >= exact.rate() - 1e-8);
        }
        let ([exact_time, scalar_time], cost) =
            ([exact.0, scalar_lll].map(duration), ratio(exact.0 / scalar_lll));
        let (others, share) =
            ([lll.0, alone, successive.0].map(duration).join(" | "), 100 * equal / COUNT);
        println!("| {n}×{n} | {exact_time} | {scalar_time} | {cost} | {others} | {share}% |");
    }
    Ok(())
}
