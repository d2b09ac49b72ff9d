//! The transmitters' powers and scalings, which the receivers share. Each problem may have its own.

use crate::plan::runs;
use crate::wording::counted;
use crate::{Arrangement, Array, Axes, Chunk, Error, Items, Kind, Parameter, Place, Problems};
use crate::{Request, Rule};
use latwave::{ComputeAndForward, IntegerForcing, RelayNetwork};
use std::cmp::Ordering;
use std::ops::Range;

const PER_PROBLEM: Kind = Kind::Array(Axes { arrange: number_for_each, ..Axes::NUMBER });
const PER_TRANSMITTER: Axes =
    Axes { names: &["transmitters"], arrange: vector_for_each, ..Axes::NUMBER };

static POWER: Parameter =
    Parameter::new("power", "P", PER_PROBLEM, "Each transmitter's power; the noise has power 1");
static SNR_DB: Parameter =
    Parameter::new("snr_db", "DB", PER_PROBLEM, "The same in decibels: 10 log10(P)");
static USER_POWER: Parameter = Parameter::new(
    "user_power",
    "P1,P2,…",
    Kind::Array(PER_TRANSMITTER),
    "A power for each transmitter, or a row of them for each problem",
);
pub static SCALING: Parameter = Parameter::new(
    "scaling",
    "B",
    Kind::Array(Axes { place: Place::Named, ..PER_TRANSMITTER }),
    "Asymmetric rates: a positive number for each transmitter, as in 1,0.5, or a row of them for each \
     problem",
);

pub static POWERS: &[&Parameter] = &[&POWER, &SNR_DB, &USER_POWER];
pub const ONE_POWER: Rule = Rule::OneOf(POWERS);
pub const ONE_FOR_EACH: Rule = Rule::Check(require_one_for_each);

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

/// A single row or column is one vector, wherever the channels have their batch axes.
fn vector_for_each(array: &Array, own: usize, request: &Request) -> Result<Arrangement, Error> {
    match array.is_flat() {
        true => Ok(array.as_one_vector()),
        false => array.as_usual(own, request),
    }
}

/// One number is not repeated, since a column meant for the transmitters would then pass for a batch.
fn require_one_for_each(request: &Request) -> Result<(), Error> {
    let Some((_, channels)) = request.arrays().next() else { return Ok(()) };
    let transmitters = channels.lengths()[2];
    for parameter in [&USER_POWER, &SCALING] {
        let lengths = request.array(parameter).map(|array| (array, array.lengths()[2]));
        if let Some((array, length)) = lengths.filter(|(_, length)| *length != transmitters) {
            let (name, shape) = (parameter.name.replace('_', " "), array.describe());
            let batch = if array.count() > 1 { format!("; it is {shape}") } else { String::new() };
            let cause = format!(
                "the length of the {name} is {length}, but the number of transmitters is {transmitters}{batch}"
            );
            return Err(Error::setting(parameter.name, cause));
        }
    }
    Ok(())
}

/// ", 3 powers, 1 scaling". One power for all goes without saying.
pub fn describe(problems: &Problems) -> String {
    // A list that happens to be as long as the channels may have been meant for all of them.
    let channels = problems.arrays().next().map_or(0, |(_, channels)| channels.count());
    let is_paired = |powers: usize| powers == channels && powers == problems.count();
    let given = problems.arrays().filter_map(|(parameter, array)| match array.count() {
        count if parameter == &SCALING => Some(counted(count, "scaling")),
        count if parameter == &USER_POWER => Some(counted(count, "set") + " of user powers"),
        count if count == 1 || !POWERS.contains(&parameter) => None,
        count if is_paired(count) => {
            Some(format!("{count} powers: one for each {}, and not a sweep", problems.job.item))
        }
        count => Some(counted(count, "power")),
    });
    given.map(|phrase| format!(", {phrase}")).collect()
}

/// Whether all transmitters of a problem have one power, and no scaling.
pub fn are_alike(request: &Request) -> bool {
    !request.has(&SCALING) && !request.has(&USER_POWER)
}

/// A receiver of the library, by its constructors.
pub trait Powered: Sized {
    const AT_POWER: fn(f64) -> Result<Self, latwave::Error>;
    const AT_SNR_DB: fn(f64) -> Result<Self, latwave::Error>;
    const WITH_USER_POWERS: fn(&[f64]) -> Result<Self, latwave::Error>;
}

macro_rules! powered {
    ($($type:ty),+) => {$(
        impl Powered for $type {
            const AT_POWER: fn(f64) -> Result<Self, latwave::Error> = Self::new;
            const AT_SNR_DB: fn(f64) -> Result<Self, latwave::Error> = Self::at_snr_db;
            const WITH_USER_POWERS: fn(&[f64]) -> Result<Self, latwave::Error> = Self::with_user_powers;
        }
    )+};
}
powered!(ComputeAndForward, IntegerForcing, RelayNetwork);

