//! Text from a file, as a message may show it.

use std::borrow::Cow;
use std::fmt::Write;

use encoding_rs::WINDOWS_1252;

/// A piece of text as UTF-8 if it is valid as such, and otherwise as Windows-1252.
pub(crate) fn to_str(bytes: &[u8]) -> Cow<'_, str> {
    match str::from_utf8(bytes) {
        Ok(text) => text.into(),
        Err(_) => WINDOWS_1252.decode_without_bom_handling(bytes).0,
    }
}

/// Escapes control characters: text from a file, or its name, must not break the line or drive a
/// terminal.
pub fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        if c.is_control() {
            let _ = write!(shown, "{}", c.escape_default());
        } else {
            shown.push(c);
        }
    }
    shown
}

/// The start of a piece of input, in quotes.
pub(crate) fn quote(bytes: &[u8]) -> String {
    const SHOWN: usize = 40;
    let text = to_str(bytes);
    let start: String = text.chars().take(SHOWN).collect();
    format!("\"{start}{}\"", if start.len() < text.len() { "…" } else { "" })
}
