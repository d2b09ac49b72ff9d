//! Which axes of an array are the batch, the relays, the antennas and the transmitters.

use super::{Axis, Items, TextFlags, counted, describe_shape, field_name};
use crate::failure::{Failure, Outcome, note};
use latwave_io::{Format, Source};

#[derive(Clone, Copy)]
pub struct NetworkShape {
    pub relays: usize,
    pub antennas: usize,
    pub transmitters: usize,
    /// MATLAB stacks matrices along the last axis.
    relays_last: bool,
}

impl NetworkShape {
    /// One network's values, relay after relay.
    pub fn by_relay<'a>(&self, values: &'a [f64], arranged: &'a mut Vec<f64>) -> &'a [f64] {
        if !self.relays_last {
            return values;
        }
        let entries =
            values.chunks(values.len() / (self.relays * self.antennas * self.transmitters));
        arranged.clear();
        for relay in 0..self.relays {
            arranged.extend(entries.clone().skip(relay).step_by(self.relays).flatten());
        }
        arranged
    }
}

pub struct NetworkBatch {
    pub shape: NetworkShape,
    pub items: Items,
}

impl NetworkBatch {
    pub fn open(
        source: &Source,
        text: &TextFlags,
        mimo: bool,
        batch_axis: Option<Axis>,
    ) -> Outcome<Self> {
        let document = text.open(source)?;
        let array = document.select(&["H", "h"])?;
        let (mut lengths, matlab) = (array.shape().to_vec(), document.format() == Format::Mat);
        let axis = match (lengths.len().checked_sub(2 + usize::from(mimo)), batch_axis) {
            (Some(0), None) => None,
            (Some(1), _) => Some(batch_axis.unwrap_or(Axis::usual(matlab)).of(&lengths)?),
            _ => {
                let cause = format!(
                    "the array is {}; a network is relays × transmitters, with --mimo it also has an axis of antennas, and a batch has one axis more",
                    describe_shape(&lengths)
                );
                return Err(Failure::bad_input(source, cause));
            }
        };
        if let Some(axis) = axis {
            lengths.remove(axis);
        }
        let relays_last = mimo && matlab;
        let relays = lengths.remove(if relays_last { 2 } else { 0 });
        let (transmitters, antennas) = (lengths.pop().unwrap_or(1), lengths.pop().unwrap_or(1));
        let items = Items::new(array, axis)?;
        note(format_args!(
            "{} of {}, each {} × {}",
            counted(items.count, &format!("{} network", field_name(items.complex))),
            counted(relays, "relay"),
            counted(antennas, "antenna"),
            counted(transmitters, "transmitter"),
        ));
        Ok(Self { shape: NetworkShape { relays, antennas, transmitters, relays_last }, items })
    }
}
