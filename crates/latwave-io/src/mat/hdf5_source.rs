//! The bytes of a version 7.3 workspace as the HDF5 library is given them.

use std::io::Read;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use hdf5_pure::{FormatError, Source};

use crate::input::Input;

/// The file, with an allowance of bytes to read for each variable. A damaged index that points back into
/// itself could otherwise be walked almost forever.
#[derive(Clone)]
pub(super) struct Hdf5Source {
    input: Input,
    spent: Arc<AtomicU64>,
}

impl Hdf5Source {
    pub fn new(input: &Input) -> Self {
        Self { input: input.clone(), spent: Arc::default() }
    }

    pub fn renew_allowance(&self) {
        self.spent.store(0, Ordering::Relaxed);
    }
}

impl Source for Hdf5Source {
    fn len(&self) -> u64 {
        self.input.len()
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> Result<(), FormatError> {
        let spent = self.spent.fetch_add(buffer.len() as u64 + 64, Ordering::Relaxed);
        if spent > (8 << 20) + 16 * self.input.len() {
            return Err(FormatError::Source("its index runs in a circle".into()));
        }
        let read = self.input.at(offset).read_exact(buffer);
        read.map_err(|error| FormatError::Source(error.to_string()))
    }

    fn read_metadata_at(&self, offset: u64, len: usize) -> Result<Vec<u8>, FormatError> {
        let block = self.read_exact_at(offset, len)?;
        Ok(upgrade_layouts(&block).unwrap_or(block))
    }
}

/// MATLAB releases built on HDF5 1.6 wrote data layout messages of version 1 or 2, which the
/// library does not read. If the block is a run of object header messages, this returns it with
/// those layouts restated in version 3.
fn upgrade_layouts(mut block: &[u8]) -> Option<Vec<u8>> {
    const LAYOUT: u8 = 8;
    let mut upgraded = Vec::new();
    while !block.is_empty() {
        let (header, rest) = block.split_first_chunk::<8>()?;
        let &[kind, 0, low, high, _flags, 0, 0, 0] = header else { return None };
        let (body, rest) = rest.split_at_checked(u16::from_le_bytes([low, high]).into())?;
        let mut message = if kind == LAYOUT { version_3(body)? } else { body.to_vec() };
        message.resize(body.len(), 0);
        upgraded.extend(header.iter().chain(&message));
        block = rest;
    }
    Some(upgraded)
}

/// An old layout is its version, a count of lengths, a class, five reserved bytes, an address
/// (eight bytes in MATLAB's files), and the lengths, of which the last is that of one entry.
fn version_3(old: &[u8]) -> Option<Vec<u8>> {
    const CONTIGUOUS: u8 = 1;
    const CHUNKED: u8 = 2;
    let &[1 | 2, count, class, 0, 0, 0, 0, 0, ref rest @ ..] = old else { return None };
    let (address, lengths) = rest.get(..8 + 4 * usize::from(count))?.split_at(8);
    match class {
        CONTIGUOUS => {
            let mut lengths = lengths.as_chunks().0.iter().map(|&bytes| u32::from_le_bytes(bytes));
            let size = lengths.try_fold(1u64, |size, length| size.checked_mul(length.into()))?;
            Some([&[3, class], address, &size.to_le_bytes()].concat())
        }
        CHUNKED => Some([&[3, class, count], address, lengths].concat()),
        _ => None,
    }
}
