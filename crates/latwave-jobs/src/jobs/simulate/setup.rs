//! From a request's options to the library's settings.

use super::*;
use crate::jobs::prime::given_prime;
use crate::search::ring_for;
use crate::{Items, Request};
use latwave::simulate::{Fading, Measured, Rival, Settings, Simulation, SnrScale};

const MOST_TRIALS: u64 = 1_000_000_000_000;
/// With fewer trials than this beyond an outage rate, its estimate means little.
const FEW_OUTAGES: f64 = 10.0;

/// A simulation, and which of its trials are wanted.
pub struct Setup {
    /// Its settings have been checked.
    pub simulation: Simulation,
    /// The trials' indices.
    pub trials: std::ops::Range<u64>,
}

impl Setup {
    /// From the settled options of [`SIMULATE`].
    pub fn new(request: &Problems) -> Result<Self, Error> {
        let [first, trials] =
            [&FIRST_TRIAL, &TRIALS].map(|count| request.whole(count).unwrap_or(0));
        if !(1..=MOST_TRIALS).contains(&trials) {
            return Err(Error::setting(TRIALS.name, "it must be a whole number from 1 to 1e12"));
        }
        let simulation = Simulation::new(settings(request)?)?;
        Ok(Self { simulation, trials: first..first.saturating_add(trials) })
    }
}

fn settings(request: &Request) -> Result<Settings, Error> {
    let experiment: Experiment = request.text(&EXPERIMENT).unwrap_or_default().parse()?;
    // An option that would be ignored is more likely a slip.
    if let Some(slip) = SIMULATE.parameters().find(|p| request.has(p) && !applies(p, experiment)) {
        let cause = format!("it does not apply to a simulation of {experiment}");
        return Err(Error::setting(slip.name, cause));
    }
    let networks = request.array(&NETWORKS);
    let measured = request.array(&CHANNELS).or(networks);
    let users = request.size(&USERS).or(measured.map(|channels| channels.lengths()[2]));
    let users = users.ok_or_else(|| Error::setting("users", "give it, or measured channels"))?;
    let number = |parameter| request.number(parameter).unwrap_or_default();
    let mut settings = Settings::new(experiment, users, Vec::new());
    settings.seed = request.whole(&SEED).unwrap_or_default();
    settings.errors = request.whole(&ERRORS);
    settings.time_limit = request.seconds(&TIME_LIMIT);
    settings.relays = request.size(&RELAYS).or(networks.map(|networks| networks.lengths()[0]));
    settings.outage = number(&OUTAGE);
    settings.fading = fading(request)?;
    settings.user_correlation = number(&CORRELATION);
    settings.antenna_correlation = number(&ANTENNA_CORRELATION);
    settings.lll_delta = number(&LLL_DELTA);
    let receiver = request.word(&RECEIVER).or(networks.map(|_| Receiver::Network));
    settings.receiver = receiver.unwrap_or(settings.receiver);
    settings.constellation = request.word(&CONSTELLATION).unwrap_or(settings.constellation);
    settings.rates = request.numbers(&RATES).unwrap_or_default().to_vec();
    settings.ranks = ranks(request.numbers(&RANKS).unwrap_or_default())?;

    let square = request.flag(&AWGN) || settings.receiver == Receiver::IntegerForcing;
    let antennas = request.size(&ANTENNAS).or(measured.map(|channels| channels.lengths()[1]));
    settings.antennas = antennas.unwrap_or(if square { users } else { settings.antennas });
    let detection = experiment == Experiment::Detection;
    settings.bounds = request.flag(&BOUNDS) && settings.has_lattice();
    let complex = request.flag(&COMPLEX)
        || measured.is_some_and(|channels| channels.complex)
        || link::is_complex(request)
        || (detection && settings.constellation.is_complex());
    settings.ring = ring_for(request.word(&RING), complex)?;
    settings.prime = given_prime(request, &PRIME, settings.ring)?;
    if experiment == Experiment::Link {
        settings.code = Some(link::code(request, settings.ring, settings.prime)?);
    }
    settings.rivals = rivals(request.text(&RIVALS), &settings)?;
    (settings.snr_scale, settings.powers) = powers(request, &settings)?;
    Ok(settings)
}

