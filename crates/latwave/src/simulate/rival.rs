//! The curves that a simulation can have beside the exact solver's.

use super::{Experiment, Receiver, Settings};
use crate::Ring;
use crate::names::named_variants;
use crate::wireless::JointDecoding;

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
    /// MMSE equalization with successive cancellation in the best order, in integer forcing or detection.
    MmseSic,
    /// Joint decoding of users at equal rates, beside integer forcing. No receiver does better at those.
    Joint,
    /// Detection by zero forcing and rounding in an LLL-reduced basis.
    LllZeroForcing,
    /// The same with the MMSE estimate, and the lattice that it regularises.
    LllMmse,
    /// In that lattice, successive cancellation: Babai's nearest plane.
    LllSic,
    /// A network whose relays each keep their own best equation. Its rate is 0 if those lack full rank.
    Alone,
    /// The exact solver without the [prime](Settings::prime).
    LargePrime,
    /// The exact solver over the Gaussian integers, beside that over the Eisenstein integers.
    Gaussian,
    /// The other way round.
    Eisenstein,
}

named_variants!(Rival, "rival", {
    LllFirst => "lll_first", LllShortest => "lll_shortest", Rounding => "rounding",
    SingleUser => "single_user", Lll => "lll", Successive => "successive", Mmse => "mmse",
    ZeroForcing => "zf", Capacity => "capacity", MmseSic => "mmse_sic", Joint => "joint",
    LllZeroForcing => "lll_zf", LllMmse => "lll_mmse", LllSic => "lll_sic", Alone => "alone",
    LargePrime => "large_prime", Gaussian => "gaussian", Eisenstein => "eisenstein",
});

impl Rival {
    pub(super) fn is_lll_aided(self) -> bool {
        matches!(self, Self::LllZeroForcing | Self::LllMmse | Self::LllSic)
    }
}

impl Settings {
    /// The usual rivals of the experiment and the receiver. Checkpoints name their curves, so these lists
    /// never change; [`all_rivals`](Self::all_rivals) has more.
    pub fn possible_rivals(&self) -> &'static [Rival] {
        match (self.experiment, self.receiver) {
            (Experiment::Detection, _) => &[Rival::Mmse, Rival::ZeroForcing],
            (Experiment::Link, Receiver::IntegerForcing) => &[],
            (_, Receiver::ComputeAndForward) => {
                &[Rival::LllFirst, Rival::LllShortest, Rival::Rounding, Rival::SingleUser]
            }
            (_, Receiver::IntegerForcing) => {
                &[Rival::Capacity, Rival::Successive, Rival::Lll, Rival::Mmse, Rival::ZeroForcing]
            }
            (_, Receiver::Network) => &[Rival::Alone],
        }
    }

    /// Every rival that these settings allow, with the usual ones first.
    pub fn all_rivals(&self) -> Vec<Rival> {
        let mut rivals = self.possible_rivals().to_vec();
        if self.experiment == Experiment::Detection {
            rivals.push(Rival::MmseSic);
            if self.constellation.is_grid() {
                rivals.extend(Rival::ALL.iter().filter(|rival| rival.is_lll_aided()));
            }
            return rivals;
        }
        if self.experiment == Experiment::Link {
            return rivals;
        }
        if self.receiver == Receiver::IntegerForcing {
            rivals.push(Rival::MmseSic);
            rivals.extend((self.users <= JointDecoding::MOST_TRANSMITTERS).then_some(Rival::Joint));
        }
        rivals.extend(match (self.prime, self.ring) {
            (Some(_), _) => Some(Rival::LargePrime),
            (None, Ring::Gaussian) => Some(Rival::Eisenstein),
            (None, Ring::Eisenstein) => Some(Rival::Gaussian),
            (None, Ring::Integers) => None,
        });
        rivals
    }

    /// Whether [`lll_delta`](Self::lll_delta) matters.
    pub(super) fn uses_lll(&self) -> bool {
        let picks_vector = |rival| matches!(rival, Rival::LllFirst | Rival::LllShortest);
        self.rivals.iter().any(|&rival| picks_vector(rival) || rival.is_lll_aided())
    }
}
