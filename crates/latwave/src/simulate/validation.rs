//! The checks on a simulation's settings.

use super::{Experiment, Receiver, Rival, Settings, SnrScale};
use crate::Error;
use crate::error::require_at_most;
use crate::reduce::require_delta;
use crate::wireless::JointDecoding;

/// The most users, antennas or relays, and the most SNRs or rates.
const MOST_STREAMS: usize = 4096;
const MOST_POINTS: usize = 1000;

const OFF_GRID: &str = "points that are not PAM or square QAM";

fn require(holds: bool, name: &'static str, value: f64, valid: &str) -> Result<(), Error> {
    holds.then_some(()).ok_or_else(|| Error::out_of_range(name, value, valid))
}

fn require_count(name: &'static str, count: usize, most: usize) -> Result<(), Error> {
    require((1..=most).contains(&count), name, count as f64, &format!("from 1 to {most}"))
}

fn exclude(clash: bool, first: &'static str, second: &'static str) -> Result<(), Error> {
    if clash { Err(Error::Incompatible { first, second }) } else { Ok(()) }
}

impl Settings {
    pub(super) fn validate(&self) -> Result<(), Error> {
        self.validate_sizes()?;
        self.validate_numbers()?;
        self.validate_link()?;
        self.validate_combinations()?;
        self.validate_rivals()?;
        self.fading.validate(self)
    }

    fn validate_sizes(&self) -> Result<(), Error> {
        require_count("the number of users", self.users, MOST_STREAMS)?;
        require_count("the number of antennas", self.antennas, MOST_STREAMS)?;
        require_count("the number of relays", self.relay_count(), MOST_STREAMS)?;
        let in_all = self.relay_count() * self.antennas;
        require_count("the number of antennas at all relays", in_all, MOST_STREAMS)?;
        let (powers, rates) = (self.powers.len(), self.rates.len());
        require_count("the number of SNRs", powers, MOST_POINTS)?;
        require(
            self.experiment != Experiment::Outage || powers == 1 || rates > 0,
            "the number of SNRs",
            powers as f64,
            "1 for outage, unless the rates are given",
        )?;
        require_at_most("the number of rates", rates, MOST_POINTS)?;
        let valid = format!("from 0 to {}, the number of users", self.users);
        self.ranks.iter().try_for_each(|&k| require(k <= self.users, "a rank", k as f64, &valid))
    }

    fn validate_numbers(&self) -> Result<(), Error> {
        if let Some(&power) = self.powers.iter().find(|power| !(1e-20..=1e20).contains(*power)) {
            let [least, most] = [1e-20, 1e20].map(|end| self.on_scale(end));
            let (name, valid) = match self.snr_scale {
                SnrScale::Power => ("a power", "from 1e-20 to 1e20 (±200 dB)".into()),
                SnrScale::Decibels => ("an SNR", format!("from {least} to {most} dB")),
                SnrScale::EbN0 => ("an Eb/N0", format!("from {least:.2} to {most:.2} dB")),
            };
            return Err(Error::out_of_range(name, self.on_scale(power), valid));
        }
        for (index, &rate) in self.rates.iter().enumerate() {
            let ascends = index == 0 || rate > self.rates[index - 1];
            let valid = "finite, not negative, and above the one before";
            require(rate.is_finite() && rate >= 0.0 && ascends, "a rate", rate, valid)?;
        }
        for rho in [self.user_correlation, self.antenna_correlation] {
            require((0.0..1.0).contains(&rho), "a correlation", rho, "at least 0 and below 1")?;
        }
        require_delta("LLL's delta", self.lll_delta)?;
        let (outage, valid) = (self.outage, "above 0 and below 1");
        require(outage > 0.0 && outage < 1.0, "the outage probability", outage, valid)?;
        require(self.errors != Some(0), "the number of errors", 0.0, "at least 1")
    }

