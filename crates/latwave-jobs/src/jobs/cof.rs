//! Compute-and-forward.

use super::channels::{self, CHANNEL, LANES, MIMO, channels, suits_lanes};
use super::transmitters::{
    self, ONE_FOR_EACH, ONE_POWER, POWERS, ReceiverKey, SCALING, Transmitters, Variety,
};
use crate::plan::held_for;
use crate::search::{LISTS, RING, SEARCHED, SEARCHED_FIELDS};
use crate::searched::Searched;
use crate::{Axes, Chunk, Error, Field, Items, Job, Pace, Parameter, Plan, Problems};
use crate::{Recorder, Run, Search, Value};
use latwave::{ComputeAndForward, Equation, Equations, Options, Ring};
use std::ops::Range;
use std::sync::Mutex;

static H: Parameter = Parameter::array(
    "H",
    Axes { arrange: channels::vectors_or_matrices, ..CHANNEL },
    "The channels H: a vector, a matrix with one channel in each row, or a batch of antennas × \
     transmitters matrices",
)
.also(&["h"])
.required();

pub static COF: Job = Job {
    name: "cof",
    summary: "Compute-and-forward: the integer equation with the highest rate, for each channel",
    item: "channel",
    parameters: &[&[&H], POWERS, &[&MIMO, &RING, &SCALING], LISTS, SEARCHED],
    rules: &[ONE_POWER, ONE_FOR_EACH],
    results: &[
        &[
            ("a", "the coefficients of the best equation"),
            ("objective", "the power of its effective noise"),
            ("rate", "the least rate of the transmitters in the equation, in bits"),
            ("rates", "each transmitter's rate, with a scaling"),
            ("equalizer", "b, with an entry for each antenna"),
            ("candidates", "the best equations in order, with a list"),
        ],
        SEARCHED_FIELDS,
    ],
    reading: |problems| {
        channels::describe(problems.required(&H)) + &transmitters::describe(problems)
    },
    pace,
    run: Run::Batch {
        plan,
        table: &["rate", "a", "objective", "rates", "equalizer", "status", "method"],
        summarised: "rate",
    },
    plot: None,
};

/// The results of this many small channels are still in the fastest cache when they are copied out.
const CACHED: usize = 256;

/// A batch of no more doubles than this, in no more dimensions, is solved faster than a receiver is made.
const FEW_DOUBLES: usize = 256;
const FEW_DIMENSIONS: usize = 32;

/// Quick channels in no more doubles than this are [`Pace::Modest`].
const MODEST_DOUBLES: usize = 1 << 17;

/// A receiver, and room for its results.
type Receiver = (ComputeAndForward, Box<Equations>);

/// The receiver of the last batch of a few, and its power. Nobody waits for the lock: after a fork its
/// holder may be gone.
static SPARE: Mutex<Option<(ReceiverKey, Receiver)>> = Mutex::new(None);

/// Channels in a chunk: enough to outweigh passing it around, and few enough to share out evenly.
fn chunk_length(antennas: usize, transmitters: usize, ring: Ring) -> usize {
    match antennas * ring.width() {
        // Whole groups of vector lanes, or else single large channels.
        1 if transmitters <= 8192 => (32_768 / transmitters).next_multiple_of(LANES).min(8192),
        rank => {
            let length = 4096 / (rank * transmitters * transmitters.min(rank));
            match transmitters * ring.width() {
                few if suits_lanes(antennas, few) => (8 * length).max(1).next_multiple_of(LANES),
                // With an antenna for every eight transmitters, the lanes take these too.
                ..=32 if (transmitters.div_ceil(8)..=32).contains(&antennas) => {
                    length.max(1).next_multiple_of(LANES)
                }
                _ => length,
            }
        }
    }
}

fn pace(problems: &Problems, search: &Search) -> Pace {
    let (h, doubles) = (problems.required(&H), problems.most_doubles());
    if doubles <= Pace::SMALL {
        return Pace::Small;
    }
    let [_, antennas, transmitters] = h.lengths();
    let width = channels::ring(problems, h).map_or(2, Ring::width);
    let quick = antennas * width == 1 || suits_lanes(antennas, transmitters * width);
    let one_power = problems.chosen(POWERS).is_some_and(|p| problems.required(p).count() == 1);
    let in_lanes = transmitters::are_alike(problems) || (one_power && !problems.has(&SCALING));
    let plain = in_lanes && !search.wants_lists();
    if quick && plain && doubles <= MODEST_DOUBLES { Pace::Modest } else { Pace::Long }
}

fn plan<'a>(problems: &'a Problems, search: &'a Search) -> Result<Plan<'a>, Error> {
    let (h, scaled) = (problems.required(&H), problems.has(&SCALING));
    let ([_, antennas, transmitters], ring) = (h.lengths(), channels::ring(problems, h)?);
    let dimensions = transmitters * ring.width();
    let few = problems.count().saturating_mul(h.stride()) <= FEW_DOUBLES
        && dimensions <= FEW_DIMENSIONS
        && transmitters::are_alike(problems);
    Ok(Plan::new(chunk_length(antennas, transmitters, ring), dimensions, move |options| {
        let (worker, mut held) = (Worker { problems, search, options, ring, scaled }, None);
        move |chunk: &Chunk, out: &mut dyn Recorder| {
            let (users, first) = (Transmitters::of(problems, chunk), chunk.range.start);
            let (key, own_powers) = match users.variety(chunk.range.clone()) {
                Variety::Nothing => (users.key(first), None),
                Variety::Power => (users.key(first).at_any_power(), Some(users)),
                Variety::Transmitters => return worker.solve_in_groups(chunk, out),
            };
            let mut spare = few.then(|| SPARE.try_lock().ok()).flatten();
            if let Some((known, (receiver, room))) = spare.as_mut().and_then(|spare| spare.take()) {
                held = Some((known, (receiver.ring(ring).options(worker.options.clone()), room)));
            }
            worker.solve(
                held_for(key, &mut held, || worker.receiver(users, first))?,
                (chunk, own_powers),
                out,
            )?;
            if let Some(spare) = &mut spare {
                **spare = held.take();
            }
            Ok(())
        }
    }))
}

