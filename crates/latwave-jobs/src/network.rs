//! Relay networks.

use crate::batch::{Batch, count_items, held_for};
use crate::forcing::{METHOD, stream_fields};
use crate::{ChannelArray, Columns, Error, Powers, Recorder, Search, Value, ring_for};
use latwave::{Assignment, Options, RelayNetwork, Ring};
use std::ops::Range;

/// One thread's solver of relay networks.
pub struct NetworkWorker {
    ring: Ring,
    network: RelayNetwork,
    assignment: Assignment,
}

impl NetworkWorker {
    /// Networks in a chunk, if each has `stride` doubles.
    pub fn chunk_length(stride: usize, transmitters: usize) -> usize {
        4096 / stride.saturating_mul(transmitters)
    }

    /// The solver for the network at `index`.
    pub fn receiver(powers: Powers<'_>, index: usize) -> Result<RelayNetwork, Error> {
        powers.receiver(index, RelayNetwork::new, RelayNetwork::at_snr_db)
    }

    /// A worker at the network's power.
    pub fn new(network: RelayNetwork, ring: Ring, options: Options) -> Self {
        let network = network.ring(ring).options(options);
        Self { ring, network, assignment: Assignment::default() }
    }

    /// Solves and records one network, which has a channel for each relay.
    pub fn solve(
        &mut self,
        relays: ChannelArray<'_>,
        out: &mut impl Recorder,
    ) -> Result<(), Error> {
        let Self { ring, network, assignment } = self;
        relays.checked().and_then(|relays| network.solve_into(relays, assignment)).map_err(
            |error| Error::in_batch(error, "relay", |relay| relay).at("network", out.next_index()),
        )?;
        out.count(assignment.rate(), assignment.status(), assignment.limit());
        if !out.wants_records() {
            return Ok(());
        }
        let mut equations = Vec::new();
        let relays = assignment.equations().zip(assignment.needed()).zip(assignment.alone().iter());
        for ((stream, &needed), alone) in relays {
            equations.extend(stream_fields(stream, *ring));
            equations.extend([
                ("needed", Value::Flag(needed)),
                ("alone_a", Value::Integers(alone.a(), *ring)),
                ("alone_rate", Value::Number(alone.rate())),
            ]);
        }
        let fields = [
            ("rate", Value::Number(assignment.rate())),
            ("solvable_alone", Value::Flag(assignment.solvable_alone())),
            ("status", Value::Text(assignment.status().name())),
            METHOD,
        ];
        out.push_with_equations(&fields, &equations, assignment.needed().len());
        Ok(())
    }
}

/// An equation for each relay of each network. Every `relays` consecutive channels are one network.
pub fn network(
    h: ChannelArray<'_>,
    relays: usize,
    powers: Powers<'_>,
    ring: Option<Ring>,
    search: &Search,
) -> Result<Columns, Error> {
    let stride = h.stride().saturating_mul(relays);
    let (count, ring) = (count_items("H", h.values, stride)?, ring_for(ring, h.complex)?);
    powers.require_for(count)?;
    let chunk_length = NetworkWorker::chunk_length(stride, h.transmitters);
    Batch { count, chunk_length, dimensions: h.transmitters * ring.width() }.run(
        search,
        |options| {
            let mut held = None;
            move |mut chunk: Range<usize>, out: &mut Columns| {
                chunk.try_for_each(|index| {
                    let worker = held_for(powers.key(index), &mut held, || {
                        let network = NetworkWorker::receiver(powers, index)?;
                        Ok(NetworkWorker::new(network, ring, options.clone()))
                    })?;
                    worker.solve(h.part(index * relays..(index + 1) * relays), out)
                })
            }
        },
    )
}
