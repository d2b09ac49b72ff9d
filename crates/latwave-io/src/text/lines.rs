//! The lines of a text file, with any line ends, in bounded memory.

use std::io::{BufRead, BufReader, Read};

use crate::encoding;
use crate::error::{Result, refuse};
use crate::input::Input;
use crate::limits;

pub(crate) struct Lines {
    text: BufReader<Box<dyn Read + Send>>,
    line: Vec<u8>,
    number: usize,
    after_return: bool,
}

impl Lines {
    pub fn new(input: &Input) -> Result<Self> {
        let text = BufReader::with_capacity(1 << 16, encoding::decode(input)?);
        Ok(Self { text, line: Vec::new(), number: 0, after_return: false })
    }

    /// The next line's number, counted from 1, and its text without the line end.
    pub fn next(&mut self) -> Result<Option<(usize, &[u8])>> {
        self.line.clear();
        self.number += 1;
        if std::mem::take(&mut self.after_return) && self.text.fill_buf()?.first() == Some(&b'\n') {
            self.text.consume(1);
        }
        loop {
            let block = self.text.fill_buf()?;
            if block.is_empty() {
                // The end-of-file mark of DOS.
                self.line.pop_if(|byte| *byte == 0x1a);
                return Ok((!self.line.is_empty()).then_some((self.number, &self.line)));
            }
            let end = memchr::memchr2(b'\n', b'\r', block);
            let length = end.unwrap_or(block.len());
            if self.line.len() + length > limits::LINE_BYTES {
                let limit = limits::LINE_BYTES >> 20;
                refuse!("line {} is over the limit of {limit} MiB; use .npy", self.number);
            }
            self.line.extend_from_slice(&block[..length]);
            self.after_return = block.get(length) == Some(&b'\r');
            self.text.consume(length + usize::from(end.is_some()));
            if end.is_some() {
                return Ok(Some((self.number, &self.line)));
            }
        }
    }
}

/// The line up to its comment, if it has one.
pub(super) fn strip_comment(line: &[u8]) -> &[u8] {
    let starts_comment = |&at: &usize| {
        let before = &line[..at];
        let follows_blank = before.last().is_some_and(u8::is_ascii_whitespace);
        if at > 0 && !follows_blank {
            return false;
        }
        let is_first = before.trim_ascii_end().is_empty();
        match &line[at..] {
            // A header may call its index column "#".
            [b'#', b',' | b';' | b'\t', ..] if is_first => false,
            rest @ [b'#', ..] => !is_spreadsheet_error(rest),
            // "5 %" is a percentage, which must not pass for 5.
            [b'%', rest @ ..] => {
                is_first || rest.trim_ascii_start().first().is_some_and(u8::is_ascii_alphabetic)
            }
            rest => rest.starts_with(b"//"),
        }
    };
    let comment = memchr::memchr3_iter(b'#', b'%', b'/', line).find(starts_comment);
    &line[..comment.unwrap_or(line.len())]
}

/// `#N/A`, `#DIV/0!`, `#NAME?` and their translations: a cell that failed, and not a comment.
pub(super) fn is_spreadsheet_error(text: &[u8]) -> bool {
    let Some(rest) = text.strip_prefix(b"#") else { return false };
    let is_code =
        |byte: &&u8| byte.is_ascii_uppercase() || !byte.is_ascii() || b"/0".contains(byte);
    let (code, after) = rest.split_at(rest.iter().take(16).take_while(is_code).count());
    let is_overflow = rest.starts_with(b"##")
        && matches!(rest.iter().take(256).find(|&&byte| byte != b'#'), Some(b',' | b';' | b'\t'));
    is_overflow
        || matches!(code, b"N/A" | b"NV" | b"N/D" | b"N/B")
        || (!code.is_empty() && matches!(after, [b'!' | b'?', ..]))
}

/// Whether a line has only blanks and separators, as a spreadsheet's empty row does.
pub(super) fn is_blank(line: &[u8]) -> bool {
    // A lone "" is how pandas writes a missing value in a table of one column.
    line != b"\"\"" && line.iter().all(|byte| b" \t\x0c,;\"".contains(byte))
}
