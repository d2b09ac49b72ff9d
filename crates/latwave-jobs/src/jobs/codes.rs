//! Encoding and decoding with a nested lattice code.

use super::prime::{given_prime, ring_element};
use crate::plan::held_for;
use crate::search::{ENDING, RING, RUN, THREADS, ring_for};
use crate::searched::Searched;
use crate::wording::{counted, describe_number};
use crate::{Axes, Chunk, Error, Items, Job, Kind, Pace, Parameter, Place, Plan, Problems};
use crate::{Record, Recorder, Run, Search, Value};
use latwave::{NestedLatticeCode, Prime, Ring, Status};

const SYMBOLS: &str = "message symbols";
const USES: &str = "channel uses";

/// A generator matrix, whose rows are the codewords of the unit messages.
pub const GENERATOR_AXES: Axes = Axes::of(&[SYMBOLS, USES]);

static GENERATOR: Parameter = Parameter::array(
    "generator",
    GENERATOR_AXES,
    "The linear code's k × n generator matrix, of ring elements",
)
.required();
static PRIME: Parameter = Parameter::new(
    "prime",
    "P",
    Kind::RingElement,
    "The prime modulo which the code is linear, such as 7, or over a complex ring 2+i or 3+w",
)
.required();
static MESSAGE: Parameter = Parameter::array(
    "message",
    Axes { place: Place::Main, ..Axes::of(&[SYMBOLS]) },
    "The message: k ring elements, or a row of them for each problem",
)
.required();
static Y: Parameter = Parameter::array(
    "y",
    Axes { place: Place::Main, ..Axes::of(&[USES]) },
    "The estimate y of a signal or of an integer combination of signals: n samples, or a row of them \
     for each problem",
)
.also(&["x"])
.required();
static DITHER: Parameter = Parameter::array(
    "dither",
    Axes::of(&[USES]),
    "n numbers u, u + vi or u + vw, with u and v uniform from 0 to 1. To decode a combination, give the \
     same combination of the dithers [default: zeros]",
);
static CODE: &[&Parameter] = &[&GENERATOR, &PRIME, &DITHER, &RING];

pub static ENCODE: Job = Job {
    name: "encode",
    summary: "The signal of each message in a nested lattice code",
    item: "message",
    parameters: &[CODE, &[&MESSAGE, &THREADS]],
    rules: &[],
    results: &[&[
        ("x", "the signal, whose mean power over uniform dithers is 1"),
        ("codeword", "the message times the generator, modulo the prime"),
        ("power", "the mean square of x"),
        ("rate", "the code's bits for each channel use"),
    ]],
    reading,
    pace: Pace::by_size,
    run: Run::Batch { plan: plan_encoding, table: &["rate", "codeword", "x"], summarised: "power" },
    plot: None,
};

pub static DECODE: Job = Job {
    name: "decode",
    summary: "The message, or combination of messages, closest to each signal of a nested lattice code",
    item: "signal",
    parameters: &[CODE, &[&Y], RUN],
    rules: &[],
    results: &[
        &[
            ("message", "its symbols, modulo the prime"),
            ("objective", "the squared distance from the fine lattice"),
        ],
        ENDING,
    ],
    reading,
    pace: Pace::by_size,
    run: Run::Batch {
        plan: plan_decoding,
        table: &["message", "objective", "status"],
        summarised: "objective",
    },
    plot: None,
};

fn reading(problems: &Problems) -> String {
    let [_, dimension, length] = problems.required(&GENERATOR).lengths();
    let dithers =
        problems.array(&DITHER).map(|dither| format!(", {}", counted(dither.count(), "dither")));
    let count = counted(problems.count(), problems.job.item);
    format!(
        "{count}, in a code of length {length} and dimension {dimension}{}",
        dithers.unwrap_or_default()
    )
}

fn prime(problems: &Problems) -> Result<Prime, Error> {
    let ring = ring_for(problems.word(&RING), problems.arrays().any(|(_, array)| array.complex))?;
    Ok(given_prime(problems, &PRIME, ring)?.expect("settling has made sure of the prime"))
}

/// One problem's entries of the array `name`, which must be elements of the ring.
fn elements(
    name: &'static str,
    items: Items<'_>,
    problem: usize,
    ring: Ring,
) -> Result<Vec<i64>, Error> {
    let ([_, rows, columns], mut elements) = (items.lengths, Vec::new());
    for (at, number) in items.numbers(problem).enumerate() {
        let pair = ring_element(ring, number).ok_or_else(|| {
            let place = match rows {
                1 => format!("entry {}", at + 1),
                _ => format!("row {}, column {}", at / columns + 1, at % columns + 1),
            };
            let number = describe_number(number);
            Error::input(format!(
                "{name}, {place}: {number} is no element of the ring {ring} below 2^53"
            ))
        });
        elements.extend_from_slice(&pair.map_err(|error| error.about(name))?[..ring.width()]);
    }
    Ok(elements)
}

