//! A chunk of received vectors through the library, and its results as records.

use super::{
    CLIP, DEMAPPING, EXTRINSIC, H, LLR, LOGITS, NOISE_COVARIANCE, NOISE_VAR, POINTS, PRIOR,
};
use super::{RANK, SYMBOL_PRIOR, UNBOUNDED, Y, shapes};
use crate::jobs::channels::channels;
use crate::jobs::matrices::matrix;
use crate::plan::runs;
use crate::searched::Searched;
use crate::{Chunk, Columns, Data, Error, Field, Items, Plan, Problems, Recorder, Search, Value};
use latwave::{Detection, Detections, Detector, Matrix, Received, Ring};
use std::ops::Range;

/// An item that serves fewer vectors is copied for each, so that one call fills the SIMD lanes.
const FEWEST_USES_OF_ONE_CALL: usize = 32;

/// Items of this many columns, one below the other.
fn stacked(complex: bool, columns: usize, values: &[f64]) -> Result<Matrix<'_>, latwave::Error> {
    matrix(complex, values.len() / (columns * (1 + usize::from(complex))), columns, values)
}

fn detector(problems: &Problems) -> Result<Detector, Error> {
    let mut detector = match problems.array(&POINTS) {
        Some(points) => stacked(points.complex, points.lengths()[2], points.values())
            .and_then(Detector::with_points)
            .map_err(|error| Error::from(error).about(POINTS.name))?,
        None => Detector::for_streams(&shapes::constellations(problems)?)?,
    };
    if let Some(clip) = problems.number(&CLIP) {
        detector = detector.clip(clip)?;
    }
    if let Some(rank) = problems.size(&RANK) {
        detector = detector.rank(rank).error_bounds(true);
    }
    Ok(detector
        .llr(problems.flag(&LLR))
        .logits(problems.flag(&LOGITS))
        .demapping(problems.word(&DEMAPPING).unwrap_or_default())
        .extrinsic(problems.flag(&EXTRINSIC))
        .unbounded(problems.flag(&UNBOUNDED)))
}

pub(super) fn plan<'a>(problems: &'a Problems, search: &'a Search) -> Result<Plan<'a>, Error> {
    let (detector, [_, antennas, transmitters]) =
        (detector(problems)?, problems.required(&H).lengths());
    let chunk_length = 8192 / transmitters.saturating_mul(transmitters.max(antennas));
    let bits = if problems.flag(&LOGITS) { shapes::bits_of_each(problems) } else { Vec::new() };
    let labels =
        bits.first().filter(|first| bits.iter().all(|own| own == *first)).map(|bits| 1 << bits);
    Ok(Plan::new(chunk_length, 2 * transmitters, move |options| {
        let mut worker = Worker {
            problems,
            search,
            labels,
            detector: detector.clone().options(options),
            detections: Detections::default(),
            copies: Default::default(),
        };
        move |chunk: &Chunk, out: &mut dyn Recorder| worker.solve(chunk, out)
    }))
}

struct Worker<'a> {
    problems: &'a Problems,
    search: &'a Search,
    /// The length of each transmitter's row of logits, if they are wanted and equally long.
    labels: Option<usize>,
    detector: Detector,
    detections: Detections,
    /// Room to repeat H, y, the noise and the prior for each vector.
    copies: [Vec<f64>; 4],
}

/// An array's items as the library is given them.
#[derive(Clone, Copy)]
struct Served<'a> {
    items: Items<'a>,
    /// Whether a call has one item for all its vectors, and not one for each.
    is_shared: bool,
}

impl<'a> Served<'a> {
    fn new(items: Items<'a>, fewest_uses: usize) -> Self {
        Self { items, is_shared: items.uses >= fewest_uses }
    }

    /// The one item of these vectors, or else an item for each.
    fn values<'b>(self, run: &Range<usize>, copies: &'b mut Vec<f64>) -> &'b [f64]
    where
        'a: 'b,
    {
        if self.is_shared {
            self.items.get(run.start)
        } else {
            self.items.each(run.clone(), copies)
        }
    }
}

