//! The channels, which the receivers share.

use crate::search::{RING, ring_for};
use crate::wording::{counted, field_name};
use crate::{Arrangement, Array, Axes, BatchAxis, Error, Fallback, Items, Pace};
use crate::{Parameter, Place, Problems, Request, Search};
use latwave::{Channels, Ring};

/// One channel, and the job's main array.
pub const CHANNEL: Axes = Axes { place: Place::Main, ..Axes::of(&["antennas", "transmitters"]) };

pub static MIMO: Parameter = Parameter::flag(
    "mimo",
    "A channel is a matrix with an antenna in each row [default: if there are three axes or more]",
)
.or(Fallback::Absent);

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

/// The channels that the library solves at once, in vector lanes.
pub const LANES: usize = 16;

/// Whether channels of any kind with this many real dimensions are solved in vector lanes, many times
/// faster than one at a time.
pub fn suits_lanes(antennas: usize, dimensions: usize) -> bool {
    dimensions <= 20 && antennas <= 32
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

/// Whole receivers work on transmitters × transmitters matrices, however few the antennas.
pub fn pace_when_square(problems: &Problems, search: &Search) -> Pace {
    match problems.arrays().next().map_or(0, |(_, h)| h.lengths()[2].saturating_pow(2)) {
        ..=Pace::SMALL => Pace::by_size(problems, search),
        _ => Pace::Long,
    }
}
