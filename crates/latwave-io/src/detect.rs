//! Telling the formats apart.

use std::io::Read;
use std::path::Path;

use crate::contents::Contents;
use crate::error::{Result, refuse};
use crate::format::Format;
use crate::input::Input;
use crate::options::ReadOptions;
use crate::scanner::Scanner;
use crate::{brackets, encoding, fence, json, mat, matrix_market, npy, npz, octave, text};

/// Files that users may try, by their first bytes, and what to do with each.
const UNREAD: [(&[u8], &str); 7] = [
    (b"\x1f\x8b", "is compressed with gzip; unpack it first"),
    (b"\xfd7zXZ\0", "is compressed with xz; unpack it first"),
    (b"\x28\xb5\x2f\xfd", "is compressed with zstd; unpack it first"),
    (b"\xd0\xcf\x11\xe0", "is an Excel workbook or another Office file; save the sheet as CSV"),
    (b"\x89HDF\r\n", "is HDF5 but not a MATLAB workspace; save the array as .npy"),
    (b"PAR1\x15", "is a Parquet table; save it as CSV or .npy"),
    (b"Octave-1-", "is in Octave's own binary format; write it with save -v7"),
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

    // A block holds no fence, so this goes one level deep.
    if let Some((block, note)) = fence::block(input, &head)? {
        let (format, mut contents) = read_text(&block, extension, options)?;
        contents.notes.insert(0, note);
        return Ok((format, contents));
    }
    if head.trim_ascii_start().starts_with(octave::BANNER) {
        return Ok((Format::Octave, octave::read(&encoding::load(input)?, options)?));
    }
    if matrix_market::has_banner(&head) {
        return Ok((Format::MatrixMarket, matrix_market::read(input, options)?));
    }
    if extension == "mtx" {
        refuse!("a Matrix Market file must start with its %%MatrixMarket banner; add it");
    }

    let mut scanner = Scanner::new(&head);
    scanner.skip_comments();
    let start = scanner.rest();
    let json = || Ok((Format::Json, json::read(&encoding::load(input)?, options)?));
    let brackets = || brackets::read(&encoding::load(input)?, options);
    let table = |options: &ReadOptions| Ok((Format::Text, text::read(input, options)?));
    match start {
        [b'{' | b'[', ..] if extension == "json" => json(),
        [b'{', inside @ ..] if opens_data(inside) && !is_object(inside) => brackets(),
        [b'{', ..] => json().or_else(|error| brackets().map_err(|_| error)),
        // R's print puts these labels above the columns, and others like them beside the rows.
        [b'[', b',', b'1', b']', ..] => {
            let (header, index_column, delimiter) = (Some(true), Some(true), Some(' '));
            let decimal_comma = options.decimal_comma.or(Some(false));
            table(&ReadOptions {
                header,
                index_column,
                delimiter,
                decimal_comma,
                ..options.clone()
            })
        }
        [b'[', inside @ ..] if opens_data(inside) && !start.contains(&b',') => brackets(),
        // JSON's message is the better one only where the text has its quotes.
        [b'[', inside @ ..] if opens_data(inside) => json().or_else(|error| {
            brackets().map_err(|other| if start.contains(&b'"') { error } else { other })
        }),
        _ if brackets::starts_with_assignment(start) => brackets(),
        _ if extension == "json" => json(),
        _ if brackets::may_open(&head) => brackets().or_else(|error| {
            // A header may start with a bracket too, as `[dB]` does.
            table(options).map_err(|other| if start.starts_with(b"[") { other } else { error })
        }),
        _ => table(options),
    }
}

/// Tells a list from a table whose header starts with a bracket.
fn opens_data(after_bracket: &[u8]) -> bool {
    let inside = after_bracket.trim_ascii_start();
    let words: [&[u8]; 4] = [b"NaN", b"nan", b"Inf", b"null"];
    !inside.first().is_some_and(u8::is_ascii_alphabetic)
        || words.iter().any(|w| inside.starts_with(w))
}

/// Tells JSON's braces from Mathematica's.
fn is_object(after_brace: &[u8]) -> bool {
    matches!(after_brace.trim_ascii_start(), [] | [b'"' | b'\'' | b'}', ..])
}
