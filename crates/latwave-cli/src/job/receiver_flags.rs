//! The flags of every search, and those that the channel commands add to them.

use super::{RingFlag, SearchFlags, one_of, seconds};
use latwave::SimdLevel;
use latwave_jobs::{MOST_THREADS, Powers};
use std::time::Duration;

#[derive(clap::Args, Clone, Copy, Default)]
#[command(next_help_heading = "Search")]
pub struct RunFlags {
    /// Stop each search after S seconds, with the best result so far
    #[arg(long, value_name = "S", value_parser = seconds, allow_hyphen_values = true)]
    pub(super) time_limit: Option<Duration>,
    /// The number of threads, which changes no result [default: all cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=MOST_THREADS as i64))]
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

impl PowerFlags {
    pub fn powers(&self) -> Powers<'_> {
        match self.snr_db {
            Some(_) => Powers::Decibels(self.snr_db.as_slice()),
            None => Powers::Linear(self.power.as_slice()),
        }
    }
}
