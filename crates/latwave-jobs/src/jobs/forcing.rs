//! Integer forcing, beside the rates of its rivals.

use super::channels::{self, CHANNEL, channels};
use super::matrices::matrix;
use super::prime::{INVERSE, PRIME, prime};
use super::transmitters::{self, ONE_FOR_EACH, ONE_POWER, POWERS, SCALING, Transmitters};
use crate::columns::extend_rows;
use crate::plan::held_for;
use crate::search::{ENDING, RING, RUN};
use crate::wording::{counted, field_name};
use crate::{Arrangement, Array, Axes, Chunk, Error, Field, Job, List, Parameter, Plan, Problems};
use crate::{Columns, Data, Record, Recorder, Request, Rule, Run, Search, Value};
use latwave::{Baseline, Channels, IntegerForcing, IntegerMatrices, Method, Options};
use latwave::{Prime, Ring, Status, Stream};

static H: Parameter = Parameter::array(
    "H",
    Axes { arrange, ..CHANNEL },
    "The channels H: one antennas × transmitters matrix, or a batch of them. With a batch axis, a \
     matrix is a batch of single-antenna channels",
)
.also(&["h"]);
static GRAM: Parameter = Parameter::array(
    "gram",
    Axes::of(&["rows", "columns"]),
    "In place of H and a power: the matrix G of the effective noise a'Ga, as in source coding and precoding",
);
static COVARIANCE: Parameter =
    Parameter::array("covariance", Axes::of(&["rows", "columns"]), "The inverse of G");
static INPUTS: &[&Parameter] = &[&H, &GRAM, &COVARIANCE];
static SUCCESSIVE: Parameter =
    Parameter::flag("successive", "Let each decoded equation remove noise from the later ones");