    fn validate_link(&self) -> Result<(), Error> {
        if self.experiment != Experiment::Link {
            return exclude(self.code.is_some(), "a code", "anything but a link");
        }
        exclude(
            self.prime != Some(self.link_code()?.prime()),
            "a code",
            "another prime than its own",
        )?;
        let one_equation = self.receiver == Receiver::ComputeAndForward;
        exclude(one_equation, "a link", "the receiver cof, which decodes only one equation")?;
        let relays = self.relay_count();
        let valid =
            format!("at least {}, the number of users, to determine their messages", self.users);
        require(
            !self.is_network() || relays >= self.users,
            "the number of relays",
            relays as f64,
            &valid,
        )
    }

    fn validate_combinations(&self) -> Result<(), Error> {
        let is = |experiment| self.experiment == experiment;
        let (detection, stops) = (is(Experiment::Detection), self.errors.is_some());
        exclude(stops && is(Experiment::Rate), "a number of errors", "mean rates")?;
        exclude(stops && is(Experiment::OutageRate), "a number of errors", "outage rates")?;
        exclude(!is(Experiment::Outage) && !self.rates.is_empty(), "rates", "anything but outage")?;
        let lattice_decoding = self.bounds || !self.ranks.is_empty();
        exclude(!detection && lattice_decoding, "ranks and bounds", "anything but detection")?;
        let wide = self.antennas < self.users;
        exclude(lattice_decoding && wide, "ranks and bounds", "fewer antennas than users")?;
        exclude(lattice_decoding && !self.has_lattice(), "ranks and bounds", OFF_GRID)?;
        let complex_points = detection && self.constellation.is_complex();
        exclude(complex_points && !self.ring.is_complex(), "QAM or PSK", "real channels")?;
        let per_bit = self.snr_scale == SnrScale::EbN0;
        exclude(per_bit && self.power_per_ebn0().is_none(), "Eb/N0", "rates, which send no bits")?;
        let relays = self.relays.is_some();
        exclude(relays && !self.is_network(), "a number of relays", "any receiver but network")?;
        if let Some(prime) = self.prime {
            let solves = !detection && self.receiver != Receiver::ComputeAndForward;
            exclude(!solves, "a prime", "any receiver but network and integer-forcing")?;
            exclude(prime.ring() != self.ring, "a prime", "another ring than its own")?;
        }
        Ok(())
    }

    fn validate_rivals(&self) -> Result<(), Error> {
        let has = |rival| self.rivals.contains(&rival);
        if self.experiment == Experiment::Detection {
            let no_lattice = self.uses_lll() && !self.constellation.is_grid();
            exclude(no_lattice, "LLL-aided detection", OFF_GRID)?;
        }
        let prime = self.prime.is_some();
        exclude(
            has(Rival::LargePrime) && !prime,
            "the rival large_prime",
            "a run without a prime",
        )?;
        let other_ring = has(Rival::Gaussian) || has(Rival::Eisenstein);
        let real = !self.ring.is_complex();
        exclude(other_ring && real, "a rival on a complex ring", "real channels")?;
        exclude(other_ring && prime, "a rival on another ring", "a prime")?;
        let most = JointDecoding::MOST_TRANSMITTERS;
        let valid = format!("at most {most} for the rival joint, which tries every set of them");
        let fits = !has(Rival::Joint) || self.users <= most;
        require(fits, "the number of users", self.users as f64, &valid)?;
        let suitable = self.all_rivals();
        if let Some(rival) = self.rivals.iter().find(|rival| !suitable.contains(rival)) {
            return Err(Error::UnknownName {
                kind: "rival of this receiver",
                name: rival.to_string(),
                valid: suitable.iter().map(|rival| rival.name()).collect::<Vec<_>>().join(", "),
            });
        }
        let curves = self.curves();
        let repeats = curves.iter().enumerate().any(|(i, name)| curves[..i].contains(name));
        exclude(repeats, "a rank or a rival", "itself")
    }
}
