//! Compute-and-forward from end to end: two relays decode equations, and a destination solves them.

use latwave::{Channels, Error, NestedLatticeCode, Prime, RelayNetwork, Ring};

pub(crate) fn main() -> Result<(), Error> {
    let code = NestedLatticeCode::search(Prime::new(Ring::Integers, [11, 0])?, 2, 8)?;
    let messages = [3, 10, 7, 0];
    let signals = [code.encode(&messages[..2], None)?, code.encode(&messages[2..], None)?];

    let (gains, power) = ([1.0, 1.1, 1.9, -1.0], 1000.0);
    let mut network = RelayNetwork::new(power)?.prime(code.prime());
    let assignment = network.solve(Channels::real(1, 2, &gains)?)?;
    let (mut decoder, mut forwarded) = (code.decoder()?, Vec::new());
    for (h, equation) in gains.chunks(2).zip(assignment.equations()) {
        // The signals have power 1, so the noise has power 1/P. A constant stands in for it here.
        let heard = |t: usize| h[0] * signals[0][t] + h[1] * signals[1][t] + power.sqrt().recip();
        let estimate: Vec<f64> = (0..8).map(|t| equation.equalizer[0] * heard(t)).collect();
        forwarded.extend(decoder.decode(&estimate, None)?.message);
    }

    let inverse = assignment.inverse().expect("the network has a prime");
    for (row, sent) in inverse.chunks(2).zip(messages.chunks(2)) {
        let recovered = code.combine(row, &forwarded)?;
        println!("sent {sent:?}, recovered {recovered:?}");
        assert_eq!(recovered, sent);
    }
    Ok(())
}
