//! Monte Carlo simulations. The command and Python run them in their own ways, with checkpoints, from the
//! [`Setup`] that is made here.

mod columns;
mod experiments;
mod link;
mod setup;

pub use columns::{ENDS, ebn0_db, snr_db};
pub use experiments::{applies, error_kinds, rivals_help, summary};
pub use setup::{Setup, remarks};

use super::channels::{self, CHANNEL, MIMO};
use super::network;
use crate::parameter::word_of;
use crate::search::{RING, THREADS};
use crate::{Axes, Columns, Error, Fallback, Job, Kind, Pace, Parameter, Place, Problems};
use crate::{Range, Rule, Run, Search};
use latwave::Constellation;
use latwave::simulate::{Experiment, Receiver};

const WHOLE: Kind = Kind::Whole(Range::WHOLE);
const NUMBER: Kind = Kind::Number(Range::ANY);
const FADING: &str = "Channels";

/// Which curves are made. In the command it is a subcommand.
pub static EXPERIMENT: Parameter =
    Parameter::new("experiment", "", word_of!(Experiment), "Which curves are made").required();
static USERS: Parameter = Parameter::new("users", "N", WHOLE, "Transmitters");
static ANTENNAS: Parameter = Parameter::new(
    "antennas",
    "N",
    WHOLE,
    "Receive antennas [default: 1 for cof and at each relay, and otherwise as many as users]",
);
static RELAYS: Parameter =
    Parameter::new("relays", "N", WHOLE, "A network's relays [default: as many as users]");
static POWER: Parameter = Parameter::new(
    "power",
    "RANGE",
    Kind::Numbers,
    "Each transmitter's power over the noise's at each antenna",
);
static SNR_DB: Parameter =
    Parameter::new("snr_db", "RANGE", Kind::Numbers, "The same in decibels, as in 0:5:30");
static EBN0_DB: Parameter = Parameter::new(
    "ebn0_db",
    "RANGE",
    Kind::Numbers,
    "The same as Eb/N0 in decibels, for one user at one antenna. Real noise has the variance N0/2",
);
/// The command's help goes on with [`rivals_help`].
pub static RIVALS: Parameter = Parameter::new(
    "rivals",
    "NAMES",
    Kind::Text,
    "The curves beside the exact one, between commas, or all, or none",
);
static TRIALS: Parameter =
    Parameter::new("trials", "N", WHOLE, "The most trials at each point, from 1 to 1e12")
        .or(Fallback::Number(1e4));
