//! Channels and their powers, which the receivers share.

use crate::plan::runs;
use crate::search::{RING, ring_for};
use crate::wording::{counted, field_name};
use crate::{Arrangement, Array, Axes, BatchAxis, Chunk, Error, Fallback, Items, Kind, Pace};
use crate::{Parameter, Place, Problems, Request, Rule, Search};
use latwave::{Channels, Ring};
use std::ops::Range;

/// One channel, and the job's main array.
pub const CHANNEL: Axes = Axes { place: Place::Main, ..Axes::of(&["antennas", "transmitters"]) };

pub static MIMO: Parameter = Parameter::flag(
    "mimo",
    "A channel is a matrix with an antenna in each row [default: if there are three axes or more]",
)
.or(Fallback::Absent);

const PER_PROBLEM: Kind = Kind::Array(Axes { arrange: number_for_each, ..Axes::NUMBER });
static POWER: Parameter =
    Parameter::new("power", "P", PER_PROBLEM, "Each transmitter's power; the noise has power 1");
static SNR_DB: Parameter =
    Parameter::new("snr_db", "DB", PER_PROBLEM, "The same in decibels: 10 log10(P)");
pub static POWERS: &[&Parameter] = &[&POWER, &SNR_DB];
pub const ONE_POWER: Rule = Rule::OneOf(POWERS);

/// Where a batch of matrices has one axis, as in MATLAB, a matrix of powers is surely a slip.
fn number_for_each(array: &Array, own: usize, request: &Request) -> Result<Arrangement, Error> {
    let one_axis = request.arrays().next().is_none_or(|(_, channels)| channels.batch().len() <= 1);
    if array.dialect.lacks_vectors && array.shape.len() > 1 && !array.is_flat() && one_axis {
        let name = request.chosen(POWERS).unwrap_or(&POWER).name;
        let cause = format!("it is {}, but must be a real number or vector", array.describe());
        return Err(Error::setting(name, cause));
    }
    array.as_usual(own, request)
}

/// Channels that are vectors or matrices, as [`MIMO`] says.
pub fn vectors_or_matrices(
    array: &Array,
    _: usize,
    request: &Request,
) -> Result<Arrangement, Error> {
    let (axes, along) = (array.shape.len(), request.batch_axis);
    match request.choice(&MIMO).unwrap_or(axes > 2) {
        true if axes == 2 && along.is_some() => {
            let [axis, mimo] = ["batch_axis", MIMO.name].map(|name| request.spell(name));
            Err(Error::Usage(format!("{axis}: with {mimo} a matrix is one channel, not a batch")))
        }
        true if axes > 1 => array.split(2, along),
        _ => vectors(array, request),
    }
}

/// Vectors. A batch axis that was asked for is one even if it leaves only numbers.
pub fn vectors(array: &Array, request: &Request) -> Result<Arrangement, Error> {
    match request.batch_axis {
        Some(BatchAxis::From(0) | BatchAxis::Last) if array.shape.len() == 1 => {
            array.split(0, None)
        }
        _ => array.as_usual(1, request),
    }
}

/// The library's view of some channels of an array.
pub fn channels<'a>(h: Items<'_>, values: &'a [f64]) -> Result<Channels<'a>, latwave::Error> {
    let [_, antennas, transmitters] = h.lengths;
    (if h.complex { Channels::complex } else { Channels::real })(antennas, transmitters, values)
}

/// The ring of a receiver for these channels.
pub fn ring(problems: &Problems, h: &Array) -> Result<Ring, Error> {
    ring_for(problems.word(&RING), h.complex)
}

/// "2 antennas × 3 transmitters".
pub fn describe_one(h: &Array) -> String {
    let [_, antennas, transmitters] = h.lengths();
    format!("{} × {}", counted(antennas, "antenna"), counted(transmitters, "transmitter"))
}

/// "5 real channels, 2 antennas × 3 transmitters".
pub fn describe(h: &Array) -> String {
    let channels = counted(h.count(), &format!("{} channel", field_name(h.complex)));
    format!("{channels}, {}", describe_one(h))
}

/// ", 3 powers", unless there is only one.
pub fn describe_powers(problems: &Problems) -> String {
    match problems.chosen(POWERS).map_or(1, |given| problems.required(given).count()) {
        1 => String::new(),
        count => format!(", {count} powers"),
    }
}

/// Whole receivers work on transmitters × transmitters matrices, however few the antennas.
pub fn pace_when_square(problems: &Problems, search: &Search) -> Pace {
    match problems.arrays().next().map_or(0, |(_, h)| h.lengths()[2].saturating_pow(2)) {
        ..=Pace::SMALL => Pace::by_size(problems, search),
        _ => Pace::Long,
    }
}

/// The transmitters' power for each problem of a chunk.
#[derive(Clone, Copy)]
pub struct Powers<'a> {
    values: Items<'a>,
    given: &'static Parameter,
}

/// Equal for problems that one receiver can solve.
pub type PowerKey = (bool, u64);

type Constructor<R> = fn(f64) -> Result<R, latwave::Error>;

impl<'a> Powers<'a> {
    pub fn of(problems: &'a Problems, chunk: &'a Chunk) -> Self {
        let given = problems.chosen(POWERS).unwrap_or(&POWER);
        Self { values: chunk.items(problems, given), given }
    }

    /// The receiver for a problem, by whichever of its constructors suits.
    pub fn receiver<R>(
        self,
        problem: usize,
        at_power: Constructor<R>,
        at_snr_db: Constructor<R>,
    ) -> Result<R, Error> {
        let make = if self.given == &POWER { at_power } else { at_snr_db };
        make(self.values.get(problem)[0]).map_err(|error| Error::setting(self.given.name, error))
    }

    pub fn key(self, problem: usize) -> PowerKey {
        (self.given == &SNR_DB, self.values.get(problem)[0].to_bits())
    }

    pub fn is_constant_on(self, range: Range<usize>) -> bool {
        self.values.serving(range).is_sorted_by(|first, next| first.to_bits() == next.to_bits())
    }

    /// Splits a range wherever the power changes.
    pub fn runs(self, range: Range<usize>) -> impl Iterator<Item = Range<usize>> {
        runs(range, move |problem| self.key(problem))
    }
}
