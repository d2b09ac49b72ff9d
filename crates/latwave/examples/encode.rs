//! Sending a message with a nested lattice code.

use latwave::{Error, NestedLatticeCode, Prime, Ring};

pub(crate) fn main() -> Result<(), Error> {
    // Two symbols modulo 5, in four channel uses.
    let generator = [1, 0, 2, 1, 0, 1, 1, 3];
    let code = NestedLatticeCode::new(Prime::new(Ring::Integers, [5, 0])?, 2, 4, &generator)?;
    let (message, dither) = ([3, 1], [0.12, 0.81, 0.45, 0.66]);
    let signal = code.encode(&message, Some(&dither))?;
    println!("{message:?} is sent as {signal:.3?}, at {:.3} bits", code.rate());
    assert_eq!(code.codeword(&message)?, [3, 1, 2, 1]);
    Ok(())
}
