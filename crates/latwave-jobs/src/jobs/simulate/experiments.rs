//! What sets the experiments apart for a front end: their help, their options and their error rates.

use super::{BOUNDS, CONSTELLATION, EBN0_DB, ERRORS, LLL_DELTA, NETWORKS, OUTAGE, PRIME, RANKS};
use super::{RATES, RECEIVER, RELAYS, link};
use crate::Parameter;
use crate::search::RING;
use latwave::simulate::Experiment;

/// One line for the help.
pub fn summary(experiment: Experiment) -> &'static str {
    match experiment {
        Experiment::Outage => {
            "The probability of outage against the rate, or at given rates against the SNR"
        }
        Experiment::OutageRate => {
            "The rate that is missed with a given probability, against the SNR"
        }
        Experiment::Detection => "The rates of vector, symbol and bit errors against the SNR",
        Experiment::Link => {
            "The rates of message and equation errors of a nested lattice code, from end to end"
        }
        _ => "The mean rate against the SNR",
    }
}

/// The rivals of an experiment, for the help.
pub fn rivals_help(experiment: Experiment) -> &'static str {
    match experiment {
        Experiment::Detection => {
            "\
mmse, zf: linear equalizers [the default]
mmse_sic: MMSE with successive cancellation
lll_zf, lll_mmse, lll_sic: the same three in an LLL-reduced basis"
        }
        Experiment::Link => {
            "alone: each relay of a network keeps its own best equation [the default]"
        }
        _ => {
            "\
For cof [default: these four, or for outage the first two]:
  lll_first, lll_shortest: that vector of an LLL-reduced basis
  rounding: the gains, rounded
  single_user: the best unit vector
For integer-forcing [default: the first five]:
  capacity: the sum capacity
  successive, lll: integer forcing with cancellation, or from LLL alone
  mmse, zf: linear equalizers
  mmse_sic: MMSE with successive cancellation
  joint: joint decoding at equal rates
For network [the default]:
  alone: each relay keeps its own best equation
For any of them:
  large_prime: the exact solver without --prime
  gaussian, eisenstein: the exact solver on the other complex ring"
        }
    }
}

/// What an experiment has error rates of: `bit` stands for the field `bit_error_rate`.
pub fn error_kinds(experiment: Experiment) -> &'static [&'static str] {
    match experiment {
        Experiment::Detection => &["vector", "symbol", "bit"],
        Experiment::Link => &["message", "equation", "frame"],
        _ => &[],
    }
}

/// Whether an option has a meaning in an experiment.
pub fn applies(parameter: &Parameter, experiment: Experiment) -> bool {
    let (detection, link) = (experiment == Experiment::Detection, experiment == Experiment::Link);
    match parameter {
        _ if link::CODE.contains(&parameter) => link,
        _ if parameter == &EBN0_DB => detection || link,
        _ if parameter == &LLL_DELTA => !link,
        _ if [&RECEIVER, &RELAYS, &RING, &PRIME, &NETWORKS].contains(&parameter) => !detection,
        _ if [&CONSTELLATION, &RANKS, &BOUNDS].contains(&parameter) => detection,
        _ if parameter == &ERRORS => experiment != Experiment::OutageRate,
        _ if parameter == &RATES => experiment == Experiment::Outage,
        _ if parameter == &OUTAGE => experiment == Experiment::OutageRate,
        _ => true,
    }
}
