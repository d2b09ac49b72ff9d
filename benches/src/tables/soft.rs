//! Soft detection: beside an earlier release, and with each option.

use super::detection::Draws;
use super::receivers::gaussian;
use crate::measure::{Spread, duration, header, in_turns, ratio, seconds};
use crate::peers::release;
use crate::{Arguments, Outcome};
use latwave::Constellation::{self, Psk8, Qam4, Qam16, Qam64, Qam256};
use latwave::{Channels, Demapping, Detections, Detector, Matrix, Received, SimdLevel};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

/// The antennas and streams, the constellation, the SNR in dB, and the number of draws. At these SNRs a
/// few of a hundred uncoded bits are wrong, as where a code works.
const LINKS: [((usize, usize), Constellation, usize, usize); 7] = [
    ((2, 2), Qam64, 20, 10_000),
    ((4, 2), Qam256, 24, 10_000),
    ((4, 4), Qam4, 8, 10_000),
    ((4, 4), Qam16, 16, 5_000),
    ((4, 4), Qam64, 24, 3_000),
    ((8, 8), Qam16, 18, 500),
    ((64, 16), Qam16, 6, 50),
];

fn describe(draws: &Draws, snr_db: usize) -> String {
    format!("| {}×{} | {} | {snr_db} dB", draws.antennas, draws.streams, draws.constellation)
}

pub fn beside_release(arguments: &Arguments) -> Outcome {
    header(&["channel", "points", "SNR", "output", "latwave", "with AVX2", "the release", "ratio"]);
    let mut ratios = Vec::new();
    let cases =
        LINKS.iter().map(|link| (link, true)).chain(LINKS[..5].iter().map(|link| (link, false)));
    for (&(shape, constellation, snr_db, count), llr) in
        cases.filter(|(link, _)| arguments.wants(link.0.1))
    {
        let (draws, mut found) =
            (Draws::new(shape, constellation, snr_db, count)?, Detections::default());
        let mut detector = Detector::new(constellation)
            .llr(llr)
            .noise_variance(draws.noise)?
            .options(arguments.options());
        let [ours, theirs] = in_turns(2, || {
            let ours = seconds(|| draws.detect(0..count, &mut detector, &mut found))?;
            let (theirs, results) = release::detect(&arguments.release, &draws, llr)?;
            let own = found
                .iter()
                .flat_map(|one| [one.objective()].into_iter().chain(one.llr().iter().copied()));
            let own: Vec<_> = own.collect();
            let agree = own.len() == results.len()
                && own.iter().zip(results).all(|(x, y)| (x - y).abs() < 1e-6);
            if agree { Ok([ours, theirs]) } else { Err("the release has other results".into()) }
        })?;
        let mut with_avx2 = "–".to_owned();
        if SimdLevel::available().any(|level| level == SimdLevel::Avx2) {
            let mut detector = detector.options(arguments.options().simd(SimdLevel::Avx2));
            with_avx2 = duration(
                seconds(|| draws.detect(0..count, &mut detector, &mut found))? / count as f64,
            );
        }
        let [our_mean, their_mean] = [ours, theirs].map(|time| duration(time / count as f64));
        let (link, output) = (describe(&draws, snr_db), if llr { "LLRs" } else { "points" });
        println!(
            "{link} | {output} | {our_mean} | {with_avx2} | {their_mean} | {} |",
            ratio(theirs / ours)
        );
        ratios.extend(llr.then_some(theirs / ours));
    }
    println!(
        "\nLLRs, in geometric mean: {} the release.",
        ratio(Spread::new(ratios).geometric_mean())
    );
    Ok(())
}

pub fn options(arguments: &Arguments) -> Outcome {
    header(&[
        "channel",
        "points",
        "SNR",
        "max-log",
        "clip 20",
        "priors",
        "`app`",
        "`app`, clip 20",
    ]);
    let links = [LINKS[0], LINKS[3], LINKS[4], ((4, 4), Psk8, 12, 5_000), LINKS[5], LINKS[6]];
    for (shape, constellation, snr_db, count) in
        links.into_iter().filter(|link| arguments.wants(link.0.1))
    {
        let draws = Draws::new(shape, constellation, snr_db, count / 5)?;
        // As from a decoder: Gaussian, with the mean 2 towards the bit that was sent and the variance 4.
        let noise = gaussian(&mut ChaCha8Rng::seed_from_u64(0), draws.bits.len(), 8.0);
        let priors: Vec<_> = draws
            .bits
            .iter()
            .zip(noise)
            .map(|(&bit, noise)| noise + 4.0 * f64::from(bit) - 2.0)
            .collect();
        let (channels, count) = (Channels::complex(shape.0, shape.1, &draws.h)?, count / 5);
        let plain = Received::new(Matrix::complex(count, shape.0, &draws.y)?);
        let with_priors = plain.bit_priors(Matrix::real(count, priors.len() / count, &priors)?);
        let max_log = Detector::new(constellation)
            .llr(true)
            .noise_variance(draws.noise)?
            .options(arguments.options());
        let app = max_log.clone().demapping(Demapping::App);
        let cases = [
            (max_log.clone(), plain),
            (max_log.clone().clip(20.0)?, plain),
            (max_log, with_priors),
            (app.clone(), plain),
            (app.clip(20.0)?, plain),
        ];
        let mut line = describe(&draws, snr_db);
        for (mut detector, received) in cases.into_iter().take(if shape.1 > 8 { 3 } else { 5 }) {
            let mut found = Detections::default();
            let time = seconds(|| Ok(detector.solve_received(channels, received, &mut found)?))?;
            line += &format!(" | {}", duration(time / count as f64));
        }
        println!("{line} |{}", if shape.1 > 8 { " – | – |" } else { "" });
    }
    Ok(())
}
