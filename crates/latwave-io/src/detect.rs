//! Telling the formats apart.

use std::io::Read;
use std::path::Path;

use crate::contents::Contents;
use crate::error::{Result, refuse};
use crate::format::Format;
use crate::input::Input;
use crate::options::ReadOptions;
use crate::scanner::Scanner;
use crate::{brackets, encoding, json, mat, matrix_market, npy, npz, text};

/// Files that users may try, by their first bytes, and what to do with each.
const UNREAD: [(&[u8], &str); 7] = [
    (b"\x1f\x8b", "is compressed with gzip; unpack it first"),
    (b"\xfd7zXZ\0", "is compressed with xz; unpack it first"),
    (b"\x28\xb5\x2f\xfd", "is compressed with zstd; unpack it first"),
    (b"\xd0\xcf\x11\xe0", "is an Excel workbook or another Office file; save the sheet as CSV"),
    (b"\x89HDF\r\n", "is HDF5 but not a MATLAB workspace; save the array as .npy"),
    (b"PAR1\x15", "is a Parquet table; save it as CSV or .npy"),
    (b"# Created by Octave", "is in Octave's own text format; write it with save -v7"),
];

/// Finds the format, by content first and then by extension, and lists the file's arrays.
pub(crate) fn read(
    input: &Input,
    path: Option<&Path>,
    options: &ReadOptions,
) -> Result<(Format, Contents)> {
    let head = input.head(128)?;
    if head.starts_with(npy::MAGIC) {
        return Ok((Format::Npy, Contents::single(npy::open(input))));
    }
    if head.starts_with(b"PK\x03\x04") || head.starts_with(b"PK\x05\x06") {
        return Ok((Format::Npz, npz::read(input)?));
    }
    if let Some(version) = mat::Version::detect(&head) {
        return Ok((Format::Mat, version.read(input)?));
    }
    if let Some((_, remedy)) = UNREAD.iter().find(|(magic, _)| head.starts_with(magic)) {
        refuse!("the file {remedy}");
    }
    let extension = path.and_then(Path::extension).unwrap_or_default().to_ascii_lowercase();
    read_text(input, &extension.to_string_lossy(), options)
}

fn read_text(input: &Input, extension: &str, options: &ReadOptions) -> Result<(Format, Contents)> {
    let mut head = Vec::new();
    encoding::decode(input)?.take(1 << 16).read_to_end(&mut head)?;
    if input.len() <= 1 << 16 && head.trim_ascii().is_empty() {
        refuse!("the file is empty; it needs at least one number");
    }
    if head.iter().take(512).any(|&byte| byte < 8) || matches!(extension, "npy" | "npz") {
        refuse!("the format is not recognised; use text, JSON, .npy, .npz, .mat or Matrix Market");
    }

    if matrix_market::has_banner(&head) {
        return Ok((Format::MatrixMarket, matrix_market::read(input)?));
    }
    if extension == "mtx" {
        refuse!("a Matrix Market file must start with its %%MatrixMarket banner; add it");
    }

    let mut scanner = Scanner::new(&head);
    scanner.skip_comments();
    let start = scanner.rest();
    let is_list = start.strip_prefix(b"[").is_some_and(opens_data);
    if start.starts_with(b"{") || (extension == "json" && start.starts_with(b"[")) {
        Ok((Format::Json, json::read(&encoding::load(input)?, options.gaps)?))
    } else if is_list {
        read_list(&encoding::load(input)?, start, options.gaps)
    } else if brackets::starts_with_assignment(start) {
        brackets::read(&encoding::load(input)?, options.gaps)
    } else if extension == "json" {
        Ok((Format::Json, json::read(&encoding::load(input)?, options.gaps)?))
    } else {
        Ok((Format::Text, text::read(input, options)?))
    }
}

/// Tells a list from a table whose header starts with a bracket, as `[dB]` does.
fn opens_data(after_bracket: &[u8]) -> bool {
    let inside = after_bracket.trim_ascii_start();
    let words: [&[u8]; 4] = [b"NaN", b"nan", b"Inf", b"null"];
    !inside.first().is_some_and(u8::is_ascii_alphabetic)
        || words.iter().any(|w| inside.starts_with(w))
}

/// JSON, fplll and MATLAB all open with a bracket. Of these only JSON nests lists with commas.
fn read_list(text: &[u8], start: &[u8], gaps: bool) -> Result<(Format, Contents)> {
    if !start.contains(&b',') {
        return brackets::read(text, gaps);
    }
    let is_nested = start[1..].trim_ascii_start().starts_with(b"[");
    match json::read(text, gaps) {
        Err(_) if !is_nested => brackets::read(text, gaps),
        contents => Ok((Format::Json, contents?)),
    }
}
