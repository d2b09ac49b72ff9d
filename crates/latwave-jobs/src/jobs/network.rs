//! Relay networks.

use super::channels::{self, CHANNEL, channels};
use super::forcing::{METHOD, stream_fields};
use super::prime::{INVERSE, PRIME, prime};
use super::transmitters::{self, ONE_FOR_EACH, ONE_POWER, POWERS, Transmitters};
use crate::plan::held_for;
use crate::search::{ENDING, RING, RUN};
use crate::wording::{counted, field_name};
use crate::{Arrangement, Array, Axes, Chunk, Error, Job, List, Parameter, Plan, Problems};
use crate::{Record, Recorder, Request, Run, Search, Value};
use latwave::{Assignment, RelayNetwork, Ring};

/// One network, and the job's main array.
pub const RELAYS: Axes =
    Axes { names: &["relays", "antennas", "transmitters"], arrange, ..CHANNEL };

static H: Parameter = Parameter::array(
    "H",
    RELAYS,
    "The channels H: a matrix with one relay in each row, or a batch of such matrices",
)
.also(&["h"])
.required();
static MIMO: Parameter = Parameter::flag(
    "mimo",
    "Relays have several antennas: a network is relays × antennas × transmitters, or in MATLAB \
     antennas × transmitters × relays",
);

pub static NETWORK: Job = Job {
    name: "network",
    summary: "One equation for each relay, so that together they can be solved at the highest rate",
    item: "network",
    parameters: &[&[&H], POWERS, &[&MIMO, &RING, &PRIME], RUN],
    rules: &[ONE_POWER, ONE_FOR_EACH],
    results: &[
        &[
            ("rate", "the worst rate of the relays that are needed, in bits"),
            ("solvable_alone", "whether the relays' own best equations have full rank"),
            INVERSE,
            ("equations", "each relay's equation, and what it would choose alone"),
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
            "needed",
            "alone_a",
            "alone_rate",
            "rate",
            "solvable_alone",
            "inverse",
            "status",
        ],
        summarised: "rate",
    },
    plot: None,
};

fn arrange(array: &Array, _: usize, request: &Request) -> Result<Arrangement, Error> {
    let mimo = request.flag(&MIMO) || request.flag(&channels::MIMO);
    let matlab = array.dialect.batch_last;
    let own = 2 + usize::from(mimo);
    if array.shape.len() < own + usize::from(request.batch_axis.is_some()) {
        let axes = match (mimo, matlab) {
            (false, _) => "relays × transmitters",
            (true, false) => "relays × antennas × transmitters",
            (true, true) => "antennas × transmitters × relays",
        };
        let shape = array.describe_shape();
        let cause = format!("H is {shape}, but a network is {axes}, and a batch has more axes");
        return Err(Error::input(cause));
    }
    let mut arrangement = array.split(own, request.batch_axis)?;
    match (mimo, matlab) {
        (false, _) => arrangement.own.swap(0, 1),
        (true, true) => arrangement.own.rotate_right(1),
        (true, false) => {}
    }
    Ok(arrangement)
}

fn reading(problems: &Problems) -> String {
    describe(problems.required(&H)) + &transmitters::describe(problems)
}

/// "2 real networks of 3 relays, each 1 antenna × 3 transmitters".
pub fn describe(h: &Array) -> String {
    format!(
        "{} of {}, each {}",
        counted(h.count(), &format!("{} network", field_name(h.complex))),
        counted(h.lengths()[0], "relay"),
        channels::describe_one(h),
    )
}

fn plan<'a>(problems: &'a Problems, _: &'a Search) -> Result<Plan<'a>, Error> {
    let h = problems.required(&H);
    let (transmitters, ring) = (h.lengths()[2], channels::ring(problems, h)?);
    let prime = prime(problems, ring)?;
    let chunk_length = 4096 / h.stride().saturating_mul(transmitters);
    Ok(Plan::new(chunk_length, transmitters * ring.width(), move |options| {
        let (mut held, mut assignment) = (None, Assignment::default());
        move |chunk: &Chunk, out: &mut dyn Recorder| {
            let (h, users) = (chunk.items(problems, &H), Transmitters::of(problems, chunk));
            for index in chunk.range.clone() {
                let network = held_for(users.key(index), &mut held, || {
                    let network =
                        prime.into_iter().fold(users.receiver(index)?, RelayNetwork::prime);
                    Ok(network.ring(ring).options(options.clone()))
                })?;
                channels(h, h.get(index))
                    .and_then(|relays| network.solve_into(relays, &mut assignment))
                    .map_err(|error| {
                        Error::in_batch(error, "relay", |at| at).at("network", index)
                    })?;
                record(&assignment, ring, out);
            }
            Ok(())
        }
    }))
}

fn record(assignment: &Assignment, ring: Ring, out: &mut dyn Recorder) {
    if !out.count(assignment.rate(), assignment.status(), assignment.limit()) {
        return;
    }
    let mut cells = Vec::new();
    let relays = assignment.equations().zip(assignment.needed()).zip(assignment.alone().iter());
    for ((stream, &needed), alone) in relays {
        cells.extend(stream_fields(stream, ring));
        cells.extend([
            ("needed", Value::Flag(needed)),
            ("alone_a", Value::Integers(alone.a(), ring)),
            ("alone_rate", Value::Number(alone.rate())),
        ]);
    }
    let relays = assignment.needed().len();
    let mut fields = vec![
        ("rate", Value::Number(assignment.rate())),
        ("solvable_alone", Value::Flag(assignment.solvable_alone())),
    ];
    fields.extend(assignment.inverse().map(|x| ("inverse", Value::IntegerMatrix(x, relays, ring))));
    fields.extend([("status", Value::Text(assignment.status().name())), METHOD]);
    out.push(&Record { fields: &fields, lists: &[List::equations(&cells, relays)] });
}
