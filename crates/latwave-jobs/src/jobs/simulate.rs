//! Monte Carlo simulations. The command and Python run them in their own ways, with checkpoints, from the
//! [`Setup`] that is made here.

use super::channels::{self, CHANNEL, MIMO};
use crate::parameter::word_of;
use crate::search::{RING, THREADS, ring_for};
use crate::{Axes, Columns, Error, Fallback, Items, Job, Kind, Pace, Parameter, Place, Problems};
use crate::{Range, Request, Rule, Run, Search, Value};
use latwave::Constellation;
use latwave::simulate::{Curve, Experiment, Fading, Measured, Point, Receiver, Rival, Settings};
use latwave::simulate::{Simulation, Statistic};

const WHOLE: Kind = Kind::Whole(Range::WHOLE);
const NUMBER: Kind = Kind::Number(Range::ANY);
const FADING: &str = "Channels";
const MOST_TRIALS: u64 = 1_000_000_000_000;

/// Which curves are made. In the command it is a subcommand.
pub static EXPERIMENT: Parameter =
    Parameter::new("experiment", "", word_of!(Experiment), "Which curves are made").required();
static USERS: Parameter = Parameter::new("users", "N", WHOLE, "Transmitters");
static ANTENNAS: Parameter = Parameter::new(
    "antennas",
    "N",
    WHOLE,
    "Receive antennas [default: 1 for compute-and-forward, and otherwise as many as users]",
);
static POWER: Parameter = Parameter::new(
    "power",
    "RANGE",
    Kind::Numbers,
    "Each transmitter's power over the noise's at each antenna",
);
static SNR_DB: Parameter =
    Parameter::new("snr_db", "RANGE", Kind::Numbers, "The same in decibels, as in 0:5:30");
static RIVALS: Parameter = Parameter::new(
    "rivals",
    "NAMES",
    Kind::Text,
    "The curves beside the exact one, between commas, or none [default: the usual ones]",
);
static TRIALS: Parameter =
    Parameter::new("trials", "N", WHOLE, "The most trials at each point, from 1 to 1e12")
        .or(Fallback::Number(1e4));
static ERRORS: Parameter = Parameter::new(
    "errors",
    "N",
    WHOLE,
    "Stop a point once the exact solver has this many vector errors, or outages at the lowest rate",
);
static SEED: Parameter =
    Parameter::new("seed", "SEED", WHOLE, "Trial i depends only on this and on i")
        .or(Fallback::Number(0.0));
static FIRST_TRIAL: Parameter = Parameter::new(
    "first_trial",
    "I",
    WHOLE,
    "The index of the first trial, for running ranges apart",
)
.or(Fallback::Number(0.0))
.under("Long runs");

static RECEIVER: Parameter =
    Parameter::new("receiver", "RECEIVER", word_of!(Receiver), "Whose rate is measured")
        .or(Fallback::Word("cof"));
static LLL_DELTA: Parameter =
    Parameter::new("lll_delta", "DELTA", NUMBER, "δ of the rivals lll_first and lll_shortest")
        .or(Fallback::Number(0.75));
static RATES: Parameter = Parameter::new(
    "rates",
    "RANGE",
    Kind::Numbers,
    "The rates, as in 0.05:0.01:0.4 [default: chosen from the first trials]",
);
static CONSTELLATION: Parameter =
    Parameter::new("constellation", "NAME", word_of!(Constellation), "The points that are sent")
        .or(Fallback::Word("qam16"));
static RANKS: Parameter =
    Parameter::new("ranks", "RANGE", Kind::Numbers, "Also detect at these ranks, as in 0:2")
        .also(&["rank"]);
static BOUNDS: Parameter = Parameter::flag(
    "bounds",
    "The bounds on the error rate, which cost a shortest vector for each trial",
)
.or(Fallback::Flag(true));

static COMPLEX: Parameter =
    Parameter::flag("complex", "Complex gains and noise, as QAM and the complex rings always have")
        .under(FADING);
