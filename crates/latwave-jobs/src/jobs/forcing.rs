//! Integer forcing, beside the rates of its rivals.

use super::channels::{self, CHANNEL, ONE_POWER, POWERS, Powers, channels};
use crate::plan::held_for;
use crate::search::{ENDING, RING, RUN};
use crate::{Arrangement, Array, Axes, Chunk, Error, Field, Job, List, Parameter, Plan, Problems};
use crate::{Record, Recorder, Request, Run, Search, Value};
use latwave::{Baseline, Channels, IntegerForcing, IntegerMatrices, Method, Ring, Stream};

static H: Parameter = Parameter::array(
    "H",
    Axes { arrange, ..CHANNEL },
    "The channels H: one antennas × transmitters matrix, or a batch of them. With a batch axis, a \
     matrix is a batch of single-antenna channels",
)
.also(&["h"])
.required();
static SUCCESSIVE: Parameter =
    Parameter::flag("successive", "Let each decoded equation remove noise from the later ones");

pub static INTEGER_FORCING: Job = Job {
    name: "integer_forcing",
    summary: "Integer forcing: the best full-rank set of equations, for each channel",
    item: "channel",
    parameters: &[&[&H], POWERS, &[&RING, &SUCCESSIVE], RUN],
    rules: &[ONE_POWER],
    results: &[
        &[
            ("rate", "the number of transmitters times the worst equation's rate, in bits"),
            ("lll_rate", "the same with an LLL-reduced basis"),
            ("mmse_rate", "the same with the linear MMSE equalizer"),
            ("zf_rate", "the same with zero forcing"),
            ("capacity", "the channel's sum capacity"),
            ("equations", "an independent equation for each transmitter"),
        ],
        ENDING,
    ],
    reading: |problems| {
        channels::describe(problems.required(&H)) + &channels::describe_powers(problems)
    },
    pace: channels::pace_when_square,
    run: Run::Batch {
        plan,
        table: &[
            "a",
            "equation_rate",
            "rate",
            "lll_rate",
            "mmse_rate",
            "zf_rate",
            "capacity",
            "status",
        ],
        summarised: "rate",
    },
    plot: None,
};

const BASELINES: [(&str, Baseline); 3] = [
    ("mmse_rate", Baseline::Mmse),
    ("zf_rate", Baseline::ZeroForcing),
    ("capacity", Baseline::Capacity),
];

/// Sets of equations have only the one search.
pub const METHOD: Field<'static> = ("method", Value::Text(Method::Enumeration.name()));

fn arrange(array: &Array, own: usize, request: &Request) -> Result<Arrangement, Error> {
    match request.batch_axis {
        Some(_) if array.shape.len() <= own => channels::vectors(array, request),
        along => array.split(own, along),
    }
}

pub fn stream_fields(stream: Stream<'_>, ring: Ring) -> impl Iterator<Item = Field<'_>> {
    let feedback = ("feedback", Value::Numbers(stream.feedback, ring.is_complex()));
    [
        ("a", Value::Integers(stream.a, ring)),
        ("objective", Value::Number(stream.objective)),
        ("rate", Value::Number(stream.rate)),
        ("equalizer", Value::Numbers(stream.equalizer, ring.is_complex())),
    ]
    .into_iter()
    .chain((!stream.feedback.is_empty()).then_some(feedback))
}

fn plan<'a>(problems: &'a Problems, _: &'a Search) -> Result<Plan<'a>, Error> {
    let (h, successive) = (problems.required(&H), problems.flag(&SUCCESSIVE));
    let ([_, antennas, transmitters], ring) = (h.lengths(), channels::ring(problems, h)?);
    let dimensions = transmitters * ring.width();
    Ok(Plan::new(4096 / dimensions.saturating_pow(2).max(antennas), dimensions, move |options| {
        let (mut held, mut copies) = (None, Vec::new());
        move |chunk: &Chunk, out: &mut dyn Recorder| {
            let (h, powers) = (chunk.items(problems, &H), Powers::of(problems, chunk));
            for run in powers.runs(chunk.range.clone()) {
                let first = run.start;
                let receivers = held_for(powers.key(first), &mut held, || {
                    let exact =
                        powers.receiver(first, IntegerForcing::new, IntegerForcing::at_snr_db)?;
                    Ok(Receivers::new(
                        exact.ring(ring).successive(successive).options(options.clone()),
                    ))
                })?;
                channels(h, h.each(run, &mut copies))
                    .and_then(|channels| receivers.solve(channels, out.wants_records()))
                    .map_err(|error| Error::in_batch(error, "channel", |index| first + index))?;
                receivers.record(ring, transmitters, out);
            }
            Ok(())
        }
    }))
}

/// The exact receiver and its rivals, with their latest results.
struct Receivers {
    exact: (IntegerForcing, IntegerMatrices),
    lll: (IntegerForcing, IntegerMatrices),
    baselines: [Vec<f64>; 3],
}

impl Receivers {
    fn new(exact: IntegerForcing) -> Self {
        Self {
            lll: (exact.clone().lll(true), IntegerMatrices::default()),
            exact: (exact, IntegerMatrices::default()),
            baselines: Default::default(),
        }
    }

    fn solve(&mut self, channels: Channels<'_>, rivals: bool) -> Result<(), latwave::Error> {
        self.exact.0.solve_into(channels, &mut self.exact.1)?;
        if rivals {
            self.lll.0.solve_into(channels, &mut self.lll.1)?;
            for ((_, baseline), rates) in BASELINES.into_iter().zip(&mut self.baselines) {
                self.exact.0.baseline_into(baseline, channels, rates)?;
            }
        }
        Ok(())
    }

    fn record(&self, ring: Ring, transmitters: usize, out: &mut dyn Recorder) {
        for (index, matrix) in self.exact.1.iter().enumerate() {
            if !out.count(matrix.rate(), matrix.status(), matrix.limit()) {
                continue;
            }
            let mut fields = vec![("rate", Value::Number(matrix.rate()))];
            fields.extend(self.lll.1.get(index).map(|lll| ("lll_rate", Value::Number(lll.rate()))));
            let baselines = BASELINES.iter().zip(&self.baselines);
            fields.extend(baselines.map(|((name, _), rates)| (*name, Value::Number(rates[index]))));
            fields.extend([("status", Value::Text(matrix.status().name())), METHOD]);
            let cells: Vec<_> =
                matrix.equations().flat_map(|row| stream_fields(row, ring)).collect();
            out.push(&Record { fields: &fields, lists: &[List::equations(&cells, transmitters)] });
        }
    }
}
