//! The checks on settings that the receivers share.

use super::Channels;
use crate::error::require_at_most;
use crate::simd::Token;
use crate::{Error, Options, Prime, Ring};

/// Whole receivers hold transmitters × transmitters matrices, and factor them before any limit acts.
const MAX_TRANSMITTERS: usize = 512;

#[inline]
pub(super) fn checked_power(power: f64) -> Result<f64, Error> {
    if !(1e-250..=1e250).contains(&power) {
        return Err(Error::out_of_range("the power", power, "positive, from 1e-250 to 1e250"));
    }
    Ok(power)
}

pub(super) fn power_at(snr_db: f64) -> Result<f64, Error> {
    checked_power(10f64.powf(snr_db / 10.0))
        .map_err(|_| Error::out_of_range("the SNR in dB", snr_db, "between -2500 and 2500"))
}

/// The ring that was asked for, or the default for these channels.
pub(super) fn ring_for(ring: Option<Ring>, channels: Channels<'_>) -> Result<Ring, Error> {
    ring_with_prime(ring, None, channels.complex)
}

/// The ring that was asked for, or the prime's, or the default for real or `complex` channels.
pub(super) fn ring_with_prime(
    ring: Option<Ring>,
    prime: Option<Prime>,
    complex: bool,
) -> Result<Ring, Error> {
    let default = if complex { Ring::Gaussian } else { Ring::Integers };
    let ring = ring.or(prime.map(Prime::ring)).unwrap_or(default);
    if prime.is_some_and(|prime| prime.ring() != ring) {
        return Err(Error::Incompatible { first: "a ring", second: "a prime of another ring" });
    }
    if complex && !ring.is_complex() {
        return Err(Error::ComplexOverIntegers { array: "H" });
    }
    Ok(ring)
}

/// Checks what a receiver that has one search of its own, and lists nothing, is asked to do.
pub(super) fn check_whole_receiver(
    options: &Options,
    channels: Channels<'_>,
) -> Result<Token, Error> {
    check_whole_search(options, channels.transmitters)
}

/// The same for a problem of this size that need not be a channel.
pub(super) fn check_whole_search(options: &Options, transmitters: usize) -> Result<Token, Error> {
    require_at_most("the number of transmitters", transmitters, MAX_TRANSMITTERS)?;
    options.validate(1)?;
    if options.wants_list() {
        return Err(Error::Incompatible {
            first: "a list (top, within or ties)",
            second: "a whole receiver",
        });
    }
    if !options.allows_enumeration() {
        let needs = "a single shortest or closest vector to look for".into();
        return Err(Error::MethodUnsuitable { method: options.method, needs });
    }
    Token::new(options.simd)
}
