//! MIMO detection.

mod shapes;
mod worker;

use super::channels::{self, CHANNEL};
use crate::parameter::word_of;
use crate::search::{SEARCHED, SEARCHED_FIELDS, TOP};
use crate::wording::{counted, field_name, with_any};
use crate::{Axes, Fallback, Job, Kind, Parameter, Problems, Range, Rule, Run};
use latwave::Demapping;

const SOFT: &str = "Soft output";

static H: Parameter = Parameter::array(
    "H",
    CHANNEL,
    "The channels H: one antennas × transmitters matrix for all received vectors, or a batch",
)
.also(&["h"])
.required();
static Y: Parameter = Parameter {
    flag: Some("received"),
    ..Parameter::array(
        "y",
        Axes { arrange: shapes::received, ..Axes::of(&["antennas"]) },
        "The received vectors y",
    )
    .also(&["Y"])
    .required()
};
static CONSTELLATION: Parameter = Parameter::new(
    "constellation",
    "NAME",
    Kind::Text,
    "The points that are sent, of unit mean energy: qam4 to qam4096, pam2 to pam1024, psk4 to psk256, \
     or bpsk, qpsk, 16qam and their like. A list, such as qam64,qpsk, has one for each transmitter",
);
static POINTS: Parameter = Parameter::array(
    "points",
    Axes::of(&["points"]),
    "In place of a constellation's name: 2^b points, used as given and labelled by their index",
);
static NOISE_VAR: Parameter = Parameter::new(
    "noise_var",
    "N",
    Kind::Array(Axes::NUMBER),
    "The noise's power, the same at each antenna, for soft output, priors and error bounds [default: 1]",
);
static NOISE_COVARIANCE: Parameter = Parameter::array(
    "noise_covariance",
    Axes::of(&["antennas", "antennas"]),
    "In place of a power: the covariance S of noise and interference, or one for each vector",
);
static PRIOR: Parameter = Parameter::array(
    "prior",
    Axes { real: true, arrange: shapes::priors, ..Axes::of(&["bits"]) },
    "ln P(1)/P(0) of each bit, as known beforehand, for all vectors or for each",
);
static SYMBOL_PRIOR: Parameter = Parameter::array(
    "symbol_prior",
    Axes { real: true, ..Axes::of(&["transmitters", "labels"]) },
    "In place of that: ln P of each point, as transmitters × labels",
);
static LLR: Parameter =
    Parameter::flag("llr", "Give each bit's exact LLR, ln P(1)/P(0)").under(SOFT);
static LOGITS: Parameter =
    Parameter::flag("logits", "Give ln P of each point of each transmitter").under(SOFT);
static DEMAPPING: Parameter = Parameter::new(
    "demapping",
    "RULE",
    word_of!(Demapping),
    "maxlog takes the most probable vector for each value; app sums them all, to within 1e-3",
)
.or(Fallback::Word("maxlog"))
.under(SOFT);
static CLIP: Parameter = Parameter::new(
    "clip",
    "C",
    Kind::Number(Range { said: "positive", holds: |clip| clip > 0.0 }),
    "Limit each LLR to ±C, which saves time on large channels",
)
.under(SOFT);
static EXTRINSIC: Parameter =
    Parameter::flag("extrinsic", "Take each bit's prior off its LLR, before any clipping")
        .under(SOFT);
static UNBOUNDED: Parameter = Parameter::flag(
    "unbounded",
    "Lattice decoding: let the constellation's grid go on without edges",
);
static RANK: Parameter = Parameter::new(
    "rank",
    "K",
    Kind::Whole(Range { said: "a whole number from 0 to the transmitters", ..Range::WHOLE }),
    "Approximate through the lattice that keeps the K least eigenvalues of H'H, and bound the \
     probability of error. 0 is zero forcing",
);

pub static DETECT: Job = Job {
    name: "detect",
    summary: "MIMO detection: the constellation points most likely sent, their bits, and exact LLRs",
    item: "vector",
    parameters: &[
        &[&H, &Y, &CONSTELLATION, &POINTS, &NOISE_VAR, &NOISE_COVARIANCE, &PRIOR, &SYMBOL_PRIOR],
        &[&UNBOUNDED, &RANK, &LLR, &LOGITS, &DEMAPPING, &CLIP, &EXTRINSIC, &TOP],
        SEARCHED,
    ],
    rules: &[
        Rule::OneOf(&[&CONSTELLATION, &POINTS]),
        Rule::Excludes(&NOISE_COVARIANCE, &[&NOISE_VAR]),
        Rule::Excludes(&SYMBOL_PRIOR, &[&PRIOR, &EXTRINSIC]),
        Rule::Needs(&DEMAPPING, &[&LLR, &LOGITS]),
        Rule::Needs(&CLIP, &[&LLR]),
        Rule::Needs(&EXTRINSIC, &[&LLR]),
        Rule::Check(shapes::check),
    ],
    results: &[
        &[
            ("x", "each transmitter's point"),
            ("bits", "the bits of each label in turn, unless unbounded"),
            ("objective", "|y − Hx|², in the noise covariance's metric if there is one"),
            ("llr", "ln P(1)/P(0) of each bit, if asked for"),
            (
                "proved",
                "whether each LLR is; one that a limit left unproved is too small if anything",
            ),
            ("logits", "ln P of each transmitter's points by label, if asked for"),
            ("factor", "the objective is at most this times the optimum, with a rank"),
            ("gamma", "the distance from that rank"),
            ("minimum_distance", "between noiseless received vectors, with a rank"),
            ("exact_error_bound", "on the vector errors of exact detection, with a rank"),
            ("rank_error_bound", "on the vector errors at that rank"),
            ("candidates", "the most probable vectors in order, with top"),
        ],
        SEARCHED_FIELDS,
    ],
    reading,
    pace: channels::pace_when_square,
    run: Run::Batch {
        plan: worker::plan,
        table: &[
            "objective",
            "status",
            "factor",
            "exact_error_bound",
            "rank_error_bound",
            "bits",
            "x",
            "llr",
            "logits",
        ],
        summarised: "objective",
    },
    plot: None,
};

fn reading(problems: &Problems) -> String {
    let y = problems.required(&Y);
    let vectors = counted(y.count(), &format!("{} received vector", field_name(y.complex)));
    let mut line = format!("{vectors} through {}", channels::describe(problems.required(&H)));
    let optional = [&POINTS, &NOISE_COVARIANCE, &PRIOR, &SYMBOL_PRIOR].into_iter();
    let mut used: Vec<_> =
        optional.filter(|array| problems.has(array)).map(|array| array.name.into()).collect();
    let levels = problems.array(&NOISE_VAR).map(|levels| levels.count()).filter(|&count| count > 1);
    used.extend(levels.map(|count| format!("{count} noise powers, each the same at all antennas")));
    line += &with_any(&used);
    let needs_noise = problems.chosen(&[&LLR, &LOGITS, &PRIOR, &SYMBOL_PRIOR, &RANK]).is_some();
    if needs_noise && problems.chosen(&[&NOISE_VAR, &NOISE_COVARIANCE]).is_none() {
        line += &format!("; no {} was given, so 1 is assumed", problems.spell(NOISE_VAR.name));
    }
    line
}
