//! Whole jobs, as every front end runs them: from arrays in memory to an array for each result field.

use crate::measure::{alternately, duration, header, ratio, require_equal};
use crate::problem::normals;
use crate::{Arguments, Outcome};
use latwave_jobs::{Array, Data, Given, Job, Request};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use std::sync::Arc;

/// 20 dB.
const POWER: f64 = 100.0;

/// So many evenly spaced SNRs stand for a range.
const STEPS: usize = 8;

/// Rayleigh channels.
struct Batch {
    /// Channels × antennas × transmitters.
    shape: [usize; 3],
    complex: bool,
    gains: Arc<[f64]>,
}

impl Batch {
    fn new(shape: [usize; 3], complex: bool) -> Self {
        let width = 1 + usize::from(complex);
        let parts = normals(shape[2] as u64, shape.iter().product::<usize>() * width);
        Self {
            shape,
            complex,
            gains: parts.iter().map(|part| part / (width as f64).sqrt()).collect(),
        }
    }

    /// Runs a job at one power or at one for each channel, and returns the rates.
    fn rates(&self, arguments: &Arguments, job: &str, powers: &Arc<[f64]>) -> Outcome<Vec<f64>> {
        let job = Job::named(job)?;
        let h = Array::new(self.shape.to_vec(), self.complex, self.gains.clone());
        let powers = Array::new(vec![powers.len()], false, powers.clone());
        let mut request = Request::new(job);
        for (name, given) in [
            ("H", Given::Array(h)),
            ("power", Given::Array(powers)),
            ("threads", Given::Whole(1)),
            ("simd", Given::Text(arguments.simd.name())),
        ] {
            request.set(job.parameter(name)?, given)?;
        }
        let problems = request.settle()?;
        match problems.solve(&problems.search())?.take("rate").map(|rates| rates.into_data()) {
            Some(Data::Reals(rates)) => Ok(rates),
            _ => Err("the job gave no rates".into()),
        }
    }

    /// The cells of two jobs' times for each channel, and of the second's over the first's.
    fn race(&self, arguments: &Arguments, sides: [(&str, &Arc<[f64]>); 2]) -> Outcome<String> {
        let run = |(job, powers)| self.rates(arguments, job, powers).map(drop);
        let times = alternately(|| run(sides[0]), || run(sides[1]))?;
        let [first, second] = times.map(|time| duration(time / self.shape[0] as f64));
        Ok(format!("{first} | {second} | {}", ratio(times[1] / times[0])))
    }
}

/// Powers that are spread evenly in decibels, beside the one in their middle.
pub fn own_powers(arguments: &Arguments) -> Outcome {
    header(&[
        "channel",
        "SNR",
        "all at 20 dB",
        "a power for each",
        "ratio",
        "one power, mean over the SNRs",
        "ratio",
    ]);
    let shapes =
        [(1, 2, false), (1, 4, false), (1, 20, false), (1, 100, false), (1, 8, true), (4, 4, true)];
    for (antennas, n, complex) in shapes.into_iter().filter(|shape| arguments.wants(shape.1)) {
        let (count, field) = (8192, if complex { "complex" } else { "real" });
        let batch = Batch::new([count, antennas, n], complex);
        for (least, most) in [(17.0, 23.0), (0.0, 40.0)] {
            let mut random = ChaCha8Rng::seed_from_u64(0);
            let powers: Arc<[f64]> =
                (0..count).map(|_| 10f64.powf(random.random_range(least..most) / 10.0)).collect();
            let rates = batch.rates(arguments, "cof", &powers)?;
            for index in [0, count / 3, count - 1] {
                let alike = batch.rates(arguments, "cof", &[powers[index]].into())?;
                require_equal("one power", alike[index], rates[index], 1e-9)?;
            }
            let cells = batch.race(arguments, [("cof", &[POWER].into()), ("cof", &powers)])?;
            let steps: Vec<Arc<[f64]>> = (0..STEPS)
                .map(|step| least + (most - least) * (step as f64 + 0.5) / STEPS as f64)
                .map(|snr_db| [10f64.powf(snr_db / 10.0)].into())
                .collect();
            let run = |powers| batch.rates(arguments, "cof", powers).map(drop);
            let [each, all] = alternately(|| run(&powers), || steps.iter().try_for_each(run))?;
            let mean = all / STEPS as f64;
            let (time, ratio) = (duration(mean / count as f64), ratio(each / mean));
            println!(
                "| {field} {antennas}×{n} | {least} to {most} dB | {cells} | {time} | {ratio} |"
            );
        }
    }
    Ok(())
}

/// Integer forcing with its rivals' rates, beside the best single equation.
pub fn whole_forcing(arguments: &Arguments) -> Outcome {
    header(&["channel", "`cof`", "`integer_forcing`", "ratio"]);
    for n in [2, 4, 8].into_iter().filter(|&n| arguments.wants(n)) {
        let (batch, power) = (Batch::new([1024, n, n], true), [POWER].into());
        let cells = batch.race(arguments, [("cof", &power), ("integer_forcing", &power)])?;
        println!("| {n}×{n} | {cells} |");
    }
    Ok(())
}
