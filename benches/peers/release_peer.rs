//! Times a batch of complex channels in an earlier release, against whose library `scripts/bench` builds
//! this file. It prints the least seconds for the batch, and then the results.
//!
//! | it reads | and then | the results are |
//! |---|---|---|
//! | `cof`, the antennas, the transmitters, the power | all channels | each channel's objective |
//! | `detect`, the antennas, the transmitters, the noise variance, the constellation, whether LLRs are wanted | all channels, and all received vectors | each vector's objective and LLRs |

use latwave::{Channels, ComputeAndForward, Detections, Detector, Equations, Matrix};
use std::time::Instant;

type Outcome<T> = Result<T, Box<dyn std::error::Error>>;

fn seconds(mut call: impl FnMut() -> Result<(), latwave::Error>) -> Outcome<f64> {
    let (mut least, began) = (f64::INFINITY, Instant::now());
    while began.elapsed().as_secs_f64() < 0.15 {
        let start = Instant::now();
        call()?;
        least = least.min(start.elapsed().as_secs_f64());
    }
    Ok(least)
}

fn main() -> Outcome<()> {
    let request = std::io::read_to_string(std::io::stdin())?;
    let (settings, numbers) = request.split_once('\n').ok_or("the request is too short")?;
    let numbers = numbers.split_whitespace().map(str::parse).collect::<Result<Vec<f64>, _>>()?;
    let mut printed = Vec::new();
    match settings.split(' ').collect::<Vec<_>>()[..] {
        ["cof", m, n, power] => {
            let channels = Channels::complex(m.parse()?, n.parse()?, &numbers)?;
            let (mut receiver, mut found) =
                (ComputeAndForward::new(power.parse()?)?, Equations::default());
            printed.push(seconds(|| receiver.solve_into(channels, &mut found))?);
            printed.extend(found.iter().map(|best| best.objective()));
        }
        ["detect", m, n, noise, constellation, llr] => {
            let (m, n): (usize, usize) = (m.parse()?, n.parse()?);
            let detector = Detector::new(constellation.parse()?).llr(llr.parse()?);
            let (mut detector, mut found) =
                (detector.noise_variance(noise.parse()?)?, Detections::default());
            let count = numbers.len() / (2 * m * (n + 1));
            let (h, y) = numbers.split_at(2 * count * m * n);
            let (h, y) = (Channels::complex(m, n, h)?, Matrix::complex(count, m, y)?);
            printed.push(seconds(|| detector.solve_into(h, y, &mut found))?);
            for one in found.iter() {
                printed.push(one.objective());
                printed.extend_from_slice(one.llr());
            }
        }
        _ => return Err(format!("unknown settings: {settings}").into()),
    }
    let lines: Vec<_> = printed.iter().map(|number| format!("{number:e}")).collect();
    println!("{}", lines.join("\n"));
    Ok(())
}
