//! Compute-and-forward.

use crate::batch::{Batch, held_for};
use crate::channels::PowerKey;
use crate::{
    ChannelArray, Columns, Error, Field, Powers, Record, Recorder, Search, Value, ring_for,
};
use latwave::{ComputeAndForward, Equation, Equations, Options, Ring};
use std::ops::Range;
use std::sync::Mutex;

/// The results of this many small channels are still in the fastest cache when they are copied out.
const CACHED: usize = 256;

/// A batch of no more doubles than this, in no more dimensions, is solved faster than a receiver is made.
const FEW_DOUBLES: usize = 256;
const FEW_DIMENSIONS: usize = 32;

/// The receiver of the last such batch, and its power. Nobody waits for the lock: after a fork its holder
/// may be gone.
static SPARE: Mutex<Option<(PowerKey, CofWorker)>> = Mutex::new(None);

/// One thread's solver of compute-and-forward.
pub struct CofWorker {
    receiver: ComputeAndForward,
    equations: Equations,
    fields: Fields,
}

/// What decides the fields of a record.
#[derive(Clone, Copy)]
struct Fields {
    ring: Ring,
    scaled: bool,
    listed: bool,
}

impl CofWorker {
    /// Channels in a chunk: enough to outweigh passing it around, and few enough to share out evenly.
    pub fn chunk_length(antennas: usize, transmitters: usize, ring: Ring) -> usize {
        match antennas * ring.width() {
            // Whole groups of vector lanes, or else single large channels.
            1 if transmitters <= 8192 => (32_768 / transmitters).next_multiple_of(16).min(8192),
            rank => {
                let length = 4096 / (rank * transmitters * transmitters.min(rank));
                if Self::suits_lanes(antennas, transmitters * ring.width()) {
                    (8 * length).max(1).next_multiple_of(16)
                } else {
                    length
                }
            }
        }
    }

    /// Whether channels of any kind with this many real dimensions are solved in vector lanes, many times
    /// faster than one at a time.
    pub fn suits_lanes(antennas: usize, dimensions: usize) -> bool {
        dimensions <= 20 && antennas <= 32
    }

    /// The receiver for the channel at `index`.
    pub fn receiver(
        powers: Powers<'_>,
        index: usize,
        scaling: Option<&[f64]>,
    ) -> Result<ComputeAndForward, Error> {
        let receiver =
            powers.receiver(index, ComputeAndForward::new, ComputeAndForward::at_snr_db)?;
        let Some(scaling) = scaling else { return Ok(receiver) };
        receiver.scaling(scaling).map_err(|error| Error::setting("scaling", error))
    }

    /// The flags tell whether the receiver has a scaling, and whether the options ask for a list.
    pub fn new(
        receiver: ComputeAndForward,
        ring: Ring,
        options: Options,
        scaled: bool,
        listed: bool,
    ) -> Self {
        let receiver = receiver.ring(ring).options(options);
        Self { receiver, equations: Equations::default(), fields: Fields { ring, scaled, listed } }
    }

    fn find(
        &mut self,
        channels: ChannelArray<'_>,
        in_batch: impl FnOnce(usize) -> usize,
    ) -> Result<(), Error> {
        let solved =
            channels.checked().and_then(|h| self.receiver.solve_into(h, &mut self.equations));
        solved.map_err(|error| Error::in_batch(error, "channel", in_batch))
    }

    /// Solves and records a chunk.
    pub fn solve(
        &mut self,
        channels: ChannelArray<'_>,
        out: &mut impl Recorder,
    ) -> Result<(), Error> {
        self.find(channels, |index| out.next_index() + index)?;
        self.equations.iter().for_each(|equation| self.fields.record(equation, out));
        Ok(())
    }
}

impl Fields {
    fn record(self, equation: Equation<'_>, out: &mut impl Recorder) {
        let (rate, ring) = (equation.rate(), self.ring);
        out.count(rate, equation.status(), equation.limit());
        if !out.wants_records() {
            return;
        }
        let ranked = |a, objective, rate| -> [Field<'_>; 3] {
            [
                ("a", Value::Integers(a, ring)),
                ("objective", Value::Number(objective)),
                ("rate", Value::Number(rate)),
            ]
        };
        let rates: Option<Vec<f64>> = self.scaled.then(|| equation.rates().collect());
        let mut fields = Vec::with_capacity(7);
        fields.extend(ranked(equation.a(), equation.objective(), rate));
        fields.extend(rates.as_deref().map(|rates| ("rates", Value::Numbers(rates, false))));
        fields.extend([
            ("equalizer", Value::Numbers(equation.equalizer(), ring.is_complex())),
            ("status", Value::Text(equation.status().name())),
            ("method", Value::Text(equation.method().name())),
        ]);
        let list: Vec<Field<'_>> = equation
            .candidates()
            .flat_map(|c| ranked(c.a, c.objective, equation.rate_of(c)))
            .collect();
        out.push(&Record { fields: &fields, list: self.listed.then_some((&list, 3)) });
    }
}

