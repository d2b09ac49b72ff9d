//! `latwave detect`.

use crate::failure::{Failure, Outcome};
use crate::input::{Axis, Frame, TextFlags, as_channels, source_parser};
use crate::job::{Job, RunFlags, one_of};
use crate::output::{Block, Layout, OutputFlags, Record, Value};
use latwave::{Constellation, Detection, Detections, Detector, Matrix, Ring, Status};
use latwave_io::Source;

const LAYOUT: Layout = Layout {
    item: "vector",
    summarised: "objective",
    table: &[
        "objective",
        "status",
        "factor",
        "exact_error_bound",
        "rank_error_bound",
        "bits",
        "x",
        "llr",
    ],
};

#[derive(clap::Args)]
pub struct Arguments {
    /// The arrays H and y in a .json, .npz or .mat file, or with --received H alone. H is one
    /// antennas × transmitters matrix for all received vectors, or a batch with one for each
    #[arg(value_parser = source_parser())]
    file: Source,
    /// y, from a file of its own. FILE:NAME picks an array; - is standard input
    #[arg(long, value_name = "FILE", value_parser = source_parser())]
    received: Option<Source>,
    /// The points that are sent, of unit mean energy and labelled as in 3GPP TS 38.211
    #[arg(long, value_name = "NAME", value_parser = one_of(Constellation::ALL, Constellation::name))]
    constellation: Constellation,
    /// The noise's power at each antenna, for LLRs and error bounds
    #[arg(long, value_name = "N", default_value_t = 1.0, allow_hyphen_values = true)]
    noise_var: f64,
    /// Give each bit's exact max-log LLR, ln P(1)/P(0)
    #[arg(long, conflicts_with_all = ["unbounded", "rank"])]
    llr: bool,
    /// Lattice decoding: let the constellation's grid go on without edges
    #[arg(long)]
    unbounded: bool,
    /// Approximate through the lattice that keeps the K least eigenvalues of H'H, and bound the
    /// probability of error. 0 is zero forcing
    #[arg(long, value_name = "K")]
    rank: Option<usize>,
    /// The axis along which received vectors, and a batch of channels, follow each other: first,
    /// last, or a number from 0 [default: first, but last in a .mat file]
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
    fn detector(&self) -> Outcome<Detector> {
        let detector = Detector::new(self.constellation).llr(self.llr).unbounded(self.unbounded);
        let detector = self.rank.into_iter().fold(detector, Detector::rank);
        let detector = detector.error_bounds(self.rank.is_some()).noise_variance(self.noise_var);
        detector.map_err(|error| Failure::bad_input("--noise-var", error))
    }

    pub fn run(&self) -> Outcome {
        let detector = self.detector()?;
        let Frame { antennas, transmitters, complex_channel, shared_channel, items } =
            Frame::open(&self.file, self.received.as_ref(), &self.text, self.batch_axis)?;
        let complex_received = items.complex;
        let vector_length = antennas * (1 + usize::from(items.complex));
        let channel_length = antennas * transmitters * (1 + usize::from(complex_channel));
        let job = Job {
            search: &self.run.search(Default::default()),
            output: &self.output,
            layout: LAYOUT,
            sources: [&self.file].into_iter().chain(&self.received).collect(),
            items,
            chunk_length: 8192 / transmitters.saturating_mul(transmitters.max(antennas)),
        };
        let shared_channel = shared_channel.as_deref();
        job.run(|options| {
            let (mut detector, mut detections) =
                (detector.clone().options(options), Detections::default());
            move |values: &[f64], block: &mut Block| {
                let (y, h) = match shared_channel {
                    Some(channel) => (values, channel),
                    None => values
                        .split_at(values.len() / (vector_length + channel_length) * vector_length),
                };
                let first = if shared_channel.is_some() { 0 } else { block.next_index() };
                let make_received = if complex_received { Matrix::complex } else { Matrix::real };
                as_channels(complex_channel, antennas, transmitters, h)
                    .and_then(|channels| {
                        let received = make_received(y.len() / vector_length, antennas, y)?;
                        detector.solve_into(channels, received, &mut detections)
                    })
                    .map_err(|error| Failure::in_batch(&self.file, error, "channel", first))?;
                detections.iter().for_each(|detection| self.record(detection, block));
                Ok(())
            }
        })
    }

    fn record(&self, detection: Detection<'_>, block: &mut Block) {
        if detection.status() == Status::Approximate {
            block.count_approximate();
        }
        if !block.count(detection.objective(), detection.limit()) {
            return;
        }
        let bits: Vec<i64> = detection.bits().iter().map(|&bit| bit.into()).collect();
        let mut fields = vec![("x", Value::Numbers(detection.x(), true))];
        fields
            .extend((!self.unbounded).then_some(("bits", Value::Integers(&bits, Ring::Integers))));
        fields.push(("objective", Value::Number(detection.objective())));
        fields.extend(self.llr.then_some(("llr", Value::Numbers(detection.llr(), false))));
        if let Some(bounds) = detection.error_bounds() {
            let numbers = [
                ("factor", detection.factor().unwrap_or(f64::INFINITY)),
                ("gamma", bounds.gamma),
                ("minimum_distance", bounds.minimum_distance),
                ("exact_error_bound", bounds.exact),
                ("rank_error_bound", bounds.at_rank),
            ];
            fields.extend(numbers.map(|(name, number)| (name, Value::Number(number))));
        }
        fields.push(("status", Value::Text(detection.status().name())));
        fields.push(("method", Value::Text(detection.method().name())));
        block.push(&Record { fields: &fields, list: None });
    }
}