fn powers(request: &Request, settings: &Settings) -> Result<(SnrScale, Vec<f64>), Error> {
    let (given, scale, unit) = match request.chosen(&[&SNR_DB, &EBN0_DB]) {
        None => return Ok((SnrScale::Power, request.numbers(&POWER).unwrap_or_default().to_vec())),
        Some(given) if given == &SNR_DB => (given, SnrScale::Decibels, 1.0),
        Some(given) => (given, SnrScale::EbN0, settings.power_per_ebn0().unwrap_or(1.0)),
    };
    // The library could not say what was typed of a power that doubles do not hold.
    let power = |&decibels: &f64| match unit * 10f64.powf(decibels / 10.0) {
        power if power.is_normal() => Ok(power),
        _ => Err(Error::setting(given.name, format!("{decibels} dB is not within ±200 dB"))),
    };
    let powers = request.numbers(given).unwrap_or_default().iter().map(power);
    Ok((scale, powers.collect::<Result<_, _>>()?))
}

/// What a user should know before waiting for the results.
pub fn remarks(request: &Request, setup: &Setup) -> Vec<String> {
    let (settings, mut remarks) = (setup.simulation.settings(), Vec::new());
    let is_random = matches!(settings.fading, Fading::Rayleigh | Fading::Rician(_));
    if is_random && !settings.ring.is_complex() && !request.has(&RING) {
        remarks.push(format!(
            "the gains are real Gaussian by default; {} gives the textbook's {} fading",
            request.spell(COMPLEX.name),
            if settings.fading == Fading::Rayleigh { "Rayleigh" } else { "Rician" }
        ));
    }
    let needed = (FEW_OUTAGES / settings.outage.min(1.0 - settings.outage)).round();
    let trials = (setup.trials.end - setup.trials.start) as f64;
    if settings.experiment == Experiment::OutageRate && trials < needed {
        let trials = request.spell(TRIALS.name);
        remarks.push(format!("this outage rate is rough unless {trials} is at least {needed}"));
    }
    remarks
}

fn fading(request: &Request) -> Result<Fading, Error> {
    let given = request.chosen(&[&CHANNELS, &NETWORKS]).unwrap_or(&CHANNELS);
    match (request.number(&RICIAN), request.flag(&AWGN), request.array(given)) {
        (None, false, None) => Ok(Fading::Rayleigh),
        (Some(ratio), false, None) => Ok(Fading::Rician(ratio)),
        (None, true, None) => Ok(Fading::Awgn),
        (None, false, Some(array)) => {
            let measured = channels::channels(Items::of(array), array.values())
                .and_then(|channels| Measured::of_networks(channels, array.lengths()[0]));
            measured.map(Fading::Measured).map_err(|error| Error::setting(given.name, error))
        }
        _ => {
            let [rician, awgn, channels] = [&RICIAN, &AWGN, given].map(|p| request.spell(p.name));
            Err(Error::input(format!("give at most one of {rician}, {awgn} and {channels}")))
        }
    }
}

fn ranks(given: &[f64]) -> Result<Vec<usize>, Error> {
    let whole = |&rank: &f64| (rank >= 0.0 && rank.fract() == 0.0).then_some(rank as usize);
    given.iter().map(whole).collect::<Option<_>>().ok_or_else(|| {
        Error::setting(RANKS.name, "a rank is a whole number from 0 to the number of users")
    })
}

fn rivals(names: Option<&str>, settings: &Settings) -> Result<Vec<Rival>, latwave::Error> {
    match (names, settings.experiment, settings.receiver) {
        (Some("none"), ..) => Ok(Vec::new()),
        (Some("all"), ..) => Ok(settings.all_rivals()),
        (Some(names), ..) => {
            names.split(',').map(|name| name.trim().replace('-', "_").parse()).collect()
        }
        (None, Experiment::Outage, Receiver::ComputeAndForward) => {
            Ok(vec![Rival::LllFirst, Rival::LllShortest])
        }
        (None, ..) => Ok(settings.possible_rivals().to_vec()),
    }
}
