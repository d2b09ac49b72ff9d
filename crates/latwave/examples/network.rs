//! Relays that must choose their equations together.

use latwave::{Channels, Error, Matrix, RelayNetwork};

pub(crate) fn main() -> Result<(), Error> {
    // A relay in each row. Alone, both would decode x₁ + x₂, and the destination could not solve for either.
    let relays = Channels::in_rows(Matrix::row_major(2, 2, &[1.0, 1.1, 1.0, 0.8])?)?;
    let assignment = RelayNetwork::at_snr_db(15.0)?.solve(relays)?;
    for (equation, alone) in assignment.equations().zip(assignment.alone().iter()) {
        println!("a = {:?} at {:.3} bits; alone {:?}", equation.a, equation.rate, alone.a());
    }
    assert!(!assignment.solvable_alone() && assignment.rate() > 0.0);
    Ok(())
}
