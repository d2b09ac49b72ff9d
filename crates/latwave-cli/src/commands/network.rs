//! `latwave network`.

use super::integer_forcing::stream_fields;
use crate::failure::{Failure, Outcome};
use crate::input::{Axis, NetworkBatch, TextFlags, as_channels, source_parser};
use crate::job::{Job, PowerFlags, RingFlag, RunFlags};
use crate::output::{Block, Layout, OutputFlags, Value};
use latwave::{Assignment, RelayNetwork, Ring};
use latwave_io::Source;

const LAYOUT: Layout = Layout {
    item: "network",
    summarised: "rate",
    table: &[
        "a",
        "equation_rate",
        "needed",
        "alone_a",
        "alone_rate",
        "rate",
        "solvable_alone",
        "status",
    ],
};

#[derive(clap::Args)]
pub struct Arguments {
    /// The channels H: a matrix with one relay in each row, or a batch of such matrices. FILE:NAME
    /// picks an array; - is standard input
    #[arg(value_parser = source_parser())]
    file: Source,
    #[command(flatten)]
    power: PowerFlags,
    #[command(flatten)]
    ring: RingFlag,
    /// Relays have several antennas: a network is relays × antennas × transmitters (in a .mat file,
    /// antennas × transmitters × relays), and a batch has four axes
    #[arg(long)]
    mimo: bool,
    /// The axis along which networks follow each other: first, last, or a number from 0
    /// [default: first, but last in a .mat file]
    #[arg(long, value_name = "AXIS", allow_hyphen_values = true)]
    batch_axis: Option<Axis>,
    #[command(flatten)]
    run: RunFlags,
    #[command(flatten)]
    output: OutputFlags,
    #[command(flatten)]
    text: TextFlags,
}

impl Arguments {
    pub fn run(&self) -> Outcome {
        let network = self.power.receiver(RelayNetwork::new, RelayNetwork::at_snr_db)?;
        let NetworkBatch { shape, items } =
            NetworkBatch::open(&self.file, &self.text, self.mimo, self.batch_axis)?;
        let search = self.run.search(self.ring);
        let (complex, ring) = (items.complex, search.ring(items.complex)?);
        let stride =
            shape.relays * shape.antennas * shape.transmitters * (1 + usize::from(complex));
        let job = Job {
            search: &search,
            output: &self.output,
            layout: LAYOUT,
            sources: vec![&self.file],
            items,
            chunk_length: 4096 / stride.saturating_mul(shape.transmitters),
        };
        job.run(|options| {
            let mut network = network.clone().ring(ring).options(options);
            let (mut assignment, mut arranged) = (Assignment::default(), Vec::new());
            move |values: &[f64], block: &mut Block| {
                for values in values.chunks(stride) {
                    as_channels(
                        complex,
                        shape.antennas,
                        shape.transmitters,
                        shape.by_relay(values, &mut arranged),
                    )
                    .and_then(|relays| network.solve_into(relays, &mut assignment))
                    .map_err(|error| {
                        let place = format!("{}: network {}", self.file, block.next_index() + 1);
                        Failure::in_batch(place, error, "relay", 0)
                    })?;
                    record(&assignment, ring, block);
                }
                Ok(())
            }
        })
    }
}

fn record(assignment: &Assignment, ring: Ring, block: &mut Block) {
    if !block.count(assignment.rate(), assignment.limit()) {
        return;
    }
    let mut equations = Vec::new();
    let relays = assignment.equations().zip(assignment.needed()).zip(assignment.alone().iter());
    for ((stream, &needed), alone) in relays {
        equations.extend(stream_fields(stream, ring));
        equations.extend([
            ("needed", Value::Flag(needed)),
            ("alone_a", Value::Integers(alone.a(), ring)),
            ("alone_rate", Value::Number(alone.rate())),
        ]);
    }
    let fields = [
        ("rate", Value::Number(assignment.rate())),
        ("solvable_alone", Value::Flag(assignment.solvable_alone())),
        ("status", Value::Text(assignment.status().name())),
        ("method", Value::Text("enumeration")),
    ];
    block.push_with_equations(&fields, &equations, assignment.needed().len());
}
