//! Integer forcing, beside the rates of its rivals.

use crate::batch::{Batch, held_for, runs};
use crate::{ChannelArray, Columns, Error, Field, Powers, Recorder, Search, Value, ring_for};
use latwave::{Baseline, IntegerForcing, IntegerMatrices, Method, Options, Ring, Stream};
use std::ops::Range;

const BASELINES: [(&str, Baseline); 3] = [
    ("mmse_rate", Baseline::Mmse),
    ("zf_rate", Baseline::ZeroForcing),
    ("capacity", Baseline::Capacity),
];

/// Sets of equations have only the one search.
pub(crate) const METHOD: Field<'static> = ("method", Value::Text(Method::Enumeration.name()));

pub(crate) fn stream_fields(stream: Stream<'_>, ring: Ring) -> impl Iterator<Item = Field<'_>> {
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

/// One thread's solver of integer forcing.
pub struct ForcingWorker {
    ring: Ring,
    exact: (IntegerForcing, IntegerMatrices),
    lll: (IntegerForcing, IntegerMatrices),
    baselines: [Vec<f64>; 3],
}

impl ForcingWorker {
    /// Channels in a chunk.
    pub fn chunk_length(antennas: usize, transmitters: usize, ring: Ring) -> usize {
        4096 / (transmitters * ring.width()).saturating_pow(2).max(antennas)
    }

    /// The receiver for the channel at `index`.
    pub fn receiver(powers: Powers<'_>, index: usize) -> Result<IntegerForcing, Error> {
        powers.receiver(index, IntegerForcing::new, IntegerForcing::at_snr_db)
    }

    /// A worker at the receiver's power.
    pub fn new(receiver: IntegerForcing, ring: Ring, options: Options, successive: bool) -> Self {
        let exact = receiver.ring(ring).successive(successive).options(options);
        Self {
            ring,
            lll: (exact.clone().lll(true), IntegerMatrices::default()),
            exact: (exact, IntegerMatrices::default()),
            baselines: Default::default(),
        }
    }

    fn find(&mut self, channels: ChannelArray<'_>, rivals: bool) -> Result<(), latwave::Error> {
        let channels = channels.checked()?;
        self.exact.0.solve_into(channels, &mut self.exact.1)?;
        if rivals {
            self.lll.0.solve_into(channels, &mut self.lll.1)?;
            for ((_, baseline), rates) in BASELINES.into_iter().zip(&mut self.baselines) {
                self.exact.0.baseline_into(baseline, channels, rates)?;
            }
        }
        Ok(())
    }

    /// Solves and records a chunk.
    pub fn solve(
        &mut self,
        channels: ChannelArray<'_>,
        out: &mut impl Recorder,
    ) -> Result<(), Error> {
        self.find(channels, out.wants_records())
            .map_err(|error| Error::in_batch(error, "channel", |index| out.next_index() + index))?;
        for (index, matrix) in self.exact.1.iter().enumerate() {
            out.count(matrix.rate(), matrix.status(), matrix.limit());
            if !out.wants_records() {
                continue;
            }
            let mut fields = vec![("rate", Value::Number(matrix.rate()))];
            fields.extend(self.lll.1.get(index).map(|lll| ("lll_rate", Value::Number(lll.rate()))));
            let baselines = BASELINES.iter().zip(&self.baselines);
            fields.extend(baselines.map(|((name, _), rates)| (*name, Value::Number(rates[index]))));
            fields.extend([("status", Value::Text(matrix.status().name())), METHOD]);
            let equations: Vec<_> =
                matrix.equations().flat_map(|row| stream_fields(row, self.ring)).collect();
            out.push_with_equations(&fields, &equations, channels.transmitters);
        }
        Ok(())
    }
}

/// The best full-rank set of equations of each channel.
pub fn integer_forcing(
    h: ChannelArray<'_>,
    powers: Powers<'_>,
    ring: Option<Ring>,
    successive: bool,
    search: &Search,
) -> Result<Columns, Error> {
    let (count, ring) = (h.count()?, ring_for(ring, h.complex)?);
    powers.require_for(count)?;
    let chunk_length = ForcingWorker::chunk_length(h.antennas, h.transmitters, ring);
    Batch { count, chunk_length, dimensions: h.transmitters * ring.width() }.run(
        search,
        |options| {
            let mut held = None;
            move |chunk: Range<usize>, out: &mut Columns| {
                runs(chunk, |index| powers.key(index)).try_for_each(|run| {
                    let worker = held_for(powers.key(run.start), &mut held, || {
                        let receiver = ForcingWorker::receiver(powers, run.start)?;
                        Ok(ForcingWorker::new(receiver, ring, options.clone(), successive))
                    })?;
                    worker.solve(h.part(run), out)
                })
            }
        },
    )
}
