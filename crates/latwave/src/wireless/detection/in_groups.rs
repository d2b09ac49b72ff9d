//! Detects a batch in the SIMD lanes, eight vectors at a time, and hands on those that they leave undecided.

use super::Detections;
use super::batch::Batch;
use super::detections::Scalars;
use super::lanes::{LANES, Lanes, Llrs};
use super::layout::MOST_BITS;
use super::one_by_one::{OneByOne, Task};
use crate::numeric::Eight;
use crate::{Error, Step};
use std::ops::Range;
use std::time::Instant;

pub(super) fn detect(
    (lanes, others): (&mut Lanes, &mut OneByOne),
    task: Task<'_>,
    batch: &mut Batch<'_>,
    out: &mut Detections,
) -> Result<(), Error> {
    let mut noises = Eight([1.0; LANES]);
    for first in (0..batch.count).step_by(LANES) {
        let (group, start) =
            (first..batch.count.min(first + LANES), task.options.stats.then(Instant::now));
        for (lane, vector) in group.clone().enumerate() {
            batch.fetch(vector)?;
            lanes.load(lane, batch.system(vector), batch.field.width());
            noises.0[lane] = batch.noise(vector);
        }
        let llrs = task.soft.llrs.then_some(Llrs { noises: &noises, clip: task.soft.clip });
        let decided = lanes.solve(task.layout, group.len(), llrs, task.token);
        let step = start.map(|start| {
            let step = Step::once(
                ("enumeration in lanes", "vectors"),
                task.layout.unknowns.coordinates(),
                start,
            );
            Step { seconds: step.seconds / group.len() as f64, ..step }
        });
        let mut lane = 0;
        while lane < group.len() {
            let run = lane..lane + (decided >> lane).trailing_ones() as usize;
            record(lanes, run.clone(), task, out);
            out.steps.extend(step.iter().flat_map(|&step| run.clone().map(move |_| vec![step])));
            if run.end < group.len() {
                others.detect(task, (batch, first + run.end), out)?;
            }
            lane = run.end + 1;
        }
    }
    Ok(())
}

/// Lengthens `all`, and returns the new part.
#[inline(always)]
fn grow<T: Clone>(all: &mut Vec<T>, more: usize, value: T) -> &mut [T] {
    let start = all.len();
    all.resize(start + more, value);
    &mut all[start..]
}

fn record(lanes: &Lanes, run: Range<usize>, task: Task<'_>, out: &mut Detections) {
    let (streams, bits_each) = (&task.layout.streams, task.layout.bits);
    let points = grow(&mut out.points, 2 * streams.len() * run.len(), 0.0).as_chunks_mut().0;
    // Each stream's bits are copied as a whole array, whose tail the next stream overwrites.
    let end = out.bits.len() + bits_each * run.len();
    let bits = grow(&mut out.bits, bits_each * run.len() + MOST_BITS, 0);
    for (row, lane) in run.clone().enumerate() {
        let code = lanes.code(lane);
        for (stream, point) in streams.iter().zip(&mut points[row * streams.len()..]) {
            let own = stream.coded(code);
            *point = own.0;
            bits[row * bits_each + stream.first_bit..][..MOST_BITS].copy_from_slice(&own.1);
        }
    }
    if task.soft.llrs {
        grow(&mut out.proved, bits_each * run.len(), true);
        let llrs = grow(&mut out.llrs, bits_each * run.len(), 0.0).chunks_exact_mut(bits_each);
        for ((llrs, bits), lane) in llrs.zip(bits.chunks_exact(bits_each)).zip(run.clone()) {
            for ((llr, &bit), sizes) in llrs.iter_mut().zip(bits).zip(&lanes.sizes) {
                // Adding 0 turns −0 into 0.
                *llr = sizes.0[lane % LANES] * [-1.0, 1.0][usize::from(bit) % 2] + 0.0;
            }
        }
    }
    out.bits.truncate(end);
    let objectives = lanes.objectives.0[run].iter();
    out.scalars
        .extend(objectives.map(|&objective| Scalars::of_maximum_likelihood(objective, None)));
}
