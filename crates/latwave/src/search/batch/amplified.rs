//! Lattices that each have an amplitude of their own. They are multiplied by it a block at a time, and
//! then are a family of amplitude 1.

use super::{Answers, Family, Kernels, LANES};
use crate::Method;
use crate::simd::Token;
use crate::solution::Outcome;

/// A block stays in the cache: it has at most about this many lattices, and this many doubles.
const BLOCK_LATTICES: usize = 256;
const BLOCK_DOUBLES: usize = 1 << 14;

/// A group takes as long as its slowest lane, and a march's length grows with the amplitude. So where a
/// block's powers span this many classes, each half an octave wide, those of one class are put together.
const CLASSES_WORTH_ORDERING: usize = 8;
/// Powers that lie further above the least count as one class.
const MOST_CLASSES: usize = 64;

/// Compiles `$body` once more for each of the shortest rows, whose loops would cost as much as the kernel.
macro_rules! for_length {
    ($length:ident => $body:expr) => {
        for_length!($length => $body, 1, 2, 4)
    };
    ($length:ident => $body:expr, $($short:literal),+) => {
        match $length {
            $($short => {
                let $length: usize = $short;
                $body
            })+
            _ => $body,
        }
    };
}

#[derive(Clone, Debug, Default)]
pub(super) struct Amplified {
    amplitudes: Vec<f64>,
    rows: Vec<f64>,
    /// Each lattice's place in a block that has been put in order, and the answers in that order.
    places: Vec<usize>,
    vectors: Vec<i64>,
    objectives: Vec<f64>,
    minimisers: Vec<f64>,
    outcomes: Vec<Outcome>,
}

impl Amplified {
    /// `powers` are the squares of the amplitudes.
    pub fn solve(
        &mut self,
        (kernels, family): (&mut Kernels, &Family),
        (rows, powers): (&[f64], &[f64]),
        settings: (Method, Token),
        answers: &mut Answers<'_>,
    ) {
        let (row, width) = (family.gains.len(), family.ring.width());
        let (length, taps) = (family.size() * width, family.rank * width);
        let block = (BLOCK_DOUBLES / row).clamp(1, BLOCK_LATTICES).next_multiple_of(LANES);
        // The last block takes the remainder, which alone might not be worth the lanes.
        let blocks = (powers.len() / block).max(1);
        for first in (0..blocks).map(|index| index * block) {
            let count = if first / block + 1 == blocks { powers.len() - first } else { block };
            let (rows, powers) = (&rows[first * row..][..count * row], &powers[first..][..count]);
            let mut own = Answers {
                vectors: &mut answers.vectors[first * length..][..count * length],
                objectives: &mut answers.objectives[first..][..count],
                minimisers: &mut answers.minimisers[first * taps..][..count * taps],
                outcomes: &mut answers.outcomes[first..][..count],
            };
            self.amplitudes.clear();
            self.amplitudes.extend(powers.iter().map(|power| power.sqrt()));
            self.rows.resize(rows.len(), 0.0);
            // Only with one antenna does the time depend much on the power, and Gauss's hardly does.
            if family.rank == 1 && length > 2 && order_by_class(powers, &mut self.places) {
                for_length!(row => amplify(rows, row, &self.amplitudes, self.places.iter().copied(), &mut self.rows));
                self.solve_in_order((kernels, family), settings, &mut own);
            } else {
                for_length!(row => amplify(rows, row, &self.amplitudes, 0.., &mut self.rows));
                kernels.solve(family, &self.rows, settings, &mut own);
            }
            for_length!(taps => {
                let minimisers = own.minimisers.chunks_exact_mut(taps).zip(&self.amplitudes);
                for (minimiser, amplitude) in minimisers {
                    minimiser.iter_mut().for_each(|part| *part *= amplitude);
                }
            });
        }
    }

    /// Solves a block that has been put in order, and takes each answer back from its place.
    fn solve_in_order(
        &mut self,
        (kernels, family): (&mut Kernels, &Family),
        settings: (Method, Token),
        answers: &mut Answers<'_>,
    ) {
        let count = self.places.len();
        self.vectors.resize(answers.vectors.len(), 0);
        self.objectives.resize(count, 0.0);
        self.minimisers.resize(answers.minimisers.len(), 0.0);
        self.outcomes.resize(count, Outcome::default());
        let mut ordered = Answers {
            vectors: &mut self.vectors,
            objectives: &mut self.objectives,
            minimisers: &mut self.minimisers,
            outcomes: &mut self.outcomes,
        };
        kernels.solve(family, &self.rows, settings, &mut ordered);
        take_from(&self.places, &self.vectors, answers.vectors);
        take_from(&self.places, &self.objectives, answers.objectives);
        take_from(&self.places, &self.minimisers, answers.minimisers);
        take_from(&self.places, &self.outcomes, answers.outcomes);
    }
}

/// Writes each row times its amplitude to its place.
#[inline(always)]
fn amplify(
    rows: &[f64],
    length: usize,
    amplitudes: &[f64],
    places: impl Iterator<Item = usize>,
    out: &mut [f64],
) {
    for ((row, amplitude), place) in rows.chunks_exact(length).zip(amplitudes).zip(places) {
        let slots = out[place * length..][..length].iter_mut();
        slots.zip(row).for_each(|(slot, entry)| *slot = entry * amplitude);
    }
}

fn take_from<T: Copy>(places: &[usize], ordered: &[T], out: &mut [T]) {
    let length = out.len() / places.len();
    for_length!(length => for (row, place) in out.chunks_exact_mut(length).zip(places) {
        row.copy_from_slice(&ordered[place * length..][..length]);
    });
}

/// A counting sort, which gives each power its place. Returns false instead if it is not worth it.
fn order_by_class(powers: &[f64], places: &mut Vec<usize>) -> bool {
    // The exponent, and the first bit after it.
    let leading = |power: &f64| (power.to_bits() >> 51) as i16;
    let (least, most) =
        powers.iter().map(leading).fold((i16::MAX, 0), |(low, high), e| (low.min(e), high.max(e)));
    if powers.len() <= LANES || ((most - least) as usize) < CLASSES_WORTH_ORDERING {
        return false;
    }
    let classes = || powers.iter().map(|p| ((leading(p) - least) as usize).min(MOST_CLASSES - 1));
    let (mut next, mut total) = ([0; MOST_CLASSES], 0);
    classes().for_each(|class| next[class] += 1);
    for count in &mut next {
        total += std::mem::replace(count, total);
    }
    places.clear();
    places.extend(classes().map(|class| {
        next[class] += 1;
        next[class] - 1
    }));
    true
}
