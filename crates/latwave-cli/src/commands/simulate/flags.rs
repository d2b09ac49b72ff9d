//! From the flags to the library's settings.

use super::range::Numbers;
use crate::failure::{Failure, Outcome};
use crate::input::{Axis, ChannelBatch, TextFlags, source_parser};
use crate::job::{RingFlag, one_of};
use crate::output::DestinationFlags;
use latwave::Constellation;
use latwave::simulate::{Experiment, Receiver, Settings};
use latwave_io::Source;
use latwave_jobs::{ChannelArray, Error, MOST_THREADS, Powers, SimulationOptions};
use std::path::PathBuf;

#[derive(clap::Subcommand)]
pub enum Arguments {
    /// The probability of outage against the rate, at one SNR
    Outage {
        #[command(flatten)]
        rate: RateFlags,
        /// The rates, as in 0.05:0.01:0.4 [default: chosen from the first trials]
        #[arg(long, value_name = "RANGE", allow_hyphen_values = true)]
        rates: Option<Numbers>,
        #[command(flatten)]
        common: Common,
    },
    /// The mean rate against the SNR
    Rate {
        #[command(flatten)]
        rate: RateFlags,
        #[command(flatten)]
        common: Common,
    },
    /// The rates of vector, symbol and bit errors against the SNR
    Detection {
        #[arg(long, default_value = "qam16", value_parser = one_of(Constellation::ALL, Constellation::name))]
        constellation: Constellation,
        /// Also detect at these ranks, as in 0:2
        #[arg(long, alias = "rank", value_name = "RANGE", allow_hyphen_values = true)]
        ranks: Option<Numbers>,
        /// Leave out the paper's bounds, which cost a shortest vector for each trial
        #[arg(long)]
        no_bounds: bool,
        #[command(flatten)]
        common: Common,
    },
}

#[derive(clap::Args)]
pub struct RateFlags {
    #[arg(long, default_value = "cof", value_parser = one_of(Receiver::ALL, Receiver::name))]
    receiver: Receiver,
    #[command(flatten)]
    ring: RingFlag,
    /// δ of the rivals lll_first and lll_shortest
    #[arg(long, value_name = "DELTA", default_value_t = 0.75, allow_hyphen_values = true)]
    lll_delta: f64,
}

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("snr").required(true).args(["power", "snr_db"]))]
pub struct Common {
    /// Transmitters
    #[arg(long, value_name = "N", required_unless_present = "channels")]
    users: Option<usize>,
    /// Receive antennas [default: 1 for compute-and-forward, and otherwise as many as users]
    #[arg(long, value_name = "N")]
    antennas: Option<usize>,
    /// Each transmitter's power over the noise's at each antenna
    #[arg(long, value_name = "RANGE", allow_hyphen_values = true)]
    power: Option<Numbers>,
    /// The same in decibels, as in 0:5:30
    #[arg(long, value_name = "RANGE", allow_hyphen_values = true)]
    snr_db: Option<Numbers>,
    /// The curves beside the exact one, between commas, or none [default: the usual ones]
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    rivals: Option<Vec<String>>,
    /// The most trials at each point
    #[arg(long, value_name = "N", default_value = "10000", value_parser = count, allow_hyphen_values = true)]
    pub trials: u64,
    /// Stop a point once the exact solver has this many vector errors, or outages at the lowest rate
    #[arg(long, value_name = "N", value_parser = count)]
    errors: Option<u64>,
    #[arg(long, default_value_t = 0)]
    seed: u64,