static RICIAN: Parameter = Parameter::new(
    "rician",
    "K",
    NUMBER,
    "Add a direct path with K times the scattered power [default: Rayleigh fading]",
)
.under(FADING);
static AWGN: Parameter = Parameter::flag("awgn", "No fading: H is the identity").under(FADING);
static CHANNELS: Parameter = Parameter::array(
    "channels",
    Axes { place: Place::Flag, arrange: channels::vectors_or_matrices, ..CHANNEL },
    "Draw from these measured channels, read as cof reads them",
)
.also(&["H", "h"])
.under(FADING);
static CORRELATION: Parameter = Parameter::new(
    "correlation",
    "RHO",
    NUMBER,
    "The correlation of neighbouring users' gains, from 0 to below 1",
)
.or(Fallback::Number(0.0))
.under(FADING);
static ANTENNA_CORRELATION: Parameter =
    Parameter::new("antenna_correlation", "RHO", NUMBER, "The same for neighbouring antennas")
        .or(Fallback::Number(0.0))
        .under(FADING);

/// The declaration.
pub static SIMULATE: Job = Job {
    name: "simulate",
    summary: "Monte Carlo curves of outage, mean rate and detection errors, beside the usual rivals",
    item: "channel",
    parameters: &[
        &[&EXPERIMENT, &USERS, &ANTENNAS, &POWER, &SNR_DB, &RIVALS, &TRIALS, &ERRORS, &SEED],
        &[&RECEIVER, &RING, &LLL_DELTA, &RATES, &CONSTELLATION, &RANKS, &BOUNDS],
        &[&COMPLEX, &RICIAN, &AWGN, &CHANNELS, &MIMO, &CORRELATION, &ANTENNA_CORRELATION],
        &[&FIRST_TRIAL, &THREADS],
    ],
    rules: &[Rule::OneOf(&[&POWER, &SNR_DB]), Rule::Needs(&MIMO, &[&CHANNELS])],
    results: &[&[
        ("snr_db", "each transmitter's power over the noise's at each antenna"),
        ("trials", "the trials that were run at each SNR"),
        ("rate", "the rates along which the outage is measured"),
        ("outage", "the share of trials below each rate"),
        ("mean_rate", "in bits for each channel use"),
        ("mean_loss", "the mean shortfall from the exact rate"),
        ("optimal_share", "how often it did as well as the exact solver"),
        ("vector_error_rate", "the share of vectors with an error"),
        ("symbol_error_rate", "the share of wrong symbols"),
        ("bit_error_rate", "the share of wrong bits"),
        ("bound", "the mean bound on the vector error rate"),
    ]],
    reading: |problems| problems.array(&CHANNELS).map(channels::describe).unwrap_or_default(),
    pace: |_, _| Pace::Long,
    run: Run::Whole(simulate),
    plot: None,
};

/// One line for the help.
pub fn summary(experiment: Experiment) -> &'static str {
    match experiment {
        Experiment::Outage => "The probability of outage against the rate, at one SNR",
        Experiment::Detection => "The rates of vector, symbol and bit errors against the SNR",
        _ => "The mean rate against the SNR",
    }
}

/// Whether an option has a meaning in an experiment.
pub fn applies(parameter: &Parameter, experiment: Experiment) -> bool {
    let detection = experiment == Experiment::Detection;
    match parameter {
        _ if [&RECEIVER, &RING, &LLL_DELTA].contains(&parameter) => !detection,
        _ if [&CONSTELLATION, &RANKS, &BOUNDS].contains(&parameter) => detection,
        _ => parameter != &RATES || experiment == Experiment::Outage,
    }
}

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
    let powers = match request.numbers(&SNR_DB) {
        Some(snrs) => snrs.iter().map(|snr| 10f64.powf(snr / 10.0)).collect(),
        None => request.numbers(&POWER).unwrap_or_default().to_vec(),
    };
    let measured = request.array(&CHANNELS);
    let users = request.size(&USERS).or(measured.map(|channels| channels.lengths()[2]));
    let users = users.ok_or_else(|| Error::setting("users", "give it, or measured channels"))?;
    let number = |parameter| request.number(parameter).unwrap_or_default();
    let mut settings = Settings::new(experiment, users, powers);
    settings.seed = request.whole(&SEED).unwrap_or_default();
    settings.errors = request.whole(&ERRORS);
    settings.fading = fading(request)?;
    settings.user_correlation = number(&CORRELATION);
    settings.antenna_correlation = number(&ANTENNA_CORRELATION);
    settings.lll_delta = number(&LLL_DELTA);
    settings.receiver = request.word(&RECEIVER).unwrap_or(settings.receiver);
    settings.constellation = request.word(&CONSTELLATION).unwrap_or(settings.constellation);
    settings.rates = request.numbers(&RATES).unwrap_or_default().to_vec();
    settings.ranks = ranks(request.numbers(&RANKS).unwrap_or_default())?;

    let square = request.flag(&AWGN) || settings.receiver == Receiver::IntegerForcing;
    let antennas = request.size(&ANTENNAS).or(measured.map(|channels| channels.lengths()[1]));
    settings.antennas = antennas.unwrap_or(if square { users } else { settings.antennas });
    let detection = experiment == Experiment::Detection;
    settings.bounds = detection && request.flag(&BOUNDS) && settings.antennas >= users;
    let complex = request.flag(&COMPLEX)
        || measured.is_some_and(|channels| channels.complex)
        || (detection && settings.constellation.is_complex());
    settings.ring = ring_for(request.word(&RING), complex)?;
    settings.rivals = rivals(request.text(&RIVALS), &settings)?;
    Ok(settings)
}

