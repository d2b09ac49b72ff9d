//! A cursor over text in memory that knows its line and column.

use std::fmt::Display;

use crate::error::Error;
use crate::limits::NESTING;
use crate::shown::quote;

/// The refusal of nested lists whose numbers lie at different depths.
pub(crate) const MIXED_DEPTHS: &str = "numbers and lists are mixed; give every row the same form";

#[derive(Clone)]
pub(crate) struct Scanner<'a> {
    text: &'a [u8],
    position: usize,
    line: usize,
    line_start: usize,
}

impl<'a> Scanner<'a> {
    pub fn new(text: &'a [u8]) -> Self {
        Self { text, position: 0, line: 1, line_start: 0 }
    }

    pub fn rest(&self) -> &'a [u8] {
        &self.text[self.position..]
    }

    pub fn peek(&self) -> Option<u8> {
        self.text.get(self.position).copied()
    }

    pub fn line(&self) -> usize {
        self.line
    }

    /// Moves over `count` bytes that hold no line end, and returns them.
    pub fn take(&mut self, count: usize) -> &'a [u8] {
        let taken = &self.rest()[..count];
        self.position += count;
        taken
    }

    /// Moves along the line up to a byte for which `stop` holds.
    pub fn take_until(&mut self, stop: impl Fn(u8) -> bool) -> &'a [u8] {
        let end = self.rest().iter().position(|&byte| matches!(byte, b'\n' | b'\r') || stop(byte));
        self.take(end.unwrap_or(self.rest().len()))
    }

    /// Moves up to the end of the line.
    pub fn rest_of_line(&mut self) -> &'a [u8] {
        self.take_until(|_| false)
    }

    /// The text that has been moved over since `earlier`, which is a clone of this cursor.
    pub fn since(&self, earlier: &Self) -> &'a [u8] {
        &self.text[earlier.position..self.position]
    }

    /// Moves over `byte` if it is next.
    pub fn eat(&mut self, byte: u8) -> bool {
        let found = self.peek() == Some(byte);
        self.position += usize::from(found);
        found
    }

    pub fn skip_whitespace(&mut self) {
        // 0x1a is the end-of-file mark of DOS.
        while let Some(byte @ (b' ' | b'\t' | b'\n' | b'\r' | 0x1a)) = self.peek() {
            self.position += 1;
            if byte == b'\n' || (byte == b'\r' && self.peek() != Some(b'\n')) {
                (self.line, self.line_start) = (self.line + 1, self.position);
            }
        }
    }

    /// Moves over up to `count` bytes, where a line end is one however it is written.
    pub fn skip_characters(&mut self, count: usize) {
        for _ in 0..count {
            if self.rest().starts_with(b"\r\n") {
                self.position += 1;
            }
            let Some(byte) = self.peek() else { return };
            self.position += 1;
            if byte == b'\n' {
                (self.line, self.line_start) = (self.line + 1, self.position);
            }
        }
    }

    /// Whether a comment of MATLAB, Python, PARI or C++ starts here.
    pub fn is_at_comment(&self) -> bool {
        matches!(self.rest(), [b'%' | b'#', ..] | [b'/', b'/', ..] | [b'\\', b'\\', ..])
    }

    /// Skips whitespace and comments.
    pub fn skip_comments(&mut self) {
        self.skip_whitespace();
        while self.is_at_comment() {
            self.rest_of_line();
            self.skip_whitespace();
        }
    }

    /// An error at the cursor.
    pub fn error(&self, message: impl Display) -> Error {
        let column = self.position - self.line_start + 1;
        Error::bad_input(format!("line {}, column {column}: {message}", self.line))
    }

    /// The error for a list, an object or a struct that opens within too many others.
    pub fn too_deep(&self) -> Error {
        self.error(format_args!("nesting is over the limit of {NESTING} levels"))
    }

    /// An error for finding something other than `wanted` at the cursor.
    pub fn expected(&self, wanted: &str) -> Error {
        let found = match self.clone().rest_of_line() {
            _ if self.peek().is_none() => "the end of the file".into(),
            [] => "the end of the line".into(),
            text => quote(text),
        };
        self.error(format_args!("expected {wanted} but found {found}"))
    }
}
