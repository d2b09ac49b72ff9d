//! An integer-forcing receiver beside the linear MMSE equalizer.

use latwave::{Baseline, Channels, Error, IntegerForcing};

pub(crate) fn main() -> Result<(), Error> {
    // Two antennas hear two transmitters from nearly the same direction.
    let channel = Channels::row_major(2, 2, &[1.0, 2.0, 2.1, 3.0])?;
    let (mut receiver, mut mmse) = (IntegerForcing::at_snr_db(30.0)?, Vec::new());
    receiver.baseline_into(Baseline::Mmse, channel, &mut mmse)?;
    for matrix in receiver.solve(channel)?.iter() {
        for equation in matrix.equations() {
            println!("a = {:?} at {:.3} bits", equation.a, equation.rate);
        }
        println!("{:.3} bits in all, where MMSE has {:.3}", matrix.rate(), mmse[0]);
        assert!(matrix.rate() > mmse[0]);
    }
    Ok(())
}
