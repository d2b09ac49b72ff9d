//! The flags of every search, and those that the channel commands add to them.

use super::{RingFlag, SearchFlags, one_of, seconds};
use crate::failure::{Failure, Outcome};
use latwave::{Error, SimdLevel};
use std::time::Duration;

#[derive(clap::Args, Clone, Copy, Default)]
#[command(next_help_heading = "Search")]
pub struct RunFlags {
    /// Stop each search after S seconds, with the best result so far
    #[arg(long, value_name = "S", value_parser = seconds, allow_hyphen_values = true)]
    pub(super) time_limit: Option<Duration>,
    /// The number of threads, which changes no result [default: all cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    pub(super) threads: Option<u16>,
    /// Force a set of vector instructions [default: the widest there is]
    #[arg(long, value_name = "LEVEL", value_parser = one_of(SimdLevel::ALL, SimdLevel::name))]
    pub(super) simd: Option<SimdLevel>,
}

impl RunFlags {
    pub fn search(&self, ring: RingFlag) -> SearchFlags {
        SearchFlags { ring, run: *self, ..SearchFlags::default() }
    }
}

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("snr").required(true).args(["power", "snr_db"]))]
pub struct PowerFlags {
    /// Each transmitter's power; the noise has power 1
    #[arg(long, value_name = "P", allow_hyphen_values = true)]
    power: Option<f64>,
    /// The same in decibels: 10 log10(P)
    #[arg(long, value_name = "DB", allow_hyphen_values = true)]
    snr_db: Option<f64>,
}

type Constructor<R> = fn(f64) -> Result<R, Error>;

impl PowerFlags {
    pub fn receiver<R>(&self, at_power: Constructor<R>, at_snr_db: Constructor<R>) -> Outcome<R> {
        let (flag, receiver) = match self.snr_db {
            Some(snr_db) => ("--snr-db", at_snr_db(snr_db)),
            None => ("--power", at_power(self.power.unwrap_or_default())),
        };
        receiver.map_err(|error| Failure::bad_input(flag, error))
    }
}
