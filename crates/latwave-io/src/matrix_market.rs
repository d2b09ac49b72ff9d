//! NIST's Matrix Market exchange format, in its array and coordinate forms.

use crate::array;
use crate::contents::Contents;
use crate::error::{Error, Result, refuse};
use crate::input::Input;
use crate::memory;
use crate::number::{Number, NumberParser, ROUNDED_FRACTIONS};
use crate::options::ReadOptions;
use crate::shown::quote;
use crate::sparse::Expansion;
use crate::stored::Stored;
use crate::text::lines::Lines;

pub(crate) fn has_banner(head: &[u8]) -> bool {
    let text = head.trim_ascii_start();
    let word = text.strip_prefix(b"%%").or(text.strip_prefix(b"%")).and_then(|rest| rest.get(..12));
    word.is_some_and(|word| word.eq_ignore_ascii_case(b"MatrixMarket"))
}

#[derive(Clone, Copy, PartialEq)]
enum Symmetry {
    General,
    Symmetric,
    Skew,
    Hermitian,
}

struct Banner {
    is_sparse: bool,
    /// Numbers in an entry: none in a pattern, two in a complex matrix.
    parts: usize,
    symmetry: Symmetry,
}

pub(crate) fn read(input: &Input, options: &ReadOptions) -> Result<Contents> {
    input.check_loadable()?;
    let mut lines = Lines::new(input)?;
    let banner = Banner::read(&mut lines)?;
    let mut records =
        Records { lines, line: 0, numbers: NumberParser::default().exact_as(options) };
    let Some(size) = records.next(2 + usize::from(banner.is_sparse))? else {
        refuse!("the matrix is empty: no size follows the banner");
    };
    let (rows, columns) = (records.count(size[0])?, records.count(size[1])?);
    if banner.symmetry != Symmetry::General && rows != columns {
        return Err(records.error("a matrix with a symmetry must be square; declare it general"));
    }
    let stored = if banner.is_sparse {
        let entries = records.count(size[2])?;
        read_coordinates(&mut records, &banner, [rows, columns], entries)?
    } else {
        read_columns(&mut records, &banner, [rows, columns], input.len())?
    };
    if records.advance()?.is_some() {
        return Err(records.error("there are more entries than the size line says; correct it"));
    }
    let mut contents = Contents::single(Ok(stored));
    contents.notes.extend(records.numbers.has_rounded().then(|| ROUNDED_FRACTIONS.into()));
    Ok(contents)
}

fn read_coordinates(
    records: &mut Records,
    banner: &Banner,
    [rows, columns]: [usize; 2],
    entries: usize,
) -> Result<Stored> {
    let mut matrix = Expansion::new(rows, columns, banner.parts == 2)?;
    let mut is_lower = None;
    for _ in 0..entries {
        let [row, column, re, im] = records.entry(2 + banner.parts)?;
        let (row, column) = (records.count(row)?, records.count(column)?);
        if !(1..=rows).contains(&row) || !(1..=columns).contains(&column) {
            return Err(records.error(&format!(
                "row {row}, column {column} is outside the {rows} × {columns} matrix, where both \
                 count from 1"
            )));
        }
        let entry = if banner.parts == 0 { [1.0, 0.0] } else { [re, im] };
        matrix.add(row - 1, column - 1, entry)?;
        if row == column && banner.symmetry == Symmetry::Skew && entry != [0.0; 2] {
            return Err(records.error("a skew-symmetric matrix has zeros on its diagonal"));
        }
        if let Some(mirrored) = banner.symmetry.mirror(entry).filter(|_| row != column) {
            // Mirroring a matrix that is given in full would double it.
            if *is_lower.get_or_insert(row > column) != (row > column) {
                return Err(records.error("both triangles are given; declare the matrix general"));
            }
            matrix.add(column - 1, row - 1, mirrored)?;
        }
    }
    matrix.finish()
}