static ERRORS: Parameter = Parameter::new(
    "errors",
    "N",
    WHOLE,
    "Stop a point once the exact solver has this many vector or frame errors, or outages at the lowest rate",
);
static TIME_LIMIT: Parameter = Parameter::new(
    "time_limit",
    "S",
    Kind::Seconds,
    "Stop each trial's search after S seconds, go on with its best result, and count such trials",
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

static RECEIVER: Parameter = Parameter::new(
    "receiver",
    "RECEIVER",
    word_of!(Receiver),
    "Who decodes [default: cof, or in a link network]",
);
static PRIME: Parameter = Parameter::new(
    "prime",
    "P",
    Kind::RingElement,
    "The prime of the ring, such as 7, 2+i or 3+w, modulo which the equations must have full rank \
     [default: a large one; for a link's code 11, 3+2i or 4+w]",
);
static LLL_DELTA: Parameter =
    Parameter::new("lll_delta", "DELTA", NUMBER, "δ of the rivals whose names start with lll_")
        .or(Fallback::Number(0.75));
static RATES: Parameter = Parameter::new(
    "rates",
    "RANGE",
    Kind::Numbers,
    "The rates, as in 0.05:0.01:0.4 [default at one SNR: chosen from the first trials]",
);
static OUTAGE: Parameter =
    Parameter::new("outage", "EPSILON", NUMBER, "The probability with which the rate is missed")
        .or(Fallback::Number(0.01));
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
    Parameter::flag("complex", "Complex gains and noise, which is Rayleigh fading. QAM and the complex rings always have them; otherwise gains are real Gaussian")
        .under(FADING);
static RICIAN: Parameter =
    Parameter::new("rician", "K", NUMBER, "Add a direct path with K times the scattered power")
        .under(FADING);
static AWGN: Parameter = Parameter::flag("awgn", "No fading: H is the identity").under(FADING);
static CHANNELS: Parameter = Parameter::array(
    "channels",
    Axes { place: Place::Flag, arrange: channels::vectors_or_matrices, ..CHANNEL },
    "Draw from these measured channels, read as cof reads them",
)
.also(&["H", "h"])
.under(FADING);
static NETWORKS: Parameter = Parameter::array(
    "networks",
    Axes { place: Place::Flag, ..network::RELAYS },
    "Draw from these whole networks, read as network reads them. One network is a fixed one",
)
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
    summary: "Monte Carlo curves of outage, rates and errors, beside the usual rivals",
    item: "channel",
    parameters: &[
        &[&EXPERIMENT, &USERS, &ANTENNAS, &POWER, &SNR_DB, &EBN0_DB, &RATES, &OUTAGE],
        &[&RECEIVER, &RELAYS, &RING, &PRIME, &CONSTELLATION, &RANKS, &BOUNDS],
        link::CODE,
        &[&RIVALS, &LLL_DELTA, &TRIALS, &ERRORS, &TIME_LIMIT, &SEED],
        &[
            &COMPLEX,
            &RICIAN,
            &AWGN,
            &CHANNELS,
            &NETWORKS,
            &MIMO,
            &CORRELATION,
            &ANTENNA_CORRELATION,
        ],
        &[&FIRST_TRIAL, &THREADS],
    ],
    rules: &[
        Rule::OneOf(&[&POWER, &SNR_DB, &EBN0_DB]),
        Rule::Excludes(&CHANNELS, &[&NETWORKS]),
        Rule::Needs(&MIMO, &[&CHANNELS, &NETWORKS]),
    ],
    results: &[&[
        ("snr_db", "each transmitter's power over the noise's at each antenna"),
        ("ebn0_db", "the same as Eb/N0, if it was given so"),
        ("trials", "the trials that were run at each SNR"),
        ("limited_trials", "with a time limit, those in which a search reached it"),
        ("rate", "the rates along which the outage is measured"),
        ("outage", "the share of trials below each rate"),
        ("outage_rate", "the rate that is missed with the outage probability"),
        ("unsolvable_alone", "the share of networks whose relays' own choices lack full rank"),
        ("mean_rate", "in bits for each channel use"),
        ("mean_loss", "the mean shortfall from the exact rate"),
        ("optimal_share", "how often it did as well as the exact solver"),
        ("vector_error_rate", "the share of vectors with an error"),
        ("symbol_error_rate", "the share of wrong symbols"),
        ("bit_error_rate", "the share of wrong bits"),
        ("bound", "the mean bound on the vector error rate"),
        ("message_error_rate", "in a link, the share of messages that the destination gets wrong"),
        ("equation_error_rate", "the share of equations that are decoded wrongly"),
        ("frame_error_rate", "the share of trials with a wrong message"),
        ("outage_share", "the share of trials whose computation rate is below the code's rate"),
    ]],
    reading: |problems| {
        let networks = problems.array(&NETWORKS).map(network::describe);
        problems.array(&CHANNELS).map(channels::describe).or(networks).unwrap_or_default()
    },
    pace: |_, _| Pace::Long,
    run: Run::Whole(simulate),
    plot: None,
};

fn simulate(request: &Problems, search: &Search) -> Result<Columns, Error> {
    let Setup { simulation, trials } = Setup::new(request)?;
    // An array of names holds 256 different ones, and each rank is a curve with a name.
    if simulation.settings().ranks.len() > 200 {
        return Err(Error::setting(RANKS.name, "there may be at most 200 here"));
    }
    let mut tally = simulation.start_at(trials.start);
    simulation.run(&mut tally, trials.end, &search.options(search.thread_count()), |_| true)?;
    search.go_on()?;
    Ok(columns::columns(simulation.settings(), &simulation.results(&tally)?))
}