/// One problem's samples, in the ring's field.
fn samples(items: Items<'_>, problem: usize, ring: Ring) -> Vec<f64> {
    items.numbers(problem).flat_map(|number| number.into_iter().take(ring.width())).collect()
}

/// The code of one problem's generator.
pub fn code(
    generators: Items<'_>,
    problem: usize,
    prime: Prime,
) -> Result<NestedLatticeCode, Error> {
    let ([_, dimension, length], name) = (generators.lengths, GENERATOR.name);
    let generator = elements(name, generators, problem, prime.ring())?;
    NestedLatticeCode::new(prime, dimension, length, &generator)
        .map_err(|error| Error::from(error).about(name))
}

/// A plan whose workers `prepare` each code once, and `solve` each problem with that and its dither.
fn plan<'a, P: 'a>(
    problems: &'a Problems,
    prepare: fn(NestedLatticeCode, &latwave::Options) -> Result<P, Error>,
    solve: fn(&mut P, Signal<'_>, &mut dyn Recorder) -> Result<(), Error>,
) -> Result<Plan<'a>, Error> {
    let (prime, main) = (prime(problems)?, if problems.has(&Y) { &Y } else { &MESSAGE });
    let (ring, shared) = (prime.ring(), problems.required(&GENERATOR).count() == 1);
    let dimensions = problems.required(&GENERATOR).lengths()[2] * ring.width();
    Ok(Plan::new(16_384 / dimensions.saturating_pow(2), dimensions, move |options| {
        let mut held = None;
        move |chunk: &Chunk, out: &mut dyn Recorder| {
            let (generators, items) =
                (chunk.items(problems, &GENERATOR), chunk.items(problems, main));
            for index in chunk.range.clone() {
                let here = |error: Error| error.at(problems.job.item, index);
                let prepared = held_for(generators.index(index), &mut held, || {
                    prepare(code(generators, index, prime)?, &options)
                });
                let prepared =
                    prepared.map_err(|error| if shared { error } else { here(error) })?;
                let dither =
                    chunk.optional(problems, &DITHER).map(|dithers| samples(dithers, index, ring));
                let signal = Signal { items, index, ring, dither: dither.as_deref() };
                solve(prepared, signal, out).map_err(|error| here(error.about(main.name)))?;
            }
            Ok(())
        }
    }))
}

/// One problem: its message or its y, and its dither.
struct Signal<'a> {
    items: Items<'a>,
    index: usize,
    ring: Ring,
    dither: Option<&'a [f64]>,
}

fn plan_encoding<'a>(problems: &'a Problems, _: &'a Search) -> Result<Plan<'a>, Error> {
    plan(
        problems,
        |code, _| Ok(code),
        |code, Signal { items, index, ring, dither }, out| {
            let message = elements(MESSAGE.name, items, index, ring)?;
            let x = code.encode(&message, dither)?;
            let power = x.iter().map(|part| part * part).sum::<f64>() / code.length() as f64;
            if out.count(power, Status::Optimal, None) {
                let codeword = code.codeword(&message)?;
                let fields = [
                    ("x", Value::Numbers(&x, ring.is_complex())),
                    ("codeword", Value::Integers(&codeword, ring)),
                    ("power", Value::Number(power)),
                    ("rate", Value::Number(code.rate())),
                ];
                out.push(&Record { fields: &fields, lists: &[] });
            }
            Ok(())
        },
    )
}

fn plan_decoding<'a>(problems: &'a Problems, _: &'a Search) -> Result<Plan<'a>, Error> {
    plan(
        problems,
        |code, options| Ok(code.decoder()?.options(options.clone())),
        |decoder, Signal { items, index, ring, dither }, out| {
            let decoded = decoder.decode(&samples(items, index, ring), dither)?;
            if decoded.count(decoded.objective, out) {
                let [status, method] = decoded.ending();
                let fields = [
                    ("message", Value::Integers(&decoded.message, ring)),
                    ("objective", Value::Number(decoded.objective)),
                    status,
                    method,
                ];
                out.push(&Record { fields: &fields, lists: &[] });
            }
            Ok(())
        },
    )
}
