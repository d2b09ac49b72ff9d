//! What is simulated.

use super::Fading;
use crate::names::named_variants;
use crate::{Constellation, Error, Ring};

/// The most users or antennas, and the most SNRs or rates.
const MOST_STREAMS: usize = 4096;
const MOST_POINTS: usize = 1000;

/// What is measured.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Experiment {
    /// The probability that the rate is below each of [`Settings::rates`], at one power.
    Outage,
    /// The mean rate at each power.
    Rate,
    /// The rates of vector, symbol and bit errors at each power.
    Detection,
}

named_variants!(Experiment, "experiment", { Outage => "outage", Rate => "rate", Detection => "detection" });

/// Whose rate is measured.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Receiver {
    /// The rate of the best equation.
    ComputeAndForward,
    /// The sum rate of the best full-rank set of equations.
    IntegerForcing,
}

named_variants!(Receiver, "receiver", { ComputeAndForward => "cof", IntegerForcing => "integer-forcing" });

/// A curve beside the exact solver's, on the same channels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Rival {
    /// Compute-and-forward with the first vector of an LLL-reduced basis.
    LllFirst,
    /// Compute-and-forward with the shortest vector of that basis.
    LllShortest,
    /// Compute-and-forward with the strongest antenna's gains, rounded.
    Rounding,
    /// The best single user's rate behind its MMSE equalizer.
    SingleUser,
    /// Integer forcing with an LLL-reduced basis, δ = 0.99.
    Lll,
    /// Successive integer forcing, which can exceed the exact solver without cancellation.
    Successive,
    /// The linear equalizer of least mean squared error, in integer forcing or detection.
    Mmse,
    /// Zero forcing, likewise.
    ZeroForcing,
    /// The channel's sum capacity, beside integer forcing.
    Capacity,
}

named_variants!(Rival, "rival", {
    LllFirst => "lll_first", LllShortest => "lll_shortest", Rounding => "rounding",
    SingleUser => "single_user", Lll => "lll", Successive => "successive", Mmse => "mmse",
    ZeroForcing => "zf", Capacity => "capacity",
});

/// Everything that decides a simulation's numbers. Start from [`Settings::new`] and change fields.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// What is measured.
    pub experiment: Experiment,
    /// Transmitters.
    pub users: usize,
    /// Receive antennas.
    pub antennas: usize,
    /// Each transmitter's power over the noise's at each antenna, one for each point.
    pub powers: Vec<f64>,
    /// How channels are drawn.
    pub fading: Fading,
    /// The ring of the coefficients. Over a complex ring, channels and noise are complex.
    pub ring: Ring,
    /// The correlation ρ of neighbouring users' gains; users j apart have ρʲ.
    pub user_correlation: f64,
    /// The same along the antennas.
    pub antenna_correlation: f64,
    /// Whose rate is measured.
    pub receiver: Receiver,
    /// The rivals, from [`Settings::possible_rivals`].
    pub rivals: Vec<Rival>,
    /// δ of [`Rival::LllFirst`] and [`Rival::LllShortest`].
    pub lll_delta: f64,
    /// The rates of an outage curve, ascending. If empty, they are chosen from the first trials.
    pub rates: Vec<f64>,
    /// The constellation in detection. QAM needs a complex ring.
    pub constellation: Constellation,
    /// The ranks at which to detect, beside maximum likelihood.
    pub ranks: Vec<usize>,
    /// Whether to average the paper's bounds on the probability of a vector error.
    pub bounds: bool,
    /// Stops each point soon after the exact solver has made this many vector errors, or has had this
    /// many outages at the lowest positive rate.
    pub errors: Option<u64>,
    /// The seed.
    pub seed: u64,
}

impl Settings {
    /// Rayleigh fading with no rivals. Rates are of compute-and-forward on one real antenna; detection is
    /// of 16-QAM on as many complex antennas as users.
    pub fn new(experiment: Experiment, users: usize, powers: Vec<f64>) -> Self {
        let detection = experiment == Experiment::Detection;
        Self {
            experiment,
            users,
            antennas: if detection { users } else { 1 },
            powers,
            fading: Fading::Rayleigh,
            ring: if detection { Ring::Gaussian } else { Ring::Integers },
            user_correlation: 0.0,
            antenna_correlation: 0.0,
            receiver: Receiver::ComputeAndForward,
            rivals: Vec::new(),
            lll_delta: 0.75,
            rates: Vec::new(),
            constellation: Constellation::Qam16,
            ranks: Vec::new(),
            bounds: false,
            errors: None,
            seed: 0,
        }
    }