    /// Complex gains and noise, as QAM and the complex rings always have
    #[arg(long, help_heading = "Channels")]
    complex: bool,
    /// Add a direct path with K times the scattered power [default: Rayleigh fading]
    #[arg(
        long,
        value_name = "K",
        group = "fading",
        allow_hyphen_values = true,
        help_heading = "Channels"
    )]
    rician: Option<f64>,
    /// No fading: H is the identity
    #[arg(long, group = "fading", help_heading = "Channels")]
    awgn: bool,
    /// Draw from the measured channels in this file, read as cof reads them
    #[arg(long, value_name = "FILE", group = "fading", value_parser = source_parser(), help_heading = "Channels")]
    pub channels: Option<Source>,
    /// A matrix in that file is one channel with an antenna in each row
    #[arg(long, requires = "channels", help_heading = "Channels")]
    mimo: bool,
    /// The axis along which its channels follow each other
    #[arg(
        long,
        value_name = "AXIS",
        requires = "channels",
        allow_hyphen_values = true,
        help_heading = "Channels"
    )]
    batch_axis: Option<Axis>,
    /// The correlation of neighbouring users' gains, from 0 to below 1
    #[arg(
        long,
        value_name = "RHO",
        default_value_t = 0.0,
        allow_hyphen_values = true,
        help_heading = "Channels"
    )]
    correlation: f64,
    /// The same for neighbouring antennas
    #[arg(
        long,
        value_name = "RHO",
        default_value_t = 0.0,
        allow_hyphen_values = true,
        help_heading = "Channels"
    )]
    antenna_correlation: f64,

    /// Save progress in this file, and resume from it if it exists
    #[arg(long, value_name = "FILE", help_heading = "Long runs")]
    pub checkpoint: Option<PathBuf>,
    /// The index of the first trial, for running ranges apart
    #[arg(long, value_name = "I", default_value_t = 0, help_heading = "Long runs")]
    pub first_trial: u64,
    /// Start from the checkpoints of ranges that follow each other
    #[arg(long, value_name = "FILE", num_args = 1.., help_heading = "Long runs")]
    pub merge: Vec<PathBuf>,
    /// The number of threads, which changes no result [default: all cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=MOST_THREADS as i64), help_heading = "Long runs")]
    pub threads: Option<u16>,
    #[command(flatten)]
    pub destination: DestinationFlags,
    /// Draw the curves, as .svg or .png
    #[arg(long, value_name = "FILE")]
    pub plot: Option<PathBuf>,
    #[command(flatten)]
    text: TextFlags,
}

/// A count may be written as 1e6.
fn count(text: &str) -> Result<u64, &'static str> {
    let number = text
        .parse::<f64>()
        .ok()
        .filter(|number| number.fract() == 0.0 && (1.0..=1e12).contains(number));
    number.map(|number| number as u64).ok_or("it must be a whole number from 1 to 1e12")
}

impl Arguments {
    pub(super) fn settings(&self) -> Outcome<(&Common, Settings)> {
        let (experiment, common, rate) = match self {
            Self::Outage { common, rate, .. } => (Experiment::Outage, common, Some(rate)),
            Self::Rate { common, rate } => (Experiment::Rate, common, Some(rate)),
            Self::Detection { common, .. } => (Experiment::Detection, common, None),
        };
        let mut options = SimulationOptions {
            users: common.users,
            antennas: common.antennas,
            rivals: common.rivals.as_deref(),
            errors: common.errors,
            seed: common.seed,
            complex: common.complex,
            rician: common.rician,
            awgn: common.awgn,
            correlation: common.correlation,
            antenna_correlation: common.antenna_correlation,
            receiver: rate.map(|rate| rate.receiver),
            ring: rate.and_then(|rate| rate.ring.ring),
            lll_delta: rate.map(|rate| rate.lll_delta),
            ..SimulationOptions::default()
        };
        match self {
            Self::Outage { rates, .. } => options.rates = listed(rates),
            Self::Detection { constellation, ranks, no_bounds, .. } => {
                (options.constellation, options.ranks, options.no_bounds) =
                    (Some(*constellation), listed(ranks), *no_bounds);
            }
            Self::Rate { .. } => {}
        }
        let mut values = Vec::new();
        if let Some(source) = &common.channels {
            let ChannelBatch { antennas, transmitters, mut items } =
                ChannelBatch::open(source, &common.text, common.mimo, common.batch_axis)?;
            items.read(items.count, &mut values)?;
            let complex = items.complex;
            options.channels =
                Some(ChannelArray { antennas, transmitters, complex, values: &values });
        }
        let powers = match listed(&common.snr_db) {
            Some(snrs) => Powers::Decibels(snrs),
            None => Powers::Linear(listed(&common.power).unwrap_or_default()),
        };
        match (options.settings(experiment, powers), &common.channels) {
            (Err(Error::Setting { name: "channels", cause }), Some(source)) => {
                Err(Failure::bad_input(source, cause))
            }
            (settings, _) => Ok((common, settings?)),
        }
    }
}

fn listed(numbers: &Option<Numbers>) -> Option<&[f64]> {
    numbers.as_ref().map(|numbers| &numbers.0[..])
}