/// The best equation of each channel.
pub fn cof(
    h: ChannelArray<'_>,
    powers: Powers<'_>,
    ring: Option<Ring>,
    scaling: Option<&[f64]>,
    search: &Search,
) -> Result<Columns, Error> {
    let (count, ring) = (h.count()?, ring_for(ring, h.complex)?);
    powers.require_for(count)?;
    let (scaled, listed) = (scaling.is_some(), search.wants_list());
    let plain = !scaled && !listed;
    let dimensions = h.transmitters * ring.width();
    if plain
        && powers.is_constant_on(0..count)
        && h.values.len() <= FEW_DOUBLES
        && dimensions <= FEW_DIMENSIONS
        && search.threads == Some(1)
    {
        return solve_few(h, count, powers, ring, search);
    }
    let chunk_length = CofWorker::chunk_length(h.antennas, h.transmitters, ring);
    Batch { count, chunk_length, dimensions }.run(search, |options| {
        let mut held = None;
        move |chunk: Range<usize>, out: &mut Columns| {
            let make = |index| {
                let receiver = CofWorker::receiver(powers, index, scaling)?;
                Ok(CofWorker::new(receiver, ring, options.clone(), scaled, listed))
            };
            if !powers.is_constant_on(chunk.clone()) {
                return solve_in_groups(
                    h,
                    powers,
                    chunk,
                    Fields { ring, scaled, listed },
                    make,
                    out,
                );
            }
            let first = chunk.start;
            let worker = held_for(powers.key(first), &mut held, || make(first))?;
            if !plain {
                return worker.solve(h.part(chunk), out);
            }
            // The last piece takes the remainder: a handful of channels alone are solved outside the
            // lanes, and could then differ from the command's in the last digit.
            let pieces = (chunk.len() / CACHED).max(1);
            for piece in 0..pieces {
                let start = first + piece * CACHED;
                let end = if piece + 1 == pieces { chunk.end } else { start + CACHED };
                search.go_on()?;
                worker.find(h.part(start..end), |index| start + index)?;
                out.extend_with_plain(|| worker.equations.iter(), ring);
            }
            Ok(())
        }
    })
}

fn solve_few(
    h: ChannelArray<'_>,
    count: usize,
    powers: Powers<'_>,
    ring: Ring,
    search: &Search,
) -> Result<Columns, Error> {
    let (key, mut spare) = (powers.key(0), SPARE.try_lock().ok());
    let known = spare.as_mut().and_then(|spare| spare.take()).filter(|known| known.0 == key);
    let (receiver, equations) = match known {
        Some((_, worker)) => (worker.receiver, worker.equations),
        None => (CofWorker::receiver(powers, 0, None)?, Equations::default()),
    };
    let fresh = CofWorker::new(receiver, ring, search.options(1), false, false);
    let (mut worker, mut out) = (CofWorker { equations, ..fresh }, Columns::starting_at(0, count));
    worker.find(h, |index| index)?;
    out.extend_with_plain(|| worker.equations.iter(), ring);
    if let Some(spare) = &mut spare {
        **spare = Some((key, worker));
    }
    search.go_on().map(|()| out)
}

/// Gathers a chunk's channels of equal power, which can then share vector lanes.
fn solve_in_groups(
    h: ChannelArray<'_>,
    powers: Powers<'_>,
    chunk: Range<usize>,
    fields: Fields,
    make: impl Fn(usize) -> Result<CofWorker, Error>,
    out: &mut Columns,
) -> Result<(), Error> {
    let mut order: Vec<_> = chunk.clone().map(|index| (powers.key(index), index)).collect();
    order.sort_by_key(|entry| entry.0);
    let (mut solved, mut places, mut values) = (Vec::new(), vec![(0, 0); chunk.len()], Vec::new());
    for group in order.chunk_by(|first, second| first.0 == second.0) {
        values.clear();
        for (place, &(_, index)) in group.iter().enumerate() {
            values.extend_from_slice(h.part(index..index + 1).values);
            places[index - chunk.start] = (solved.len(), place);
        }
        let mut worker = make(group[0].1)?;
        worker.find(ChannelArray { values: &values, ..h }, |place| group[place].1)?;
        solved.push(worker.equations);
    }
    let in_order = places.into_iter().filter_map(|(group, place)| solved[group].get(place));
    let in_order: Vec<Equation<'_>> = in_order.collect();
    if fields.scaled || fields.listed {
        in_order.into_iter().for_each(|equation| fields.record(equation, out));
    } else {
        out.extend_with_plain(|| in_order.iter().copied(), fields.ring);
    }
    Ok(())
}
