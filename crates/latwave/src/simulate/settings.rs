//! What is simulated.

use super::{Fading, Rival};
use crate::names::named_variants;
use crate::{Constellation, Error, NestedLatticeCode, Options, Prime, Ring};
use std::time::Duration;

/// What is measured.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Experiment {
    /// The probability that the rate is below each of [`Settings::rates`], at each power.
    Outage,
    /// The mean rate at each power.
    Rate,
    /// The rates of vector, symbol and bit errors at each power.
    Detection,
    /// The rate that is missed with the probability [`Settings::outage`], at each power.
    OutageRate,
    /// The rates of message and equation errors at each power, when messages are sent in [`Settings::code`].
    Link,
}

named_variants!(Experiment, "experiment", {
    Outage => "outage", Rate => "rate", Detection => "detection", OutageRate => "outage-rate",
    Link => "link",
});

/// Whose rate is measured.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Receiver {
    /// The rate of the best equation.
    ComputeAndForward,
    /// The sum rate of the best full-rank set of equations.
    IntegerForcing,
    /// Each transmitter's rate when relays choose a full-rank set of equations together.
    Network,
}

named_variants!(Receiver, "receiver", {
    ComputeAndForward => "cof", IntegerForcing => "integer-forcing", Network => "network",
});

/// How the powers were given, which is how messages speak of them. It changes no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SnrScale {
    /// As they are.
    Power,
    /// In decibels.
    Decibels,
    /// As the energy of a bit over the noise's density, in decibels. See [`Settings::power_per_ebn0`].
    EbN0,
}

/// Everything that decides a simulation's numbers. Start from [`Settings::new`] and change fields.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// What is measured.
    pub experiment: Experiment,
    /// Transmitters.
    pub users: usize,
    /// Receive antennas; in a network, at each relay.
    pub antennas: usize,
    /// A network's relays, if not as many as users.
    pub relays: Option<usize>,
    /// Each transmitter's power over the noise's at each antenna, one for each point.
    pub powers: Vec<f64>,
    /// How they were given.
    pub snr_scale: SnrScale,
    /// How channels are drawn.
    pub fading: Fading,
    /// The ring of the coefficients. Over a complex ring, channels and noise are complex.
    pub ring: Ring,
    /// The prime of that ring modulo which the equations must have full rank. Without one it is large.
    pub prime: Option<Prime>,
    /// The code of a link. It sets the [`prime`](Self::prime), and must be over the [`ring`](Self::ring).
    pub code: Option<NestedLatticeCode>,
    /// The correlation ρ of neighbouring users' gains; users j apart have ρʲ.
    pub user_correlation: f64,
    /// The same along the antennas.
    pub antenna_correlation: f64,
    /// Whose rate is measured.
    pub receiver: Receiver,
    /// The rivals, from [`Settings::all_rivals`].
    pub rivals: Vec<Rival>,
    /// δ of [`Rival::LllFirst`], [`Rival::LllShortest`] and the LLL-aided detectors.
    pub lll_delta: f64,
    /// The rates of an outage curve, ascending. At one power they may be left empty, and are then chosen from
    /// the first trials.
    pub rates: Vec<f64>,
    /// The probability with which an outage rate is missed. A tally serves for any.
    pub outage: f64,
    /// The constellation in detection. QAM needs a complex ring.
    pub constellation: Constellation,
    /// The ranks at which to detect, beside maximum likelihood.
    pub ranks: Vec<usize>,
    /// Whether to average the [`ErrorBounds`](crate::ErrorBounds) on the probability of a vector error.
    pub bounds: bool,
    /// Stops each point soon after the exact solver has made this many vector or frame errors, or has had this
    /// many outages at the lowest positive rate.
    pub errors: Option<u64>,
    /// Ends each search after this long. The trial then counts with the best result found, and in
    /// [`Point::limited_trials`](super::Point::limited_trials). Such trials depend on the machine's speed.
    pub time_limit: Option<Duration>,
    /// The seed.
    pub seed: u64,
}

impl Settings {
    /// Gaussian gains, with no rivals. Rates are of compute-and-forward on one real antenna; detection is
    /// of 16-QAM on as many complex antennas as users. A link is a real network, and still needs its code.
    pub fn new(experiment: Experiment, users: usize, powers: Vec<f64>) -> Self {
        let detection = experiment == Experiment::Detection;
        Self {
            experiment,
            users,
            antennas: if detection { users } else { 1 },
            relays: None,
            powers,
            snr_scale: SnrScale::Power,
            prime: None,
            code: None,
            fading: Fading::Rayleigh,
            ring: if detection { Ring::Gaussian } else { Ring::Integers },
            user_correlation: 0.0,
            antenna_correlation: 0.0,
            receiver: match experiment {
                Experiment::Link => Receiver::Network,
                _ => Receiver::ComputeAndForward,
            },
            rivals: Vec::new(),
            lll_delta: 0.75,
            rates: Vec::new(),
            outage: 0.01,
            constellation: Constellation::Qam16,
            ranks: Vec::new(),
            bounds: false,
            errors: None,
            time_limit: None,
            seed: 0,
        }
    }

