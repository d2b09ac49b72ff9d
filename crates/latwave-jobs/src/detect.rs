//! MIMO detection.

use crate::batch::{
    Batch, count_items, for_problem, held_for, require_one_or_each, runs, uses_of_each,
};
use crate::{Aims, ChannelArray, Columns, Error, Record, Recorder, Search, Value};
use latwave::{Constellation, Detection, Detections, Detector, Matrix, Options, Ring};
use std::ops::Range;

/// What to detect, and what to report of it.
#[derive(Clone, Copy, Debug)]
pub struct DetectSettings {
    /// The points that are sent.
    pub constellation: Constellation,
    /// As [`Detector::llr`].
    pub llr: bool,
    /// As [`Detector::unbounded`].
    pub unbounded: bool,
    /// As [`Detector::rank`]. Results then have error bounds.
    pub rank: Option<usize>,
}

/// One thread's detector.
#[derive(Clone)]
pub struct DetectWorker {
    settings: DetectSettings,
    detector: Detector,
    detections: Detections,
}

impl DetectWorker {
    /// Received vectors in a chunk.
    pub fn chunk_length(antennas: usize, transmitters: usize) -> usize {
        8192 / transmitters.saturating_mul(transmitters.max(antennas))
    }

    /// A worker for noise of this variance.
    pub fn new(settings: DetectSettings, noise_var: f64) -> Result<Self, Error> {
        let DetectSettings { constellation, llr, unbounded, rank } = settings;
        let detector = Detector::new(constellation).llr(llr).unbounded(unbounded);
        let detector = rank.into_iter().fold(detector, Detector::rank).error_bounds(rank.is_some());
        let detector = detector.noise_variance(noise_var);
        let detector = detector.map_err(|error| Error::setting("noise_var", error))?;
        Ok(Self { settings, detector, detections: Detections::default() })
    }

    /// Sets the options of its searches.
    pub fn options(self, options: Options) -> Self {
        Self { detector: self.detector.options(options), ..self }
    }

    /// Solves and records a chunk. The channels serve equally many vectors each, and the first of them has
    /// the index `first_channel` in the whole batch.
    pub fn solve(
        &mut self,
        (channels, first_channel): (ChannelArray<'_>, usize),
        y: Aims<'_>,
        out: &mut impl Recorder,
    ) -> Result<(), Error> {
        let make_received = if y.complex { Matrix::complex } else { Matrix::real };
        let solved = channels.checked().and_then(|channels| {
            let received = make_received(y.values.len() / y.stride(), y.length, y.values)?;
            self.detector.solve_into(channels, received, &mut self.detections)
        });
        solved.map_err(|mut error| {
            if let latwave::Error::NotFinite { row, .. } = &mut error {
                *row += out.next_index();
            }
            Error::in_batch(error, "channel", |index| first_channel + index)
        })?;
        self.detections.iter().for_each(|detection| self.record(detection, out));
        Ok(())
    }

    fn record(&self, detection: Detection<'_>, out: &mut impl Recorder) {
        out.count(detection.objective(), detection.status(), detection.limit());
        if !out.wants_records() {
            return;
        }
        let DetectSettings { llr, unbounded, .. } = self.settings;
        let bits: Vec<i64> = detection.bits().iter().map(|&bit| bit.into()).collect();
        let mut fields = Vec::with_capacity(11);
        fields.push(("x", Value::Numbers(detection.x(), true)));
        fields.extend((!unbounded).then_some(("bits", Value::Integers(&bits, Ring::Integers))));
        fields.push(("objective", Value::Number(detection.objective())));
        fields.extend(llr.then_some(("llr", Value::Numbers(detection.llr(), false))));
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
        out.push(&Record { fields: &fields, list: None });
    }
}

/// The points that were sent, for each received vector. The channels serve equally many consecutive
/// vectors each. There is one noise variance, or one for each vector.
pub fn detect(
    y: Aims<'_>,
    h: ChannelArray<'_>,
    settings: DetectSettings,
    noise_vars: &[f64],
    search: &Search,
) -> Result<Columns, Error> {
    let count = count_items("y", y.values, y.stride())?;
    let uses = uses_of_each((h.count()?, "channel"), (count, "received vector"))?;
    require_one_or_each("noise_var", noise_vars, count)?;
    let chunk_length = DetectWorker::chunk_length(h.antennas, h.transmitters);
    let dimensions = h.transmitters * (1 + usize::from(settings.constellation.is_complex()));
    Batch { count, chunk_length, dimensions }.run(search, |options| {
        let mut held = None;
        move |chunk: Range<usize>, out: &mut Columns| {
            let noise = |index| for_problem(noise_vars, index);
            let key = |index| (noise(index).to_bits(), (uses > 1).then(|| index / uses));
            runs(chunk, key).try_for_each(|run| {
                let noise = noise(run.start);
                let worker = held_for(noise.to_bits(), &mut held, || {
                    Ok(DetectWorker::new(settings, noise)?.options(options.clone()))
                })?;
                let channels = run.start / uses..run.end.div_ceil(uses);
                let channels = (h.part(channels.clone()), channels.start);
                worker.solve(channels, y.part(run), out)
            })
        }
    })
}
