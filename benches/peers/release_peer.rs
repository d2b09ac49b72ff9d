//! Times detection in an earlier release, against whose library `scripts/bench` builds this file.
//!
//! It reads the constellation, whether LLRs are wanted, the antennas, the transmitters, the noise variance,
//! and then all channels and all received vectors. It prints the least seconds for the batch, and then each
//! vector's objective and LLRs.

use latwave::{Channels, Detections, Detector, Matrix};
use std::time::Instant;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let request = std::io::read_to_string(std::io::stdin())?;
    let mut words = request.split_whitespace();
    let mut next = || words.next().ok_or("the request is too short");
    let detector = Detector::new(next()?.parse()?).llr(next()?.parse()?);
    let (m, n): (usize, usize) = (next()?.parse()?, next()?.parse()?);
    let mut detector = detector.noise_variance(next()?.parse()?)?;
    let numbers = words.map(str::parse).collect::<Result<Vec<f64>, _>>()?;
    let count = numbers.len() / (2 * m * (n + 1));
    let (h, y) = numbers.split_at(2 * count * m * n);

    let (mut detections, mut least, began) = (Detections::default(), f64::INFINITY, Instant::now());
    while began.elapsed().as_secs_f64() < 0.15 {
        let start = Instant::now();
        detector.solve_into(
            Channels::complex(m, n, h)?,
            Matrix::complex(count, m, y)?,
            &mut detections,
        )?;
        least = least.min(start.elapsed().as_secs_f64());
    }
    let results = detections
        .iter()
        .flat_map(|found| [found.objective()].into_iter().chain(found.llr().iter().copied()));
    let numbers: Vec<_> =
        [least].into_iter().chain(results).map(|number| format!("{number:e}")).collect();
    println!("{}", numbers.join("\n"));
    Ok(())
}