fn read_columns(
    records: &mut Records,
    banner: &Banner,
    [rows, columns]: [usize; 2],
    file_bytes: u64,
) -> Result<Stored> {
    let complex = banner.parts == 2;
    let numbers = array::count_numbers(&[rows, columns], complex)?;
    // A number and its separator take two bytes, and a triangle is half of the matrix.
    if (numbers - rows) as u64 > file_bytes {
        return Err(Error::damaged(format!("it claims {rows} × {columns} entries")));
    }
    let mut values = Vec::new();
    memory::resize(&mut values, numbers)?;
    let mut set = |row: usize, column: usize, entry: [f64; 2]| {
        let start = (row * columns + column) * banner.parts;
        values[start..start + banner.parts].copy_from_slice(&entry[..banner.parts]);
    };
    for column in 0..columns {
        let first_row = match banner.symmetry {
            Symmetry::General => 0,
            Symmetry::Symmetric | Symmetry::Hermitian => column,
            Symmetry::Skew => column + 1,
        };
        for row in first_row..rows {
            let [re, im, ..] = records.entry(banner.parts)?;
            if let Some(mirrored) = banner.symmetry.mirror([re, im]) {
                set(column, row, mirrored);
            }
            set(row, column, [re, im]);
        }
    }
    Stored::in_memory(vec![rows, columns], complex, false, values)
}

impl Symmetry {
    /// The entry on the other side of the diagonal.
    fn mirror(self, [re, im]: [f64; 2]) -> Option<[f64; 2]> {
        match self {
            Self::General => None,
            Self::Symmetric => Some([re, im]),
            Self::Skew => Some([-re, -im]),
            Self::Hermitian => Some([re, -im]),
        }
    }
}

impl Banner {
    fn read(lines: &mut Lines) -> Result<Self> {
        while let Some((number, line)) = lines.next()? {
            if line.trim_ascii().is_empty() {
                continue;
            }
            let Some(banner) = Self::parse(&String::from_utf8_lossy(line).to_lowercase()) else {
                refuse!(
                    "line {number}: the banner must read %%MatrixMarket matrix array|coordinate \
                     real|integer|complex|pattern general|symmetric|skew-symmetric|hermitian"
                );
            };
            return Ok(banner);
        }
        refuse!("the file is empty")
    }

    fn parse(line: &str) -> Option<Self> {
        let words: Vec<_> = line.split_ascii_whitespace().take(6).collect();
        let [_, "matrix", form @ ("array" | "coordinate"), field, symmetry] = words[..] else {
            return None;
        };
        let is_sparse = form == "coordinate";
        let parts = match field {
            "pattern" if is_sparse => 0,
            "real" | "double" | "integer" | "unsigned-integer" => 1,
            "complex" => 2,
            _ => return None,
        };
        let symmetry = match symmetry {
            "general" => Symmetry::General,
            "symmetric" => Symmetry::Symmetric,
            "skew-symmetric" => Symmetry::Skew,
            "hermitian" => Symmetry::Hermitian,
            _ => return None,
        };
        Some(Self { is_sparse, parts, symmetry })
    }
}

/// The lines below the banner, each of up to four numbers.
struct Records {
    lines: Lines,
    line: usize,
    numbers: NumberParser,
}

impl Records {
    /// The next line's numbers, padded with zeros, and how many it has.
    fn advance(&mut self) -> Result<Option<([f64; 4], usize)>> {
        while let Some((number, line)) = self.lines.next()? {
            if matches!(line.trim_ascii(), [] | [b'%', ..]) {
                continue;
            }
            self.line = number;
            let (mut record, mut count) = ([0.0; 4], 0);
            for word in line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty()) {
                count += 1;
                let value = match self.numbers.parse(word) {
                    Ok(Number { re, im: None }) => Ok(re),
                    Ok(_) => Err(format!("write {} as two real numbers", quote(word))),
                    Err(flaw) => Err(flaw.describe(word)),
                };
                let at =
                    |cause| Error::bad_input(format!("line {number}, column {count}: {cause}"));
                let value = value.map_err(at)?;
                if let Some(slot) = record.get_mut(count - 1) {
                    *slot = value;
                }
            }
            return Ok(Some((record, count)));
        }
        Ok(None)
    }

    fn next(&mut self, wanted: usize) -> Result<Option<[f64; 4]>> {
        match self.advance()? {
            Some((_, count)) if count != wanted => {
                Err(self.error(&format!("the banner calls for {wanted} numbers here, not {count}")))
            }
            record => Ok(record.map(|(numbers, _)| numbers)),
        }
    }

    fn entry(&mut self, wanted: usize) -> Result<[f64; 4]> {
        self.next(wanted)?
            .ok_or_else(|| Error::damaged("it has fewer entries than its size line says"))
    }

    fn count(&self, value: f64) -> Result<usize> {
        crate::sparse::index(value).map_err(|_| self.error("sizes and indices are whole numbers"))
    }

    fn error(&self, cause: &str) -> Error {
        Error::bad_input(format!("line {}: {cause}", self.line))
    }
}