pub static INTEGER_FORCING: Job = Job {
    name: "integer_forcing",
    summary: "Integer forcing: the best full-rank set of equations, for each channel",
    item: "channel",
    parameters: &[INPUTS, POWERS, &[&RING, &PRIME, &SCALING, &SUCCESSIVE], RUN],
    rules: &[
        Rule::OneOf(INPUTS),
        Rule::Beside(&SCALING, &H),
        Rule::Check(check_powers),
        ONE_FOR_EACH,
    ],
    results: &[
        &[
            ("rate", "the number of transmitters times the worst equation's rate, in bits"),
            ("lll_rate", "the same with an LLL-reduced basis"),
            ("mmse_rate", "the same with the linear MMSE equalizer"),
            ("zf_rate", "the same with zero forcing"),
            ("capacity", "the channel's sum capacity"),
            ("rates", "with a scaling, each transmitter's rate"),
            ("sum_rate", "their sum"),
            ("source_rate", "with gram or covariance, the bits that source coding needs in all"),
            INVERSE,
            ("equations", "an independent equation for each transmitter"),
        ],
        ENDING,
    ],
    reading,
    pace: channels::pace_when_square,
    run: Run::Batch {
        plan,
        table: &[
            "a",
            "equation_rate",
            "rate",
            "rates",
            "sum_rate",
            "source_rate",
            "lll_rate",
            "mmse_rate",
            "zf_rate",
            "capacity",
            "inverse",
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

/// Channels need a power, and a form has it built in.
fn check_powers(request: &Request) -> Result<(), Error> {
    match input(request) {
        input if input == &H => request.obey(&ONE_POWER),
        form => request.obey(&Rule::Excludes(form, POWERS)),
    }
}

fn input(request: &Request) -> &'static Parameter {
    request.chosen(INPUTS).unwrap_or(&H)
}

fn reading(problems: &Problems) -> String {
    let (given, array) = (input(problems), problems.required(input(problems)));
    if given == &H {
        return channels::describe(array) + &transmitters::describe(problems);
    }
    let (field, size) = (field_name(array.complex), array.lengths()[2]);
    let form = if given == &GRAM { "Gram matrix" } else { "covariance" };
    format!("{}, each a {field} {form} of dimension {size}", counted(array.count(), "problem"))
}

pub fn stream_fields(stream: Stream<'_>, ring: Ring) -> impl Iterator<Item = Field<'_>> {
    let weights = [("equalizer", stream.equalizer), ("feedback", stream.feedback)];
    let weights = weights.into_iter().filter(|(_, weights)| !weights.is_empty());
    [
        ("a", Value::Integers(stream.a, ring)),
        ("objective", Value::Number(stream.objective)),
        ("rate", Value::Number(stream.rate)),
    ]
    .into_iter()
    .chain(weights.map(move |(name, weights)| (name, Value::Numbers(weights, ring.is_complex()))))
}

fn plan<'a>(problems: &'a Problems, _: &'a Search) -> Result<Plan<'a>, Error> {
    let array = problems.required(input(problems));
    let ([_, antennas, transmitters], ring) = (array.lengths(), channels::ring(problems, array)?);
    let (dimensions, prime) = (transmitters * ring.width(), prime(problems, ring)?);
    let mut length = 4096 / dimensions.saturating_pow(2).max(antennas);
    if problems.has(&H)
        && !problems.flag(&SUCCESSIVE)
        && channels::suits_lanes(antennas, dimensions)
    {
        length = length.next_multiple_of(channels::LANES);
    }
    Ok(Plan::new(length, dimensions, move |options| {
        let worker = Worker { problems, options, ring, prime };
        let (mut held, mut copies) = (None, Vec::new());
        move |chunk: &Chunk, out: &mut dyn Recorder| {
            if !problems.has(&H) {
                return worker.solve_forms(chunk, out);
            }
            let (h, users) = (chunk.items(problems, &H), Transmitters::of(problems, chunk));
            for run in users.runs(chunk.range.clone()) {
                let first = run.start;
                let receivers = held_for(users.key(first), &mut held, || {
                    Ok(worker.receivers(users.scaled_receiver(first, IntegerForcing::scaling)?))
                })?;
                channels(h, h.each(run, &mut copies))
                    .and_then(|channels| receivers.solve(channels, out.wants_records()))
                    .map_err(|error| Error::in_batch(error, "channel", |index| first + index))?;
                worker.record(receivers, out);
            }
            Ok(())
        }
    }))
}

/// The exact receiver and its rivals, with their latest results.
struct Receivers {
    exact: (IntegerForcing, IntegerMatrices),
    lll: (IntegerForcing, IntegerMatrices),
    /// They stay empty for forms.
    baselines: [Vec<f64>; 3],
}

impl Receivers {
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

    /// As records would, but a field at a time. Record by record takes longer than small channels do.
    fn fill(&self, ring: Ring, columns: &mut Columns) {
        let (exact, lll, first) = (&self.exact.1, &self.lll.1, columns.next_index() as i64 + 1);
        let Some(n) = exact.get(0).map(|own| own.equations().len()) else { return };
        let (count, number) = (exact.len(), Value::Number(0.0));
        for (name, matrices) in [("rate", exact), ("lll_rate", lll)] {
            if let Data::Reals(all) = columns.add_rows((name, number), count) {
                all.extend(matrices.iter().map(|own| own.rate()));
            }
        }
        for ((name, _), rates) in BASELINES.into_iter().zip(&self.baselines) {
            if let Data::Reals(all) = columns.add_rows((name, number), count) {
                all.extend_from_slice(rates);
            }
        }
        if let Data::Words(all) = columns.add_rows(("status", Value::Text("")), count) {
            all.extend(exact.iter().map(|own| own.status()), Status::name);
        }
        if let Data::Words(all) = columns.add_rows(METHOD, count) {
            all.extend(std::iter::repeat_n(Method::Enumeration, count), Method::name);
        }
        let mut streams = Vec::with_capacity(count * n);
        exact.iter().for_each(|own| streams.extend(own.equations()));
        for like in [("of", Value::Count(0))].into_iter().chain(stream_fields(streams[0], ring)) {
            let each = streams.iter();
            match (like.0, columns.add_list_rows(List::EQUATIONS, like, [count, n])) {
                ("of", Data::Integers(all)) => {
                    (first..).take(count).for_each(|of| all.extend(std::iter::repeat_n(of, n)))
                }
                ("a", Data::Integers(all)) => {
                    extend_rows(all, streams[0].a.len(), each.map(|own| own.a))
                }
                ("objective", Data::Reals(all)) => all.extend(each.map(|own| own.objective)),
                ("rate", Data::Reals(all)) => all.extend(each.map(|own| own.rate)),
                ("equalizer", Data::Reals(all) | Data::Complex(all)) => {
                    extend_rows(all, streams[0].equalizer.len(), each.map(|own| own.equalizer))
                }
                _ => unreachable!("a plain equation has no other fields"),
            }
        }
        columns.count_many(count);
    }
}

struct Worker<'a> {
    problems: &'a Problems,
    options: Options,
    ring: Ring,
    prime: Option<Prime>,
}

impl Worker<'_> {
    fn receivers(&self, powered: IntegerForcing) -> Receivers {
        let receiver = powered.ring(self.ring).options(self.options.clone());
        let receiver = receiver.successive(self.problems.flag(&SUCCESSIVE));
        // A basis has full rank modulo every prime, so LLL needs none.
        let lll = (receiver.clone().lll(true), IntegerMatrices::default());
        let exact = self.prime.into_iter().fold(receiver, IntegerForcing::prime);
        Receivers { exact: (exact, IntegerMatrices::default()), lll, baselines: Default::default() }
    }

    fn solve_forms(&self, chunk: &Chunk, out: &mut dyn Recorder) -> Result<(), Error> {
        let (given, mut receivers) =
            (input(self.problems), self.receivers(IntegerForcing::default()));
        let forms = chunk.items(self.problems, given);
        let solve = if given == &GRAM {
            IntegerForcing::solve_gram
        } else {
            IntegerForcing::solve_covariance
        };
        for index in chunk.range.clone() {
            let form = matrix(forms.complex, forms.lengths[1], forms.lengths[2], forms.get(index))?;
            let wanted = [&mut receivers.exact, &mut receivers.lll];
            for (receiver, found) in wanted.into_iter().take(1 + usize::from(out.wants_records())) {
                *found = solve(receiver, form)
                    .map_err(|error| Error::from(error).at("problem", index))?;
            }
            self.record(&receivers, out);
        }
        Ok(())
    }

    fn record(&self, receivers: &Receivers, out: &mut dyn Recorder) {
        let (scaled, is_form) = (self.problems.has(&SCALING), !self.problems.has(&H));
        let is_plain =
            !(scaled || is_form || self.prime.is_some() || self.problems.flag(&SUCCESSIVE));
        if let Some(columns) = out.columns().filter(|_| is_plain) {
            return receivers.fill(self.ring, columns);
        }
        let Receivers { exact, lll, baselines } = receivers;
        for (index, matrix) in exact.1.iter().enumerate() {
            if !out.count(matrix.rate(), matrix.status(), matrix.limit()) {
                continue;
            }
            let (n, ring) = (matrix.equations().len(), self.ring);
            let mut fields = vec![("rate", Value::Number(matrix.rate()))];
            let rates: Option<Vec<f64>> = scaled.then(|| matrix.rates().collect());
            if let Some(rates) = &rates {
                fields.push(("rates", Value::Numbers(rates, false)));
                fields.push(("sum_rate", Value::Number(rates.iter().sum())));
            }
            fields.extend(is_form.then(|| ("source_rate", Value::Number(matrix.source_rate()))));
            fields.extend(lll.1.get(index).map(|lll| ("lll_rate", Value::Number(lll.rate()))));
            for ((name, _), rates) in BASELINES.into_iter().zip(baselines) {
                fields.extend(rates.get(index).map(|&rate| (name, Value::Number(rate))));
            }
            fields.extend(matrix.inverse().map(|x| ("inverse", Value::IntegerMatrix(x, n, ring))));
            fields.extend([("status", Value::Text(matrix.status().name())), METHOD]);
            let cells: Vec<_> =
                matrix.equations().flat_map(|row| stream_fields(row, ring)).collect();
            out.push(&Record { fields: &fields, lists: &[List::equations(&cells, n)] });
        }
    }
}
