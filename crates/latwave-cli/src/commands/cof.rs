//! `latwave cof`.

use crate::failure::{Failure, Outcome};
use crate::input::{Axis, ChannelBatch, TextFlags, as_channels, source_parser};
use crate::job::{Job, PowerFlags, SearchFlags};
use crate::output::{Block, Field, Layout, OutputFlags, Record, Value};
use latwave::{ComputeAndForward, Equation, Equations, Ring};
use latwave_io::Source;

const LAYOUT: Layout = Layout {
    item: "channel",
    summarised: "rate",
    table: &["rate", "a", "objective", "rates", "equalizer", "status", "method"],
};

#[derive(clap::Args)]
pub struct Arguments {
    /// The channels H: a vector, a matrix with one channel in each row, or a batch of antennas ×
    /// transmitters matrices. FILE:NAME picks an array; - is standard input
    #[arg(value_parser = source_parser())]
    file: Source,
    #[command(flatten)]
    power: PowerFlags,
    /// Asymmetric rates: a positive number for each transmitter, as in 1,0.5
    #[arg(long, value_name = "B", value_delimiter = ',', allow_hyphen_values = true)]
    scaling: Option<Vec<f64>>,
    /// A matrix is one channel with an antenna in each row
    #[arg(long)]
    mimo: bool,
    /// The axis along which channels follow each other: first, last, or a number from 0
    /// [default: first, but last for three axes in a .mat file]
    #[arg(long, value_name = "AXIS", allow_hyphen_values = true)]
    batch_axis: Option<Axis>,
    #[command(flatten)]
    search: SearchFlags,
    #[command(flatten)]
    output: OutputFlags,
    #[command(flatten)]
    text: TextFlags,
}

impl Arguments {
    fn receiver(&self) -> Outcome<ComputeAndForward> {
        let receiver = self.power.receiver(ComputeAndForward::new, ComputeAndForward::at_snr_db)?;
        match &self.scaling {
            Some(scaling) => {
                receiver.scaling(scaling).map_err(|error| Failure::bad_input("--scaling", error))
            }
            None => Ok(receiver),
        }
    }

    pub fn run(&self) -> Outcome {
        let receiver = self.receiver()?;
        let ChannelBatch { antennas, transmitters, items } =
            ChannelBatch::open(&self.file, &self.text, self.mimo, self.batch_axis)?;
        let (complex, ring) = (items.complex, self.search.ring(items.complex)?);
        let chunk_length = match antennas * ring.width() {
            // Whole groups of vector lanes, or else single large channels.
            1 if transmitters <= 8192 => (32_768 / transmitters).next_multiple_of(16).min(8192),
            rank => 4096 / (rank * transmitters * transmitters.min(rank)),
        };
        let job = Job {
            search: &self.search,
            output: &self.output,
            layout: LAYOUT,
            sources: vec![&self.file],
            items,
            chunk_length,
        };
        job.run(|options| {
            let (mut receiver, mut equations) =
                (receiver.clone().ring(ring).options(options), Equations::default());
            move |values: &[f64], block: &mut Block| {
                as_channels(complex, antennas, transmitters, values)
                    .and_then(|channels| receiver.solve_into(channels, &mut equations))
                    .map_err(|error| {
                        Failure::in_batch(&self.file, error, "channel", block.next_index())
                    })?;
                equations.iter().for_each(|equation| self.record(equation, ring, block));
                Ok(())
            }
        })
    }

    fn record(&self, equation: Equation<'_>, ring: Ring, block: &mut Block) {
        let rate = equation.rate();
        if !block.count(rate, equation.limit()) {
            return;
        }
        let ranked = |a, objective, rate| -> [Field<'_>; 3] {
            [
                ("a", Value::Integers(a, ring)),
                ("objective", Value::Number(objective)),
                ("rate", Value::Number(rate)),
            ]
        };
        let rates: Option<Vec<f64>> = self.scaling.is_some().then(|| equation.rates().collect());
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
        block.push(&Record {
            fields: &fields,
            list: self.search.wants_list().then_some((&list, 3)),
        });
    }
}
