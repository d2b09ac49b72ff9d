//! Batches on several threads.
//!
//! A batch is cut into pieces, which threads take in turn, each with its own clone of the receiver. The
//! pieces depend only on the batch, so neither the results nor the first error depend on the threads.

use crate::{Channels, ComputeAndForward, Detections, Detector, Equations, Error};
use crate::{IntegerForcing, IntegerMatrices, Matrix};
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};

/// Enough pieces to keep many threads busy to the end, and few enough that joining them costs little.
const PIECES: usize = 256;

/// Whole groups of vector lanes. A handful of channels alone would be solved outside the lanes, and could
/// then differ in the last digit.
const LANES: usize = 16;

/// Ranges of a multiple of `unit` each. The last also takes what remains.
pub(crate) fn pieces(count: usize, unit: usize) -> Vec<Range<usize>> {
    let length = count.div_ceil(PIECES).max(1).next_multiple_of(unit);
    let whole = (count / length).max(1);
    (0..whole).map(|k| k * length..if k + 1 == whole { count } else { (k + 1) * length }).collect()
}

/// The pieces' results joined in order, or the first piece's error.
pub(crate) fn solve_pieces<R: Clone + Sync, P: Sync, T: Default + Send>(
    (receiver, threads): (&R, usize),
    pieces: &[P],
    solve: impl Fn(&mut R, &P) -> Result<T, Error> + Sync,
    append: fn(&mut T, T),
) -> Result<T, Error> {
    let next = AtomicUsize::new(0);
    let work = || {
        let (mut receiver, mut solved) = (receiver.clone(), Vec::new());
        loop {
            let place = next.fetch_add(1, Ordering::Relaxed);
            let Some(piece) = pieces.get(place) else { return solved };
            let result = solve(&mut receiver, piece);
            if result.is_err() {
                // The earlier pieces have all been taken, and the later ones no longer matter.
                next.fetch_max(pieces.len(), Ordering::Relaxed);
            }
            solved.push((place, result));
        }
    };
    let threads = match threads {
        0 => std::thread::available_parallelism().map_or(1, usize::from),
        threads => threads,
    };
    let mut solved = std::thread::scope(|scope| {
        // If the system has no thread to give, the others do its share.
        let start = |_| std::thread::Builder::new().spawn_scoped(scope, work).ok();
        let others: Vec<_> = (1..threads.min(pieces.len())).filter_map(start).collect();
        let mut solved = work();
        for thread in others {
            solved.extend(thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        solved
    });
    solved.sort_unstable_by_key(|piece| piece.0);
    let mut results = solved.into_iter().map(|piece| piece.1);
    let mut all = results.next().transpose()?.unwrap_or_default();
    results.try_for_each(|piece| piece.map(|piece| append(&mut all, piece))).map(|()| all)
}

/// Counts a piece's channels and received vectors from the start of the batch.
fn in_batch(mut error: Error, first_channel: usize, first_vector: usize) -> Error {
    match &mut error {
        Error::InChannel { index, .. } => *index += first_channel,
        Error::NotFinite { row, .. } => *row += first_vector,
        _ => {}
    }
    error
}

/// [`solve_pieces`] for a receiver that takes only channels, in pieces of a multiple of `unit` of them.
fn solve_channels<R: Clone + Sync, T: Default + Send>(
    workers: (&R, usize),
    (channels, unit): (Channels<'_>, usize),
    solve: fn(&mut R, Channels<'_>) -> Result<T, Error>,
    append: fn(&mut T, T),
) -> Result<T, Error> {
    let solve_piece = |receiver: &mut R, piece: &Range<usize>| {
        let solved = solve(receiver, channels.part(piece.clone()));
        solved.map_err(|error| in_batch(error, piece.start, 0))
    };
    solve_pieces(workers, &pieces(channels.len(), unit), solve_piece, append)
}

impl ComputeAndForward {
    /// As [`solve`](Self::solve) and with the same results, on up to this many threads, or with 0 on all
    /// cores. The threads end with the call. Starting one takes as long as thousands of small channels do.
    pub fn solve_on_threads(
        &self,
        channels: Channels<'_>,
        threads: usize,
    ) -> Result<Equations, Error> {
        solve_channels((self, threads), (channels, LANES), Self::solve, Equations::append)
    }
}

impl IntegerForcing {
    /// As [`ComputeAndForward::solve_on_threads`].
    pub fn solve_on_threads(
        &self,
        channels: Channels<'_>,
        threads: usize,
    ) -> Result<IntegerMatrices, Error> {
        let unit = if self.may_use_lanes(channels) { LANES } else { 1 };
        solve_channels((self, threads), (channels, unit), Self::solve, IntegerMatrices::append)
    }
}

impl Detector {
    /// As [`ComputeAndForward::solve_on_threads`]. A few channels that serve many vectors each are shared
    /// out too. With a rank or without bounds, each piece is then planned for its own vectors, so the
    /// method can differ from that of [`solve`](Self::solve), though never with the threads.
    pub fn solve_on_threads(
        &self,
        channels: Channels<'_>,
        received: Matrix<'_>,
        threads: usize,
    ) -> Result<Detections, Error> {
        if received.rows == 0 || !received.rows.is_multiple_of(channels.len()) {
            return self.clone().solve(channels, received);
        }
        let uses = received.rows / channels.len();
        let of_vectors = match channels.len() {
            count @ PIECES.. => {
                pieces(count, 1).into_iter().map(|own| own.start * uses..own.end * uses).collect()
            }
            count => {
                let length = received.rows.div_ceil(PIECES);
                let of_channel = |channel: usize| {
                    let end = (channel + 1) * uses;
                    (channel * uses..end)
                        .step_by(length)
                        .map(move |first| first..end.min(first + length))
                };
                (0..count).flat_map(of_channel).collect::<Vec<_>>()
            }
        };
        let solve = |detector: &mut Self, piece: &Range<usize>| {
            let (own, vectors) = (
                piece.start / uses..piece.end.div_ceil(uses),
                received.view.part(1, piece.clone()),
            );
            let solved = detector.solve(channels.part(own.clone()), Matrix::of(vectors));
            solved.map_err(|error| in_batch(error, own.start, piece.start))
        };
        solve_pieces((self, threads), &of_vectors, solve, Detections::append)
    }
}