fn fading(request: &Request) -> Result<Fading, Error> {
    match (request.number(&RICIAN), request.flag(&AWGN), request.array(&CHANNELS)) {
        (None, false, None) => Ok(Fading::Rayleigh),
        (Some(ratio), false, None) => Ok(Fading::Rician(ratio)),
        (None, true, None) => Ok(Fading::Awgn),
        (None, false, Some(array)) => {
            let measured =
                channels::channels(Items::of(array), array.values()).and_then(Measured::new);
            measured.map(Fading::Measured).map_err(|error| Error::setting(CHANNELS.name, error))
        }
        _ => {
            let [rician, awgn, channels] =
                [&RICIAN, &AWGN, &CHANNELS].map(|p| request.spell(p.name));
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
        (Some(names), ..) => names.split(',').map(|name| name.replace('-', "_").parse()).collect(),
        (None, Experiment::Outage, Receiver::ComputeAndForward) => {
            Ok(vec![Rival::LllFirst, Rival::LllShortest])
        }
        (None, ..) => Ok(settings.possible_rivals().to_vec()),
    }
}

/// A point's SNR, without the last digits that the way through its power has changed.
pub fn snr_db(point: &Point) -> f64 {
    (1e9 * 10.0 * point.power.log10()).round() / 1e9 + 0.0
}

fn simulate(request: &Problems, search: &Search) -> Result<Columns, Error> {
    let Setup { simulation, trials } = Setup::new(request)?;
    if simulation.settings().ranks.len() > 200 {
        return Err(Error::setting(RANKS.name, "there may be at most 200 here"));
    }
    let mut tally = simulation.start_at(trials.start);
    simulation.run(&mut tally, trials.end, &search.options(search.thread_count()), |_| true)?;
    search.go_on()?;
    Ok(columns(simulation.settings(), &simulation.results(&tally)?))
}

/// A row for each curve, along the SNR or the rate. A statistic that a curve lacks is NaN.
fn columns(settings: &Settings, curves: &[Curve]) -> Columns {
    let mut all = Columns::default();
    all.add_names("curve", curves.iter().map(|curve| curve.name.clone()));
    let mut add =
        |name: &str, row: Vec<f64>| all.add("", (name, Value::Numbers(&row, false)), true);
    for Curve { points, .. } in curves {
        add("snr_db", points.iter().map(snr_db).collect());
        add("trials", points.iter().map(|point| point.trials as f64).collect());
        let along = |name| (name, points.iter().map(|point| point.get(name)).collect());
        let names = curves[0].points[0].statistics.iter().map(|&(name, _)| name);
        let mut rows: Vec<(&str, Vec<Option<Statistic>>)> = names.map(along).collect();
        if settings.experiment == Experiment::Outage {
            add("rate", settings.rates.clone());
            rows.push(("outage", points[0].outages.iter().copied().map(Some).collect()));
        }
        for (name, row) in rows {
            let part =
                |of: fn(Statistic) -> f64| row.iter().map(|s| s.map_or(f64::NAN, of)).collect();
            add(name, part(|statistic| statistic.value));
            add(&format!("{name}_low"), part(|statistic| statistic.low));
            add(&format!("{name}_high"), part(|statistic| statistic.high));
        }
    }
    all
}
