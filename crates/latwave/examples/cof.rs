//! The best equation of each of many channels, on all cores.

use latwave::{Channels, ComputeAndForward, Error};

pub(crate) fn main() -> Result<(), Error> {
    // A single-antenna channel in each row: the gains of three transmitters.
    let gains = [1.02, 1.98, -0.97, 0.11, 1.31, 1.27];
    let channels = Channels::row_major(1, 3, &gains)?;
    let equations = ComputeAndForward::at_snr_db(20.0)?.solve_on_threads(channels, 0)?;
    for equation in equations.iter() {
        println!("a = {:?} at {:.3} bits, {}", equation.a(), equation.rate(), equation.status());
    }
    assert_eq!(equations.get(0).map(|best| best.a()), Some(&[1, 2, -1][..]));
    Ok(())
}