impl Worker<'_> {
    fn solve(&mut self, chunk: &Chunk, out: &mut dyn Recorder) -> Result<(), Error> {
        let problems = self.problems;
        // A search on a lattice is planned for all the vectors of its channel.
        let fewest = if problems.has(&RANK) { 2 } else { FEWEST_USES_OF_ONE_CALL };
        let served = |items| Served::new(items, fewest);
        let given = |rivals| chunk.optional(problems, problems.chosen(rivals)?).map(served);
        let (h, y) = (served(chunk.items(problems, &H)), chunk.items(problems, &Y));
        let (noise, prior) =
            (given(&[&NOISE_VAR, &NOISE_COVARIANCE]), given(&[&PRIOR, &SYMBOL_PRIOR]));
        // One call of the library takes the vectors up to where a shared item changes.
        let changing = [Some(h), noise, prior].map(|array| {
            array
                .filter(|array| array.is_shared && array.items.uses < problems.count())
                .map(|array| array.items)
        });
        for run in runs(chunk.range.clone(), |index| {
            changing.map(|items| items.map(|items| items.index(index)))
        }) {
            let [of_h, of_y, of_noise, of_prior] = &mut self.copies;
            let antennas = y.lengths[2];
            let mut received =
                Received::new(stacked(y.complex, antennas, y.each(run.clone(), of_y))?);
            if let Some(noise) = noise {
                let values = noise.values(&run, of_noise);
                received = match problems.has(&NOISE_VAR) {
                    true => received.noise_variances(values),
                    false => {
                        received.noise_covariances(stacked(noise.items.complex, antennas, values)?)
                    }
                };
            }
            if let Some(prior) = prior {
                let rows = stacked(
                    false,
                    prior.items.lengths.iter().product(),
                    prior.values(&run, of_prior),
                )?;
                received = if problems.has(&PRIOR) {
                    received.bit_priors(rows)
                } else {
                    received.symbol_priors(rows)
                };
            }
            channels(h.items, h.values(&run, of_h))
                .and_then(|channels| {
                    self.detector.solve_received(channels, received, &mut self.detections)
                })
                .map_err(|error| blame(error, run.start, h.items, [noise, prior]))?;
            match out.columns().filter(|_| {
                !self.search.wants_lists() && problems.chosen(&[&RANK, &LOGITS]).is_none()
            }) {
                Some(columns) => fill(&self.detections, columns),
                None => self.detections.iter().for_each(|found| self.record(found, out)),
            }
        }
        Ok(())
    }

    fn record(&self, detection: Detection<'_>, out: &mut dyn Recorder) {
        if !detection.count(detection.objective(), out) {
            return;
        }
        let all_bits =
            [detection.bits()].into_iter().chain(detection.candidates().map(|listed| listed.bits));
        let all_bits: Vec<i64> = all_bits.flatten().map(|&bit| bit.into()).collect();
        let (bits, listed_bits) = all_bits.split_at(detection.bits().len());
        let mut fields = Vec::with_capacity(12);
        fields.extend(ranked(detection.x(), bits, detection.objective()));
        if !detection.llr().is_empty() {
            fields.push(("llr", Value::Numbers(detection.llr(), false)));
            fields.push(("proved", Value::Flags(detection.proved())));
        }
        if let logits @ [_, ..] = detection.logits() {
            let flat = Value::Numbers(logits, false);
            fields
                .push(("logits", self.labels.map_or(flat, |labels| Value::Matrix(logits, labels))));
        }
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
        fields.extend(detection.ending());
        let listed = detection.candidates().zip(listed_bits.chunks(bits.len().max(1)));
        let candidates: Vec<_> =
            listed.flat_map(|(own, bits)| ranked(own.x, bits, own.objective)).collect();
        detection.record(&fields, (&candidates, 3), self.search, out);
    }
}

/// The fields that a candidate has too. Unbounded decoding has no bits.
fn ranked<'a>(x: &'a [f64], bits: &'a [i64], objective: f64) -> impl Iterator<Item = Field<'a>> {
    let bits = (!bits.is_empty()).then_some(("bits", Value::Integers(bits, Ring::Integers)));
    [Some(("x", Value::Numbers(x, true))), bits, Some(("objective", Value::Number(objective)))]
        .into_iter()
        .flatten()
}

/// As records would, but a field at a time. Record by record takes longer than a small search does.
fn fill(detections: &Detections, columns: &mut Columns) {
    let Some(first) = detections.get(0) else { return };
    let (each, count, bits) = (|| detections.iter(), detections.len(), vec![0; first.bits().len()]);
    let soft =
        [("llr", Value::Numbers(first.llr(), false)), ("proved", Value::Flags(first.proved()))];
    let soft = soft.into_iter().filter(|_| !first.llr().is_empty());
    for like in ranked(first.x(), &bits, 0.0).chain(soft).chain(first.ending()) {
        match (like.0, columns.add_rows(like, count)) {
            ("x", Data::Complex(all)) => each().for_each(|own| all.extend_from_slice(own.x())),
            ("llr", Data::Reals(all)) => each().for_each(|own| all.extend_from_slice(own.llr())),
            (_, Data::Reals(all)) => all.extend(each().map(|own| own.objective())),
            (_, Data::Integers(all)) => {
                each().for_each(|own| all.extend(own.bits().iter().map(|&bit| i64::from(bit))))
            }
            (_, Data::Flags(all)) => {
                each().for_each(|own| all.extend(own.proved().iter().map(|&flag| i64::from(flag))))
            }
            ("status", Data::Words(all)) => {
                all.extend(each().map(|own| own.status()), latwave::Status::name)
            }
            (_, Data::Words(all)) => {
                all.extend(each().map(|own| own.method()), latwave::Method::name)
            }
            _ => unreachable!("detection has no other fields"),
        }
    }
    columns.count_many(count);
}

/// The library's refusal of a call whose first vector is `first`, with its place in the whole batch.
fn blame(
    mut error: latwave::Error,
    first: usize,
    h: Items<'_>,
    [noise, prior]: [Option<Served<'_>>; 2],
) -> Error {
    let item_of = |array: Option<Served<'_>>, vector: usize| {
        array.map_or(0, |array| array.items.index(first + vector))
    };
    match &mut error {
        latwave::Error::NotFinite { array, row, .. } => {
            *row = if *array == Y.name { first + *row } else { item_of(prior, *row) };
            let name = *array;
            Error::from(error).about(name)
        }
        latwave::Error::NotPositive { value, .. } => Error::setting(
            NOISE_VAR.name,
            format!("the noise variance is {value}, but must be positive and finite"),
        ),
        latwave::Error::InProblem { index, cause, .. } => {
            Error::input(cause).at("matrix", item_of(noise, *index)).about(NOISE_COVARIANCE.name)
        }
        _ => Error::in_batch(error, "channel", |index| h.index(first + index)),
    }
}
