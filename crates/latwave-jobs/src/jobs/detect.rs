//! MIMO detection.

use super::channels::{self, CHANNEL, channels};
use crate::parameter::word_of;
use crate::plan::{held_for, runs};
use crate::search::{SEARCHED, SEARCHED_FIELDS, Searched};
use crate::wording::{counted, field_name};
use crate::{Arrangement, Array, Axes, BatchAxis, Chunk, Error, Fallback, Job, Kind, Parameter};
use crate::{Plan, Problems, Range, Recorder, Request, Rule, Run, Search, Value};
use latwave::{Constellation, Detection, Detections, Detector, Matrix, Ring};

static H: Parameter = Parameter::array(
    "H",
    CHANNEL,
    "The channels H: one antennas × transmitters matrix for all received vectors, or a batch",
)
.also(&["h"])
.required();
static Y: Parameter = Parameter {
    flag: Some("received"),
    ..Parameter::array("y", Axes { arrange, ..Axes::of(&["antennas"]) }, "The received vectors y")
        .also(&["Y"])
        .required()
};
static CONSTELLATION: Parameter = Parameter::new(
    "constellation",
    "NAME",
    word_of!(Constellation),
    "The points that are sent, of unit mean energy and labelled as in 3GPP TS 38.211",
)
.required();
static NOISE_VAR: Parameter = Parameter::new(
    "noise_var",
    "N",
    Kind::Array(Axes::NUMBER),
    "The noise's power at each antenna, for LLRs and error bounds",
)
.or(Fallback::Number(1.0));
static LLR: Parameter = Parameter::flag("llr", "Give each bit's exact max-log LLR, ln P(1)/P(0)");
static UNBOUNDED: Parameter = Parameter::flag(
    "unbounded",
    "Lattice decoding: let the constellation's grid go on without edges",
);
static RANK: Parameter = Parameter::new(
    "rank",
    "K",
    Kind::Whole(Range { said: "a whole number from 0 to the transmitters", ..Range::WHOLE }),
    "Approximate through the lattice that keeps the K least eigenvalues of H'H, and bound the \
     probability of error. 0 is zero forcing",
);

pub static DETECT: Job = Job {
    name: "detect",
    summary: "MIMO detection: the constellation points most likely sent, and their bits",
    item: "vector",
    parameters: &[&[&H, &Y, &CONSTELLATION, &NOISE_VAR, &LLR, &UNBOUNDED, &RANK], SEARCHED],
    rules: &[Rule::Check(require_an_entry_for_each_antenna)],
    results: &[
        &[
            ("x", "each transmitter's point"),
            ("bits", "the bits of each label in turn, unless unbounded"),
            ("objective", "|y − Hx|²"),
            ("llr", "ln P(1)/P(0) of each bit, if asked for"),
            ("factor", "the objective is at most this times the optimum, with a rank"),
            ("gamma", "the distance from that rank"),
            ("minimum_distance", "between noiseless received vectors, with a rank"),
            ("exact_error_bound", "on the vector errors of exact detection, with a rank"),
            ("rank_error_bound", "on the vector errors at that rank"),
        ],
        SEARCHED_FIELDS,
    ],
    reading: |problems| {
        let y = problems.required(&Y);
        let vectors = counted(y.count(), &format!("{} received vector", field_name(y.complex)));
        format!("{vectors} through {}", channels::describe(problems.required(&H)))
    },
    pace: channels::pace_when_square,
    run: Run::Batch {
        plan,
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
        summarised: "objective",
    },
    plot: None,
};

/// Received vectors are stacked as channels are, so in MATLAB they are columns.
fn arrange(y: &Array, own: usize, request: &Request) -> Result<Arrangement, Error> {
    let (h, along) = (request.array(&H), request.batch_axis);
    let one_antenna = h.is_some_and(|h| h.lengths()[1] == 1);
    let channels_last = h.is_some_and(|h| h.shape.len() > 2 && h.arrangement.batch.start == 2);
    match along {
        // With a single antenna, a single row or column has an entry for each use.
        None if y.is_flat() => y.as_usual(usize::from(!one_antenna), request),
        Some(_) if channels_last => y.split(own, Some(BatchAxis::Last)),
        _ => y.split(own, along),
    }
}

fn require_an_entry_for_each_antenna(request: &Request) -> Result<(), Error> {
    let Some((h, y)) = request.array(&H).zip(request.array(&Y)) else { return Ok(()) };
    let (antennas, length) = (h.lengths()[1], y.lengths()[2]);
    if antennas == length {
        return Ok(());
    }
    let lie = if y.arrangement.own[2] == Some(0) { "columns" } else { "rows" };
    let hint = (y.shape.len() == 2).then(|| format!("; the vectors were taken to be its {lie}"));
    Err(Error::input(format!(
        "mismatched shapes: H is {} and y is {}; the length of a received vector is {length}, but H \
         has {}{}",
        h.describe_shape(),
        y.describe_shape(),
        counted(antennas, "antenna"),
        hint.unwrap_or_default()
    )))
}

fn plan<'a>(problems: &'a Problems, search: &'a Search) -> Result<Plan<'a>, Error> {
    let constellation: Constellation = problems.text(&CONSTELLATION).unwrap_or_default().parse()?;
    let (llr, unbounded, rank) =
        (problems.flag(&LLR), problems.flag(&UNBOUNDED), problems.size(&RANK));
    let [_, antennas, transmitters] = problems.required(&H).lengths();
    let chunk_length = 8192 / transmitters.saturating_mul(transmitters.max(antennas));
    let dimensions = transmitters * (1 + usize::from(constellation.is_complex()));
    Ok(Plan::new(chunk_length, dimensions, move |options| {
        let detector = move |noise_var| {
            let detector = Detector::new(constellation).llr(llr).unbounded(unbounded);
            let detector = rank.into_iter().fold(detector, Detector::rank);
            let detector = detector.error_bounds(rank.is_some()).options(options.clone());
            detector.noise_variance(noise_var).map_err(|error| Error::setting("noise_var", error))
        };
        let (mut held, mut detections, mut copies) = (None, Detections::default(), Vec::new());
        move |chunk: &Chunk, out: &mut dyn Recorder| {
            let [h, y, noise] = [&H, &Y, &NOISE_VAR].map(|array| chunk.items(problems, array));
            // A call of the library has one noise, and one channel or one for each vector.
            let key = |index| (noise.get(index)[0].to_bits(), (h.uses > 1).then(|| h.index(index)));
            for run in runs(chunk.range.clone(), key) {
                let (first, noise_var) = (run.start, noise.get(run.start)[0]);
                let detector = held_for(noise_var.to_bits(), &mut held, || detector(noise_var))?;
                let matrix = if y.complex { Matrix::complex } else { Matrix::real };
                let received = matrix(run.len(), antennas, y.each(run.clone(), &mut copies))?;
                channels(h, h.serving(run))
                    .and_then(|channels| detector.solve_into(channels, received, &mut detections))
                    .map_err(|mut error| {
                        if let latwave::Error::NotFinite { row, .. } = &mut error {
                            *row += first;
                        }
                        Error::in_batch(error, "channel", |index| h.index(first) + index)
                    })?;
                detections.iter().for_each(|found| record(found, (llr, unbounded), search, out));
            }
            Ok(())
        }
    }))
}

fn record(
    detection: Detection<'_>,
    (llr, unbounded): (bool, bool),
    search: &Search,
    out: &mut dyn Recorder,
) {
    if !detection.count(detection.objective(), out) {
        return;
    }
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
    fields.extend(detection.ending());
    detection.record(&fields, (&[], 0), search, out);
}
