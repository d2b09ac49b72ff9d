//! MIMO detection: beside IT++, and its slowest draws.

use super::receivers::gaussian;
use crate::measure::{Spread, duration, header, ratio, require_equal, seconds};
use crate::peers::itpp;
use crate::{Arguments, Outcome};
use latwave::{Channels, Constellation, Detections, Detector, Matrix, Status};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use std::time::Instant;

const DRAWS: usize = 10_000;
/// IT++'s first radius is chosen on this many of them.
const DRAWS_FOR_RADIUS: usize = 500;

/// Received vectors, each through its own complex Gaussian channel.
pub struct Draws {
    pub constellation: Constellation,
    pub antennas: usize,
    pub streams: usize,
    pub noise: f64,
    pub h: Vec<f64>,
    pub y: Vec<f64>,
    /// Those that were sent.
    pub bits: Vec<u8>,
}

impl Draws {
    pub fn new(
        (m, n): (usize, usize),
        constellation: Constellation,
        snr_db: usize,
        count: usize,
    ) -> Outcome<Self> {
        let mut random = ChaCha8Rng::seed_from_u64((100 * n + snr_db) as u64);
        let (noise, mut bits) = (n as f64 / 10f64.powf(snr_db as f64 / 10.0), Vec::new());
        let (h, mut y) =
            (gaussian(&mut random, count * m * n, 1.0), gaussian(&mut random, count * m, noise));
        for (h, y) in h.chunks(2 * m * n).zip(y.chunks_mut(2 * m)) {
            for j in 0..n {
                let label = random.random_range(0..1 << constellation.bits());
                bits.extend((0..constellation.bits()).rev().map(|bit| (label >> bit & 1) as u8));
                let [re, im] = constellation.point(label).ok_or("no point")?;
                for (row, y) in h.chunks(2 * n).zip(y.chunks_mut(2)) {
                    y[0] += row[2 * j] * re - row[2 * j + 1] * im;
                    y[1] += row[2 * j] * im + row[2 * j + 1] * re;
                }
            }
        }
        Ok(Self { constellation, antennas: m, streams: n, noise, h, y, bits })
    }

    fn part(&self, draws: std::ops::Range<usize>) -> (&[f64], &[f64]) {
        let (channel, vector) = (2 * self.antennas * self.streams, 2 * self.antennas);
        (
            &self.h[draws.start * channel..draws.end * channel],
            &self.y[draws.start * vector..draws.end * vector],
        )
    }

    pub fn detect(
        &self,
        draws: std::ops::Range<usize>,
        detector: &mut Detector,
        out: &mut Detections,
    ) -> Outcome {
        let (count, (h, y)) = (draws.len(), self.part(draws));
        detector.solve_into(
            Channels::complex(self.antennas, self.streams, h)?,
            Matrix::complex(count, self.antennas, y)?,
            out,
        )?;
        if out.iter().all(|found| found.status() == Status::Optimal) {
            Ok(())
        } else {
            Err("a search did not finish".into())
        }
    }

    /// Each draw's lesser time in two passes, so that an interrupt is not taken for a slow draw.
    fn times(&self, mut detector: Detector) -> Outcome<Spread> {
        let (mut times, mut out) = (vec![f64::INFINITY; DRAWS], Detections::default());
        for draw in (0..DRAWS).chain(0..DRAWS) {
            let start = Instant::now();
            self.detect(draw..draw + 1, &mut detector, &mut out)?;
            times[draw] = times[draw].min(start.elapsed().as_secs_f64());
        }
        Ok(Spread::new(times))
    }
}

pub fn beside_itpp(arguments: &Arguments) -> Outcome {
    header(&["channel", "SNR", "latwave", "IT++", "IT++ ÷ latwave"]);
    for (n, snr_db) in
        [(4, 10), (4, 20), (8, 10), (8, 20)].into_iter().filter(|case| arguments.wants(case.0))
    {
        let (draws, mut detections) =
            (Draws::new((n, n), Constellation::Qam16, snr_db, DRAWS)?, Detections::default());
        let mut detector = Detector::new(Constellation::Qam16).options(arguments.options());
        let ours = seconds(|| draws.detect(0..DRAWS, &mut detector, &mut detections))?;
        // The peer is timed at its best first radius, as a multiple of the noise's typical length.
        let peer = |multiple: f64, count: usize| {
            let (h, y) = draws.part(0..count);
            itpp::detect(&arguments.itpp, n, multiple * (n as f64 * draws.noise).sqrt(), h, y)
        };
        let mut best = (f64::INFINITY, 1.0);
        for multiple in [0.5, 0.75, 1.0, 1.5, 2.0, 1000.0] {
            let (time, _) = peer(multiple, DRAWS_FOR_RADIUS)?;
            best = if time < best.0 { (time, multiple) } else { best };
        }
        let (theirs, objectives) = peer(best.1, DRAWS)?;
        for (objective, ours) in objectives.into_iter().zip(detections.iter()) {
            require_equal("IT++", objective, ours.objective(), 1e-9)?;
        }
        let [our_mean, their_mean] = [ours, theirs].map(|time| duration(time / DRAWS as f64));
        println!(
            "| {n}×{n} | {snr_db} dB | {our_mean} | {their_mean} | {} |",
            ratio(theirs / ours)
        );
    }
    Ok(())
}

pub fn tails(arguments: &Arguments) -> Outcome {
    header(&[
        "channel",
        "QAM",
        "SNR",
        "output",
        "median",
        "mean",
        "99.9th percentile",
        "slowest",
        "mean ÷ median",
    ]);
    let (qam16, qam64) = (Constellation::Qam16, Constellation::Qam64);
    let hard = [
        (4, qam16, 10),
        (4, qam16, 20),
        (8, qam16, 10),
        (8, qam16, 20),
        (8, qam64, 25),
        (8, qam64, 35),
        (16, qam16, 25),
        (16, qam64, 30),
        (16, qam64, 35),
    ];
    let cases =
        hard.iter().map(|case| (case, false)).chain(hard[..4].iter().map(|case| (case, true)));
    for (&(n, constellation, snr_db), llr) in cases.filter(|(case, _)| arguments.wants(case.0)) {
        let detector = Detector::new(constellation).llr(llr).options(arguments.options());
        let times = Draws::new((n, n), constellation, snr_db, DRAWS)?.times(detector)?;
        let (median, mean) = (times.quantile(0.5), times.mean());
        println!(
            "| {n}×{n} | {} | {snr_db} dB | {} | {} | {} |",
            1 << constellation.bits(),
            if llr { "LLRs" } else { "points" },
            [median, mean, times.quantile(0.999), times.quantile(1.0)].map(duration).join(" | "),
            ratio(mean / median)
        );
    }
    Ok(())
}
