//! MATLAB workspaces. Versions 4 and 5 follow MathWorks' "MAT-File Format"; versions 6 and 7 share
//! the layout of 5, and 7.3 is HDF5.

mod hdf5_source;
mod v4;
pub(crate) mod v5;
mod v73;

use std::io::Read;

use crate::contents::Contents;
use crate::element::Element;
use crate::error::Result;
use crate::input::Input;
use crate::memory;

#[derive(Clone, Copy)]
pub(crate) enum Version {
    V4,
    V5 { big_endian: bool },
    V73,
}

impl Version {
    /// Recognises a workspace by its first 128 bytes.
    pub fn detect(head: &[u8]) -> Option<Self> {
        match head.get(124..128) {
            _ if v4::starts_file(head) => Some(Self::V4),
            Some(b"\x00\x01IM") => Some(Self::V5 { big_endian: false }),
            Some(b"\x01\x00MI") => Some(Self::V5 { big_endian: true }),
            Some(b"\x00\x02IM" | b"\x02\x00MI") => Some(Self::V73),
            _ => None,
        }
    }

    pub fn read(self, input: &Input) -> Result<Contents> {
        match self {
            Self::V4 => v4::read(input),
            Self::V5 { big_endian } => v5::read(input, big_endian),
            Self::V73 => v73::read(input),
        }
    }
}

fn word(bytes: [u8; 4], big_endian: bool) -> u32 {
    if big_endian { u32::from_be_bytes(bytes) } else { u32::from_le_bytes(bytes) }
}

/// A name that is padded with zero bytes.
fn name(bytes: &[u8]) -> String {
    crate::shown::to_str(bytes.split(|&byte| byte == 0).next().unwrap_or_default()).into_owned()
}

/// Reads the real or the imaginary parts, which are stored apart, into every `step`th of `values`.
fn read_part(
    mut bytes: impl Read,
    element: Element,
    values: &mut [f64],
    step: usize,
) -> Result<()> {
    const BLOCK: usize = 1 << 12;
    let (mut raw, mut numbers) = (Vec::new(), Vec::new());
    for block in values.chunks_mut(BLOCK * step) {
        memory::resize(&mut numbers, block.len().div_ceil(step))?;
        raw.resize(numbers.len() * element.size(), 0);
        bytes.read_exact(&mut raw)?;
        element.decode(&raw, &mut numbers);
        for (value, number) in block.iter_mut().step_by(step).zip(&numbers) {
            *value = *number;
        }
    }
    Ok(())
}