struct Worker<'a> {
    problems: &'a Problems,
    search: &'a Search,
    options: Options,
    ring: Ring,
    scaled: bool,
}

/// `in_batch` turns an index among the channels in `values` into one in the whole batch.
fn find(
    (receiver, equations): &mut Receiver,
    (h, values): (Items<'_>, &[f64]),
    powers: Option<&[f64]>,
    in_batch: impl FnOnce(usize) -> usize,
) -> Result<(), Error> {
    let solved = channels(h, values).and_then(|h| match powers {
        Some(powers) => receiver.solve_at_powers_into(h, powers, equations),
        None => receiver.solve_into(h, equations),
    });
    solved.map_err(|error| Error::in_batch(error, "channel", in_batch))
}

impl Worker<'_> {
    fn receiver(&self, users: Transmitters<'_>, problem: usize) -> Result<Receiver, Error> {
        let receiver = users.scaled_receiver(problem, ComputeAndForward::scaling)?;
        Ok((receiver.ring(self.ring).options(self.options.clone()), Box::default()))
    }

    /// Solves a chunk that needs only one receiver, at its power or at the problems' `own_powers`.
    fn solve(
        &self,
        receiver: &mut Receiver,
        (chunk, own_powers): (&Chunk, Option<Transmitters<'_>>),
        out: &mut dyn Recorder,
    ) -> Result<(), Error> {
        let (h, Range { start: first, end: last }) = (chunk.items(self.problems, &H), &chunk.range);
        // The last piece takes the remainder: a handful of channels alone are solved outside the lanes,
        // and could then differ in the last digit.
        let pieces = if out.columns().is_some() { (chunk.range.len() / CACHED).max(1) } else { 1 };
        let (mut copies, mut room) = (Vec::new(), Vec::new());
        for piece in 0..pieces {
            let start = first + piece * CACHED;
            let end = if piece + 1 == pieces { *last } else { start + CACHED };
            self.search.go_on()?;
            let powers = own_powers.map(|users| users.each_power(start..end, &mut room));
            let values = h.each(start..end, &mut copies);
            if let Err(error) = find(receiver, (h, values), powers, |index| start + index) {
                // A power that is out of range is refused as it was given.
                if let Some(users) = own_powers {
                    (start..end).try_for_each(|problem| self.receiver(users, problem).map(drop))?;
                }
                return Err(error);
            }
            self.record_all(|| receiver.1.iter(), out);
        }
        Ok(())
    }

    /// Gathers a chunk's channels of equal powers and scaling, which can then share vector lanes.
    fn solve_in_groups(&self, chunk: &Chunk, out: &mut dyn Recorder) -> Result<(), Error> {
        let (h, users) = (chunk.items(self.problems, &H), Transmitters::of(self.problems, chunk));
        let mut order: Vec<usize> = chunk.range.clone().collect();
        order.sort_by(|&first, &second| users.compare(first, second));
        let (mut solved, mut places, mut values) =
            (Vec::new(), vec![(0, 0); order.len()], Vec::new());
        for group in order.chunk_by(|&first, &second| users.compare(first, second).is_eq()) {
            values.clear();
            for (place, &index) in group.iter().enumerate() {
                values.extend_from_slice(h.get(index));
                places[index - chunk.range.start] = (solved.len(), place);
            }
            let mut receiver = self.receiver(users, group[0])?;
            find(&mut receiver, (h, &values), None, |place| group[place])?;
            solved.push(receiver.1);
        }
        let in_order = places.into_iter().filter_map(|(group, place)| solved[group].get(place));
        let in_order: Vec<Equation<'_>> = in_order.collect();
        self.record_all(|| in_order.iter().copied(), out);
        Ok(())
    }

    fn record_all<'e, I>(&self, equations: impl Fn() -> I, out: &mut dyn Recorder)
    where
        I: ExactSizeIterator<Item = Equation<'e>>,
    {
        match out.columns() {
            Some(columns) if !self.scaled && !self.search.wants_lists() => {
                columns.extend_with_plain(equations, self.ring)
            }
            _ => {
                for equation in equations() {
                    let rate = equation.rate();
                    if equation.count(rate, out) {
                        self.record(equation, rate, out);
                    }
                }
            }
        }
    }

    fn record(&self, equation: Equation<'_>, rate: f64, out: &mut dyn Recorder) {
        let ranked = |a, objective, rate| -> [Field<'_>; 3] {
            [
                ("a", Value::Integers(a, self.ring)),
                ("objective", Value::Number(objective)),
                ("rate", Value::Number(rate)),
            ]
        };
        let rates: Option<Vec<f64>> = self.scaled.then(|| equation.rates().collect());
        let mut fields = Vec::with_capacity(7);
        fields.extend(ranked(equation.a(), equation.objective(), rate));
        fields.extend(rates.as_deref().map(|rates| ("rates", Value::Numbers(rates, false))));
        fields.push(("equalizer", Value::Numbers(equation.equalizer(), self.ring.is_complex())));
        fields.extend(equation.ending());
        let candidates: Vec<Field<'_>> = equation
            .candidates()
            .flat_map(|c| ranked(c.a, c.objective, equation.rate_of(c)))
            .collect();
        equation.record(&fields, (&candidates, 3), self.search, out);
    }
}
