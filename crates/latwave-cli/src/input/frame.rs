//! Matching received vectors with their channels.

use super::{Axis, Items, TextFlags, counted, describe_shape, field_name};
use crate::failure::{Failure, Outcome, note};
use latwave_io::{Format, Source};

pub struct Frame {
    pub antennas: usize,
    pub transmitters: usize,
    pub complex_channel: bool,
    /// The channel, if one serves all. Otherwise each chunk's channels follow its received vectors.
    pub shared_channel: Option<Vec<f64>>,
    pub items: Items,
}

impl Frame {
    pub fn open(
        source: &Source,
        received: Option<&Source>,
        text: &TextFlags,
        batch_axis: Option<Axis>,
    ) -> Outcome<Self> {
        let document = text.open(source)?;
        let (y, y_format) = match received {
            Some(received) => {
                let document = text.open(received)?;
                (document.select(&["y", "Y"])?, document.format())
            }
            None => {
                let missing = || {
                    Failure::bad_input(
                        source,
                        "there is no array named y; give it with --received FILE",
                    )
                };
                (document.get("y")?.ok_or_else(missing)?, document.format())
            }
        };
        if received.is_none() && document.names().len() == 1 {
            return Err(Failure::bad_input(source, "there is no array named H"));
        }
        let h = document.select(&["H", "h"])?;
        let axis = |format: Format, shape: &[usize]| {
            batch_axis.unwrap_or(Axis::usual(format == Format::Mat)).of(shape)
        };
        let mismatch = |remedy: &str| {
            let (h, y) = (describe_shape(h.shape()), describe_shape(y.shape()));
            Failure::bad_input(
                source,
                format!("mismatched shapes: H is {h} and y is {y}; {remedy}"),
            )
        };
        let mut shape = h.shape().to_vec();
        if shape.len() > 3 || y.shape().len() > 2 {
            return Err(mismatch("H has at most 3 axes, and y at most 2"));
        }
        let h_axis = (shape.len() == 3).then(|| axis(document.format(), &shape)).transpose()?;
        let channels = h_axis.map_or(1, |axis| shape.remove(axis));
        let (transmitters, antennas) = (shape.pop().unwrap_or(1), shape.pop().unwrap_or(1));
        let y_axis = match *y.shape() {
            // A format without vectors holds one as a row or a column, and so one for each channel
            // or use of a single antenna.
            [1, _] | [_, 1] if !y.has_vectors() && batch_axis.is_none() => {
                (antennas == 1).then_some(usize::from(y.shape()[0] == 1))
            }
            [_, _] if h_axis == Some(2) && batch_axis.is_some() => Some(1),
            [_, _] => Some(axis(y_format, y.shape())?),
            _ => None,
        };
        let count = y_axis.map_or(1, |axis| y.shape()[axis]);
        if y.shape().iter().product::<usize>() != count * antennas {
            return Err(mismatch(&format!(
                "a received vector needs an entry for each of {}, and vectors are the rows of y (its columns in a .mat file, or with --batch-axis last)",
                counted(antennas, "antenna")
            )));
        }
        if channels != 1 && channels != count {
            return Err(mismatch("give one channel, or one for each received vector"));
        }
        let complex_channel = h.is_complex();
        let mut items = Items::new(y, y_axis)?;
        note(format_args!(
            "{} through {}, {} × {}",
            counted(count, &format!("{} received vector", field_name(items.complex))),
            counted(channels, &format!("{} channel", field_name(complex_channel))),
            counted(antennas, "antenna"),
            counted(transmitters, "transmitter"),
        ));
        let mut shared_channel = None;
        if channels == 1 {
            shared_channel = Some(h.read_all()?.values);
        } else {
            items = items.followed_by(Items::new(h, h_axis)?);
        }
        Ok(Self { antennas, transmitters, complex_channel, shared_channel, items })
    }
}
