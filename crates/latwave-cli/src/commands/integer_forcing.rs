//! `latwave integer-forcing`.

use crate::failure::{Failure, Outcome};
use crate::input::{Axis, ChannelBatch, TextFlags, as_channels, source_parser};
use crate::job::{Job, PowerFlags, RingFlag, RunFlags};
use crate::output::{Block, Field, Layout, OutputFlags, Value};
use latwave::{Baseline, IntegerForcing, IntegerMatrices, Ring, Stream};
use latwave_io::Source;

const LAYOUT: Layout = Layout {
    item: "channel",
    summarised: "rate",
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
};

const BASELINES: [(&str, Baseline); 3] = [
    ("mmse_rate", Baseline::Mmse),
    ("zf_rate", Baseline::ZeroForcing),
    ("capacity", Baseline::Capacity),
];

#[derive(clap::Args)]
pub struct Arguments {
    /// The channels H: one antennas × transmitters matrix, or a batch of them. FILE:NAME picks an
    /// array; - is standard input
    #[arg(value_parser = source_parser())]
    file: Source,
    #[command(flatten)]
    power: PowerFlags,
    #[command(flatten)]
    ring: RingFlag,
    /// Let each decoded equation remove noise from the later ones
    #[arg(long)]
    successive: bool,
    /// The axis along which channels follow each other: first, last, or a number from 0. With it, a
    /// matrix is a batch of single-antenna channels [default: first, but last in a .mat file]
    #[arg(long, value_name = "AXIS", allow_hyphen_values = true)]
    batch_axis: Option<Axis>,
    #[command(flatten)]
    run: RunFlags,
    #[command(flatten)]
    output: OutputFlags,
    #[command(flatten)]
    text: TextFlags,
}

pub(super) fn stream_fields(stream: Stream<'_>, ring: Ring) -> impl Iterator<Item = Field<'_>> {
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

impl Arguments {
    pub fn run(&self) -> Outcome {
        let receiver = self.power.receiver(IntegerForcing::new, IntegerForcing::at_snr_db)?;
        let ChannelBatch { antennas, transmitters, items } =
            ChannelBatch::open(&self.file, &self.text, self.batch_axis.is_none(), self.batch_axis)?;
        let search = self.run.search(self.ring);
        let (complex, ring) = (items.complex, search.ring(items.complex)?);
        let job = Job {
            search: &search,
            output: &self.output,
            layout: LAYOUT,
            sources: vec![&self.file],
            items,
            chunk_length: 4096 / (transmitters * ring.width()).saturating_pow(2).max(antennas),
        };
        job.run(|options| {
            let mut exact =
                receiver.clone().ring(ring).successive(self.successive).options(options);
            let mut lll = exact.clone().lll(true);
            let [mut optima, mut reduced] = <[IntegerMatrices; 2]>::default();
            let mut baselines = BASELINES.map(|(name, baseline)| (name, baseline, Vec::new()));
            move |values: &[f64], block: &mut Block| {
                let solved =
                    as_channels(complex, antennas, transmitters, values).and_then(|channels| {
                        exact.solve_into(channels, &mut optima)?;
                        if block.wants_records() {
                            lll.solve_into(channels, &mut reduced)?;
                            for (_, baseline, rates) in &mut baselines {
                                exact.baseline_into(*baseline, channels, rates)?;
                            }
                        }
                        Ok(())
                    });
                solved.map_err(|error| {
                    Failure::in_batch(&self.file, error, "channel", block.next_index())
                })?;
                for (index, matrix) in optima.iter().enumerate() {
                    if !block.count(matrix.rate(), matrix.limit()) {
                        continue;
                    }
                    let mut fields = vec![("rate", Value::Number(matrix.rate()))];
                    fields.extend(
                        reduced.get(index).map(|lll| ("lll_rate", Value::Number(lll.rate()))),
                    );
                    fields.extend(
                        baselines
                            .iter()
                            .map(|(name, _, rates)| (*name, Value::Number(rates[index]))),
                    );
                    fields.push(("status", Value::Text(matrix.status().name())));
                    fields.push(("method", Value::Text("enumeration")));
                    let equations: Vec<_> =
                        matrix.equations().flat_map(|row| stream_fields(row, ring)).collect();
                    block.push_with_equations(&fields, &equations, transmitters);
                }
                Ok(())
            }
        })
    }
}