/// The powers and the scaling of each problem of a chunk.
#[derive(Clone, Copy)]
pub struct Transmitters<'a> {
    powers: Items<'a>,
    given: &'static Parameter,
    scalings: Option<Items<'a>>,
}

/// What differs between some problems.
#[derive(Clone, Copy, PartialEq)]
pub enum Variety {
    Nothing,
    /// Only the power that a problem's transmitters share.
    Power,
    /// The user powers or the scaling.
    Transmitters,
}

/// If it is equal for two problems, one receiver can solve both. Where the transmitters [`are_alike`], that
/// holds from one batch to another too.
#[derive(Clone, Copy, PartialEq)]
pub struct ReceiverKey {
    in_decibels: bool,
    /// The bits of the power, or the index of the user powers.
    power: Option<u64>,
    scaling: Option<usize>,
}

impl ReceiverKey {
    /// The key of a receiver that is given the powers with the channels.
    pub fn at_any_power(self) -> Self {
        Self { power: None, ..self }
    }
}

impl<'a> Transmitters<'a> {
    pub fn of(problems: &'a Problems, chunk: &'a Chunk) -> Self {
        let given = problems.chosen(POWERS).unwrap_or(&POWER);
        Self {
            powers: chunk.items(problems, given),
            given,
            scalings: chunk.optional(problems, &SCALING),
        }
    }

    /// The receiver for a problem's powers.
    pub fn receiver<R: Powered>(self, problem: usize) -> Result<R, Error> {
        let powers = self.powers.get(problem);
        let receiver = match self.given {
            given if given == &POWER => R::AT_POWER(powers[0]),
            given if given == &SNR_DB => R::AT_SNR_DB(powers[0]),
            _ => R::WITH_USER_POWERS(powers),
        };
        receiver.map_err(|error| refusal(self.given, self.powers, problem, error))
    }

    /// The same with the problem's scaling, which `scale` gives to a receiver.
    pub fn scaled_receiver<R: Powered>(
        self,
        problem: usize,
        scale: fn(R, &[f64]) -> Result<R, latwave::Error>,
    ) -> Result<R, Error> {
        let receiver = self.receiver(problem)?;
        let Some(scalings) = self.scalings else { return Ok(receiver) };
        scale(receiver, scalings.get(problem))
            .map_err(|error| refusal(&SCALING, scalings, problem, error))
    }

    pub fn key(self, problem: usize) -> ReceiverKey {
        let power = match self.given == &USER_POWER {
            true => self.powers.index(problem) as u64,
            false => self.powers.get(problem)[0].to_bits(),
        };
        let scaling = self.scalings.map(|scalings| scalings.index(problem));
        ReceiverKey { in_decibels: self.given == &SNR_DB, power: Some(power), scaling }
    }

    /// An order in which problems of the same powers and scaling are equal.
    pub fn compare(self, first: usize, second: usize) -> Ordering {
        let by = |items: Items<'_>| {
            let bits = |problem| items.get(problem).iter().map(|value: &f64| value.to_bits());
            bits(first).cmp(bits(second))
        };
        by(self.powers).then_with(|| self.scalings.map_or(Ordering::Equal, by))
    }

    /// What differs between these problems.
    pub fn variety(self, range: Range<usize>) -> Variety {
        let varies = |items: Items<'_>| {
            let values = items.serving(range.clone());
            let mut neighbours = values.iter().zip(&values[items.lengths[2]..]);
            neighbours.any(|(value, next)| value.to_bits() != next.to_bits())
        };
        match (varies(self.powers), self.scalings.is_some_and(varies)) {
            (false, false) => Variety::Nothing,
            (true, false) if self.given != &USER_POWER => Variety::Power,
            _ => Variety::Transmitters,
        }
    }

    /// Each problem's power, not yet checked, unless there are user powers. `room` may hold them.
    pub fn each_power<'b>(self, range: Range<usize>, room: &'b mut Vec<f64>) -> &'b [f64]
    where
        'a: 'b,
    {
        if self.given != &SNR_DB {
            return self.powers.each(range, room);
        }
        room.clear();
        room.extend(range.map(|problem| 10f64.powf(self.powers.get(problem)[0] / 10.0)));
        room
    }

    /// Splits a range wherever another receiver may be needed.
    pub fn runs(self, range: Range<usize>) -> impl Iterator<Item = Range<usize>> {
        runs(range, move |problem| self.key(problem))
    }
}

/// An entry's place in its row says little if there are several rows, so a later row names its problem.
fn refusal(
    parameter: &Parameter,
    items: Items<'_>,
    problem: usize,
    error: latwave::Error,
) -> Error {
    match items.index(problem) > 0 && items.lengths[2] > 1 {
        true => Error::setting(parameter.name, format!("problem {}: {error}", problem + 1)),
        false => Error::setting(parameter.name, error),
    }
}