    /// Whether the received points lie on a lattice, as [`ranks`](Self::ranks) and [`bounds`](Self::bounds)
    /// need: in detection of PAM or square QAM, with no fewer antennas than users.
    pub fn has_lattice(&self) -> bool {
        self.experiment == Experiment::Detection
            && self.antennas >= self.users
            && self.constellation.is_grid()
    }

    /// The power at which Eb/N0 is 1, if bits are sent: those in a channel use, or twice as many in real noise,
    /// whose variance is N0/2. Eb is one user's, at one antenna.
    pub fn power_per_ebn0(&self) -> Option<f64> {
        let bits = match self.experiment {
            Experiment::Detection => self.constellation.bits() as f64,
            _ => self.code.as_ref()?.rate(),
        };
        Some(2.0 * bits / self.ring.width() as f64)
    }

    pub(super) fn link_code(&self) -> Result<&NestedLatticeCode, Error> {
        self.code.as_ref().ok_or(Error::Empty { array: "the link's code" })
    }

    /// A power on the [`snr_scale`](Self::snr_scale). Decibels are rounded to nine places, which gives back
    /// those that it was made from.
    pub fn on_scale(&self, power: f64) -> f64 {
        let unit = match self.snr_scale {
            SnrScale::Power => return power,
            SnrScale::Decibels => 1.0,
            SnrScale::EbN0 => self.power_per_ebn0().unwrap_or(1.0),
        };
        (1e10 * (power / unit).log10()).round() / 1e9 + 0.0
    }

    pub(super) fn name_power(&self, power: f64) -> String {
        match (self.snr_scale, self.on_scale(power)) {
            (SnrScale::Power, _) => format!("the power {power}"),
            (SnrScale::Decibels, decibels) => format!("the SNR {decibels} dB"),
            (SnrScale::EbN0, decibels) => format!("the Eb/N0 {decibels} dB"),
        }
    }

    pub(super) fn is_network(&self) -> bool {
        self.experiment != Experiment::Detection && self.receiver == Receiver::Network
    }

    /// The channels in a trial: one for each relay of a network, and otherwise one.
    pub fn relay_count(&self) -> usize {
        if self.is_network() { self.relays.unwrap_or(self.users) } else { 1 }
    }

    /// The doubles in one channel.
    #[inline]
    pub(super) fn channel_length(&self) -> usize {
        self.antennas * self.users * self.ring.width()
    }

    /// The options of a trial's searches.
    pub(super) fn limit(&self, options: &Options) -> Options {
        self.time_limit.into_iter().fold(options.clone().threads(1), Options::time_limit)
    }

    /// The names of the curves, in order.
    pub(super) fn curves(&self) -> Vec<String> {
        let ranks = self.ranks.iter().map(|rank| format!("rank_{rank}"));
        ["exact".into()]
            .into_iter()
            .chain(ranks)
            .chain(self.rivals.iter().map(Rival::to_string))
            .collect()
    }

    /// The settings that apply to the experiment, by name. Checkpoints hold this text, so it only ever
    /// gains entries, and those only for values that are not the default.
    pub fn describe(&self) -> Vec<(&'static str, String)> {
        fn joined<T: ToString>(items: &[T]) -> String {
            items.iter().map(T::to_string).collect::<Vec<_>>().join(" ")
        }
        let mut entries = vec![
            ("experiment", self.experiment.to_string()),
            ("users", self.users.to_string()),
            ("antennas", self.antennas.to_string()),
            ("field", if self.ring.is_complex() { "complex" } else { "real" }.into()),
            ("fading", self.fading.describe()),
            ("user_correlation", self.user_correlation.to_string()),
            ("antenna_correlation", self.antenna_correlation.to_string()),
            ("powers", joined(&self.powers)),
            ("curves", joined(&self.curves())),
            ("seed", self.seed.to_string()),
        ];
        if self.experiment == Experiment::Detection {
            entries.extend([
                ("constellation", self.constellation.to_string()),
                ("bounds", self.bounds.to_string()),
            ]);
        } else {
            entries
                .extend([("receiver", self.receiver.to_string()), ("ring", self.ring.to_string())]);
        }
        entries.extend(self.uses_lll().then(|| ("lll_delta", self.lll_delta.to_string())));
        entries.extend((!self.rates.is_empty()).then(|| ("rates", joined(&self.rates))));
        entries.extend(self.errors.map(|errors| ("errors", errors.to_string())));
        entries.extend(self.is_network().then(|| ("relays", self.relay_count().to_string())));
        entries.extend(self.prime.map(|prime| ("prime", prime.to_string())));
        entries.extend(self.code.iter().flat_map(super::link_trials::describe));
        let is_quantile = self.experiment == Experiment::OutageRate;
        entries.extend(is_quantile.then(|| ("outage", self.outage.to_string())));
        entries
            .extend(self.time_limit.map(|limit| ("time_limit", limit.as_secs_f64().to_string())));
        entries
    }

    pub(super) fn is_correlated(&self) -> bool {
        self.user_correlation > 0.0 || self.antenna_correlation > 0.0
    }
}