    /// The rivals that suit the experiment and the receiver.
    pub fn possible_rivals(&self) -> &'static [Rival] {
        match (self.experiment, self.receiver) {
            (Experiment::Detection, _) => &[Rival::Mmse, Rival::ZeroForcing],
            (_, Receiver::ComputeAndForward) => {
                &[Rival::LllFirst, Rival::LllShortest, Rival::Rounding, Rival::SingleUser]
            }
            (_, Receiver::IntegerForcing) => {
                &[Rival::Capacity, Rival::Successive, Rival::Lll, Rival::Mmse, Rival::ZeroForcing]
            }
        }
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

    pub(super) fn validate(&self) -> Result<(), Error> {
        let require = |holds: bool, name, value: f64, valid: &str| {
            holds.then_some(()).ok_or_else(|| Error::out_of_range(name, value, valid))
        };
        let exclude = |clash: bool, first, second| {
            if clash { Err(Error::Incompatible { first, second }) } else { Ok(()) }
        };
        let (outage, detection) =
            (self.experiment == Experiment::Outage, self.experiment == Experiment::Detection);
        for (name, count) in
            [("the number of users", self.users), ("the number of antennas", self.antennas)]
        {
            require(
                (1..=MOST_STREAMS).contains(&count),
                name,
                count as f64,
                &format!("from 1 to {MOST_STREAMS}"),
            )?;
        }
        let powers = self.powers.len();
        require(!outage || powers == 1, "the number of SNRs", powers as f64, "1 for outage")?;
        require(
            (1..=MOST_POINTS).contains(&powers),
            "the number of SNRs",
            powers as f64,
            &format!("from 1 to {MOST_POINTS}"),
        )?;
        require(
            self.rates.len() <= MOST_POINTS,
            "the number of rates",
            self.rates.len() as f64,
            &format!("at most {MOST_POINTS}"),
        )?;
        self.powers.iter().try_for_each(|&power| {
            require(
                (1e-20..=1e20).contains(&power),
                "a power",
                power,
                "from 1e-20 to 1e20 (±200 dB)",
            )
        })?;
        for (index, &rate) in self.rates.iter().enumerate() {
            let ascends = index == 0 || rate > self.rates[index - 1];
            require(
                rate.is_finite() && rate >= 0.0 && ascends,
                "a rate",
                rate,
                "finite, not negative, and above the one before",
            )?;
        }
        for correlation in [self.user_correlation, self.antenna_correlation] {
            require(
                (0.0..1.0).contains(&correlation),
                "a correlation",
                correlation,
                "at least 0 and below 1",
            )?;
        }
        require(
            self.lll_delta > 0.25 && self.lll_delta <= 0.999_999,
            "LLL's delta",
            self.lll_delta,
            "above 0.25 and at most 0.999999",
        )?;
        require(self.errors != Some(0), "the number of errors", 0.0, "at least 1")?;
        self.ranks.iter().try_for_each(|&rank| {
            require(
                rank <= self.users,
                "a rank",
                rank as f64,
                &format!("from 0 to {}, the number of users", self.users),
            )
        })?;
        if let Some(rival) =
            self.rivals.iter().find(|rival| !self.possible_rivals().contains(rival))
        {
            let valid = self
                .possible_rivals()
                .iter()
                .map(|rival| rival.name())
                .collect::<Vec<_>>()
                .join(", ");
            return Err(Error::UnknownName {
                kind: "rival of this receiver",
                name: rival.to_string(),
                valid,
            });
        }
        let curves = self.curves();
        exclude(
            curves.iter().enumerate().any(|(index, name)| curves[..index].contains(name)),
            "a rank or a rival",
            "itself",
        )?;
        let lattice_decoding = self.bounds || !self.ranks.is_empty();
        exclude(
            self.errors.is_some() && self.experiment == Experiment::Rate,
            "a number of errors",
            "mean rates",
        )?;
        exclude(!outage && !self.rates.is_empty(), "rates", "anything but outage")?;
        exclude(!detection && lattice_decoding, "ranks and bounds", "anything but detection")?;
        exclude(
            lattice_decoding && self.antennas < self.users,
            "ranks and bounds",
            "fewer antennas than users",
        )?;
        exclude(
            detection && self.constellation.is_complex() && !self.ring.is_complex(),
            "QAM",
            "real channels",
        )?;
        self.fading.validate(self)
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
        entries
    }

    pub(super) fn is_correlated(&self) -> bool {
        self.user_correlation > 0.0 || self.antenna_correlation > 0.0
    }

    pub(super) fn uses_lll(&self) -> bool {
        self.rivals.iter().any(|rival| matches!(rival, Rival::LllFirst | Rival::LllShortest))
    }
}
