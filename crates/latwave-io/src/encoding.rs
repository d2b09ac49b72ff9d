//! Character encodings.
//!
//! UTF-16 is turned into UTF-8. Anything else passes through as bytes, because digits and
//! separators are ASCII in UTF-8 and in the legacy code pages alike.

use std::io::Read;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;

use crate::error::{Result, refuse};
use crate::input::Input;

/// The file's text from its start, without a byte-order mark.
pub(crate) fn decode(input: &Input) -> Result<Box<dyn Read + Send>> {
    let head = input.head(512)?;
    if head.starts_with(b"\xff\xfe\0\0") || head.starts_with(b"\0\0\xfe\xff") {
        refuse!("the text is in UTF-32; save it as UTF-8");
    }
    let (encoding, mark) = match Encoding::for_bom(&head) {
        Some((encoding, mark)) => (Some(encoding).filter(|&e| e != encoding_rs::UTF_8), mark),
        None => (unmarked_utf16(&head), 0),
    };
    let bytes = input.at(mark as u64);
    Ok(match encoding {
        Some(_) => Box::new(DecodeReaderBytesBuilder::new().encoding(encoding).build(bytes)),
        None => Box::new(bytes),
    })
}

/// The whole text, for the formats that are parsed in memory.
pub(crate) fn load(input: &Input) -> Result<Vec<u8>> {
    input.check_loadable()?;
    let mut text = crate::memory::with_capacity(input.len() as usize + 1)?;
    decode(input)?.read_to_end(&mut text)?;
    Ok(text)
}

/// In UTF-16, every other byte of ASCII text is zero.
fn unmarked_utf16(head: &[u8]) -> Option<&'static Encoding> {
    let zeros = |side: usize| head.chunks_exact(2).filter(|unit| unit[side] == 0).count();
    let (first, second) = (zeros(0), zeros(1));
    if first.max(second) * 4 <= head.len() {
        None
    } else if second > 8 * first {
        Some(UTF_16LE)
    } else {
        (first > 8 * second).then_some(UTF_16BE)
    }
}
